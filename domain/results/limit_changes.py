"""The changes that a what-if makes to the table `limits`."""

from typing import Any

from domain.data.chain import Cell, Chain, fold, make_row
from domain.data.edits import free_name
from domain.data.groups import groups_of
from domain.data.kinds import DEPOT, PLANT

Record = dict[str, Any]
COUNTS = {"depots": DEPOT, "plants": PLANT}  # the measures that count sites
EXACTLY = "exactly"  # in place of a column: min and max together
BOUNDS = ("min", "max", "min_share", "max_share")
_NARROWING = ("item", "origin", "destination", "mode", "period", "for_each")


def limit_named(chain: Chain, name: Cell) -> Record | None:
    return next((row for row in chain.records("limits") if fold(row["limit"]) == fold(name)), None)


def bounds_of(limit: Record) -> dict[str, float]:
    """The figures that a limit gives, by column. A min that equals the max is one figure."""
    given = {name: limit[name] for name in BOUNDS if isinstance(limit[name], int | float)}
    if "min" in given and given["min"] == given.get("max"):
        given[EXACTLY] = given.pop("min")
        del given["max"]
    return given


def is_whole(limit: Record) -> bool:
    """Whether it adds up everything of its measure, in every period."""
    return not any(fold(limit[column]) for column in _NARROWING)


def is_service_target(limit: Record) -> bool:
    has_reach = limit["within"] is not None or limit["within_days"] is not None
    return fold(limit["measure"]) == "deliveries" and has_reach and "min_share" in bounds_of(limit)


def service_targets(chain: Chain) -> list[str]:
    return [str(limit["limit"]) for limit in chain.records("limits") if is_service_target(limit)]


def counted_sites(chain: Chain, limit: Record) -> set[str]:
    """The folded names of the sites that a limit on plants or depots counts."""
    sites = set(chain.sites(COUNTS[fold(limit["measure"])]))
    if not fold(limit["origin"]):
        return sites
    return sites & groups_of(chain).covered(limit["origin"], "plants")


def whole_counts(chain: Chain, measure: str) -> list[Record]:
    """The limits on the number of all plants or of all depots, even if a group names them."""
    sites = set(chain.sites(COUNTS[measure]))
    return [
        limit
        for limit in chain.records("limits")
        if fold(limit["measure"]) == measure
        and fold(limit["for_each"]) != "origin"
        and counted_sites(chain, limit) == sites
    ]


def without_limits(chain: Chain, *names: Cell) -> Chain:
    dropped = set(map(fold, names))
    return chain.with_rows("limits", (r for r in chain.rows("limits") if fold(r[0]) not in dropped))


def with_limit(chain: Chain, name: str, **cells: Cell) -> Chain:
    """Add a limit as the last row, under a name that no other has."""
    taken = set(map(fold, chain.names("limits")))
    row = make_row("limits", limit=free_name(name, taken) if fold(name) in taken else name, **cells)
    return chain.with_rows("limits", (*chain.rows("limits"), row))


def with_bound(chain: Chain, name: Cell, bound: str, value: float) -> Chain:
    for row, own in enumerate(chain.column("limits", "limit")):
        if fold(own) == fold(name):
            for column in ("min", "max") if bound == EXACTLY else (bound,):
                chain = chain.with_cell("limits", row, column, float(value))
    return chain


def with_count(chain: Chain, measure: str, count: float) -> Chain:
    """Exactly so many plants or depots, in place of the study's own rules for that number."""
    chain = without_limits(chain, *(limit["limit"] for limit in whole_counts(chain, measure)))
    settings = (row for row in chain.rows("settings") if fold(row[0]) != f"max_{measure}")
    chain, count = chain.with_rows("settings", settings), float(count)
    return with_limit(chain, f"Number of {measure}", measure=measure, min=count, max=count)

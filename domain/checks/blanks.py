"""Warnings for a blank that counts as 0, where a figure seems to have been forgotten."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf

import numpy as np

from domain.checks.reporting import cells_of, is_empty, shown, summarised
from domain.data.chain import Chain, fold
from domain.data.problems import Fix, Problem
from domain.data.tables import TABLES
from domain.resolving.inheriting import Inheritance
from domain.resolving.resolved import Lookup, ResolvedChain, Source
from domain.wording import UNLIMITED

_TYPE_IT = "Type the cost, or 0 if there is none."
_CHARGES = ("depreciation", "running_cost")


def blank_problems(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    for find in (
        _capacities,
        _levels,
        _investments,
        _factors,
        _sources,
        _routes,
        _prices,
        _quantities,
    ):
        yield from find(chain, data)


def _blank(chain: Chain, table: str, *columns: str) -> set[int]:
    """The rows that have none of these figures."""
    rows = set(range(len(chain.rows(table))))
    for name in (name for name in columns if name in TABLES[table].column_names):
        cells = chain.column(table, name)
        rows = {row for row in rows if cells[row] is None} if None in cells else set()
    return {row for row in rows if not is_empty(chain.rows(table)[row])}


def _keys(chain: Chain, table: str, row: int) -> str:
    cells = chain.rows(table)[row][: len(TABLES[table].keys)]
    return ", ".join(shown(cell) for cell in cells if fold(cell)) or "all"


def _capacities(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    blank = _blank(chain, "capacity_levels", "capacity")
    if levels := sorted((each for each in data.levels if each.row in blank), key=lambda e: e.row):
        cells = cells_of("capacity_levels", [each.row for each in levels], "capacity")
        yield summarised(
            cells,
            f"A blank capacity is 0, so level {levels[0].level} of "
            f"{data.plants[levels[0].plant].name} can make and handle nothing.",
            f"Type its capacity in each period, or {UNLIMITED}.",
            Fix.writing("Set to unlimited", cells, UNLIMITED),
        )


def _levels(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    """A site that stands today, or is forced, may well cost nothing more."""
    blank, today = (
        _blank(chain, "capacity_levels", *_CHARGES),
        chain.column("plants", "current_level"),
    )
    costed = {
        data.plants[each.plant].is_depot
        for each in data.levels
        if each.depreciation or each.running_cost
    }
    free = sorted(
        each.row
        for each in data.levels
        if each.row in blank
        and each.capacity
        and not (each.investment and data.initial_budget == inf)  # which has a warning of its own
        and (site := data.plants[each.plant]).is_depot in costed
        and site.force is None
        and each.force is None
        and not today[site.row]
    )
    later = _blank(chain, "expansions", *_CHARGES) if costed else set()
    running = {at for at, each in enumerate(data.levels) if each.running_cost}
    limited = (e for e in data.expansions if not e.investment or data.budgets[e.period] < inf)
    added = sorted(e.row for e in limited if e.row in later and e.level not in running)
    for table, rows in (("capacity_levels", free), ("expansions", added)):
        if cells := cells_of(table, rows, "depreciation"):
            name, level = map(shown, chain.rows(table)[rows[0]][:2])
            message = f"Level {level} of {name} has no cost here, while others have, so it is free."
            yield summarised(cells, message, _TYPE_IT, Fix.writing("Set to 0", cells, 0.0))


def _investments(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    if data.initial_budget == inf or not any(level.investment for level in data.levels):
        return
    blank, today = (
        _blank(chain, "capacity_levels", "investment"),
        chain.column("plants", "current_level"),
    )
    new = (each for each in data.levels if not today[data.plants[each.plant].row])
    if rows := sorted(each.row for each in new if each.row in blank and each.depreciation):
        message = (
            f"A blank investment is 0, so this level ({_keys(chain, 'capacity_levels', rows[0])}) "
        )
        cells = cells_of("capacity_levels", rows, "investment")
        yield summarised(
            cells,
            f"{message}takes nothing from the budget.",
            "Type it, or 0.",
            Fix.writing("Set to 0", cells, 0.0),
        )


def _factors(chain: Chain, _: ResolvedChain) -> Iterator[Problem]:
    if cells := cells_of("factors", sorted(_blank(chain, "factors", "factor")), "factor"):
        message = "A blank factor is 1, so this row changes nothing."
        yield summarised(cells, message, "Type the factor.", Fix.deleting(cells))


def _sources(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    """Handling often costs nothing, so a depot is held only against other depots."""
    blank = _blank(chain, "sources", "unit_cost")
    is_overruled = data.unit_cost.rows.min(axis=(0, 2), initial=0) >= 0
    has_cost = np.count_nonzero(data.unit_cost.values, axis=(0, 2))
    costed = {source.is_depot for source, has in zip(data.sources, has_cost, strict=True) if has}
    offered = {
        s.item for s, has in zip(data.sources, has_cost, strict=True) if has and not s.is_depot
    }
    free: dict[bool, list[Source]] = defaultdict(list)
    for source, is_given in zip(data.sources, is_overruled, strict=True):
        if (
            source.row in blank
            and source.is_depot in costed
            and not is_given
            and source.force is not False
        ):
            free[source.item in offered and not source.is_depot].append(source)
    for has_another, sources in free.items():
        first, cells = sources[0], cells_of("sources", [each.row for each in sources], "unit_cost")
        verb = first.kind.verbs[1].lower()
        yield summarised(
            cells,
            f"A blank cost is 0, so {first.site} {verb} {data.items[first.item].name} for nothing.",
            f"{_TYPE_IT} If it is no source, delete the row.",
            Fix.deleting(cells) if has_another else None,
        )


def _deciding(rows: set[int], found: Lookup) -> list[int]:
    """Those of these rows that open a route for which no other row has a figure."""
    return (
        sorted(rows.intersection(np.unique(found.rows[found.values == 0]).tolist())) if rows else []
    )


def _routes(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    for table, cost in (("lanes", data.lane_cost), ("deliveries", data.delivery_cost)):
        rows = _deciding(_blank(chain, table, "unit_cost", "distance_cost"), cost)
        distances = chain.column(table, "distance") if rows else []
        if measured := [row for row in rows if distances[row]]:
            yield summarised(
                cells_of(table, measured, "distance"),
                "This route has a distance but no cost, so it is free.",
                "Add a row with every name blank, and the rate as its distance_cost.",
            )
        elif rows and (cost.values > 0).any():
            message = f"A blank cost is 0, so this route ({_keys(chain, table, rows[0])}) is free."
            remedy = f"{_TYPE_IT} If there is no such route, delete the row."
            cells = cells_of(table, rows, "unit_cost")
            yield summarised(cells, message, remedy, Fix.deleting(cells))


def _prices(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    if rows := _deciding(_blank(chain, "prices", "unit_profit"), data.unit_profit):
        sales = _keys(chain, "prices", rows[0])
        message = f"A blank price is 0, so these sales ({sales}) bring in nothing."
        yield summarised(cells_of("prices", rows, "unit_profit"), message, "Type the price.")


def _quantities(chain: Chain, _: ResolvedChain) -> Iterator[Problem]:
    blank: Sequence[int] = sorted(
        _blank(chain, "demand", "quantity", "min_quantity", "shortage_cost")
    )
    general, width = Inheritance(chain, "demand"), len(TABLES["demand"].keys)
    if rows := [
        at for at in blank if not general.find(chain.rows("demand")[at][:width], "quantity")
    ]:
        keys = _keys(chain, "demand", rows[0])
        message = f"The quantity is blank, so this row ({keys}) gives no demand."
        cells = cells_of("demand", rows, "quantity")
        yield summarised(
            cells, message, "Type the quantity, or 0.", Fix.writing("Set to 0", cells, 0.0)
        )

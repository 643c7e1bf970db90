"""Warns of blanks that count as 0 or 1, where a figure other than a cost seems to be forgotten."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import compress

import numpy as np

from domain.checks.messages import cells_of, folded, is_empty, keys_text, shown, summarised
from domain.data.chain import Chain, fold
from domain.data.groups import groups_of
from domain.data.problems import Fix, Place, Problem
from domain.data.route_uses import TRIP_COSTS, uses_weights
from domain.data.tables import TABLES
from domain.resolving.figures import blocks, derive
from domain.resolving.inheriting import Inheritance
from domain.resolving.pairs import columns
from domain.resolving.resolved import Lookup, ResolvedChain
from domain.wording import UNLIMITED

_UNLIKE = 3  # beside weights within this factor of 1, a blank may well stand for 1


def blank_problems(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    for find in (_capacities, _prices, _weights):
        yield from find(chain, data)
    yield from _factors(chain)
    yield from _quantities(chain)


def blank_rows(chain: Chain, table: str, *columns: str) -> set[int]:
    """The rows that have none of these figures."""
    rows = set(range(len(chain.rows(table))))
    for name in (name for name in columns if name in TABLES[table].column_names):
        cells = chain.column(table, name)
        rows = {row for row in rows if cells[row] is None} if None in cells else set()
    return {row for row in rows if not is_empty(chain.rows(table)[row])}


def keys_or_all(chain: Chain, table: str, row: int) -> str:
    return keys_text(chain, table, row) or "all"


def set_to_zero(cells: list[Place], message: str, remedy: str) -> Problem:
    return summarised(cells, message, remedy, Fix.writing("Set to 0", cells, 0.0))


def _capacities(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    blank = blank_rows(chain, "capacity_levels", "capacity")
    if levels := sorted((each for each in data.levels if each.row in blank), key=lambda e: e.row):
        cells = cells_of("capacity_levels", [each.row for each in levels], "capacity")
        yield summarised(
            cells,
            f"A blank capacity is 0, so level {levels[0].level} of "
            f"{data.plants[levels[0].plant].name} can make and handle nothing.",
            f"Type its capacity in each period, or {UNLIMITED}.",
            Fix.writing("Set to unlimited", cells, UNLIMITED),
        )


def _weights(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    blank = blank_rows(chain, "items", "weight")
    weighed = [
        item for item in data.items if 0 < item.weight < 1 / _UNLIKE or item.weight > _UNLIKE
    ]
    if not blank or not uses_weights(chain):
        return
    # Unless weights are real, a rate may be meant for each unit. An emission factor never is.
    is_real = weighed or fold(chain.setting("weight_unit"))
    by_weight = {
        data.items[item]: f"counts in {limit.name}"
        for limit in data.limits
        if limit.by_weight
        for item in np.flatnonzero(limit.items)
    }
    senders = np.unique(columns(data.lanes)[0]).tolist()
    for table, origins in (("lanes", senders), ("deliveries", data.sellers)):
        carried = {data.items[data.sources[at].item] for at in origins}
        for figure, names in _by_weight(chain, table):
            rated = (item for item in carried if not names.isdisjoint(("", fold(item.name))))
            if is_real or figure == "emits":
                by_weight = dict.fromkeys(rated, figure) | by_weight
    if items := sorted((each for each in by_weight if each.row in blank), key=lambda e: e.row):
        cells = cells_of("items", [each.row for each in items], "weight")
        other = f", while {weighed[0].name} weighs {shown(weighed[0].weight)}" if weighed else ""
        yield summarised(
            cells,
            f"A blank weight is 1, so {items[0].name} {by_weight[items[0]]} for a weight of 1"
            f"{other}.",
            "Type its weight, even if it is 1.",
            Fix.writing("Set to 1", cells, 1.0),
        )


def _by_weight(chain: Chain, table: str) -> Iterator[tuple[str, set[str]]]:
    """What goes by weight on these routes, in words, and for which items. "" stands for all."""
    key = TABLES[table].keys[0].name
    names, scope = folded(chain.column(table, key)), groups_of(chain).scope(table, key)

    def covered(cells: Iterable[str]) -> set[str]:
        typed = set(cells)
        return typed & {""} | scope.covered_by_any(typed)

    for column in ("distance_cost", *TRIP_COSTS, "emissions"):
        rated = (
            names
            if any(chain.column("modes", column))
            else compress(names, chain.column(table, column))
        )
        yield "emits" if column == "emissions" else f"pays its {column}", covered(rated)
    if chain.rows("rate_cards"):
        yield "pays its rate card", covered(names)


def _factors(chain: Chain) -> Iterator[Problem]:
    if cells := cells_of("factors", sorted(blank_rows(chain, "factors", "factor")), "factor"):
        message = "A blank factor is 1, so this row changes nothing."
        yield summarised(cells, message, "Type the factor.", Fix.deleting(cells))


def left_at_zero(rows: set[int], found: Lookup) -> list[int]:
    """Those of the blank `rows` that leave some route at 0, as no other row gives a figure."""
    if not rows:
        return []
    doubtful = derive(partial(np.isin, test_elements=[*rows]), found.origins).ever()
    found, free = found.take(doubtful), set()
    for _, (values, origins) in blocks(found.figures, found.origins):
        free.update(np.unique(origins[values == 0]).tolist())
    return sorted(rows & free)


def _prices(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    if rows := left_at_zero(blank_rows(chain, "prices", "unit_profit"), data.unit_profit):
        sales = keys_or_all(chain, "prices", rows[0])
        message = f"A blank price is 0, so these sales ({sales}) earn nothing."
        yield summarised(cells_of("prices", rows, "unit_profit"), message, "Type the price.")


def _quantities(chain: Chain) -> Iterator[Problem]:
    blank = sorted(blank_rows(chain, "demand", "quantity", "min_quantity", "shortage_cost"))
    general, width = Inheritance(chain, "demand"), len(TABLES["demand"].keys)
    demand = chain.rows("demand")
    if rows := [at for at in blank if not general.find(demand[at][:width], "quantity")]:
        keys = keys_or_all(chain, "demand", rows[0])
        message = f"The quantity is blank, so this row ({keys}) gives no demand."
        cells = cells_of("demand", rows, "quantity")
        yield set_to_zero(cells, message, "Type the quantity, or 0.")

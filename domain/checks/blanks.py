"""Warns of blanks that count as 0, where a figure seems to have been forgotten."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import compress
from math import inf

import numpy as np

from domain.checks.messages import cells_of, is_empty, keys_text, shown, summarised
from domain.data.chain import Chain
from domain.data.problems import Fix, Place, Problem
from domain.data.tables import TABLES
from domain.resolving.inheriting import Inheritance
from domain.resolving.resolved import Lookup, ResolvedChain, Source
from domain.wording import UNLIMITED

_TYPE_IT = "Type the cost, or 0 if there is none."
_CHARGES = ("depreciation", "running_cost")


def blank_problems(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    for find in (_capacities, _levels, _investments, _sources, _routes, _prices):
        yield from find(chain, data)
    yield from _factors(chain)
    yield from _quantities(chain)


def _blank_rows(chain: Chain, table: str, *columns: str) -> set[int]:
    """The rows that have none of these figures."""
    rows = set(range(len(chain.rows(table))))
    for name in (name for name in columns if name in TABLES[table].column_names):
        cells = chain.column(table, name)
        rows = {row for row in rows if cells[row] is None} if None in cells else set()
    return {row for row in rows if not is_empty(chain.rows(table)[row])}


def _keys(chain: Chain, table: str, row: int) -> str:
    return keys_text(chain, table, row) or "all"


def _set_to_zero(cells: list[Place], message: str, remedy: str) -> Problem:
    return summarised(cells, message, remedy, Fix.writing("Set to 0", cells, 0.0))


def _capacities(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    blank = _blank_rows(chain, "capacity_levels", "capacity")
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
    """Sites that exist today and forced sites are skipped: they may really cost nothing more."""
    blank = _blank_rows(chain, "capacity_levels", *_CHARGES)
    today = chain.column("plants", "current_level")
    with_cost = (each for each in data.levels if each.depreciation or each.running_cost)
    costed = {data.plants[each.plant].is_depot for each in with_cost}
    free = sorted(
        each.row
        for each in data.levels
        if each.row in blank
        and each.capacity
        and not (each.investment and data.initial_budget == inf)  # this has its own warning
        and (site := data.plants[each.plant]).is_depot in costed
        and site.force is None
        and each.force is None
        and not today[site.row]
    )
    later = _blank_rows(chain, "expansions", *_CHARGES) if costed else set()
    running = {at for at, each in enumerate(data.levels) if each.running_cost}
    limited = (e for e in data.expansions if not e.investment or data.budgets[e.period] < inf)
    added = sorted(e.row for e in limited if e.row in later and e.level not in running)
    for table, rows in (("capacity_levels", free), ("expansions", added)):
        if cells := cells_of(table, rows, "depreciation"):
            name, level = map(shown, chain.rows(table)[rows[0]][:2])
            message = f"Level {level} of {name} has no cost here, while others have, so it is free."
            yield _set_to_zero(cells, message, _TYPE_IT)


def _investments(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    if data.initial_budget == inf or not any(level.investment for level in data.levels):
        return
    blank = _blank_rows(chain, "capacity_levels", "investment")
    today = chain.column("plants", "current_level")
    new = (each for each in data.levels if not today[data.plants[each.plant].row])
    if rows := sorted(each.row for each in new if each.row in blank and each.depreciation):
        keys = _keys(chain, "capacity_levels", rows[0])
        message = f"A blank investment is 0, so this level ({keys}) takes nothing from the budget."
        cells = cells_of("capacity_levels", rows, "investment")
        yield _set_to_zero(cells, message, "Type it, or 0.")


def _factors(chain: Chain) -> Iterator[Problem]:
    if cells := cells_of("factors", sorted(_blank_rows(chain, "factors", "factor")), "factor"):
        message = "A blank factor is 1, so this row changes nothing."
        yield summarised(cells, message, "Type the factor.", Fix.deleting(cells))


def _sources(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    """Handling is often free, so a depot is compared only with other depots."""
    blank = _blank_rows(chain, "sources", "unit_cost")
    handling = chain.column("plants", "handling_cost")
    is_overruled = data.unit_cost.rows.min(axis=(0, 2), initial=0) >= 0
    with_cost = list(compress(data.sources, np.count_nonzero(data.unit_cost.values, axis=(0, 2))))
    costed = {source.is_depot for source in with_cost}
    offered = {source.item for source in with_cost if not source.is_depot}
    free: dict[bool, list[Source]] = defaultdict(list)
    for source, is_given in zip(data.sources, is_overruled, strict=True):
        if source.is_depot and handling[data.plants[source.plant or 0].row] is not None:
            continue
        is_free = source.row in blank and not is_given
        if is_free and source.is_depot in costed and source.force is not False:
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


def _left_at_zero(rows: set[int], found: Lookup) -> list[int]:
    """Those of the blank `rows` that leave some route at 0, as no other row gives a figure."""
    if not rows:
        return []
    return sorted(rows.intersection(np.unique(found.rows[found.values == 0]).tolist()))


def _routes(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    for table, cost in (("lanes", data.lane_cost), ("deliveries", data.delivery_cost)):
        rows = _left_at_zero(_blank_rows(chain, table, "unit_cost", "distance_cost"), cost)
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
    if rows := _left_at_zero(_blank_rows(chain, "prices", "unit_profit"), data.unit_profit):
        sales = _keys(chain, "prices", rows[0])
        message = f"A blank price is 0, so these sales ({sales}) bring in nothing."
        yield summarised(cells_of("prices", rows, "unit_profit"), message, "Type the price.")


def _quantities(chain: Chain) -> Iterator[Problem]:
    blank = sorted(_blank_rows(chain, "demand", "quantity", "min_quantity", "shortage_cost"))
    general, width = Inheritance(chain, "demand"), len(TABLES["demand"].keys)
    demand = chain.rows("demand")
    if rows := [at for at in blank if not general.find(demand[at][:width], "quantity")]:
        keys = _keys(chain, "demand", rows[0])
        message = f"The quantity is blank, so this row ({keys}) gives no demand."
        cells = cells_of("demand", rows, "quantity")
        yield _set_to_zero(cells, message, "Type the quantity, or 0.")

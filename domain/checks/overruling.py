"""Finds figures that other rows overrule, or that apply nowhere.

That is normal, so it is reported only when the user changes such a figure.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from domain.data.chain import Chain, fold
from domain.data.groups import groups_of
from domain.data.kinds import ROUTE_KINDS
from domain.data.problems import Place, Problem, warning
from domain.data.tables import TABLES
from domain.resolving.cases import (
    TABLES_OF_CASES,
    Cases,
    cases_of,
    duty_cases,
    matched,
)
from domain.resolving.figures import blocks
from domain.resolving.pairs import starts_a_route
from domain.resolving.records import distinct
from domain.resolving.resolved import ResolvedChain
from domain.resolving.wildcard_table import WildcardTable
from domain.wording import joined

_MOST_REPORTED = 20
Keys = tuple[str, ...]  # of a row, as typed; a blank one is empty


class Overruled(NamedTuple):
    """How often a figure is overruled. A case is, say, a product in one market and period."""

    lost: int
    cases: int
    by: Place | None = None  # a cell that overrules it; None if it applies to no case

    @property
    def is_mostly(self) -> bool:
        return 2 * self.lost > self.cases or not self.cases

    @property
    def in_words(self) -> str:
        if self.by is None:
            return "there is no demand, source or route that this figure applies to"
        share = f"in {self.lost:,} of the {self.cases:,} cases where"
        where = "wherever" if self.lost == self.cases else share
        return f"more specific rows of {self.by.table} overrule this figure {where} it could apply"


def overruled_cells(chain: Chain, data: ResolvedChain) -> dict[Place, Overruled]:
    found = dict(_in_sources(chain, data))
    routes = []
    for table in (*TABLES_OF_CASES, "duties"):
        if not (chain.rows(table) and (cases := _cases(data, table))):
            continue
        matcher = matched(chain, data, table, cases, data.scenarios)
        if chain.rows("modes") and table in (kind.table for kind in ROUTE_KINDS):
            routes.append((table, matcher, cases))
        columns = [each.name for each in TABLES[table].values if matcher.has_values(each.name)]
        keys = (chain.column(table, key.name) for key in TABLES[table].keys)
        is_partly_blank = any(0 < cells.count(None) < len(cells) for cells in keys)
        for column in columns if is_partly_blank or matcher.has_groups else ():
            for row, lost, total, winner in matcher.losses(column):
                by = Place(table, winner, column)
                found[Place(table, row, column)] = Overruled(lost, total, by)
        # A demand of 0, or a distance or load beyond reach, has its effect by removing its case.
        idle = matcher.unmatched() if table != "demand" else []
        for column in set(columns) - {"distance", "max_distance", "load"} if idle else ():
            cells = chain.column(table, column)
            typed = (Place(table, row, column) for row in idle if cells[row] is not None)
            found |= dict.fromkeys(typed, Overruled(0, 0))
    return found | dict(_in_modes(chain, data, routes))


def _cases(data: ResolvedChain, table: str) -> Cases:
    if table == "duties":
        return duty_cases(data)
    cases = cases_of(data, table)
    return (
        cases.take(starts_a_route(data.channels))
        if table == "prices" and len(data.modes) > 1
        else cases
    )


def _in_modes(
    chain: Chain, data: ResolvedChain, routes: Sequence[tuple[str, WildcardTable, Cases]]
) -> Iterator[tuple[Place, Overruled]]:
    """A mode's figures count only on routes for which no row gives one."""
    listed, times = list(distinct(chain, "modes")), len(data.scenarios) * len(data.periods)
    totals = sum(np.bincount(each.numbers[:, 3], minlength=len(data.modes)) for *_, each in routes)
    for column in (each.name for each in TABLES["modes"].values if each.name != "circuity"):
        lost, winners = np.zeros(len(data.modes), dtype=np.int64), {}
        is_typed = any(record[column] is not None for _, record in listed)
        for table, matcher, cases in routes if is_typed else ():
            for things, (rows,) in blocks(matcher.lookup(column, np.nan).origins):
                counts = (rows >= 0).sum(axis=(0, 2)) * (times // (len(rows) * rows.shape[2]))
                modes, last = cases.numbers[things, 3], rows.max(axis=(0, 2))
                np.add.at(lost, modes, counts)
                for mode in np.unique(modes[counts > 0]).tolist():
                    winners[mode] = Place(table, int(last[modes == mode].max()), column)
        for mode, winner in winners.items():
            row, record = listed[mode]
            if record[column] is not None:
                cases_in_all = times * int(np.asarray(totals)[mode])
                yield Place("modes", row, column), Overruled(int(lost[mode]), cases_in_all, winner)


def _in_sources(chain: Chain, data: ResolvedChain) -> Iterator[tuple[Place, Overruled]]:
    for column in ("unit_cost", "holding_cost", "min_stock"):
        rows, typed = getattr(data, column).rows, chain.column("sources", column)
        lost = (rows >= 0).sum(axis=(0, 2))
        for index in np.flatnonzero(lost).tolist():
            if (row := data.sources[index].row) >= 0 and fold(typed[row]):
                winner = Place("source_costs", int(rows[:, index].max()), column)
                found = Overruled(int(lost[index]), rows[:, index].size, winner)
                yield Place("sources", row, column), found


def changes_without_effect(
    chain: Chain, changed: Sequence[Place], overruled: Mapping[Place, Overruled], who: str
) -> Iterator[Problem]:
    """Warn of changed cells that are mostly overruled. `who` changed them, as in "this edit".

    Each warning speaks of its own cell alone, since the other changes may matter a great deal.
    If all the cells that could overrule it were changed too, the change is where it counts.
    """
    every = set(changed)

    @cache
    def untouched(table: str, column: str) -> list[Keys]:
        cells = enumerate(chain.column(table, column))
        places = (Place(table, row, column) for row, cell in cells if cell is not None)
        return [_keys(chain, place) for place in places if place not in every]

    def is_idle(place: Place) -> bool:
        if (found := overruled.get(place)) is None or not found.is_mostly:
            return False
        if found.by is None or found.by not in every:
            return True
        rivals = untouched(found.by.table, found.by.column)
        return any(_could_overrule(chain, found.by.table, rival, place) for rival in rivals)

    idle = filter(is_idle, changed)
    for place in islice(idle, _MOST_REPORTED):
        found = overruled[place]
        effect = "no" if found.lost == found.cases else "little"
        message = f"The {_cell_in_words(chain, place, who)} has {effect} effect: {found.in_words}."
        if found.by:
            remedy = "Change those rows too, or use a row of factors, which applies to them all."
            yield warning(place, message, remedy, found.by)
        else:
            yield warning(place, message, "Check the names in its row.")


def _keys(chain: Chain, place: Place) -> Keys:
    assert place.row is not None
    cells = chain.rows(place.table)[place.row][: len(TABLES[place.table].keys)]
    return tuple(str(cell) if fold(cell) else "" for cell in cells)


def _could_overrule(chain: Chain, table: str, rival: Keys, place: Place) -> bool:
    """Any row that matches overrules a figure in `sources` or `modes`."""
    own = dict(zip(TABLES[place.table].column_names, _keys(chain, place), strict=False))
    is_within = True
    for key, theirs in zip(TABLES[table].keys, rival, strict=True):
        scope, ours = groups_of(chain).scope(table, key.name), own.get(key.name)
        if ours and theirs and scope.covered(ours).isdisjoint(scope.covered(theirs)):
            return False
        is_within &= not ours or (bool(theirs) and scope.covered(theirs) <= scope.covered(ours))
    more_keys = [*own.values()].count("") - rival.count("")
    is_narrower = is_within and [*map(fold, rival)] != [*map(fold, own.values())]
    return table != place.table or more_keys > 0 or (more_keys == 0 and is_narrower)


def _cell_in_words(chain: Chain, place: Place, who: str) -> str:
    keys = joined(filter(None, _keys(chain, place))) or "all"
    return f"{place.column} that {who} sets for {keys}"

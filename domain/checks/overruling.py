"""Finds figures that other rows overrule, or that apply nowhere.

That is normal, so it is reported only when the user changes such a figure.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from domain.data.chain import Chain, fold
from domain.data.problems import Place, Problem, warning
from domain.data.tables import TABLES
from domain.resolving.cases import TABLES_OF_CASES, cases_of, matched
from domain.resolving.resolved import ResolvedChain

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
    for table in TABLES_OF_CASES:
        if not (chain.rows(table) and (cases := cases_of(data, table))):
            continue
        matcher = matched(chain, data, table, cases, data.scenarios)
        columns = [each.name for each in TABLES[table].values if matcher.has_values(each.name)]
        keys = (chain.column(table, key.name) for key in TABLES[table].keys)
        is_partly_blank = any(0 < cells.count(None) < len(cells) for cells in keys)
        for column in columns if is_partly_blank else ():
            for row, lost, total, winner in matcher.losses(column):
                by = Place(table, winner, column)
                found[Place(table, row, column)] = Overruled(lost, total, by)
        # A demand of 0 or a distance beyond reach matches no case, but removing it was its effect.
        idle = matcher.unmatched() if table != "demand" else []
        for column in set(columns) - {"distance", "max_distance"} if idle else ():
            cells = chain.column(table, column)
            typed = (Place(table, row, column) for row in idle if cells[row] is not None)
            found |= dict.fromkeys(typed, Overruled(0, 0))
    return found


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
        own, rivals = _keys(chain, place), untouched(found.by.table, found.by.column)
        return any(_could_overrule(rival, own) for rival in rivals)

    idle = filter(is_idle, changed)
    for place in islice(idle, _MOST_REPORTED):
        found = overruled[place]
        effect = "no" if found.lost == found.cases else "little"
        message = f"The {_cell_in_words(chain, place, who)} has {effect} effect: {found.in_words}."
        if found.by:
            remedy = "Change those rows too, or use a row of factors, which reaches them all."
            yield warning(place, message, remedy, found.by)
        else:
            yield warning(place, message, "Check the names in its row.")


def _keys(chain: Chain, place: Place) -> Keys:
    assert place.row is not None
    cells = chain.rows(place.table)[place.row][: len(TABLES[place.table].keys)]
    return tuple(str(cell) if fold(cell) else "" for cell in cells)


def _could_overrule(rival: Keys, own: Keys) -> bool:
    """Rows of source_costs have more keys than those of sources, and overrule them all."""
    overlap = all(not (a and b) or fold(a) == fold(b) for a, b in zip(rival, own, strict=False))
    return overlap and (len(rival) > len(own) or rival.count("") < own.count(""))


def _cell_in_words(chain: Chain, place: Place, who: str) -> str:
    keys = ", ".join(filter(None, _keys(chain, place))) or "all"
    return f"{place.column} that {who} sets for {keys}"

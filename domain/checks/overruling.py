"""Figures that other rows overrule, or that apply nowhere. Normal, until someone changes one."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np

from domain.data.chain import Chain, fold
from domain.data.problems import Place, Problem
from domain.data.tables import TABLES
from domain.resolving.cases import cases_of, matched
from domain.resolving.resolved import ResolvedChain

_MOST_REPORTED = 20


class Overruled(NamedTuple):
    """A case is one thing, such as a product in a market, in one period of one scenario."""

    lost: int
    cases: int
    by: Place | None = None  # one of the cells that win; None where it applies to no case at all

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
    for table, cases in cases_of(data).items():
        if table == "lanes":
            cases = [case for case in cases if case[1] != case[2]]  # always there, and free
        if not (cases and chain.rows(table)):
            continue
        matcher = matched(chain, data, table, cases, data.scenarios)
        columns = [each.name for each in TABLES[table].values if matcher.has_values(each.name)]
        blanks = (
            {cell is None for cell in chain.column(table, key.name)} for key in TABLES[table].keys
        )
        for column in columns if any(len(each) > 1 for each in blanks) else ():
            for row, lost, total, winner in matcher.losses(column):
                found[Place(table, row, column)] = Overruled(
                    lost, total, Place(table, winner, column)
                )
        # A demand of 0, or a distance beyond reach, has done its work by leaving no case.
        idle = matcher.unmatched() if table != "demand" else []
        for column in set(columns) - {"distance", "max_distance"} if idle else ():
            cells = chain.column(table, column)
            found |= {
                Place(table, row, column): Overruled(0, 0) for row in idle if cells[row] is not None
            }
    return found


def _in_sources(chain: Chain, data: ResolvedChain) -> Iterator[tuple[Place, Overruled]]:
    for column in ("unit_cost", "holding_cost", "min_stock"):
        rows, typed = getattr(data, column).rows, chain.column("sources", column)
        lost = (rows >= 0).sum(axis=(0, 2))
        for index in np.flatnonzero(lost).tolist():
            if (row := data.sources[index].row) >= 0 and fold(typed[row]):
                winner = Place("source_costs", int(rows[:, index].max()), column)
                yield (
                    Place("sources", row, column),
                    Overruled(int(lost[index]), rows[:, index].size, winner),
                )


def changes_without_effect(
    changed: Iterable[Place], overruled: Mapping[Place, Overruled], what: str
) -> Iterator[Problem]:
    """`what` names the change, as the start of a sentence."""
    idle = (place for place in changed if place in overruled and overruled[place].is_mostly)
    for place in islice(idle, _MOST_REPORTED):
        found = overruled[place]
        effect = "no" if found.lost == found.cases else "little"
        remedy = "Change those rows too, or use a row of factors, which reaches them all."
        yield Problem(
            place,
            f"{what} has {effect} effect: {found.in_words}.",
            remedy if found.by else "Check the names in its row.",
            "warning",
            (found.by,) if found.by else (),
        )

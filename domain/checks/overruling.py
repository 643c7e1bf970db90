"""Figures that more specific rows overrule. That is normal, until someone changes one."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np

from domain.checks.reporting import shown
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
    by: Place  # one of the cells that win

    @property
    def is_mostly(self) -> bool:
        return 2 * self.lost > self.cases

    @property
    def share(self) -> str:
        if self.lost == self.cases:
            return "wherever it could apply"
        return f"in {self.lost:,} of the {self.cases:,} cases where it could apply"


def overruled_cells(chain: Chain, data: ResolvedChain) -> dict[Place, Overruled]:
    found = dict(_in_sources(chain, data))
    for table, cases in cases_of(data).items():
        if table == "lanes":
            cases = [case for case in cases if case[1] != case[2]]  # always there, and free
        blanks = (
            {cell is None for cell in chain.column(table, key.name)} for key in TABLES[table].keys
        )
        if not cases or all(len(each) < 2 for each in blanks):
            continue
        matcher = matched(chain, data, table, cases, data.scenarios)
        for column in (each.name for each in TABLES[table].values if matcher.has_values(each.name)):
            for row, lost, total, winner in matcher.losses(column):
                found[Place(table, row, column)] = Overruled(
                    lost, total, Place(table, winner, column)
                )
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
    chain: Chain, changed: Iterable[Place], overruled: Mapping[Place, Overruled], what: str
) -> Iterator[Problem]:
    """`what` names the change, as the start of a sentence."""
    idle = (place for place in changed if place in overruled and overruled[place].is_mostly)
    for place in islice(idle, _MOST_REPORTED):
        found = overruled[place]
        value = chain.rows(place.table)[place.row or 0][
            TABLES[place.table].position(place.column or "")
        ]
        effect = "no" if found.lost == found.cases else "little"
        yield Problem(
            place,
            f"{what} has {effect} effect: rows of {found.by.table} that are more specific overrule "
            f"this {shown(value)} {found.share}.",
            "Change those rows too, or use a row of factors, which reaches them all.",
            "warning",
            (found.by,),
        )

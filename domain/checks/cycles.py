"""Finds cycles in a table whose first two columns link one name to another."""

from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from domain.checks.messages import shown
from domain.data.chain import Chain
from domain.data.problems import Place, Problem
from domain.data.tables import TABLES

_MOST_CYCLES = 20
_MOST_NAMES_SHOWN = 12


def cycle_problems(
    chain: Chain, table: str, links: Mapping[tuple[str, str], int], verb: str
) -> Iterator[Problem]:
    """`links` gives the row of each pair of folded names. `verb` is, say, "goes into"."""
    for rows in _cycles(dict(links)):
        names = [shown(chain.rows(table)[row][0]) for row in rows]
        cells = [Place(table, row, TABLES[table].column_names[1]) for row in rows]
        yield Problem(
            cells[0],
            f"{names[0]} {verb} itself, which makes a cycle: {_path(names)}.",
            "Delete or correct a row of the cycle.",
            related=tuple(cells[1:_MOST_NAMES_SHOWN]),
        )


def _cycles(links: dict[tuple[str, str], int]) -> Iterator[list[int]]:
    for _ in range(_MOST_CYCLES):
        order: TopologicalSorter[str] = TopologicalSorter()
        for first, second in links:
            order.add(second, first)
        try:
            order.prepare()
        except CycleError as error:
            pairs = list(pairwise(error.args[1]))
        else:
            return
        rows = [links[pair] for pair in pairs]
        last = rows.index(max(rows))  # the newest row is the likeliest mistake
        del links[pairs[last]]
        yield rows[last:] + rows[:last]


def _path(names: Sequence[str]) -> str:
    listed = names if len(names) <= _MOST_NAMES_SHOWN else [*names[:_MOST_NAMES_SHOWN], "…"]
    return " → ".join([*listed, names[0]])

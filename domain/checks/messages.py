"""Helpers that all checks share, to word their problems and keep the list of them short."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeGuard

from domain.data.chain import Cell, Chain, Row, fold
from domain.data.problems import Fix, Place, Problem, capped
from domain.data.tables import TABLES
from domain.wording import count, joined

_MOST_ROWS_OF_A_VALUE = 20
_LONGEST_SHOWN = 60


def shown(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:,.12g}"
    text = " ".join(str(cell).split())
    return text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "…"


def is_number(cell: Cell) -> TypeGuard[float]:
    return isinstance(cell, int | float) and abs(cell) < float("inf")


def is_empty(row: Row) -> bool:
    return not any(map(fold, row))


def folded(cells: Sequence[Cell]) -> list[str]:
    """The cells in the form in which they are compared, so that levels 2 and 2.0 are the same."""
    forms = {
        cell: fold(int(cell) if is_number(cell) and cell % 1 == 0 else cell) for cell in set(cells)
    }
    return list(map(forms.__getitem__, cells))


def keys_text(chain: Chain, table: str, row: int) -> str:
    """The row's filled keys, such as “Lyon, 2”."""
    keys = chain.rows(table)[row][: len(TABLES[table].keys)]
    return joined(shown(key) for key in keys if fold(key))


def cells_of(table: str, rows: Iterable[int], column: str | None) -> list[Place]:
    return [Place(table, row, column) for row in rows]


def same_for_more(rows: int) -> str:
    return f" The same goes for {count(rows, 'more row')}." if rows else ""


def summarised(
    cells: Sequence[Place], message: str, remedy: str, fix: Fix | None = None
) -> Problem:
    """One warning for many cells. The message describes the first, and counts the others."""
    first, *others = cells
    message += same_for_more(len(others))
    return Problem(first, message, remedy, "warning", fix=fix, alike=tuple(others))


def report_values(
    chain: Chain,
    place: Place,
    cells: Sequence[Hashable],
    faulty: Collection[Any],
    describe: Callable[[Any], Problem],
    find_fix: Callable[[Any, list[Place]], Fix | None] = lambda *_: None,
) -> Iterator[Problem]:
    """Report each faulty value in the rows that hold it. `describe` is called once for each."""
    if not faulty:
        return
    rows, rows_of = chain.rows(place.table), defaultdict(list)
    for row, cell in enumerate(cells):
        if cell in faulty and not is_empty(rows[row]):
            rows_of[cell].append(row)

    def placed() -> Iterator[Problem]:
        for cell, found in rows_of.items():
            fix = find_fix(cell, cells_of(place.table, found, place.column))
            problem = replace(describe(cell), fix=fix)
            for number, row in enumerate(found[:_MOST_ROWS_OF_A_VALUE], 1):
                if number == _MOST_ROWS_OF_A_VALUE < len(found):
                    more = len(found) - number
                    message = problem.message + same_for_more(more)
                    problem = replace(problem, message=message, unlisted=more)
                yield replace(problem, place=place._replace(row=row))

    yield from capped(placed(), sum(map(len, rows_of.values())))

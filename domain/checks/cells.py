"""Checks each cell against its column's declaration: its kind, range and size."""

from collections.abc import Iterator
from dataclasses import replace
from difflib import get_close_matches
from functools import partial
from math import isinf

from domain.checks.messages import is_empty, is_number, report_values, shown
from domain.data.chain import Cell, Chain, fold
from domain.data.limits import LARGEST_NUMBER
from domain.data.problems import Fix, Place, Problem, capped, warning
from domain.data.tables import SETTINGS, TABLES, Column, Kind, Table
from domain.wording import count


def cell_problems(chain: Chain) -> Iterator[Problem]:
    for table in TABLES.values():
        yield from capped(_empty_rows(chain, table))
        for column in table.columns:
            yield from _column_problems(chain, table, column)
    for row, (key, value) in enumerate(chain.rows("settings")):
        if fold(key) in SETTINGS and (problem := fault(value, SETTINGS[fold(key)])):
            message = f"{fold(key)}: {problem.message}"
            place = Place("settings", row, "value")
            fix = _use_nearest(SETTINGS[fold(key)], value, [place])
            yield replace(problem, place=place, message=message, fix=fix)


def fault(cell: Cell, column: Column) -> Problem | None:
    """What is wrong with one cell on its own, or None. The problem has no place yet."""
    if not fold(cell):
        return _blank_fault(column)
    if column.kind is Kind.CHOICE and fold(cell) not in column.choices:
        guess = f"Did you mean {near}? " if (near := _nearest_choice(cell, column)) else ""
        blank = "" if column.required else ", or leave it blank"
        remedy = f"{guess}{_list_choices(column)}{blank}."
        return Problem(None, f"“{shown(cell)}” is not allowed here.", remedy)
    if not column.numeric or fold(cell) in column.words:
        return None
    return _number_fault(cell, column)


def _nearest_choice(cell: Cell, column: Column) -> str | None:
    return next(iter(get_close_matches(fold(cell)[:100], column.choices + column.words, 1)), None)


def _as_share(cell: Cell, column: Column) -> float | None:
    """The share that was probably meant by a percentage."""
    is_percentage = column.maximum == 1 and is_number(cell) and 2 <= cell <= 100  # 1.5 is 150%
    return float(f"{float(cell or 0) / 100:.12g}") if is_percentage else None


def _use_nearest(column: Column, cell: Cell, places: list[Place]) -> Fix | None:
    if (share := _as_share(cell, column)) is not None:
        return Fix.writing(f"Use {shown(cell)}%", places, share)
    near = _nearest_choice(cell, column)
    return Fix.writing(f"Use {near}", places, near) if near else None


def _column_problems(chain: Chain, table: Table, column: Column) -> Iterator[Problem]:
    cells = chain.column(table.name, column.name)
    distinct = set(cells)
    place = Place(table.name, None, column.name)
    if column.kind is Kind.NUMBER:  # a quick test first, since most numbers are fine
        least = -LARGEST_NUMBER if column.minimum is None else column.minimum
        most = LARGEST_NUMBER if column.maximum is None else column.maximum
        suspects = {c for c in distinct if not (isinstance(c, float) and least < c < most)}
    else:
        suspects = distinct
    faults = {cell: problem for cell in suspects if (problem := fault(cell, column))}
    find_fix = partial(_use_nearest, column)
    yield from report_values(chain, place, cells, faults, faults.__getitem__, find_fix)
    if column.is_cost:
        negative = {c for c in distinct if isinstance(c, int | float) and c < 0} - faults.keys()
        if rows := negative and [row for row, cell in enumerate(cells) if cell in negative]:
            others = f", as in {count(len(rows) - 1, 'more row')}" if len(rows) > 1 else ""
            yield warning(
                place._replace(row=rows[0]),
                f"The cost {shown(cells[rows[0]])} is negative{others}, so it counts as income.",
                "That is right for a subsidy; otherwise remove the minus sign.",
            )


def _empty_rows(chain: Chain, table: Table) -> Iterator[Problem]:
    for index, row in enumerate(chain.rows(table.name)):
        if not row[0] and not row[-1] and is_empty(row):
            message = "This row is empty, and is ignored."
            place, remedy = Place(table.name, index), "Fill it in or delete it."
            yield warning(place, message, remedy, fix=Fix.deleting([place]))


def _list_choices(column: Column) -> str:
    return f"Use {', '.join(column.choices[:-1])} or {column.choices[-1]}"


def _blank_fault(column: Column) -> Problem | None:
    if column.kind is Kind.CHOICE and column.required:
        return Problem(None, f"The {column.name} is blank.", f"{_list_choices(column)}.")
    if not column.may_be_blank:
        return Problem(None, f"The {column.name} is blank.", "Fill it in, or delete the row.")
    return None


def _number_fault(cell: Cell, column: Column) -> Problem | None:
    text = shown(cell)
    blank = f", or leave it blank ({column.blank})" if column.blank else ""
    if column.name == "unit_cost":  # a blank would make it free, not forbidden
        blank = ", or delete the row if it does not apply"
    blank += "".join(f", or {word}" for word in column.words)
    if isinstance(cell, float) and isinf(cell):
        return Problem(
            None, "The solver cannot use an infinite number.", f"Type a finite number{blank}."
        )
    if not is_number(cell):
        return Problem(None, f"“{text}” is not a number.", f"Type a {column.kind.value}{blank}.")
    if column.maximum is not None and not (column.minimum or 0) <= cell <= column.maximum:
        between = f"between {column.minimum:g} and {column.maximum:g}"
        share = _as_share(cell, column)
        hint = f": {text}% is {shown(share)}" if share else ""
        return Problem(None, f"{text} is out of range.", f"Type a number {between}{hint}.")
    if column.minimum is not None and cell < column.minimum:
        problem = "is negative" if cell < 0 else "is too low"
        return Problem(None, f"{text} {problem}.", f"Type {column.minimum:g} or more{blank}.")
    if abs(cell) >= LARGEST_NUMBER:
        remedy = f"Keep it below {LARGEST_NUMBER:g}, in larger units if necessary{blank}."
        return Problem(None, f"{text} is too large to solve reliably.", remedy)
    if column.kind is Kind.INTEGER and cell % 1:
        return Problem(None, f"{text} is not a whole number.", "Round it.")
    return None

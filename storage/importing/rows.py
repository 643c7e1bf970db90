"""From raw cells to the values of a table's rows."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from domain.data.chain import Cell, Row
from domain.data.problems import Place, Problem
from domain.data.tables import Column, Kind
from storage.cells.headers import units
from storage.cells.numbers import NumberFormat, is_dash
from storage.cells.parsing import as_number, column_at, parse_cell
from storage.cells.sheets import Broken, Raw, raw_text
from storage.importing.extracting import RawTable
from storage.importing.names import Names

_MOST_REPORTED = 50  # in one column


def declared_cells(raw: RawTable) -> Iterator[tuple[str, Column, Mapping[Raw, int]]]:
    """Each column's name and declaration, and the first row of each distinct cell in it."""
    for name, cells in raw.columns.items():
        if (raw.table.name, name) == ("settings", "value"):
            for row, column in enumerate(_settings(raw)):
                yield name, column, {cells[row]: row}
        elif raw.table.column(name).numeric:
            first_rows: dict[Raw, int] = {}
            for row, cell in enumerate(cells):
                first_rows.setdefault(cell, row)
            yield name, raw.table.column(name), first_rows


def read_rows(
    raw: RawTable, names: Names, number_format: NumberFormat | None
) -> tuple[list[Row], list[Problem]]:
    """A row for each raw one, even where it is blank in every column that is read."""
    columns: list[Sequence[Cell]] = []
    problems: list[Problem] = []
    for column in raw.table.columns:
        cells = raw.columns.get(column.name)
        place = Place(raw.table.name, None, column.name)
        if cells is None:
            columns.append([None] * len(raw.numbers))
        elif (raw.table.name, column.name) == ("settings", "value"):
            declared = _settings(raw)
            pairs = zip(cells, declared, strict=True)
            columns.append([_value(cell, each, number_format) for cell, each in pairs])
            problems += _unreadable(place, cells, declared)
        else:
            distinct = dict.fromkeys(cells)
            if column.kind is Kind.NAME:
                values: dict[Raw, Cell] = {cell: names.read(cell, column) for cell in distinct}
                problems += names.doubts(place, cells, values)
            else:
                values = {cell: _value(cell, column, number_format) for cell in distinct}
            if raw.table.has_wildcards and column.numeric:
                problems += _dashes(place, cells, values)
            if column.name == "availability" and "%" in units(raw.headers.get(column.name, "")):
                problems.append(_from_percent(place, values))
            columns.append(list(map(values.__getitem__, cells)))
            if any(isinstance(cell, Broken | date) for cell in distinct):
                problems += _unreadable(place, cells, [column] * len(cells))
    return list(zip(*columns, strict=True)), problems


def _settings(raw: RawTable) -> list[Column]:
    key = raw.table.columns[0]
    keys = raw.columns.get("key") or [""] * len(raw.numbers)
    return [column_at("settings", (parse_cell(raw_text(cell), key),), 1) for cell in keys]


def _value(raw: Raw, column: Column, number_format: NumberFormat | None) -> Cell:
    if isinstance(raw, str):
        return parse_cell(raw, column, number_format)
    if isinstance(raw, int | float) and column.numeric:
        return as_number(raw, column)
    return parse_cell(raw_text(raw), column)


def _dashes(place: Place, cells: Sequence[Raw], values: Mapping[Raw, Cell]) -> Iterator[Problem]:
    """Where a blank says nothing, a dash meant as “no lane” would make a free one."""
    for raw, value in values.items():
        if value == 0 and isinstance(raw, str) and is_dash(raw):
            yield Problem(
                place._replace(row=cells.index(raw)),
                "A dash in this column was read as 0, as accounting formats mean it.",
                "If it means that the row does not apply, delete the row.",
                "warning",
            )
            return


def _from_percent(place: Place, values: dict[Raw, Cell]) -> Problem:
    """Under a header that says %, 50 is a half; but so is a cell that Excel shows as 50%."""
    plain = {
        raw: value
        for raw, value in values.items()
        if isinstance(value, float) and "%" not in raw_text(raw)
    }
    in_percent = max(plain.values(), default=0) > 2
    if in_percent:
        values.update({raw: value / 100 for raw, value in plain.items()})
    message = f"The header says %, and {'100' if in_percent else '1'} was read as fully available."
    return Problem(place, message, "To leave no doubt, write cells as in 50%.", "warning")


def _unreadable(place: Place, cells: Sequence[Raw], columns: Sequence[Column]) -> list[Problem]:
    problems = []
    for row, (cell, column) in enumerate(zip(cells, columns, strict=True)):
        if isinstance(cell, Broken):
            problems.append(Problem(place._replace(row=row), cell.message, cell.remedy))
        elif isinstance(cell, date) and column.numeric:
            message = f"The cell holds a date ({raw_text(cell)}), where a number belongs."
            remedy = "Format the cell as a number, and type it again."
            problems.append(Problem(place._replace(row=row), message, remedy))
    if len(problems) > _MOST_REPORTED + 1:
        more = f"{len(problems) - _MOST_REPORTED:,} more cells of this column cannot be read."
        problems[_MOST_REPORTED:] = [Problem(place, more)]
    return problems

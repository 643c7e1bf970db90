"""From raw cells to the values of a table's rows."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from domain.data.chain import Cell, Row
from domain.data.problems import Place, Problem
from domain.data.tables import Column, Kind
from storage.cells.headers import BRACKETS
from storage.cells.numbers import NumberFormat, is_dash
from storage.cells.parsing import as_number, column_at, parse_cell
from storage.cells.sheets import SHOWN_SMALLER, Broken, Raw, raw_text
from storage.cells.units import Unit, read_unit
from storage.importing.extracting import RawTable
from storage.importing.names import Names
from storage.importing.stated_units import Statement, applied, state

_MOST_REPORTED = 50  # in one column
_NEVER_NOTHING = ("unit_cost", "depreciation")
_NO_DIGITS = str.maketrans("", "", "0123456789.,")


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


class RowReader:
    """A row for each raw one, even where it is blank in every column that is read."""

    def __init__(
        self, raw: RawTable, names: Names, number_format: NumberFormat | None, currency: str
    ) -> None:
        self._raw, self._names, self._format, self.currency = raw, names, number_format, currency
        self.problems: list[Problem] = []
        self.statements: list[Statement] = []
        self.rows: list[Row] = list(zip(*map(self._column, raw.table.columns), strict=True))

    def _column(self, column: Column) -> Sequence[Cell]:
        cells = self._raw.columns.get(column.name)
        place = Place(self._raw.table.name, None, column.name)
        if cells is None:
            return [None] * len(self._raw.numbers)
        if (place.table, place.column) == ("settings", "value"):
            return self._settings(place, cells)
        distinct = dict.fromkeys(cells)
        if any(isinstance(cell, Broken | date) for cell in distinct):
            self.problems += _unreadable(place, cells, [column] * len(cells))
        if column.kind is Kind.NAME:
            values: dict[Raw, Cell] = {cell: self._names.read(cell, column) for cell in distinct}
            self.problems += self._names.doubts(place, cells, values)
            return list(map(values.__getitem__, cells))
        values = {cell: _value(cell, column, self._format) for cell in distinct}
        if not column.numeric or column.key:
            return list(map(values.__getitem__, cells))
        if self._raw.table.has_wildcards or column.required or column.name in _NEVER_NOTHING:
            self.problems += _dashes(place, cells, values)
        self._note_signs(place, column, cells, values)
        units = self._raw.units.get(column.name) or [""]
        under = {unit: self._under(place, column, unit, values) for unit in dict.fromkeys(units)}
        if len(under) == 1:
            return list(map(under[units[0]].__getitem__, cells))
        return [under[unit][cell] for unit, cell in zip(units, cells, strict=True)]

    def _settings(self, place: Place, cells: Sequence[Raw]) -> list[Cell]:
        """Each has a type of its own, and may have its unit in brackets after its key."""
        declared = _settings(self._raw)
        self.problems += _unreadable(place, cells, declared)
        values = [
            _value(cell, each, self._format) for cell, each in zip(cells, declared, strict=True)
        ]
        currencies = (
            str(v)
            for v, each in zip(values, declared, strict=True)
            if v and each.name == "currency"
        )
        self.currency = next(currencies, "")
        for row, (key, column) in enumerate(
            zip(self._raw.columns.get("key", ()), declared, strict=False)
        ):
            if column.numeric:
                own, found = place._replace(row=row), {cells[row]: values[row]}
                self._note_signs(own, column, cells, found)
                unit = " ".join(part[1:-1] for part in BRACKETS.findall(raw_text(key)[:200]))
                values[row] = self._under(own, column, unit, found)[cells[row]]
        return values

    def _under(
        self, place: Place, column: Column, unit: str, values: Mapping[Raw, Cell]
    ) -> Mapping[Raw, Cell]:
        if not unit or column.unit == "degrees":
            return values
        self.statements.append(statement := state(place, column, unit))
        if SHOWN_SMALLER in self._raw.signs.get(column.name, ()):
            return values  # the unit is that of what is shown, and the cells hold whole amounts
        values, news = applied(statement, values, self.currency)
        self.problems += news
        return values

    def _note_signs(
        self, place: Place, column: Column, cells: Sequence[Raw], values: Mapping[Raw, Cell]
    ) -> None:
        """The first cell that has each currency or a percent sign, typed or shown by its format."""
        first: dict[str, str] = {}
        for raw, value in values.items():
            if isinstance(raw, str) and not isinstance(value, str) and raw.strip("0123456789.,- "):
                first.setdefault(raw.translate(_NO_DIGITS), raw)
        for raw in first.values():
            unit = read_unit(raw.translate(_NO_DIGITS))
            at = place._replace(row=cells.index(raw) if place.row is None else place.row)
            shown = Unit(is_percent=unit.is_percent, currency=unit.currency)
            self.statements.append(Statement(at, column, raw_text(raw), shown))
        for sign in set(self._raw.signs.get(column.name, ())) - {SHOWN_SMALLER}:
            self.statements.append(statement := state(place, column, sign))
            units = self._raw.units.get(column.name, ())[:1]
            if statement.unit.scale not in (
                1,
                *(read_unit(u, True).scale for u in (*units, self.currency)),
            ):
                message = (
                    f"The cells' format shows “{sign}”, but the figures were read as they stand."
                )
                remedy = f"If they are in {sign}, say so in the header."
                self.problems.append(Problem(place, message, remedy, "warning"))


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
    """A dash that is meant as “no lane” or “not from here” would make a free one."""
    for raw, value in values.items():
        if value == 0 and isinstance(raw, str) and is_dash(raw):
            yield Problem(
                place._replace(row=cells.index(raw)),
                "A dash in this column was read as 0, as accounting formats mean it.",
                "If it means that the row does not apply, delete the row.",
                "warning",
            )
            return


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

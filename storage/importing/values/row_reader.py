"""Parses a raw table's cells into the values of its rows."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from domain.data.chain import Cell, Row
from domain.data.problems import Place, Problem, warning
from domain.data.tables import Column, Kind
from storage.cells.name_matching import in_brackets
from storage.cells.numbers import NumberFormat, is_dash
from storage.cells.parsing import as_number, column_at, parse_cell
from storage.cells.raw_sheet import SCALED_FORMAT, BrokenCell, Raw, raw_text
from storage.cells.units import WEIGHTS, ParsedUnit, read_unit
from storage.importing.known_names import KnownNames
from storage.importing.values.raw_table import RawTable
from storage.importing.values.stated_units import StatedUnit, StudyUnits, apply_unit, stated_unit

_MOST_REPORTED = 50  # in each column
_RARELY_ZERO = ("unit_cost", "depreciation")  # a dash here may mean "not possible", not 0
_NO_DIGITS = str.maketrans("", "", "0123456789.,")


def numeric_cells(raw: RawTable) -> Iterator[tuple[str, Column, Mapping[Raw, int]]]:
    """For each column of numbers: its name, its declaration and each distinct cell's first row."""
    for name, cells in raw.columns.items():
        if raw.table.holds_settings and not raw.table.column(name).key:
            for row, column in enumerate(_settings(raw)):
                yield name, column, {cells[row]: row}
        elif raw.table.column(name).numeric:
            first_rows: dict[Raw, int] = {}
            for row, cell in enumerate(cells):
                first_rows.setdefault(cell, row)
            yield name, raw.table.column(name), first_rows


class RowReader:
    """Gives one row for each raw row, with the problems and the stated units that it finds."""

    def __init__(
        self,
        raw: RawTable,
        names: KnownNames,
        number_format: NumberFormat | None,
        study: StudyUnits,
    ) -> None:
        self._raw, self._names, self._format, self.study = raw, names, number_format, study
        self.problems: list[Problem] = []
        self.stated_units: list[StatedUnit] = []
        self.rows: list[Row] = list(zip(*map(self._column, raw.table.columns), strict=True))

    def _column(self, column: Column) -> Sequence[Cell]:
        cells = self._raw.columns.get(column.name)
        place = Place(self._raw.table.name, None, column.name)
        if cells is None:
            return [None] * len(self._raw.numbers)
        if self._raw.table.holds_settings and not column.key:
            return self._settings(place, cells)
        distinct = dict.fromkeys(cells)
        if any(isinstance(cell, BrokenCell | date) for cell in distinct):
            self.problems += _unreadable(place, cells, [column] * len(cells))
        if column.kind is Kind.NAME:
            values: dict[Raw, Cell] = {cell: self._names.read(cell, column) for cell in distinct}
            self.problems += self._names.date_problems(place, cells, values)
            return list(map(values.__getitem__, cells))
        values = {cell: _value(cell, column, self._format) for cell in distinct}
        if not column.numeric or (column.key and not column.unit):
            return list(map(values.__getitem__, cells))
        if self._raw.table.has_wildcards or column.required or column.name in _RARELY_ZERO:
            self.problems += _dash_warnings(place, cells, values)
        self._note_signs(place, column, cells, values)
        units = self._raw.units.get(column.name) or [""]
        by_unit = {
            unit: self._in_unit(place, column, unit, values) for unit in dict.fromkeys(units)
        }
        if len(by_unit) == 1:
            return list(map(by_unit[units[0]].__getitem__, cells))
        return [by_unit[unit][cell] for unit, cell in zip(units, cells, strict=True)]

    def _settings(self, place: Place, cells: Sequence[Raw]) -> list[Cell]:
        """Each setting has its own type, and may state its unit in brackets after its key."""
        declared = _settings(self._raw)
        self.problems += _unreadable(place, cells, declared)
        pairs = zip(cells, declared, strict=True)
        values = [_value(cell, column, self._format) for cell, column in pairs]
        named = {each.name: value for value, each in zip(values, declared, strict=True)}
        distance = "mi" if named.get("distance_unit") == "mi" else "km"
        weight = next((each for each in WEIGHTS if each == named.get("weight_unit")), "")
        self.study = StudyUnits(str(named.get("currency") or ""), distance, weight)
        keys = self._raw.columns.get("key", ())
        for row, (key, column) in enumerate(zip(keys, declared, strict=False)):
            if column.numeric:
                own, found = place._replace(row=row), {cells[row]: values[row]}
                self._note_signs(own, column, cells, found)
                unit = " ".join(in_brackets(raw_text(key)[:200]))
                values[row] = self._in_unit(own, column, unit, found)[cells[row]]
        return values

    def _in_unit(
        self, place: Place, column: Column, unit: str, values: Mapping[Raw, Cell]
    ) -> Mapping[Raw, Cell]:
        if not unit or column.unit == "degrees":
            return values
        self.stated_units.append(stated := stated_unit(place, column, unit, self.study))
        if SCALED_FORMAT in self._raw.signs.get(column.name, ()):
            return values  # the cell format already scales what is shown, so the values are whole
        values, notice = apply_unit(stated, values, self.study)
        self.problems += notice
        return values

    def _note_signs(
        self, place: Place, column: Column, cells: Sequence[Raw], values: Mapping[Raw, Cell]
    ) -> None:
        """Record each currency or percent sign in the column, typed or shown by a format."""
        first: dict[str, str] = {}
        for raw, value in values.items():
            if isinstance(raw, str) and not isinstance(value, str) and raw.strip("0123456789.,- "):
                first.setdefault(raw.translate(_NO_DIGITS), raw)
        for raw in first.values():
            unit = read_unit(raw.translate(_NO_DIGITS))
            at = place._replace(row=cells.index(raw) if place.row is None else place.row)
            shown = ParsedUnit(is_percent=unit.is_percent, currency=unit.currency)
            self.stated_units.append(StatedUnit(at, column, raw_text(raw), shown))
        for sign in set(self._raw.signs.get(column.name, ())) - {SCALED_FORMAT}:
            self.stated_units.append(stated := stated_unit(place, column, sign, self.study))
            units = self._raw.units.get(column.name, ())[:1]
            applied = [read_unit(text, True) for text in (*units, self.study.currency)]
            is_scaled = stated.unit.scale not in (1, *(each.scale for each in applied))
            if is_scaled or stated.unit.length not in ("", *(each.length for each in applied)):
                shows = f"The cells' format shows “{sign}”"
                message = f"{shows}, but the figures were not converted."
                remedy = f"If they are in {sign}, say so in the header."
                self.problems.append(warning(place, message, remedy))


def _settings(raw: RawTable) -> list[Column]:
    key = raw.table.columns[0]
    keys = raw.columns.get("key") or [""] * len(raw.numbers)
    return [column_at(raw.table.name, (parse_cell(raw_text(cell), key),), 1) for cell in keys]


def _value(raw: Raw, column: Column, number_format: NumberFormat | None) -> Cell:
    if isinstance(raw, str):
        return parse_cell(raw, column, number_format)
    if isinstance(raw, int | float) and column.numeric:
        return as_number(raw, column)
    return parse_cell(raw_text(raw), column)


def _dash_warnings(
    place: Place, cells: Sequence[Raw], values: Mapping[Raw, Cell]
) -> Iterator[Problem]:
    """Warn once of a dash that was read as 0. If it meant “no lane”, the lane is now free."""
    for raw, value in values.items():
        if value == 0 and isinstance(raw, str) and is_dash(raw):
            yield warning(
                place._replace(row=cells.index(raw)),
                "A dash in this column was read as 0, as in accounting formats.",
                "If it means that the row does not apply, delete the row.",
            )
            return


def _unreadable(place: Place, cells: Sequence[Raw], columns: Sequence[Column]) -> list[Problem]:
    problems = []
    for row, (cell, column) in enumerate(zip(cells, columns, strict=True)):
        if isinstance(cell, BrokenCell):
            problems.append(Problem(place._replace(row=row), cell.message, cell.remedy))
        elif isinstance(cell, date) and column.numeric:
            message = f"The cell holds a date ({raw_text(cell)}), where a number is needed."
            remedy = "Format the cell as a number, and type it again."
            problems.append(Problem(place._replace(row=row), message, remedy))
    if len(problems) > _MOST_REPORTED + 1:
        more = f"{len(problems) - _MOST_REPORTED:,} more cells of this column cannot be read."
        problems[_MOST_REPORTED:] = [
            Problem(place, more, unlisted=len(problems) - _MOST_REPORTED - 1)
        ]
    return problems

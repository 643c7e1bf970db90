"""A sheet of cells exactly as a file holds it, before anything is interpreted."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
from functools import cached_property
from itertools import filterfalse, islice
from typing import NamedTuple

from domain.data.problems import Problem
from storage.cells.numbers import NOT_A_NUMBER, NumberReading, read_number, write_number
from storage.cells.parsing import clean_text

_SAMPLE = 500
SCALED_FORMAT = "shown smaller"  # stands for a cell format that shows 20,000 as 20


@dataclass(frozen=True)
class BrokenCell:
    """A cell with no value: a spreadsheet's error, or a formula that was never calculated."""

    shown: str
    message: str
    remedy: str

    @classmethod
    def error(cls, shown: str) -> "BrokenCell":
        message = f"The cell holds the error {shown}."
        return cls(shown, message, "Correct its formula, or type a value.")


Raw = str | float | date | BrokenCell  # a cell as the file holds it; a blank is ""


class MarkedRange(NamedTuple):
    """The rows of a range that the spreadsheet itself marks as a table, counted from 0."""

    header: int
    last: int
    totals: int  # how many of the last rows are its totals


@dataclass(frozen=True)
class RawSheet:
    name: str  # the sheet's name, or the file's with its suffix
    rows: Sequence[Sequence[Raw]] = ()  # rows[0] is row 1; they may differ in length
    separator: str | None = None  # of a text file ("" if it has one column); None in a workbook
    problems: tuple[Problem, ...] = ()  # from reading it; reported only if the sheet is used
    # For each column: the signs that cell formats show, such as % or €, and each one's last row.
    signs: Mapping[int, Mapping[str, int]] = field(default_factory=dict)
    marked: Sequence[MarkedRange] = ()
    is_whole_file: bool = False  # true for a workbook that is named after its one table
    is_pasted: bool = False

    @property
    def is_file(self) -> bool:
        return self.is_whole_file or self.separator is not None

    @property
    def title(self) -> str:
        if self.is_pasted:
            return self.name
        return f"file {self.name}" if self.is_file else f"sheet “{self.name}”"


class DataRows(tuple[Sequence[Raw], ...]):
    """A table's data rows. Each column is extracted once, and then cached."""

    @cached_property
    def _cache(self) -> dict[int, tuple[list[Raw], dict[Raw, None]]]:
        return {}

    def _column(self, position: int) -> tuple[list[Raw], dict[Raw, None]]:
        if position not in self._cache:
            cells = [row[position] if position < len(row) else "" for row in self]
            self._cache[position] = cells, dict.fromkeys(cells)
        return self._cache[position]

    def cells(self, position: int) -> list[Raw]:
        return self._column(position)[0]

    def distinct(self, position: int) -> Collection[Raw]:
        return self._column(position)[1]

    def sample(self, position: int) -> list[Raw]:
        """The column's first few hundred distinct cells, without blanks."""
        return list(islice(filterfalse(is_blank, self.distinct(position)), _SAMPLE))


def raw_text(raw: Raw) -> str:
    if isinstance(raw, str):
        return clean_text(raw)
    if isinstance(raw, BrokenCell):
        return raw.shown
    if isinstance(raw, datetime):
        return raw.date().isoformat() if raw.time() == time() else raw.isoformat(" ")
    if isinstance(raw, date):
        return raw.isoformat()
    return write_number(raw)


def is_blank(raw: Raw) -> bool:
    return raw == "" or (isinstance(raw, str) and not clean_text(raw))


def figure(raw: Raw) -> NumberReading:
    """The cell's value as a number, in each of the two formats."""
    if isinstance(raw, str):
        return read_number(clean_text(raw))
    return NumberReading(raw, raw) if isinstance(raw, int | float) else NOT_A_NUMBER


def is_mistyped_number(raw: Raw) -> bool:
    """Whether it begins as a number does, as 1O% and 500 km do."""
    return raw_text(raw).lstrip("+-.,")[:1].isdigit()


def is_figure(raw: Raw) -> bool:
    return figure(raw) != NOT_A_NUMBER


def cell_at(row: Sequence[Raw], position: int) -> Raw:
    return row[position] if position < len(row) else ""


def is_empty(row: Sequence[Raw]) -> bool:
    if row and type(first := row[0]) is str and first[:1].isalnum():  # a quick test for most rows
        return False
    return row.count("") == len(row) or all(map(is_blank, row))


def column_letters(position: int) -> str:
    """The spreadsheet's name for a column: 0 is A."""
    before, last = divmod(position, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)

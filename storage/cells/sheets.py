"""A grid of cells as a file holds it, before anything is known of what they mean."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
from functools import cached_property
from itertools import filterfalse, islice
from typing import NamedTuple

from domain.data.problems import Problem
from storage.cells.numbers import NOT_A_NUMBER, Reading, read_number, write_number
from storage.cells.parsing import tidy

_SAMPLE = 500
SHOWN_SMALLER = "shown smaller"  # the sign of a number format that shows 20,000 as 20


@dataclass(frozen=True)
class Broken:
    """A cell with no value to read: a spreadsheet's error, or a formula never worked out."""

    shown: str
    message: str
    remedy: str

    @classmethod
    def error(cls, shown: str) -> "Broken":
        return cls(
            shown, f"The cell holds the error {shown}.", "Mend its formula, or type a value."
        )


Raw = str | float | date | Broken  # blank is ""


class Marked(NamedTuple):
    """The rows of a range that the spreadsheet itself knows as a table, counted from 0."""

    header: int
    last: int
    totals: int  # how many of the last rows are its totals


@dataclass(frozen=True)
class Sheet:
    name: str  # of the sheet, or of the file with its suffix
    rows: Sequence[Sequence[Raw]] = ()  # rows[0] is row 1; they may differ in length
    separator: str | None = None  # of a text file ("" if it has one column); None in a workbook
    problems: tuple[Problem, ...] = ()  # from reading it, which matter only if it is used
    # By column: the signs that number formats show, such as % or €, each with its last row.
    signs: Mapping[int, Mapping[str, int]] = field(default_factory=dict)
    marked: Sequence[Marked] = ()
    is_whole_file: bool = False  # of a workbook that holds one table, and is named after it
    is_pasted: bool = False

    @property
    def is_file(self) -> bool:
        return self.is_whole_file or self.separator is not None

    @property
    def title(self) -> str:
        if self.is_pasted:
            return self.name
        return f"file {self.name}" if self.is_file else f"sheet “{self.name}”"


class Body(tuple[Sequence[Raw], ...]):
    """The rows of a table. Each of its columns is taken out once, however often it is looked at."""

    @cached_property
    def _taken(self) -> dict[int, tuple[list[Raw], dict[Raw, None]]]:
        return {}

    def _column(self, position: int) -> tuple[list[Raw], dict[Raw, None]]:
        if position not in self._taken:
            cells = [row[position] if position < len(row) else "" for row in self]
            self._taken[position] = cells, dict.fromkeys(cells)
        return self._taken[position]

    def cells(self, position: int) -> list[Raw]:
        return self._column(position)[0]

    def distinct(self, position: int) -> Collection[Raw]:
        return self._column(position)[1]

    def sample(self, position: int) -> list[Raw]:
        """The first of its distinct cells, without blanks."""
        return list(islice(filterfalse(is_blank, self.distinct(position)), _SAMPLE))


def raw_text(raw: Raw) -> str:
    if isinstance(raw, str):
        return tidy(raw)
    if isinstance(raw, Broken):
        return raw.shown
    if isinstance(raw, datetime):
        return raw.date().isoformat() if raw.time() == time() else raw.isoformat(" ")
    if isinstance(raw, date):
        return raw.isoformat()
    return write_number(raw)


def is_blank(raw: Raw) -> bool:
    return raw == "" or (isinstance(raw, str) and not tidy(raw))


def figure(raw: Raw) -> Reading:
    """What the cell is worth as a number, in either format."""
    if isinstance(raw, str):
        return read_number(tidy(raw))
    return Reading(raw, raw) if isinstance(raw, int | float) else NOT_A_NUMBER


def is_figure(raw: Raw) -> bool:
    return figure(raw) != NOT_A_NUMBER


def cell_at(row: Sequence[Raw], position: int) -> Raw:
    return row[position] if position < len(row) else ""


def is_empty(row: Sequence[Raw]) -> bool:
    if row and type(first := row[0]) is str and first[:1].isalnum():  # nearly every row
        return False
    return row.count("") == len(row) or all(map(is_blank, row))


def column_letters(position: int) -> str:
    """As a spreadsheet names the column: 0 is A."""
    before, last = divmod(position, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)

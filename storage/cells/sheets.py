"""A grid of cells as a file holds it, before anything is known of what they mean."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time

from domain.data.problems import Problem
from storage.cells.numbers import write_number
from storage.cells.parsing import tidy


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


@dataclass(frozen=True)
class Sheet:
    name: str  # of the sheet, or of the file with its suffix
    rows: Sequence[Sequence[Raw]] = ()  # rows[0] is row 1; they may differ in length
    separator: str | None = None  # of a text file ("" if it has one column); None in a workbook
    problems: tuple[Problem, ...] = ()  # from reading it, which matter only if it is used

    @property
    def title(self) -> str:
        return f"sheet “{self.name}”" if self.separator is None else f"file {self.name}"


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


def is_empty(row: Sequence[Raw]) -> bool:
    return row.count("") == len(row) or all(map(is_blank, row))


def column_letters(position: int) -> str:
    """As a spreadsheet names the column: 0 is A."""
    before, last = divmod(position, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)

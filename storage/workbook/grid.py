"""Helpers that all workbook readers share: filling a grid of cells, number formats and XML."""

import re
from collections.abc import Callable, Iterable
from datetime import date
from typing import Any
from xml.parsers import expat
from zipfile import ZipFile

from domain.data import limits
from domain.data.problems import Problem
from storage.cells.raw_sheet import SCALED_FORMAT, BrokenCell, Raw, RawSheet, column_letters
from storage.cells.units import read_unit, words_of

Position = tuple[int, int]  # row and column, from 0
Range = tuple[Position, Position]  # its top left and bottom right cells
Attributes = dict[str, str]
Rows = list[list[Raw]]

NO_VALUE = BrokenCell(
    "=…",
    "The cell holds a formula with no saved value.",
    "Open the workbook in Excel or LibreOffice, recalculate and save it.",
)


def raw_of(value: Any) -> Raw:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | float):
        return float(value)
    return value if isinstance(value, str | date) else str(value)


def as_shown(value: float) -> float:
    """Round to Excel's 15 digits. =0.1*3 is saved as 0.30000000000000004, which exceeds 0.3."""
    return float(f"{value:.15g}")


def zero_padded(value: Raw, digits: int) -> Raw:
    is_code = isinstance(value, float) and value >= 0 and value.is_integer()
    return f"{value:0{digits}.0f}" if is_code else value


def digits_shown(format_code: str) -> int:
    """The width of a number format such as 000, which shows 7 as 007. It is 0 for others."""
    return len(format_code) if re.fullmatch("0{2,30}", format_code) else 0


def sign_shown(format_code: str) -> str:
    """The percent sign or the unit that a number format adds, if any."""
    if "%" in re.sub(r'"[^"]*"|\\.|_.', "", format_code):
        return "%"
    shown = re.sub(r"\[\$([^-\]]*)[^\]]*\]|_.", lambda part: f" {part[1] or ''} ", format_code)
    if re.search(r"[0#],+(?![0#,])", format_code):
        return SCALED_FORMAT
    words = words_of(re.sub(r"[0#]|\[[^\]]*\]", " ", shown.partition(";")[0]))
    known = " ".join(word for word in words if not read_unit(word).unknown)
    unit = read_unit(known)
    # Outside quotes, the letters of a format are for dates and times.
    quoted = read_unit(" ".join(re.findall(r'"([^"]*)"', format_code.partition(";")[0])))
    is_measured = quoted.measure or quoted.time or quoted.distance or quoted.length
    is_stated = (unit.scale != 1 and '"' in format_code) or is_measured
    # A word after the figure may be a unit, while one before it is a label, as in "Level "0.
    after = re.search(r'[0#][^"0#]*"([^"]*)"[^0#]*$', format_code.partition(";")[0])
    unknown = read_unit(after[1]).unknown if after and not unit.currency else ()
    return " ".join([known, *unknown]).strip() if unit.currency or is_stated or unknown else ""


def put(rows: Rows, row: int, column: int, raw: Raw) -> None:
    """Set a cell, growing the grid to reach it. Skipped rows share one empty list."""
    rows += [[]] * (row + 1 - len(rows))
    cells = rows[row] = rows[row] or []
    cells += [""] * (column + 1 - len(cells))
    cells[column] = raw


def fill_merged(rows: Rows, ranges: Iterable[Range]) -> None:
    room, width = 2 * limits.CELLS, max(map(len, rows), default=0)
    for (top, left), (bottom, right) in ranges:
        if top < len(rows) and left < len(rows[top]):
            cells = [rows[top][left]] * (min(right + 1, width) - left)
            for row in range(top, min(bottom + 1, len(rows))):
                put(rows, row, left + len(cells) - 1, "")
                rows[row][left : left + len(cells)] = cells
                room -= len(cells) + 100
                if room < 0:
                    raise ValueError("merged cells overlap")


def too_large(name: str, height: int, width: int) -> RawSheet:
    problem = Problem(
        None,
        f"The sheet “{name}” reaches to row {height:,} and column {column_letters(width - 1)}, "
        f"which is past the limit of {limits.ROWS:,} rows and {limits.CELLS:,} cells in a sheet, "
        "or twice those cells in a workbook.",
        "Delete any stray cell far from the table.",
    )
    return RawSheet(name, problems=(problem,))


def parse_xml(
    archive: ZipFile,
    part: str,
    start: Callable[[str, Attributes], None],
    text: Callable[[str], None] | None = None,
    end: Callable[[str], None] | None = None,
) -> None:
    def refuse(*_: object) -> None:
        raise ValueError("a workbook declares no entities")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler = start
    parser.CharacterDataHandler = text
    parser.EndElementHandler = end
    with archive.open(part) as stream:
        while chunk := stream.read(1 << 20):
            parser.Parse(chunk, False)
        parser.Parse(b"", True)

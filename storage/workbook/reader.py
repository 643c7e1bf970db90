"""A workbook as sheets: formulas by their saved values, merged cells filled in."""

import io
from datetime import date
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum

from domain.data import limits
from domain.data.problems import InputError, Problem
from storage.cells.sheets import Broken, Raw, Sheet, column_letters
from storage.disk.reading import OLD_OFFICE_MARK, read_bytes
from storage.workbook.audit import SheetAudit, audit

_NO_VALUE = Broken(
    "=…",
    "The cell holds a formula with no saved value.",
    "Open the workbook in Excel or LibreOffice, recalculate and save it.",
)
_SAVE_AS = "Open it in Excel or LibreOffice, and save it as .xlsx"


def read_workbook(path: Path) -> list[Sheet]:
    content = read_bytes(path, limits.FILE_BYTES)
    if content.startswith(OLD_OFFICE_MARK):
        raise InputError(
            f"{path} is in the old .xls format, or has a password. {_SAVE_AS} without one."
        )
    try:
        return _sheets(path, content)
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # zip, XML and a panic in the library share no other class
        raise InputError(f"{path} is not an .xlsx workbook, or is damaged. {_SAVE_AS}.") from error


def _sheets(path: Path, content: bytes) -> list[Sheet]:
    with ZipFile(io.BytesIO(content)) as archive:
        _check_parts(path, archive)
        found = audit(archive)
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
        sheets, room = [], 2 * limits.CELLS
        for each in book.sheets_metadata:
            if each.typ != SheetTypeEnum.WorkSheet:
                continue
            facts = found.sheets[each.name]
            if facts.height * facts.width > min(limits.CELLS, room):
                sheets.append(_too_large(each.name, facts))
                continue
            room -= facts.height * facts.width
            rows = _rows(book.get_sheet_by_name(each.name), facts, found.is_uncalculated)
            sheets.append(Sheet(each.name, rows))
    return sheets


def _check_parts(path: Path, archive: ZipFile) -> None:
    parts = archive.infolist()
    if (size := sum(part.file_size for part in parts)) > limits.UNPACKED_BYTES:
        raise InputError(
            f"{path} unpacks to {limits.megabytes(size)}, and the limit is "
            f"{limits.megabytes(limits.UNPACKED_BYTES)}. Remove the sheets that are not tables."
        )
    if len({part.filename.lower() for part in parts}) < len(parts) or archive.testzip():
        raise ValueError("a part is there twice, or is not what the index says")


def _too_large(name: str, facts: SheetAudit) -> Sheet:
    problem = Problem(
        None,
        f"The sheet “{name}” reaches to row {facts.height:,} and column "
        f"{column_letters(facts.width - 1)}, which is past the limit of {limits.CELLS:,} cells "
        "in a sheet, or twice that in a workbook.",
        "Delete any stray cell far from the table.",
    )
    return Sheet(name, problems=(problem,))


def _rows(sheet: CalamineSheet, facts: SheetAudit, is_uncalculated: bool) -> list[list[Raw]]:
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for row in rows:
        if not {str, float}.issuperset(map(type, row)):
            row[:] = map(_raw, row)
        row += [""] * (facts.width - len(row))
    rows += [[""] * facts.width for _ in range(facts.height - len(rows))]
    for (row_at, column), digits in facts.padded.items():
        value = rows[row_at][column]
        if isinstance(value, float) and value >= 0 and value.is_integer():
            rows[row_at][column] = f"{value:0{digits}.0f}"
    for (row_at, column), saved in facts.formulas.items():
        if saved is None or is_uncalculated:
            rows[row_at][column] = _NO_VALUE
        elif isinstance(value := rows[row_at][column], float):
            # As Excel shows it: =0.1*3 is saved as 0.30000000000000004, and would exceed 0.3.
            rows[row_at][column] = float(f"{value:.15g}")
    for (row_at, column), shown in facts.errors.items():
        rows[row_at][column] = Broken.error(shown[:40])
    _fill_merged(rows, sheet.merged_cell_ranges or [])
    return rows


def _raw(value: Any) -> Raw:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | float):
        return float(value)
    return value if isinstance(value, str | date) else str(value)


def _fill_merged(rows: list[list[Raw]], ranges: list[Any]) -> None:
    room = sum(map(len, rows))
    for (top, left), (bottom, right) in ranges:
        if top < len(rows) and left < len(rows[top]):
            cells = [rows[top][left]] * len(rows[top][left : right + 1])
            for row in rows[top : bottom + 1]:
                row[left : left + len(cells)] = cells
                room -= len(cells) or 1
            if room < 0:
                raise ValueError("merged cells overlap")

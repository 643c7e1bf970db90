"""Reads Excel's .xlsx: the values with calamine, and the rest with `details.py`."""

import io
import re
from collections.abc import Mapping
from typing import Any
from zipfile import ZipFile

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum

from domain.data import limits
from storage.cells.raw_sheet import RawSheet, column_letters, is_blank
from storage.workbook import grid
from storage.workbook.details import Parts, SheetDetails, position_of, read_details

_MOST_EMPTY_CELLS = 200_000
_REFERENCE = re.compile(rb"""(<(?:\w+:)?(?:c|row)\s(?:[^<>]*?\s)?r=["'])([A-Za-z]*[0-9]+)""")
_LEFTOVER_SHEET = re.compile(
    rb"""<((?:\w+:)?sheet)\s[^<>]*?\w:id=(?:""|'')[^<>]*?(?:/>|>\s*</\1>)"""
)


def xlsx_sheets(archive: ZipFile, content: bytes) -> list[RawSheet]:
    if archive.testzip():
        raise ValueError("a part is not what the index says")
    found = read_details(archive)
    sparse = (each for each in found.values() if _is_sparse(each))
    changed = {each.part: _without_empty_rows(archive, each) for each in sparse}
    changed |= _without_leftover_sheets(archive)
    sheets, room = [], 2 * limits.CELLS
    with open_book(archive, content, changed) as book:
        for name in worksheet_names(book):
            details = found[name]
            cells = len(details.rows) * details.width
            if cells > min(limits.CELLS, room) or details.height > 2 * limits.ROWS:
                sheets.append(grid.too_large(name, details.height, details.width))
                continue
            room -= cells
            sheet = book.get_sheet_by_name(name, load_merged_cells=True)
            merged = sheet.merged_cell_ranges or []
            sheets.append(details.completed(name, _rows(sheet, details), merged))
    return sheets


def worksheet_names(book: CalamineWorkbook) -> list[str]:
    return [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]


def open_book(archive: ZipFile, content: bytes, changed: Mapping[str, bytes]) -> CalamineWorkbook:
    """Open with `changed` parts. It is zipped again if calamine is stricter than Excel on it."""
    try:
        if not changed:
            return CalamineWorkbook.from_filelike(io.BytesIO(content))
    except CalamineError:
        pass
    packed = io.BytesIO()
    with ZipFile(packed, "w") as copy:
        for part in archive.namelist():
            copy.writestr(part, changed.get(part) or archive.read(part))
    packed.seek(0)
    return CalamineWorkbook.from_filelike(packed)


def values_of(sheet: CalamineSheet) -> grid.Rows:
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for row in rows:
        if not {str, float}.issuperset(map(type, row)):
            row[:] = map(grid.raw_of, row)
    return rows


def _without_leftover_sheets(archive: ZipFile) -> dict[str, bytes]:
    """The list of sheets without those that lead to no part, if any. Calamine refuses them."""
    part = Parts(archive).named("workbook.xml")
    cleaned, removed = _LEFTOVER_SHEET.subn(b"", archive.read(part))
    return {part: cleaned} if removed else {}


def _is_sparse(details: SheetDetails) -> bool:
    return (details.height - len(details.rows)) * details.width > _MOST_EMPTY_CELLS


def _without_empty_rows(archive: ZipFile, details: SheetDetails) -> bytes:
    """The sheet's XML with rows renumbered, since calamine allocates each empty cell too."""
    new = {old: at for at, old in enumerate(sorted(details.rows), 1)}

    def moved(reference: re.Match[bytes]) -> bytes:
        text = reference[2].decode()
        row, column = position_of(text if text[0].isalpha() else f"A{text}")
        letters = column_letters(column) if text[0].isalpha() else ""
        return reference[1] + f"{letters}{new.get(row, len(new) + 1)}".encode()

    closed, changes = _REFERENCE.subn(moved, archive.read(details.part))
    if changes < len(new):
        raise ValueError("rows without numbers")
    return closed


def _rows(sheet: CalamineSheet, details: SheetDetails) -> grid.Rows:
    rows = values_of(sheet)
    if _is_sparse(details):
        closed, rows = rows, [[]] * details.height
        for at, row in zip(sorted(details.rows), closed, strict=False):
            while row and is_blank(row[-1]):
                row.pop()
            rows[at] = row
        del rows[max((at for at in details.rows if rows[at]), default=-1) + 1 :]
    return rows

"""Excel's .xlsx: the values from a library, and from `audit` what that does not tell."""

import io
import re
from collections.abc import Mapping
from typing import Any
from zipfile import ZipFile

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum

from domain.data import limits
from storage.cells.raw_sheet import BrokenCell, RawSheet, column_letters, is_blank
from storage.workbook import grid
from storage.workbook.audit import SheetAudit, audit, position_of

_MOST_EMPTY_CELLS = 200_000
_REFERENCE = re.compile(rb"""(<(?:\w+:)?(?:c|row)\s(?:[^<>]*?\s)?r=["'])([A-Za-z]*[0-9]+)""")


def xlsx_sheets(archive: ZipFile, content: bytes) -> list[RawSheet]:
    if archive.testzip():
        raise ValueError("a part is not what the index says")
    found = audit(archive)
    sparse = {each.part: each for each in found.sheets.values() if _is_sparse(each)}
    with open_book(
        archive, content, {part: _closed_up(archive, sparse[part]) for part in sparse}
    ) as book:
        sheets, room = [], 2 * limits.CELLS
        for each in book.sheets_metadata:
            if each.typ != SheetTypeEnum.WorkSheet:
                continue
            facts = found.sheets[each.name]
            cells = len(facts.rows) * facts.width
            if cells > min(limits.CELLS, room) or facts.height > 2 * limits.ROWS:
                sheets.append(grid.too_large(each.name, facts.height, facts.width))
                continue
            room -= cells
            rows = _rows(book.get_sheet_by_name(each.name), facts, found.is_uncalculated)
            sheets.append(RawSheet(each.name, rows, signs=facts.signs, marked=facts.marked))
    return sheets


def open_book(archive: ZipFile, content: bytes, changed: Mapping[str, bytes]) -> CalamineWorkbook:
    """Packed anew where the library is stricter than Excel, as about a part's two dates."""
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


def _is_sparse(facts: SheetAudit) -> bool:
    return (facts.height - len(facts.rows)) * facts.width > _MOST_EMPTY_CELLS


def _closed_up(archive: ZipFile, facts: SheetAudit) -> bytes:
    """Without the empty rows, for each cell of which the library would take memory."""
    new = {old: at for at, old in enumerate(sorted(facts.rows), 1)}

    def moved(reference: re.Match[bytes]) -> bytes:
        text = reference[2].decode()
        row, column = position_of(text if text[0].isalpha() else f"A{text}")
        letters = column_letters(column) if text[0].isalpha() else ""
        return reference[1] + f"{letters}{new.get(row, len(new) + 1)}".encode()

    closed, changes = _REFERENCE.subn(moved, archive.read(facts.part))
    if changes < len(new):
        raise ValueError("rows without numbers")
    return closed


def _rows(sheet: CalamineSheet, facts: SheetAudit, is_uncalculated: bool) -> grid.Rows:
    rows = values_of(sheet)
    if _is_sparse(facts):
        closed, rows = rows, [[]] * facts.height
        for at, row in zip(sorted(facts.rows), closed, strict=False):
            while row and is_blank(row[-1]):
                row.pop()
            rows[at] = row
        del rows[max((at for at in facts.rows if rows[at]), default=-1) + 1 :]

    def value(row: int, column: int) -> Any:
        return rows[row][column] if row < len(rows) and column < len(rows[row]) else ""

    for cell, digits in facts.padded.items():
        grid.put(rows, *cell, grid.zero_padded(value(*cell), digits))
    for cell, saved in facts.formulas.items():
        if saved is None or is_uncalculated:
            grid.put(rows, *cell, grid.NO_VALUE)
        elif isinstance(value(*cell), float):
            grid.put(rows, *cell, grid.as_shown(value(*cell)))
    for cell, shown in facts.errors.items():
        grid.put(rows, *cell, BrokenCell.error(shown[:40]))
    grid.fill_merged(rows, sheet.merged_cell_ranges or [])
    return rows

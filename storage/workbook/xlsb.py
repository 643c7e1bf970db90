"""Excel's binary .xlsb. The library gives an error as a blank, so the records are read too."""

import os
import posixpath
import struct
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from zipfile import ZipFile

from python_calamine import SheetTypeEnum

from domain.data import limits
from storage.cells.raw_sheet import BrokenCell, RawSheet
from storage.workbook import grid
from storage.workbook.audit import Parts, SheetAudit
from storage.workbook.xlsx import open_book, values_of

# The numbers of records, and the codes of errors, in [MS-XLSB].
_ROW, _SHEET, _MERGED, _FORMAT, _STYLE, _CELL_STYLES = 0, 156, 176, 44, 47, 617
_VALUES, _ERRORS = range(2, 12), (3, 11)
_SHOWN = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def xlsb_sheets(archive: ZipFile, content: bytes) -> list[RawSheet]:
    parts = Parts(archive)
    main = parts.named("workbook.bin")
    targets, homes = parts.links(main), {}
    for kind, body in _records(archive.read(main)):
        if kind == _SHEET:
            link, end = _text(body, 8)
            homes[_text(body, end)[0]] = targets[link]
    styles = parts.find(posixpath.join(posixpath.dirname(main), "styles.bin"))
    codes = _format_codes(archive.read(styles)) if styles else []
    sheets, room = [], 2 * limits.CELLS
    with _without_panic_reports(), open_book(archive, content, {}) as book:
        for name in (s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet):
            facts, merged = _scan(archive.read(homes[name]), codes)
            if facts.height * facts.width > min(limits.CELLS, room):
                sheets.append(grid.too_large(name, facts.height, facts.width))
                continue
            room -= facts.height * facts.width
            rows = [
                [grid.as_shown(raw) if isinstance(raw, float) else raw for raw in row]
                for row in values_of(book.get_sheet_by_name(name))
            ]
            for (row, column), digits in facts.padded.items():
                rows[row][column] = grid.zero_padded(rows[row][column], digits)
            for cell, shown in facts.errors.items():
                grid.put(rows, *cell, BrokenCell.error(shown))
            grid.fill_merged(rows, merged)
            sheets.append(RawSheet(name, rows, signs=facts.signs))
    return sheets


@contextmanager
def _without_panic_reports() -> Iterator[None]:
    """On a damaged file the library prints its own backtrace, before it raises."""
    with ExitStack() as undo:
        with suppress(OSError):  # a window may have no standard error
            undo.callback(os.close, kept := os.dup(2))
            undo.callback(os.dup2, kept, 2)
            os.dup2(undo.enter_context(Path(os.devnull).open("w")).fileno(), 2)
        yield


def _scan(
    content: bytes, codes: list[str]
) -> tuple[SheetAudit, list[tuple[grid.Position, grid.Position]]]:
    facts, merged, row = SheetAudit(), [], 0
    shown = {at: (grid.sign_shown(code), grid.digits_shown(code)) for at, code in enumerate(codes)}
    for kind, body in _records(content):
        if kind == _ROW:
            [row] = struct.unpack_from("<I", body)
        elif kind == _MERGED:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            merged.append(((top, left), (bottom, right)))
        elif kind in _VALUES:
            column, style = struct.unpack_from("<2I", body)
            facts.height, facts.width = max(facts.height, row + 1), max(facts.width, column + 1)
            if kind in _ERRORS:
                facts.errors[row, column] = _SHOWN.get(body[8], "#N/A")
            else:
                facts.note_format(row, column, *shown.get(style & 0xFFFFFF, ("", 0)))
    return facts, merged


def _format_codes(content: bytes) -> list[str]:
    formats = {9: "0%", 10: "0.00%"}
    codes: list[str] = []
    for kind, body in _records(content):
        if kind == _FORMAT:
            formats[struct.unpack_from("<H", body)[0]] = _text(body, 2)[0]
        elif kind == _CELL_STYLES:
            codes.clear()  # those before it are the named styles'
        elif kind == _STYLE:
            codes.append(formats.get(struct.unpack_from("<H", body, 2)[0], ""))
    return codes


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0

    def number() -> int:
        nonlocal at
        value = 0
        for shift in range(0, 28, 7):
            value, at = value | (content[at] & 0x7F) << shift, at + 1
            if content[at - 1] < 0x80:
                break
        return value

    while at < len(content):
        kind, size = number(), number()
        yield kind, content[at : at + size]
        at += size


def _text(body: bytes, start: int) -> tuple[str, int]:
    end = start + 4 + 2 * max(struct.unpack_from("<i", body, start)[0], 0)
    return body[start + 4 : end].decode("utf-16-le"), end

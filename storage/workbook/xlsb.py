"""Reads Excel's binary .xlsb. Calamine gives an error as a blank, so we scan the records too."""

import os
import posixpath
import struct
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from zipfile import ZipFile

from domain.data import limits
from storage.cells.raw_sheet import RawSheet
from storage.workbook import grid
from storage.workbook.details import Parts, SheetDetails
from storage.workbook.xlsx import open_book, values_of, worksheet_names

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
        for name in worksheet_names(book):
            details, merged = _scan(archive.read(homes[name]), codes)
            if details.height * details.width > min(limits.CELLS, room):
                sheets.append(grid.too_large(name, details.height, details.width))
                continue
            room -= details.height * details.width
            rows = [
                [grid.as_shown(raw) if isinstance(raw, float) else raw for raw in row]
                for row in values_of(book.get_sheet_by_name(name, load_merged_cells=False))
            ]
            sheets.append(details.completed(name, rows, merged))
    return sheets


@contextmanager
def _without_panic_reports() -> Iterator[None]:
    """Silence standard error, where calamine prints a backtrace for a damaged file."""
    with ExitStack() as undo:
        with suppress(OSError):  # a window may have no standard error
            undo.callback(os.close, kept := os.dup(2))
            undo.callback(os.dup2, kept, 2)
            os.dup2(undo.enter_context(Path(os.devnull).open("w")).fileno(), 2)
        yield


def _scan(content: bytes, codes: list[str]) -> tuple[SheetDetails, list[grid.Range]]:
    details, merged, row = SheetDetails(), [], 0
    shown = {at: (grid.sign_shown(code), grid.digits_shown(code)) for at, code in enumerate(codes)}
    for kind, body in _records(content):
        if kind == _ROW:
            [row] = struct.unpack_from("<I", body)
        elif kind == _MERGED:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            merged.append(((top, left), (bottom, right)))
        elif kind in _VALUES:
            column, style = struct.unpack_from("<2I", body)
            details.height, details.width = (
                max(details.height, row + 1),
                max(details.width, column + 1),
            )
            if kind in _ERRORS:
                details.errors[row, column] = _SHOWN.get(body[8], "#N/A")
            else:
                details.note_format(row, column, *shown.get(style & 0xFFFFFF, ("", 0)))
    return details, merged


def _format_codes(content: bytes) -> list[str]:
    formats = {9: "0%", 10: "0.00%"}
    codes: list[str] = []
    for kind, body in _records(content):
        if kind == _FORMAT:
            formats[struct.unpack_from("<H", body)[0]] = _text(body, 2)[0]
        elif kind == _CELL_STYLES:
            codes.clear()  # the earlier ones belong to named styles, not to cells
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

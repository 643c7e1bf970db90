"""Finds the formulas of an .xls that were never calculated, which xlrd gives as blank or as 0."""

import io
import struct
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from xlrd.compdoc import CompDoc

from storage.workbook.grid import Position

_SHEET, _FORMULA = 0x85, 0x06  # the kinds of record
_CALCULATE_ON_LOAD = 0x03
_EMPTY_TEXT = b"\x17\x00"  # the token of ""
_SHARED = b"\x01"  # a formula that was filled down has its tokens elsewhere


class _Formula(NamedTuple):
    offset: int
    cell: Position
    result: bytes
    flags: int
    tokens: bytes

    @property
    def is_blank(self) -> bool:
        return self.result[0] == 3 and self.result[6:] == b"\xff\xff"

    @property
    def may_be_blank(self) -> bool:
        return _EMPTY_TEXT in self.tokens or self.tokens.startswith(_SHARED)

    @property
    def is_placeholder(self) -> bool:
        return not any(self.result) and bool(self.flags & _CALCULATE_ON_LOAD)


def unsaved_formulas(content: bytes) -> dict[int, list[Position]]:
    """Their cells, by worksheet. A writer that does not calculate gives them all one value."""
    sheets, formulas = [], []
    for offset, kind, data in _records(content):
        if kind == _SHEET:
            sheets.append((int.from_bytes(data[:4], "little"), data[5] == 0))
        elif kind == _FORMULA:
            row, column, result, flags = struct.unpack_from("<HH2x8sH", data)
            formulas.append(_Formula(offset, (row, column), result, flags, data[22:]))
    are_blank = all(f.is_blank for f in formulas) and not all(f.may_be_blank for f in formulas)
    if not (are_blank or all(each.is_placeholder for each in formulas)):
        return {}
    worksheets = [start for start, is_worksheet in sheets if is_worksheet]
    starts, cells = sorted(start for start, _ in sheets), defaultdict(list)
    for formula in formulas:
        if (start := starts[bisect(starts, formula.offset) - 1]) in worksheets:
            cells[worksheets.index(start)].append(formula.cell)
    return cells


def _records(content: bytes) -> Iterator[tuple[int, int, bytes]]:
    document = CompDoc(content, logfile=io.StringIO())
    stream = document.get_named_stream("Workbook") or document.get_named_stream("Book")
    offset = 0
    while offset + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, offset)
        yield offset, kind, stream[offset + 4 : offset + 4 + size]
        offset += 4 + size

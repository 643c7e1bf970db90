"""Reads just the values of an .xlsx that is too long for its details to be worth their time.

An error is then a blank, and a code that is shown as 007 is 7.
"""

import io
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook

from domain.data import limits
from domain.data.problems import InputError
from storage.cells.raw_sheet import Raw
from storage.workbook.details import position_of
from storage.workbook.grid import raw_of
from storage.workbook.reader import refusing
from storage.workbook.xlsx import worksheet_names

LongSheet = tuple[str, int, Callable[[], Iterator[Sequence[Raw]]]]  # its name, height and rows
LONG = 5_000_000  # bytes of XML, or about 10,000 shipment lines
_AS_THEY_ARE = (str, float)
_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="[A-Z]+[0-9]+:([A-Z]+[0-9]+)"')


def long_sheets(name: str, content: bytes) -> list[LongSheet] | None:
    """None if the workbook is short, is of another kind, or does not state its size."""
    if not content.startswith(b"PK"):
        return None
    with refusing(f"{name} is not a workbook, or is damaged. Save it again as .xlsx or CSV."):
        archive, cells = ZipFile(io.BytesIO(content)), 0
        parts = [p for p in archive.infolist() if re.search(r"worksheets/[^/]+\.xml$", p.filename)]
        if sum(part.file_size for part in parts) < LONG:
            return None
        for part in parts:
            with archive.open(part) as stream:
                reach = _DIMENSION.search(stream.read(4000))
            if not reach and part.file_size >= LONG:
                return None
            row, column = position_of(reach[1].decode()) if reach else (0, 0)
            cells += (row + 1) * (column + 1)
        unpacked = sum(part.file_size for part in archive.infolist())
        if cells > limits.CELLS or unpacked > 2 * limits.UNPACKED_BYTES:
            raise InputError(
                f"{name} has more than {limits.CELLS:,} cells, or unpacks to more than "
                f"{limits.megabytes(2 * limits.UNPACKED_BYTES)}. Save it as CSV."
            )
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            sheets = [
                book.get_sheet_by_name(n, load_merged_cells=False) for n in worksheet_names(book)
            ]
    return [(each.name, each.height, partial(_rows, each)) for each in sheets]


def _rows(sheet: CalamineSheet) -> Iterator[Sequence[Raw]]:
    for row in sheet.iter_rows():
        yield [cell if isinstance(cell, _AS_THEY_ARE) else raw_of(cell) for cell in row]

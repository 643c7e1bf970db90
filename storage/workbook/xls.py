"""Reads Excel's old .xls."""

import io
from contextlib import suppress
from typing import Any

import xlrd

from storage.cells.raw_sheet import BrokenCell, Raw, RawSheet
from storage.workbook import grid
from storage.workbook.details import SheetDetails
from storage.workbook.xls_formulas import unsaved_formulas


def xls_sheets(content: bytes) -> list[RawSheet]:
    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
    )
    formats = {key: each.format_str or "" for key, each in book.format_map.items()}
    codes = [formats.get(style.format_key, "") for style in book.xf_list]
    shown = [(grid.sign_shown(code), grid.digits_shown(code)) for code in codes]
    unsaved = unsaved_formulas(content)
    return [
        _sheet(sheet, shown, book.datemode, unsaved.get(at, []))
        for at, sheet in enumerate(book.sheets())
    ]


def _sheet(
    sheet: Any, shown: list[tuple[str, int]], datemode: Any, unsaved: list[grid.Position]
) -> RawSheet:
    rows: grid.Rows = []
    details = SheetDetails(formulas=dict.fromkeys(unsaved))
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                raw = _raw(kind, sheet.cell_value(row, column), datemode)
                if isinstance(raw, float):
                    details.note_format(row, column, *shown[sheet.cell_xf_index(row, column)])
                grid.put(rows, row, column, raw)
    merged = (((top, left), (low - 1, right - 1)) for top, low, left, right in sheet.merged_cells)
    return details.completed(sheet.name, rows, merged)


def _raw(kind: int, value: Any, datemode: Any) -> Raw:
    if kind == xlrd.XL_CELL_ERROR:
        return BrokenCell.error(xlrd.error_text_from_code.get(value, "#N/A"))
    if kind == xlrd.XL_CELL_DATE:
        with suppress(OverflowError, ValueError):
            return xlrd.xldate_as_datetime(value, datemode)
    if kind == xlrd.XL_CELL_BOOLEAN:
        return grid.raw_of(bool(value))
    return value if isinstance(value, str) else grid.as_shown(value)

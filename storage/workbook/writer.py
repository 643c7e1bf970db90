"""Writes a chain as a workbook, which also serves as a template to fill in."""

import io
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from math import isfinite
from typing import Any

from xlsxwriter import Workbook

from domain.data import limits
from domain.data.chain import Cell, Chain, Row
from domain.data.folding import exported_columns, exported_tables
from domain.data.problems import InputError, Place, Problem
from domain.data.tables import SITES, TABLES, Column, Kind, Table
from storage.cells.parsing import cell_text, column_at
from storage.cells.raw_sheet import column_letters
from storage.workbook.guide import GUIDE_SHEET, SITES_COLUMN, header_note, write_guide, write_text

_LAST_ROW = 1_048_575
_LONGEST_TEXT = 32_767
_HEADER = {"bold": True, "bottom": 1, "valign": "vcenter", "bg_color": "#DCE6F2"}
_KEY_HEADER = _HEADER | {"bg_color": "#1F3A5F", "font_color": "#FFFFFF"}
_OVER_NUMBERS = {"align": "right", "indent": 2}  # leaves room for the filter button
_STYLES: dict[str, dict[str, Any]] = {
    "key header": _KEY_HEADER,
    "key header over numbers": _KEY_HEADER | _OVER_NUMBERS,
    "header": _HEADER,
    "header over numbers": _HEADER | _OVER_NUMBERS,
    "text": {"num_format": "@"},  # so that Excel leaves 007 and MAR1 as they are typed
    "whole": {"num_format": "#,##0"},
    "setting": {"align": "left"},
    "whole setting": {"align": "left", "num_format": "#,##0"},
}


class _Exact(float):
    """XlsxWriter writes 16 digits, but some numbers need 17 to be read back exactly."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).removesuffix(".0")


def workbook_bytes(chain: Chain) -> bytes:
    buffer = io.BytesIO()
    book = Workbook(buffer, {"in_memory": True})
    book.set_properties({"title": chain.name if chain.name.isprintable() else ""})
    styles = {name: book.add_format(style) for name, style in _STYLES.items()}
    write_guide(book, book.add_worksheet(GUIDE_SHEET), chain)
    for table in exported_tables(chain):
        if len(chain.rows(table.name)) > limits.ROWS:
            raise InputError([limits.too_many_rows(table.name)])
        sheet = book.add_worksheet(table.name)
        shown = replace(table, columns=tuple(exported_columns(chain, table)))
        is_shown = [column in shown.columns for column in table.columns]
        rows = [tuple(compress(row, is_shown)) for row in chain.rows(table.name)]
        _lay_out(sheet, shown, rows, chain, styles)
        _write_rows(sheet, shown, rows, styles)
    book.close()
    return buffer.getvalue()


def _lay_out(
    sheet: Any, table: Table, rows: Sequence[Row], chain: Chain, styles: dict[str, Any]
) -> None:
    for at, column in enumerate(table.columns):
        style = "key header" if column.key else "header"
        if column.numeric:
            style += " over numbers"
        sheet.write_string(0, at, column.name, styles[style])
        note = header_note(column, chain)
        height = 30 + 17 * sum(len(line) // 42 + 1 for line in note.splitlines())
        sheet.write_comment(0, at, note, {"width": 300, "height": height, "font_size": 9})
        longest = max((len(_shown(row[at])) for row in rows[:1000]), default=0)
        width = min(max(longest + 2, len(column.name) + 5, 12), 45)
        is_text = column.kind in (Kind.NAME, Kind.TEXT) and not table.holds_settings
        sheet.set_column(at, at, width, styles["text"] if is_text else None)
        has_list = all(TABLES[owner] in exported_tables(chain) for owner in column.refers_to)
        if has_list and (rule := _validation(column)):
            sheet.data_validation(1, at, _LAST_ROW, at, rule)
    sheet.set_row(0, 21)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    last = column_letters(len(table.columns) - 1)
    sheet.ignore_errors({"number_stored_as_text": f"A1:{last}{_LAST_ROW + 1}"})
    if chain.requires(table.name):
        sheet.set_tab_color("#1F3A5F")
    if table.holds_settings:
        for number, row in enumerate(rows, 1):
            if rule := _validation(column_at(table.name, row, 1)):
                sheet.data_validation(number, 1, number, 1, rule)
    elif not table.is_timeline:  # sorting the periods would change the horizon
        sheet.autofilter(0, 0, len(rows), len(table.columns) - 1)


def _write_rows(sheet: Any, table: Table, rows: Sequence[Row], styles: dict[str, Any]) -> None:
    whole, other = styles["whole"], None
    if table.holds_settings:
        whole, other = styles["whole setting"], styles["setting"]
    for index, row in enumerate(rows):
        for at, cell in enumerate(row):
            if cell is None:
                continue
            if isinstance(cell, str) or not isfinite(cell):
                if len(text := cell_text(cell)) > _LONGEST_TEXT:
                    place = Place(table.name, index, table.column_names[at])
                    message = f"A workbook's cell holds at most {_LONGEST_TEXT:,} characters."
                    raise InputError([Problem(place, message, "Shorten it.")])
                write_text(sheet, index + 1, at, text, styles["text"])
            else:
                style = whole if _is_large_whole(cell) else other
                sheet.write_number(index + 1, at, _Exact(cell), style)


def _is_large_whole(number: float) -> bool:
    return 1000 <= abs(number) < 1e15 and number % 1 == 0


def _shown(cell: Cell) -> str:
    if isinstance(cell, int | float):
        return f"{cell:,.0f}" if _is_large_whole(cell) else f"{cell:.10g}"
    return cell or ""


def _validation(column: Column) -> dict[str, Any] | None:
    if column.choices:
        return {"validate": "list", "source": list(column.choices)}
    if len(column.refers_to) == 1:
        names = f"{column.refers_to[0]}!$A"
        return {
            "validate": "list",
            "source": f"=OFFSET({names}$2,0,0,MAX(1,COUNTA({names}:$A)-1),1)",
            "error_type": "warning",
            "error_message": f"This name is not on the sheet {column.refers_to[0]} yet.",
        }
    if column.refers_to == SITES:
        letters = column_letters(SITES_COLUMN)
        guide = f"'{GUIDE_SHEET}'!${letters}"
        return {
            "validate": "list",
            "source": f"=OFFSET({guide}$1,0,0,MAX(1,COUNTA({guide}:${letters})),1)",
            "show_error": False,  # the list lacks sites that are added after the export
        }
    if column.numeric and column.minimum is not None and not column.words:
        least, most = column.minimum, column.maximum
        bounds = f"{least:g} or more" if most is None else f"{least:g} to {most:g}"
        return {
            "validate": "integer" if column.kind is Kind.INTEGER else "decimal",
            "criteria": "between",
            "minimum": least,
            "maximum": 1e15 if most is None else most,
            "error_message": f"Type a {column.kind.value}: {bounds}.",
        }
    return None

"""Writing tables into a workbook. Text stays text: a name is never a formula, number or link."""

import re
from collections.abc import Sequence
from itertools import islice
from math import inf, isfinite
from typing import Any

from domain.wording import UNLIMITED
from reporting.tables.table import ResultTable, Row
from storage.api import write_text

MOST_ROWS = 1_048_575  # under the header of one sheet
_MOST_LETTERS = 32_000  # in a cell
_WIDEST = 70  # letters in a column; longer text wraps
_STYLES = {"text": "text", "figure": "text", "share": "share", "whole": "whole"}  # else "amount"
Value = str | float | int | None


class WorkbookWriter:
    def __init__(self, book: Any) -> None:
        self._book = book
        top = {"valign": "top"}
        right = {**top, "align": "right", "indent": 2}  # clear of a filter's button
        header = {"bold": True, "font_color": "#ffffff", "bg_color": "#0072b2"}
        styles = {
            "text": top,
            "prose": {**top, "text_wrap": True},
            "amount": {**right, "num_format": "#,##0.00"},
            "share": {**right, "num_format": "0.00%"},
            "whole": {**right, "num_format": "#,##0"},
            "title": {"bold": True, "font_size": 16},
            "strong": {**top, "bold": True},
            "header": header,
            "number header": {**header, **right},
            "summary amount": {**top, "num_format": "#,##0.00", "align": "left"},
            "summary share": {**top, "num_format": "0.00%", "align": "left"},
        }
        self._styles = {name: book.add_format(style) for name, style in styles.items()}

    def add_sheet(self, title: str) -> Any:
        """The title is cut to a name that Excel allows, and numbered if that name is taken."""
        stem = re.sub(r"[\[\]:*?/\\]", " ", title)[:27].strip(" '") or "Table"
        taken = {sheet.name.lower() for sheet in self._book.worksheets()}
        names = (stem, *(f"{stem} {number}" for number in range(2, len(taken) + 2)))
        sheet = self._book.add_worksheet(next(n for n in names if n.lower() not in taken))
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def put(self, sheet: Any, row: int, column: int, value: Value, style: str = "text") -> None:
        look, value = self._styles[style], UNLIMITED if value == inf else value
        if isinstance(value, str):
            write_text(sheet, row, column, value[:_MOST_LETTERS], look)
        elif value is not None and isfinite(value):
            sheet.write_number(row, column, value, look)

    def add_table(self, title: str, table: ResultTable) -> None:
        """A sheet with filters, or several if the table is too long. An empty table gets none."""
        rows = iter(table.rows)
        for start in range(0, len(table.rows), MOST_ROWS):
            sheet, size = self.add_sheet(title), min(MOST_ROWS, len(table.rows) - start)
            sample = table.rows[start : start + size : 1 + size // 500]
            styles = [_STYLES.get(column.kind, "amount") for column in table.columns]
            for column, header in enumerate(table.titles):
                is_text, width = styles[column] == "text", _width(header, sample, column)
                self.put(sheet, 0, column, header, "header" if is_text else "number header")
                sheet.set_column(column, column, min(width, _WIDEST))
                if is_text and width > _WIDEST:
                    styles[column] = "prose"
            for row, values in enumerate(islice(rows, size), start=1):
                for column, value in enumerate(values):
                    self.put(sheet, row, column, value, styles[column])
            sheet.freeze_panes(1, 0)
            sheet.repeat_rows(0)
            sheet.set_header("&L&A&R&P")  # in print: the sheet's name, and the page
            sheet.autofilter(0, 0, size, len(styles) - 1)


def _width(header: str, rows: Sequence[Row], column: int) -> int:
    values = (row[column] for row in rows)
    texts = (f"{value:,.2f}" if isinstance(value, float) else str(value or "") for value in values)
    return max([len(header) + 6, *(len(text) + 5 for text in texts)])

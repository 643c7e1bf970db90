"""Writing tables into a workbook. Text stays text: a name is never a formula, number or link."""

from collections.abc import Sequence
from math import inf
from typing import Any, NamedTuple

from domain.wording import UNLIMITED
from storage.api import write_text

MOST_ROWS = 1_048_575  # under the header of one sheet
_MOST_LETTERS = 32_000  # in a cell
Value = str | float | int | None


class Heading(NamedTuple):
    title: str
    style: str = "text"  # or "amount", "share", "whole"


class Sheets:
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

    def add(self, name: str) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def put(self, sheet: Any, row: int, column: int, value: Value, style: str = "text") -> None:
        look, value = self._styles[style], UNLIMITED if value == inf else value
        if isinstance(value, str):
            write_text(sheet, row, column, value[:_MOST_LETTERS], look)
        elif value is not None:
            sheet.write_number(row, column, value, look)

    def table(
        self, name: str, headings: Sequence[Heading], rows: Sequence[Sequence[Value]]
    ) -> None:
        """A sheet that filters, continued on others if it is too long. No rows, no sheet."""
        for part, start in enumerate(range(0, len(rows), MOST_ROWS), start=1):
            sheet, some = (
                self.add(name if part == 1 else f"{name} {part}"),
                rows[start : start + MOST_ROWS],
            )
            for column, (title, style) in enumerate(headings):
                is_text = style in ("text", "prose")
                self.put(sheet, 0, column, title, "header" if is_text else "number header")
                sheet.set_column(column, column, _width(title, some, column))
            for row, values in enumerate(some, start=1):
                for column, value in enumerate(values):
                    self.put(sheet, row, column, value, headings[column].style)
            sheet.freeze_panes(1, 0)
            sheet.repeat_rows(0)
            sheet.set_header("&L&A&R&P")  # in print: the sheet's name, and the page
            sheet.autofilter(0, 0, len(some), len(headings) - 1)


def _width(title: str, rows: Sequence[Sequence[Value]], column: int) -> float:
    values = (row[column] for row in rows[:: 1 + len(rows) // 500] if column < len(row))
    texts = (f"{value:,.2f}" if isinstance(value, float) else str(value or "") for value in values)
    return min(max([len(title) + 6, *(len(text) + 5 for text in texts)]), 70)

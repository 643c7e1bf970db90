"""Reads OpenDocument's .ods. Calamine is not used, because it would read an error as a blank."""

from datetime import datetime
from zipfile import ZipFile

from domain.data import limits
from storage.cells.raw_sheet import BrokenCell, Raw, RawSheet, is_blank
from storage.workbook import grid

_CELLS = ("table:table-cell", "table:covered-table-cell")
_NUMBERS = ("float", "percentage", "currency")
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}


def ods_sheets(archive: ZipFile, _: bytes) -> list[RawSheet]:
    reader = _Reader()
    grid.parse_xml(archive, "content.xml", reader.start, reader.text, reader.end)
    if not reader.sheets:
        raise ValueError("a document of another kind")
    return reader.sheets


class _Reader:
    def __init__(self) -> None:
        self.sheets: list[RawSheet] = []
        self._room = 2 * limits.CELLS
        self._cell: grid.Attributes = {}
        self._paragraphs: list[str] = []
        self._is_in_paragraph = self._is_in_comment = False
        self._begin("")

    def _begin(self, name: str) -> None:
        self._name, self._row, self._column, self._repeats = name, 0, 0, 1
        self._rows: grid.Rows = []
        self._signs: dict[int, dict[str, int]] = {}
        self._merged: list[grid.Range] = []
        self._refusal: RawSheet | None = None

    def start(self, tag: str, attributes: grid.Attributes) -> None:
        if tag == "table:table":
            self._begin(attributes["table:name"])
        elif tag == "table:table-row":
            self._column, self._repeats = 0, _count(attributes, "table:number-rows-repeated")
        elif tag in _CELLS:
            self._cell, self._paragraphs = attributes, []
        elif tag == "office:annotation":
            self._is_in_comment = True
        elif tag == "text:p" and not self._is_in_comment:
            self._is_in_paragraph = True
            self._paragraphs.append("")
        elif tag in _SPACES:
            self.text(_SPACES[tag] * min(_count(attributes, "text:c"), 1000))

    def text(self, text: str) -> None:
        if self._is_in_paragraph and self._paragraphs:
            self._paragraphs[-1] += text

    def end(self, tag: str) -> None:
        if tag == "text:p":
            self._is_in_paragraph = False
        elif tag == "office:annotation":
            self._is_in_comment = False
        elif tag in _CELLS:
            width = _count(self._cell, "table:number-columns-repeated")
            if not self._refusal and not is_blank(raw := self._raw()):
                self._put(raw, width)
            self._column += width
        elif tag == "table:table-row":
            self._row += self._repeats
        elif tag == "table:table":
            grid.fill_merged(self._rows, self._merged)
            self.sheets.append(self._refusal or RawSheet(self._name, self._rows, signs=self._signs))

    def _put(self, raw: Raw, width: int) -> None:
        top, left, cell = self._row, self._column, self._cell
        bottom, right = top + self._repeats, left + width
        self._room -= self._repeats * (right - len(self._rows[top]) if self._rows[top:] else right)
        if self._room < 0 or bottom > 2 * limits.ROWS:
            self._refusal = grid.too_large(self._name, bottom, right)
            return
        for row in range(top, bottom):
            grid.put(self._rows, row, right - 1, raw)
            self._rows[row][left:] = [raw] * width
        is_share = cell.get("office:value-type") == "percentage"
        if sign := "%" if is_share else cell.get("office:currency"):
            for column in range(left, right):
                self._signs.setdefault(column, {})[sign] = top
        down, across = (_count(cell, f"table:number-{way}-spanned") for way in ("rows", "columns"))
        if down * across > 1:
            self._merged.append(((top, left), (top + down - 1, left + across - 1)))

    def _raw(self) -> Raw:
        cell, shown = self._cell, "\n".join(self._paragraphs)
        kind = cell.get("office:value-type")
        if cell.get("calcext:value-type") == "error" or (
            "table:formula" in cell and shown.startswith(("#", "Err:")) and kind != "string"
        ):
            return BrokenCell.error(shown[:40])
        if kind in _NUMBERS:
            value = grid.as_shown(float(cell["office:value"]))
            return shown if shown.isdecimal() and shown[0] == "0" and int(shown) == value else value
        if kind == "date":
            return datetime.fromisoformat(cell["office:date-value"]).replace(tzinfo=None)
        if kind == "boolean":
            return grid.raw_of(cell["office:boolean-value"] == "true")
        if "table:formula" in cell and kind is None and not self._paragraphs:
            return grid.NO_VALUE
        return cell.get("office:string-value") or shown


def _count(attributes: grid.Attributes, name: str) -> int:
    return max(int(attributes.get(name, 1)), 1)

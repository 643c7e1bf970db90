"""Reads the details of a workbook that calamine, the library that reads its values, leaves out.

Calamine gives an error or a formula without a value as a blank, which here would mean no limit. It
does not know that 7 is shown as 007 or 700%. And it allocates every cell up to the farthest one.
"""

import posixpath
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from zipfile import ZipFile

from storage.cells.raw_sheet import BrokenCell, MarkedRange, Raw, RawSheet, cell_at
from storage.workbook import grid
from storage.workbook.grid import Attributes, Position, digits_shown, parse_xml, sign_shown

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}


@dataclass
class SheetDetails:
    part: str = ""
    height: int = 0
    width: int = 0
    rows: set[int] = field(default_factory=set)  # the rows that hold something
    errors: dict[Position, str] = field(default_factory=dict)
    formulas: dict[Position, str | None] = field(default_factory=dict)  # None: no saved value
    padded: dict[Position, int] = field(default_factory=dict)  # the digits that a format shows
    signs: dict[int, dict[str, int]] = field(default_factory=dict)  # as in RawSheet
    marked: list[MarkedRange] = field(default_factory=list)

    def note_format(self, row: int, column: int, sign: str, digits: int) -> None:
        if digits:
            self.padded[row, column] = digits
        if sign:
            self.signs.setdefault(column, {})[sign] = row

    def completed(self, name: str, rows: grid.Rows, merged: Iterable[grid.Range]) -> RawSheet:
        """The sheet of these values, with its details and its merged cells filled in."""

        def value(row: int, column: int) -> Raw:
            return cell_at(rows[row], column) if row < len(rows) else ""

        for cell, digits in self.padded.items():
            grid.put(rows, *cell, grid.zero_padded(value(*cell), digits))
        for cell, saved in self.formulas.items():
            if saved is None:
                grid.put(rows, *cell, grid.NO_VALUE)
            elif isinstance(number := value(*cell), float):
                grid.put(rows, *cell, grid.as_shown(number))
        for cell, shown in self.errors.items():
            grid.put(rows, *cell, BrokenCell.error(shown[:40]))
        grid.fill_merged(rows, merged)
        return RawSheet(name, rows, signs=self.signs, marked=self.marked)


class Parts:
    """Finds the files inside a workbook, whatever the case and the slashes of their names."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._names = {name.replace("\\", "/").lower(): name for name in archive.namelist()}

    def named(self, base_name: str) -> str:
        return next(v for k, v in self._names.items() if posixpath.basename(k) == base_name)

    def find(self, path: str) -> str:
        return self._names.get(posixpath.normpath(path.replace("\\", "/")).lstrip("/").lower(), "")

    def elements(self, path: str) -> list[tuple[str, Attributes]]:
        found: list[tuple[str, Attributes]] = []
        if part := self.find(path):
            parse_xml(self._archive, part, lambda tag, each: found.append((_local(tag), each)))
        return found

    def links(self, part: str) -> dict[str, str]:
        folder, name = posixpath.split(part.replace("\\", "/"))
        return {
            each["Id"]: self.find(posixpath.join("/", folder, each["Target"]))
            for tag, each in self.elements(posixpath.join(folder, f"_rels/{name}.rels"))
            if tag == "Relationship"
        }


def read_details(archive: ZipFile) -> dict[str, SheetDetails]:
    parts = Parts(archive)
    book = parts.named("workbook.xml")
    targets = parts.links(book)
    styles = posixpath.join(posixpath.dirname(book.replace("\\", "/")), "styles.xml")
    formats = _formats(parts.elements(styles))
    sheets, recalculates = {}, False
    for tag, attributes in parts.elements(book):
        if tag == "sheet":
            link = next((value for name, value in attributes.items() if _local(name) == "id"), "")
            if not link:  # what is left of a macro module has a name, and no cells
                continue
            scanner = _Scanner(formats)
            scanner.found.part = part = targets[link]
            parse_xml(archive, part, scanner.start, scanner.text)
            scanner.found.marked = _marked(parts, part)
            if attributes["name"] in sheets:
                raise ValueError("two sheets have one name")
            sheets[attributes["name"]] = scanner.found
        elif tag == "calcPr":
            recalculates = attributes.get("fullCalcOnLoad") in ("1", "true")
    values = {value for sheet in sheets.values() for value in sheet.formulas.values()}
    if recalculates and values == {"0"}:  # its writer left 0 in each, for Excel to calculate
        for sheet in sheets.values():
            sheet.formulas = dict.fromkeys(sheet.formulas)
    return sheets


def position_of(reference: str) -> Position:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column(letters)


def _marked(parts: Parts, sheet: str) -> list[MarkedRange]:
    found = []
    for part in parts.links(sheet).values():
        for tag, table in parts.elements(part)[:1] if "table" in part.lower() else ():
            if tag == "table" and ":" in table.get("ref", ""):
                (top, _), (bottom, _) = map(position_of, table["ref"].replace("$", "").split(":"))
                found.append(MarkedRange(top, bottom, int(table.get("totalsRowCount", 0))))
    return found


def _formats(styles: list[tuple[str, Attributes]]) -> dict[str, tuple[str, int]]:
    """The styles whose number format shows a sign or leading zeros."""
    codes = _BUILT_IN_FORMATS | {
        each.get("numFmtId", ""): each.get("formatCode", "")
        for tag, each in styles
        if tag == "numFmt"
    }
    shown = {key: (sign_shown(code), digits_shown(code)) for key, code in codes.items()}
    tags = [tag for tag, _ in styles]
    in_cells = styles[tags.index("cellXfs") :] if "cellXfs" in tags else []
    used = [shown.get(each.get("numFmtId", "")) for tag, each in in_cells if tag == "xf"]
    return {str(style): each for style, each in enumerate(used) if each and any(each)}


class _Scanner:
    def __init__(self, formats: dict[str, tuple[str, int]]) -> None:
        self.found = SheetDetails()
        self._formats = formats
        self._row = self._column = -1
        self._cell: Attributes = {}
        self._wanted: dict | None = None  # where the text of the value goes

    def start(self, tag: str, attributes: Attributes) -> None:
        tag = _local(tag)
        self._wanted = None
        if tag == "c":
            self._cell = attributes
            if reference := attributes.get("r"):
                self._row, self._column = position_of(reference)
            else:
                self._column += 1
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif tag in ("v", "is", "f") and self._column >= 0:
            self._content(tag)
        elif tag == "extLst":  # extensions may have formulas that belong to no cell
            self._column = -1

    def text(self, text: str) -> None:
        if self._wanted is not None and text.strip():
            self._wanted[self._row, self._column] = text.strip()

    def _content(self, tag: str) -> None:
        found, position, kind = self.found, (self._row, self._column), self._cell.get("t")
        found.rows.add(self._row)
        if self._row >= found.height:
            found.height = self._row + 1
        if self._column >= found.width:
            found.width = self._column + 1
        if tag == "f":
            found.formulas[position] = None
        elif kind == "e":
            found.errors[position] = "#N/A"
            self._wanted = found.errors
        elif position in found.formulas:
            found.formulas[position] = "" if kind in ("str", "inlineStr") else None
            self._wanted = found.formulas
        if self._formats and kind in (None, "n") and (style := self._cell.get("s")):
            found.note_format(*position, *self._formats.get(style, ("", 0)))


@lru_cache(maxsize=256)
def _local(name: str) -> str:
    return name.rpartition(":")[2]


@lru_cache(maxsize=4096)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError("not a column")
    places = enumerate(reversed(letters.upper()))
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in places) - 1

"""What the library that reads a workbook's values does not tell.

It gives an error or a formula without a value as a blank, which here would mean no limit; it does
not know that 7 is shown as 007; and it fills the whole rectangle up to the farthest cell.
"""

import posixpath
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from xml.parsers import expat
from zipfile import ZipFile

Position = tuple[int, int]  # row and column, from 0
Attributes = dict[str, str]


@dataclass
class SheetAudit:
    height: int = 0
    width: int = 0
    errors: dict[Position, str] = field(default_factory=dict)
    formulas: dict[Position, str | None] = field(default_factory=dict)  # None: no saved value
    padded: dict[Position, int] = field(default_factory=dict)  # the digits that a format shows


@dataclass(frozen=True)
class Audit:
    sheets: dict[str, SheetAudit]
    is_uncalculated: bool  # written by a program that leaves 0 for Excel to work out


def audit(archive: ZipFile) -> Audit:
    parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}

    def elements(part: str) -> list[tuple[str, Attributes]]:
        found: list[tuple[str, Attributes]] = []
        if part.lower() in parts:
            _parse(archive, parts[part.lower()], lambda tag, a: found.append((_local(tag), a)))
        return found

    book = next(part for part in parts if posixpath.basename(part) == "workbook.xml")
    folder = posixpath.dirname(book)
    targets = {
        each["Id"]: posixpath.normpath(posixpath.join("/", folder, each["Target"])).lstrip("/")
        for tag, each in elements(posixpath.join(folder, "_rels/workbook.xml.rels"))
        if tag == "Relationship"
    }
    padding = _padding(elements(posixpath.join(folder, "styles.xml")))
    sheets, recalculates = {}, False
    for tag, attributes in elements(book):
        if tag == "sheet":
            link = next(value for name, value in attributes.items() if _local(name) == "id")
            scanner = _Scanner(padding)
            part = parts[targets[link].lower()]
            _parse(archive, part, scanner.start, scanner.text)
            if attributes["name"] in sheets:
                raise ValueError("two sheets have one name")
            sheets[attributes["name"]] = scanner.found
        elif tag == "calcPr":
            recalculates = attributes.get("fullCalcOnLoad") in ("1", "true")
    values = {value for sheet in sheets.values() for value in sheet.formulas.values()}
    return Audit(sheets, recalculates and values == {"0"})


def _padding(styles: list[tuple[str, Attributes]]) -> dict[str, int]:
    """The styles whose number format is like 000, each with its number of digits."""
    digits = {
        each.get("numFmtId"): len(each["formatCode"])
        for tag, each in styles
        if tag == "numFmt" and re.fullmatch("0{2,30}", each.get("formatCode", ""))
    }
    tags = [tag for tag, _ in styles]
    in_cells = styles[tags.index("cellXfs") :] if "cellXfs" in tags else []
    formats = [each.get("numFmtId") for tag, each in in_cells if tag == "xf"]
    return {str(style): digits[used] for style, used in enumerate(formats) if used in digits}


class _Scanner:
    def __init__(self, padding: dict[str, int]) -> None:
        self.found = SheetAudit()
        self._padding = padding
        self._row = self._column = -1
        self._cell: Attributes = {}
        self._wanted: dict | None = None  # where the text of the value goes

    def start(self, tag: str, attributes: Attributes) -> None:
        tag = _local(tag)
        self._wanted = None
        if tag == "c":
            self._cell = attributes
            if reference := attributes.get("r"):
                letters = reference.rstrip("0123456789")
                self._row, self._column = int(reference[len(letters) :]) - 1, _column(letters)
            else:
                self._column += 1
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif tag in ("v", "is", "f") and self._column >= 0:
            self._content(tag)
        elif tag == "extLst":  # has formulas that belong to no cell
            self._column = -1

    def text(self, text: str) -> None:
        if self._wanted is not None and text.strip():
            self._wanted[self._row, self._column] = text.strip()

    def _content(self, tag: str) -> None:
        found, position, kind = self.found, (self._row, self._column), self._cell.get("t")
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
        if self._padding and (digits := self._padding.get(self._cell.get("s", ""))):
            found.padded[position] = digits


def _parse(
    archive: ZipFile,
    part: str,
    start: Callable[[str, Attributes], None],
    text: Callable[[str], None] | None = None,
) -> None:
    def refuse(*_: object) -> None:
        raise ValueError("a workbook declares no entities")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler = start
    parser.CharacterDataHandler = text
    with archive.open(part) as stream:
        while chunk := stream.read(1 << 20):
            parser.Parse(chunk, False)
        parser.Parse(b"", True)


@lru_cache(maxsize=256)
def _local(name: str) -> str:
    return name.rpartition(":")[2]


@lru_cache(maxsize=4096)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError("not a column")
    places = enumerate(reversed(letters.upper()))
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in places) - 1

"""Converts blocks of cells to and from the tab-separated text of the clipboard."""

import re
from collections.abc import Iterable, Sequence
from functools import cache, partial
from operator import call
from typing import NamedTuple

from domain.data.chain import Cell, fold
from domain.data.tables import SETTINGS, Column
from storage.cells.numbers import NumberFormat, read_number
from storage.cells.parsing import clean_text, escaped_text, parse_cell, unescape

# A cell is quoted only if the quotes enclose all of it: 26" wheel and "A" grade are plain text.
_CELL = re.compile(r'(?:"((?:[^"]|"")*+)"|([^\t\r\n]*))(\t|\r\n|\r|\n|\Z)')


class Pasted(NamedTuple):
    rows: list[list[Cell]]
    ambiguous: str | None  # a number such as 1,234 whose format the block did not reveal


def to_text(
    rows: Iterable[Sequence[Cell]], number_format: NumberFormat = NumberFormat.POINT
) -> str:
    lines = ("\t".join(_quoted(escaped_text(cell, number_format)) for cell in row) for row in rows)
    return "".join(f"{line}\n" for line in lines)


def from_text(text: str) -> list[list[str]]:
    """The clipboard's cells, as a rectangle of texts."""
    text = text.removeprefix("\ufeff").rstrip("\0")
    rows = _split_quoted(text) if '"' in text or "'" in text else _split_plain(text)
    width = max(map(len, rows), default=0)
    return [row + [""] * (width - len(row)) for row in rows]


def _split_plain(text: str) -> list[list[str]]:
    lines = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\n").split("\n")
    return [line.split("\t") for line in lines] if text else []


def _split_quoted(text: str) -> list[list[str]]:
    rows: list[list[str]] = [[]]
    for cell in _CELL.finditer(text):
        quoted, plain, end = cell.groups()
        if cell.start() == len(text) and not rows[-1]:
            break
        rows[-1].append(unescape(plain if quoted is None else quoted.replace('""', '"')))
        if end != "\t":
            rows.append([])
    rows.pop()
    return rows


def parse_block(
    block: Sequence[Sequence[str]],
    columns: Sequence[Column],
    fallback: NumberFormat | None = NumberFormat.POINT,
) -> Pasted:
    """Parse `block` into `columns`, in the format that its numbers show, or else in `fallback`.

    Cells beyond the last column are dropped. With no fallback, ambiguous numbers stay text.
    """
    declared = [_declared(row, columns) for row in block]
    distinct = dict.fromkeys(
        row[at]
        for row, own in zip(block, declared, strict=True)
        for at, column in enumerate(own)
        if column.numeric and at < len(row)
    )
    readings = {text: read_number(clean_text(text)) for text in distinct}
    proved = {reading.proves for reading in readings.values()} - {None}
    ambiguous = None
    if len(proved) == 1:
        fallback = proved.pop()
    else:
        ambiguous = next((text for text, reading in readings.items() if reading.is_ambiguous), None)

    # Names repeat in nearly every row, so each distinct text is parsed only once.
    parsers = [cache(partial(parse_cell, column=c, number_format=fallback)) for c in columns]
    rows = [
        list(map(call, parsers, row))
        if own is columns
        else [parse_cell(text, column, fallback) for text, column in zip(row, own, strict=False)]
        for row, own in zip(block, declared, strict=True)
    ]
    return Pasted(rows, ambiguous)


def _declared(row: Sequence[str], columns: Sequence[Column]) -> Sequence[Column]:
    """The declarations of a row's cells. In the settings, the key decides the value's type."""
    if row and len(columns) > 1 and (columns[0].name, columns[1].name) == ("key", "value"):
        return columns[0], SETTINGS.get(fold(parse_cell(row[0], columns[0])), columns[1])
    return columns


def _quoted(text: str) -> str:
    if text.startswith('"') or any(sign in text for sign in "\t\r\n"):
        return '"' + text.replace('"', '""') + '"'
    return text

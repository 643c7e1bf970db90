"""Edits to a block of a sheet's cells: clear, fill, scale, copy and paste. No Qt."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import chain as chained
from itertools import count
from typing import NamedTuple

from domain.data import edits
from domain.data.chain import Cell, Row, fold
from domain.data.edits import Edited
from domain.data.tables import SETTINGS, Kind
from domain.text import wording
from gui.editor.layouts.sheets import SettingsSheet, Sheet
from storage.api import NumberFormat, clipboard, parse_cell


class Block(NamedTuple):
    """A rectangle of the selection: a sheet's rows, in the order shown, and its columns."""

    rows: Sequence[int]
    columns: Sequence[int]

    @property
    def size(self) -> int:
        return len(self.rows) * len(self.columns)


class Outcome(NamedTuple):
    edited: Edited
    news: str = ""
    extent: tuple[int, int] | None = None  # the rows and columns that a paste covered


def _rewrite(
    sheet: Sheet, blocks: Iterable[Block], new_value: Callable[[Block, int, int], Cell]
) -> Edited:
    changed: dict[int, Row] = {}
    for block in blocks:
        for index in block.rows:
            cells = list(changed.get(index) or sheet.row(index))
            for position in block.columns:
                cells[position] = new_value(block, index, position)
            if tuple(cells) != sheet.row(index):
                changed[index] = tuple(cells)
    return sheet.write(changed)


def clear(sheet: Sheet, blocks: Sequence[Block]) -> Outcome:
    return Outcome(_rewrite(sheet, blocks, lambda *_: None))


def fill_down(sheet: Sheet, blocks: Sequence[Block]) -> Outcome:
    return Outcome(_rewrite(sheet, blocks, lambda block, _, at: sheet.row(block.rows[0])[at]))


def scale(sheet: Sheet, blocks: Sequence[Block], percent: float) -> Outcome:
    """Keys, names and blanks are left alone, and counts stay whole."""

    def scaled(_: Block, index: int, position: int) -> Cell:
        column, value = sheet.declared(index, position), sheet.row(index)[position]
        return value if column.key else edits.scaled(value, percent, column.kind is Kind.INTEGER)

    edited = _rewrite(sheet, blocks, scaled)
    return Outcome(edited, "No number was changed." if edited.chain == sheet.chain else "")


def copy(sheet: Sheet, block: Block, number_format: NumberFormat, headers: bool = False) -> str:
    rows = (sheet.rows[index] for index in block.rows if index < len(sheet.rows))
    columns = [at for at in block.columns if not sheet.is_derived(at)] or block.columns
    titles = [[sheet.columns[position].name for position in columns]] if headers else []
    cells = ([row[position] for position in columns] for row in rows)
    return clipboard.to_text(chained(titles, cells), number_format)


def paste(
    sheet: Sheet,
    text: str,
    blocks: Sequence[Block],
    rows_below: Sequence[int],
    number_format: NumberFormat,
) -> Outcome:
    """Paste at the first block's corner, over `rows_below` and then into new rows.

    One cell fills the selection. A first line of headers sends each column to its namesake.
    """
    texts = clipboard.from_text(text)
    if not texts:
        return Outcome(Edited(sheet.chain), "There is nothing to paste.")
    if len(texts) == len(texts[0]) == 1:
        return _paste_one(sheet, texts[0][0], blocks, number_format)
    if isinstance(sheet, SettingsSheet):
        return _paste_settings(sheet, texts, rows_below, number_format)
    width = len(texts[0])
    named = header_positions(sheet, texts[0])
    strangers = [header for at, header in enumerate(texts[0]) if header and at not in named]
    if named:
        texts = [[line[at] for at in named] for line in texts[1:]]
    onward = range(blocks[0].columns[0], len(sheet.columns))
    positions = list(named.values() or [at for at in onward if not sheet.is_derived(at)][:width])
    pasted = clipboard.parse_block(texts, [sheet.columns[at] for at in positions], number_format)
    changed: dict[int, Row] = {}
    for index, values in zip(
        chained(rows_below, count(len(sheet.rows))), pasted.rows, strict=False
    ):
        cells = list(sheet.row(index))
        for position, value in zip(positions, values, strict=True):
            cells[position] = value
        changed[index] = tuple(cells)
    news = [f"Pasted {wording.count(len(changed), 'row')}."]
    if named and strangers:
        news.append(f"Left out {wording.listing(strangers, 4)}: there is no such column here.")
    elif not named and width > len(positions):
        news.append(f"Left out {wording.count(width - len(positions), 'column')} beyond the last.")
    if pasted.ambiguous:
        news.append(f"Read {pasted.ambiguous} in the format {number_format.example}.")
    extent = None if named else (len(changed), positions[-1] + 1 - onward[0])
    return Outcome(sheet.write(changed), " ".join(news), extent)


def header_positions(sheet: Sheet, line: Sequence[str]) -> dict[int, int]:
    """For a line of headers, the sheet's column for each that is known; for other lines, none."""
    known = {
        _plain(name): at
        for at, column in enumerate(sheet.columns)
        for name in (column.label or column.name, column.name)
        if not sheet.is_derived(at)
    }
    found = {at: known[_plain(text)] for at, text in enumerate(line) if _plain(text) in known}
    # A period's name alone proves nothing: it could as well be a quantity.
    declared = [at for at in found.values() if sheet.columns[at] in sheet.table.columns]
    is_header = declared and len(found) * 2 > sum(map(bool, line))
    return found if is_header and len(set(found.values())) == len(found) else {}


def _plain(header: str) -> str:
    return re.sub(r"[\s_]+|[(\[].*", "", fold(header))


def _paste_one(
    sheet: Sheet, text: str, blocks: Sequence[Block], number_format: NumberFormat
) -> Outcome:
    def value(_: Block, index: int, position: int) -> Cell:
        return parse_cell(text, sheet.declared(index, position), number_format)

    return Outcome(_rewrite(sheet, blocks, value))


def _paste_settings(
    sheet: Sheet, texts: list[list[str]], rows_below: Sequence[int], number_format: NumberFormat
) -> Outcome:
    """Pairs go to the setting that they name; a single column goes down the values."""
    if len(texts[0]) == 1:
        pairs = [(index, line[0]) for index, line in zip(rows_below, texts, strict=False)]
    else:
        keys = list(SETTINGS)
        named = ((parse_cell(line[0], sheet.columns[0]), line[1]) for line in texts)
        pairs = [(keys.index(str(key)), text) for key, text in named if key in keys]
    changed = {
        index: (sheet.rows[index][0], parse_cell(text, sheet.declared(index, 1), number_format))
        for index, text in pairs
    }
    return Outcome(sheet.write(changed), f"Pasted {wording.count(len(changed), 'setting')}.")


def numbers(sheet: Sheet, blocks: Sequence[Block]) -> list[float]:
    """The figures in the blocks, each cell once. A level or a year is a key, and no figure."""
    cells = {
        (index, position): sheet.row(index)[position]
        for block in blocks
        for position in block.columns
        if not sheet.columns[position].key
        for index in block.rows
    }
    return [cell for cell in cells.values() if isinstance(cell, int | float)]

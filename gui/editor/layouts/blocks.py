"""Edits to a block of cells: clear, fill, scale and copy. Inherited (grey) figures count too."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from domain.data import edits
from domain.data.chain import Cell, Row
from domain.data.edits import Edited
from domain.data.problems import Place
from domain.data.tables import Kind
from gui.editor.layouts.sheets import EditorSheet
from storage.api import NumberFormat, clipboard


class Block(NamedTuple):
    """A rectangle of the selection: a sheet's rows, in the order shown, and its columns."""

    rows: Sequence[int]
    columns: Sequence[int]

    @property
    def size(self) -> int:
        return len(self.rows) * len(self.columns)


class EditResult(NamedTuple):
    edited: Edited
    message: str = ""
    extent: tuple[int, int] | None = None  # the rows and columns that a paste covered


def cell_count(blocks: Iterable[Block]) -> int:
    return sum(block.size for block in blocks)


def rewrite(
    sheet: EditorSheet, blocks: Iterable[Block], new_value: Callable[[Block, int, int], Cell]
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


def clear(sheet: EditorSheet, blocks: Sequence[Block]) -> EditResult:
    return EditResult(rewrite(sheet, blocks, lambda *_: None))


def fill_down(sheet: EditorSheet, blocks: Sequence[Block]) -> EditResult:
    def filled(block: Block, index: int, position: int) -> Cell:
        top, figure = (each(block.rows[0], position) for each in (sheet.cell, sheet.figure))
        if top is not None:
            return top
        inherited = sheet.inherited(index, position)
        is_blank = sheet.cell(index, position) is None
        return None if is_blank and inherited and inherited.value == figure else figure

    return EditResult(rewrite(sheet, blocks, filled))


def scale(sheet: EditorSheet, blocks: Sequence[Block], percent: float) -> EditResult:
    """Counts stay whole. An inherited figure stays blank if its source is scaled too."""
    places = {sheet.place(*cell) for cell in _cells(blocks) if cell[0] < len(sheet.rows)}

    def scaled(_: Block, index: int, position: int) -> Cell:
        column, value = sheet.declared(index, position), sheet.cell(index, position)
        if column.key or index >= len(sheet.rows):
            return value
        if value is None and (inherited := sheet.inherited(index, position)):
            name = sheet.figure_name(position)
            if Place(inherited.table, inherited.row, name) in places:
                return None
            value = inherited.value
        elif value is None and column.blank == "1" and sheet.place(index, position):
            value = column.default
        return edits.scaled(value, percent, column.kind is Kind.INTEGER)

    edited = rewrite(sheet, blocks, scaled)
    return EditResult(edited, "No number was changed." if edited.chain == sheet.chain else "")


def copy(
    sheet: EditorSheet, block: Block, number_format: NumberFormat, headers: bool = False
) -> str:
    rows = (index for index in block.rows if index < len(sheet.rows))
    columns = [at for at in block.columns if not sheet.is_derived(at)] or block.columns
    titles = [[sheet.columns[position].name for position in columns]] if headers else []
    cells = ([sheet.figure(index, position) for position in columns] for index in rows)
    return clipboard.to_text(itertools.chain(titles, cells), number_format)


def numbers(sheet: EditorSheet, blocks: Sequence[Block]) -> list[float]:
    """The figures in the blocks, each cell once. Keys such as a level or a year are skipped."""
    cells = (sheet.figure(*cell) for cell in _cells(blocks) if not sheet.columns[cell[1]].key)
    return [cell for cell in cells if isinstance(cell, int | float)]


def _cells(blocks: Sequence[Block]) -> Iterable[tuple[int, int]]:
    return dict.fromkeys(
        (index, at) for block in blocks for at in block.columns for index in block.rows
    )

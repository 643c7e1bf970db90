"""Edits to a block of cells: clear, fill, scale and copy. A grey figure counts as shown."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain as chained
from typing import NamedTuple

from domain.data import edits
from domain.data.chain import Cell, Row
from domain.data.edits import Edited
from domain.data.problems import Place
from domain.data.tables import Kind
from gui.editor.layouts.sheets import Sheet
from storage.api import NumberFormat, clipboard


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


def rewrite(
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
    return Outcome(rewrite(sheet, blocks, lambda *_: None))


def fill_down(sheet: Sheet, blocks: Sequence[Block]) -> Outcome:
    def filled(block: Block, index: int, position: int) -> Cell:
        top, figure = (each(block.rows[0], position) for each in (sheet.cell, sheet.figure))
        if top is not None:
            return top
        general = sheet.inherited(index, position)
        is_blank_the_same = (
            sheet.cell(index, position) is None and general and general.value == figure
        )
        return None if is_blank_the_same else figure

    return Outcome(rewrite(sheet, blocks, filled))


def scale(sheet: Sheet, blocks: Sequence[Block], percent: float) -> Outcome:
    """Counts stay whole. A grey figure follows its own, if that is scaled too."""
    places = {sheet.place(*cell) for cell in _cells(blocks) if cell[0] < len(sheet.rows)}

    def scaled(_: Block, index: int, position: int) -> Cell:
        column, value = sheet.declared(index, position), sheet.cell(index, position)
        if column.key or index >= len(sheet.rows):
            return value
        if value is None and (general := sheet.inherited(index, position)):
            name = sheet.figure_name(position)
            if Place(general.table, general.row, name) in places:
                return None
            value = general.value
        elif value is None and column.blank == "1" and sheet.place(index, position):
            value = column.default
        return edits.scaled(value, percent, column.kind is Kind.INTEGER)

    edited = rewrite(sheet, blocks, scaled)
    return Outcome(edited, "No number was changed." if edited.chain == sheet.chain else "")


def copy(sheet: Sheet, block: Block, number_format: NumberFormat, headers: bool = False) -> str:
    rows = (index for index in block.rows if index < len(sheet.rows))
    columns = [at for at in block.columns if not sheet.is_derived(at)] or block.columns
    titles = [[sheet.columns[position].name for position in columns]] if headers else []
    cells = ([sheet.figure(index, position) for position in columns] for index in rows)
    return clipboard.to_text(chained(titles, cells), number_format)


def numbers(sheet: Sheet, blocks: Sequence[Block]) -> list[float]:
    """The figures in the blocks, each cell once. A level or a year is a key, and no figure."""
    cells = (sheet.figure(*cell) for cell in _cells(blocks) if not sheet.columns[cell[1]].key)
    return [cell for cell in cells if isinstance(cell, int | float)]


def _cells(blocks: Sequence[Block]) -> Iterable[tuple[int, int]]:
    return dict.fromkeys(
        (index, at) for block in blocks for at in block.columns for index in block.rows
    )

"""What the Edit menu and the toolbar do to the table in sight."""

from collections.abc import Callable
from functools import partial
from itertools import chain as chained
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from domain import wording
from domain.data import edits
from domain.data.problems import InputError
from domain.data.tables import TABLES
from gui.editor.layouts import blocks
from gui.editor.layouts.blocks import Block, Outcome
from gui.editor.view.grid import Grid
from gui.widgets import dialogs
from gui.work import tasks
from storage.api import read_number

T = TypeVar("T")
_QUICK_CELLS = 20_000  # beyond this, an edit is worked out in the background


def add_row(grid: Grid) -> None:
    """Go to the blank line. Where order matters, make room below the current row."""
    model, line = grid.table_model, grid.currentIndex().row()
    if model.table == "periods" and line + 1 < len(model.order) and isinstance(model.order, range):
        chain = edits.insert_rows(
            model.sheet.chain, "periods", line + 1, [edits.blank_row("periods")]
        )
        model.apply("Add row", edits.Edited(chain))
        grid.select(line + 1, 0)
    else:
        grid.select(len(model.order), 0)
    grid.setFocus()
    grid.edit(grid.currentIndex())


def duplicate_rows(grid: Grid) -> None:
    model, rows = grid.table_model, grid.selected_rows()
    if rows:
        chain = edits.duplicate_rows(model.sheet.chain, model.table, rows)
        model.apply(f"Duplicate {wording.count(len(rows), 'row')}", edits.Edited(chain))
        row, _ = model.sheet.locate(rows[-1] + 1, None)
        if row in model.order:
            lines = len(rows) if isinstance(model.order, range) and not model.across else 1
            grid.select(model.order.index(row), 0, lines, model.columnCount())


def delete_rows(grid: Grid) -> None:
    model, rows, line = grid.table_model, grid.selected_rows(), grid.top_line()
    chain, table = model.sheet.chain, model.table
    if not rows:
        return
    what = wording.count(len(rows), "row")
    if TABLES[table].defines_names:
        what = wording.listing([str(chain.rows(table)[row][0] or "a row") for row in rows], 3)
    if others := edits.dependants(chain, table, rows):
        losses = (
            f"•  {wording.count(len(gone), 'row')} of {TABLES[name].title}"
            for name, gone in others.items()
        )
        text = "\n".join(["These go too:", *losses, "", "Undo brings all of it back."])
        if (
            dialogs.ask(grid, f"Delete {what}?", text, "Delete", "Cancel", tone="warning")
            != "Delete"
        ):
            return
    model.apply(f"Delete {what}", edits.Edited(edits.delete_rows(chain, table, rows)))
    grid.select(line, max(grid.currentIndex().column(), 0))


def move_row(grid: Grid, step: int) -> None:
    model, here = grid.table_model, grid.currentIndex()
    line, position = here.row(), here.column()
    if not isinstance(model.order, range) or model.across:
        model.document.notify("Rows can be moved only while they are shown in their own order.")
    elif line in model.order and line + step in model.order:
        chain = edits.move_row(model.sheet.chain, model.table, line, line + step)
        model.apply("Move row", edits.Edited(chain))
        grid.select(line + step, position)


def clear(grid: Grid) -> None:
    """Blank the selected cells. Whole rows that are selected are deleted."""
    sheet, selected = grid.table_model.sheet, grid.blocks()
    if _are_whole_lines(grid):
        delete_rows(grid)
    else:
        perform(grid, "Clear", partial(blocks.clear, sheet, selected), _size(selected))


def fill_down(grid: Grid) -> None:
    """Copy the top of the selection down it; into a single line, the line above."""
    model, selected, line = grid.table_model, grid.blocks(), grid.top_line()
    if len(selected) == 1 and len(selected[0].rows) == 1 and line > 0:
        selected = [Block([model.row_at(line - 1), model.row_at(line)], selected[0].columns)]
    perform(grid, "Fill down", partial(blocks.fill_down, model.sheet, selected), _size(selected))


def scale(grid: Grid) -> None:
    model, selected = grid.table_model, grid.blocks()

    def use(text: str) -> None:
        percent = read_number(text.replace("%", "").strip()).value(model.number_format)
        if percent is None or abs(percent) > 1e9:
            raise InputError("Type a percentage, such as 20 or -5.")
        work = partial(blocks.scale, model.sheet, selected, percent)
        perform(grid, f"Scale by {percent:+g}%", work, _size(selected))

    title = f"Scale {wording.count(_size(selected), 'cell')}"
    text = "By what percentage? 20 adds a fifth; -5 takes a twentieth away."
    dialogs.TextQuestion(grid, title, text, "Scale", use, "10").ask()


def copy(grid: Grid, headers: bool = False) -> None:
    model, selected = grid.table_model, grid.blocks()
    rows = list(dict.fromkeys(chained.from_iterable(block.rows for block in selected)))
    block = Block(rows, sorted({position for each in selected for position in each.columns}))
    work = partial(blocks.copy, model.sheet, block, model.number_format, headers)

    def deliver(text: str) -> None:
        QGuiApplication.clipboard().setText(text)
        model.document.notify(f"Copied {wording.count(block.size, 'cell')}.")

    if block.size > _QUICK_CELLS:
        model.document.notify("Copying…")
        tasks.run(work, deliver, owner=grid)
    else:
        deliver(work())


def cut(grid: Grid) -> None:
    """A line with the periods across may hold other figures too, which go with it."""
    copy(grid)
    model, selected = grid.table_model, grid.blocks()
    if model.across and _are_whole_lines(grid):
        delete_rows(grid)
    else:
        perform(grid, "Cut", partial(blocks.clear, model.sheet, selected), _size(selected))


def _are_whole_lines(grid: Grid) -> bool:
    sheet = grid.table_model.sheet
    return sheet.can_grow and all(len(each.columns) == len(sheet.columns) for each in grid.blocks())


def _size(selected: list[Block]) -> int:
    return sum(block.size for block in selected)


def perform(grid: Grid, text: str, work: Callable[[], Outcome], cells: int) -> None:
    def finish(outcome: Outcome) -> None:
        grid.table_model.document.notify(outcome.news)
        grid.table_model.apply(text, outcome.edited, in_place=True)

    work_out(grid, text, work, finish, cells)


def work_out(
    grid: Grid, text: str, work: Callable[[], T], finish: Callable[[T], None], cells: int
) -> None:
    document = grid.table_model.document
    start = document.chain

    def deliver(result: T) -> None:
        grid.viewport().unsetCursor()
        if document.chain is start:
            finish(result)
        else:
            dialogs.tell(grid, f"{text} was not done", "The data changed meanwhile. Do it again.")

    if cells > _QUICK_CELLS:
        document.notify(f"{text}…")
        grid.viewport().setCursor(Qt.CursorShape.BusyCursor)
        tasks.run(work, deliver, owner=grid)
    else:
        deliver(work())

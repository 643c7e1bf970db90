"""What the Edit menu and the toolbar do to the current table."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from domain import wording
from domain.data import edits
from domain.data.problems import InputError
from domain.data.tables import TABLES
from gui.editor.layouts import blocks
from gui.editor.layouts.blocks import Block, EditResult
from gui.editor.layouts.sheets import EditorSheet
from gui.editor.view.grid import TableGrid
from gui.widgets import dialogs
from gui.work import tasks
from storage.api import read_number

T = TypeVar("T")
CellEdit = Callable[[EditorSheet, list[Block]], EditResult]
_QUICK_CELLS = 20_000  # beyond this, an edit is worked out in the background


def add_row(grid: TableGrid) -> None:
    """Go to the blank line. Periods have an order, so there a row is inserted at the cursor."""
    model, line = grid.table_model, grid.currentIndex().row()
    if model.table == "periods" and line + 1 < len(model.order) and isinstance(model.order, range):
        blank = edits.blank_row("periods")
        chain = edits.insert_rows(model.sheet.chain, "periods", line + 1, [blank])
        model.apply("Add row", edits.Edited(chain))
        grid.select(line + 1, 0)
    else:
        grid.select(len(model.order), 0)
    grid.setFocus()
    grid.edit(grid.currentIndex())


def duplicate_rows(grid: TableGrid) -> None:
    model, rows = grid.table_model, grid.selected_rows()
    if rows:
        chain = edits.duplicate_rows(model.sheet.chain, model.table, rows)
        model.apply(f"Duplicate {wording.count(len(rows), 'row')}", edits.Edited(chain))
        row, _ = model.sheet.locate(rows[-1] + 1, None)
        if row in model.order:
            lines = len(rows) if isinstance(model.order, range) and not model.across else 1
            grid.select(model.order.index(row), 0, lines, model.columnCount())


def delete_rows(grid: TableGrid) -> None:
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
        text = "\n".join(
            ["These rows are deleted too:", *losses, "", "Undo brings all of it back."]
        )
        if not dialogs.confirm(grid, f"Delete {what}?", text, "Delete", "warning"):
            return
    model.apply(f"Delete {what}", edits.Edited(edits.delete_rows(chain, table, rows)))
    grid.select(line, max(grid.currentIndex().column(), 0))


def move_row(grid: TableGrid, step: int) -> None:
    model, here = grid.table_model, grid.currentIndex()
    line, position = here.row(), here.column()
    if not isinstance(model.order, range) or model.across:
        model.document.notify("Rows can be moved only while they are shown in their own order.")
    elif line in model.order and line + step in model.order:
        chain = edits.move_row(model.sheet.chain, model.table, line, line + step)
        model.apply("Move row", edits.Edited(chain))
        grid.select(line + step, position)


def clear(grid: TableGrid) -> None:
    """Blank the selected cells. Whole rows that are selected are deleted."""
    if _are_whole_lines(grid):
        delete_rows(grid)
    else:
        _edit_cells(grid, "Clear", blocks.clear, grid.blocks())


def fill_down(grid: TableGrid) -> None:
    """Copy the selection's top line down. If only one line is selected, copy the line above."""
    model, selected, line = grid.table_model, grid.blocks(), grid.top_line()
    if len(selected) == 1 and len(selected[0].rows) == 1 and line > 0:
        selected = [Block([model.row_at(line - 1), model.row_at(line)], selected[0].columns)]
    _edit_cells(grid, "Fill down", blocks.fill_down, selected)


def scale(grid: TableGrid) -> None:
    model, selected = grid.table_model, grid.blocks()

    def use(text: str) -> None:
        percent = read_number(text.replace("%", "").strip()).value(model.number_format)
        if percent is None or abs(percent) > 1e9:
            raise InputError("Type a percentage, such as 20 or -5.")
        _edit_cells(
            grid, f"Scale by {percent:+g}%", partial(blocks.scale, percent=percent), selected
        )

    title = f"Scale {wording.count(blocks.cell_count(selected), 'cell')}"
    text = "By what percentage? Type 20 for 20% more, or -5 for 5% less."
    dialogs.TextQuestion(grid, title, text, "Scale", use, "10").ask()


def copy(grid: TableGrid, headers: bool = False) -> None:
    model, selected = grid.table_model, grid.blocks()
    rows = list(dict.fromkeys(row for block in selected for row in block.rows))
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


def cut(grid: TableGrid) -> None:
    """With the periods across, whole lines are deleted, since they may hold hidden figures too."""
    copy(grid)
    if grid.table_model.across and _are_whole_lines(grid):
        delete_rows(grid)
    else:
        _edit_cells(grid, "Cut", blocks.clear, grid.blocks())


def _are_whole_lines(grid: TableGrid) -> bool:
    sheet = grid.table_model.sheet
    return sheet.can_grow and all(len(each.columns) == len(sheet.columns) for each in grid.blocks())


def _edit_cells(grid: TableGrid, text: str, edit: CellEdit, selected: list[Block]) -> None:
    def finish(outcome: EditResult) -> None:
        grid.table_model.document.notify(outcome.message)
        grid.table_model.apply(text, outcome.edited, in_place=True)

    work = partial(edit, grid.table_model.sheet, selected)
    compute_edit(grid, text, work, finish, blocks.cell_count(selected))


def compute_edit(
    grid: TableGrid, text: str, work: Callable[[], T], finish: Callable[[T], None], cells: int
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

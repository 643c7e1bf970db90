"""What the Edit menu and the toolbar do to the table in sight."""

from collections.abc import Callable
from functools import partial
from itertools import chain as chained

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from domain.data import edits
from domain.data.problems import InputError
from domain.data.tables import TABLES
from domain.text import wording
from gui.editor.layouts import blocks
from gui.editor.layouts.blocks import Block, Outcome
from gui.editor.layouts.period_sheet import PeriodSheet, can_spread
from gui.editor.layouts.sheets import Sheet
from gui.editor.view.grid import Grid
from gui.widgets import dialogs
from gui.work import tasks
from storage.api import clipboard, read_number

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
    if sheet.can_grow and all(len(block.columns) == len(sheet.columns) for block in selected):
        delete_rows(grid)
    else:
        _perform(grid, "Clear", partial(blocks.clear, sheet, selected), _size(selected))


def fill_down(grid: Grid) -> None:
    """Copy the top of the selection down it; into a single line, the line above."""
    model, selected, line = grid.table_model, grid.blocks(), grid.top_line()
    if len(selected) == 1 and len(selected[0].rows) == 1 and line > 0:
        selected = [Block([model.row_at(line - 1), model.row_at(line)], selected[0].columns)]
    _perform(grid, "Fill down", partial(blocks.fill_down, model.sheet, selected), _size(selected))


def scale(grid: Grid) -> None:
    model, selected = grid.table_model, grid.blocks()

    def use(text: str) -> None:
        percent = read_number(text.replace("%", "").strip()).value(model.number_format)
        if percent is None or abs(percent) > 1e9:
            raise InputError("Type a percentage, such as 20 or -5.")
        work = partial(blocks.scale, model.sheet, selected, percent)
        _perform(grid, f"Scale by {percent:+g}%", work, _size(selected))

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
    copy(grid)
    selected = grid.blocks()
    _perform(grid, "Cut", partial(blocks.clear, grid.table_model.sheet, selected), _size(selected))


def paste(grid: Grid) -> None:
    model, text = grid.table_model, QGuiApplication.clipboard().text()
    _spread_for(grid, text)
    _unfold_for(grid, text)
    selected = grid.blocks() or [Block([model.row_at(0)], [0])]
    below = model.order[grid.top_line() :]
    work = partial(blocks.paste, model.sheet, text, selected, below, model.number_format)
    _perform(grid, "Paste", work, max(len(text) // 5, _size(selected)))


def _spread_for(grid: Grid, text: str) -> None:
    """Turn the periods across if that is how the headers of the text have them."""
    model, first_line = grid.table_model, clipboard.from_text(text.partition("\n")[0])
    if model.across or not can_spread(model.table) or not first_line:
        return
    value = TABLES[model.table].values[0].name
    sheet = PeriodSheet(model.sheet.chain.with_rows(model.table, ()), model.table, value)
    named = blocks.header_positions(sheet, first_line[0]).values()
    if any(sheet.columns[position].numeric for position in named):
        place = model.place(grid.top_line(), 0)
        model.spread(value)
        if place:
            grid.reveal(place)
        else:
            grid.select(len(model.order), 0)


def _unfold_for(grid: Grid, text: str) -> None:
    """Show the columns that the headers of the text name."""
    model, first_line = grid.table_model, clipboard.from_text(text.partition("\n")[0])
    whole, line = Sheet(model.sheet.chain, model.table), grid.top_line()
    named = blocks.header_positions(whole, first_line[0]).values() if first_line else ()
    if columns := {whole.columns[position].name for position in named} & set(model.rare_columns):
        model.unfold(columns)
        grid.select(line, 0)


def _size(selected: list[Block]) -> int:
    return sum(block.size for block in selected)


def _perform(grid: Grid, text: str, work: Callable[[], Outcome], cells: int) -> None:
    model, document = grid.table_model, grid.table_model.document
    start, line, selected = document.chain, grid.top_line(), grid.blocks()

    def finish(outcome: Outcome) -> None:
        grid.viewport().unsetCursor()
        if document.chain is not start:
            dialogs.tell(grid, f"{text} was not done", "The data changed meanwhile. Do it again.")
            return
        document.notify(outcome.news)
        model.apply(text, outcome.edited)
        if outcome.extent and selected:
            grid.select(line, selected[0].columns[0], *outcome.extent)

    if cells > _QUICK_CELLS:
        document.notify(f"{text}…")
        grid.viewport().setCursor(Qt.CursorShape.BusyCursor)
        tasks.run(work, finish, owner=grid)
    else:
        finish(work())

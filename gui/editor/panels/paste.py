"""Pasting into the current table, with a preview if the result could be a surprise."""

from functools import partial

from PySide6.QtGui import QGuiApplication

from domain.comparisons.differences import data_differences
from domain.data.chain import Chain
from domain.data.tables import TABLES
from gui.editor.layouts.blocks import Block, EditResult, cell_count
from gui.editor.layouts.pasting import PastePlan, PasteTarget, plan_paste
from gui.editor.panels.commands import compute_edit
from gui.editor.view.grid import TableGrid
from gui.widgets import dialogs
from gui.widgets.table import ResultView
from reporting.tables.table import ResultColumn, ResultTable

_BY_NAME, _OVER_CELLS = "Paste by name", "Paste over the cells"
_MOST_PROBLEMS, _VISIBLE_ROWS, _MOST_COMPARED = 5, 8, 20_000


def paste(grid: TableGrid) -> None:
    model, text = grid.table_model, QGuiApplication.clipboard().text()
    selected = grid.blocks() or [Block([model.row_at(0)], [0])]
    target = PasteTarget(model.sheet, selected, model.order[grid.top_line() :], model.number_format)
    cells = max(len(text) // 5, cell_count(selected))
    finish = partial(_finish, grid, grid.top_line(), selected[0].columns[0])
    compute_edit(grid, "Paste", partial(plan_paste, text, target), finish, cells)


def _finish(grid: TableGrid, line: int, position: int, plan: PastePlan) -> None:
    model = grid.table_model
    if errors := [problem.describe() for problem in plan.problems if problem.is_error]:
        dialogs.tell(grid, "Nothing was pasted", "\n".join(errors[:_MOST_PROBLEMS]))
    elif outcome := plan.outcome if plan.is_obvious else _ask(grid, plan):
        model.document.notify(outcome.message)
        model.apply("Paste", outcome.edited, in_place=True)
        if outcome.extent:
            grid.select(line, position, *outcome.extent)


def _ask(grid: TableGrid, plan: PastePlan) -> EditResult | None:
    answers = {_BY_NAME: plan.outcome, _OVER_CELLS: plan.over_cells}
    notes = [problem.describe() for problem in plan.problems[:_MOST_PROBLEMS]]
    if more := len(plan.problems) - len(notes):
        notes.append(f"And {more:,} more.")
    question = dialogs.Question(
        grid,
        "Paste each row where its names are?",
        "\n\n".join([plan.outcome.message, *notes]),
        [*(answer for answer in answers if answers[answer]), "Cancel"],
        "warning" if notes else "accent",
    )
    if changes := _changes(grid.table_model.sheet.chain, plan.outcome.edited.chain):
        table = ResultView("What changes")
        columns = [ResultColumn(title) for title in ("Row", "Column", "Now", "Pasted")]
        table.show_table(ResultTable(columns, changes))
        table.setFixedSize(600, table.height_for(_VISIBLE_ROWS))
        question.body.addWidget(table)
    return answers.get(question.ask() or "")


def _changes(before: Chain, after: Chain) -> list[tuple[str, ...]]:
    """The changed cells. It is empty if the tables are too long to compare while the user waits."""
    sizes = (len(after.rows(t)) for t in TABLES if after.rows(t) is not before.rows(t))
    if sum(sizes) > _MOST_COMPARED:
        return []
    return [change.in_words()[1:] for change in data_differences(before, after)]

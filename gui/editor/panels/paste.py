"""Pasting into the table in sight, with a preview where that does more than the obvious."""

from functools import partial

from PySide6.QtGui import QGuiApplication

from domain.comparisons import differences as compare
from domain.data.chain import Chain
from domain.data.tables import TABLES
from gui.editor.layouts.blocks import Block, Outcome
from gui.editor.layouts.pasting import Paste, Target, plan_paste
from gui.editor.panels.commands import work_out
from gui.editor.view.grid import Grid
from gui.widgets import dialogs
from gui.widgets.table import Table
from reporting.tables.table import (
    ResultColumn,
    ResultTable,
)

_BY_NAME, _OVER_CELLS = "Paste by name", "Paste over the cells"
_MOST_PROBLEMS, _ROWS_IN_SIGHT, _MOST_COMPARED = 5, 8, 20_000


def paste(grid: Grid) -> None:
    model, text = grid.table_model, QGuiApplication.clipboard().text()
    selected = grid.blocks() or [Block([model.row_at(0)], [0])]
    target = Target(model.sheet, selected, model.order[grid.top_line() :], model.number_format)
    cells = max(len(text) // 5, sum(block.size for block in selected))
    finish = partial(_finish, grid, grid.top_line(), selected[0].columns[0])
    work_out(grid, "Paste", partial(plan_paste, text, target), finish, cells)


def _finish(grid: Grid, line: int, position: int, plan: Paste) -> None:
    model = grid.table_model
    if errors := [problem.describe() for problem in plan.problems if problem.is_error]:
        dialogs.tell(grid, "Nothing was pasted", "\n".join(errors[:_MOST_PROBLEMS]))
    elif outcome := plan.outcome if plan.is_obvious else _ask(grid, plan):
        model.document.notify(outcome.news)
        model.apply("Paste", outcome.edited, in_place=True)
        if outcome.extent:
            grid.select(line, position, *outcome.extent)


def _ask(grid: Grid, plan: Paste) -> Outcome | None:
    answers = {_BY_NAME: plan.outcome, _OVER_CELLS: plan.over_cells}
    notes = [problem.describe() for problem in plan.problems[:_MOST_PROBLEMS]]
    if more := len(plan.problems) - len(notes):
        notes.append(f"And {more:,} more.")
    question = dialogs.Question(
        grid,
        "Paste each row where its names are?",
        "\n\n".join([plan.outcome.news, *notes]),
        [*(answer for answer in answers if answers[answer]), "Cancel"],
        "warning" if notes else "accent",
    )
    if changes := _changes(grid.table_model.sheet.chain, plan.outcome.edited.chain):
        table = Table("What changes")
        columns = [ResultColumn(title) for title in ("Row", "Column", "Now", "Pasted")]
        table.show_table(ResultTable(columns, changes))
        table.setFixedSize(600, table.height_for(_ROWS_IN_SIGHT))
        question.body.addWidget(table)
    return answers.get(question.ask() or "")


def _changes(before: Chain, after: Chain) -> list[tuple[str, ...]]:
    """None where there are too many to compare while the user waits."""
    sizes = (len(after.rows(t)) for t in TABLES if after.rows(t) is not before.rows(t))
    if sum(sizes) > _MOST_COMPARED:
        return []
    return [change.in_words()[1:] for change in compare.data_differences(before, after)]

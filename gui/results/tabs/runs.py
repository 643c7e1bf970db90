"""Every run of the project, with its settings and whether its data has changed."""

from dataclasses import replace

from PySide6.QtCore import QModelIndex

from domain.results.aim import Aim
from domain.results.run import Run
from domain.results.statuses import findings_of, run_title, settings_summary, status_label
from domain.wording import duration, gap_text, local_time, number
from gui.document import Document
from gui.results.tabs.tab import RunTab
from gui.widgets import Card, button, dialogs
from gui.widgets.layouts import column, row
from gui.widgets.table import ResultView
from reporting.tables.table import ResultColumn, ResultTable, amount_column


class RunsTab(RunTab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "history")
        self._listed: list[Run] = []
        self.table = ResultView("All runs", sortable=True)
        self.table.setSelectionBehavior(ResultView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(ResultView.SelectionMode.SingleSelection)
        self.table.selectionModel().currentRowChanged.connect(self._pick)
        actions = row(
            button("Rename…", self.rename, "pencil-outline"),
            button("Delete…", self.delete, "delete-outline"),
        )
        self.set_content(
            column(Card("Every run is kept with the data that it used", self.table, beside=actions))
        )
        self.follow(document.runs_changed, document.chain_changed, document.variants_changed)

    def show_run(self, run: Run) -> None:
        aim = Aim.of(*(each.chain for each in self.document.runs), run.chain)
        columns = [
            amount_column("Run"),
            *map(ResultColumn, ("Name", "Status")),
            ResultColumn(aim.expected, "money", number),
            ResultColumn("Gap", "share", gap_text),
            ResultColumn("Time", "amount", duration),
            *map(ResultColumn, ("Besides", "Data", "When", "Settings")),
        ]
        self._listed = list(self.document.runs)
        rows = [self._row(place, each, aim) for place, each in enumerate(self._listed, 1)]
        self.table.show_table(ResultTable(columns, rows[::-1], aim.currency))
        for position, (place, *_) in enumerate(self.table.rows):
            if self._listed[place - 1] is run:
                self.table.selectRow(position)

    def _row(self, place: int, run: Run, aim: Aim) -> tuple[object, ...]:
        return (
            place,
            run_title(run),
            status_label(run),
            aim.figure(run.expected_profit),
            run.gap if run.kind == "solve" else None,
            run.seconds,
            ", ".join(findings_of(run)),
            "Changed since" if self.document.is_stale(run) else "Current",
            local_time(run.created),
            settings_summary(run.settings),
        )

    def _pick(self, index: QModelIndex) -> None:
        if index.isValid():
            self.document.show_run(self._listed[self.table.rows[index.row()][0] - 1])

    def rename(self) -> None:
        if run := self.document.run:

            def use(name: str) -> None:
                self.document.replace_run(run, replace(run, label=name.strip()))

            text = "It is shown in lists, comparisons and reports."
            dialogs.TextQuestion(self, "Name this run", text, "Rename", use, run_title(run)).ask()

    def delete(self) -> None:
        if run := self.document.run:
            question = f"Delete the run {run_title(run)}?", "This cannot be undone."
            if dialogs.ask(self, *question, "Cancel", "Delete", tone="warning") == "Delete":
                self.document.remove_run(run)

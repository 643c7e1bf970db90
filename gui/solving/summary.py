"""The study as ChainPlan understands it, to read before solving."""

from functools import partial

from PySide6.QtWidgets import QWidget

from domain.data.chain import Chain
from gui.document import Document
from gui.solving.problem_links import ProblemLinks
from gui.widgets import Banner, Card, label
from gui.widgets.layouts import STRETCH, column, scrolling
from gui.widgets.table import ResultView
from gui.work import tasks
from reporting.tables.review import StudyTables, study_tables

_VISIBLE_ROWS, _MOST_WARNINGS = 12, 5


class StudySummary(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._chain: Chain | None = None
        self._task = tasks.LatestTask(self)
        self.caution, self.aim = Banner(), label(role="muted", wrap=True)
        self.warnings = ProblemLinks(document, "Warnings")
        self.warnings.fit_to_text()
        self.tables = ResultView("Products", sortable=True), ResultView("Periods")
        self._notes = label(role="caption", wrap=True), label(role="caption", wrap=True)
        self._warned = Card("Worth a look first", self.warnings)
        cards = (
            Card("The study as ChainPlan understands it", self.aim, self.tables[0], self._notes[0]),
            Card("Demand against capacity", self.tables[1], self._notes[1]),
        )
        content = column(self.caution, self._warned, *cards, STRETCH, spacing=10)
        self.setLayout(column(scrolling(content)))

    def refresh(self) -> None:
        """Call this only when the data has been checked and has no errors."""
        document = self._document
        self._warned.setVisible(bool(document.problems))
        self.warnings.show_problems(
            document.problems, document.chain, document.variant, _MOST_WARNINGS
        )
        if self._chain is not document.chain:
            self._chain = document.chain
            self._task.run(partial(study_tables, self._chain), self._show)

    def _show(self, found: StudyTables) -> None:
        self.aim.setText(found.aim)
        self.caution.show_message(found.caution, "warning")
        for table, note, each in zip(self.tables, self._notes, found.tables, strict=True):
            table.show_table(each.table)
            table.setFixedHeight(table.height_for(_VISIBLE_ROWS))
            note.setText(each.note)

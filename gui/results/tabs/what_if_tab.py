"""The base of the Close calls and What if tabs, which list answers and compare one of them."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtWidgets import QBoxLayout, QPushButton

from api.jobs import StudyKind
from api.selection import with_findings
from domain.results.run import Run
from domain.results.statuses import is_proved_best
from domain.results.what_if import WhatIf
from gui.document import Document
from gui.results.tabs.comparison import Comparison
from gui.results.tabs.tab import RunTab
from gui.widgets import button, label
from gui.widgets.layouts import Grow, column, row, scrolling
from gui.widgets.table import ResultView


class Answer(NamedTuple):
    name: str
    sentence: str
    run: Run


class WhatIfTab(RunTab):
    """Subclasses define `show_answers`, and keep `answers` in the order of the table's rows."""

    def __init__(self, document: Document, icon: str, table: ResultView) -> None:
        super().__init__(document, icon)
        self.answers: list[Answer] = []
        self._compared_with: Run | None = None
        self._chosen: WhatIf | None = None
        self.table, self.chosen_words = table, label(role="strong", wrap=True)
        self.table.setSelectionBehavior(ResultView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(ResultView.SelectionMode.SingleSelection)
        self.table.selectionModel().currentRowChanged.connect(self._show_choice)
        self.table.activated.connect(self.compare)
        self.compare_button = button("Compare", self.compare, "compare-horizontal")
        self._needing_a_design: list[QPushButton] = [self.compare_button]
        self.comparison = Comparison()
        self.comparison.top.addWidget(button("Back", self._back))
        self._compared = scrolling(column(self.comparison, margins=(0, 10, 0, 0)))
        self.follow(document.runs_changed, self.runner.busy_changed)

    def choice_row(self, other: QPushButton) -> QBoxLayout:
        """Make the row that describes the chosen answer, with the buttons that act on it."""
        self._needing_a_design.append(other)
        return row(Grow(self.chosen_words), other, self.compare_button)

    def refresh(self) -> None:
        """A comparison stays while more answers come in."""
        run, compared = self.document.run, self._compared_with
        if not (run and compared and run.id == compared.id):
            self._compared_with = None
            super().refresh()

    def _back(self) -> None:
        self._compared_with = None
        self.invalidate()

    def show_run(self, run: Run) -> None:
        if run.kind == "evaluate":
            text = "Choose a solved run above. This one is a design that was given."
            self.show_nothing("This analysis starts from a solved design", text)
        elif self.has_profits(run):
            self.show_answers(with_findings(run, self.document.runs))
            listed, chosen = [each.run.what_if for each in self.answers], self._chosen
            self.choose(listed.index(chosen) if chosen and chosen in listed else -1)

    def show_answers(self, best: Run) -> None:
        raise NotImplementedError

    @property
    def chosen(self) -> Answer | None:
        row = self.table.currentIndex().row()
        return self.answers[row] if 0 <= row < len(self.answers) else None

    def choose(self, position: int) -> None:
        self.table.setCurrentIndex(self.table.model().index(position, 0))
        self._show_choice()

    def _show_choice(self) -> None:
        _, sentence, run = self.chosen or ("", "", None)
        self._chosen = run.what_if if run else None
        hint = "Click a line to look at its design." if self.answers else ""
        self.chosen_words.setText(sentence or hint)
        for each in self._needing_a_design:
            each.setVisible(bool(self.answers))
            each.setEnabled(bool(run and run.what_if and run.scenarios))

    def compare(self) -> None:
        if self.chosen and self.document.run and self.compare_button.isEnabled():
            name, _, run = self.chosen
            best = self._compared_with = self.document.run
            first = "The optimum" if is_proved_best(best) else "The best found"
            self.comparison.show_runs(best, run, (first, name))
            self._stack.addWidget(self._compared)
            self._stack.setCurrentWidget(self._compared)

    def ask(self, kind: StudyKind, what_ifs: Sequence[WhatIf] = ()) -> None:
        if run := self.document.run:
            self.submit(kind, run, what_ifs=tuple(what_ifs))

    def is_asked(self, kind: StudyKind) -> bool:
        return any(job and job.kind is kind for job in (self.runner.job, *self.runner.waiting))

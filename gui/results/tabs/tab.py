"""The base class of the Results page's tabs."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QLayout, QStackedLayout, QWidget

from api.jobs import StudyKind, job_about
from api.studies import evaluate
from domain.results.run import Run
from domain.results.statuses import run_title
from gui.document import Document
from gui.solving.runner import runner_for
from gui.widgets import ChoiceBox, EmptyState, LazyWidget
from gui.widgets.layouts import scrolling
from gui.work import tasks

_LAYOUT_MS = 300


class RunTab(LazyWidget):
    """A view of the run being shown. Subclasses call `set_content` and define `show_run`."""

    tab_requested = Signal(str)

    def __init__(self, document: Document, icon: str) -> None:
        super().__init__()
        self.document, self.runner = document, runner_for(document)
        self.empty = EmptyState(icon, "")
        self.task = tasks.LatestTask(self)  # for figures that take long to work out
        self._stack = QStackedLayout(self)
        self._stack.addWidget(self.empty)
        self.follow(document.run_changed)

    @property
    def is_empty(self) -> bool:
        return self._stack.currentIndex() == 0

    def set_content(self, layout: QLayout) -> None:
        layout.setContentsMargins(0, 10, 0, 0)
        self._scrolling = scrolling(layout)
        self._stack.addWidget(self._scrolling)

    def scroll_to(self, part: QWidget) -> None:
        """It waits until the parts above have been laid out."""
        bar = self._scrolling.verticalScrollBar()
        QTimer.singleShot(_LAYOUT_MS, self, lambda: bar.setValue(part.y() - 10))

    def refresh(self) -> None:
        self.task.cancel()
        if run := self.document.run:
            self._stack.setCurrentIndex(1)
            self.show_run(run)

    def applies_to(self, run: Run) -> bool:
        """If not, the view is left out of the tabs."""
        return True

    def show_run(self, run: Run) -> None:
        raise NotImplementedError

    def show_nothing(
        self, title: str, text: str, action: str = "", on_click: Callable[[], object] | None = None
    ) -> None:
        self.empty.show_message(title, text)
        self.empty.offer(action, on_click)
        self._stack.setCurrentIndex(0)

    def has_profits(self, run: Run) -> bool:
        """If the run has none, this also shows a message in place of the content."""
        if not run.scenarios:
            self.show_nothing("Nothing to show", "This run has no design that can be operated.")
        return bool(run.scenarios)

    def has_plan(self, run: Run) -> bool:
        if self.has_profits(run) and run.plan is None:
            self.show_nothing(
                "This run has no plan",
                "It ended before its purchases, production and sales were worked out.",
                "Work out the plan",
                lambda: self.submit(
                    evaluate.KIND, run, design=run.design, label=f"{run_title(run)}, full plan"
                ),
            )
        return not self.is_empty

    def submit(self, kind: StudyKind, run: Run, **details: Any) -> None:
        """Queue more work on a run's data, with the Solve page's settings."""
        self.runner.submit(replace(job_about(kind, run, self.runner.settings), **details))

    def evaluate_today(self) -> None:
        if run := self.document.run:
            job = job_about(evaluate.KIND, run, self.runner.settings)
            self.runner.submit(replace(evaluate.with_design(job, today=True), in_background=True))


def offer_scenarios(box: ChoiceBox, run: Run) -> None:
    box.offer("Expected, over all scenarios", (result.scenario for result in run.scenarios))

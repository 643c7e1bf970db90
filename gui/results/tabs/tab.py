"""What the tabs of the Results page share."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLayout, QStackedLayout

from api.jobs import StudyKind, job_about
from api.studies import evaluate
from domain.results.run import Run
from domain.results.statuses import run_title
from gui.document import Document
from gui.solving.runner import runner_for
from gui.widgets import ChoiceBox, EmptyState, LazyWidget, button, scrolling
from gui.work import tasks


class RunTab(LazyWidget):
    """A view of the run being shown. Subclasses call `set_content` and define `show_run`."""

    tab_requested = Signal(str)

    def __init__(self, document: Document, icon: str) -> None:
        super().__init__()
        self.document, self.runner = document, runner_for(document)
        self.empty = EmptyState(icon, "")
        self.offer = button("", self._take_offer, role="primary")
        self.empty.buttons.addWidget(self.offer)
        self._on_offer: Callable[[], object] | None = None
        self._task: tasks.Task | None = None
        self._stack = QStackedLayout(self)
        self._stack.addWidget(self.empty)
        self.follow(document.run_changed)

    @property
    def is_empty(self) -> bool:
        return self._stack.currentIndex() == 0

    def set_content(self, layout: QLayout) -> None:
        layout.setContentsMargins(0, 10, 0, 0)
        self._stack.addWidget(scrolling(layout))

    def refresh(self) -> None:
        if self._task:
            self._task.cancel()
        if run := self.document.run:
            self._stack.setCurrentIndex(1)
            self.show_run(run)

    def show_run(self, run: Run) -> None:
        raise NotImplementedError

    def show_nothing(
        self, title: str, text: str, offer: str = "", on_offer: Callable[[], object] | None = None
    ) -> None:
        self.empty.show_message(title, text)
        self.offer.setText(offer)
        self.offer.setVisible(bool(offer))
        self._on_offer = on_offer
        self._stack.setCurrentIndex(0)

    def has_profits(self, run: Run) -> bool:
        """Where it has none, the tab says so."""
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
        """Queues more work on a run's data, with the Solve page's settings."""
        self.runner.submit(replace(job_about(kind, run, self.runner.settings), **details))

    def cost_today(self) -> None:
        if run := self.document.run:
            job = job_about(evaluate.KIND, run, self.runner.settings)
            self.runner.submit(replace(evaluate.with_design(job, today=True), in_background=True))

    def compute(self, function: Callable[[], Any], on_result: Callable[[Any], object]) -> None:
        """Work through a plan off the GUI thread. Only the latest request is answered."""
        if self._task:
            self._task.cancel()
        self._task = tasks.run(function, on_result, owner=self)

    def _take_offer(self) -> None:
        if self._on_offer:
            self._on_offer()


def offer_scenarios(box: ChoiceBox, run: Run) -> None:
    box.offer("Expected, over all scenarios", (result.scenario for result in run.scenarios))

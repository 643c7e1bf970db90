"""The one click beside the table of limits, which asks what dropping each would save."""

from PySide6.QtWidgets import QWidget

from api.studies.limits import KIND
from domain.comparisons.limit_savings import limit_savings, unanswered
from domain.results.aim import Aim
from domain.results.run import Run
from gui.results.tabs.tab import RunTab
from gui.widgets import button
from gui.widgets.layouts import row


class DropLimitsButton(QWidget):
    """It is shown while there is an answer to find, or one to narrow."""

    def __init__(self, tab: RunTab) -> None:
        super().__init__()
        self._tab = tab
        self._run: Run | None = None
        self.button = button("", self._ask, "play", "flat", tip="Solve without each limit in turn")
        self.setLayout(row(self.button))
        tab.runner.busy_changed.connect(self._offer)

    def show_run(self, run: Run) -> None:
        self._run = run
        self._offer()

    def _offer(self) -> None:
        if (run := self._run) is None:
            return
        runner, left = self._tab.runner, unanswered(run)
        solved = (each.run for each in limit_savings(run) if each.run)
        is_open = not all(each.is_settled_within(runner.settings.gap) for each in solved)
        verb = Aim.of(run.chain).says("gain", "save")
        self.button.setText(f"What would dropping each {verb}?" if left else "Go on")
        self.button.setVisible(run.kind == "solve" and bool(left or is_open))
        jobs = runner.job, *runner.waiting
        self.button.setEnabled(not any(job and job.kind is KIND for job in jobs))

    def _ask(self) -> None:
        if run := self._tab.document.run:
            self._tab.submit(KIND, run)

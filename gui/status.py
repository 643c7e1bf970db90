"""The status bar: news on the left; on the right, a solve that is running."""

from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar, QWidget

from domain import wording
from domain.run import Progress
from gui.document import Document
from gui.solving.runner import job_title, runner_for
from gui.widgets import label, row

_NEWS_MS = 10_000


class StatusBar(QStatusBar):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._runner = runner_for(document)
        self.setSizeGripEnabled(False)
        self._activity, self._bar = label(role="caption"), QProgressBar(maximum=1000)
        self._bar.setAccessibleName("Progress of the solve")
        self._bar.setFixedWidth(120)
        self.solving = QWidget()
        self.solving.setLayout(row(self._activity, self._bar))
        self.solving.setContentsMargins(0, 0, 8, 0)
        self.solving.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Preferred)
        self.addPermanentWidget(self.solving)
        self.solving.hide()
        document.notified.connect(self._say)
        self._runner.busy_changed.connect(self._show_state)
        self._runner.progressed.connect(self._advance)

    def _say(self, text: str) -> None:
        self.showMessage(text, _NEWS_MS)

    def _show_state(self) -> None:
        self.solving.setVisible(self._runner.busy)
        self._advance(Progress())

    def _advance(self, progress: Progress) -> None:
        if job := self._runner.job:
            gap = "" if progress.gap is None else f" · gap {wording.gap_text(progress.gap)}"
            self._activity.setText(job_title(job) + gap)
            self._bar.setMaximum(0 if progress.fraction is None else 1000)
            self._bar.setValue(round(1000 * (progress.fraction or 0)))

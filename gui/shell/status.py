"""The status bar: messages, the selection's sum, a link to the last export, and progress."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtWidgets import QSizePolicy, QStatusBar

from domain import wording
from domain.results.run import Progress
from gui.document import Document
from gui.shell.viewers import open_outside
from gui.solving.progress_bar import ProgressBar
from gui.solving.runner import job_title, runner_for
from gui.widgets import button, label
from gui.widgets.layouts import container, row

_MESSAGE_MS = 10_000


class StatusBar(QStatusBar):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._runner = runner_for(document)
        self.setSizeGripEnabled(False)
        self._activity, self._bar = label(role="caption"), ProgressBar(120)
        self.solving = container(row(self._activity, self._bar))
        self.solving.setContentsMargins(0, 0, 8, 0)
        self.solving.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Preferred)
        self._file = Path()
        self.open_file = button("Open it", self._open_file, role="flat")
        self.open_file.setStyleSheet("min-height: 0; padding: 0 7px;")
        show_results = partial(document.page_requested.emit, "results")
        self.see_results = button("See the results", show_results, role="flat")
        self.see_results.setStyleSheet(self.open_file.styleSheet())
        self.sum = label(role="caption")
        self.sum.setContentsMargins(0, 0, 12, 0)
        self.addPermanentWidget(self.sum)
        self.addPermanentWidget(self.open_file)
        self.addPermanentWidget(self.see_results)
        self.addPermanentWidget(self.solving)
        self.see_results.hide()
        self.open_file.hide()
        self.solving.hide()
        document.notified.connect(self._say)
        document.selection_summed.connect(self.sum.setText)
        document.file_announced.connect(self._offer_file)
        self.messageChanged.connect(self.open_file.hide)
        self._runner.busy_changed.connect(self._show_state)
        self._runner.progressed.connect(self._advance)

    def _say(self, text: str) -> None:
        self.showMessage(text, _MESSAGE_MS)

    def _offer_file(self, path: Path) -> None:
        self._file = path
        self.open_file.show()

    def _open_file(self) -> None:
        if not open_outside(QUrl.fromLocalFile(self._file.absolute())):
            self._say(f"No program here opens {self._file.name}.")

    def _show_state(self) -> None:
        self.solving.setVisible(self._runner.busy)
        self._advance(Progress())

    def _advance(self, progress: Progress) -> None:
        if job := self._runner.job:
            gap = "" if progress.gap is None else f" · gap {wording.gap_text(progress.gap)}"
            self._activity.setText(job_title(job) + gap)
            self._bar.show_progress(progress, job)

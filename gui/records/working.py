"""Shows slow work on the records, with its progress and Cancel."""

import threading
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from domain.data.problems import InputError
from domain.records.contents import OnProgress
from gui.widgets import button, label, named
from gui.widgets.layouts import STRETCH, column, container, row
from gui.work import tasks

_STEPS, _REFRESH_MS = 1000, 100


class _CancelledError(Exception):
    pass


class _Job:
    """What the two threads share. It holds no widget."""

    def __init__(self, stage: str) -> None:
        self.state, self.stop = (stage, 0.0), threading.Event()

    def report(self, stage: str, done: float) -> None:
        if self.stop.is_set():
            raise _CancelledError
        self.state = stage, done


class Working(QWidget):
    ended = Signal(object)  # an InputError, or None. It comes before the result is delivered

    def __init__(self) -> None:
        super().__init__()
        self._stage, self._bar = label(role="strong", wrap=True), named(QProgressBar(), "Progress")
        self._bar.setTextVisible(False)
        self.cancel_button = button("Cancel", self.cancel)
        panel = column(self._stage, self._bar, row(STRETCH, self.cancel_button), spacing=12)
        self.setLayout(column(STRETCH, row(STRETCH, container(panel, 420), STRETCH), STRETCH))
        self._timer = QTimer(self, interval=_REFRESH_MS)
        self._timer.timeout.connect(self._refresh)
        self._tasks = tasks.LatestTask(self)
        self._job: _Job | None = None

    @property
    def is_busy(self) -> bool:
        return self._job is not None

    def run(
        self, stage: str, work: Callable[[OnProgress], Any], on_result: Callable[[Any], object]
    ) -> None:
        def deliver(result: object) -> None:
            self._end(None)
            on_result(result)

        job = self._job = _Job(stage)
        self._refresh()
        self._timer.start()
        self._tasks.run(lambda: work(job.report), deliver, self._fail)

    def cancel(self) -> None:
        if self._job:
            self._job.stop.set()
            self._tasks.cancel()
            self._end(None)

    def _fail(self, error: Exception) -> None:
        self._end(error if isinstance(error, InputError) else None)
        if not isinstance(error, InputError):
            raise error

    def _end(self, error: InputError | None) -> None:
        self._job = None
        self._timer.stop()
        self.ended.emit(error)

    def _refresh(self) -> None:
        if self._job:
            stage, done = self._job.state
            self._stage.setText(f"{stage}…")
            self._bar.setMaximum(_STEPS if done else 0)
            self._bar.setValue(round(done * _STEPS))

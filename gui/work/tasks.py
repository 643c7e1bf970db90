"""Running a function off the GUI thread, with its result or error delivered on it."""

import gc
import sys
import threading
import weakref
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, Signal
from shiboken6 import isValid

_running: set["Task"] = set()
_COLLECT_EVERY_MS = 1000


class _Collector(QObject):
    """While tasks run, garbage is collected only on the GUI thread.

    On another thread a collection could destroy a model or a timer, which Qt forbids.
    """

    def __init__(self) -> None:
        super().__init__()
        self._timer = 0

    def start(self) -> None:
        if gc.isenabled():
            gc.disable()
            self._timer = self.startTimer(_COLLECT_EVERY_MS)

    def stop(self) -> None:
        if self._timer:
            self.killTimer(self._timer)
            self._timer = 0
            gc.enable()

    def timerEvent(self, _: QEvent) -> None:
        is_due = [
            count > most for count, most in zip(gc.get_count(), gc.get_threshold(), strict=True)
        ]
        if is_due[0]:
            gc.collect(max(age for age in range(3) if is_due[age]))


_collector = _Collector()


class Task(QObject):
    _ended = Signal()

    def __init__(
        self,
        function: Callable[[], Any],
        on_result: Callable[[Any], object] | None,
        on_error: Callable[[Exception], object] | None,
        owner: QObject | None,
    ) -> None:
        super().__init__()
        self._function, self._on_result, self._on_error = function, on_result, on_error
        self._owner = owner
        self.result: Any = None
        self.error: Exception | None = None
        self._cancelled = False
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._thread = threading.Thread(target=self._work, name="chainplan-task", daemon=True)

    @property
    def is_pending(self) -> bool:
        return self in _running

    def cancel(self) -> None:
        """The function runs to its end, but nothing is delivered."""
        self._cancelled = True

    def wait(self) -> None:
        """Block until the function has ended, and deliver its outcome now."""
        self._thread.join()
        QCoreApplication.removePostedEvents(self, QEvent.Type.MetaCall)
        self._deliver()

    def _work(self) -> None:
        try:
            self.result = self._function()
        except Exception as error:
            self.error = error
        self._ended.emit()

    def _deliver(self) -> None:
        if self not in _running:
            return
        self._thread.join()
        _running.remove(self)
        if not _running:
            _collector.stop()
        if self._cancelled or (self._owner is not None and not isValid(self._owner)):
            return
        if self.error is None:
            if self._on_result:
                self._on_result(self.result)
        elif self._on_error:
            self._on_error(self.error)
        else:
            sys.excepthook(type(self.error), self.error, self.error.__traceback__)


def run(
    function: Callable[[], Any],
    on_result: Callable[[Any], object] | None = None,
    on_error: Callable[[Exception], object] | None = None,
    owner: QObject | None = None,
) -> Task:
    """Start `function`, which must touch no widget. Nothing is delivered once `owner` is gone.

    Without `on_error`, an error goes to the application's handler, which shows it.
    """
    _collector.start()
    task = Task(function, on_result, on_error, owner)
    _running.add(task)
    task._thread.start()
    return task


class LatestTask:
    """Runs tasks for one owner. Starting a task cancels the one before it."""

    def __init__(self, owner: QObject) -> None:
        self._owner = weakref.ref(owner)  # a cycle would put off the owner's destruction
        self._task: Task | None = None

    def run(
        self,
        function: Callable[[], Any],
        on_result: Callable[[Any], object],
        on_error: Callable[[Exception], object] | None = None,
    ) -> None:
        self.cancel()
        self._task = run(function, on_result, on_error, self._owner())

    def cancel(self) -> None:
        if self._task:
            self._task.cancel()


def wait_for_all() -> None:
    """Finish and deliver every task, and those that they start."""
    while _running:
        next(iter(_running)).wait()

"""Checking the data in the background, a moment after the last edit."""

from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from domain.data.problems import Problem
from gui.snapshot import Snapshot
from gui.work import tasks

_PAUSE_MS = 150


def _problems_of(snapshot: Snapshot) -> tuple[Problem, ...]:
    from solver.api import check_for_solving  # brings NumPy, so not at the start

    problems = check_for_solving(snapshot.chain)
    for variant in snapshot.variants:
        if variant.name == snapshot.active:
            problems += variant.orphans(snapshot.base)
    return tuple(problems)


class Checker(QObject):
    """Runs one check at a time, and reports only that of the latest data."""

    finished = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.problems: tuple[Problem, ...] = ()
        self._wanted: Snapshot | None = None
        self._task: tasks.Task | None = None
        self._timer = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._timer.timeout.connect(self._start)

    @property
    def is_current(self) -> bool:
        return self._wanted is None

    def restart(self, snapshot: Snapshot) -> None:
        self.problems = ()
        self.request(snapshot)

    def request(self, snapshot: Snapshot) -> None:
        self._wanted = snapshot
        self._timer.start()

    def finish(self) -> None:
        while self._wanted is not None:
            self._timer.stop()
            self._start()
            if self._task:
                self._task.wait()

    def _start(self) -> None:
        if self._wanted is not None and self._task is None:
            self._task = tasks.run(
                partial(_problems_of, self._wanted),
                partial(self._take, self._wanted),
                partial(self._fail, self._wanted),
                owner=self,
            )

    def _take(self, checked: Snapshot, problems: tuple[Problem, ...]) -> None:
        self._task = None
        if checked is self._wanted:
            self._wanted, self.problems = None, problems
            self.finished.emit()
        elif not self._timer.isActive():
            self._start()

    def _fail(self, checked: Snapshot, error: Exception) -> None:
        message = f"The data could not be checked ({type(error).__name__}: {error})."
        self._take(checked, (Problem(None, message, "Your work is safe.", "warning"),))

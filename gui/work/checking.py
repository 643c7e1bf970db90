"""Checking the data in the background, a moment after the last edit."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject, Signal

from domain.data.problems import Place, Problem
from domain.data.variants import cells_set, difference
from gui.snapshot import Snapshot
from gui.work import tasks
from gui.work.timers import DelayedCall

if TYPE_CHECKING:
    from domain.checks import Overruled

_PAUSE_MS = 150


class Findings(NamedTuple):
    problems: tuple[Problem, ...] = ()
    overruled: Mapping[Place, "Overruled"] = {}
    of_variants: Mapping[str, tuple[Problem, ...]] = {}  # changes that are lost or overruled


def _findings(snapshot: Snapshot) -> Findings:
    from domain import checks  # imported late, because it loads NumPy
    from solver.api import check_for_solving

    chain, base = snapshot.chain, snapshot.base
    problems, overruled = check_for_solving(chain), checks.overruled(chain)
    of_variants = {}
    for variant in snapshot.variants:
        if variant.name == snapshot.active:
            problems += (own := checks.variant_problems(variant, base, chain, overruled))
        # Resolving a variant is slow, so do it only if the shown data suggests a problem.
        elif own := checks.variant_problems(variant, base, chain, overruled):
            own = checks.variant_problems(variant, base, variant.apply(base))
        of_variants[variant.name] = tuple(own)
    if snapshot.recent and overruled and not snapshot.active:
        edits = cells_set(chain, difference(snapshot.recent[1], chain))
        problems += checks.changes_without_effect(chain, edits, overruled, "this edit")
    return Findings(tuple(map(Problem.without_keywords, problems)), overruled, of_variants)


class Checker(QObject):
    """Runs one check at a time, and reports only that of the latest data."""

    finished = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.findings = Findings()
        self._wanted: Snapshot | None = None
        self._task: tasks.Task | None = None
        self._timer = DelayedCall(self, _PAUSE_MS, self._start)

    @property
    def is_current(self) -> bool:
        return self._wanted is None

    def restart(self, snapshot: Snapshot) -> None:
        self.findings = Findings()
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
                partial(_findings, self._wanted),
                partial(self._take, self._wanted),
                partial(self._fail, self._wanted),
                owner=self,
            )

    def _take(self, checked: Snapshot, findings: Findings) -> None:
        self._task = None
        if checked is self._wanted:
            self._wanted, self.findings = None, findings
            self.finished.emit()
        elif not self._timer.isActive():
            self._start()

    def _fail(self, checked: Snapshot, error: Exception) -> None:
        message = f"The data could not be checked ({type(error).__name__}: {error})."
        self._take(checked, Findings((Problem(None, message, "Your work is safe.", "warning"),)))

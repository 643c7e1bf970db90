"""One object that watches both the time limit and the Stop signal."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import inf
from time import monotonic
from typing import TypeVar

from domain.results.run import SolveSettings, Status, StopSignal
from solver.program.two_stage import Check

_Item = TypeVar("_Item")
_ITEMS_PER_CHECK = 2000
_PATIENCE = 0.5  # seconds


class Interrupted(Exception):
    """The time is up, or the user asked to stop."""

    def __init__(self, status: Status) -> None:
        super().__init__(status)
        self.status: Status = status


class Clock:
    def __init__(self, limit: float | None, stop: StopSignal | None) -> None:
        self._limit, self._stop, self._started = inf if limit is None else limit, stop, monotonic()

    @property
    def seconds(self) -> float:
        return monotonic() - self._started

    @property
    def seconds_left(self) -> float:
        return self._limit - self.seconds

    def limiting(self, settings: SolveSettings, share: float = 1.0) -> SolveSettings:
        """Return the settings with this share of the remaining time as their time limit."""
        if self._limit == inf:
            return settings
        return replace(settings, time_limit=share * self.seconds_left)

    def check(self) -> None:
        if self._stop is not None and self._stop.is_set():
            raise Interrupted("stopped")
        if self.seconds_left <= 0:
            raise Interrupted("time_limit")

    def patient(self) -> Check:
        """A check that lets brief work end, so that even a very short limit can give a design."""
        until = monotonic() + _PATIENCE
        return lambda: self.check() if monotonic() >= until else None


def with_checks(items: Iterable[_Item], check: Check) -> Iterator[_Item]:
    """Yield the items of a long loop, and call `check` now and then."""
    for count, item in enumerate(items, 1):
        if count % _ITEMS_PER_CHECK == 0:
            check()
        yield item

"""The runs that no other beats in both expected profit and CVaR."""

from collections.abc import Iterable
from typing import NamedTuple

from domain.results import risk
from domain.results.run import Run

NOISE = 1e-7


class FrontierPoint(NamedTuple):
    mean: float
    tail: float
    run: Run

    def worth(self, weight: float) -> float:
        return (1 - weight) * self.mean + weight * self.tail

    def covers(self, other: "FrontierPoint") -> bool:
        slack = NOISE * max(abs(self.mean), abs(self.tail), 1.0)
        return self.mean >= other.mean - slack and self.tail >= other.tail - slack


def efficient(runs: Iterable[Run]) -> tuple[Run, ...]:
    """Those that no other matches in both expected profit and CVaR, by falling expected profit."""
    return tuple(point.run for point in efficient_points(runs))


def efficient_points(runs: Iterable[Run], level: float | None = None) -> list[FrontierPoint]:
    """CVaR is at `level`, or at each run's own. Of equals, the first is kept."""
    kept: list[FrontierPoint] = []
    for run in runs:
        if run.objective is not None and run.scenarios:
            tail = risk.cvar(run.scenarios, run.settings.cvar_level if level is None else level)
            point = FrontierPoint(risk.mean(run.scenarios), tail, run)
            if not any(other.covers(point) for other in kept):
                kept = [other for other in kept if not point.covers(other)] + [point]
    return sorted(kept, key=lambda point: -point.mean)

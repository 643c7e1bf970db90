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

    def blend(self, weight: float) -> float:
        return (1 - weight) * self.mean + weight * self.tail

    def dominates(self, other: "FrontierPoint") -> bool:
        slack = NOISE * max(abs(self.mean), abs(self.tail), 1.0)
        return self.mean >= other.mean - slack and self.tail >= other.tail - slack


def efficient(runs: Iterable[Run]) -> tuple[Run, ...]:
    """The runs that no other dominates, from the highest expected profit to the lowest."""
    return tuple(point.run for point in efficient_points(runs))


def efficient_points(runs: Iterable[Run], level: float | None = None) -> list[FrontierPoint]:
    """Without `level`, each run's own CVaR level is used. Of equal runs, the first is kept."""
    kept: list[FrontierPoint] = []
    for run in runs:
        if run.objective is not None and run.scenarios:
            tail = risk.cvar(run.scenarios, run.settings.cvar_level if level is None else level)
            point = FrontierPoint(risk.mean(run.scenarios), tail, run)
            others = [other for other in kept if not point.dominates(other)]
            # A risk weight can shift how one design's pooled stock is priced. That is no trade.
            is_pooled = any(run.chain.column("plants", "stock_value"))
            is_repeat = is_pooled and any(other.run.design == run.design for other in others)
            if not is_repeat and not any(other.dominates(point) for other in kept):
                kept = [*others, point]
    return sorted(kept, key=lambda point: -point.mean)

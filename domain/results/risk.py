"""Statistics of profit over the scenarios. `level` is A: the tail is the worst 1 − A."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import fsum, sqrt
from typing import NamedTuple

from domain.results.accounts import ScenarioResult

_SAME_PROFIT = 1e-6
_SAME_PROBABILITY = 1e-9


@dataclass(frozen=True)
class Statistics:
    """A row of the paper's Table 7, with VaR and CVaR added."""

    mean: float
    deviation: float
    best: float
    best_weight: float
    worst: float
    worst_weight: float
    loss_probability: float
    variation: float | None  # None where profits vary around a mean of 0
    var: float
    cvar: float


class MeanAndTail(NamedTuple):
    """The two amounts of money that a risk weight blends."""

    mean: float
    tail: float  # CVaR


def is_loss(profit: float) -> bool:
    """A profit of zero, apart from rounding errors, is not a loss."""
    return profit < -_SAME_PROFIT


def mean(results: Iterable[ScenarioResult]) -> float:
    return fsum(result.probability * result.profit for result in results)


def var(results: Sequence[ScenarioResult], level: float = 0.9) -> float:
    """The least profit v with P(profit ≤ v) ≥ 1 − A."""
    return _tail(results, level)[-1][0]


def cvar(results: Sequence[ScenarioResult], level: float = 0.9) -> float:
    """The mean profit of the worst 1 − A of the probability."""
    tail = _tail(results, level)
    return fsum(profit * share for profit, share in tail) / fsum(share for _, share in tail)


def mean_and_tail(results: Sequence[ScenarioResult], level: float) -> MeanAndTail:
    return MeanAndTail(mean(results), cvar(results, level))


def blend(results: Sequence[ScenarioResult], weight: float, level: float) -> float:
    """The objective: (1 − W) · expected profit + W · CVaR."""
    return (1 - weight) * mean(results) + weight * cvar(results, level)


def statistics(results: Sequence[ScenarioResult], level: float = 0.9) -> Statistics:
    expected = mean(results)
    best = max(result.profit for result in results)
    worst = min(result.profit for result in results)
    spread = fsum(result.probability * (result.profit - expected) ** 2 for result in results)
    deviation = 0.0 if _same(best, worst) else sqrt(spread)
    if deviation and abs(expected) <= 1e-12 * deviation:
        variation = None
    else:
        variation = deviation and deviation / abs(expected)

    def weight_at(profit: float) -> float:
        return fsum(result.probability for result in results if _same(result.profit, profit))

    return Statistics(
        mean=expected,
        deviation=deviation,
        best=best,
        best_weight=weight_at(best),
        worst=worst,
        worst_weight=weight_at(worst),
        loss_probability=fsum(r.probability for r in results if is_loss(r.profit)),
        variation=variation,
        var=var(results, level),
        cvar=cvar(results, level),
    )


def _same(one: float, other: float) -> bool:
    return abs(one - other) <= _SAME_PROFIT * max(abs(one), abs(other), 1.0)


def _tail(results: Sequence[ScenarioResult], level: float) -> list[tuple[float, float]]:
    """The worst profits, each with the part of its probability that lies in the tail."""
    tail = []
    left = max(1 - level, _SAME_PROBABILITY)
    for result in sorted(results, key=lambda result: result.profit):
        tail.append((result.profit, min(result.probability, left)))
        left -= result.probability
        if left <= _SAME_PROBABILITY:
            break
    return tail

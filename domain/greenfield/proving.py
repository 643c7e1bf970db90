"""Finds a choice of sites below a given cost, or proves that there is none.

It is a branch and bound. Each customer has a price in place of the rule that one site serves it,
and for any prices the best sites give a lower bound (Lagrangian relaxation).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from domain.greenfield.choosing import Budget, Choice, Options
from domain.resolving.pairs import Indices

# It is told of a choice below the cutoff, and gives the new cutoff.
OnBetter = Callable[[list[int]], float]
_FIRST_STEPS, _LATER_STEPS = 500, 70
_BLOCK = 130_000


class _Node(NamedTuple):
    taken: list[int]
    free: Indices
    prices: np.ndarray


def nothing_below(
    options: Options, known: list[int], cutoff: float, on_better: OnBetter, budget: Budget
) -> bool:
    """Whether it is proved that no choice of the `known` one's size is below the cutoff."""
    return _Search(options, known, cutoff, on_better, budget).run()


class _Search:
    def __init__(
        self, options: Options, known: list[int], cutoff: float, on_better: OnBetter, budget: Budget
    ) -> None:
        self._options, self._known, self._cutoff = options, known, cutoff
        self._on_better, self._budget = on_better, budget
        self._upper = options.cost(known)

    def run(self) -> bool:
        options = self._options
        self._offer(self._known)
        prices = np.minimum(options.costs[:, self._known].min(axis=1), options.base)
        nodes = [_Node([], np.arange(options.costs.shape[1]), prices.astype(np.float32))]
        steps = _FIRST_STEPS
        while nodes and self._cutoff > 0:
            if self._budget.is_spent:
                return False
            nodes += self._children(nodes.pop(), steps)
            steps = _LATER_STEPS
        return True

    def _offer(self, chosen: list[int]) -> None:
        self._upper = min(self._upper, cost := self._options.cost(chosen))
        if cost < self._cutoff:
            self._cutoff = min(cost, self._on_better(chosen))

    def _children(self, node: _Node, steps: int) -> list[_Node]:
        whole, (taken, free, prices) = self._options, node
        wanted = len(self._known) - len(taken)
        if wanted == 0 or len(free) <= wanted:
            self._offer([*taken, *free[:wanted].tolist()])
            return []
        base = np.column_stack([whole.base, whole.costs[:, taken]]).min(axis=1).astype(np.float32)
        options = Options(whole.costs.take(free, axis=1), whole.weights, base)
        found = self._best_prices(options, wanted, np.minimum(prices, base), steps)
        if found is None:
            return []
        kept, prices, use = found
        free, options = free[kept], Options(options.costs.take(kept, axis=1), whole.weights, base)
        choice = Choice(options, np.argsort(-use)[:wanted], self._budget).descend()
        self._offer([*taken, *free[choice.chosen].tolist()])
        site = int(np.abs(use - 0.6).argmin())
        rest = np.delete(free, site)
        return [_Node(taken, rest, prices), _Node([*taken, int(free[site])], rest, prices)]

    def _best_prices(
        self, options: Options, wanted: int, prices: np.ndarray, steps: int
    ) -> tuple[Indices, np.ndarray, np.ndarray] | None:
        """Raise the bound by subgradient steps. It gives None once that reaches the cutoff.

        Otherwise it gives the sites that may still be of use, the prices, and how often each of
        those sites was picked of late.
        """
        costs, weights = options.costs, options.weights
        kept, use = np.arange(costs.shape[1]), np.zeros(costs.shape[1])
        best, best_prices, pace, idle, direction = -np.inf, prices, 1.0, 0, np.zeros(len(prices))
        for _ in range(steps):
            worth = self._worth(costs, prices)
            picked = np.argpartition(worth, wanted - 1)[:wanted]
            bound = weights @ prices + worth[picked].sum()
            if bound >= self._cutoff:
                return None
            use *= 0.95
            use[picked] += 0.05
            slope = 1.0 - (costs[:, picked] < prices[:, None]).sum(axis=1)
            slope[(slope > 0) & (prices >= options.base)] = 0
            is_useful = bound + worth - worth[picked].max() < self._cutoff
            if is_useful.mean() < 0.8:
                costs, kept, use = costs.compress(is_useful, 1), kept[is_useful], use[is_useful]
            idle += 1
            if bound > best:
                best, best_prices, idle = bound, prices, 0
            elif idle >= 12:
                pace, idle = pace / 2, 0
            direction = 0.3 * slope + 0.7 * direction
            size = weights @ direction**2
            if pace < 0.004 or not slope.any() or not size or self._budget.is_spent:
                break
            step = 0.3 * pace * (1.02 * max(self._upper, self._cutoff) - bound) / size
            prices = np.clip(prices + step * direction, 0, options.base).astype(np.float32)
        return kept, best_prices, use / use.sum() * wanted

    def _worth(self, costs: np.ndarray, prices: np.ndarray) -> np.ndarray:
        """By site: what it gains from the customers whose price is above its cost, as a minus."""
        worth, weights = np.zeros(costs.shape[1]), self._options.weights.astype(np.float32)
        step = max(_BLOCK // costs.shape[1], 16)
        for rows in (slice(start, start + step) for start in range(0, len(costs), step)):
            gains = costs[rows] - prices[rows, None]
            worth += weights[rows] @ np.minimum(gains, 0, out=gains)
        self._budget.spend(costs.size)
        return worth

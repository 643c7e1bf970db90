"""Choosing so many sites from a list, so that the customers' weighted costs are least.

With distances as costs this is the p-median problem. With 1 for out of reach and 0 for within,
it is the maximal covering problem.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from domain.resolving.pairs import Indices
from domain.resolving.resolved import Floats
from domain.results.run import StopSignal

_BLOCK = 130_000  # cells at a time, so that they stay in the processor's cache
_STEP_COST = 60_000  # what a step costs beside its cells
_NOISE = 1e-9


class Cancelled(Exception):
    """The user has stopped the search."""


class Budget:
    """Work is counted in cells, not seconds, so a slow computer gives the same answer."""

    def __init__(self, cells: float, stop: StopSignal | None = None) -> None:
        self._left, self._stop = cells, stop

    @property
    def is_spent(self) -> bool:
        return self._left <= 0

    def spend(self, cells: float) -> None:
        self._left -= cells + _STEP_COST
        if self._stop and self._stop.is_set():
            raise Cancelled


@dataclass(frozen=True, eq=False)
class Options:
    costs: np.ndarray  # by [customer, site]
    weights: Floats
    base: np.ndarray  # each customer's cost with none of these sites

    def cost(self, chosen: Any) -> float:
        least = self.costs[:, chosen].min(axis=1) if len(chosen) else self.base
        return float(self.weights @ np.minimum(least, self.base))


class Choice:
    """Some sites, each in a slot, and what every swap would cost.

    As in Resende and Werneck's method, a swap updates that only for the customers that it affects.
    """

    def __init__(self, options: Options, chosen: Iterable[int], budget: Budget) -> None:
        self._costs, self._budget = options.costs, budget
        self.weights = options.weights.copy()
        self.chosen = [int(site) for site in chosen]
        # The base stands twice before the slots, so that everyone has a first and a second choice.
        own = np.vstack([options.base, options.base, options.costs[:, self.chosen].T])
        self._own = own.astype(np.float32)
        customers, sites = options.costs.shape
        self._owner = np.zeros(customers, dtype=np.intp)
        self.first, self._second = np.zeros((2, customers), dtype=np.float32)
        self._with_site, self._losses = np.zeros(sites), np.zeros((len(own), sites))
        self._rank(np.arange(customers))
        self._count(np.arange(customers), self.weights)

    @property
    def cost(self) -> float:
        return float(self.weights @ self.first)

    def swap_costs(self) -> Floats:
        """By [slot, site]: the cost with that site in that slot."""
        return self._with_site + self._losses[2:]

    def removal_costs(self) -> Floats:
        """By slot: what its site saves."""
        savings = self.weights * (self._second - self.first)
        return np.bincount(self._owner, savings, len(self._own))[2:].astype(float)

    def add_best(self) -> None:
        self._own = np.vstack([self._own, np.full_like(self._own[0], np.inf)])
        self._losses = np.vstack([self._losses, np.zeros_like(self._with_site)])
        self.chosen.append(-1)
        self.put(len(self.chosen) - 1, int(self._with_site.argmin()))

    def put(self, slot: int, site: int) -> None:
        old, new = self._own[slot + 2], self._costs[:, site]
        is_affected = (new < self._second) | ((old <= self._second) & (old < self._own[0]))
        affected = np.flatnonzero(is_affected)
        if is_most := 2 * len(affected) > len(new):
            affected, self._with_site[:], self._losses[:] = np.arange(len(new)), 0, 0
        if not is_most:
            self._count(affected, -self.weights[affected])
        self._own[slot + 2], self.chosen[slot] = new, site
        self._rank(affected)
        self._count(affected, self.weights[affected])

    def add_weight(self, customers: Indices, weights: Floats) -> None:
        self.weights[customers] += weights
        self._count(customers, weights)

    def descend(self) -> "Choice":
        """Make the best swap, until none gains."""
        while self.chosen:
            totals, cost = self.swap_costs(), self.cost
            slot, site = divmod(int(totals.argmin()), totals.shape[1])
            others = np.where(self._owner == slot + 2, self._second, self.first)
            if self.weights @ np.minimum(others, self._costs[:, site]) >= cost * (1 - _NOISE):
                break
            self.put(slot, site)
        return self

    def go_to(self, chosen: Iterable[int]) -> None:
        for slot, site in enumerate(chosen):
            if self.chosen[slot] != site:
                self.put(slot, site)

    def _rank(self, customers: Indices) -> None:
        own, each = self._own[:, customers], np.arange(len(customers))
        self._owner[customers] = owner = own.argmin(axis=0)
        self.first[customers] = own[owner, each]
        own[owner, each] = np.inf
        self._second[customers] = own.min(axis=0)

    def _count(self, customers: Indices, weights: Floats) -> None:
        order = np.argsort(self._owner[customers], kind="stable")
        step = max(_BLOCK // self._costs.shape[1], 16)
        for part in (order[start : start + step] for start in range(0, len(order), step)):
            rows, own = customers[part], weights[part].astype(np.float32)
            costs, owners = self._costs[rows].astype(np.float32, copy=False), self._owner[rows]
            near = np.minimum(costs, self.first[rows, None])
            self._with_site += own @ near
            np.minimum(costs, self._second[rows, None], out=costs)
            costs -= near
            slots = np.unique(owners)
            self._losses[slots] += (own * (owners == slots[:, None])) @ costs
        self._budget.spend(2 * len(customers) * self._costs.shape[1] + self._losses.size)


def local_optima(
    options: Options,
    start: Iterable[int],
    budget: Budget,
    seed: int,
    patience: int,
    enough: float = 0.0,
) -> list[list[int]]:
    """Shake the best choice and descend again, until that fails `patience` times in a row.

    It gives all that it met, the best first, and ends early at a cost of `enough`.
    """
    random, choice = np.random.default_rng(seed), Choice(options, start, budget).descend()
    best, least, failures = list(choice.chosen), choice.cost, 0
    met = {tuple(sorted(best)): least}
    while best and failures < patience and least > enough and not budget.is_spent:
        for slot in random.permutation(len(best))[: random.integers(1, 4)]:
            if not (burdens := choice.weights * choice.first).any():
                break
            costs = options.costs[random.choice(len(burdens), p=burdens / burdens.sum())]
            choice.put(slot, random.choice(np.flatnonzero(costs == costs.min())))
        choice.descend()
        met[tuple(sorted(choice.chosen))] = choice.cost
        failures = 0 if choice.cost < least * (1 - _NOISE) else failures + 1
        if choice.cost <= least:
            best, least = list(choice.chosen), choice.cost
        choice.go_to(best)
    return [list(chosen) for chosen in sorted(met, key=met.__getitem__)]

"""Each scenario's optimality cuts, which all families share. A cut is a row (slope, constant)."""

from math import inf

import numpy as np

from solver.program.presolve import Bounds
from solver.program.two_stage import Floats

_MOST_ROUNDS = 400
_MOST_NUMBERS = 20_000_000


class CutPool:
    def __init__(self, scenarios: int, variables: int) -> None:
        self._capacity = max(20, min(_MOST_ROUNDS, _MOST_NUMBERS // (scenarios * (variables + 1))))
        self._cuts = np.empty((self._capacity, scenarios, variables + 1))
        self._rough = np.empty(self._cuts.shape, np.float32)  # twice as quick to search
        self._used = np.zeros((self._capacity, scenarios), dtype=np.int64)
        self._each = np.arange(scenarios)
        self.size = self._clock = 0

    def add(self, cuts: Floats) -> None:
        """When the pool is full, each scenario's new cut replaces the one it used longest ago."""
        places = self.size if self.size < self._capacity else self._used.argmin(axis=0)
        self._cuts[places, self._each] = self._rough[places, self._each] = cuts
        self._used[places, self._each] = self._clock
        self.size = min(self.size + 1, self._capacity)

    def tightest(self, design: Floats) -> tuple[Floats, Floats]:
        """Each scenario's least bound at a design, and the cut that gives it."""
        point = np.append(design, 1.0)
        values = self._rough[: self.size].reshape(-1, len(point)) @ point.astype(np.float32)
        places = values.reshape(self.size, -1).argmin(axis=0)
        self._clock += 1
        self._used[places, self._each] = self._clock
        cuts = self._cuts[places, self._each]
        return cuts @ point, cuts

    def highest(self, bounds: Bounds, profit: Floats) -> Floats:
        """A bound on each scenario's profit, with the first stage's, anywhere within `bounds`."""
        cuts = self._cuts[: self.size]
        gains = (cuts[:, :, :-1][:, :, bounds.free] + profit[bounds.free]).clip(min=0).sum(axis=2)
        at_lower = cuts @ np.append(bounds.lower, 1.0) + profit @ bounds.lower
        return (at_lower + gains).min(axis=0, initial=inf)

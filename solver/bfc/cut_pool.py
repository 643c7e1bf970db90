"""Stores each scenario's optimality cuts, as rows of (slope, constant), for all families to use."""

from math import inf

import numpy as np

from solver.program.presolve import Bounds
from solver.program.two_stage import Floats

_MAX_ROUNDS = 400
_MAX_NUMBERS = 20_000_000


class CutPool:
    def __init__(self, scenarios: int, variables: int) -> None:
        self._capacity = max(20, min(_MAX_ROUNDS, _MAX_NUMBERS // (scenarios * (variables + 1))))
        self._cuts = np.empty((self._capacity, scenarios, variables + 1))
        self._cuts32 = np.empty(self._cuts.shape, np.float32)  # twice as fast to search
        self._last_used = np.zeros((self._capacity, scenarios), dtype=np.int64)
        self._scenarios = np.arange(scenarios)
        self.size = self._clock = 0

    def add(self, cuts: Floats) -> None:
        """Add a cut for each scenario. In a full pool it replaces the least recently used one."""
        places = self.size if self.size < self._capacity else self._last_used.argmin(axis=0)
        self._cuts[places, self._scenarios] = self._cuts32[places, self._scenarios] = cuts
        self._last_used[places, self._scenarios] = self._clock
        self.size = min(self.size + 1, self._capacity)

    def tightest(self, design: Floats) -> tuple[Floats, Floats]:
        """Return each scenario's lowest bound at a design, and the cut that gives it."""
        point = np.append(design, 1.0)
        values = self._cuts32[: self.size].reshape(-1, len(point)) @ point.astype(np.float32)
        places = values.reshape(self.size, -1).argmin(axis=0)
        self._clock += 1
        self._last_used[places, self._scenarios] = self._clock
        cuts = self._cuts[places, self._scenarios]
        return cuts @ point, cuts

    def highest(self, bounds: Bounds, profit: Floats) -> Floats:
        """Bound each scenario's total profit over all designs within `bounds`."""
        cuts = self._cuts[: self.size]
        gains = (cuts[:, :, :-1][:, :, bounds.free] + profit[bounds.free]).clip(min=0).sum(axis=2)
        at_lower = cuts @ np.append(bounds.lower, 1.0) + profit @ bounds.lower
        return (at_lower + gains).min(axis=0, initial=inf)

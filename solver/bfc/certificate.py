"""Bounds on the master problem that hold however wrong the engine's multipliers are.

Any multipliers of the right signs give a bound, by weak duality; poor ones only give a poor bound.
Beside cuts as steep as a prohibitive cost makes them, the engine's own value can be too low.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from solver.program.presolve import Bounds
from solver.program.two_stage import Floats, LinearProgram


class Certificate(NamedTuple):
    first: LinearProgram
    shares: Floats  # each θ's profit
    entries: Floats  # of the rows below the first stage's: of the design, then of the θ
    sides: Floats

    def bound(self, duals: Floats, bounds: Bounds) -> tuple[float, Floats, Floats]:
        """With the reduced costs, and the multipliers of the lower rows, that it rests on."""
        own, lower = self._signed(duals)
        thetas = self.entries[:, len(self.first.profit) :]
        totals = lower @ thetas
        if not totals.all():
            return inf, 0 * self.first.profit, 0 * lower
        # A θ has no bounds, so its rows' multipliers must add up to just its share.
        lower = lower * np.where(thetas.any(axis=1), thetas @ (self.shares / totals), 1.0)
        return *self._lagrangian(self.first.profit, own, lower, bounds), lower

    def refutes(self, ray: Floats | None, bounds: Bounds) -> bool:
        """Whether the ray proves that no design lies within the bounds."""
        if ray is None:
            return False
        own, lower = self._signed(ray)
        lower = lower * ~self.entries[:, len(self.first.profit) :].any(axis=1)
        return self._lagrangian(0 * self.first.profit, own, lower, bounds)[0] < 0

    def _signed(self, multipliers: Floats) -> tuple[Floats, Floats]:
        own, lower = np.split(multipliers, [len(self.first.row_lower)])
        sides = np.where(own > 0, self.first.row_upper, self.first.row_lower)
        return own * np.isfinite(sides), lower.clip(0)

    def _lagrangian(
        self, profit: Floats, own: Floats, lower: Floats, bounds: Bounds
    ) -> tuple[float, Floats]:
        first = self.first
        sides = np.where(own > 0, first.row_upper, np.where(own < 0, first.row_lower, 0.0))
        priced = first.matrix.transposed_times(own) + lower @ self.entries[:, : len(profit)]
        reduced = profit - priced
        best = np.where(reduced > 0, bounds.upper, bounds.lower)
        return float(own @ sides + lower @ self.sides + reduced @ best), reduced

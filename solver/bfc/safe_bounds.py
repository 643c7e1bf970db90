"""Safe bounds on the master problem, which hold however inexact the engine's duals are.

By weak duality, any multipliers of the right signs give a bound; poor ones only give a weak one.
With cuts as steep as a prohibitive cost makes them, the engine's own objective can be too low.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from solver.program.presolve import Bounds
from solver.program.two_stage import Floats, LinearProgram


class SafeBounds(NamedTuple):
    first: LinearProgram
    theta_weights: Floats  # the objective coefficient of each θ
    entries: Floats  # the cuts' coefficients: those of the design, then those of the θ
    sides: Floats

    def bound(self, duals: Floats, bounds: Bounds) -> tuple[float, Floats, Floats]:
        """Return the bound, with the reduced costs and the cuts' duals that prove it."""
        first_duals, cut_duals = self._with_valid_signs(duals)
        thetas = self.entries[:, len(self.first.profit) :]
        totals = cut_duals @ thetas
        if not totals.all():
            return inf, 0 * self.first.profit, 0 * cut_duals
        # A θ is a free variable, so the duals of its cuts must add up to exactly its weight.
        factors = np.where(thetas.any(axis=1), thetas @ (self.theta_weights / totals), 1.0)
        cut_duals = cut_duals * factors
        return *self._lagrangian(self.first.profit, first_duals, cut_duals, bounds), cut_duals

    def proves_infeasible(self, ray: Floats | None, bounds: Bounds) -> bool:
        """Tell whether the dual ray proves that no design lies within the bounds."""
        if ray is None:
            return False
        first_duals, cut_duals = self._with_valid_signs(ray)
        cut_duals = cut_duals * ~self.entries[:, len(self.first.profit) :].any(axis=1)
        return self._lagrangian(0 * self.first.profit, first_duals, cut_duals, bounds)[0] < 0

    def _with_valid_signs(self, multipliers: Floats) -> tuple[Floats, Floats]:
        first_duals, cut_duals = np.split(multipliers, [len(self.first.row_lower)])
        sides = np.where(first_duals > 0, self.first.row_upper, self.first.row_lower)
        return first_duals * np.isfinite(sides), cut_duals.clip(0)

    def _lagrangian(
        self, profit: Floats, first_duals: Floats, cut_duals: Floats, bounds: Bounds
    ) -> tuple[float, Floats]:
        first = self.first
        sides = np.select([first_duals > 0, first_duals < 0], [first.row_upper, first.row_lower])
        from_cuts = cut_duals @ self.entries[:, : len(profit)]
        reduced = profit - (first.matrix.transposed_times(first_duals) + from_cuts)
        best = np.where(reduced > 0, bounds.upper, bounds.lower)
        return float(first_duals @ sides + cut_duals @ self.sides + reduced @ best), reduced

"""The objective over the scenarios: (1 − W) · expected profit + W · CVaR."""

from dataclasses import dataclass

import numpy as np

from solver.program.two_stage import Floats


@dataclass(frozen=True, eq=False)
class Objective:
    """It never falls when a scenario's profit rises, so bounds on the scenarios bound it too."""

    weights: Floats
    cvar_weight: float = 0.0
    cvar_level: float = 0.9

    def tail(self, profits: Floats) -> Floats:
        """Return weights w with w·profits = CVaR. For other profits, w bounds their CVaR."""
        order = np.argsort(profits, kind="stable")
        size = max(1 - self.cvar_level, 1e-9)
        tail = np.empty(len(profits))
        tail[order] = np.diff(np.minimum(self.weights[order].cumsum(), size), prepend=0.0)
        return tail / tail.sum()

    def scenario_weights(self, profits: Floats) -> Floats:
        """Return weights w with w·profits = the objective. For other profits, w bounds it."""
        if not self.cvar_weight:
            return self.weights
        return (1 - self.cvar_weight) * self.weights + self.cvar_weight * self.tail(profits)

    def value(self, profits: Floats) -> float:
        if not np.isfinite(profits).all():
            return float(profits[~np.isfinite(profits)].min())
        return float(self.scenario_weights(profits) @ profits)

"""Solves a family's twins across the pool, and costs designs exactly."""

from collections.abc import Callable
from math import inf

import numpy as np

from solver.bfc.twins import Twin
from solver.bfc.workbench import TwinTask
from solver.pools.base import Pool
from solver.presolve import Bounds
from solver.program import Floats
from solver.standing import Standing

_EXACT = 1e-9  # in scaled money


class Coordinator:
    def __init__(self, standing: Standing, pool: Pool) -> None:
        self._standing, self.pool = standing, pool
        # A bound on each scenario's profit under a design. A method may put in a better one.
        self.ceilings: Callable[[Floats], Floats] = lambda _: np.full(len(self._losses), inf)
        self._tried: set[bytes] = set()
        self._program = standing.program
        self._losses = np.zeros(self._program.scenario_count)  # of late, against their bounds

    def solve_twins(
        self, bounds: Bounds, prices: Floats, known: list[Twin], cutoff: float
    ) -> list[Twin]:
        """Solve the twins that have no design yet, until the family cannot beat the cutoff."""
        objective, twins = self._standing.objective, list(known)
        order = np.argsort(-self._losses * objective.weights, kind="stable").tolist()
        waiting = [scenario for scenario in order if twins[scenario].design is None]
        wave = 2 * self.pool.size
        while waiting:
            values = np.array([twin.value for twin in twins])
            margin = objective.value(values) - cutoff if cutoff > -inf else inf
            if margin <= 0 or values.min() == -inf:
                break
            weights = objective.blend(values)
            batch, waiting, wave = sorted(waiting[:wave]), waiting[wave:], 3 * wave
            tasks = [TwinTask(s, prices[s], values[s], weights[s]) for s in batch]
            results = self.pool.run("twins", tasks, bounds, margin * (1 + 1e-9) + _EXACT, _EXACT)
            for scenario, twin in zip(batch, results, strict=True):
                if twin is None or (twin.design is None and twin.value > -inf):
                    waiting.append(scenario)
                if twin is not None:
                    twins[scenario] = twin
                    if np.isfinite(loss := values[scenario] - twin.value):
                        self._losses[scenario] += 0.3 * (loss - self._losses[scenario])
        return twins

    def cost(self, design: Floats, cutoff: float) -> Floats | None:
        """Each scenario's best plan under a design, unless it cannot beat the cutoff."""
        known = list(map(Twin, self.ceilings(design).tolist()))
        prices = np.broadcast_to(self._program.first.profit, (len(known), len(design)))
        plans = [t.plan for t in self.solve_twins(Bounds(design, design), prices, known, cutoff)]
        return None if any(plan is None for plan in plans) else np.array(plans)

    def try_design(self, design: Floats) -> bool:
        """Whether it is the new best design."""
        design = design + 0.0
        if design.tobytes() in self._tried or not self._program.first.allows(design):
            return False
        self._tried.add(design.tobytes())
        plans = self.cost(design, self._standing.best)
        return plans is not None and self._standing.offer(design, plans)

    def failures(self, design: Floats) -> list[int]:
        """The scenarios in which a design cannot be operated."""
        waiting, failed = list(range(self._program.scenario_count)), []
        while waiting:
            tasks = [TwinTask(s, self._program.first.profit, inf, 0.0) for s in waiting]
            twins = self.pool.run("twins", tasks, Bounds(design, design), inf, inf)
            results = list(zip(waiting, twins, strict=True))
            failed += [scenario for scenario, twin in results if twin and twin.plan is None]
            waiting = [scenario for scenario, twin in results if twin is None]
        return sorted(failed)

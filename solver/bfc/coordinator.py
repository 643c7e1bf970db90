"""Solves a family's twins across the pool, and costs designs exactly."""

from collections.abc import Callable
from math import inf

import numpy as np

from solver.bfc.subproblems import Subproblems, TwinTask
from solver.bfc.twins import Twin
from solver.processes.pool import Pool
from solver.program.presolve import Bounds
from solver.program.two_stage import Floats, Indices, TwoStageProgram, finite_sizes
from solver.search.audit import ROUNDING, AuditError
from solver.search.state import SearchState

_EXACT = 1e-9  # in scaled money
_ANY_PLAN = 1e9


def neighbourly_order(program: TwoStageProgram) -> Indices:
    """By the size of their limits, then up and down by profits, which a warm LP changes cheaply."""

    def size(by_scenario: Floats) -> Floats:
        total = finite_sizes(by_scenario).sum(axis=1)
        return np.broadcast_to(total, program.weights.shape)

    second = program.second
    limits = size(second.row_upper) + size(second.row_lower) + size(program.link.values)
    level = np.unique(limits, return_inverse=True)[1]
    return np.lexsort((size(second.profit) * (-1) ** level, level))


class Coordinator:
    def __init__(self, search: SearchState, pool: Pool) -> None:
        self._search, self.pool = search, pool
        # A bound on each scenario's profit under a design. A method may put in a better one.
        self.ceilings: Callable[[Floats], Floats] = lambda _: np.full(len(self._losses), inf)
        self._tried: set[bytes] = set()
        self._program = search.program
        self.order = neighbourly_order(self._program)
        self._places = np.argsort(self.order)
        self._losses = np.zeros(self._program.scenario_count)  # of late, against their bounds

    def solve_twins(
        self,
        bounds: Bounds,
        prices: Floats,
        known: list[Twin],
        cutoff: float,
        may_give_up: bool = False,
    ) -> list[Twin]:
        """Solve the twins that have no design yet, until the family cannot beat the cutoff."""
        objective, twins = self._search.objective, list(known)
        order = np.lexsort((self._places, -self._losses * objective.weights)).tolist()
        waiting = [scenario for scenario in order if twins[scenario].design is None]
        wave = 2 * self.pool.size if cutoff > -inf else len(waiting)
        while waiting:
            values = np.array([twin.value for twin in twins])
            margin = objective.value(values) - cutoff if cutoff > -inf else inf
            if margin <= 0 or values.min() == -inf:
                break
            weights = objective.blend(values)
            batch = sorted(waiting[:wave], key=self._places.__getitem__)
            waiting, wave = waiting[wave:], 3 * wave
            tasks = [TwinTask(s, prices[s], values[s], weights[s]) for s in batch]
            results = self.pool.run(
                Subproblems.twins, tasks, bounds, margin * (1 + 1e-9) + _EXACT, _EXACT, may_give_up
            )
            if any(twin and twin.value == inf for twin in results):
                break
            for scenario, twin in zip(batch, results, strict=True):
                if twin is None or (twin.design is None and twin.value > -inf):
                    waiting.append(scenario)
                if twin is not None:
                    twins[scenario] = twin
                    if np.isfinite(loss := values[scenario] - twin.value):
                        self._losses[scenario] += 0.3 * (loss - self._losses[scenario])
        return twins

    def cost(self, design: Floats, cutoff: float, may_give_up: bool = False) -> Floats | None:
        """Each scenario's best plan under a design, unless it cannot beat the cutoff."""
        known = list(map(Twin, self.ceilings(design).tolist()))
        prices = np.broadcast_to(self._program.first.profit, (len(known), len(design)))
        twins = self.solve_twins(Bounds(design, design), prices, known, cutoff, may_give_up)
        if any(twin.plan is None for twin in twins):
            return None
        search, plans = self._search, np.array([twin.plan for twin in twins])
        claimed = search.objective.value(np.array([twin.value for twin in twins]))
        rounding = ROUNDING * (100 + abs(claimed) + np.abs(prices[0]) @ np.abs(design))
        if claimed - search.value_of(design, plans) > rounding:
            raise AuditError("The plans of a design are worth less than the engine claimed.")
        return plans

    def try_design(self, design: Floats, may_give_up: bool = False) -> bool:
        """Whether it is the new best design."""
        search, design = self._search, design + 0.0
        if design.tobytes() in self._tried or not search.audit.allows(design):
            return False
        before = search.incumbent
        plans = self.cost(design, search.best, may_give_up)
        if plans is not None or not may_give_up:
            self._tried.add(design.tobytes())
        if plans is not None and not search.offer(design, plans):
            raise AuditError("The plans that the engine gave for a design break a constraint.")
        return search.incumbent is not before

    def settles(self, bounds: Bounds, bound: float, design: Floats, plans: Floats) -> bool:
        """Offer the rounded design on which a family's twins agree. False if it is not the end.

        Within an engine's tolerance, a variable that rounds to 0 can still switch on a little.
        """
        search = self._search
        if search.offer(design, plans) and search.sets_aside(bound):
            return True
        self.try_design(design)
        if search.sets_aside(bound):
            return True
        if not bounds.free.any():  # the family is this one design, which is now costed
            search.sets_aside(search.best)
        return not bounds.free.any()

    def failures(self, design: Floats) -> list[int]:
        """The scenarios in which a design cannot be operated."""
        waiting, failed = list(range(self._program.scenario_count)), []
        while waiting:
            tasks = [TwinTask(s, self._program.first.profit, inf, 0.0) for s in waiting]
            twins = self.pool.run(
                Subproblems.twins, tasks, Bounds(design, design), inf, _ANY_PLAN, False
            )
            results = list(zip(waiting, twins, strict=True))
            failed += [scenario for scenario, twin in results if twin and twin.plan is None]
            waiting = [scenario for scenario, twin in results if twin is None]
        return sorted(failed)

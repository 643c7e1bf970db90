"""Solves the twins of a family on the pool of workers, and costs designs exactly."""

from collections.abc import Callable
from math import inf

import numpy as np

from solver.bfc.subproblems import Subproblems, TwinTask
from solver.bfc.twins import ABSOLUTE_GAP, Twin
from solver.processes.pool import Pool
from solver.program.presolve import Bounds
from solver.program.two_stage import Floats, Indices, TwoStageProgram, finite_sizes
from solver.search.audit import ROUNDING, AuditError
from solver.search.state import SearchState

_ANY_PLAN_GAP = 1e9  # so wide that the first feasible plan is accepted


def warm_start_order(program: TwoStageProgram) -> Indices:
    """Order the scenarios so that neighbours are alike: by their limits, then by their profits."""

    def size(by_scenario: Floats) -> Floats:
        total = finite_sizes(by_scenario).sum(axis=1)
        return np.broadcast_to(total, program.weights.shape)

    second = program.second
    limits = size(second.row_upper) + size(second.row_lower) + size(program.link.values)
    level = np.unique(limits, return_inverse=True)[1]
    return np.lexsort((size(second.profit) * (-1) ** level, level))  # profits rise, then fall


class Coordinator:
    def __init__(self, search: SearchState, pool: Pool) -> None:
        self._search, self.pool = search, pool
        # This bounds each scenario's profit under a design. A method may set a tighter function.
        self.scenario_bounds: Callable[[Floats], Floats] = lambda _: np.full(len(self._losses), inf)
        self._tried: set[bytes] = set()
        self._program = search.program
        self.order = warm_start_order(self._program)
        self._positions = np.argsort(self.order)
        self._losses = np.zeros(self._program.scenario_count)  # recent losses against the bounds

    def solve_twins(
        self,
        bounds: Bounds,
        prices: Floats,
        known: list[Twin],
        cutoff: float,
        may_give_up: bool = False,
    ) -> list[Twin]:
        """Solve the unsolved twins in batches, and stop once the family cannot beat the cutoff."""
        objective, twins = self._search.objective, list(known)
        order = np.lexsort((self._positions, -self._losses * objective.weights)).tolist()
        waiting = [scenario for scenario in order if twins[scenario].design is None]
        batch_size = 2 * self.pool.size if cutoff > -inf else len(waiting)
        while waiting:
            values = np.array([twin.value for twin in twins])
            margin = objective.value(values) - cutoff if cutoff > -inf else inf
            if margin <= 0 or values.min() == -inf:
                break
            weights = objective.scenario_weights(values)
            batch = sorted(waiting[:batch_size], key=self._positions.__getitem__)
            waiting, batch_size = waiting[batch_size:], 3 * batch_size
            tasks = [TwinTask(s, prices[s], values[s], weights[s]) for s in batch]
            margin = margin * (1 + 1e-9) + ABSOLUTE_GAP  # so that rounding prunes nothing
            results = self._run_twins(tasks, bounds, margin, ABSOLUTE_GAP, may_give_up)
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
        """Return each scenario's best plan under a design, or None if it cannot beat the cutoff."""
        known = list(map(Twin, self.scenario_bounds(design).tolist()))
        prices = np.broadcast_to(self._program.first.profit, (len(known), len(design)))
        twins = self.solve_twins(Bounds(design, design), prices, known, cutoff, may_give_up)
        return self._plans_of(design, twins)

    def _plans_of(self, design: Floats, twins: list[Twin]) -> Floats | None:
        if any(twin.plan is None for twin in twins):
            return None
        search, plans = self._search, np.array([twin.plan for twin in twins])
        claimed = search.objective.value(np.array([twin.value for twin in twins]))
        rounding = ROUNDING * (
            100 + abs(claimed) + np.abs(self._program.first.profit) @ np.abs(design)
        )
        if claimed - search.value_of(design, plans) > rounding:
            raise AuditError("The plans of a design are worth less than the engine claimed.")
        return plans

    def try_design(self, design: Floats, may_give_up: bool = False) -> bool:
        """Cost a design, and tell whether it became the incumbent."""
        search, design = self._search, design + 0.0
        if design.tobytes() in self._tried or not search.audit.allows(design):
            return False
        before = search.incumbent
        plans = self.cost(design, search.best, may_give_up)
        if plans is not None or not may_give_up:
            self._tried.add(design.tobytes())
        self._offer(design, plans)
        if (best := search.incumbent) is before or best is None:
            return False
        if (best.design != design).any():  # it was repriced, so other flows may now be cheaper
            self.try_design(best.design, may_give_up)
        return True

    def preferred_plans(
        self, design: Floats, preferences: Floats, is_new: bool
    ) -> list[Floats | None]:
        """Return each scenario's preferred plan, or None. A new design is offered as well."""
        done = self.pool.run(Subproblems.preferred_plans, self.order.tolist(), design, preferences)
        results = [done[position] or (Twin(inf), None) for position in self._positions]
        twins = [twin for twin, _ in results]
        self._search.engines_used.update(twin.engine for twin in twins if twin.engine)
        if is_new:
            self._offer(design, self._plans_of(design, twins))
        return [preferred for _, preferred in results]

    def _offer(self, design: Floats, plans: Floats | None) -> None:
        if plans is not None and not self._search.offer(design, plans):
            raise AuditError("The plans that the engine gave for a design break a constraint.")

    def offer_agreed_design(
        self, bounds: Bounds, bound: float, design: Floats, plans: Floats
    ) -> bool:
        """Offer the rounded design on which all twins agree, and tell whether the family is done.

        It may not be: a 0-1 variable that rounds to 0 can still let some flow through a big-M row.
        """
        search = self._search
        if search.offer(design, plans) and search.prune(bound):
            return True
        self.try_design(design)
        if search.prune(bound):
            return True
        if not bounds.free.any():  # the family holds only this design, which is now costed
            search.prune(search.best)
        return not bounds.free.any()

    def failures(self, design: Floats) -> list[int]:
        """Return the scenarios in which a design has no feasible plan."""
        waiting, failed = list(range(self._program.scenario_count)), []
        while waiting:
            tasks = [TwinTask(s, self._program.first.profit, inf, 0.0) for s in waiting]
            twins = self._run_twins(tasks, Bounds(design, design), inf, _ANY_PLAN_GAP, False)
            results = list(zip(waiting, twins, strict=True))
            failed += [scenario for scenario, twin in results if twin and twin.plan is None]
            waiting = [scenario for scenario, twin in results if twin is None]
        return sorted(failed)

    def _run_twins(
        self, tasks: list[TwinTask], bounds: Bounds, margin: float, gap: float, may_give_up: bool
    ) -> list[Twin | None]:
        twins = self.pool.run(Subproblems.twins, tasks, bounds, margin, gap, may_give_up)
        self._search.engines_used.update(twin.engine for twin in twins if twin)
        return twins

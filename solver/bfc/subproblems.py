"""What one worker keeps warm, and the two jobs that it does for any scenarios it is given."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from solver.bfc.branch_and_bound import Goal
from solver.bfc.operating import Cut, Layout, OperatingLp
from solver.bfc.twins import Twin, Twins
from solver.program.presolve import Bounds, Idleness
from solver.program.two_stage import Check, Floats, TwoStageProgram

_HUGE = 20_000  # variables that a design leaves in use


class TwinTask(NamedTuple):
    scenario: int
    prices: Floats  # of the first-stage variables
    bound: float  # what the twin is known not to beat
    weight: float


class Subproblems:
    """A job yields one result for each task, or ends early when the rest no longer matter."""

    def __init__(self, program: TwoStageProgram, engine: str, engine_if_huge: str) -> None:
        self._program, self._engine, self._engine_if_huge = program, engine, engine_if_huge
        layout = Layout(program)
        self._operating = self._rough = OperatingLp(layout, engine)
        if clusters := layout.clusters(program.knapsacks):
            self._rough = OperatingLp(layout, engine, clusters)
        self._idleness = Idleness(program)
        self._twins: Twins | None = None

    def cuts(
        self, scenarios: Iterable[int], design: Floats, may_be_rough: bool, check: Check
    ) -> Iterator[Cut]:
        lp = self._rough if may_be_rough else self._operating
        for scenario in scenarios:
            check()
            cut = lp.cut(*self._program.recourse(scenario), design, check)
            yield cut
            if cut.is_feasibility:
                return

    def twins(
        self,
        tasks: Iterable[TwinTask],
        bounds: Bounds,
        margin: float,
        slack: float,
        may_give_up: bool,
        check: Check,
    ) -> Iterator[Twin]:
        """Ends once the twins have lost `margin` against their bounds, weighted."""
        if self._twins is None or not np.array_equal(self._twins.bounds, bounds):
            idle = self._idleness(bounds)
            is_huge = not bounds.free.any() and (~idle).sum() > _HUGE
            engine = self._engine_if_huge if is_huge else self._engine
            self._twins = Twins(self._program, bounds, idle, engine)
        for task in tasks:
            has_floor = np.isfinite(task.bound) and task.weight > 0
            floor = task.bound - margin / task.weight if has_floor else -np.inf
            twin = self._twins.solve(
                task.scenario, task.prices, Goal(floor, slack, may_give_up, check)
            )
            yield twin
            if twin.design is None:
                return
            if has_floor:
                margin -= task.weight * max(task.bound - twin.value, 0.0)

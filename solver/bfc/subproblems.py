"""The LPs that one worker keeps warm, and its jobs: making cuts, solving twins, breaking ties."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from solver.bfc.branch_and_bound import MipGoal
from solver.bfc.followers import Followers
from solver.bfc.second_stage import Cut, RowSplit, SecondStageLp
from solver.bfc.twins import Twin, Twins
from solver.program.presolve import Bounds, IdleVariables
from solver.program.two_stage import Check, Floats, TwoStageProgram

_MANY_VARYING_ENTRIES, _MOST_VARIABLES_KEPT = 200, 100_000


class TwinTask(NamedTuple):
    scenario: int
    prices: Floats  # the twin's objective coefficients for the first stage
    bound: float  # a known upper bound on the twin's value
    weight: float


def _needs_own_lps(split: RowSplit, scenarios: int) -> bool:
    """Changing many entries takes longer than the solve, so each scenario may keep its own LP."""
    values, width = split.matrix.values, split.matrix.shape[1]
    varying = (values != values[:1]).any(axis=0).sum()
    return bool(varying >= _MANY_VARYING_ENTRIES and scenarios * width <= _MOST_VARIABLES_KEPT)


class Subproblems:
    """Each job yields one result for each task, and ends early when the rest no longer matter."""

    def __init__(
        self, program: TwoStageProgram, engine: str, engine_for_design: Callable[[int], str]
    ) -> None:
        self._program, self._engine, self._engine_for_design = program, engine, engine_for_design
        self._followers = Followers(program)
        self._for_cuts = self._followers.moved()
        split, width = RowSplit(self._for_cuts), len(program.second.integer)
        count = program.scenario_count if _needs_own_lps(split, program.scenario_count) else 1
        self._exact = [SecondStageLp(split, engine_for_design(width)) for _ in range(count)]
        self._approximate = self._exact
        if clusters := split.clusters(program.knapsacks):
            self._approximate = [SecondStageLp(split, engine_for_design(clusters.width), clusters)]
        self._idle_variables = IdleVariables(program)
        self._twins: Twins | None = None

    def cuts(
        self, scenarios: Iterable[int], design: Floats, may_approximate: bool, check: Check
    ) -> Iterator[Cut]:
        lps = self._approximate if may_approximate else self._exact
        for scenario in scenarios:
            check()
            lp = lps[scenario % len(lps)]
            point = self._followers.extended(design, scenario)
            cut = lp.cut(*self._for_cuts.recourse(scenario), point, check)
            yield self._followers.on_leaders(cut, scenario)._replace(engine=lp.engine)
            if cut.is_feasibility:
                return

    def twins(
        self,
        tasks: Iterable[TwinTask],
        bounds: Bounds,
        margin: float,
        absolute_gap: float,
        may_give_up: bool,
        check: Check,
    ) -> Iterator[Twin]:
        """Solve twins until their weighted loss against their bounds reaches `margin`."""
        twins = self._twins_within(bounds)
        for task in tasks:
            has_cutoff = np.isfinite(task.bound) and task.weight > 0
            cutoff = task.bound - margin / task.weight if has_cutoff else -np.inf
            goal = MipGoal(cutoff, absolute_gap, may_give_up, check)
            twin = twins.solve(task.scenario, task.prices, goal)
            yield twin
            if twin.design is None:
                return
            if has_cutoff:
                margin -= task.weight * max(task.bound - twin.value, 0.0)

    def preferred_plans(
        self, scenarios: Iterable[int], design: Floats, preferences: Floats, check: Check
    ) -> Iterator[tuple[Twin, Floats | None]]:
        """Cost a design, and break each scenario's ties while its LP is still warm."""
        twins = self._twins_within(Bounds(design, design))
        for scenario in scenarios:
            check()
            twin, preferred = twins.solve_and_break_ties(scenario, preferences, check)
            yield twin, preferred
            if twin.plan is None:
                return

    def _twins_within(self, bounds: Bounds) -> Twins:
        if self._twins is None or not np.array_equal(self._twins.bounds, bounds):
            idle = self._idle_variables(bounds)
            engine = self._engine if bounds.free.any() else self._engine_for_design((~idle).sum())
            self._twins = Twins(self._program, bounds, idle, engine, self._followers)
        return self._twins

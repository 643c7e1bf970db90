"""Solves the one-scenario problems: each scenario alone, simple recourse, and the relaxations."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import inf
from time import time
from typing import Any, NamedTuple

import numpy as np

from domain.data.chain import Chain
from domain.data.problems import InputError
from domain.resolving.resolved import Floats, ResolvedChain
from domain.results.design import Design
from domain.results.run import OnProgress, Run, SolveSettings, StopSignal
from solver.chains import solve_resolved
from solver.formulation.scenario_sets import common_scenario, has_common_scenario, only, varying
from solver.lp.interface import SolverError
from solver.measures.relaxation import scenario_relaxations
from solver.methods.choice import for_side_problem, needs_prices, prices_markets
from solver.processes.pool import Claims
from solver.program.clock import Clock
from solver.program.two_stage import Check

EXACT = 1e-7  # the gap of these problems, unless `gap_for` says otherwise
_TOO_MANY_MARKETS = "It is not worked out with this many markets, because that would take too long."
_SETTINGS = for_side_problem("one scenario", SolveSettings(gap=EXACT, workers=1))


class Relaxations(NamedTuple):
    values: Floats  # one for each scenario
    seconds: float
    message: str = ""


class Findings(NamedTuple):
    alone: dict[int, Run]  # each scenario's own solve, by its index
    common: Run | None  # the solve for simple recourse
    relaxed: Relaxations | None


class _Signal(NamedTuple):
    is_set: Callable[[], bool]


def gap_for(data: ResolvedChain, settings: SolveSettings) -> float:
    """With thousands of assignments, an exact solve may never end. The run's own gap must do."""
    return max(settings.gap, EXACT) if _is_large(data) else EXACT


def _is_large(data: ResolvedChain) -> bool:
    return prices_markets(data, _SETTINGS) and needs_prices(data)


def solve_single(
    data: ResolvedChain,
    seconds: float | None,
    stop: StopSignal | None,
    start: Design | None = None,
    on_progress: OnProgress | None = None,
    gap: float = EXACT,
) -> Run:
    exact = replace(_SETTINGS, time_limit=seconds, gap=gap)
    if (data.min_demand.values > data.demand.values).any():
        return Run("infeasible", Chain())
    try:
        return replace(solve_resolved(data, Chain(), exact, on_progress, stop, start), plan=None)
    except InputError as error:  # merging scenarios can remove the limit on a negative cost
        return Run("failed", Chain(), message=error.problems[0].message)


def _simple_recourse(data: ResolvedChain, seconds: float, stop: StopSignal, gap: float) -> Run:
    """Solve for one plan in all scenarios. Demand above the lowest is a shortage in any design."""
    if not has_common_scenario(data):
        return Run("stopped", Chain())
    run = solve_single(common_scenario(data), seconds, stop, gap=gap)
    beyond = data.demand.values - data.demand.values.min(axis=0)
    cost = float(data.weights @ (beyond * data.shortage_cost.values).sum(axis=1) @ data.discounts)
    objective = None if run.objective is None else run.objective - cost
    return replace(run, objective=objective, bound=None if run.bound is None else run.bound - cost)


@dataclass(frozen=True, eq=False)
class SingleScenarioTasks:
    """The problems as tasks: first the relaxations, then each scenario, then simple recourse."""

    data: ResolvedChain
    order: list[int]  # the scenarios, with similar ones next to each other
    deadline: float  # wall-clock time, which all processes share
    design: Design | None  # the warm start until a neighbouring scenario is solved
    gap: float = EXACT
    _solved: dict[int, Design] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.order) + 2

    def solve_each(self, tasks: Claims, processes: int, check: Check) -> Iterator[Any]:
        def must_end() -> bool:
            check()
            return tasks.is_cancelled

        for task in tasks:
            yield self._solve_task(task, min(processes / (tasks.unclaimed + 1), 1.0), must_end)

    def _solve_task(
        self, task: int, share: float, must_end: Callable[[], bool]
    ) -> Run | Relaxations:
        """Solve one task. `share` is its fair share of the remaining time."""
        left, stop = self.deadline - time(), _Signal(must_end)
        if task == 0:
            return self.relax(time() + left / 2, must_end)
        # Allow twice the fair share, since most tasks need less, but leave time for the others.
        seconds = left * min(2 * share, (1 + share) / 2)
        if task > len(self.order):
            return _simple_recourse(self.data, seconds, stop, self.gap)
        start = self.design
        if self._solved:
            start = self._solved[min(self._solved, key=lambda other: abs(other - task))]
        run = solve_single(
            only(self.data, [self.order[task - 1]]), seconds, stop, start, gap=self.gap
        )
        if run.design is not None:
            self._solved[task] = run.design
        return run

    def relax(self, deadline: float, must_end: Callable[[], bool]) -> Relaxations:
        started = time()
        if _is_large(self.data):
            return Relaxations(np.full(len(self.order), inf), 0.0, _TOO_MANY_MARKETS)
        try:
            clock = Clock(deadline - started, _Signal(must_end))
            values = scenario_relaxations(self.data, self.order, _SETTINGS.engine, clock.check)
        except SolverError as error:
            return Relaxations(np.full(len(self.order), inf), time() - started, str(error))
        return Relaxations(values, time() - started)

    def findings_of(self, done: Sequence[Any]) -> Findings:
        alone = {s: done[task] for task, s in enumerate(self.order, 1) if done[task]}
        return Findings(dict(sorted(alone.items())), done[-1], done[0])


def warm_start_order(data: ResolvedChain) -> list[int]:
    """Start at the scenario with the least demand, and always go on to the nearest other."""
    arrays = [data.demand.values] if _is_large(data) else varying(data).values()
    totals = np.stack([np.nan_to_num(each, posinf=0.0).sum(axis=(1, 2)) for each in arrays], axis=1)
    points = totals / np.abs(totals).max(axis=0).clip(1e-12)
    order = [int(data.demand.values.sum(axis=(1, 2)).argmin())]
    taken = np.zeros(len(points))
    while len(order) < len(points):
        taken[order[-1]] = inf
        order.append(int((np.abs(points - points[order[-1]]).sum(axis=1) + taken).argmin()))
    return order

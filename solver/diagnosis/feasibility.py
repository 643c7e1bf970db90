"""Tests whether any plan is feasible, and by how much the nearest one misses, within a deadline."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial
from math import inf
from time import monotonic
from typing import NamedTuple

import numpy as np

from domain.resolving.resolved import ResolvedChain
from domain.results.run import SolveSettings, StopSignal
from solver.diagnosis.limits import Limit
from solver.formulation.builder import Labels
from solver.formulation.model import Model, formulate
from solver.formulation.size import fits_in_memory
from solver.lp.engines import solve_mip
from solver.lp.interface import MipRequest, MipState, SolverError
from solver.lp.mip_subprocess import solve_mip_interruptibly
from solver.methods.choice import for_side_problem
from solver.program.scaling import scale
from solver.program.tightening import tighten
from solver.program.two_stage import Floats, Indices, LinearProgram, Matrix, TwoStageProgram

_ENGINE = for_side_problem("conflict", SolveSettings()).engine
_SUBPROCESS_ENTRIES = 150_000  # smaller problems notice Stop soon enough without a subprocess
_TIME_SHARE = 0.25  # the share of the remaining time that one test may take


class Shortfall(NamedTuple):
    """The least amount by which some limits must be relaxed. `worst_case` is (scenario, period)."""

    limits: tuple[Limit, ...]
    amount: float
    worst_case: tuple[int, int] | None
    cases: int
    proved: bool  # if False, a smaller amount may be enough


class Best(NamedTuple):
    design: Floats
    plans: Floats
    proved: bool


@dataclass(frozen=True, eq=False)
class FeasibilityTester:
    deadline: float
    stop: StopSignal | None = None
    design: Callable[[Model], Floats] | None = None  # the given values of a model's first stage
    design_only: bool = False  # leave the second stage out

    @property
    def is_over(self) -> bool:
        return monotonic() > self.deadline or bool(self.stop and self.stop.is_set())

    def attempt(self, data: ResolvedChain) -> MipState:
        """Look for any feasible solution. Its first values are the design."""
        if not (model := self.model(data)):
            return MipState()
        return self._solve(scale(tighten(self.program(model))).program)

    def is_infeasible(self, data: ResolvedChain) -> bool:
        """Return True only if infeasibility is proved."""
        state = self.attempt(data)
        return state.finished and state.values is None

    def shortfall(self, data: ResolvedChain, limits: Collection[Limit]) -> Shortfall | None:
        """Relax limits of one kind as little as possible. Return None if that fails in the time."""
        if not (model := self.model(data)):
            return None
        program, kind = self.program(model), next(iter(limits)).kind
        sign = 1.0 if kind.startswith("min") else -1.0
        if in_design := kind in model.first_rows.kinds:
            rows = _rows_of(model.first_rows, limits)
            first = _with_slack(program.first, rows, sign)
            link = replace(program.link, shape=(program.link.shape[0], len(first.profit)))
            program = replace(program, first=first, link=link)
        else:
            rows = _rows_of(model.second_rows, limits)
            program = replace(program, second=_with_slack(program.second, rows, sign))
        if not len(rows) or not (found := self.best(program)):
            return None
        if in_design:
            total = float(found.design[-len(rows) :].sum())
            return Shortfall((*limits,), total, None, 1, found.proved)
        slack = found.plans[:, -len(rows) :]
        scenario, row = np.unravel_index(slack.argmax(), slack.shape)
        worst = int(scenario), int(model.second_rows.periods[rows[row]])
        cases = int((slack > 1e-6 * slack.max()).sum())
        return Shortfall((*limits,), float(slack.sum()), worst, cases, found.proved)

    def best(self, program: TwoStageProgram) -> Best | None:
        """The best solution that is found in the time. It has no plans with `design_only`."""
        scaled = scale(tighten(program))
        if (state := self._solve(scaled.program)).values is None:
            return None
        design, plans = np.split(state.values, [len(program.first.profit)])
        return Best(design, plans.reshape(-1, len(scaled.columns)) * scaled.columns, state.finished)

    def model(self, data: ResolvedChain) -> Model | None:
        """None if there is no time or no memory to build it."""
        if self.is_over or not fits_in_memory(data):
            return None
        try:
            return formulate(data, "bounded", partial(self._watch, MipState()))
        except SolverError:
            return None

    def program(self, model: Model) -> TwoStageProgram:
        program = model.program.without_profit()
        return program.given(self.design(model)) if self.design else program

    def _solve(self, program: TwoStageProgram) -> MipState:
        problem = program.first if self.design_only else program.extensive_form()
        seconds = _TIME_SHARE * (self.deadline - monotonic())
        request = MipRequest(gap=1e-6, seconds=seconds, watch=self._watch)
        try:
            if (entries := len(problem.matrix.rows)) > _SUBPROCESS_ENTRIES:
                return solve_mip_interruptibly(partial(replace, problem), entries, _ENGINE, request)
            return solve_mip(problem, _ENGINE, request)
        except SolverError:
            return MipState()  # the result is unknown, so the limit stays in the conflict

    def _watch(self, _: MipState) -> None:
        if self.is_over:
            raise SolverError("The search for a conflict is over.")


def _rows_of(labels: Labels, limits: Collection[Limit]) -> Indices:
    kind = next(iter(limits)).kind
    wanted = {(limit.thing, limit.period) for limit in limits}
    rows = labels.of("demand" if kind == "min_quantity" else kind)
    periods = labels.periods[rows].tolist() if kind == "min_quantity" else [-1] * len(rows)
    cases = zip(labels.things[rows].tolist(), periods, strict=True)
    return rows[np.array([case in wanted for case in cases], dtype=bool)]


def _with_slack(stage: LinearProgram, rows: Indices, sign: float) -> LinearProgram:
    """Add a slack variable to each of these rows, at a cost of 1."""
    count, width = len(rows), stage.matrix.shape[1]
    stage = stage.with_columns(np.full(count, -1.0), 0.0, inf)
    slacks = Matrix(stage.matrix.shape, rows, width + np.arange(count), np.full(count, sign))
    matrix = Matrix.assemble(slacks.shape, (0, 0, stage.matrix), (0, 0, slacks))
    return replace(stage, matrix=matrix)

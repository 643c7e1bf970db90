"""Asks whether any plan exists, and how near the nearest comes, against one clock."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial
from math import inf
from time import monotonic
from typing import NamedTuple

import numpy as np

from domain.resolving.resolved import ResolvedChain
from domain.results.run import StopSignal
from solver.diagnosis.limits import Limit
from solver.formulation.builder import Labels
from solver.formulation.model import Model, formulate
from solver.lp.engines import solve_mip
from solver.lp.interface import MipRequest, MipState, SolverError
from solver.lp.mip_subprocess import solve_mip_heeding
from solver.program.scaling import scale
from solver.program.trimming import trim
from solver.program.two_stage import Floats, Indices, LinearProgram, Matrix, TwoStageProgram

_ENGINE = "highs"  # it loads and presolves these many small problems several times faster
_WORTH_A_PROCESS = 150_000  # entries: trials are many, and smaller ones heed Stop soon enough
_SHARE_OF_ONE_TRIAL = 0.25  # of the time that is left


class Shortfall(NamedTuple):
    """The least by which some limits must give way, and where each does: [scenario, period]."""

    limits: tuple[Limit, ...]
    amount: float
    worst_case: tuple[int, int] | None
    cases: int
    proved: bool  # otherwise a smaller change may do


@dataclass(frozen=True, eq=False)
class Trials:
    deadline: float
    stop: StopSignal | None = None
    design: Callable[[Model], Floats] | None = None  # what is given of a model's first stage
    design_only: bool = False  # leave the second stage out

    @property
    def over(self) -> bool:
        return monotonic() > self.deadline or bool(self.stop and self.stop.is_set())

    def attempt(self, data: ResolvedChain) -> MipState:
        """Any solution at all. Its first values are the design."""
        if self.over:
            return MipState()
        program = scale(trim(self._program(formulate(data, "bounded")))).program
        return self._solve(program)

    def impossible(self, data: ResolvedChain) -> bool:
        """True only where that is proved."""
        state = self.attempt(data)
        return state.finished and state.values is None

    def shortfall(self, data: ResolvedChain, limits: Collection[Limit]) -> Shortfall | None:
        """`limits` are all of one kind. None if they alone cannot make room, or time runs out."""
        if self.over:
            return None
        model = formulate(data, "bounded")
        program, kind = self._program(model), next(iter(limits)).kind
        sign = 1.0 if kind.startswith("min") else -1.0
        if in_design := kind in model.first_rows.kinds:
            rows = _rows_of(model.first_rows, limits)
            first = _with_slack(program.first, rows, sign)
            link = replace(program.link, shape=(program.link.shape[0], len(first.profit)))
            program = replace(program, first=first, link=link)
        else:
            rows = _rows_of(model.second_rows, limits)
            program = replace(program, second=_with_slack(program.second, rows, sign))
        scaled = scale(trim(program))
        state = self._solve(scaled.program)
        if state.values is None or not len(rows):
            return None
        x, plans = np.split(state.values, [len(program.first.profit)])
        if in_design:
            return Shortfall((*limits,), float(x[-len(rows) :].sum()), None, 1, state.finished)
        slack = (plans.reshape(len(data.scenarios), -1) * scaled.columns)[:, -len(rows) :]
        scenario, row = np.unravel_index(slack.argmax(), slack.shape)
        worst = int(scenario), int(model.second_rows.periods[rows[row]])
        cases = int((slack > 1e-6 * slack.max()).sum())
        return Shortfall((*limits,), float(slack.sum()), worst, cases, state.finished)

    def _program(self, model: Model) -> TwoStageProgram:
        program = model.program.without_profit()
        return program.given(self.design(model)) if self.design else program

    def _solve(self, program: TwoStageProgram) -> MipState:
        whole = program.first if self.design_only else program.extensive_form()
        seconds = _SHARE_OF_ONE_TRIAL * (self.deadline - monotonic())
        request = MipRequest(gap=1e-6, seconds=seconds, watch=self._watch)
        try:
            if (entries := len(whole.matrix.rows)) > _WORTH_A_PROCESS:
                return solve_mip_heeding(partial(replace, whole), entries, _ENGINE, request)
            return solve_mip(whole, _ENGINE, request)
        except SolverError:
            return MipState()  # unknown, which keeps a limit in the conflict

    def _watch(self, _: MipState) -> None:
        if self.over:
            raise SolverError("The search for a conflict is over.")


def _rows_of(labels: Labels, limits: Collection[Limit]) -> Indices:
    kind = next(iter(limits)).kind
    wanted = {(limit.thing, limit.period) for limit in limits}
    rows = labels.of("demand" if kind == "min_quantity" else kind)
    periods = labels.periods[rows].tolist() if kind == "min_quantity" else [-1] * len(rows)
    cases = zip(labels.things[rows].tolist(), periods, strict=True)
    return rows[np.array([case in wanted for case in cases], dtype=bool)]


def _with_slack(stage: LinearProgram, rows: Indices, sign: float) -> LinearProgram:
    """A further column in each of these rows, at a cost of 1."""
    count, matrix = len(rows), stage.matrix

    def longer(array: Floats, value: float) -> Floats:
        return np.concatenate([array, np.full((*array.shape[:-1], count), value)], axis=-1)

    return replace(
        stage,
        profit=longer(stage.profit, -1.0),
        lower=longer(stage.lower, 0.0),
        upper=longer(stage.upper, inf),
        integer=np.append(stage.integer, np.zeros(count, dtype=bool)),
        matrix=Matrix(
            (matrix.shape[0], matrix.shape[1] + count),
            np.append(matrix.rows, rows),
            np.append(matrix.columns, matrix.shape[1] + np.arange(count)),
            longer(matrix.values, sign),
        ),
    )

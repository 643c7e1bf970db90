"""The whole model (4.2), on the engine's own branch and cut: the cross-check and the peer."""

from dataclasses import replace
from math import inf

import numpy as np

from solver.bfc.coordinator import Coordinator
from solver.lp.base import MipRequest, MipState, SolverError
from solver.lp.engines import solve_mip
from solver.objective import Objective
from solver.program import Floats, LinearProgram, Matrix, TwoStageProgram
from solver.standing import Interrupted, Standing

_ENGINE_ERROR = 1000  # times the noise: how far an engine's tolerances may move an objective


def solve_extensive(standing: Standing, coordinator: Coordinator) -> None:
    program = standing.program
    whole = with_risk(program, standing.objective)
    follower = _Follower(standing, coordinator)
    start = None
    if standing.incumbent:
        start = np.full(len(whole.profit), np.nan)
        known = np.append(standing.incumbent.design, standing.incumbent.plans)
        start[: len(known)] = known
    standing.stage = "Solving the extensive form"
    standing.check()
    gap = 0.99 * standing.settings.gap
    request = MipRequest(
        gap, standing.least_allowance, standing.seconds_left, start, follower.watch
    )
    state = solve_mip(whole, standing.settings.engine, request)
    follower.take(state)
    if not state.finished:
        raise Interrupted("time_limit")
    if standing.bound > standing.cutoff:
        if not standing.bound <= standing.cutoff + _ENGINE_ERROR * standing.noise:
            raise SolverError("The engine's best design is worth less than it claimed.")
        standing.lower_bound_to(standing.best)


class _Follower:
    """Brings the engine's designs and bounds into the standing."""

    def __init__(self, standing: Standing, coordinator: Coordinator) -> None:
        self._standing, self._coordinator = standing, coordinator
        self._seen: Floats | None = None

    def watch(self, state: MipState) -> None:
        self.take(state)
        self._standing.check()

    def take(self, state: MipState) -> None:
        standing, program = self._standing, self._standing.program
        standing.nodes = state.nodes
        if state.values is not None and state.values is not self._seen:
            self._seen, width = state.values, len(program.first.profit)
            design = state.values[:width]
            design = np.where(program.first.integer, design.round(), design) + 0.0
            if program.has_binary_first_stage:
                self._coordinator.try_design(design)
            else:
                count, size = program.scenario_count, len(program.second.integer)
                standing.offer(design, state.values[width:][: count * size].reshape(count, size))
        if state.bound > -inf or state.finished:
            standing.lower_bound_to(state.bound)


def with_risk(program: TwoStageProgram, objective: Objective) -> LinearProgram:
    """The extensive form. CVaR adds a threshold, and each scenario's shortfall below it."""
    whole, weight = program.extensive_form(), objective.cvar_weight
    if not weight:
        return whole
    count, left = program.scenario_count, len(program.first.profit)
    (height, width), each = whole.matrix.shape, np.arange(count)
    profit = np.broadcast_to(program.second.profit, (count, len(program.second.integer)))
    earned = Matrix.from_dense(profit)
    columns = earned.columns + earned.rows * profit.shape[1]
    tail = objective.weights / max(1 - objective.cvar_level, 1e-9)
    return LinearProgram(
        np.concatenate(
            [whole.profit[:left], (1 - weight) * whole.profit[left:], [weight], -weight * tail]
        ),
        np.concatenate([whole.lower, [-inf], np.zeros(count)]),
        np.append(whole.upper, np.full(count + 1, inf)),
        np.append(whole.integer, np.zeros(count + 1, dtype=bool)),
        Matrix.assemble(
            (height + count, width + 1 + count),
            (0, 0, whole.matrix),
            (height, left, replace(earned, columns=columns)),
            (height, width, Matrix((count, 1), each, 0 * each, -np.ones(count))),
            (height, width + 1, Matrix((count, count), each, each, np.ones(count))),
        ),
        np.append(whole.row_lower, np.zeros(count)),
        np.append(whole.row_upper, np.full(count, inf)),
    )

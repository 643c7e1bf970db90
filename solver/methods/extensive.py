"""The method `extensive`: the whole model (4.2), solved by the engine's own branch and cut."""

from dataclasses import replace
from functools import partial
from math import inf

import numpy as np

from solver.bfc.coordinator import Coordinator
from solver.lp.interface import MipRequest, MipState
from solver.lp.mip_subprocess import solve_mip_interruptibly
from solver.program.clock import Interrupted
from solver.program.objective import Objective
from solver.program.presolve import Bounds
from solver.program.two_stage import Floats, LinearProgram, Matrix, TwoStageProgram
from solver.search.audit import AuditError
from solver.search.state import SearchState

_MAX_PARTS = 40
_WORTH_LESS = "The engine's best design is worth less than it claimed."
_ZERO_TOLERANCE = 1e-9


def solve_extensive(search: SearchState, coordinator: Coordinator) -> None:
    """Solve the model, and split it if the engine's solution relies on a nearly integer value."""
    search.stage = "Solving the extensive form"
    listener = _Listener(search, coordinator)
    parts: list[tuple[float, Bounds | None]] = [(inf, None)]
    for _ in range(_MAX_PARTS):
        search.check()
        listener.waiting_bound = max((bound for bound, _ in parts[:-1]), default=-inf)
        known_bound, bounds = parts.pop()
        if not search.prune(known_bound):
            state = _solve_part(search, bounds, listener)
            if not search.prune(state.bound):
                form = _form(search.program, search.objective, bounds)
                parts += [(state.bound, p) for p in _split_on_near_integer(form, state.values)]
        if not parts:
            return search.tighten_bound(-inf)
    raise AuditError(_WORTH_LESS)


def _solve_part(search: SearchState, bounds: Bounds | None, listener: "_Listener") -> MipState:
    program, best = search.program, search.incumbent
    start = np.append(best.design, best.plans) if best and bounds is None else None
    request = mip_request(search)._replace(start=start, watch=listener.watch)
    build = partial(_form, program, search.objective, bounds)
    state = solve_mip_interruptibly(build, program.entry_count, search.settings.engine, request)
    listener.take(state)
    if not state.finished:
        raise Interrupted("time_limit")
    return state


def mip_request(search: SearchState) -> MipRequest:
    """Ask for the search's gap, within the time that it has left."""
    gaps = 0.99 * search.settings.gap, search.min_absolute_gap
    constant = search.program.constant / search.scaled.money
    return MipRequest(*gaps, search.clock.seconds_left, constant=constant)


def _form(program: TwoStageProgram, objective: Objective, bounds: Bounds | None) -> LinearProgram:
    form = with_cvar(program, objective)
    return replace(form, lower=bounds.lower, upper=bounds.upper) if bounds else form


def _split_on_near_integer(form: LinearProgram, values: Floats | None) -> list[Bounds]:
    """Return the parts below, above and at the integer that some variable just misses."""
    bounds = Bounds(form.lower, form.upper)
    misses = 0.0 if values is None else np.abs(values - values.round())
    errors = misses * (form.integer & bounds.free)
    if values is None or not errors.any():
        raise AuditError(_WORTH_LESS)
    variable = int(errors.argmax())
    value = float(values[variable].round())
    beside = (bounds.split(variable, value + step)[0] for step in (-0.75, 0.75))
    sides = [part for part in beside if part.lower[variable] <= part.upper[variable]]
    return [*sides, bounds.fix(variable, value)]


class _Listener:
    """Passes the engine's designs and bounds on to the search."""

    def __init__(self, search: SearchState, coordinator: Coordinator) -> None:
        self._search, self._coordinator = search, coordinator
        self._seen: Floats | None = None
        self.waiting_bound = -inf  # the best bound of the parts that are not solved yet

    def watch(self, state: MipState) -> None:
        self.take(state)
        self._search.check()

    def take(self, state: MipState) -> None:
        self._search.nodes = state.nodes
        if state.values is not None and state.values is not self._seen:
            self._seen = state.values
            solution = split_solution(self._search.program, state.values)
            offer_solution(self._search, self._coordinator, *solution)
        if state.bound > -inf:
            self._search.tighten_bound(max(state.bound, self.waiting_bound))


def split_solution(program: TwoStageProgram, values: Floats) -> tuple[Floats, Floats]:
    """Round a solution of the extensive form, and return its design and its plans."""
    first, is_integer, count = program.first, program.second.integer, program.scenario_count
    design, later = np.split(values, [len(first.profit)])
    is_rounded = first.integer | (np.abs(design) < _ZERO_TOLERANCE)
    design = np.where(is_rounded, design.round(), design).clip(first.lower, first.upper) + 0.0
    plans = later[: count * len(is_integer)].reshape(count, len(is_integer))
    return design, np.where(is_integer, plans.round(), plans)


def offer_solution(
    search: SearchState, coordinator: Coordinator, design: Floats, plans: Floats
) -> None:
    """Cost a 0-1 design afresh, since the engine's plans need not be its best."""
    if search.program.has_binary_first_stage or not search.offer(design, plans):
        coordinator.try_design(design)


def with_cvar(program: TwoStageProgram, objective: Objective) -> LinearProgram:
    """Return the extensive form, with CVaR's threshold and each scenario's shortfall below it."""
    form, weight = program.extensive_form(), objective.cvar_weight
    if not weight:
        return form
    count, left, width = program.scenario_count, len(program.first.profit), len(form.profit)
    tail = objective.weights / max(1 - objective.cvar_level, 1e-9)
    form = replace(form, profit=np.append(form.profit[:left], (1 - weight) * form.profit[left:]))
    form = form.with_columns(np.array([weight]), -inf, inf).with_columns(-weight * tail, 0.0, inf)

    # Each scenario has a row: its second-stage profit − threshold + shortfall ≥ 0.
    profit = np.broadcast_to(program.second.profit, (count, len(program.second.integer)))
    earned, each = Matrix.from_dense(profit), np.arange(count)
    rows = Matrix.assemble(
        (count, len(form.profit)),
        (0, left, replace(earned, columns=earned.columns + earned.rows * profit.shape[1])),
        (0, width, Matrix((count, 1), each, 0 * each, -np.ones(count))),
        (0, width + 1, Matrix((count, count), each, each, np.ones(count))),
    )
    return form.with_rows(rows, np.zeros(count), np.full(count, inf))

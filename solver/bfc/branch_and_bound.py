"""A plain search on a warm LP, for 0-1 problems too small to repay a general solver's set-up."""

from dataclasses import replace
from functools import partial
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

import numpy as np

from solver.lp.engines import open_lp
from solver.lp.interface import Lp, MipRequest, Unbounded, Verdict
from solver.lp.mip_subprocess import solve_mip_heeding
from solver.program.presolve import Bounds
from solver.program.two_stage import Check, Floats, Indices, LinearProgram

WHOLE = 1e-7
_EXACTLY_WHOLE = 1e-11  # a switch at 1e-8 lets that share of its maximum through for nothing
# Nodes before the engine's branch and cut takes over. It has little to offer where most variables
# are continuous; where most are whole, its cuts soon pay.
_PATIENCE, _PATIENCE_IF_MOSTLY_WHOLE = 5000, 40
_GIVE_UP = 50  # the engine's nodes


class Goal(NamedTuple):
    floor: float  # what is not above this is of no interest
    slack: float  # how far below the best a solution may be
    may_give_up: bool
    check: Check


def best_above(
    goal: Goal, problem: LinearProgram, lp: Lp, urgency: Floats, engine: str
) -> tuple[float, Floats | None]:
    """A bound, and the best values if they beat the floor. The bound is inf if it gave up.

    `urgency` weighs each variable's distance from a whole value, to choose where to branch.
    """
    whole = np.flatnonzero(problem.integer)
    patience = _PATIENCE_IF_MOSTLY_WHOLE if problem.integer.mean() > 0.5 else _PATIENCE
    best, cutoff, bound = None, goal.floor, -inf
    waiting: list[tuple[float, int, Bounds]] = []
    next_node: Bounds | None = Bounds(problem.lower, problem.upper)
    for serial in range(patience):
        if next_node is None and (not waiting or -waiting[0][0] <= cutoff):
            return max(bound, -waiting[0][0] if waiting else -inf), best
        node, next_node = next_node or heappop(waiting)[2], None
        goal.check()
        lp.set_bounds(*node)
        value, values = _relax(lp, cutoff, goal.check)
        if values is not None and _rests_on_a_leak(values, node, whole):
            exact = open_lp(_with_the_fixed_put_in(problem, node), engine, goal.check)
            value, values = _relax(exact, cutoff, goal.check)
        if values is None:
            bound = max(bound, value)
            continue
        distance = np.abs(values[whole] - values[whole].round()) * node.free[whole]
        if distance.max(initial=0) <= _EXACTLY_WHOLE:
            best, cutoff, bound = values.clip(*node), value + goal.slack, max(bound, value)
            continue
        variable = whole[np.argmax((distance > _EXACTLY_WHOLE) * distance * urgency[whole])]
        within = node.lower[variable] + WHOLE, node.upper[variable] - WHOLE
        next_node, other = node.split(variable, min(max(values[variable], within[0]), within[1]))
        heappush(waiting, (-value, -serial, other))
    return _by_engine(goal, problem, engine)


def _relax(lp: Lp, cutoff: float, check: Check) -> tuple[float, Floats | None]:
    """A bound, and the LP's values if they beat the cutoff."""
    verdict = lp.solve(cutoff, check)
    if verdict is Verdict.UNBOUNDED:
        raise Unbounded
    if verdict is Verdict.INFEASIBLE:
        return -inf, None
    if verdict is Verdict.CUT_OFF or lp.value <= cutoff:
        return min(lp.value, cutoff), None
    return lp.value, lp.values()


def _rests_on_a_leak(values: Floats, node: Bounds, whole: Indices) -> bool:
    """An engine lets even a fixed variable stray within its tolerance."""
    strays = np.abs(values[whole] - values[whole].round()) > _EXACTLY_WHOLE
    return bool(strays.any() and not (strays & node.free[whole]).any())


def _with_the_fixed_put_in(problem: LinearProgram, node: Bounds) -> LinearProgram:
    matrix = problem.matrix
    shift = matrix.times(np.where(node.free, 0.0, node.lower))
    return replace(
        problem,
        lower=node.lower,
        upper=node.upper,
        matrix=replace(matrix, values=matrix.values * node.free[matrix.columns]),
        row_lower=problem.row_lower - shift,
        row_upper=problem.row_upper - shift,
    )


def _by_engine(goal: Goal, problem: LinearProgram, engine: str) -> tuple[float, Floats | None]:
    nodes = _GIVE_UP if goal.may_give_up else None
    request = MipRequest(
        0.0, goal.slack, watch=lambda _: goal.check(), floor=goal.floor, nodes=nodes
    )
    build, entries = partial(replace, problem), len(problem.matrix.rows)
    values, _, _, finished = solve_mip_heeding(build, entries, engine, request)
    if not finished:
        return inf, None
    value = -inf if values is None else float(problem.profit @ values)
    return (value, values) if value > goal.floor else (goal.floor, None)

"""A plain search on a warm LP, for 0-1 problems too small to repay a general solver's set-up."""

from dataclasses import replace
from functools import partial
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

import numpy as np

from solver.lp.apart import solve_mip_heeding
from solver.lp.base import Lp, MipRequest, Unbounded, Verdict
from solver.presolve import Bounds
from solver.program import Check, Floats, LinearProgram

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
        verdict = lp.solve(cutoff, goal.check)
        if verdict is Verdict.UNBOUNDED:
            raise Unbounded
        if verdict is Verdict.INFEASIBLE:
            continue
        if verdict is Verdict.CUT_OFF or lp.value <= cutoff:
            bound = max(bound, min(lp.value, cutoff))
            continue
        values = lp.values().clip(*node)
        distance = np.abs(values[whole] - values[whole].round())
        if distance.max(initial=0) <= _EXACTLY_WHOLE:
            best, cutoff, bound = values, lp.value + goal.slack, max(bound, lp.value)
            continue
        variable = whole[np.argmax((distance > _EXACTLY_WHOLE) * distance * urgency[whole])]
        next_node, other = node.split(variable, values[variable])
        heappush(waiting, (-lp.value, -serial, other))
    return _by_engine(goal, problem, engine)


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

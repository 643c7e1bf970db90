"""A simple branch and bound on a warm LP, for MIPs too small to repay an engine's set-up time."""

from dataclasses import replace
from functools import partial, reduce
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

import numpy as np

from solver.lp.engines import open_lp
from solver.lp.interface import Lp, MipRequest, Unbounded, Verdict
from solver.lp.mip_subprocess import solve_mip_interruptibly
from solver.program.presolve import Bounds
from solver.program.two_stage import Check, Floats, Indices, LinearProgram

INTEGRALITY = 1e-7
_STRICT_INTEGRALITY = 1e-11  # even a 0-1 variable at 1e-8 lets some flow through its big-M row
# After this many nodes, the engine's branch and cut takes over. It helps little where most
# variables are continuous, but its cuts soon pay where most are integer.
_NODE_LIMIT, _NODE_LIMIT_IF_MOSTLY_INTEGER = 5000, 40
_ENGINE_NODE_LIMIT = 50  # the engine's own limit, for a search that may give up


class Leaves:
    """The nodes at which a search ended. Any solution that ties with its best is in one of them."""

    MARGIN = 1e-5  # in scaled money: a node whose bound is lower by this much holds no tie

    def __init__(self) -> None:
        self._nodes: list[tuple[float, Bounds]] = []

    def add(self, bound: float, node: Bounds, best: float) -> None:
        """Keep the nodes that come near the best value so far."""
        nodes = [*self._nodes, (bound, node)]
        self._nodes = [each for each in nodes if each[0] > best - self.MARGIN / 2]

    def around(self) -> Bounds:
        """Return bounds that hold every solution that is as good as the best."""
        lowers, uppers = zip(*(node for _, node in self._nodes), strict=True)
        return Bounds(reduce(np.minimum, lowers), reduce(np.maximum, uppers))


class MipGoal(NamedTuple):
    cutoff: float  # only solutions above this value are wanted
    absolute_gap: float  # how far below the optimum a solution may be
    may_give_up: bool
    check: Check
    leaves: Leaves | None = None  # filled by the search, if given


def solve_small_mip(
    goal: MipGoal, problem: LinearProgram, lp: Lp, priority: Floats, engine: str
) -> tuple[float, Floats | None]:
    """Return a bound (inf on giving up), and the best solution if it beats the cutoff.

    The search branches on the variable with the largest fractional part, weighted by `priority`.
    """
    integers = np.flatnonzero(problem.integer)
    node_limit = _NODE_LIMIT_IF_MOSTLY_INTEGER if problem.integer.mean() > 0.5 else _NODE_LIMIT
    best, cutoff, bound = None, goal.cutoff, -inf
    waiting: list[tuple[float, int, Bounds]] = []
    next_node: Bounds | None = Bounds(problem.lower, problem.upper)
    margin = Leaves.MARGIN if goal.leaves else 0.0

    def end_at(value: float, node: Bounds) -> None:
        if goal.leaves:
            goal.leaves.add(value, node, cutoff)

    for serial in range(node_limit):
        if next_node is None and (not waiting or -waiting[0][0] <= cutoff):
            for negative_bound, _, node in waiting:
                end_at(-negative_bound, node)
            return max(bound, -waiting[0][0] if waiting else -inf), best
        node, next_node = next_node or heappop(waiting)[2], None
        goal.check()
        lp.set_bounds(*node)
        value, values = _solve_relaxation(lp, cutoff - margin, goal.check)
        if values is not None and _only_fixed_are_fractional(values, node, integers):
            exact = open_lp(_substitute_fixed(problem, node), engine, goal.check)
            value, values = _solve_relaxation(exact, cutoff - margin, goal.check)
        if values is None or value <= cutoff:
            bound = max(bound, value)
            end_at(value, node)
            continue
        distance = np.abs(values[integers] - values[integers].round()) * node.free[integers]
        if distance.max(initial=0) <= _STRICT_INTEGRALITY:
            best, cutoff, bound = values.clip(*node), value + goal.absolute_gap, max(bound, value)
            end_at(value, node)
            continue
        scores = np.where(distance > _STRICT_INTEGRALITY, distance * priority[integers], 0.0)
        variable = integers[scores.argmax()]
        within = node.lower[variable] + INTEGRALITY, node.upper[variable] - INTEGRALITY
        next_node, other = node.split(variable, min(max(values[variable], within[0]), within[1]))
        heappush(waiting, (-value, -serial, other))
    end_at(inf, Bounds(problem.lower, problem.upper))
    return _solve_with_engine(goal, problem, engine)


def _solve_relaxation(lp: Lp, cutoff: float, check: Check) -> tuple[float, Floats | None]:
    """Return the LP's bound, and its solution if that beats the cutoff."""
    verdict = lp.solve(cutoff, check)
    if verdict is Verdict.UNBOUNDED:
        raise Unbounded
    if verdict is Verdict.INFEASIBLE:
        return -inf, None
    if verdict is Verdict.CUT_OFF or lp.value <= cutoff:
        return min(lp.value, cutoff), None
    return lp.value, lp.values()


def _only_fixed_are_fractional(values: Floats, node: Bounds, integers: Indices) -> bool:
    """Detect an LP solution in which only fixed variables are fractional, within tolerance."""
    is_fractional = np.abs(values[integers] - values[integers].round()) > _STRICT_INTEGRALITY
    return bool(is_fractional.any() and not (is_fractional & node.free[integers]).any())


def _substitute_fixed(problem: LinearProgram, node: Bounds) -> LinearProgram:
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


def _solve_with_engine(
    goal: MipGoal, problem: LinearProgram, engine: str
) -> tuple[float, Floats | None]:
    nodes = _ENGINE_NODE_LIMIT if goal.may_give_up else None
    request = MipRequest(
        0.0, goal.absolute_gap, watch=lambda _: goal.check(), cutoff=goal.cutoff, nodes=nodes
    )
    build, entries = partial(replace, problem), len(problem.matrix.rows)
    values, _, _, finished = solve_mip_interruptibly(build, entries, engine, request)
    if not finished:
        return inf, None
    value = -inf if values is None else float(problem.profit @ values)
    return (value, values) if value > goal.cutoff else (goal.cutoff, None)

"""Caps the costs that are only there to forbid something, such as 999999999 for a route.

Beside such a cost, an engine cannot tell the other costs apart. Capping it can only raise profits,
so bounds stay valid. If the best design pays no capped cost, it is the true optimum. If it pays
one, the search is repeated with a higher cap.
"""

from dataclasses import replace
from math import inf

import numpy as np

from solver.lp.engines import open_lp
from solver.lp.interface import SolverError, Verdict
from solver.program.presolve import widest_bounds
from solver.program.scaling import scale
from solver.program.tightening import Tightened
from solver.program.two_stage import Check, Floats, LinearProgram, TwoStageProgram

CAP_FACTOR = 1000.0  # each cap is this many times the ordinary amount, or the cap before


def largest_ordinary_amount(tightened: Tightened, engine: str, check: Check) -> float:
    """Estimate the largest sum of money that is not prohibitive, or inf if none is prohibitive.

    This is the most that one variable can earn, or the cost of meeting the obligations if more.
    """
    program, amounts = tightened.program, tightened.largest_amounts()
    known = (amounts > 0) & (amounts < inf)
    earns = np.append(program.first.profit, program.second.profit.max(axis=0)).clip(0)
    revenue = (earns[earns > 0] * tightened.ranges()[earns > 0]).max(initial=0.0)
    least = amounts[known].min(initial=inf)
    if amounts[known].max(initial=0.0) <= CAP_FACTOR * max(revenue, 100 * least):
        return inf
    if _allows_zero(program.first) and _allows_zero(program.second):
        return max(revenue, least)
    if amounts[known].max() <= CAP_FACTOR * (cover_cost := _cheapest_cover(program)):
        return max(revenue, least, cover_cost)  # no cost is prohibitive, so the LP is not needed
    return max(revenue, least, _relaxed_turnover(tightened, least, engine, check))


def cap_costs(tightened: Tightened, cap: float) -> Tightened:
    """Return the program in which no variable costs more than `cap` over its whole range."""
    if cap == inf:
        return tightened
    program, ranges = tightened.program, tightened.ranges()
    applies = (widest_bounds(program).lower >= 0) & (ranges > 0) & (ranges < inf)
    floors = np.where(applies, -cap / np.where(applies, ranges, 1.0), -inf)
    left = len(program.first.profit)
    first = replace(program.first, profit=np.maximum(program.first.profit, floors[:left]))
    second = replace(program.second, profit=np.maximum(program.second.profit, floors[left:]))
    return tightened._replace(program=replace(program, first=first, second=second))


def pays_capped_cost(
    original: TwoStageProgram, capped: TwoStageProgram, design: Floats, plans: Floats
) -> bool:
    return capped is not original and bool(
        design[capped.first.profit != original.first.profit].any()
        or ((capped.second.profit != original.second.profit) & (plans != 0)).any()
    )


def _allows_zero(stage: LinearProgram) -> bool:
    floors, ceilings = (stage.lower, stage.row_lower), (stage.upper, stage.row_upper)
    return all((f <= 0).all() for f in floors) and all((c >= 0).all() for c in ceilings)


def _cheapest_cover(program: TwoStageProgram) -> float:
    """Cost the likeliest scenario's covering rows (a sum ≥ b), each by its cheapest variable."""
    stage, link = program.recourse(int(program.weights.argmax()))
    rows, columns, values = stage.matrix.rows, stage.matrix.columns, stage.matrix.values
    usable = (values > 0) & (stage.upper[columns] > 0)
    cheapest = np.full(len(stage.row_lower), inf)
    np.minimum.at(cheapest, rows[usable], -stage.profit[columns[usable]] / values[usable])
    covers = (stage.row_lower > 0) & (cheapest > 0) & (cheapest < inf)
    covers[link.rows] = False
    return float(stage.row_lower[covers] @ cheapest[covers])


def _relaxed_turnover(tightened: Tightened, least: float, engine: str, check: Check) -> float:
    """Return the turnover of the likeliest scenario's LP, or 0 if that LP has no optimum."""
    likeliest = tightened.program.only([int(tightened.program.weights.argmax())])
    scaled = scale(tightened._replace(program=likeliest), CAP_FACTOR * least)
    problem = scaled.program.extensive_form().relaxed()
    try:
        lp = open_lp(problem, engine, check)
        if lp.solve(check=check) is Verdict.OPTIMAL:
            return float(np.abs(problem.profit) @ np.abs(lp.values())) * scaled.money
    except SolverError:
        pass  # this is only an estimate, so the search can go on without it
    return 0.0

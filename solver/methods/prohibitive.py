"""Softens costs that are there to forbid something, such as 999999999 for a route.

Beside such a cost an engine cannot tell the others apart. With a lower one, every design earns at
least what it did, so bounds hold. A best design that pays no softened cost is the true best; if it
pays one, the search is made again with a higher ceiling.
"""

from dataclasses import replace
from math import inf

import numpy as np

from solver.lp.engines import open_lp
from solver.lp.interface import SolverError, Verdict
from solver.program.scaling import scale
from solver.program.trimming import Trimmed
from solver.program.two_stage import Check, Floats, LinearProgram, TwoStageProgram

STEP = 1000.0  # from the ordinary stakes to the first ceiling, and from each ceiling to the next


def ordinary_stake(trimmed: Trimmed, engine: str, check: Check) -> float:
    """The most that one variable can earn or, if more, what it takes to meet the obligations."""
    program, stakes = trimmed.program, trimmed.stakes()
    known = (stakes > 0) & (stakes < inf)
    earns = np.append(program.first.profit, program.second.profit.max(axis=0)).clip(0)
    revenue = (earns[earns > 0] * trimmed.ranges()[earns > 0]).max(initial=0.0)
    least = stakes[known].min(initial=inf)
    if stakes[known].max(initial=0.0) <= STEP * max(revenue, 100 * least):
        return inf
    if _can_rest(program.first) and _can_rest(program.second):
        return max(revenue, least)
    if stakes[known].max() <= STEP * (owed := _cheapest_cover(program)):
        return max(revenue, least, owed)  # nothing is prohibitive, so no LP need be solved
    return max(revenue, least, _relaxed_turnover(trimmed, least, engine, check))


def softened(trimmed: Trimmed, ceiling: float) -> Trimmed:
    """No variable costs more than `ceiling` over its whole range."""
    if ceiling == inf:
        return trimmed
    program, ranges = trimmed.program, trimmed.ranges()
    lower = np.append(program.first.lower, program.second.lower.min(axis=0))
    applies = (lower >= 0) & (ranges > 0) & (ranges < inf)
    floors = np.split(
        np.where(applies, -ceiling / np.where(applies, ranges, 1.0), -inf),
        [len(program.first.profit)],
    )
    first, second = (
        replace(stage, profit=np.maximum(stage.profit, floor))
        for stage, floor in zip((program.first, program.second), floors, strict=True)
    )
    return trimmed._replace(program=replace(program, first=first, second=second))


def pays_softened_cost(
    true: TwoStageProgram, soft: TwoStageProgram, design: Floats, plans: Floats
) -> bool:
    return soft is not true and bool(
        design[soft.first.profit != true.first.profit].any()
        or ((soft.second.profit != true.second.profit) & (plans != 0)).any()
    )


def _can_rest(stage: LinearProgram) -> bool:
    floors, ceilings = (stage.lower, stage.row_lower), (stage.upper, stage.row_upper)
    return all((f <= 0).all() for f in floors) and all((c >= 0).all() for c in ceilings)


def _cheapest_cover(program: TwoStageProgram) -> float:
    """What the likeliest scenario's rows "a sum is at least b" cost, each by its cheapest term."""
    stage, link = program.recourse(int(program.weights.argmax()))
    rows, columns, values = stage.matrix.rows, stage.matrix.columns, stage.matrix.values
    usable = (values > 0) & (stage.upper[columns] > 0)
    cheapest = np.full(len(stage.row_lower), inf)
    np.minimum.at(cheapest, rows[usable], -stage.profit[columns[usable]] / values[usable])
    covers = (stage.row_lower > 0) & (cheapest > 0) & (cheapest < inf)
    covers[link.rows] = False
    return float(stage.row_lower[covers] @ cheapest[covers])


def _relaxed_turnover(trimmed: Trimmed, least: float, engine: str, check: Check) -> float:
    """The money that changes hands in the likeliest scenario's LP, or 0 if that has no optimum."""
    likeliest = trimmed.program.only([int(trimmed.program.weights.argmax())])
    scaled = scale(trimmed._replace(program=likeliest), STEP * least)
    problem = scaled.program.extensive_form().relaxed()
    try:
        lp = open_lp(problem, engine, check)
        if lp.solve(check=check) is Verdict.OPTIMAL:
            return float(np.abs(problem.profit) @ np.abs(lp.values())) * scaled.money
    except SolverError:
        pass  # only an estimate is lost
    return 0.0

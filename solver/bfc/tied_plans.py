"""Among one scenario's plans of equal profit, finds the one that some preferences put first."""

from dataclasses import replace
from math import inf

import numpy as np

from solver.bfc.branch_and_bound import MipGoal, solve_small_mip
from solver.lp.engines import open_lp
from solver.lp.interface import Lp, SolverError, Verdict
from solver.program.optimal_face import Face
from solver.program.two_stage import Check, Floats, LinearProgram

_FIRST_CHARGE, _LEAST_CHARGE = 1e-3, 1e-7  # for a unit of preference, in scaled money
_SAME_PROFIT = 1e-11  # as a share of the turnover


def preferred_plan(
    problem: LinearProgram, lp: Lp, plan: Floats, preferences: Floats, engine: str, check: Check
) -> Floats:
    """Return the plan as good as `plan` that is least in each line of `preferences` in turn.

    The first line is for the integer variables, and the others for the rest. No preference is
    negative. `lp` holds the problem.
    """
    plan = _preferred_integers(problem, lp, plan, preferences[0] * problem.integer, engine, check)
    lower, upper = (np.where(problem.integer, plan, end) for end in (problem.lower, problem.upper))
    lp.set_profit(problem.profit)
    lp.set_bounds(lower, upper)
    relaxed = replace(problem.relaxed(), lower=lower, upper=upper)
    face = Face(relaxed, np.arange(len(plan)), plan)
    plan = plan.copy()
    face = _solved(face, lp, plan, check)
    for preference in preferences[1:]:
        costs = preference[face.columns]
        if (face.values > face.problem.lower)[costs > 0].any():
            face = face.minimising(costs / np.median(costs[costs > 0]))
            face = _solved(face, open_lp(face.problem, engine, check), plan, check)
        elif costs.any():  # it is as low as it can be
            face = face.holding(costs > 0)
    return plan


def _solved(face: Face, lp: Lp, plan: Floats, check: Check) -> Face:
    """Solve the face's LP, write its solution into the plan, and return what still ties."""
    check()
    if lp.solve(check=check) is not Verdict.OPTIMAL:
        raise SolverError("The plans of equal profit could not be compared.")
    plan[face.columns] = values = lp.values().clip(face.problem.lower, face.problem.upper)
    return face._replace(values=values).optimal(lp.duals())


def _preferred_integers(
    problem: LinearProgram, lp: Lp, plan: Floats, preference: Floats, engine: str, check: Check
) -> Floats:
    """Charge a little for the preference. If the best plan then earns as much, it is the one."""
    if not (plan > problem.lower)[preference > 0].any():
        return plan
    rounding = _SAME_PROFIT * (100 + float(np.abs(problem.profit * plan).sum()))
    priority, charge = 1e-6 + np.abs(problem.profit), _FIRST_CHARGE
    while charge >= _LEAST_CHARGE:
        charged = replace(problem, profit=problem.profit - charge * preference)
        lp.set_profit(charged.profit)
        gap = 1e-5 * charge
        goal = MipGoal(float((charged.profit * plan).sum()) + gap, gap, False, check)
        _, found = solve_small_mip(goal, charged, lp, priority, engine)
        if found is None:
            break
        found = np.where(problem.integer, found.round(), found)
        loss, gain = (float((each * (plan - found)).sum()) for each in (problem.profit, preference))
        if loss <= rounding:
            return found
        charge = min(charge / 10, loss / gain / 2 if gain > 0 else inf)  # too low to buy that loss
    return plan

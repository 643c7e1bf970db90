"""Checks the claims of a search against the original program, in its original units.

The audit uses no engine, and none of the tightened, capped or scaled numbers.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from domain.results import risk
from domain.results.run import Run
from solver.lp.interface import SolverError
from solver.program.objective import Objective
from solver.program.two_stage import Floats, Indices, LinearProgram, Matrix, TwoStageProgram, add_up

_BLOCK_ENTRIES = 100_000  # how many matrix entries are checked at once
ROW_TOLERANCE = 1e-6  # relative to the size of the row's terms in the plan
_INTEGER_ROW_TOLERANCE = 1e-9  # the same, for a row whose variables are all integer
ROUNDING = 1e-7  # profits that differ by less than this share of the turnover are equal


class AuditError(SolverError):
    """A claim did not pass the audit."""


class Audited(NamedTuple):
    """A design and its plans that satisfy every constraint, with their true profit."""

    value: float
    design: Floats
    plans: Floats
    profits: Floats  # one for each scenario
    turnover: float  # the expected sum of all revenues and costs


class Audit:
    def __init__(self, program: TwoStageProgram, objective: Objective) -> None:
        self._program, self._objective = program, objective
        first, second, link = program.first, program.second, program.link
        self._first_tolerance = _tolerances(first)
        self._second_tolerance = _tolerances(second)
        self._second_tolerance[link.rows[~first.integer[link.columns]]] = ROW_TOLERANCE

    def allows(self, design: Floats) -> bool:
        """Tell whether a design satisfies every first-stage constraint."""
        first, values = self._program.first, design[None]
        return _is_feasible(first, values, self._first_tolerance, (first.matrix, values))

    def passed(self, design: Floats, plans: Floats, order: Floats | None = None) -> Audited | None:
        """Return None if a constraint is violated. Scenarios high in `order` are checked first."""
        program = self._program
        if not self.allows(design):
            return None
        for block in self._blocks(np.arange(len(plans)) if order is None else np.argsort(-order)):
            part, values = program.only(block), plans[block]
            factors = (part.second.matrix, values), (part.link, design[None])
            if not _is_feasible(part.second, values, self._second_tolerance, *factors):
                return None
        first_stage, second_stage = program.first.profit * design, program.second.profit * plans
        profits = program.constant + first_stage.sum() + second_stage.sum(axis=1)
        turnover = abs(program.constant) + abs(first_stage).sum()
        turnover += program.weights @ abs(second_stage).sum(axis=1)
        return Audited(self._objective.value(profits), design, plans, profits, float(turnover))

    def _blocks(self, scenarios: Indices) -> Iterator[Indices]:
        """Yield ever larger blocks of scenarios, since a bad plan usually fails in the first."""
        most, size = max(1, _BLOCK_ENTRIES // max(len(self._program.second.matrix.rows), 1)), 1
        while len(scenarios):
            yield scenarios[:size]
            scenarios, size = scenarios[size:], min(4 * size, most)


def confirm_bound(best: Audited, bound: float, gap: float, least_money: float) -> None:
    """Raise AuditError if the bound is below the design's value, or more than `gap` above it.

    `least_money` is the tolerance for a design that has no turnover.
    """
    rounding = ROUNDING * best.turnover or least_money
    if bound < best.value - max(10 * rounding, least_money):
        raise AuditError("The search's bound lies below a design that was checked.")
    if bound - best.value > max(gap * max(abs(best.value), 1.0), rounding):
        raise AuditError("The best design is worth less than the search claimed.")


def adds_up(run: Run) -> bool:
    """Tell whether the accounts, worked out from the chain's tables, give the run's objective."""
    assert run.objective is not None
    turnover = max(sum(map(abs, result.accounts or ())) for result in run.scenarios)
    total = risk.blend(run.scenarios, run.settings.cvar_weight, run.settings.cvar_level)
    return abs(total - run.objective) <= ROUNDING * max(turnover, 1.0)


def _tolerances(stage: LinearProgram) -> Floats:
    matrix = stage.matrix
    tolerances = np.full(matrix.shape[0], _INTEGER_ROW_TOLERANCE)
    tolerances[matrix.rows[~stage.integer[matrix.columns]]] = ROW_TOLERANCE
    return tolerances


def _is_feasible(
    stage: LinearProgram, values: Floats, tolerance: Floats, *factors: tuple[Matrix, Floats]
) -> bool:
    """Check `values`, one line for each scenario. A row's activity is summed over `factors`."""
    height, integers = len(tolerance), values[:, stage.integer]
    activity, size = np.zeros((2, len(values), height))
    for matrix, vectors in factors:
        terms = matrix.values * vectors[:, matrix.columns]
        places = (matrix.rows + height * np.arange(len(terms))[:, None]).ravel()
        for total, amounts in ((activity, terms), (size, abs(terms))):
            sums = add_up(places, amounts.ravel(), height * len(terms))
            total += sums.reshape(len(terms), height)
    slack = tolerance * size
    return bool(
        (integers == integers.round()).all()
        and ((values >= stage.lower) & (values <= stage.upper)).all()
        and ((activity + slack >= stage.row_lower) & (activity - slack <= stage.row_upper)).all()
    )

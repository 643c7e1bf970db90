"""Checks what a search claims against the program as it was given, in its own units.

Nothing here is trimmed, softened or scaled, and no engine is asked.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from domain.results import risk
from domain.results.run import Run
from solver.lp.interface import SolverError
from solver.program.objective import Objective
from solver.program.two_stage import Floats, Indices, LinearProgram, Matrix, TwoStageProgram, add_up

_BLOCK = 100_000  # entries that are checked at once
_ROW = 1e-6  # of the sizes of a row's own terms, in the plan at hand
_WHOLE_ROW = 1e-9  # likewise, where all terms are whole variables: only their sum is rounded
ROUNDING = 1e-7  # of the money that changes hands: profits closer than this are the same


class AuditError(SolverError):
    """A claim did not pass the audit."""


class Audited(NamedTuple):
    """A design and its plans that keep every rule, with what they truly earn."""

    value: float
    design: Floats
    plans: Floats
    profits: Floats  # of each scenario
    turnover: float  # the expected money that changes hands, whichever way


class Audit:
    def __init__(self, program: TwoStageProgram, objective: Objective) -> None:
        self._program, self._objective = program, objective
        first, second, link = program.first, program.second, program.link
        self._first_tolerance = _tolerances(first)
        self._second_tolerance = _tolerances(second)
        self._second_tolerance[link.rows[~first.integer[link.columns]]] = _ROW

    def allows(self, design: Floats) -> bool:
        """Whether it keeps every rule of the first stage."""
        first = self._program.first
        return _keeps(first, design[None], self._first_tolerance, (first.matrix, design[None]))

    def passed(self, design: Floats, plans: Floats, order: Floats | None = None) -> Audited | None:
        """None if a rule is broken. The scenarios highest in `order` are looked at first."""
        program = self._program
        if not self.allows(design):
            return None
        for block in self._blocks(np.arange(len(plans)) if order is None else np.argsort(-order)):
            part, values = program.only(block), plans[block]
            factors = (part.second.matrix, values), (part.link, design[None])
            if not _keeps(part.second, values, self._second_tolerance, *factors):
                return None
        once, later = program.first.profit * design, program.second.profit * plans
        profits = program.constant + once.sum() + later.sum(axis=1)
        turnover = (
            abs(program.constant) + abs(once).sum() + program.weights @ abs(later).sum(axis=1)
        )
        return Audited(self._objective.value(profits), design, plans, profits, float(turnover))

    def _blocks(self, scenarios: Indices) -> Iterator[Indices]:
        """Small at first, since a plan that fails mostly does so at once."""
        most, size = max(1, _BLOCK // max(len(self._program.second.matrix.rows), 1)), 1
        while len(scenarios):
            yield scenarios[:size]
            scenarios, size = scenarios[size:], min(4 * size, most)


def confirm_bound(best: Audited, bound: float, gap: float, least_money: float) -> None:
    """The bound is not below the design, nor more than `gap` above it; inf asks only the first.

    `least_money` is the rounding of a design in which no money moves.
    """
    rounding = ROUNDING * best.turnover or least_money
    if bound < best.value - max(10 * rounding, least_money):
        raise AuditError("The search's bound lies below a design that was checked.")
    if bound - best.value > max(gap * max(abs(best.value), 1.0), rounding):
        raise AuditError("The best design is worth less than the search claimed.")


def adds_up(run: Run) -> bool:
    """Whether the accounts, which come from the chain's own tables, give the run's objective."""
    assert run.objective is not None
    turnover = max(sum(map(abs, result.accounts or ())) for result in run.scenarios)
    total = risk.blend(run.scenarios, run.settings.cvar_weight, run.settings.cvar_level)
    return abs(total - run.objective) <= ROUNDING * max(turnover, 1.0)


def _tolerances(stage: LinearProgram) -> Floats:
    matrix = stage.matrix
    tolerances = np.full(matrix.shape[0], _WHOLE_ROW)
    tolerances[matrix.rows[~stage.integer[matrix.columns]]] = _ROW
    return tolerances


def _keeps(
    stage: LinearProgram, values: Floats, tolerance: Floats, *factors: tuple[Matrix, Floats]
) -> bool:
    """`values` has a line for each scenario. The rows are the sum of the factors' products."""
    height, whole = len(tolerance), values[:, stage.integer]
    activity, size = np.zeros((2, len(values), height))
    for matrix, vectors in factors:
        terms = matrix.values * vectors[:, matrix.columns]
        places = (matrix.rows + height * np.arange(len(terms))[:, None]).ravel()
        for total, amounts in ((activity, terms), (size, abs(terms))):
            sums = add_up(places, amounts.ravel(), height * len(terms))
            total += sums.reshape(len(terms), height)
    slack = tolerance * size
    return bool(
        (whole == whole.round()).all()
        and ((values >= stage.lower) & (values <= stage.upper)).all()
        and ((activity + slack >= stage.row_lower) & (activity - slack <= stage.row_upper)).all()
    )

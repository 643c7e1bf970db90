"""Dual fixing: a 0-1 variable that costs nothing and restricts nothing is simply set to 1."""

import numpy as np

from solver.program.presolve import Bounds
from solver.program.two_stage import Mask, TwoStageProgram, add_up


def free_to_raise(program: TwoStageProgram) -> Mask:
    """Mark the variables that can rise at no cost, without making any plan infeasible."""
    link, second = program.link, program.second
    tightens = (link.values > 0) & np.isfinite(second.row_upper)[:, link.rows]
    tightens = tightens | ((link.values < 0) & np.isfinite(second.row_lower)[:, link.rows])
    found = program.first.profit >= 0
    found[link.columns[tightens.any(axis=0)]] = False
    return found


class FreeChoices:
    """Sets 0-1 variables to 1 wherever that makes no design within the bounds worse."""

    def __init__(self, program: TwoStageProgram) -> None:
        self._first, self.candidates = program.first, free_to_raise(program)

    def __call__(self, bounds: Bounds) -> Bounds:
        """Raise a candidate only if its rows then hold for all values of the other variables."""
        first, matrix = self._first, self._first.matrix
        raised, upper = self.candidates & bounds.free, bounds.upper
        inequalities = (matrix.values, first.row_upper), (-matrix.values, -first.row_lower)
        while count := raised.sum():
            lower = np.where(raised, upper, bounds.lower)
            for values, sides in inequalities:
                ends = np.where(values > 0, upper[matrix.columns], lower[matrix.columns])
                may_break = add_up(matrix.rows, values * ends, len(sides)) > sides
                raised[matrix.columns[(values > 0) & may_break[matrix.rows]]] = False
            if raised.sum() == count:
                return Bounds(lower, upper)
        return bounds

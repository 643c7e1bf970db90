"""Finds the first-stage choices that cost nothing and bind nothing, and so are simply made."""

import numpy as np

from solver.program.presolve import Bounds
from solver.program.two_stage import Mask, TwoStageProgram, add_up


def harmless(program: TwoStageProgram) -> Mask:
    """Raising such a variable costs nothing, and leaves every plan of every scenario possible."""
    link, second = program.link, program.second
    tightens = (link.values > 0) & np.isfinite(second.row_upper)[:, link.rows]
    tightens = tightens | ((link.values < 0) & np.isfinite(second.row_lower)[:, link.rows])
    found = program.first.profit >= 0
    found[link.columns[tightens.any(axis=0)]] = False
    return found


class FreeChoices:
    """Raises 0-1 variables to 1 where that keeps every design within some bounds as good."""

    def __init__(self, program: TwoStageProgram) -> None:
        self._first, self.candidates = program.first, harmless(program)

    def __call__(self, bounds: Bounds) -> Bounds:
        """Each row that a raised variable tightens must hold whatever the others are."""
        first, matrix = self._first, self._first.matrix
        raised, upper = self.candidates & bounds.free, bounds.upper
        while count := raised.sum():
            lower = np.where(raised, upper, bounds.lower)
            for values, sides in (
                (matrix.values, first.row_upper),
                (-matrix.values, -first.row_lower),
            ):
                ends = np.where(values > 0, upper[matrix.columns], lower[matrix.columns])
                may_break = add_up(matrix.rows, values * ends, len(sides)) > sides
                raised[matrix.columns[(values > 0) & may_break[matrix.rows]]] = False
            if raised.sum() == count:
                return Bounds(lower, upper)
        return bounds

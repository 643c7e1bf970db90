"""Narrows a solved LP down to its optimal solutions, which is where ties are broken."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.program.two_stage import Floats, Indices, LinearProgram, Mask, Matrix, add_up

_ZERO = 1e-9  # a smaller reduced cost is rounding, in a scaled program


class Face(NamedTuple):
    """The variables that can still move, as a small LP, and one solution of it."""

    problem: LinearProgram
    columns: Indices  # the place of each variable in the LP that this was cut from
    values: Floats

    def optimal(self, duals: Floats) -> "Face":
        """Keep only the solutions that are as good as `values`, which is optimal with these duals.

        By complementary slackness, they leave each variable with a reduced cost where it is, and
        each row with a dual value too. So no row for the objective is needed, and no slack in it.
        """
        problem, matrix = self.problem, self.problem.matrix
        terms = matrix.values * duals[matrix.rows]
        sizes = np.abs(problem.profit) + add_up(matrix.columns, np.abs(terms), len(self.values))
        tolerance = _ZERO + 1e-12 * sizes
        has_cost = np.abs(problem.profit - matrix.transposed_times(duals)) > tolerance
        is_priced = np.zeros(len(duals), dtype=bool)
        is_priced[matrix.rows[np.abs(terms) > tolerance[matrix.columns]]] = True
        return self.holding(has_cost, is_priced)

    def holding(self, columns: Mask, rows: Mask | bool = False) -> "Face":
        """Hold these variables and rows where they are, and drop all that then cannot move."""
        problem = self.problem
        is_held = rows | (problem.row_lower == problem.row_upper)
        free = _movable(problem.matrix, ~columns & (problem.lower < problem.upper), is_held)
        kept = np.zeros(len(is_held), dtype=bool)
        kept[problem.matrix.rows[free[problem.matrix.columns]]] = True
        matrix, values = problem.matrix.select(kept, free), self.values[free]
        activity = matrix.times(values)
        whole = problem.matrix.times(self.values)[kept]
        below = np.where(is_held[kept], 0.0, (whole - problem.row_lower[kept]).clip(0))
        above = np.where(is_held[kept], 0.0, (problem.row_upper[kept] - whole).clip(0))
        smaller = LinearProgram(
            problem.profit[free],
            problem.lower[free],
            problem.upper[free],
            problem.integer[free],
            matrix,
            activity - below,
            activity + above,
        )
        return Face(smaller, self.columns[free], values)

    def minimising(self, costs: Floats) -> "Face":
        return self._replace(problem=replace(self.problem, profit=-costs))


def _movable(matrix: Matrix, free: Mask, is_held: Mask) -> Mask:
    """Remove each variable that is the last one left in a row that is held."""
    entries = is_held[matrix.rows] & (matrix.values != 0)
    rows, columns, free = matrix.rows[entries], matrix.columns[entries], free.copy()
    while True:
        rows, columns = rows[free[columns]], columns[free[columns]]
        alone = np.bincount(rows)[rows] == 1
        if not alone.any():
            return free
        free[columns[alone]] = False

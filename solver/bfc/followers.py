"""Takes out of the subproblems the second-stage variables that only copy a branch's decision.

As constants, they turn each row Y ≤ D · γ into a bound, and leave one matrix for all scenarios.
"""

from dataclasses import replace

import numpy as np

from solver.bfc.second_stage import Cut
from solver.program.two_stage import Floats, Matrix, TwoStageProgram, add_up, shared_if_equal

_ROOM = 1e-6  # in a row that has no variable left; the master keeps it only within a tolerance


class Followers:
    """A follower equals one first-stage variable, its leader, which may differ by scenario."""

    def __init__(self, program: TwoStageProgram) -> None:
        second, link, count = program.second, program.link, program.scenario_count
        matrix, height = second.matrix, second.matrix.shape[0]
        self._program = program
        self.columns = np.empty(0, dtype=np.intp)
        self.leaders = np.empty((count, 0), dtype=np.intp)  # by [scenario, follower]
        if not program.branch_choices:
            return
        is_zero = (second.row_lower == 0).all(axis=0) & (second.row_upper == 0).all(axis=0)
        is_tie = is_zero & (np.bincount(matrix.rows, minlength=height) == 1)
        is_tie[link.rows[~np.isin(link.columns, program.branch_choices)]] = False
        own, linked = np.flatnonzero(is_tie[matrix.rows]), np.flatnonzero(is_tie[link.rows])
        place = np.zeros(height, dtype=np.intp)
        place[matrix.rows[own]] = np.arange(len(own))
        values = np.broadcast_to(link.values[:, linked], (count, len(linked)))
        scenarios, entries = np.nonzero(values)
        cells = scenarios, place[link.rows[linked[entries]]]
        leaders, terms = np.zeros((2, count, len(own)), dtype=np.intp)
        factors = np.zeros(leaders.shape)
        leaders[cells], factors[cells] = link.columns[linked[entries]], values[scenarios, entries]
        np.add.at(terms, cells, 1)
        copies = ((terms == 1) & (factors == -matrix.values[:, own])).all(axis=0)
        self.columns, self.leaders = matrix.columns[own[copies]], leaders[:, copies]

    def moved(self) -> TwoStageProgram:
        """Return a program for cuts, whose link has one more column for each follower."""
        program, second = self._program, self._program.second
        if not len(self.columns):
            return program
        matrix, (height, left) = second.matrix, program.link.shape
        position = np.full(matrix.shape[1], -1)
        position[self.columns] = np.arange(len(self.columns))
        stays = position[matrix.columns] < 0
        shape = height, left + len(self.columns)
        rows, columns = matrix.rows[~stays], position[matrix.columns[~stays]]
        moved = Matrix(shape, rows, columns, matrix.values[:, ~stays])
        values = shared_if_equal(matrix.values[:, stays])
        rest = Matrix(matrix.shape, matrix.rows[stays], matrix.columns[stays], values)
        room = np.zeros(height)
        room[np.setdiff1d(moved.rows, rest.rows)] = _ROOM
        second = replace(
            second,
            profit=second.profit * (position < 0),
            matrix=rest,
            row_lower=second.row_lower - room,
            row_upper=second.row_upper + room,
        )
        link = Matrix.assemble(shape, (0, 0, program.link), (0, left, moved))
        return replace(program, second=second, link=link)

    def extended(self, design: Floats, scenario: int) -> Floats:
        """Return the design for that program."""
        return np.append(design, design[self.leaders[scenario]])

    def on_leaders(self, cut: Cut, scenario: int) -> Cut:
        """Write a cut of that program in the real first stage, with the followers' own profit."""
        if not len(self.columns):
            return cut
        slope, own = np.split(cut.slope, [-len(self.columns)])
        if not cut.is_feasibility:
            own = own + self.profit(scenario)
        return cut._replace(slope=slope + add_up(self.leaders[scenario], own, len(slope)))

    def profit(self, scenario: int) -> Floats:
        profit = self._program.second.profit
        return np.asarray(profit[scenario % len(profit), self.columns])

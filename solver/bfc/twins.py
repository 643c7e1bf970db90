"""A family's twins: each scenario alone, as a 0-1 problem with its own copy of the first stage."""

from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from solver.bfc.branch_and_bound import WHOLE, Goal, best_above
from solver.lp.engines import open_lp
from solver.lp.interface import Lp
from solver.program.presolve import Bounds
from solver.program.two_stage import (
    Check,
    Floats,
    LinearProgram,
    Mask,
    Matrix,
    TwoStageProgram,
    add_up,
)


class Twin(NamedTuple):
    """With no design, `value` is only a bound: the twin could not beat what was asked."""

    value: float
    design: Floats | None = None
    plan: Floats | None = None


class Twins:
    """What the fixings leave of problem (5.1). One LP serves the scenarios in turn."""

    def __init__(self, program: TwoStageProgram, bounds: Bounds, idle: Mask, engine: str) -> None:
        first, second = program.first, program.second
        self.bounds, self._program, self._engine = bounds, program, engine
        self._live = np.concatenate([bounds.free, ~idle])
        self._fixed = np.concatenate([bounds.lower * ~bounds.free, np.zeros(len(idle))])
        (top, left), (height, _) = first.matrix.shape, second.matrix.shape
        rows = np.concatenate(
            [first.matrix.rows, program.link.rows + top, second.matrix.rows + top]
        )
        columns = np.concatenate(
            [first.matrix.columns, program.link.columns, second.matrix.columns + left]
        )
        live = self._live[columns]
        counts = np.bincount(rows[live], minlength=top + height)
        number = np.cumsum(self._live) - 1
        self._kept, self._empty = counts > 1, counts == 0
        self._empty[:top] = False  # whoever fixed the first stage has checked its rows

        self._constants = np.flatnonzero(self._fixed[columns] != 0)
        self._constant_rows = rows[self._constants]
        self._constant_factors = self._fixed[columns[self._constants]]
        self._singles = np.flatnonzero(live & (counts[rows] == 1))
        self._single_rows, self._single_columns = (
            rows[self._singles],
            number[columns[self._singles]],
        )
        self._entries = np.flatnonzero(live & self._kept[rows])
        self._matrix = Matrix(
            (int(self._kept.sum()), int(self._live.sum())),
            (np.cumsum(self._kept) - 1)[rows[self._entries]],
            number[columns[self._entries]],
            np.empty(0),
        )
        self._integer = np.concatenate([first.integer, second.integer])[self._live]
        # Prices keep the first stage where the master put it, so the second is branched on first.
        self._urgency = np.where(np.flatnonzero(self._live) < left, 1e-3, 1.0)
        self._lp: Lp | None = None

    def solve(self, scenario: int, prices: Floats, goal: Goal) -> Twin:
        """The best of prices·x + second-stage profit, if it beats the goal's floor."""
        problem = self._problem(scenario, prices)
        if problem is None:
            return Twin(-inf)
        settled = float(prices @ self._fixed[: len(prices)])
        if len(problem.profit):
            goal = goal._replace(floor=goal.floor - settled)
            urgency = 1e-6 + np.abs(problem.profit) * self._urgency
            lp = self._load(problem, goal.check)
            value, values = best_above(goal, problem, lp, urgency, self._engine)
        else:
            value, values = 0.0, problem.profit
        if values is None:
            return Twin(value + settled)
        whole = self._fixed.copy()
        whole[self._live] = np.where(self._integer, values.round(), values) + 0.0
        return Twin(value + settled, whole[: len(prices)], whole[len(prices) :])

    def _problem(self, scenario: int, prices: Floats) -> LinearProgram | None:
        first, (stage, link) = self._program.first, self._program.recourse(scenario)
        values = np.concatenate([first.matrix.values, link.values, stage.matrix.values])
        amounts = values[self._constants] * self._constant_factors
        shift = add_up(self._constant_rows, amounts, len(self._kept))
        low = np.concatenate([first.row_lower, stage.row_lower]) - shift
        high = np.concatenate([first.row_upper, stage.row_upper]) - shift

        lower = np.concatenate([self.bounds.lower, stage.lower])[self._live]
        upper = np.concatenate([self.bounds.upper, stage.upper])[self._live]
        factors = values[self._singles]
        present = factors != 0
        rows, columns = self._single_rows[present], self._single_columns[present]
        ends = low[rows] / factors[present], high[rows] / factors[present]
        np.maximum.at(lower, columns, np.minimum(*ends))
        np.minimum.at(upper, columns, np.maximum(*ends))
        lower = np.where(self._integer, np.ceil(lower - WHOLE), lower)
        upper = np.where(self._integer, np.floor(upper + WHOLE), upper)

        empty = self._empty.copy()
        empty[self._single_rows[~present]] = True
        if (low[empty] > WHOLE).any() or (high[empty] < -WHOLE).any():
            return None
        if (lower > upper + WHOLE).any():
            return None
        return LinearProgram(
            np.concatenate([prices, stage.profit])[self._live],
            lower,
            np.maximum(lower, upper),
            self._integer,
            replace(self._matrix, values=values[self._entries]),
            low[self._kept],
            high[self._kept],
        )

    def _load(self, problem: LinearProgram, check: Check) -> Lp:
        if self._lp is None:
            self._lp = open_lp(problem, self._engine, check)
        self._lp.set_entries(problem.matrix)
        self._lp.set_profit(problem.profit)
        self._lp.set_sides(problem.row_lower, problem.row_upper)
        return self._lp

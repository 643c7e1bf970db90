"""Solves the twins of a family: each scenario alone, as a MIP with its own first stage."""

from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from solver.bfc.branch_and_bound import INTEGRALITY, Leaves, MipGoal, solve_small_mip
from solver.bfc.followers import Followers
from solver.bfc.tied_plans import preferred_plan
from solver.lp.engines import open_lp
from solver.lp.interface import Lp, SolverError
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

ABSOLUTE_GAP = 1e-9  # in scaled money


class Twin(NamedTuple):
    """A twin's result. With no design, it did not beat its cutoff and `value` is a bound."""

    value: float
    design: Floats | None = None
    plan: Floats | None = None
    engine: str = ""  # the engine that solved it


class Twins:
    """Problem (5.1) without its fixed and idle variables. One LP serves the scenarios in turn."""

    def __init__(
        self,
        program: TwoStageProgram,
        bounds: Bounds,
        idle: Mask,
        engine: str,
        copies: Followers | None = None,
    ) -> None:
        first, second, link = program.first, program.second, program.link
        self.bounds, self._program, self._engine = bounds, program, engine
        self._active = np.concatenate([bounds.free, ~idle])
        self._fixed = np.concatenate([bounds.lower * ~bounds.free, np.zeros(len(idle))])
        (top, left), (height, _) = first.matrix.shape, second.matrix.shape
        copies = copies or Followers(program)
        is_settled = ~bounds.free[copies.leaders].any(axis=0)
        self._copies, self._leaders = (
            left + copies.columns[is_settled],
            copies.leaders[:, is_settled],
        )
        self._active[self._copies], self._fixed[self._copies] = False, np.nan
        rows = np.append(first.matrix.rows, np.append(link.rows, second.matrix.rows) + top)
        columns = np.concatenate([first.matrix.columns, link.columns, second.matrix.columns + left])
        active = self._active[columns]
        counts = np.bincount(rows[active], minlength=top + height)
        number = np.cumsum(self._active) - 1
        self._kept, self._empty = counts > 1, counts == 0
        self._empty[:top] = False  # the caller has checked the first stage's rows

        # Fixed variables move to the rows' sides, and a row with one variable becomes its bound.
        self._constants = np.flatnonzero(self._fixed[columns] != 0)
        self._constant_rows = rows[self._constants]
        self._constant_columns = columns[self._constants]
        self._singletons = np.flatnonzero(active & (counts[rows] == 1))
        self._singleton_rows = rows[self._singletons]
        self._singleton_columns = number[columns[self._singletons]]
        self._entries = np.flatnonzero(active & self._kept[rows])
        self._matrix = Matrix(
            (int(self._kept.sum()), int(self._active.sum())),
            (np.cumsum(self._kept) - 1)[rows[self._entries]],
            number[columns[self._entries]],
            np.empty(0),
        )
        self._integer = np.concatenate([first.integer, second.integer])[self._active]
        # The prices hold the first stage near the master's design, so branch on the second first.
        self._priority = np.where(np.flatnonzero(self._active) < left, 1e-3, 1.0)
        self._lp: Lp | None = None

    def solve(self, scenario: int, prices: Floats, goal: MipGoal) -> Twin:
        """Maximise prices·x + second-stage profit, if that can beat the goal's cutoff."""
        problem = self.problem(scenario, prices)
        if problem is None:
            return Twin(-inf, engine=self._engine)
        solution, profit = self._fixed_in(scenario), self._program.second.profit
        copied = profit[scenario % len(profit), self._copies - len(prices)] @ solution[self._copies]
        fixed_profit = float(prices @ solution[: len(prices)] + copied)
        if len(problem.profit):
            goal = goal._replace(cutoff=goal.cutoff - fixed_profit)
            priority = 1e-6 + np.abs(problem.profit) * self._priority
            lp = self._load(problem, goal.check)
            value, values = solve_small_mip(goal, problem, lp, priority, self._engine)
        else:
            value, values = 0.0, problem.profit
        if values is None:
            return Twin(value + fixed_profit, engine=self._engine)
        solution[self._active] = np.where(self._integer, values.round(), values) + 0.0
        design, plan = np.split(solution, [len(prices)])
        return Twin(value + fixed_profit, design, plan, self._engine)

    def solve_and_break_ties(
        self, scenario: int, preferences: Floats, check: Check
    ) -> tuple[Twin, Floats | None]:
        """Under a fixed design, also return the preferred plan of that value, unless that fails."""
        prices, leaves = self._program.first.profit, Leaves()
        twin = self.solve(scenario, prices, MipGoal(-inf, ABSOLUTE_GAP, False, check, leaves))
        active = self._active[len(prices) :]
        if twin.plan is None or not active.any():
            return twin, twin.plan
        problem, plan = self.problem(scenario, prices), twin.plan.copy()
        assert problem is not None and self._lp is not None
        lower, upper = leaves.around()
        problem, costs = replace(problem, lower=lower, upper=upper), preferences[:, active]
        try:
            found = preferred_plan(problem, self._lp, plan[active], costs, self._engine, check)
        except SolverError:
            return twin, None
        plan[active] = found + 0.0
        return twin, plan

    def problem(self, scenario: int, prices: Floats) -> LinearProgram | None:
        """Return a scenario's problem in its active variables, or None if it is infeasible."""
        first, (stage, link) = self._program.first, self._program.recourse(scenario)
        values = np.concatenate([first.matrix.values, link.values, stage.matrix.values])
        amounts = values[self._constants] * self._fixed_in(scenario)[self._constant_columns]
        shift = add_up(self._constant_rows, amounts, len(self._kept))
        low = np.concatenate([first.row_lower, stage.row_lower]) - shift
        high = np.concatenate([first.row_upper, stage.row_upper]) - shift

        lower = np.concatenate([self.bounds.lower, stage.lower])[self._active]
        upper = np.concatenate([self.bounds.upper, stage.upper])[self._active]
        factors = values[self._singletons]
        present = factors != 0
        rows, columns = self._singleton_rows[present], self._singleton_columns[present]
        ends = low[rows] / factors[present], high[rows] / factors[present]
        np.maximum.at(lower, columns, np.minimum(*ends))
        np.minimum.at(upper, columns, np.maximum(*ends))
        lower = np.where(self._integer, np.ceil(lower - INTEGRALITY), lower)
        upper = np.where(self._integer, np.floor(upper + INTEGRALITY), upper)

        empty = self._empty.copy()
        empty[self._singleton_rows[~present]] = True
        if (low[empty] > INTEGRALITY).any() or (high[empty] < -INTEGRALITY).any():
            return None
        if (lower > upper + INTEGRALITY).any():
            return None
        return LinearProgram(
            np.concatenate([prices, stage.profit])[self._active],
            lower,
            np.maximum(lower, upper),
            self._integer,
            replace(self._matrix, values=values[self._entries]),
            low[self._kept],
            high[self._kept],
        )

    @property
    def is_in_problem(self) -> Mask:
        """Mark the second-stage variables that `problem` has."""
        return self._active[len(self.bounds.lower) :]

    def rest_of_plan(self, scenario: int) -> Floats:
        """Return a plan with the values of the others."""
        return self._fixed_in(scenario)[len(self.bounds.lower) :]

    def _fixed_in(self, scenario: int) -> Floats:
        values = self._fixed.copy()
        values[self._copies] = values[self._leaders[scenario]]
        return values

    def _load(self, problem: LinearProgram, check: Check) -> Lp:
        if self._lp is None:
            self._lp = open_lp(problem, self._engine, check)
        self._lp.set_entries(problem.matrix)
        self._lp.set_profit(problem.profit)
        self._lp.set_sides(problem.row_lower, problem.row_upper)
        return self._lp

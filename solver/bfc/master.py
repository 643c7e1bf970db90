"""The Benders master problem: a small LP over the first stage that bounds every family."""

from collections.abc import Sequence
from itertools import compress
from math import inf
from typing import NamedTuple

import numpy as np

from solver.bfc.cut_pool import CutPool
from solver.bfc.safe_bounds import SafeBounds
from solver.bfc.second_stage import Cut
from solver.lp.engines import open_lp
from solver.lp.interface import SolverError, Verdict
from solver.program.objective import Objective
from solver.program.presolve import Bounds
from solver.program.two_stage import Check, Floats, Indices, LinearProgram, Matrix

_MAX_GROUPS = 8
_MAX_AGE = 5  # a row that has been slack for more solves than this may be removed
_MIN_VIOLATION = 1e-6  # above the engines' tolerance, so that no row is added twice
_MAX_PASSES = 200
_STEEP = 2.0**14  # with cut coefficients above this, the engine's duals are not trusted


class Row(NamedTuple):
    """A cut in the LP. For a group, it also keeps the scenarios' cuts that it adds up."""

    entries: Floats  # the coefficients of the first stage, then those of the θ
    side: float
    scenarios: Indices | None = None
    cuts: Floats | None = None


class Relaxation(NamedTuple):
    bound: float
    design: Floats
    reduced_costs: Floats
    rows: Sequence[Row]
    duals: Floats  # one for each of `rows`


class Master:
    """The master LP. It has a variable θ for each group of scenarios' profit, and one for CVaR.

    A group's row adds up the tightest cut of each of its scenarios. This gives the same bound as a
    θ for each scenario would, while the LP stays small.
    """

    def __init__(
        self, first: LinearProgram, objective: Objective, order: Indices, engine: str, check: Check
    ) -> None:
        count, risk = len(objective.weights), objective.cvar_weight
        self._first, self._objective, self._width = first, objective, len(first.profit)
        self._groups = np.array_split(order, min(count, _MAX_GROUPS)) if risk < 1 else []
        self._members = np.zeros((len(self._groups), count))
        for members, group in zip(self._members, self._groups, strict=True):
            members[group] = objective.weights[group] / objective.weights[group].sum()
        theta_weights = [(1 - risk) * objective.weights[group].sum() for group in self._groups]
        theta_weights += [risk] if risk else []
        self._units = np.eye(len(theta_weights))
        self._lp = open_lp(first.with_columns(np.array(theta_weights), 0.0, 0.0), engine)
        self._check, self._steepest = check, 0.0
        self._pool = CutPool(count, self._width)
        self._feasibility_cuts = np.empty((0, self._width + 1))  # rows of (slope, constant)
        self._rows: list[Row] = []
        self._ages = np.empty(0, dtype=int)

    @property
    def _is_steep(self) -> bool:
        return self._steepest > _STEEP

    def add_round(self, cuts: Sequence[Cut]) -> None:
        """Add one optimality cut for each scenario."""
        rows = np.array([np.append(cut.slope, cut.constant) for cut in cuts])
        self._steepest = max(self._steepest, float(np.abs(rows).max()))
        self._pool.add(rows)
        if self._pool.size == 1:
            self._add(self._violated_cuts(self._first.lower, np.full(len(self._units), inf), 0.0))

    def add_feasibility_cut(self, cut: Cut) -> None:
        row = np.append(cut.slope, cut.constant)
        if row.any():
            self._feasibility_cuts = np.vstack([self._feasibility_cuts, row / abs(row).max()])

    def is_cut_off(self, design: Floats) -> bool:
        return bool(self._violated_feasibility_cuts(design))

    def scenario_bounds(self, design: Floats) -> Floats:
        """Bound each scenario's profit under a design."""
        if not self._pool.size:
            return np.full(len(self._objective.weights), inf)
        return self._pool.tightest(design)[0] + self._first.profit @ design

    def solve(
        self, bounds: Bounds, cutoff: float, tolerance: float
    ) -> tuple[float, Relaxation | None]:
        """Return the bound (inf before any cut), and the solution if it beats the cutoff."""
        lp, has_cuts = self._lp, self._pool.size > 0
        limit = np.full(len(self._units), inf if has_cuts else 0.0)  # without cuts, each θ is 0
        lp.set_bounds(np.append(bounds.lower, -limit), np.append(bounds.upper, limit))
        self._remove_old_rows()
        is_trusted = has_cuts and not self._is_steep
        for passes_left in range(_MAX_PASSES, -1, -1):
            self._check()
            verdict = lp.solve(cutoff if is_trusted else -inf, self._check)
            if verdict is Verdict.INFEASIBLE:
                if self._is_steep and not self._safe_bounds().proves_infeasible(lp.ray(), bounds):
                    raise SolverError("The master problem was found infeasible without a proof.")
                return -inf, None
            if verdict is Verdict.UNBOUNDED:
                raise SolverError("The master problem is unbounded.")
            if verdict is Verdict.CUT_OFF or (is_trusted and lp.value <= cutoff):
                return min(lp.value, cutoff), None
            values = lp.values()
            design, thetas = values[: self._width], values[self._width :]
            violated = self._violated_feasibility_cuts(design)
            violated += self._violated_cuts(design, thetas, tolerance)
            if not (violated and passes_left) or (has_cuts and lp.value <= cutoff):
                break
            self._add(violated)
        relaxation = self._read(lp.value if has_cuts else inf, design.clip(*bounds))
        if self._is_steep:
            relaxation = self._with_safe_bound(relaxation, bounds)
        return relaxation.bound, None if relaxation.bound <= cutoff else relaxation

    def prices(self, relaxation: Relaxation, bounds: Bounds) -> tuple[Floats, Floats]:
        """Return each twin's first-stage prices, and a bound on its profit at those prices.

        The prices average to the true profits, so the twins' sum bounds the family. They include
        the master's multipliers of non-anticipativity, so that sum starts at the master's bound.
        """
        weights, profit = self._objective.weights, self._first.profit
        blended, total = np.zeros((len(weights), self._width + 1)), np.zeros(len(weights))
        for row, dual in zip(relaxation.rows, relaxation.duals, strict=True):
            if dual > 0 and row.cuts is not None:
                blended[row.scenarios] += dual * row.cuts
                total[row.scenarios] += dual
        if self._objective.cvar_weight or not total.all() or not bounds.free.any():
            return np.tile(profit, (len(weights), 1)), self._pool.highest(bounds, profit)
        blended /= total[:, None]
        surplus = blended - weights @ blended
        return profit - surplus[:, :-1], relaxation.bound + surplus[:, -1]

    def _read(self, bound: float, design: Floats) -> Relaxation:
        duals, top = self._lp.duals(), len(self._first.row_lower)
        reduced = self._first.profit - self._first.matrix.transposed_times(duals[:top])
        for place in np.flatnonzero(duals[top:]).tolist():
            reduced -= duals[top + place] * self._rows[place].entries[: self._width]
        self._ages = np.where(duals[top:] != 0, 0, self._ages + 1)
        return Relaxation(bound, design, reduced, self._rows, duals[top:])

    def _safe_bounds(self) -> SafeBounds:
        entries = np.array([row.entries for row in self._rows])
        sides = np.array([row.side for row in self._rows])
        return SafeBounds(self._first, self._lp.profit[self._width :], entries, sides)

    def _with_safe_bound(self, relaxation: Relaxation, bounds: Bounds) -> Relaxation:
        bound, reduced, duals = self._safe_bounds().bound(self._lp.duals(), bounds)
        # A reduced cost is valid for fixing only if the variable is at the bound that it favours.
        reduced = np.where((reduced > 0) == (relaxation.design > 0.5), reduced, 0.0)
        return relaxation._replace(bound=bound, reduced_costs=reduced, duals=duals)

    def _violated_feasibility_cuts(self, design: Floats) -> list[Row]:
        cuts = self._feasibility_cuts
        slack = cuts[:, :-1] @ design + cuts[:, -1]
        worst = (cuts[place] for place in np.argsort(slack)[:3] if slack[place] < -_MIN_VIOLATION)
        return [Row(np.append(-row[:-1], 0 * self._units[0]), row[-1]) for row in worst]

    def _violated_cuts(self, design: Floats, thetas: Floats, tolerance: float) -> list[Row]:
        if not self._pool.size:
            return []
        profits, cuts = self._pool.tightest(design)
        weights = self._members
        if self._objective.cvar_weight:
            weights = np.vstack([weights, self._objective.tail(profits)])
        tolerance = max(tolerance, _MIN_VIOLATION * max(self._steepest / _STEEP, 1.0))
        violated = np.flatnonzero(thetas - weights @ profits > tolerance)
        sums = weights[violated] @ cuts
        entries = np.hstack([-sums[:, :-1], self._units[violated]])
        groups = [self._groups[place] if place < len(self._groups) else None for place in violated]
        return [
            Row(each, side, group, None if group is None else cuts[group])
            for each, side, group in zip(entries, sums[:, -1].tolist(), groups, strict=True)
        ]

    def _add(self, rows: list[Row]) -> None:
        matrix = Matrix.from_dense(np.array([row.entries for row in rows]))
        self._lp.add_rows(matrix, np.full(len(rows), -inf), np.array([row.side for row in rows]))
        self._rows = self._rows + rows  # a new list, since earlier relaxations keep the old one
        self._ages = np.append(self._ages, np.zeros(len(rows), dtype=int))

    def _remove_old_rows(self) -> None:
        """Remove the rows that have long been slack. The cut pool can supply them again."""
        old = self._ages > _MAX_AGE
        if old.sum() > max(10, len(old) // 3):
            self._lp.delete_rows(np.append(np.zeros(len(self._first.row_lower), dtype=bool), old))
            self._rows, self._ages = list(compress(self._rows, ~old)), self._ages[~old]

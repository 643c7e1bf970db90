"""The small LP over the first stage that bounds every family, and the cuts that they share."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from solver.bfc.operating import Cut
from solver.lp.base import SolverError, Verdict
from solver.lp.engines import open_lp
from solver.objective import Objective
from solver.presolve import Bounds
from solver.program import Floats, LinearProgram, Matrix
import os
E=lambda k,v: type(v)(os.environ.get(k,v))
_GROUPS = E("G",6)
_AGE=E("AGE",10)
_ROUNDS=E("ROUNDS",400)
STATS={"lps":0,"rows":0}


class Relaxation(NamedTuple):
    """With no design, the family is infeasible or cannot beat the cutoff."""

    bound: float
    design: Floats | None = None
    reduced_costs: Floats | None = None


class CutPool:
    """The rounds of cuts that were used last: one cut for each scenario in each round."""

    def __init__(self, scenarios: int, variables: int) -> None:
        self._capacity = max(20, min(_ROUNDS, 20_000_000 // (scenarios * (variables + 1))))
        self._cuts = np.empty((self._capacity, scenarios, variables + 1))
        self._used = np.zeros((self._capacity, scenarios), dtype=np.int64)
        self._each = np.arange(scenarios)
        self.size = self._clock = 0

    def add(self, cuts: Floats) -> None:
        """Each scenario's new cut takes the place of the one that it used longest ago."""
        places = self.size if self.size < self._capacity else self._used.argmin(axis=0)
        self._cuts[places, self._each], self._used[places, self._each] = cuts, self._clock
        self.size = min(self.size + 1, self._capacity)

    def tightest(self, design: Floats) -> tuple[Floats, Floats]:
        """Each scenario's least bound at a design, and the cut (slope, constant) that gives it."""
        cuts = self._cuts[: self.size]
        values = (cuts.reshape(-1, cuts.shape[2]) @ np.append(design, 1.0)).reshape(self.size, -1)
        places = values.argmin(axis=0)
        self._clock += 1
        self._used[places, self._each] = self._clock
        return values[places, self._each], cuts[places, self._each]


class Master:
    """Has a θ for each group of scenarios, and one for CVaR.

    A group's row adds up each member's tightest cut, so it is as strong as a θ for each scenario.
    """

    def __init__(self, first: LinearProgram, objective: Objective, engine: str) -> None:
        count, self._width = len(objective.weights), len(first.profit)
        self._first, self._objective = first, objective
        groups = min(count, _GROUPS)
        self._members = (np.arange(count) * groups // count == np.arange(groups)[:, None]) * objective.weights
        shares = self._members.sum(axis=1)
        self._members /= shares[:, None]
        risk = objective.cvar_weight
        self._shares = np.append((1 - risk) * shares, risk) if risk else shares
        self._free = np.full(len(self._shares), inf)
        self._lp = open_lp(
            replace(
                first,
                profit=np.concatenate([first.profit, self._shares]),
                lower=np.concatenate([first.lower, -self._free]),
                upper=np.concatenate([first.upper, self._free]),
                integer=np.zeros(self._width + len(self._shares), dtype=bool),
                matrix=replace(first.matrix, shape=(len(first.row_lower), self._width + len(self._shares))),
            ),
            engine,
        )
        self.pool = CutPool(count, self._width)
        self._walls = np.empty((0, self._width + 1))  # the feasibility cuts
        self._rows = np.empty((0, self._width + len(self._shares)))
        self._ages = np.empty(0, dtype=int)

    def add_round(self, cuts: Sequence[Cut]) -> None:
        self.pool.add(np.array([np.append(cut.slope, cut.constant) for cut in cuts]))

    def add_wall(self, cut: Cut) -> None:
        wall = np.append(cut.slope, cut.constant)
        self._walls = np.vstack([self._walls, wall / np.abs(wall).max()])

    def is_walled_off(self, design: Floats) -> bool:
        return bool((self._walls @ np.append(design, 1.0) < -1e-6).any())

    def ceilings(self, design: Floats) -> Floats:
        """A bound on each scenario's profit under a design."""
        if not self.pool.size:
            return np.full(len(self._objective.weights), inf)
        return self.pool.tightest(design)[0] + self._first.profit @ design

    def solve(self, bounds: Bounds, cutoff: float, tolerance: float) -> Relaxation:
        """The bound is +inf while no design has been operable."""
        lp, has_cuts = self._lp, self.pool.size > 0
        room = self._free if has_cuts else np.zeros(len(self._free))
        lp.set_bounds(np.concatenate([bounds.lower, -room]), np.concatenate([bounds.upper, room]))
        if has_cuts and not self._rows[:, self._width :].any():
            self._separate(np.concatenate([bounds.lower, self._free]), 0.0)
        self._retire()
        while True:
            verdict = lp.solve(cutoff if has_cuts else -inf)
            STATS["lps"]+=1; STATS["rows"]+=len(self._ages)
            if verdict is Verdict.INFEASIBLE:
                return Relaxation(-inf)
            if verdict is Verdict.UNBOUNDED:
                raise SolverError("The master problem is unbounded.")
            if verdict is Verdict.CUT_OFF or (has_cuts and lp.value <= cutoff):
                return Relaxation(min(lp.value, cutoff))
            values = lp.values()
            if not self._separate(values, tolerance):
                break
        duals, top = lp.duals(), len(self._first.row_lower)
        self._ages = np.where(duals[top:] != 0, 0, self._ages + 1)
        reduced = self._first.profit - self._first.matrix.transposed_times(duals[:top])
        reduced -= duals[top:] @ self._rows[:, : self._width]
        design = values[: self._width].clip(*bounds)
        return Relaxation(lp.value if has_cuts else inf, design, reduced)

    def _separate(self, values: Floats, tolerance: float) -> bool:
        """Put the cuts that `values` break into the LP."""
        design, thetas = values[: self._width], values[self._width :]
        cuts, marks = [], []
        if len(self._walls):
            room = self._walls @ np.append(design, 1.0)
            worst = np.argsort(room)[:3]
            broken = worst[room[worst] < -1e-6]
            cuts.append(self._walls[broken])
            marks.append(np.zeros((len(broken), len(thetas))))
        if self.pool.size:
            profits, tightest = self.pool.tightest(design)
            weights = self._members
            if self._objective.cvar_weight:
                weights = np.vstack([weights, self._objective.tail(profits)])
            excess = thetas - weights @ profits
            broken = np.flatnonzero(excess > max(tolerance, 1e-6))
            cuts.append(weights[broken] @ tightest)
            marks.append(np.eye(len(thetas))[broken])
        if not sum(map(len, cuts)):
            return False
        added = np.vstack(cuts)
        rows = np.hstack([-added[:, :-1], np.vstack(marks)])
        self._lp.add_rows(Matrix.from_dense(rows), np.full(len(rows), -inf), added[:, -1])
        self._rows = np.vstack([self._rows, rows])
        self._ages = np.append(self._ages, np.zeros(len(rows), dtype=int))
        return True

    def _retire(self) -> None:
        """Rows that have long been slack leave the LP. The pool can give them again."""
        old = self._ages > _AGE
        if old.sum() > max(10, len(old) // 3):
            self._lp.delete_rows(np.append(np.zeros(len(self._first.row_lower), dtype=bool), old))
            self._rows, self._ages = self._rows[~old], self._ages[~old]

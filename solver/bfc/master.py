"""The small LP over the first stage that bounds every family, and the cuts that they share."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from math import inf
from typing import NamedTuple

import numpy as np

from solver.bfc.operating import Cut
from solver.lp.base import SolverError, Verdict
from solver.lp.engines import open_lp
from solver.objective import Objective
from solver.presolve import Bounds
from solver.program import Floats, Indices, LinearProgram, Matrix
import os
E=lambda k,v: type(v)(os.environ.get(k,v))
_GROUPS = E("G",6)
_AGE=E("AGE",10)
_ROUNDS=E("ROUNDS",400)
STATS={"lps":0,"rows":0}


class Row(NamedTuple):
    """What a row of the master adds up: these scenarios' cuts, as (slope, constant)."""

    scenarios: Indices
    cuts: Floats


class Relaxation(NamedTuple):
    bound: float
    design: Floats
    reduced_costs: Floats
    duals: Floats  # of `rows`
    rows: Sequence[Row | None]  # None for a feasibility cut or one for CVaR


class CutPool:
    """The rounds of cuts that were used last: one cut for each scenario in each round."""

    def __init__(self, scenarios: int, variables: int) -> None:
        self._capacity = max(20, min(_ROUNDS, 20_000_000 // (scenarios * (variables + 1))))
        self._cuts = np.empty((self._capacity, scenarios, variables + 1))
        self._rough = np.empty(self._cuts.shape, np.float32)  # twice as quick to search
        self._used = np.zeros((self._capacity, scenarios), dtype=np.int64)
        self._each = np.arange(scenarios)
        self.size = self._clock = 0

    def add(self, cuts: Floats) -> None:
        """Each scenario's new cut takes the place of the one that it used longest ago."""
        places = self.size if self.size < self._capacity else self._used.argmin(axis=0)
        self._cuts[places, self._each], self._used[places, self._each] = cuts, self._clock
        self._rough[places, self._each] = cuts
        self.size = min(self.size + 1, self._capacity)

    def tightest(self, design: Floats) -> tuple[Floats, Floats]:
        """Each scenario's least bound at a design, and the cut (slope, constant) that gives it."""
        point, rough = np.append(design, 1.0), self._rough[: self.size]
        values = rough.reshape(-1, len(point)) @ point.astype(np.float32)
        places = values.reshape(self.size, -1).argmin(axis=0)
        self._clock += 1
        self._used[places, self._each] = self._clock
        cuts = self._cuts[places, self._each]
        return cuts @ point, cuts

    def highest(self, bounds: Bounds, profit: Floats) -> Floats:
        """A bound on each scenario's profit, with the first stage's, anywhere within `bounds`."""
        cuts = self._cuts[: self.size]
        slopes = cuts[:, :, :-1] + profit
        gains = slopes @ bounds.lower + slopes.clip(min=0) @ (bounds.upper - bounds.lower)
        return (cuts[:, :, -1] + gains).min(axis=0, initial=inf)


class Master:
    """Has a θ for each group of scenarios, and one for CVaR.

    A group's row adds up each member's tightest cut, so it is as strong as a θ for each scenario.
    """

    def __init__(self, first: LinearProgram, objective: Objective, order: Indices, engine: str) -> None:
        count, self._width = len(objective.weights), len(first.profit)
        self._first, self._objective = first, objective
        risk = objective.cvar_weight
        self._groups = np.array_split(order, min(count, _GROUPS)) if risk < 1 else []
        self._members = np.zeros((len(self._groups), count))
        for row, group in zip(self._members, self._groups, strict=True):
            row[group] = objective.weights[group] / objective.weights[group].sum()
        shares = [(1 - risk) * objective.weights[group].sum() for group in self._groups]
        self._shares = np.array([*shares, risk] if risk else shares)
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
        self._makings: list[Row | None] = []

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

    def prices(self, relaxation: Relaxation, bounds: Bounds) -> tuple[Floats, Floats]:
        """What each twin pays for the first stage, and a bound on what it can then make.

        The prices average to the true profits, so the twins' sum bounds the family. They are the
        multipliers of non-anticipativity in the master, so that sum starts at the master's bound.
        """
        weights, profit = self._objective.weights, self._first.profit
        if self._objective.cvar_weight or relaxation.bound == inf or not E("PRICES",1) or not bounds.free.any():
            return np.broadcast_to(profit, (len(weights), len(profit))), self.pool.highest(bounds, profit)
        blended, total = np.zeros((len(weights), self._width + 1)), np.zeros(len(weights))
        for place in np.flatnonzero(relaxation.duals > 0):
            if row := relaxation.rows[place]:
                blended[row.scenarios] += relaxation.duals[place] * row.cuts
                total[row.scenarios] += relaxation.duals[place]
        if not total.all():
            return np.broadcast_to(profit, (len(weights), len(profit))), self.pool.highest(bounds, profit)
        blended /= total[:, None]
        surplus = blended - weights @ blended
        return profit - surplus[:, :-1], relaxation.bound + surplus[:, -1]

    def solve(self, bounds: Bounds, cutoff: float, tolerance: float) -> Relaxation | float:
        """Only a bound if that is at most the cutoff. It is +inf until some design is operable."""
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
                return -inf
            if verdict is Verdict.UNBOUNDED:
                raise SolverError("The master problem is unbounded.")
            if verdict is Verdict.CUT_OFF or (has_cuts and lp.value <= cutoff):
                return min(lp.value, cutoff)
            values = lp.values()
            if not self._separate(values, tolerance):
                break
        duals, top = lp.duals(), len(self._first.row_lower)
        self._ages = np.where(duals[top:] != 0, 0, self._ages + 1)
        reduced = self._first.profit - self._first.matrix.transposed_times(duals[:top])
        reduced -= duals[top:] @ self._rows[:, : self._width]
        design = values[: self._width].clip(*bounds)
        return Relaxation(lp.value if has_cuts else inf, design, reduced, duals[top:], self._makings)

    def _separate(self, values: Floats, tolerance: float) -> bool:
        """Put the cuts that `values` break into the LP."""
        design, thetas = values[: self._width], values[self._width :]
        cuts, marks, makings = [], [], list(self._makings)
        if len(self._walls):
            room = self._walls @ np.append(design, 1.0)
            worst = np.argsort(room)[:3]
            broken = worst[room[worst] < -1e-6]
            cuts.append(self._walls[broken])
            makings += [None] * len(broken)
            marks.append(np.zeros((len(broken), len(thetas))))
        if self.pool.size:
            profits, tightest = self.pool.tightest(design)
            weights = self._members
            if self._objective.cvar_weight:
                weights = np.vstack([weights, self._objective.tail(profits)])
            excess = thetas - weights @ profits
            broken = np.flatnonzero(excess > max(tolerance, 1e-6))
            cuts.append(weights[broken] @ tightest)
            groups = [self._groups[place] for place in broken if place < len(self._groups)]
            makings += [Row(group, tightest[group]) for group in groups]
            makings += [None] * (len(broken) - len(groups))
            marks.append(np.eye(len(thetas))[broken])
        if not sum(map(len, cuts)):
            return False
        added = np.vstack(cuts)
        rows = np.hstack([-added[:, :-1], np.vstack(marks)])
        self._lp.add_rows(Matrix.from_dense(rows), np.full(len(rows), -inf), added[:, -1])
        self._rows, self._makings = np.vstack([self._rows, rows]), makings
        self._ages = np.append(self._ages, np.zeros(len(rows), dtype=int))
        return True

    def _retire(self) -> None:
        """Rows that have long been slack leave the LP. The pool can give them again."""
        old = self._ages > _AGE
        if old.sum() > max(10, len(old) // 3):
            self._lp.delete_rows(np.append(np.zeros(len(self._first.row_lower), dtype=bool), old))
            self._rows, self._ages = self._rows[~old], self._ages[~old]
            self._makings = list(compress(self._makings, ~old))

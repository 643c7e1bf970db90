"""Solves a scenario's second-stage LP at a given design, and makes a Benders cut from its duals."""

from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from solver.bfc.knapsack_clusters import KnapsackClusters
from solver.lp.engines import open_lp
from solver.lp.interface import Lp, SolverError, Unbounded, Verdict
from solver.program.two_stage import (
    Check,
    Floats,
    Indices,
    Knapsacks,
    LinearProgram,
    Matrix,
    TwoStageProgram,
    add_up,
)

_TOLERANCE = 1e-9


class Cut(NamedTuple):
    """An optimality cut says: second-stage profit ≤ constant + slope·x for every design x.

    A feasibility cut says: 0 ≤ constant + slope·x for every design that has a feasible plan.
    """

    constant: float
    slope: Floats
    is_feasibility: bool = False
    error: float = 0.0  # about how far an approximate cut lies above the true profit
    engine: str = ""  # the engine of the LP that made it


class StageBounds(NamedTuple):
    """The bounds of the second stage's variables and rows under one design."""

    lower: Floats
    upper: Floats
    lower_rows: Indices  # the row that sets each bound, or -1 for the variable's own bound
    upper_rows: Indices
    row_lower: Floats
    row_upper: Floats


class RowSplit:
    """Splits the second stage's rows: those with one variable become bounds, the rest stay."""

    def __init__(self, program: TwoStageProgram) -> None:
        matrix = program.second.matrix
        height, width = matrix.shape
        is_singleton = np.bincount(matrix.rows, minlength=height)[matrix.rows] == 1
        self.entries = np.flatnonzero(is_singleton & (matrix.values != 0).all(axis=0))
        self.rows, self.columns = matrix.rows[self.entries], matrix.columns[self.entries]
        self.kept = ~np.isin(np.arange(height), self.rows)
        self._may_be_empty = add_up(matrix.rows, (matrix.values != 0).all(axis=0), height) == 0
        self.entries_vary = len(matrix.values) > 1
        self._kept_entries = np.flatnonzero(self.kept[matrix.rows])
        self.matrix = matrix.select(self.kept, np.ones(width, dtype=bool))

    def clusters(self, knapsacks: Knapsacks | None) -> KnapsackClusters | None:
        return knapsacks and KnapsackClusters.if_useful(self.matrix, self.kept, knapsacks)

    def bounds(self, stage: LinearProgram, link: Matrix, design: Floats) -> StageBounds:
        shift = link.times(design)
        low, high = stage.row_lower - shift, stage.row_upper - shift
        values = stage.matrix.values[self.entries]
        ends = low[self.rows] / values, high[self.rows] / values
        lower, lower_rows = self._tightest(np.maximum, stage.lower, np.minimum(*ends))
        upper, upper_rows = self._tightest(np.minimum, stage.upper, np.maximum(*ends))
        return StageBounds(lower, upper, lower_rows, upper_rows, low[self.kept], high[self.kept])

    def empty_row_ray(self, stage: LinearProgram, link: Matrix, design: Floats) -> Floats:
        """Return a dual ray for the empty rows that the design violates. The engines give none."""
        ray = np.zeros(len(self.kept))
        if self._may_be_empty.any():
            sizes = add_up(stage.matrix.rows, np.abs(stage.matrix.values), len(ray))
            shift = link.times(design)
            ray += (sizes == 0) & (shift > stage.row_upper + _TOLERANCE)
            ray -= (sizes == 0) & (shift < stage.row_lower - _TOLERANCE)
        return ray

    def program(self, stage: LinearProgram, bounds: StageBounds) -> LinearProgram:
        return replace(
            stage,
            lower=bounds.lower,
            upper=np.maximum(bounds.lower, bounds.upper),
            matrix=replace(self.matrix, values=stage.matrix.values[self._kept_entries]),
            row_lower=bounds.row_lower,
            row_upper=bounds.row_upper,
        )

    def _tightest(self, pick: np.ufunc, own: Floats, implied: Floats) -> tuple[Floats, Indices]:
        tightest = own.copy()
        pick.at(tightest, self.columns, implied)
        rows = np.full(len(own), -1)
        # On a tie, prefer the variable's own bound: it holds for every design, so cuts deeper.
        is_binding = (implied == tightest[self.columns]) & (implied != own[self.columns])
        rows[self.columns[is_binding]] = self.rows[is_binding]
        return tightest, rows


class SecondStageLp:
    """One LP that serves all scenarios in turn, each solve starting from the last basis."""

    def __init__(
        self, split: RowSplit, engine: str, clusters: KnapsackClusters | None = None
    ) -> None:
        self._split, self.engine, self._clusters = split, engine, clusters
        self._lp: Lp | None = None

    def cut(self, stage: LinearProgram, link: Matrix, design: Floats, check: Check) -> Cut:
        bounds = self._split.bounds(stage, link, design)
        excess = bounds.lower - bounds.upper
        if excess.max(initial=0.0) > _TOLERANCE:  # crossed bounds prove infeasibility with no LP
            at_upper = (np.arange(len(excess)) == excess.argmax()).astype(float)
            duals = np.zeros(len(stage.row_lower))
            return self._dual_objective(stage, link, bounds, duals, at_upper, -at_upper, True)

        if (duals := self._split.empty_row_ray(stage, link, design)).any():
            nothing = np.zeros(len(stage.profit))
            return self._dual_objective(stage, link, bounds, duals, nothing, nothing, True)

        full, clusters = self._split.program(stage, bounds), self._clusters
        if clusters and (ray := clusters.infeasibility_ray(full)) is not None:
            return self._cut_from_duals(stage, link, bounds, ray, True)
        lp = self._load(clusters.merged(full) if clusters else full, check)
        verdict = lp.solve(check=check)
        if verdict is Verdict.UNBOUNDED:
            raise Unbounded
        is_infeasible = verdict is Verdict.INFEASIBLE
        multipliers = lp.ray() if is_infeasible else lp.duals()
        if multipliers is None:
            raise SolverError("An infeasible linear program came without a proof.")
        if clusters:
            multipliers = clusters.duals(full, multipliers, is_infeasible)
        cut = self._cut_from_duals(stage, link, bounds, multipliers, is_infeasible)
        if clusters and not is_infeasible:
            return cut._replace(error=abs(cut.constant + float(cut.slope @ design) - lp.value))
        return cut

    def _cut_from_duals(
        self,
        stage: LinearProgram,
        link: Matrix,
        bounds: StageBounds,
        multipliers: Floats,
        is_infeasible: bool,
    ) -> Cut:
        duals = np.zeros(len(stage.row_lower))
        duals[self._split.kept] = multipliers
        reduced = (0.0 if is_infeasible else stage.profit) - stage.matrix.transposed_times(duals)
        gains = reduced.clip(min=0), reduced.clip(max=0)
        return self._dual_objective(stage, link, bounds, duals, *gains, is_infeasible)

    def _load(self, problem: LinearProgram, check: Check) -> Lp:
        if self._lp is None:
            self._lp = open_lp(problem, self.engine, check)
        elif self._split.entries_vary:
            self._lp.set_entries(problem.matrix)
        self._lp.set_profit(problem.profit)
        self._lp.set_bounds(problem.lower, problem.upper)
        self._lp.set_sides(problem.row_lower, problem.row_upper)
        return self._lp

    def _dual_objective(
        self,
        stage: LinearProgram,
        link: Matrix,
        bounds: StageBounds,
        duals: Floats,
        at_upper: Floats,
        at_lower: Floats,
        is_feasibility: bool,
    ) -> Cut:
        """Write the dual objective as a function of the design. A bound's dual goes to its row."""
        split, constant = self._split, 0.0
        coefficient = add_up(split.rows, stage.matrix.values[split.entries], len(duals))
        for gain, rows, own in (
            (at_upper, bounds.upper_rows, stage.upper),
            (at_lower, bounds.lower_rows, stage.lower),
        ):
            from_row = rows >= 0
            duals[rows[from_row]] += gain[from_row] / coefficient[rows[from_row]]
            constant += _finite_sum(gain[~from_row], own[~from_row])
        constant += _finite_sum(duals, np.where(duals > 0, stage.row_upper, stage.row_lower))
        return Cut(constant, -link.transposed_times(duals), is_feasibility)


def _finite_sum(duals: Floats, bounds: Floats) -> float:
    """Skip infinite bounds, whose duals can only be rounding errors."""
    return float(duals @ np.where(np.abs(bounds) < inf, bounds, 0.0))

"""A scenario's operating LP at a given design, and the cut that its duals give."""

from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from solver.bfc.clusters import Clusters
from solver.lp.engines import lp_class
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

_CROSSED = 1e-9


class Cut(NamedTuple):
    """For every design x: second-stage profit ≤ constant + slope·x.

    For a feasibility cut: 0 ≤ constant + slope·x, or the design cannot be operated.
    """

    constant: float
    slope: Floats
    is_feasibility: bool = False
    doubt: float = 0.0  # about how far above the profit it lies, where it was made


class Setting(NamedTuple):
    """A second stage once the design is put in. Rows with one variable have become bounds."""

    lower: Floats
    upper: Floats
    lower_rows: Indices  # the row that gives each bound, or -1 where it is the variable's own
    upper_rows: Indices
    row_lower: Floats
    row_upper: Floats


class Layout:
    """Which rows of the second stage stay rows, and which are bounds of one variable."""

    def __init__(self, program: TwoStageProgram) -> None:
        matrix = program.second.matrix
        height, width = matrix.shape
        alone = np.bincount(matrix.rows, minlength=height)[matrix.rows] == 1
        self.entries = np.flatnonzero(alone & (matrix.values != 0).all(axis=0))
        self.rows, self.columns = matrix.rows[self.entries], matrix.columns[self.entries]
        self.kept = ~np.isin(np.arange(height), self.rows)
        self._may_be_empty = add_up(matrix.rows, (matrix.values != 0).all(axis=0), height) == 0
        self.entries_vary = len(matrix.values) > 1
        self._kept_entries = np.flatnonzero(self.kept[matrix.rows])
        self.matrix = matrix.select(self.kept, np.ones(width, dtype=bool))

    def clusters(self, knapsacks: Knapsacks | None) -> Clusters | None:
        if knapsacks is None or self.entries_vary or not self.kept[knapsacks.rows].any():
            return None
        return Clusters(self.matrix, self.kept, knapsacks)

    def setting(self, stage: LinearProgram, link: Matrix, design: Floats) -> Setting:
        shift = link.times(design)
        low, high = stage.row_lower - shift, stage.row_upper - shift
        values = stage.matrix.values[self.entries]
        ends = low[self.rows] / values, high[self.rows] / values
        lower, lower_rows = self._tightest(np.maximum, stage.lower, np.minimum(*ends))
        upper, upper_rows = self._tightest(np.minimum, stage.upper, np.maximum(*ends))
        return Setting(lower, upper, lower_rows, upper_rows, low[self.kept], high[self.kept])

    def broken_by(self, stage: LinearProgram, link: Matrix, design: Floats) -> Floats:
        """A ray through the rows without variables that the design breaks. Engines give none."""
        ray = np.zeros(len(self.kept))
        if self._may_be_empty.any():
            sizes = add_up(stage.matrix.rows, np.abs(stage.matrix.values), len(ray))
            shift = link.times(design)
            ray += (sizes == 0) & (shift > stage.row_upper + _CROSSED)
            ray -= (sizes == 0) & (shift < stage.row_lower - _CROSSED)
        return ray

    def program(self, stage: LinearProgram, setting: Setting) -> LinearProgram:
        return replace(
            stage,
            lower=setting.lower,
            upper=np.maximum(setting.lower, setting.upper),
            matrix=replace(self.matrix, values=stage.matrix.values[self._kept_entries]),
            row_lower=setting.row_lower,
            row_upper=setting.row_upper,
        )

    def _tightest(self, pick: np.ufunc, own: Floats, implied: Floats) -> tuple[Floats, Indices]:
        bounds = own.copy()
        pick.at(bounds, self.columns, implied)
        rows = np.full(len(own), -1)
        # On a tie, the variable's own bound holds for every design, so it gives the better cut.
        giving = (implied == bounds[self.columns]) & (implied != own[self.columns])
        rows[self.columns[giving]] = self.rows[giving]
        return bounds, rows


class OperatingLp:
    """Stays warm from one call to the next, whichever scenario that is about."""

    def __init__(self, layout: Layout, engine: str, clusters: Clusters | None = None) -> None:
        self._layout, self._open, self._clusters = layout, lp_class(engine), clusters
        self._lp: Lp | None = None

    def cut(self, stage: LinearProgram, link: Matrix, design: Floats, check: Check) -> Cut:
        setting = self._layout.setting(stage, link, design)
        crossed = int(np.argmax(excess)) if len(excess := setting.lower - setting.upper) else -1
        if crossed >= 0 and excess[crossed] > _CROSSED:
            at_upper = (np.arange(len(excess)) == crossed) * 1.0
            prices = np.zeros(len(stage.row_lower))
            return self._priced(stage, link, setting, prices, at_upper, -at_upper, True)

        if (prices := self._layout.broken_by(stage, link, design)).any():
            nothing = np.zeros(len(stage.profit))
            return self._priced(stage, link, setting, prices, nothing, nothing, True)

        whole, clusters = self._layout.program(stage, setting), self._clusters
        if clusters and (ray := clusters.broken_row(whole)) is not None:
            return self._from_prices(stage, link, setting, ray, True)
        lp = self._load(clusters.merged(whole) if clusters else whole, check)
        verdict = lp.solve(check=check)
        if verdict is Verdict.UNBOUNDED:
            raise Unbounded
        is_infeasible = verdict is Verdict.INFEASIBLE
        multipliers = lp.ray() if is_infeasible else lp.duals()
        if multipliers is None:
            raise SolverError("An infeasible linear program came without a proof.")
        if clusters:
            multipliers = clusters.prices(whole, multipliers, is_infeasible)
        cut = self._from_prices(stage, link, setting, multipliers, is_infeasible)
        if clusters and not is_infeasible:
            return cut._replace(doubt=abs(cut.constant + float(cut.slope @ design) - lp.value))
        return cut

    def _from_prices(
        self,
        stage: LinearProgram,
        link: Matrix,
        setting: Setting,
        multipliers: Floats,
        is_infeasible: bool,
    ) -> Cut:
        prices = np.zeros(len(stage.row_lower))
        prices[self._layout.kept] = multipliers
        reduced = (not is_infeasible) * stage.profit - stage.matrix.transposed_times(prices)
        gains = reduced.clip(min=0), reduced.clip(max=0)
        return self._priced(stage, link, setting, prices, *gains, is_infeasible)

    def _load(self, problem: LinearProgram, check: Check) -> Lp:
        if self._lp is None:
            self._lp = self._open(problem, check)
        elif self._layout.entries_vary:
            self._lp.set_entries(problem.matrix)
        self._lp.set_profit(problem.profit)
        self._lp.set_bounds(problem.lower, problem.upper)
        self._lp.set_sides(problem.row_lower, problem.row_upper)
        return self._lp

    def _priced(
        self,
        stage: LinearProgram,
        link: Matrix,
        setting: Setting,
        prices: Floats,
        at_upper: Floats,
        at_lower: Floats,
        is_feasibility: bool,
    ) -> Cut:
        """The dual objective as a function of the design. A bound's price goes to its row."""
        layout, constant = self._layout, 0.0
        coefficient = add_up(layout.rows, stage.matrix.values[layout.entries], len(prices))
        for gain, rows, own in (
            (at_upper, setting.upper_rows, stage.upper),
            (at_lower, setting.lower_rows, stage.lower),
        ):
            from_row = rows >= 0
            prices[rows[from_row]] += gain[from_row] / coefficient[rows[from_row]]
            constant += _finite_sum(gain[~from_row], own[~from_row])
        constant += _finite_sum(prices, np.where(prices > 0, stage.row_upper, stage.row_lower))
        return Cut(constant, -link.transposed_times(prices), is_feasibility)


def _finite_sum(prices: Floats, bounds: Floats) -> float:
    """The price of a bound that does not exist is the engine's rounding."""
    return float(prices @ np.where(np.abs(bounds) < inf, bounds, 0.0))

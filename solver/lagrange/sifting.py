"""A scenario's LP under one design, which holds only the demands that are contested.

Every other demand is served in full from its *home*, the way that looked best, and is only part of
a row's side. It joins the LP when the duals show a better way. So the result is the full LP's.
"""

from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.bfc.tied_plans import preferred_plan
from solver.lagrange.study import Study
from solver.lp.highs import HighsLp
from solver.lp.interface import SolverError, Verdict
from solver.program.presolve import Bounds
from solver.program.two_stage import Check, Floats, Indices, LinearProgram, Mask, Matrix, add_up

_TOLERANCE = 1e-9  # a smaller gain, as a share of the terms, is rounding
_FIRST_JOINERS = 200  # and a quarter of the LP's demands, at each round
_PENALTY_FACTOR, _MOST_RAISES = 100.0, 6


class Ways:
    """The ways to meet each demand, by [outlet, period, way]. The last way is not to."""

    def __init__(self, study: Study, channels: Indices) -> None:
        self.study, self.channels = study, channels
        self.outlets = outlets = study.outlet_of[channels]
        order = np.argsort(outlets, kind="stable")
        self.ways = np.empty(len(order), dtype=np.intp)
        self.ways[order] = np.arange(len(order)) - np.searchsorted(outlets[order], outlets[order])
        periods = len(study.data.periods)
        self.shape = len(study.market_of), periods, self.ways.max(initial=-1) + 2
        self.sources, sources = np.unique(study.source_of[channels], return_inverse=True)
        self.pool_count = len(self.sources) * periods  # a pool is a source's sales in a period
        self.pools = self.spread(sources[:, None] * periods + np.arange(periods), self.pool_count)

    def spread(self, by_channel: NDArray[Any], blank: float) -> NDArray[Any]:
        """Lay out numbers by [channel, period] as [demand, way]."""
        table = np.full(self.shape, blank, dtype=by_channel.dtype)
        table[self.outlets, :, self.ways] = by_channel
        return table.reshape(-1, self.shape[2])

    def in_scenario(self, scenario: int) -> tuple[Floats, Floats, Floats]:
        """Return each way's discounted margin, and the most and the least of each demand."""
        data = self.study.data
        most, least = (each.values[scenario].ravel() for each in (data.demand, data.min_demand))
        margins = self.study.margins(self.channels, [scenario])[..., 0] * data.discounts
        margins = self.spread(margins, -inf)
        margins[(least < most) | (most == 0), -1] = 0
        return margins, most, least


class SiftedLp:
    """Its columns are the upstream ones, two elastic ones for each pool, and the demands' ways.

    The LP is in scaled units; margins and amounts are in the user's.
    """

    def __init__(
        self, ways: Ways, pool_columns: Indices, pool_units: Floats, guess: Floats
    ) -> None:
        """`guess` is about what a unit costs in each pool."""
        self._ways, self._pool_columns, self._guess = ways, pool_columns, np.append(guess, 0.0)
        self._pool_units, self._money = pool_units, ways.study.scaled.money
        self._core = np.zeros(0, dtype=np.intp)
        self._demand_of, self._way_of = np.zeros((2, 0), dtype=np.intp)  # of each added column
        self._lp: HighsLp | None = None

    def load(self, upstream: LinearProgram, scenario: int, check: Check) -> bool:
        """Turn to a scenario. Return False if some demand that must be met has no way at all."""
        self._upstream, self._check = upstream, check
        self._margins, self._most, self._least = margins, most, least = self._ways.in_scenario(
            scenario
        )
        if ((margins[:, :-1] == -inf).all(axis=1) & (least > 0)).any():
            return False
        if self._lp is None:
            self._open()
        lp, (height, width) = self.lp, upstream.matrix.shape
        self._at_home = margins[self._each, self._home]
        self._admit(np.flatnonzero(self._is_outside & (most > 0) & self._is_homeless()))
        profit = np.concatenate([upstream.profit, lp.profit[width : self._left], self._profits()])
        lp.set_profit(profit)
        self._set_sides(height)
        return True

    @property
    def lp(self) -> HighsLp:
        assert self._lp is not None
        return self._lp

    def _is_homeless(self) -> Mask:
        is_unserved = self._home == self._margins.shape[1] - 1
        return np.asarray((self._at_home == -inf) | (is_unserved & (self._least > 0)))

    def _open(self) -> None:
        upstream, count, ways = self._upstream, self._ways.pool_count, self._ways
        (height, width), each = upstream.matrix.shape, np.arange(count)
        self._each = np.arange(len(self._most))
        self._home = (self._margins - self._guess[ways.pools]).argmax(axis=1)
        self._home_pool = ways.pools[self._each, self._home]
        self._is_outside = np.ones(len(self._most), dtype=bool)
        demands = ways.study.data.demand.values
        self._units = np.maximum(demands.max(axis=0).ravel(), 1e-300)
        self._left, self._top = width + 2 * count, height + count

        best = self._margins[self._each, self._home]
        dearest = np.abs(np.append(best[best > -inf], self._guess)).max() or 1.0
        self._penalties = np.tile(2 * dearest * self._pool_units / self._money, 2)
        columns = np.concatenate([self._pool_columns, width + each, width + count + each])
        values = np.repeat([1.0, 1.0, -1.0], count)
        rows = Matrix((count, self._left), np.tile(each, 3), columns, values)
        problem = upstream.with_columns(-self._penalties, 0.0, inf)
        problem = problem.with_rows(rows, np.zeros(count), np.zeros(count))
        self._matrix, self._lp = problem.matrix, HighsLp(problem, self._check)

    def _profits(self, columns: slice = slice(None)) -> Floats:
        demands = self._demand_of[columns]
        margins = self._margins[demands, self._way_of[columns]]
        return np.where(margins > -inf, margins, 0.0) * self._units[demands] / self._money

    def _uppers(self, columns: slice = slice(None)) -> Floats:
        demands, ways = self._demand_of[columns], self._way_of[columns]
        room = (self._most[demands] - self._least[demands]) / self._units[demands]
        is_limited = (ways == self._margins.shape[1] - 1) & (self._least[demands] > 0)
        return np.where(self._margins[demands, ways] > -inf, np.where(is_limited, room, inf), 0.0)

    def _set_sides(self, height: int) -> None:
        amounts = self._most * self._is_outside
        fixed = add_up(self._home_pool, amounts, self._ways.pool_count + 1)[:-1] / self._pool_units
        sides = np.append(fixed, self._most[self._core] / self._units[self._core])
        upstream = self._upstream
        self.lp.set_sides(
            np.append(upstream.row_lower, sides), np.append(upstream.row_upper, sides)
        )

    def _admit(self, demands: Indices) -> None:
        """Give these demands a row, and a column for each of their ways."""
        if not len(demands):
            return
        pools, (height, width) = self._ways.pools[demands], self._matrix.shape
        has_pool = pools < self._ways.pool_count
        row, way = np.nonzero(has_pool | (np.arange(pools.shape[1]) == pools.shape[1] - 1))
        new, each = slice(len(self._demand_of), None), np.arange(len(row))
        self._core, self._is_outside[demands] = np.append(self._core, demands), False
        self._demand_of = np.append(self._demand_of, demands[row])
        self._way_of = np.append(self._way_of, way)
        sold = has_pool[row, way]
        pool = pools[row, way][sold]
        drawn = -self._units[demands[row[sold]]] / self._pool_units[pool]
        top = self._top - self._ways.pool_count
        shape = height + len(demands), len(row)
        entries = np.append(height + row, top + pool), np.append(each, each[sold])
        block = Matrix(shape, *entries, np.append(np.ones(len(row)), drawn))
        nothing = Matrix.from_dense(np.zeros((len(demands), 0)))
        self.lp.add_rows(nothing, np.zeros(len(demands)), np.zeros(len(demands)))
        self.lp.add_columns(block, self._profits(new), self._uppers(new))
        whole = shape[0], width + len(row)
        self._matrix = Matrix.assemble(whole, (0, 0, self._matrix), (0, width, block))
        self._set_sides(top)

    def _regrets(self, margins: Floats) -> tuple[Floats, Floats]:
        """Return what a unit of each demand outside gains by its best other way, and the noise."""
        duals = self.lp.duals()[self._top - self._ways.pool_count : self._top]
        costs = np.append(-duals * self._money / self._pool_units, 0.0)
        net = margins - costs[self._ways.pools]
        at_home = net[self._each, self._home]
        net[self._each, self._home] = -inf
        is_live = self._is_outside & (self._most > 0)
        gains = np.subtract(net.max(axis=1), at_home, where=is_live, out=np.full(len(net), -inf))
        return gains, _TOLERANCE * (np.abs(np.where(is_live, at_home, 0.0)) + np.abs(costs).mean())

    def _sift(self, margins: Floats) -> bool:
        """Solve, and admit demands until none would gain. Return False if that is infeasible."""
        while (verdict := self.lp.solve(check=self._check)) is Verdict.OPTIMAL:
            self._check()
            gains, noise = self._regrets(margins)
            if not len(joiners := np.flatnonzero(gains > noise)):
                return True
            most = _FIRST_JOINERS + len(self._core) // 4
            self._admit(joiners[np.argsort(-gains[joiners], kind="stable")[:most]])
        if verdict is not Verdict.INFEASIBLE:
            raise SolverError("The profit of a design seems to have no limit.")
        return False

    def solve(self, bounds: Bounds) -> tuple[float, Floats] | None:
        """Return the best profit within these upstream bounds and all values, if there is any."""
        lp, width = self.lp, len(bounds.lower)
        elastic = slice(width, self._left)
        upper = np.concatenate([bounds.upper, np.full(self._left - width, inf), self._uppers()])
        lp.set_bounds(np.append(bounds.lower, np.zeros(len(upper) - width)), upper)
        for _ in range(_MOST_RAISES):
            if not self._sift(self._margins):
                return None
            if (values := lp.values())[elastic].max(initial=0.0) <= _TOLERANCE:
                served = np.where(self._is_outside & (self._most > 0), self._at_home, 0.0)
                return lp.value * self._money + float(served @ self._most), values
            if not self._is_feasible(elastic):
                return None
        raise SolverError("A design's plan could not be balanced.")

    def _is_feasible(self, elastic: slice) -> bool:
        """Minimise only the elastic columns. If they are not needed, make them dearer."""
        lp, margins = self.lp, self._margins
        profit = np.zeros(len(lp.profit))
        profit[elastic] = -1
        lp.set_profit(profit)
        self._margins = np.where(margins > -inf, 0.0, -inf)
        is_feasible = self._sift(self._margins) and lp.value >= -_TOLERANCE
        self._margins = margins
        self._penalties *= _PENALTY_FACTOR if is_feasible else 1
        lp.set_profit(np.concatenate([self._upstream.profit, -self._penalties, self._profits()]))
        return is_feasible

    def preferred(self, bounds: Bounds, upstream_costs: Floats, lots: Floats) -> Floats:
        """Return the values of the plan that the rule for ties puts first.

        `bounds` fix the integer variables. `lots` are by [channel, period].
        """
        while (solved := self.solve(bounds)) is not None:
            gains, noise = self._regrets(self._margins)
            if not len(tied := np.flatnonzero(gains >= -noise)):
                break
            self._admit(tied)
        else:
            raise SolverError("The plans of equal profit could not be compared.")
        lp, width = self.lp, len(bounds.lower)
        costs = np.zeros((len(upstream_costs), len(lp.profit)))
        costs[:, :width] = upstream_costs
        drawn = self._ways.spread(lots, 0.0)[self._demand_of, self._way_of]
        costs[-1, self._left :] = drawn * self._units[self._demand_of]
        lower, upper = lp.lower.copy(), lp.upper.copy()
        lower[:width], upper[:width] = self._upstream.lower, self._upstream.upper
        upper[width : self._left] = 0
        integer = np.append(self._upstream.integer, np.zeros(len(lower) - width, dtype=bool))
        sides = lp.row_lower, lp.row_upper
        problem = LinearProgram(lp.profit.copy(), lower, upper, integer, self._matrix, *sides)
        plan = np.where(integer, solved[1].round(), solved[1])
        return preferred_plan(problem, lp, plan, costs, "highs", self._check)

    def sold(self, values: Floats) -> Floats:
        """Return the sales by [channel, period] that these values stand for."""
        ways, table = self._ways, np.zeros(self._margins.shape)
        table[self._each, self._home] = self._most * self._is_outside
        shares = values[self._left :]
        demands, count = self._demand_of[: len(shares)], len(shares)
        table[demands, self._way_of[:count]] = (shares > _TOLERANCE) * shares * self._units[demands]
        return table.reshape(ways.shape)[ways.outlets, :, ways.ways]

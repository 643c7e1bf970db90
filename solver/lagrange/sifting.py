"""A scenario's LP under one design, which holds only the demands that are contested.

Every other demand is served in full from its *home*, the way that looked best, and is only part of
a row's side. It joins the LP when the duals show a better way. So the result is the full LP's.
"""

from dataclasses import replace
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.bfc.tied_plans import preferred_plan
from solver.lagrange.study import Study
from solver.lp.highs import HighsLp
from solver.lp.interface import SolverError, Verdict
from solver.program.presolve import Bounds
from solver.program.two_stage import Check, Floats, Indices, LinearProgram, Matrix, add_up

_TOLERANCE = 1e-9  # a smaller gain, as a share of the terms, is rounding
_FIRST_JOINERS = 200  # and a third of the LP's demands, at each round
_PENALTY_FACTOR, _MOST_RAISES = 100.0, 6


class Ways:
    """The ways to meet each demand, which is an outlet in a period. The last way is not to."""

    def __init__(self, study: Study, channels: Indices) -> None:
        self.study, self.channels = study, channels
        self.outlets = outlets = study.outlet_of[channels]
        order = np.argsort(outlets, kind="stable")
        self.ways = np.empty(len(order), dtype=np.intp)
        self.ways[order] = np.arange(len(order)) - np.searchsorted(outlets[order], outlets[order])
        periods = len(study.data.periods)
        self.shape = self.ways.max(initial=-1) + 2, len(study.market_of), periods
        self.sources, sources = np.unique(study.source_of[channels], return_inverse=True)
        # A pool is a source's sales in a period, or what all sales add to a total of the limits.
        self.is_total = study.counted_columns >= 0
        self.pool_count = len(self.sources) * periods + int(self.is_total.sum())
        self.pools = self.spread(sources[:, None] * periods + np.arange(periods), self.pool_count)
        numbers = np.full((len(self.is_total) + 1, periods), self.pool_count)
        numbers[:-1][self.is_total] = np.arange(len(self.sources) * periods, self.pool_count)
        self.tallies = [  # for each limit: each way's pool, and what a unit adds to it
            (
                self.spread(numbers[totals[channels]], self.pool_count),
                self.spread(amounts[0, channels], 0.0),
            )
            for _, totals, amounts in study.tallies
        ]

    def costs(self, by_pool: Floats) -> Floats:
        """Return what a unit costs by [way, demand], given its cost in each pool."""
        by_pool = np.append(by_pool, 0.0)
        costs = by_pool.take(self.pools)
        for pools, amounts in self.tallies:
            costs += by_pool.take(pools) * amounts
        return costs

    def entries(self, places: Indices) -> tuple[Indices, Floats]:
        """Return the pools that these places of a table add to, and how much: [kind, place]."""
        pools = [self.pools.take(places), *(pools.take(places) for pools, _ in self.tallies)]
        amounts = [np.ones(len(places)), *(amounts.take(places) for _, amounts in self.tallies)]
        return np.array(pools), np.array(amounts)

    def spread(self, by_channel: NDArray[Any], blank: float) -> NDArray[Any]:
        """Lay out numbers by [channel, period] as [way, demand]."""
        table = np.full(self.shape, blank, dtype=by_channel.dtype)
        table[self.ways, self.outlets] = by_channel
        return table.reshape(self.shape[0], -1)

    def in_scenario(self, scenario: int) -> tuple[Floats, Floats, Floats]:
        """Return each way's discounted margin, and the most and the least of each demand."""
        data = self.study.data
        most, least = (each.values[scenario].ravel() for each in (data.demand, data.min_demand))
        margins = self.study.margins(self.channels, [scenario])[..., 0] * data.discounts
        margins = self.spread(margins, -inf)
        margins[-1] = np.where((least < most) | (most == 0), 0.0, -inf)
        return margins, most, least


class SiftedLp:
    """Its columns are the upstream ones, two elastic ones for each pool, and the demands' channels.

    A demand with several channels has a row, and one with a single channel only bounds it. The LP
    is in scaled units; margins and amounts are in the user's.
    """

    def __init__(
        self, ways: Ways, pool_columns: Indices, pool_units: Floats, guess: Floats
    ) -> None:
        """`guess` is about what a unit costs in each pool."""
        self._ways, self._pool_columns, self._guess = ways, pool_columns, guess
        self._pool_units, self._money = pool_units, ways.study.scaled.money
        self._has_row = (ways.pools < ways.pool_count).sum(axis=0) > 1
        self._rows = np.zeros(0, dtype=np.intp)  # the demand of each added row
        self._demand_of, self._way_of = np.zeros((2, 0), dtype=np.intp)  # of each added column
        self._lp: HighsLp | None = None
        self._opening = self._matrix = Matrix.from_dense(np.zeros((0, 0)))  # at first, and now

    def load(self, upstream: LinearProgram, scenario: int, check: Check) -> bool:
        """Turn to a scenario. Return False if some demand that must be met has no way at all."""
        self._upstream, self._check = upstream, check
        self._margins, self._most, self._least = self._ways.in_scenario(scenario)
        if ((self._margins[:-1] == -inf).all(axis=0) & (self._least > 0)).any():
            return False
        if self._lp is None:
            self._open()
        # The upstream entries come first, and an expansion's capacity may differ by scenario.
        values = np.append(
            upstream.matrix.values, self._matrix.values[len(upstream.matrix.values) :]
        )
        self._matrix = replace(self._matrix, values=values)
        self.lp.set_entries(replace(self._opening, values=values[: len(self._opening.values)]))
        self._at_home = self._margins.take(self._home)
        is_unserved = self._home_pools[0] == self._ways.pool_count
        is_homeless = (self._at_home == -inf) | (is_unserved & (self._least > 0))
        self._admit(np.flatnonzero(self._is_outside & (self._most > 0) & is_homeless))
        self._set_profit()
        return True

    @property
    def lp(self) -> HighsLp:
        assert self._lp is not None
        return self._lp

    def _open(self) -> None:
        upstream, count, ways = self._upstream, self._ways.pool_count, self._ways
        (height, width), each, size = upstream.matrix.shape, np.arange(count), len(self._most)
        best_way = (self._margins - ways.costs(self._guess)).argmax(axis=0)
        self._home = best_way * size + np.arange(size)  # its place in a table of [way, demand]
        self._home_pools, self._home_amounts = ways.entries(self._home)
        self._is_outside = np.ones(size, dtype=bool)
        self._units = np.maximum(ways.study.data.demand.values.max(axis=0).ravel(), 1e-300)
        self._elastic, self._pool_rows = slice(width, width + 2 * count), height + each

        best = self._margins.take(self._home)
        dearest = np.abs(np.append(best[best > -inf], self._guess)).max() or 1.0
        self._penalties = np.tile(2 * dearest * self._pool_units / self._money, 2)
        columns = np.concatenate([self._pool_columns, width + each, width + count + each])
        values = np.repeat([1.0, 1.0, -1.0], count)
        rows = Matrix((count, self._elastic.stop), np.tile(each, 3), columns, values)
        problem = upstream.with_columns(-self._penalties, 0.0, inf)
        problem = problem.with_rows(rows, np.zeros(count), np.zeros(count))
        self._opening = self._matrix = problem.matrix
        self._lp = HighsLp(problem, self._check)

    def _channel_columns(self, columns: slice = slice(None)) -> tuple[Floats, Bounds]:
        """Return the profits and the bounds of the added columns."""
        demands = self._demand_of[columns]
        margins, units = self._margins[self._way_of[columns], demands], self._units[demands]
        exists, has_row = margins > -inf, self._has_row[demands]
        lower = np.where(has_row, 0.0, self._least[demands] / units)
        upper = np.where(exists, self._most[demands] / units, 0.0)
        return np.where(exists, margins, 0.0) * units / self._money, Bounds(lower, upper)

    def _set_profit(self) -> None:
        profits = self._upstream.profit, -self._penalties, self._channel_columns()[0]
        self.lp.set_profit(np.concatenate(profits))

    def _set_limits(self, upstream: Bounds) -> None:
        count, rows = self._ways.pool_count, self._rows
        amounts = self._home_amounts * (self._most * self._is_outside)
        fixed = add_up(self._home_pools.ravel(), amounts.ravel(), count + 1)[:-1]
        fixed /= self._pool_units
        own = (self._upstream.row_lower, self._least), (self._upstream.row_upper, self._most)
        self.lp.set_sides(*(np.r_[side, fixed, end[rows] / self._units[rows]] for side, end in own))
        parts = zip(upstream, (0.0, inf), self._channel_columns()[1], strict=True)
        self.lp.set_bounds(*(np.r_[own, np.full(2 * count, e), added] for own, e, added in parts))

    def _admit(self, demands: Indices) -> None:
        """Bring these demands into the LP. `_set_limits` must follow."""
        if not len(demands):
            return
        pools, (height, width) = self._ways.pools[:, demands].T, self._matrix.shape
        which, way = np.nonzero(pools < self._ways.pool_count)
        has_row = self._has_row[demands]
        pools, amounts = self._ways.entries(way * len(self._most) + demands[which])
        kind, column = np.nonzero((pools < self._ways.pool_count) & (amounts != 0))
        pool, amounts = pools[kind, column], (amounts * self._units[demands[which]])[kind, column]
        new, each, count = slice(len(self._demand_of), None), np.arange(len(way)), has_row.sum()
        self._rows, self._is_outside[demands] = np.append(self._rows, demands[has_row]), False
        self._demand_of = np.append(self._demand_of, demands[which])
        self._way_of = np.append(self._way_of, way)
        shared = has_row[which]
        block = Matrix(
            (height + count, len(way)),
            np.append(self._pool_rows[pool], height + (np.cumsum(has_row) - 1)[which[shared]]),
            np.append(column, each[shared]),
            np.append(-amounts / self._pool_units[pool], np.ones(shared.sum())),
        )
        self.lp.add_rows(Matrix.from_dense(np.zeros((count, 0))), np.zeros(count), np.ones(count))
        self.lp.add_columns(block, self._channel_columns(new)[0], np.ones(len(way)))
        shape = height + count, width + len(way)
        self._matrix = Matrix.assemble(shape, (0, 0, self._matrix), (0, width, block))

    def _sift(self, upstream: Bounds, takes_ties: bool = False) -> bool:
        """Solve, and admit demands until none would gain. Return False if that is infeasible."""
        while True:
            self._check()
            self._set_limits(upstream)
            if (verdict := self.lp.solve(check=self._check)) is Verdict.INFEASIBLE:
                return False
            if verdict is not Verdict.OPTIMAL:
                raise SolverError("The profit of a design seems to have no limit.")
            duals = self.lp.duals()[self._pool_rows]
            costs = -duals * self._money / self._pool_units
            net = self._margins - self._ways.costs(costs)
            live = np.flatnonzero(self._is_outside & (self._most > 0))
            at_home = net.take(self._home[live])
            net.put(self._home, -inf)
            gains = net.max(axis=0)[live] - at_home
            noise = _TOLERANCE * (np.abs(at_home) + np.abs(costs).sum() / (len(costs) + 1))
            self._has_ties = bool((gains >= -noise).any())
            if not len(joiners := np.flatnonzero(gains >= -noise if takes_ties else gains > noise)):
                return True
            most = _FIRST_JOINERS + (len(self._most) - len(live)) // 3
            self._admit(live[joiners[np.argsort(-gains[joiners], kind="stable")[:most]]])

    def solve(self, upstream: Bounds, takes_ties: bool = False) -> tuple[float, Floats] | None:
        """Return the best profit within these bounds and all values, if there is any."""
        for _ in range(_MOST_RAISES):
            if not self._sift(upstream, takes_ties):
                return None
            if (values := self.lp.values())[self._elastic].max(initial=0.0) <= _TOLERANCE:
                served = np.where(self._is_outside & (self._most > 0), self._at_home, 0.0)
                return self.lp.value * self._money + float(served @ self._most), values
            if not self._is_feasible(upstream):
                return None
        raise SolverError("A design's plan could not be balanced.")

    def _is_feasible(self, upstream: Bounds) -> bool:
        """Minimise only the elastic columns. If they are not needed, make them dearer."""
        lp, margins = self.lp, self._margins
        profit = np.zeros(len(lp.profit))
        profit[self._elastic] = -1
        lp.set_profit(profit)
        self._margins = np.where(margins > -inf, 0.0, -inf)
        is_feasible = self._sift(upstream) and lp.value >= -_TOLERANCE
        self._margins = margins
        self._penalties *= _PENALTY_FACTOR if is_feasible else 1
        self._set_profit()
        return is_feasible

    def preferred(self, upstream: Bounds, upstream_costs: Floats, lots: Floats) -> Floats:
        """Return the values of the plan that the rule for ties puts first.

        The bounds fix the integer variables. `lots` are by [way, demand].
        """
        lp, width = self.lp, len(upstream.lower)
        is_solved = not (self._has_ties or self._upstream.integer.any())
        solved = (0.0, lp.values()) if is_solved else self.solve(upstream, takes_ties=True)
        if solved is None:
            raise SolverError("The plans of equal profit could not be compared.")
        costs = np.zeros((len(upstream_costs), len(lp.profit)))
        costs[:, :width] = upstream_costs
        drawn = lots[self._way_of, self._demand_of]
        costs[-1, self._elastic.stop :] = drawn * self._units[self._demand_of]
        lower, upper = lp.lower.copy(), lp.upper.copy()
        lower[:width], upper[:width] = self._upstream.lower, self._upstream.upper
        upper[self._elastic] = 0
        integer = np.append(self._upstream.integer, np.zeros(len(lower) - width, dtype=bool))
        sides = lp.row_lower, lp.row_upper
        problem = LinearProgram(lp.profit.copy(), lower, upper, integer, self._matrix, *sides)
        plan = np.where(integer, solved[1].round(), solved[1])
        return preferred_plan(problem, lp, plan, costs, "highs", self._check)

    def sold(self, values: Floats) -> Floats:
        """Return the sales by [channel, period] that these values stand for."""
        ways, table = self._ways, np.zeros(self._margins.shape)
        table.put(self._home, self._most * self._is_outside)
        shares = values[self._elastic.stop :]
        amounts = np.where(shares > _TOLERANCE, shares * self._units[self._demand_of], 0.0)
        table[self._way_of, self._demand_of] = amounts
        return table.reshape(ways.shape)[ways.ways, ways.outlets]

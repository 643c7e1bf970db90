"""Lets the prices of the demands follow those of the limits on sales, as a change of variables.

A bonus on nine tenths of the demand raises nearly every demand's price by as much. Steps that must
find this out, demand by demand, take ten times as long.
"""

import numpy as np

from solver.lagrange.relaxation import Relaxation
from solver.lagrange.study import add_lines, inverse
from solver.program.two_stage import Floats


class Coupling:
    def __init__(self, whole: Relaxation) -> None:
        self._whole, self._rows = whole, np.flatnonzero(whole.unit_amounts)
        self._periods = whole.supply.limit_periods[self._rows]
        self._by_market = whole.assigned.by_market
        volume = whole.split.most.sum(axis=0) + self._by_market.sum(axis=0)
        self._shares = 1 / (whole.rivals[self._rows] * whole.study.data.discounts.sum())
        # What a unit sold may add to each row on average, by [row, scenario].
        self._per_unit = (
            whole.supply.limits[self._rows] * whole.weights * inverse(volume)[self._periods]
        )

    def markup(self, prices: Floats) -> float:
        """Return what the limits add to the markup: a high bonus drives the prices far apart."""
        whole = self._whole
        by_row = (
            whole.parts(prices).limits[self._rows]
            @ whole.weights
            * np.abs(whole.unit_amounts[self._rows])
        )
        return float(by_row @ self._shares)

    def correct(self, excess: Floats, is_free: Floats) -> None:
        """Take out of the limits' excess what comes only from selling too much or too little.

        `is_free` is 1 for each price that is above its floor, and else 0.
        """
        parts, free = self._whole.parts(excess), self._whole.parts(is_free)
        oversold = (parts.demands * free.demands).sum(axis=0)
        oversold += np.tensordot(parts.markets * free.markets, self._by_market, 1)
        parts.limits[self._rows] -= self._per_unit * oversold[self._periods]

    def follow(self, prices: Floats, before: Floats, is_free: Floats) -> None:
        """Move the demands' prices by the average bonus that the limits' prices have added."""
        parts, free = self._whole.parts(prices), self._whole.parts(is_free)
        rises = (parts.limits - self._whole.parts(before).limits)[self._rows] * self._per_unit
        costs = add_lines(self._periods, rises, self._by_market.shape[1])
        parts.demands[:] -= costs * free.demands
        parts.markets[:] -= np.tensordot(self._by_market, costs, 2) * free.markets

"""A smaller operating LP, with each cluster of knapsack rows as one row, and its prices made whole.

Any prices give a valid cut. The other rows keep those of the smaller LP. Each knapsack is then
filled in order of margin, and its price is the margin at which it is full.
"""

from dataclasses import replace
from math import inf

import numpy as np

from solver.program.two_stage import (
    Floats,
    Knapsacks,
    LinearProgram,
    Mask,
    Matrix,
    add_up,
)

_SHORT = 1e-7  # the engines' tolerance


class Clusters:
    def __init__(self, matrix: Matrix, kept: Mask, knapsacks: Knapsacks) -> None:
        """`matrix` has the rows that are `kept` of those that the knapsacks name."""
        (height, width), present = matrix.shape, kept[knapsacks.rows]
        self._rows = (np.cumsum(kept) - 1)[knapsacks.rows[present]]
        self._cluster = np.unique(knapsacks.clusters[present], return_inverse=True)[1]
        # A row counts in its cluster with its share of the cluster's amount.
        sizes = 1 / knapsacks.units[present]
        self._share = sizes / np.bincount(self._cluster, sizes)[self._cluster]

        place = np.full(height, -1)
        place[self._rows] = np.arange(len(self._rows))
        inside = np.flatnonzero(place[matrix.rows] >= 0)
        inside = inside[np.argsort(place[matrix.rows[inside]], kind="stable")]
        self._members, self._knapsack = matrix.columns[inside], place[matrix.rows[inside]]
        self._entry = matrix.values[..., inside].max(axis=0)
        self._amount = self._entry * self._share[self._knapsack]  # in the cluster's row
        self._slot = np.arange(len(inside)) - np.searchsorted(self._knapsack, self._knapsack)
        self._other_rows, self._other_columns = place < 0, np.ones(width, dtype=bool)
        self._other_columns[self._members] = False

        # Members of a cluster that draw on the same row become one variable.
        outside = np.flatnonzero((place[matrix.rows] < 0) & ~self._other_columns[matrix.columns])
        feed, draw = np.full(width, -1), np.zeros(width)
        feed[matrix.columns[outside]] = matrix.rows[outside]
        draw[matrix.columns[outside]] = matrix.values[..., outside].max(axis=0)
        keys = self._cluster[self._knapsack] * (height + 1) + feed[self._members] + 1
        _, firsts, self._merged = np.unique(keys, return_index=True, return_inverse=True)
        self._count = len(firsts)

        # The entries are the same in every scenario and at every design.
        own = matrix.select(self._other_rows, self._other_columns)
        (top, left), leaders, each = own.shape, self._members[firsts], np.arange(self._count)
        shape = top + int(self._cluster.max()) + 1, left + self._count
        feeds = np.flatnonzero(feed[leaders] >= 0)
        feed_rows = (np.cumsum(self._other_rows) - 1)[feed[leaders[feeds]]]
        draws = (draw[leaders] / self._amount[firsts])[feeds]
        sum_rows = self._cluster[self._knapsack[firsts]]
        self._matrix = Matrix.assemble(
            shape,
            (0, 0, replace(own, values=own.values[0])),
            (0, left, Matrix(shape, feed_rows, feeds, draws)),
            (top, left, Matrix(shape, sum_rows, each, np.ones(self._count))),
        )

    def broken_row(self, whole: LinearProgram) -> Floats | None:
        """A ray through the knapsack that its members are furthest from keeping, if any."""
        least, most = (self._totals(side[self._members]) for side in (whole.lower, whole.upper))
        misses = np.array([least - whole.row_upper[self._rows], whole.row_lower[self._rows] - most])
        side, knapsack = np.unravel_index(misses.argmax(), misses.shape)
        if misses[side, knapsack] <= _SHORT:
            return None
        ray = np.zeros(len(whole.row_lower))
        ray[self._rows[knapsack]] = -1.0 if side else 1.0
        return ray

    def merged(self, whole: LinearProgram) -> LinearProgram:
        """It can be kept wherever the whole LP can. A merged variable earns its members' mean."""
        members, rows, columns = self._members, self._other_rows, self._other_columns

        def total(amounts: Floats) -> Floats:
            return add_up(self._merged, amounts, self._count)

        def sides(side: Floats) -> Floats:
            return np.append(side[rows], np.bincount(self._cluster, side[self._rows] * self._share))

        reach = self._reach(whole) + 1e-12
        profit = total(whole.profit[members] * reach) / total(self._amount * reach)
        return LinearProgram(
            np.append(whole.profit[columns], profit),
            np.append(whole.lower[columns], total(whole.lower[members] * self._amount)),
            np.append(whole.upper[columns], total(whole.upper[members] * self._amount)),
            np.zeros(self._matrix.shape[1], dtype=bool),
            self._matrix,
            sides(whole.row_lower),
            sides(whole.row_upper),
        )

    def prices(self, whole: LinearProgram, merged_prices: Floats, is_ray: bool) -> Floats:
        """Of the whole LP's rows."""
        prices, members = np.zeros(len(whole.row_lower)), self._members
        prices[self._other_rows] = merged_prices[: self._other_rows.sum()]
        gains = (not is_ray) * whole.profit - whole.matrix.transposed_times(prices)
        margins = self._by_knapsack(gains[members] / self._entry, -inf)
        order = np.argsort(-margins, axis=1)
        margins = np.take_along_axis(margins, order, axis=1)
        room = self._by_knapsack((whole.upper - whole.lower)[members] * self._entry, 0.0)
        filled = np.take_along_axis(room, order, axis=1).cumsum(axis=1)
        filled += self._totals(whole.lower[members])[:, None]
        each = np.arange(len(margins))

        def margin_at(side: Floats) -> Floats:
            is_there = filled >= np.minimum(side, filled[:, -1])[:, None]
            return np.nan_to_num(margins[each, is_there.argmax(axis=1)], neginf=0.0)

        least, most = whole.row_lower[self._rows], whole.row_upper[self._rows]
        at_most = np.where(filled[:, -1] >= most, margin_at(most).clip(min=0), 0.0)
        prices[self._rows] = at_most + np.where(least > -inf, margin_at(least).clip(max=0), 0.0)
        return prices

    def _reach(self, whole: LinearProgram) -> Floats:
        limit = whole.row_upper[self._rows][self._knapsack] / self._entry
        return np.minimum(whole.upper[self._members], limit)

    def _totals(self, values: Floats) -> Floats:
        return add_up(self._knapsack, values * self._entry, len(self._rows))

    def _by_knapsack(self, values: Floats, blank: float) -> Floats:
        table = np.full((len(self._rows), self._slot.max(initial=0) + 1), blank)
        table[self._knapsack, self._slot] = values
        return table

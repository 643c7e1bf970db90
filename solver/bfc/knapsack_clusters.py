"""Makes the second-stage LP smaller by merging each cluster of knapsack rows into one row.

Any duals give a valid Benders cut. The other rows take theirs from the merged LP. Each knapsack is
then filled in order of margin, and its dual is the margin at which it becomes full.
"""

from dataclasses import replace
from math import inf
from typing import Self

import numpy as np
from numpy.typing import NDArray

from solver.program.two_stage import Floats, Knapsacks, LinearProgram, Mask, Matrix, add_up

_FEASIBILITY_TOLERANCE = 1e-7  # the same as the engines'
_MAX_SHARE_LEFT = 0.75  # merging does not pay if it leaves more of the knapsacks' variables


class KnapsackClusters:
    def __init__(self, matrix: Matrix, kept: Mask, knapsacks: Knapsacks) -> None:
        """`matrix` holds the second stage's `kept` rows. `knapsacks` numbers all of its rows."""
        (height, width), present = matrix.shape, kept[knapsacks.rows]
        self._rows = (np.cumsum(kept) - 1)[knapsacks.rows[present]]
        self._cluster = np.unique(knapsacks.clusters[present], return_inverse=True)[1]
        # A row is weighted by its share of its cluster's total amount.
        sizes = 1 / knapsacks.units[present]
        self._share = sizes / np.bincount(self._cluster, sizes)[self._cluster]

        place = np.full(height, -1)
        place[self._rows] = np.arange(len(self._rows))
        inside = np.flatnonzero(place[matrix.rows] >= 0)
        inside = inside[np.argsort(place[matrix.rows[inside]], kind="stable")]
        self._members, self._knapsack = matrix.columns[inside], place[matrix.rows[inside]]
        self._entry = matrix.values[0, inside]
        self._amount = self._entry * self._share[self._knapsack]  # the merged row's coefficients
        self._slot = np.arange(len(inside)) - np.searchsorted(self._knapsack, self._knapsack)
        self._other_rows, self._other_columns = place < 0, np.ones(width, dtype=bool)
        self._other_columns[self._members] = False

        # Variables of a cluster are merged only if they are alike in every other row.
        member = np.full(width, -1)
        member[self._members] = np.arange(len(inside))
        outside = np.flatnonzero((place[matrix.rows] < 0) & (member[matrix.columns] >= 0))
        rows, users = matrix.rows[outside], member[matrix.columns[outside]]
        usages = matrix.values[0, outside] / self._amount[users]
        likeness = _fingerprints(Matrix((height, len(inside)), rows, users, usages))
        kinds, kind = np.unique(likeness, return_inverse=True)
        keys = self._cluster[self._knapsack] * len(kinds) + kind
        _, firsts, self._merged = np.unique(keys, return_index=True, return_inverse=True)
        self._count = len(firsts)

        # The merged matrix is the same for every scenario and design, so it is built once.
        own = matrix.select(self._other_rows, self._other_columns)
        (top, left), each = own.shape, np.arange(self._count)
        shape = top + int(self._cluster.max()) + 1, left + self._count
        leading = firsts[self._merged[users]] == users
        used_rows = (np.cumsum(self._other_rows) - 1)[rows[leading]]
        sum_rows = self._cluster[self._knapsack[firsts]]
        self._matrix = Matrix.assemble(
            shape,
            (0, 0, replace(own, values=own.values[0])),
            (0, left, Matrix(shape, used_rows, self._merged[users[leading]], usages[leading])),
            (top, left, Matrix(shape, sum_rows, each, np.ones(self._count))),
        )

    @classmethod
    def if_useful(cls, matrix: Matrix, kept: Mask, knapsacks: Knapsacks) -> Self | None:
        """Return None unless the matrix shows that the rows are knapsacks, and merging pays."""
        inside = np.isin(np.flatnonzero(kept), knapsacks.rows)[matrix.rows]
        members, entries = matrix.columns[inside], matrix.values[:, inside]
        if len(entries) > 1 or not len(members) or entries.min() <= 0:
            return None
        if np.bincount(members).max() > 1:
            return None
        clusters = cls(matrix, kept, knapsacks)
        return clusters if clusters._count <= _MAX_SHARE_LEFT * len(members) else None

    @property
    def width(self) -> int:
        """The number of variables in the merged LP."""
        return self._matrix.shape[1]

    def infeasibility_ray(self, full: LinearProgram) -> Floats | None:
        """Return a dual ray for the knapsack that its variables' bounds violate most, if any."""
        least, most = (self._totals(side[self._members]) for side in (full.lower, full.upper))
        misses = np.array([least - full.row_upper[self._rows], full.row_lower[self._rows] - most])
        side, knapsack = np.unravel_index(misses.argmax(), misses.shape)
        if misses[side, knapsack] <= _FEASIBILITY_TOLERANCE:
            return None
        ray = np.zeros(len(full.row_lower))
        ray[self._rows[knapsack]] = -1.0 if side else 1.0
        return ray

    def merged(self, full: LinearProgram) -> LinearProgram:
        """Return the merged LP, with mean profits. It is feasible whenever the full one is."""
        members, rows, columns = self._members, self._other_rows, self._other_columns

        def total(amounts: Floats) -> Floats:
            return add_up(self._merged, amounts, self._count)

        def sides(side: Floats) -> Floats:
            return np.append(side[rows], np.bincount(self._cluster, side[self._rows] * self._share))

        limits = self._member_limits(full) + 1e-12
        profit = total(full.profit[members] * limits) / total(self._amount * limits)
        return LinearProgram(
            np.append(full.profit[columns], profit),
            np.append(full.lower[columns], total(full.lower[members] * self._amount)),
            np.append(full.upper[columns], total(full.upper[members] * self._amount)),
            np.zeros(self._matrix.shape[1], dtype=bool),
            self._matrix,
            sides(full.row_lower),
            sides(full.row_upper),
        )

    def duals(self, full: LinearProgram, merged_duals: Floats, is_ray: bool) -> Floats:
        """Extend the duals of the merged LP, or its dual ray, to all rows of the full LP."""
        duals, members = np.zeros(len(full.row_lower)), self._members
        duals[self._other_rows] = merged_duals[: self._other_rows.sum()]
        gains = (0.0 if is_ray else full.profit) - full.matrix.transposed_times(duals)
        margins = self._by_knapsack(gains[members] / self._entry, -inf)
        order = np.argsort(-margins, axis=1)
        margins = np.take_along_axis(margins, order, axis=1)
        room = self._by_knapsack((full.upper - full.lower)[members] * self._entry, 0.0)
        filled = np.take_along_axis(room, order, axis=1).cumsum(axis=1)
        filled += self._totals(full.lower[members])[:, None]
        each = np.arange(len(margins))

        def margin_at(side: Floats) -> Floats:
            is_there = filled >= np.minimum(side, filled[:, -1])[:, None]
            return np.nan_to_num(margins[each, is_there.argmax(axis=1)], neginf=0.0)

        least, most = full.row_lower[self._rows], full.row_upper[self._rows]
        at_most = np.where(filled[:, -1] >= most, margin_at(most).clip(min=0), 0.0)
        duals[self._rows] = at_most + np.where(least > -inf, margin_at(least).clip(max=0), 0.0)
        return duals

    def _member_limits(self, full: LinearProgram) -> Floats:
        limit = full.row_upper[self._rows][self._knapsack] / self._entry
        return np.minimum(full.upper[self._members], limit)

    def _totals(self, values: Floats) -> Floats:
        return add_up(self._knapsack, values * self._entry, len(self._rows))

    def _by_knapsack(self, values: Floats, blank: float) -> Floats:
        table = np.full((len(self._rows), self._slot.max(initial=0) + 1), blank)
        table[self._knapsack, self._slot] = values
        return table


def _fingerprints(matrix: Matrix) -> NDArray[np.uint64]:
    """Hash each column. Columns with the same entries, to seven digits, get the same number."""
    factors, offsets = np.random.default_rng(0).integers(0, 2**64, (2, matrix.shape[0]), np.uint64)
    digits = matrix.values.astype(np.float32).view(np.uint32)
    sums = np.zeros(matrix.shape[1], np.uint64)
    np.add.at(sums, matrix.columns, factors[matrix.rows] * digits + offsets[matrix.rows])
    return sums

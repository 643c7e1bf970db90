"""What the prices of the limits add to the margin of a route, by its best mode at those prices.

A minimum pays a bonus for each unit that it counts, and a maximum a negative one. Routes that
always get the same bonus form a *class*: with one service target, there may be only one.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from solver.lagrange.study import Study, add_lines
from solver.program.two_stage import Floats, Indices, Mask


class Offer(NamedTuple):
    """The arrays are by [class, period, scenario]."""

    bonuses: Floats
    is_counted: Mask  # by the mode first: whether a sale would use that mode, and count


class Classes(NamedTuple):
    """The last two axes are period and scenario, and may have length 1. Money is discounted."""

    losses: Floats  # by [mode, class]: its margin less that of the route's best mode
    amounts: Floats  # by [limit, mode, class]
    totals: Indices  # by [limit, class]
    floors: Floats  # by [class]: a lower bonus counts as this, which only raises the bound

    def take(self, classes: Indices) -> "Classes":
        losses, amounts, totals, floors = self
        return Classes(
            losses[:, classes], amounts[:, :, classes], totals[:, classes], floors[classes]
        )

    def offer(self, rates: Floats) -> Offer:
        """`rates` has what a unit in each total costs."""
        by_mode = self.losses
        for amounts, totals in zip(self.amounts, self.totals, strict=True):
            by_mode = by_mode - amounts * rates.take(totals, axis=0)
        best = by_mode.max(axis=0)
        is_counted, is_open = np.empty(by_mode.shape, dtype=bool), best >= self.floors
        for mode, own in enumerate(by_mode):
            is_counted[mode] = is_open & (own == best)
            is_open &= ~is_counted[mode]
        return Offer(np.maximum(best, self.floors), is_counted)

    def counted(self, offer: Offer, sold: Floats, count: int) -> Floats:
        """Return what the sales of each class add to each of `count` totals."""
        found, by_mode = np.zeros((count + 1, *sold.shape[1:])), offer.is_counted * sold
        for amounts, totals in zip(self.amounts, self.totals, strict=True):
            found += add_lines(totals % (count + 1), (amounts * by_mode).sum(axis=0), count + 1)
        return found[:-1]


def classify(study: Study, room: Floats) -> tuple[Classes, Indices]:
    """Return the classes, and the class of each route's first channel. Class 0 gets nothing.

    `room` says, by channel, how far below 0 its bonus may go.
    """
    tallies, discounts = study.tallies, study.data.discounts[:, None]
    is_counted = np.any([tally.totals >= 0 for tally in tallies], axis=0)
    routes = study.routes[np.logical_or.reduceat(is_counted, study.routes)]
    modes = study.modes_of(routes)
    losses = np.zeros((len(modes), len(routes), 1, 1))
    if len(modes) > 1:
        margins = np.array(np.broadcast_arrays(*map(study.margins, modes)))
        best = margins.max(axis=0)
        losses = np.subtract(margins, best, out=np.zeros(margins.shape), where=best > -inf)
    by_period = np.broadcast_arrays(*(tally.amounts[0, modes] for tally in tallies))
    amounts = np.array(by_period)[..., None]
    totals = np.array([tally.totals[modes].max(axis=0) for tally in tallies])
    with np.errstate(divide="ignore"):
        floors = -np.exp2(np.floor(np.log2(room[routes])))  # rounded, to keep the classes few
    parts = np.moveaxis(losses, 1, 0), np.moveaxis(amounts, 2, 0), totals.T, floors
    traits = np.hstack([each.reshape(len(routes), each[:1].size) for each in parts])
    _, firsts, numbers = np.unique(traits, axis=0, return_index=True, return_inverse=True)
    class_of = np.zeros(len(study.source_of), dtype=np.intp)
    class_of[routes] = 1 + numbers.ravel()

    def after_nothing(values: np.ndarray, axis: int, blank: float = 0) -> np.ndarray:
        return np.insert(values.take(firsts, axis=axis), 0, blank, axis=axis)

    classes = Classes(
        after_nothing(losses, 1) * discounts,
        after_nothing(amounts, 2),
        after_nothing(totals, 1, -1),
        after_nothing(floors, 0)[:, None, None] * discounts,
    )
    return classes, class_of

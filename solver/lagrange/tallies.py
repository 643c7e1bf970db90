"""What the sales add to the totals of `limits`, and which modes are worth keeping for that."""

from math import inf
from typing import NamedTuple

import numpy as np

from domain.resolving.figures import blocks, derive, shortened
from domain.resolving.limit_terms import FLOWS, counted, first_totals, sides
from domain.resolving.pairs import columns
from domain.resolving.resolved import Limit, ResolvedChain
from solver.program.two_stage import Floats, Indices, Mask


class Tally(NamedTuple):
    """A limit that counts sales. Its totals are numbered as `first_totals` does."""

    limit: Limit
    totals: Indices  # of each channel, or -1
    amounts: Floats  # for a unit sold, by [scenario, channel, period], as in `Terms`

    @property
    def signs(self) -> set[int]:
        """1 if it has a maximum, and -1 if it has a minimum."""
        return {side.sign for side in sides(self.limit)}


def tallies_of(data: ResolvedChain) -> list[Tally]:
    found = []
    for limit, first in zip(data.limits, first_totals(data), strict=False):
        if "sales" in FLOWS[limit.measure] and any(sides(limit)):
            own, channels, amounts = counted(data, limit, "sales")
            amounts, totals = shortened(amounts), np.full(len(data.channels), -1)
            by_channel = np.zeros((len(amounts), len(totals), amounts.shape[2]))
            totals[channels], by_channel[:, channels] = first + own, amounts
            found.append(Tally(limit, totals, by_channel))
    return found


def starts_a_route(data: ResolvedChain) -> Mask:
    """Mark the first of the channels that differ only in their mode."""
    sources, outlets = columns(data.channels)
    return (np.diff(sources, prepend=-1) != 0) | (np.diff(outlets, prepend=-1) != 0)


def without_worse_modes(data: ResolvedChain) -> ResolvedChain:
    """Drop each channel that another mode beats in every case, and matches in every limit."""
    if len(data.modes) == 1:
        return data
    routes, tallies = np.cumsum(starts_a_route(data)), tallies_of(data)
    is_worse = np.zeros(len(routes), dtype=bool)
    costs = derive(_or_infinite, data.delivery_cost.figures)
    for step in range(1, len(data.modes)):
        earlier = np.flatnonzero(routes[step:] == routes[:-step])
        for part, (one, other) in blocks(costs.take(earlier), costs.take(earlier + step)):
            pair = (earlier[part], one), (earlier[part] + step, other)
            for (winner, low), (loser, high) in (pair, pair[::-1]):
                beats = ((low < high) | (high == inf)).all(axis=(0, 2))
                for tally in tallies:
                    more = tally.amounts[:, winner] - tally.amounts[:, loser]
                    for sign in tally.signs:
                        beats &= (sign * more <= 0).all(axis=(0, 2))
                is_worse[loser[beats]] = True
    return data.with_channels(np.flatnonzero(~is_worse))


def _or_infinite(costs: Floats) -> Floats:
    return np.where(np.isnan(costs), inf, costs)

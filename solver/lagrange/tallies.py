"""What the sales add to the totals of `limits`, and which modes are worth keeping for that."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from math import inf
from typing import NamedTuple

import numpy as np

from domain.resolving.figures import blocks, derive, shortened
from domain.resolving.limit_terms import FLOWS, Flow, counted, first_totals, sides
from domain.resolving.pairs import as_pairs, columns
from domain.resolving.resolved import Lane, Limit, Lookup, ResolvedChain
from solver.program.two_stage import Floats, Indices, Mask


class Tally(NamedTuple):
    """A limit that counts sales or lanes. Its totals are numbered as `first_totals` does."""

    limit: Limit
    totals: Indices  # of each channel or lane, or -1
    amounts: Floats  # for a unit, by [scenario, thing, period], as in `Terms`

    @property
    def signs(self) -> set[int]:
        """1 if it has a maximum, and -1 if it has a minimum."""
        return {side.sign for side in sides(self.limit)}


def tallies_of(data: ResolvedChain, flow: Flow = "sales") -> list[Tally]:
    found, size = [], len(data.channels if flow == "sales" else data.lanes)
    for limit, first in zip(data.limits, first_totals(data), strict=False):
        if flow in FLOWS[limit.measure] and any(sides(limit)):
            own, things, amounts = counted(data, limit, flow)
            amounts, totals = shortened(amounts), np.full(size, -1)
            by_thing = np.zeros((len(amounts), size, amounts.shape[2]))
            totals[things], by_thing[:, things] = first + own, amounts
            found.append(Tally(limit, totals, by_thing))
    return found


def starts_a_route(records: Sequence[tuple[int, int]]) -> Mask:
    """Mark the first of the lanes or channels that differ only in their mode."""
    sources, ends = columns(records)
    return (np.diff(sources, prepend=-1) != 0) | (np.diff(ends, prepend=-1) != 0)


def without_worse_modes(data: ResolvedChain) -> ResolvedChain:
    """Drop each mode of a route that another beats in every case, and matches in every limit."""
    if len(data.modes) == 1:
        return data
    lanes = _unbeaten(data.lanes, data.lane_cost, tallies_of(data, "transport"))
    channels = _unbeaten(data.channels, data.delivery_cost, tallies_of(data))
    kept = as_pairs(Lane, data.lanes).take(lanes)
    return replace(data.with_channels(channels), lanes=kept, lane_cost=data.lane_cost.take(lanes))


def _unbeaten(records: Sequence[tuple[int, int]], cost: Lookup, tallies: list[Tally]) -> Indices:
    routes, costs = np.cumsum(starts_a_route(records)), derive(_or_infinite, cost.figures)
    is_worse = np.zeros(len(routes), dtype=bool)
    for step in count(1):
        if not len(earlier := np.flatnonzero(routes[step:] == routes[:-step])):
            break
        for part, (one, other) in blocks(costs.take(earlier), costs.take(earlier + step)):
            pair = (earlier[part], one), (earlier[part] + step, other)
            for (winner, low), (loser, high) in (pair, pair[::-1]):
                beats = ((low < high) | (high == inf)).all(axis=(0, 2))
                for tally in tallies:
                    more = tally.amounts[:, winner] - tally.amounts[:, loser]
                    for sign in tally.signs:
                        beats &= (sign * more <= 0).all(axis=(0, 2))
                is_worse[loser[beats]] = True
    return np.flatnonzero(~is_worse)


def _or_infinite(costs: Floats) -> Floats:
    return np.where(np.isnan(costs), inf, costs)

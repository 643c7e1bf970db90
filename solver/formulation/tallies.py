"""What the sales add to the totals of `limits`, and which modes are worth keeping for that."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from math import inf
from typing import NamedTuple

import numpy as np

from domain.resolving.figures import blocks, derive, shortened
from domain.resolving.limit_terms import FLOWS, Flow, counted, first_totals, sides
from domain.resolving.pairs import as_pairs, starts_a_route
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


def without_worse_modes(data: ResolvedChain) -> ResolvedChain:
    """Drop each mode of a route that another beats in every case, and matches in every limit."""
    if len(data.modes) == 1:
        return data
    lanes = _unbeaten(data.lanes, data.lane_cost, tallies_of(data, "transport"))
    channels = _unbeaten(data.channels, data.delivery_cost, tallies_of(data))
    kept = as_pairs(Lane, data.lanes).take(lanes)
    return replace(data.with_channels(channels), lanes=kept, lane_cost=data.lane_cost.take(lanes))


def _unbeaten(records: Sequence[tuple[int, int]], cost: Lookup, tallies: list[Tally]) -> Indices:
    is_worse = np.zeros(len(records), dtype=bool)
    for losers, cases in beaten_modes(records, cost, tallies):
        is_worse[losers] |= cases.all(axis=(0, 2))
    return np.flatnonzero(~is_worse)


def beaten_modes(
    records: Sequence[tuple[int, int]], cost: Lookup, tallies: list[Tally]
) -> Iterator[tuple[Indices, Mask]]:
    """Yield lanes or channels, and by [scenario, those, period] where one other mode beats them.

    It does so if it is cheaper, and no worse for any limit.
    """
    routes, costs = np.cumsum(starts_a_route(records)), derive(_or_infinite, cost.figures)
    for step in count(1):
        if not len(earlier := np.flatnonzero(routes[step:] == routes[:-step])):
            return
        for part, (one, other) in blocks(costs.take(earlier), costs.take(earlier + step)):
            pair = (earlier[part], one), (earlier[part] + step, other)
            for (winner, low), (loser, high) in (pair, pair[::-1]):
                beats = low < high
                for tally in tallies:
                    more = tally.amounts[:, winner] - tally.amounts[:, loser]
                    for sign in tally.signs:
                        beats = beats & (sign * more <= 0)
                yield loser, beats | (high == inf)


def _or_infinite(costs: Floats) -> Floats:
    return np.where(np.isnan(costs), inf, costs)

"""The data of the network as it runs: today's, with the shares of `actuals`."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from domain.baseline.flows import ActualFlows, actual_flows, stands_today
from domain.data.chain import Chain
from domain.data.kinds import DELIVERY, LANE
from domain.resolving.pairs import as_pairs, columns
from domain.resolving.resolved import Lane, ResolvedChain, Shares


def with_shares(chain: Chain, data: ResolvedChain) -> ResolvedChain:
    """A market that really had several origins is not single-sourced here."""
    flows = actual_flows(chain, data)
    split = set(split_markets(flows, data))
    markets = tuple(
        market._replace(single_source=False) if at in split else market
        for at, market in enumerate(data.markets)
    )
    shares = (
        _shares(LANE.activity, flows, flows.binds & ~flows.is_delivery, flows.ends),
        _shares(DELIVERY.activity, flows, flows.binds & flows.is_delivery, flows.outlets),
    )
    return replace(data, markets=markets, shares=tuple(each for each in shares if len(each.ends)))


def split_markets(flows: ActualFlows, data: ResolvedChain) -> list[int]:
    """The single-sourced markets that took goods from more than one site."""
    delivered = flows.binds & flows.is_delivery
    markets, _ = np.unique([flows.ends[delivered], flows.origins[delivered]], axis=1)
    several = np.flatnonzero(np.bincount(markets) > 1).tolist()
    return [market for market in several if data.markets[market].single_source]


def _shares(
    activity: str, flows: ActualFlows, chosen: NDArray[np.bool_], ends: NDArray[np.intp]
) -> Shares:
    quantities, ends = flows.quantities[chosen], ends[chosen]
    codes = flows.items[chosen] * (ends.max(initial=0) + 1) + ends
    needs = np.unique(codes, return_inverse=True)[1]
    shares = quantities / np.bincount(needs, quantities)[needs]
    return Shares(activity, flows.sources[chosen], ends, needs, shares)


def without_idle_routes(chain: Chain, data: ResolvedChain) -> ResolvedChain:
    """The same problem, and far smaller: most places have one origin, and so need no share."""
    stands = np.append(stands_today(chain, data)[: len(data.plants)], True)
    is_there = stands[[-1 if source.plant is None else source.plant for source in data.sources]]
    origins, plants = columns(data.lanes)
    kept = {
        LANE.activity: is_there[origins] & stands[plants],
        DELIVERY.activity: is_there[columns(data.channels)[0]],
    }
    left = []
    for shares in data.shares:
        entries, needs = shares.of_routes(data)
        kept[shares.activity] &= (entries >= 0) | (needs < 0)
        if (is_split := np.bincount(shares.needs)[shares.needs] > 1).any():
            left.append(shares.take(is_split))
    lanes = np.flatnonzero(kept[LANE.activity])
    return replace(
        data.with_channels(np.flatnonzero(kept[DELIVERY.activity])),
        lanes=as_pairs(Lane, data.lanes).take(lanes),
        lane_cost=data.lane_cost.take(lanes),
        shares=tuple(left),
    )

"""Traces what the depots sell back to the plants that supplied them, with a price on each trace.

A plant that has room for all demand, and supplies a tenth of it, pays a tenth of its fixed costs in
a bound that only prices its capacity. But it supplies no more of a region than that region's
demand, and only while it stands. With a price on each such row, the bound is as good for the plants
as it is for the depots.

An *origin* is such a plant's source. A *supply* is an origin and a region, and a *trade* is a
depot's source and a region. Only markets that may buy from several sites are traced.
"""

from math import inf

import numpy as np

from domain.resolving.resolved import ResolvedChain
from solver.formulation.market_clusters import outlet_clusters
from solver.formulation.origins import loose_origins, receivers
from solver.formulation.strategy import field
from solver.lagrange.split_markets import SplitMarkets
from solver.lagrange.study import Study, add_lines, inverse
from solver.lagrange.supply import Paths, Supply
from solver.program.two_stage import Floats, Indices, Mask, add_up

_FEWEST_REGIONS, _MOST_REGIONS = 4, 40  # of each product, unless each market can be its own
_WORK_PER_SALE, _FREE_WORK = 2.0, 400_000  # the numbers that a step may take for the traces


class Origins:
    """Arrays of prices and demands are indexed [supply, period, scenario]."""

    def __init__(self, study: Study, split: SplitMarkets) -> None:
        data = study.data
        self.origin_of, self.receiver_of = field(data.lanes, "source", int), receivers(data)
        is_loose = _in_doubt(study)[self.origin_of] & (self.receiver_of >= 0)
        sellers = study.source_of[split.channels]
        is_traced = np.isin(sellers, self.receiver_of[is_loose])
        region_of = self._regions(study, sellers[is_traced])
        if region_of is None:
            is_traced, region_of = np.zeros_like(is_traced), np.zeros(len(data.outlets), np.intp)
        self.region_count = count = int(region_of.max(initial=0)) + 1
        keys = sellers * count + region_of[study.outlet_of[split.channels]]
        trades, numbers = np.unique(keys[is_traced], return_inverse=True)
        self.trade_of = np.full(len(sellers), -1)  # of each split channel
        self.trade_of[is_traced] = numbers
        self.sellers, self.regions = np.divmod(trades, count)

        lanes = ways_into(self.sellers, self.receiver_of, is_loose)
        keys = self.origin_of[lanes] * count + self.regions
        self.supplies = np.unique(keys[lanes >= 0])
        sources, regions = np.divmod(self.supplies, count)
        by_region = add_lines(region_of[~study.is_single[study.market_of]], split.most, count)
        self.demand = by_region[regions]
        self.metric = split.discounts * inverse(self.demand)
        self._switches = study.standing.switches_in_time(sources)
        self._width = len(study.model.program.first.profit)

    def _regions(self, study: Study, sellers: Indices) -> Indices | None:
        """Return each outlet's region, as fine as a step can afford, or None if that is coarse."""
        data: ResolvedChain = study.data
        if not len(sellers):
            return None
        ways = np.bincount(self.receiver_of[self.receiver_of >= 0])[sellers].max()
        slices = study.slices[0] * study.slices[1]
        trades = max(_WORK_PER_SALE * len(study.routes), _FREE_WORK / slices) / ways
        if len(sellers) <= trades:
            return np.arange(len(data.outlets))
        count = min(int(trades / len(np.unique(sellers))), _MOST_REGIONS)
        return outlet_clusters(data, count) if count >= _FEWEST_REGIONS else None

    def rewards(self, prices: Floats) -> Floats:
        """Return what each first-stage column earns from the demand that it may supply."""
        return add_up(self._switches.ravel(), (prices * self.demand).ravel(), self._width)

    def allowed(self, design: Floats) -> Floats:
        return self.demand * design[self._switches]


def _in_doubt(study: Study) -> Mask:
    """Mark the loose origins, but for those that the rules keep open throughout."""
    found = loose_origins(study.data)
    if found.any() and (root := study.presolve(study.root())):
        switches = study.standing.switches_in_time(sources := np.flatnonzero(found))
        found[sources] = ~root.lower[switches].all(axis=(1, 2))
    return found


def ways_into(sellers: Indices, receiver_of: Indices, is_usable: Mask) -> Indices:
    """Return the usable lanes into each of these sources, by [way, source], padded with -1."""
    lanes = np.flatnonzero(is_usable & (receiver_of >= 0))
    lanes = lanes[np.argsort(receiver_of[lanes], kind="stable")]
    starts, ends = (np.searchsorted(receiver_of[lanes], sellers, s) for s in ("left", "right"))
    places = starts + np.arange(max((ends - starts).max(initial=0), 1))[:, None]
    return np.append(lanes, -1)[np.where(places < ends, places, -1)]


class Traces:
    """The cheapest lane for each trade of one family."""

    def __init__(self, origins: Origins, study: Study, supply: Supply, is_idle: Mask) -> None:
        op, self._origins = study.model.operation, origins
        is_usable = ~is_idle[op.transport].all(axis=1) & (origins.receiver_of >= 0)
        is_usable &= np.isin(origins.receiver_of, origins.sellers)
        self._trades = np.flatnonzero(np.isin(origins.sellers, origins.receiver_of[is_usable]))
        sellers, lanes = origins.sellers[self._trades], np.flatnonzero(is_usable)
        ways = ways_into(sellers, origins.receiver_of, is_usable)
        self._ways = np.where(ways >= 0, np.searchsorted(lanes, ways), -1)
        keys = origins.origin_of[ways] * origins.region_count + origins.regions[self._trades]
        found = np.searchsorted(origins.supplies, keys)
        self._supplies = np.where(np.append(origins.supplies, -1)[found] == keys, found, -1)

        depots = origins.receiver_of[lanes]
        self._columns = op.transport[lanes], op.volume[depots], op.stock[depots]
        self._is_shut = [is_idle[each][..., None] for each in self._columns]
        self._keeps = bool(op.maxima.stock[:, depots, :-1].any())
        self._from, self._at = supply.balance[origins.origin_of[lanes]], supply.balance[sellers]
        self.size = self._ways.size * study.slices[0] * study.slices[1]

    def extra_costs(self, prices: Floats, values: Floats, paths: Paths) -> Floats:
        """Return what a unit of each trade costs above the depot's cheapest, and 0 for one more."""
        carried, handled, kept = (
            np.where(is_shut, inf, paths.flow_costs(columns))
            for columns, is_shut in zip(self._columns, self._is_shut, strict=True)
        )
        arrived = values[self._from] + carried + handled
        self._shipped_in = np.zeros(arrived.shape, np.intp) + np.arange(arrived.shape[1])[:, None]
        for period in range(1, arrived.shape[1] if self._keeps else 0):
            stored = arrived[:, period - 1] + kept[:, period - 1]
            is_older = stored < arrived[:, period]
            arrived[:, period][is_older] = stored[is_older]
            self._shipped_in[:, period][is_older] = self._shipped_in[:, period - 1][is_older]
        one = (1, *arrived.shape[1:])
        offers = np.concatenate([arrived, np.full(one, inf)]).take(self._ways, axis=0)
        offers += np.concatenate([prices, np.zeros(one)]).take(self._supplies, axis=0)
        self._offers, self._least = offers, np.minimum(offers.min(axis=0), paths.dearest)
        extra = np.zeros((len(self._origins.sellers) + 1, *one[1:]))
        extra[self._trades] = (self._least - values[self._at]).clip(0)
        return extra

    def send(self, sold: Floats, wanted: Floats, paths: Paths) -> Floats:
        """Move what the trades want back to their origins, and return what each supply gives."""
        sold, supplied = sold[self._trades], np.zeros(self._origins.demand.shape)
        trade, period, scenario = np.nonzero(sold)
        amounts = sold[trade, period, scenario]
        np.subtract.at(wanted, (self._at[trade, period], scenario), amounts)
        amounts = amounts * (self._least[trade, period, scenario] < paths.dearest)
        way = self._offers[:, trade, period, scenario].argmin(axis=0)
        lane, supply = self._ways[way, trade], self._supplies[way, trade]
        shipped = self._shipped_in[lane, period, scenario]
        np.add.at(wanted, (self._from[lane, shipped], scenario), amounts)
        for columns in self._columns[:2]:
            paths.add_flows(columns[lane, shipped], scenario, amounts)
        np.add.at(supplied, (supply, period, scenario), amounts * (supply >= 0))
        return supplied

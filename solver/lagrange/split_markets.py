"""The markets that may buy from several sites, with a price on each demand in each period.

An option then sells a demand in full wherever the margin is above the price and its own cost.
"""

from collections.abc import Iterator
from math import inf, prod

import numpy as np

from solver.lagrange.bonuses import Classes
from solver.lagrange.sites import Sites
from solver.lagrange.study import Margins, Study, by_time, inverse, ranges
from solver.program.two_stage import Check, Floats, Indices, Mask, add_up

_MOST_WINNINGS = 10_000_000


class SplitMarkets:
    """Amounts are weighted by their scenario's probability. Prices are discounted."""

    def __init__(self, study: Study, weights: Floats) -> None:
        data, is_split = study.data, ~study.is_single[study.market_of]
        outlets = np.flatnonzero(is_split)
        self.study, self.channels = study, study.routes[is_split[study.outlet_of[study.routes]]]
        self.outlet = (np.cumsum(is_split) - 1)[study.outlet_of[self.channels]]
        self.shape = (len(outlets), *study.slices)
        self.most, self.least = (
            np.broadcast_to(by_time(amounts.of(outlets)), self.shape) * weights
            for amounts in (data.demand, data.min_demand)
        )
        self.discounts = data.discounts[:, None]
        self.floor = np.where(self.least > 0, -inf, 0.0)
        self.metric = self.discounts * inverse(self.most)
        self.volume = float((self.most * self.discounts).sum())

    def margins(self, channels: Indices) -> Floats:
        return self.study.best_margins(self.channels[channels]) * self.discounts


class Winnings:
    """The sales that gain at some costs. They are few, and no others gain at higher costs."""

    def __init__(self, shape: tuple[int, ...], places: Indices, gains: Floats, amounts: Floats):
        self._shape, self._sales = shape, (places, gains, amounts)

    def earnings(self, more: Floats) -> Floats:
        """Return what they earn by [option, product, period, scenario], if a unit costs more.

        From call to call, `more` must not fall.
        """
        places, gains, amounts = self._sales
        left = gains - np.broadcast_to(more, self._shape).take(places)
        if not (is_kept := left > 0).all():
            kept = np.flatnonzero(is_kept)
            places, left, amounts = places[kept], left[kept], amounts[kept]
            self._sales = places, gains[kept], amounts
        return add_up(places, left * amounts, prod(self._shape)).reshape(self._shape)


class SplitSales:
    """What the options of one family would sell.

    It holds only the channels that can sell while no price falls below `floor`, and no bonus rises.
    """

    def __init__(
        self,
        markets: SplitMarkets,
        sites: Sites,
        options: Indices,
        can_sell: Mask,
        classes: tuple[Classes, Indices] | None,
    ) -> None:
        self._markets, self._sources = markets, markets.study.source_of[markets.channels]
        self._source_at = np.where(np.append(can_sell, False), np.arange(len(can_sell) + 1), -1)
        self._source_at = self._source_at[sites.source_at[options]]
        self._usable = np.flatnonzero(can_sell[self._sources])
        self._classes: Classes | None = None
        self._traced: tuple[Indices, Floats] | None = None
        if classes and len(self._usable):
            self._class_of = classes[1][markets.channels]
            used, self._class_of[self._usable] = np.unique(
                self._class_of[self._usable], return_inverse=True
            )
            self._classes = classes[0].take(used)

    def set_rates(self, rates: Floats) -> None:
        """Give what a unit costs in each total of the limits."""
        if self._classes:
            self._offer = self._classes.offer(rates)

    def set_extra_costs(self, trade_of: Indices, costs: Floats) -> None:
        """Give each channel's trade, and what a unit of each trade costs more than at its site."""
        self._traced = trade_of, costs

    def _margins_of(self, channels: Indices) -> Floats:
        margins = self._markets.margins(channels)
        return margins + self._offer.bonuses[self._class_of[channels]] if self._classes else margins

    def best_margins(self, costs: Floats, check: Check) -> Floats:
        """Return the best margin that each demand can have, given each source's cost of a unit."""
        markets, best = self._markets, np.full(self._markets.shape, -inf)
        width = markets.shape[1] * markets.shape[2]
        for part in markets.study.chunks(len(self._usable)):
            check()
            channels = self._usable[part]
            net = self._margins_of(channels) - costs[self._sources[channels]]
            if self._traced:
                net -= self._traced[1][self._traced[0][channels]]
            places = markets.outlet[channels, None] * width + np.arange(width)
            np.maximum.at(best.reshape(-1), places.ravel(), net.ravel())
        return best

    def narrow(self, floor: Floats, least_costs: Floats, check: Check) -> None:
        markets, kept = self._markets, [np.zeros(0, dtype=np.intp)]
        for part in markets.study.chunks(len(self._usable)):
            check()
            channels = self._usable[part]
            net = self._margins_of(channels) - least_costs[self._sources[channels]]
            kept.append(channels[(net > floor[markets.outlet[channels]]).any(axis=(1, 2))])
        channels = np.concatenate(kept)
        # Each channel appears once for each option of its site. A cell is an option's product.
        sources, wanted = self._sources[channels], self._source_at.ravel()
        starts, ends = (np.searchsorted(sources, wanted, side) for side in ("left", "right"))
        self._counts = ends - starts
        self._starts = np.cumsum(self._counts) - self._counts
        self._cell = np.repeat(np.arange(len(wanted)), self._counts)
        self._channel = channels[ranges(starts, self._counts)]
        self._outlet = markets.outlet[self._channel]
        self._margins = Margins(markets.study, markets.channels[self._channel])

    @property
    def size(self) -> int:
        return len(self._channel) * self._markets.shape[1] * self._markets.shape[2]

    def _gains(
        self, prices: Floats, landed: Floats, pairs: Indices | None = None
    ) -> Iterator[tuple[slice | Indices, Floats]]:
        """Yield what a unit gains on each channel of each option, a chunk at a time."""
        markets, landed = self._markets, landed.reshape(-1, *landed.shape[2:])
        for part in markets.study.chunks(len(self._cell if pairs is None else pairs)):
            at = part if pairs is None else pairs[part]
            gains = prices.take(self._outlet[at], axis=0)
            gains += landed.take(self._cell[at], axis=0)
            if self._classes:
                gains -= self._offer.bonuses.take(self._class_of[self._channel[at]], axis=0)
            if self._traced:
                gains += self._traced[1].take(self._traced[0][self._channel[at]], axis=0)
            yield at, np.subtract(self._margins[at], gains, out=gains)

    def earnings(self, prices: Floats, landed: Floats) -> Floats:
        """Return what each option would earn on each product, given its cost of a unit."""
        earned = np.zeros(len(self._cell))
        for at, gains in self._gains(prices, landed):
            amounts = self._markets.most.take(self._outlet[at], axis=0)
            earned[at] = np.einsum("pts,pts->p", np.maximum(gains, 0, out=gains), amounts)
        return add_up(self._cell, earned, self._source_at.size).reshape(self._source_at.shape)

    def earnings_by_slice(self, prices: Floats, landed: Floats) -> Floats:
        """Return the same by [option, product, period, scenario]."""
        earned = np.zeros((self._source_at.size, *self._markets.shape[1:]))
        for at, gains in self._gains(prices, landed):
            np.maximum(gains, 0, out=gains)
            gains *= self._markets.most.take(self._outlet[at], axis=0)
            starts = np.flatnonzero(np.diff(cells := self._cell[at], prepend=-1))
            earned[cells[starts]] += np.add.reduceat(gains, starts)
        return earned.reshape(*self._source_at.shape, *earned.shape[1:])

    def winnings(self, prices: Floats, landed: Floats) -> Winnings | None:
        """Return the sales that gain at these costs, or None if they could take too much room."""
        if self.size > _MOST_WINNINGS:
            return None
        width = landed[0, 0].size if landed.size else 0
        found = [(np.zeros(0, np.intp), np.zeros(0), np.zeros(0))]
        for at, gains in self._gains(prices, landed):
            pair, when = np.divmod(won := np.flatnonzero(gains > 0), width)
            amounts = self._markets.most.take(self._outlet[at][pair] * width + when)
            found.append((self._cell[at][pair] * width + when, gains.take(won), amounts))
        return Winnings(landed.shape, *map(np.concatenate, zip(*found, strict=True)))

    def sell(
        self, prices: Floats, landed: Floats, sells: Mask, flows: Floats, counted: Floats
    ) -> tuple[float, Floats]:
        """Return what the demand is worth, and how far it is oversold.

        The sales are added to `flows`, to the limits' totals in `counted`, and to `by_trade`.
        """
        markets, cells = self._markets, np.flatnonzero(sells)
        limits = np.where(prices < 0, markets.least, markets.most)
        excess, width = -limits, markets.shape[1] * markets.shape[2]
        by_class = np.zeros(self._offer.bonuses.shape if self._classes else 0)
        self.by_trade = np.zeros(self._traced[1].shape if self._traced else 0)
        pairs = ranges(self._starts[cells], self._counts[cells])
        for at, gains in self._gains(prices, landed, pairs):
            pair, when = np.divmod(np.flatnonzero(gains > 0), width)
            demands = self._outlet[at][pair] * width + when
            amounts = markets.most.take(demands)
            np.add.at(excess.reshape(-1), demands, amounts)
            np.add.at(flows.reshape(-1), self._cell[at][pair] * width + when, amounts)
            if self._traced:
                trades = self._traced[0][self._channel[at][pair]]
                np.add.at(self.by_trade.reshape(-1), trades * width + when, amounts)
            if self._classes:
                classes = self._class_of[self._channel[at][pair]]
                np.add.at(by_class.reshape(-1), classes * width + when, amounts)
        if self._classes:
            counted += self._classes.counted(self._offer, by_class, len(counted))
        return float(np.vdot(prices, limits)), excess

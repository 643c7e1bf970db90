"""The single-sourced markets. Each is one unit with one price, whatever it buys and whenever.

What an option earns from a market is then one product of matrices: its costs by the market's
demands. That would overcharge a site that could leave a demand unserved instead. So each source has
a ceiling, and a higher cost counts as the ceiling, which only raises the bound. A *thin* channel,
whose margin can be below the ceiling, first counts at the ceiling too. It is then worked out
exactly, but only for the markets that an option may win.
"""

from collections.abc import Iterator
from functools import cached_property
from math import inf

import numpy as np

from solver.lagrange.assigned_bonuses import AssignedBonuses
from solver.lagrange.bonuses import Classes
from solver.lagrange.sites import Sites
from solver.lagrange.study import Margins, Study, add_lines, by_time, ranges
from solver.program.two_stage import Check, Floats, Indices, Mask, add_up

_LARGE = 500_000  # with more demands, they are kept in single precision, and in blocks
_SINGLE_ROUNDING = 4e-6  # single precision's costs count for this much less, to keep bounds valid
_BLOCK = 320  # the most markets in a block


class AssignedMarkets:
    """Amounts are weighted by their scenario's probability."""

    def __init__(self, study: Study, weights: Floats, high_costs: Floats, check: Check) -> None:
        """`high_costs` has, for each source, a cost of a unit that prices will seldom pass."""
        self.study, data = study, study.data
        markets = np.unique(study.market_of[study.is_single[study.market_of]])
        shape = (len(markets), len(study.products), *study.slices)
        is_large = np.prod(shape) > _LARGE
        blocks = _neighbours(study.reach[:, markets].T) if is_large else [np.arange(len(markets))]
        self.markets = markets[np.concatenate(blocks)]
        ends = np.cumsum([len(block) for block in blocks]).tolist()
        self.blocks = list(map(slice, [0, *ends], ends))
        number = np.full(len(data.markets), -1)
        number[self.markets] = np.arange(len(markets))
        self.market_of = number[study.market_of]  # of each outlet

        self.rounding = _SINGLE_ROUNDING if is_large else 0.0
        self.demand = np.zeros(shape, dtype=np.float32 if is_large else float)
        self._worth = data.discounts[:, None] * weights
        outlets = np.flatnonzero(self.market_of >= 0)
        self._optional, self._required = np.zeros((2, len(self.market_of)))
        self._required_count = np.zeros(len(self.market_of))
        for part in study.chunks(len(outlets)):
            check()
            at = outlets[part]
            most, least = self.amounts(at)
            self.demand[self.market_of[at], study.product_of[at]] = most * weights
            self._optional[at] = ((most - least) * self._worth).sum(axis=(1, 2))
            self._required[at] = (least * self._worth).sum(axis=(1, 2))
            self._required_count[at] = (least > 0).sum(axis=(1, 2))
        self.size = self._by_market(self._optional + self._required)
        self.floor = np.where(self._by_market(self._required_count) > 0, -inf, 0.0)
        self._index_thin(self._price_channels(high_costs, check), weights)

    @cached_property
    def by_market(self) -> Floats:
        """The demand by [market, period, scenario]."""
        return self.demand.sum(axis=1, dtype=float)

    def bonuses(
        self, can_sell: Mask, classes: Classes, class_of: Indices
    ) -> AssignedBonuses | None:
        routes = self.routes[
            can_sell[self.study.source_of[self.routes]] & (class_of[self.routes] > 0)
        ]
        if not len(routes):
            return None
        markets = self.market_of[self.study.outlet_of[routes]]
        return AssignedBonuses(self.study, self.demand, markets, routes, classes, class_of)

    def amounts(self, outlets: Indices) -> tuple[Floats, Floats]:
        data, shape = self.study.data, (len(outlets), *self.study.slices)
        most, least = (by_time(each.of(outlets)) for each in (data.demand, data.min_demand))
        return np.broadcast_to(most, shape), np.broadcast_to(least, shape)

    def _by_market(self, by_outlet: Floats) -> Floats:
        return add_up(self.market_of + 1, by_outlet, len(self.markets) + 1)[1:]

    def _price_channels(self, high_costs: Floats, check: Check) -> Indices:
        """Work out the ceilings and each site's revenue by market. Return the thin channels."""
        study, count = self.study, len(self.markets)
        self.ceilings = np.zeros(len(study.data.sources) + 1)  # source -1 neither earns nor costs
        self.revenue, covered = np.zeros((2, len(study.site_names), count))
        thin = [np.zeros(0, dtype=np.intp)]
        self.routes = single = study.routes[self.market_of[study.outlet_of[study.routes]] >= 0]
        # A negative bonus may take a margin down to the ceiling: below it, a site would not sell.
        has_maxima = any(1 in tally.signs for tally in study.tallies)
        self.room = np.full(len(study.source_of), inf) if study.tallies else np.zeros(0)
        for channels in np.split(single, np.flatnonzero(np.diff(study.source_of[single])) + 1):
            check()
            if not len(channels):
                continue
            source, outlets = study.source_of[channels[0]], study.outlet_of[channels]
            site, markets = study.site_of[source], self.market_of[outlets]
            margins = study.best_margins(channels)
            exists, product = margins > -inf, study.product_of[outlets[0]]
            others = np.flatnonzero((study.product_of == product) & (self.market_of >= 0))
            ceiling = inf
            if self._optional[others].any():
                least_margin, high = margins[exists].min(), high_costs[source]
                lowest = (
                    (least_margin + min(high, least_margin)) / 2 if has_maxima else least_margin
                )
                ceiling = max(np.clip(high, lowest, margins.max()), 0.0)
                if has_maxima:
                    room = (margins.min(axis=(1, 2)) - ceiling).clip(0)
                    self.room[channels] = np.where(self._optional[outlets] > 0, room, inf)
                is_thin = (margins < ceiling).any(axis=(1, 2)) & (self._optional[outlets] > 0)
                thin.append(channels[is_thin])
                self.revenue[site, self.market_of[others]] += ceiling * self._optional[others]
            self.ceilings[source] = ceiling
            above, sure = (margins - ceiling).clip(0), np.where(exists, margins, 0.0)
            if margins[0].size == 1:
                earned = above.ravel() * self._optional[outlets]
                earned += sure.ravel() * self._required[outlets]
                covered[site, markets] += self._required_count[outlets] * exists.ravel()
            else:
                most, least = self.amounts(outlets)
                earned = ((above * (most - least) + sure * least) * self._worth).sum(axis=(1, 2))
                covered[site, markets] += ((least > 0) & exists).sum(axis=(1, 2))
            self.revenue[site, markets] += earned
        self.ceilings[np.setdiff1d(np.arange(len(high_costs)), study.source_of[single])] = 0
        can_serve = study.reach[:, self.markets] & (
            covered == self._by_market(self._required_count)
        )
        self.revenue[~can_serve] = -inf
        return np.concatenate(thin)

    def _index_thin(self, channels: Indices, weights: Floats) -> None:
        """Sort the thin channels by their site and market, and keep their optional demands."""
        study = self.study
        markets = self.market_of[study.outlet_of[channels]]
        keys = study.site_of[study.source_of[channels]] * len(self.markets) + markets
        channels = channels[np.argsort(keys, kind="stable")]
        self.thin_counts = np.bincount(keys, minlength=self.revenue.size)
        self.thin_starts = np.cumsum(self.thin_counts) - self.thin_counts
        self.thin_margins = Margins(study, channels)
        self.thin_products = study.product_of[study.outlet_of[channels]]
        outlets, self.thin_outlets = np.unique(study.outlet_of[channels], return_inverse=True)
        self.thin_demand = np.subtract(*self.amounts(outlets)) * weights


def _neighbours(reach: Mask) -> list[Indices]:
    """Halve the markets again and again, so that few sites reach each part."""
    if len(reach) <= _BLOCK:
        return [np.arange(len(reach))]
    centred = reach - reach.mean(axis=0)
    order = np.argsort(centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1], kind="stable")
    return [half[part] for half in np.array_split(order, 2) for part in _neighbours(reach[half])]


class AssignedSales:
    """Which markets the options of one family would serve."""

    def __init__(
        self,
        markets: AssignedMarkets,
        sites: Sites,
        options: Indices,
        can_sell: Mask,
        classes: tuple[Classes, Indices] | None,
    ) -> None:
        self.markets, self._count = markets, len(options)
        discounts = markets.study.data.discounts[:, None]
        self.ceilings = markets.ceilings[sites.source_at[options], None, None] * discounts
        self.sites = sites.site[options]
        revenue = markets.revenue[self.sites]
        revenue[~np.isin(self.sites, markets.study.site_of[can_sell])] = -inf
        self._demand = markets.demand.reshape(len(markets.demand), markets.demand[:1].size)
        self._blocks = []
        for block in markets.blocks:
            near = np.flatnonzero((revenue[:, block] > -inf).any(axis=1))
            self._blocks.append((block, near, np.ascontiguousarray(revenue[near, block])))
        self.size = sum(each.size for *_, each in self._blocks) * (1 + self._demand.shape[1] // 64)
        self.bonuses = markets.bonuses(can_sell, *classes) if classes else None
        self.size += self.bonuses.size if self.bonuses else 0

    def set_rates(self, rates: Floats) -> None:
        """Give what a unit costs in each total of the limits."""
        if self.bonuses:
            self._earned = self.bonuses.earnings(rates)

    def _most_margins(self, landed: Floats) -> list[Floats]:
        """Return the margins of each block, with each thin channel at its ceiling."""
        self._costs = np.minimum(landed, self.ceilings)
        costs = self._costs.reshape(self._count, -1).astype(self._demand.dtype, copy=False)
        if self.markets.rounding:
            costs *= 1 - self.markets.rounding
        found = [sure - costs[near] @ self._demand[block].T for block, near, sure in self._blocks]
        for (block, near, _), margins in (
            zip(self._blocks, found, strict=True) if self.bonuses else ()
        ):
            margins += self._earned[self.sites[near], block]
        return found

    def _thin(
        self, block: slice, near: Indices, is_wanted: Mask
    ) -> Iterator[tuple[Indices, Indices, Floats, Floats]]:
        """Yield the wanted pairs' thin channels: pair, option's product, margins and demands."""
        markets = self.markets
        if not len(markets.thin_outlets):
            return
        pairs = np.flatnonzero(is_wanted)
        row, column = np.divmod(pairs, is_wanted.shape[1])
        keys = self.sites[near[row]] * len(markets.markets) + block.start + column
        counts = markets.thin_counts[keys]
        channels, pairs = ranges(markets.thin_starts[keys], counts), np.repeat(pairs, counts)
        cells = (
            np.repeat(near[row], counts) * self._costs.shape[1] + markets.thin_products[channels]
        )
        for part in markets.study.chunks(len(channels)):
            demands = markets.thin_demand.take(markets.thin_outlets[channels[part]], axis=0)
            yield pairs[part], cells[part], markets.thin_margins[channels[part]], demands

    def _make_exact(self, block: slice, near: Indices, margins: Floats, is_wanted: Mask) -> None:
        costs = self._costs.reshape(-1, *self._costs.shape[2:])
        ceilings = self.ceilings.reshape(len(costs), -1, 1)
        for pairs, cells, thin, demands in self._thin(block, near, is_wanted):
            too_much = (ceilings[cells] - np.maximum(costs.take(cells, axis=0), thin)).clip(0)
            np.subtract.at(margins.reshape(-1), pairs, np.einsum("cts,cts->c", too_much, demands))

    def margins(self, landed: Floats) -> Floats:
        """Return what each option earns from each market, given its cost of a unit."""
        found = np.full((self._count, len(self._demand)), -inf)
        blocks = self._most_margins(landed) if found.size else []
        for (block, near, _), margins in zip(self._blocks, blocks, strict=False):
            self._make_exact(block, near, margins, margins > -inf)
            found[near, block] = margins
        return found

    def earnings(self, prices: Floats, landed: Floats) -> Floats:
        """Return what each option would earn from the markets whose price it can pay."""
        earned = np.zeros(self._count)
        self._in_part: tuple[Indices, Indices, Floats] | None = None
        self._gains = self._most_margins(landed) if len(prices) and self._count else []
        for (block, near, _), gains in zip(self._blocks, self._gains, strict=False):
            gains -= prices[block]
            self._make_exact(block, near, gains, gains > 0)
            earned[near] += np.maximum(gains, 0, out=gains).sum(axis=1)
        return earned

    def winners(self, is_wanted: Mask) -> tuple[Indices, Indices, Floats]:
        """Return the option, market and gain of each pair that gains, in the last `earnings`."""
        found = [(np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0))]
        for (block, near, _), gains in zip(self._blocks, self._gains, strict=False):
            row, column = np.nonzero((gains > 0) & is_wanted[near, None])
            found.append((near[row], block.start + column, gains[row, column]))
        options, markets, gains = map(np.concatenate, zip(*found, strict=True))
        return options, markets, gains

    def serve_in_part(self, options: Indices, markets: Indices, shares: Floats) -> None:
        """In the next `sell`, these options serve only these shares of these markets."""
        self._in_part = options, markets, shares

    def _served(self, block: slice, near: Indices, gains: Floats) -> Floats:
        shares = (gains > 0).astype(self._demand.dtype)
        if self._in_part:
            options, markets, parts = self._in_part
            own = (markets >= block.start) & (markets < block.stop)
            shares[np.searchsorted(near, options[own]), markets[own] - block.start] = parts[own]
        return shares

    def sell(self, landed: Floats, is_open: Mask, flows: Floats, counted: Floats) -> Floats:
        """Return each market's extra sites, after the last `earnings`.

        The sales are written to `flows`, and added to the limits' totals in `counted`.
        """
        by_site = np.zeros(self.markets.revenue.shape if self.bonuses else 0, dtype=bool)
        excess, by_cell = np.full(len(self._demand), -1.0), flows.reshape(-1, *flows.shape[2:])
        for (block, near, _), gains in zip(self._blocks, self._gains, strict=False):
            shares = self._served(block, near, gains)
            serves = shares[is_open[near]]
            excess[block] += serves.sum(axis=0)
            if self.bonuses:
                by_site[self.sites[near[is_open[near]]], block] = serves
            flows[near[is_open[near]]] += (serves @ self._demand[block]).reshape(
                -1, *flows.shape[1:]
            )
            for pairs, cells, thin, demands in self._thin(
                block, near, (shares > 0) & is_open[near, None]
            ):
                unsold = demands * (thin < self._costs.reshape(by_cell.shape).take(cells, axis=0))
                if self._in_part:
                    unsold *= shares.take(pairs)[:, None, None]
                by_cell -= add_lines(cells, unsold, len(by_cell))
        flows[is_open] *= landed[is_open] <= self.ceilings[is_open]
        if self.bonuses:
            counted += self.bonuses.counted(by_site, len(counted))
        return excess

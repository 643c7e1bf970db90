"""What an option earns from its single-sourced markets if it does not stand throughout.

A market gains G at a site that always stands, and at most G − x if the site misses slices that are
worth x. That is not linear in the slices, since a site need not take a market that gains nothing.
But it lies below the chord from missing only the cheapest slice to missing them all, which is.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from solver.lagrange.assigned_markets import AssignedMarkets, AssignedSales
from solver.lagrange.study import add_lines, inverse
from solver.program.two_stage import Floats, Mask, add_up


class WithGaps(NamedTuple):
    earnings: Floats  # of each option, before it misses any slice
    by_slice: Floats  # what it loses with each, by [option, period, scenario]


class LeastMargins:
    """A channel's margin is at least its source's `usual` one, times `shares` by [site, market]."""

    def __init__(self, markets: AssignedMarkets) -> None:
        study, routes = markets.study, markets.routes
        sources, outlets = study.source_of[routes], study.outlet_of[routes]
        least = np.zeros(len(routes))
        if not any(1 in tally.signs for tally in study.tallies):  # a toll might take any margin
            for part in study.chunks(len(routes)):
                least[part] = study.best_margins(routes[part]).min(axis=(1, 2)).clip(0)
        count = len(study.data.sources) + 1
        self.usual = add_up(sources, least, count) / np.bincount(sources, minlength=count).clip(1)
        pairs = study.site_of[sources], markets.market_of[outlets]
        self.shares, reached = np.full(markets.revenue.shape, inf), np.zeros(markets.revenue.shape)
        np.minimum.at(self.shares, pairs, least * inverse(self.usual)[sources])
        np.add.at(reached, pairs, 1)
        bought = np.bincount(markets.market_of + 1, minlength=len(markets.markets) + 1)[1:]
        self.shares[(reached < bought) | (reached == 0)] = 0

        self.is_required = np.zeros((len(markets.markets), *study.slices), dtype=bool)
        required = np.flatnonzero(study.is_required & (markets.market_of >= 0))
        for part in study.chunks(len(required)):
            outlet, *when = np.nonzero(markets.amounts(required[part])[1])
            self.is_required[markets.market_of[required[part]][outlet], *when] = True


class AssignedGaps:
    def __init__(
        self, sales: AssignedSales, least: LeastMargins, usual: Floats, may_miss: Mask
    ) -> None:
        """`usual` is by [option, product], and `may_miss` by [option, period, scenario]."""
        self._sales, self._least, self._may_miss = sales, least, may_miss
        self._markets, self._has_gaps = sales.markets, np.asarray(may_miss.any(axis=(1, 2)))
        self._usual = usual[:, :, None, None] * self._markets.study.data.discounts[:, None]

    def earnings(self, landed: Floats) -> WithGaps:
        """Call this after the `earnings` of the sales, with the same costs."""
        markets, count = self._markets, len(landed)
        self._options, self._won, gains = self._sales.winners(self._has_gaps)
        self._losses = np.zeros((len(gains), *markets.study.slices))
        shares = self._least.shares[self._sales.sites[self._options], self._won]
        for part in markets.study.chunks(len(gains)) if shares.any() else ():
            options = self._options[part]
            net = shares[part, None, None, None] * self._usual[options] - landed[options]
            demand = markets.demand[self._won[part]]
            self._losses[part] = np.einsum("wpts,wpts->wts", net.clip(0), demand)
        most, may_miss = gains[:, None, None], self._may_miss[self._options]
        losses = np.minimum(self._losses * (1 - markets.rounding), most)
        self._losses = losses = (
            np.where(self._least.is_required[self._won], most, losses) * may_miss
        )
        fewest = np.where(may_miss, losses, inf).min(axis=(1, 2), initial=inf)
        self._whole = np.maximum(losses.sum(axis=(1, 2)), gains)
        self._steepness = inverse(self._whole - fewest) * (gains > fewest)
        slopes = (gains - fewest) * self._steepness
        return WithGaps(
            add_up(self._options, slopes * self._whole, count),
            add_lines(self._options, slopes[:, None, None] * losses, count),
        )

    def serve(self, has_gaps: Mask, is_idle: Mask) -> None:
        """Let these options serve the share of each market that the chord has counted."""
        missed = (self._losses * is_idle[self._options]).sum(axis=(1, 2))
        shares = ((self._whole - missed) * self._steepness).clip(0, 1)
        own = has_gaps[self._options]
        self._sales.serve_in_part(self._options[own], self._won[own], shares[own])

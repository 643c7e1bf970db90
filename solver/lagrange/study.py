"""Splits a chain in two: a small model of everything upstream, and arrays for the markets.

The upstream model has one pooled sale for each source that delivers, so no matrix ever holds a
market. In this package, arrays over time are indexed [thing, period, scenario]. A
*route* is the channels that differ only in their mode, and goes by the first one's number.
"""

from dataclasses import replace
from functools import cached_property, reduce
from math import inf, prod
from typing import Any

import numpy as np

from domain.resolving.limit_terms import first_totals
from domain.resolving.pairs import starts_a_route
from domain.resolving.resolved import Channel, Lookup, Market, Outlet, ResolvedChain
from domain.results.design import Design
from solver.formulation.changes import has_schedules
from solver.formulation.coverage import Coverage
from solver.formulation.designs import given_choices
from solver.formulation.model import formulate
from solver.formulation.pooling import tangents_of
from solver.formulation.strategy import field
from solver.formulation.tallies import tallies_of, without_worse_modes
from solver.lagrange.room import Room
from solver.lagrange.standing import Standing
from solver.methods.cost_caps import cap_costs
from solver.program.free_choices import FreeChoices
from solver.program.presolve import Bounds, IdleVariables, Propagator
from solver.program.scaling import Scaled, scale
from solver.program.tightening import tighten
from solver.program.two_stage import Check, Floats, Indices, Mask, add_up, never_stop

_POOL_ROOM = 1.01  # a pool's limit must never bind, or it would take the markets' dual values
_CAP_FACTOR = 1e5  # a flow that costs this many times the deliveries is taken to be prohibitive
_MOST_KEPT = 20_000_000  # more margins than this are worked out anew at each step
_CHUNK = 1 << 16  # how many numbers are worked on at once


class Study:
    """Sites are numbered plants first, then vendors."""

    def __init__(self, data: ResolvedChain, check: Check = never_stop) -> None:
        self.data = data = without_worse_modes(data)
        self.tallies = tallies_of(data)
        self.routes = np.flatnonzero(starts_a_route(data.channels))  # the first channel of each
        self.source_of, self.outlet_of = (
            field(data.channels, name, int) for name in ("source", "outlet")
        )
        self.market_of, outlet_items = (field(data.outlets, n, int) for n in ("market", "item"))
        self.products, self.product_of = np.unique(outlet_items, return_inverse=True)
        self.is_single = field(data.markets, "single_source", bool)
        plants, vendors = (field(data.sources, name, int) for name in ("plant", "vendor"))
        self.site_of = np.where(plants >= 0, plants, len(data.plants) + vendors)
        self.site_names = [plant.name for plant in data.plants] + [v.name for v in data.vendors]
        self.sellers = np.flatnonzero(np.bincount(self.source_of, minlength=len(data.sources)))
        self.is_required = data.min_demand.figures.ever()

        # Where sites open or close later, the search branches on every scenario's schedule.
        self.is_scheduled = has_schedules(data)
        self.model = formulate(self._pooled(), "plain", check, data, self.is_scheduled)
        self.standing = Standing(self.model, self.site_of, self.is_scheduled)
        labels = self.model.second_columns
        counted = labels.of("counted_sales")
        # What the sales add to each total in each period, or -1.
        self.counted_columns = np.full((first_totals(data)[-1], len(data.periods)), -1)
        self.counted_columns[labels.things[counted], labels.periods[counted]] = counted
        program = self.model.program
        self.propagate, self._free_choices = Propagator(program.first), FreeChoices(program)
        self.is_free_choice = self._free_choices.candidates
        in_time = self.standing.site_columns[: len(data.plants)] if self.is_scheduled else None
        self.coverage = Coverage(data, self.model.decisions.openings, in_time)
        self._idle_variables = IdleVariables(program)

    def _pooled(self) -> ResolvedChain:
        data, count = self.data, len(self.products)
        in_product = np.arange(count)[:, None] == self.product_of
        demand = np.array([_POOL_ROOM * (in_product @ each) for each in data.demand.values])
        items = field(data.sources, "item", int)[self.sellers]
        pools = np.searchsorted(self.products, items)

        def lookup(values: Floats) -> Lookup:
            return Lookup(values, np.full(values.shape, -1, dtype=np.int32))

        free = lookup(np.zeros((len(demand), len(pools), len(data.periods))))
        return replace(
            data,
            markets=(Market("", -1, False),),
            outlets=tuple(Outlet(item, 0) for item in self.products.tolist()),
            demand=lookup(demand),
            min_demand=lookup(0 * demand),
            shortage_cost=lookup(0 * demand),
            channels=tuple(map(Channel, self.sellers.tolist(), pools.tolist())),
            unit_profit=free,
            delivery_cost=free,
        )

    @property
    def slices(self) -> tuple[int, int]:
        return len(self.data.periods), len(self.data.weights)

    @cached_property
    def scaled(self) -> Scaled:
        """The upstream program for the LPs, with prohibitive costs capped."""
        tightened = tighten(self.model.program)
        amounts = tightened.largest_amounts()
        volume = float(self.model.data.demand.values.sum(axis=1).max(initial=0.0))
        ordinary = max(self.low_rate * volume, amounts[amounts > 0].min(initial=inf))
        cap = _CAP_FACTOR * ordinary
        return scale(cap_costs(tightened, cap), cap / 2)

    @cached_property
    def low_rate(self) -> float:
        """A low but usual price or cost of a unit delivered, or 0 if there is none."""
        sample = np.arange(0, len(self.source_of), 1 + len(self.source_of) // _CHUNK)
        figures = self.data.unit_profit, self.data.delivery_cost
        rates = np.sum([np.abs(each.of(sample, [0])[0, :, 0]) for each in figures], axis=0)
        return float(np.quantile(rates[rates > 0], 0.02)) if np.any(rates > 0) else 0.0

    @cached_property
    def reach(self) -> Mask:
        """Whether a site has a channel to a market, by [site, market]."""
        reach = np.zeros((len(self.site_names), len(self.data.markets)), dtype=bool)
        reach[self.site_of[self.source_of], self.market_of[self.outlet_of]] = True
        return reach

    def root(self) -> Bounds:
        """Return the bounds of all designs that select each item that must be sold."""
        first = self.model.program.first
        items = self.products[self.product_of[self.is_required]]
        return Bounds(first.lower, first.upper).fix(self.model.decisions.items[items], 1)

    def given(self, design: Design) -> tuple[Floats, Indices]:
        """Return a design's upstream values, NaN where open, and each market's site or -1."""

        def sites_of(market: int) -> list[str]:
            return [self.site_names[site] for site in np.flatnonzero(self.reach[:, market])]

        values, assigned = given_choices(self.model, design, self.data.markets, sites_of)
        number = {name: site for site, name in enumerate(self.site_names)}
        homes = np.full(len(self.is_single), -1)
        homes[list(assigned)] = [number[site] for site in assigned.values()]
        return values, homes

    def presolve(self, bounds: Bounds) -> Bounds | None:
        """Fix what the bounds imply, and make the choices that cost nothing."""
        forced = self.propagate(bounds)
        if forced is None or not self.coverage.allows(forced.upper):
            return None
        if self.room and self.room.short(forced.upper).any():
            return None
        tangents = self.model.decisions.tangents
        if self.is_scheduled and len(tangents):  # a site that never stands has none to choose
            sites = tangents_of(self.data).plants
            unused = tangents[self.standing.idle_sites(forced)[sites].all(axis=(1, 2))]
            forced = forced.fix(unused, forced.lower[unused])
        return self._free_choices(forced)

    @cached_property
    def room(self) -> Room | None:
        if not (self.is_scheduled and self.is_required.any()):
            return None
        required = np.array([each.sum(axis=0) for each in self.data.min_demand.values])
        return Room(self.model, self.sellers, required, self.standing.level_columns)

    def idle_variables(self, bounds: Bounds) -> Mask:
        if not self.is_scheduled:
            return self._idle_variables(bounds)
        is_ruled_out = ~bounds.upper[self.model.decisions.in_branch].any(axis=0)
        return self._idle_variables(bounds, self.model.operation.changes[is_ruled_out])

    def can_sell(self, bounds: Bounds) -> Mask:
        """Mark the sources that may have something to sell within these bounds."""
        found = np.zeros(len(self.data.sources), dtype=bool)
        found[self.sellers] = ~self.idle_variables(bounds)[self.model.operation.sales].all(axis=1)
        return found

    def has_assignments_to_choose(self, bounds: Bounds) -> bool:
        sites = np.unique(self.site_of[self.can_sell(bounds)])
        return bool((self.reach[sites][:, self.is_single].sum(axis=0) > 1).any())

    def margins(self, channels: Indices, scenarios: Any = slice(None)) -> Floats:
        """Return what a unit sold earns, with the shortage that it avoids, or -inf for no route.

        It is not discounted. An axis along which it does not vary may have length 1.
        """
        data = self.data
        price, cost = (f.of(channels, scenarios) for f in (data.unit_profit, data.delivery_cost))
        margin = price - cost + data.shortage_cost.of(self.outlet_of[channels], scenarios)
        return by_time(np.where(np.isnan(margin), -inf, margin))

    @cached_property
    def _mode_counts(self) -> Indices:
        counts = np.ones(len(self.source_of), dtype=np.intp)
        counts[self.routes] = np.diff(self.routes, append=len(counts))
        return counts

    def modes_of(self, routes: Indices) -> Indices:
        """Return the channels of these routes, by [mode, route]. Padding repeats the last one."""
        counts = self._mode_counts[routes]
        return routes + np.minimum(np.arange(counts.max(initial=1))[:, None], counts - 1)

    def best_margins(self, routes: Indices, scenarios: Any = slice(None)) -> Floats:
        """As `margins`, by the best mode of each route."""
        if len(self.routes) == len(self.source_of):
            return self.margins(routes, scenarios)
        return reduce(np.maximum, (self.margins(each, scenarios) for each in self.modes_of(routes)))

    def chunks(self, count: int) -> list[slice]:
        """Split some things into runs whose numbers for all periods and scenarios fit in cache."""
        size = max(_CHUNK // (self.slices[0] * self.slices[1]), 256)
        return [slice(start, start + size) for start in range(0, count, size)]

    def cost_of_no_sales(self, weights: Floats) -> float:
        shortage, demand = self.data.shortage_cost.values, self.data.demand.values
        by_period = np.array([(a * b).sum(axis=0) for a, b in zip(shortage, demand, strict=True)])
        return float(weights @ by_period @ self.data.discounts)


class Margins:
    """The discounted margins of some routes. They are kept unless that takes too much room."""

    def __init__(self, study: Study, channels: Indices) -> None:
        self._study, self._channels = study, channels
        self._kept: Floats | None = None
        if len(channels) * self[np.arange(0, len(channels), 1000)][:1].size <= _MOST_KEPT:
            self._kept = self[:]

    def __getitem__(self, at: slice | Indices) -> Floats:
        if self._kept is not None:
            return self._kept[at]
        return self._study.best_margins(self._channels[at]) * self._study.data.discounts[:, None]


def ranges(starts: Indices, counts: Indices) -> Indices:
    """Join the ranges that have these starts and lengths."""
    return np.arange(counts.sum()) + np.repeat(starts - (np.cumsum(counts) - counts), counts)


def by_time(values: Floats) -> Floats:
    """Turn [scenario, thing, period] into [thing, period, scenario]."""
    return np.ascontiguousarray(values.transpose(1, 2, 0))


def add_lines(positions: Indices, lines: Floats, count: int) -> Floats:
    """Return `count` lines of totals, with each of `lines` added at its position."""
    width = prod(lines.shape[1:])
    places = positions if width == 1 else (positions[:, None] * width + np.arange(width)).ravel()
    return add_up(places, lines.ravel(), count * width).reshape(count, *lines.shape[1:])


def inverse(amounts: Floats) -> Floats:
    """Return 1 / amounts, with 0 where there is no amount."""
    return np.divide(1.0, amounts, out=np.zeros(amounts.shape), where=amounts > 0)

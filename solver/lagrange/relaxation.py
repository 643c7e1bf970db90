"""The Lagrangian relaxation: with demands and limits priced, any prices bound a family of designs.

The prices are one vector, of the split demands, the single-sourced markets, the options'
capacities, the limits upstream, the first stage's rules and the origins' supplies.
"""

from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from domain.resolving.limit_terms import first_totals
from solver.lagrange.assigned_gaps import LeastMargins
from solver.lagrange.assigned_markets import AssignedMarkets
from solver.lagrange.bonuses import classify
from solver.lagrange.origins import Origins
from solver.lagrange.sites import Sites
from solver.lagrange.split_markets import SplitMarkets
from solver.lagrange.study import Study, inverse
from solver.lagrange.supply import Paths, Supply
from solver.program.two_stage import Check, Floats, Indices, add_up

_DEAREST = 1000.0  # what cannot be had costs this many times the dearest thing that can
_LIMIT_PACE, _SALES_PACE = 3.0, 30.0
_LEAST_SHARE = 0.3  # a limit on sales is paced as if it allowed that share
_CAPACITY_PACE, _MOST_RISE = 6.0, 0.7  # the rise is a mean over the slices, in steps
_HIGH = 2.0  # prices seldom add more to a unit than this many times the spread of the margins
_SAMPLE = 20_000  # about this many channels show what margins are typical


class Prices(NamedTuple):
    """The parts of a vector of prices, as views."""

    demands: Floats  # by [outlet, period, scenario]
    markets: Floats
    capacities: Floats  # by [option, period, scenario]
    limits: Floats  # by [row, scenario]
    rules: Floats
    supplies: Floats  # by [supply, period, scenario]


class Relaxation:
    """What all families share. `weights` must bound the objective, as Objective's do."""

    def __init__(self, study: Study, weights: Floats, check: Check, is_short: bool = False) -> None:
        self.study, self.weights, self.sites = study, weights, Sites(study, weights)
        self.supply = supply = Supply(study.model, self.sites)
        self.is_short = is_short
        self.unpriced = np.zeros((len(supply.limits), len(weights)))
        is_idle = study.idle_variables(study.root())
        values = Paths(supply, is_idle, inf).values(self.unpriced)
        sample = study.routes[
            study.outlet_of[study.routes] % (1 + len(study.routes) // _SAMPLE) == 0
        ]
        margins = study.best_margins(sample, [0])[:, 0, 0]
        amounts = np.abs(np.append(values, margins))
        self.dearest = _DEAREST * (amounts[amounts < inf].max(initial=0.0) or 1.0)
        least_costs = np.minimum(values, self.dearest)[supply.balance]
        net = margins - least_costs[study.source_of[sample], 0, 0]
        self.spread = _spread(net, study.outlet_of[sample]) or self.dearest / _DEAREST**2
        self.split = SplitMarkets(study, weights)
        self.origins = Origins(study, self.split)
        by_period = least_costs / study.data.discounts[:, None]
        usual_costs = np.where(least_costs < self.dearest, by_period, 0.0).max(axis=(1, 2))
        high_costs = usual_costs + (inf if is_short else _HIGH * self.spread)
        self.assigned = AssignedMarkets(study, weights, high_costs, check)
        self.classes = classify(study, self.assigned.room) if study.tallies else None
        self._counted_at = np.flatnonzero(study.counted_columns >= 0)
        self.constant = self.sites.constant - study.cost_of_no_sales(weights)
        self.volume = self.split.volume + float(self.assigned.size.sum())
        second = study.model.program.second
        self.change_profit = second.profit[:, study.model.operation.changes].T

        self._usage = self.sites.usage.sum(axis=1) / (self.sites.usage > 0).sum(axis=1).clip(1)
        metric = self._metric()
        ends = np.cumsum([part.size for part in metric]).tolist()
        self._layout = [(slice(e - p.size, e), p.shape) for p, e in zip(metric, ends, strict=True)]
        self.metric = np.concatenate([part.ravel() for part in metric])
        self.floor = np.zeros(len(self.metric))
        floor = self.parts(self.floor)
        floor.demands[:], floor.markets[:] = self.split.floor, self.assigned.floor
        self.ceiling = np.full(len(self.metric), inf)
        self.parts(self.ceiling).limits[:] = supply.ceilings

    def rates(self, limit_prices: Floats) -> Floats:
        """Return what a unit costs in each total that counts sales, and 0 for one more."""
        totals, periods = self.study.counted_columns.shape
        rates = np.zeros(((totals + 1) * periods, len(self.weights)))
        rates[self._counted_at] = self.supply.by_sales.transposed_times(limit_prices)
        return rates.reshape(totals + 1, periods, -1)

    def use_of_limits(self, counted: Floats) -> Floats:
        """Return what these totals of the sales take of each priced row."""
        return self.supply.by_sales.times(counted.reshape(-1, len(self.weights))[self._counted_at])

    @cached_property
    def least_margins(self) -> LeastMargins:
        return LeastMargins(self.assigned)

    @cached_property
    def unit_amounts(self) -> Floats:
        """What a unit sold typically adds to each priced row, with its sign."""
        typical = np.zeros((len(self.study.counted_columns) + 1, *self.study.slices))
        for _, totals, amounts in self.study.tallies:
            if (totals >= 0).any():
                typical[np.unique(totals)] = amounts[:, totals >= 0].mean()
        return self.use_of_limits(typical[:-1])[:, 0]

    @cached_property
    def rivals(self) -> Floats:
        """How many totals share the sales with that of each priced row."""
        counts, terms = np.diff(first_totals(self.study.data)), self.supply.by_sales
        by_column = np.repeat(counts, counts)[self._counted_at // self.study.slices[0]]
        found = np.ones(len(self.supply.limits))
        found[terms.rows] = by_column[terms.columns]
        return found

    def parts(self, prices: Floats) -> Prices:
        return Prices(*(prices[span].reshape(shape) for span, shape in self._layout))

    def damp(self, move: Floats) -> None:
        """Shorten the rise in the prices of a capacity that is broken in many slices at once."""
        rises = self.parts(move).capacities
        discounts = self.study.data.discounts
        mean = rises.clip(0).sum(axis=1) @ self.weights * self._usage / discounts.sum()
        rises *= np.where(rises > 0, 1 / np.maximum(mean / _MOST_RISE, 1)[:, None, None], 1.0)

    def _metric(self) -> Prices:
        """Scale the steps so that a row that is broken by a tenth moves any unit's cost alike."""
        sites, weights, discounts = self.sites, self.weights, self.study.data.discounts
        capacity = sites.capacity.max(axis=(1, 2))
        capacity = np.where(
            capacity > 0, capacity, sites.table(capacity, 0.0).max(axis=1)[sites.site]
        )
        # A capacity binds in few of the periods and scenarios, so its prices must move further.
        pace = _CAPACITY_PACE * np.sqrt(discounts[:, None] * weights * discounts.sum())
        per_option = inverse(capacity * self._usage) * sites.limits_sales
        capacities = per_option[:, None, None] * pace * inverse(weights**2)

        site_volume = self.volume / np.sqrt(max(len(self.study.site_names), 1))
        most, typical = self.supply.limit_sizes()
        typical = np.maximum(typical, by_sales := np.abs(self.unit_amounts))
        some_sales = _LEAST_SHARE * self.volume / discounts.sum() / self.rivals
        most = np.maximum(most, by_sales * some_sales)
        per_row = np.where(typical > 0, inverse(most * typical), site_volume * inverse(most**2))
        limits = (
            np.where(by_sales > 0, _SALES_PACE, _LIMIT_PACE)
            * per_row
            * discounts[self.supply.limit_periods]
        )[:, None] * inverse(weights)
        rules = sites.rules
        per_rule = site_volume * inverse(add_up(rules.rows, rules.values**2, rules.shape[0]))
        markets = self.split.metric, self.assigned.size
        return Prices(
            *markets,
            capacities,
            limits,
            per_rule,
            self.origins.metric,
        )


def _spread(margins: Floats, outlets: Indices) -> float:
    """Return by how much a channel's margin typically falls short of its outlet's best."""
    best = np.full(outlets.max(initial=0) + 1, -inf)
    np.maximum.at(best, outlets, margins)
    is_worse = (margins > -inf) & (margins < best[outlets])
    return float(np.median(best[outlets[is_worse]] - margins[is_worse])) if is_worse.any() else 0.0

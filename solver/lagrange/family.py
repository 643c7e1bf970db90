"""The relaxation of one family of designs: its bound at given prices, and a subgradient."""

from math import inf
from typing import NamedTuple

import numpy as np

from solver.lagrange.assigned_gaps import AssignedGaps
from solver.lagrange.assigned_markets import AssignedSales
from solver.lagrange.choosing import Earnings, SiteChooser, Worth
from solver.lagrange.origins import Traces
from solver.lagrange.relaxation import Prices, Relaxation
from solver.lagrange.split_markets import SplitSales
from solver.lagrange.study import inverse
from solver.lagrange.supply import Paths
from solver.lagrange.tangents import TangentChooser
from solver.program.presolve import Bounds
from solver.program.two_stage import Check, Floats, add_up

_ROUNDING = 1e-13  # of the sums that cancel in a bound


class Relaxed(NamedTuple):
    bound: float
    excess: Floats  # how far each priced row is broken; its price should rise by this
    choices: Floats  # the first stage, and then the changes by [change, scenario]
    option_values: Floats


class FamilyRelaxation:
    """The relaxation of the designs within some bounds. Call `centre` before `solve`."""

    def __init__(self, whole: Relaxation, bounds: Bounds) -> None:
        self.whole, self._bounds, study = whole, bounds, whole.study
        self.chooser = SiteChooser(whole.sites, bounds, whole.weights)
        self.options = options = self.chooser.options
        is_idle = study.idle_variables(bounds)
        shut = study.standing.idle_sites(bounds)[study.site_of]
        self._paths, self._traces = Paths(whole.supply, is_idle, whole.dearest, shut), None
        if len(whole.origins.supplies):
            self._traces = Traces(whole.origins, study, whole.supply, is_idle)
        can_sell = study.can_sell(bounds)
        self._split = SplitSales(whole.split, whole.sites, options, can_sell, whole.classes)
        self.assigned = AssignedSales(whole.assigned, whole.sites, options, can_sell, whole.classes)
        self._goods = whole.supply.balance[whole.sites.source_at[options]]
        self._usage = whole.sites.usage[options, :, None, None]
        self._surcharges, self._tangents = whole.sites.surcharges[options], None
        if len(study.model.decisions.tangents):
            self._tangents = TangentChooser(whole.sites, bounds, options)
            self._surcharges = self._surcharges + self._tangents.least_surcharges
        self._gaps = None
        if len(whole.assigned.markets) and (may_miss := self.chooser.may_miss).any():
            usual = whole.least_margins.usual[whole.sites.source_at[options]]
            self._gaps = AssignedGaps(self.assigned, whole.least_margins, usual, may_miss)

    @property
    def size(self) -> int:
        """A measure of the work in one solve."""
        sales = self._split.size + self.assigned.size + (self._traces.size if self._traces else 0)
        return sales + self._goods.size * len(self.whole.weights)

    def costs(self, prices: Prices) -> tuple[Floats, Floats]:
        """Return what a unit costs in each row of goods, and at each option with its capacity.

        The margins of the markets have the bonuses of these prices from now on.
        """
        if self.whole.classes:
            rates = self.whole.rates(prices.limits)
            self._split.set_rates(rates)
            self.assigned.set_rates(rates)
        values = self._paths.values(prices.limits)
        if self._traces:
            extra = self._traces.extra_costs(prices.supplies, values, self._paths)
            self._split.set_extra_costs(self.whole.origins.trade_of, extra)
        landed = values.take(self._goods, axis=0)
        landed += self._usage * (prices.capacities[self.options] + self._surcharges)[:, None]
        if self.whole.study.is_scheduled:
            landed = np.where(self.chooser.is_shut[:, None], self.whole.dearest, landed)
        return values, landed

    def break_even_prices(self) -> Floats:
        """Return prices for the limits at which a supplier that is fully used just pays its way."""
        whole, (shape, rows, columns, values) = self.whole, self.whole.supply.by_design
        sites, levels = whole.sites, whole.study.model.decisions.levels
        costs = (-sites.profit).clip(0) * self._bounds.free
        costs[levels[(sites.source_at[: len(levels)] >= 0).any(axis=1)]] = (
            0  # the markup pays these
        )
        room = (-values).clip(0).mean(axis=1) * (costs[columns] > 0)
        shares = room * inverse(add_up(columns, room, shape[1]))[columns]
        return add_up(rows, costs[columns] * shares, shape[0]) * inverse(
            add_up(rows, room, shape[0])
        )

    def best_margins(self, prices: Prices, check: Check) -> tuple[Floats, Floats]:
        """Return the best margin of each split demand, and of each single-sourced market."""
        values, landed = self.costs(prices)
        by_demand = self._split.best_margins(values[self.whole.supply.balance], check)
        return by_demand, self.assigned.margins(landed).max(axis=0, initial=-inf)

    def centre(self, prices: Floats, reach: float, check: Check) -> tuple[Floats, Bounds] | None:
        """Return better prices and a range for them, or None if a demand cannot be served.

        A price above the best margin falls to it. A demand's floor is `reach` below its price, so
        that only the channels that are nearly the best need to be looked at. For the same reason,
        a bonus has a ceiling.
        """
        whole, floor, ceiling = self.whole, self.whole.floor.copy(), self.whole.ceiling
        prices = np.minimum(prices, ceiling)
        parts, floors = whole.parts(prices), whole.parts(floor)
        for price, best in zip(parts, self.best_margins(parts, check), strict=False):
            np.minimum(price, best, out=price)
        np.maximum(prices, floor, out=prices)
        if (prices == -inf).any():
            return None
        np.maximum(
            floors.demands, parts.demands - reach * whole.split.discounts, out=floors.demands
        )
        if whole.classes and len(whole.split.channels):
            pays, ceiling = whole.unit_amounts < 0, ceiling.copy()
            highest = whole.parts(ceiling).limits
            wider = 2 * parts.limits[pays] - reach / whole.unit_amounts[pays, None]
            highest[pays] = np.minimum(highest[pays], wider)
            self._split.set_rates(whole.rates(np.where(pays[:, None], highest, 0.0)))
        least_costs = self._paths.values(whole.unpriced)[whole.supply.balance]
        self._split.narrow(np.where(whole.split.most > 0, floors.demands, inf), least_costs, check)
        return prices, Bounds(floor, ceiling)

    def _earnings(
        self, prices: Prices, landed: Floats, stock: Floats | None, by_slice: Floats | None
    ) -> Earnings:
        """`by_slice` is what the split markets earn, if that is known."""
        is_scheduled = self.whole.study.is_scheduled
        if by_slice is None and is_scheduled:
            by_slice = self._split.earnings_by_slice(prices.demands, landed)
        if by_slice is None:
            by_product = self._split.earnings(prices.demands, landed)
        else:
            by_product, by_slice = by_slice.sum(axis=(2, 3)), by_slice if is_scheduled else None
        rest = self.assigned.earnings(prices.markets, landed)
        with_gaps = self._gaps.earnings(landed) if self._gaps else None
        stock = None if stock is None else stock * self.whole.weights
        return Earnings(by_product, by_slice, rest, with_gaps, stock)

    def solve(self, vector: Floats) -> Relaxed:
        whole, prices = self.whole, self.whole.parts(vector)
        supply, sites, weights, options = whole.supply, whole.sites, whole.weights, self.options
        values, landed = self.costs(prices)
        earned = supply.initial_stock.transposed_times(values)
        earned -= supply.by_design.transposed_times(prices.limits)
        profit = sites.profit + earned @ weights - sites.rules.transposed_times(prices.rules)
        if self._traces:
            profit += whole.origins.rewards(prices.supplies)
        change_profit = whole.change_profit - supply.by_changes.transposed_times(prices.limits)

        def worth_of(landed: Floats, stock: Floats | None, by_slice: Floats | None = None) -> Worth:
            earnings = self._earnings(prices, landed, stock, by_slice)
            return self.chooser.worth(profit, change_profit, prices.capacities[options], earnings)

        stock, rest = None, np.zeros(len(options))
        if self._tangents:
            winnings = self._split.winnings(prices.demands, landed)

            def on_tangents(surcharges: Floats, stock: Floats | None) -> Floats:
                more = self._usage * surcharges[:, None]
                return worth_of(
                    landed + more, stock, winnings.earnings(more) if winnings else None
                ).values

            surcharges, stock, rest = self._tangents.choose(profit, on_tangents)
            landed += self._usage * surcharges[:, None]
        found = worth_of(landed, stock)
        choice = self.chooser.choose(profit, found._replace(values=found.values + rest))
        if self._gaps and choice.is_idle is not None:
            self._gaps.serve(choice.has_gaps, choice.is_idle)
        if self._tangents:
            self._tangents.write(choice.design, choice.is_open)

        vector, flows = np.zeros(len(vector)), np.zeros(landed.shape)
        excess, is_open, design = whole.parts(vector), choice.is_open, choice.design[:, None]
        counted = np.zeros((len(whole.study.counted_columns), *whole.study.slices))
        excess.markets[:] = self.assigned.sell(landed, is_open, flows, counted)
        if whole.study.is_scheduled and choice.is_idle is not None:
            landed = np.where(choice.is_idle[:, None], inf, landed)
            flows *= ~choice.is_idle[:, None]
        worth, excess.demands[:] = self._split.sell(
            prices.demands, landed, choice.sells, flows, counted
        )
        opened, flows = options[is_open], flows[is_open]
        capacity = sites.capacity[opened]
        if len(choice.changes):
            capacity = sites.capacity_in_time(opened, choice.changes)
        excess.capacities[opened] = (flows * self._usage[is_open]).sum(axis=1) - capacity * weights

        wanted = np.zeros(values.shape)
        wanted[:-1] -= supply.initial_stock.times(design) * weights
        sells = sites.source_at[opened] >= 0
        wanted[self._goods[is_open][sells]] += flows[sells]
        if self._traces:
            excess.supplies[:] = self._traces.send(self._split.by_trade, wanted, self._paths)
            excess.supplies[:] -= whole.origins.allowed(choice.design)
        given = supply.by_design.times(design) + supply.by_changes.times(choice.changes)
        excess.limits[:] = self._paths.use_of_limits(wanted) + (given - supply.limits) * weights
        if whole.classes:
            excess.limits[:] += whole.use_of_limits(counted)
        excess.rules[:] = sites.rules.times(choice.design) - sites.rule_limits

        terms = [whole.constant, worth, prices.markets.sum(), choice.profit]
        terms += [(prices.limits * supply.limits).sum(axis=0) @ weights]
        terms += [prices.rules @ sites.rule_limits]
        bound = float(sum(terms) + _ROUNDING * sum(map(abs, terms)))
        choices = np.append(choice.design, choice.changes)
        return Relaxed(bound, vector, choices, choice.option_values)

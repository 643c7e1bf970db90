"""The first stage with its hard rows priced: a best size for each site, and the best few sites.

An *option* is a plant or depot at one size, or a vendor. Each option has its own prices for its
capacity, as if it were a site of its own. That bounds far better than levels that add up.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from domain.resolving.resolved import ResolvedChain
from domain.resolving.site_figures import cost_changes
from solver.formulation.limits import binds_the_design
from solver.formulation.strategy import field
from solver.lagrange.study import Study, add_lines, by_time
from solver.program.presolve import Bounds
from solver.program.two_stage import Floats, Indices, Mask, Matrix, add_up

# The rows that the choice of sites obeys by itself, so that they need no price.
_OBEYED = "level_order", "tangent_order", "open_plant", "max_plants", "max_depots"


class Sites:
    """Options are numbered as the levels are, and then come the vendors."""

    def __init__(self, study: Study, weights: Floats) -> None:
        self.study, model, data = study, study.model, study.data
        self.plant_count, self.level_count = len(data.plants), len(data.levels)
        vendors = self.plant_count + np.arange(len(data.vendors))
        self.site = np.append(field(data.levels, "plant", int), vendors)
        self.size = np.arange(len(self.site)) - np.searchsorted(self.site, self.site)
        self.level_capacity = by_time(model.operation.maxima.capacity_in_time)
        self.capacity = self.up_to_size(self.level_capacity)  # by [option, period, scenario]

        # What each option can sell. Source -1 does not exist.
        sellers, count = study.sellers, len(study.site_names)
        products = np.searchsorted(study.products, field(data.sources, "item", int)[sellers])
        source_at = np.full((count, len(study.products)), -1)
        source_at[study.site_of[sellers], products] = sellers
        self.source_at = source_at[self.site]
        self.usage = np.append(field(data.sources, "capacity_usage"), 0.0)[self.source_at]
        self.product_of = np.full(len(data.sources), -1)
        self.product_of[sellers] = products

        # A site that keeps no stock sells only what it has room for in the same period.
        keeps = model.operation.maxima.stock[:, :, :-1].any(axis=(0, 2))
        keeps |= field(data.sources, "initial_stock") > 0
        ships = study.site_of[field(data.lanes, "source", int)]
        each = np.arange(count)
        is_limited = (each < self.plant_count) & ~np.isin(each, study.site_of[keeps])
        is_limited &= (source_at >= 0).any(axis=1)
        self.limits_sales = is_limited[self.site]
        self.only_sells = (is_limited & ~np.isin(each, ships))[: self.plant_count]
        grows = np.isin(each, self.site[field(data.expansions, "level", int)])[: self.plant_count]
        self.pays_by_size = self.only_sells & ~grows  # its cost changes need no prices
        self.surcharges = self._cost_changes()

        first = model.program.first
        is_priced = np.ones(len(first.row_upper), dtype=bool)
        is_priced[model.first_rows.of(*_OBEYED)] = False
        signs = np.where(np.isfinite(first.row_upper), 1.0, -1.0)[is_priced]
        rules = first.matrix.select(is_priced, np.ones(len(first.profit), dtype=bool))
        self.rules = Matrix(
            rules.shape, rules.rows, rules.columns, rules.values * signs[rules.rows]
        )
        self.rule_limits = np.where(
            signs > 0, first.row_upper[is_priced], -first.row_lower[is_priced]
        )
        closing, openings = field(data.plants, "closing_cost"), model.decisions.openings
        self.constant = -float(closing.sum())
        saved = add_up(openings[openings >= 0], closing[openings >= 0], len(first.profit))
        self.profit = first.profit + saved
        standing = model.second_columns.of("standing")
        by_scenario = np.broadcast_to(
            model.program.second.profit[:, standing], (len(weights), len(standing))
        )
        self.profit[model.decisions.levels[model.second_columns.things[standing]]] += (
            weights @ by_scenario
        )

    def _cost_changes(self) -> Floats:
        """Return what a unit of capacity costs at each option, above what the volumes pay."""
        data = self.study.data
        changes, plants = (
            by_time(cost_changes(data)) * data.discounts[:, None],
            self.site[: self.level_count],
        )
        changes *= (self.pays_by_size[plants] & (self.size[: self.level_count] > 0))[:, None, None]
        savings = add_lines(plants, changes.clip(max=0), len(self.study.site_names))
        return (self.up_to_size(changes) - savings[self.site]).clip(0)

    def table(self, by_option: Floats, blank: float) -> Floats:
        """Lay out numbers for the first options as [site, size]."""
        table = np.full(
            (len(self.study.site_names), self.size.max(initial=0) + 1, *by_option.shape[1:]), blank
        )
        table[self.site[: len(by_option)], self.size[: len(by_option)]] = by_option
        return table

    def up_to_size(self, by_level: Floats) -> Floats:
        """Return each option's total over the levels that it builds."""
        return self.table(by_level, 0.0).cumsum(axis=1)[self.site, self.size]

    def allowed(self, bounds: Bounds) -> Indices:
        """Return the options that the bounds allow."""
        levels = self.study.model.decisions.levels
        least, most = (self.table(side[levels], 0.0).sum(axis=1)[self.site] for side in bounds)
        is_vendor = self.site >= self.plant_count
        return np.flatnonzero(is_vendor | ((self.size + 1 >= least) & (self.size < most)))

    def capacity_in_time(self, options: Indices, expansions: Floats) -> Floats:
        """Return these options' capacities, given which expansions stand in each scenario."""
        op, count = self.study.model.operation, expansions.shape[1]
        option, level = self.growing(options)
        is_later = self.size[level] > self.size[options[option]]
        option, level = option[is_later], level[is_later]
        standing = np.vstack([expansions, np.zeros(count)])
        columns = np.searchsorted(op.expansions, op.level_at[level])
        added = standing[np.where(op.level_at[level] >= 0, columns, -1)]
        added = add_lines(option, added * self.level_capacity[level], len(options))
        return self.capacity[options] + added

    def growing(self, options: Indices) -> tuple[Indices, Indices]:
        """Pair each of these options with each level of its site that can be built later."""
        levels = np.unique(field(self.study.data.expansions, "level", int))
        option, level = np.nonzero(self.site[options, None] == self.site[levels])
        return option, levels[level]


def _counts(data: ResolvedChain, measure: str, members: Mask) -> tuple[float, float]:
    """Return the fewest and the most of all the plants, or of all the depots, that may open."""
    least, most = 0.0, getattr(data, f"max_{measure}")
    for limit in data.limits:
        is_total = limit.measure == measure and not limit.for_each and binds_the_design(limit)
        if is_total and limit.origins[: len(members)][members].all():
            least, most = max(least, limit.least), min(most, limit.most)
    return least, most


class Choice(NamedTuple):
    profit: float
    design: Floats
    is_open: Mask  # for each allowed option
    sells: Mask  # by [allowed option, product]
    expansions: Floats  # by [expansion, scenario]: whether it stands
    option_values: Floats  # what each allowed option would earn


class SiteChooser:
    """Chooses the best design within some bounds, when each site earns on its own."""

    def __init__(self, sites: Sites, bounds: Bounds, weights: Floats) -> None:
        study, data = sites.study, sites.study.data
        self._sites, self._bounds, self._weights = sites, bounds, weights
        self._x = x = study.model.decisions
        self.options = options = sites.allowed(bounds)
        self._is_forced = np.ones(len(study.site_names), dtype=bool)
        self._is_forced[: sites.plant_count] = np.append(bounds.lower, 0)[x.openings] > 0
        is_depot = field(data.plants, "is_depot", bool)
        self._groups = []  # the free sites that share a limit, and how few and many may open
        for members, measure in ((~is_depot, "plants"), (is_depot, "depots")):
            forced = self._is_forced[: sites.plant_count] & members
            free = np.flatnonzero(members & ~forced)
            counts = np.subtract(_counts(data, measure, members), forced.sum()).clip(0, len(free))
            self._groups.append((free, int(counts[0]), int(counts[1])))

        listed = np.flatnonzero(bounds.upper[x.sources] > 0)
        self._option, source = np.nonzero(sites.site[options, None] == study.site_of[listed])
        self._column, self._product = x.sources[listed[source]], sites.product_of[listed[source]]
        self._is_kept = bounds.lower[self._column] > 0

        self._grower, self._level = sites.growing(options)
        levels, periods = (field(data.expansions, name, int) for name in ("level", "period"))
        expansion_at = np.full((sites.level_count, len(data.periods)), -1)
        expansion_at[levels, periods] = np.arange(len(levels))
        self._expansion = expansion_at[self._level]
        self._is_later = sites.size[self._level] > sites.size[options[self._grower]]

    def choose(
        self,
        profit: Floats,
        expansion_profit: Floats,
        rates: Floats,
        by_product: Floats,
        rest: Floats,
    ) -> Choice:
        """`rates` are the options' prices for capacity. The last two are what their sales earn."""
        sites, x, options, count = self._sites, self._x, self.options, len(self.options)
        values, is_taken = self.sales_worth(profit, by_product, rest)
        values += sites.up_to_size(profit[x.levels])[options]
        values += (rates * sites.capacity[options]).sum(axis=1) @ self._weights
        growth, starts = self._growth(expansion_profit, rates)
        values += add_up(self._grower, growth, count)

        table = self._table(values)
        best, size = table.max(axis=1), table.argmax(axis=1)
        is_chosen = self._best_sites(best)
        is_open = is_chosen[sites.site[options]] & (
            size[sites.site[options]] == sites.size[options]
        )
        design = np.zeros(len(profit))
        design[x.items] = (profit[x.items] >= 0).clip(*(side[x.items] for side in self._bounds))
        level_sites = sites.site[: sites.level_count]
        is_built = sites.size[: sites.level_count] <= size[level_sites]
        design[x.levels] = is_chosen[level_sites] & is_built
        design[self._column[is_taken & is_open[self._option]]] = 1
        sells = np.repeat(is_open[:, None], by_product.shape[1] + 1, axis=1)
        sells[self._option, self._product] &= is_taken

        expansions = np.zeros((len(expansion_profit) + 1, len(self._weights)))
        growing = is_open[self._grower]
        periods = np.arange(self._expansion.shape[1])[:, None]
        expansions[self._expansion[growing]] = periods >= starts[growing, None]
        total = float(best[is_chosen].sum() + profit[x.items] @ design[x.items])
        return Choice(total, design, is_open, sells[:, :-1], expansions[:-1], values)

    def sales_worth(self, profit: Floats, by_product: Floats, rest: Floats) -> tuple[Floats, Mask]:
        """Return what each option earns with its best sources, and which of those it selects."""
        count, at = len(self.options), (self._option, self._product)
        by_product = np.column_stack([by_product, np.zeros(count)])  # for sources that sell nothing
        earned = by_product[at] + profit[self._column]
        is_taken = self._is_kept | (earned >= 0)
        by_product[at] = 0
        return rest + by_product.sum(axis=1) + add_up(
            self._option, earned * is_taken, count
        ), is_taken

    def _growth(self, expansion_profit: Floats, rates: Floats) -> tuple[Floats, Indices]:
        """Return what each later level earns if it is built at its best time, and that period."""
        if not len(self._grower):
            return np.zeros(0), np.zeros((0, len(self._weights)), dtype=np.intp)
        worth = np.vstack([expansion_profit, np.zeros(expansion_profit.shape[1])])[self._expansion]
        added = self._sites.level_capacity[self._level] * self._is_later[:, None, None]
        worth = worth + rates[self._grower] * added
        from_then_on = worth[:, ::-1].cumsum(axis=1)[:, ::-1]
        possible = np.where(self._expansion[..., None] >= 0, from_then_on, -inf)
        best, is_later = possible.max(axis=1), self._is_later[:, None]
        starts = np.where(best > 0, possible.argmax(axis=1), worth.shape[1]) * is_later
        return np.where(is_later, best.clip(0), from_then_on[:, 0]) @ self._weights, starts

    def _table(self, values: Floats) -> Floats:
        by_option = np.full(len(self._sites.site), -inf)
        by_option[self.options] = values
        return self._sites.table(by_option, -inf)

    def _best_sites(self, best: Floats) -> Mask:
        is_chosen = self._is_forced.copy()
        for free, least, most in self._groups:
            top = free[np.argsort(-best[free], kind="stable")[:most]]
            is_chosen[top] = best[top] > np.where(np.arange(most) < least, -inf, 0.0)
        return is_chosen

    def losses(self, option_values: Floats) -> Floats:
        """Return by how much the bound falls if a level is fixed at 0 or at 1: [value, level]."""
        sites, table = self._sites, self._table(option_values)
        best = table.max(axis=1)
        is_chosen = self._best_sites(best)
        displaced, if_closed = np.where(is_chosen, best, 0.0), np.where(is_chosen, inf, 0.0)
        for free, least, most in self._groups:
            inside, outside = free[is_chosen[free]], free[~is_chosen[free]]
            worst, runner_up = best[inside].min(initial=inf), best[outside].max(initial=-inf)
            displaced[outside] = worst if len(inside) == most else min(worst, 0.0)
            if_closed[inside] = best[inside] - (
                runner_up if len(inside) <= least else max(runner_up, 0.0)
            )
        by_size = np.column_stack([if_closed, displaced[:, None] - table])
        at_most = np.minimum.accumulate(by_size, axis=1)
        at_least = np.minimum.accumulate(by_size[:, ::-1], axis=1)[:, ::-1]
        site, size = sites.site[: sites.level_count], sites.size[: sites.level_count]
        return np.array([at_most[site, size], at_least[site, size + 1]])

"""The first stage with its hard rows priced: what each site could be, and what that costs.

An *option* is a plant or depot at one size, or a vendor. Each option has its own prices for its
capacity, as if it were a site of its own. That bounds far better than levels that add up.
"""

import numpy as np

from domain.resolving.site_figures import cost_changes
from solver.formulation.changes import changes_of
from solver.formulation.strategy import field
from solver.lagrange.study import Study, add_lines, by_time
from solver.program.presolve import Bounds
from solver.program.two_stage import Floats, Indices, Matrix, add_up

# The rows that the choice of sites obeys by itself, so that they need no price.
_OBEYED = "level_order", "tangent_order", "open_plant", "max_plants", "max_depots"


class Sites:
    """Options are numbered as the levels are, and then come the vendors.

    Last, each site that may open later has an option of size -1, which does not stand at the start.
    """

    def __init__(self, study: Study, weights: Floats) -> None:
        self.study, model, data = study, study.model, study.data
        self.plant_count, self.level_count = len(data.plants), len(data.levels)
        vendors = self.plant_count + np.arange(len(data.vendors))
        self.site = np.append(field(data.levels, "plant", int), vendors)
        self.size = np.arange(len(self.site)) - np.searchsorted(self.site, self.site)
        self.start_count, late = len(self.site), np.flatnonzero(study.standing.may_open_later)
        self.site, self.size = np.append(self.site, late), np.append(self.size, 0 * late - 1)
        changes = changes_of(data)
        self._changing = np.unique(changes.levels)
        self._change_at = changes.level_at(np.arange(len(changes.levels)))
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
        # A branch's rules are obeyed by its schedule, or priced in each of its scenarios.
        kinds = model.first_rows.kinds
        is_priced[model.first_rows.of(*(k for k in kinds if k.startswith("branch_")))] = False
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
        """Lay out numbers for the first options as [site, size]. Size -1 is left out."""
        by_option = by_option[: self.start_count]
        table = np.full(
            (len(self.study.site_names), self.size.max(initial=0) + 1, *by_option.shape[1:]), blank
        )
        table[self.site[: len(by_option)], self.size[: len(by_option)]] = by_option
        return table

    def up_to_size(self, by_level: Floats) -> Floats:
        """Return each option's total over the levels that it builds."""
        totals = self.table(by_level, 0.0).cumsum(axis=1)[self.site, self.size]
        totals[self.start_count :] = 0
        return totals

    def allowed(self, bounds: Bounds) -> Indices:
        """Return the options that the bounds allow."""
        levels = self.study.model.decisions.levels
        least, most = (self.table(side[levels], 0.0).sum(axis=1)[self.site] for side in bounds)
        is_vendor = self.site >= self.plant_count
        return np.flatnonzero(is_vendor | ((self.size + 1 >= least) & (self.size < most)))

    def capacity_in_time(self, options: Indices, changes: Floats) -> Floats:
        """Return these options' capacities, given the changes by [change, scenario]."""
        option, level = np.nonzero(self.site[options, None] == self.site[self._changing])
        level = self._changing[level]
        at_start = (self.size[level] <= self.size[options[option]])[:, None, None]
        in_force = self._change_at[level]
        standing = np.where(in_force[..., None] >= 0, changes[in_force], at_start)
        added = (standing - at_start) * self.level_capacity[level]
        return self.capacity[options] + add_lines(option, added, len(options))

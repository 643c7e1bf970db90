"""Chooses the best size and schedule for each site on its own, and then the best few sites."""

from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from domain.resolving.resolved import ResolvedChain
from solver.formulation.limits import holds_at_start
from solver.formulation.strategy import field
from solver.lagrange.assigned_gaps import WithGaps
from solver.lagrange.schedules import BARRED, Schedules
from solver.lagrange.sites import Sites
from solver.lagrange.study import inverse
from solver.program.presolve import Bounds
from solver.program.two_stage import Floats, Indices, Mask, add_up


def _counts(data: ResolvedChain, measure: str, members: Mask) -> tuple[float, float]:
    """Return the fewest and the most of all the plants, or of all the depots, that may open."""
    least, most = 0.0, getattr(data, f"max_{measure}")
    for limit in data.limits:
        is_total = limit.measure == measure and not limit.for_each and holds_at_start(data, limit)
        if is_total and limit.origins[: len(members)][members].all():
            least, most = max(least, limit.least), min(most, limit.most)
    return least, most


class Earnings(NamedTuple):
    """What each allowed option's sales earn, weighted by probability."""

    by_product: Floats  # from the markets that may buy from several sites
    by_slice: Floats | None  # the same by [option, product, period, scenario], for a schedule
    rest: Floats  # from the single-sourced markets
    with_gaps: WithGaps | None  # the same, if it misses a slice in which it could stand
    stock: Floats | None = None  # what it pays for stock in each slice in which it stands


class Worth(NamedTuple):
    values: Floats  # of each allowed option
    is_taken: Mask  # for each of their sources
    moves: list[Indices]  # the best schedules
    has_gaps: Mask  # whether it misses a slice in which it could stand


class Choice(NamedTuple):
    profit: float
    design: Floats
    is_open: Mask  # for each allowed option
    sells: Mask  # by [allowed option, product]
    changes: Floats  # by [change, scenario]
    is_idle: Mask | None  # by [allowed option, period, scenario], where schedules say so
    has_gaps: Mask
    option_values: Floats  # what each allowed option would earn


class SiteChooser:
    """Chooses the best design within some bounds, when each site earns on its own."""

    def __init__(self, sites: Sites, bounds: Bounds, weights: Floats) -> None:
        study, data = sites.study, sites.study.data
        self._sites, self._bounds, self._weights = sites, bounds, weights
        self._x = x = study.model.decisions
        options, self._schedules = sites.allowed(bounds), None
        if len(study.model.operation.changes):
            self._schedules = Schedules(sites, bounds, options)
            if len(stuck := self._schedules.without_a_schedule()):
                options = np.delete(options, stuck)
                self._schedules = Schedules(sites, bounds, options)
        self.options, self._late = options, np.flatnonzero(sites.size[options] < 0)
        # By [option, period, scenario]: where it cannot ship, and where it may or may not.
        self.is_shut = self.may_miss = np.zeros((len(options), 1, 1), dtype=bool)
        if self._schedules and study.is_scheduled:
            may_ship, may_idle = self._schedules.possible(len(options))
            self.is_shut, self.may_miss = ~may_ship, may_ship & may_idle
        self._is_forced = np.ones(len(study.site_names), dtype=bool)
        self._is_forced[: sites.plant_count] = np.append(bounds.lower, 0)[x.openings] > 0
        self._is_forced |= study.standing.may_open_later
        self._is_forced[sites.site[options[self._late]]] = False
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

    def worth(
        self, profit: Floats, change_profit: Floats, rates: Floats, earnings: Earnings
    ) -> Worth:
        """Return what each option earns at best. `rates` are the options' prices for capacity."""
        sites, options, count = self._sites, self.options, len(self.options)
        at = self._option, self._product
        by_product = np.column_stack([earnings.by_product, np.zeros(count)])  # and for no product
        sold, costs = by_product[at], -profit[self._column]
        is_taken = self._is_kept | (sold >= costs)
        by_product[at] = 0
        values = earnings.rest + by_product.sum(axis=1)
        values += add_up(self._option, (sold - costs) * is_taken, count)
        values += sites.up_to_size(profit[self._x.levels])[options]
        values += (rates * sites.capacity[options]).sum(axis=1) @ self._weights
        has_gaps = np.zeros(count, dtype=bool)
        if (schedules := self._schedules) is None:
            return Worth(values, is_taken, [], has_gaps)

        sales = None
        if earnings.by_slice is not None:
            # A source that may be left out bears its cost in proportion to its sales, at least.
            kept = np.ones(by_product.shape)
            kept[at] = np.where(self._is_kept, 1.0, (1 - costs * inverse(sold)).clip(0, 1))
            sales = np.einsum("op,opts->ots", kept[:, :-1], earnings.by_slice)
        weighted = change_profit * self._weights
        if len(self._x.later):
            columns, firsts = self._leaders
            weighted.reshape(-1)[firsts] += profit[columns]
        gains = schedules.gains(weighted, rates * self._weights, sales, earnings.stock)
        if (gaps := earnings.with_gaps) is None:
            gained, moves = schedules.best(gains)
        else:
            whole = schedules.best(schedules.losing(gains, -BARRED * self.may_miss))
            gained, moves = schedules.best(schedules.losing(gains, gaps.by_slice))
            gained = gained + (gaps.earnings - earnings.rest)[schedules.movers]
            own = (gained > whole.values) & self.may_miss[schedules.movers].any(axis=(1, 2))
            has_gaps[schedules.movers], gained = own, np.where(own, gained, whole.values)
            both = zip(moves, whole.moves, strict=True)
            moves = [np.where(own[:, None, None], *each) for each in both]
        values[schedules.movers] += gained
        return Worth(values, is_taken, moves, has_gaps)

    @cached_property
    def _leaders(self) -> tuple[Indices, Indices]:
        """Each branch's columns, and one place of each in a table of [change, scenario]."""
        return np.unique(self._x.in_branch.T, return_index=True)

    def choose(self, profit: Floats, worth: Worth) -> Choice:
        sites, x, options = self._sites, self._x, self.options
        values, is_taken, moves, has_gaps = worth
        table = self._table(values)
        best, size = table.max(axis=1), table.argmax(axis=1)
        is_chosen = self._best_sites(best)
        is_open = is_chosen[sites.site[options]] & (
            size[sites.site[options]] == sites.size[options]
        )
        is_open[self._late] = ~is_chosen[sites.site[options[self._late]]]
        design = np.zeros(len(profit))
        design[x.items] = (profit[x.items] >= 0).clip(*(side[x.items] for side in self._bounds))
        level_sites = sites.site[: sites.level_count]
        is_built = sites.size[: sites.level_count] <= size[level_sites]
        design[x.levels] = is_chosen[level_sites] & is_built
        design[self._column[is_taken & is_open[self._option]]] = 1
        sells = np.repeat(is_open[:, None], sites.source_at.shape[1] + 1, axis=1)
        sells[self._option, self._product] &= is_taken

        changes, is_idle = np.zeros((0, len(self._weights))), None
        if self._schedules:
            changes, is_idle = self._schedules.follow(moves, is_open)
        if len(x.later) and is_idle is not None:
            design[x.in_branch] = changes.T
            sells[is_idle.all(axis=(1, 2))] = False
            is_unused = is_idle[self._option].all(axis=(1, 2)) & is_open[self._option]
            design[self._column[is_unused & ~self._is_kept & (profit[self._column] < 0)]] = 0
        total = float(values[is_open].sum() + profit[x.items] @ design[x.items])
        if np.isinf(best[is_chosen]).any():
            total = -inf
        return Choice(total, design, is_open, sells[:, :-1], changes, is_idle, has_gaps, values)

    def _table(self, values: Floats) -> Floats:
        """Lay out what each option earns above not standing at the start."""
        sites, waiting = self._sites, np.zeros(len(self._is_forced))
        waiting[sites.site[self.options[self._late]]] = values[self._late]
        by_option = np.full(len(sites.site), -inf)
        by_option[self.options] = values
        return sites.table(by_option, -inf) - waiting[:, None]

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

"""Makes a much smaller chain with the same first stage. Its best designs are only good guesses."""

from dataclasses import replace

import numpy as np

from domain.resolving.figures import Figures, as_figures, shortened
from domain.resolving.resolved import (
    Channel,
    ClosingOption,
    ExpansionOption,
    Limit,
    Lookup,
    ResolvedChain,
)
from solver.formulation.changes import changes_of
from solver.formulation.market_clusters import outlet_clusters
from solver.formulation.scenario_sets import merged, varying, with_arrays
from solver.formulation.strategy import field, total_by
from solver.program.two_stage import Floats, Indices


def coarse_copy(data: ResolvedChain, scenarios: int, markets: int) -> ResolvedChain:
    """Return a copy with about this many scenarios, and this many markets for each product."""
    data = merged(data, _scenario_groups(data, scenarios))
    if not data.min_demand.values.any():  # averaging would hide a peak that must be met
        data = _with_fewer_periods(data)
    return _with_fewer_markets(data, markets)


def _scenario_groups(data: ResolvedChain, count: int) -> list[Indices]:
    """Group the scenarios by total demand. If some demand must be met, the hardest stays alone."""
    order = np.argsort(data.demand.values.sum(axis=(1, 2)), kind="stable")
    kept_alone = []
    if data.min_demand.values.any():
        hardest = data.min_demand.values.sum(axis=1).max(axis=1).argmax()
        order, kept_alone = order[order != hardest], [np.array([hardest])]
    return [group for group in np.array_split(order, count) if len(group)] + kept_alone


def _with_fewer_periods(data: ResolvedChain) -> ResolvedChain:
    """Merge the periods from each date of a change to the next into one, with their weight."""
    starts = np.unique([0, *changes_of(data).periods])
    lengths = np.diff([*starts, len(data.periods)])
    if len(starts) == len(data.periods):
        return data

    def mean(values: Floats) -> Floats:
        return np.add.reduceat(values, starts, axis=2, dtype=float) / lengths

    means = {name: mean(values) for name, values in varying(data).items()}
    # Allow no stock, since it would carry goods between periods of different weights.
    means["min_stock"] = np.zeros_like(means["min_stock"])
    discounts = np.add.reduceat(data.discounts, starts)

    def moved(option: ExpansionOption) -> ExpansionOption:
        """Move an option to its merged period, where its depreciation is still charged once."""
        period = int(np.searchsorted(starts, option.period))
        once = data.discounts[option.period] / discounts[period]
        return option._replace(period=period, depreciation=option.depreciation * once)

    def moved_closing(option: ClosingOption) -> ClosingOption:
        period = int(np.searchsorted(starts, option.period))
        once = data.discounts[option.period] / discounts[period]
        return option._replace(period=period, cost=option.cost * once)

    return replace(
        with_arrays(data, means, mean),
        periods=tuple(data.periods[start] for start in starts),
        period_rows=tuple(data.period_rows[start] for start in starts),
        budgets=data.budgets[starts],
        discounts=discounts,
        carrying=np.add.reduceat(data.carrying * data.discounts, starts) / discounts,
        limits=tuple(
            replace(limit, periods=np.logical_or.reduceat(limit.periods, starts))
            for limit in data.limits
        ),
        expansions=tuple(map(moved, data.expansions)),
        closings=tuple(map(moved_closing, data.closings)),
        sources=tuple(source._replace(max_stock=0.0, initial_stock=0.0) for source in data.sources),
    )


def _with_fewer_markets(data: ResolvedChain, count: int) -> ResolvedChain:
    """Merge markets. A cluster keeps the sources that reach most of its demand, at mean margins.

    Each mode stays apart. A limit for each market is left out, as it says nothing of a cluster.
    """
    margins = data.unit_profit.values - data.delivery_cost.values
    source_of, outlet_of = (field(data.channels, name, int) for name in ("source", "outlet"))
    limits = tuple(limit for limit in data.limits if not _is_for_each_market(limit))
    markets = field(data.outlets, "market", int)
    areas = (limit.destinations[markets] for limit in limits if limit.measure == "deliveries")
    alike = np.stack([outlet_clusters(data, count), *areas], axis=1)
    cluster_of = np.unique(alike, axis=0, return_inverse=True)[1].ravel()
    routes = np.stack([source_of, cluster_of[outlet_of], data.delivery_cost.modes], axis=1)
    pairs, pair_of = np.unique(routes, axis=0, return_inverse=True)
    firsts = np.unique(cluster_of, return_index=True)[1]
    demand = total_by(data.demand.values, cluster_of, len(firsts))
    reach = data.demand.values[:, outlet_of] * ~np.isnan(margins)
    reached = total_by(reach, pair_of.ravel(), len(pairs))
    most = np.zeros_like(demand)
    np.maximum.at(most.swapaxes(0, 1), pairs[:, 1], reached.swapaxes(0, 1))
    serves = (reached > 0) & (reached >= 0.5 * most[:, pairs[:, 1]])
    earned = total_by(np.nan_to_num(margins) * reach, pair_of.ravel(), len(pairs))
    margin = np.divide(earned, reached, out=np.full_like(earned, np.nan), where=serves)
    kept = serves.any(axis=(0, 2))
    lost = total_by(data.shortage_cost.values * data.demand.values, cluster_of, len(firsts))
    arrays = {
        "demand": demand,
        "min_demand": total_by(data.min_demand.values, cluster_of, len(firsts)),
        "shortage_cost": np.divide(lost, demand, out=np.zeros_like(lost), where=demand > 0),
        "unit_profit": margin[:, kept],
        "delivery_cost": 0 * margin[:, kept],
    }

    def mean(fact: Figures) -> Figures:
        totals = total_by(np.nan_to_num(fact.full) * reach, pair_of.ravel(), len(pairs))
        means = np.divide(totals, reached, out=np.zeros_like(totals), where=reached > 0)
        return as_figures(shortened(means[:, kept]), shape)

    copy, shape = with_arrays(data, arrays), arrays["delivery_cost"].shape
    known = data.delivery_cost.facts.items() if limits else ()  # only limits read them
    facts = {name: mean(each) for name, each in known if name != "mode"}
    facts["mode"] = as_figures(pairs[kept, 2], shape)
    return replace(
        copy,
        delivery_cost=Lookup(arrays["delivery_cost"], np.int32(-1), facts=facts),
        outlets=tuple(data.outlets[first] for first in firsts),
        channels=tuple(Channel(*pair) for pair in pairs[kept, :2].tolist()),
        limits=limits,
    )


def _is_for_each_market(limit: Limit) -> bool:
    return limit.measure == "deliveries" and limit.for_each in ("destination", "route")

"""A much smaller chain with the same first stage. Its best designs are good guesses, no more."""

from dataclasses import replace

import numpy as np

from domain.resolving.resolved import Channel, Floats, Outlet, ResolvedChain
from solver.formulation.scenario_sets import merged, varying, with_arrays
from solver.formulation.strategy import field, total_by
from solver.program.two_stage import Indices

_ROUNDS = 10  # of k-means


def coarse_copy(data: ResolvedChain, scenarios: int, markets: int) -> ResolvedChain:
    """With about so many scenarios, and so many markets for each product."""
    data = merged(data, _scenario_groups(data, scenarios))
    if not data.min_demand.values.any():  # a mean would hide the peak that must be met
        data = _with_fewer_periods(data)
    return _with_fewer_markets(data, markets)


def _scenario_groups(data: ResolvedChain, count: int) -> list[Indices]:
    """By total demand. Where some must be met, the hardest scenario stays as it is."""
    order = np.argsort(data.demand.values.sum(axis=(1, 2)), kind="stable")
    apart = []
    if data.min_demand.values.any():
        hardest = data.min_demand.values.sum(axis=1).max(axis=1).argmax()
        order, apart = order[order != hardest], [np.array([hardest])]
    return [group for group in np.array_split(order, count) if len(group)] + apart


def _with_fewer_periods(data: ResolvedChain) -> ResolvedChain:
    """One mean period stands for those from an expansion's date to the next, and counts as many."""
    starts = np.unique([0, *(option.period for option in data.expansions)])
    lengths = np.diff([*starts, len(data.periods)])
    if len(starts) == len(data.periods):
        return data
    means = {
        name: np.add.reduceat(v, starts, axis=2) / lengths for name, v in varying(data).items()
    }
    # Stock would carry goods from a period that counts little to one that counts much.
    means["min_stock"] = np.zeros_like(means["min_stock"])
    return replace(
        with_arrays(data, means),
        periods=tuple(data.periods[start] for start in starts),
        period_rows=tuple(data.period_rows[start] for start in starts),
        budgets=data.budgets[starts],
        discounts=np.add.reduceat(data.discounts, starts),
        expansions=tuple(
            option._replace(period=int(np.searchsorted(starts, option.period)))
            for option in data.expansions
        ),
        sources=tuple(source._replace(max_stock=0.0, initial_stock=0.0) for source in data.sources),
    )


def _with_fewer_markets(data: ResolvedChain, count: int) -> ResolvedChain:
    """A cluster is served by the sources that reach most of its demand, at their mean margin."""
    margins = data.unit_profit.values - data.delivery_cost.values
    source_of, outlet_of = (field(data.channels, name, int) for name in ("source", "outlet"))
    cluster_of = _outlet_clusters(data, margins, count)
    pairs, pair_of = np.unique(
        np.stack([source_of, cluster_of[outlet_of]], axis=1), axis=0, return_inverse=True
    )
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
    return replace(
        with_arrays(data, arrays),
        outlets=tuple(data.outlets[first] for first in firsts),
        channels=tuple(Channel(*pair) for pair in pairs[kept].tolist()),
    )


def _outlet_clusters(data: ResolvedChain, margins: Floats, count: int) -> Indices:
    """Each product's markets by what each source earns there. Single-sourced ones stay alone."""
    source_of, outlet_of = (field(data.channels, name, int) for name in ("source", "outlet"))
    item_of, market_of = (field(data.outlets, name, int) for name in Outlet._fields)
    possible = ~np.isnan(margins)
    typical = np.nansum(margins, axis=(0, 2)) / possible.sum(axis=(0, 2)).clip(1)
    sizes = data.demand.values.sum(axis=(0, 2))
    is_single = field(data.markets, "single_source", bool)[market_of]
    leader = np.arange(len(item_of))
    for item in np.unique(item_of):
        outlets = np.flatnonzero((item_of == item) & ~is_single)
        own = np.isin(outlet_of, outlets) & possible.any(axis=(0, 2))
        if len(outlets) > count and own.any():
            column = np.unique(source_of[own], return_inverse=True)[1]
            out_of_reach = typical[own].min() - np.ptp(typical[own]) - 1
            points = np.full((len(outlets), column.max() + 1), out_of_reach)
            points[np.searchsorted(outlets, outlet_of[own]), column] = typical[own]
            labels = _k_means(points, sizes[outlets], count)
            _, firsts, labels = np.unique(labels, return_index=True, return_inverse=True)
            leader[outlets] = outlets[firsts][labels]
    return np.unique(leader, return_inverse=True)[1]


def _k_means(points: Floats, weights: Floats, count: int) -> Indices:
    """From the heaviest point, and then each time the one that is served worst."""

    def distances(centre: Floats) -> Floats:
        return np.square(points - centre).sum(axis=1)

    apart = [distances(points[weights.argmax()])]
    while len(apart) < count:
        apart.append(distances(points[(np.min(apart, axis=0) * weights).argmax()]))
    for _ in range(_ROUNDS):
        labels = np.argmin(apart, axis=0)
        shares = [weights * (labels == label) for label in np.unique(labels)]
        apart = [distances(share @ points / (share.sum() or 1.0)) for share in shares]
    return np.asarray(labels)

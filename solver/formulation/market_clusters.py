"""Clusters each product's markets by the margin that each source earns there."""

import numpy as np

from domain.resolving.resolved import Floats, Outlet, ResolvedChain
from solver.formulation.builder import Labels
from solver.formulation.strategy import field, first_modes
from solver.program.two_stage import Indices, Knapsacks

_MIN_REDUCTION = 3  # there must be at least this many times fewer clusters than markets
_K_MEANS_ROUNDS = 10


def demand_knapsacks(data: ResolvedChain, labels: Labels) -> Knapsacks | None:
    """Return the demand rows as knapsacks, if clustering would leave far fewer of them."""
    count = _cluster_count(data)
    if len(data.markets) < _MIN_REDUCTION * count or len(labels.of("late_sales")):
        return None
    keys = np.stack([outlet_clusters(data, count), _source_set_numbers(data)], axis=1)
    clusters, cluster_of = np.unique(keys, axis=0, return_inverse=True)
    if _MIN_REDUCTION * len(clusters) > len(cluster_of):
        return None
    rows = labels.of("demand")
    in_period = cluster_of.ravel()[labels.things[rows]] * len(data.periods) + labels.periods[rows]
    return Knapsacks(rows, np.ones(len(rows)), in_period)


def _cluster_count(data: ResolvedChain) -> int:
    """Use about one cluster for each source, since its dual depends on the markets it serves."""
    return 1 + len(first_modes(data.channels)[0]) // max(len(data.outlets), 1)


def _source_set_numbers(data: ResolvedChain) -> Indices:
    """Number the distinct sets of sources of the outlets that must be served. Others get 0.

    A cluster of outlets with different sources would hide that one of them cannot be supplied.
    """
    is_obliged = np.asarray(data.min_demand.values.any(axis=(0, 2)))
    reach: list[list[int]] = [[] for _ in data.outlets]
    for source, outlet in data.channels:
        if is_obliged[outlet]:
            reach[outlet].append(source)
    numbers: dict[frozenset[int], int] = {frozenset(): 0}
    return np.array([numbers.setdefault(frozenset(each), len(numbers)) for each in reach], np.intp)


def outlet_clusters(data: ResolvedChain, count: int) -> Indices:
    """Return each outlet's cluster. An outlet of a single-sourced market stays alone."""
    margins = data.unit_profit.values - data.delivery_cost.values
    source_of, outlet_of = (field(data.channels, name, int) for name in ("source", "outlet"))
    item_of, market_of = (field(data.outlets, name, int) for name in Outlet._fields)
    possible = ~np.isnan(margins)
    typical = np.nansum(margins, axis=(0, 2)) / possible.sum(axis=(0, 2)).clip(1)
    sizes = data.demand.values.sum(axis=(0, 2))
    is_single = field(data.markets, "single_source", bool)[market_of]
    leader = np.arange(len(item_of))
    mergeable = np.where(is_single, -1, item_of)
    sold = np.where(possible.any(axis=(0, 2)), mergeable[outlet_of], -1)
    for item in np.flatnonzero(np.bincount(item_of[~is_single]) > count):
        outlets, own = np.flatnonzero(mergeable == item), np.flatnonzero(sold == item)
        if len(own):
            column = np.unique(source_of[own], return_inverse=True)[1]
            out_of_reach = typical[own].min() - np.ptp(typical[own]) - 1
            points = np.full((len(outlets), column.max() + 1), out_of_reach)
            places = np.searchsorted(outlets, outlet_of[own]), column
            np.maximum.at(points, places, typical[own])  # the best of the modes
            labels = _k_means(points, sizes[outlets], count)
            _, firsts, labels = np.unique(labels, return_index=True, return_inverse=True)
            leader[outlets] = outlets[firsts][labels]
    return np.unique(leader, return_inverse=True)[1]


def _k_means(points: Floats, weights: Floats, count: int) -> Indices:
    """Run weighted k-means, seeded with the heaviest point and then the farthest ones."""

    def distances(centre: Floats) -> Floats:
        return np.square(points - centre).sum(axis=1)

    to_centres = [distances(points[weights.argmax()])]
    while len(to_centres) < count:
        to_centres.append(distances(points[(np.min(to_centres, axis=0) * weights).argmax()]))
    labels = np.full(len(points), -1)
    for _ in range(_K_MEANS_ROUNDS):
        before, labels = labels, np.argmin(to_centres, axis=0)
        if (labels == before).all():
            break
        shares = [weights * (labels == label) for label in np.unique(labels)]
        to_centres = [distances(share @ points / (share.sum() or 1.0)) for share in shares]
    return np.asarray(labels)

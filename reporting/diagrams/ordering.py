"""Ordering the nodes of each tier so that few edges cross, and spacing them out."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Order = NDArray[np.intp]
Links = Mapping[tuple[Hashable, Hashable], float]  # between neighbouring tiers, with a weight
_EFFORT = 1500  # a limit on the number of nodes times the number of restarts


def weight_matrices(tiers: Sequence[Sequence[Hashable]], links: Links) -> list[Floats]:
    """For each tier but the last, the weights of its links to the next."""
    where = {key: (t, index) for t, tier in enumerate(tiers) for index, key in enumerate(tier)}
    matrices = [np.zeros((len(tiers[t]), len(tiers[t + 1]))) for t in range(len(tiers) - 1)]
    for (start, end), weight in links.items():
        matrices[where[start][0]][where[start][1], where[end][1]] += weight
    return matrices


def crossings(weights: Floats) -> float:
    """Count crossings. Two links that cross count as the product of their weights."""
    above = np.cumsum(weights, axis=0) - weights
    above_and_right = np.cumsum(above[:, ::-1], axis=1)[:, ::-1] - above
    return float((weights * above_and_right).sum())


def minimise_crossings(
    tiers: Sequence[Sequence[Hashable]], links: Links, groups: Mapping[Hashable, Hashable]
) -> list[list[Hashable]]:
    """Order each tier by the best of several barycentre sweeps. Nodes of a group stay together."""
    weights = weight_matrices(tiers, links)
    members = [_numbered([groups.get(key, key) for key in tier]) for tier in tiers]
    random = np.random.default_rng(0)
    best, fewest = [np.argsort(each, kind="stable") for each in members], float("inf")
    orders = list(best)
    for _ in range(max(1, min(16, _EFFORT // max(1, sum(map(len, tiers)))))):
        for sweep in range(6):
            downstream = sweep % 2 == 0
            for t in range(len(tiers))[:: 1 if downstream else -1]:
                sides = [weights[t - 1].T[:, orders[t - 1]]] if t else []
                sides += [weights[t][:, orders[t + 1]]] if t < len(weights) else []
                if sweep < 4 and t != (0 if downstream else len(weights)):
                    orders[t] = _by_barycentre(
                        orders[t], sides[0 if downstream else -1], members[t]
                    )
                if sides and sweep >= 2:
                    orders[t] = _swapped(orders[t], sides, members[t])
            count = sum(crossings(w[orders[t]][:, orders[t + 1]]) for t, w in enumerate(weights))
            if count < fewest - 1e-9:
                best, fewest = list(orders), count
        if not fewest:
            break
        orders = [np.argsort(random.permutation(len(m))[m], kind="stable") for m in members]
    return [[tier[index] for index in order] for tier, order in zip(tiers, best, strict=True)]


def _numbered(keys: Sequence[Hashable]) -> Order:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.intp)


def _by_barycentre(order: Order, side: Floats, group: Order) -> Order:
    now = np.argsort(order) * side.shape[1] / len(order)
    mass = side.sum(axis=1) + 1e-6  # a node with no links keeps its place
    moment = side @ np.arange(side.shape[1]) + 1e-6 * now
    of_group = np.bincount(group, moment) / np.bincount(group, mass)
    return np.lexsort(((moment / mass).round(4), group, of_group[group]))


def _swapped(order: Order, sides: Sequence[Floats], group: Order) -> Order:
    """Swap neighbouring groups, then neighbours within each group, while that helps."""
    # cost[u, v] is the crossings between the links of u and v while u lies above v.
    cost = np.sum([side @ (np.cumsum(side, axis=1) - side).T for side in sides], axis=0)
    belongs = np.eye(group.max() + 1)[group]
    inside: dict[int, list[int]] = {}
    for node in order.tolist():
        inside.setdefault(int(group[node]), []).append(node)
    groups = _swap_neighbours(list(inside), belongs.T @ cost @ belongs)
    return np.array([node for each in groups for node in _swap_neighbours(inside[each], cost)])


def _swap_neighbours(order: list[int], cost: Floats) -> list[int]:
    for start in range(1, len(order)):
        for index in range(start, 0, -1):
            upper, lower = order[index - 1], order[index]
            if cost[lower, upper] >= cost[upper, lower] - 1e-9:
                break
            order[index - 1], order[index] = lower, upper
    return order


def space_out(weights: Sequence[Floats], rooms: Sequence[Floats], height: float) -> list[Floats]:
    """The centre of each node, as near to its linked nodes as the heights in `rooms` allow."""
    packed = [np.cumsum(room) - room / 2 for room in rooms]
    slack = [height - room.sum() for room in rooms]
    centres = [tight + spare / 2 for tight, spare in zip(packed, slack, strict=True)]
    for _ in range(8):
        for t in range(len(rooms)):
            sides = [(weights[t - 1].T, centres[t - 1])] if t else []
            sides += [(weights[t], centres[t + 1])] if t < len(weights) else []
            mass = np.full(len(rooms[t]), 1e-3) + sum(side.sum(axis=1) for side, _ in sides)
            wanted = (1e-3 * centres[t] + sum(side @ other for side, other in sides)) / mass
            shift = isotonic_regression(wanted - packed[t], mass)
            centres[t] = packed[t] + shift.clip(0, max(slack[t], 0))
    return centres


def isotonic_regression(values: Floats, weights: Floats) -> Floats:
    """The nearest non-decreasing sequence by least squares (pool adjacent violators)."""
    pools: list[tuple[float, float, int]] = []  # mean, weight, length
    for mean, weight in zip(values.tolist(), weights.tolist(), strict=True):
        length = 1
        while pools and pools[-1][0] > mean:
            earlier, its_weight, its_length = pools.pop()
            mean = (mean * weight + earlier * its_weight) / (weight + its_weight)
            weight, length = weight + its_weight, length + its_length
        pools.append((mean, weight, length))
    return np.repeat([pool[0] for pool in pools], [pool[2] for pool in pools])

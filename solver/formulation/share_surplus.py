"""How far fixed shares can lift volumes above the need. maxima.py allows for it."""

import numpy as np

from domain.data.kinds import LANE
from domain.resolving.pairs import columns
from domain.resolving.resolved import Floats, ResolvedChain, Shares
from solver.formulation.strategy import field

_MOST = 1e4  # times the need; a larger big-M would cost the engine its precision


def _lane_shares(data: ResolvedChain) -> Shares | None:
    return next((each for each in data.shares if each.activity == LANE.activity), None)


def _through_smallest_shares(shares: Shares) -> float:
    """The most that arrives for one unit that goes through the smallest share at every site."""
    smallest = np.ones(shares.needs.max(initial=-1) + 1)
    np.minimum.at(smallest, shares.needs, shares.shares)
    return float(1 / max(smallest.prod(), 1 / _MOST))


def surplus_factor(data: ResolvedChain) -> float:
    """A surplus unit that is shipped to a site brings the other origins' shares with it."""
    shares = _lane_shares(data)
    return _through_smallest_shares(shares) if shares else 1.0


def passes(data: ResolvedChain) -> Floats:
    """By [1, source, 1]: how often a unit may pass there, where depots supply each other."""
    found = np.ones(len(data.sources))
    if (shares := _lane_shares(data)) is None:
        return found[None, :, None]
    items, plants = (field(data.sources, name, int) for name in ("item", "plant"))
    is_depot, size = field(data.sources, "is_depot", bool), len(data.plants)
    origins, ends = columns(data.lanes)
    entries, needs = shares.of_routes(data)
    taken = np.where(needs < 0, np.inf, np.append(shares.shares, 0.0)[entries])
    is_between = is_depot[origins] & field(data.plants, "is_depot", bool)[ends] & (taken > 0)
    for item in np.unique(items[origins[is_between]]):
        own = is_between & (items[origins] == item)
        takes = np.zeros((size, size))  # a depot's share from another; infinity where it is free
        takes[ends[own], plants[origins[own]]] = taken[own]
        on_a_cycle = _on_cycles(takes > 0)
        takes = takes[np.ix_(on_a_cycle, on_a_cycle)]
        if np.isinf(takes).any():
            most = _through_smallest_shares(shares.take(items[shares.sources] == item))
        else:
            rounds = np.linalg.inv(np.eye(len(takes)) - takes * (1 - 1e-9))
            most = min(1.001 * rounds.max(initial=0.0), _MOST)
        found[is_depot & (items == item) & on_a_cycle[plants]] = most
    return found[None, :, None]


def _on_cycles(links: np.ndarray) -> np.ndarray:
    reach = links.astype(np.float32)
    for _ in range(len(links).bit_length()):
        reach = np.minimum(reach + reach @ reach, 1)
    return reach.diagonal() > 0

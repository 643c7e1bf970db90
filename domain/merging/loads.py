"""The typical load of a merged market: the one at which its freight stays most nearly the same."""

from collections.abc import Iterable

import numpy as np

from domain.merging.figures import means
from domain.resolving.modes import Modes
from domain.resolving.pairs import Indices
from domain.resolving.resolved import Floats

_TRIED = 200


def typical_loads(
    loads: Floats, shares: Floats, starts: Indices, modes: Modes, mode_of: Indices
) -> Floats:
    """By [scenario, run, period]. A run's mode may be one that stands for all.

    With no rate card it is the load that keeps the number of trips. A card's price falls in steps,
    so there it is the load whose price is nearest to the members' mean price.
    """
    loads = np.where(loads > 0, loads, np.nan)
    found = 1 / means(1 / loads, shares, starts)
    ends = np.append(starts[1:], len(shares))
    for scenario, run, period in np.argwhere(~np.isnan(found)) if modes.cards else ():
        own = np.arange(starts[run], ends[run])
        own = own[~np.isnan(loads[scenario, own, period])]
        sizes, usual = loads[scenario, own, period], found[scenario, run, period]
        cards = modes.cards.keys() & (
            {mode_of[run]} if mode_of[run] < len(modes.names) else modes.cards
        )
        if cards and np.ptp(sizes):
            tried = np.r_[usual, sizes, np.geomspace(sizes.min(), sizes.max(), _TRIED)]
            prices = _prices(modes, cards, tried)
            misses = np.abs(prices - np.average(prices[1 : len(own) + 1], weights=shares[own]))
            if not np.isnan(misses).any():
                nearest = tried[misses <= misses.min() + 1e-9 * prices.max()]
                found[scenario, run, period] = nearest[np.abs(np.log(nearest / usual)).argmin()]
    return found


def _prices(modes: Modes, cards: Iterable[int], loads: Floats) -> Floats:
    """For a unit of weight: the mean over the zones of the cards. NaN beyond all of them."""
    by_zone = []
    for mode in sorted(cards):
        zones = np.unique([row.up_to_distance for row in modes.cards[mode]])[:, None]
        rows = modes.card_rows(np.array(mode), zones, loads)
        by_weight, least = (modes.card_prices(each)[rows] for each in ("weight_cost", "min_charge"))
        by_zone.append(np.where(rows >= 0, np.maximum(by_weight, least / loads), np.nan))
    table = np.vstack(by_zone)
    priced = (~np.isnan(table)).sum(axis=0)
    return np.nansum(table, axis=0) / np.where(priced > 0, priced, np.nan)

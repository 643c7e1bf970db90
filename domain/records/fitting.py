"""Fits freight rates to what was paid, by least squares with no negative rate."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from domain.records.contents import Array
from domain.records.totals import tidy

_FLOWS_FOR_A_RATE = 4
_WORTH_A_RATE = 0.98  # one more rate must bring the squared error under this share


class Rates(NamedTuple):
    distance_cost: float = 0.0
    weight_cost: float = 0.0
    trip_cost: float = 0.0
    trip_distance_cost: float = 0.0

    def cost(self, weight: Array, distance: Array, trips: Array | None = None) -> float:
        sums = _terms(weight, distance, trips).sum(axis=0)
        return float(sums @ self[: len(sums)])

    def times(self, factor: float) -> "Rates":
        return Rates(*(tidy(rate * factor, 5) for rate in self))


def _terms(weight: Array, distance: Array, trips: Array | None) -> Array:
    by_trip = [] if trips is None else [trips, trips * distance]
    return np.column_stack([weight * distance, weight, *by_trip])


def fit_rates(paid: Array, weight: Array, distance: Array, trips: Array | None = None) -> Rates:
    """The rates add up to just what was paid. Some of the cost always grows with the distance, or
    a design would gain nothing by being near."""
    terms = _terms(weight, distance, trips)
    sizes = terms.sum(axis=0)
    usable, scale = np.flatnonzero(sizes > 0).tolist(), 1 / np.sqrt(weight)
    best, least = np.zeros(len(sizes)), np.inf
    for size in range(1, max(1, len(paid) // _FLOWS_FOR_A_RATE) + 1)[: len(usable)]:
        bar = least * _WORTH_A_RATE - 1e-12 * float(((paid * scale) ** 2).sum())
        for chosen in map(list, combinations(usable, size)):
            own = terms[:, chosen] / sizes[chosen]
            shares = np.linalg.lstsq(own * scale[:, None], paid * scale)[0]
            if shares.min() <= 0 or (distance.any() and not {0, 3} & set(chosen)):
                continue
            shares *= paid.sum() / shares.sum()
            if (error := float((((own @ shares - paid) * scale) ** 2).sum())) < bar:
                best, least, bar = np.zeros(len(sizes)), error, error
                best[chosen] = shares / sizes[chosen]
    return Rates(*best.tolist())

"""The typical weight of a shipment to each customer, and between sites."""

from math import inf

import numpy as np

from domain.records.contents import Array, RateCard
from domain.records.totals import ratio, sum_by


class Loads:
    """It is the mean weight. A card has steps, though, and most weight moves in the large
    shipments. So with a card, the mean is moved to the step that costs what the shipments did."""

    def __init__(self, receivers: int, card: RateCard | None) -> None:
        self._sums = np.zeros((3, receivers))  # shipments, their weight, and their price
        self._steps = _middle_zone(card) if card else np.array([[inf], [0.0], [0.0]])

    def add(self, receivers: Array, weights: Array) -> None:
        """For each shipment."""
        figures = (weights > 0, weights, self._price(weights) * (weights > 0))
        for sums, values in zip(self._sums, figures, strict=True):
            sums += sum_by(receivers, values, len(sums))

    def typical(self) -> Array:
        """NaN where nothing was shipped."""
        return self._typical(self._sums)

    def typical_of_first(self, receivers: int) -> float:
        return float(self._typical(self._sums[:, :receivers].sum(axis=1, keepdims=True))[0])

    def _typical(self, sums: Array) -> Array:
        shipments, weight, price = sums
        mean, upper = ratio(weight, shipments), self._steps[0]
        lower = np.concatenate([[0], upper[:-1] * 1.01])
        options = np.column_stack([mean, mean[:, None].clip(lower, upper)])
        misses = np.abs(self._price(options) / options - ratio(price, weight)[:, None])
        best = np.nan_to_num(misses).round(12).argmin(axis=1)
        return options[np.arange(len(mean)), best]

    def _price(self, weights: Array) -> Array:
        upper, weight_cost, min_charge = self._steps
        step = np.searchsorted(upper, weights).clip(max=len(upper) - 1)
        return np.maximum(weight_cost[step] * weights, min_charge[step])


def _middle_zone(card: RateCard) -> Array:
    """Its limits of weight, its costs by weight, and its minimum charges."""
    zones = sorted({rate.up_to_distance or inf for rate in card.rates})
    own = (rate for rate in card.rates if (rate.up_to_distance or inf) == zones[len(zones) // 2])
    return np.array(sorted((rate.up_to_weight or inf, *rate[2:]) for rate in own)).T

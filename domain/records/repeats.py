"""Figures that an export repeats on many lines, and that must not be added up line by line."""

from collections import Counter

import numpy as np

from domain.records.contents import Array, Lines
from domain.records.remarks import Remarks
from domain.records.totals import ratio, sum_by

_FEWEST, _NEARLY_ALL = 5, 0.95


class Repeats:
    """A whole shipment's freight or weight may stand on each line, and so may one unit's weight."""

    def __init__(self, lines: Lines) -> None:
        self._lines = lines
        self._seen: Counter[str] = Counter()
        self._uses = np.zeros(len(lines.products))
        self._least = np.full((2, len(lines.products)), np.inf)  # quantity and weight
        self._most = np.zeros((2, len(lines.products)))
        self.has_shipments_freight = self._has_shipments_weight = self._has_unit_weight = False

    def learn(self, batch: Array) -> None:
        """Call this for all the lines that are used, and then `settle`."""
        self._count(batch, "freight", ("quantity", "weight", "pallets"))
        self._count(batch, "weight", ("quantity",))
        figures = np.abs([batch["quantity"], batch["weight"]])
        has_both = (figures > 0).all(axis=0)
        product = batch["product"][has_both]
        self._uses += np.bincount(product, minlength=len(self._uses))
        for least, most, values in zip(self._least, self._most, figures[:, has_both], strict=True):
            np.minimum.at(least, product, values)
            np.maximum.at(most, product, values)

    def _count(self, batch: Array, figure: str, sizes: tuple[str, ...]) -> None:
        """Counts the shipments with lines of different sizes, and those with only one figure."""
        own = batch[np.nan_to_num(batch[figure]) != 0]
        _, first, shipment = np.unique(own["shipment"], return_index=True, return_inverse=True)

        def varies(name: str) -> Array:
            values = np.nan_to_num(own[name])
            return sum_by(shipment, values != values[first][shipment], len(first)) > 0

        several = np.any([varies(name) for name in sizes], axis=0)
        self._seen[f"several {figure}"] += int(several.sum())
        self._seen[figure] += int((several & ~varies(figure)).sum())

    def settle(self, freight_per: str, remarks: Remarks) -> None:
        def is_repeated(figure: str) -> bool:
            return self._seen[figure] >= max(_FEWEST, _NEARLY_ALL * self._seen[f"several {figure}"])

        self.has_shipments_freight = freight_per == "shipment"
        if is_repeated("freight") and not freight_per:
            self.has_shipments_freight = True
            remarks.warn(
                "All lines of a shipment show the same freight, so it is counted once for the "
                "whole shipment.",
                'If that freight was really paid for each line, say so (`freight_per="line"`).',
            )
        other_quantity, other_weight = self._most > self._least
        steady = other_quantity & ~other_weight
        # One weight for all products is more likely that of a full truck.
        self._has_unit_weight = len({*self._most[1][steady].tolist()}) > 1 and bool(
            self._uses[steady].sum() >= max(_FEWEST, _NEARLY_ALL * self._uses[other_quantity].sum())
        )
        self._has_shipments_weight = is_repeated("weight") and not self._has_unit_weight
        remedy = 'If that is wrong, leave the column out (`column={"weight": ""}`).'
        if self._has_unit_weight:
            remarks.warn(
                f"In {self._lines.name}, each product has the same weight whatever the quantity "
                "is. So it counts as the weight of one unit, and is multiplied by the quantity.",
                remedy,
            )
        elif self._has_shipments_weight:
            remarks.warn(
                "All lines of a shipment show the same weight, so it is counted once for the whole "
                "shipment. The lines share it by their quantities.",
                remedy,
            )

    @property
    def changes_weights(self) -> bool:
        return self._has_unit_weight or self._has_shipments_weight

    def mend(self, batch: Array) -> None:
        """Gives each line its own weight."""
        if not self.changes_weights:
            return
        quantity = np.nan_to_num(np.abs(batch["quantity"]))
        if self._has_unit_weight:
            batch["weight"] *= quantity
        else:
            _, shipment = np.unique(batch["shipment"], return_inverse=True)
            whole = sum_by(shipment, quantity * (np.nan_to_num(batch["weight"]) != 0), len(batch))
            batch["weight"] *= ratio(quantity, whole[shipment], 1.0)

"""The duty on one unit along each route: rate · value + unit_cost."""

from collections.abc import Iterator, Sequence

import numpy as np

from domain.data.problems import Place, Problem
from domain.resolving.figures import Figures, derive
from domain.resolving.freight import by_route, rows_where
from domain.resolving.pairs import Indices
from domain.resolving.resolved import Item
from domain.resolving.wildcard_table import WildcardTable


class Duties:
    """For the routes that `table` is matched to. `carried` is the item of each."""

    def __init__(
        self, table: WildcardTable, items: Sequence[Item], carried: Indices, exists: Figures
    ) -> None:
        self._table, self._items, self._carried, self._exists = table, items, carried, exists
        self._rate = table.lookup("rate", 0.0, exists)
        own_values = by_route(np.array([item.value for item in items]), carried)
        self._value = table.lookup("value", own_values, exists).figures

    def per_unit(self) -> Figures:
        by_value = derive(np.multiply, self._rate.figures, derive(np.nan_to_num, self._value))
        if not self._table.has_values("unit_cost"):
            return by_value
        return derive(np.add, by_value, self._table.lookup("unit_cost", 0.0, self._exists).figures)

    def missing_values(self) -> Iterator[Problem]:
        if not (lacking := derive(np.isnan, self._value)).any():
            return
        is_due = derive(np.logical_and, self._exists, self._rate.figures)
        lacking = derive(np.logical_and, lacking, is_due)
        for item in np.unique(self._carried[lacking.ever()]).tolist():
            own = np.flatnonzero(self._carried == item)
            rows = rows_where(lacking.take(own), self._rate.origins.take(own))
            yield Problem(
                Place("duties", rows[0], "rate"),
                f"This rate is a share of the value of {self._items[item].name}, which has none.",
                "Type its value in items, or in this row.",
                related=(Place("items", self._items[item].row, "value"),),
            )

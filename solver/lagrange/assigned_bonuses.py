"""The bonuses that each site would earn from each single-sourced market, over all its demand."""

import numpy as np

from solver.lagrange.bonuses import Classes
from solver.lagrange.study import Study, add_lines
from solver.program.two_stage import Floats, Indices, Mask, add_up

_FEW_CLASSES = 24  # with no more, pairing every demand with every class is quicker


class AssignedBonuses:
    """An *entry* is a market's demand for a product, in one class."""

    def __init__(
        self,
        study: Study,
        demand: Floats,
        markets: Indices,
        routes: Indices,
        classes: Classes,
        class_of: Indices,
    ) -> None:
        """`demand` is by [market, product, period, scenario]. `markets` has that of each route."""
        used, own = np.unique(class_of[routes], return_inverse=True)
        self._classes, self._slices = classes.take(used), study.slices
        self._shape = len(study.site_names), len(demand)
        self._pair = study.site_of[study.source_of[routes]] * len(demand) + markets
        self._demand = demand.reshape(-1, study.slices[0] * study.slices[1])
        demands = markets * demand.shape[1] + study.product_of[study.outlet_of[routes]]
        self._entry, self._count = demands * len(used) + own, len(used)
        self._is_dense = len(used) <= _FEW_CLASSES
        if not self._is_dense:
            entries, self._entry = np.unique(self._entry, return_inverse=True)
            demands, self._class = np.divmod(entries, len(used))
            self._demand = self._demand[demands]
        self.size = len(routes) + (0 if self._is_dense else 4 * self._demand.size)

    def earnings(self, rates: Floats) -> Floats:
        """Return them by [site, market], given what a unit costs in each total."""
        self._offer = self._classes.offer(rates)
        bonuses = self._offer.bonuses.reshape(self._count, -1)
        if self._is_dense:
            by_entry = (self._demand @ bonuses.T).ravel()
        else:
            by_entry = np.einsum("ec,ec->e", self._demand, bonuses.take(self._class, axis=0))
        size = self._shape[0] * self._shape[1]
        return add_up(self._pair, by_entry.take(self._entry), size).reshape(self._shape)

    def counted(self, serves: Mask, count: int) -> Floats:
        """Return what the totals come to at the last rates, if these sites serve these markets."""
        entries = self._entry[serves.take(self._pair)]
        if self._is_dense:
            times = np.bincount(entries, minlength=len(self._demand) * self._count)
            sold = times.reshape(-1, self._count).T.astype(self._demand.dtype) @ self._demand
        else:
            sold = add_lines(self._class[entries], self._demand[entries], self._count)
        return self._classes.counted(self._offer, sold.reshape(-1, *self._slices), count)

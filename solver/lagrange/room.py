"""Whether the sites that a family lets stand could deliver all that must be delivered.

Prices would find a small shortage in a rare scenario only after very many steps.
"""

from math import inf

import numpy as np

from solver.formulation.model import Model
from solver.formulation.strategy import field, total_by
from solver.program.two_stage import Floats, Indices, Mask

_ROUNDING = 1e-6


class Room:
    """Arrays are indexed [scenario, thing, period], and count units."""

    def __init__(self, model: Model, sellers: Indices, required: Floats, columns: Indices) -> None:
        """`columns` has the first-stage column of each level, by [level, period, scenario]."""
        data, maxima = model.data, model.operation.maxima
        count, self._plants = len(data.plants), field(data.levels, "plant", int)
        self._required, self._columns = required, columns.transpose(2, 0, 1)
        plants = field(data.sources, "plant", int)[sellers]
        keeps = maxima.stock[:, sellers, :-1].any(axis=(0, 2))
        keeps |= field(data.sources, "initial_stock")[sellers] > 0
        usage = np.full(count + 1, inf)  # vendors come last
        np.minimum.at(usage, plants, field(data.sources, "capacity_usage")[sellers] * ~keeps)
        self._usage = usage[:-1, None]
        volumes = np.where(keeps[:, None], inf, maxima.volume[:, sellers])
        self._most = total_by(volumes, plants, count)
        self._bought = volumes[:, plants < 0].sum(axis=1)
        self._capacity = maxima.capacity_in_time

    def short(self, upper: Floats) -> Mask:
        """Mark where even the largest design has too little room, by [scenario, period]."""
        capacity = total_by(self._capacity * upper[self._columns], self._plants, len(self._usage))
        room = np.divide(
            capacity, self._usage, out=np.full(capacity.shape, inf), where=self._usage > 0
        )
        total = np.minimum(room, self._most).sum(axis=1) + self._bought
        return np.asarray(total < self._required * (1 - _ROUNDING))

    def remedies(self, upper: Floats) -> Indices:
        """Return the columns that would add room where it is short."""
        helps = self.short(upper)[:, None] & (self._most[:, self._plants] > 0)
        return np.unique(self._columns[helps & (upper[self._columns] == 0)])

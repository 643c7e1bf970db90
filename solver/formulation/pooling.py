"""The tangents by which the model follows each site's curve of pooled stock."""

from typing import NamedTuple

import numpy as np

from domain.resolving.resolved import ResolvedChain
from domain.resolving.site_figures import capacities
from solver.program.two_stage import Floats, Indices

_POINTS = 2.0 ** np.arange(-6, 7)  # where the tangents touch, in units of stock_volume


class Tangents(NamedTuple):
    """On tangent k, a plant's stock is worth constants[plant, k] + slopes[plant, k] · its usage.

    Tangent 0 is the steepest. A plant with fewer than the most repeats its last, and one whose
    stock costs nothing has zeros. Each later tangent has a 0-1 column, which says that the plant
    is on that one or a flatter one. So k is the sum of the plant's columns.
    """

    constants: Floats
    slopes: Floats
    plants: Indices  # of each column; they are in the order of plant, then tangent
    numbers: Indices  # the k of each column, from 1

    @property
    def rises(self) -> Floats:
        """What each column adds to the constant."""
        return np.diff(self.constants)[self.plants, self.numbers - 1]

    @property
    def steps(self) -> Floats:
        """What each column takes off the slope."""
        return -np.diff(self.slopes)[self.plants, self.numbers - 1]

    def in_force(self, values: Floats) -> Indices:
        """Each plant's k, given the values of the columns."""
        return np.bincount(self.plants[values > 0.5], minlength=len(self.slopes))


def tangents_of(data: ResolvedChain) -> Tangents:
    """Leave out those that only a usage beyond the site's capacity could make the cheapest."""
    values, volumes = _stock(data)
    heights = (values * data.carrying.any())[:, None] * _POINTS**data.pooling
    constants = (1 - data.pooling) * heights
    slopes = data.pooling * heights / (volumes[:, None] * _POINTS)
    counts = np.zeros(len(values), dtype=np.intp)
    if heights.any() and 0 < data.pooling < 1:
        most = np.zeros(len(values))
        np.add.at(most, [level.plant for level in data.levels], capacities(data).max(axis=(0, 2)))
        pooled = np.flatnonzero(values)
        crossings = np.diff(constants[pooled]) / -np.diff(slopes[pooled])
        counts[pooled] = (crossings < most[pooled, None]).sum(axis=1)
    each = np.arange(len(_POINTS))
    kept = np.arange(len(values))[:, None], np.minimum(each, counts[:, None])
    plants, before = np.nonzero(each < counts[:, None])
    return Tangents(constants[kept], slopes[kept], plants, before + 1)


def stock_values(data: ResolvedChain, values: Floats, usage: Floats) -> Floats:
    """What an open site's stock is worth at a usage, by [scenario, plant, period].

    `values` are those of the tangents' columns. Stock that costs nothing is on the curve itself.
    """
    if not data.carrying.any():
        worth, volumes = _stock(data)
        return worth[:, None] * (usage / volumes[:, None]) ** data.pooling
    tangents = tangents_of(data)
    own = np.arange(len(data.plants)), tangents.in_force(values)
    return tangents.constants[own][:, None] + tangents.slopes[own][:, None] * usage


def _stock(data: ResolvedChain) -> tuple[Floats, Floats]:
    values = np.array([each.stock_value * (each.stock_volume > 0) for each in data.plants], float)
    return values, np.array([each.stock_volume or 1.0 for each in data.plants], float)

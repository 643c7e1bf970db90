"""Chooses the tangent on which each option's pooled stock is priced.

A site that only sells adds up its sales anew for each tangent, as if each were a site of its own.
For any other site, the prices of the surcharges' rows decide.
"""

from collections.abc import Callable
from math import inf

import numpy as np

from solver.formulation.changes import timed_sites
from solver.formulation.pooling import tangents_of
from solver.lagrange.sites import Sites
from solver.program.presolve import Bounds
from solver.program.two_stage import Floats, Indices, Mask


class TangentChooser:
    def __init__(self, sites: Sites, bounds: Bounds, options: Indices) -> None:
        data, self._columns = sites.study.data, sites.study.model.decisions.tangents
        self._tangents = tangents = tangents_of(data)
        self._plants = np.minimum(sites.site[options], sites.plant_count)  # vendors come last
        self._steepest, self._flattest = (
            np.append(tangents.in_force(side[self._columns]), 0)[self._plants] for side in bounds
        )
        slopes = (tangents.slopes - tangents.slopes[:, -1:]) * sites.only_sells[:, None]
        self._slopes = np.vstack([slopes, 0 * slopes[:1]])
        constants = (tangents.constants - tangents.constants[:, :1]) * timed_sites(data)[:-1, None]
        self._constants = np.vstack([constants, 0 * constants[:1]]) if constants.any() else None
        self._rates = (data.carrying * data.discounts)[:, None]
        self.least_surcharges = self._surcharges(self._flattest)

    def _surcharges(self, numbers: Indices) -> Floats:
        """Return what a unit of capacity costs on these tangents, by [option, period, 1]."""
        return self._slopes[self._plants, numbers, None, None] * self._rates

    def _stock_costs(self, numbers: Indices) -> Floats | None:
        """Return what these tangents cost while it stands, at a site that may open or close."""
        if self._constants is None:
            return None
        return self._constants[self._plants, numbers, None, None] * self._rates

    def choose(
        self, profit: Floats, worth: Callable[[Floats, Floats | None], Floats]
    ) -> tuple[Floats, Floats | None, Floats]:
        """Return each option's best surcharge above its least, its stock's cost, and other profit.

        `worth` says what each option earns under such surcharges and costs. They only rise.
        """
        tangents, by_tangent = self._tangents, np.zeros(self._slopes.shape)
        by_tangent[tangents.plants, tangents.numbers] = profit[self._columns]
        by_tangent = by_tangent.cumsum(axis=1)
        best, self._numbers = np.full(len(self._plants), -inf), self._flattest.copy()
        for steps in range((self._flattest - self._steepest).max(initial=0) + 1):
            numbers = np.maximum(self._flattest - steps, self._steepest)
            more = self._surcharges(numbers) - self.least_surcharges
            values = worth(more, self._stock_costs(numbers)) + by_tangent[self._plants, numbers]
            self._numbers[values > best] = numbers[values > best]
            best = np.maximum(best, values)
        more = self._surcharges(self._numbers) - self.least_surcharges
        return more, self._stock_costs(self._numbers), by_tangent[self._plants, self._numbers]

    def write(self, design: Floats, is_open: Mask) -> None:
        """Put the last choice of the open options into a design."""
        numbers = np.zeros(len(self._slopes), dtype=np.intp)
        numbers[self._plants[is_open]] = self._numbers[is_open]
        design[self._columns] = self._tangents.numbers <= numbers[self._tangents.plants]

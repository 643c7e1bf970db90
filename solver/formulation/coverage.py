"""Which sites must open, judged by reach alone: a small relaxation for a chain of any size.

A market that must be served needs an open site that reaches it. A minimum on deliveries needs
open sites whose routes can count enough demand.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from domain.resolving.limit_terms import counted, demand_wholes, sides
from domain.resolving.pairs import columns
from domain.resolving.resolved import Limit, ResolvedChain
from solver.formulation.changes import late_sites
from solver.formulation.strategy import field
from solver.lp.engines import solve_mip
from solver.lp.interface import MipRequest
from solver.program.two_stage import Check, Floats, Indices, LinearProgram, Mask, Matrix, add_up

_MOST_CASES = 6  # of period and scenario, for each limit; leaving some out only relaxes it
_MOST_SETS = 64  # of columns, where sites open and close later
_MOST_NODES = 200
_ROUNDING = 1e-6


class Need(NamedTuple):
    """A hard minimum on deliveries. A *zone* is the demand that the same sites can count for it."""

    limit: Limit
    zones: Mask  # by [zone, site]
    shares: Matrix  # by [total in a case, zone]: the share of the minimum that the zone can give
    openings: Indices  # the column of each site but the last, or -1


class Coverage:
    def __init__(
        self, data: ResolvedChain, openings: Indices, in_time: Indices | None = None
    ) -> None:
        """`openings` has each plant's first-stage column, or -1.

        All vendors count as one site that is always open. So do sites that may open later, unless
        `in_time` has each plant's column by [plant, period, scenario].
        """
        self._openings, self._in_time = openings, in_time
        sources, outlets = columns(data.channels)
        plants, count = field(data.sources, "plant", int), len(openings) + 1
        self._at_start = np.where(late_sites(data)[plants], -1, plants)[sources] % count
        self._site_of = self._at_start if in_time is None else plants[sources] % count
        self._outlet_of, self._data = outlets, data
        hard = [
            each for each in data.limits if each.measure == "deliveries" and each.penalty == inf
        ]
        needs = (n for each in hard if each.least or each.min_share for n in self._needs(each))
        self.needs = [need for need in needs if need.shares.shape[0]]

    def _zones(self, groups: Indices, sites: Indices, count: int) -> tuple[Mask, Indices]:
        """Return the distinct sets of sites that reach `count` groups, and each group's set."""
        reach = np.zeros((count, len(self._openings) + 1), dtype=bool)
        reach[groups, sites] = True
        packed = np.packbits(reach, axis=1)
        rows = packed.view(f"V{packed.shape[1]}").ravel()
        _, firsts, numbers = np.unique(rows, return_index=True, return_inverse=True)
        return reach[firsts], numbers

    def _needs(self, limit: Limit) -> Iterator[Need]:
        """Yield a need for each set of columns that says which sites stand."""
        data, (totals, channels, amounts) = self._data, counted(self._data, limit, "sales")
        keys, group_of = np.unique(
            totals * len(data.outlets) + self._outlet_of[channels], return_inverse=True
        )
        totals, outlets = np.divmod(keys, len(data.outlets))
        zones, zone_of = self._zones(group_of, self._site_of[channels], len(keys))
        most = np.zeros(len(keys))
        np.maximum.at(most, group_of, amounts.max(axis=(0, 2), initial=0.0))
        wholes = demand_wholes(data, limit)
        least = np.max([s.amount + s.share * wholes for s in sides(limit) if s.sign < 0], axis=0)
        scenarios, periods = np.nonzero(least.any(axis=1) & limit.periods)
        for openings, cases in self._cases(scenarios, periods):
            own = least[scenarios[cases], :, periods[cases]]
            demand = data.demand.values[scenarios[cases], :, periods[cases]][:, outlets] * most
            rows = np.where(own > 0, np.cumsum(own > 0).reshape(own.shape) - 1, -1)[:, totals]
            case, group = np.nonzero(rows >= 0)
            keys = rows[case, group] * len(zones) + zone_of[group]
            places, of = np.unique(keys, return_inverse=True)
            shares = add_up(of, demand[case, group] / own[case, totals[group]], len(places))
            shape, cells = (int((own > 0).sum()), len(zones)), np.divmod(places, max(len(zones), 1))
            yield Need(limit, zones, Matrix(shape, *cells, shares), openings)

    def _cases(self, scenarios: Indices, periods: Indices) -> Iterator[tuple[Indices, Indices]]:
        """Yield the sites' columns, and the positions of some of the cases that have them."""
        if self._in_time is None:
            yield self._openings, _some(len(periods), _MOST_CASES)
            return
        sets, set_of = np.unique(
            self._in_time[:, periods, scenarios].T, axis=0, return_inverse=True
        )
        for number in _some(len(sets), _MOST_SETS):
            cases = np.flatnonzero(set_of.ravel() == number)
            yield sets[number], cases[_some(len(cases), _MOST_CASES)]

    def _missed(self, upper: Floats) -> Iterator[tuple[Need, Mask]]:
        """Yield each need that these bounds cannot meet, with the zones that they do cover."""
        is_allowed = np.append(upper, 0) > 0
        for need in self.needs:
            is_covered = need.zones @ np.append(is_allowed[need.openings], True)
            if need.shares.times(1.0 * is_covered).min() < 1 - _ROUNDING:
                yield need, is_covered

    def allows(self, upper: Floats) -> bool:
        """Whether the minimums could be met if every site that these bounds allow were open."""
        return next(self._missed(upper), None) is None

    def remedies(self, upper: Floats) -> Indices:
        """Return the columns of the sites that would cover more, where too little is covered."""
        found = [
            need.openings[need.zones[~is_covered, :-1].any(axis=0)]
            for need, is_covered in self._missed(upper)
        ]
        return np.setdiff1d(np.concatenate([[-1], *found]), -1)

    def program(
        self, first: LinearProgram, needs: list[Need], most_missed: float = 0.0
    ) -> LinearProgram:
        """Add these needs to the first stage. The last column is the share that is missed."""
        data, start = self._data, len(first.profit)
        markets = columns(data.outlets)[1]
        is_required = data.min_demand.figures.ever()[self._outlet_of]
        channels = np.flatnonzero(is_required)
        required, group_of = np.unique(markets[self._outlet_of[channels]], return_inverse=True)
        zones = np.vstack(
            [
                self._zones(group_of, self._at_start[channels], len(required))[0],
                *(need.zones for need in needs),
            ]
        )
        # Each zone has a column, which is 0 unless one of its sites is open.
        each, ends = (
            np.arange(len(zones)),
            start + len(zones) - np.cumsum([0, *(len(n.zones) for n in needs[::-1])])[::-1],
        )
        program = first.with_columns(np.zeros(len(zones) + 1), 0.0, 1.0)
        program.lower[start : ends[0]], program.upper[-1] = 1, most_missed
        openings = np.repeat(
            [self._openings, *(need.openings for need in needs)],
            np.diff(ends, prepend=start),
            axis=0,
        )
        zone, site = np.nonzero(zones[:, :-1] & (openings >= 0))
        width = len(program.profit)
        entries = np.append(each, zone), np.append(start + each, openings[zone, site])
        rows = Matrix(
            (len(zones), width), *entries, np.append(np.ones(len(zones)), -np.ones(len(site)))
        )
        program = program.with_rows(rows, np.full(len(zones), -inf), zones[:, -1].astype(float))
        for need, left in zip(needs, ends.tolist(), strict=False):
            height = need.shares.shape[0]
            missed = Matrix.from_dense(np.ones((height, 1)))
            rows = Matrix.assemble((height, width), (0, left, need.shares), (0, width - 1, missed))
            program = program.with_rows(rows, np.full(height, 1 - _ROUNDING), np.full(height, inf))
        return program

    def least_missed(self, first: LinearProgram, needs: list[Need], check: Check) -> float:
        """Return a share of these needs that every design misses; infinity if there is none."""
        program = self.program(first, needs, most_missed=1.0)
        profit = np.append(np.zeros(len(program.profit) - 1), -1.0)
        request = MipRequest(absolute_gap=1e-4, watch=lambda _: check(), nodes=_MOST_NODES)
        missed = -solve_mip(replace(program, profit=profit), "highs", request).bound
        return missed if missed > 10 * _ROUNDING else 0.0


def _some(count: int, most: int) -> Indices:
    return np.unique(np.linspace(0, count - 1, min(most, count)).astype(int))

"""Which sites must open, judged by reach alone: a small relaxation for a chain of any size.

A market that must be served needs an open site that reaches it. A minimum on deliveries needs
open sites whose routes can count enough demand.
"""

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
_MOST_NODES = 200
_ROUNDING = 1e-6


class Need(NamedTuple):
    """A hard minimum on deliveries. A *zone* is the demand that the same sites can count for it."""

    limit: Limit
    zones: Mask  # by [zone, site]
    shares: Matrix  # by [total in a case, zone]: the share of the minimum that the zone can give


class Coverage:
    def __init__(self, data: ResolvedChain, openings: Indices) -> None:
        """`openings` has each plant's first-stage column, or -1.

        All vendors count as one site that is always open, and so do sites that may open later.
        """
        self._openings = openings
        sources, outlets = columns(data.channels)
        plants = field(data.sources, "plant", int)
        self._site_of = np.where(late_sites(data)[plants], -1, plants)[sources] % (
            len(openings) + 1
        )
        self._outlet_of, self._data = outlets, data
        hard = [
            each for each in data.limits if each.measure == "deliveries" and each.penalty == inf
        ]
        needs = (self._need(each) for each in hard if each.least or each.min_share)
        self.needs = [need for need in needs if need.shares.shape[0]]

    def _zones(self, groups: Indices, channels: Indices, count: int) -> tuple[Mask, Indices]:
        """Return the distinct sets of sites that reach `count` groups, and each group's set."""
        reach = np.zeros((count, len(self._openings) + 1), dtype=bool)
        reach[groups, self._site_of[channels]] = True
        packed = np.packbits(reach, axis=1)
        rows = packed.view(f"V{packed.shape[1]}").ravel()
        _, firsts, numbers = np.unique(rows, return_index=True, return_inverse=True)
        return reach[firsts], numbers

    def _need(self, limit: Limit) -> Need:
        data, (totals, channels, amounts) = self._data, counted(self._data, limit, "sales")
        keys, group_of = np.unique(
            totals * len(data.outlets) + self._outlet_of[channels], return_inverse=True
        )
        totals, outlets = np.divmod(keys, len(data.outlets))
        zones, zone_of = self._zones(group_of, channels, len(keys))
        most = np.zeros(len(keys))
        np.maximum.at(most, group_of, amounts.max(axis=(0, 2), initial=0.0))
        wholes = demand_wholes(data, limit)
        least = np.max([s.amount + s.share * wholes for s in sides(limit) if s.sign < 0], axis=0)
        scenarios, periods = np.nonzero(least.any(axis=1) & limit.periods)
        kept = np.unique(
            np.linspace(0, len(periods) - 1, min(_MOST_CASES, len(periods))).astype(int)
        )
        least = least[scenarios[kept], :, periods[kept]]
        demand = data.demand.values[scenarios[kept], :, periods[kept]][:, outlets] * most
        rows = np.where(least > 0, np.cumsum(least > 0).reshape(least.shape) - 1, -1)[:, totals]
        case, group = np.nonzero(rows >= 0)
        places, of = np.unique(rows[case, group] * len(zones) + zone_of[group], return_inverse=True)
        shares = add_up(of, demand[case, group] / least[case, totals[group]], len(places))
        shape = int((least > 0).sum()), len(zones)
        return Need(limit, zones, Matrix(shape, *np.divmod(places, max(len(zones), 1)), shares))

    def allows(self, upper: Floats) -> bool:
        """Whether the minimums could be met if every site that these bounds allow were open."""
        may_open = np.append(np.append(upper, 0)[self._openings] > 0, True)
        covered = (need.shares.times(1.0 * (need.zones @ may_open)) for need in self.needs)
        return all(each.min() >= 1 - _ROUNDING for each in covered)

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
            [self._zones(group_of, channels, len(required))[0], *(need.zones for need in needs)]
        )
        # Each zone has a column, which is 0 unless one of its sites is open.
        each, ends = (
            np.arange(len(zones)),
            start + len(zones) - np.cumsum([0, *(len(n.zones) for n in needs[::-1])])[::-1],
        )
        program = first.with_columns(np.zeros(len(zones) + 1), 0.0, 1.0)
        program.lower[start : ends[0]], program.upper[-1] = 1, most_missed
        zone, site = np.nonzero(zones[:, :-1] & (self._openings >= 0))
        width = len(program.profit)
        entries = np.append(each, zone), np.append(start + each, self._openings[site])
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

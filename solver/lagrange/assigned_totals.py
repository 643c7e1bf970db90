"""The limits on deliveries, as the assignment of markets sees them: each route by its best mode.

Limits with many totals, and those on emissions, are left to their prices.
"""

from itertools import product
from math import inf
from typing import NamedTuple

import numpy as np

from solver.lagrange.relaxation import Relaxation
from solver.program.two_stage import Floats, Indices

_MOST_ROWS, _MOST_AMOUNTS = 24, 20_000_000


class Totals(NamedTuple):
    """A row is one side of a total, as a "≤". A slice is a period of a scenario."""

    amounts: Floats  # by [row, site, market, product]
    room: Floats  # by [row, slice]
    penalties: Floats  # for a unit beyond it
    priced_as: Indices  # by the row of `Supply`: its row here, or -1

    def loads(self, sites: Indices, markets: Indices, demand: Floats) -> Floats:
        """Return what each of these ways adds, by [way, row and slice]."""
        loads = np.empty((len(sites), *self.room.shape))
        for start in range(0, len(sites) if len(self.room) else 0, 500):
            part = slice(start, start + 500)
            amounts = self.amounts[:, sites[part], markets[part]].swapaxes(0, 1)
            loads[part] = amounts @ demand[markets[part]]
        return loads.reshape(len(sites), self.room.size)


def totals_of(whole: Relaxation, options: Indices, dearest: float) -> Totals:
    """`dearest` is what it may cost to have one more unit of demand counted, or not counted."""
    study, markets, supply = whole.study, whole.assigned.markets, whole.supply
    site_at, market_at = np.full(len(study.site_names), -1), np.full(len(study.is_single), -1)
    site_at[whole.sites.site[options]] = np.arange(len(options))
    market_at[markets] = np.arange(len(markets))
    shape = len(options), len(markets), len(study.products)
    most_rows = min(_MOST_ROWS, _MOST_AMOUNTS // int(np.prod(shape)))
    tables: list[Floats] = []
    priced_as = np.full(len(supply.limits), -1)
    terms, (total_of, _) = supply.by_sales, np.nonzero(study.counted_columns >= 0)
    for tally in study.tallies:
        channels = np.flatnonzero(site_at[study.site_of[study.source_of]] >= 0)
        outlets, totals = study.outlet_of[channels], tally.totals[channels]
        at = site_at[study.site_of[study.source_of[channels]]], market_at[study.market_of[outlets]]
        used = np.unique(totals[totals >= 0])
        is_plain = tally.limit.measure == "deliveries" and (at[1][totals >= 0] >= 0).all()
        if not is_plain or len(tables) + len(used) * len(tally.signs) > most_rows:
            continue
        is_single, amounts = at[1] >= 0, tally.amounts[0, channels].mean(axis=1)
        places = np.ravel_multi_index(
            [each[is_single] for each in (*at, study.product_of[outlets])], shape
        )
        for total, sign in product(used, sorted(tally.signs)):
            table = np.full(shape, inf, dtype=whole.assigned.demand.dtype)
            np.minimum.at(
                table.reshape(-1), places, (sign * amounts * (totals == total))[is_single]
            )
            is_own = (total_of[terms.columns] == total) & (terms.values[:, 0] == sign)
            priced_as[terms.rows[is_own]] = len(tables)
            tables.append(np.where(table < inf, table, 0))

    room, penalties = np.full((2, len(tables), *study.slices), inf)
    rows = np.flatnonzero(priced_as >= 0)
    when = priced_as[rows], supply.limit_periods[rows]
    np.minimum.at(room, when, supply.limits[rows])
    most = dearest / np.abs(whole.unit_amounts[rows, None])
    np.minimum.at(penalties, when, np.minimum(supply.ceilings[rows], most))
    slices = len(tables), int(np.prod(study.slices))
    return Totals(
        np.array(tables).reshape(len(tables), *shape),
        np.multiply(room, whole.weights, out=room, where=room < inf).reshape(slices),
        np.where(penalties < inf, penalties, 0.0).reshape(slices),
        priced_as,
    )

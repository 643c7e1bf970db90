"""Bounds on each sale that every integer solution keeps. They only tighten the LP."""

import numpy as np

from solver.formulation.changes import (
    first_levels,
    levels_with_capacity,
    ships_without_capacity,
    timed_sites,
)
from solver.formulation.operation import Operation, may_not_stand
from solver.formulation.strategy import field, first_modes


def tie_sales_to_sources(op: Operation) -> None:
    """Y ≤ D · β."""
    sources, outlets = (field(op.data.channels, name, int) for name in ("source", "outlet"))
    op.at_most("max_sales", op.sales, sources, op.data.demand.values[:, outlets])


def tie_sales_to_sites(op: Operation) -> None:
    """Y ≤ D · γₜ¹, over all modes, at a site that may open or close later."""
    data = op.data
    if not timed_sites(data).any():
        return
    firsts, pair_of = first_modes(data.channels)
    sources, outlets = (field(data.channels, name, int)[firsts] for name in ("source", "outlet"))
    plants = field(data.sources, "plant", int)[sources]
    pairs, periods = np.nonzero(may_not_stand(op)[plants] & (sources < len(op.x.sources))[:, None])
    row_of = np.full((len(firsts), len(data.periods)), -1)
    rows = row_of[pairs, periods] = op.stage.add_rows("site_sales", firsts[pairs], periods, upper=0)
    op.stage.entries.add(row_of[pair_of], op.sales, 1)
    op.add_site(rows, plants[pairs], periods, -data.demand.values[:, outlets[pairs], periods])


def tie_sales_to_capacity(op: Operation) -> None:
    """Y ≤ D · γₜ for a site's lowest level with any capacity, where that is above level 1.

    Until that level stands the site has made nothing, so it sells nothing.
    """
    data = op.data
    lowest = np.append(levels_with_capacity(data), -1)
    lowest[:-1][lowest[:-1] == first_levels(data)] = -1
    plants = field(data.sources, "plant", int)
    needed = np.where(ships_without_capacity(data), -1, lowest[plants])
    sources, outlets = (field(data.channels, name, int) for name in ("source", "outlet"))
    levels = needed[sources]
    late = np.flatnonzero(levels >= 0)
    rows = op.rows("late_sales", late, upper=0)
    op.stage.entries.add(rows, op.sales[late], 1)
    op.add_level(
        rows,
        levels[late, None],
        np.arange(len(data.periods)),
        -data.demand.values[:, outlets[late]],
    )

"""Costs on the capacity that a site uses, at a rate that a 0-1 variable switches.

They are pooled stock and cost_change. Volumes pay the lowest rate that the site could have, and a
surcharge pays each step above it that is in force.
"""

import numpy as np

from domain.resolving.resolved import ResolvedChain
from domain.resolving.site_figures import cost_changes
from solver.formulation.operation import Operation
from solver.formulation.pooling import tangents_of
from solver.formulation.strategy import field
from solver.program.two_stage import Floats, Indices


def charge_steeper_slopes(op: Operation) -> None:
    """usage − M · u ≤ surcharge: each step of the slope is paid unless its tangent is chosen."""
    tangents = tangents_of(op.data)
    if len(tangents.plants):
        rates = tangents.steps[:, None] * op.data.carrying
        most = op.maxima.usage[:, tangents.plants]
        rows = _add(op, "surcharge", np.arange(len(rates)), tangents.plants, rates, 0.0)
        op.add_tangents(rows, np.arange(len(rates)), -most)


def keep_to_the_tangent(op: Operation) -> None:
    """u + γₜ¹ − 1 ≤ w ≤ u: a site that opens or closes later is on one tangent while it stands."""
    own, periods = np.nonzero(op.tangent_at >= 0)
    columns, plants = op.tangent_at[own, periods], tangents_of(op.data).plants[own]
    rows = op.stage.add_rows("tangent_chosen", own, periods, upper=0)
    op.stage.entries.add(rows, columns, 1)
    op.stage.link.add(rows, op.x.tangents[own], -1)
    rows = op.stage.add_rows("tangent_paid", own, periods, lower=-1)
    op.stage.entries.add(rows, columns, 1)
    op.stage.link.add(rows, op.x.tangents[own], -1)
    op.add_site(rows, plants, periods, -1)


def charge_cost_changes(op: Operation) -> None:
    """A saving is taken back while its level does not stand, and a rise is paid while it does."""
    data = op.data
    if len(levels := switched_levels(data)):
        plants = field(data.levels, "plant", int)[levels]
        is_rise = field(data.levels, "cost_change")[levels, None] > 0
        most, rates = op.maxima.usage[:, plants], np.abs(cost_changes(data)[:, levels])
        rows = _add(op, "cost_change", levels, plants, rates, most * is_rise)
        periods = np.arange(len(data.periods))[None, :]
        op.add_level(rows, levels[:, None], periods, np.where(is_rise, most, -most))


def switched_levels(data: ResolvedChain) -> Indices:
    """The levels whose cost_change needs a surcharge. Level 1 stands whenever a site is used."""
    changes, numbers = (field(data.levels, name) for name in ("cost_change", "level"))
    return np.flatnonzero((changes != 0) & (numbers > 1))


def _add(
    op: Operation, kind: str, things: Indices, plants: Indices, rates: Floats, side: Floats | float
) -> Indices:
    """Add the surcharges, and their rows without the switches: usage − surcharge ≤ side."""
    data, stage = op.data, op.stage
    grid = things[:, None], np.arange(len(data.periods))[None, :]
    most = op.maxima.usage[:, plants]
    columns = stage.add_columns(kind, *grid, profit=-rates * data.discounts, upper=most)
    rows = stage.add_rows(kind, *grid, upper=side)
    stage.entries.add(rows, columns, -1)
    own, sources = np.nonzero(plants[:, None] == field(data.sources, "plant", int))
    usage = field(data.sources, "capacity_usage")[sources, None]
    stage.entries.add(rows[own], op.volume[sources], usage)
    return rows


CONSTRAINTS = charge_steeper_slopes, keep_to_the_tangent, charge_cost_changes

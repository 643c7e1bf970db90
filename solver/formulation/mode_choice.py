"""Keeps the tight model tight where a sale has several modes.

Y ≤ D · β for each mode alone would let a source that is half selected serve a whole market.
"""

import numpy as np

from domain.resolving.figures import shortened
from solver.formulation.operation import Operation
from solver.formulation.strategy import deliverers, field, first_modes
from solver.formulation.tallies import beaten_modes, tallies_of
from solver.program.two_stage import Floats, Indices


def choose_among_modes(op: Operation) -> None:
    """Rule out the modes that another beats, and bound the sum of those that are left."""
    data = op.data
    firsts, pair_of = first_modes(data.channels)
    if len(firsts) == len(pair_of):
        return
    is_beaten = np.zeros(data.delivery_cost.figures.shape, dtype=bool)
    for losers, cases in beaten_modes(data.channels, data.delivery_cost, tallies_of(data)):
        is_beaten[:, losers] |= cases
    exists = data.delivery_cost.exists.full
    is_beaten, is_left = shortened(is_beaten & exists), shortened(~is_beaten & exists)
    beaten = np.flatnonzero(is_beaten.any(axis=(0, 2)))
    rows = op.rows("beaten_mode", beaten, upper=np.where(is_beaten[:, beaten], 0.0, np.inf))
    op.stage.entries.add(rows, op.sales[beaten], 1)

    left = np.add.reduceat(is_left, firsts, axis=1, dtype=int)
    mixed = firsts[(left > 1).any(axis=(0, 2))]
    _, assigned, positions = deliverers(data)
    rows, demand = _sums(op, mixed, pair_of)
    sources = field(data.channels, "source", int)[mixed, None]
    op.add_switch(rows, sources, np.arange(len(data.periods)), -demand)
    switches = np.full(len(data.channels), -1)
    switches[assigned] = np.array([*op.x.assignments.values()], dtype=np.intp)[positions]
    mixed = np.intersect1d(mixed, assigned)
    rows, demand = _sums(op, mixed, pair_of)
    op.stage.link.add(rows, switches[mixed, None], -demand)


def _sums(op: Operation, firsts: Indices, pair_of: Indices) -> tuple[Indices, Floats]:
    """Begin Σ Y ≤ D · switch, over the modes of each of these channels. Return the rows and D."""
    rows = op.rows("mode_sales", firsts, upper=0)
    members = np.flatnonzero(np.isin(pair_of, pair_of[firsts]))
    op.stage.entries.add(
        rows[np.searchsorted(pair_of[firsts], pair_of[members])], op.sales[members], 1
    )
    return rows, op.data.demand.values[:, field(op.data.channels, "outlet", int)[firsts]]

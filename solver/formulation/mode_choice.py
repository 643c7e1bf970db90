"""Keeps the tight model tight where a sale has several modes.

Y ≤ D · β for each mode alone would let a source that is half selected serve a whole market.
"""

import numpy as np

from domain.resolving.figures import shortened
from domain.resolving.limit_terms import FLOWS, counted, sides
from domain.resolving.resolved import ResolvedChain
from solver.formulation.operation import Operation
from solver.formulation.strategy import deliverers, field, first_modes
from solver.program.two_stage import Floats, Indices, Mask


def choose_among_modes(op: Operation) -> None:
    """Rule out the modes that another beats, and bound the sum of those that are left."""
    data = op.data
    firsts, pair_of = first_modes(data.channels)
    if len(firsts) == len(pair_of):
        return
    margins = shortened(data.unit_profit.values - data.delivery_cost.values)
    is_beaten = _beaten(data, margins, pair_of)
    beaten = np.flatnonzero(is_beaten.any(axis=(0, 2)))
    rows = op.rows("beaten_mode", beaten, upper=np.where(is_beaten[:, beaten], 0.0, np.inf))
    op.stage.entries.add(rows, op.sales[beaten], 1)

    left = np.add.reduceat(~is_beaten & ~np.isnan(margins), firsts, axis=1, dtype=int)
    mixed = firsts[(left > 1).any(axis=(0, 2))]
    _, assigned, positions = deliverers(data)
    switches = op.x.switches[field(data.channels, "source", int)]
    _bound_sums(op, mixed, pair_of, switches)
    switches[assigned] = np.array([*op.x.assignments.values()], dtype=np.intp)[positions]
    _bound_sums(op, np.intersect1d(mixed, assigned), pair_of, switches)


def _bound_sums(op: Operation, firsts: Indices, pair_of: Indices, switches: Indices) -> None:
    """Σ Y ≤ D · switch, over the modes of each of these channels."""
    rows = op.rows("mode_sales", firsts, upper=0)
    members = np.flatnonzero(np.isin(pair_of, pair_of[firsts]))
    op.stage.entries.add(
        rows[np.searchsorted(pair_of[firsts], pair_of[members])], op.sales[members], 1
    )
    demand = op.data.demand.values[:, field(op.data.channels, "outlet", int)[firsts]]
    op.stage.link.add(rows, switches[firsts, None], -demand)


def _beaten(data: ResolvedChain, margins: Floats, pair_of: Indices) -> Mask:
    """Where another mode earns more, and is no worse for any limit."""
    burdens = []  # what a unit adds to each side of a limit, so that less is better
    for limit in (limit for limit in data.limits if "sales" in FLOWS[limit.measure]):
        _, things, amounts = counted(data, limit, "sales")
        added = np.zeros((len(amounts), len(pair_of), amounts.shape[2]))
        added[:, things] = amounts
        burdens += [sign * added for sign in {side.sign for side in sides(limit)}]
    found = np.zeros(np.broadcast_shapes(margins.shape, *(b.shape for b in burdens)), dtype=bool)
    for step in range(1, int(np.bincount(pair_of).max())):
        early = np.flatnonzero(pair_of[step:] == pair_of[:-step])
        for one, other in ((early, early + step), (early + step, early)):
            is_worse = margins[:, one] < margins[:, other]
            for burden in burdens:
                is_worse = is_worse & (burden[:, one] >= burden[:, other])
            found[:, one] |= is_worse
    return found

"""Tightens the LP of pooled stock by the markets that each site is likely to serve.

With usage − M · u ≤ surcharge alone, a site that uses a tenth of M pays a tenth of each constant.
The same row holds for any set of the site's sales, with their demand as M. It is exact for the set
that the site serves in full, so each site gets a few sets: the markets for which it is the
cheapest site, one of the two cheapest, and so on.
"""

import numpy as np

from domain.resolving.resolved import ResolvedChain
from domain.review.estimates import least_unit_costs, mean_figures
from solver.formulation.operation import Operation
from solver.formulation.pooling import tangents_of
from solver.formulation.strategy import field, first_modes, total_by
from solver.program.two_stage import Indices

_RANKS = 1, 2, 4, 8


def tie_surcharges_to_sales(op: Operation) -> None:
    data, stage, tangents = op.data, op.stage, tangents_of(op.data)
    if not len(tangents.plants):
        return
    sources, outlets = (field(data.channels, name, int) for name in ("source", "outlet"))
    plant_of, usage = field(data.sources, "plant", int), field(data.sources, "capacity_usage")
    plants, ranks = plant_of[sources], _ranks(data)
    is_pooled = np.isin(plants, tangents.plants) & (usage[sources] > 0)
    is_first = np.isin(np.arange(len(sources)), first_modes(data.channels)[0])
    periods = np.arange(len(data.periods))[None, :]
    surcharges = stage.columns.labels().of("surcharge").reshape(-1, len(data.periods))
    for before, most in zip((0, *_RANKS), _RANKS, strict=False):
        grown = np.unique(plants[is_pooled & (ranks >= before) & (ranks < most)])
        members = np.flatnonzero(is_pooled & (ranks < most) & np.isin(plants, grown))
        sets, units = np.searchsorted(grown, plants[members]), usage[sources[members], None]
        demand = data.demand.values[:, outlets[members]] * units * is_first[members, None]
        sold = stage.add_columns("catchment", grown[:, None], periods)
        rows = op.rows("catchment", grown, 0, 0)
        stage.entries.add(rows, sold, -1)
        stage.entries.add(rows[sets], op.sales[members], units)

        own = np.flatnonzero(np.isin(tangents.plants, grown))
        set_of = np.searchsorted(grown, tangents.plants[own])
        rows = op.rows("catchment_surcharge", own, upper=0)
        stage.entries.add(rows, sold[set_of], 1)
        stage.entries.add(rows, surcharges[own], -1)
        op.add_tangents(rows, own, -total_by(demand, sets, len(grown))[:, set_of])
        # What is sold from stock uses no capacity in that period.
        row, held = np.nonzero(tangents.plants[own, None] == plant_of)
        may_hold = op.maxima.stock.max(axis=(0, 2))[held, None] > 0
        stage.entries.add(rows[row, 1:], op.stock[held, :-1], -usage[held, None] * may_hold)
        initial = usage * field(data.sources, "initial_stock")
        stage.link.add(rows[row, 0], op.x.switches[held], -initial[held])


def _ranks(data: ResolvedChain) -> Indices:
    """For each channel, how many other sources bring its outlet's item there for less."""
    sources, outlets = (field(data.channels, name, int) for name in ("source", "outlet"))
    net = mean_figures(data, data.delivery_cost) - mean_figures(data, data.unit_profit)
    firsts, pair_of = first_modes(data.channels)
    if not len(firsts):
        return pair_of
    costs = np.fmin.reduceat(least_unit_costs(data)[sources] + net, firsts)
    order = np.lexsort((costs, outlets[firsts]))
    ranks, in_order = np.empty(len(order), dtype=np.intp), outlets[firsts][order]
    ranks[order] = np.arange(len(order)) - np.searchsorted(in_order, in_order)
    return np.where(np.isfinite(costs), ranks, _RANKS[-1])[pair_of]

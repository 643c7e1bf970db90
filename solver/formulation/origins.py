"""Finds the plants that supply depots, and whose fixed costs the LP would hardly charge."""

import numpy as np

from domain.resolving.resolved import ResolvedChain
from domain.resolving.site_figures import capacities
from solver.formulation.strategy import field, level_costs, total_by
from solver.program.two_stage import Indices, Mask, add_up

_LOOSE = 0.3  # such a plant has room for at least this share of its item's demand


def receivers(data: ResolvedChain) -> Indices:
    """Return the depot's source that each lane feeds, or -1. Initial stock comes by no lane."""
    at = np.full((len(data.items), len(data.plants)), -1)
    for index, source in enumerate(data.sources):
        if source.is_depot and not source.initial_stock:
            at[source.item, source.plant] = index
    items = field(data.sources, "item", int)[field(data.lanes, "source", int)]
    return at[items, field(data.lanes, "plant", int)]


def loose_origins(data: ResolvedChain) -> Mask:
    """Mark the sources at such plants, if opening the plant is a choice."""
    plants, items = (field(data.sources, name, int) for name in ("plant", "item"))
    owners, count = field(data.levels, "plant", int), len(data.plants) + 1
    is_choice = add_up(owners, level_costs(data).max(axis=0), count) > 0
    is_choice[:-1] &= field(data.plants, "force") < 0
    room = add_up(owners, capacities(data).max(axis=(0, 2)), count)[plants]
    item_of = field(data.outlets, "item", int)
    demand = np.zeros(len(data.items))
    for scenario in data.demand.values:
        demand = np.maximum(demand, total_by(scenario[None], item_of, len(demand))[0].max(axis=1))
    is_large = room >= _LOOSE * demand[items] * field(data.sources, "capacity_usage")
    is_large &= data.max_volume.max(axis=(0, 2)) >= _LOOSE * demand[items]
    is_made = field(data.sources, "is_made", bool) & (demand[items] > 0)
    # A depot could keep goods from a plant that has closed.
    keeps = (data.max_carried > 0).any(axis=(0, 2)) & (field(data.sources, "max_stock") > 0)
    keeps &= field(data.sources, "is_depot", bool) & (field(data.sources, "row") >= 0)
    is_outlived = np.isin(plants, field(data.closings, "plant", int)) & np.isin(items, items[keeps])
    return np.asarray(is_choice[plants] & is_large & is_made & ~is_outlived)


def count_loose_plants(data: ResolvedChain) -> int:
    """Count those that supply a depot."""
    origins = field(data.lanes, "source", int)
    origins = origins[loose_origins(data)[origins] & (receivers(data) >= 0)]
    return len(np.unique(field(data.sources, "plant", int)[origins]))

"""What the levels and sites come to in each case, with their factors. Nothing is discounted.

Arrays are indexed [scenario, level or plant, period]. The first and last axes may have length 1.
"""

import numpy as np

from domain.resolving.figures import shortened
from domain.resolving.resolved import Floats, ResolvedChain


def capacities(data: ResolvedChain) -> Floats:
    """By level. An unlimited capacity stays so unless its factor is 0."""
    factors = _by_level(data, data.capacity_factor)
    return np.where(factors > 0, _of_levels(data, "capacity"), 0.0) * factors


def min_usages(data: ResolvedChain) -> Floats:
    """By plant."""
    least = np.array([plant.min_usage for plant in data.plants])[:, None]
    return shortened(least * shortened(data.capacity_factor))


def running_costs(data: ResolvedChain) -> Floats:
    return shortened(_of_levels(data, "running_cost") * _by_level(data, data.running_factor))


def carbon_costs(data: ResolvedChain) -> Floats:
    return shortened(_of_levels(data, "emissions") * shortened(data.carbon_price))


def standing_costs(data: ResolvedChain) -> Floats:
    """All that a level costs in a period just by standing."""
    return running_costs(data) + carbon_costs(data)


def cost_changes(data: ResolvedChain) -> Floats:
    return shortened(_of_levels(data, "cost_change") * _by_level(data, data.currency_factor))


def with_usage_rates(data: ResolvedChain, rates: Floats) -> Floats:
    """Each source's unit cost, plus its plant's rate on the capacity that a unit uses."""
    if not rates.any():
        return data.unit_cost.values
    plants = [each.plant or 0 for each in data.sources]
    usage = [0.0 if each.plant is None else each.capacity_usage for each in data.sources]
    return data.unit_cost.values + rates[:, plants] * np.array(usage)[:, None]


def expected(data: ResolvedChain, by_scenario: Floats) -> Floats:
    """The mean along the first axis. It is exact where the scenarios agree."""
    first = by_scenario[0]
    if len(by_scenario) == 1:
        return first
    agree = (by_scenario == first).all(axis=0)
    return np.where(agree, first, np.tensordot(data.weights, by_scenario, 1))


def _of_levels(data: ResolvedChain, name: str) -> Floats:
    return np.array([getattr(level, name) for level in data.levels], dtype=float)[None, :, None]


def _by_level(data: ResolvedChain, by_plant: Floats) -> Floats:
    return shortened(by_plant)[:, [level.plant for level in data.levels]]

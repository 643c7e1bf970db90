"""Finite maxima for (3.22) and (3.23) that cut off no design's best plan.

Hard limits come from the data and from capacity, and pass up the bill of materials. Where they are
missing or loose, the limit is need, which passes down it: among the best plans, one that makes the
least makes only what is later sold or used, plus a surplus. Each surplus unit traces back to
something that forces or pays for it: a minimum, an initial stock, or a negative cost. Arrays are
indexed [scenario, source or item, period].
"""

from dataclasses import dataclass
from graphlib import TopologicalSorter
from math import inf

import numpy as np

from domain.data.problems import InputError, Place, Problem
from domain.resolving.resolved import Requirement, ResolvedChain
from solver.formulation.strategy import field, total_by
from solver.program.two_stage import Floats


@dataclass(frozen=True, eq=False)
class Maxima:
    volume: Floats
    stock: Floats
    capacity: Floats  # of each level
    investment: Floats  # of each expansion option


def derive_maxima(data: ResolvedChain, lower_given: bool) -> Maxima:
    """With `lower_given`, the user's own maxima are lowered too where they cannot be reached."""
    max_stock = field(data.sources, "max_stock")[None, :, None]
    initial = field(data.sources, "initial_stock")[None, :, None]
    capacity = field(data.levels, "capacity")

    volume = np.minimum(data.max_volume, _volume_at_full_capacity(data)[None, :, None])
    volume = _within_supply(data, volume)
    stock = np.minimum(max_stock, initial + volume.cumsum(axis=2))
    need = _need(data, volume, _surplus(data, volume, stock))[:, field(data.sources, "item", int)]
    volume = np.minimum(volume, need[:, :, :-1])
    stock = np.minimum(np.minimum(stock, initial + volume.cumsum(axis=2)), need[:, :, 1:])
    if lower_given:
        return Maxima(volume, stock, _usable(data, capacity, volume), _near_the_budget(data))
    return Maxima(
        np.where(np.isinf(data.max_volume), volume, data.max_volume),
        np.where(np.isinf(max_stock), stock, max_stock),
        capacity,
        field(data.expansions, "investment"),
    )


def _volume_at_full_capacity(data: ResolvedChain) -> Floats:
    capacity = [0.0] * len(data.plants)
    for level in data.levels:
        capacity[level.plant] += level.capacity
    return np.array(
        [
            capacity[source.plant] / source.capacity_usage
            if source.plant is not None and source.capacity_usage > 0
            else inf
            for source in data.sources
        ]
    )


def _by_item(data: ResolvedChain, amounts: Floats) -> Floats:
    """From [scenario, source, period] to [scenario, item, period]."""
    return total_by(amounts, field(data.sources, "item", int), len(data.items))


def _within_supply(data: ResolvedChain, volume: Floats) -> Floats:
    """No more of a product is made in a period than all its components so far would allow."""
    initial = _by_item(data, field(data.sources, "initial_stock")[None, :, None])
    supply = _by_item(data, volume).cumsum(axis=2)
    allowed = np.full(supply.shape, inf)
    for line in _lines_bottom_up(data):
        part = line.component
        enough_for = (
            initial[:, part] + np.minimum(supply[:, part], allowed[:, part])
        ) / line.quantity
        allowed[:, line.product] = np.minimum(allowed[:, line.product], enough_for)
    return np.minimum(volume, allowed[:, field(data.sources, "item", int)])


def _usable(data: ResolvedChain, capacity: Floats, volume: Floats) -> Floats:
    """Each level's capacity, less what the plant could never fill."""
    fillable = [plant.min_usage for plant in data.plants]
    for source, most in zip(data.sources, volume.max(axis=(0, 2), initial=0), strict=True):
        if source.plant is not None:
            fillable[source.plant] += source.capacity_usage * most
    usable = capacity.copy()
    for index, level in enumerate(data.levels):
        usable[index] = min(level.capacity, fillable[level.plant])
        fillable[level.plant] -= usable[index]
    return usable


def _near_the_budget(data: ResolvedChain) -> Floats:
    """An option that costs ten budgets is as far out of reach as one that costs a million."""
    budgets = data.budgets[field(data.expansions, "period", int)]
    investment = field(data.expansions, "investment")
    return np.where(budgets > 0, np.minimum(investment, 10 * budgets), np.sign(investment))


def _lines_bottom_up(data: ResolvedChain) -> list[Requirement]:
    """The bill of materials, with each item's own lines before those that use it."""
    place = {item: position for position, item in enumerate(_items_bottom_up(data))}
    lines = (line for line in data.bom if line.quantity > 0)
    return sorted(lines, key=lambda line: place[line.product])


def _items_bottom_up(data: ResolvedChain) -> list[int]:
    order: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(len(data.items)), ()))
    for line in data.bom:
        order.add(line.product, line.component)
    return list(order.static_order())


def _surplus(data: ResolvedChain, volume: Floats, stock: Floats) -> Floats:
    """[scenario, item]: the most that is ever worth making without a sale or use in view."""
    forced = (data.min_volume + data.min_stock.values).sum(axis=2)
    for index, source in enumerate(data.sources):
        forced[:, index] += source.initial_stock
        if source.plant is not None and source.capacity_usage > 0:
            least = data.plants[source.plant].min_usage / source.capacity_usage
            forced[:, index] += least * len(data.periods)

    paid = np.where(data.unit_cost.values < 0, volume, 0.0)
    paid = paid + np.where(data.holding_cost.values < 0, stock, 0.0)
    subsidised_lanes = bool((data.lane_cost.values < 0).any())
    if subsidised_lanes or np.isinf(paid).any():
        # No limitless route pays, so one that pays passes some limit, whichever it is.
        _refuse_limitless_profit(data, volume, stock)
        paid = np.nan_to_num(volume, posinf=0.0) + np.nan_to_num(stock, posinf=0.0)

    surplus = np.zeros((len(data.weights), len(data.items)))
    np.add.at(surplus.T, field(data.sources, "item", int), (forced + paid.sum(axis=2)).T)
    if subsidised_lanes or not data.allow_disposal:
        # A product may be made just to use up a component.
        for line in _lines_bottom_up(data):
            surplus[:, line.product] += surplus[:, line.component] / line.quantity
    return surplus


def _need(data: ResolvedChain, volume: Floats, surplus: Floats) -> Floats:
    """The most of each item that is wanted from each period on, and after the last."""
    need = np.zeros((*surplus.shape, len(data.periods) + 1))
    for index, outlet in enumerate(data.outlets):
        need[:, outlet.item, :-1] += data.demand.values[:, index]
    need = _from_then_on(need) + surplus[:, :, None]
    can_be_made = _from_then_on(_by_item(data, volume))
    for line in reversed(_lines_bottom_up(data)):
        made = np.minimum(need[:, line.product, :-1], can_be_made[:, line.product])
        need[:, line.component, :-1] += line.quantity * made
    return need


def _from_then_on(amounts: Floats) -> Floats:
    return amounts[:, :, ::-1].cumsum(axis=2)[:, :, ::-1]


def _refuse_limitless_profit(data: ResolvedChain, volume: Floats, stock: Floats) -> None:
    """Follow the cheapest way to have a unit at each source that passes no limit."""
    shape = data.unit_cost.values[:, 0].shape
    lanes_from: dict[int, list[int]] = {}
    for index, lane in enumerate(data.lanes):
        lanes_from.setdefault(lane.source, []).append(index)
    recipes: dict[int, list[Requirement]] = {}
    for line in _lines_bottom_up(data):
        recipes.setdefault(line.product, []).append(line)
    place = {item: position for position, item in enumerate(_items_bottom_up(data))}
    delivered: dict[tuple[int, int | None], Floats] = {}

    for index, source in sorted(enumerate(data.sources), key=lambda each: place[each[1].item]):
        if False in (source.force, data.items[source.item].force):
            continue
        cost = np.where(np.isinf(volume[:, index]), data.unit_cost.values[:, index], inf)
        for line in recipes.get(source.item, []):
            cost += line.quantity * delivered.get((line.component, source.plant), inf)
        holding = np.where(np.isinf(stock[:, index]), data.holding_cost.values[:, index], inf)
        for period in range(1, shape[1]):
            cost[:, period] = np.minimum(cost[:, period], (cost + holding)[:, period - 1])
        if (cost + holding)[:, -1].min() < 0 or (data.allow_disposal and cost.min() < 0):
            problem = Problem(
                Place("sources", source.row, "max_volume"),
                f"A negative cost makes every further unit of {data.items[source.item].name} "
                f"at {source.site} pay, even unsold, and nothing limits it.",
                "Give it a max_volume, or correct the negative cost.",
            )
            raise InputError([problem])
        for lane_index in lanes_from.get(index, []):
            key = source.item, data.lanes[lane_index].plant
            arriving = cost + data.lane_cost.values[:, lane_index]
            delivered[key] = np.fmin(delivered.get(key, inf), arriving)

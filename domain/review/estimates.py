"""Margins, and demand against capacity, worked out from the data alone."""

from math import inf, nan
from typing import NamedTuple

import numpy as np

from domain.data.limits import BOM_DEPTH
from domain.resolving.figures import Figures, derive
from domain.resolving.pairs import columns
from domain.resolving.resolved import Floats, Lookup, ResolvedChain
from domain.wording import listing, money


class ProductLine(NamedTuple):
    """Figures for one unit by the best route to each market, or None if there is no route."""

    product: str
    price: float | None  # the average over markets, weighted by demand
    cost: float | None  # with components and delivery, but without fixed costs
    margin: float | None
    demand: float  # expected, over the horizon


class PeriodLine(NamedTuple):
    period: str
    demand: float  # expected, in units of all products
    highest_demand: float  # in the scenario where it is highest
    load: float  # the least capacity of plants that this takes
    highest_load: float
    capacity: float  # of all plants that may open, at all their levels, with its expected factor


def product_lines(data: ResolvedChain) -> list[ProductLine]:
    source, outlet = columns(data.channels)
    price = mean_figures(data, data.unit_profit)
    cost = least_unit_costs(data)[source] + mean_figures(data, data.delivery_cost)
    best = np.full(len(data.outlets), -1)
    order = np.argsort(price - cost)
    order = order[np.isfinite((price - cost)[order])]
    best[outlet[order]] = order  # the best margin comes last, so it is the one that stays
    wanted = expected_sums(data, data.demand.figures)
    items, lines = columns(data.outlets)[0], []
    for item in dict.fromkeys(items.tolist()):
        served, name = (items == item) & (best >= 0) & (wanted > 0), data.items[item].name
        total = float(wanted[items == item].sum())
        if not served.any():
            lines.append(ProductLine(name, None, None, None, total))
            continue
        paid, spent = (
            float(np.average(each[best[served]], weights=wanted[served])) for each in (price, cost)
        )
        sale = (None, None) if data.is_cost_study else (paid, paid - spent)
        lines.append(ProductLine(name, sale[0], spent, sale[1], total))
    return lines


def period_lines(data: ResolvedChain) -> list[PeriodLine]:
    usage = _usage(data)[columns(data.outlets)[0]]
    units, loads = data.demand.values.sum(axis=1), usage @ data.demand.values
    figures = (data.weights @ units, units.max(axis=0), data.weights @ loads, loads.max(axis=0))
    factors = np.einsum("s,spt->pt", data.weights, data.capacity_factor - 1) + 1
    capacities = (np.where(factors > 0, _capacities(data)[:, None], 0.0) * factors).sum(0).tolist()
    each_period = (data.periods, *(each.tolist() for each in figures), capacities)
    return list(map(PeriodLine._make, zip(*each_period, strict=True)))


def reason_to_open_nothing(data: ResolvedChain, currency: str) -> str:
    """A reason that is plain from the data alone, or "" if there is none."""
    lines, plants = product_lines(data), [plant for plant in data.plants if not plant.is_depot]
    of_plants = (each for each in data.levels if not data.plants[each.plant].is_depot)
    firsts = [each for each in of_plants if each.level == 1]
    if not lines:
        return "There is no demand: every quantity is blank or 0."
    if plants and all(plant.force is False for plant in plants):
        return "Every plant is forced to stay closed."
    if firsts and not _capacities(data).any():
        return "No plant has any capacity: each is blank or 0."
    least = min((each.investment for each in firsts), default=0.0)
    if firsts and least > data.initial_budget and not any(each.may_open_later for each in plants):
        least_text, budget = money(least, currency), money(data.initial_budget, currency)
        return f"The cheapest plant takes {least_text}, and the initial budget is {budget}."
    if 0 in (data.max_plants, data.max_end_products):
        return "A setting allows 0 plants or end products, where a blank would be no limit."
    if all(line.cost is None for line in lines):
        return "No product can be made and brought to a market that wants it."
    if data.is_cost_study or any((line.margin or 0) > 0 for line in lines):
        return ""
    if not derive(np.nan_to_num, data.unit_profit.figures).any():
        return "Every price is blank or 0."
    losing = (
        f"{line.product} sells for {money(line.price, currency)} "
        f"and costs {money(line.cost, currency)}"
        for line in lines
        if line.cost is not None
    )
    return f"Even by the cheapest route, {listing(losing, 3)}."


def _capacities(data: ResolvedChain) -> Floats:
    may_open = [not plant.is_depot and plant.force is not False for plant in data.plants]
    plants = np.array([level.plant for level in data.levels], dtype=int)
    totals = np.bincount(plants, [level.capacity for level in data.levels], len(may_open))
    return np.where(may_open, totals, 0.0)


def least_cost_changes(data: ResolvedChain) -> Floats:
    """For each source, what cost_change adds to a unit at its site's most favourable level."""
    total, least = np.zeros(len(data.plants)), np.zeros(len(data.plants) + 1)
    for level in data.levels:
        total[level.plant] += level.cost_change
        below = least[level.plant] if level.level > 1 else inf
        least[level.plant] = min(below, total[level.plant])
    least[:-1] *= data.weights @ data.currency_factor.mean(axis=2)
    return np.array(
        [least[-1 if s.plant is None else s.plant] * s.capacity_usage for s in data.sources]
    )


def expected_sums(data: ResolvedChain, figures: Figures) -> Floats:
    """Each thing's total over the periods, weighted by the scenarios' probabilities."""

    def expected(block: Floats) -> Floats:
        by_period = np.einsum("s,stp->tp", data.weights, block) if len(block) > 1 else block[0]
        return by_period.sum(axis=1, dtype=float) * (len(data.periods) // max(block.shape[2], 1))

    return figures.by_thing(expected)


def mean_figures(data: ResolvedChain, found: Lookup) -> Floats:
    """Each thing's mean over the scenarios and periods in which it exists."""
    if found.figures.extent[::2] == (1, 1):
        return found.figures.at(0, 0).copy()
    total = expected_sums(data, derive(np.where, found.exists, found.figures, 0.0))
    weight = expected_sums(data, found.exists)
    return np.divide(total, weight, out=np.full(len(total), nan), where=weight > 0)


def least_unit_costs(data: ResolvedChain) -> Floats:
    """For each source, the least that a unit costs there, with its components and their freight."""
    own = mean_figures(data, data.unit_cost) + least_cost_changes(data)
    freight = mean_figures(data, data.lane_cost)
    for index, source in enumerate(data.sources):
        is_closed = source.plant is not None and data.plants[source.plant].force is False
        if is_closed or source.force is False:
            own[index] = inf
    recipes: dict[int, list[tuple[int, float]]] = {}
    for line in (line for line in data.bom if line.quantity > 0):
        recipes.setdefault(line.product, []).append((line.component, line.quantity))
    slots: dict[tuple[int, int | None], int] = {}  # an item that arrives at a site
    needs = [
        (index, slots.setdefault((item, source.plant), len(slots)), amount)
        for index, source in enumerate(data.sources)
        if source.plant is not None
        for item, amount in (
            [(source.item, 1.0)] if source.is_depot else recipes.get(source.item, ())
        )
    ]
    user, needed, amounts = np.array(needs).reshape(-1, 3).T
    origins = [lane.source for lane in data.lanes]
    ends = [slots.get((data.sources[s].item, plant), len(slots)) for s, plant in data.lanes]
    cost = np.full(len(own), inf)
    for _ in range(2 * BOM_DEPTH):
        arriving = np.full(len(slots) + 1, inf)
        np.minimum.at(arriving, np.array(ends, dtype=int), cost[origins] + freight)
        inputs = np.bincount(user.astype(int), amounts * arriving[needed.astype(int)], len(own))
        if np.array_equal(own + inputs, cost):
            break
        cost = own + inputs
    return cost


def _usage(data: ResolvedChain) -> Floats:
    """For each item, the least capacity of plants that a unit takes, with its subassemblies."""
    own = np.full(len(data.items), inf)
    for source in (source for source in data.sources if source.is_made):
        own[source.item] = min(own[source.item], source.capacity_usage)
    is_made = np.isfinite(own)
    product, component, _, quantity = np.array(data.bom).reshape(-1, 4).T
    usage = np.zeros(len(own))
    for _ in range(BOM_DEPTH + 1):
        parts = np.bincount(product.astype(int), quantity * usage[component.astype(int)], len(own))
        usage = np.where(is_made, own + parts, 0.0)
    return usage

"""Derives finite big-M values for (3.22) and (3.23) that cut off no design's best plan.

Hard limits come from the data and from capacity, and pass up the bill of materials. Where they are
missing or loose, the limit is the need, which passes down it: there is always a best plan that
makes only what is later sold or used, plus a surplus. Each surplus unit is forced or paid for by a
minimum, a share, an initial stock or a negative cost. A depot adds nothing to the supply, and a
unit passes through it once in a period; round trips count as surplus.

Arrays are indexed [scenario, source or item, period].
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from domain.resolving.bom_order import lines_bottom_up
from domain.resolving.figures import derive, shortened
from domain.resolving.pairs import columns
from domain.resolving.resolved import ResolvedChain
from domain.resolving.site_figures import capacities, cost_changes, min_usages, with_usage_rates
from solver.formulation import limit_surplus, share_surplus
from solver.formulation.pooling import tangents_of
from solver.formulation.strategy import field, total_by
from solver.formulation.unbounded_profit import refuse_unbounded_profit
from solver.program.two_stage import Floats, Mask


@dataclass(frozen=True, eq=False)
class Maxima:
    volume: Floats
    stock: Floats
    capacity: Floats  # one for each level, without its factor
    capacity_in_time: Floats  # with it, by [scenario or 1, level, period or 1]
    min_usage_in_time: Floats  # likewise, by plant
    usage: Floats  # the most that any plan uses of a plant's capacity, likewise
    investment: Floats  # one for each expansion option


def derive_maxima(data: ResolvedChain, lower_given: bool) -> Maxima:
    """Fill in the blank maxima. With `lower_given`, also lower given ones that are out of reach."""
    max_stock = np.minimum(field(data.sources, "max_stock")[None, :, None], data.max_carried)
    initial = field(data.sources, "initial_stock")[None, :, None]
    in_time, least = capacities(data), min_usages(data)

    volume = np.minimum(data.max_volume, _volume_at_full_capacity(data, in_time))
    volume = _within_supply(data, volume)
    stock = np.minimum(max_stock, initial + volume.cumsum(axis=2))
    items, surplus = field(data.sources, "item", int), _surplus(data, volume, stock)
    need = _need(data, volume, surplus)[:, items]
    volume = np.minimum(volume, need[:, :, :-1] * share_surplus.passes(data))
    stock = np.minimum(np.minimum(stock, initial + volume.cumsum(axis=2)), need[:, :, 1:])
    _keep_to_own_markets(data, volume, stock + data.allow_disposal * surplus[:, items, None])
    most = least.max(axis=(0, 2), initial=0.0)[None, :, None]
    most = most + _usage(data, volume.max(axis=(0, 2), initial=0.0)[None, :, None])

    def usable(given: Floats) -> Floats:
        lowered = _usable(data, given, most[0, :, 0])
        return lowered if lower_given else np.where(np.isinf(given), lowered, given)

    investment = _capped_investments(data) if lower_given else field(data.expansions, "investment")
    if not lower_given:
        volume = np.where(np.isinf(data.max_volume), volume, data.max_volume)
        stock = np.where(np.isinf(max_stock), stock, max_stock)
    capacity = usable(field(data.levels, "capacity")[None, :, None])[0, :, 0]
    in_time = shortened(usable(in_time))
    usage = shortened(np.minimum(_usage(data, shortened(volume)), _by_plant(data, in_time)))
    return Maxima(volume, stock, capacity, in_time, least, usage, investment)


def _by_plant(data: ResolvedChain, by_level: Floats) -> Floats:
    return total_by(by_level, field(data.levels, "plant", int), len(data.plants))


def _usage(data: ResolvedChain, volume: Floats) -> Floats:
    usage = field(data.sources, "capacity_usage")[:, None]
    used = usage * np.where(usage > 0, volume, 0.0)
    return total_by(used, field(data.sources, "plant", int), len(data.plants))


def _volume_at_full_capacity(data: ResolvedChain, capacity: Floats) -> Floats:
    plants, usage = field(data.sources, "plant", int), field(data.sources, "capacity_usage")
    limited = np.flatnonzero((plants >= 0) & (usage > 0))
    volume = np.full((len(capacity), len(plants), capacity.shape[2]), inf)
    volume[:, limited] = _by_plant(data, capacity)[:, plants[limited]] / usage[limited, None]
    return volume


def _by_item(data: ResolvedChain, amounts: Floats, counted: Mask | bool = True) -> Floats:
    """Add up [scenario, source, period] to [scenario, item, period]."""
    items = np.where(counted, field(data.sources, "item", int), -1)
    return total_by(amounts, items, len(data.items))


def _within_supply(data: ResolvedChain, volume: Floats) -> Floats:
    """Limit a product's volume to what the supply of its components so far allows."""
    initial = _by_item(data, field(data.sources, "initial_stock")[None, :, None])
    is_made = field(data.sources, "is_made", bool)
    made = _by_item(data, volume, is_made).cumsum(axis=2)
    bought = _by_item(data, volume, field(data.sources, "vendor") >= 0).cumsum(axis=2)
    allowed = np.full(made.shape, inf)
    for line in lines_bottom_up(data):
        part = line.component
        supply = initial[:, part] + bought[:, part] + np.minimum(made[:, part], allowed[:, part])
        allowed[:, line.product] = np.minimum(allowed[:, line.product], supply / line.quantity)
    allowed = np.where(is_made[:, None], allowed[:, field(data.sources, "item", int)], inf)
    return np.minimum(volume, allowed)


def _keep_to_own_markets(data: ResolvedChain, volume: Floats, unsold: Floats) -> None:
    """Lower the volume of a source that only delivers to what its markets take, and `unsold`.

    This matters where usage pays a surcharge, whose LP is only as tight as the most usage.
    """
    changing = {level.plant for level in data.levels if level.cost_change}
    plants = changing.union(tangents_of(data).plants.tolist())
    if not plants:
        return
    shipping = set(field(data.lanes, "source", int).tolist())
    sellers, outlets = columns(data.channels)
    for index, source in enumerate(data.sources):
        if source.plant in plants and index not in shipping:
            demand = data.demand.of(np.unique(outlets[sellers == index])).sum(axis=1)
            volume[:, index] = np.minimum(volume[:, index], demand + unsold[:, index])


def _usable(data: ResolvedChain, capacity: Floats, most: Floats) -> Floats:
    """Return each level's capacity, less what is beyond the `most` that its plant could use."""
    usable, left = capacity.copy(), list(most)
    for index, level in enumerate(data.levels):
        usable[:, index] = np.minimum(capacity[:, index], left[level.plant])
        left[level.plant] = left[level.plant] - usable[:, index]
    return usable


def _capped_investments(data: ResolvedChain) -> Floats:
    """Cap each investment at ten times its budget, which rules it out just as well."""
    budgets = data.budgets[field(data.expansions, "period", int)]
    investment = field(data.expansions, "investment")
    return np.where(budgets > 0, np.minimum(investment, 10 * budgets), np.sign(investment))


def _surplus(data: ResolvedChain, volume: Floats, stock: Floats) -> Floats:
    """Bound what is worth making without being sold or used, by [scenario, item]."""
    forced = (data.min_volume + data.min_stock.values).sum(axis=2)
    least = (min_usages(data) * np.ones(len(data.periods))).sum(axis=2)
    for index, source in enumerate(data.sources):
        forced[:, index] += source.initial_stock
        if source.plant is not None and source.capacity_usage > 0:
            forced[:, index] += least[:, source.plant] / source.capacity_usage

    paid = np.where(_lowest_unit_costs(data, False) < 0, volume, 0.0)
    paid = paid + np.where(data.holding_cost.values < 0, stock, 0.0)
    routes_pay = bool(derive(np.less, data.lane_cost.figures, 0).any() or np.isinf(paid).any())
    surplus = np.zeros((len(data.weights), len(data.items)))
    surplus += limit_surplus.forced_by_minimums(data)
    if routes_pay:
        # Once unbounded routes are refused, every route that pays must pass some finite limit.
        unit_costs = _lowest_unit_costs(data, True) + limit_surplus.penalty_rates(data, "volume")
        freight = data.lane_cost.values + limit_surplus.penalty_rates(data, "transport")
        refuse_unbounded_profit(data, volume, stock, unit_costs, freight)
        finite = np.where(np.isinf(volume), _volume_at_changed_costs(data), volume)
        paid = finite + np.nan_to_num(stock, posinf=0.0)
        surplus += limit_surplus.allowed_by_maximums(data)
    np.add.at(surplus.T, field(data.sources, "item", int), (forced + paid.sum(axis=2)).T)

    def with_products(surplus: Floats) -> Floats:
        """A product may be made just to use up a component."""
        if routes_pay or not data.allow_disposal or limit_surplus.may_force_production(data):
            for line in lines_bottom_up(data):
                surplus[:, line.product] += surplus[:, line.component] / line.quantity
        return surplus

    surplus = with_products(surplus) * share_surplus.surplus_factor(data)
    if data.limits:
        surplus += with_products(limit_surplus.dilution(data, _need(data, volume, surplus)[..., 0]))
    return surplus


def _lowest_unit_costs(data: ResolvedChain, without_end: bool) -> Floats:
    """With the flattest tangent, and at the best level or the best of unlimited capacity."""
    rates = tangents_of(data).slopes[None, :, -1:] * data.carrying
    if (changes := cost_changes(data)).any():
        rates = np.repeat(rates, len(changes), axis=0)
        plants, capacity = field(data.levels, "plant", int), field(data.levels, "capacity")
        for plant in np.unique(plants):
            totals = changes[:, plants == plant].cumsum(axis=1)
            is_unlimited = np.isinf(capacity[plants == plant].cumsum())
            counted = is_unlimited if without_end and is_unlimited.any() else slice(None)
            rates[:, plant] += totals[:, counted].min(axis=1)
    return with_usage_rates(data, rates)


def _volume_at_changed_costs(data: ResolvedChain) -> Floats:
    """What the limited levels of a site with a cost_change can take. They may pay, if no other."""
    has_change = _by_plant(data, np.abs(cost_changes(data))).max(axis=(0, 2)) > 0
    limited = np.nan_to_num(capacities(data), posinf=0.0)
    limited = limited * has_change[field(data.levels, "plant", int), None]
    return np.nan_to_num(_volume_at_full_capacity(data, limited), posinf=0.0)


def _need(data: ResolvedChain, volume: Floats, surplus: Floats) -> Floats:
    """Bound the need for each item from each period on, with one more period for the end."""
    need = np.zeros((*surplus.shape, len(data.periods) + 1))
    for index, outlet in enumerate(data.outlets):
        need[:, outlet.item, :-1] += data.demand.values[:, index]
    need = _from_then_on(need) + surplus[:, :, None]
    can_be_made = _from_then_on(_by_item(data, volume, field(data.sources, "is_made", bool)))
    for line in reversed(lines_bottom_up(data)):
        made = np.minimum(need[:, line.product, :-1], can_be_made[:, line.product])
        need[:, line.component, :-1] += line.quantity * made
    return need


def _from_then_on(amounts: Floats) -> Floats:
    return amounts[:, :, ::-1].cumsum(axis=2)[:, :, ::-1]

"""From the program's vectors to the planner's accounts and plan."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from domain.data.kinds import SOURCE_KINDS
from domain.results.accounts import Accounts, Expansion, ScenarioResult
from domain.results.plan import Activity, CapacityUse, DemandServed, Plan, Sale, Shipment
from solver.formulation.model import Model
from solver.formulation.strategy import field, total_by
from solver.program.two_stage import Floats, Mask


def _built(model: Model, chosen: Floats, plans: Floats) -> Mask:
    """[scenario, level, period], where period 0 is the start."""
    at_start = np.broadcast_to(
        chosen[model.decisions.levels, None], (len(plans), len(model.data.levels), 1)
    )
    level_at = model.operation.level_at
    later = np.where(level_at >= 0, plans[:, level_at], at_start)
    return np.concatenate([at_start, later], axis=2) > 0.5


def _by_activity(model: Model) -> dict[str, Mask]:
    """The sources whose volumes go to each account, and to the plan's table of that name."""
    activities = np.array([source.kind.activity for source in model.data.sources], dtype=str)
    return {kind.activity: activities == kind.activity for kind in SOURCE_KINDS}


def _shortage(model: Model, plans: Floats) -> Floats:
    """[scenario, outlet, period], where it has a cost."""
    labels, short = (
        model.second_columns,
        np.zeros((len(plans), *model.data.demand.values.shape[1:])),
    )
    columns = labels.of("shortage")
    short[:, labels.things[columns], labels.periods[columns]] = plans[:, columns]
    return short


def read_scenarios(model: Model, chosen: Floats, plans: Floats) -> tuple[ScenarioResult, ...]:
    """`plans` holds the second-stage values of each scenario."""
    data, x, op = model.data, model.decisions, model.operation
    built = _built(model, chosen, plans)
    levels, periods = (field(data.expansions, name, int) for name in ("level", "period"))
    added = built[:, levels, periods + 1] & ~built[:, levels, periods]
    spent = (plans[:, op.volume] * data.unit_cost.values) @ data.discounts
    sold, is_open = plans[:, op.sales], np.append(chosen, 0)[x.openings]

    def worth(quantities: Any, rates: Floats) -> Floats:
        return np.nansum(quantities * rates, axis=1) @ data.discounts

    lines = {activity: spent @ sources for activity, sources in _by_activity(model).items()} | {
        "revenue": worth(sold, data.unit_profit.values),
        "holding": worth(plans[:, op.stock], data.holding_cost.values),
        "transport": worth(plans[:, op.transport], data.lane_cost.values),
        "deliveries": worth(sold, data.delivery_cost.values),
        "shortage": worth(_shortage(model, plans), data.shortage_cost.values),
        "fixed_costs": chosen[x.sources] @ field(data.listed_sources, "fixed_cost"),
        "depreciation": chosen[x.levels] @ field(data.levels, "depreciation"),
        "expansions": added @ (field(data.expansions, "depreciation") * data.discounts[periods]),
        "running": worth(built[:, :, 1:], field(data.levels, "running_cost")[:, None]),
        "closing": (1 - is_open) @ field(data.plants, "closing_cost"),
    }
    columns = [lines[name] for name in Accounts._fields]
    options = [
        Expansion(data.plants[data.levels[k].plant].name, data.levels[k].level, data.periods[t])
        for k, t in zip(levels, periods, strict=True)
    ]
    by_period = np.argsort(periods, kind="stable")
    results = []
    for scenario, amounts in enumerate((np.stack(np.broadcast_arrays(*columns), 1) + 0.0).tolist()):
        accounts = Accounts(*amounts)
        expansions = tuple(options[i] for i in by_period[added[scenario, by_period]])
        name, weight = data.scenarios[scenario], float(data.weights[scenario])
        results.append(ScenarioResult(name, weight, accounts.profit, expansions, accounts))
    return tuple(results)


def read_plan(model: Model, chosen: Floats, plans: Floats) -> Plan:
    data, op = model.data, model.operation
    items = [data.items[source.item].name for source in data.sources]
    sites = [source.site for source in data.sources]
    plants = [plant.name for plant in data.plants]

    def table(row: Any, present: Floats, names: Sequence[Sequence[str]], *numbers: Any) -> Any:
        return tuple(map(row._make, _rows(model, present, names, numbers)))

    def activities(quantity: Floats, unit_cost: Any) -> tuple[Activity, ...]:
        return table(Activity, quantity, (items, sites), quantity, quantity * unit_cost)

    volume, stock = plans[:, op.volume], plans[:, op.stock]
    shipped, sold = plans[:, op.transport], plans[:, op.sales]
    origin, seller = field(data.lanes, "source", int), field(data.channels, "source", int)

    initial = field(data.sources, "initial_stock") * chosen[model.decisions.switches]
    inflow = volume - np.diff(
        stock, axis=2, prepend=np.broadcast_to(initial, stock.shape[:2])[..., None]
    )
    left = inflow - total_by(shipped, origin, len(sites)) - total_by(sold, seller, len(sites))
    thrown_away = np.where(data.allow_disposal & (left > 1e-7 * (volume + stock)), left, 0.0)

    built = _built(model, chosen, plans)[:, :, 1:]
    plant_of_level = field(data.levels, "plant", int)
    level = total_by(built, plant_of_level, len(plants)).astype(int)
    capacity, running = (
        total_by(np.where(built, field(data.levels, name)[:, None], 0), plant_of_level, len(plants))
        for name in ("capacity", "running_cost")
    )
    usage = volume * field(data.sources, "capacity_usage")[:, None]
    used = total_by(usage, field(data.sources, "plant", int), len(plants))

    outlet_of = field(data.channels, "outlet", int)
    markets = [data.markets[outlet.market].name for outlet in data.outlets]
    products = [data.items[outlet.item].name for outlet in data.outlets]
    demand = data.demand.values
    routes = (
        [items[i] for i in origin],
        [sites[i] for i in origin],
        [plants[lane.plant] for lane in data.lanes],
    )
    channels = (
        [items[i] for i in seller],
        [sites[i] for i in seller],
        [markets[i] for i in outlet_of],
    )
    return Plan(
        **{
            activity: activities(volume * sources[:, None], data.unit_cost.values)
            for activity, sources in _by_activity(model).items()
        },
        stock=activities(stock, data.holding_cost.values),
        disposal=activities(thrown_away, 0.0),
        transport=table(Shipment, shipped, routes, shipped, shipped * data.lane_cost.values),
        sales=table(
            Sale,
            sold,
            channels,
            sold,
            sold * data.unit_profit.values,
            sold * data.delivery_cost.values,
        ),
        capacity=table(CapacityUse, level, (plants,), level, capacity, used, running),
        demand=table(
            DemandServed,
            demand,
            (products, markets),
            demand,
            total_by(sold, outlet_of, len(markets)),
            _shortage(model, plans) * data.shortage_cost.values,
        ),
    )


def _rows(
    model: Model, present: Floats, names: Sequence[Sequence[str]], numbers: Sequence[Any]
) -> Iterator[tuple[Any, ...]]:
    """Scenario, period, the thing's names and its numbers, wherever `present` is not nothing."""
    scenarios, periods, things = np.nonzero((present > 0).transpose(0, 2, 1))

    def pick(texts: Sequence[str], positions: Any) -> list[str]:
        return np.array(texts, dtype=object)[positions].tolist()

    return zip(
        pick(model.data.scenarios, scenarios),
        pick(model.data.periods, periods),
        *(pick(texts, things) for texts in names),
        *((each[scenarios, things, periods] + 0).tolist() for each in numbers),
        strict=True,
    )

"""From the program's vectors to the planner's accounts and plan."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from domain.data.kinds import DELIVERY, LANE, SOURCE_KINDS, RouteKind
from domain.resolving.resolved import Lookup, ResolvedChain
from domain.results.accounts import Accounts, Expansion, ScenarioResult, accounts_on
from domain.results.plan import PLAN_TABLES, Plan
from solver.formulation.model import Model
from solver.formulation.strategy import field, total_by
from solver.program.two_stage import Floats, Mask


class Sales(NamedTuple):
    """What a plan sells. A search that keeps the markets out of its model gives this itself."""

    data: ResolvedChain  # the model's chain with the real outlets, and at least the channels in use
    sold: Floats  # by [scenario, channel, period]
    short: Floats  # by [scenario, outlet, period]; zero where a shortage has no cost


def _built(model: Model, chosen: Floats, plans: Floats) -> Mask:
    """Whether a level is built, by [scenario, level, period]. Period 0 is the start."""
    at_start = np.broadcast_to(
        chosen[model.decisions.levels, None], (len(plans), len(model.data.levels), 1)
    )
    level_at = model.operation.level_at
    later = np.where(level_at >= 0, plans[:, level_at], at_start)
    return np.concatenate([at_start, later], axis=2) > 0.5


def _by_activity(model: Model) -> dict[str, Mask]:
    """The sources whose volumes go to each table of the plan."""
    activities = np.array([source.kind.activity for source in model.data.sources], dtype=str)
    return {kind.activity: activities == kind.activity for kind in SOURCE_KINDS}


def _sales_in(model: Model, plans: Floats) -> Sales:
    labels = model.second_columns
    short = np.zeros((len(plans), *model.data.demand.values.shape[1:]))
    columns = labels.of("shortage")
    short[:, labels.things[columns], labels.periods[columns]] = plans[:, columns]
    return Sales(model.data, plans[:, model.operation.sales], short)


def _by_plant(model: Model, built: Mask, name: str) -> Floats:
    """A field of the levels that are built, added up by [scenario, plant, period]."""
    levels = model.data.levels
    amounts = np.where(built[:, :, 1:], field(levels, name)[:, None], 0)
    return total_by(amounts, field(levels, "plant", int), len(model.data.plants))


def _route_amounts(
    route: RouteKind, freight: str, units: Floats, cost: Lookup
) -> dict[str, Floats]:
    """Each surcharge goes to its own account, and the rest of the cost to the account `freight`."""
    names = [name for name, account in accounts_on(route.activity).items() if account.rate_column]
    rates = {name: cost.surcharges.get(name, 0.0) for name in names}
    rates[freight] = cost.values - sum(rates.values())
    return {name: units * rate for name, rate in rates.items()}


def _plan_amounts(model: Model, built: Mask, plans: Floats, sales: Sales) -> dict[str, Floats]:
    """Each account that falls on the plan, by [scenario, thing, period] and not discounted."""
    (data, sold, short), op = sales, model.operation
    spent = plans[:, op.volume] * data.unit_cost.values
    return {
        **{name: spent * sources[:, None] for name, sources in _by_activity(model).items()},
        "revenue": sold * data.unit_profit.values,
        "holding": plans[:, op.stock] * data.holding_cost.values,
        **_route_amounts(LANE, "transport", plans[:, op.transport], data.lane_cost),
        **_route_amounts(DELIVERY, "deliveries", sold, data.delivery_cost),
        "shortage": short * data.shortage_cost.values,
        "running": _by_plant(model, built, "running_cost"),
    }


def read_scenarios(
    model: Model, chosen: Floats, plans: Floats, sales: Sales | None = None
) -> tuple[ScenarioResult, ...]:
    """`plans` holds the second-stage values of each scenario."""
    data, x, sales = model.data, model.decisions, sales or _sales_in(model, plans)
    built = _built(model, chosen, plans)
    levels, periods = (field(data.expansions, name, int) for name in ("level", "period"))
    added = built[:, levels, periods + 1] & ~built[:, levels, periods]
    is_open = np.append(chosen, 0)[x.openings]
    totals = {
        name: np.nansum(amounts, axis=1) @ data.discounts
        for name, amounts in _plan_amounts(model, built, plans, sales).items()
    } | {
        "fixed_costs": chosen[x.sources] @ field(data.listed_sources, "fixed_cost"),
        "depreciation": chosen[x.levels] @ field(data.levels, "depreciation"),
        "expansions": added @ (field(data.expansions, "depreciation") * data.discounts[periods]),
        "closing": (1 - is_open) @ field(data.plants, "closing_cost"),
    }
    columns = [totals[name] for name in Accounts._fields]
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


def read_plan(model: Model, chosen: Floats, plans: Floats, sales: Sales | None = None) -> Plan:
    sales = sales or _sales_in(model, plans)
    data, op = sales.data, model.operation
    items = [data.items[source.item].name for source in data.sources]
    sites = [source.site for source in data.sources]
    plants = [plant.name for plant in data.plants]

    built = _built(model, chosen, plans)
    amounts = _plan_amounts(model, built, plans, sales)

    def table(name: str, present: Floats, names: Sequence[Sequence[str]], **numbers: Any) -> Any:
        """The accounts that fall on the table supply its columns of money."""
        numbers |= {account.column: amounts[key] for key, account in accounts_on(name).items()}
        row_type = PLAN_TABLES[name]
        columns = [numbers[column] for column in row_type._fields[2 + len(names) :]]
        return tuple(map(row_type._make, _rows(model, present, names, columns)))

    def activities(name: str, quantity: Floats, **numbers: Any) -> Any:
        return table(name, quantity, (items, sites), quantity=quantity, **numbers)

    volume, stock = plans[:, op.volume], plans[:, op.stock]
    shipped, sold = plans[:, op.transport], sales.sold
    origin, seller = field(data.lanes, "source", int), field(data.channels, "source", int)

    initial = field(data.sources, "initial_stock") * chosen[model.decisions.switches]
    inflow = volume - np.diff(
        stock, axis=2, prepend=np.broadcast_to(initial, stock.shape[:2])[..., None]
    )
    left = inflow - total_by(shipped, origin, len(sites)) - total_by(sold, seller, len(sites))
    thrown_away = np.where(data.allow_disposal & (left > 1e-7 * (volume + stock)), left, 0.0)

    level = total_by(built[:, :, 1:], field(data.levels, "plant", int), len(plants)).astype(int)
    capacity = _by_plant(model, built, "capacity")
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
    served = total_by(sold, outlet_of, len(markets))
    return Plan(
        **{
            name: activities(name, volume * of[:, None]) for name, of in _by_activity(model).items()
        },
        stock=activities("stock", stock),
        disposal=activities("disposal", thrown_away, cost=np.zeros_like(thrown_away)),
        transport=table("transport", shipped, routes, quantity=shipped),
        sales=table("sales", sold, channels, quantity=sold),
        capacity=table("capacity", level, (plants,), level=level, capacity=capacity, used=used),
        demand=table("demand", demand, (products, markets), demand=demand, sold=served),
    )


def _rows(
    model: Model, present: Floats, names: Sequence[Sequence[str]], numbers: Sequence[Any]
) -> Iterator[tuple[Any, ...]]:
    """Scenario, period, the thing's names and its numbers, wherever `present` is above zero."""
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

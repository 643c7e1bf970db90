"""From the program's vectors to the planner's accounts and plan."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from domain.data.kinds import DELIVERY, LANE, SOURCE_KINDS, RouteKind
from domain.resolving.figures import ALL
from domain.resolving.resolved import Lookup, ResolvedChain
from domain.results.accounts import Accounts, Expansion, ScenarioResult, accounts_on
from domain.results.plan import PLAN_TABLES, Plan
from domain.results.plan_table import Array, PlanTable, coded
from solver.formulation.limit_uses import limit_uses, penalties
from solver.formulation.model import Model
from solver.formulation.strategy import field, total_by
from solver.program.two_stage import Floats, Mask

_CELLS_AT_ONCE = 500_000  # of scenario × thing × period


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
    short = np.zeros((len(plans), len(model.data.outlets), len(model.data.periods)))
    columns = labels.of("shortage")
    short[:, labels.things[columns], labels.periods[columns]] = plans[:, columns]
    return Sales(model.data, plans[:, model.operation.sales], short)


def _by_plant(model: Model, built: Mask, name: str) -> Floats:
    """A field of the levels that are built, added up by [scenario, plant, period]."""
    levels = model.data.levels
    amounts = np.where(built[:, :, 1:], field(levels, name)[:, None], 0)
    return total_by(amounts, field(levels, "plant", int), len(model.data.plants))


def _parts(sales: Sales) -> Iterator[slice]:
    """A few scenarios at a time, so that no large array is made on the way."""
    data = sales.data
    things = max(map(len, (data.channels, data.outlets, data.lanes, data.sources, data.plants)))
    step = max(_CELLS_AT_ONCE // max(things * len(data.periods), 1), 1)
    return (slice(first, first + step) for first in range(0, len(sales.sold), step))


def _money(units: Floats, rates: Lookup, part: slice) -> Floats:
    return units * rates.of(ALL, part)


def _route_amounts(
    route: RouteKind, freight: str, units: Floats, cost: Lookup, part: slice
) -> dict[str, Floats]:
    """Each surcharge goes to its own account, and the rest of the cost to the account `freight`."""
    names = [name for name, account in accounts_on(route.activity).items() if account.rate_column]
    rates = {name: cost.rates[name].of(ALL, part) if name in cost.rates else 0.0 for name in names}
    rates[freight] = cost.of(ALL, part) - sum(rates.values())
    return {name: units * rate for name, rate in rates.items()}


def _plan_amounts(
    model: Model, built: Mask, plans: Floats, sales: Sales, part: slice
) -> dict[str, Floats]:
    """Each account that falls on the plan, by [scenario of `part`, thing, period], undiscounted."""
    data, op, plans, sold = sales.data, model.operation, plans[part], sales.sold[part]
    spent = _money(plans[:, op.volume], data.unit_cost, part)
    return {
        **{name: spent * sources[:, None] for name, sources in _by_activity(model).items()},
        "revenue": _money(sold, data.unit_profit, part),
        "holding": _money(plans[:, op.stock], data.holding_cost, part),
        **_route_amounts(LANE, "transport", plans[:, op.transport], data.lane_cost, part),
        **_route_amounts(DELIVERY, "deliveries", sold, data.delivery_cost, part),
        "shortage": _money(sales.short[part], data.shortage_cost, part),
        "running": _by_plant(model, built[part], "running_cost"),
    }


def _discounted_accounts(
    model: Model, built: Mask, plans: Floats, sales: Sales
) -> dict[str, Floats]:
    """Each account that falls on the plan, by scenario."""
    totals: dict[str, Floats] = {}
    for part in _parts(sales):
        for name, amounts in _plan_amounts(model, built, plans, sales, part).items():
            by_period = np.einsum("sit->st", amounts)
            if np.isnan(by_period).any():  # a route that does not exist has no cost
                by_period = np.nansum(amounts, axis=1)
            totals.setdefault(name, np.zeros(len(plans)))[part] = by_period @ model.data.discounts
    return totals


def read_scenarios(
    model: Model, chosen: Floats, plans: Floats, sales: Sales | None = None
) -> tuple[ScenarioResult, ...]:
    """`plans` holds the second-stage values of each scenario."""
    data, x, sales = model.data, model.decisions, sales or _sales_in(model, plans)
    built = _built(model, chosen, plans)
    levels, periods = (field(data.expansions, name, int) for name in ("level", "period"))
    added = built[:, levels, periods + 1] & ~built[:, levels, periods]
    is_open = np.append(chosen, 0)[x.openings]
    totals = _discounted_accounts(model, built, plans, sales) | {
        "fixed_costs": chosen[x.sources] @ field(data.listed_sources, "fixed_cost"),
        "depreciation": chosen[x.levels] @ field(data.levels, "depreciation"),
        "expansions": added @ (field(data.expansions, "depreciation") * data.discounts[periods]),
        "penalties": penalties(model, plans).sum(axis=1) @ data.discounts,
        "closing": (1 - is_open) @ field(data.plants, "closing_cost"),
    }
    columns = [totals.get(name, 0.0) for name in Accounts._fields]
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
    data, op, built = sales.data, model.operation, _built(model, chosen, plans)
    tables = _empty_tables(data)
    sources, plants = len(data.sources), len(data.plants)
    origin, seller = field(data.lanes, "source", int), field(data.channels, "source", int)
    outlet_of, outlets = field(data.channels, "outlet", int), len(data.outlets)
    initial = field(data.sources, "initial_stock") * chosen[model.decisions.switches]

    for part in _parts(sales):
        volume, stock = plans[part, op.volume], plans[part, op.stock]
        shipped, sold = plans[part, op.transport], sales.sold[part]
        before = np.broadcast_to(initial, stock.shape[:2])[..., None]
        inflow = volume - np.diff(stock, axis=2, prepend=before)
        left = inflow - total_by(shipped, origin, sources) - total_by(sold, seller, sources)
        thrown_away = np.where(data.allow_disposal & (left > 1e-7 * (volume + stock)), left, 0.0)
        level = total_by(built[part, :, 1:], field(data.levels, "plant", int), plants).astype(int)
        usage = volume * field(data.sources, "capacity_usage")[:, None]
        served = total_by(sold, outlet_of, outlets)
        demand = np.broadcast_to(data.demand.of(ALL, part), served.shape)
        numbers: dict[str, dict[str, Array]] = {
            **{n: {"quantity": volume * of[:, None]} for n, of in _by_activity(model).items()},
            "stock": {"quantity": stock},
            "disposal": {"quantity": thrown_away, "cost": np.zeros_like(thrown_away)},
            "transport": {"quantity": shipped},
            "sales": {"quantity": sold},
            "capacity": {
                "level": level,
                "capacity": _by_plant(model, built[part], "capacity"),
                "used": total_by(usage, field(data.sources, "plant", int), plants),
            },
            "demand": {"demand": demand, "sold": served},
        }
        amounts = _plan_amounts(model, built, plans, sales, part)
        for name, own in numbers.items():
            money = {
                account.column: amounts[key]
                for key, account in accounts_on(name).items()
                if key in amounts
            }
            tables[name].add(part, own | money)
    plan = {name: each.table for name, each in tables.items()}
    if data.limits:
        flows = {name: plans[:, getattr(op, name)] for name in ("volume", "transport")}
        flows |= {"sales": sales.sold, "level": built[:, :, 1:].astype(float)}
        plan["limits"] = limit_uses(data, flows, penalties(model, plans))
    return Plan(**plan)


class _GrowingTable:
    """A table of the plan, whose rows are about some things: sources or lanes, say."""

    def __init__(self, name: str, data: ResolvedChain, *things: tuple[Sequence[str], Array]):
        """`things` has the names and each thing's code, for each column after the period."""
        row_type = PLAN_TABLES[name]
        columns = dict(zip(row_type._fields[2:], things, strict=False))
        names = {column: own for column, (own, _) in columns.items()}
        names |= {"scenario": data.scenarios, "period": data.periods, "mode": data.modes}
        self.table: PlanTable[Any] = PlanTable(row_type, names, ())
        self._codes = {column: codes for column, (_, codes) in columns.items()}

    def add(self, part: slice, numbers: Mapping[str, Array]) -> None:
        """A row wherever the first of the `numbers`, by [scenario, thing, period], is above 0."""
        present = next(iter(numbers.values())).transpose(0, 2, 1) > 0
        scenarios, periods, things = np.nonzero(present)
        self.table.append(
            {column: np.zeros(len(things)) for column in self.table.row_type._fields}
            | {"scenario": scenarios + part.start, "period": periods}
            | {column: codes[things] for column, codes in self._codes.items()}
            | {column: own.transpose(0, 2, 1)[present] + 0 for column, own in numbers.items()}
        )


def _empty_tables(data: ResolvedChain) -> dict[str, _GrowingTable]:
    def of(named: tuple[Sequence[str], Array], records: Any, link: str) -> tuple[Any, Array]:
        return named[0], named[1][field(records, link, int)]

    items, plants, markets = (
        coded([each.name for each in records])
        for records in (data.items, data.plants, data.markets)
    )
    source = of(items, data.sources, "item"), coded([source.site for source in data.sources])
    outlet = of(items, data.outlets, "item"), of(markets, data.outlets, "market")
    lane, channel = (
        [of(each, routes, "source") for each in source] for routes in (data.lanes, data.channels)
    )
    things: dict[str, Sequence[tuple[Sequence[str], Array]]] = {
        "transport": (*lane, of(plants, data.lanes, "plant")),
        "sales": (*channel, of(outlet[1], data.channels, "outlet")),
        "capacity": (plants,),
        "demand": outlet,
    }
    return {
        name: _GrowingTable(name, data, *things.get(name, source))
        for name in PLAN_TABLES
        if name != "limits"
    }

"""From the program's vectors to the planner's accounts and plan."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from domain.data.kinds import SOURCE_KINDS
from domain.resolving import site_figures
from domain.resolving.figures import ALL, Figures
from domain.resolving.resolved import Lookup, ResolvedChain
from domain.results.accounts import ACCOUNTS, Accounts, Closing, Expansion, ScenarioResult
from domain.results.plan import PLAN_TABLES, Plan
from domain.results.plan_table import Array, PlanTable, coded
from solver.formulation.changes import first_levels
from solver.formulation.limit_uses import limit_uses, penalties
from solver.formulation.model import Model
from solver.formulation.pooling import stock_values
from solver.formulation.strategy import field, total_by
from solver.program.two_stage import Floats, Mask

_CELLS_AT_ONCE = 500_000  # of scenario × thing × period
_ROUNDING = 1e-14  # of a cost; what is left of it below this, after its other accounts, is 0


class Sales(NamedTuple):
    """What a plan sells. A search that keeps the markets out of its model gives this itself."""

    data: ResolvedChain  # the model's chain with the real outlets, and at least the channels in use
    sold: Floats  # by [scenario, channel, period]
    short: Floats  # by [scenario, outlet, period]; zero where a shortage has no cost


def levels_built(model: Model, chosen: Floats, plans: Floats) -> Mask:
    """Whether a level stands, by [scenario, level, period]. Period 0 is the start."""
    at_start = np.broadcast_to(
        chosen[model.decisions.levels, None], (len(plans), len(model.data.levels), 1)
    )
    level_at = model.operation.level_at
    later = np.where(level_at >= 0, plans[:, level_at], at_start)
    return np.concatenate([at_start, later], axis=2) > 0.5


def sites_standing(data: ResolvedChain, built: Mask) -> Mask:
    """The same by plant, given `levels_built`."""
    return np.pad(built, ((0, 0), (0, 1), (0, 0)))[:, first_levels(data)]


def usage_in(model: Model, plans: Floats) -> Floats:
    """The capacity that is used, by [scenario, plant, period]."""
    sources = model.data.sources
    usage = plans[:, model.operation.volume] * field(sources, "capacity_usage")[:, None]
    return total_by(usage, field(sources, "plant", int), len(model.data.plants))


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


def _parts(sales: Sales) -> Iterator[slice]:
    """A few scenarios at a time, so that no large array is made on the way."""
    data = sales.data
    things = max(map(len, (data.channels, data.outlets, data.lanes, data.sources, data.plants)))
    step = max(_CELLS_AT_ONCE // max(things * len(data.periods), 1), 1)
    return (slice(first, first + step) for first in range(0, len(sales.sold), step))


class _Reader:
    """The money and the emissions of some scenarios, by table of the plan. None is discounted.

    Each array is indexed [scenario, thing, period]. What the study has none of is left out.
    """

    def __init__(self, model: Model, chosen: Floats, plans: Floats, sales: Sales) -> None:
        data = self._data = sales.data
        self._model, self._plans, self._sales = model, plans, sales
        self._tangents = chosen[model.decisions.tangents]
        self.built = levels_built(model, chosen, plans)
        self.activities = _by_activity(model)
        self._costs = {"transport": data.lane_cost, "sales": data.delivery_cost}
        self._costs["volume"] = data.unit_cost
        self._rates = {flow: _in_use(cost.rates) for flow, cost in self._costs.items()}
        self.facts = {flow: _in_use(cost.facts) for flow, cost in self._costs.items()}
        self._running = site_figures.running_costs(data)
        self._carbon = site_figures.carbon_costs(data)
        self._changes = site_figures.cost_changes(data)
        self._emissions = field(data.levels, "emissions")[None, :, None]
        self.has_stock = any(plant.stock_value for plant in data.plants)

    def units(self, flow: str, part: slice) -> Floats:
        if flow == "sales":
            return self._sales.sold[part]
        return self._plans[part, getattr(self._model.operation, flow)]

    def by_plant(self, by_level: Floats, part: slice) -> Floats:
        """Add up a figure of the levels that stand."""
        own = by_level if len(by_level) == 1 else by_level[part]
        amounts, data = np.where(self.built[part, :, 1:], own, 0.0), self._data
        return total_by(amounts, field(data.levels, "plant", int), len(data.plants))

    def stock_values(self, part: slice) -> Floats:
        usage = usage_in(self._model, self._plans[part])
        is_open = self.by_plant(np.ones((1, 1, 1)), part) > 0
        return stock_values(self._model.data, self._tangents, usage) * is_open

    def money(self, part: slice) -> dict[str, dict[str, Floats]]:
        """By table, and then by account."""
        data = self._data
        spent, others = self._split("volume", part)
        if self._changes.any():
            plants = field(data.sources, "plant", int)
            usage = (field(data.sources, "capacity_usage") * (plants >= 0))[:, None]
            rates = self.by_plant(self._changes, part)[:, plants] * usage
            spent = spent + self.units("volume", part) * rates
        found = {
            table: {name: each * own[:, None] for name, each in ({table: spent} | others).items()}
            for table, own in self.activities.items()
        }
        for table, account in (("transport", "transport"), ("sales", "deliveries")):
            freight, others = self._split(table, part)
            found[table] = {account: freight} | others
        found["sales"]["revenue"] = _times(self.units("sales", part), data.unit_profit, part)
        found["stock"] = {"holding": _times(self.units("stock", part), data.holding_cost, part)}
        found["demand"] = {"shortage": _times(self._sales.short[part], data.shortage_cost, part)}
        found["capacity"] = {"running": self.by_plant(self._running, part)}
        if self._carbon.any():
            found["capacity"]["carbon"] = self.by_plant(self._carbon, part)
        if self.has_stock:
            found["capacity"]["inventory"] = self.stock_values(part) * data.carrying
        return found

    def emissions(self, part: slice) -> dict[str, Floats]:
        found = {
            flow: self.units(flow, part) * np.nan_to_num(facts["emissions"].of(ALL, part))
            for flow, facts in self.facts.items()
            if "emissions" in facts
        }
        if (at_sources := found.pop("volume", None)) is not None:
            found |= {table: at_sources * own[:, None] for table, own in self.activities.items()}
        if self._emissions.any():
            found["capacity"] = self.by_plant(self._emissions, part)
        return found

    def _split(self, flow: str, part: slice) -> tuple[Floats, dict[str, Floats]]:
        """What a flow costs in its own account, and in each of the others."""
        units, rest = self.units(flow, part), self._costs[flow].of(ALL, part)
        rates = {name: each.of(ALL, part) for name, each in self._rates[flow].items()}
        if rates:
            whole, rest = rest, rest - sum(rates.values())
            rest = np.where(np.abs(rest) <= _ROUNDING * np.abs(whole), 0.0, rest)
        return units * rest, {name: units * rate for name, rate in rates.items()}


def _in_use(figures: Mapping[str, Figures]) -> dict[str, Figures]:
    return {name: each for name, each in figures.items() if each.any()}


def _times(units: Floats, rates: Lookup, part: slice) -> Floats:
    return units * rates.of(ALL, part)


def _totals(reader: _Reader, sales: Sales) -> tuple[dict[str, Floats], Floats]:
    """By scenario: each account that falls on the plan, discounted, and the emissions."""
    count = len(sales.sold)
    totals: dict[str, Floats] = {}
    emissions = np.zeros(count)
    for part in _parts(sales):
        for accounts in reader.money(part).values():
            for name, amounts in accounts.items():
                by_period = np.einsum("sit->st", amounts)
                if np.isnan(by_period).any():  # a route that does not exist has no cost
                    by_period = np.nansum(amounts, axis=1)
                totals.setdefault(name, np.zeros(count))[part] += by_period @ sales.data.discounts
        emissions[part] = sum(each.sum(axis=(1, 2)) for each in reader.emissions(part).values())
    return totals, emissions


def read_scenarios(
    model: Model, chosen: Floats, plans: Floats, sales: Sales | None = None
) -> tuple[ScenarioResult, ...]:
    """`plans` holds the second-stage values of each scenario."""
    data, x, sales = model.data, model.decisions, sales or _sales_in(model, plans)
    reader = _Reader(model, chosen, plans, sales)
    built, (totals, emissions) = reader.built, _totals(reader, sales)
    levels, periods = (field(data.expansions, name, int) for name in ("level", "period"))
    added = built[:, levels, periods + 1] & ~built[:, levels, periods]
    is_open = np.append(chosen, 0)[x.openings]
    sites, when = (field(data.closings, name, int) for name in ("plant", "period"))
    stands = sites_standing(data, built)
    closed = stands[:, sites, when] & ~stands[:, sites, when + 1]
    later = closed @ (field(data.closings, "cost") * data.discounts[when])
    totals |= {
        "fixed_costs": chosen[x.sources] @ field(data.listed_sources, "fixed_cost"),
        "depreciation": chosen[x.levels] @ field(data.levels, "depreciation"),
        "expansions": added @ (field(data.expansions, "depreciation") * data.discounts[periods]),
        "penalties": penalties(model, plans).sum(axis=1) @ data.discounts,
        "closing": (1 - is_open) @ field(data.plants, "closing_cost") + later,
    }
    columns = [totals.get(name, 0.0) for name in Accounts._fields]
    options = [
        Expansion(data.plants[data.levels[k].plant].name, data.levels[k].level, data.periods[t])
        for k, t in zip(levels, periods, strict=True)
    ]
    ends = [
        Closing(data.plants[each.plant].name, data.periods[each.period]) for each in data.closings
    ]
    by_period, in_turn = np.argsort(periods, kind="stable"), np.argsort(when, kind="stable")
    results = []
    for scenario, amounts in enumerate((np.stack(np.broadcast_arrays(*columns), 1) + 0.0).tolist()):
        accounts = Accounts(*amounts)
        expansions = tuple(options[i] for i in by_period[added[scenario, by_period]])
        name, weight = data.scenarios[scenario], float(data.weights[scenario])
        kg = float(emissions[scenario])
        closings = tuple(ends[i] for i in in_turn[closed[scenario, in_turn]])
        results.append(
            ScenarioResult(name, weight, accounts.profit, expansions, accounts, kg, closings)
        )
    return tuple(results)


def read_plan(model: Model, chosen: Floats, plans: Floats, sales: Sales | None = None) -> Plan:
    sales = sales or _sales_in(model, plans)
    data, op, reader = sales.data, model.operation, _Reader(model, chosen, plans, sales)
    tables, built, capacities = _empty_tables(data), reader.built, site_figures.capacities(data)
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
        if data.closings:  # the stock of a site that closes is written off
            site_of = field(data.sources, "plant", int)
            is_gone = (level[:, site_of] == 0) & (site_of >= 0)[:, None]
            thrown_away = np.where(is_gone, inflow, thrown_away)
        served = total_by(sold, outlet_of, outlets)
        demand = np.broadcast_to(data.demand.of(ALL, part), served.shape)
        numbers: dict[str, dict[str, Array]] = {
            **{n: {"quantity": volume * of[:, None]} for n, of in reader.activities.items()},
            "stock": {"quantity": stock},
            "disposal": {"quantity": thrown_away, "cost": np.zeros_like(thrown_away)},
            "transport": {"quantity": shipped},
            "sales": {"quantity": sold},
            "capacity": {
                "level": level,
                "capacity": reader.by_plant(capacities, part),
                "used": usage_in(model, plans[part]),
            },
            "demand": {"demand": demand, "sold": served},
        }
        for name, accounts in reader.money(part).items():
            numbers[name] |= {ACCOUNTS[key].column: own for key, own in accounts.items()}
        for name, own in reader.emissions(part).items():
            numbers[name]["emissions"] = own
        for name in ("transport", "sales"):
            for fact in reader.facts[name].keys() & {"distance", "days"}:
                numbers[name][fact] = np.nan_to_num(reader.facts[name][fact].of(ALL, part))
        if reader.has_stock:
            numbers["capacity"]["stock_value"] = reader.stock_values(part)
        for name, columns in numbers.items():
            tables[name].add(part, columns)
    plan = {name: each.table for name, each in tables.items()}
    if data.limits:
        flows = {name: plans[:, getattr(op, name)] for name in ("volume", "transport")}
        flows |= {"sales": sales.sold, "level": built[:, :, 1:].astype(float)}
        plan["limits"] = limit_uses(data, flows, penalties(model, plans))
    return Plan(**plan)


class _GrowingTable:
    """A table of the plan, whose rows are about some things: sources or lanes, say."""

    def __init__(self, name: str, data: ResolvedChain, *things: tuple[Sequence[str], Array]):
        """`things` has the names and each thing's code, for each later column of names."""
        row_type = PLAN_TABLES[name]
        named = [column for column, kind in row_type.__annotations__.items() if kind is str]
        columns = dict(zip(named[2:], things, strict=True))
        names = {column: own for column, (own, _) in columns.items()}
        names |= {"scenario": data.scenarios, "period": data.periods}
        self.table: PlanTable[Any] = PlanTable(row_type, names, ())
        self._codes = {column: codes for column, (_, codes) in columns.items()}

    def add(self, part: slice, numbers: Mapping[str, Array]) -> None:
        """A row wherever the first of the `numbers`, by [scenario, thing, period], is above 0."""
        present = next(iter(numbers.values())).transpose(0, 2, 1) > 0
        scenarios, periods, things = np.nonzero(present)

        def where_present(own: Array) -> Array:
            return np.broadcast_to(own.transpose(0, 2, 1), present.shape)[present] + 0

        self.table.append(
            dict.fromkeys(self.table.row_type._fields, np.broadcast_to(0.0, len(things)))
            | {"scenario": scenarios + part.start, "period": periods}
            | {column: codes[things] for column, codes in self._codes.items()}
            | {column: where_present(own) for column, own in numbers.items()}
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
    ends = field(data.lanes, "plant", int)
    is_inside = field(data.sources, "plant", int)[field(data.lanes, "source", int)] == ends
    modes = tuple(dict.fromkeys((*data.modes, "")))  # what stays in its plant goes by no mode
    lane_modes = np.where(is_inside, modes.index(""), data.lane_cost.modes)
    things: dict[str, Sequence[tuple[Sequence[str], Array]]] = {
        "transport": (*lane, (plants[0], plants[1][ends]), (modes, lane_modes)),
        "sales": (
            *channel,
            of(outlet[1], data.channels, "outlet"),
            (modes, data.delivery_cost.modes),
        ),
        "capacity": (plants,),
        "demand": outlet,
    }
    return {
        name: _GrowingTable(name, data, *things.get(name, source))
        for name in PLAN_TABLES
        if name != "limits"
    }

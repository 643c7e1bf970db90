"""Between the program's vectors and the planner's design, accounts and plan."""

from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from typing import Any

import numpy as np

from domain.data.chain import fold
from domain.data.kinds import SOURCE_KINDS
from domain.data.problems import InputError, Problem
from domain.results.accounts import Accounts, Expansion, ScenarioResult
from domain.results.design import Design
from domain.results.plan import Activity, CapacityUse, DemandServed, Plan, Sale, Shipment
from solver.formulation.model import Model
from solver.formulation.strategy import field, total_by
from solver.program.two_stage import Floats, Mask


def read_design(model: Model, chosen: Floats) -> Design:
    data, x = model.data, model.decisions
    plants = {
        data.plants[level.plant].name: level.level
        for level, column in zip(data.levels, x.levels, strict=True)
        if chosen[column] > 0.5
    }
    sites: dict[int, list[str]] = {int(i): [] for i in np.flatnonzero(chosen[x.items] > 0.5)}
    for index in np.flatnonzero(chosen[x.sources] > 0.5):
        sites[data.sources[index].item].append(data.sources[index].site)
    return Design(plants, {data.items[item].name: tuple(each) for item, each in sites.items()})


def design_vector(model: Model, design: Design) -> Floats:
    """The first-stage values of a design. It may still break the first stage's rows."""
    data, x = model.data, model.decisions
    chosen = np.zeros(len(model.first_columns))
    problems = []

    def choose(name: str, options: dict[str, Any], what: str) -> Any:
        found = {fold(option): value for option, value in options.items()}.get(fold(name))
        if found is None:
            near = get_close_matches(name, options, 1)
            remedy = f"Did you mean {near[0]}?" if near else "Correct the design, or add it."
            problems.append(Problem(None, f"The design names {name}, which is not {what}.", remedy))
        return found

    plant_of = {plant.name: index for index, plant in enumerate(data.plants)}
    for name, top in design.plants.items():
        if (plant := choose(name, plant_of, "a plant")) is not None:
            levels = x.levels[field(data.levels, "plant") == plant]
            chosen[levels[:top]] = 1
            if top > len(levels):
                message = f"The design builds {name} to level {top}, but it has {len(levels)}."
                problems.append(Problem(None, message, "Lower the level, or add capacity levels."))
    item_of = {item.name: index for index, item in enumerate(data.items)}
    for name, sites in design.sources.items():
        if (item := choose(name, item_of, "an item")) is not None:
            chosen[x.items[item]] = 1
            options = {s.site: x.sources[i] for i, s in enumerate(data.sources) if s.item == item}
            columns = [choose(site, options, f"a source of {name}") for site in sites]
            chosen[[column for column in columns if column is not None]] = 1
    if problems:
        raise InputError(problems)
    return chosen


def simpler_designs(model: Model, chosen: Floats) -> Iterator[Floats]:
    """The design without one plant, item or source, and without what only that one needed."""
    data, x = model.data, model.decisions
    item_of, plant_of = (field(data.sources, name, int) for name in ("item", "plant"))
    plant_of_level = field(data.levels, "plant", int)
    users, parts = (field(data.bom, end, int) for end in ("product", "component"))

    def without(*columns: Any) -> Floats:
        design = chosen.copy()
        design[np.concatenate(columns)] = 0
        return design

    def pruned(design: Floats) -> Floats:
        lost = (chosen - design)[x.items] > 0
        needed = np.isin(np.arange(len(lost)), parts[design[x.items[users]] > 0])
        spare = np.isin(np.arange(len(lost)), parts[lost[users]]) & ~needed & (design[x.items] > 0)
        design = design.copy()
        design[np.concatenate([x.items[spare], x.sources[spare[item_of]]])] = 0
        if spare.any():
            return pruned(design)
        design[x.levels[~np.isin(plant_of_level, plant_of[design[x.sources] > 0])]] = 0
        return design

    smaller = [without(x.levels[plant_of_level == plant]) for plant in range(len(data.plants))]
    smaller += [without([x.items[i]], x.sources[item_of == i]) for i in range(len(data.items))]
    smaller += [without([source]) for source in x.sources]
    for design in smaller:
        if (design != chosen).any():
            yield from (design, pruned(design))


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


def read_scenarios(model: Model, chosen: Floats, plans: Floats) -> tuple[ScenarioResult, ...]:
    """`plans` holds the second-stage values of each scenario."""
    data, x, op = model.data, model.decisions, model.operation
    built = _built(model, chosen, plans)
    levels, periods = (field(data.expansions, name, int) for name in ("level", "period"))
    added = built[:, levels, periods + 1] & ~built[:, levels, periods]
    spent = (plans[:, op.volume] * data.unit_cost.values).sum(axis=2)
    lines = {activity: spent @ sources for activity, sources in _by_activity(model).items()} | {
        "revenue": np.nansum(plans[:, op.sales] * data.unit_profit.values, axis=(1, 2)),
        "holding": (plans[:, op.stock] * data.holding_cost.values).sum(axis=(1, 2)),
        "transport": np.nansum(plans[:, op.transport] * data.lane_cost.values, axis=(1, 2)),
        "fixed_costs": chosen[x.sources] @ field(data.sources, "fixed_cost"),
        "depreciation": chosen[x.levels] @ field(data.levels, "depreciation"),
        "expansions": added @ field(data.expansions, "depreciation"),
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

    initial = field(data.sources, "initial_stock") * chosen[model.decisions.sources]
    inflow = volume - np.diff(
        stock, axis=2, prepend=np.broadcast_to(initial, stock.shape[:2])[..., None]
    )
    left = inflow - total_by(shipped, origin, len(sites)) - total_by(sold, seller, len(sites))
    thrown_away = np.where(data.allow_disposal & (left > 1e-7 * (volume + stock)), left, 0.0)

    built = _built(model, chosen, plans)[:, :, 1:]
    plant_of_level = field(data.levels, "plant", int)
    level = total_by(built, plant_of_level, len(plants)).astype(int)
    capacity = total_by(
        built * field(data.levels, "capacity")[:, None], plant_of_level, len(plants)
    )
    usage = volume * field(data.sources, "capacity_usage")[:, None]
    used = total_by(usage, field(data.sources, "plant", int), len(plants))

    outlet_of = field(data.channels, "outlet", int)
    markets = [data.markets[outlet.market] for outlet in data.outlets]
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
        sales=table(Sale, sold, channels, sold, sold * data.unit_profit.values),
        capacity=table(CapacityUse, level, (plants,), level, capacity, used),
        demand=table(
            DemandServed,
            demand,
            (products, markets),
            demand,
            total_by(sold, outlet_of, len(markets)),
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

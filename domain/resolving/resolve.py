"""From a chain's tables to the parameters of the model.

Rows with unknown names and cells that cannot be read are passed over here, so that the faults
which only resolved values show are found in the same pass as those, which `domain.checks` reports.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from math import inf, isfinite
from typing import Any, TypeVar

import numpy as np

from domain.data.chain import BASE_SCENARIO, Cell, Chain, fold
from domain.data.kinds import VENDOR, suppliers_of
from domain.data.problems import Problem
from domain.data.tables import TABLES
from domain.resolving import resolved
from domain.resolving.crossed_limits import crossed_limits
from domain.resolving.lookup import WildcardTable
from domain.resolving.resolved import Floats, Lookup, ResolvedChain

T = TypeVar("T")
Record = dict[str, Any]


@lru_cache(maxsize=2)
def resolve(chain: Chain) -> tuple[ResolvedChain, list[Problem]]:
    periods = list(_distinct(chain, "periods"))
    period_names = tuple(_text(record["period"]) for _, record in periods)
    scenarios, weights = _scenarios(chain)
    markets = tuple(chain.names("markets"))
    plants, vendors = _plants(chain), _vendors(chain)
    items, bom = _items_and_bom(chain)
    item_of = _numbering([item.name for item in items])
    plant_of = _numbering([plant.name for plant in plants])
    vendor_of = _numbering([vendor.name for vendor in vendors])
    site_of = {name: len(plants) + vendor for name, vendor in vendor_of.items()} | plant_of
    market_of = _numbering(markets)
    when = (_numbering(period_names), _numbering(scenarios))
    levels = _levels(chain, plant_of)

    sources = _sources(chain, items, plant_of, vendor_of)
    source_keys = [(source.item, site_of[fold(source.site)]) for source in sources]
    costs = WildcardTable(chain, "source_costs", (item_of, site_of, *when), source_keys)

    def base(column: str, blank: float = 0.0) -> Floats:
        cells = chain.column("sources", column)
        return np.array([_number(cells[source.row], blank) for source in sources])[None, :, None]

    availability = costs.lookup("availability", 1.0)
    share = availability.values

    lanes = candidate_lanes(sources, bom)
    inside = np.array([sources[lane.source].plant == lane.plant for lane in lanes], dtype=bool)
    lane_keys = [(*source_keys[lane.source], lane.plant) for lane in lanes]
    outside_keys = [key for key, within in zip(lane_keys, inside, strict=True) if not within]
    transport = WildcardTable(chain, "lanes", (item_of, site_of, plant_of, *when), outside_keys)
    lane_cost = _free_inside_plants(transport.lookup_where_matched("unit_cost"), inside)
    kept_lanes, lane_cost = _existing(lanes, ~np.isnan(lane_cost.values), lane_cost)

    candidates = _named_outlets(chain, items, item_of, market_of)
    sales = WildcardTable(chain, "demand", (item_of, market_of, *when), candidates)
    demand, min_demand = sales.lookup("quantity", 0.0), sales.lookup("min_quantity", 0.0)
    asked = (demand.values > 0) | (min_demand.values > 0)
    outlets, demand = _existing(candidates, asked, demand)
    _, min_demand = _existing(candidates, asked, min_demand)

    channels = candidate_channels(sources, outlets)
    channel_keys = [(*source_keys[c.source], outlets[c.outlet].market) for c in channels]
    prices = WildcardTable(chain, "prices", (item_of, plant_of, market_of, *when), channel_keys)
    unit_profit = prices.lookup_where_matched("unit_profit")
    kept_channels, unit_profit = _existing(channels, ~np.isnan(unit_profit.values), unit_profit)

    max_volume = base("max_volume", inf)
    data = ResolvedChain(
        periods=period_names,
        period_rows=tuple(row for row, _ in periods),
        budgets=np.array([_number(record["budget"], inf) for _, record in periods]),
        scenarios=scenarios,
        weights=weights,
        markets=markets,
        max_plants=_number(chain.setting("max_plants"), inf),
        max_end_products=_number(chain.setting("max_end_products"), inf),
        initial_budget=_number(chain.setting("initial_budget"), inf),
        allow_disposal=fold(chain.setting("allow_disposal")) == "yes",
        plants=plants,
        levels=levels,
        expansions=_expansions(chain, levels, plant_of, when[0]),
        vendors=vendors,
        items=items,
        bom=bom,
        sources=sources,
        unit_cost=costs.lookup("unit_cost", base("unit_cost")),
        holding_cost=costs.lookup("holding_cost", base("holding_cost")),
        min_stock=costs.lookup("min_stock", base("min_stock")),
        availability=availability,
        min_volume=base("min_volume") * share,
        max_volume=np.where(share > 0, max_volume, 0.0) * share,
        lanes=kept_lanes,
        lane_cost=lane_cost,
        outlets=outlets,
        demand=demand,
        min_demand=min_demand,
        channels=kept_channels,
        unit_profit=unit_profit,
    )
    return data, [*costs.ties, *transport.ties, *sales.ties, *prices.ties, *crossed_limits(data)]


def _named_outlets(
    chain: Chain,
    items: Sequence[resolved.Item],
    item_of: dict[str, int],
    market_of: dict[str, int],
) -> list[resolved.Outlet]:
    """Those that a row of demand speaks of, which can be far fewer than products times markets."""
    found: set[tuple[int, int]] = set()
    named = zip(chain.column("demand", "product"), chain.column("demand", "market"), strict=True)
    for product, market in set(named):
        if (item := item_of.get(fold(product))) is None or not items[item].is_product:
            continue
        if not fold(market):
            found.update((item, each) for each in market_of.values())
        elif fold(market) in market_of:
            found.add((item, market_of[fold(market)]))
    return [resolved.Outlet(*pair) for pair in sorted(found)]


def _text(cell: Cell) -> str:
    return str(cell).strip()


def _number(cell: Cell, blank: float = 0.0) -> float:
    return float(cell) if isinstance(cell, int | float) and isfinite(cell) else blank


def _force(record: Record) -> bool | None:
    return {"yes": True, "no": False}.get(fold(record["force"]))


def _numbering(names: Sequence[str]) -> dict[str, int]:
    return {fold(name): index for index, name in enumerate(names)}


def _distinct(chain: Chain, table: str) -> Iterator[tuple[int, Record]]:
    """The rows whose keys are filled in and new, each with its index."""
    seen = set()
    names = [key.name for key in TABLES[table].keys]
    for row, record in enumerate(chain.records(table)):
        key = tuple(fold(record[name]) for name in names)
        if all(key) and key not in seen:
            seen.add(key)
            yield row, record


def _scenarios(chain: Chain) -> tuple[tuple[str, ...], Floats]:
    records = [record for _, record in _distinct(chain, "scenarios")]
    if not records:
        return (BASE_SCENARIO,), np.ones(1)
    weights = np.array([_number(record["probability"]) for record in records])
    if not (weights > 0).any():
        weights = np.ones(len(records))
    kept = np.flatnonzero(weights > 0)
    return tuple(_text(records[i]["scenario"]) for i in kept), weights[kept] / weights[kept].sum()


def _plants(chain: Chain) -> tuple[resolved.Plant, ...]:
    return tuple(
        resolved.Plant(
            _text(record["plant"]),
            row,
            _number(record["min_usage"]),
            _number(record["max_products"], inf),
            _force(record),
        )
        for row, record in _distinct(chain, "plants")
    )


def _vendors(chain: Chain) -> tuple[resolved.Vendor, ...]:
    return tuple(
        resolved.Vendor(_text(record["vendor"]), row, _number(record["max_materials"], inf))
        for row, record in _distinct(chain, "vendors")
    )


def _levels(chain: Chain, plant_of: Mapping[str, int]) -> tuple[resolved.Level, ...]:
    levels = (
        resolved.Level(
            plant_of[fold(record["plant"])],
            int(record["level"]),
            row,
            _number(record["capacity"]),
            _number(record["investment"]),
            _number(record["depreciation"]),
            _force(record),
        )
        for row, record in _distinct(chain, "capacity_levels")
        if fold(record["plant"]) in plant_of and _number(record["level"]) >= 1
    )
    return tuple(sorted(levels))


def _expansions(
    chain: Chain,
    levels: Sequence[resolved.Level],
    plant_of: Mapping[str, int],
    period_of: Mapping[str, int],
) -> tuple[resolved.ExpansionOption, ...]:
    level_of = {(each.plant, each.level): i for i, each in enumerate(levels) if each.level > 1}
    options = []
    for row, record in _distinct(chain, "expansions"):
        level = level_of.get((plant_of.get(fold(record["plant"]), -1), record["level"]))
        period = period_of.get(fold(record["period"]))
        if level is not None and period is not None:
            amounts = _number(record["investment"]), _number(record["depreciation"])
            options.append(resolved.ExpansionOption(level, period, row, *amounts))
    return tuple(sorted(options))


def _items_and_bom(
    chain: Chain,
) -> tuple[tuple[resolved.Item, ...], tuple[resolved.Requirement, ...]]:
    records = list(_distinct(chain, "items"))
    item_of = _numbering([record["item"] for _, record in records])
    bom = tuple(
        resolved.Requirement(
            item_of[fold(line["product"])],
            item_of[fold(line["component"])],
            row,
            _number(line["quantity"]),
        )
        for row, line in _distinct(chain, "bom")
        if fold(line["product"]) in item_of and fold(line["component"]) in item_of
    )
    components = {line.component for line in bom}
    items = tuple(
        resolved.Item(
            _text(record["item"]),
            row,
            is_product := fold(record["kind"]) != "raw",
            is_product and index not in components,
            _number(record["min_sources"], 1.0),
            _number(record["max_sources"], inf),
            _force(record),
        )
        for index, (row, record) in enumerate(records)
    )
    return items, bom


def _sources(
    chain: Chain,
    items: Sequence[resolved.Item],
    plant_of: Mapping[str, int],
    vendor_of: Mapping[str, int],
) -> tuple[resolved.Source, ...]:
    item_of = _numbering([item.name for item in items])
    sites = {True: chain.sites(*suppliers_of("product")), False: chain.sites(*suppliers_of("raw"))}
    sources = []
    for row, record in _distinct(chain, "sources"):
        item, key = item_of.get(fold(record["item"])), fold(record["site"])
        if item is not None and key in sites[items[item].is_product]:
            name, kind = sites[items[item].is_product][key]
            sources.append(
                resolved.Source(
                    item,
                    name,
                    row,
                    kind,
                    plant_of[key] if kind.is_built else None,
                    vendor_of[key] if kind == VENDOR else None,
                    _number(record["capacity_usage"], 1.0),
                    _number(record["max_stock"], inf),
                    _number(record["initial_stock"]),
                    _number(record["fixed_cost"]),
                    _force(record),
                )
            )
    return tuple(sources)


def candidate_lanes(
    sources: Sequence[resolved.Source], bom: Sequence[resolved.Requirement]
) -> list[resolved.Lane]:
    makers: dict[int, set[int]] = defaultdict(set)
    users: dict[int, set[int]] = defaultdict(set)
    for source in sources:
        if source.plant is not None:
            makers[source.item].add(source.plant)
    for line in bom:
        if line.quantity > 0:
            users[line.component] |= makers[line.product]
    return [
        resolved.Lane(index, plant)
        for index, source in enumerate(sources)
        for plant in sorted(users[source.item])
    ]


def candidate_channels(
    sources: Sequence[resolved.Source], outlets: Sequence[resolved.Outlet]
) -> list[resolved.Channel]:
    outlets_of = defaultdict(list)
    for index, outlet in enumerate(outlets):
        outlets_of[outlet.item].append(index)
    return [
        resolved.Channel(index, outlet)
        for index, source in enumerate(sources)
        for outlet in outlets_of[source.item]
    ]


def _free_inside_plants(outside: Lookup, inside: Any) -> Lookup:
    scenarios, _, periods = outside.values.shape
    shape = (scenarios, len(inside), periods)
    cost = Lookup(np.zeros(shape), np.full(shape, -1, dtype=np.int32))
    cost.values[:, ~inside], cost.rows[:, ~inside] = outside
    return cost


def _existing(things: Sequence[T], exists: Any, found: Lookup) -> tuple[tuple[T, ...], Lookup]:
    """Keep the things that exist in some scenario and period."""
    kept = np.flatnonzero(exists.any(axis=(0, 2))).tolist()
    return tuple(things[i] for i in kept), Lookup(found.values[:, kept], found.rows[:, kept])

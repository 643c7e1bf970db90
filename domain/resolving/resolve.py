"""Resolves a chain's tables into the parameters of the model.

Rows with unknown names and unreadable cells are skipped here, and `domain.checks` reports them.
That way, the user sees those errors together with the ones that only resolving can find.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf, nan
from typing import Any, NamedTuple

import numpy as np

from domain.data.chain import Chain, fold
from domain.data.groups import groups_of
from domain.data.problems import Problem
from domain.resolving import records, resolved
from domain.resolving.conflicting_limits import conflicting_limits
from domain.resolving.factors import Factors, times
from domain.resolving.figures import Array, as_figures, derive, shortened
from domain.resolving.last_two import keeping_last_two
from domain.resolving.limits import read_limits
from domain.resolving.numbered_names import NumberedNames
from domain.resolving.pairs import Pairs, columns
from domain.resolving.records import number, numbering
from domain.resolving.resolved import Floats, Lookup, ResolvedChain
from domain.resolving.routes import Routes
from domain.resolving.surcharges import with_surcharges
from domain.results.periods import discount_factors, period_times


class Skeleton(NamedTuple):
    """What a chain is made of, before anything is looked up by scenario or period."""

    numbered: NumberedNames
    markets: tuple[resolved.Market, ...]
    plants: tuple[resolved.Plant, ...]
    levels: tuple[resolved.Level, ...]
    vendors: tuple[resolved.Vendor, ...]
    items: tuple[resolved.Item, ...]
    bom: tuple[resolved.Requirement, ...]
    sources: tuple[resolved.Source, ...]
    outlets: Pairs[resolved.Outlet]  # even those whose demand is always 0
    routes: Routes


def skeleton(chain: Chain) -> Skeleton:
    markets = records.read_markets(chain)
    plants, vendors = records.read_plants(chain), records.read_vendors(chain)
    items, bom = records.read_items_and_bom(chain)
    plant_of = numbering([plant.name for plant in plants])
    vendor_of = numbering([vendor.name for vendor in vendors])
    numbered = NumberedNames(
        chain,
        numbering([item.name for item in items]),
        {name: len(plants) + vendor for name, vendor in vendor_of.items()} | plant_of,
        numbering([market.name for market in markets]),
        (numbering(list(discount_factors(chain))), numbering(records.read_scenarios(chain)[0])),
    )
    levels = records.read_levels(chain, plant_of)
    sources = records.read_sources(chain, items, plant_of, vendor_of)
    sources += records.unlisted_depot_sources(sources, plants, levels, len(items))
    outlets = _named_outlets(chain, items, numbered.item_of, numbered.market_of)
    routes = Routes(numbered, items, plants, markets, sources)
    return Skeleton(
        numbered, markets, plants, levels, vendors, items, bom, sources, outlets, routes
    )


@keeping_last_two
def resolve(chain: Chain) -> tuple[ResolvedChain, list[Problem]]:
    periods, discounts = list(records.distinct(chain, "periods")), discount_factors(chain)
    scenarios, weights = records.read_scenarios(chain)
    numbered, markets, plants, levels, vendors, items, bom, sources, named, routes = skeleton(chain)
    plant_of = numbering([plant.name for plant in plants])
    factors, sites = Factors(numbered), [plant.name for plant in plants]
    years = np.array([each.years for each in period_times(chain).values()])
    carrying = number(chain.setting("carrying_rate")) * years
    terms = _source_figures(numbered, factors, sources, plants, items, carrying)
    lanes, lane_cost = routes.lanes(bom)
    outlets, (demand, min_demand, shortage_cost) = _demand(numbered, named, markets)
    channels, unit_profit, delivery_cost = routes.channels(outlets)

    expansions = records.read_expansions(chain, levels, plant_of, numbered.when[0])
    late = {levels[each.level].plant for each in expansions if levels[each.level].level == 1}
    plants = tuple(each._replace(has_opening_option=at in late) for at, each in enumerate(plants))

    data = ResolvedChain(
        periods=tuple(discounts),
        period_rows=tuple(row for row, _ in periods),
        budgets=np.array([number(record["budget"], inf) for _, record in periods]),
        scenarios=scenarios,
        weights=weights,
        discounts=np.array(list(discounts.values())),
        is_cost_study=chain.is_cost_study,
        markets=markets,
        max_plants=number(chain.setting("max_plants"), inf),
        max_depots=number(chain.setting("max_depots"), inf),
        max_end_products=number(chain.setting("max_end_products"), inf),
        initial_budget=number(chain.setting("initial_budget"), inf),
        allow_disposal=fold(chain.setting("allow_disposal")) == "yes",
        plants=plants,
        levels=levels,
        expansions=expansions,
        vendors=vendors,
        items=items,
        bom=bom,
        sources=sources,
        **terms,
        lanes=lanes,
        lane_cost=lane_cost,
        outlets=outlets,
        demand=demand,
        min_demand=min_demand,
        shortage_cost=shortage_cost,
        channels=channels,
        unit_profit=unit_profit,
        delivery_cost=delivery_cost,
        modes=routes.mode_names,
        capacity_factor=factors.at_sites(sites, "capacity").full,
        running_factor=factors.at_sites(sites, "running_cost", "currency").full,
        currency_factor=factors.at_sites(sites, "currency").full,
        carbon_price=factors.carbon_price,
        carrying=carrying,
        pooling=number(chain.setting("pooling"), 0.5),
        limits=(),
        closings=records.read_closings(chain, plant_of, numbered.when[0]),
        branches=records.read_branches(chain, scenarios, list(discounts)),
    )
    data = replace(data, limits=read_limits(chain, data))
    return data, [*numbered.ties, *routes.problems, *conflicting_limits(chain, data)]


def _source_figures(
    numbered: NumberedNames,
    factors: Factors,
    sources: Sequence[resolved.Source],
    plants: Sequence[resolved.Plant],
    items: Sequence[resolved.Item],
    carrying: Floats,
) -> dict[str, Any]:
    """The fields of a resolved chain that `source_costs` can override."""
    keys = [(source.item, numbered.site_of[fold(source.site)]) for source in sources]
    costs = numbered.table("source_costs", (numbered.item_of, numbered.site_of), keys)
    costs.require_name("site", np.array([source.is_depot for source in sources], dtype=bool))

    def base(column: str, blank: float = 0.0) -> Floats:
        cells = [*numbered.chain.column("sources", column), None]  # row -1 is blank
        return np.array([number(cells[source.row], blank) for source in sources])[None, :, None]

    handling = [plants[s.plant or 0].handling_cost if s.is_depot else 0.0 for s in sources]
    typed = base("unit_cost", nan)
    unit_cost = costs.lookup("unit_cost", np.where(np.isnan(typed), np.c_[handling], typed))
    unit_cost = unit_cost.with_values(times(unit_cost.figures, factors.on_unit_costs(sources)))
    emissions = as_figures(base("emissions"), costs.shape)
    carbon = {"carbon": factors.carbon_cost(emissions)}
    typed, values = base("holding_cost", nan), np.nan_to_num([items[s.item].value for s in sources])
    by_value = shortened(np.outer(values, carrying)[None])
    holding = costs.lookup("holding_cost", np.where(np.isnan(typed), by_value, typed))
    currency = factors.at_sources(sources, "currency")
    min_stock = costs.lookup("min_stock", base("min_stock"))
    availability = costs.lookup("availability", 1.0)
    capacity = factors.at_sites([source.site for source in sources], "capacity")
    availability = availability.with_values(times(availability.figures, capacity))
    share, shape = availability.figures.of(), costs.shape
    limits = {
        "max_carried": np.where(numbered.chain.carries_stock, inf, min_stock.figures.of()),
        "min_volume": base("min_volume") * share,
        "max_volume": np.where(share > 0, base("max_volume", inf), 0.0) * share,
    }
    return {
        "unit_cost": with_surcharges(unit_cost, carbon, {"emissions": emissions}),
        "holding_cost": holding.with_values(times(holding.figures, currency)),
        "min_stock": min_stock,
        "availability": availability,
        **{name: np.broadcast_to(values, shape) for name, values in limits.items()},
    }


def _demand(
    numbered: NumberedNames, outlets: Pairs[resolved.Outlet], markets: Sequence[resolved.Market]
) -> tuple[Pairs[resolved.Outlet], list[Lookup]]:
    """The outlets that have demand, with their quantity, min_quantity and shortage_cost."""
    table = numbered.table("demand", (numbered.item_of, numbered.market_of), np.array(outlets))
    most, least, shortage = (
        table.lookup(column, 0.0) for column in ("quantity", "min_quantity", "shortage_cost")
    )
    if numbered.chain.is_cost_study:
        in_full = derive(_is_due_in_full, shortage.origins, least.figures, most.figures)
        if not derive(np.logical_not, in_full).any():
            least = most
        elif in_full.any():
            values = derive(np.where, in_full, most.figures, least.figures)
            least = Lookup(values, derive(np.where, in_full, most.origins, least.origins))
    factors = numbered.factors(("demand", item, markets[market].name) for item, market in outlets)

    def scaled(found: Lookup) -> Lookup:
        if not found.figures.any():
            return found
        return found.with_values(derive(np.multiply, found.figures, factors))

    most, least = [scaled(most)] * 2 if least is most else map(scaled, (most, least))
    kept = derive(lambda one, other: (one > 0) | (other > 0), most.figures, least.figures).ever()
    if kept.all():
        return outlets, [most, least, shortage]
    taken = {found: found.take(kept) for found in {most, least, shortage}}
    return outlets.take(kept), [taken[most], taken[least], taken[shortage]]


def _is_due_in_full(shortage_rows: Array, least: Array, most: Array) -> Any:
    return (shortage_rows < 0) & (least <= most)


def _named_outlets(
    chain: Chain,
    items: Sequence[resolved.Item],
    item_of: Mapping[str, int],
    market_of: Mapping[str, int],
) -> Pairs[resolved.Outlet]:
    """The pairs of product and market that demand mentions. They may be few of all pairs."""
    found: set[tuple[int, int]] = set()
    markets = groups_of(chain).scope("demand", "market")
    named = zip(chain.column("demand", "product"), chain.column("demand", "market"), strict=True)
    for product, market in set(named):
        if (item := item_of.get(fold(product))) is None or not items[item].is_product:
            continue
        if fold(market) in market_of:
            found.add((item, market_of[fold(market)]))
        else:
            covered = markets.covered(market) if fold(market) else market_of
            found.update((item, market_of[each]) for each in covered)
    return Pairs(resolved.Outlet, *columns(sorted(found)))

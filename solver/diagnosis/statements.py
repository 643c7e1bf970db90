"""Describes each limit in the user's words, with its cell and a remedy."""

from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from domain.data.chain import BASE_SCENARIO, Chain, fold
from domain.data.groups import groups_of
from domain.data.problems import Place, Problem
from domain.resolving.distances import Site, road_distances
from domain.resolving.missing_routes import Route, delivery_obstacle, lane_obstacle
from domain.resolving.resolved import Lookup, ResolvedChain
from domain.wording import amount, count, listing, money
from solver.diagnosis.limits import Limit
from solver.formulation.strategy import possible_assignments


def when(data: ResolvedChain, scenario: int, period: int) -> str:
    return f"in period {data.periods[period]}{_of_scenario(data, scenario)}"


def _of_scenario(data: ResolvedChain, scenario: int) -> str:
    name = data.scenarios[scenario]
    return "" if name == BASE_SCENARIO else f" of scenario {name}"


def sold_in(data: ResolvedChain) -> str:
    return "delivered to" if data.is_cost_study else "sold in"


def item_in(limit: Limit, data: ResolvedChain) -> int | None:
    """Return the item that a limit is about, if it is about one."""
    if limit.kind in ("force_item", "min_sources", "max_sources"):
        return limit.thing
    if limit.kind == "min_quantity":
        return data.outlets[limit.thing].item
    if limit.kind == "lane":
        return data.sources[data.lanes[limit.thing].source].item
    if limit.kind == "carry_stock":
        return None
    if limit.kind == "force_source" or limit.kind.endswith(("_volume", "_stock")):
        return data.sources[limit.thing].item
    return None


def statement(limit: Limit, data: ResolvedChain, chain: Chain) -> Problem:
    describers = _setting, _force, _of_a_site, _of_a_market, _of_an_item, _of_a_route, _of_a_source
    for describe in describers:
        if problem := describe(limit, data, chain):
            return problem
    raise ValueError(f"no words for {limit.kind}")


def _setting(limit: Limit, data: ResolvedChain, chain: Chain) -> Problem | None:
    keys = [fold(key) for key in chain.column("settings", "key")]
    kind = limit.kind
    place = Place("settings", keys.index(kind), "value") if kind in keys else Place("settings")
    match kind:
        case "max_plants":
            message = f"At most {count(int(data.max_plants), 'plant')} may open."
        case "max_depots":
            message = f"At most {count(int(data.max_depots), 'depot')} may open."
        case "max_end_products":
            message = f"At most {count(int(data.max_end_products), 'end product')} may be made."
        case "initial_budget":
            most = money(data.initial_budget, chain.currency)
            message = f"At most {most} may be invested at the start."
        case "allow_disposal":
            message = "Surplus goods may not be thrown away."
            return Problem(place, message, "Set allow_disposal to yes, or raise demand.")
        case "carry_stock":
            message = "No stock above min_stock may be carried to the next period."
            return Problem(place, message, "Set carry_stock to yes.")
        case "known":
            message = (
                f"What is built and closed in {data.periods[limit.thing]} is decided before it is "
                "known which of these scenarios happens."
            )
            place = Place("periods", data.period_rows[limit.thing], "known")
            return Problem(place, message, "Raise known, or allow the change in a later period.")
        case "budget":
            most = money(data.budgets[limit.thing], chain.currency)
            message = f"At most {most} may go into expansions in {data.periods[limit.thing]}."
            place = Place("periods", data.period_rows[limit.thing], "budget")
        case _:
            return None
    return Problem(place, message, f"Raise {kind}.")


def _force(limit: Limit, data: ResolvedChain, chain: Chain) -> Problem | None:
    record: Any
    match limit.kind:
        case "force_plant":
            table, record = "plants", data.plants[limit.thing]
            message = f"{record.name} is forced to {'open' if record.force else 'stay closed'}."
        case "force_level":
            table, record = "capacity_levels", data.levels[limit.thing]
            verb = "must" if record.force else "may not"
            plant = data.plants[record.plant].name
            message = f"Level {record.level} of {plant} {verb} be built at the start."
        case "force_item":
            table, record = "items", data.items[limit.thing]
            message = f"{record.name} is forced to be {'selected' if record.force else 'left out'}."
        case "force_source":
            table, record = "sources", data.sources[limit.thing]
            verb = "must" if record.force else "may not"
            message = f"{record.site} {verb} be a source of {data.items[record.item].name}."
        case _:
            return None
    return Problem(Place(table, record.row, "force"), message, "Clear the force.")


def _of_a_site(limit: Limit, data: ResolvedChain, chain: Chain) -> Problem | None:
    kind = limit.kind
    if kind == "max_materials":
        vendor = data.vendors[limit.thing]
        most = count(int(vendor.max_materials), "raw material")
        message = f"At most {most} may be bought from {vendor.name}."
        return Problem(Place("vendors", vendor.row, kind), message, "Raise max_materials.")
    if kind not in ("max_products", "min_usage", "capacity"):
        return None
    plant = data.plants[limit.thing]
    place = Place("plants", plant.row, kind)
    if kind == "max_products":
        most = count(int(plant.max_products), "product")
        verb = "handled" if plant.is_depot else "made"
        message = f"At most {most} may be {verb} at {plant.name}."
        return Problem(place, message, "Raise max_products.")
    if kind == "min_usage":
        least = amount(plant.min_usage)
        message = f"If open, {plant.name} must use at least {least} of capacity in each period."
        return _with_factor(Problem(place, message, "Lower min_usage."), limit, data, chain)
    levels = [level for level in data.levels if level.plant == limit.thing]
    capacity = sum(level.capacity for level in levels)
    total = amount(capacity) if capacity < inf else "no limit"
    rise = f" at level 1, and {total} at level {len(levels)}" if len(levels) > 1 else ""
    first = f"a capacity of {amount(levels[0].capacity)} a period"
    problem = Problem(
        Place("capacity_levels", levels[-1 if capacity < inf else 0].row, "capacity"),
        f"{plant.name} has {first if levels[0].capacity < inf else 'unlimited capacity'}{rise}.",
        "Add capacity.",
    )
    return _with_factor(problem, limit, data, chain)


def _with_factor(problem: Problem, limit: Limit, data: ResolvedChain, chain: Chain) -> Problem:
    """Add what a factor on capacity makes of a site's limit, where that is strictest."""
    factors = data.capacity_factor[:, limit.thing]
    strictest = factors.min() if limit.kind == "capacity" else factors.max()
    if strictest == 1:
        return problem
    holds, site = factors == strictest, data.plants[limit.thing].name
    places = _capacity_factors(site, holds, data, chain)
    message = f"{problem.message} A factor multiplies that by {strictest:g}{_cases(data, holds)}."
    if strictest == 0 and places:
        return Problem(places[0], message, "Raise the factor, or add another site.")
    return replace(problem, message=message, related=places)


def _capacity_factors(
    site: str, holds: Any, data: ResolvedChain, chain: Chain
) -> tuple[Place, ...]:
    """The factors on a site's capacity in the first case in which something holds."""
    scenario, period = np.argwhere(holds)[0]
    covered = groups_of(chain).covered
    keys = {
        "place": (site, ("plants", "vendors")),
        "period": (data.periods[period], ("periods",)),
        "scenario": (data.scenarios[scenario], ("scenarios",)),
    }
    rows = [
        at
        for at, kind in enumerate(chain.column("factors", "applies_to"))
        if fold(kind) == "capacity"
    ]
    for column, (name, tables) in keys.items():
        cells = chain.column("factors", column)
        rows = [
            at
            for at in rows
            if not fold(cells[at]) or any(fold(name) in covered(cells[at], each) for each in tables)
        ]
    return tuple(Place("factors", row, "factor") for row in rows)


def _of_a_market(limit: Limit, data: ResolvedChain, chain: Chain) -> Problem | None:
    if limit.kind == "single_source":
        market = data.markets[limit.thing]
        message = f"One site must deliver everything to {market.name}, in every case."
        return Problem(Place("markets", market.row, limit.kind), message, "Clear single_source.")
    if limit.kind == "open_deliverer":
        number, site = possible_assignments(data)[limit.thing]
        market = data.markets[number]
        message = f"The design serves {market.name} from {site}, but does not open that site."
        place = Place("markets", market.row, "single_source")
        return Problem(place, message, "Open it in the design, or leave the assignment out.")
    if limit.kind != "min_quantity":
        return None
    cell, outlet = (limit.scenario, limit.thing, limit.period), data.outlets[limit.thing]
    what = (
        f"{amount(data.min_demand.values[cell])} of {data.items[outlet.item].name} must be "
        f"{sold_in(data)} {data.markets[outlet.market].name} "
        f"{when(data, limit.scenario, limit.period)}."
    )
    place = Place("demand", int(data.min_demand.rows[cell]), limit.kind)
    if data.is_cost_study and data.shortage_cost.rows[cell] < 0:
        remedy = "Give it a shortage_cost, if some may go undelivered."
        return Problem(place._replace(column="quantity"), f"All {what}", remedy)
    return Problem(place, f"At least {what}", "Lower min_quantity.")


def _of_an_item(limit: Limit, data: ResolvedChain, chain: Chain) -> Problem | None:
    kind = limit.kind
    if kind == "component":
        line = data.bom[limit.thing]
        product, component = data.items[line.product].name, data.items[line.component].name
        message = f"{product} needs {component}, which the design does not select."
        return Problem(Place("bom", line.row, "component"), message, "Give it a source there.")
    if kind not in ("min_sources", "max_sources"):
        return None
    record = data.items[limit.thing]
    place = Place("items", record.row, kind)
    if kind == "max_sources":
        message = f"{record.name} may have at most {count(int(record.max_sources), 'source')}."
        return Problem(place, message, "Raise max_sources.")
    sites = listing((s.site for s in data.sources if s.item == limit.thing and not s.is_depot), 4)
    message = (
        f"{record.name} needs at least {count(int(record.min_sources), 'source')}, and the data "
        f"offers {sites or 'none'}."
    )
    remedy = "Lower min_sources, or add a source." if record.min_sources > 1 else "Add a source."
    return Problem(place, message, remedy)


def _of_a_remote_market(outlet: int, data: ResolvedChain, chain: Chain) -> Problem:
    """Describe the missing deliveries by the nearest site that cannot deliver."""
    missing = np.flatnonzero(np.isnan(data.unit_profit.values).any(axis=(0, 2))).tolist()
    channels = [at for at in missing if data.channels[at].outlet == outlet]
    sources = [data.sources[data.channels[at].source] for at in channels]
    market = Site("markets", data.markets[data.outlets[outlet].market].name)
    origins = [Site(source.kind.table, source.site) for source in sources]
    away = np.nan_to_num(road_distances(chain, origins, [market] * len(origins)), nan=inf)
    problem = statement(Limit("delivery", channels[int(away.argmin())]), data, chain)
    others = f"Nor can {count(len(channels) - 1, 'other site')} deliver it there."
    return replace(problem, message=f"{problem.message} {others}")


def _of_a_route(limit: Limit, data: ResolvedChain, chain: Chain) -> Problem | None:
    if limit.kind == "deliveries":
        return _of_a_remote_market(limit.thing, data, chain)
    if limit.kind == "lane":
        lane = data.lanes[limit.thing]
        source, end, found = lane.source, data.plants[lane.plant].name, data.lane_cost
    elif limit.kind == "delivery":
        source, outlet = data.channels[limit.thing]
        end, found = data.markets[data.outlets[outlet].market].name, data.unit_profit
    else:
        return None
    missing = np.isnan(found.values[:, limit.thing])
    scenario, period = np.argwhere(missing)[0]
    origin, case = data.sources[source], (data.periods[period], data.scenarios[scenario])
    route = Route(data.items[origin.item].name, origin.site, origin.kind, end, *case)
    obstacle = (lane_obstacle if limit.kind == "lane" else delivery_obstacle)(chain, route)
    return replace(obstacle, message=f"{obstacle.message}{_cases(data, missing)}.")


def _of_a_source(limit: Limit, data: ResolvedChain, chain: Chain) -> Problem | None:
    kind, source = limit.kind, data.sources[limit.thing]
    place, item = Place("sources", source.row, kind), data.items[source.item].name
    supply = "supply" if source.plant is None else source.kind.verbs[0].lower()
    if source.row < 0 and source.plant is not None:
        place = Place("plants", data.plants[source.plant].row, "plant")
    remedy = f"{'Raise' if kind.startswith('max') else 'Lower'} {kind}."
    related: tuple[Place, ...] = ()
    match kind:
        case "open_plant":
            message = (
                f"The design {supply}s {item} at {source.site}, but does not open that "
                f"{source.kind.name}."
            )
            return Problem(place._replace(column="site"), message, "Open it in the design.")
        case "handled_item":
            message = f"The design handles {item} at {source.site}, but does not select it."
            return Problem(place._replace(column="site"), message, "Give it a plant or a vendor.")
        case "max_stock" if source.row < 0:
            message = f"{source.site} has no row in sources, so it holds no stock of {item}."
            return Problem(place, message, "Add its items to sources.")
        case "initial_stock":
            stock = amount(source.initial_stock)
            message = f"{source.site} starts with {stock} of {item} in stock."
        case "max_stock":
            message = f"{source.site} can hold at most {amount(source.max_stock)} of {item}."
        case "min_stock":
            least, cases, row = _extreme(data, limit, data.min_stock.values, data.min_stock)
            message = f"If selected, {source.site} must hold {amount(least)} of {item}{cases}."
            place = Place("source_costs", row, kind) if row >= 0 else place
        case "min_volume" | "max_volume":
            value, cases, row = _extreme(data, limit, getattr(data, kind), data.availability)
            related = (Place("source_costs", row, "availability"),) if row >= 0 else ()
            holds = getattr(data, kind)[:, limit.thing] == value
            related += _capacity_factors(source.site, holds, data, chain)
            rate = f"{amount(value)} of {item}{cases or ' in each period'}"
            if kind == "min_volume":
                message = f"If selected, {source.site} must {supply} at least {rate}."
            elif value == 0 and related:
                message = f"{source.site} cannot {supply} {item}{cases}."
                cause = "availability" if related[0].table == "source_costs" else "the factor"
                return Problem(related[0], message, f"Raise {cause}, or add another source.")
            else:
                message = f"{source.site} can {supply} at most {rate}."
        case _:
            return None
    return Problem(place, message, remedy, related=related)


def _extreme(
    data: ResolvedChain, limit: Limit, values: Any, origin: Lookup
) -> tuple[float, str, int]:
    """Return a limit's tightest value, when it holds, and the row that overrides `sources` then."""
    values = values[:, limit.thing]
    tightest = values.max() if limit.kind.startswith("min") else values.min()
    rows = origin.rows[:, limit.thing][values == tightest]
    return float(tightest), _cases(data, values == tightest), int(rows.max())


def _cases(data: ResolvedChain, holds: Any) -> str:
    """Name the periods of the first scenario in which something holds, unless it always does."""
    if holds.all():
        return ""
    scenario = int(holds.any(axis=1).argmax())
    periods = [data.periods[period] for period in np.flatnonzero(holds[scenario])]
    noun = "period" if len(periods) == 1 else "periods"
    return f" in {noun} {listing(periods, 3)}{_of_scenario(data, scenario)}"

"""Warns of what can never be opened, made, bought or sold."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Set
from functools import partial

import numpy as np

from domain.checks.idle_routes import idle_route_problems
from domain.checks.messages import cells_of, shown, summarised
from domain.data.chain import Chain
from domain.data.problems import Place, Problem, capped, warning
from domain.resolving.distances import Site
from domain.resolving.figures import blocks, derive
from domain.resolving.missing_routes import Route, delivery_obstacle, lane_obstacle, nearest_source
from domain.resolving.pairs import columns
from domain.resolving.resolved import ResolvedChain, Source
from domain.wording import count, listing

_MOST_EXPLAINED = 20  # each explanation reads the tables again, which is slow


def reach_problems(
    chain: Chain, data: ResolvedChain, faulty_tables: Set[str] = frozenset()
) -> Iterator[Problem]:
    """A check is skipped if a table that it needs has errors, since rows may be missing."""
    find: Callable[[ResolvedChain], Iterator[Problem]]
    for find, tables in (
        (_unusable_plants, {"capacity_levels", "sources"}),
        (_items_short_of_sources, {"sources"}),
        (partial(_missing_lanes, chain=chain), {"lanes"}),
        (
            partial(_unconnected_depots, chain=chain),
            {"lanes", "deliveries", "prices", "demand", "sources"},
        ),
        (_unused_items, {"demand", "bom"}),
        (partial(_demand_out_of_reach, chain=chain), {"prices", "deliveries", "lanes"}),
        (_demand_out_of_reach_at_times, {"prices", "deliveries", "periods", "scenarios"}),
        (_times_without_demand, {"demand", "periods", "scenarios"}),
        (
            partial(idle_route_problems, chain),
            {"lanes", "deliveries", "sources", "bom", "demand", "items", "plants"},
        ),
    ):
        if faulty_tables.isdisjoint(tables):
            yield from capped(find(data))


def _warning(table: str, row: int, column: str, message: str, remedy: str) -> Problem:
    return warning(Place(table, row, column), message, remedy)


def _unusable_plants(data: ResolvedChain) -> Iterator[Problem]:
    capacity: dict[int, float] = defaultdict(float)
    for level in data.levels:
        capacity[level.plant] += level.capacity
    making = {source.plant for source in data.sources}
    for index, plant in enumerate(data.plants):
        if index not in capacity:
            message = f"{plant.name} has no capacity levels, so it can never open."
            yield _warning("plants", plant.row, "plant", message, "Add a capacity level for it.")
        elif plant.min_usage > capacity[index] * (1 + 1e-12):  # 0.1 + 0.7 falls short of 0.8
            message = (
                f"{plant.name} can never open: min_usage {shown(plant.min_usage)} is above its "
                f"capacity with all levels, {shown(capacity[index])}."
            )
            remedy = "Lower min_usage, or add capacity."
            yield _warning("plants", plant.row, "min_usage", message, remedy)
        elif index not in making:
            message = f"Nothing can be made at {plant.name}."
            remedy = (
                "Add its products to sources; or, if it passes goods on, set its kind to depot."
            )
            yield _warning("plants", plant.row, "plant", message, remedy)


def _items_short_of_sources(data: ResolvedChain) -> Iterator[Problem]:
    sources = Counter(source.item for source in data.sources if not source.is_depot)
    users = defaultdict(list)
    for line in data.bom:
        users[line.component].append(data.items[line.product].name)
    for index, item in enumerate(data.items):
        never = f"so it can never be {'made' if item.is_product else 'bought'}"
        if users[index]:
            never += f", and {listing(users[index], 3)} can never be made"
        if not sources[index]:
            column, cause = "item", "has no source"
            remedy = f"Add a {'plant' if item.is_product else 'vendor'} for it to sources."
        elif sources[index] < item.min_sources:
            column, remedy = "min_sources", "Lower min_sources, or add sources."
            cause = f"needs {item.min_sources:g} sources and has {sources[index]}"
        elif item.max_sources == 0:
            column, cause, remedy = (
                "max_sources",
                "may have no source",
                "Raise max_sources, or leave it blank for no limit.",
            )
        else:
            continue
        yield _warning("items", item.row, column, f"{item.name} {cause}, {never}.", remedy)


def _supplied(data: ResolvedChain) -> set[int]:
    """The sources that can have goods: all except the depots that no lanes lead to."""
    depots = {(s.item, s.plant): index for index, s in enumerate(data.sources) if s.is_depot}
    onward = defaultdict(list)
    for source, plant in data.lanes:
        if (end := depots.get((data.sources[source].item, plant))) is not None:
            onward[source].append(end)
    waiting = [i for i, s in enumerate(data.sources) if not s.is_depot or s.initial_stock > 0]
    reached = set(waiting)
    while waiting:
        new = set(onward[waiting.pop()]) - reached
        reached |= new
        waiting += new
    return reached


def _unconnected_depots(data: ResolvedChain, chain: Chain) -> Iterator[Problem]:
    supplied = _supplied(data)
    fed = {data.sources[index].plant for index in supplied}
    leaving = supplied & {*(source for source, _ in data.lanes), *data.sellers}
    emptied = {data.sources[index].plant for index in leaving}
    explained = iter(range(_MOST_EXPLAINED))
    for index in sorted({s.plant for s in data.sources if s.is_depot and s.plant is not None}):
        depot = data.plants[index]
        if index not in fed:
            message = f"No lane brings anything to {depot.name}, so it can never be used."
            remedy = f"Add a row to lanes with {depot.name}, or a blank, as its destination."
            if next(explained, None) is not None:
                items = {each.item for each in data.sources if each.plant == index}
                remedy = _lane_out_of_reach(chain, data, supplied, items, depot.name) or remedy
            yield _warning("plants", depot.row, "plant", message, remedy)
        elif index not in emptied:
            message = f"Nothing can leave {depot.name}, so it can never be used."
            remedy = f"Add a row to deliveries or lanes with {depot.name} as its origin."
            remedy = remedy if depot.delivers else "Clear delivers, or add a lane from it."
            yield _warning("plants", depot.row, "plant", message, remedy)


def _missing_lanes(data: ResolvedChain, chain: Chain) -> Iterator[Problem]:
    supplied = _supplied(data)
    arriving = {(data.sources[s].item, plant) for s, plant in data.lanes if s in supplied}
    sourced = {source.item for source in data.sources if not source.is_depot}
    components = defaultdict(list)
    for line in data.bom:
        if line.quantity > 0 and line.component in sourced:
            components[line.product].append(line.component)
    explained = iter(range(_MOST_EXPLAINED))
    for source in data.sources:
        lacking = [each for each in components[source.item] if (each, source.plant) not in arriving]
        missing = [data.items[each].name for each in lacking]
        if missing and source.is_made:
            message = (
                f"{data.items[source.item].name} can never be made at {source.site}: no lane "
                f"brings {listing(missing, 3)} there."
            )
            remedy = f"Add a row to lanes with {source.site} as its destination."
            if next(explained, None) is not None:
                remedy = (
                    _lane_out_of_reach(chain, data, supplied, {lacking[0]}, source.site) or remedy
                )
            yield _warning("sources", source.row, "site", message, remedy)


def _lane_out_of_reach(
    chain: Chain, data: ResolvedChain, supplied: Set[int], items: Set[int], site: str
) -> str | None:
    """The cause and the remedy, if a reach or a card rules out the nearest source's lane."""
    sources = [s for at in sorted(supplied) if (s := data.sources[at]).item in items]
    if not (sources := [each for each in sources if not each.is_depot and each.site != site]):
        return None
    source = nearest_source(chain, sources, Site("plants", site))
    case = data.periods[0], data.scenarios[0]
    route = Route(data.items[source.item].name, source.site, source.kind, site, *case)
    obstacle = lane_obstacle(chain, route)
    if obstacle.column:
        return f"{obstacle.message}. Raise {obstacle.column} in {obstacle.table}."
    return f"{obstacle.message}. {obstacle.remedy}" if obstacle.table == "rate_cards" else None


def _unused_items(data: ResolvedChain) -> Iterator[Problem]:
    wanted = set(columns(data.outlets)[0].tolist()) | {line.component for line in data.bom}
    for index, item in enumerate(data.items):
        if index in wanted:
            continue
        if item.is_product:
            message = f"{item.name} has no demand and goes into nothing, so it can never be sold."
            yield _warning("items", item.row, "item", message, "Add it to demand or to bom.")
        else:
            message = f"{item.name} goes into no product, so it is never needed."
            yield _warning("items", item.row, "item", message, "Add it to bom, or delete it.")


def _demand_out_of_reach(data: ResolvedChain, chain: Chain) -> Iterator[Problem]:
    supplied = _supplied(data)
    sellers, ends = columns(data.channels)
    served = np.bincount(ends[np.isin(sellers, [*supplied])], minlength=len(data.outlets))
    sources = defaultdict(list)
    for index in sorted(supplied):
        sources[data.sources[index].item].append(data.sources[index])
    unserved = defaultdict(list)
    for index in np.flatnonzero(served == 0).tolist():
        if sources[(outlet := data.outlets[index]).item]:
            unserved[outlet.item].append(index)
    for number, (item, outlets) in enumerate(unserved.items()):
        markets = [data.markets[data.outlets[index].market].name for index in outlets]
        where = listing(markets) if len(markets) <= 4 else count(len(markets), "market")
        name, verb = data.items[item].name, "delivered to" if data.is_cost_study else "sold in"
        cause, remedy = "nothing takes it there", "Check its prices and deliveries."
        if number < _MOST_EXPLAINED:
            cause, remedy = _why_unserved(chain, data, supplied, sources[item], markets[0])
        message = f"{name} can never be {verb} {where}: it has demand there, but {cause}."
        rows = data.demand.origins.of(outlets[:1])
        if (rows >= 0).any():
            yield _warning("demand", int(rows[rows >= 0].min()), "product", message, remedy)


def _demand_out_of_reach_at_times(data: ResolvedChain) -> Iterator[Problem]:
    """A price or a delivery for one period or scenario does not apply in the others."""
    if not derive(np.logical_not, data.unit_profit.exists).any():
        return
    is_open = data.unit_profit.exists.any_by(columns(data.channels)[1], len(data.outlets))
    cut_off = ~is_open & is_open.any(axis=(0, 2), keepdims=True)
    cut_off = cut_off & (data.demand.values > 0) & (data.demand.rows >= 0)
    if cut_off.any():
        rows = np.unique(data.demand.rows[cut_off]).tolist()
        scenario, outlet, period = np.argwhere(cut_off & (data.demand.rows == rows[0]))[0]
        item, market = data.outlets[outlet]
        yield summarised(
            cells_of("demand", rows, "product"),
            f"{data.items[item].name} cannot reach {data.markets[market].name} "
            f"{_when(data, scenario, period)}: it has demand then, but no row of "
            f"{'' if data.is_cost_study else 'prices or '}deliveries for that case.",
            "Add such a row, or leave its period and scenario blank.",
        )


def _when(data: ResolvedChain, scenario: int, period: int) -> str:
    if len(data.scenarios) == 1:
        return f"in {data.periods[period]}"
    return f"in {data.periods[period]} of the scenario {data.scenarios[scenario]}"


def _times_without_demand(data: ResolvedChain) -> Iterator[Problem]:
    """A typed 0 is intended, but a period with no row at all is usually a mistake."""
    is_blank = np.ones((len(data.scenarios), len(data.periods)), dtype=bool)
    for _, (rows,) in blocks(data.demand.origins):
        is_blank &= rows.max(axis=1, initial=-1) < 0
    remedy = (
        "Add its rows to demand, with 0 if that is meant; or leave their period and scenario blank."
    )
    for period in np.flatnonzero(is_blank.any(axis=0)).tolist() if data.outlets else ():
        scenarios = [data.scenarios[each] for each in np.flatnonzero(is_blank[:, period])]
        where = f" in {listing(scenarios, 3)}" if len(scenarios) < len(data.scenarios) else ""
        message = (
            f"{data.periods[period]} has no demand at all{where}, so nothing is delivered then."
        )
        yield _warning("periods", data.period_rows[period], "period", message, remedy)


def _why_unserved(
    chain: Chain, data: ResolvedChain, supplied: Set[int], sources: list[Source], market: str
) -> tuple[str, str]:
    """The cause and the remedy, judged from a source that is allowed to deliver if any is."""
    source = max(sources, key=lambda s: s.plant is not None and data.plants[s.plant].delivers)
    case = data.periods[0], data.scenarios[0]
    route = Route(data.items[source.item].name, source.site, source.kind, market, *case)
    obstacle = delivery_obstacle(chain, route)
    if obstacle.table == "prices":
        return "no plant that makes it has a price", obstacle.remedy
    if obstacle.column in ("max_distance", "up_to_distance"):
        return (
            "no site that has it is within reach",
            f"Raise {obstacle.column} in {obstacle.table}.",
        )
    if obstacle.table == "rate_cards":
        return "the rate card has no price for its load", obstacle.remedy
    if obstacle.column == "delivers":
        depots = (each for each in data.sources if each.is_depot and each.item == source.item)
        for depot in (s for s in depots if s.plant is not None and data.plants[s.plant].delivers):
            remedy = _lane_out_of_reach(chain, data, supplied, {source.item}, depot.site)
            return "no lane brings it to a depot that delivers", remedy or "Add a row to lanes."
        return "no site that has it delivers", "Clear delivers in plants, or add a lane to a depot."
    return "no row of deliveries takes it there from a site that has it", obstacle.remedy

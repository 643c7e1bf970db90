"""Warnings for what can never be opened, made, bought or sold."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Set

from domain.checks.reporting import capped, shown
from domain.data.problems import Place, Problem
from domain.resolving.resolved import ResolvedChain
from domain.text.wording import count, listing


def reach_problems(data: ResolvedChain, faulty_tables: Set[str] = frozenset()) -> Iterator[Problem]:
    """A row with an error was passed over, so its table says nothing of what is missing."""
    for find, tables in (
        (_plants, {"capacity_levels", "sources"}),
        (_items_short_of_sources, {"sources"}),
        (_missing_lanes, {"lanes"}),
        (_idle_items, {"demand", "bom"}),
        (_missing_prices, {"prices"}),
    ):
        if faulty_tables.isdisjoint(tables):
            yield from capped(find(data))


def _warning(table: str, row: int, column: str, message: str, remedy: str) -> Problem:
    return Problem(Place(table, row, column), message, remedy, "warning")


def _plants(data: ResolvedChain) -> Iterator[Problem]:
    capacity: dict[int, float] = defaultdict(float)
    for level in data.levels:
        capacity[level.plant] += level.capacity
    making = {source.plant for source in data.sources}
    for index, plant in enumerate(data.plants):
        if index not in capacity:
            message = f"{plant.name} has no capacity levels, so it can never open."
            yield _warning("plants", plant.row, "plant", message, "Add its level 1.")
        elif plant.min_usage > capacity[index] * (1 + 1e-12):  # 0.1 + 0.7 falls short of 0.8
            message = (
                f"{plant.name} can never open: min_usage {shown(plant.min_usage)} is above its "
                f"capacity with all levels, {shown(capacity[index])}."
            )
            remedy = "Lower min_usage, or add capacity."
            yield _warning("plants", plant.row, "min_usage", message, remedy)
        elif index not in making:
            message = f"Nothing can be made at {plant.name}."
            yield _warning("plants", plant.row, "plant", message, "Add its products to sources.")


def _items_short_of_sources(data: ResolvedChain) -> Iterator[Problem]:
    sources = Counter(source.item for source in data.sources)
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
            column, cause, remedy = "max_sources", "may have no source", "Blank means no limit."
        else:
            continue
        yield _warning("items", item.row, column, f"{item.name} {cause}, {never}.", remedy)


def _missing_lanes(data: ResolvedChain) -> Iterator[Problem]:
    arriving = {(data.sources[lane.source].item, lane.plant) for lane in data.lanes}
    sourced = {source.item for source in data.sources}
    components = defaultdict(list)
    for line in data.bom:
        if line.quantity > 0 and line.component in sourced:
            components[line.product].append(line.component)
    for source in data.sources:
        missing = [
            data.items[component].name
            for component in components[source.item]
            if (component, source.plant) not in arriving
        ]
        if missing and source.plant is not None:
            message = (
                f"{data.items[source.item].name} can never be made at {source.site}: no lane "
                f"brings {listing(missing, 3)} there."
            )
            remedy = f"Add a row to lanes with {source.site} as its destination."
            yield _warning("sources", source.row, "site", message, remedy)


def _idle_items(data: ResolvedChain) -> Iterator[Problem]:
    wanted = {outlet.item for outlet in data.outlets} | {line.component for line in data.bom}
    for index, item in enumerate(data.items):
        if index in wanted:
            continue
        if item.is_product:
            message = f"{item.name} has no demand and goes into nothing, so it can never be sold."
            yield _warning("items", item.row, "item", message, "Add it to demand or to bom.")
        else:
            message = f"{item.name} goes into no product, so it is never needed."
            yield _warning("items", item.row, "item", message, "Add it to bom, or delete it.")


def _missing_prices(data: ResolvedChain) -> Iterator[Problem]:
    served = {channel.outlet for channel in data.channels}
    sourced = {source.item for source in data.sources}
    unserved = defaultdict(list)
    for index, outlet in enumerate(data.outlets):
        if index not in served and outlet.item in sourced:
            unserved[outlet.item].append(index)
    for item, outlets in unserved.items():
        markets = [data.markets[data.outlets[index].market] for index in outlets]
        where = listing(markets) if len(markets) <= 4 else count(len(markets), "market")
        message = (
            f"{data.items[item].name} can never be sold in {where}: it has demand there, but no "
            "plant that makes it has a price."
        )
        rows = data.demand.rows[:, outlets[0]]
        if (rows >= 0).any():
            row = int(rows[rows >= 0].min())
            yield _warning("demand", row, "product", message, "Add a row to prices.")

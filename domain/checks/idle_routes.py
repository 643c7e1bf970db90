"""Warns of rows of lanes or deliveries that can carry nothing.

A row with a blank item carries whatever there is. So a carrier's full rate card may have rows that
are not needed, and these get no warning.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Set
from functools import cache
from operator import itemgetter
from typing import NamedTuple

from domain.checks.messages import cells_of, is_number, shown, summarised
from domain.data.chain import Chain, Row, fold
from domain.data.groups import groups_of
from domain.data.kinds import DEPOT
from domain.data.problems import Fix, Place, Problem
from domain.data.route_uses import FREIGHT_COLUMNS
from domain.data.tables import TABLES
from domain.resolving.resolved import ResolvedChain

Items = Mapping[str, Set[str]]  # the items of each site or market, folded; "" has all of them


class _Cause(NamedTuple):
    key: int  # the position of the key that is to blame
    message: str  # with the row's item, origin and end in braces
    remedy: str


_RATE_CARD = 3  # this many rows from one origin are taken for a rate card
_IDLE = "This row can carry nothing:"
_NO_SOURCE = _Cause(
    1, f"{_IDLE} {{1}} is not a source of {{0}}.", "Add it to sources, or delete the row."
)
_NO_GOODS = _Cause(1, f"{_IDLE} {{1}} is not a source of anything.", _NO_SOURCE.remedy)
_NOT_DELIVERING = _Cause(
    1, f"{_IDLE} {{1}} does not deliver.", "Clear delivers in plants, or delete the row."
)
_NO_DEMAND = _Cause(
    2, f"{_IDLE} {{2}} has no demand for {{0}}.", "Add it to demand, or delete the row."
)
_NOT_NEEDED = _Cause(
    2,
    f"{_IDLE} nothing that {{2}} makes or handles needs {{0}}.",
    "A lane brings components to a plant, or goods to a depot. Add what is missing to bom or "
    "sources, or delete the row.",
)
_TAKES_NOTHING = _Cause(
    2,
    "No lane carries anything to {2}: it is a plant, and makes nothing that has components.",
    "If it passes goods on, set its kind to depot in plants. Or delete its lanes.",
)
_NOTHING_IN_COMMON = _Cause(2, f"{_IDLE} {{1}} has nothing that {{2}} needs.", _NOT_NEEDED.remedy)
_INSIDE = _Cause(2, f"{_IDLE} within {{1}}, transport is free.", "Delete the row.")
_REVERSED = _Cause(
    1,
    f"{_IDLE} {{1}} has nothing that {{2}} needs, but the opposite direction would work.",
    "Swap the two, if that is meant.",
)


def idle_route_problems(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    names = [fold(item.name) for item in data.items]
    sets: list[dict[str, set[str]]] = [defaultdict(set) for _ in range(4)]
    components, has, needs, buys = sets
    for line in data.bom:
        components[names[line.product]].add(names[line.component])
    for source in data.sources:
        item, site = names[source.item], fold(source.site)
        for key in (site, ""):
            has[key].add(item)
            if source.plant is not None:
                needs[key] |= {item} if source.is_depot else components[item]
    for outlet in data.outlets:
        for key in (fold(data.markets[outlet.market].name), ""):
            buys[key].add(names[outlet.item])
    for table, wants in (("lanes", needs), ("deliveries", buys)):
        yield from _idle_rows(chain, data, table, has, wants)
        yield from _longer_than_max_distance(chain, table)


def _longer_than_max_distance(chain: Chain, table: str) -> Iterator[Problem]:
    pairs = zip(chain.column(table, "distance"), chain.column(table, "max_distance"), strict=True)
    rows = [
        at
        for at, (own, most) in enumerate(pairs)
        if most is not None and is_number(own) and is_number(most) and own > most
    ]
    if rows:
        message = f"{_IDLE} its distance is beyond its own max_distance."
        remedy = "Raise max_distance, or delete the row."
        yield summarised(cells_of(table, rows, "distance"), message, remedy)


def _idle_rows(
    chain: Chain, data: ResolvedChain, table: str, has: Items, wants: Items
) -> Iterator[Problem]:
    rows, triple = chain.rows(table), itemgetter(0, 1, 2)
    triples = set(map(triple, rows))
    forms = {cell: fold(cell) for cell in set().union(*triples)}
    routes = {each: (forms[each[0]], forms[each[1]], forms[each[2]]) for each in triples}
    plants, listed = {fold(plant.name): plant for plant in data.plants}, set(routes.values())
    rates = Counter(origin for item, origin, _ in listed if not item)

    scopes = [groups_of(chain).scope(table, key.name) for key in TABLES[table].keys[:3]]
    items_in, origins_in, ends_in = (cache(scope.covered) for scope in scopes)

    @cache
    def held(origin: str) -> Set[str]:
        return set().union(*(has[each] for each in origins_in(origin))) if origin else has[""]

    @cache
    def wanted(end: str) -> Set[str]:
        return set().union(*(wants[each] for each in ends_in(end))) if end else wants[""]

    @cache
    def cause_at_origin(item: str, origin: str) -> _Cause | None:
        items, origins = items_in(item), origins_in(origin)
        if not origins or (item and not items):
            return None
        is_built = origins <= plants.keys()
        if table == "deliveries" and is_built and not any(plants[at].delivers for at in origins):
            return _NOT_DELIVERING
        if item:
            return _NO_SOURCE if items.isdisjoint(held(origin)) else None
        return None if held(origin) or is_built else _NO_GOODS

    def cause(item: str, origin: str, end: str) -> _Cause | None:
        if (found := cause_at_origin(item, origin)) or (table == "deliveries" and not item):
            return found
        items, origins, ends = items_in(item), origins_in(origin), ends_in(end)
        if (item and not items) or (origin and not origins) or (end and not ends):
            return None  # a group with nothing for this key has its own warning
        if table == "deliveries":
            return _NO_DEMAND if items.isdisjoint(wanted(end)) else None
        if len(origins) == 1 and origins == ends:
            return _INSIDE
        if end and not wanted(end) and not any(plants[at].is_depot for at in ends):
            return _TAKES_NOTHING if end in plants else _NOTHING_IN_COMMON
        if item:
            return _NOT_NEEDED if items.isdisjoint(wanted(end)) else None
        if not (held(origin) and wanted(end) and held(origin).isdisjoint(wanted(end))):
            return None
        if origin and ("", end, origin) not in listed and not held(end).isdisjoint(wanted(origin)):
            return _REVERSED
        return _NOTHING_IN_COMMON if rates[origin] < _RATE_CARD else None

    causes = {route: found for route in listed if (found := cause(*route))}
    costs = itemgetter(*map(TABLES[table].position, FREIGHT_COLUMNS))
    idle: dict[_Cause, list[int]] = defaultdict(list)
    for at, row in enumerate(rows if causes else ()):
        if (found := causes.get(routes[triple(row)])) and (found is not _INSIDE or any(costs(row))):
            idle[found].append(at)
    for found, positions in idle.items():
        cells = cells_of(table, positions, TABLES[table].keys[found.key].name)
        first = rows[positions[0]]
        blanks = ("it", "any site", "any site" if table == "lanes" else "any market")
        names = (shown(cell or blank) for cell, blank in zip(first, blanks, strict=False))
        message = found.message.format(*names).replace("any market has no", "no market has")
        yield summarised(cells, message, found.remedy, _fix(found, cells, first, chain, data))


def _fix(
    cause: _Cause, cells: list[Place], first: Row, chain: Chain, data: ResolvedChain
) -> Fix | None:
    if cause is _TAKES_NOTHING:
        plant = next(each for each in data.plants if fold(each.name) == fold(first[2]))
        place = Place("plants", plant.row, "kind")
        return Fix.writing(f"Make {shown(plant.name)} a depot", [place], DEPOT.name)
    if cause is _REVERSED:
        rows, ends = chain.rows("lanes"), (("origin", 2), ("destination", 1))
        swapped = (
            (p._replace(column=key), rows[p.row or 0][at]) for p in cells for key, at in ends
        )
        return Fix("Swap them", tuple(swapped))
    if cells[0].table == "deliveries" and len(cells) == len(chain.rows("deliveries")):
        return None  # with no row left, every delivery would be free
    return Fix.deleting(cells)

"""Which lanes and deliveries exist, and what they cost."""

from collections import defaultdict
from collections.abc import Callable, Sequence, Set
from math import inf, nan
from typing import Any, TypeVar

import numpy as np

from domain.data.chain import fold
from domain.data.kinds import DELIVERY, LANE, RouteKind
from domain.data.problems import Problem, capped
from domain.data.route_index import RouteIndex, listed_ends, sales_route_indexes
from domain.resolving.distances import Site, missing_coordinates, road_distances
from domain.resolving.numbered_names import NumberedNames
from domain.resolving.resolved import (
    Channel,
    Item,
    Lane,
    Lookup,
    Market,
    Outlet,
    Plant,
    Requirement,
    Source,
)
from domain.resolving.wildcard_table import WildcardTable
from domain.results.accounts import accounts_on

T = TypeVar("T")
EndFilter = Callable[[Source, Set[int]], Set[int]]  # keeps the ends that a source could reach


def _keep_all(_: Source, ends: Set[int]) -> Set[int]:
    return ends


def candidate_lanes(
    sources: Sequence[Source], bom: Sequence[Requirement], narrow: EndFilter = _keep_all
) -> list[Lane]:
    makers: dict[int, set[int]] = defaultdict(set)
    takers: dict[int, set[int]] = defaultdict(set)
    for source in sources:
        if source.plant is not None:
            (takers if source.is_depot else makers)[source.item].add(source.plant)
    for line in bom:
        if line.quantity > 0:
            takers[line.component] |= makers[line.product]
    return [
        Lane(index, plant)
        for index, source in enumerate(sources)
        for plant in sorted(narrow(source, takers[source.item]))
        if plant != source.plant or not source.is_depot
    ]


def candidate_channels(
    sources: Sequence[Source], outlets: Sequence[Outlet], narrow: EndFilter = _keep_all
) -> list[Channel]:
    outlet_in: dict[int, dict[int, int]] = defaultdict(dict)
    for index, outlet in enumerate(outlets):
        outlet_in[outlet.item][outlet.market] = index
    return [
        Channel(index, outlet_in[source.item][market])
        for index, source in enumerate(sources)
        for market in sorted(narrow(source, outlet_in[source.item].keys()))
    ]


def existing(
    things: Sequence[T], exists: Any, *found: Lookup
) -> tuple[tuple[T, ...], list[Lookup]]:
    """Keep the things that exist in some scenario and period."""
    kept = np.flatnonzero(exists.any(axis=(0, 2))).tolist()
    lookups = [
        Lookup(values[:, kept], rows[:, kept], {name: s[:, kept] for name, s in surcharges.items()})
        for values, rows, surcharges in found
    ]
    return tuple(things[i] for i in kept), lookups


class Routes:
    def __init__(
        self,
        numbered: NumberedNames,
        items: Sequence[Item],
        plants: Sequence[Plant],
        sources: Sequence[Source],
    ) -> None:
        self._numbered, self._items, self._plants, self._sources = numbered, items, plants, sources
        self._keys = [(source.item, numbered.site_of[fold(source.site)]) for source in sources]
        self._without_coordinates: set[Site] = set()

    @property
    def problems(self) -> list[Problem]:
        return [*capped(missing_coordinates(self._numbered.chain, self._without_coordinates))]

    def lanes(self, bom: Sequence[Requirement]) -> tuple[tuple[Lane, ...], Lookup]:
        numbered, sources, plants = self._numbered, self._sources, self._plants
        by_rows = self._end_filter([RouteIndex(numbered.chain, "lanes", numbered.site_of)])
        lanes = candidate_lanes(sources, bom, lambda s, ends: by_rows(s, ends) | ends & {s.plant})
        inside = np.array([sources[lane.source].plant == lane.plant for lane in lanes], dtype=bool)
        outside = [lane for lane, within in zip(lanes, inside, strict=True) if not within]
        keys = [(*self._keys[lane.source], lane.plant) for lane in outside]
        table = numbered.table(
            "lanes", (numbered.item_of, numbered.site_of, numbered.site_of), keys
        )
        between_depots = [sources[s].is_depot and plants[end].is_depot for s, end in outside]
        ends = [Site("plants", plant.name) for plant in plants]
        found = self._freight(
            LANE,
            table,
            [sources[lane.source] for lane in outside],
            [ends[lane.plant] for lane in outside],
            _open_where(table, between_depots, "origin", "destination"),
        )
        shape = (table.shape[0], len(lanes), table.shape[2])
        surcharges = {name: np.zeros(shape) for name in found.surcharges}
        cost = Lookup(np.zeros(shape), np.full(shape, -1, dtype=np.int32), surcharges)
        cost.values[:, ~inside], cost.rows[:, ~inside] = found.values, found.rows
        for name, rates in found.surcharges.items():
            surcharges[name][:, ~inside] = rates
        kept, (cost,) = existing(lanes, ~np.isnan(cost.values), cost)
        return kept, cost

    def channels(
        self, outlets: Sequence[Outlet], markets: Sequence[Market]
    ) -> tuple[tuple[Channel, ...], list[Lookup]]:
        """The possible sales, with their price and delivery cost. Both are NaN if one is."""
        numbered, chain = self._numbered, self._numbered.chain
        has_rows = any(any(map(fold, row)) for row in chain.rows("deliveries"))
        delivers = [
            has_rows if source.plant is None else self._plants[source.plant].delivers
            for source in self._sources
        ]
        by_rows = self._end_filter(sales_route_indexes(chain, numbered.market_of))
        candidates = candidate_channels(self._sources, outlets, by_rows)
        channels = [channel for channel in candidates if delivers[channel.source]]
        keys = [(*self._keys[c.source], outlets[c.outlet].market) for c in channels]
        numberings = numbered.item_of, numbered.site_of, numbered.market_of
        table = numbered.table("deliveries", numberings, keys)
        price = cost = Lookup(np.zeros(table.shape), np.full(table.shape, -1, dtype=np.int32))
        if not chain.is_cost_study:
            price = numbered.table("prices", numberings, keys).lookup_where_matched("unit_profit")
            factors = numbered.factors(("price", item, markets[m].name) for item, _, m in keys)
            price = price._replace(values=price.values * factors)
        if has_rows:
            origins = [self._sources[channel.source] for channel in channels]
            ends = [Site("markets", market.name) for market in markets]
            is_open = _open_where(table, [origin.plant is None for origin in origins], "origin")
            is_open = is_open & ~np.isnan(price.values)
            cost = self._freight(DELIVERY, table, origins, [ends[m] for _, _, m in keys], is_open)
        exists = ~np.isnan(price.values + cost.values)
        both = (each._replace(values=np.where(exists, each.values, nan)) for each in (price, cost))
        return existing(channels, exists, *both)

    def _end_filter(self, tables: Sequence[RouteIndex]) -> EndFilter:
        def narrow(source: Source, ends: Set[int]) -> Set[int]:
            return listed_ends(tables, fold(self._items[source.item].name), fold(source.site), ends)

        return narrow

    def _freight(
        self,
        route: RouteKind,
        table: WildcardTable,
        origins: Sequence[Source],
        ends: Sequence[Site],
        is_open: Any,
    ) -> Lookup:
        """unit_cost + distance_cost · weight · distance + surcharges. NaN means no route."""
        found = table.lookup_where_matched("unit_cost", is_open)
        cost = found.values
        if table.has_values("distance_cost") or table.has_values("max_distance"):
            rate = table.lookup("distance_cost", 0, is_open).values
            reach = table.lookup("max_distance", inf, is_open).values
            typed = table.lookup("distance", nan, is_open).values
            starts = [Site(origin.kind.table, origin.site) for origin in origins]
            measured = road_distances(self._numbered.chain, starts, ends)
            distance = np.where(np.isnan(typed), measured[:, None], typed)
            lacking = np.isnan(distance) & ~np.isnan(cost) & ((rate != 0) | (reach < inf))
            for index in np.flatnonzero(lacking.any(axis=(0, 2))).tolist():
                self._without_coordinates |= {starts[index], ends[index]}
            distance = np.nan_to_num(distance)
            weights = np.array([self._items[origin.item].weight for origin in origins])
            with np.errstate(over="ignore", invalid="ignore"):  # such figures are errors already
                cost = np.where(distance > reach, nan, cost + rate * weights[:, None] * distance)
        factors = self._numbered.factors(("freight", each.item, each.site) for each in origins)
        surcharges = {
            name: table.lookup(account.rate_column, 0.0, is_open).values
            for name, account in accounts_on(route.activity).items()
            if account.rate_column
        }
        return Lookup(sum(surcharges.values(), cost * factors), found.rows, surcharges)


def _open_where(table: WildcardTable, is_special: Sequence[bool], *named: str) -> Any:
    """Where routes may exist. A special route needs a matching row that has the `named` keys."""
    if not any(is_special):
        return True
    return ~np.array(is_special)[:, None] | (table.matching(*named) >= 0)

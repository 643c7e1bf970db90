"""Which lanes and deliveries exist, and what they cost."""

from collections.abc import Sequence
from functools import cached_property
from math import inf, nan
from typing import Any

import numpy as np

from domain.data.kinds import DELIVERY, LANE, RouteKind
from domain.data.problems import Problem, capped
from domain.resolving.candidates import (
    Candidates,
    Found,
    has_deliveries,
    is_in_reach,
    joined,
    takers,
    typed_or_measured,
    with_own_site,
)
from domain.resolving.distances import Distances, Site, missing_coordinates
from domain.resolving.figures import Array, Figures, as_figures, derive
from domain.resolving.numbered_names import NumberedNames
from domain.resolving.pairs import Indices, Pairs, columns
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


class Routes:
    def __init__(
        self,
        numbered: NumberedNames,
        items: Sequence[Item],
        plants: Sequence[Plant],
        markets: Sequence[Market],
        sources: Sequence[Source],
    ) -> None:
        self._numbered, self._items, self._plants, self._sources = numbered, items, plants, sources
        self._markets = markets
        self._lanes = Candidates(numbered, sources, "lanes", _sites("plants", plants))
        self._sales = Candidates(numbered, sources, "deliveries", _sites("markets", markets))
        self._plant_of = np.array([-1 if s.plant is None else s.plant for s in sources], dtype=int)
        self._without_coordinates: set[Site] = set()

    @property
    def problems(self) -> list[Problem]:
        return [*capped(missing_coordinates(self._numbered.chain, self._without_coordinates))]

    def possible_lanes(self, bom: Sequence[Requirement]) -> Found:
        """Each source, with the plants that a lane may lead to."""
        sources = self._sources
        takes = takers(sources, bom, (len(self._items), len(self._plants)))
        is_plant = np.array([not plant.is_depot for plant in self._plants], dtype=bool)

        def wanted(index: int) -> Any:
            ends = takes[(source := sources[index]).item]
            return ends & is_plant | self._lanes.by_name(source, ends) if source.is_depot else ends

        for index, ends in self._lanes.find(wanted):
            yield index, with_own_site(sources[index], ends, takes)

    def possible_channels(self, outlets: Sequence[Outlet]) -> Found:
        """Each source, with the outlets that it may sell to."""
        items, markets = columns(outlets)
        firsts = np.searchsorted(items, np.arange(len(self._items) + 1))
        has_rows = has_deliveries(self._numbered.chain)

        def markets_of(source: Source) -> Indices:
            return markets[firsts[source.item] : firsts[source.item + 1]]

        def wanted(index: int) -> Array:
            source, ends = self._sources[index], np.zeros(len(self._markets), dtype=bool)
            delivers = has_rows if source.plant is None else self._plants[source.plant].delivers
            ends[markets_of(source)] = delivers
            return ends

        for index, ends in self._sales.find(wanted):
            source = self._sources[index]
            yield index, firsts[source.item] + np.searchsorted(markets_of(source), ends)

    def lanes(self, bom: Sequence[Requirement]) -> tuple[Pairs[Lane], Lookup]:
        origins, ends = joined(self.possible_lanes(bom))
        table = self._numbered.table(
            "lanes", self._lanes.numberings, self._lanes.keys(origins, ends)
        )
        is_depot = np.array([*(plant.is_depot for plant in self._plants), False])
        between_depots = is_depot[self._plant_of[origins]] & is_depot[ends]
        inside = self._plant_of[origins] == ends
        is_open = _open_where(table, between_depots, "origin", "destination")
        is_open = derive(np.logical_and, is_open, ~inside)
        cost = self._freight(LANE, table, self._lanes, (origins, ends), is_open)
        if inside.any():
            cost = Lookup(
                derive(np.where, inside, 0.0, cost.figures),
                derive(np.where, inside, np.int32(-1), cost.origins),
                {name: derive(np.where, inside, 0.0, each) for name, each in cost.rates.items()},
                derive(np.logical_or, inside, cost.exists),
            )
        kept = np.flatnonzero(cost.exists.ever())
        return Pairs(Lane, origins[kept], ends[kept]), cost.take(kept)

    def channels(self, outlets: Sequence[Outlet]) -> tuple[Pairs[Channel], Lookup, Lookup]:
        """The possible sales, with their price and delivery cost. Both are NaN if one is."""
        numbered, sales = self._numbered, self._sales
        origins, served = joined(self.possible_channels(outlets))
        ends = columns(outlets)[1][served]
        keys = sales.keys(origins, ends)
        table = numbered.table("deliveries", sales.numberings, keys)
        price = cost = Lookup(as_figures(0.0, table.shape), np.int32(-1))
        if not numbered.chain.is_cost_study:
            prices = numbered.table("prices", sales.numberings[:3], keys[:, :3])
            price = prices.lookup_where_matched("unit_profit")
            factors = numbered.factors(("price", i, self._markets[m].name) for i, m in outlets)
            figures = derive(np.multiply, price.figures, factors.take(served))
            price = Lookup(figures, price.origins, exists=price.exists)
        if has_deliveries(numbered.chain):
            is_open = _open_where(table, self._plant_of[origins] < 0, "origin")
            is_open = derive(np.logical_and, is_open, price.exists)
            cost = self._freight(DELIVERY, table, sales, (origins, ends), is_open)
            price = price.where(cost.exists)
        else:
            cost = cost.where(price.exists)
        channels = Pairs(Channel, origins, served)
        if (kept := cost.exists.ever()).all():
            return channels, price, cost
        return channels.take(kept), price.take(kept), cost.take(kept)

    @cached_property
    def _freight_factors(self) -> Figures:
        things = (("freight", source.item, source.site) for source in self._sources)
        return self._numbered.factors(things).stored()

    def _freight(
        self,
        route: RouteKind,
        table: WildcardTable,
        candidates: Candidates,
        routes: tuple[Indices, Indices],
        is_open: Figures,
    ) -> Lookup:
        """unit_cost + distance_cost · weight · distance + surcharges. NaN means no route."""
        (origins, ends), chain = routes, self._numbered.chain
        found = table.lookup_where_matched("unit_cost", is_open)
        cost, exists = found.figures, found.exists
        if table.has_values("distance_cost") or table.has_values("max_distance"):
            rate = table.lookup("distance_cost", 0, is_open).figures
            reach = table.lookup("max_distance", inf, is_open).figures
            typed = table.lookup("distance", nan, is_open).figures
            measured = Distances(chain, candidates.origins, candidates.ends)(origins, ends)
            distance = derive(typed_or_measured, typed, measured)
            if np.isnan(measured).any():
                lacking = derive(_lacks_distance, distance, exists, rate, reach).ever()
                for sites, numbers in ((candidates.origins, origins), (candidates.ends, ends)):
                    self._without_coordinates.update(
                        sites[at] for at in np.unique(numbers[lacking])
                    )
            exists = derive(np.logical_and, exists, derive(is_in_reach, distance, reach))
            weights = np.array([self._items[source.item].weight for source in self._sources])
            rate = derive(np.multiply, rate, weights[origins])
            cost = derive(np.add, cost, derive(np.multiply, rate, derive(np.nan_to_num, distance)))
        rates = {
            name: table.lookup(account.rate_column, 0.0, is_open).figures
            for name, account in accounts_on(route.activity).items()
            if account.rate_column
        }
        cost = derive(np.where, exists, cost, nan)
        cost = derive(np.multiply, cost, self._freight_factors.take(origins))
        for surcharge in rates.values():
            cost = derive(np.add, cost, surcharge)
        return Lookup(cost, found.origins, rates, exists)


def _sites(table: str, records: Sequence[Plant | Market]) -> list[Site]:
    return [Site(table, record.name) for record in records]


def _open_where(table: WildcardTable, is_special: Array, *named: str) -> Figures:
    """Where routes may exist. A special route needs a matching row that has the `named` keys."""
    if not is_special.any():
        return as_figures(True, table.shape)
    return derive(np.logical_or, ~is_special, table.is_matched(*named))


def _lacks_distance(distance: Array, exists: Array, rate: Array, reach: Array) -> Any:
    return np.isnan(distance) & exists & ((rate != 0) | (reach < inf))

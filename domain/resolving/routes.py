"""Which lanes and deliveries exist, and what they cost."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from math import nan
from typing import Any, NamedTuple

import numpy as np

from domain.data.kinds import DELIVERY, LANE, RouteKind
from domain.data.problems import Problem, capped
from domain.data.route_uses import BY_DISTANCE, has_rows, only_reported, uses_distances
from domain.resolving.candidates import (
    Candidates,
    Found,
    FoundByMode,
    joined_by_mode,
    takers,
    with_own_site,
)
from domain.resolving.distances import Site, missing_coordinates
from domain.resolving.duties import Duties
from domain.resolving.factors import Factors, times
from domain.resolving.figures import Array, Figures, as_figures, derive
from domain.resolving.freight import Freight, RouteFigures, by_route
from domain.resolving.modes import Modes
from domain.resolving.numbered_names import NumberedNames
from domain.resolving.pairs import Indices, Pairs, columns
from domain.resolving.records import number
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
from domain.resolving.surcharges import with_surcharges
from domain.results.accounts import accounts_on

DAYS_A_YEAR = 365
_AS_IF_NO_DISTANCE = "The days and emissions of its routes are shown as for a distance of 0."


class _Listed(NamedTuple):
    """Routes of one kind that may exist, with the source, plant or market, and mode of each."""

    kind: RouteKind
    candidates: Candidates
    sources: Indices
    ends: Indices
    modes: Array
    duty_factors: Callable[[], Figures]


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
        self._chain, self._markets = numbered.chain, markets
        self._modes, self._factors = Modes(numbered.chain), Factors(numbered)
        self._lanes, self._sales = (
            Candidates(numbered, self._modes, sources, "lanes", _sites("plants", plants)),
            Candidates(numbered, self._modes, sources, "deliveries", _sites("markets", markets)),
        )
        self._plant_of = np.array([-1 if s.plant is None else s.plant for s in sources], dtype=int)
        self._item_of = np.array([source.item for source in sources], dtype=np.int32)
        self._without_coordinates: set[Site] = set()
        self._better_with_coordinates: set[Site] = set()  # only days or emissions need them
        self._problems: list[Problem] = []
        self.mode_names = self._modes.names  # complete once the lanes and channels are listed

    @property
    def problems(self) -> list[Problem]:
        missing = missing_coordinates(self._chain, self._without_coordinates)
        wished = self._better_with_coordinates - self._without_coordinates
        doubts = (
            replace(each, severity="warning", message=f"{each.message} {_AS_IF_NO_DISTANCE}")
            for each in missing_coordinates(self._chain, wished)
        )
        return [*capped(missing), *capped(doubts), *capped(dict.fromkeys(self._problems))]

    def possible_lanes(self, bom: Sequence[Requirement]) -> FoundByMode:
        """For each mode: each source, with the plants that a lane may lead to."""
        sources = self._sources
        takes = takers(sources, bom, (len(self._items), len(self._plants)))
        is_plant = np.array([not plant.is_depot for plant in self._plants], dtype=bool)

        def wanted(mode: int, index: int) -> Any:
            ends = takes[(source := sources[index]).item]
            if not source.is_depot:
                return ends
            return ends & is_plant | self._lanes.by_name(source, ends, mode)

        def found(mode: int) -> Found:
            for index, ends in self._lanes.find(partial(wanted, mode), mode):
                source = sources[index]
                if mode == 0:  # it has the lanes inside a plant
                    yield index, with_own_site(source, ends, takes)
                else:
                    yield index, ends[ends != self._plant_of[index]]

        return ((mode, found(mode)) for mode in range(len(self._modes.names)))

    def possible_channels(self, outlets: Sequence[Outlet]) -> FoundByMode:
        """For each mode: each source, with the outlets that it may sell to."""
        items, markets = columns(outlets)
        firsts = np.searchsorted(items, np.arange(len(self._items) + 1))
        is_listed = has_rows(self._chain, "deliveries")

        def markets_of(source: Source) -> Indices:
            return markets[firsts[source.item] : firsts[source.item + 1]]

        def wanted(index: int) -> Array:
            source, ends = self._sources[index], np.zeros(len(self._markets), dtype=bool)
            delivers = is_listed if source.plant is None else self._plants[source.plant].delivers
            ends[markets_of(source)] = delivers
            return ends

        def found(mode: int | None) -> Found:
            for index, ends in self._sales.find(wanted, mode):
                source = self._sources[index]
                yield index, firsts[source.item] + np.searchsorted(markets_of(source), ends)

        if not is_listed:
            return iter([(self._unnamed_mode(), found(None))])
        return ((mode, found(mode)) for mode in range(len(self._modes.names)))

    def lanes(self, bom: Sequence[Requirement]) -> tuple[Pairs[Lane], Lookup]:
        origins, ends, modes = joined_by_mode(self.possible_lanes(bom))

        def duty_factors() -> Figures:
            factors = self._factors.on_arrivals(len(self._items), self._plants, "duty")
            return factors.take(self._item_of[origins] * len(self._plants) + ends)

        listed = _Listed(LANE, self._lanes, origins, ends, modes, duty_factors)
        is_depot = np.array([*(plant.is_depot for plant in self._plants), False])
        between_depots = is_depot[self._plant_of[origins]] & is_depot[ends]
        inside = self._plant_of[origins] == ends
        cost = self._carried(listed, ~inside, between_depots, ("origin", "destination"))
        cost = self._with_duties(listed, cost)
        if inside.any():
            cost = _free_where(inside, cost, self._unnamed_mode())
        kept = np.flatnonzero(cost.exists.ever())
        return Pairs(Lane, origins[kept], ends[kept]), cost.take(kept)

    def channels(self, outlets: Sequence[Outlet]) -> tuple[Pairs[Channel], Lookup, Lookup]:
        """The possible sales, with their price and delivery cost. Both are NaN if one is."""
        origins, served, modes = joined_by_mode(self.possible_channels(outlets))

        def factors(*subjects: str) -> Figures:
            return self._factors.at_outlets(outlets, self._markets, *subjects).take(served)

        ends = columns(outlets)[1][served]
        listed = _Listed(DELIVERY, self._sales, origins, ends, modes, lambda: factors("duty"))
        periods, scenarios = map(len, self._numbered.when)
        price = cost = Lookup(as_figures(0.0, (scenarios, len(ends), periods)), np.int32(-1))
        if not self._chain.is_cost_study:
            keys = self._sales.keys(origins, ends, modes)[:, :3]
            prices = self._numbered.table("prices", self._sales.numberings[:3], keys)
            price = prices.lookup_where_matched("unit_profit")
            figures = times(price.figures, factors("price", "currency"))
            price = Lookup(figures, price.origins, exists=price.exists)
            del keys, prices
        if has_rows(self._chain, "deliveries"):
            cost = self._carried(listed, price.exists, self._plant_of[origins] < 0, ("origin",))
            price = price.where(cost.exists)
        else:
            facts = {
                "distance": as_figures(nan, cost.figures.shape),
                **self._mode_fact(listed, cost.figures),
            }
            cost = with_surcharges(cost.where(price.exists), {}, facts)
        cost = self._with_duties(listed, cost)
        channels = Pairs(Channel, origins, served)
        if (kept := cost.exists.ever()).all():
            return channels, price, cost
        return channels.take(kept), price.take(kept), cost.take(kept)

    def _unnamed_mode(self) -> int:
        """The mode of what is not carried by any of `modes`. It is listed last, on first use."""
        if "" not in self.mode_names:
            self.mode_names += ("",)
        return self.mode_names.index("")

    def _carried(
        self, listed: _Listed, is_wanted: Any, is_special: Array, named: Sequence[str]
    ) -> Lookup:
        """All that it costs to carry one unit, but for duties. NaN means no route.

        A special route needs a matching row that has the `named` keys.
        """
        keys = listed.candidates.keys(listed.sources, listed.ends, listed.modes)
        table = self._numbered.table(listed.kind.table, listed.candidates.numberings, keys)
        is_open = as_figures(is_wanted, table.shape)
        if is_special.any():
            is_named = derive(np.logical_or, ~is_special, table.is_matched(*named))
            is_open = derive(np.logical_and, is_named, is_open)
        figures = RouteFigures(table, self._modes, listed.modes, is_open)
        weights = by_route(
            np.array([self._items[s.item].weight for s in self._sources]), listed.sources
        )
        freight = Freight(listed.kind.table, figures, self._distances(listed, figures), weights)
        self._note_problems(listed, freight)
        factors = self._factors.at_sources(self._sources, "freight").stored()
        cost = times(freight.cost(), factors.take(listed.sources))
        days, emissions = freight.days(), freight.emissions()
        rates = {
            name: figures.of(account.rate_column)
            for name, account in accounts_on(listed.kind.activity).items()
            if account.rate_column
        }
        rates["inventory"] = self._in_transit(listed, days)
        rates["carbon"] = self._factors.carbon_cost(emissions)
        facts = {"distance": freight.distance, "days": days, "emissions": emissions}
        facts |= self._mode_fact(listed, cost)
        return with_surcharges(Lookup(cost, freight.rows, exists=freight.exists), rates, facts)

    def _distances(self, listed: _Listed, figures: RouteFigures) -> Figures:
        distances, measured = listed.candidates.distances, np.array(nan)
        if distances.has_any:
            circuity = by_route(self._modes.circuities, listed.modes)
            measured = distances(listed.sources, listed.ends, circuity)
        return figures.distances(measured, uses_distances(self._chain, listed.kind.table))

    def _note_problems(self, listed: _Listed, freight: Freight) -> None:
        shown = only_reported(self._chain)
        for found, needs in (
            (self._without_coordinates, [each for each in BY_DISTANCE if each not in shown]),
            (self._better_with_coordinates, shown),
        ):
            lacking, candidates = freight.lacks_distance(*needs), listed.candidates
            found.update(candidates.origins[at] for at in np.unique(listed.sources[lacking]))
            found.update(candidates.ends[at] for at in np.unique(listed.ends[lacking]))
        self._problems += freight.missing_loads()

    def _mode_fact(self, listed: _Listed, like: Figures) -> dict[str, Figures]:
        modes = listed.modes
        is_one = len(modes) and (modes == modes[0]).all()
        return {"mode": as_figures(modes[0] if is_one else modes, like.shape)}

    def _in_transit(self, listed: _Listed, days: Figures) -> Figures:
        daily = number(self._chain.setting("carrying_rate")) / DAYS_A_YEAR
        if not daily or not days.any():
            return as_figures(0.0, days.shape)
        values = np.nan_to_num([self._items[source.item].value for source in self._sources])
        return derive(np.multiply, days, by_route(daily * values, listed.sources))

    def _with_duties(self, listed: _Listed, cost: Lookup) -> Lookup:
        if not self._chain.rows("duties"):
            return cost
        items, origins = listed.candidates.items_and_origins(listed.sources)
        table = self._numbered.duties(items, origins, listed.ends, listed.kind is DELIVERY)
        duties = Duties(table, self._items, items, cost.exists)
        self._problems += duties.missing_values()
        return with_surcharges(
            cost, {"duties": times(duties.per_unit(), listed.duty_factors())}, {}
        )


def _sites(table: str, records: Sequence[Plant | Market]) -> list[Site]:
    return [Site(table, record.name) for record in records]


def _free_where(inside: Array, cost: Lookup, mode: int) -> Lookup:
    """A lane inside one plant is always there, and has no cost, length, days or emissions."""
    own_mode = {"mode": derive(np.where, inside, np.int16(mode), cost.fact("mode"))} if mode else {}

    def cleared(parts: Mapping[str, Figures]) -> dict[str, Figures]:
        return {name: derive(np.where, inside, np.int16(0), each) for name, each in parts.items()}

    return Lookup(
        derive(np.where, inside, 0.0, cost.figures),
        derive(np.where, inside, np.int32(-1), cost.origins),
        cleared(cost.rates),
        derive(np.logical_or, inside, cost.exists),
        cleared(cost.facts) | own_mode,
    )

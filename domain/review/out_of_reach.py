"""Follows a market that is out of reach back to the route, site or supply that is missing."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from domain.data.chain import Chain
from domain.data.problems import Place, Problem
from domain.resolving.distances import Site
from domain.resolving.missing_routes import Route, delivery_obstacle, lane_obstacle, nearest_source
from domain.review.outages import lowest_capacity_factor
from domain.review.potential import Potential, at
from domain.wording import listing


class Obstacles:
    """What keeps goods from a place in one scenario and period."""

    def __init__(self, chain: Chain, potential: Potential, scenario: int, period: int) -> None:
        self._chain, self._potential, self._data = chain, potential, potential.data
        self._case = scenario, period
        self._has_goods = at(potential.has_goods, scenario, period)
        self._followed: set[int] = set()  # depots may feed each other in a circle

    def before_market(self, outlet: int) -> Problem:
        data, potential = self._data, self._potential
        item, market = data.outlets[outlet]
        site = (potential.assigned or {}).get(market)
        sources = [each for each in self._sources(item) if site in (None, data.sources[each].site)]
        return self._before(
            Site("markets", data.markets[market].name), item, sources, self._sellers(outlet)
        )

    def before_more_sellers(self, outlet: int) -> Problem | None:
        """Why one more site that may be used does not deliver to an outlet, if there is one."""
        item, market = self._data.outlets[outlet]
        linked = self._sellers(outlet)
        others = [s for s in self._sources(item) if s not in linked and self._has_goods[s]]
        if (idle := self.at_any_of(sorted(linked))) or not others:
            return idle
        return self._missing_route(Site("markets", self._data.markets[market].name), others)

    def at_any_of(self, sources: Iterable[int]) -> Problem | None:
        """Why the first of these sources that may be used, but has no goods, has none."""
        idle = (s for s in sources if s not in self._potential.unused and not self._has_goods[s])
        return next(map(self._at, idle), None)

    def _sellers(self, outlet: int) -> set[int]:
        exists = self._data.unit_profit.exists.at(*self._case)
        return set(self._potential.seller[exists & (self._potential.outlet == outlet)].tolist())

    def _sources(self, item: int) -> list[int]:
        return np.flatnonzero(self._potential.item_of == item).tolist()

    def _before(self, end: Site, item: int, sources: list[int], linked: set[int]) -> Problem:
        """None of the `linked` sources, which have a route to the end, has any goods."""
        data, unused = self._data, self._potential.unused
        record, near = data.items[item], [each for each in sources if each in linked]
        if all(data.sources[each].is_depot for each in self._sources(item)) or not sources:
            place = Place("items", record.row, "item")
            return Problem(place, f"{record.name} has no source.", "Add it to sources.")
        if allowed := [each for each in near if each not in unused and each not in self._followed]:
            return self._at(allowed[0])
        if ruled_out := [each for each in near if each in unused]:
            sites = listing((data.sources[each].site for each in near), 3)
            only, why = f"Only {sites} can bring {record.name} to {end.name}.", unused[ruled_out[0]]
            return replace(why, message=f"{only} {why.message}")
        if others := [each for each in sources if each not in linked]:
            return self._missing_route(end, [s for s in others if self._has_goods[s]] or others)
        return Problem(Place("lanes"), f"No {record.name} gets to {end.name}.", "Add a lane.")

    def _missing_route(self, end: Site, among: list[int]) -> Problem:
        """Describe the route from the nearest of these sources."""
        data, (scenario, period), to_market = self._data, self._case, end.table == "markets"
        sources = [data.sources[each] for each in among]
        if to_market:
            delivering = (
                s for s in sources if s.plant is not None and data.plants[s.plant].delivers
            )
            sources = list(delivering) or sources
        source = nearest_source(self._chain, sources, end)
        case = data.periods[period], data.scenarios[scenario]
        route = Route(data.items[source.item].name, source.site, source.kind, end.name, *case)
        obstacle = (delivery_obstacle if to_market else lane_obstacle)(self._chain, route)
        return replace(obstacle, message=f"{obstacle.message}.")

    def _at(self, index: int) -> Problem:
        """Say why a source that may be used has no goods."""
        data, source = self._data, self._data.sources[index]
        self._followed.add(index)
        item = data.items[source.item].name
        cannot = f"{source.site} cannot supply {item}"
        if not at(data.availability.values, *self._case)[index]:
            lowest = lowest_capacity_factor(self._chain, data, source, *self._case)
            if lowest and not lowest[0]:
                message = f"{cannot}: a factor of 0 takes its capacity away."
                return Problem(lowest[1], message, "Raise the factor.")
            row = int(at(data.availability.rows, *self._case)[index])
            place, remedy = Place("source_costs", row, "availability"), "Raise availability."
            return Problem(place, f"{cannot}: its availability is 0.", remedy)
        if not at(data.max_volume, *self._case)[index]:
            place = Place("sources", source.row, "max_volume")
            return Problem(place, f"{cannot}: its max_volume is 0.", "Raise max_volume.")
        exists = data.lane_cost.exists.at(*self._case)
        arriving = [
            lane.source
            for lane, is_there in zip(data.lanes, exists, strict=True)
            if is_there and lane.plant == source.plant
        ]
        for part in (part for user, part in self._potential.inputs if user == index):
            linked = {each for each in arriving if data.sources[each].item == part}
            if not any(self._has_goods[each] for each in linked):
                others = [each for each in self._sources(part) if each != index]
                found = self._before(Site("plants", source.site), part, others, linked)
                needs = "" if source.is_depot else f"{item} needs {data.items[part].name}. "
                return replace(found, message=needs + found.message)
        index, first = next(
            each for each in enumerate(data.levels) if each[1].plant == source.plant
        )
        opening = next((each for each in data.expansions if each.level == index), None)
        if opening and first.capacity and opening.period > self._case[1]:
            message = f"{cannot}: it may not open before period {data.periods[opening.period]}."
            place = Place("expansions", opening.row, "period")
            return Problem(place, message, "Let it open earlier.")
        place = Place("capacity_levels", first.row, "capacity")
        return Problem(place, f"{cannot}: it has no capacity then.", "Add capacity.")

"""From a chain and a request to the layouts, with their towns, names and figures."""

from collections.abc import Callable, Iterator
from itertools import accumulate

import numpy as np

from domain.data.chain import Chain, fold
from domain.data.edits import free_name
from domain.data.problems import InputError, Place, Problem
from domain.data.references import definitions
from domain.greenfield.covering import Covering
from domain.greenfield.customers import ROUNDING, Customers
from domain.greenfield.layouts import MOST_SITES, USUAL_COUNTS, Greenfield, Layout, Request, Site
from domain.greenfield.medians import Medians
from domain.greenfield.towns import LEAST_POPULATION, all_towns
from domain.places.location import Location
from domain.results.run import StopSignal
from domain.spatial import sphere
from domain.spatial.demand import (
    DEMAND_TABLES,
    FIND_COORDINATES,
    delivery_circuities,
    demand_map,
    distance_scale,
    require_located,
    require_readable,
)
from domain.spatial.sites import delivering_sites, todays_sites
from domain.spatial.sphere import Points
from domain.wording import count, exact, listing, percent

OnStep = Callable[[float], object]  # it is told the share of the work that is done
_FOR_LARGER_TOWNS = 3e-3  # the share of a site's mean distance that is given up for them
_IN_TOWN = 3 / 6371  # 3 km


def find_layouts(
    chain: Chain, request: Request, stop: StopSignal | None = None, on_step: OnStep | None = None
) -> Greenfield:
    """It raises `Cancelled` once `stop` is set."""
    require_readable(chain, {*DEMAND_TABLES, *(["plants"] if request.keep else [])})
    return _Study(chain, request, stop).run(on_step or (lambda _: None))


class _Study:
    def __init__(self, chain: Chain, request: Request, stop: StopSignal | None) -> None:
        self._chain, self._request, self._stop = chain, request, stop
        self._demand = demand = demand_map(chain)
        require_located(demand)
        self._counted = demand.is_located & (demand.weights > 0)
        if not self._counted.any():
            message, remedy = "No market with coordinates has demand.", "Type their demand."
            raise InputError([Problem(Place("demand"), message, remedy)])
        self._scale, self._today = distance_scale(chain), todays_sites(chain)
        self._reach = (request.within or 0.0) / self._scale
        self._kept = _checked_for_keeping(chain, self._today) if request.keep else {}
        # Markets in one place are one customer to the search.
        degrees = sphere.degrees_of(demand.points[self._counted])
        _, firsts, places = np.unique(degrees, axis=0, return_index=True, return_inverse=True)
        weights = np.bincount(places.ravel(), demand.weights[self._counted])
        points = demand.points[self._counted][firsts]
        self._customers = Customers(points, weights / weights.sum(), _stacked(self._kept))
        self._medians, self._towns = Medians(self._customers, stop), all_towns()
        self._names: dict[tuple[float, ...], str] = {}
        self._taken = set(definitions(chain))
        self._notes = list(self._notes_on_data())

    def run(self, on_step: OnStep) -> Greenfield:
        share = self._request.share
        layouts, curve = self._for_target(share) if share else (self._by_count(on_step), {})
        is_located = self._today and not np.isnan(_stacked(self._today)).any()
        today = self._layout(self._today, np.zeros((0, 3))) if is_located else None
        found = tuple(layouts), today, curve, tuple(self._notes)
        return Greenfield(self._chain, self._request, self._demand, *found)

    def _by_count(self, on_step: OnStep) -> list[Layout]:
        customers, medians, towns = self._customers, self._medians, self._towns.points
        layouts: list[Layout] = []
        before, counts = np.zeros((0, 3)), self._new_counts()
        for done, wanted in enumerate(counts):
            on_step(done / len(counts))
            if self._request.anywhere:
                sites, is_proved = medians.anywhere(wanted)
            else:
                sites, is_proved = self._at_towns(wanted), False
            if customers.mean_distance(sites) >= customers.mean_distance(before) and len(before):
                spots = customers.points if self._request.anywhere else towns
                sites = medians.extended(before, spots, wanted)
            layout, before = self._layout(self._kept, sites, is_proved), sites
            if layouts and layout.count <= layouts[-1].count:
                layouts[-1] = min(layouts[-1], layout, key=lambda each: each.mean_distance)
            else:
                layouts.append(layout)
        if (most := layouts[-1].count) < counts[-1] + len(self._kept):
            where = "" if self._request.anywhere else " at towns"
            self._notes.append(
                f"With more than {count(most, 'site')}{where}, no market would be nearer to a "
                "site, so no layout has more."
            )
        return layouts

    def _new_counts(self) -> list[int]:
        kept = len(self._kept)
        asked = self._request.counts or range(max(kept, 1), max(kept, 1) + USUAL_COUNTS)
        if too_few := [str(each) for each in asked if each < kept]:
            reason = f"The number of sites includes today's {kept}, which are kept"
            if len(too_few) == len(asked):
                raise InputError(f"{reason}. Ask for {kept + 1} to get one new site.")
            self._notes.append(f"{reason}, so there is no layout for {listing(too_few, 5)}.")
        return [each - kept for each in asked if each >= kept]

    def _at_towns(self, wanted: int) -> Points:
        chosen = self._medians.among(self._towns.points, wanted)
        return self._at_larger_towns(self._towns.points[chosen], lambda _: True)

    def _at_larger_towns(self, sites: Points, is_allowed: Callable[[Points], bool]) -> Points:
        """A planner would name the city and not its suburb, where that costs next to nothing."""
        customers, towns = self._customers, self._towns
        owners, distances = sphere.nearest(customers.points, np.vstack([sites, customers.kept]))
        for slot in range(len(sites)):
            own = np.flatnonzero(owners == slot)
            near = sphere.around(sites[[slot]], towns.points, 40)  # the largest first
            weights, points = customers.weights[own], customers.points[own]
            costs = weights @ sphere.distance_table(points, towns.points[near])
            most = weights @ distances[own] * (1 + _FOR_LARGER_TOWNS)
            for town in near[costs <= most] if len(own) else ():
                moved = sites.copy()
                moved[slot] = towns.points[town]
                if is_allowed(moved):
                    sites = moved
                    break
        return sites

    def _for_target(self, share: float) -> tuple[list[Layout], dict[int, float]]:
        request, kept = self._request, len(self._kept)
        towns = None if request.anywhere else self._towns.points
        covering = Covering(self._customers, self._reach, share, towns, self._stop)
        within = f"within {exact(request.within or 0)} {self._chain.distance_unit}"
        if towns is not None and not covering.meets_target(covering.useful_towns):
            raise InputError(
                f"Only {percent(covering.share(covering.useful_towns))} of the demand is {within} "
                f"of a town of {LEAST_POPULATION:,} people or more. Lower the target, or allow "
                "sites outside towns (`anywhere=True`)."
            )
        cover = covering.fewest(MOST_SITES - kept)
        if not covering.meets_target(cover.sites):
            raise InputError(
                f"The best layout found, with {count(len(cover.sites) + kept, 'site')}, has only "
                f"{percent(covering.share(cover.sites))} of the demand {within}. Lower the share, "
                "or give a longer distance."
            )
        starts, wanted = [cover.sites], len(cover.sites)
        free = self._medians.anywhere(wanted).sites if request.anywhere else self._at_towns(wanted)
        starts += [free] if covering.meets_target(free) else []
        sites = covering.nearer(min(starts, key=self._customers.mean_distance))
        if not request.anywhere:
            sites = self._at_larger_towns(sites, covering.meets_target)
        layout = self._layout(self._kept, sites, cover.is_fewest)
        counts = [new + kept for new in sorted(cover.shares) if 0 < new + kept < layout.count]
        curve = zip(counts, accumulate((cover.shares[n - kept] for n in counts), max), strict=True)
        return [layout], {**dict(curve), layout.count: layout.share_within or 0.0}

    def _layout(self, standing: dict[str, Points], new: Points, is_proved: bool = False) -> Layout:
        """A new site that is nearest to no demand is left out."""
        demand, degrees = self._demand, sphere.degrees_of(np.vstack([_stacked(standing), new]))
        points, weights = demand.points[self._counted], demand.weights[self._counted]
        owners, angles = sphere.nearest(points, sphere.points_at(*degrees.T))
        distances = np.where(angles < 1e-10, 0.0, angles * self._scale)
        sizes, served, travelled = (
            np.bincount(owners, each, len(degrees)).tolist()
            for each in (None, weights, weights * distances)
        )
        names, sites = list(standing), []
        for at, (north, east) in enumerate(degrees.tolist()):
            if at < len(names) or sizes[at]:
                name, town = (names[at], None) if at < len(names) else self._named(north, east)
                mean = travelled[at] / served[at] if sizes[at] else None
                sites.append(Site(name, north, east, served[at], int(sizes[at]), mean, town))
        is_within = angles <= self._reach * ROUNDING
        return Layout(
            tuple(sorted(sites, key=lambda site: -site.demand)),
            float(weights @ distances / weights.sum()),
            float(distances.max()),
            round(float(weights @ is_within / weights.sum()), 12) if self._reach else None,
            is_proved,
        )

    def _named(self, north: float, east: float) -> tuple[str, Location]:
        """A name that nothing else has, since one text could otherwise mean both in a table."""
        point = sphere.points_at([north], [east])
        (town,) = self._towns.nearest(point)
        if (north, east) not in self._names:
            away = sphere.angles(point[0], sphere.points_at(town.latitude, town.longitude))
            name = town.name if away <= _IN_TOWN else f"Near {town.name}"
            if fold(name) in self._taken and fold(name) not in map(fold, self._names.values()):
                name += " (new)"
            name = free_name(name, self._taken) if fold(name) in self._taken else name
            self._names[north, east] = name
            self._taken.add(fold(name))
        return self._names[north, east], town

    def _notes_on_data(self) -> Iterator[str]:
        demand, has_demand = self._demand, self._demand.weights > 0
        if (has_demand & ~demand.is_located).any():
            left_out = demand.unlocated_text(has_demand)
            yield f"Left out: {left_out}. All figures are for the rest. {FIND_COORDINATES}"
        if idle := [demand.names[at] for at in np.flatnonzero(~has_demand)]:
            yield f"Left out: {count(len(idle), 'market')} with no demand ({listing(idle, 3)})."
        if len(delivery_circuities(self._chain)) > 1:
            yield (
                "The modes of delivery have different road factors (circuity), so distances use "
                "the one in settings."
            )


def _stacked(sites: dict[str, Points]) -> Points:
    return np.array(list(sites.values())).reshape(-1, 3)


def _checked_for_keeping(chain: Chain, today: dict[str, Points]) -> dict[str, Points]:
    if not today:
        message = "No site that delivers to markets is open today, so there is none to keep."
        remedy = "Give today's sites a current_level of 1, or do not keep them."
        place = Place("plants", None, "current_level" if delivering_sites(chain) else None)
        raise InputError([Problem(place, message, remedy)])
    rows = [fold(row[0]) for row in chain.rows("plants")]
    lacking = [
        Problem(
            Place("plants", rows.index(fold(name)), "latitude"),
            f"{name} has no coordinates, which are needed to keep it.",
            FIND_COORDINATES,
        )
        for name, point in today.items()
        if np.isnan(point).any()
    ]
    if lacking:
        raise InputError(lacking)
    return today

"""Warns of a place far from all others, where its coordinates decide what transport costs."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from domain.checks.messages import folded, is_number, shown, summarised
from domain.data.chain import Chain, fold
from domain.data.kinds import MARKET, ROUTE_KINDS, VENDOR
from domain.data.problems import Fix, Place, Problem, capped, warning
from domain.data.route_uses import FREIGHT_COLUMNS, uses_distances
from domain.data.tables import PLACES, TABLES
from domain.places.finding import find
from domain.places.locating import address_of
from domain.places.location import Address
from domain.resolving.distances import EARTH_RADIUS
from domain.resolving.resolved import Floats

_NEAR = 500 / EARTH_RADIUS["km"]  # nothing within 500 km is far
_FAR, _FAR_IF_MENDABLE = 3, 2  # times as far from the middle as any of the rest
_SAME_TOWN = 100 / EARTH_RADIUS["km"]
_LEAST_POPULATION = 15_000  # nearly any name is that of some smaller place
_WORD = re.compile(r"[^\W\d_]{3}")  # a code such as M4 is no town
_MOST_STRAYS = 20
_REMEDY = "Correct its coordinates (Find coordinates, in the window)"


class _Spot(NamedTuple):
    place: Place
    name: str
    north: float
    east: float


def far_place_problems(chain: Chain) -> Iterator[Problem]:
    if not any(_needs_coordinates(chain, route.table) for route in ROUTE_KINDS):
        return
    spots = list(_spots(chain))
    located = [spot for spot in spots if spot.north or spot.east]
    points = _points([(spot.north, spot.east) for spot in located])
    at_zero = [spot for spot in spots if not (spot.north or spot.east)]
    if at_zero and located and _angles(points, _points([(0, 0)])[0]).min() > _NEAR:
        name = shown(at_zero[0].name)
        message = f"{name} is at 0, 0, which is in the Atlantic, far from the other places."
        yield summarised([spot.place for spot in at_zero], message, f"{_REMEDY}.")
    if len(located) > 3:
        yield from capped(_unexplained(chain, located, points))


def _unexplained(chain: Chain, spots: Sequence[_Spot], points: Floats) -> Iterator[Problem]:
    """A far place is meant if it has its own distance or cost, or its name or address is there."""
    strays, rest, radius = _strays(spots, points)
    if not strays:
        return
    measured = _ends_with(chain, "distance")
    priced = _ends_with(chain, *FREIGHT_COLUMNS)
    # A cost shows nothing where most such places have their own.
    tables = {spot.place.table: set(folded(chain.names(spot.place.table))) for spot in strays}
    telling = {table for table, names in tables.items() if len(names & priced) <= len(names) / 2}
    meant = measured.union(*(tables[table] & priced for table in telling))
    strays = [spot for spot in strays if fold(spot.name) not in meant]
    fixes = {spot: _mended(spot, rest, radius) for spot in strays}
    for spot, fix in fixes.items():
        point = _points([(spot.north, spot.east)])[0]
        towns = _towns(spot.name) if not fix and _WORD.search(spot.name) else _points([])
        if not fix and _is_at_its_address(chain, spot):
            continue
        has_a_namesake = any(_angles(rest, town).min() <= max(radius, _NEAR) for town in towns)
        if (_angles(towns, point) < _SAME_TOWN).any() and not has_a_namesake:
            continue
        distance = _angles(rest, point).min() * EARTH_RADIUS[chain.distance_unit]
        figure = "distance or cost" if spot.place.table in telling else "distance"
        routes = "deliveries" if spot.place.table == MARKET.table else "deliveries or lanes"
        yield warning(
            spot.place,
            f"{shown(spot.name)} is {distance:,.0f} {chain.distance_unit} from the other places, "
            "according to its coordinates.",
            f"{_REMEDY}. If they are right, type a {figure} in a row of {routes} that names it.",
            fix=fix,
        )


def _ends_with(chain: Chain, *figures: str) -> set[str]:
    """The places that a route with one of these figures names."""
    found = set()
    for table in (route.table for route in ROUTE_KINDS):
        ends = (key.name for key in TABLES[table].keys if set(key.refers_to) & set(PLACES))
        for end, figure in product(ends, figures):
            cells = zip(folded(chain.column(table, end)), chain.column(table, figure), strict=True)
            found |= {name for name, cell in cells if cell is not None}
    return found


@lru_cache(maxsize=256)
def _towns(name: str) -> Floats:
    """Where the places lie that a name, or a part of it, means."""
    found = find(Address(name)).candidates
    large = (each for each in found if each.population >= _LEAST_POPULATION)
    return _points([(each.latitude, each.longitude) for each in large])


def _is_at_its_address(chain: Chain, spot: _Spot) -> bool:
    """Whether a town and its country, typed beside the coordinates, bear them out."""
    address = address_of(chain, spot.place.table, spot.place.row or 0)
    if not address.country or not (found := find(address)).is_sure:
        return False
    there = found.candidates[0]
    points = _points([(there.latitude, there.longitude), (spot.north, spot.east)])
    return bool(_angles(points[:1], points[1])[0] < _SAME_TOWN)


def _needs_coordinates(chain: Chain, table: str) -> bool:
    return uses_distances(chain, table) and None in chain.column(table, "distance")


def _spots(chain: Chain) -> Iterator[_Spot]:
    for table in PLACES:
        columns = (chain.column(table, name) for name in ("latitude", "longitude"))
        for row, (cells, north, east) in enumerate(zip(chain.rows(table), *columns, strict=True)):
            if is_number(north) and is_number(east):
                yield _Spot(Place(table, row, "latitude"), str(cells[0]), north, east)


def _points(degrees: Sequence[tuple[float, float]]) -> Floats:
    """On a sphere of radius 1, where the date line is no edge."""
    north, east = np.radians(np.array(degrees, dtype=float).reshape(-1, 2).T)
    return np.c_[np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]


def _angles(points: Floats, point: Floats) -> Floats:
    return np.arctan2(np.linalg.norm(np.cross(points, point), axis=1), points @ point)


def _strays(spots: Sequence[_Spot], points: Floats) -> tuple[list[_Spot], Floats, float]:
    """The few places beyond a wide gap, the rest, and how far those reach from their middle.

    A far vendor is usual, and so is a group abroad.
    """
    middle = np.median(points, axis=0)
    away = _angles(points, middle)
    order = np.argsort(-away).tolist()
    sizes = range(min(len(spots) // 3, _MOST_STRAYS), 0, -1)
    gaps = (n for n in sizes if away[order[n - 1]] > max(_NEAR, _FAR_IF_MENDABLE * away[order[n]]))
    size = next(gaps, 0)
    rest, radius = points[order[size:]], away[order[size]]
    strays = []
    for at in sorted(order[:size]):
        spot, others = spots[at], _angles(points, points[at])
        nearest = others[others > 1e-6].min()
        is_alone = nearest > max(_NEAR, radius) and away[at] > _FAR * radius
        if _mended(spot, rest, radius) or (is_alone and spot.place.table != VENDOR.table):
            strays.append(spot)
    return strays, rest, radius


def _mended(spot: _Spot, rest: Floats, radius: float) -> Fix | None:
    """The usual slip, if there is one, without which the place would lie among the rest."""
    slips = {
        "Swap latitude and longitude": (spot.east, spot.north),
        "Change the longitude's sign": (spot.north, -spot.east),
        "Change the latitude's sign": (-spot.north, spot.east),
    }
    for label, (north, east) in slips.items():
        if abs(north) <= 90 and _angles(rest, _points([(north, east)])[0]).min() <= radius:
            return Fix(
                label, ((spot.place, north), (spot.place._replace(column="longitude"), east))
            )
    return None

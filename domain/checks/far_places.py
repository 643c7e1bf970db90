"""Warns of a place far from all others, where its coordinates decide what transport costs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from domain.checks.messages import is_number, shown, summarised
from domain.data.chain import Chain
from domain.data.kinds import ROUTE_KINDS, VENDOR
from domain.data.problems import Fix, Place, Problem, capped, warning
from domain.data.tables import PLACES
from domain.resolving.distances import EARTH_RADIUS
from domain.resolving.resolved import Floats

_NEAR = 500 / EARTH_RADIUS["km"]  # nothing within 500 km is far
_FAR, _FAR_IF_MENDABLE = 3, 2  # times as far from the middle as any of the rest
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
        message = f"{at_zero[0].name} is at 0, 0, which is in the Atlantic, far from the rest."
        yield summarised([spot.place for spot in at_zero], message, f"{_REMEDY}.")
    if len(located) > 3:
        yield from capped(_strays(located, points, chain.distance_unit))


def _needs_coordinates(chain: Chain, table: str) -> bool:
    is_by_distance = any(any(chain.column(table, c)) for c in ("distance_cost", "max_distance"))
    return is_by_distance and None in chain.column(table, "distance")


def _spots(chain: Chain) -> Iterator[_Spot]:
    for table in PLACES:
        columns = (chain.column(table, name) for name in ("latitude", "longitude"))
        for row, (cells, north, east) in enumerate(zip(chain.rows(table), *columns, strict=True)):
            if is_number(north) and is_number(east):
                yield _Spot(Place(table, row, "latitude"), shown(cells[0]), north, east)


def _points(degrees: Sequence[tuple[float, float]]) -> Floats:
    """On a sphere of radius 1, where the date line is no edge."""
    north, east = np.radians(np.array(degrees, dtype=float).reshape(-1, 2).T)
    return np.c_[np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]


def _angles(points: Floats, point: Floats) -> Floats:
    return np.arctan2(np.linalg.norm(np.cross(points, point), axis=1), points @ point)


def _strays(spots: Sequence[_Spot], points: Floats, unit: str) -> Iterator[Problem]:
    """The few places beyond a wide gap. A far vendor is usual, and so is a group abroad."""
    middle = np.median(points, axis=0)
    away = _angles(points, middle)
    order = np.argsort(-away).tolist()
    sizes = range(min(len(spots) // 3, _MOST_STRAYS), 0, -1)
    gaps = (n for n in sizes if away[order[n - 1]] > max(_NEAR, _FAR_IF_MENDABLE * away[order[n]]))
    size = next(gaps, 0)
    rest, radius = points[order[size:]], away[order[size]]
    for at in sorted(order[:size]):
        spot, others = spots[at], _angles(points, points[at])
        fix = _mended(spot, rest, radius)
        nearest = others[others > 1e-6].min()
        is_alone = nearest > max(_NEAR, radius) and away[at] > _FAR * radius
        if fix or (is_alone and spot.place.table != VENDOR.table):
            distance = _angles(rest, points[at]).min() * EARTH_RADIUS[unit]
            message = f"{spot.name} is {distance:,.0f} {unit} from the rest, by its coordinates."
            remedy = f"{_REMEDY}, if they are wrong."
            yield warning(spot.place, message, remedy, fix=fix)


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

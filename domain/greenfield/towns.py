"""The towns at which a new site may stand."""

from functools import cache
from typing import NamedTuple

from domain.places.locating import towns_near
from domain.places.location import Location
from domain.spatial import sphere
from domain.spatial.sphere import Points

LEAST_POPULATION = 5000
_ALL = 10**7


class Towns(NamedTuple):
    locations: list[Location]
    points: Points

    def nearest(self, points: Points) -> list[Location]:
        return [self.locations[at] for at in sphere.nearest(points, self.points)[0]]


@cache
def all_towns() -> Towns:
    """The largest first, so that it is the one named where two have the same coordinates."""
    found = sorted(towns_near(0, 0, _ALL, LEAST_POPULATION), key=lambda town: -town.population)
    north, east = [town.latitude for town in found], [town.longitude for town in found]
    return Towns(found, sphere.points_at(north, east))

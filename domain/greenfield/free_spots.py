"""Finite lists of spots that stand for every place on the globe, for a given reach."""

from typing import NamedTuple

import numpy as np

from domain.resolving.resolved import Floats
from domain.spatial import sphere
from domain.spatial.sphere import Points

_FIRST_CELL = 10.0  # degrees
_MOST_HALVINGS = 16
_MOST_POINTS_CROSSED = 2000


class Spots(NamedTuple):
    """What any place reaches, one of these reaches too, if its `slack` is added to the reach."""

    points: Points
    slack: Floats | float


def crossings(points: Points, reach: float, most: int) -> Points | None:
    """The points, and where their circles of this radius cross. None if that is over `most`.

    The places that reach some set of points form an area with such a crossing as a corner. Going
    round the area, some corner leads from an earlier circle to a later one, so one crossing of
    each pair is enough.
    """
    if len(points) > min(most, _MOST_POINTS_CROSSED) or reach >= np.pi / 2:
        return None
    pairs = np.nonzero(np.triu(sphere.beyond_table(points, points, 2 * reach) == 0, 1))
    if len(pairs[0]) + len(points) > most:
        return None
    one, other = points[pairs[0]], points[pairs[1]]
    aside = np.arccos(np.minimum(np.cos(reach) / np.cos(sphere.angles(one, other) / 2), 1))[:, None]
    middle, normal = sphere.on_surface(one + other), sphere.on_surface(np.cross(one, other - one))
    return np.vstack([points, np.cos(aside) * middle + np.sin(aside) * normal])


def grid(points: Points, reach: float, most: int) -> Spots:
    """The centres of the cells from which a point is in reach, as fine as `most` allows."""
    size = _FIRST_CELL
    north, east = np.mgrid[size / 2 - 90 : 90 : size, size / 2 - 180 : 180 : size].reshape(2, -1)
    for _ in range(_MOST_HALVINGS):
        widest = np.cos(np.radians((np.abs(north) - size / 2).clip(0)))
        cells = Spots(sphere.points_at(north, east), np.radians(size / 2) * np.hypot(1, widest))
        is_near = sphere.nearest(cells.points, points)[1] <= reach + cells.slack
        if 4 * is_near.sum() > most:
            break
        size /= 2
        north = (north[is_near, None] + np.array([-1, -1, 1, 1]) * size / 2).ravel()
        east = (east[is_near, None] + np.array([-1, 1, -1, 1]) * size / 2).ravel()
    return Spots(cells.points[is_near], np.asarray(cells.slack)[is_near])

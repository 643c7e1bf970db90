"""Points on the globe as unit vectors, for which the date line and the poles are nothing special.

A distance here is an angle, in radians.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from domain.resolving.pairs import Indices
from domain.resolving.resolved import Floats

Points = Floats  # by [point, axis]
_BLOCK = 250_000  # pairs of points at a time


def points_at(latitudes: Any, longitudes: Any) -> Points:
    north, east = np.radians(latitudes), np.radians(longitudes)
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], -1)


def degrees_of(points: Points) -> Floats:
    """The latitude and longitude of each point. Rounding gives back what was typed."""
    x, y, z = points.T
    return np.degrees(np.stack([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)], -1)).round(9) + 0


def lengths(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))


def on_surface(vectors: Floats) -> Points:
    return vectors / lengths(vectors)[..., None]


def angles(points: Points, others: Points) -> Floats:
    """From each point to the other in the same position."""
    return 2 * np.arcsin(np.minimum(lengths(points - others) / 2, 1))


def centres(points: Points, weights: Floats, labels: Indices) -> Points:
    """The centre of gravity of the points with each label, from 0 to the highest."""
    sums = np.stack([np.bincount(labels, weights * axis) for axis in points.T], -1).astype(float)
    # Points on opposite sides of the globe have no centre, so any one of them stands in.
    members = np.zeros(len(sums), dtype=np.intp)
    members[labels] = np.arange(len(labels))
    has_centre = lengths(sums) > 1e-9 * np.bincount(labels, weights)
    return on_surface(np.where(has_centre[:, None], sums, points[members]))


def nearest(points: Points, sites: Points) -> tuple[Indices, Floats]:
    """Each point's nearest site, and the distance to it."""
    found = np.zeros(len(points), dtype=np.intp)
    for rows, cosines in _cosines(points, sites):
        found[rows] = cosines.argmax(axis=1)
    return found, angles(points, sites[found])


def around(points: Points, sites: Points, count: int) -> Indices:
    """The sites that are among the `count` nearest to any of the points."""
    if count >= len(sites):
        return np.arange(len(sites))
    if count == 1:
        return np.unique(nearest(points, sites)[0])
    found = (np.argpartition(-each, count)[:, :count] for _, each in _cosines(points, sites))
    return np.unique(np.concatenate([each.ravel() for each in found]))


def distance_table(points: Points, sites: Points) -> NDArray[np.float32]:
    """By [point, site], to seven digits."""
    table = np.empty((len(points), len(sites)), dtype=np.float32)
    for rows, cosines in _cosines(points, sites):
        part = table[rows]
        np.subtract(1, cosines, out=part, casting="same_kind")
        np.arcsin(np.sqrt(np.clip(part / 2, 0, 1, out=part), out=part), out=part)
        part *= 2
    return table


def beyond_table(points: Points, sites: Points, reach: Any) -> NDArray[np.uint8]:
    """By [point, site]: 1 where they are further apart than `reach`, which may differ by site."""
    table = np.empty((len(points), len(sites)), dtype=np.uint8)
    least = np.where(np.less(reach, np.pi), np.cos(reach), -2) - 1e-15  # less the rounding error
    for rows, cosines in _cosines(points, sites):
        table[rows] = cosines < least
    return table


def circle(centre: Points, radius: float, steps: int = 72) -> Points:
    """Points at this distance all around the centre. The last is the first again."""
    one = on_surface(np.cross(centre, np.eye(3)[np.abs(centre).argmin()]))
    turns = np.linspace(0, 2 * np.pi, steps + 1)[:, None]
    outwards = np.cos(turns) * one + np.sin(turns) * np.cross(centre, one)
    return np.cos(radius) * centre + np.sin(radius) * outwards


def _cosines(points: Points, sites: Points) -> Iterator[tuple[slice, Floats]]:
    step, across = max(_BLOCK // max(len(sites), 1), 1), np.ascontiguousarray(sites.T)
    for start in range(0, len(points), step):
        yield slice(start, start + step), points[start : start + step] @ across

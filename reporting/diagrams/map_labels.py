"""Placing names beside their markers on the map, so that none overlap."""

from collections.abc import Iterable
from itertools import chain
from math import hypot

import numpy as np
from numpy.typing import NDArray

from reporting.diagrams.scene import Area, Label, Scene, Shape, line, rounded

_SIDES = np.array([(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (1, 1), (-1, -1), (-1, 1)])
_NEAR, _FAR = (1.0,), (2.0, 14.0, 28.0, 42.0)


class LabelPlacer:
    """A name never covers another name or a `solid` marker. It may cover a `soft` one."""

    def __init__(self, scene: Scene, frame: Area, solid: Iterable[Area], soft: Iterable[Area]):
        self._scene, self._frame = scene, frame
        self._solid = _corners([*solid, *(label.area for label in scene.labels)])
        self._soft = _corners(soft)
        points = np.concatenate([np.zeros((0, 2)), *map(_sample_points, scene.edges.values())])
        self._links = np.hstack([points, points])

    def place(self, label: Label, marker: Area, required: bool) -> bool:
        """Place a name and return whether it fitted. Only a `required` name may cover `soft`
        markers, or stand further away with a line to its own marker."""
        name = label.area.grown(1.5)
        distances = np.repeat(_FAR if required else _NEAR, len(_SIDES))[:, None]
        sides = np.tile(_SIDES, (len(distances) // len(_SIDES), 1))
        half, diagonal = np.array(name[2:]) / 2, sides.all(axis=1, keepdims=True)
        away = marker.width / 2 + distances * np.where(diagonal, 0.7, 1.0) + 0.01
        centres = marker.centre + sides * (away + half)
        spots = np.hstack([centres - half, centres + half])
        frame, covered = _corners([self._frame])[0], _count_overlaps(spots, self._soft)
        free = (spots[:, :2] >= frame[:2]).all(axis=1) & (spots[:, 2:] <= frame[2:]).all(axis=1)
        free &= (_count_overlaps(spots, self._solid) == 0) & (required | (covered == 0))
        if not free.any():
            return False
        crossed = _count_overlaps(spots, self._links).clip(max=12)
        costs = distances[:, 0] + 0.4 * (np.arange(len(spots)) % 8) + 0.5 * crossed
        best = int(np.where(free, costs + 3 * covered.clip(max=4), np.inf).argmin())
        self._solid = np.vstack([self._solid, spots[best]])
        self._draw(label, marker, name._replace(left=spots[best, 0], top=spots[best, 1]))
        return True

    def _draw(self, label: Label, marker: Area, spot: Area) -> None:
        scene, (x, y) = self._scene, marker.centre
        nearest = min(max(x, spot.left), spot.right), min(max(y, spot.top), spot.bottom)
        if (distance := hypot(nearest[0] - x, nearest[1] - y)) > 0.71 * marker.width + 6:
            share = 0.55 * marker.width / distance
            start = x + share * (nearest[0] - x), y + share * (nearest[1] - y)
            scene.shapes.append(Shape(line(start, nearest), stroke=label.colour, width=0.6))
        scene.shapes.append(Shape(rounded(spot, 3), scene.palette.land, opacity=0.8))
        scene.labels.append(label._replace(x=spot.centre[0], y=spot.centre[1]))


def _corners(areas: Iterable[Area]) -> NDArray[np.float64]:
    boxes = np.fromiter(chain.from_iterable(areas), float).reshape(-1, 4)
    return np.hstack([boxes[:, :2], boxes[:, :2] + boxes[:, 2:]])


def _count_overlaps(spots: NDArray[np.float64], others: NDArray[np.float64]) -> NDArray[np.intp]:
    """For each spot, the number of `others` that it overlaps."""
    low, high = spots[:, :2].min(axis=0), spots[:, 2:].max(axis=0)
    near = others[(others[:, 0] < high[0]) & (others[:, 2] > low[0])]
    near = near[(near[:, 1] < high[1]) & (near[:, 3] > low[1])]
    touching = (spots[:, None, :2] < near[:, 2:]) & (near[:, :2] < spots[:, None, 2:])
    return touching.all(axis=2).sum(axis=1)


def _sample_points(points: NDArray[np.float64]) -> NDArray[np.float64]:
    """Points at short, even steps along a polyline."""
    run = np.append(0, np.hypot(*np.diff(points, axis=0).T).cumsum())
    steps = np.arange(0, run[-1], 4.0)
    return np.stack([np.interp(steps, run, points[:, axis]) for axis in (0, 1)], axis=1)

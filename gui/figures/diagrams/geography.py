"""Projecting sites and the outline of the land into a frame."""

import json
import pathlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from math import cos, radians

import numpy as np
from matplotlib.path import Path
from numpy.typing import NDArray

from gui.figures.diagrams.scene import Area, Point

CREDIT = "Land: Natural Earth"
_LEAST_SPAN = 7.0  # degrees of latitude; closer in, the outline looks coarse


@dataclass(frozen=True)
class Projection:
    """Equirectangular, true to scale along the middle latitude."""

    frame: Area
    east: float  # the centre
    north: float
    across: float  # points to a degree
    down: float

    @classmethod
    def fitting(cls, sites: Sequence[Point], frame: Area) -> "Projection":
        """Sites are (longitude, latitude). A chain around the Pacific is centred on it."""
        easts, norths = np.sort([east for east, _ in sites]), [north for _, north in sites]
        gaps = np.diff(easts, append=easts[0] + 360)
        widest = int(gaps.argmax()) if gaps.max() > gaps[-1] + 60 else len(gaps) - 1
        span = 360 - gaps[widest]
        east = (easts[widest] - span / 2 + 180) % 360 - 180
        north, rise = (min(norths) + max(norths)) / 2, max(norths) - min(norths)
        squeeze = max(cos(radians(north)), 0.35)
        extent = max(rise, span * squeeze)
        least = min(_LEAST_SPAN, 3 * extent) or _LEAST_SPAN
        down = min(
            (frame.height - 50) / max(rise, least), (frame.width - 170) / max(span * squeeze, least)
        )
        return cls(frame, east, north, down * squeeze, down)

    def point(self, east: float, north: float) -> Point:
        x, y = self.frame.centre
        turn = (east - self.east + 180) % 360 - 180
        return x + turn * self.across, y - (north - self.north) * self.down

    def land(self) -> Path | None:
        """The part that lies within the frame."""
        frame, paths = self.frame, []
        low, high = (frame.left, frame.top), (frame.right, frame.bottom)
        for ring in _rings():
            for turn in (-360, 0, 360):
                degrees = ring - (self.east + turn, self.north)
                points = degrees * (self.across, -self.down) + frame.centre
                if (points.max(axis=0) > low).all() and (points.min(axis=0) < high).all():
                    points = _cut(points, frame)
                    paths += [Path([*points, points[0]], closed=True)] if len(points) > 2 else []
        return Path.make_compound_path(*paths) if paths else None


def _cut(ring: NDArray[np.float64], frame: Area) -> NDArray[np.float64]:
    """Sutherland and Hodgman's clipping, one side of the frame at a time."""
    sides = (0, frame.left, 1), (0, frame.right, -1), (1, frame.top, 1), (1, frame.bottom, -1)
    for axis, limit, inward in sides:
        depth = (ring[:, axis] - limit) * inward
        following, next_depth = np.roll(ring, -1, axis=0), np.roll(depth, -1)
        crosses = (depth >= 0) != (next_depth >= 0)
        share = depth / np.where(crosses, depth - next_depth, 1.0)
        both = np.stack([ring, ring + share[:, None] * (following - ring)], axis=1)
        ring = both[np.stack([depth >= 0, crosses], axis=1)]
    return ring


@cache
def _rings() -> list[NDArray[np.float64]]:
    text = (pathlib.Path(__file__).parents[1] / "land.json").read_text(encoding="utf-8")
    return [np.reshape(ring, (-1, 2)).cumsum(axis=0) / 100 for ring in json.loads(text)["rings"]]

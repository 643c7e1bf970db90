"""Projecting sites, the outline of the land and its borders into a frame."""

import json
import pathlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from math import cos, radians
from typing import NamedTuple

import numpy as np
from matplotlib.path import Path
from numpy.typing import NDArray

from reporting.diagrams.scene import Area, Point

CREDIT = "Made with Natural Earth"
_MIN_SPAN = 7.0  # degrees of latitude; closer in, the outline looks coarse


@dataclass(frozen=True)
class Projection:
    """An equirectangular projection, true to scale along the middle latitude."""

    frame: Area
    east: float  # the longitude of the centre
    north: float
    x_scale: float  # points per degree
    y_scale: float
    pan: float = 0.0  # how many degrees east the frame has been panned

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
        least = min(_MIN_SPAN, 3 * extent) or _MIN_SPAN
        height, width = 0.88 * frame.height, 0.86 * frame.width  # the rest is for names
        y_scale = min(height / max(rise, least), width / max(span * squeeze, least))
        return cls(frame, east, north, y_scale * squeeze, y_scale)

    def showing(self, window: Area, frame: Area) -> "Projection":
        """This projection, zoomed so that `window` fills the width of `frame`."""
        zoom = frame.width / window.width
        x, y = np.subtract(window.centre, self.frame.centre).tolist()
        return replace(
            self,
            frame=frame,
            x_scale=self.x_scale * zoom,
            y_scale=self.y_scale * zoom,
            north=self.north - y / self.y_scale,
            pan=self.pan + x / self.x_scale,
        )

    def point(self, east: float, north: float) -> Point:
        x, y = self.frame.centre
        turn = (east - self.east + 180) % 360 - 180
        return x + (turn - self.pan) * self.x_scale, y - (north - self.north) * self.y_scale

    def land(self) -> Path | None:
        """The outline of the land inside the frame."""
        rings = (_clip_polygon(ring, self.frame) for ring in self._nearby_lines("land", "rings"))
        paths = [Path(np.vstack([ring, ring[:1]]), closed=True) for ring in rings if len(ring) > 2]
        return Path.make_compound_path(*paths) if paths else None

    def borders(self, of: str) -> Path | None:
        """The borders of `countries` or of `states` inside the frame."""
        lines = [np.stack([each[:-1], each[1:]], 1) for each in self._nearby_lines("borders", of)]
        return self._inside(np.concatenate([np.zeros((0, 2, 2)), *lines]))

    def outline(self, degrees: NDArray[np.float64]) -> Path | None:
        """A line through these longitudes and latitudes, broken where it leaves the map's side."""
        points = np.array([self.point(east, north) for east, north in degrees])
        segments = np.stack([points[:-1], points[1:]], 1)
        return self._inside(segments[np.abs(np.diff(points[:, 0])) < 180 * self.x_scale])

    def _inside(self, segments: NDArray[np.float64]) -> Path | None:
        segments = _clip_segments(segments, self.frame)
        if not len(segments):
            return None
        starts = np.append(True, np.abs(segments[1:, 0] - segments[:-1, 1]).sum(axis=1) > 1e-6)
        wanted = np.stack([starts, np.ones_like(starts)], axis=1)
        codes = np.tile([Path.MOVETO, Path.LINETO], (len(segments), 1))
        return Path(segments[wanted], codes[wanted])

    def _nearby_lines(self, file: str, key: str) -> Iterator[NDArray[np.float64]]:
        """The lines that may reach into the frame, converted to points."""
        lines = _load_outlines(file, key)
        scale, half = np.array([self.x_scale, -self.y_scale]), np.array(self.frame[2:]) / 2
        for turn in (-360, 0, 360):
            centre, reach = np.array([self.east + self.pan + turn, self.north]), half / abs(scale)
            near = ((lines.highest > centre - reach) & (lines.lowest < centre + reach)).all(axis=1)
            for index in np.flatnonzero(near):
                yield (lines.degrees[index] - centre) * scale + self.frame.centre


def _clip_segments(segments: NDArray[np.float64], frame: Area) -> NDArray[np.float64]:
    """Clip line segments, indexed [segment, end, axis], by the Liang–Barsky method."""
    start, way = segments[:, 0], segments[:, 1] - segments[:, 0]
    corners = np.array([[frame.left, frame.top], [frame.right, frame.bottom]])
    shares = (corners[:, None] - start) / np.where(way == 0, 1e-12, way)
    enters, leaves = shares.min(axis=0).max(axis=1).clip(0), shares.max(axis=0).min(axis=1)
    ends = np.stack([enters, leaves.clip(max=1)], axis=1)
    return (start[:, None] + ends[..., None] * way[:, None])[ends[:, 0] < ends[:, 1]]


def _clip_polygon(ring: NDArray[np.float64], frame: Area) -> NDArray[np.float64]:
    """Clip a polygon by the Sutherland–Hodgman method, one side of the frame at a time."""
    sides = (0, frame.left, 1), (0, frame.right, -1), (1, frame.top, 1), (1, frame.bottom, -1)
    for axis, limit, inward in sides:
        depth = (ring[:, axis] - limit) * inward
        following, next_depth = np.roll(ring, -1, axis=0), np.roll(depth, -1)
        crosses = (depth >= 0) != (next_depth >= 0)
        share = depth / np.where(crosses, depth - next_depth, 1.0)
        both = np.stack([ring, ring + share[:, None] * (following - ring)], axis=1)
        ring = both[np.stack([depth >= 0, crosses], axis=1)]
    return ring


class _Outlines(NamedTuple):
    degrees: list[NDArray[np.float64]]
    lowest: NDArray[np.float64]
    highest: NDArray[np.float64]


@cache
def _load_outlines(file: str, key: str) -> _Outlines:
    text = (pathlib.Path(__file__).parents[1] / f"{file}.json").read_text(encoding="utf-8")
    lines = [np.reshape(line, (-1, 2)).cumsum(axis=0) / 100 for line in json.loads(text)[key]]
    lowest, highest = (np.array([end(line, 0) for line in lines]) for end in (np.min, np.max))
    return _Outlines(lines, lowest, highest)

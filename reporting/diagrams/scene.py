"""A diagram that has been laid out: shapes and text in points, with y downwards."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from numpy.typing import NDArray

from reporting.fonts import font_families
from reporting.style import Palette

Point = tuple[float, float]
Edge = tuple[str, str]
MARGIN = 24.0
_HANDLE = 0.448  # the distance of a quarter circle's Bézier handles from the corner, per radius


class Area(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @classmethod
    def square(cls, centre: Point, size: float) -> "Area":
        return cls(centre[0] - size / 2, centre[1] - size / 2, size, size)

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    @property
    def centre(self) -> Point:
        return self.left + self.width / 2, self.top + self.height / 2

    def grown(self, by: float) -> "Area":
        return Area(self.left - by, self.top - by, self.width + 2 * by, self.height + 2 * by)

    def contains(self, x: float, y: float) -> bool:
        return self.left <= x <= self.right and self.top <= y <= self.bottom

    def overlaps(self, other: "Area") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom


class PageSetup(NamedTuple):
    """The page that a diagram is laid out on. It grows with the diagram unless `is_fixed`."""

    width: float = 900.0
    height: float = 540.0
    top: float = 62.0  # kept free for a title
    margin: float = MARGIN
    is_fixed: bool = False


class Shape(NamedTuple):
    path: Path
    fill: str = "none"
    stroke: str = "none"
    width: float = 1.0
    dashed: bool = False
    opacity: float = 1.0


class Label(NamedTuple):
    """`y` is the middle of the line, and `x` its left, center or right, as `align` says."""

    x: float
    y: float
    text: str
    size: float
    colour: str
    bold: bool = False
    align: str = "left"

    @property
    def area(self) -> Area:
        width = text_width(self.text, self.size, self.bold)
        left = self.x - width * {"left": 0, "center": 0.5, "right": 1}[self.align]
        return Area(left, self.y - 0.55 * self.size, width, 1.1 * self.size)


@dataclass
class Scene:
    """Shapes are painted in order, and labels over them."""

    palette: Palette
    width: float = 0.0
    height: float = 0.0
    shapes: list[Shape] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    nodes: dict[str, Area] = field(default_factory=dict)
    edges: dict[Edge, NDArray[np.float64]] = field(default_factory=dict)  # polylines
    notes: list[str] = field(default_factory=list)  # they say what is left out, and are not painted

    def node_at(self, x: float, y: float) -> str | None:
        """The smallest node at this point."""
        hits = [key for key, area in self.nodes.items() if area.contains(x, y)]
        return min(hits, key=lambda key: self.nodes[key].width, default=None)


class EdgeFinder:
    """Finds the edge under the pointer among thousands. Of several, the one drawn last wins."""

    def __init__(self, scene: Scene) -> None:
        self._keys = list(scene.edges)
        lines = list(scene.edges.values()) or [np.zeros((1, 2))]
        self._starts = np.concatenate([line[:-1] for line in lines])
        self._steps = np.concatenate([np.diff(line, axis=0) for line in lines])
        self._owners = np.repeat(np.arange(len(lines)), [len(line) - 1 for line in lines])
        self._middles = self._starts[:, 0] + self._steps[:, 0] / 2
        self._reaches = np.abs(self._steps[:, 0]) / 2

    def at(self, x: float, y: float, reach: float) -> Edge | None:
        near = np.flatnonzero(np.abs(self._middles - x) <= self._reaches + reach)
        offsets, steps = (x, y) - self._starts[near], self._steps[near]
        along = ((offsets * steps).sum(1) / (steps**2).sum(1).clip(1e-9)).clip(0, 1)
        hits = near[np.hypot(*(offsets - along[:, None] * steps).T) <= reach]
        return self._keys[self._owners[hits[-1]]] if len(hits) else None


@lru_cache(maxsize=8192)
def text_width(text: str, size: float, bold: bool = False) -> float:
    font = FontProperties(family=font_families(), size=size, weight="bold" if bold else "normal")
    return float(text_to_path.get_text_width_height_descent(text, font, False)[0])


def rounded(area: Area, radius: float) -> Path:
    radius = min(radius, area.width / 2, area.height / 2)
    corners = [(area.right, area.top), (area.right, area.bottom), (area.left, area.bottom)]
    headings = np.array([(1, 0), (0, 1), (-1, 0), (0, -1), (1, 0)]) * radius
    points: list[Any] = [(area.left + radius, area.top)]
    for index, corner in enumerate([*corners, (area.left, area.top)]):
        before, after = headings[index], headings[index + 1]
        points += [corner - before, corner - _HANDLE * before, corner + _HANDLE * after]
        points.append(corner + after)
    turn = [Path.LINETO, Path.CURVE4, Path.CURVE4, Path.CURVE4]
    return Path([*points, points[0]], [Path.MOVETO, *turn * 4, Path.CLOSEPOLY])


def polygon(points: Sequence[Point]) -> Path:
    return Path([*points, points[0]], closed=True)


def line(start: Point, end: Point) -> Path:
    return Path([start, end])


def curve(points: Sequence[Point]) -> Path:
    """Cubic Béziers: a start, then two handles and an end for each."""
    return Path(points, [Path.MOVETO, *[Path.CURVE4] * (len(points) - 1)])


def curve_through(stops: Sequence[Point]) -> list[Point]:
    """The points of a `curve` that is horizontal at each stop."""
    points = [stops[0]]
    for x, y in stops[1:]:
        middle, before = (points[-1][0] + x) / 2, points[-1][1]
        points += [(middle, before), (middle, y), (x, y)]
    return points


_T = np.linspace(0, 1, 9)[1:]
_BERNSTEIN = np.stack([(1 - _T) ** 3, 3 * _T * (1 - _T) ** 2, 3 * _T**2 * (1 - _T), _T**3], axis=1)


def flattened(points: Sequence[Point]) -> NDArray[np.float64]:
    """A polyline close to a `curve`."""
    handles = np.asarray(points, dtype=float)
    pieces = [_BERNSTEIN @ handles[start : start + 4] for start in range(0, len(points) - 1, 3)]
    return np.concatenate([handles[:1], *pieces])


def arrowhead(tip: Point, heading: Point, size: float) -> Path:
    ahead = np.array(heading) / (np.hypot(*heading) or 1.0) * size
    aside = np.array([-ahead[1], ahead[0]]) * 0.45
    return polygon([tip, tuple(tip - ahead + aside), tuple(tip - ahead - aside)])

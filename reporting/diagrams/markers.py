"""The marks of sites and markets on the map, and a colour for each site that serves markets."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import cos, sin, tau

import numpy as np
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from domain.data.kinds import SITE_KINDS
from reporting.diagrams.captions import Node
from reporting.diagrams.scene import Area, Point, Shape, polygon, rounded
from reporting.style import DARK, Palette

# Used after Okabe and Ito's colours (orange is kept for vendors). Each pair is light, then dark.
_MORE_HUES = (
    ("#6f4bb8", "#a58be6"),
    ("#8a9a1b", "#b9c94a"),
    ("#8c5a32", "#c2946b"),
    ("#c2255c", "#f06595"),
    ("#1b4b66", "#6fd6dd"),
)
_MIN_SLICE = 0.05  # a smaller share of a market is too thin to draw
_DOT = rounded(Area(0, 0, 1, 1), 0.5)
_DOTS_IN_A_SHAPE = 500  # some programs that read SVG leave out a very long path


def marker(palette: Palette, area: Area, kind: str, colour: str | None) -> Shape:
    """Each kind of site has its own shape. A marker with no colour is hollow."""
    size, (x, y) = area.height, area.centre
    square = Area.square(area.centre, size)
    if SITE_KINDS[kind].marker == "triangle":
        wide = 0.6 * size
        path = polygon([(x, square.top), (x + wide, square.bottom), (x - wide, square.bottom)])
    elif SITE_KINDS[kind].marker == "diamond":
        half = 0.62 * size
        path = polygon([(x, y - half), (x + half, y), (x, y + half), (x - half, y)])
    elif SITE_KINDS[kind].marker == "square":
        path = rounded(square, 2)
    else:
        path = Path.circle((x, y), size / 2)
    if colour is None:
        return Shape(path, palette.surface, palette.muted, 0.7, opacity=0.85)
    if SITE_KINDS[kind].is_built:
        return Shape(path, colour, palette.text, 1.1)
    return Shape(path, colour, palette.surface, 0.7, opacity=0.85 if kind == "market" else 1.0)


def dots(areas: Sequence[Area], colour: str) -> Iterator[Shape]:
    """Markets that are too small for an outline or for slices, many to a shape."""
    is_kept = np.asarray(_DOT.codes) != Path.LINETO  # its straight sides have no length
    outline, codes = np.asarray(_DOT.vertices)[is_kept], np.asarray(_DOT.codes)[is_kept]
    for start in range(0, len(areas), _DOTS_IN_A_SHAPE):
        boxes = np.array(areas[start : start + _DOTS_IN_A_SHAPE])[:, None]
        vertices = (boxes[..., :2] + boxes[..., 2:] * outline).reshape(-1, 2)
        yield Shape(Path(vertices, np.tile(codes, len(boxes))), colour, opacity=0.8)


def pie(palette: Palette, area: Area, shares: Mapping[str, float]) -> list[Shape]:
    """A pie chart for a market that several sites serve. `shares` maps colours to shares."""
    most = max(shares.values())
    shares = {colour: share for colour, share in shares.items() if share >= min(_MIN_SLICE, most)}
    if len(shares) == 1:
        return [marker(palette, area, "market", next(iter(shares)))]
    angles = -90 + 360 * np.cumsum([0, *shares.values()]) / sum(shares.values())
    place = Affine2D().scale(area.width / 2).translate(*area.centre)
    slices = [
        Shape(Path.wedge(start, end).transformed(place), colour, opacity=0.85)
        for colour, start, end in zip(shares, angles, angles[1:], strict=False)
    ]
    return [*slices, Shape(Path.circle(area.centre, area.width / 2), "none", palette.surface, 0.7)]


def server_colours(
    nodes: Mapping[str, Node], at: Mapping[str, Point], palette: Palette
) -> dict[str, str]:
    """Give each serving site a colour. If colours run out, reuse the one used furthest away."""
    hues = [palette.blue, palette.green, palette.purple, palette.red, palette.sky]
    hues += [each[palette == DARK] for each in _MORE_HUES]
    served: dict[str, float] = defaultdict(float)
    places = defaultdict(list)
    for key, node in nodes.items():
        for site, share in node.get("servers", {}).items():
            served[site] += share * node["demand"]
            places[site].append(at[key])
    centres = {site: np.mean(points, axis=0) for site, points in places.items()}
    holders: dict[str, list[np.ndarray]] = {hue: [] for hue in hues}
    colours = {}
    for site in sorted(served, key=lambda site: -served[site]):
        here = centres[site]
        nearest = {
            hue: np.hypot(*(np.array(others) - here).T).min() if others else np.inf
            for hue, others in holders.items()
        }
        colours[site] = max(nearest, key=nearest.__getitem__)
        holders[colours[site]].append(here)
    return colours


def free_spot(wanted: Area, taken: Mapping[str, Area]) -> Area:
    """The nearest spot that is not taken, so that sites in one town stand side by side."""
    around = wanted.grown(29)
    near = [area for area in taken.values() if area.overlaps(around)]
    for distance in (0, 4, 8, 12, 16, 22, 28):
        for step in range(12 if distance else 1):
            dx, dy = distance * cos(step * tau / 12), distance * sin(step * tau / 12)
            spot = wanted._replace(left=wanted.left + dx, top=wanted.top + dy)
            if not any(spot.overlaps(area) for area in near):
                return spot
    return wanted

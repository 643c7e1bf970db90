"""Drawing the sites on a map, with their names placed so that none overlap."""

from collections.abc import Iterator, Mapping
from functools import partial
from math import cos, hypot, sin, tau

import networkx as nx
import numpy as np

from domain.data.kinds import SITE_KINDS
from domain.text.wording import count, listing
from gui.figures.diagrams import looks, words
from gui.figures.diagrams.geography import CREDIT, Projection
from gui.figures.diagrams.looks import HEADER, Key
from gui.figures.diagrams.scene import (
    MARGIN,
    Area,
    Label,
    Point,
    Scene,
    Shape,
    curve,
    flattened,
    line,
    polygon,
    rounded,
)
from gui.figures.diagrams.widths import Widths
from gui.figures.style import Palette, shorten

_MOST_CANDIDATE_LINKS = 30  # more would only hide the map
_KINDS = list(SITE_KINDS)[::-1]  # after what is built, the order in which they get the best places


def draw_map(graph: nx.DiGraph, palette: Palette) -> Scene:
    """At least one node must have coordinates."""
    sites = {key: node for key, node in graph.nodes(data=True) if "latitude" in node}
    growth = min(max(1.0, (len(sites) / 60) ** 0.5), 3.0)
    frame = Area(MARGIN, HEADER, 900 * growth - 2 * MARGIN, 420 * growth)
    scene = Scene(palette, frame.right + MARGIN, frame.bottom)
    projection = Projection.fitting([_degrees(node) for node in sites.values()], frame)
    scene.shapes.append(Shape(rounded(frame, 0), palette.sea))
    if land := projection.land():
        scene.shapes.append(Shape(land, palette.land, palette.tint(palette.faint, 0.55), 0.4))
    scene.shapes.append(Shape(rounded(frame, 0), stroke=palette.grid))
    scene.labels.append(
        Label(frame.right - 5, frame.bottom - 8, CREDIT, 7, palette.muted, False, "right")
    )
    ranked = sorted(
        sites,
        key=lambda k: (
            sites[k]["state"] == "unused",
            not words.is_built(sites[k]),
            _KINDS.index(sites[k]["kind"]),
        ),
    )
    for key in ranked:
        at, size = projection.point(*_degrees(sites[key])), _marker_size(sites[key])
        scene.nodes[key] = _free_spot(at, size, scene.nodes)
    shown = _shown_links(graph, scene)
    widths = Widths.of(shown, widest=9.0)
    for ends in shown.edges:
        _add_link(scene, shown, ends, widths)
    for key in ranked:
        scene.shapes.append(
            _marker(palette, scene.nodes[key], sites[key]["kind"], sites[key]["state"])
        )
    unnamed = _add_names(scene, sites, frame)
    keys = _site_keys(sites, palette) + looks.link_keys(shown, palette)
    keys += widths.keys(palette) if widths else []
    if missing := [
        shorten(node["name"], 20) for key, node in graph.nodes(data=True) if key not in sites
    ]:
        keys.append(Key(f"No coordinates: {listing(missing, 3)}"))
    if unnamed:
        keys.append(Key(f"No room to name {count(unnamed, 'site')}"))
    looks.add_legend(scene, keys)
    return scene


def _degrees(node: words.Node) -> Point:
    return node["longitude"], node["latitude"]


def _marker_size(node: words.Node) -> float:
    return 9.0 if node["state"] == "unused" else 15.0 if words.is_built(node) else 12.0


def _marker(palette: Palette, area: Area, kind: str, state: str) -> Shape:
    """The kinds differ in shape as well as in colour."""
    size, (x, y) = area.height, area.centre
    square = Area(x - size / 2, y - size / 2, size, size)
    if SITE_KINDS[kind].marker == "triangle":
        wide = 0.6 * size
        path = polygon([(x, square.top), (x + wide, square.bottom), (x - wide, square.bottom)])
    elif SITE_KINDS[kind].marker == "diamond":
        half = 0.62 * size
        path = polygon([(x, y - half), (x + half, y), (x, y + half), (x - half, y)])
    else:
        path = rounded(square, 2 if SITE_KINDS[kind].marker == "square" else size)
    if state == "unused":
        return Shape(path, palette.surface, palette.muted, 0.8)
    return Shape(path, looks.hue(palette, kind), palette.surface, 1.0)


def _free_spot(at: Point, size: float, taken: Mapping[str, Area]) -> Area:
    """Sites in one town stand side by side."""
    wanted = Area(at[0] - size / 2, at[1] - size / 2, size, size)
    near = [area for area in taken.values() if area.overlaps(wanted.grown(36))]
    for reach in (0, 7, 14, 21, 28, 35):
        for step in range(12 if reach else 1):
            dx, dy = reach * cos(step * tau / 12), reach * sin(step * tau / 12)
            spot = Area(wanted.left + dx, wanted.top + dy, size, size)
            if not any(spot.overlaps(area) for area in near):
                return spot
    return wanted


def _shown_links(graph: nx.DiGraph, scene: Scene) -> nx.DiGraph:
    shown = graph.copy()
    few = graph.number_of_edges() <= _MOST_CANDIDATE_LINKS
    for *ends, state in graph.edges(data="state"):
        wanted = state == "chosen" or (state == "candidate" and few)
        if not wanted or not all(end in scene.nodes for end in ends):
            shown.remove_edge(*ends)
    return shown


def _add_link(
    scene: Scene, graph: nx.DiGraph, ends: tuple[str, str], widths: Widths | None
) -> None:
    """Each bends to its own left, so that the two directions between two plants stay apart."""
    start, end = (np.array(scene.nodes[key].centre) for key in ends)
    step = end - start
    aside = 0.1 * np.array([step[1], -step[0]])
    points = [tuple(p) for p in (start, start + step / 3 + aside, end - step / 3 + aside, end)]
    edge, colour = graph.edges[ends], looks.link_colour(graph, scene.palette, ends)
    width = 1.6 if edge["state"] == "chosen" else 0.8
    if widths:
        width = widths.of_edge(ends)
    scene.shapes.append(Shape(curve(points), stroke=colour, width=width, opacity=0.7))
    scene.edges[ends] = flattened(points)


def _add_names(scene: Scene, sites: Mapping[str, words.Node], frame: Area) -> int:
    """Returns how many names found no room."""
    palette, unnamed = scene.palette, 0
    taken = [*scene.nodes.values(), *(label.area for label in scene.labels)]
    links = np.concatenate([np.zeros((0, 2)), *map(_dense, scene.edges.values())])
    for key, marker in scene.nodes.items():
        label = _name(sites[key], palette)
        around = marker.grown(label.area.width + 50)
        near = [area for area in taken if area.overlaps(around)]
        crossing = links[_within(links, around)]
        free = [
            (cost + 0.6 * min(_within(crossing, spot).sum(), 12), spot)
            for cost, spot in _spots(marker, label.area.grown(1.5))
            if frame.contains(spot.left, spot.top) and frame.contains(spot.right, spot.bottom)
            if not any(spot.overlaps(area) for area in near)
        ]
        if not free:
            unnamed += 1
            continue
        spot, (x, y) = min(free)[1], marker.centre
        nearest = min(max(x, spot.left), spot.right), min(max(y, spot.top), spot.bottom)
        if (distance := hypot(nearest[0] - x, nearest[1] - y)) > marker.width + 4:
            share = 0.6 * marker.width / distance
            start = x + share * (nearest[0] - x), y + share * (nearest[1] - y)
            scene.shapes.append(Shape(line(start, nearest), stroke=palette.muted, width=0.5))
        scene.shapes.append(Shape(rounded(spot, 3), palette.land, opacity=0.75))
        scene.labels.append(label._replace(x=spot.centre[0], y=spot.centre[1]))
        taken.append(spot)
    return unnamed


def _name(node: words.Node, palette: Palette) -> Label:
    text, unused = shorten(node["name"]), node["state"] == "unused"
    if node.get("move") == "close":
        text += ", closed"
    elif node.get("level") and node["top_level"] > 1:
        text += f", level {node['level']}"
    if forced := words.forcing(node):
        text += f" ({forced})"
    bold = words.is_built(node) and not unused
    size, colour = (9, palette.muted) if unused else (11 if bold else 10, palette.text)
    return Label(0, 0, text, size, colour, bold, "center")


def _spots(marker: Area, name: Area) -> Iterator[tuple[float, Area]]:
    """Places for a name around its marker, each with how much less it is liked."""
    x, y = marker.centre
    sides = (1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (1, 1), (-1, -1), (-1, 1)
    for reach in (2, 14, 28, 42):
        for rank, (right, down) in enumerate(sides):
            away = marker.width / 2 + (reach * 0.7 if right and down else reach)
            left = x + right * (away + name.width / 2) - name.width / 2
            top = y + down * (away + name.height / 2) - name.height / 2
            yield reach + 0.4 * rank, Area(left, top, name.width, name.height)


def _dense(points: np.ndarray) -> np.ndarray:
    """Points every few points' length along a polyline."""
    run = np.append(0, np.hypot(*np.diff(points, axis=0).T).cumsum())
    steps = np.arange(0, run[-1], 4.0)
    return np.stack([np.interp(steps, run, points[:, axis]) for axis in (0, 1)], axis=1)


def _within(points: np.ndarray, area: Area) -> np.ndarray:
    x, y = points.T
    return (area.left <= x) & (x <= area.right) & (area.top <= y) & (y <= area.bottom)


def _site_keys(sites: Mapping[str, words.Node], palette: Palette) -> list[Key]:
    used = {node["kind"] for node in sites.values() if node["state"] != "unused"}
    keys = [
        Key(name, partial(_marker, palette, kind=kind, state="chosen"))
        for kind, name in words.KIND_NAMES.items()
        if kind in used
    ]
    if any(node["state"] == "unused" for node in sites.values()):
        hollow = partial(_marker, palette, kind="plant", state="unused")
        keys.append(Key("Not in the design", hollow))
    return keys

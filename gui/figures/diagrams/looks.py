"""The colours and line widths that all four diagrams share, and their titles and legends."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import networkx as nx

from domain.data.kinds import MARKET, PLANT, SITE_KINDS, SOURCE_KINDS, VENDOR
from gui.figures.diagrams.scene import MARGIN, Area, Label, Scene, Shape, line, rounded, text_width
from gui.figures.style import Palette

HEADER = 62.0
LEGEND_SIZE = 10.0


class Key(NamedTuple):
    """An entry of the legend: its words, and how to draw its sample in a given area."""

    text: str
    sample: Callable[[Area], Shape] | None = None


def hue(palette: Palette, kind: str) -> str:
    """An item has the colour of the site that stands in its place in the network."""
    site = SITE_KINDS.get(kind) or {"raw": VENDOR, "end_product": MARKET}.get(kind, PLANT)
    return getattr(palette, site.hue)


def box(palette: Palette, area: Area, kind: str, state: str) -> Shape:
    """Chosen and unused differ in line as well as in colour."""
    path, colour = rounded(area, min(5, area.height / 4)), hue(palette, kind)
    if state == "unused":
        return Shape(path, palette.surface, palette.faint, 0.8, dashed=True)
    if state == "chosen":
        return Shape(path, palette.tint(colour, 0.2), colour, 1.5)
    return Shape(path, palette.tint(colour, 0.1), colour, 0.9)


def link_colour(graph: nx.DiGraph, palette: Palette, ends: tuple[str, str]) -> str:
    """By where it comes from, unless it goes to a market."""
    state = graph.edges[ends]["state"]
    if state != "chosen":
        return palette.tint(palette.faint, 0.55 if state == "unused" else 1.0)
    origin, destination = (graph.nodes[end]["kind"] for end in ends)
    return hue(palette, destination if destination == "market" else origin)


def line_key(text: str, colour: str, width: float, opacity: float = 1.0) -> Key:
    def sample(area: Area) -> Shape:
        path = line((area.left, area.centre[1]), (area.right, area.centre[1]))
        return Shape(path, stroke=colour, width=width, opacity=opacity)

    return Key(text, sample)


def link_keys(graph: nx.DiGraph, palette: Palette) -> list[Key]:
    colours = {link_colour(graph, palette, ends) for ends in graph.edges}
    entries = [
        *((f"From {kind.name}s", hue(palette, kind.name), 2.0) for kind in SOURCE_KINDS),
        ("To markets", hue(palette, MARKET.name), 2.0),
        ("Possible link", palette.faint, 1.0),
        ("Unused link", palette.tint(palette.faint, 0.55), 1.0),
    ]
    return [line_key(*entry) for entry in entries if entry[1] in colours]


def add_title(scene: Scene, title: str, subtitle: str) -> None:
    scene.labels.append(Label(MARGIN, 26, title, 16, scene.palette.text, bold=True))
    scene.labels.append(Label(MARGIN, 46, subtitle, 10.5, scene.palette.muted))
    scene.width = max(scene.width, *(label.area.right + MARGIN for label in scene.labels[-2:]))


def add_legend(scene: Scene, keys: Sequence[Key]) -> None:
    """Below all that is there, in as many lines as it takes."""
    x, y = MARGIN, scene.height + 20
    for key in keys:
        indent = 24 if key.sample else 0
        width = indent + text_width(key.text, LEGEND_SIZE)
        if x + width + (0 if key.sample else 150) > scene.width - MARGIN:
            x, y = MARGIN, y + 22
        if key.sample:
            scene.shapes.append(key.sample(Area(x, y - 5.5, 18, 11)))
        scene.labels.append(Label(x + indent, y, key.text, LEGEND_SIZE, scene.palette.muted))
        x += width + (16 if key.sample else 8)
    scene.height = y + 20

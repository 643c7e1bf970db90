"""The colours and line widths that all diagrams share, and their titles and legends."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import networkx as nx

from domain.data.kinds import MARKET, PLANT, SITE_KINDS, SOURCE_KINDS, VENDOR
from reporting.diagrams.scene import MARGIN, Area, Label, Scene, Shape, line, rounded, text_width
from reporting.style import Palette

LEGEND_SIZE = 10.0
LEGEND_ROOM = 34.0  # the height of a legend of one line


class LegendEntry(NamedTuple):
    """An entry of the legend: its text, and a function that draws its sample in an area."""

    text: str
    sample: Callable[[Area], Shape] | None = None


def kind_colour(palette: Palette, kind: str) -> str:
    """The colour of a kind of site. An item takes the colour of the matching kind of site."""
    site = SITE_KINDS.get(kind) or {"raw": VENDOR, "end_product": MARKET}.get(kind, PLANT)
    return getattr(palette, site.hue)


def box(palette: Palette, area: Area, kind: str, state: str) -> Shape:
    """Chosen and unused boxes differ in outline too, so that they do not rely on colour."""
    path, colour = rounded(area, min(5, area.height / 4)), kind_colour(palette, kind)
    if state == "unused":
        return Shape(path, palette.surface, palette.faint, 0.8, dashed=True)
    if state == "chosen":
        return Shape(path, palette.tint(colour, 0.2), colour, 1.5)
    return Shape(path, palette.tint(colour, 0.1), colour, 0.9)


def stack(palette: Palette, area: Area, kind: str, state: str) -> list[Shape]:
    """A group looks like a pile of boxes."""
    behind = [Area(area.left + 2 * n, area.top - 2 * n, area.width, area.height) for n in (2, 1)]
    edges = [box(palette, each, kind, state)._replace(width=0.7) for each in behind]
    return [*edges, box(palette, area, kind, state)]


def link_colour(graph: nx.DiGraph, palette: Palette, ends: tuple[str, str]) -> str:
    """A link takes the colour of its origin, except that links to markets share one colour."""
    state = graph.edges[ends]["state"]
    if state != "chosen":
        return palette.tint(palette.faint, 0.55 if state == "unused" else 1.0)
    origin, destination = (graph.nodes[end]["kind"] for end in ends)
    return kind_colour(palette, destination if destination == "market" else origin)


def line_entry(text: str, colour: str, width: float, opacity: float = 1.0) -> LegendEntry:
    def sample(area: Area) -> Shape:
        path = line((area.left, area.centre[1]), (area.right, area.centre[1]))
        return Shape(path, stroke=colour, width=width, opacity=opacity)

    return LegendEntry(text, sample)


def link_entries(graph: nx.DiGraph, palette: Palette) -> list[LegendEntry]:
    colours = {link_colour(graph, palette, ends) for ends in graph.edges}
    entries = [
        *((f"From {kind.name}s", kind_colour(palette, kind.name), 2.0) for kind in SOURCE_KINDS),
        ("To markets", kind_colour(palette, MARKET.name), 2.0),
        ("Possible link", palette.faint, 1.0),
        ("Unused link", palette.tint(palette.faint, 0.55), 1.0),
    ]
    return [line_entry(*entry) for entry in entries if entry[1] in colours]


def add_title(scene: Scene, title: str, subtitle: str) -> None:
    scene.labels.append(Label(MARGIN, 26, title, 16, scene.palette.text, bold=True))
    scene.labels.append(Label(MARGIN, 46, subtitle, 10.5, scene.palette.muted))
    scene.width = max(scene.width, *(label.area.right + MARGIN for label in scene.labels[-2:]))


def add_legend(scene: Scene, entries: Sequence[LegendEntry], margin: float) -> None:
    """Add the legend at the bottom, wrapping as needed. A heading stays with its samples."""
    x, y = margin, scene.height + 20
    widths = [(38 if each.sample else 8) + text_width(each.text, LEGEND_SIZE) for each in entries]
    for index, entry in enumerate(entries):
        together = widths[index : index + (1 if entry.sample else 3)]
        if x > margin and x + sum(together) - 14 > scene.width - margin:
            x, y = margin, y + 19
        if entry.sample:
            scene.shapes.append(entry.sample(Area(x, y - 5.5, 18, 11)))
        left = x + (24 if entry.sample else 0)
        scene.labels.append(Label(left, y, entry.text, LEGEND_SIZE, scene.palette.muted))
        x += widths[index]
    scene.height = y + 8 + margin / 2


def add_notes(scene: Scene, most_lines: int | None = None) -> None:
    """Print the scene's notes under the legend, for a picture that is shown on its own."""
    lines: list[str] = []
    for note in scene.notes:
        if lines and text_width(f"{lines[-1]} {note}", LEGEND_SIZE) <= scene.width - 2 * MARGIN:
            lines[-1] += f" {note}"
        else:
            lines.append(note)
    for text in lines[:most_lines]:
        scene.labels.append(Label(MARGIN, scene.height - 1, text, LEGEND_SIZE, scene.palette.muted))
        scene.width = max(scene.width, scene.labels[-1].area.right + MARGIN)
        scene.height += 15

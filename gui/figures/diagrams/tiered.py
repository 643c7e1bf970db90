"""Drawing the bill of materials, the network and the flows: boxes in columns, joined by curves."""

from collections import Counter
from functools import partial

import networkx as nx

from gui.figures.charts.axes import compact
from gui.figures.diagrams import looks, words
from gui.figures.diagrams.looks import HEADER, Key
from gui.figures.diagrams.scene import (
    Area,
    Label,
    Point,
    Scene,
    Shape,
    arrowhead,
    curve,
    flattened,
    rounded,
    text_width,
)
from gui.figures.diagrams.tiers import LABEL_ROOM, Edge, Layout, Wire, lay_out
from gui.figures.diagrams.widths import Widths
from gui.figures.style import Palette, shorten

NAME_SIZE, DETAIL_SIZE, EDGE_LABEL_SIZE = 11.0, 9.5, 9.0
_PADDING, _LINE = 9.0, 13.0
_CROWDED = 11  # boxes in a column, beyond which each takes a single line
_FLOW_OPACITY = 0.72


def draw_tiered(graph: nx.DiGraph, palette: Palette) -> Scene:
    widths = Widths.of(graph, widest=20.0)
    in_tier = Counter(tier for _, tier in graph.nodes(data="tier"))
    texts = {
        key: _box_text(node, palette, one_line=in_tier[node["tier"]] > _CROWDED)
        for key, node in graph.nodes(data=True)
    }
    wires = {edge: _wire(graph, edge, widths) for edge in graph.edges}
    layout = lay_out(graph, {key: _size(text) for key, text in texts.items()}, wires, HEADER + 20)
    scene = Scene(palette, layout.width, HEADER + 20 + layout.height, nodes=layout.boxes)
    _add_headings(scene, graph, layout)
    routes = sorted(layout.routes.items(), key=lambda each: not wires[each[0]].shared)
    routes.sort(key=lambda each: graph.edges[each[0]]["state"] == "chosen")
    drawn: set[tuple[Point, ...]] = set()
    for edge, points in routes:
        _add_edge(scene, graph, edge, points, widths, drawn)
    for edge, points in routes:
        _add_edge_label(scene, graph, edge, points, wires[edge])
    for key, area in layout.boxes.items():
        node = graph.nodes[key]
        scene.shapes.append(looks.box(palette, area, node["kind"], node["state"]))
        _add_box_text(scene, area, texts[key])
    looks.add_legend(scene, _keys(graph, palette, widths))
    return scene


def _box_text(node: words.Node, palette: Palette, one_line: bool) -> list[list[Label]]:
    """Lines of labels, not yet placed. A second label on a line goes to its right end."""
    unused = node["state"] == "unused"
    ink, soft = (palette.muted,) * 2 if unused else (palette.text, palette.tint(palette.text, 0.8))
    name = Label(0, 0, shorten(node["name"], 32), NAME_SIZE, ink, bold=not unused)
    details, forced = words.details(node), words.forcing(node)
    if one_line and len(details) <= 1:
        aside = " · ".join(filter(None, [*details, forced]))
        return [[name, Label(0, 0, aside, DETAIL_SIZE, soft)] if aside else [name]]
    first = [name, Label(0, 0, forced, 8.5, palette.red, bold=True)] if forced else [name]
    return [first, *([Label(0, 0, detail, DETAIL_SIZE, soft)] for detail in details)]


def _size(lines: list[list[Label]]) -> Point:
    width = max(sum(label.area.width + 12 for label in line) - 12 for line in lines)
    return max(width + 2 * _PADDING, 96.0), len(lines) * _LINE + (9 if len(lines) > 1 else 4)


def _add_box_text(scene: Scene, area: Area, lines: list[list[Label]]) -> None:
    for index, (first, *rest) in enumerate(lines):
        y = area.centre[1] + _LINE * (index - (len(lines) - 1) / 2)
        scene.labels.append(first._replace(x=area.left + _PADDING, y=y))
        scene.labels += [
            each._replace(x=area.right - _PADDING, y=y, align="right") for each in rest
        ]


def _wire(graph: nx.DiGraph, ends: Edge, widths: Widths | None) -> Wire:
    edge = graph.edges[ends]
    if "quantity" in edge:
        return Wire(5.0, label_at=ends[0])
    if widths:
        origin, destination = (graph.nodes[end] for end in ends)
        beside = ends[1] if destination["kind"] == "market" else ends[0]
        is_loop = origin["tier"] == destination["tier"]
        return Wire(
            max(widths.of_edge(ends) + (8 if is_loop else 1), 5),
            label_at=ends[0] if is_loop else beside,
        )
    return Wire(5.0) if edge["state"] == "chosen" else Wire(shared=True)


def _add_edge(
    scene: Scene,
    graph: nx.DiGraph,
    ends: Edge,
    points: list[Point],
    widths: Widths | None,
    drawn: set[tuple[Point, ...]],
) -> None:
    edge, colour = graph.edges[ends], looks.link_colour(graph, scene.palette, ends)
    scene.edges[ends] = flattened(points)
    tip, heading = points[-1], (points[-1][0] - points[-2][0], 0.0)
    if widths:
        width = widths.of_edge(ends)
        scene.shapes.append(Shape(curve(points), "none", colour, width, opacity=_FLOW_OPACITY))
        if heading[0] < 0:  # against the stream, so its direction needs saying
            scene.shapes.append(Shape(arrowhead(tip, heading, max(8, 1.3 * width)), colour))
    elif edge["state"] == "chosen":
        short = [*points[:-1], (tip[0] - (3 if heading[0] > 0 else -3), tip[1])]
        scene.shapes.append(Shape(curve(short), stroke=colour, width=1.6))
        scene.shapes.append(Shape(arrowhead(tip, heading, 6), colour))
    else:
        pieces = [tuple(points[start : start + 4]) for start in range(0, len(points) - 1, 3)]
        for piece in pieces:  # a trunk is drawn once, however many edges run in it
            if piece not in drawn:
                scene.shapes.append(Shape(curve(piece), stroke=colour, width=0.9))
        if edge["state"] == "candidate" and pieces[-1] not in drawn:
            scene.shapes.append(Shape(arrowhead(tip, heading, 5), colour))
        drawn.update(pieces)


def _add_edge_label(
    scene: Scene, graph: nx.DiGraph, ends: Edge, points: list[Point], wire: Wire
) -> None:
    if wire.label_at is None:
        return
    edge, palette = graph.edges[ends], scene.palette
    text = f"×{edge['quantity']:,.6g}" if "quantity" in edge else compact(edge["volume"])
    (x, y), (towards, _) = points[:2] if wire.label_at == ends[0] else points[:-3:-1]
    reach = max(LABEL_ROOM / 2 + 2, text_width(text, EDGE_LABEL_SIZE) / 2 + 5)
    colour = palette.muted if edge["state"] == "unused" else palette.text
    x += reach if towards > x else -reach
    label = Label(x, y, text, EDGE_LABEL_SIZE, colour, align="center")
    backing = Area(label.area.left - 2, y - 5.5, label.area.width + 4, 11)
    scene.shapes.append(Shape(rounded(backing, 3), palette.surface, opacity=0.92))
    scene.labels.append(label)


def _add_headings(scene: Scene, graph: nx.DiGraph, layout: Layout) -> None:
    kinds = [graph.nodes[keys[0]]["kind"] for *_, keys in layout.columns]
    for index, (left, width, _) in enumerate(layout.columns):
        heading = f"{words.KIND_NAMES[kinds[index]]}s".replace("ys", "ies")
        if kinds[index] == "plant" and kinds.count("plant") > 1:
            heading = "Parts plants" if "plant" in kinds[index + 1 :] else "Assembly plants"
        x, colour = left + width / 2, scene.palette.muted
        scene.labels.append(Label(x, HEADER + 9, heading.upper(), 9, colour, True, "center"))


def _keys(graph: nx.DiGraph, palette: Palette, widths: Widths | None) -> list[Key]:
    present = {(node["kind"], node["state"]) for _, node in graph.nodes(data=True)}
    keys = [
        Key(name, partial(looks.box, palette, kind=kind, state=state))
        for kind, name in words.KIND_NAMES.items()
        for state in ("candidate", "chosen")
        if (kind, state) in present
    ]
    if any(state == "unused" for _, state in present):
        unused = partial(looks.box, palette, kind="plant", state="unused")
        keys.append(Key("Not in the design", unused))
    if any(quantity is not None for *_, quantity in graph.edges(data="quantity")):
        return [*keys, Key("×2: two units go into each unit of the product")]
    return keys + looks.link_keys(graph, palette) + (widths.keys(palette) if widths else [])

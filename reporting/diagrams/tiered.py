"""Drawing the bill of materials, the network and the flows: boxes in columns, joined by curves."""

from collections import defaultdict
from functools import partial
from textwrap import wrap

import networkx as nx

from domain.wording import compact
from reporting.diagrams import looks, words
from reporting.diagrams.looks import Key
from reporting.diagrams.scene import (
    Area,
    Label,
    Point,
    Scene,
    Shape,
    Sheet,
    arrowhead,
    curve,
    flattened,
    rounded,
    text_width,
)
from reporting.diagrams.tiers import (
    HEADINGS,
    LABEL_ROOM,
    MANY_COLUMNS,
    Edge,
    Layout,
    Wire,
    lay_out,
    least_gap,
)
from reporting.diagrams.widths import Widths
from reporting.style import Palette, printable, shorten

NAME_SIZE, DETAIL_SIZE, EDGE_LABEL_SIZE = 11.0, 9.5, 9.0
_PADDING, _LINE, _LETTER = 9.0, 13.0, 5.2
_MOST_LINES, _MOST_LETTERS = 6, 32
_FLOW_OPACITY = 0.72
_TANGLE = 45  # links, beyond which the lesser ones are drawn faintly and without a figure
_SQUEEZE = 0.72  # of its size, to which a diagram for a page may shrink before it says less
Lines = list[list[Label]]


def draw_tiered(graph: nx.DiGraph, palette: Palette, sheet: Sheet) -> Scene:
    lesser = _lesser_links(graph)
    widths = Widths.of(graph, widest=12.0 if lesser else 20.0)
    wires = {edge: _wire(graph, edge, widths, edge in lesser) for edge in graph.edges}
    texts = _texts(graph, palette, sheet, least_gap(graph, sheet, wires))
    layout = lay_out(graph, {key: _size(text) for key, text in texts.items()}, wires, sheet)
    scene = Scene(palette, layout.width, sheet.top + HEADINGS + layout.height, nodes=layout.boxes)
    _add_headings(scene, graph, layout, sheet)
    routes = sorted(layout.routes.items(), key=lambda each: not wires[each[0]].shared)
    routes.sort(key=lambda each: (graph.edges[each[0]]["state"] == "chosen", each[0] not in lesser))
    drawn: set[tuple[Point, ...]] = set()
    for edge, points in routes:
        _add_edge(scene, graph, edge, points, widths, drawn, edge in lesser)
    for edge, points in routes:
        _add_edge_label(scene, graph, edge, points, wires[edge])
    for key, area in layout.boxes.items():
        node = graph.nodes[key]
        draw = looks.stack if "members" in node else _single
        scene.shapes += draw(palette, area, node["kind"], node["state"])
        _add_box_text(scene, area, texts[key])
    looks.add_legend(scene, _keys(graph, palette, widths), sheet.margin)
    if lesser and widths:
        scene.notes.append("The lesser flows are drawn faintly, without their figures.")
    elif any(graph.edges[ends]["state"] == "chosen" for ends in lesser):
        scene.notes.append("A faint link serves markets that another site serves more.")
    return scene


def _single(palette: Palette, area: Area, kind: str, state: str) -> list[Shape]:
    return [looks.box(palette, area, kind, state)]


def _lesser_links(graph: nx.DiGraph) -> set[Edge]:
    """In a tangle, the flows that are small for both of their ends, or else the links to a group
    of markets from any but its main site."""
    chosen = {(a, b): e for a, b, e in graph.edges(data=True) if e["state"] == "chosen"}
    sizes = {ends: abs(words.amount(graph, e)) for ends, e in chosen.items() if "value" in e}
    if not sizes:
        groups = {
            k: n["servers"]
            for k, n in graph.nodes(data=True)
            if "members" in n and n.get("servers")
        }
        return {(a, b) for a, b in chosen if b in groups and a not in groups[b]}
    has_groups = any(members for _, members in graph.nodes(data="members"))
    if len(sizes) <= _TANGLE / (2 if has_groups else 1):
        return set()
    most_out: dict[str, float] = defaultdict(float)
    most_in: dict[str, float] = defaultdict(float)
    for (a, b), size in sizes.items():
        most_out[a], most_in[b] = max(most_out[a], size), max(most_in[b], size)
    return {(a, b) for (a, b), size in sizes.items() if size < 0.6 * min(most_out[a], most_in[b])}


def _texts(graph: nx.DiGraph, palette: Palette, sheet: Sheet, gap: float) -> dict[str, Lines]:
    """The boxes of each column get as many lines, and as long, as there is room for."""
    columns = defaultdict(list)
    for key, tier in graph.nodes(data="tier"):
        columns[tier].append(key)
    height, letters, texts = 470.0, _MOST_LETTERS, {}
    if len(columns) > MANY_COLUMNS:
        letters = 20
    if sheet.is_fixed:
        height = sheet.height / _SQUEEZE - HEADINGS - looks.LEGEND_ROOM
        width = (sheet.width / _SQUEEZE + gap) / len(columns) - gap - 2 * _PADDING
        letters = int(min(max(width / _LETTER, 16), _MOST_LETTERS))
    for keys in columns.values():
        unused = {key for key in keys if graph.nodes[key]["state"] == "unused"}
        for lines, few in ((_MOST_LINES, 2), *((n, 1) for n in range(_MOST_LINES, 0, -1))):
            own = {
                key: _box_text(graph, key, palette, few if key in unused else lines, letters)
                for key in keys
            }
            if sum(_height(text) + 6 for text in own.values()) <= height:
                break
        texts.update(own)
    return texts


def _box_text(graph: nx.DiGraph, key: str, palette: Palette, lines: int, letters: int) -> Lines:
    """Lines of labels, not yet placed. A second label on a line goes to its right end."""
    node = graph.nodes[key]
    unused = node["state"] == "unused"
    ink, soft = (palette.muted,) * 2 if unused else (palette.text, palette.tint(palette.text, 0.8))
    name = Label(0, 0, shorten(node["name"], letters), NAME_SIZE, ink, bold=not unused)
    details, forced = words.details(graph, key, max(lines - 1, 1), letters), words.forcing(node)
    halves = wrap(printable(node["name"]), letters, break_long_words=False)
    if lines > 2 and len(halves) == 2 and max(map(len, halves)) <= letters and not forced:
        rest = (Label(0, 0, detail, DETAIL_SIZE, soft) for detail in details[: lines - 2])
        return [[label] for label in (*(name._replace(text=half) for half in halves), *rest)]
    if lines == 1:
        fits = details and len(name.text) + len(details[0]) <= 1.5 * letters
        aside = " · ".join(filter(None, [details[0] if fits else "", forced]))
        return [[name, Label(0, 0, aside, DETAIL_SIZE, soft)] if aside else [name]]
    first = [name, Label(0, 0, forced, 9, palette.red, bold=True)] if forced else [name]
    return [first, *([Label(0, 0, detail, DETAIL_SIZE, soft)] for detail in details)]


def _height(lines: Lines) -> float:
    return len(lines) * _LINE + (9 if len(lines) > 1 else 4)


def _size(lines: Lines) -> Point:
    width = max(sum(label.area.width + 12 for label in line) - 12 for line in lines)
    return max(width + 2 * _PADDING, 84.0), _height(lines)


def _add_box_text(scene: Scene, area: Area, lines: Lines) -> None:
    for index, (first, *rest) in enumerate(lines):
        y = area.centre[1] + _LINE * (index - (len(lines) - 1) / 2)
        scene.labels.append(first._replace(x=area.left + _PADDING, y=y))
        scene.labels += [
            each._replace(x=area.right - _PADDING, y=y, align="right") for each in rest
        ]


def _wire(graph: nx.DiGraph, ends: Edge, widths: Widths | None, is_lesser: bool) -> Wire:
    edge = graph.edges[ends]
    if "quantity" in edge:
        return Wire(5.0, label_at=ends[0])
    if widths and is_lesser:
        return Wire(widths.of_edge(ends) * 0.4, weight=0.02)
    if widths:
        origin, destination = (graph.nodes[end] for end in ends)
        beside = ends[1] if destination["kind"] == "market" else ends[0]
        is_loop = origin["tier"] == destination["tier"]
        return Wire(
            max(widths.of_edge(ends) + (8 if is_loop else 1), 5),
            label_at=ends[0] if is_loop else beside,
        )
    if edge["state"] == "chosen" or "items" not in edge:
        return Wire(0.8, weight=0.02) if is_lesser else Wire(5.0)
    return Wire(shared=True)


def _add_edge(
    scene: Scene,
    graph: nx.DiGraph,
    ends: Edge,
    points: list[Point],
    widths: Widths | None,
    drawn: set[tuple[Point, ...]],
    is_lesser: bool,
) -> None:
    edge, colour = graph.edges[ends], looks.link_colour(graph, scene.palette, ends)
    scene.edges[ends] = flattened(points)
    tip, heading = points[-1], (points[-1][0] - points[-2][0], 0.0)
    if widths:
        width, opacity = widths.of_edge(ends), 0.25 if is_lesser else _FLOW_OPACITY
        scene.shapes.append(Shape(curve(points), "none", colour, width, opacity=opacity))
        if heading[0] < 0:  # against the stream, so its direction needs saying
            head = arrowhead(tip, heading, max(8, 1.3 * width))
            scene.shapes.append(Shape(head, colour, opacity=opacity if is_lesser else 1.0))
    elif is_lesser:
        scene.shapes.append(Shape(curve(points), stroke=colour, width=0.8, opacity=0.35))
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
    text = f"×{edge['quantity']:,.6g}" if "quantity" in edge else compact(words.amount(graph, edge))
    (x, y), (towards, _) = points[:2] if wire.label_at == ends[0] else points[:-3:-1]
    reach = max(LABEL_ROOM / 2 + 2, text_width(text, EDGE_LABEL_SIZE) / 2 + 7)
    colour = palette.muted if edge["state"] == "unused" else palette.text
    x += reach if towards > x else -reach
    label = Label(x, y, text, EDGE_LABEL_SIZE, colour, align="center")
    backing = Area(label.area.left - 2, y - 5.5, label.area.width + 4, 11)
    scene.shapes.append(Shape(rounded(backing, 3), palette.surface, opacity=0.92))
    scene.labels.append(label)


def _add_headings(scene: Scene, graph: nx.DiGraph, layout: Layout, sheet: Sheet) -> None:
    kinds = [graph.nodes[keys[0]]["kind"] for *_, keys in layout.columns]
    for index, (left, width, _) in enumerate(layout.columns):
        heading = words.plural(kinds[index])
        if kinds[index] == "plant" and kinds.count("plant") > 1:
            heading = "Parts plants" if "plant" in kinds[index + 1 :] else "Assembly plants"
        x, colour = left + width / 2, scene.palette.muted
        scene.labels.append(Label(x, sheet.top + 9, heading.upper(), 9, colour, True, "center"))


def _keys(graph: nx.DiGraph, palette: Palette, widths: Widths | None) -> list[Key]:
    """The headings say what the colours of the boxes mean."""
    if widths:
        return looks.link_keys(graph, palette) + widths.keys(palette.faint)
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
        keys.append(Key("×2: two units go into each unit of the product"))
    if any("items" in edge for *_, edge in graph.edges(data=True)):
        keys += looks.link_keys(graph, palette)
    return keys

"""Drawing the bill of materials, the network and the flows: boxes in columns, joined by curves."""

from collections import defaultdict
from functools import partial
from textwrap import wrap

import networkx as nx

from domain.wording import compact
from reporting.diagrams import captions, styling
from reporting.diagrams.scene import (
    Area,
    Edge,
    Label,
    PageSetup,
    Point,
    Scene,
    Shape,
    arrowhead,
    curve,
    flattened,
    rounded,
    text_width,
)
from reporting.diagrams.styling import LegendEntry
from reporting.diagrams.tier_layout import (
    HEADING_HEIGHT,
    LABEL_ROOM,
    MANY_COLUMNS,
    EdgeSpec,
    LayoutBuilder,
    TierLayout,
    min_gap,
)
from reporting.diagrams.widths import Widths
from reporting.style import Palette, printable, shorten

NAME_SIZE, DETAIL_SIZE, EDGE_LABEL_SIZE = 11.0, 9.5, 9.0
_PADDING, _LINE_HEIGHT, _LETTER_WIDTH = 9.0, 13.0, 5.2
_MOST_LINES, _MOST_LETTERS = 6, 32
_FLOW_OPACITY = 0.72
_MANY_LINKS = 45  # with more links, the minor ones are drawn faintly and without a figure
_MIN_SCALE = 0.72  # a diagram for a page may shrink this far before detail is left out
Lines = list[list[Label]]


def draw_tiered(graph: nx.DiGraph, palette: Palette, page: PageSetup) -> Scene:
    minor = _minor_links(graph)
    widths = Widths.of(graph, widest=12.0 if minor else 20.0)
    specs = {edge: _edge_spec(graph, edge, widths, edge in minor) for edge in graph.edges}
    texts = _texts(graph, palette, page, min_gap(graph, page, specs))
    sizes = {key: _size(text) for key, text in texts.items()}
    layout = LayoutBuilder(graph, sizes, specs, page).build()
    height = page.top + HEADING_HEIGHT + layout.height
    scene = Scene(palette, layout.width, height, nodes=layout.boxes)
    _add_headings(scene, graph, layout, page)
    routes = sorted(layout.routes.items(), key=lambda each: not specs[each[0]].shared)
    routes.sort(key=lambda each: (graph.edges[each[0]]["state"] == "chosen", each[0] not in minor))
    drawn: set[tuple[Point, ...]] = set()
    for edge, points in routes:
        _add_edge(scene, graph, edge, points, widths, drawn, edge in minor)
    for edge, points in routes:
        _add_edge_label(scene, graph, edge, points, specs[edge])
    for key, area in layout.boxes.items():
        node = graph.nodes[key]
        style = palette, area, node["kind"], node["state"]
        scene.shapes += styling.stack(*style) if "members" in node else [styling.box(*style)]
        _add_box_text(scene, area, texts[key])
    styling.add_legend(scene, _legend(graph, palette, widths), page.margin)
    if minor and widths:
        scene.notes.append("The smaller flows are drawn faintly, without their figures.")
    elif any(graph.edges[ends]["state"] == "chosen" for ends in minor):
        scene.notes.append("A faint link serves markets that another site serves more.")
    return scene


def _minor_links(graph: nx.DiGraph) -> set[Edge]:
    """The links to draw faintly. With many flows, these are the flows that are small for both ends.
    Without flows, they are the links to a group of markets from any but its main site."""
    chosen = {(a, b): e for a, b, e in graph.edges(data=True) if e["state"] == "chosen"}
    sizes = {ends: abs(captions.amount(graph, e)) for ends, e in chosen.items() if "value" in e}
    if not sizes:
        groups = {k: n.get("servers") for k, n in graph.nodes(data=True) if "members" in n}
        return {(a, b) for a, b in chosen if groups.get(b) and a not in groups[b]}
    has_groups = any(members for _, members in graph.nodes(data="members"))
    if len(sizes) <= _MANY_LINKS / (2 if has_groups else 1):
        return set()
    most_out: dict[str, float] = defaultdict(float)
    most_in: dict[str, float] = defaultdict(float)
    for (a, b), size in sizes.items():
        most_out[a], most_in[b] = max(most_out[a], size), max(most_in[b], size)
    return {(a, b) for (a, b), size in sizes.items() if size < 0.6 * min(most_out[a], most_in[b])}


def _texts(graph: nx.DiGraph, palette: Palette, page: PageSetup, gap: float) -> dict[str, Lines]:
    """The text of each box, with as many lines and letters as its column has room for."""
    columns = defaultdict(list)
    for key, tier in graph.nodes(data="tier"):
        columns[tier].append(key)
    height, letters, texts = 470.0, _MOST_LETTERS, {}
    if len(columns) > MANY_COLUMNS:
        letters = 20
    if page.is_fixed:
        height = page.height / _MIN_SCALE - HEADING_HEIGHT - styling.LEGEND_ROOM
        width = (page.width / _MIN_SCALE + gap) / len(columns) - gap - 2 * _PADDING
        letters = int(min(max(width / _LETTER_WIDTH, 16), _MOST_LETTERS))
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
    """The lines of a box, not yet placed. A second label on a line is aligned to the right."""
    node = graph.nodes[key]
    unused = node["state"] == "unused"
    name_colour = palette.muted if unused else palette.text
    detail_colour = palette.muted if unused else palette.tint(palette.text, 0.8)
    name = Label(0, 0, shorten(node["name"], letters), NAME_SIZE, name_colour, bold=not unused)
    details = captions.details(graph, key, max(lines - 1, 1), letters)
    forced = captions.forcing(node)
    halves = wrap(printable(node["name"]), letters, break_long_words=False)
    if lines > 2 and len(halves) == 2 and max(map(len, halves)) <= letters and not forced:
        rest = (Label(0, 0, detail, DETAIL_SIZE, detail_colour) for detail in details[: lines - 2])
        return [[label] for label in (*(name._replace(text=half) for half in halves), *rest)]
    if lines == 1:
        fits = details and len(name.text) + len(details[0]) <= 1.5 * letters
        aside = " · ".join(filter(None, [details[0] if fits else "", forced]))
        return [[name, Label(0, 0, aside, DETAIL_SIZE, detail_colour)] if aside else [name]]
    first = [name, Label(0, 0, forced, 9, palette.red, bold=True)] if forced else [name]
    return [first, *([Label(0, 0, detail, DETAIL_SIZE, detail_colour)] for detail in details)]


def _height(lines: Lines) -> float:
    return len(lines) * _LINE_HEIGHT + (9 if len(lines) > 1 else 4)


def _size(lines: Lines) -> Point:
    width = max(sum(label.area.width + 12 for label in line) - 12 for line in lines)
    return max(width + 2 * _PADDING, 84.0), _height(lines)


def _add_box_text(scene: Scene, area: Area, lines: Lines) -> None:
    for index, (first, *rest) in enumerate(lines):
        y = area.centre[1] + _LINE_HEIGHT * (index - (len(lines) - 1) / 2)
        scene.labels.append(first._replace(x=area.left + _PADDING, y=y))
        scene.labels += [
            each._replace(x=area.right - _PADDING, y=y, align="right") for each in rest
        ]


def _edge_spec(graph: nx.DiGraph, ends: Edge, widths: Widths | None, is_minor: bool) -> EdgeSpec:
    edge = graph.edges[ends]
    if "quantity" in edge:
        return EdgeSpec(5.0, label_at=ends[0])
    if widths and is_minor:
        return EdgeSpec(widths.of_edge(ends) * 0.4, weight=0.02)
    if widths:
        origin, destination = (graph.nodes[end] for end in ends)
        is_loop = origin["tier"] == destination["tier"]
        beside = ends[1] if destination["kind"] == "market" and not is_loop else ends[0]
        return EdgeSpec(max(widths.of_edge(ends) + (8 if is_loop else 1), 5), label_at=beside)
    if edge["state"] == "chosen" or "items" not in edge:
        return EdgeSpec(0.8, weight=0.02) if is_minor else EdgeSpec(5.0)
    return EdgeSpec(shared=True)


def _add_edge(
    scene: Scene,
    graph: nx.DiGraph,
    ends: Edge,
    points: list[Point],
    widths: Widths | None,
    drawn: set[tuple[Point, ...]],
    is_minor: bool,
) -> None:
    edge, colour = graph.edges[ends], styling.link_colour(graph, scene.palette, ends)
    scene.edges[ends] = flattened(points)
    tip, heading = points[-1], (points[-1][0] - points[-2][0], 0.0)
    if widths:
        width, opacity = widths.of_edge(ends), 0.25 if is_minor else _FLOW_OPACITY
        scene.shapes.append(Shape(curve(points), "none", colour, width, opacity=opacity))
        if heading[0] < 0:  # this flow runs upstream, so an arrow shows its direction
            head = arrowhead(tip, heading, max(8, 1.3 * width))
            scene.shapes.append(Shape(head, colour, opacity=opacity if is_minor else 1.0))
    elif is_minor:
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
    scene: Scene, graph: nx.DiGraph, ends: Edge, points: list[Point], spec: EdgeSpec
) -> None:
    if spec.label_at is None:
        return
    edge, palette = graph.edges[ends], scene.palette
    quantity = edge.get("quantity")
    text = compact(captions.amount(graph, edge)) if quantity is None else f"×{quantity:,.6g}"
    (x, y), (towards, _) = points[:2] if spec.label_at == ends[0] else points[:-3:-1]
    reach = max(LABEL_ROOM / 2 + 2, text_width(text, EDGE_LABEL_SIZE) / 2 + 7)
    colour = palette.muted if edge["state"] == "unused" else palette.text
    x += reach if towards > x else -reach
    label = Label(x, y, text, EDGE_LABEL_SIZE, colour, align="center")
    backing = Area(label.area.left - 2, y - 5.5, label.area.width + 4, 11)
    scene.shapes.append(Shape(rounded(backing, 3), palette.surface, opacity=0.92))
    scene.labels.append(label)


def _add_headings(scene: Scene, graph: nx.DiGraph, layout: TierLayout, page: PageSetup) -> None:
    kinds = [graph.nodes[keys[0]]["kind"] for *_, keys in layout.columns]
    for index, (left, width, _) in enumerate(layout.columns):
        heading = captions.plural(kinds[index])
        if kinds[index] == "plant" and kinds.count("plant") > 1:
            heading = "Parts plants" if "plant" in kinds[index + 1 :] else "Assembly plants"
        x, colour = left + width / 2, scene.palette.muted
        scene.labels.append(Label(x, page.top + 9, heading.upper(), 9, colour, True, "center"))


def _legend(graph: nx.DiGraph, palette: Palette, widths: Widths | None) -> list[LegendEntry]:
    """The legend. With flows it leaves out the boxes, since the headings explain their colours."""
    if widths:
        return styling.link_entries(graph, palette) + widths.legend(palette.faint)
    present = {(node["kind"], node["state"]) for _, node in graph.nodes(data=True)}
    keys = [
        LegendEntry(name, partial(styling.box, palette, kind=kind, state=state))
        for kind, name in captions.KIND_NAMES.items()
        for state in ("candidate", "chosen")
        if (kind, state) in present
    ]
    if any(state == "unused" for _, state in present):
        unused = partial(styling.box, palette, kind="plant", state="unused")
        keys.append(LegendEntry("Not in the design", unused))
    if any(quantity is not None for *_, quantity in graph.edges(data="quantity")):
        keys.append(LegendEntry("×2: two units go into each unit of the product"))
    if any("items" in edge for *_, edge in graph.edges(data=True)):
        keys += styling.link_entries(graph, palette)
    return keys

"""Drawing the map: markets sized by their demand, in the colour of the site that serves them."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import partial

import networkx as nx
import numpy as np

from domain.wording import count, listing
from reporting.diagrams import captions, markers, styling
from reporting.diagrams.geography import CREDIT, Projection
from reporting.diagrams.map_content import FEW_MARKETS, MOST_SPOKES, MapContent
from reporting.diagrams.map_labels import LabelPlacer
from reporting.diagrams.scene import (
    Area,
    Label,
    PageSetup,
    Point,
    Scene,
    Shape,
    curve,
    flattened,
    rounded,
)
from reporting.diagrams.styling import LegendEntry
from reporting.diagrams.widths import round_below
from reporting.style import Palette, shorten

_AREA_PER_NAME = 9000  # square points of the map for each optional name
_LARGEST_DISC, _SMALLEST_DISC = 28.0, 4.0
_DISC_COVERAGE = 0.05  # the share of the map that the discs of the markets may cover
_SMALLEST_DOT, _DOT_COVERAGE = 1.5, 0.025  # likewise, where there is no room for discs
_MOST_NAMES = 300
_RING_WIDTH = 0.8


@dataclass(frozen=True)
class MapScene:
    scene: Scene
    projection: Projection
    page: PageSetup
    content: MapContent


def draw_map(graph: nx.DiGraph, palette: Palette, page: PageSetup) -> MapScene:
    """At least one node must have coordinates."""
    return _Map(MapContent(graph, palette), page).draw(None)


def draw_zoomed(whole: MapScene, window: Area, page: PageSetup) -> MapScene:
    """Draw one window of the whole map. Markers and names keep their size and are placed again."""
    return _Map(whole.content, page).draw((whole.projection, window))


def background(projection: Projection, palette: Palette) -> list[Shape]:
    """The sea, the land and its borders."""
    shapes = [Shape(rounded(projection.frame, 0), palette.sea)]
    if land := projection.land():
        shapes.append(Shape(land, palette.land, palette.tint(palette.faint, 0.55), 0.4))
    for of, width, opacity in (("states", 0.45, 0.55), ("countries", 0.7, 1.0)):
        if (of == "countries" or projection.y_scale > 4) and (lines := projection.borders(of)):
            shapes.append(Shape(lines, stroke=palette.faint, width=width, opacity=opacity))
    return shapes


class _Map:
    def __init__(self, content: MapContent, page: PageSetup) -> None:
        self.content, self.page = content, page
        self.graph, self.palette, self.nodes = content.graph, content.palette, content.nodes
        self.markets, self.is_crowded = content.markets, content.is_crowded
        self.colours, self.links, self.widths = content.colours, content.links, content.widths
        self.scene = Scene(self.palette, page.width, notes=list(content.notes))
        # Then unused sites are drawn and named as the others are, and many markets go unnamed.
        self.is_about_sites = bool(self.graph.graph.get("is_about_sites"))
        self.largest_demand = max(self.markets.values(), default=0.0)
        self.disc, self.smallest_disc = _LARGEST_DISC, _SMALLEST_DISC

    def draw(self, zoomed: tuple[Projection, Area] | None) -> MapScene:
        scene, page = self.scene, self.page
        legend = Scene(self.palette, page.width)
        styling.add_legend(legend, self._legend(), page.margin)
        height = max(page.height - page.top - legend.height, 60.0)
        frame = Area(page.margin, page.top, max(page.width - 2 * page.margin, 60.0), height)
        if zoomed:
            whole, window = zoomed
            step = window.width / page.width
            part = np.array(frame) * step + (window.left, window.top, 0, 0)
            projection = whole.showing(Area(*part.tolist()), frame)
        else:
            projection = Projection.fitting(list(self.content.degrees.values()), frame)
        scene.shapes += background(projection, self.palette)
        for ring in filter(None, map(projection.outline, self.graph.graph.get("rings", ()))):
            muted = self.palette.muted
            scene.shapes.append(Shape(ring, stroke=muted, width=_RING_WIDTH, opacity=0.6))
        at = {key: projection.point(*degrees) for key, degrees in self.content.degrees.items()}
        self._place({key: point for key, point in at.items() if frame.contains(*point)}, frame)
        at |= {key: area.centre for key, area in scene.nodes.items()}
        for ends in self.links.edges:
            self._add_link(ends, at[ends[0]], at[ends[1]])
        self._add_markers()
        if zoomed:
            self._cover_outside(frame)
        self._add_border(frame)
        self._add_names(frame)
        scene.height = frame.bottom
        styling.add_legend(scene, self._legend(), page.margin)
        self._add_notes()
        return MapScene(scene, projection, page, self.content)

    def _cover_outside(self, frame: Area) -> None:
        """Hide the parts of links that run on to sites outside the frame."""
        width, height = self.page.width, 2 * self.page.height
        for area in (
            Area(0, 0, width, frame.top),
            Area(0, frame.bottom, width, height),
            Area(0, 0, frame.left, height),
            Area(frame.right, 0, width, height),
        ):
            self.scene.shapes.append(Shape(rounded(area, 0), self.palette.surface))

    def _add_border(self, frame: Area) -> None:
        self.scene.shapes.append(Shape(rounded(frame, 0), stroke=self.palette.grid))
        x, y = frame.right - 5, frame.bottom - 8
        self.scene.labels.append(Label(x, y, CREDIT, 7.1, self.palette.muted, align="right"))

    def _place(self, at: dict[str, Point], frame: Area) -> None:
        """Move the markers of sites apart, and those of markets too unless there are many."""
        demands = [self.markets[key] for key in at if key in self.markets]
        if sum(demands):
            room = _DISC_COVERAGE * frame.width * frame.height * self.largest_demand / sum(demands)
            tallest = frame.height / (14 if self.is_crowded else 18)
            self.disc = min(_LARGEST_DISC, room**0.5, tallest)
        if len(demands) < 100:
            self.smallest_disc = 1.4 * _SMALLEST_DISC
        elif len(demands) > 500:
            dot = (_DOT_COVERAGE * frame.width * frame.height / len(demands)) ** 0.5
            self.smallest_disc = min(max(dot, _SMALLEST_DOT), _SMALLEST_DISC)
        placed: dict[str, Area] = {}
        for key in filter(at.__contains__, self.content.by_priority):
            area = Area.square(at[key], self._size(key))
            minor = key in self.markets or self.nodes[key]["state"] == "unused"
            if not (minor and len(demands) > 2 * FEW_MARKETS) and len(placed) < 400:
                area = placed[key] = markers.free_spot(area, placed)
            self.scene.nodes[key] = area

    def _size(self, key: str) -> float:
        node = self.nodes[key]
        if key in self.markets:
            return self._disc_for(self.markets[key]) if self.largest_demand else 10.0
        shrink = 0.8 if self.page.width < 600 or len(self.nodes) - len(self.markets) > 30 else 1.0
        size = 8.0 if node["state"] == "unused" else 14 if captions.is_built(node) else 11
        return shrink * size

    def _disc_for(self, demand: float) -> float:
        return max(self.smallest_disc, self.disc * (demand / self.largest_demand) ** 0.5)

    def _colour(self, key: str) -> str | None:
        node = self.nodes[key]
        if node["state"] == "unused":
            return None
        return self.colours.get(key) or self._default_colour(node["kind"])

    def _default_colour(self, kind: str) -> str:
        """If colours show who serves which market, a site that serves none is grey."""
        is_grey = self.colours and kind != "vendor"
        return self.palette.muted if is_grey else styling.kind_colour(self.palette, kind)

    def _add_link(self, ends: tuple[str, str], *at: Point) -> None:
        """A link bends to its left, so that the two directions between two plants stay apart."""
        scene, edge, (start, end) = self.scene, self.links.edges[ends], np.array(at)
        low, high = np.minimum(start, end) - 60, np.maximum(start, end) + 60
        if (high < 0).any() or low[0] > self.page.width or low[1] > self.page.height:
            return
        is_spoke, step = self.is_crowded and ends[1] in self.markets, end - start
        aside = (0.0 if is_spoke else 0.1) * np.array([step[1], -step[0]])
        points = [tuple(p) for p in (start, start + step / 3 + aside, end - step / 3 + aside, end)]
        colour, width = styling.link_colour(self.links, self.palette, ends), 0.8
        if self.colours:
            origin = self.nodes[ends[0]]["kind"]
            colour = self.colours.get(ends[0], "") if ends[1] in self.markets else ""
            colour = colour or self._default_colour(origin)
        if is_spoke:
            width = 0.6
        elif edge["state"] == "chosen":
            width = self.widths.of_edge(ends) if self.widths else 1.6
        is_supply = self.is_crowded and self.nodes[ends[0]]["kind"] == "vendor"
        opacity = 0.55
        if is_spoke or is_supply:
            opacity = 0.38 if ends[1] in scene.nodes else 0.15
        scene.shapes.append(Shape(curve(points), stroke=colour, width=width, opacity=opacity))
        scene.edges[ends] = flattened(points)

    def _add_markers(self) -> None:
        """Draw dots first, then unused nodes, markets from the largest down, and sites on top."""
        dots, others = defaultdict(list), []
        for key, area in self.scene.nodes.items():
            if area.width < _SMALLEST_DISC and (colour := self._dot_colour(key)):
                dots[colour].append(area)
            else:
                others.append(key)
        for colour, areas in dots.items():
            self.scene.shapes += markers.dots(areas, colour)

        def layer(key: str) -> tuple[bool, bool, float]:
            used = self.nodes[key]["state"] != "unused" or self.is_about_sites
            return used, key not in self.markets, -self.markets.get(key, 0.0)

        for key in sorted(others, key=layer):
            node, area = self.nodes[key], self.scene.nodes[key]
            shares: dict[str, float] = defaultdict(float)
            for site, share in node.get("servers", {}).items():
                shares[self.colours[site]] += share
            self.scene.shapes += (
                markers.pie(self.palette, area, shares)
                if shares
                else [markers.marker(self.palette, area, node["kind"], self._colour(key))]
            )

    def _dot_colour(self, key: str) -> str | None:
        """That of the main site. A market that is not served stays hollow."""
        main = next(iter(self.nodes[key]["servers"]), None)
        return self.colours[main] if main else self._colour(key)

    def _add_names(self, frame: Area) -> None:
        """On a crowded map, markets and unused sites are named only while there is room."""
        areas, room = self.scene.nodes, frame.width * frame.height / _AREA_PER_NAME
        if self.is_about_sites and self.is_crowded:
            self._name_sites(frame)
            return
        sites = areas.keys() - self.markets.keys()
        unused = {key for key in sites if self.nodes[key]["state"] == "unused"}
        markets = areas.keys() & self.markets.keys() if self.is_crowded else set()
        minor = unused | markets if len(areas) > room else set()
        optional = minor - unused if len(unused) <= room / 2 else minor
        solid = [area for key, area in areas.items() if key not in minor]
        placer = LabelPlacer(self.scene, frame, solid, [areas[key] for key in minor])
        largest = [key for key in areas if key in markets][: int(room / 8)]
        quota = room * (0.6 if len(areas) == len(self.nodes) else 1.6)  # more when close up
        quota = max(quota, len(areas) - len(optional) + len(largest))
        unnamed: Counter[str] = Counter()
        order = sorted(areas, key=lambda k: (k in minor, k in optional and k not in largest))
        for turn, key in enumerate(order):
            if turn < _MOST_NAMES and (key not in optional or len(self.scene.labels) < quota):
                label = _name_label(self.nodes[key], self.palette, key in minor, in_full=not minor)
                if placer.place(label, areas[key], required=key not in minor or key in largest):
                    continue
            unnamed["unused site" if key in unused else self.nodes[key]["kind"]] += 1
        if unnamed:
            these = listing(count(number, kind) for kind, number in unnamed.items())
            self.scene.notes.append(f"There is no room to name {these}.")

    def _name_sites(self, frame: Area) -> None:
        sites = {key: area for key, area in self.scene.nodes.items() if key not in self.markets}
        markets = [area for key, area in self.scene.nodes.items() if key in self.markets]
        placer, unnamed = LabelPlacer(self.scene, frame, sites.values(), markets), 0
        for key, area in sites.items():
            label = _name_label(self.nodes[key], self.palette, False, in_full=False)
            unnamed += not placer.place(label, area, required=True)
        if unnamed:
            self.scene.notes.append(f"There is no room to name {count(unnamed, 'site')}.")

    def _add_notes(self) -> None:
        notes = self.scene.notes
        unplaced = [name for key, name in self.graph.nodes(data="name") if key not in self.nodes]
        if unplaced:
            notes.insert(0, f"Left out, with no coordinates: {listing(map(shorten, unplaced), 3)}.")
        deliveries = [end for _, end in self.links.edges if end in self.markets]
        if self.is_crowded and any(len(self.nodes[key]["servers"]) > 1 for key in deliveries):
            notes.append("A market that several sites serve has a line from the main one only.")
        if len(self.markets) > MOST_SPOKES and self.colours:
            notes.append("There are too many markets to draw lines to them.")
        if len(self.colours) > len(set(self.colours.values())):
            notes.append("Sites that lie far apart may share a colour.")

    def _legend(self) -> list[LegendEntry]:
        palette, nodes = self.palette, self.nodes.values()
        marker = partial(markers.marker, palette)
        used = {node["kind"] for node in nodes if node["state"] != "unused"}
        names = {kind: name for kind, name in captions.KIND_NAMES.items() if kind in used}
        keys = [
            LegendEntry(name, partial(marker, kind=kind, colour=self._default_colour(kind)))
            for kind, name in names.items()
            if kind != "market" or not (self.colours or self.largest_demand)
        ]
        if unused := [node["kind"] for node in nodes if node["state"] == "unused"]:
            kind = Counter(unused).most_common(1)[0][0]
            title = self.graph.graph.get("unused_title", "Not in the design")
            keys.append(LegendEntry(title, partial(marker, kind=kind, colour=None)))
        if title := self.graph.graph.get("rings_title"):
            keys.append(styling.line_entry(title, palette.muted, _RING_WIDTH, 0.6))
        if self.colours:
            sample = partial(marker, kind="market", colour=palette.blue)
            keys.append(LegendEntry("Market, in the colour of its site", sample))
        else:
            keys += styling.link_entries(self.links, palette)
        keys += self._demand_legend() if self.largest_demand else []
        return keys + (self.widths.legend(palette.faint) if self.widths else [])

    def _demand_legend(self) -> list[LegendEntry]:
        def disc(demand: float, area: Area) -> Shape:
            square = Area.square(area.centre, self._disc_for(demand))
            return markers.marker(self.palette, square, "market", self._default_colour("market"))

        large = round_below(self.largest_demand * min(1.0, 17 / self.disc) ** 2)
        samples = [
            LegendEntry(captions.demand_figure(self.graph, demand), partial(disc, demand))
            for demand in (large / 5, large)
        ]
        return [LegendEntry(f"{captions.demand_title(self.graph)}:"), *samples]


def _name_label(node: captions.Node, palette: Palette, is_minor: bool, in_full: bool) -> Label:
    text, unused = shorten(node["name"]), node["state"] == "unused"
    if "later" in node:
        text += f", {node['later']}"
    elif node.get("move") == "close":
        text += ", closed"
    elif in_full and node.get("level") and node["top_level"] > 1:
        text += f", level {node['level']}"
    if forced := captions.forcing(node):
        text += f" ({forced})"
    if unused or is_minor:
        return Label(0, 0, text, 8.5, palette.muted, False, "center")
    bold = captions.is_built(node)
    return Label(0, 0, text, 10 if bold else 9.5, palette.text, bold, "center")

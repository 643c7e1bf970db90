"""Drawing the map: markets sized by their demand, in the colour of the site that serves them."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import partial

import networkx as nx
import numpy as np

from domain.wording import count, listing
from reporting.diagrams import looks, markers, words
from reporting.diagrams.geography import CREDIT, Projection
from reporting.diagrams.looks import Key
from reporting.diagrams.naming import Namer
from reporting.diagrams.scene import (
    Area,
    Label,
    Point,
    Scene,
    Shape,
    Sheet,
    curve,
    flattened,
    rounded,
)
from reporting.diagrams.widths import Widths, round_below
from reporting.style import Palette, shorten

_MOST_CANDIDATE_LINKS = 30  # more would only hide the map
_FEW_MARKETS = 16  # beyond which a delivery is a thin line, and names of markets give way
_MOST_SPOKES, _MOST_SUPPLIES = 1500, 40
_ROOM_FOR_A_NAME = 9000  # square points of the map, for each name that is not insisted on
_LARGEST_DISC, _SMALLEST_DISC = 28.0, 4.0
_INK = 0.05  # the share of the map that the discs of the markets may cover


@dataclass(frozen=True)
class MapScene:
    scene: Scene
    projection: Projection
    sheet: Sheet


def draw_map(graph: nx.DiGraph, palette: Palette, sheet: Sheet) -> MapScene:
    """At least one node must have coordinates."""
    return _Map(graph, palette, sheet).draw(None)


def draw_closer(graph: nx.DiGraph, whole: MapScene, window: Area, sheet: Sheet) -> MapScene:
    """A sheet that shows what a window on the whole map would, with its marks and names at their
    usual size and placed anew."""
    return _Map(graph, whole.scene.palette, sheet).draw((whole.projection, window))


class _Map:
    def __init__(self, graph: nx.DiGraph, palette: Palette, sheet: Sheet) -> None:
        self.graph, self.palette, self.sheet = graph, palette, sheet
        self.scene = Scene(palette, sheet.width)
        self.nodes = {key: node for key, node in graph.nodes(data=True) if "latitude" in node}
        self.degrees = {k: (n["longitude"], n["latitude"]) for k, n in self.nodes.items()}
        self.markets = {k: n["demand"] for k, n in self.nodes.items() if n["kind"] == "market"}
        self.is_crowded = len(self.markets) > _FEW_MARKETS
        self.colours = markers.server_colours(self.nodes, self.degrees, palette)
        self.links = self._shown_links()
        weighed = self.links.copy()
        weighed.remove_nodes_from(self.markets if self.is_crowded else ())
        self.widths = Widths.of(weighed, widest=5.0 if self.is_crowded else 8.0)
        self.largest_demand = max(self.markets.values(), default=0.0)
        self.disc, self.least_disc = _LARGEST_DISC, _SMALLEST_DISC

    def draw(self, closer: tuple[Projection, Area] | None) -> MapScene:
        scene, sheet = self.scene, self.sheet
        legend = Scene(self.palette, sheet.width)
        looks.add_legend(legend, self._keys(), sheet.margin)
        height = max(sheet.height - sheet.top - legend.height, 60.0)
        frame = Area(sheet.margin, sheet.top, max(sheet.width - 2 * sheet.margin, 60.0), height)
        if closer:
            whole, window = closer
            step = window.width / sheet.width
            part = np.array(frame) * step + (window.left, window.top, 0, 0)
            projection = whole.showing(Area(*part.tolist()), frame)
        else:
            projection = Projection.fitting(list(self.degrees.values()), frame)
        self._add_ground(projection)
        at = {key: projection.point(*degrees) for key, degrees in self.degrees.items()}
        self._place({key: point for key, point in at.items() if frame.contains(*point)}, frame)
        at |= {key: area.centre for key, area in scene.nodes.items()}
        for ends in self.links.edges:
            self._add_link(ends, at[ends[0]], at[ends[1]])
        self._add_markers()
        if closer:
            self._cover_outside(frame)
        self._add_border(frame)
        self._add_names(frame)
        scene.height = frame.bottom
        looks.add_legend(scene, self._keys(), sheet.margin)
        self._add_notes()
        return MapScene(scene, projection, sheet)

    def _shown_links(self) -> nx.DiGraph:
        """Among many markets, each has a line from its main site only."""
        graph, shown = self.graph, nx.DiGraph(**self.graph.graph)
        shown.add_nodes_from(self.nodes.items())
        few = graph.number_of_edges() <= _MOST_CANDIDATE_LINKS
        for origin, end, edge in graph.edges(data=True):
            wanted = edge["state"] == "chosen" or (edge["state"] == "candidate" and few)
            if wanted and self.is_crowded and end in self.markets:
                main = next(iter(self.nodes[end]["servers"]), None)
                wanted = origin == main and len(self.markets) <= _MOST_SPOKES
            if wanted and origin in shown and end in shown:
                shown.add_edge(origin, end, **edge)
        supplies = [(a, b) for a, b in shown.edges if b not in self.markets]
        supplies.sort(key=lambda ends: -abs(shown.edges[ends].get("value", 0.0)))
        if lesser := [e for e in supplies[_MOST_SUPPLIES:] if "value" in shown.edges[e]]:
            shown.remove_edges_from(lesser)
            left_out = count(len(lesser), "smaller flow")
            self.scene.notes.append(f"Between the sites, the map leaves out {left_out}.")
        return shown

    def _add_ground(self, projection: Projection) -> None:
        palette, shapes = self.palette, self.scene.shapes
        shapes.append(Shape(rounded(projection.frame, 0), palette.sea))
        if land := projection.land():
            shapes.append(Shape(land, palette.land, palette.tint(palette.faint, 0.55), 0.4))
        for of, width, opacity in (("states", 0.45, 0.55), ("countries", 0.7, 1.0)):
            if (of == "countries" or projection.down > 4) and (lines := projection.borders(of)):
                shapes.append(Shape(lines, stroke=palette.faint, width=width, opacity=opacity))

    def _cover_outside(self, frame: Area) -> None:
        """Links run on to the sites beyond the frame."""
        width, height = self.sheet.width, 2 * self.sheet.height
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
        """Sites stand apart. So do markets, unless they are many."""
        demands = [self.markets[key] for key in at if key in self.markets]
        if sum(demands):
            room = _INK * frame.width * frame.height * self.largest_demand / sum(demands)
            self.disc = min(
                _LARGEST_DISC, room**0.5, frame.height / (14 if self.is_crowded else 18)
            )
        if len(demands) < 100:
            self.least_disc = 1.4 * _SMALLEST_DISC
        placed: dict[str, Area] = {}
        for key in sorted(at, key=self._rank):
            size, (x, y) = self._size(key), at[key]
            area = Area(x - size / 2, y - size / 2, size, size)
            minor = key in self.markets or self.nodes[key]["state"] == "unused"
            if not (minor and len(demands) > 2 * _FEW_MARKETS) and len(placed) < 400:
                area = placed[key] = markers.free_spot(area, placed)
            self.scene.nodes[key] = area

    def _rank(self, key: str) -> tuple[bool, bool, bool, float]:
        """The order in which they get their places and their names."""
        node, demand = self.nodes[key], self.markets.get(key, 0.0)
        is_late = (key in self.markets) == self.is_crowded
        return node["state"] == "unused", not words.is_built(node), is_late, -demand

    def _size(self, key: str) -> float:
        node = self.nodes[key]
        if key in self.markets:
            return self._disc_for(self.markets[key]) if self.largest_demand else 10.0
        shrink = 0.8 if self.sheet.width < 600 or len(self.nodes) - len(self.markets) > 30 else 1.0
        return shrink * (8.0 if node["state"] == "unused" else 14 if words.is_built(node) else 11)

    def _disc_for(self, demand: float) -> float:
        return max(self.least_disc, self.disc * (demand / self.largest_demand) ** 0.5)

    def _colour(self, key: str) -> str | None:
        node = self.nodes[key]
        if node["state"] == "unused":
            return None
        return self.colours.get(key) or self._plain_colour(node["kind"])

    def _plain_colour(self, kind: str) -> str:
        """Where hues tell who serves whom, a site that serves no market has none."""
        is_grey = self.colours and kind != "vendor"
        return self.palette.muted if is_grey else looks.hue(self.palette, kind)

    def _add_link(self, ends: tuple[str, str], *at: Point) -> None:
        """Each bends to its own left, so that the two ways between two plants stay apart."""
        scene, edge, (start, end) = self.scene, self.links.edges[ends], np.array(at)
        low, high = np.minimum(start, end) - 60, np.maximum(start, end) + 60
        if (high < 0).any() or low[0] > self.sheet.width or low[1] > self.sheet.height:
            return
        is_spoke, step = self.is_crowded and ends[1] in self.markets, end - start
        aside = (0.0 if is_spoke else 0.1) * np.array([step[1], -step[0]])
        points = [tuple(p) for p in (start, start + step / 3 + aside, end - step / 3 + aside, end)]
        colour, width = looks.link_colour(self.links, self.palette, ends), 0.8
        if self.colours:
            origin = self.nodes[ends[0]]["kind"]
            colour = self.colours.get(ends[0], "") if ends[1] in self.markets else ""
            colour = colour or self._plain_colour(origin)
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
        """What is not used lies lowest, then the markets from the largest, then the sites."""

        def height(key: str) -> tuple[bool, bool, float]:
            used = self.nodes[key]["state"] != "unused"
            return used, key not in self.markets, -self.markets.get(key, 0.0)

        for key in sorted(self.scene.nodes, key=height):
            node, area = self.nodes[key], self.scene.nodes[key]
            shares: dict[str, float] = defaultdict(float)
            for site, share in node.get("servers", {}).items():
                shares[self.colours[site]] += share
            self.scene.shapes += (
                markers.pie(self.palette, area, shares)
                if shares
                else [markers.marker(self.palette, area, node["kind"], self._colour(key))]
            )

    def _add_names(self, frame: Area) -> None:
        """On a full map, the names of markets and of unused sites take what room is left."""
        areas, room = self.scene.nodes, frame.width * frame.height / _ROOM_FOR_A_NAME
        unused = {
            key for key in areas if self.nodes[key]["state"] == "unused"
        } - self.markets.keys()
        markets = areas.keys() & self.markets.keys() if self.is_crowded else set()
        minor = unused | markets if len(areas) > room else set()
        rationed = minor - unused if len(unused) <= room / 2 else minor
        solid = [area for key, area in areas.items() if key not in minor]
        namer = Namer(self.scene, frame, solid, [areas[key] for key in minor])
        largest = [key for key in areas if key in markets][: int(room / 8)]
        ration = room * (0.6 if len(areas) == len(self.nodes) else 1.6)  # more when close up
        ration = max(ration, len(areas) - len(rationed) + len(largest))
        unnamed: Counter[str] = Counter()
        for turn, key in enumerate(
            sorted(areas, key=lambda k: (k in minor, k in rationed and k not in largest))
        ):
            has_turn = turn < 300 and (key not in rationed or len(self.scene.labels) < ration)
            label = _name(self.nodes[key], self.palette, key in minor, in_full=not minor)
            if not (
                has_turn and namer.place(label, areas[key], key not in minor or key in largest)
            ):
                unnamed["unused site" if key in unused else self.nodes[key]["kind"]] += 1
        if unnamed:
            these = listing(count(number, kind) for kind, number in unnamed.items())
            self.scene.notes.append(f"There is no room to name {these}.")

    def _add_notes(self) -> None:
        notes = self.scene.notes
        lost = [node["name"] for key, node in self.graph.nodes(data=True) if key not in self.nodes]
        if lost:
            notes.insert(0, f"Left out, with no coordinates: {listing(map(shorten, lost), 3)}.")
        deliveries = [key for key in self.markets if self.links.in_degree(key)]
        if self.is_crowded and any(len(self.nodes[key]["servers"]) > 1 for key in deliveries):
            notes.append("A market that several sites serve has a line from the main one only.")
        if len(self.markets) > _MOST_SPOKES and self.colours:
            notes.append("The markets are too many for lines to them.")
        if len(self.colours) > len(set(self.colours.values())):
            notes.append("Sites that lie far apart may share a colour.")

    def _keys(self) -> list[Key]:
        palette, nodes = self.palette, self.nodes.values()
        used = {node["kind"] for node in nodes if node["state"] != "unused"}
        names = {kind: name for kind, name in words.KIND_NAMES.items() if kind in used}
        keys = [
            Key(name, partial(markers.marker, palette, kind=kind, colour=self._plain_colour(kind)))
            for kind, name in names.items()
            if kind != "market" or not (self.colours or self.largest_demand)
        ]
        if unused := [node["kind"] for node in nodes if node["state"] == "unused"]:
            kind = Counter(unused).most_common(1)[0][0]
            hollow = partial(markers.marker, palette, kind=kind, colour=None)
            keys.append(Key("Not in the design", hollow))
        if self.colours:
            sample = partial(markers.marker, palette, kind="market", colour=palette.blue)
            keys.append(Key("Market, in the colour of its site", sample))
        else:
            keys += looks.link_keys(self.links, palette)
        keys += self._demand_keys() if self.largest_demand else []
        return keys + (self.widths.keys(palette.faint) if self.widths else [])

    def _demand_keys(self) -> list[Key]:
        def disc(demand: float, area: Area) -> Shape:
            size, (x, y) = self._disc_for(demand), area.centre
            square, colour = (
                Area(x - size / 2, y - size / 2, size, size),
                self._plain_colour("market"),
            )
            return markers.marker(self.palette, square, "market", colour)

        large = round_below(self.largest_demand * min(1.0, 17 / self.disc) ** 2)
        samples = [
            Key(words.demand_figure(self.graph, demand), partial(disc, demand))
            for demand in (large / 5, large)
        ]
        return [Key(f"{words.demand_title(self.graph)}:"), *samples]


def _name(node: words.Node, palette: Palette, is_minor: bool, in_full: bool) -> Label:
    text, unused = shorten(node["name"]), node["state"] == "unused"
    if node.get("move") == "close":
        text += ", closed"
    elif in_full and node.get("level") and node["top_level"] > 1:
        text += f", level {node['level']}"
    if forced := words.forcing(node):
        text += f" ({forced})"
    if unused or is_minor:
        return Label(0, 0, text, 8.5, palette.muted, False, "center")
    bold = words.is_built(node)
    return Label(0, 0, text, 10 if bold else 9.5, palette.text, bold, "center")

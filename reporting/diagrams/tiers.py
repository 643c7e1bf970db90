"""Laying a graph out in columns, upstream on the left, and routing its edges between the boxes.

Where many candidates link to the very same sites, their edges share one trunk. That says the same
as drawing each, with far fewer crossings.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from reporting.diagrams.looks import LEGEND_ROOM
from reporting.diagrams.ordering import space_out, untangle, weight_matrices
from reporting.diagrams.scene import Area, Point, Sheet, through

Edge = tuple[str, str]
Side = tuple[str, int]  # a node, and -1 for its left side or 1 for its right
LABEL_ROOM = 36.0  # the level stretch of an edge on which its label sits
HEADINGS = 22.0  # the room for those of the columns
MANY_COLUMNS = 4  # beyond which they stand closer, and are narrower
_LEAST_HEIGHT = 250.0


class Wire(NamedTuple):
    """What an edge needs of the layout."""

    room: float = 0.0  # along the side of each of its boxes
    shared: bool = False  # it may run in a trunk, and meets its boxes in their middles
    label_at: str | None = None  # the node beside which it has a label
    weight: float = 1.0  # how much it matters that it is straight and not crossed


@dataclass(frozen=True)
class Layout:
    width: float
    height: float
    boxes: dict[str, Area]
    routes: dict[Edge, list[Point]]  # the points of a curve, from origin to destination
    columns: list[tuple[float, float, list[str]]]  # left, width, and nodes from the top


def lay_out(
    graph: nx.DiGraph, sizes: Mapping[str, Point], wires: Mapping[Edge, Wire], sheet: Sheet
) -> Layout:
    return _Builder(graph, sizes, wires, sheet).build()


def least_gap(graph: nx.DiGraph, sheet: Sheet, wires: Mapping[Edge, Wire]) -> float:
    """Between two columns."""
    if not sheet.is_fixed and len({tier for _, tier in graph.nodes(data="tier")}) <= MANY_COLUMNS:
        return 130.0
    return 56.0 + LABEL_ROOM * any(wire.label_at for wire in wires.values())


class _Builder:
    def __init__(
        self,
        graph: nx.DiGraph,
        sizes: Mapping[str, Point],
        wires: Mapping[Edge, Wire],
        sheet: Sheet,
    ) -> None:
        self.graph, self.sizes, self.wires, self.sheet = graph, sizes, wires, sheet
        self.gap = least_gap(graph, sheet, wires)
        used = sorted({tier for _, tier in graph.nodes(data="tier")})
        self.column: dict[Any, int] = {k: used.index(t) for k, t in graph.nodes(data="tier")}
        self.widths = [0.0] * len(used)
        for key, column in self.column.items():
            self.widths[column] = max(self.widths[column], sizes[key][0])
        has_trunks = any(wire.shared for wire in wires.values())
        self.groups = self._twins(by_state=True) if has_trunks else {}  # each lies together
        self.trunks = self._twins(by_state=False) if has_trunks else {}
        self.heights: dict[Hashable, float] = {key: size[1] for key, size in sizes.items()}
        self.paths = {edge: self._path(edge) for edge in wires if edge[0] != edge[1]}
        self.ports: dict[Side, list[Edge]] = defaultdict(list)
        for edge in self.paths:
            for node in edge if not wires[edge].shared else ():
                self.ports[node, self._side(edge, node)].append(edge)
        for (node, _), edges in self.ports.items():
            needed = sum(self._room(edge, node) for edge in edges) + 4
            self.heights[node] = max(self.heights[node], needed)
        self.middles: dict[Hashable, float] = {}
        self.spans: list[Point] = []  # the left and right of each column
        self.offsets: dict[tuple[Edge, str], float] = {}

    def build(self) -> Layout:
        tiers, height = self._place_down(self.sheet.top + HEADINGS)
        width = self._place_across(height)
        self._place_ports()
        twins = defaultdict(list)
        for node, group in self.trunks.items():
            twins[group].append(self.middles[node])
        junctions = {group: float(np.mean(ys)) for group, ys in twins.items() if len(ys) > 1}
        boxes = {}
        for node in self.graph:
            (left, right), tall = self.spans[self.column[node]], self.heights[node]
            boxes[node] = Area(left, self.middles[node] - tall / 2, right - left, tall)
        columns = [
            (left, right - left, [key for key in tier if key in boxes])
            for (left, right), tier in zip(self.spans, tiers, strict=True)
        ]
        routes = {edge: self._route(edge, junctions) for edge in self.paths}
        return Layout(width, height, boxes, routes, columns)

    def _twins(self, by_state: bool) -> dict[Hashable, Hashable]:
        """Nodes of one column with the same neighbours in the other columns get one number."""
        numbers: dict[Hashable, int] = {}
        groups: dict[Hashable, Hashable] = {}
        for node in self.graph:
            neighbours = frozenset(
                (key, is_origin, by_state and edge["state"])
                for is_origin, side in enumerate((self.graph.succ, self.graph.pred))
                for key, edge in side[node].items()
                if self.column[key] != self.column[node]
            )
            groups[node] = numbers.setdefault((self.column[node], neighbours), len(numbers))
        return groups

    def _path(self, edge: Edge) -> list[Any]:
        """The ends from left to right, with a waypoint in each column between them."""
        first, last = sorted(edge, key=self.column.__getitem__)
        wire, between = self.wires[edge], range(self.column[first] + 1, self.column[last])
        waypoints = [(self.trunks[first] if wire.shared else edge, column) for column in between]
        for waypoint in waypoints:
            self.column[waypoint], self.heights[waypoint] = waypoint[1], wire.room
        return [first, *waypoints, last]

    def _side(self, edge: Edge, node: str) -> int:
        other = edge[1] if node == edge[0] else edge[0]
        return -1 if self.column[other] < self.column[node] else 1

    def _room(self, edge: Edge, node: str) -> float:
        wire = self.wires[edge]
        return max(wire.room, 13.0) if wire.label_at == node else wire.room

    def _place_down(self, top: float) -> tuple[list[list[Any]], float]:
        links: dict[tuple[Hashable, Hashable], float] = {}
        twins = Counter(self.trunks.values())
        for edge, path in self.paths.items():
            weight = self.wires[edge].weight if self.graph.edges[edge]["state"] != "unused" else 0.1
            if self.wires[edge].shared:  # a trunk counts once
                weight /= twins[self.trunks[edge[0]]] * twins[self.trunks[edge[1]]]
            if self.column[path[0]] != self.column[path[-1]]:
                links.update(dict.fromkeys(pairwise(path), weight))
        tiers: list[list[Any]] = [[] for _ in range(max(self.column.values()) + 1)]
        for key, column in self.column.items():
            tiers[column].append(key)
        together = dict(self.groups)
        for edge, (first, *waypoints, _) in self.paths.items():
            if "quantity" in self.graph.edges[edge]:  # one component's long edges run side by side
                together.update(dict.fromkeys(waypoints, ("from", first)))
        tiers = untangle(tiers, links, together)
        is_box = [np.array([key in self.sizes for key in tier]) for tier in tiers]
        rooms = [np.array([self.heights[key] + self._apart(key) for key in tier]) for tier in tiers]
        height = self._height_for(max(room.sum() for room in rooms))
        for room, boxes in zip(rooms, is_box, strict=True):
            spare = (height - room.sum()) / boxes.sum()
            room += boxes * min(spare, max(36.0, 0.6 * spare if boxes.sum() > 2 else 0))
        middles = space_out(weight_matrices(tiers, links), rooms, height)
        for tier, ys in zip(tiers, middles, strict=True):
            self.middles.update(zip(tier, (ys + top).tolist(), strict=True))
        return tiers, height

    def _apart(self, key: Hashable) -> float:
        if key in self.graph:
            return 8.0 if "members" in self.graph.nodes[key] else 4.0
        return min(4.0, self.heights[key] or 4.0)

    def _width_with(self, gap: float) -> float:
        return sum(self.widths) + gap * (len(self.widths) - 1) + 2 * self.sheet.margin

    def _height_for(self, needed: float) -> float:
        if not self.sheet.is_fixed:
            return max(_LEAST_HEIGHT, needed, min(400.0, 1.3 * needed))
        enlarged = max(1.0, self._width_with(self.gap) / self.sheet.width)
        there = enlarged * self.sheet.height - HEADINGS - LEGEND_ROOM - 19  # legends may wrap
        return max(needed, min(there, max(_LEAST_HEIGHT, 1.6 * needed)))

    def _place_across(self, height: float) -> float:
        sheet = self.sheet
        width, least = max(sheet.width, min(1.9 * height, 1200), 0.7 * height), sheet.width
        if sheet.is_fixed:
            width = least = sheet.width * max(1, (height + HEADINGS + LEGEND_ROOM) / sheet.height)
        gap = max(self.gap, (width - self._width_with(0)) / max(len(self.widths) - 1, 1))
        self.gap = min(gap, max(260.0, 0.6 * height))
        needed = self._width_with(self.gap)
        left = sheet.margin + max(0.0, least - needed) / 2
        for each in self.widths:
            self.spans.append((left, left + each))
            left += each + self.gap
        return max(needed, least)

    def _place_ports(self) -> None:
        """Edges leave a box in the order of where they go next, so that they do not cross there."""
        for (node, _), edges in self.ports.items():
            edges.sort(key=lambda edge: self._heading(edge, node))
            rooms = np.array([self._room(edge, node) for edge in edges])
            offsets = np.cumsum(rooms) - rooms / 2 - rooms.sum() / 2
            self.offsets.update({(e, node): y for e, y in zip(edges, offsets, strict=True)})

    def _heading(self, edge: Edge, node: str) -> tuple[float, float, Edge]:
        path = self.paths[edge]
        other = path[1] if node == path[0] else path[-2]
        rise = self.middles[other] - self.middles[node]
        if self.column[other] != self.column[node]:
            return 0, rise, edge
        return np.sign(rise), -rise, edge if rise > 0 else edge[::-1]  # loops nest

    def _route(self, edge: Edge, junctions: Mapping[Hashable, float]) -> list[Point]:
        wire, (first, *waypoints, last) = self.wires[edge], self.paths[edge]
        y0, y1 = (self.middles[key] + self.offsets.get((edge, key), 0.0) for key in (first, last))
        start, end = self.column[first], self.column[last]
        x0, x1 = self.spans[start][1], self.spans[end][0]
        if start == end:
            return self._loop(edge, x0, y0, y1)
        stops = [(x0, y0)]
        if wire.label_at == first:
            stops.append((x0 + LABEL_ROOM, y0))
        if wire.shared and self.trunks[first] in junctions:
            gap = self.spans[start + 1][0] - x0
            stops.append((x0 + 0.3 * gap, junctions[self.trunks[first]]))
        for waypoint in waypoints:
            stops += [(x, self.middles[waypoint]) for x in self.spans[self.column[waypoint]]]
        if wire.shared and self.trunks[last] in junctions:
            gap = x1 - self.spans[end - 1][1]
            stops.append((x1 - 0.3 * gap, junctions[self.trunks[last]]))
        stops += [(x1 - (LABEL_ROOM if wire.label_at == last else 6), y1), (x1, y1)]
        return through(stops)[:: 1 if first == edge[0] else -1]

    def _loop(self, edge: Edge, x: float, y0: float, y1: float) -> list[Point]:
        """Between two boxes of one column, on their right."""
        wire, bulge = self.wires[edge], min(20 + 0.14 * abs(y1 - y0), 70, 0.55 * self.gap)
        if wire.shared:  # clear of the trunks, which leave from the middle
            towards = 0.3 if y1 > y0 else -0.3
            y0, y1 = y0 + towards * self.heights[edge[0]], y1 - towards * self.heights[edge[1]]
            bulge *= 0.7
        out = x + (LABEL_ROOM if wire.label_at else 6)
        turn = [(out + bulge, y0), (out + bulge, y1)]
        return [*through([(x, y0), (out, y0)]), *turn, *through([(out, y1), (x, y1)])]

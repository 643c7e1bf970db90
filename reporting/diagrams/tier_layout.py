"""Laying a graph out in columns, upstream on the left, and routing its edges between the boxes.

Where many candidates link to exactly the same sites, their edges share one trunk. A trunk shows the
same links with far fewer crossings.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from reporting.diagrams.ordering import minimise_crossings, space_out, weight_matrices
from reporting.diagrams.scene import Area, Edge, PageSetup, Point, curve_through
from reporting.diagrams.styling import LEGEND_ROOM

Side = tuple[str, int]  # a node, and -1 for its left side or 1 for its right
LABEL_ROOM = 36.0  # the length of the horizontal part of an edge that holds its label
HEADING_HEIGHT = 22.0  # the height of the column headings
MANY_COLUMNS = 4  # with more, the columns are narrower and closer together
_MIN_HEIGHT = 250.0


class EdgeSpec(NamedTuple):
    """What the layout must provide for one edge."""

    room: float = 0.0  # the height that it takes on the side of each of its boxes
    shared: bool = False  # it may run in a trunk, and meets its boxes at their centres
    label_at: str | None = None  # the node beside which it has a label
    weight: float = 1.0  # how much it matters that it is straight and not crossed


@dataclass(frozen=True)
class TierLayout:
    width: float
    height: float
    boxes: dict[str, Area]
    routes: dict[Edge, list[Point]]  # the points of a curve, from origin to destination
    columns: list[tuple[float, float, list[str]]]  # left, width, and nodes from the top


def min_gap(graph: nx.DiGraph, page: PageSetup, specs: Mapping[Edge, EdgeSpec]) -> float:
    """The smallest gap between two columns."""
    if not page.is_fixed and len({tier for _, tier in graph.nodes(data="tier")}) <= MANY_COLUMNS:
        return 130.0
    return 56.0 + (LABEL_ROOM if any(spec.label_at for spec in specs.values()) else 0)


class LayoutBuilder:
    def __init__(
        self,
        graph: nx.DiGraph,
        sizes: Mapping[str, Point],
        specs: Mapping[Edge, EdgeSpec],
        page: PageSetup,
    ) -> None:
        self.graph, self.sizes, self.specs, self.page = graph, sizes, specs, page
        self.gap = min_gap(graph, page, specs)
        used = sorted({tier for _, tier in graph.nodes(data="tier")})
        self.column: dict[Any, int] = {k: used.index(t) for k, t in graph.nodes(data="tier")}
        self.widths = [0.0] * len(used)
        for key, column in self.column.items():
            self.widths[column] = max(self.widths[column], sizes[key][0])
        has_trunks = any(spec.shared for spec in specs.values())
        self.groups = self._same_links(by_state=True) if has_trunks else {}  # these stay adjacent
        self.trunks = self._same_links(by_state=False) if has_trunks else {}
        self.heights: dict[Hashable, float] = {key: size[1] for key, size in sizes.items()}
        self.paths = {edge: self._path(edge) for edge in specs if edge[0] != edge[1]}
        self.ports: dict[Side, list[Edge]] = defaultdict(list)
        for edge in self.paths:
            for node in edge if not specs[edge].shared else ():
                self.ports[node, self._side(edge, node)].append(edge)
        for (node, _), edges in self.ports.items():
            needed = sum(self._room(edge, node) for edge in edges) + 4
            self.heights[node] = max(self.heights[node], needed)
        self.centres: dict[Hashable, float] = {}
        self.spans: list[Point] = []  # the left and right of each column
        self.offsets: dict[tuple[Edge, str], float] = {}

    def build(self) -> TierLayout:
        tiers, height = self._place_vertically(self.page.top + HEADING_HEIGHT)
        width = self._place_horizontally(height)
        self._place_ports()
        alike = defaultdict(list)
        for node, group in self.trunks.items():
            alike[group].append(self.centres[node])
        junctions = {group: float(np.mean(ys)) for group, ys in alike.items() if len(ys) > 1}
        boxes = {}
        for node in self.graph:
            (left, right), box_height = self.spans[self.column[node]], self.heights[node]
            boxes[node] = Area(left, self.centres[node] - box_height / 2, right - left, box_height)
        columns = [
            (left, right - left, [key for key in tier if key in boxes])
            for (left, right), tier in zip(self.spans, tiers, strict=True)
        ]
        routes = {edge: self._route(edge, junctions) for edge in self.paths}
        return TierLayout(width, height, boxes, routes, columns)

    def _same_links(self, by_state: bool) -> dict[Hashable, Hashable]:
        """Give one number to the nodes of a column that have the same links to other columns."""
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
        spec, between = self.specs[edge], range(self.column[first] + 1, self.column[last])
        waypoints = [(self.trunks[first] if spec.shared else edge, column) for column in between]
        for waypoint in waypoints:
            self.column[waypoint], self.heights[waypoint] = waypoint[1], spec.room
        return [first, *waypoints, last]

    def _side(self, edge: Edge, node: str) -> int:
        other = edge[1] if node == edge[0] else edge[0]
        return -1 if self.column[other] < self.column[node] else 1

    def _room(self, edge: Edge, node: str) -> float:
        spec = self.specs[edge]
        return max(spec.room, 13.0) if spec.label_at == node else spec.room

    def _place_vertically(self, top: float) -> tuple[list[list[Any]], float]:
        links: dict[tuple[Hashable, Hashable], float] = {}
        alike = Counter(self.trunks.values())
        for edge, path in self.paths.items():
            weight = self.specs[edge].weight if self.graph.edges[edge]["state"] != "unused" else 0.1
            if self.specs[edge].shared:  # a trunk counts once
                weight /= alike[self.trunks[edge[0]]] * alike[self.trunks[edge[1]]]
            if self.column[path[0]] != self.column[path[-1]]:
                links.update(dict.fromkeys(pairwise(path), weight))
        tiers: list[list[Any]] = [[] for _ in range(max(self.column.values()) + 1)]
        for key, column in self.column.items():
            tiers[column].append(key)
        together = dict(self.groups)
        for edge, (first, *waypoints, _) in self.paths.items():
            if "quantity" in self.graph.edges[edge]:  # one component's long edges run side by side
                together.update(dict.fromkeys(waypoints, ("from", first)))
        tiers = minimise_crossings(tiers, links, together)
        is_box = [np.array([key in self.sizes for key in tier]) for tier in tiers]
        rooms = [np.array([self.heights[k] + self._spacing(k) for k in tier]) for tier in tiers]
        height = self._height_for(max(room.sum() for room in rooms))
        for room, boxes in zip(rooms, is_box, strict=True):
            spare = (height - room.sum()) / boxes.sum()
            room += boxes * min(spare, max(36.0, 0.6 * spare if boxes.sum() > 2 else 0))
        centres = space_out(weight_matrices(tiers, links), rooms, height)
        for tier, ys in zip(tiers, centres, strict=True):
            self.centres.update(zip(tier, (ys + top).tolist(), strict=True))
        return tiers, height

    def _spacing(self, key: Hashable) -> float:
        if key in self.graph:
            return 8.0 if "members" in self.graph.nodes[key] else 4.0
        return min(4.0, self.heights[key] or 4.0)

    def _width_with(self, gap: float) -> float:
        return sum(self.widths) + gap * (len(self.widths) - 1) + 2 * self.page.margin

    def _height_for(self, needed: float) -> float:
        if not self.page.is_fixed:
            return max(_MIN_HEIGHT, needed, min(400.0, 1.3 * needed))
        enlarged = max(1.0, self._width_with(self.gap) / self.page.width)
        legend = LEGEND_ROOM + 19  # it may wrap to a second line
        available = enlarged * self.page.height - HEADING_HEIGHT - legend
        return max(needed, min(available, max(_MIN_HEIGHT, 1.6 * needed)))

    def _place_horizontally(self, height: float) -> float:
        page = self.page
        width, least = max(page.width, min(1.9 * height, 1200), 0.7 * height), page.width
        if page.is_fixed:
            full_height = height + HEADING_HEIGHT + LEGEND_ROOM
            width = least = page.width * max(1, full_height / page.height)
        gap = max(self.gap, (width - self._width_with(0)) / max(len(self.widths) - 1, 1))
        self.gap = min(gap, max(260.0, 0.6 * height))
        needed = self._width_with(self.gap)
        left = page.margin + max(0.0, least - needed) / 2
        for each in self.widths:
            self.spans.append((left, left + each))
            left += each + self.gap
        return max(needed, least)

    def _place_ports(self) -> None:
        """Order the edges on a box's side by where they go next, so that they do not cross."""
        for (node, _), edges in self.ports.items():
            edges.sort(key=lambda edge: self._port_order(edge, node))
            rooms = np.array([self._room(edge, node) for edge in edges])
            offsets = np.cumsum(rooms) - rooms / 2 - rooms.sum() / 2
            self.offsets.update({(e, node): y for e, y in zip(edges, offsets, strict=True)})

    def _port_order(self, edge: Edge, node: str) -> tuple[float, float, Edge]:
        path = self.paths[edge]
        other = path[1] if node == path[0] else path[-2]
        rise = self.centres[other] - self.centres[node]
        if self.column[other] != self.column[node]:
            return 0, rise, edge
        return np.sign(rise), -rise, edge if rise > 0 else edge[::-1]  # loops nest

    def _route(self, edge: Edge, junctions: Mapping[Hashable, float]) -> list[Point]:
        spec, (first, *waypoints, last) = self.specs[edge], self.paths[edge]
        y0, y1 = (self.centres[key] + self.offsets.get((edge, key), 0.0) for key in (first, last))
        start, end = self.column[first], self.column[last]
        x0, x1 = self.spans[start][1], self.spans[end][0]
        if start == end:
            return self._loop(edge, x0, y0, y1)
        stops = [(x0, y0)]
        if spec.label_at == first:
            stops.append((x0 + LABEL_ROOM, y0))
        if spec.shared and self.trunks[first] in junctions:
            gap = self.spans[start + 1][0] - x0
            stops.append((x0 + 0.3 * gap, junctions[self.trunks[first]]))
        for waypoint in waypoints:
            stops += [(x, self.centres[waypoint]) for x in self.spans[self.column[waypoint]]]
        if spec.shared and self.trunks[last] in junctions:
            gap = x1 - self.spans[end - 1][1]
            stops.append((x1 - 0.3 * gap, junctions[self.trunks[last]]))
        stops += [(x1 - (LABEL_ROOM if spec.label_at == last else 6), y1), (x1, y1)]
        return curve_through(stops)[:: 1 if first == edge[0] else -1]

    def _loop(self, edge: Edge, x: float, y0: float, y1: float) -> list[Point]:
        """The route between two boxes of the same column, on their right."""
        spec, bulge = self.specs[edge], min(20 + 0.14 * abs(y1 - y0), 70, 0.55 * self.gap)
        if spec.shared:  # keep clear of the trunks, which leave from the centre
            towards = 0.3 if y1 > y0 else -0.3
            y0, y1 = y0 + towards * self.heights[edge[0]], y1 - towards * self.heights[edge[1]]
            bulge *= 0.7
        out = x + (LABEL_ROOM if spec.label_at else 6)
        turn = [(out + bulge, y0), (out + bulge, y1)]
        return [*curve_through([(x, y0), (out, y0)]), *turn, *curve_through([(out, y1), (x, y1)])]

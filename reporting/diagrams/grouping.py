"""Folding the crowded columns of a diagram into groups, and unfolding one.

A group is a node with `members`, the keys of the nodes that it stands for. In a bill of
materials, an edge to or from one has `links`, the number of lines that it stands for.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from math import ceil
from typing import Any, NamedTuple

import networkx as nx

from domain.graphs import idle_deliveries, idle_edges, only, with_every_link
from domain.graphs.flows import added_by_name
from domain.wording import listing
from reporting.diagrams import captions
from reporting.style import shorten

_MOST_UNFOLDED = 26  # boxes; a larger group unfolds into smaller ones
_SIMILARITIES = (1.0, 0.85, 0.7, 0.55, 0.4, 0.25)  # shares of common neighbours to try
_MOST_UNUSED_LINKS = 80
_MANY_NODES, _MOST_LINKS = 70, 80  # a graph that uses more nodes keeps at most this many links
_STATES = ("unused", "candidate", "chosen")


class GroupLimits(NamedTuple):
    boxes: int = 26  # a column with more boxes is grouped
    crowd: int = 16  # the same limit for markets, and for unused nodes
    groups: int = 8  # the most groups in a column, unless markets need more
    columns: int | None = None


STEPS = (
    GroupLimits(),
    GroupLimits(20, 12, 7),
    GroupLimits(12, 10, 6),
    GroupLimits(8, 8, 5),
    GroupLimits(5, 5, 4),
    GroupLimits(3, 3, 3),
    GroupLimits(1, 1, 1),
)


def grouped(
    graph: nx.DiGraph, steps: Sequence[GroupLimits] = STEPS, unfolded: Sequence[frozenset[str]] = ()
) -> tuple[nx.DiGraph, list[str]]:
    """Group the graph by the first of `steps` that leaves few enough links, and say what was done.

    Each `unfolded` group narrows the graph to its members and the nodes upstream or downstream.
    """
    focus: set[str] = set()
    for members in unfolded:
        if found := members & graph.nodes.keys():
            graph, focus = only(graph, _related(graph, found)), found
    nodes = graph.nodes.values()
    is_large = sum(n["kind"] != "market" and n["state"] != "unused" for n in nodes) > _MANY_NODES
    for limits in steps:
        grouper = _Grouper(graph, limits)
        if focus:
            grouper.unfold([key for key in graph if key in focus])
        grouper.fold()
        shown = grouper.result()
        if _count_clutter(shown) <= _MOST_LINKS * (1 if is_large else 3):
            break
    return shown, grouper.notes


def _count_clutter(graph: nx.DiGraph) -> int:
    """Count the links that clutter. Faint ones are skipped, and a shared trunk counts once."""
    links = {key: frozenset(nx.all_neighbors(graph, key)) for key in graph}
    return len(
        {
            (links[a], links[b]) if edge["state"] == "candidate" and "items" in edge else (a, b)
            for a, b, edge in graph.edges(data=True)
            if graph.nodes[b]["kind"] != "market" and edge["state"] != "unused"
        }
    )


def _related(graph: nx.DiGraph, keys: set[str]) -> set[str]:
    """These nodes, and all that are upstream or downstream of them."""
    idle = idle_deliveries(graph)
    downstream = _reachable(graph.succ, keys)
    upstream = _reachable(graph.pred, keys | idle.sites_reaching(keys))
    return upstream | downstream | idle.markets_reached(downstream)


def _reachable(neighbours: Mapping[str, Iterable[str]], start: set[str]) -> set[str]:
    reached, latest = set(start), start
    while latest := {other for key in latest for other in neighbours[key]} - reached:
        reached |= latest
    return reached


class _Grouper:
    def __init__(self, graph: nx.DiGraph, limits: GroupLimits) -> None:
        self.graph, self.limits = graph, limits
        self.box_of: dict[str, str] = {}  # each placed node's box: itself, or its group
        self.groups: dict[str, dict[str, Any]] = {}
        self.notes: list[str] = []
        self.folded: dict[str, Counter[str]] = defaultdict(Counter)  # counts by reason and kind

    def unfold(self, keys: list[str]) -> None:
        size = ceil(len(keys) / min(ceil(len(keys) / _MOST_UNFOLDED), _MOST_UNFOLDED))
        step = 1 if len(keys) <= _MOST_UNFOLDED else size
        for part in (keys[start : start + step] for start in range(0, len(keys), step)):
            first, last = (shorten(self.graph.nodes[part[i]]["name"], 15) for i in (0, -1))
            self._put_in_box(part, about=f"{first} to {last}")
        counts = captions.counted(len(keys), self.graph.nodes[keys[0]]["kind"])
        self.notes.append(f"Only {counts}, and what leads to or from them, are shown.")

    def fold(self) -> None:
        columns: dict[int, list[str]] = defaultdict(list)
        for key, tier in self.graph.nodes(data="tier"):
            if key not in self.box_of:
                columns[tier].append(key)
        self._merge_steps(columns)
        crowded = [rest for column in columns.values() if (rest := self._group_unused(column))]
        while crowded:  # start with the shortest column, then go on to its neighbours
            column = min(crowded, key=self._grouping_order)
            crowded.remove(column)
            self._group_column(column)
        for how, kinds in self.folded.items():
            counts = (captions.counted(kinds[k], k) for k in captions.KIND_NAMES if k in kinds)
            self.notes.append(f"{listing(counts)} {how}.")

    def _merge_steps(self, columns: dict[int, list[str]]) -> None:
        """Put the middle assembly steps of a very deep chain into one box."""
        made = ("plant", "subassembly")
        tiers = sorted(t for t in columns if self.graph.nodes[columns[t][0]]["kind"] in made)
        excess = len(columns) - (self.limits.columns or len(columns))
        if excess > 0 and len(middle := tiers[:-1][-excess - 1 :]) > 1:
            keys = [key for tier in middle for key in columns.pop(tier)]
            self._put_in_box(keys, about=f"In {len(middle)} steps")
            self._note_grouped(keys, f"in {len(middle)} steps of assembly share one box")

    def _group_unused(self, column: list[str]) -> list[str]:
        """Group a column's unused nodes. Return the other nodes if they are still too many."""
        unused = [key for key in column if self.graph.nodes[key]["state"] == "unused"]
        if len(column) > self.limits.crowd and len(unused) > 1:
            why = "not served" if self._is_market(column) else "not in the design"
            self._put_in_box(unused, about=why.capitalize())
            self._note_grouped(unused, f"that are {why} are grouped")
        rest = [key for key in column if key not in self.box_of]
        most = self.limits.crowd if self._is_market(column) else self.limits.boxes
        if captions.is_built(self.graph.nodes[column[0]]):  # sites matter most, so show more
            most = min(2 * most, GroupLimits().boxes)
        if len(rest) > most:
            return rest
        self.box_of.update({key: key for key in rest})
        return []

    def _group_column(self, column: list[str]) -> None:
        servers = [next(iter(self.graph.nodes[key].get("servers", ())), None) for key in column]
        if any(servers):
            parts = _partition(
                {k: self.box_of.get(s or "") for k, s in zip(column, servers, strict=True)}
            )
            how = "are grouped by the site that serves each most"
        else:
            parts, how = self._by_links(column), "are grouped by their links"
        for part in parts:
            self._put_in_box(part)
        self._note_grouped([key for part in parts if len(part) > 1 for key in part], how)

    def _by_links(self, column: list[str]) -> list[list[str]]:
        """Group nodes that link to the same boxes. If that splits nothing, compare linked nodes."""
        most, links = self.limits.groups, {key: self._neighbours(key) for key in column}
        boxes_of = {each: self._boxes(each) for each in set(links.values())}
        boxes = {key: boxes_of[links[key]] for key in column}
        parts = _partition(boxes)
        if len(parts) <= most and (len(parts) > 1 or self._is_market(column)):
            return parts
        compared = boxes if len(parts) > 1 else links
        tries = [_clusters(compared, most, share) for share in _SIMILARITIES]
        best = min(tries, key=lambda clusters: max(map(len, clusters)))
        return best if max(map(len, best)) <= 0.85 * len(column) else [column]

    def _is_market(self, column: list[str]) -> bool:
        return bool(self.graph.nodes[column[0]]["kind"] == "market")

    def _grouping_order(self, column: list[str]) -> tuple[bool, bool, int]:
        has_placed_neighbour = any(self._boxes(self._neighbours(key)) for key in column)
        return self._is_market(column), not has_placed_neighbour, len(column)

    def _neighbours(self, key: str) -> frozenset[str]:
        """A node in the design counts only the links that are in the design too."""
        graph, is_unused = self.graph, self.graph.nodes[key]["state"] == "unused"
        sides = graph.pred[key].items(), graph.succ[key].items()
        own = frozenset(k for side in sides for k, e in side if is_unused or e["state"] != "unused")
        if is_unused or graph.graph.get("idle_state") != "unused":
            idle = idle_deliveries(graph).neighbours.get(key, frozenset())
            return own | idle if own else idle
        return own

    def _boxes(self, keys: Iterable[str]) -> frozenset[str]:
        return frozenset(self.box_of[key] for key in keys if key in self.box_of)

    def _note_grouped(self, keys: list[str], how: str) -> None:
        if keys:
            self.folded[how][self.graph.nodes[keys[0]]["kind"]] += len(keys)

    def _put_in_box(self, keys: list[str], about: str = "") -> None:
        box = keys[0] if len(keys) == 1 else f"group:{len(self.groups)}"
        self.box_of.update(dict.fromkeys(keys, box))
        if len(keys) == 1:
            return
        keys = sorted(keys, key=lambda key: -self.graph.nodes[key].get("demand", 0.0))
        nodes = [self.graph.nodes[key] for key in keys]
        self.groups[box] = {
            "kind": nodes[0]["kind"],
            "name": captions.counted(len(keys), nodes[0]["kind"]),
            "tier": nodes[0]["tier"],
            "state": max((node["state"] for node in nodes), key=_STATES.index),
            "force": None,
            "sources": (),
            "members": tuple(keys),
            "names": [node["name"] for node in nodes],
            "about": about,
        }
        if "demand" in nodes[0]:
            self.groups[box]["demand"] = sum(node["demand"] for node in nodes)
            main = (next(iter(node["servers"])) for node in nodes if node["servers"])
            self.groups[box]["servers"] = {self.box_of.get(site, site): 1.0 for site in main}

    def result(self) -> nx.DiGraph:
        if not self.groups:
            return with_every_link(self.graph)
        shown = nx.DiGraph(**self.graph.graph)
        shown.graph.pop("idle", None)
        for key, node in self.graph.nodes(data=True):
            shown.add_node(self.box_of[key], **self.groups.get(self.box_of[key], node))
        merged = defaultdict(list)
        for origin, destination, edge in self.graph.edges(data=True):
            merged[self.box_of[origin], self.box_of[destination]].append(edge)
        for origin, destination, edge in idle_edges(self.graph, self.box_of):
            merged[origin, destination].append(edge)
        for (origin, destination), edges in merged.items():
            if origin not in self.groups and destination not in self.groups:
                shown.add_edge(origin, destination, **edges[0])
            elif origin != destination:
                shown.add_edge(origin, destination, **_merged_edge(edges))
        unused = [(a, b) for a, b, state in shown.edges(data="state") if state == "unused"]
        if len(unused) > _MOST_UNUSED_LINKS:
            shown.remove_edges_from(unused)
            self.notes.append("Unused links are left out.")
        return shown


def _partition(values: Mapping[str, Hashable]) -> list[list[str]]:
    """Split the keys into lists with equal values, the longest list first."""
    parts = defaultdict(list)
    for key, value in values.items():
        parts[value].append(key)
    return sorted(parts.values(), key=len, reverse=True)


def _clusters(links: Mapping[str, frozenset[str]], most: int, share: float) -> list[list[str]]:
    """Cluster nodes with similar links, starting each cluster from the commonest set of links."""
    uses, clusters = Counter(links.values()), list[list[str]]()
    rest = sorted(uses, key=lambda each: (-uses[each], -len(each)))
    while rest:
        is_last = len(clusters) >= most - 1
        alike = {each for each in rest if is_last or _are_alike(each, rest[0], share)}
        clusters.append([key for key, each in links.items() if each in alike])
        rest = [each for each in rest if each not in alike]
    return clusters


def _are_alike(first: frozenset[str], second: frozenset[str], share: float) -> bool:
    common = len(first & second)
    return common >= share * (len(first) + len(second) - common)


def _merged_edge(edges: list[dict[str, Any]]) -> dict[str, Any]:
    state = max({edge["state"] for edge in edges}, key=_STATES.index)
    merged: dict[str, Any] = {"state": state}
    if "quantity" in edges[0]:
        merged["links"] = sum(edge["state"] == state for edge in edges)
    for name in {"items", "chosen"} & edges[0].keys():
        merged[name] = list(dict.fromkeys(item for edge in edges for item in edge[name]))
    for total, by_item in (("volume", "volumes"), ("value", "values")):
        if total in edges[0]:
            merged[by_item] = added_by_name(edge[by_item] for edge in edges)
            merged[total] = sum(merged[by_item].values())
    if modes := added_by_name(edge.get("modes", {}) for edge in edges):
        merged["modes"] = modes
    return merged

"""Folding the crowded columns of a diagram into groups, and unfolding one.

A group is a node with `members`, the keys of the nodes that it stands for. An edge to or from one
has `links`, the number of edges that it stands for.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from math import ceil
from typing import Any, NamedTuple

import networkx as nx

from domain.graphs import only
from domain.wording import listing
from reporting.diagrams import words
from reporting.style import shorten

_MOST_UNFOLDED = 26  # boxes; a larger group unfolds into smaller ones
_ALIKE = (
    1.0,
    0.85,
    0.7,
    0.55,
    0.4,
    0.25,
)  # shares of their neighbours that a family may have in common
_MOST_UNUSED_LINKS = 80
_LARGE, _MOST_LINKS = 70, 80  # a graph of more nodes is folded down to so many links
_STATES = ("unused", "candidate", "chosen")


class Limits(NamedTuple):
    boxes: int = 26  # in a column, beyond which it is grouped
    crowd: int = 16  # beyond which markets are, and what the design does not use
    groups: int = 8  # that a column is folded into, unless markets need more
    columns: int | None = None


STEPS = (
    Limits(),
    Limits(20, 12, 7),
    Limits(12, 10, 6),
    Limits(8, 8, 5),
    Limits(5, 5, 4),
    Limits(3, 3, 3),
    Limits(1, 1, 1),
)


def grouped(
    graph: nx.DiGraph, steps: Sequence[Limits] = STEPS, unfolded: Sequence[frozenset[str]] = ()
) -> tuple[nx.DiGraph, list[str]]:
    """The graph to draw, by the first step that untangles it, and sentences on what was done.

    Each group that is `unfolded` narrows it to those members, and what leads to or from them.
    """
    focus: set[str] = set()
    for members in unfolded:
        if found := members & graph.nodes.keys():
            graph, focus = only(graph, _reach(graph.succ, found) | _reach(graph.pred, found)), found
    is_large = sum(kind != "market" for _, kind in graph.nodes(data="kind")) > _LARGE
    for limits in steps:
        folding = _Folding(graph, limits)
        if focus:
            folding.unfold([key for key in graph if key in focus])
        folding.fold()
        shown = folding.result()
        if _separate_links(shown) <= _MOST_LINKS * (1 if is_large else 3):
            break
    return shown, folding.notes


def _separate_links(graph: nx.DiGraph) -> int:
    """Those to markets or unused are mostly faint, and those of like candidates share a trunk."""
    links = {key: frozenset(nx.all_neighbors(graph, key)) for key in graph}
    return len(
        {
            (links[a], links[b]) if edge["state"] == "candidate" and "items" in edge else (a, b)
            for a, b, edge in graph.edges(data=True)
            if graph.nodes[b]["kind"] != "market" and edge["state"] != "unused"
        }
    )


def _reach(neighbours: Mapping[str, Iterable[str]], start: set[str]) -> set[str]:
    reached, latest = set(start), start
    while latest := {other for key in latest for other in neighbours[key]} - reached:
        reached |= latest
    return reached


class _Folding:
    def __init__(self, graph: nx.DiGraph, limits: Limits) -> None:
        self.graph, self.limits = graph, limits
        self.box_of: dict[str, str] = {}  # for each node that is settled: itself, or its group
        self.groups: dict[str, dict[str, Any]] = {}
        self.notes: list[str] = []
        self.folded: dict[str, Counter[str]] = defaultdict(Counter)  # how, and the kinds

    def unfold(self, keys: list[str]) -> None:
        size = ceil(len(keys) / min(ceil(len(keys) / _MOST_UNFOLDED), _MOST_UNFOLDED))
        step = 1 if len(keys) <= _MOST_UNFOLDED else size
        for part in (keys[start : start + step] for start in range(0, len(keys), step)):
            first, last = (shorten(self.graph.nodes[part[i]]["name"], 15) for i in (0, -1))
            self._settle(part, about=f"{first} to {last}")
        these = words.counted(len(keys), self.graph.nodes[keys[0]]["kind"])
        self.notes.append(f"Only {these}, and what leads to or from them, are shown.")

    def fold(self) -> None:
        columns: dict[int, list[str]] = defaultdict(list)
        for key, tier in self.graph.nodes(data="tier"):
            if key not in self.box_of:
                columns[tier].append(key)
        self._merge_steps(columns)
        crowded = [rest for column in columns.values() if (rest := self._thin_out(column))]
        while crowded:  # the narrowest first, and then outwards from it
            column = min(crowded, key=lambda c: (self._is_market(c), self._is_adrift(c), len(c)))
            crowded.remove(column)
            self._divide(column)
        for how, kinds in self.folded.items():
            these = (words.counted(kinds[kind], kind) for kind in words.KIND_NAMES if kind in kinds)
            self.notes.append(f"{listing(these)} {how}.")

    def _merge_steps(self, columns: dict[int, list[str]]) -> None:
        """Those in the middle of a very deep chain."""
        made = ("plant", "subassembly")
        tiers = sorted(t for t in columns if self.graph.nodes[columns[t][0]]["kind"] in made)
        excess = len(columns) - (self.limits.columns or len(columns))
        if excess > 0 and len(middle := tiers[:-1][-excess - 1 :]) > 1:
            keys = [key for tier in middle for key in columns.pop(tier)]
            self._settle(keys, about=f"In {len(middle)} steps")
            self._count(keys, f"in {len(middle)} steps of assembly share one box")

    def _thin_out(self, column: list[str]) -> list[str]:
        """Settles a column, or returns what is still too much for it."""
        unused = [key for key in column if self.graph.nodes[key]["state"] == "unused"]
        if len(column) > self.limits.crowd and len(unused) > 1:
            why = "not served" if self._is_market(column) else "not in the design"
            self._settle(unused, about=why.capitalize())
            self._count(unused, f"that are {why} are grouped")
        rest = [key for key in column if key not in self.box_of]
        most = self.limits.crowd if self._is_market(column) else self.limits.boxes
        if words.is_built(self.graph.nodes[column[0]]):  # these are the decision, so they go last
            most = min(2 * most, Limits().boxes)
        if len(rest) > most:
            return rest
        self.box_of.update({key: key for key in rest})
        return []

    def _divide(self, column: list[str]) -> None:
        servers = [next(iter(self.graph.nodes[key].get("servers", ())), None) for key in column]
        if any(servers):
            parts = _parts(
                {k: self.box_of.get(s or "") for k, s in zip(column, servers, strict=True)}
            )
            how = "are grouped by the site that serves each most"
        else:
            parts, how = self._by_links(column), "are grouped by their links"
        for part in parts:
            self._settle(part)
        self._count([key for part in parts if len(part) > 1 for key in part], how)

    def _by_links(self, column: list[str]) -> list[list[str]]:
        """By the boxes that they link to, or where that tells too little, by the very nodes."""
        most, links = self.limits.groups, {key: self._neighbours(key) for key in column}
        boxes = {key: self._boxes(links[key]) for key in column}
        parts = _parts(boxes)
        if len(parts) <= most and (len(parts) > 1 or self._is_market(column)):
            return parts
        tries = [_families(boxes if len(parts) > 1 else links, most, share) for share in _ALIKE]
        best = min(tries, key=lambda families: max(map(len, families)))
        return best if max(map(len, best)) <= 0.85 * len(column) else [column]

    def _is_market(self, column: list[str]) -> bool:
        return bool(self.graph.nodes[column[0]]["kind"] == "market")

    def _is_adrift(self, column: list[str]) -> bool:
        return not any(self._boxes(self._neighbours(key)) for key in column)

    def _neighbours(self, key: str) -> frozenset[str]:
        """Of a node in the design, those in the design."""
        idle = self.graph.nodes[key]["state"] == "unused"
        sides = self.graph.pred[key].items(), self.graph.succ[key].items()
        return frozenset(k for side in sides for k, e in side if idle or e["state"] != "unused")

    def _boxes(self, keys: Iterable[str]) -> frozenset[str]:
        return frozenset(self.box_of[key] for key in keys if key in self.box_of)

    def _count(self, keys: list[str], how: str) -> None:
        if keys:
            self.folded[how][self.graph.nodes[keys[0]]["kind"]] += len(keys)

    def _settle(self, keys: list[str], about: str = "") -> None:
        box = keys[0] if len(keys) == 1 else f"group:{len(self.groups)}"
        self.box_of.update(dict.fromkeys(keys, box))
        if len(keys) == 1:
            return
        keys = sorted(keys, key=lambda key: -self.graph.nodes[key].get("demand", 0.0))
        nodes = [self.graph.nodes[key] for key in keys]
        self.groups[box] = {
            "kind": nodes[0]["kind"],
            "name": words.counted(len(keys), nodes[0]["kind"]),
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
            return self.graph
        shown = nx.DiGraph(**self.graph.graph)
        for key, node in self.graph.nodes(data=True):
            shown.add_node(self.box_of[key], **self.groups.get(self.box_of[key], node))
        merged = defaultdict(list)
        for origin, destination, edge in self.graph.edges(data=True):
            merged[self.box_of[origin], self.box_of[destination]].append(edge)
        for (origin, destination), edges in merged.items():
            if origin not in self.groups and destination not in self.groups:
                shown.add_edge(origin, destination, **edges[0])
            elif origin != destination:
                shown.add_edge(origin, destination, **_merged(edges))
        unused = [(a, b) for a, b, state in shown.edges(data="state") if state == "unused"]
        if len(unused) > _MOST_UNUSED_LINKS:
            shown.remove_edges_from(unused)
            self.notes.append("Unused links are left out.")
        return shown


def _parts(marks: Mapping[str, Hashable]) -> list[list[str]]:
    """Those with the same mark, the largest part first."""
    parts = defaultdict(list)
    for key, mark in marks.items():
        parts[mark].append(key)
    return sorted(parts.values(), key=len, reverse=True)


def _families(links: Mapping[str, frozenset[str]], most: int, share: float) -> list[list[str]]:
    """The commonest links, or else the most, gather those like them; then the same for the rest."""
    uses, families = Counter(links.values()), list[list[str]]()
    rest = sorted(links, key=lambda key: (-uses[links[key]], -len(links[key])))
    while rest and len(families) < most - 1:
        head = links[rest[0]]
        alike = {k for k in rest if len(links[k] & head) >= share * len(links[k] | head)}
        families.append([key for key in links if key in alike])
        rest = [key for key in rest if key not in alike]
    return [*families, [key for key in links if key in left]] if (left := set(rest)) else families


def _merged(edges: list[dict[str, Any]]) -> dict[str, Any]:
    state = max({edge["state"] for edge in edges}, key=_STATES.index)
    merged: dict[str, Any] = {"state": state, "links": sum(e["state"] == state for e in edges)}
    for name in {"items", "chosen"} & edges[0].keys():
        merged[name] = list(dict.fromkeys(item for edge in edges for item in edge[name]))
    for total, by_item in (("volume", "volumes"), ("value", "values")):
        if total in edges[0]:
            merged[by_item] = defaultdict(float)
            for item, amount in (each for edge in edges for each in edge[by_item].items()):
                merged[by_item][item] += amount
            merged[total] = sum(merged[by_item].values())
    return merged

"""What a map shows, whichever part of it is in view: its nodes, their colours, and the links."""

import networkx as nx

from domain.graphs import link_count
from domain.wording import count
from reporting.diagrams import captions, markers
from reporting.diagrams.widths import Widths
from reporting.style import Palette

FEW_MARKETS = 16  # with more, deliveries are thin lines and some markets go unnamed
MOST_SPOKES = 1500
_MOST_SUPPLIES = 40
_MOST_CANDIDATE_LINKS = 30  # more would only hide the map


class MapContent:
    def __init__(self, graph: nx.DiGraph, palette: Palette) -> None:
        self.graph, self.palette = graph, palette
        self.notes: list[str] = []
        self.nodes = {key: node for key, node in graph.nodes(data=True) if "latitude" in node}
        self.degrees = {k: (n["longitude"], n["latitude"]) for k, n in self.nodes.items()}
        self.markets = {k: n["demand"] for k, n in self.nodes.items() if n["kind"] == "market"}
        self.is_crowded = len(self.markets) > FEW_MARKETS
        self.by_priority = sorted(self.nodes, key=self._priority)
        self.colours = markers.server_colours(self.nodes, self.degrees, palette)
        self.links = self._shown_links()
        weighed = self.links.copy()
        weighed.remove_nodes_from(self.markets if self.is_crowded else ())
        self.widths = Widths.of(weighed, widest=5.0 if self.is_crowded else 8.0)

    def _priority(self, key: str) -> tuple[bool, bool, bool, float]:
        """The sort key that decides which nodes get their place and their name first."""
        node, demand = self.nodes[key], self.markets.get(key, 0.0)
        is_late = (key in self.markets) == self.is_crowded
        return node["state"] == "unused", not captions.is_built(node), is_late, -demand

    def _shown_links(self) -> nx.DiGraph:
        """The links to draw. If markets are many, each gets a line from its main site only."""
        graph, shown = self.graph, nx.DiGraph(**self.graph.graph)
        has_spokes = len(self.markets) <= MOST_SPOKES
        shown.add_nodes_from(
            n for n in self.nodes.items() if has_spokes or n[0] not in self.markets
        )
        few = link_count(graph) <= _MOST_CANDIDATE_LINKS
        for origin, end, edge in graph.edges(data=True):
            wanted = edge["state"] == "chosen" or (edge["state"] == "candidate" and few)
            if wanted and self.is_crowded and end in self.markets:
                wanted = origin == next(iter(self.nodes[end]["servers"]), None)
            if wanted and origin in shown and end in shown:
                shown.add_edge(origin, end, **edge)
        supplies = [(a, b) for a, b in shown.edges if b not in self.markets]
        supplies.sort(key=lambda ends: -abs(shown.edges[ends].get("value", 0.0)))
        if smaller := [e for e in supplies[_MOST_SUPPLIES:] if "value" in shown.edges[e]]:
            shown.remove_edges_from(smaller)
            left_out = count(len(smaller), "smaller flow")
            self.notes.append(f"Between the sites, the map leaves out {left_out}.")
        return shown

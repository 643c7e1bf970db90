"""Parts of a graph, and the idle deliveries that a large network keeps beside its edges."""

from collections.abc import Iterator, Mapping
from typing import Any

import networkx as nx

from domain.graphs.deliveries import NO_DELIVERIES, Deliveries


def design_only(graph: nx.DiGraph) -> nx.DiGraph:
    """A copy without the nodes and edges that the design does not use."""
    kept = graph.copy()
    kept.remove_nodes_from(key for key, state in graph.nodes(data="state") if state == "unused")
    kept.remove_edges_from((a, b) for a, b, state in graph.edges(data="state") if state == "unused")
    if graph.graph.get("idle_state") == "unused":
        kept.graph.pop("idle", None)
    return kept


def only(graph: nx.DiGraph, keys: set[str]) -> nx.DiGraph:
    """A subgraph that keeps the order of the nodes, so that a drawing is the same each time."""
    kept = graph.copy()
    kept.remove_nodes_from([key for key in graph if key not in keys])
    if "idle" in graph.graph:
        kept.graph["idle"] = idle_deliveries(graph).among(keys)
    return kept


def idle_deliveries(graph: nx.DiGraph) -> Deliveries:
    return graph.graph.get("idle", NO_DELIVERIES)


def idle_edges(
    graph: nx.DiGraph, box_of: Mapping[str, str] = {}
) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """The idle deliveries as edges, between their own nodes or between the boxes that hold them."""
    for ends, items in idle_deliveries(graph).links(box_of).items():
        yield *ends, {"items": items, "chosen": [], "state": graph.graph["idle_state"]}


def with_every_link(graph: nx.DiGraph) -> nx.DiGraph:
    """The graph with an edge for each idle delivery too."""
    if "idle" not in graph.graph:
        return graph
    whole = graph.copy()
    whole.add_edges_from(idle_edges(graph))
    del whole.graph["idle"]
    return whole


def link_count(graph: nx.DiGraph) -> int:
    return int(graph.number_of_edges()) + idle_deliveries(graph).link_count

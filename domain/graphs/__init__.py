"""A chain as networkx graphs: its bill of materials, its network of sites, and a run's flows.

Every node has a `kind`, `name`, `tier` (0 is furthest upstream), `force`, `sources` and `state`.
Every edge has a `state` and points downstream. Incomplete data gives a graph of what is there.

A large network keeps its `idle` deliveries, those that no design uses, beside its edges as arrays.
"""

from domain.graphs.bom import bom_graph
from domain.graphs.flows import flow_graph, network_with_flows
from domain.graphs.network import network_graph, set_coordinates
from domain.graphs.subgraphs import (
    design_only,
    idle_deliveries,
    idle_edges,
    link_count,
    only,
    with_every_link,
)

__all__ = [
    "bom_graph",
    "design_only",
    "flow_graph",
    "idle_deliveries",
    "idle_edges",
    "link_count",
    "network_graph",
    "network_with_flows",
    "only",
    "set_coordinates",
    "with_every_link",
]

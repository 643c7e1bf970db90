"""The bill of materials as a graph."""

from collections import defaultdict

import networkx as nx

from domain.data.chain import Chain
from domain.graphs.nodes import named, node_id, state_in, supplies_of
from domain.graphs.subgraphs import (
    only,
)
from domain.resolving.resolve import resolve
from domain.results.design import Design


def bom_graph(chain: Chain, design: Design | None = None, product: str | None = None) -> nx.DiGraph:
    """Items, with an edge of some `quantity` from each component to its product."""
    data, graph = resolve(chain)[0], nx.DiGraph()
    supplies = defaultdict(list)
    for source, supply in zip(data.sources, supplies_of(data, design), strict=True):
        if not source.is_depot:
            supplies[source.item].append(supply)
    ids = [node_id("item", item.name) for item in data.items]
    for index, item in enumerate(data.items):
        kind = "end_product" if item.is_end_product else "subassembly" if item.is_product else "raw"
        graph.add_node(
            ids[index],
            kind=kind,
            name=item.name,
            force=item.force,
            sources=tuple(supplies[index]),
            state=state_in(design, any(each.state == "chosen" for each in supplies[index])),
        )
    for line in data.bom:
        ends = ids[line.component], ids[line.product]
        state = state_in(design, all(graph.nodes[end]["state"] == "chosen" for end in ends))
        graph.add_edge(*ends, quantity=line.quantity, state=state)
    if product is not None:
        top = node_id("item", named(product, chain.products(), "product"))
        graph = only(graph, nx.ancestors(graph, top) | {top})
    _set_item_tiers(graph)
    return graph


def _set_item_tiers(graph: nx.DiGraph) -> None:
    """Raw materials first, end products last. A cycle, which the checks report, shares a tier."""
    acyclic = nx.condensation(graph)
    steps_to_top = {
        key: steps
        for steps, generation in enumerate(nx.topological_generations(acyclic.reverse()))
        for group in generation
        for key in acyclic.nodes[group]["members"]
    }
    made = [steps for key, steps in steps_to_top.items() if graph.nodes[key]["kind"] != "raw"]
    for key, node in graph.nodes(data=True):
        node["tier"] = 0 if node["kind"] == "raw" else 1 + max(made) - steps_to_top[key]

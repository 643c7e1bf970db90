"""A run's network, with what its plan carries along each link."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache

import networkx as nx

from domain.data.chain import fold
from domain.data.kinds import ROUTE_KINDS, SOURCE_KINDS
from domain.finance.flows import flows, sells_for_revenue
from domain.graphs.network import (
    Amounts,
    carried_volumes,
    set_servers,
    sites_and_links,
)
from domain.graphs.nodes import named, node_ids
from domain.graphs.subgraphs import (
    design_only,
)
from domain.results.run import Run
from domain.results.summary import expected_totals, scenario_weights


def flow_graph(
    run: Run,
    scenario: str | None = None,
    period: str | None = None,
    product: str | None = None,
    item: str | None = None,
) -> nx.DiGraph:
    """The design's network. Each edge has its `volumes` and `values` by item, and their sums
    `volume` and `value`. Those add up all modes, and `modes` has the units that each carries.

    With no scenario they are expected ones; with no period they are summed over all. With an
    `item`, only its edges and their sites are kept.
    """
    if scenario is not None:
        scenario = named(scenario, [result.scenario for result in run.scenarios], "scenario")
    if period is not None:
        period = named(period, run.chain.names("periods"), "period")
    if item is not None:
        item = named(item, run.chain.names("items"), "item")
    graph = design_only(network_with_flows(run, scenario, period, product, item))
    graph.remove_edges_from([(a, b) for a, b, moved in graph.edges(data="volumes") if not moved])
    if item is not None:
        graph.remove_nodes_from(list(nx.isolates(graph)))
    totals = expected_totals(run, "capacity", ("plant", "period"), ("capacity", "used"), scenario)
    ids = node_ids(run.chain, SOURCE_KINDS)
    for (plant, when), (capacity, used) in totals.items():
        if period in (None, when) and (node := graph.nodes.get(ids[fold(plant)])):
            node["available"] = node.get("available", 0.0) + capacity
            node["used"] = node.get("used", 0.0) + used
    return graph


def network_with_flows(
    run: Run,
    scenario: str | None = None,
    period: str | None = None,
    product: str | None = None,
    item: str | None = None,
) -> nx.DiGraph:
    """The run's whole network, with its volumes and values on the chosen edges."""
    volumes, values = _flows(run, scenario, period)
    carried = volumes if scenario is None and period is None else carried_volumes(run)
    graph = sites_and_links(run.chain, run.design, product, carried, run.scenarios)
    graph.graph.update(units_of=item, at_revenue=sells_for_revenue(run))
    folded, by_mode = cache(fold), _units_by_mode(run, scenario, period)
    for origin, destination, edge in graph.edges(data=True):
        keys = {name: (origin, destination, folded(name)) for name in edge["chosen"]}
        if keys := {n: key for n, key in keys.items() if volumes.get(key) and item in (None, n)}:
            edge["volumes"] = {name: volumes[key] for name, key in keys.items()}
            edge["values"] = {name: values[key] for name, key in keys.items()}
            edge.update(volume=sum(edge["volumes"].values()), value=sum(edge["values"].values()))
            if carried_by := [by_mode[key] for key in keys.values() if key in by_mode]:
                edge["modes"] = added_by_name(carried_by)
    if item is not None:
        volumes = {key: volume for key, volume in volumes.items() if key[2] == folded(item)}
    set_servers(graph, volumes)
    return graph


def added_by_name(parts: Iterable[Mapping[str, float]]) -> dict[str, float]:
    totals: dict[str, float] = defaultdict(float)
    for name, amount in (each for part in parts for each in part.items()):
        totals[name] += amount
    return dict(totals)


def _units_by_mode(
    run: Run, scenario: str | None, period: str | None
) -> dict[tuple[str, str, str], dict[str, float]]:
    """With the keys of `Amounts`. Empty in a study that names no modes."""
    found: dict[tuple[str, str, str], dict[str, float]] = defaultdict(dict)
    if not (run.plan and run.chain.rows("modes")):
        return found
    starts, folded = node_ids(run.chain, SOURCE_KINDS), cache(fold)
    weights = {"scenario": scenario_weights(run, scenario)}
    weights |= {} if period is None else {"period": {period: 1.0}}
    for route in ROUTE_KINDS:
        ends, table = node_ids(run.chain, route.leads_to), run.plan.table(route.activity)
        totals = table.totals((*route.ends, "item", "mode"), ("quantity",), weights)
        for (origin, destination, item, mode), (units,) in totals.items():
            if mode:
                found[starts[folded(origin)], ends[folded(destination)], folded(item)][mode] = units
    return found


def _flows(run: Run, scenario: str | None, period: str | None) -> tuple[Amounts, Amounts]:
    """The flows in units, and the same flows in money."""
    volumes: Amounts = {}
    values: Amounts = {}
    starts = node_ids(run.chain, SOURCE_KINDS)
    ends = {route.activity: node_ids(run.chain, route.leads_to) for route in ROUTE_KINDS}
    for flow in flows(run, scenario, period):
        key = starts[flow.origin], ends[flow.activity][flow.destination], flow.item
        volumes[key], values[key] = flow.quantity, flow.value
    return volumes, values

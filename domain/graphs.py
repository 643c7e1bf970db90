"""A chain as networkx graphs: its bill of materials, its network of sites, and a run's flows.

Every node has a `kind`, `name`, `tier` (0 is furthest upstream), `force`, `sources` and `state`.
Every edge has a `state` and points downstream. Incomplete data gives a graph of what is there.

A large network keeps its `idle` deliveries, those that no design uses, beside its edges as arrays.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, Literal, NamedTuple

import networkx as nx
import numpy as np

from domain.data.chain import Chain, fold
from domain.data.kinds import DEPOT, PLANT, ROUTE_KINDS, SITE_KINDS, SOURCE_KINDS, SiteKind
from domain.data.problems import InputError
from domain.delivery_links import NO_DELIVERIES, Deliveries, Mask
from domain.finance.flows import flows, sells_for_revenue
from domain.resolving.pairs import columns
from domain.resolving.resolve import resolve
from domain.resolving.resolved import Plant, ResolvedChain
from domain.results.design import Design
from domain.results.run import Run
from domain.results.summary import expected_totals
from domain.results.today import moves, todays_design
from domain.review.market_sizes import market_sizes
from domain.wording import listing

State = Literal["candidate", "chosen", "unused"]  # "candidate" while there is no design
Amounts = dict[tuple[str, str, str], float]  # by origin, destination and folded item
_FEW_DELIVERY_LINKS = 5000  # up to this many, the idle ones are edges too


class Supply(NamedTuple):
    """A row of `sources`, and whether the design uses it."""

    item: str
    site: str
    force: bool | None
    state: State


class _Link(NamedTuple):
    origin: str
    destination: str
    item: str
    selected: bool  # the design has both of its ends


def node_id(kind: str, name: str) -> str:
    return f"{kind}:{fold(name)}"


def named(name: str, names: list[str], what: str) -> str:
    """Return the name as it is spelled in `names`, or raise an error that lists them."""
    for each in names:
        if fold(each) == fold(name):
            return each
    raise InputError(f"There is no {what} called {name}. There are: {listing(names, 12)}.")


def bom_graph(chain: Chain, design: Design | None = None, product: str | None = None) -> nx.DiGraph:
    """Items, with an edge of some `quantity` from each component to its product."""
    data, graph = resolve(chain)[0], nx.DiGraph()
    supplies = defaultdict(list)
    for source, supply in zip(data.sources, _supplies(data, design), strict=True):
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
            state=_state(design, any(each.state == "chosen" for each in supplies[index])),
        )
    for line in data.bom:
        ends = ids[line.component], ids[line.product]
        state = _state(design, all(graph.nodes[end]["state"] == "chosen" for end in ends))
        graph.add_edge(*ends, quantity=line.quantity, state=state)
    if product is not None:
        top = node_id("item", named(product, chain.products(), "product"))
        graph = only(graph, nx.ancestors(graph, top) | {top})
    _set_item_tiers(graph)
    return graph


def network_graph(
    chain: Chain, design: Design | None = None, product: str | None = None, run: Run | None = None
) -> nx.DiGraph:
    """All sites, with an edge wherever some `items` can be carried or sold.

    Given the design's `run`, only the edges that its plan uses count as chosen. A market has its
    `demand`, and `servers`: the share of it that each site delivers, the largest first.
    """
    carried = _volumes(run) if run and run.plan else None
    graph = _network(chain, design, product, carried)
    _set_servers(graph, carried)
    return graph


def flow_graph(
    run: Run,
    scenario: str | None = None,
    period: str | None = None,
    product: str | None = None,
    item: str | None = None,
) -> nx.DiGraph:
    """The design's network. Each edge has its `volumes` and `values` by item, and their sums
    `volume` and `value`.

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
    ids = _node_ids(run.chain, SOURCE_KINDS)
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
    carried = volumes if scenario is None and period is None else _volumes(run)
    graph = _network(run.chain, run.design, product, carried)
    graph.graph.update(units_of=item, at_revenue=sells_for_revenue(run))
    folded = cache(fold)
    for origin, destination, edge in graph.edges(data=True):
        keys = {name: (origin, destination, folded(name)) for name in edge["chosen"]}
        if keys := {n: key for n, key in keys.items() if volumes.get(key) and item in (None, n)}:
            edge["volumes"] = {name: volumes[key] for name, key in keys.items()}
            edge["values"] = {name: values[key] for name, key in keys.items()}
            edge.update(volume=sum(edge["volumes"].values()), value=sum(edge["values"].values()))
    if item is not None:
        volumes = {key: volume for key, volume in volumes.items() if key[2] == folded(item)}
    _set_servers(graph, volumes)
    return graph


def set_coordinates(graph: nx.DiGraph, chain: Chain) -> None:
    """Give the graph's sites the coordinates that they have in `chain`."""
    for kind in SITE_KINDS.values():
        for record in reversed([*chain.records(kind.table)]):
            if node := graph.nodes.get(node_id(kind.name, next(iter(record.values())))):
                node.pop("latitude", None)
                node.pop("longitude", None)
                node.update(_coordinates(record))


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


def _network(
    chain: Chain, design: Design | None, product: str | None, carried: Amounts | None
) -> nx.DiGraph:
    data, items = resolve(chain)[0], bom_graph(chain, design, product)
    graph = nx.DiGraph(idle_state=_state(design, False))
    _add_sites(graph, chain, data, design, items)
    for link in _lanes(data, design, items):
        ends = link.origin, link.destination
        if not graph.has_edge(*ends):
            graph.add_edge(*ends, items=[], chosen=[])
        graph.edges[ends]["items"].append(link.item)
        if link.selected and (carried is None or (*ends, fold(link.item)) in carried):
            graph.edges[ends]["chosen"].append(link.item)
    _add_deliveries(graph, *_deliveries(data, design, product), carried)
    for *_, edge in graph.edges(data=True):
        edge["state"] = _state(design, bool(edge["chosen"]))
    idle_ends = idle_deliveries(graph).neighbours if product is not None else {}
    for key, node in list(graph.nodes(data=True)):
        if node["kind"] == "market":
            node["state"] = _state(design, any(e["chosen"] for e in graph.pred[key].values()))
        if product is not None and not (node["sources"] or graph.degree(key) or key in idle_ends):
            graph.remove_node(key)
    sizes = market_sizes(chain, product)
    graph.graph.update(currency=chain.currency, demand_in=sizes.basis, per_unit=sizes.per_unit)
    for _, node in graph.nodes(data=True):
        if node["kind"] == "market":
            node["demand"] = sizes.demand[fold(node["name"])]
    return graph


def _state(design: Design | None, chosen: bool) -> State:
    return "candidate" if design is None else "chosen" if chosen else "unused"


def _supplies(data: ResolvedChain, design: Design | None) -> list[Supply]:
    sources = design.sources if design else {}
    chosen = {(fold(item), fold(site)) for item, sites in sources.items() for site in sites}
    selected, opened = set(map(fold, sources)), set(map(fold, design.plants if design else ()))
    supplies = []
    for source in data.sources:
        item, site = data.items[source.item].name, fold(source.site)
        passes_through = source.row < 0 and site in opened and fold(item) in selected
        state = _state(design, passes_through or (fold(item), site) in chosen)
        supplies.append(Supply(item, source.site, source.force, state))
    return supplies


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


def _add_sites(
    graph: nx.DiGraph, chain: Chain, data: ResolvedChain, design: Design | None, items: nx.DiGraph
) -> None:
    supplies, tiers = defaultdict(list), defaultdict(list)
    for _, item in items.nodes(data=True):
        for supply in item["sources"]:
            supplies[fold(supply.site)].append(supply)
            tiers[fold(supply.site)].append(item["tier"])
    for source, supply in zip(data.sources, _supplies(data, design), strict=True):
        if source.is_depot and source.row >= 0 and node_id("item", supply.item) in items:
            supplies[fold(supply.site)].append(supply)
    kinds = [kind for kind in SITE_KINDS.values() if kind != DEPOT or chain.sites(DEPOT)]
    top = max([1, *(tier for _, tier in items.nodes(data="tier"))])
    for place, site in enumerate(kinds):
        kind, names = site.name, chain.sites(site)
        tier = top + place - 1 if place else 0  # plants take a tier for each step of assembly
        for record in chain.records(site.table):
            name = str(next(iter(record.values())) or "").strip()
            if fold(name) in names and node_id(kind, name) not in graph:
                own = tuple(supplies[fold(name)]) if site.supplies else ()
                graph.add_node(
                    node_id(kind, name),
                    kind=kind,
                    name=name,
                    tier=max([1, *tiers[fold(name)]]) if site == PLANT and own else tier,
                    force=None,
                    sources=own,
                    state=_state(design, any(supply.state == "chosen" for supply in own)),
                    **_coordinates(record),
                )
    built = {fold(plant): level for plant, level in design.plants.items()} if design else {}
    move_of = moves(chain, design) if design and todays_design(chain) else {}
    for index, plant in enumerate(data.plants):
        sizes = [level.capacity for level in data.levels if level.plant == index]
        level = built.get(fold(plant.name), 0)
        graph.nodes[_id_of(plant)].update(
            force=plant.force,
            state=_state(design, level > 0),
            level=level,
            top_level=len(sizes),
            capacity=sum(sizes[:level]),
            top_capacity=sum(sizes),
            **({"move": move} if (move := move_of.get(plant.name)) else {}),
        )


def _id_of(plant: Plant) -> str:
    return node_id((DEPOT if plant.is_depot else PLANT).name, plant.name)


def _coordinates(record: dict[str, Any]) -> dict[str, float]:
    north, east = record["latitude"], record["longitude"]
    readable = isinstance(north, int | float) and isinstance(east, int | float)
    on_earth = readable and abs(north) <= 90 and abs(east) <= 180
    return {"latitude": float(north), "longitude": float(east)} if on_earth else {}


def _lanes(data: ResolvedChain, design: Design | None, items: nx.DiGraph) -> Iterator[_Link]:
    supplies = _supplies(data, design)
    sites = [node_id(source.kind.name, source.site) for source in data.sources]
    needed: dict[tuple[str, int | None], bool] = {}  # by item and plant: does the design need it?
    for source, supply in zip(data.sources, supplies, strict=True):
        item = node_id("item", supply.item)
        inputs = items.nodes & {item} if source.is_depot else items.pred.get(item, ())
        for component in inputs:
            key = component, source.plant
            needed[key] = needed.get(key, False) or supply.state == "chosen"
    for lane in data.lanes:
        supply, plant = supplies[lane.source], _id_of(data.plants[lane.plant])
        wanted = needed.get((node_id("item", supply.item), lane.plant))
        if wanted is not None and sites[lane.source] != plant:
            yield _Link(sites[lane.source], plant, supply.item, wanted and supply.state == "chosen")


def _deliveries(
    data: ResolvedChain, design: Design | None, product: str | None
) -> tuple[Deliveries, Mask]:
    """The deliveries that the data allows, and which of them the design selects."""
    supplies, sites = _supplies(data, design), dict[str, int]()
    keys = [node_id(source.kind.name, source.site) for source in data.sources]
    site_of = np.array([sites.setdefault(key, len(sites)) for key in keys], dtype=np.int32)
    source, outlet = columns(data.channels)
    item, market = (each.astype(np.int32)[outlet] for each in columns(data.outlets))
    markets = [node_id("market", each.name) for each in data.markets]
    names = [each.name for each in data.items]
    every = Deliveries(list(sites), markets, names, site_of[source], market, item)

    site_named = {fold(each.site): sites[key] for each, key in zip(data.sources, keys, strict=True)}
    assigned = {fold(m): fold(site) for m, site in design.assignments.items()} if design else {}
    own_site = [site_named.get(assigned.get(fold(each.name), ""), -1) for each in data.markets]
    may_split = np.array([not each.single_source for each in data.markets], dtype=bool)
    selected = np.array([each.state == "chosen" for each in supplies], dtype=bool)[source]
    selected &= may_split[market] | (np.array(own_site, dtype=np.int32)[market] == every.site)
    if product is None:
        return every, selected
    kept = np.array([fold(name) == fold(product) for name in names], dtype=bool)[item]
    return every.take(kept), selected[kept]


def _add_deliveries(
    graph: nx.DiGraph, possible: Deliveries, selected: Mask, carried: Amounts | None
) -> None:
    chosen = possible.take(selected)
    if carried is not None:
        spelled = {fold(name): name for name in chosen.items}
        chosen = chosen.take(chosen.are_listed((a, b, spelled.get(i, i)) for a, b, i in carried))
    if possible.link_count > _FEW_DELIVERY_LINKS:
        is_used = chosen.is_linked[possible.site, possible.market]
        possible, graph.graph["idle"] = possible.take(is_used), possible.take(~is_used)
    used = chosen.links()
    graph.add_edges_from(
        (*ends, {"items": items, "chosen": used.get(ends, [])})
        for ends, items in possible.links().items()
    )


def _volumes(run: Run) -> Amounts:
    """The expected units carried or sold. This is quicker than `_flows`."""
    volumes: Amounts = {}
    starts, folded = _node_ids(run.chain, SOURCE_KINDS), cache(fold)
    for route in ROUTE_KINDS:
        ends = _node_ids(run.chain, route.leads_to)
        totals = expected_totals(run, route.activity, (*route.ends, "item"), ("quantity",))
        for (origin, destination, item), (quantity,) in totals.items():
            volumes[starts[folded(origin)], ends[folded(destination)], folded(item)] = quantity
    return volumes


def _flows(run: Run, scenario: str | None, period: str | None) -> tuple[Amounts, Amounts]:
    """The flows in units, and the same flows in money."""
    volumes: Amounts = {}
    values: Amounts = {}
    starts = _node_ids(run.chain, SOURCE_KINDS)
    ends = {route.activity: _node_ids(run.chain, route.leads_to) for route in ROUTE_KINDS}
    for flow in flows(run, scenario, period):
        key = starts[flow.origin], ends[flow.activity][flow.destination], flow.item
        volumes[key], values[key] = flow.quantity, flow.value
    return volumes, values


def _set_servers(graph: nx.DiGraph, volumes: Amounts | None) -> None:
    """Set who serves each market. Without a plan, that is known only if one site alone can."""
    per_unit, folded = graph.graph["per_unit"], cache(fold)
    for key in (key for key, kind in graph.nodes(data="kind") if kind == "market"):
        links = {site: edge["chosen"] for site, edge in graph.pred[key].items() if edge["chosen"]}
        sent = dict.fromkeys(links if len(links) == 1 else (), 1.0)
        if volumes is not None:
            sent = {
                site: sum(
                    per_unit[i] * volumes.get((site, key, i), 0.0) for i in map(folded, items)
                )
                for site, items in links.items()
            }
        total, ranked = sum(sent.values()), sorted(sent, key=lambda site: -sent[site])
        graph.nodes[key]["servers"] = {site: sent[site] / total for site in ranked if sent[site]}


def _node_ids(chain: Chain, kinds: tuple[SiteKind, ...]) -> dict[str, str]:
    return {key: node_id(kind.name, key) for key, (_, kind) in chain.sites(*kinds).items()}

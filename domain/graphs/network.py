"""The sites of a chain, and the links that its data allows or a design uses."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from domain.data.chain import Chain, fold
from domain.data.kinds import DEPOT, PLANT, ROUTE_KINDS, SITE_KINDS, SOURCE_KINDS
from domain.graphs.bom import bom_graph
from domain.graphs.deliveries import Deliveries, Mask, as_codes
from domain.graphs.nodes import node_id, node_ids, state_in, supplies_of
from domain.graphs.subgraphs import (
    idle_deliveries,
)
from domain.resolving.pairs import columns
from domain.resolving.resolve import resolve
from domain.resolving.resolved import Plant, ResolvedChain
from domain.results.accounts import ScenarioResult
from domain.results.design import Design
from domain.results.roadmap import Roadmap
from domain.results.run import Run
from domain.results.summary import expected_totals
from domain.results.today import todays_design
from domain.results.working_levels import working_moves
from domain.review.market_sizes import market_sizes

Amounts = dict[tuple[str, str, str], float]  # by origin, destination and folded item
_FEW_DELIVERY_LINKS = 5000  # up to this many, the idle ones are edges too


class _Link(NamedTuple):
    origin: str
    destination: str
    item: str
    selected: bool  # the design has both of its ends


def network_graph(
    chain: Chain, design: Design | None = None, product: str | None = None, run: Run | None = None
) -> nx.DiGraph:
    """All sites, with an edge wherever some `items` can be carried or sold.

    Given the design's `run`, only the edges that its plan uses count as chosen. A market has its
    `demand`, and `servers`: the share of it that each site delivers, the largest first.
    """
    carried = carried_volumes(run) if run and run.plan else None
    graph = sites_and_links(chain, design, product, carried, run.scenarios if run else ())
    set_servers(graph, carried)
    return graph


def sites_and_links(
    chain: Chain,
    design: Design | None,
    product: str | None,
    carried: Amounts | None,
    results: Sequence[ScenarioResult] = (),
) -> nx.DiGraph:
    """A site that opens later in some of the `results` is chosen, and `later` says when."""
    roadmap = Roadmap(chain, design, results) if design else None
    design = roadmap.in_use() if roadmap else None
    data, items = resolve(chain)[0], bom_graph(chain, design, product)
    graph = nx.DiGraph(idle_state=state_in(design, False))
    _add_sites(graph, chain, data, design, items)
    _add_levels(graph, data, roadmap)
    for link in _lanes(data, design, items):
        ends = link.origin, link.destination
        if not graph.has_edge(*ends):
            graph.add_edge(*ends, items=[], chosen=[])
        graph.edges[ends]["items"].append(link.item)
        if link.selected and (carried is None or (*ends, fold(link.item)) in carried):
            graph.edges[ends]["chosen"].append(link.item)
    _add_deliveries(graph, *_deliveries(data, design, product), carried)
    for *_, edge in graph.edges(data=True):
        edge["state"] = state_in(design, bool(edge["chosen"]))
    idle_ends = idle_deliveries(graph).neighbours if product is not None else {}
    for key, node in list(graph.nodes(data=True)):
        if node["kind"] == "market":
            node["state"] = state_in(design, any(e["chosen"] for e in graph.pred[key].values()))
        if product is not None and not (node["sources"] or graph.degree(key) or key in idle_ends):
            graph.remove_node(key)
    sizes = market_sizes(chain, product)
    graph.graph.update(currency=chain.currency, demand_in=sizes.basis, per_unit=sizes.per_unit)
    for _, node in graph.nodes(data=True):
        if node["kind"] == "market":
            node["demand"] = sizes.demand[fold(node["name"])]
    return graph


def set_coordinates(graph: nx.DiGraph, chain: Chain) -> None:
    """Give the graph's sites the coordinates that they have in `chain`."""
    for kind in SITE_KINDS.values():
        for record in reversed([*chain.records(kind.table)]):
            if node := graph.nodes.get(node_id(kind.name, next(iter(record.values())))):
                node.pop("latitude", None)
                node.pop("longitude", None)
                node.update(_coordinates(record))


def carried_volumes(run: Run) -> Amounts:
    """The expected units carried or sold. This is quicker than `_flows`."""
    volumes: Amounts = {}
    starts, folded = node_ids(run.chain, SOURCE_KINDS), cache(fold)
    for route in ROUTE_KINDS:
        ends = node_ids(run.chain, route.leads_to)
        totals = expected_totals(run, route.activity, (*route.ends, "item"), ("quantity",))
        for (origin, destination, item), (quantity,) in totals.items():
            volumes[starts[folded(origin)], ends[folded(destination)], folded(item)] = quantity
    return volumes


def set_servers(graph: nx.DiGraph, volumes: Amounts | None) -> None:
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


def _add_sites(
    graph: nx.DiGraph, chain: Chain, data: ResolvedChain, design: Design | None, items: nx.DiGraph
) -> None:
    supplies, tiers = defaultdict(list), defaultdict(list)
    for _, item in items.nodes(data=True):
        for supply in item["sources"]:
            supplies[fold(supply.site)].append(supply)
            tiers[fold(supply.site)].append(item["tier"])
    for source, supply in zip(data.sources, supplies_of(data, design), strict=True):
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
                    state=state_in(design, any(supply.state == "chosen" for supply in own)),
                    **_coordinates(record),
                )


def _add_levels(graph: nx.DiGraph, data: ResolvedChain, roadmap: Roadmap | None) -> None:
    design = roadmap.in_use() if roadmap else None
    built = {fold(plant): level for plant, level in design.plants.items()} if design else {}
    move_of, later = {}, {}
    if roadmap and design:
        has_today = todays_design(roadmap.chain)
        move_of = working_moves(roadmap.chain, roadmap.design) if has_today else {}
        later = {fold(site): roadmap.later_text(site) for site in design.plants}
    for index, plant in enumerate(data.plants):
        sizes = [level.capacity for level in data.levels if level.plant == index]
        level = built.get(fold(plant.name), 0)
        graph.nodes[_id_of(plant)].update(
            force=plant.force,
            state=state_in(design, level > 0),
            level=level,
            top_level=len(sizes),
            capacity=sum(sizes[:level]),
            top_capacity=sum(sizes),
            **({"move": move} if (move := move_of.get(plant.name)) else {}),
            **({"later": text} if (text := later.get(fold(plant.name))) else {}),
        )


def _id_of(plant: Plant) -> str:
    return node_id((DEPOT if plant.is_depot else PLANT).name, plant.name)


def _coordinates(record: dict[str, Any]) -> dict[str, float]:
    north, east = record["latitude"], record["longitude"]
    readable = isinstance(north, int | float) and isinstance(east, int | float)
    on_earth = readable and abs(north) <= 90 and abs(east) <= 180
    return {"latitude": float(north), "longitude": float(east)} if on_earth else {}


def _lanes(data: ResolvedChain, design: Design | None, items: nx.DiGraph) -> Iterator[_Link]:
    supplies = supplies_of(data, design)
    sites = [node_id(source.kind.name, source.site) for source in data.sources]
    needed: dict[tuple[str, int | None], bool] = {}  # by item and plant: does the design need it?
    for source, supply in zip(data.sources, supplies, strict=True):
        item = node_id("item", supply.item)
        inputs = items.nodes & {item} if source.is_depot else items.pred.get(item, ())
        for component in inputs:
            key = component, source.plant
            needed[key] = needed.get(key, False) or supply.state == "chosen"
    for lane in dict.fromkeys(data.lanes):  # the modes of a route share one link
        supply, plant = supplies[lane.source], _id_of(data.plants[lane.plant])
        wanted = needed.get((node_id("item", supply.item), lane.plant))
        if wanted is not None and sites[lane.source] != plant:
            yield _Link(sites[lane.source], plant, supply.item, wanted and supply.state == "chosen")


def _deliveries(
    data: ResolvedChain, design: Design | None, product: str | None
) -> tuple[Deliveries, Mask]:
    """The deliveries that the data allows, and which of them the design selects."""
    supplies, sites = supplies_of(data, design), dict[str, int]()
    keys = [node_id(source.kind.name, source.site) for source in data.sources]
    site_of = as_codes([sites.setdefault(key, len(sites)) for key in keys])
    source, outlet = columns(data.channels)
    item, market = (as_codes(each)[outlet] for each in columns(data.outlets))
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

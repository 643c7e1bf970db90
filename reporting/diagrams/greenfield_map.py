"""The map of a greenfield layout: each market in the colour of its nearest site."""

import networkx as nx
import numpy as np

from domain.graphs.nodes import node_id
from domain.greenfield.layouts import Greenfield, Layout, Site
from domain.spatial import sphere
from domain.spatial.demand import distance_scale
from domain.wording import count, number, percent, upper_first
from reporting.diagrams import styling
from reporting.diagrams.diagram import Diagram
from reporting.diagrams.map_drawing import draw_map
from reporting.diagrams.scene import EdgeFinder, PageSetup
from reporting.fonts import add_fonts_for
from reporting.style import LIGHT, Palette, drawing_lock, shorten
from reporting.text.greenfield import figures_text, reach_text

_MOST_RINGS = 30


def greenfield_map(found: Greenfield, layout: Layout, palette: Palette = LIGHT) -> Diagram:
    graph, name = _graph(found, layout), found.chain.name
    title = f"Places for {count(layout.count, 'site')}" + (f": {shorten(name, 44)}" if name else "")
    subtitle = upper_first(figures_text(found, layout))
    with drawing_lock:
        add_fonts_for(found.chain)
        drawn = draw_map(graph, palette, PageSetup(900, 620))
        styling.add_notes(drawn.scene)
        styling.add_title(drawn.scene, title, subtitle)
    return Diagram(graph, graph, drawn.scene, title, subtitle, EdgeFinder(drawn.scene), drawn)


def _graph(found: Greenfield, layout: Layout) -> nx.DiGraph:
    demand, unit, scale = found.demand, found.chain.distance_unit, distance_scale(found.chain)
    graph = nx.DiGraph(demand_in="share", currency="", unused_title="A site of today")
    graph.graph["is_about_sites"] = True
    common = {"force": None, "sources": (), "state": "chosen"}
    total = sum(site.demand for site in layout.sites)

    def add_site(site: Site, tip: str, **more: str) -> str:
        name = f"{site.name} (today)" if site.today and not more else site.name
        place = {"latitude": site.latitude, "longitude": site.longitude, "tip": f"{name}\n{tip}"}
        graph.add_node(key := node_id("depot", site.name), kind="depot", name=name, **place)
        graph.nodes[key].update(common | more)
        return key

    for site in found.today.sites if found.today and not found.request.keep else ():
        add_site(site, "It is open today, and is not in this layout.", state="unused")
    keys = [
        add_site(s, f"{percent(s.demand / total)} of the demand, in {count(s.markets, 'market')}")
        for s in layout.sites
    ]
    sites = sphere.points_at(*np.array([(s.latitude, s.longitude) for s in layout.sites]).T)
    shown = np.flatnonzero(demand.is_located & (demand.weights > 0))
    owners, angles = sphere.nearest(demand.points[shown], sites)
    degrees = sphere.degrees_of(demand.points[shown]).tolist()
    for at, owner, angle, (north, east) in zip(shown, owners, angles, degrees, strict=True):
        name, share = demand.names[at], float(demand.weights[at] / total)
        way = f"{number(angle * scale)} {unit} from {layout.sites[owner].name}"
        graph.add_node(key := node_id("market", name), kind="market", name=name, **common)
        graph.nodes[key].update(latitude=north, longitude=east, demand=share)
        graph.nodes[key].update(servers={keys[owner]: 1.0})
        graph.nodes[key].update(tip=f"{name}\n{percent(share)} of the demand, {way}")
        graph.add_edge(keys[owner], key, state="chosen", tip=f"{name} is {way}")
    for at in np.flatnonzero(
        ~demand.is_located & (demand.weights > 0)
    ):  # the map's note names them
        graph.add_node(node_id("market", demand.names[at]), kind="market", name=demand.names[at])
    if found.request.within and len(sites) <= _MOST_RINGS:
        rings = (sphere.circle(site, min(found.request.within / scale, np.pi)) for site in sites)
        graph.graph["rings"] = [sphere.degrees_of(ring)[:, ::-1] for ring in rings]
        graph.graph["rings_title"] = upper_first(reach_text(found))
    return graph

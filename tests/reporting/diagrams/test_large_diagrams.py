"""Diagrams at real size: groups, the map of many markets, and pictures fitted to a page."""

import random
from itertools import pairwise

import networkx as nx
import pytest
from matplotlib.colors import to_hex

from domain import graphs
from domain.data.chain import Chain, make_row
from domain.data.problems import InputError
from domain.examples.networks import NetworkShape, network_chain
from domain.results.design import Design
from reporting.diagrams import markers
from reporting.diagrams.diagram import build, fitted
from reporting.diagrams.export import graphml
from reporting.diagrams.geography import Projection
from reporting.diagrams.grouping import grouped
from reporting.diagrams.scene import Area
from reporting.diagrams.view import KINDS, View
from reporting.style import LIGHT
from storage.api import load
from tests.reporting.cases import renamed, served_run, tiny_run, wide_chain
from tests.reporting.diagrams.test_diagrams import assert_tidy, texts
from tests.support import shared_data


def groups(graph):
    return {key: members for key, members in graph.nodes(data="members") if members}


def bill(lines):
    made = dict.fromkeys(product for product, _ in lines)
    raw = dict.fromkeys(component for _, component in lines if component not in made)
    return Chain.from_records(
        items=[{"item": n, "kind": "product"} for n in made]
        + [{"item": n, "kind": "raw"} for n in raw],
        bom=[{"product": a, "component": b, "quantity": 2.0} for a, b in lines],
    )


def families(count, products, parts):
    draw = random.Random(0)
    return bill(
        [
            (f"Product {family}-{product}", f"Part {family}-{part}")
            for family in range(count)
            for product in range(products)
            for part in draw.sample(range(parts), parts * 3 // 4)
        ]
    )


def distributor(markets, depots):
    chain = network_chain(NetworkShape(2, markets, 2, 1, 1, depots=depots), seed=1)
    return chain.with_rows("deliveries", [make_row("deliveries", max_distance=600.0)])


def contents(graph):
    """All that is shown of a graph, whatever the order of its edges and their items."""
    edges = graph.edges(data=True)
    links = {(a, b): (e["state"], set(e["items"]), set(e["chosen"])) for a, b, e in edges}
    return dict(graph.nodes(data=True)), links


def smallest_text(picture, width, height):
    scene = picture.scene
    return min(label.size for label in scene.labels) * min(
        width / scene.width, height / scene.height
    )


@pytest.mark.parametrize("kind", ["network", "flows"])
def test_many_markets_are_grouped_by_their_site_and_graphml_keeps_them_all(kind):
    run = served_run()
    diagram = build(run.chain, View(kind), run)
    served = {
        frozenset(f"market:{sale.market.lower()}" for sale in run.plan.sales if sale.plant == plant)
        for plant in run.design.plants
    }
    assert set(map(frozenset, groups(diagram.shown).values())) == served
    assert "60 markets are grouped by the site that serves each most." in texts(diagram)
    assert_tidy(diagram.scene)
    assert set(run.chain.names("markets")) < set(nx.parse_graphml(graphml(diagram.graph)))
    if kind == "flows":
        assert diagram.shown.size("value") == pytest.approx(diagram.graph.size("value"))


@pytest.mark.parametrize("has_design", [False, True])
@pytest.mark.parametrize("product", [None, "Product 2"])
def test_idle_deliveries_as_arrays_give_the_same_groups_as_edges(monkeypatch, has_design, product):
    chain = renamed(distributor(80, 30), {"Market 7": "<'Łódź\" &", "Product 1": "</graph>"})
    sources = {row["item"]: (row["site"],) for row in chain.records("sources")}
    design = Design(dict.fromkeys(chain.names("plants")[:6], 1), sources) if has_design else None
    plain = graphs.network_graph(chain, design, product)
    monkeypatch.setattr(graphs.network, "_FEW_DELIVERY_LINKS", 0)
    compact = graphs.network_graph(chain, design, product)
    assert compact.number_of_edges() < graphs.link_count(compact) == plain.number_of_edges()
    for view in (graphs.with_every_link, graphs.design_only):
        assert contents(graphs.with_every_link(view(compact))) == contents(view(plain))
    assert nx.utils.graphs_equal(*(nx.parse_graphml(graphml(each)) for each in (compact, plain)))
    for unfolded in ((), *([frozenset(each)] for each in groups(grouped(plain)[0]).values())):
        (shown, notes), (wanted, said) = (grouped(g, unfolded=unfolded) for g in (compact, plain))
        assert (contents(shown), notes) == (contents(wanted), said)


def test_the_open_depots_keep_their_boxes_among_many_candidates():
    chain = network_chain(NetworkShape(12, 20, 2, 1, 1, depots=80), seed=1)
    sources = {item: tuple(chain.names("plants")[:12]) for item in chain.names("items")}
    design = Design(dict.fromkeys(chain.names("plants")[:28], 1), sources)
    shown, _ = grouped(graphs.network_graph(chain, design))
    assert {f"depot:depot {n + 1}" for n in range(16)} <= set(shown)


def test_thousands_of_markets_are_dots_that_can_be_pointed_at_and_grow_when_zoomed():
    diagram = build(distributor(3000, 15), View("map"))
    scene = diagram.scene
    assert diagram.graph.number_of_edges() < 100
    assert len(scene.shapes) < 1000 < len(scene.nodes) == 3017
    assert max(len(s.path) for s in scene.shapes if s.fill == LIGHT.green) < 10_000
    key, dot = min(scene.nodes.items(), key=lambda each: each[1].width)
    assert diagram.target_at(*dot.centre, reach=1) == key
    assert any(s.fill == LIGHT.green and s.path.contains_point(dot.centre) for s in scene.shapes)
    closer = diagram.closer(Area.square(dot.centre, 100), 800)
    assert closer.scene.nodes[key].width >= 4 > dot.width


def test_a_huge_bill_of_materials_folds_into_its_families():
    shown, notes = grouped(graphs.bom_graph(families(4, 12, 60)))
    assert notes[0].startswith("240 raw materials and")
    assert len(shown) <= 16
    assert all(len({key.split()[1][0] for key in each}) == 1 for each in groups(shown).values())


def test_unfolding_reaches_every_item_and_its_quantity():
    graph = graphs.bom_graph(bill([("Car", f"Part {n}") for n in range(900)]))
    wanted, unfolded = "item:part 777", []
    while wanted not in (shown := grouped(graph, unfolded=unfolded)[0]):
        unfolded += [frozenset(each) for each in groups(shown).values() if wanted in each]
        assert len(shown) < 30
        assert len(unfolded) < 5
    assert shown.edges[wanted, "item:car"]["quantity"] == 2


def test_too_much_to_draw_without_groups_is_refused():
    with pytest.raises(InputError, match="Keep the groups"):
        build(bill([("Car", f"Part {n}") for n in range(1300)]), View("bom", grouped=False))


def test_markets_are_sized_by_demand_and_take_the_colour_of_their_site():
    run = served_run()
    diagram = build(run.chain, View("map"), run)
    scene = diagram.scene
    assert (
        scene.nodes["market:town 60"].width / scene.nodes["market:town 15"].width
    ) == pytest.approx(2)
    fills = {
        tuple((s.path.vertices.min(0) / 2 + s.path.vertices.max(0) / 2).round(3)): to_hex(s.fill)
        for s in scene.shapes
        if s.fill != "none"
    }
    colour = {k: fills[tuple(round(v, 3) for v in area.centre)] for k, area in scene.nodes.items()}
    for sale in run.plan.sales:
        assert colour[f"market:{sale.market.lower()}"] == colour[f"plant:{sale.plant.lower()}"]
    assert len({colour[f"plant:{plant.lower()}"] for plant in run.design.plants}) == 3


def test_neighbours_differ_in_colour_where_the_hues_run_out():
    nodes = {n: {"demand": 100 - n, "servers": {f"site {n}": 1.0}} for n in range(40)}
    colours = markers.server_colours(nodes, {n: (n, 0) for n in nodes}, LIGHT)
    assert all(a != b for a, b in pairwise(colours[f"site {n}"] for n in nodes))


def test_borders_lie_between_countries_and_within_the_frame():
    frame = Area(10, 10, 800, 400)
    projection = Projection.fitting([(-9.1, 38.7), (13.4, 52.5)], frame)
    borders = projection.borders("countries")
    assert all(frame.grown(1e-6).contains(x, y) for x, y in borders.vertices)

    def crosses(*places):
        way = type(borders)([projection.point(*place) for place in places])
        lines = borders.to_polygons(closed_only=False)
        return any(way.intersects_path(type(way)(each), filled=False) for each in lines)

    paris, lyon, madrid = (2.35, 48.86), (4.83, 45.76), (-3.7, 40.4)
    assert (crosses(paris, lyon), crosses(lyon, madrid)) == (False, True)


@pytest.mark.parametrize(
    ("kind", "size"), [("network", (430, 330)), ("map", (430, 330)), ("flows", (760, 440))]
)
def test_a_fitted_picture_can_be_read_and_says_what_it_leaves_out(kind, size):
    run = served_run()
    picture = fitted(run.chain, View(kind), run, *size)
    assert smallest_text(picture, *size) >= 6
    assert_tidy(picture.scene, discs_may_touch=True)
    assert any("markets" in note for note in picture.notes)
    assert picture.title not in texts(picture)


def test_a_very_deep_bill_fits_a_page():
    chain = bill([(f"Step {n + 1}", f"Step {n}") for n in range(40)])
    picture = fitted(chain, View("bom"), None, 760, 440)
    assert smallest_text(picture, 760, 440) >= 6
    assert "steps of assembly share one box" in picture.notes[0]


def test_a_fitted_map_has_the_runs_flows_at_the_chains_coordinates():
    run = tiny_run()
    moved = run.chain.with_cell("markets", 0, "longitude", 40.0)
    picture = fitted(moved, View("map"), run, 760, 440)
    nodes = picture.scene.nodes
    assert max(nodes, key=lambda key: nodes[key].left) == "market:paris"
    assert any(text.startswith("Goods at cost") for text in texts(picture))
    assert picture.subtitle.startswith("Expected demand and flows")


@pytest.mark.slow
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in ("flows", "roadmap")])
def test_ten_times_the_papers_size_fits_a_page(kind):
    picture = fitted(wide_chain(10), View(kind), None, 760, 440)
    assert smallest_text(picture, 760, 440) >= 6
    assert picture.notes


@pytest.mark.slow
@pytest.mark.parametrize("study", ["willems-24", "willems-38"])
@pytest.mark.parametrize("kind", ["bom", "network"])
def test_real_chains_of_hundreds_of_stages_open_folded(study, kind):
    diagram = build(load(shared_data(f"studies/{study}")).project.chain, View(kind))
    assert len(diagram.scene.nodes) < 60
    assert diagram.scene.height < 800
    assert_tidy(diagram.scene)

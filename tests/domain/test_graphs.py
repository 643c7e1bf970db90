import pytest

from domain import graphs
from domain.data.chain import Chain, make_row
from domain.data.problems import InputError
from domain.examples import build
from domain.results.design import Design
from tests.reporting.cases import tiny_run


def names(graph, **wanted):
    return {n["name"] for _, n in graph.nodes(data=True) if wanted.items() <= n.items()}


def volumes(graph):
    return {(a, b): pytest.approx(volume) for a, b, volume in graph.edges(data="volume")}


def test_the_bill_of_materials_has_tiers_and_quantities():
    graph = graphs.bom_graph(build("ebike"))
    assert names(graph, tier=2, kind="end_product") == {"City bike", "Trekking bike", "Cargo bike"}
    assert names(graph, tier=1, kind="subassembly") == {"Frame", "Drive unit", "Battery"}
    assert graph.edges["item:cell", "item:battery"]["quantity"] == 40


def test_a_product_keeps_only_what_goes_into_it():
    chain = build("ebike")
    assert names(graphs.bom_graph(chain, product=" battery")) == {"Battery", "Cell"}
    network = graphs.network_graph(chain, product="Battery")
    assert names(network, kind="vendor") == {"Debrecen Cells", "Gothenburg Cells"}
    assert names(network, kind="plant") == {"Lyon", "Wrocław", "Plovdiv", "Ghent"}
    assert names(network, kind="market") == set()
    with pytest.raises(InputError, match="no product called Cell"):
        graphs.bom_graph(chain, product="Cell")


def test_a_link_exists_only_where_a_lane_does():
    lanes = [make_row("lanes", origin="Sawmill", destination="South", unit_cost=1.0)]
    graph = graphs.network_graph(build("tiny").with_rows("lanes", lanes))
    assert set(graph.edges) == {
        ("vendor:sawmill", "plant:south"),
        ("plant:north", "market:paris"),
        ("plant:south", "market:paris"),
    }


def test_a_design_marks_its_sites_links_and_levels():
    design = Design({"north": 2}, {"STOOL": ("north",), "Plank": ("Timber yard",)})
    graph = graphs.design_only(graphs.network_graph(build("tiny"), design))
    assert set(graph.edges) == {
        ("vendor:timber yard", "plant:north"),
        ("plant:north", "market:paris"),
    }
    assert graph.nodes["plant:north"]["capacity"] == 200


@pytest.mark.parametrize(
    ("scenario", "period", "stools"),
    [(None, None, 225), ("high", None, 300), (None, "2028", 125), ("Low", "2028", 50)],
)
def test_flows_are_those_of_the_plan(scenario, period, stools):
    assert volumes(graphs.flow_graph(tiny_run(), scenario, period)) == {
        ("vendor:sawmill", "plant:north"): 2 * stools,
        ("plant:north", "market:paris"): stools,
    }


def test_a_market_may_share_its_name_with_a_plant():
    chain = build("tiny").with_cell("markets", 0, "market", "North")
    assert ("plant:north", "market:north") in graphs.network_graph(chain).edges


def test_unfinished_data_gives_what_there_is():
    assert not graphs.network_graph(Chain())
    chain = build("tiny").with_cell("plants", 0, "latitude", "abc")
    chain = chain.with_cell("sources", 2, "site", "Nowhere")
    graph = graphs.network_graph(chain)
    assert "latitude" not in graph.nodes["plant:north"]
    assert graph.degree("vendor:sawmill") == 0

import random
import xml.etree.ElementTree as ET
from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from domain import examples
from domain.data.chain import Chain, make_row
from domain.data.problems import InputError
from domain.data.tables import TABLES
from domain.results.design import Design
from reporting.diagrams import ordering
from reporting.diagrams.diagram import build
from reporting.diagrams.export import export, graphml, picture
from reporting.diagrams.geography import Projection
from reporting.diagrams.scene import Area
from reporting.diagrams.view import KINDS, NothingToDraw, View
from storage.api import load
from tests.reporting.cases import ODD_NAMES, tiny_run, wide_chain
from tests.support import random_chain, shared_data


def assert_tidy(scene, discs_may_touch=False):
    areas = [(label.text, label.area) for label in scene.labels]
    assert [(s, t) for (s, a), (t, b) in combinations(areas, 2) if a.overlaps(b)] == []
    page = Area(0, 0, scene.width, scene.height)
    assert all(page.contains(a.left, a.top) and page.contains(a.right, a.bottom) for _, a in areas)
    apart = [a for key, a in scene.nodes.items() if not (discs_may_touch and "market:" in key)]
    assert not any(a.overlaps(b) for a, b in combinations(apart, 2))


def texts(diagram):
    return [label.text for label in diagram.scene.labels]


@pytest.mark.parametrize("kind", ["bom", "network", "map"])
@pytest.mark.parametrize("times", [1, pytest.param(10, marks=pytest.mark.slow)])
def test_no_labels_overlap_at_the_papers_size_or_ten_times_it(kind, times):
    diagram = build(wide_chain(times), View(kind))
    assert_tidy(diagram.scene)
    if times == 1:
        assert {name for _, name in diagram.graph.nodes(data="name")} <= set(texts(diagram))


def test_one_product_of_a_large_chain_fits_a_slide():
    scene = build(wide_chain(10), View(product="Product 3")).scene
    assert scene.width < 1100
    assert scene.height < 650


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["bom", "network"])
def test_a_paper_case_is_tidy_and_no_edge_runs_through_a_box(kind):
    scene = build(load(shared_data("paper/c8")).project.chain, View(kind)).scene
    assert_tidy(scene)
    boxes = [area.grown(-1) for area in scene.nodes.values()]
    points = np.unique(np.concatenate(list(scene.edges.values())), axis=0)
    assert not any(box.contains(x, y) for x, y in points for box in boxes)


@pytest.mark.parametrize("kind", KINDS)
def test_names_stay_text_in_every_format(kind, tmp_path):
    run = tiny_run(odd=True)
    diagram = build(run.chain, View(kind), run)
    assert_tidy(diagram.scene)
    name = ODD_NAMES["Plank" if kind == "bom" else "North"]
    written = [
        e.text for e in ET.fromstring(picture(diagram, ".svg")).iter() if e.tag.endswith("text")
    ]
    assert written == texts(diagram)
    exported = nx.parse_graphml(graphml(diagram.graph))
    if kind == "roadmap":  # its boxes are steps, whose sentences name the sites
        assert name in " ".join(written) and name in exported.nodes["Now"]["does"]
    else:
        assert any(text.startswith(name) for text in written) and name in exported


def test_each_suffix_gives_its_format(tmp_path):
    run = tiny_run()
    diagram = build(run.chain, View("flows", scenario="High"), run)
    for suffix, start in {".PNG": b"\x89PNG", ".pdf": b"%PDF", ".svg": b"<?xml"}.items():
        export(diagram, tmp_path / f"d{suffix}")
        assert (tmp_path / f"d{suffix}").read_bytes().startswith(start)
    assert "Arial, Helvetica, sans-serif" in (tmp_path / "d.svg").read_text()
    export(diagram, tmp_path / "d.graphml")
    graph = nx.read_graphml(tmp_path / "d.graphml")
    assert graph.edges["Sawmill", "North"]["volume"] == pytest.approx(600)
    assert graph.edges["North", "Paris"]["value"] == pytest.approx(300 * 40)
    assert (graph.nodes["Paris"]["served_by"], graph.nodes["Paris"]["demand"]) == ("North", 225)
    assert graph.nodes["North"]["level"] == 1
    with pytest.raises(InputError, match="must end in"):
        export(diagram, tmp_path / "d.jpg")


def test_the_width_of_a_flow_follows_its_money():
    run = tiny_run()
    diagram = build(run.chain, View("flows"), run)
    widths = [s.width for s in diagram.scene.shapes if s.opacity < 1 and s.fill == "none"]
    assert sorted(widths) == pytest.approx([5, 20])  # two planks at 5 make a stool at 40
    assert {"2,250", "9,000", "Goods at cost with freight, sales at revenue, EUR:"} <= {
        *texts(diagram)
    }
    assert {"450", "Units of Plank:"} <= {
        *texts(build(run.chain, View("flows", units_of="plank"), run))
    }


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({}, "Optimal design"),
        ({"status": "stopped"}, "Best design found"),
        ({"kind": "evaluate"}, "A given"),
    ],
)
def test_only_a_proved_design_is_called_optimal(change, words):
    run = replace(tiny_run(), **change)
    assert texts(build(run.chain, View(), run))[-1].startswith(words)


def test_a_design_on_changed_data_is_not_called_optimal():
    run = tiny_run()
    subtitle = texts(build(run.chain.with_cell("plants", 0, "force", "no"), View(), run))[-1]
    assert "has changed" in subtitle
    assert "Optimal" not in subtitle


def test_what_is_missing_is_named():
    tiny = examples.build("tiny")
    for chain, view, design, words in [
        (Chain(), View("bom"), None, "no items"),
        (Chain(), View(), None, "no sites"),
        (tiny, View("flows"), None, "Solve"),
        (tiny, View(design_only=True), Design(), "opens nothing"),
        (Chain.from_records(plants=[{"plant": "A"}]), View("map"), None, "latitude"),
    ]:
        with pytest.raises(NothingToDraw, match=words):
            build(chain, view, design=design)


@pytest.mark.parametrize("seed", range(25))
def test_half_typed_data_is_drawn_as_far_as_it_goes(seed):
    draw, chain = random.Random(seed), random_chain(seed)
    made = [row[0] for row in chain.rows("items") if row[1] == "product"]
    loops = [make_row("bom", product=a, component=b, quantity=1.0) for a in made for b in made]
    chain = chain.with_rows("bom", [*chain.rows("bom"), *loops[: seed % 5]])
    for table in draw.choices([name for name in TABLES if chain.rows(name)], k=12):
        row, column = (
            draw.randrange(len(chain.rows(table))),
            draw.choice(TABLES[table].column_names),
        )
        chain = chain.with_cell(table, row, column, draw.choice([None, "typo"]))
    for kind in ("bom", "network"):
        diagram = build(chain, View(kind))
        assert diagram.scene.nodes.keys() == diagram.graph.nodes.keys()
        assert all(diagram.tip(each) for each in [*diagram.scene.nodes, *diagram.scene.edges])
        assert len(nx.parse_graphml(graphml(diagram.graph))) == len(diagram.graph)


def test_crossings_are_counted_and_a_shuffled_tree_loses_them_all():
    assert ordering.crossings(np.ones((3, 3))) == 9
    tiers = [list(range(13, 40)), list(range(4, 13)), [1, 2, 3]]
    links = {(child, (child - 1) // 3): 1.0 for child in range(4, 40)}
    for tier in tiers:
        random.Random(1).shuffle(tier)
    before, after = (
        sum(map(ordering.crossings, ordering.weight_matrices(each, links)))
        for each in (tiers, ordering.minimise_crossings(tiers, links, {}))
    )
    assert before > 50
    assert after == 0


def test_the_map_has_land_and_sea_in_their_places_across_the_date_line():
    tokyo, denver, pacific = (139.7, 35.9), (-105.0, 39.7), (180.0, 35.0)
    frame = Area(0, 0, 800, 400)
    projection = Projection.fitting([tokyo, denver], frame)
    points = [projection.point(*place) for place in (tokyo, pacific, denver)]
    assert 0 < points[0][0] < points[1][0] < points[2][0] < frame.right
    assert projection.land().contains_points(points).tolist() == [True, False, True]


def test_sites_in_one_town_stand_apart():
    plants = [{"plant": f"Works {n}", "latitude": 48.0, "longitude": 2.0} for n in range(6)]
    diagram = build(Chain.from_records(plants=[*plants, {"plant": "Lost"}]), View("map"))
    assert_tidy(diagram.scene)
    assert {"Left out, with no coordinates: Lost.", *(each["plant"] for each in plants)} <= set(
        texts(diagram)
    )


def test_boxes_that_want_to_swap_places_meet_at_their_weighted_mean():
    fitted = ordering.isotonic_regression(np.array([0.0, 4, 6, 1, 9]), np.array([1.0, 1, 1, 2, 1]))
    assert fitted.tolist() == pytest.approx([0, 3, 3, 3, 9])

import io
from itertools import combinations

import networkx as nx
import pytest

from reporting.diagrams.captions import details
from reporting.diagrams.diagram import build, fitted
from reporting.diagrams.export import graphml
from reporting.diagrams.view import NothingToDraw, View
from tests.domain.results.timed_runs import PUMPS, TODAYS, WAITING, large_run, scheduled

ROADMAP = View("roadmap")


def test_the_tree_forks_where_the_branches_act_differently():
    diagram = build(PUMPS, ROADMAP, WAITING)
    texts = [label.text for label in diagram.scene.labels]
    assert texts[:4] == ["Now", "2029", "2031", "Keep Kassel and Linz"]
    assert {"If Subsidy ends", "Close Linz", "If Export deal", "20%", "No change"} < set(texts)
    assert "Scenarios: Boom and Growth at home" in diagram.tip("step 1")
    exported = nx.read_graphml(io.BytesIO(graphml(diagram.graph)))
    assert nx.is_tree(exported) and len(exported) == 5
    for run in (None, scheduled(PUMPS, TODAYS, [], [], [], [])):
        with pytest.raises(NothingToDraw):
            build(PUMPS, ROADMAP, run)


def test_a_crowded_roadmap_stays_readable_and_says_what_it_leaves_out():
    run = large_run(periods=8, name="{}" + "W" * 40)
    picture = fitted(run.chain, ROADMAP, run, 670, 380)
    scene = picture.scene
    assert min(670 / scene.width, 380 / scene.height) >= 0.8 and "left out" in picture.notes[0]
    boxes = scene.nodes.values()
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    for area in (label.area for label in scene.labels if label.y > 25):
        assert any(b.contains(*area[:2]) and b.contains(area.right, area.bottom) for b in boxes)


def test_the_network_and_the_map_mark_what_happens_later():
    graph = build(PUMPS, View("network"), WAITING).graph
    assert graph.nodes["plant:poznań"]["state"] == "chosen"
    assert details(graph, "plant:poznań", 3, 30)[0] == "May open in 2029 (50%)"
    names = [label.text for label in build(PUMPS, View("map"), WAITING).scene.labels]
    assert "Linz, may close in 2029 (50%)" in names

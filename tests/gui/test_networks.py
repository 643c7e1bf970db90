"""Whatever a network holds, every tab, diagram and report can show its run."""

import io

import networkx as nx
import openpyxl
import pytest

from domain.comparisons.study import Study
from domain.project import Project
from domain.results.run import SolveSettings
from domain.results.summary import expected_totals
from gui.work import tasks
from reporting.diagrams.diagram import build
from reporting.diagrams.export import graphml
from reporting.diagrams.view import KINDS, NothingToDraw, View
from reporting.formats import SECTIONS
from reporting.report.report import Report
from reporting.workbook.report import report_workbook
from solver.measures.analysis import analyze
from storage.api import load, save
from tests.support import seeds
from tests.support.random_networks import random_network


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(2, 12))
def test_a_run_is_stored_drawn_and_reported(user, tmp_path, seed):
    chain = random_network(seed)
    run = analyze(chain, SolveSettings(workers=1))
    save(Project(chain, runs=(run,)), tmp_path / "a.chainplan")
    project = load(tmp_path / "a.chainplan").project
    assert project.runs[0].to_dict() == run.to_dict() | {"id": project.runs[0].id}
    user.window.files.start(project)
    user.window.pages.show_page("results")
    for tab in user.window.pages.page("results").views:
        user.window.pages.page("results").show_tab(tab)
        user.window.grab()
        tasks.wait_for_all()
    assert Report(Study(run), ".pdf" if seed % 2 else ".pptx").file(SECTIONS)[:2] in (b"%P", b"PK")
    book = openpyxl.load_workbook(io.BytesIO(report_workbook(Study(run))[0]))
    if run.plan:
        total = sum(row[2] for row in list(book["By period"].values)[1:])
        assert total == pytest.approx(run.expected_cost or run.expected_profit, abs=1e-6)
    for view in (View(kind, product) for kind in KINDS for product in (None, chain.products()[0])):
        try:
            graph = build(chain, view, run).graph
        except NothingToDraw:
            continue
        assert len(nx.parse_graphml(graphml(graph))) == len(graph)
        if view == View("flows"):
            assert sum(volume for *_, volume in graph.edges(data="volume")) == pytest.approx(
                carried(run)
            )


def carried(run):
    lanes = expected_totals(run, "transport", ("origin", "destination"), ("quantity",))
    sold = expected_totals(run, "sales", (), ("quantity",)).get((), [0])[0]
    return sold + sum(quantity for (a, b), (quantity,) in lanes.items() if a != b)

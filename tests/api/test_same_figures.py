"""A project shows the same figures in the window, in a report and in a script."""

import json
import zipfile
from dataclasses import replace
from unittest.mock import Mock

import pytest
from pytest import approx

from api import selection
from api.chains import InputWarning, save
from api.files import example
from api.studies.evaluate import evaluate
from cli.app import main
from domain.results.design import Design
from gui.compare.page import ComparePage
from gui.results.page import ResultsPage
from solver import api as solver
from storage import api as storage
from tests.domain.two_mills import SHOCKED
from tests.gui.solving.driving import opened, settle

ALONE = {"workers": 1}
BOTH = Design({"North": 1, "South": 1}, {"Stool": ("North",), "Plank": ("Sawmill",)})


def shown(qtbot, page_class, project):
    document, page = opened(qtbot, page_class)
    document.load(storage.load(project.path).project)
    settle()
    return document, page


@pytest.mark.filterwarnings("ignore:In the given design")
def test_the_gain_is_over_today_even_if_another_design_was_costed_later(project, qtbot):
    best, today = project.solve(**ALONE), project.evaluate(today=True, **ALONE)
    project.evaluate(BOTH, **ALONE)
    document, page = shown(qtbot, ResultsPage, project)
    document.show_run(document.runs[0])
    page.show_tab("Today's network")
    settle()
    assert "175 EUR (5.9%) more" in page.views["Today's network"].comparison.verdict.text()
    assert selection.study_of(document.project, document.run).today.id == today.id
    assert project.best(today=True).id == today.id
    assert best.objective - today.objective == approx(175)


def test_a_variant_counts_with_the_risk_weight_of_the_base(project, qtbot):
    ids = [project.solve(**ALONE).id, project.solve(variant="Dear", **ALONE).id]
    project.solve(variant="Dear", cvar_weight=1, **ALONE)
    document, page = shown(qtbot, ComparePage, project)
    page.show_variants()
    assert [page.before.id, page.after.id] == ids
    assert [
        each.run.id for each in selection.study_of(document.project, document.run).variants
    ] == ids


def test_a_project_opens_on_the_run_that_a_report_would_use(project, qtbot):
    best = project.solve(**ALONE)
    project.evaluate(today=True, **ALONE)
    worse = replace(storage.load(project.path).project.runs[1], kind="solve", label="", id=None)
    storage.update_runs(project.path, lambda runs: (*runs, replace(worse, status="stopped")))
    document, _ = shown(qtbot, ResultsPage, project)
    assert document.run.id == project.best().id == best.id
    assert project.report(project.path.with_suffix(".xlsx")).run.objective == approx(3150)


@pytest.mark.parametrize(
    ("name", "plants", "words"),
    [
        ("tiny", {"North": 1}, "nothing is made at North"),
        ("distributor", {"Lyon": 1}, "no sources"),
    ],
)
def test_a_design_without_sources_says_that_nothing_is_made(name, plants, words):
    with pytest.warns(InputWarning, match=words):
        run = evaluate(
            example(name).edit("plants", set={"force": None}), {"plants": plants}, **ALONE
        )
    assert words in run.message


def test_plants_with_sources_but_no_way_to_a_market_are_named_too():
    design = {"plants": {"Lille": 1, "Turin": 1}, "sources": {"Pallet": ["Lille", "Turin"]}}
    with pytest.warns(InputWarning, match="nothing is made at Lille and Turin, though they are"):
        evaluate(example("distributor"), design, **ALONE)


def test_a_design_that_is_tested_or_drawn_says_so_as_well(project):
    idle = {"plants": {"South": 1}}
    with pytest.warns(InputWarning, match="nothing is made at South"):
        project.scenarios(test_design=idle, sample=10, **ALONE)
    with pytest.warns(InputWarning, match="nothing is made at North"):
        project.report(project.path.with_suffix(".xlsx"), design={"plants": {"North": 1}})


def test_data_that_has_become_impossible_does_not_show_its_old_optimum(project):
    project.solve(**ALONE)
    impossible = project.chain.edit("demand", set={"min_quantity": 10})
    save(impossible.edit("settings", set={"max_plants": 0}), project.path, force=True)
    for _ in range(2):
        project.sweep("max_plants", [1], **ALONE)
    assert (project.best().status, len(project.runs)) == ("infeasible", 2)
    assert project.tables()["Sweeps"][0]["Best result"] == approx(3150)
    assert main(["report", str(project.path), "-o", str(project.path.with_suffix(".xlsx"))]) == 1


def test_findings_stay_when_only_the_share_of_worst_cases_changes(project):
    project.analyze(**ALONE)
    project.alternatives(**ALONE)
    project.solve(cvar_level=0.2, **ALONE)
    assert "Close calls" in project.tables()
    assert project.best().to_dict()["statistics"]["rp"]["cvar"] == approx(2862.5)


def test_today_counts_with_the_risk_weight_of_the_run_beside_it(project):
    plain, cautious = (project.evaluate(today=True, cvar_weight=w, **ALONE).id for w in (0, 1))
    solves = [project.solve(cvar_weight=w, **ALONE) for w in (0, 1, 0.5)]
    assert [selection.today_beside(project.runs, run).id for run in solves] == [
        plain,
        cautious,
        plain,
    ]


def test_a_command_whose_output_is_closed_still_stores_its_answers(project, monkeypatch):
    monkeypatch.setattr("sys.stderr.write", Mock(side_effect=BrokenPipeError))
    assert main(["alternatives", str(project.path), "--workers=1"]) == 0
    assert len(project.best().what_ifs) == 2


def test_a_design_is_tested_with_the_spreads_that_the_project_remembers(project, capsys):
    calm = dict.fromkeys(("growth_spread", "product_spread", "price_spread", "cost_spread"), 0)
    project.scenarios(project.path, sample=3, demand_spread=0, force=True, **calm)
    (design := project.path.with_suffix(".json")).write_text(json.dumps(BOTH.to_dict()))
    line = ["scenarios", str(project.path), "--test-design", str(design), "--sample=10", "--json"]

    def different_profits(*flags):
        assert main([*line, "--workers=1", *flags]) == 0
        return len({round(each, 6) for each in json.loads(capsys.readouterr().out)["profits"]})

    assert (different_profits(), different_profits("--price-spread=0.1")) == (1, 10)


def test_completing_a_report_on_an_unproved_run_has_a_limit_and_workers(project, monkeypatch):
    project.solve(**ALONE)
    unproved = {"status": "time_limit", "seconds": 42.0, "bound": 4000.0}
    storage.update_runs(project.path, lambda runs: (replace(runs[0], **unproved),))
    asked = []
    monkeypatch.setattr(
        solver, "alternatives", lambda series, _: asked.append(series.settings), False
    )
    line = ["report", str(project.path), "-o", str(project.path.with_suffix(".xlsx"))]
    for flags in ([], ["--time-limit=5"]):
        assert main([*line, "--complete", "--sections=calls", "--workers=1", *flags]) == 0
    assert [(each.time_limit, each.workers) for each in asked] == [(42, 1), (5, 1)]


def test_what_a_plan_exploits_is_said_by_every_front_end(tmp_path, qtbot, capsys):
    path, words = tmp_path / "mills.chainplan", "only in Drought"
    save(SHOCKED, path)
    main(["solve", str(path), "--workers", "1", "--json"])
    assert words in json.loads(capsys.readouterr().out)["message"]
    _, page = shown(qtbot, ResultsPage, Mock(path=path))
    assert page.failure.property("tone") == "warning"
    assert words in page.failure.text.text()
    main(["report", str(path), "-o", str(tmp_path / "r.pptx"), "--sections", "recommendation"])
    with zipfile.ZipFile(tmp_path / "r.pptx") as slides:
        assert any(words.encode() in slides.read(part) for part in slides.namelist())

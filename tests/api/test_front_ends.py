"""The commands, the library and the window do the same work, and leave the same project."""

import shutil
from dataclasses import replace

import openpyxl
import pytest
from pptx import Presentation

from api.project import open as open_project
from api.studies import KINDS, analyze, evaluate, frontier
from cli.app import main
from domain.results.design import Design
from domain.results.run import SolveSettings
from gui.results.page import ResultsPage
from gui.results.report_dialog import ReportDialog
from gui.solving.runner import runner_for
from gui.widgets.table import ResultView
from storage.api import load
from tests.api import seventh_kind
from tests.gui.solving.driving import opened, settle, wait_for_solver

NO_PLANKS = Design({"North": 1}, {"Stool": ("North",)})  # it cannot be operated


def by_commands(path, design_file):
    for line, status in (
        ("solve", 0),
        ("evaluate --today", 0),
        (f"evaluate --design {design_file}", 1),
        ("analyze", 0),
        ("frontier", 0),
        ("alternatives", 0),
        ("sweep --vary freight --values 0.5,2", 0),
        ("solve --variant Dear", 0),
    ):
        command, *flags = line.split()
        assert main([command, str(path), *flags, "--workers", "1"]) == status
    assert main(["report", str(path), "-o", str(path.with_suffix(".xlsx"))]) == 0


def by_library(path):
    project = open_project(path)
    project.solve(workers=1)
    project.evaluate(today=True, workers=1)
    project.evaluate(NO_PLANKS, workers=1)
    project.analyze(workers=1)
    project.frontier(workers=1)
    project.alternatives(workers=1)
    project.sweep("freight", [0.5, 2], workers=1)
    project.solve(variant="Dear", workers=1)
    project.report(path.with_suffix(".xlsx"))


def by_window(user, path):
    document, pages = user.document, user.window.pages
    user.window.files.open(path)
    runner = runner_for(document)
    runner.choose_settings(SolveSettings(workers=1))
    pages.page("solve").form.show_settings(runner.settings)

    def wait(*_):
        user.wait_until(lambda: not runner.busy)

    def tab(title):
        pages.show_results(title)
        pages.page("results").views[title].catch_up()
        return pages.page("results").views[title]

    best = user.solve()
    wait(tab("Today's network").empty.button.click())
    wait(tab("Decision").submit(evaluate.KIND, best, design=NO_PLANKS))
    wait(pages.start(analyze.KIND))
    wait(pages.start(frontier.KIND))
    wait(tab("Close calls").empty.button.click())
    form = tab("What if").form
    form.what.setCurrentIndex(form.what.findData("freight"))
    form.values.setText("0.5; 2")
    form.button.click()
    user.wait_until(lambda: len(document.run.what_ifs) == 4 and not runner.busy)
    document.set_variant("Dear")
    user.solve()
    document.set_variant(None)
    user.press("Ctrl+S")
    user.paths.append(path.with_suffix(".xlsx"))
    ReportDialog(document, document.run, pages.page("results"), ".xlsx").export()
    user.wait_until(lambda: path.with_suffix(".xlsx").exists() and not document.is_modified)


def timeless(run):
    """All that a run holds, except its id and its times."""
    analysis = run.analysis and replace(run.analysis, seconds={})
    what_ifs = tuple(map(timeless, run.what_ifs))
    return replace(run, id=None, created="", seconds=0, analysis=analysis, what_ifs=what_ifs)


def sheets(path):
    book = openpyxl.load_workbook(path.with_suffix(".xlsx"))
    return {sheet.title: list(sheet.values) for sheet in book if sheet.title != "Summary"}


@pytest.mark.slow
def test_the_same_work_leaves_the_same_project_and_report(user, path, tmp_path):
    paths = [tmp_path / f"{name}.chainplan" for name in ("commands", "library", "window")]
    for each in paths:
        shutil.copy(path, each)
    (design_file := tmp_path / "design.json").write_text(str(NO_PLANKS.to_dict()).replace("'", '"'))
    by_commands(paths[0], design_file)
    by_library(paths[1])
    by_window(user, paths[2])

    first, *others = ([timeless(run) for run in load(each).project.runs] for each in paths)
    assert others == [first, first]
    assert [(run.kind, run.status, run.variant) for run in first] == [
        ("solve", "optimal", None),
        ("evaluate", "optimal", None),
        ("evaluate", "infeasible", None),
        ("solve", "optimal", "Dear"),
    ]
    assert first[0].analysis and first[0].purpose == "frontier" and first[2].design == NO_PLANKS
    assert sheets(paths[0]) == sheets(paths[1]) == sheets(paths[2])
    assert {"Cash against today", "Close calls", "Sweeps", "Variants"} <= sheets(paths[0]).keys()


@pytest.fixture
def with_a_seventh_kind():
    KINDS.append(seventh_kind.KIND)
    yield
    KINDS.pop()


@pytest.mark.slow
def test_a_new_kind_gets_a_command_sheets_pages_and_a_function(
    with_a_seventh_kind, project, capsys
):
    project.solve(workers=1)
    report = project.report(project.path.with_suffix(".pptx"), sections=["risk"])
    assert report.omissions[-1].endswith("the risk frontier, the stress test and the slump.")
    assert main(["slump", str(project.path), "--workers", "1"]) == 0
    assert "In a slump\nDemand  Best result\nHalf          1,250" in capsys.readouterr().out
    assert project.tables()["In a slump"] == [
        {"Demand": "Half", "Best result": pytest.approx(1250)}
    ]
    assert [run.objective for run in seventh_kind.slump(project, workers=1)] == [
        pytest.approx(1250)
    ]

    slides = Presentation(project.report(report.path, sections=["risk"]).path).slides
    assert "In a slump" in [slide.shapes.title.text for slide in slides]
    assert "In a slump" in sheets(project.report(project.path.with_suffix(".xlsx")).path)


@pytest.mark.slow
def test_a_new_kind_gets_a_tab(with_a_seventh_kind, project, qtbot):
    best = project.solve(workers=1)
    document, page = opened(qtbot, ResultsPage, *load(project.path).project.runs, chain=best.chain)
    page.show_tab("Slump")
    settle()
    page.views["Slump"].empty.button.click()
    wait_for_solver(qtbot, document)
    assert page.views["Slump"].cards[-1].findChild(ResultView).texts() == [["Half", "1,250"]]

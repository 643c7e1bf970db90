"""The business case from the command, the library, the window and the reports."""

import json
import threading
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from api.files import example
from api.project import open as open_project
from api.studies.savings import savings
from cli.app import main
from domain.comparisons.study import Study
from domain.data.problems import InputError
from domain.project import Project
from gui.results.page import ResultsPage
from storage import api as storage
from tests.api.test_same_figures import shown
from tests.domain.finance.moves import level, move, settings
from tests.gui.solving.driving import settle
from tests.reporting.report.test_reports import pages_in_words

ALONE = {"workers": 1}
SAVING = 300 * (1 / 1.1 + 1 / 1.1**2 + 1 / 1.1**3) - 150 - 60


def project_of(chain, folder):
    storage.save(Project(chain), folder / "move.chainplan")
    return open_project(folder / "move.chainplan")


def test_the_command_stores_its_two_runs_once(tmp_path, capsys):
    project, documents = project_of(move(), tmp_path), []
    for _ in range(2):
        assert main(["savings", str(project.path), "--json", "--workers=1"]) == 0
        documents.append(json.loads(capsys.readouterr().out))
    found = documents[0]
    assert documents[1] == found == project.savings(**ALONE).to_dict()
    assert [run.id for run in project.runs] == [found["today"]["id"], found["best"]["id"]]
    assert (project.best().id, project.best(today=True).id) == (
        found["best"]["id"],
        found["today"]["id"],
    )
    assert found["saving"] == approx(SAVING) == sum(found["bridge"].values())
    assert [line["period"] for line in found["cash"]] == [None, "2027", "2028", "2029"]
    assert [line["cash"] for line in found["cash"]] == approx([-750, 300, 300, 300])
    assert (found["as_is"], found["payback"], found["payback_chance"]) == (None, "2029", 1)


def test_a_chain_gives_runs_without_ids_and_charts():
    found = savings(move(), **ALONE)
    assert (found.best.id, found.today.id) == (None, None)
    assert "Closing sites" in found.chart().svg and "Paid back" in found.chart("cash").svg


def test_an_open_gap_gives_a_range_and_a_time_limit_searches_on(tmp_path):
    project = project_of(move(), tmp_path)
    unproved = {"status": "time_limit", "bound": project.solve(**ALONE).objective + 100}
    storage.update_runs(project.path, lambda runs: (replace(runs[0], **unproved),))
    found = project.savings(**ALONE)
    assert found.saving_range == approx([SAVING, SAVING + 100])
    assert "the best design saves 536 to 636." in found.sentences[1]
    assert project.savings(time_limit=60, **ALONE).saving_range == approx([SAVING, SAVING])


def test_a_stop_gives_no_saving_and_says_why():
    (stop := threading.Event()).set()
    found = savings(move(), stop=stop, **ALONE)
    assert (found.best.status, found.saving) == ("stopped", None) and found.reasons["saving"]


def test_without_a_today_it_asks_for_one_or_takes_a_given_design(tmp_path):
    project = project_of(move().with_cell("plants", 0, "current_level", None), tmp_path)
    with pytest.raises(InputError, match="give each site that is open today its current_level"):
        project.savings(**ALONE)
    assert not project.runs
    project.evaluate({"plants": {"Old": 1}, "sources": {"Goods": ["Old"]}}, **ALONE)
    found = project.savings(**ALONE)
    assert found.saving == approx(SAVING) and "the given design" in found.sentences[0]


def test_the_distributor_says_how_much_of_its_saving_is_notional():
    found = savings(example("distributor"), **ALONE)
    assert found.sentences[1].startswith("The saving depends on avoiding 897k EUR of today")
    assert found.npv == approx(found.saving - found.notional) == approx(-52_647, abs=1)


def failing_and_expanding():
    """Old must expand in 2028, and even so cannot meet the demand of High."""
    demand = [
        {"quantity": 100.0},
        {"period": "2029", "quantity": 150.0},
        {"period": "2029", "scenario": "High", "quantity": 250.0},
    ]
    return move(
        settings=settings(objective="cost"),
        scenarios=[
            {"scenario": "Low", "probability": 3.0},
            {"scenario": "High", "probability": 1.0},
        ],
        capacity_levels=[
            level("Old", running_cost=400.0),
            level("Old", 2, depreciation=9000.0),
            level("New", capacity=300.0, investment=600.0, depreciation=360.0, running_cost=100.0),
        ],
        expansions=[{"plant": "Old", "level": 2, "period": "2028", "depreciation": 40.0}],
        demand=demand,
    )


def test_where_today_fails_every_front_end_says_so_and_still_compares(tmp_path, qtbot):
    project = project_of(failing_and_expanding(), tmp_path)
    found = project.savings(**ALONE)
    assert (found.saving, found.today_fails_in) == (approx(900 + 40 - 150 - 360), ["High"])
    assert [line["cash"] for line in found.cash] == approx([-750, 300, 340, 300])
    assert found.best.money(found.today).payback == found.payback == "2029"
    first, case, *_ = pages_in_words(
        Study(found.best, today=found.today), ["recommendation", "money"]
    )
    page = shown(qtbot, ResultsPage, project)[1]
    page.show_tab("Today's network")
    settle()
    tab = page.views["Today's network"]
    window = f"{tab.comparison.verdict.text()} {tab.comparison.caution.text.text()}"
    for text in (" ".join(found.sentences), first, case, window):
        assert "saves 430" in text and "High (chance 25%)" in text
        assert "expanding Old to level 2 in 2028" in text
    figures = [stat.value.text() for stat in tab.summary.stats]
    assert figures[:4] == ["430", "-750", "In 2029", "190"]


def test_the_workbooks_summary_has_the_saving_and_the_discount_rate(tmp_path):
    project = project_of(move(), tmp_path)
    project.solve(**ALONE)
    book = openpyxl.load_workbook(project.report(tmp_path / "case.xlsx", **ALONE).path)
    summary = dict(book["Summary"].values)
    figures = [summary[title] for title in ("Saving", "Discount rate", "NPV of cash", "IRR")]
    assert figures == approx([SAVING, 0.1, SAVING + 60 - 600, 0.0970103])
    assert {"Saving by account", "Cash against today", "From saving to NPV"} < {*book.sheetnames}


def test_the_worked_example_of_the_manual():
    page = (Path(__file__).parents[2] / "docs" / "money.md").read_text("utf-8")
    section = page.partition("## A worked example")[2].partition("\n## ")[0]
    (header, *sites), *results = (
        [
            [cell.strip() for cell in line.split("|")[1:-1]]
            for line in block.splitlines()
            if "---" not in line
        ]
        for block in section.split("\n\n")
        if block.startswith("|")
    )
    chain = move()
    for row, cells in enumerate(sites):
        for column, cell in zip(header[1:], cells[1:], strict=True):
            table = "plants" if column in ("current_level", "closing_cost") else "capacity_levels"
            chain = chain.with_cell(
                table, row, column, int(cell.replace(",", "")) if cell else None
            )
    found = savings(chain, **ALONE)
    assert results == [table._table.without("Kind").texts() for table in found.tables().values()]
    assert f"pays back in {found.payback}, and its IRR is {found.irr:.1%}." in section

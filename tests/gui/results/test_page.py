from dataclasses import replace

import pytest
from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog

from api.jobs import Job
from api.selection import frontier_of
from api.studies.evaluate import KIND as EVALUATE
from domain.data.problems import Place, Problem
from domain.results.accounts import ScenarioResult
from domain.results.design import Design
from domain.results.run import Run, SolveSettings
from domain.results.summary import expected_accounts
from domain.wording import money
from gui.results.page import ResultsPage
from gui.results.report_dialog import ReportDialog
from gui.solving.design_dialog import DesignDialog
from gui.solving.runner import runner_for
from gui.widgets import dialogs
from solver.measures.analysis import analyze
from storage.api import load, save
from tests.domain.workshop_runs import CHAIN, NORTH, SOUTH
from tests.gui.solving.driving import opened, settle, wait_for_solver

ONE_WORKER = SolveSettings(workers=1)


@pytest.fixture(scope="module")
def analysed():
    return analyze(CHAIN, ONE_WORKER)


def tab(page, title):
    page.show_tab(title)
    settle()
    return page.views[title]


@pytest.mark.slow
def test_an_unproved_run_is_continued_from_its_design_at_its_own_risk_weight(qtbot):
    stopped = replace(
        SOUTH, status="stopped", kind="solve", settings=SolveSettings(cvar_weight=0.2)
    )
    document, page = opened(qtbot, ResultsPage, stopped)
    runner = runner_for(document)
    runner.settings = ONE_WORKER
    assert page.continue_button.isVisible()
    page.continue_button.click()
    assert (runner.job.earlier.designs, runner.job.settings.cvar_weight) == ((SOUTH.design,), 0.2)
    wait_for_solver(qtbot, document)
    assert document.run.status == "optimal" and not page.continue_button.isVisible()


def with_profits(low, high):
    results = (ScenarioResult("Low", 0.5, low), ScenarioResult("High", 0.5, high))
    return replace(NORTH, objective=(low + high) / 2, scenarios=results)


def test_it_leads_with_the_decision(qtbot):
    _, page = opened(qtbot, ResultsPage, NORTH)
    decision = tab(page, "Decision")
    assert (page.headline.text(), page.badge.text()) == ("Open North at level 1", "Optimal")
    assert decision.profit.value.text() == "3,150 EUR"
    assert decision.served.value.text() == "100%"
    assert decision.plants.texts() == [["North", "1 of 2", "100", "Stool"]]
    assert decision.vendors.texts() == [["Sawmill", "Plank", "0", ""]]


@pytest.mark.slow
def test_accounts_capacity_and_demand(qtbot, analysed):
    _, page = opened(qtbot, ResultsPage, analysed)
    for _, _, *lines, profit in tab(page, "Accounts").accounts.rows:
        assert sum(lines) == pytest.approx(profit)
    capacity = tab(page, "Capacity")
    assert capacity.use.texts()[1] == ["North", "2028", "150", "125", "83%"]
    assert capacity.expansions.texts() == [["North", "2", "2028", "50%", "High"]]
    assert tab(page, "Demand").table.texts() == [["Stool", "Paris", "225", "225", "0", "100%"]]


def test_the_plan_filters_sorts_and_copies(qtbot, analysed):
    _, page = opened(qtbot, ResultsPage, analysed)
    plan = tab(page, "Plan")
    qtbot.keyClicks(plan.search, "sawm 2028")
    settle()
    plan.table.horizontalHeader().setSortIndicator(4, Qt.SortOrder.DescendingOrder)
    assert plan.total.text() == "2 of 4 rows"
    plan.table.copy_all()
    assert QGuiApplication.clipboard().text().splitlines() == [
        "Scenario\tPeriod\tItem\tVendor\tQuantity\tCost (EUR)",
        "High\t2028\tPlank\tSawmill\t400\t1600",
        "Low\t2028\tPlank\tSawmill\t100\t400",
    ]
    plan.table.setCurrentIndex(plan.table.model().index(1, 5))
    plan.table.copy()
    assert QGuiApplication.clipboard().text() == "400\n"


@pytest.mark.slow
def test_the_value_of_planning_for_uncertainty(qtbot, analysed):
    _, page = opened(qtbot, ResultsPage, analysed)
    value = tab(page, "Value of planning")
    assert value.figures["vss"].value.text() == "175 EUR"
    assert value.figures["evpi"].value.text() == "25 EUR"
    assert "175 EUR" in value.words.text()
    assert value.designs.texts()[0][:3] == ["North", "Level 1", "Closed"]


@pytest.mark.parametrize(
    "run",
    [
        Run("failed", CHAIN, message="It died."),
        replace(NORTH, status="stopped", plan=None, bound=None),
        replace(with_profits(0, 0), design=Design()),
        replace(SOUTH, status="infeasible", objective=None, scenarios=(), fails_in=("High",)),
    ],
    ids=["failed", "stopped", "nothing opens", "cannot be operated"],
)
@pytest.mark.slow
def test_every_tab_copes_with_a_run_that_lacks_something(qtbot, run):
    _, page = opened(qtbot, ResultsPage, run)
    for title in page.views:
        view = tab(page, title)
        assert not view.is_empty or view.empty.title.text()
    assert (page.badge.text() == "Optimal") == (run.status == "optimal")


@pytest.mark.slow
def test_a_run_is_marked_while_its_data_differs(qtbot):
    document, page = opened(qtbot, ResultsPage, NORTH)
    document.edit("Edit", CHAIN.with_cell("sources", 0, "unit_cost", 11.0))
    runs = tab(page, "All runs")
    assert page.stale.isVisible() and "Changed since" in runs.table.texts()[0]
    document.undo_stack.undo()
    settle()
    assert not page.stale.isVisible() and "Current" in runs.table.texts()[0]


def test_runs_can_be_chosen_and_deleted(qtbot, monkeypatch):
    document, page = opened(qtbot, ResultsPage, NORTH, SOUTH)
    runs = tab(page, "All runs")
    runs.table.selectRow(1)
    first, second = document.runs
    assert document.run is first
    monkeypatch.setattr("gui.widgets.dialogs.ask", lambda *_, **__: "Delete")
    runs.delete()
    assert document.runs == (second,)


def test_why_not_links_to_the_cells(qtbot):
    place = Place("demand", 2, "min_quantity")
    run = Run("infeasible", CHAIN, explanation=(Problem(place, "900 must be sold."),))
    document, page = opened(qtbot, ResultsPage, run)
    why = tab(page, "Decision").why
    assert "Demand, row 3, min quantity" in why.toPlainText()
    with qtbot.waitSignal(document.reveal_requested) as revealed:
        why.anchorClicked.emit(QUrl("#0"))
    assert revealed.args == [place]


def test_the_frontier_has_each_unbeaten_design_of_the_same_data_once():
    bold, safe, beaten = with_profits(0, 100), with_profits(30, 50), with_profits(0, 70)
    elsewhere = replace(with_profits(500, 500), chain=CHAIN.with_setting("name", "Other"))
    points = frontier_of([safe, bold, beaten, with_profits(0, 100), elsewhere], bold)
    assert [(round(point.tail), point.mean) for point in points] == [(0, 50), (30, 40)]
    assert points[0].run is bold


@pytest.mark.slow
def test_a_click_on_the_frontier_shows_that_design(qtbot):
    safe = with_profits(30, 50)
    document, page = opened(qtbot, ResultsPage, safe, with_profits(0, 100))
    chart = tab(page, "Frontier").chart
    spot = next(spot for spot in chart.spots if spot.key == 1)
    qtbot.mouseClick(chart, Qt.MouseButton.LeftButton, pos=spot.area.center().toPoint())
    assert document.run.scenarios == safe.scenarios


@pytest.mark.slow
def test_todays_network_is_typed_in_and_set_against_the_optimum(qtbot):
    document, page = opened(qtbot, ResultsPage, NORTH)
    runner_for(document).settings = ONE_WORKER
    today = tab(page, "Today's network")
    today.empty.button.click()
    dialog = page.findChild(DesignDialog)
    dialog.show_design(SOUTH.design)
    dialog.accept()
    assert page.strip.isVisible()
    wait_for_solver(qtbot, document)
    assert today.comparison.verdict.text() == (
        "The optimum is expected to earn 175 EUR (5.9%) more than today's network."
    )
    assert page.badge.text() == "Evaluated"


@pytest.mark.slow
def test_a_design_that_fails_is_kept_to_be_corrected(qtbot, tmp_path):
    document, page = opened(qtbot, ResultsPage)
    no_planks = Design({"South": 1}, {"Stool": ("South",)})
    runner_for(document).submit(Job(EVALUATE, CHAIN, ONE_WORKER, no_planks, label="Mine"))
    wait_for_solver(qtbot, document)
    assert page.badge.text() == "Cannot be operated"
    decision = tab(page, "Decision")
    assert "Plank" in decision.why.toPlainText()
    decision.correct.click()
    dialog = page.findChild(DesignDialog)
    assert (dialog.design, dialog.name) == (no_planks, "Mine")
    dialog.reject()
    save(document.project, tmp_path / "kept.chainplan")
    assert load(tmp_path / "kept.chainplan").project.runs[0].design == no_planks


@pytest.mark.slow
def test_a_report_is_written_or_says_why_not(qtbot, monkeypatch, tmp_path, analysed):
    document, page = opened(qtbot, ResultsPage, analysed)
    told = []
    monkeypatch.setattr(dialogs, "tell", lambda _, *texts: told.extend(texts))
    (tmp_path / "taken").write_text("a file, not a folder")
    for name in ("plan v1.2", "taken/plan"):
        answer = (str(tmp_path / name), "Workbook with the full plan (*.xlsx)")
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, answer=answer: answer)
        dialog = ReportDialog(document, analysed, page, suffix=".xlsx")
        dialog.export()
        settle()
    assert (tmp_path / "plan v1.2.xlsx").read_bytes().startswith(b"PK")
    assert told[0] == "plan.xlsx was not written"


@pytest.mark.slow
def test_the_frontier_is_traced_on_request(qtbot):
    document, page = opened(qtbot, ResultsPage, NORTH)
    runner_for(document).settings = ONE_WORKER
    risk = tab(page, "Frontier")
    assert risk.is_empty
    risk.empty.button.click()
    wait_for_solver(qtbot, document)
    assert risk.table.texts() == [["1. Open North at level 1", "3,150", "2,000"]]
    assert risk.verdict.text().startswith("No trade-off was found")


@pytest.mark.slow
def test_the_plan_weighs_its_scenarios_into_totals_that_match_the_accounts(qtbot, analysed):
    _, page = opened(qtbot, ResultsPage, analysed)
    plan, paid = tab(page, "Plan"), money(expected_accounts(analysed).purchases, "EUR")
    assert plan.sums.text().startswith("Expected total") and plan.sums.text().endswith(paid)
    plan.expected.click()
    settle()
    assert plan.table.texts()[1] == ["Expected", "2028", "Plank", "Sawmill", "250", "1,000"]
    assert plan.sums.text().startswith("Total") and plan.sums.text().endswith(paid)


@pytest.mark.slow
def test_the_decision_leads_to_the_questions_that_fit(qtbot, analysed):
    document, page = opened(qtbot, ResultsPage, analysed)
    (menu := page.questions.menu()).aboutToShow.emit()
    offered = {each.text(): each for each in menu.actions() if each.isVisible()}
    assert "What would a safer design cost?" in offered and "Where should depots be?" not in offered
    with qtbot.waitSignal(document.question_asked) as asked:
        offered["What if we lose a site?"].trigger()
    assert asked.args == ["stress"]

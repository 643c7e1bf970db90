"""Whole journeys through the window."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from gui.solving.runner import runner_for
from gui.work import tasks
from reporting.diagrams.view import KINDS
from tests.api import misbehaving
from tests.support import verify


def export_diagram(user, kind, path):
    user.press("Ctrl+2")
    page = user.window.pages.page("diagrams")
    page.tabs.setCurrentIndex(list(KINDS).index(kind))
    QApplication.processEvents()
    tasks.wait_for_all()
    assert page.diagram is not None
    user.paths = [path]
    user.press("Ctrl+E")
    tasks.wait_for_all()
    return path.read_text(encoding="utf-8")


def test_example_solve_export_save_and_reopen(user, tmp_path):
    user.click(user.window.welcome.more)
    user.click(user.window.welcome.tiles["tiny"])
    assert "Stool workshop" in user.window.windowTitle()
    run = user.solve()
    assert (run.status, run.design.plants) == ("optimal", {"North": 1})
    assert run.objective == pytest.approx(3150)
    user.press("Ctrl+4")
    assert "North" in user.window.pages.page("results").headline.text()
    assert "level 1" in export_diagram(user, "network", tmp_path / "network.svg").lower()
    user.paths = [tmp_path / "stools"]
    user.press("Ctrl+S")
    assert not user.window.isWindowModified() and "stools.chainplan" in user.window.windowTitle()
    user.window.files.close()
    assert user.window.welcome.isVisible() and not user.document.runs
    user.click(user.window.welcome.recent.itemAt(0).widget())
    assert user.document.path == tmp_path / "stools.chainplan"
    assert user.document.run.to_dict() == run.to_dict()
    assert not user.document.is_stale(user.document.run)


@pytest.mark.slow
def test_a_two_plant_chain_from_new(user, tmp_path):
    def then(table, text, start=False):
        user.click(user.page.next)
        assert user.page.table == table
        if start:
            user.click(user.page.panel.advice.button)
        user.type(text)

    user.says_yes_to = ["parts"]
    user.click(user.window.welcome.tiles["new"])
    user.type("Lyon\nPorto\n")
    user.click(user.page.next)
    user.type("100\t500\n200\t1250\n")
    then("markets", "Paris\n")
    then("items", "Chair\tp\nWood\tr\n")
    then("vendors", "Sawmill\n")
    then("bom", "Chair\tWood\t2\n")
    then("sources", "12\n8\n3\n", start=True)
    then("demand", "150\n", start=True)
    then("prices", "40\n", start=True)
    then("lanes", "1\n", start=True)
    assert user.document.check_now() == ()
    assert user.page.problems.summary.text() == "No problems. Ready to solve."
    run = user.solve()
    assert run.design.plants == {"Porto": 1}
    assert run.objective == pytest.approx(150 * (40 - 8 - 2 * (3 + 1)) - 1250)
    verify(user.document.chain, run)
    assert "Wood" in export_diagram(user, "bom", tmp_path / "bom.svg")
    assert "Porto" in export_diagram(user, "flows", tmp_path / "flows.svg")


def test_solve_says_what_stops_it(planner):
    planner.go("demand", position=4)
    planner.type("many\n")
    planner.document.check_now()
    planner.press("F5")
    planner.wait_until(lambda: planner.window.pages.page("solve").problems.isVisible())
    assert not runner_for(planner.document).busy


@pytest.mark.slow
def test_escape_stops_and_closing_mid_solve_asks(user):
    user.window.exchange.open_example("ebike")
    runner = runner_for(user.document)
    user.press("F5", "Esc")
    user.wait_until(lambda: not runner.busy)
    assert user.document.run.status == "stopped"
    user.press("F5")
    user.answers = ["Cancel", "Stop", "Don't save"]
    assert not user.window.close() and runner.busy
    assert user.window.close() and not runner.busy


def test_escape_on_the_data_page_leaves_a_solve_alone(planner):
    runner = runner_for(planner.document)
    runner.work = misbehaving.stuck
    planner.press("F5")
    planner.go("demand")
    planner.press("Ctrl+C", "Esc", "Ctrl+L", "Esc")
    assert runner.busy and not runner.is_stopping
    planner.press("Shift+Esc")
    assert runner.is_stopping


def test_a_click_on_a_number_box_lets_typing_replace_it(planner):
    planner.window.pages.show_page("solve")
    form = planner.window.pages.page("solve").form
    field = form.time_limit.lineEdit()
    QTest.mouseClick(field, Qt.MouseButton.LeftButton, pos=field.rect().center())
    planner.wait_until(field.selectedText)
    planner.type("30\n")
    assert form.settings.time_limit == 30


def test_a_study_that_plainly_has_no_design_is_not_ready_to_solve(planner):
    planner.window.pages.show_page("solve")
    live, document = planner.window.pages.page("solve").live, planner.document
    assert live.title.text() == "Ready to solve"
    planner.go("demand")
    for column in ("quantity", "min_quantity"):
        document.edit("Ask for more", document.chain.with_cell("demand", 2, column, 1000.0))
    document.check_now()
    planner.wait_until(lambda: live.title.text() == "No design is possible")
    assert live.stage.text().startswith("Capacity is 300 short")
    assert planner.page.problems.summary.text().startswith("No design is possible")


@pytest.mark.slow
def test_the_solve_page_shows_the_study_until_it_is_solved(planner):
    planner.window.pages.show_page("solve")
    page = planner.window.pages.page("solve")
    planner.wait_until(lambda: page.summary.tables[0].rows)
    assert page.summary.isVisible() and page.summary.tables[0].texts() == [
        ["Stool", "40", "20", "20", "225"]
    ]
    planner.solve()
    planner.wait_until(lambda: planner.window.pages.current == "results")
    planner.press("Ctrl+3")
    planner.wait_until(page.review.isVisible)
    assert page.live.isVisible()
    planner.click(page.review)
    planner.wait_until(page.summary.isVisible)

import gc
import threading

import pytest
from PySide6.QtCore import Qt, QUrl

from api import jobs
from api.studies import analyze
from domain.data.problems import Place
from domain.project import Project
from domain.results.design import Design
from domain.results.run import SolveSettings
from gui.solving.design_dialog import DesignDialog
from gui.solving.page import SolvePage
from gui.solving.problem_links import relocated
from tests.api import misbehaving
from tests.domain.workshop_runs import CHAIN, NORTH
from tests.gui.solving.driving import opened, settle, wait_for_solver
from tests.gui.waiting import wait_until


def start_stuck(qtbot, page):
    page.runner.work = misbehaving.stuck
    with qtbot.waitSignal(page.runner.progressed, timeout=60_000):
        page.start()


@pytest.mark.slow
def test_a_queue_solves_each_variant_and_passes_over_one_with_errors(qtbot):
    document, page = opened(qtbot, SolvePage)
    document.add_variant("Typo")
    document.edit("Typo", document.chain.with_cell("sources", 0, "site", "Nroth"))
    document.set_variant(None)
    document.add_variant("No North")
    document.edit("Close", document.chain.with_cell("plants", 0, "force", "no"))
    page.form.workers.setValue(1)
    settle()
    page.queue.button.click()
    assert page.runner.busy and page.stop_button.isVisible()
    wait_for_solver(qtbot, document)
    assert [(run.variant, run.status, round(run.objective)) for run in document.runs] == [
        (None, "optimal", 3150),
        ("No North", "optimal", 2975),
    ]
    standings = [page.queue.list.topLevelItem(row).text(1) for row in range(3)]
    assert standings == ["3,150 EUR", "Has errors", "2,975 EUR"]


@pytest.mark.slow
def test_the_best_design_is_named_while_the_search_runs(qtbot):
    document, page = opened(qtbot, SolvePage)
    start_stuck(qtbot, page)
    assert page.live.best_design.isVisible() and "Lyon" in page.live.best_design.text()
    page.stop_button.click()
    wait_for_solver(qtbot, document)
    assert not page.live.best_design.isVisible()


def test_errors_stop_a_solve_and_link_to_their_cell(qtbot):
    chain = CHAIN.with_cell("sources", 1, "site", "<b>Suoth</b>")
    document, page = opened(qtbot, SolvePage, chain=chain)
    document.check_now()
    page.start()
    settle()
    assert page.problems.isVisible() and not page.runner.busy
    assert "<b>Suoth</b>" in page.problems.toPlainText()
    with qtbot.waitSignal(document.reveal_requested) as revealed:
        page.problems.anchorClicked.emit(QUrl("#0"))
    assert revealed.args == [Place("sources", 1, "site")]
    document.edit("Correct", CHAIN)
    document.check_now()
    settle()
    assert not page.problems.isVisible()


@pytest.mark.slow
def test_an_error_typed_just_before_solving_comes_back_from_the_worker(qtbot):
    document, page = opened(qtbot, SolvePage)
    document.edit("Typo", CHAIN.with_cell("sources", 1, "site", "Suoth"))
    page.start()
    wait_for_solver(qtbot, document)
    assert page.problems.isVisible() and document.runs == ()
    assert "Suoth" in page.problems.toPlainText()


def test_a_link_follows_its_row_through_later_edits():
    place, rows = Place("sources", 2, "unit_cost"), CHAIN.rows("sources")
    assert relocated(place, CHAIN, CHAIN.with_rows("sources", rows[1:])).row == 1
    assert relocated(place, CHAIN, CHAIN.with_rows("sources", rows[:2])) == Place("sources")


@pytest.mark.slow
def test_stop_keeps_the_best_design_and_drops_the_queue(qtbot):
    document, page = opened(qtbot, SolvePage)
    start_stuck(qtbot, page)
    live = page.live
    figures = [stat.value.text() for stat in (live.best, live.bound, live.gap)]
    assert figures == ["80", "100", "25%"]
    page.start()
    assert not page.runner.waiting
    page.start(analyze.KIND)
    assert len(page.runner.waiting) == 1
    page.stop_button.click()
    wait_for_solver(qtbot, document)
    assert [(run.status, run.design) for run in document.runs] == [("stopped", misbehaving.DESIGN)]
    assert live.badge.text() == "Stopped"
    assert "not proved optimal" in live.stage.text()


@pytest.mark.slow
def test_a_long_search_offers_to_stop_and_keep_its_design(qtbot, monkeypatch):
    monkeypatch.setattr(jobs, "LONG_SEARCH_SECONDS", 1e6)
    document, page = opened(qtbot, SolvePage)
    page.form.time_limit.setValue(0)
    start_stuck(qtbot, page)
    notice = page.live.notice
    assert not notice.isVisible()
    monkeypatch.setattr(jobs, "LONG_SEARCH_SECONDS", 0)
    wait_until(notice.isVisible)  # though the solver says nothing more
    assert "is 80 EUR. Another may be up to 25% better" in notice.text.text()
    page.live.keep_button.click()
    wait_for_solver(qtbot, document)
    assert (document.run.design, notice.isVisible()) == (misbehaving.DESIGN, False)


def test_a_dead_worker_is_reported(qtbot):
    document, page = opened(qtbot, SolvePage)
    page.runner.work = misbehaving.dying
    page.start()
    wait_for_solver(qtbot, document)
    assert document.run.design == misbehaving.DESIGN
    assert page.live.badge.text() == "Failed"
    assert "The solver's process " in page.live.stage.text()


@pytest.mark.slow
def test_another_project_does_not_get_the_running_job(qtbot):
    document, page = opened(qtbot, SolvePage)
    start_stuck(qtbot, page)
    document.load(Project(CHAIN))
    settle()
    assert not page.runner.busy
    assert document.runs == ()


def test_the_form_gives_back_the_settings_that_it_was_given(qtbot):
    _, page = opened(qtbot, SolvePage)
    assert page.form.settings == SolveSettings(time_limit=60)
    settings = SolveSettings("extensive", "highs", 1e-6, 90, 3, 0.3, 0.95, "tcp://127.0.0.1:8786")
    page.form.show_settings(settings)
    assert page.runner.settings == settings


def test_a_time_limit_can_be_typed_and_emptied(qtbot):
    _, page = opened(qtbot, SolvePage)
    field = page.form.time_limit
    field.selectAll()
    qtbot.keyClicks(field, "45")
    assert page.form.settings.time_limit == 45
    field.selectAll()
    qtbot.keyClick(field, Qt.Key.Key_Delete)
    assert page.form.settings.time_limit is None


def test_the_design_dialog_keeps_plants_and_sources_in_step(qtbot):
    dialog = DesignDialog(CHAIN, [NORTH])
    qtbot.addWidget(dialog)
    dialog.start.setCurrentIndex(1)
    assert dialog.design == NORTH.design
    dialog.levels["North"].setCurrentIndex(0)
    dialog.sources.topLevelItem(0).child(1).setCheckState(0, Qt.CheckState.Checked)
    assert dialog.design == Design({"South": 1}, {"Stool": ("South",), "Plank": ("Sawmill",)})
    dialog.show_design(Design({"East": 1}, {"Plank": ("Forest",)}))
    assert dialog.note.text.text() == "Not in this data: East at level 1 and Plank from Forest."


@pytest.mark.slow
def test_a_page_made_during_a_job_shows_it(qtbot):
    document, first = opened(qtbot, SolvePage)
    start_stuck(qtbot, first)
    late = SolvePage(document)
    qtbot.addWidget(late)
    assert late.live.title.text() == "Solving: Base data"
    assert not late.stop_button.isHidden() and "Lyon" in late.live.best_design.text()
    late.runner.shut_down()
    assert [run.status for run in document.runs] == ["stopped"]


@pytest.mark.slow
def test_during_a_solve_garbage_is_collected_and_only_on_the_gui_thread(qtbot):
    threads = set()

    def note(*_):
        threads.add(threading.current_thread())

    _, page = opened(qtbot, SolvePage)
    thresholds = gc.get_threshold()
    gc.callbacks.append(note)
    gc.set_threshold(1)
    try:
        start_stuck(qtbot, page)
        assert threads <= {threading.main_thread()}
        threads.clear()
        wait_until(lambda: bool(threads))
    finally:
        gc.set_threshold(*thresholds)
        gc.callbacks.remove(note)
    assert threads == {threading.main_thread()} and page.runner.busy
    page.runner.shut_down()
    settle()
    assert gc.isenabled()

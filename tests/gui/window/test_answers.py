"""From a solve or a question to its answer."""

from dataclasses import replace

import pytest

from api.studies import evaluate, solve, sweep
from domain.project import Project
from domain.results.run import SolveSettings
from gui.editor.forms.dialog import FormDialog
from gui.solving.questions import QUESTIONS
from gui.solving.runner import FinishedJob, runner_for
from solver import chains
from tests.domain.comparisons.corridor import SERVICE, corridor
from tests.domain.workshop_runs import CHAIN, NORTH
from tests.gui.solving.driving import settle


@pytest.fixture
def jobs(user, monkeypatch):
    """What is submitted stays here, so that no process starts."""
    runner, submitted = runner_for(user.document), []

    def submit(*jobs):
        submitted.extend(jobs)
        runner.job = jobs[0]

    monkeypatch.setattr(runner, "submit", submit)
    yield submitted
    runner.job = None


def finish(user, job, run, was_stopped=False):
    runner, run = runner_for(user.document), user.document.add_run(run)
    runner.job, runner.last_result = None, FinishedJob(job, (run,), run, (), was_stopped)
    runner.finished.emit(runner.last_result)
    settle()


def fill(monkeypatch, **answers):
    """A form with no answers here is skipped."""
    asked = []

    def answer(dialog):
        asked.append(name := dialog._form.name)
        for keyword, text in answers.get(name, {}).items():
            dialog.fields[keyword].start_with(text)
        (dialog.add if name in answers else dialog.skip).click()
        return dialog.result()

    monkeypatch.setattr(FormDialog, "exec", answer)
    return asked


@pytest.mark.slow
def test_a_solve_ends_on_the_decision_unless_the_user_has_gone_on(user, jobs):
    window, pages = user.window, user.window.pages
    window.files.start(Project(CHAIN))
    for go_on, stays in (
        (lambda: None, "results"),
        (lambda: pages.show_page("data"), "data"),
        (lambda: pages.page("solve").form.time_limit.setValue(90), "solve"),
    ):
        pages.start()
        runner_for(user.document).started.emit(jobs[-1])
        go_on()
        finish(user, jobs[-1], replace(NORTH, id=None))
        assert pages.current == stays
        assert window.status.see_results.isVisible() == (stays != "results")
    window.status.see_results.click()
    assert pages.page("results").views["Decision"].isVisible()
    assert jobs[0].settings.time_limit == 60 and not window.status.see_results.isVisible()


@pytest.mark.parametrize("was_stopped", [False, True])
def test_a_question_solves_costs_today_and_starts_its_analysis(
    user, jobs, monkeypatch, was_stopped
):
    chain = corridor([SERVICE]).with_cell("plants", 1, "current_level", 1)
    user.window.files.start(Project(chain))
    monkeypatch.setattr("gui.editor.forms.dialog._todays_volumes", lambda *_: {})
    asked = fill(monkeypatch)
    user.document.question_asked.emit("count")
    assert asked == ["safety-stock"] and [job.kind for job in jobs] == [solve.KIND]
    finish(user, jobs[0], chains.solve(chain, SolveSettings(workers=1)), was_stopped)
    if was_stopped:
        assert len(jobs) == 1
        return
    assert [job.kind for job in jobs[1:]] == [evaluate.KIND, sweep.KIND]
    assert jobs[1].in_background and jobs[2].curve.drops_targets
    assert user.window.pages.page("results").views["What if"].isVisible()


def test_the_question_of_timing_asks_for_years_and_lets_all_candidates_wait(
    user, jobs, monkeypatch
):
    user.window.files.start(Project(corridor()))
    asked = fill(monkeypatch, horizon={"years": "2"}, timing={})
    user.document.question_asked.emit("timing")
    assert asked == ["horizon", "timing"]
    (job,) = jobs
    assert len(job.chain.rows("periods")) == 3
    assert {*job.chain.column("expansions", "plant")} == {"West", "Middle", "East"}


def test_a_target_out_of_reach_offers_to_find_places(user):
    user.window.files.start(Project(corridor([{**SERVICE, "within": 1.0}])))
    user.document.check_now()
    assert user.page.problems.places.isVisible()
    user.document.edit("", corridor([SERVICE]))
    user.document.check_now()
    assert not user.page.problems.places.isVisible() and user.window.width() == 1280


def test_each_question_has_a_way_and_only_what_applies_is_shown(user):
    assert user.window.answers._ways.keys() == QUESTIONS.keys()
    chain = corridor()
    user.window.files.start(Project(chain, runs=(chains.solve(chain, SolveSettings(workers=1)),)))
    user.window.pages.show_results("Stress test")
    settle()
    page = user.window.pages.page("results")
    shown = [page.tabs.tabText(at) for at in range(page.tabs.count()) if page.tabs.isTabVisible(at)]
    assert shown == ["Decision", "What if", "Risk", "Details", "All runs"]
    assert not page.views["Frontier"].applies_to(user.document.run)
    assert page.show_tab("Today's network").isVisible()

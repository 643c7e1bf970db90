"""The Baseline page, and the split of the saving on the Results page."""

import pytest

from api.studies.evaluate import evaluate
from api.studies.solve import solve
from domain.data.problems import Place
from domain.project import Project
from gui.solving.runner import runner_for
from gui.work import tasks
from tests.domain.baseline.grocer import GROCER


def settle(widget):
    tasks.wait_for_all()
    widget.catch_up()
    tasks.wait_for_all()


@pytest.mark.slow
def test_one_click_calibrates_and_undo_takes_it_back(user):
    document, pages = user.window.document, user.window.pages
    document.load(Project(GROCER.with_rows("actuals", ())))
    assert not pages.page_actions["baseline"].isVisible()
    document.edit("Paste", GROCER.with_cell("lanes", 0, "unit_cost", 1.0))
    pages.page_actions["baseline"].trigger()
    settle(page := pages.page("baseline"))
    assert page.verdict.text() == "The modelled freight is 31.5% below what was paid."

    page.calibrate_button.click()
    settle(page)
    assert page.verdict.text().startswith("The modelled freight agrees")
    assert "by 1.2 everywhere, and also by 1.5 from Works" in page.factors.text.text()
    assert page.table.texts()[-1] == ["In all", "320", "320", "0.0%", "540", "540", "0.0%"]
    assert [run.is_as_is for run in document.runs] == [True]
    shown = page.calibrate_button, page.by_site_button, page.run_button
    assert [each.isVisible() for each in shown] == [False, True, False]

    document.undo_stack.undo()
    settle(page)
    assert not document.chain.rows("factors")
    assert [each.isVisible() for each in shown] == [True, False, True]
    document.reveal(Place("actuals", 0, "market"))
    assert "actuals" in pages.data.tables.listed


@pytest.mark.slow
def test_the_business_case_splits_the_saving_with_the_actuals_as_they_now_are(user):
    document, pages = user.window.document, user.window.pages
    runs = (evaluate(GROCER, workers=1, **{flag: True}) for flag in ("today", "as_is"))
    document.load(Project(GROCER, runs=(*runs, solve(GROCER, workers=1))))
    pages.show_results("Today's network")
    settle(tab := pages.page("results").views["Today's network"])
    assert tab.split.table.texts()[-1] == ["Expected cost", "630", "580", "530", "50", "50"]

    document.edit("Type", GROCER.with_cell("actuals", 1, "quantity", 75.0))
    settle(tab)
    assert not document.is_stale(document.run)
    assert (tab.split.table.isVisible(), tab.split.button.isVisible()) == (False, True)
    tab.split.button.click()
    assert runner_for(document).job.chain == document.chain
    settle(tab)
    assert tab.split.table.texts()[-1] == ["Expected cost", "680", "580", "530", "100", "50"]

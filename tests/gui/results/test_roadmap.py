from dataclasses import replace

import pytest

from domain.results.measures import Measure, Waiting
from gui.results.page import ResultsPage
from gui.solving.design_dialog import DesignDialog
from tests.domain.results.timed_runs import PUMPS, TODAYS, WAITING
from tests.domain.workshop_runs import NORTH
from tests.gui.results.test_page import tab
from tests.gui.solving.driving import opened, settle


@pytest.mark.slow
def test_the_decision_tab_has_the_roadmap_only_where_there_is_one(qtbot):
    document, page = opened(qtbot, ResultsPage, WAITING)
    decision = tab(page, "Decision")
    cards = decision.roadmap
    assert cards.chart.isVisible() and cards.ask.isVisible() and not cards.table.isVisible()
    document.add_run(replace(WAITING, waiting=Waiting(*map(Measure, (100.0, 130.0, 135.0)))))
    settle()
    assert cards.verdict.text().startswith("Waiting is worth 30 EUR") and not cards.ask.isVisible()
    assert cards.table.texts()[-1][:3] == ["Full foresight", "135", "5"]
    document.add_run(NORTH)
    settle()
    assert (
        not cards.isVisible() and "as if the whole future were known" in decision.foresight.text()
    )


def test_a_given_design_can_have_sources_at_a_site_that_opens_later(qtbot):
    dialog = DesignDialog(PUMPS.with_cell("capacity_levels", 2, "capacity", 0.0), [WAITING])
    qtbot.addWidget(dialog)
    dialog.start_from(WAITING)
    assert dialog.design == TODAYS
    assert dialog.levels["Poznań"].itemText(1) == "Level 1 (capacity 0)"
    dialog.levels["Linz"].setCurrentIndex(0)
    assert dialog.design.sources == {"Heat pump": ("Kassel", "Poznań")}

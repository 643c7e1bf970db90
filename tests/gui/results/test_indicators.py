from dataclasses import replace

import pytest

from domain.data.chain import make_row
from gui.compare.page import ComparePage
from gui.diagrams.rows import find_row
from gui.results.page import ResultsPage
from tests.domain.results.ruled_chain import CHAIN, best, today
from tests.domain.workshop_runs import NORTH, SOUTH
from tests.gui.results.test_page import tab
from tests.gui.solving.driving import opened, settle


@pytest.mark.slow
def test_the_decision_tab_has_them_beside_the_profit_and_only_where_they_exist(qtbot):
    document, page = opened(qtbot, ResultsPage, best())
    shown = tab(page, "Decision").indicators
    figures = ["500 km", "1.17 days", "3.30 t", "5,880 EUR", "2 of 3"]
    assert [stat.value.text() for stat in shown.stats] == figures
    assert shown.limits.isVisible() and "0% (missed)" not in shown.limit_rows.texts()[0]
    solved = document.run
    document.add_run(today())
    document.show_run(solved)
    settle()
    assert "0% (missed)" in shown.limit_rows.texts()[0]
    document.add_run(NORTH)
    settle()
    assert not any(part.isVisible() for part in (shown.figures, shown.limits, shown.details))


def test_the_plan_adds_up_no_distance(qtbot):
    _, page = opened(qtbot, ResultsPage, best())
    plan = tab(page, "Plan")
    plan.kind.setCurrentIndex(plan.kind.findData("transport"))
    plan.invalidate()
    settle()
    totals = plan.sums.text()
    assert "emissions (kg) 288" in totals and "distance" not in totals and "days" not in totals


def test_compare_has_them_for_runs_that_do(qtbot):
    _, page = opened(qtbot, ComparePage, today(), best())
    assert ["Limit: Fast", "0% (missed)", "50%", ""] in page.comparison.indicators.table.texts()
    _, page = opened(qtbot, ComparePage, NORTH, replace(SOUTH, kind="solve"))
    assert page.comparison.isVisible() and not page.comparison.indicators.isVisible()


def test_a_link_of_a_diagram_leads_to_the_row_of_its_group():
    rows = [make_row("deliveries", market=market) for market in (None, "Home", "Abroad")]
    chain = CHAIN.with_rows("deliveries", rows)
    found = [find_row(chain, "deliveries", ["Box", "Hub", to]) for to in ("Far", "Near", "Other")]
    assert found == [2, 1, 0]

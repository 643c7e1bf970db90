from dataclasses import replace

import pytest
from PySide6.QtWidgets import QFileDialog

from gui.compare.page import ComparePage
from tests.domain.workshop_runs import CHAIN, NORTH, SOUTH
from tests.gui.solving.driving import opened, settle

CLOSED = replace(
    SOUTH, kind="solve", variant="No North", chain=CHAIN.with_cell("plants", 0, "force", "no")
)


def test_a_variant_is_set_against_the_base(qtbot):
    _, page = opened(qtbot, ComparePage, NORTH, SOUTH, CLOSED)
    shown = page.comparison
    assert (
        shown.verdict.text() == "No North is expected to earn 175 EUR (5.6%) less than Base data."
    )
    assert shown.decisions.texts() == [
        ["North", "Level 1", "Closed"],
        ["South", "Closed", "Level 1"],
        ["Stool", "North", "South"],
    ]
    assert shown.scenarios.texts() == [
        ["High", "4,300", "4,350", "+50"],
        ["Low", "2,000", "1,600", "-400"],
    ]
    assert shown.data.texts() == [["Plants and depots", "North", "Force", "blank", "no"]]
    page.swap()
    settle()
    assert shown.verdict.text().startswith("Base data is expected to earn 175 EUR (5.9%) more")


def test_unproved_runs_and_runs_without_a_design_are_flagged(qtbot):
    stopped = replace(NORTH, status="stopped", bound=4000)
    nothing = replace(NORTH, status="infeasible", objective=None, design=None, scenarios=())
    _, page = opened(qtbot, ComparePage, stopped, nothing)
    assert page.comparison.verdict.text() == "Run 2 has no profit to compare."
    assert "Not proved optimal" in page.comparison.caution.text.text()
    assert page.comparison.decisions.texts() == []


def test_it_takes_two_runs(qtbot):
    document, page = opened(qtbot, ComparePage, NORTH)
    assert page.empty.isVisible()
    document.add_run(SOUTH)
    settle()
    assert (page.before, page.after, page.empty.isVisible()) == (*document.runs, False)
    document.remove_run(document.runs[0])
    settle()
    assert page.empty.isVisible()


@pytest.mark.slow
def test_three_runs_stand_side_by_side_and_are_exported(qtbot, monkeypatch, tmp_path):
    document, page = opened(qtbot, ComparePage, NORTH, SOUTH, CLOSED)
    page.toggle(document.runs[1])
    settle()
    assert [row[:4] for row in page.several.overview.texts()] == [
        ["Base data", "", "3,150", ""],
        ["No North", "North forced closed", "2,975", "-175"],
        ["Given design", "", "2,975", "-175"],
    ]
    assert page.several.decisions.texts()[0] == ["North", "Level 1", "Closed", "Closed"]
    *lines, total = page.several.accounts.rows
    assert [sum(line[at] for line in lines) for at in (1, 2, 3)] == list(total[1:4])
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "c.pdf"), ""))
    page.export()
    settle()
    assert (tmp_path / "c.pdf").read_bytes().startswith(b"%PDF")


def test_no_chart_of_other_runs_stays_while_the_next_is_drawn(qtbot):
    _, page = opened(qtbot, ComparePage, NORTH, CLOSED)
    assert not page.comparison.bridge.image.isNull()
    page.swap()
    page.catch_up()
    assert page.comparison.bridge.image.isNull()

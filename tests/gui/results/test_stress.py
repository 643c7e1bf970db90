"""The stress test and its protection, as they are asked for in the window."""

import pytest

from gui.results.page import ResultsPage
from gui.solving.runner import runner_for
from solver.chains import solve
from storage.api import load, save
from tests.gui.results.test_page import tab
from tests.gui.solving.driving import opened, settle, wait_for_solver
from tests.solver.what_ifs import EXACT
from tests.support.two_depots import two_depots


@pytest.mark.slow
def test_sites_are_lost_beside_todays_and_then_protected_against(qtbot, tmp_path):
    chain = two_depots()
    for row in (0, 1):
        chain = chain.with_cell("plants", row, "current_level", 1)
    document, page = opened(qtbot, ResultsPage, solve(chain, EXACT), chain=chain)
    runner_for(document).settings = EXACT
    best, view = document.run, tab(page, "Stress test")
    view.start.click()
    wait_for_solver(qtbot, document)
    settle()
    assert view.table.texts()[0][:3] == ["Works", "1,600", "100%"]
    assert len(view.table.texts()[0]) == 7 and view.start.isHidden()

    dialog = view.ask_to_protect()
    ticked = dialog.list.item(0).checkState()
    dialog.list.item(0).setCheckState(dialog.list.item(1).checkState())
    dialog.solve_button.click()
    assert dialog.problem.text.text() == "Tick at least one site."
    dialog.list.item(1).setCheckState(ticked)
    dialog.chance.setValue(20)
    dialog.solve_button.click()
    wait_for_solver(qtbot, document)
    settle()
    assert "the protection pays, by 50." in view.protection_words.text()
    assert document.run.id == best.id and document.variant is None
    assert len(document.variant_names) == 1
    save(document.project, tmp_path / "kept.chainplan")
    assert load(tmp_path / "kept.chainplan").project.runs[0].stress == document.run.stress
    view.show_button.click()
    assert "Spare" in document.run.design.plants

"""Close calls, sweeps, money and the report, as they are asked for in the window."""

from dataclasses import replace

import pytest
from pptx import Presentation
from PySide6.QtWidgets import QFileDialog

from domain.results.what_if import Parameter, WhatIf
from gui.results.page import ResultsPage
from gui.results.report_dialog import ReportDialog
from gui.solving.runner import runner_for
from gui.widgets import dialogs
from reporting.formats import SECTIONS
from solver.chains import solve
from storage.api import load, save
from tests.domain.comparisons.corridor import SERVICE, corridor
from tests.domain.workshop_runs import CHAIN
from tests.gui.results.test_page import tab
from tests.gui.solving.driving import opened, settle, wait_for_solver
from tests.gui.waiting import wait_until
from tests.reporting.report.templates import company_template
from tests.solver.what_ifs import EXACT, explored


@pytest.fixture(scope="module")
def solved():
    return solve(CHAIN, EXACT)


def results(qtbot, *runs):
    document, page = opened(qtbot, ResultsPage, *runs)
    runner_for(document).settings = EXACT
    return document, page


@pytest.mark.slow
def test_close_calls_join_their_run_are_compared_and_are_saved(qtbot, solved, tmp_path):
    document, page = results(qtbot, solved)
    calls = tab(page, "Close calls")
    calls.empty.button.click()
    wait_for_solver(qtbot, document)
    assert len(document.runs) == 1 and len(calls.table.rows) == 2
    calls.choose(1)
    assert calls.chosen_words.text() == "Opening South would cost 175 EUR, and replace North."
    calls.compare_button.click()
    assert calls.comparison.verdict.text().endswith("175 EUR (5.6%) less than the optimum.")
    document.runs_changed.emit()
    settle()
    assert calls.comparison.isVisible()
    save(document.project, tmp_path / "kept.chainplan")
    (kept,) = load(tmp_path / "kept.chainplan").project.runs
    assert kept == document.run


@pytest.mark.slow
def test_an_alternative_is_shown_as_a_run_that_is_not_taken_for_today(qtbot):
    document, page = results(qtbot, best := explored("alternatives", CHAIN))
    for _ in range(2):
        calls = tab(page, "Close calls")
        calls.choose(1)
        calls.show_button.click()
        wait_for_solver(qtbot, document)
        assert page.headline.text() == "Opening South" and document.run.plan
        page.back_button.click()
        assert document.run is best and len(document.runs) == 2
    assert tab(page, "Today's network").is_empty


@pytest.mark.slow
def test_a_sweep_refuses_bad_values_and_becomes_a_variant(qtbot, solved):
    document, page = results(qtbot, solved)
    sweeps = tab(page, "What if")
    for typed, reason in (
        ("lots", "not a number"),
        ("-1", "demand at -1"),
        ("", "Type the values"),
    ):
        sweeps.form.values.setText(typed)
        sweeps.form.button.click()
        settle()
        assert reason in sweeps.refusal.text.text() and not runner_for(document).busy
    sweeps.form.values.setText("+50%")
    sweeps.form.button.click()
    settle()
    wait_for_solver(qtbot, document)
    assert [row[0] for row in sweeps.table.texts()] == ["as it is", "+50%"]
    sweeps.choose(1)
    sweeps.variant_button.click()
    assert document.variant == "Demand +50%" and document.base == CHAIN
    assert document.chain == WhatIf(Parameter("demand"), 1.5).apply(CHAIN)


@pytest.mark.slow
def test_one_click_ranks_the_factors_and_one_counts_the_plants(qtbot, solved):
    document, page = results(qtbot, solved)
    sweeps = tab(page, "What if")
    for click, first in (
        (sweeps.overview_button.click, "Prices"),
        (sweeps.count_button.click, "1"),
    ):
        click()
        wait_for_solver(qtbot, document)
        assert sweeps.table.texts()[0][0] == first


@pytest.mark.slow
def test_cash_margins_and_spend(qtbot, solved):
    _, page = results(qtbot, solved)
    assert tab(page, "Decision").vendors.texts() == [["Sawmill", "Plank", "1,800", "100%"]]
    assert "pays back in" in tab(page, "Cash and payback").verdict.text()
    assert tab(page, "Margins").table.texts()[-1][-2:] == ["3,150", "35%"]


@pytest.mark.slow
def test_what_the_report_lacks_is_worked_out_and_adds_no_twin_runs(qtbot, solved):
    document, page = results(qtbot, solved)
    dialog = ReportDialog(document, document.run, page, ".xlsx")
    dialog.show()
    assert "the close calls" in dialog.missing_note.text()
    dialog.work_button.click()
    wait_for_solver(qtbot, document)
    assert not dialog.missing_note.isVisible()
    dialog.reject()
    assert [row[6] for row in tab(page, "All runs").table.texts()] == [
        "analysed, frontier, close calls, sweeps"
    ]


@pytest.mark.slow
def test_the_preview_and_the_file_have_the_chosen_sections(qtbot, solved, monkeypatch, tmp_path):
    _, page = results(qtbot, solved)
    page.export()
    dialog = page.window().findChild(ReportDialog)
    for name in SECTIONS.keys() - {"recommendation", "method"}:
        dialog.sections[name].setChecked(False)
    wait_until(lambda: dialog.size_note.text() == "2 pages")
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "r.pdf"), ""))
    dialog.export_button.click()
    settle()
    assert b"/Count 2" in (tmp_path / "r.pdf").read_bytes()


@pytest.mark.slow
def test_slides_are_made_on_a_template_that_is_offered_again(qtbot, solved, monkeypatch, tmp_path):
    document, page = results(qtbot, solved)
    told, good = [], company_template(tmp_path / "ours.potx")
    (bad := tmp_path / "bad.pptx").write_text("no slides")
    monkeypatch.setattr(ReportDialog, "_draw", lambda *_: None)
    monkeypatch.setattr(dialogs, "tell", lambda *words: told.append(words[2]))
    dialog = ReportDialog(document, document.run, page, ".pptx")
    for path, shown in ((bad, "ChainPlan's template"), (good, "ours.potx")):
        monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_, p=path: (str(p), ""))
        dialog.template.setCurrentIndex(dialog.template.count() - 1)
        dialog.template.activated.emit(0)
        settle()
        assert dialog.template.currentText() == shown
    assert len(told) == 1 and "bad.pptx is damaged" in told[0] and dialog.dark.isHidden()
    for name in SECTIONS.keys() - {"method"}:
        dialog.sections[name].setChecked(False)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "r.pptx"), ""))
    dialog.export_button.click()
    settle()
    assert Presentation(tmp_path / "r.pptx").slide_width == Presentation().slide_width  # 4:3
    assert ReportDialog(document, document.run, page, ".pptx").template.itemText(1) == "ours.potx"


@pytest.mark.slow
def test_results_follow_the_variant_and_coordinates_outdate_nothing(qtbot, solved):
    document, page = results(qtbot, solved)
    document.add_variant("Other")
    document.add_run(replace(solved, variant="Other"))
    document.set_variant(None)
    document.edit("Move", CHAIN.with_cell("plants", 0, "latitude", 1.0))
    settle()
    assert document.run is document.runs[0] and not page.stale.isVisible()


@pytest.mark.slow
def test_one_click_draws_the_carbon_curve_and_one_prices_the_limits(qtbot, solved):
    _, plain = results(qtbot, solved)
    sweeps = tab(plain, "What if")
    assert sweeps.carbon_button.isHidden() and sweeps.service_button.isHidden()
    document, page = results(qtbot, solve(corridor(limits=[SERVICE]), EXACT))
    decision = tab(page, "Decision")
    decision.drop_limits.button.click()
    wait_for_solver(qtbot, document)
    wait_until(lambda: decision.indicators.limit_rows.texts()[0][-1] == "60 EUR")
    assert decision.drop_limits.button.isHidden()
    sweeps = tab(page, "What if")
    sweeps.carbon_button.click()
    wait_for_solver(qtbot, document)
    assert sweeps.which.currentText() == "CO₂ cap" and len(sweeps.table.texts()) > 2

import pytest

from domain.examples import build
from domain.project import Project
from domain.results.run import SolveSettings
from domain.scenarios.outages import Outage, with_outages
from gui.document import Document
from gui.scenarios.dialog import ScenariosDialog
from gui.widgets import dialogs
from gui.work import tasks
from solver.chains import solve
from tests.gui.waiting import wait_until


@pytest.fixture
def document(qtbot):
    yield Document(Project(build("tiny")))
    tasks.wait_for_all()


@pytest.fixture
def open_dialog(qtbot, document):
    def open_dialog(mode):
        dialog = ScenariosDialog(document, mode=mode)
        qtbot.addWidget(dialog)
        dialog.show()
        tasks.wait_for_all()
        return dialog

    return open_dialog


def press_go(dialog):
    dialog.go.click()
    tasks.wait_for_all()


def test_a_grid_is_previewed_then_generated_in_one_undo_step(document, open_dialog):
    dialog = open_dialog("grid")
    dialog.grid.no_corners.setChecked(True)
    wait_until(lambda: dialog.card.heading.text() == "23 scenarios")
    assert document.chain == build("tiny")
    press_go(dialog)
    assert len(document.chain.rows("scenarios")) == 23
    assert not dialog.isVisible()
    document.undo_stack.undo()
    assert document.chain == build("tiny")


def test_a_sample_is_remembered_and_can_be_reduced(document, open_dialog):
    dialog = open_dialog("sample")
    dialog.sample.fields["count"].setValue(12)
    dialog.sample.fields["cost_spread"].setValue(25)
    press_go(dialog)
    assert len(document.chain.rows("scenarios")) == 12
    dialog = open_dialog("reduce")
    assert dialog.sample.recipe().cost_spread == 0.25
    dialog.reduction.count.setValue(3)
    press_go(dialog)
    assert len(document.chain.rows("scenarios")) == 3


@pytest.mark.parametrize("typed", ["1 2,5 1", "1, 2.5, 1", "1,2.5,1", "1;2,5;1"])
def test_weights_as_people_type_them(open_dialog, typed):
    demand = open_dialog("grid").grid.demand
    demand.weights.setText(typed)
    assert demand.typed_weights() == (1, 2.5, 1)


def test_bad_weights_are_explained_until_they_are_fixed(open_dialog):
    dialog = open_dialog("grid")
    dialog.grid.demand.weights.setText("1 2")
    wait_until(lambda: not dialog.go.isEnabled())
    assert "5 demand levels and 2 weights" in dialog.banner.text.text()
    dialog.grid.demand.count.setValue(3)
    wait_until(dialog.go.isEnabled)
    assert dialog.banner.isHidden()


def test_faulty_data_is_named(document, open_dialog):
    document.edit("Mistype", document.chain.with_cell("demand", 0, "product", "Stol"))
    dialog = open_dialog("sample")
    assert "demand, row 1, column product" in dialog.banner.text.text()
    assert not dialog.go.isEnabled()


@pytest.mark.slow
def test_a_design_is_tested_without_changing_the_data(document, open_dialog):
    assert "no design to test" in open_dialog("test").banner.text.text()
    document.add_run(solve(document.chain, SolveSettings(workers=1)))
    dialog = open_dialog("test")
    dialog.trial.count.setValue(10)
    press_go(dialog)
    assert "With 95% confidence" in dialog.card.summary.text()
    assert document.chain == build("tiny")


def test_escape_stops_a_test_and_keeps_the_dialog(document, open_dialog):
    document.add_run(solve(document.chain, SolveSettings(workers=1)))
    dialog = open_dialog("test")
    dialog.go.click()
    dialog.reject()
    tasks.wait_for_all()
    assert dialog.isVisible()
    assert dialog.card.summary.text().startswith("Stopped")
    assert dialog.go.isEnabled()


def test_it_writes_factors_and_the_project_remembers_the_recipe(document, open_dialog):
    dialog = open_dialog("sample")
    dialog.sample.fields["freight_spread"].setValue(12.5)
    recipe = dialog.sample.recipe()
    press_go(dialog)
    assert "freight" in document.chain.column("factors", "applies_to")
    assert not any(document.chain.column("demand", "scenario"))
    document.load(document.project)
    again = ScenariosDialog(document)
    assert (again.mode, again.sample.recipe()) == ("sample", recipe)
    again.reject()


def answering(monkeypatch, **typed):
    """Fills in the next event's form, and gives the texts that it opened with."""
    opened = {}

    def run_once(form):
        opened.update({keyword: field.answer() for keyword, field in form.fields.items()})
        for keyword, text in typed.items():
            editor = form.fields[keyword].editor
            getattr(editor, "setCurrentText", getattr(editor, "setText", None))(text)
        form.add.click()

    monkeypatch.setattr(dialogs, "run_once", run_once)
    return opened


@pytest.mark.slow
def test_an_event_is_added_then_changed_and_removed(document, open_dialog, monkeypatch):
    dialog = open_dialog("events")
    assert not dialog.go.isEnabled()
    answering(monkeypatch, place="North", chance="5", **{"from": "2028"})
    next(each for each in dialog.events.new.menu().actions() if "Outage" in each.text()).trigger()
    wait_until(lambda: dialog.card.heading.text() == "4 scenarios")
    assert "Not known in time for any decision: North outage." in dialog.card.summary.text()
    assert document.chain == build("tiny")
    press_go(dialog)

    dialog = open_dialog("events")
    opened = answering(monkeypatch, place="South", chance="10")
    dialog.events.edit.click()
    assert (opened["place"], opened["chance"], opened["from"]) == ("North", "5%", "2028")
    dialog.events.known.setCurrentText("known from 2028")
    wait_until(dialog.go.isEnabled)
    press_go(dialog)
    assert document.chain.column("factors", "place") == ["South"]
    assert document.chain.column("periods", "known") == [0, 1]

    document.undo_stack.undo()
    dialog = open_dialog("events")
    assert dialog.events.list.item(0).text().startswith("North outage, chance 5%")
    dialog.events.remove.click()
    wait_until(dialog.go.isEnabled)
    press_go(dialog)
    assert document.chain == build("tiny")


def test_the_dialog_says_what_fewer_combinations_change(document, open_dialog):
    outages = [Outage(site, "2028", 0.1) for site in ("North", "South")]
    document.edit("Outages", with_outages(document.chain, outages).chain)
    dialog = open_dialog("events")
    dialog.events.most.setValue(1)
    wait_until(lambda: "The 8 combinations are reduced to 4." in dialog.banner.text.text())

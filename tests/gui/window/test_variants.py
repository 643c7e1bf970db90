import pytest
from PySide6.QtCore import Qt

from domain.checks import checked
from domain.data.problems import Place
from domain.results.run import Run
from domain.scenarios.generate import generate
from domain.scenarios.recipes import Grid
from gui.solving.runner import runner_for
from gui.variants.differences import DifferencesDialog
from storage.api import load, save
from tests.domain.editing import adding


@pytest.fixture
def what_if(planner):
    """The planner, in a variant in which North must stay closed."""
    planner.answers = [("base data", "Create"), ("No North", "Create")]
    planner.press("Ctrl+Shift+N")
    planner.go("plants", position=1)
    planner.type("no\n")
    return planner


def test_edits_stay_in_the_variant_and_corrections_to_the_base_reach_it(what_if):
    document = what_if.document
    assert what_if.window.pages.banner.isVisible()
    assert what_if.model.marks.tone(Place("plants", 0, "force")) == "changed"
    assert what_if.model.marks.tone(Place("plants", 0, "latitude")) == ""
    document.set_variant(None)
    assert what_if.shown(1)[0] == "solver decides"
    what_if.go("plants")
    what_if.type("Lille\t\t5\n")
    assert document.chain_of("No North").rows("plants")[0][:5] == ("Lille", None, None, "no", 5)


def test_a_rename_in_a_variant_is_a_rename_everywhere(what_if):
    what_if.go("plants")
    what_if.type("Lille\n")
    project = what_if.document.project
    assert project.chain.column("expansions", "plant") == ["Lille"]
    assert [each.describe() for each in project.variants[0].changes] == [
        "plants: Lille: force = no"
    ]


def test_switching_is_no_change_and_undo_shows_what_it_undoes(what_if, tmp_path):
    what_if.paths = [tmp_path / "p.chainplan"]
    what_if.press("Ctrl+S")
    what_if.document.set_variant(None)
    assert not what_if.document.is_modified
    what_if.press("Ctrl+Z")
    assert what_if.document.variant == "No North" and what_if.document.is_modified


def test_runs_follow_a_renamed_variant_and_outlive_a_deleted_one(what_if):
    document, picker = what_if.document, what_if.page.variants
    document.add_run(Run("infeasible", document.chain, variant="No North"))
    what_if.answers = [("Closed", "Rename"), "Delete"]
    picker.rename.trigger()
    assert document.run.variant == "Closed" and not document.is_stale(document.run)
    picker.delete.trigger()
    assert document.variant is None and document.is_stale(document.run)
    what_if.press("Ctrl+Z", "Ctrl+Z")
    assert document.variant == document.run.variant == "No North"


def test_differences_are_listed_and_can_be_reverted(what_if):
    dialog = DifferencesDialog(what_if.document, what_if.window)
    line = dialog.tree.topLevelItem(0)
    assert [line.text(at) for at in range(5)] == [
        "Plants and depots",
        "North",
        "Force",
        "solver decides",
        "no",
    ]
    line.setSelected(True)
    dialog.revert.click()
    assert what_if.document.chain == what_if.document.base
    assert dialog.tree.topLevelItemCount() == 0


def test_generated_copies_are_offered_as_factors_so_that_a_variant_reaches_them(planner):
    document, offer = planner.document, planner.page.copies
    document.edit("Generate", generate(document.chain, Grid((1.0,), (0.5, 1.5))))
    document.add_variant("Dearer")
    bought = next(each for each in checked(document.chain).sources if each.vendor is not None)
    document.edit("Edit", document.chain.with_cell("sources", bought.row, "unit_cost", 100.0))
    document.check_now()
    planner.click(offer.button)
    assert checked(document.chain).unit_cost.values[:, bought.row, 0].tolist() == [50, 150]
    assert document.variant == "Dearer" and document.base.rows("factors") and offer.isHidden()


def test_a_variant_follows_a_base_row_whose_key_is_filled_in(planner):
    document = planner.document
    document.add_variant("Cheap")
    planner.go("prices", position=4)
    planner.type("30\n")
    document.set_variant(None)
    planner.go("prices", position=1)
    planner.type("Paris\n")
    assert document.chain_of("Cheap").rows("prices") == (("Stool", None, "Paris", None, None, 30),)


def test_a_variant_that_changes_a_key_still_gets_corrections_to_that_row(planner, tmp_path):
    document = planner.document
    document.add_variant("Paris only")
    planner.go("prices", position=1)
    planner.type("Paris\n")
    assert planner.model.marks.tone(Place("prices", 0, "unit_profit")) == ""
    save(document.project, tmp_path / "p.chainplan")
    document.load(load(tmp_path / "p.chainplan").project)
    planner.go("prices", position=4)
    planner.type("44\n")
    planner.go("markets")
    planner.type("Lyon\n")
    assert document.chain_of("Paris only").rows("prices")[0][2:] == ("Lyon", None, None, 44)


def test_a_rename_to_a_name_that_a_variant_added_keeps_the_two_apart(planner):
    document = planner.document
    document.add_variant("Third")
    chain = adding(document.chain, "plants", {"plant": "East"})
    document.edit("Add", adding(chain, "sources", {"item": "Stool", "site": "East"}))
    document.set_variant(None)
    planner.go("plants")
    planner.type("East\n")
    sites = document.chain_of("Third").column("sources", "site")
    assert document.chain_of("Third").names("plants") == ["East", "South", "East 2"]
    assert (sites[0], sites[-1]) == ("East", "East 2")


@pytest.mark.slow
def test_a_variant_that_lost_its_row_says_so_where_it_is_listed_and_solved(planner):
    document = planner.document
    document.add_variant("Cheap")
    document.edit("Set", document.chain.with_cell("prices", 0, "unit_profit", 30.0))
    document.set_variant(None)
    document.edit("Import", document.chain.with_cell("prices", 0, "market", "Paris"))
    document.check_now()
    assert "has no effect" in planner.page.variants.choice.itemData(1, Qt.ItemDataRole.ToolTipRole)
    planner.window.pages.show_page("solve")
    queue, runner = planner.window.pages.page("solve").queue, runner_for(document)
    assert "has no effect" in queue.list.topLevelItem(1).toolTip(0)
    queue.solve_ticked()
    document.rename_variant("Cheap", "Lost")
    planner.wait_until(lambda: not runner.busy)
    assert [(run.variant, "has no effect" in run.message) for run in document.runs] == [
        (None, False),
        ("Lost", True),
    ]


def test_undoing_a_rename_leaves_the_runs_of_an_earlier_namesake(what_if):
    document = what_if.document
    document.add_run(Run("infeasible", document.chain, variant="Gone", seconds=1))
    document.add_run(Run("infeasible", document.chain, variant="No North", seconds=2))
    document.rename_variant("No North", "Gone")
    document.undo_stack.undo()
    assert [run.variant for run in document.runs] == ["Gone", "No North"]

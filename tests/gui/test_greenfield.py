"""Finding places for depots, and merging markets, in the window."""

import pytest

from domain.data.variants import Variant, difference
from domain.greenfield.candidates import with_candidates
from domain.greenfield.layouts import Request
from domain.greenfield.study import find_layouts
from domain.greenfield.target import with_target
from domain.project import Project
from gui.greenfield.dialog import GreenfieldDialog
from gui.greenfield.merge_dialog import MergeDialog
from gui.work import tasks
from tests.domain.greenfield.studies import network


@pytest.fixture
def analyst(user):
    base = network()
    more = Variant("More", difference(base, base.with_cell("demand", 6, "quantity", 150)))
    user.document.load(Project(base, (more,)))
    return user


def test_places_are_found_exported_and_added_in_one_undo_step(analyst, tmp_path):
    dialog = GreenfieldDialog(analyst.document, analyst.window)
    dialog.cancel()
    tasks.wait_for_all()
    assert dialog.found is None and not dialog.add.isEnabled()
    dialog.form.keep.setChecked(True)
    dialog.form.most.setValue(4)
    dialog.empty.button.click()
    tasks.wait_for_all()
    assert dialog.counts.currentText() == "3 sites" and dialog.add.text() == "Add 1 candidate"
    assert dialog.map.diagram.tip("depot:warsaw") == "Warsaw\n67% of the demand, in 2 markets"
    dialog.curve.picked.emit(2)
    assert not dialog.add.isEnabled()
    dialog.curve.picked.emit(3)
    analyst.paths += [tmp_path / "map.svg", tmp_path / "curve.svg"]
    dialog.export_map()
    dialog.export_curve()
    tasks.wait_for_all()
    assert {path.name for path in tmp_path.glob("*.svg")} == {"map.svg", "curve.svg"}
    dialog.like.setCurrentText("West")
    dialog.add.click()
    assert analyst.document.chain.rows("capacity_levels")[-1][::6] == ("Warsaw", 3000)
    analyst.document.undo_stack.undo()
    assert analyst.document.chain == network()


def test_places_for_a_target_bring_that_target_and_their_cost_to_open(analyst):
    dialog = GreenfieldDialog(analyst.document, analyst.window)
    dialog.form.goal.setCurrentIndex(1)
    dialog.search()
    tasks.wait_for_all()
    dialog.opening_cost.setText("a lot")
    dialog.add.click()
    assert "The cost to open must be" in dialog.banner.text.text()
    dialog.opening_cost.setText("5k")
    analyst.answers = ["OK"]  # one of the places has a site already
    dialog.add.click()
    chain = analyst.document.chain
    assert chain.column("capacity_levels", "depreciation")[-1] == 5000
    assert chain.column("limits", "min_share") == [0.95] and analyst.document.check_now() == ()


def test_a_target_leaves_room_for_demand_that_has_no_coordinates():
    chain = network()
    chain = chain.with_cell("markets", 0, "latitude", None).with_cell(
        "markets", 0, "longitude", None
    )
    found = find_layouts(chain, Request((), 500.0, 1.0))
    added = with_target(with_candidates(chain, found.layout().sites), found)
    (share,) = added.chain.column("limits", "min_share")
    assert share == pytest.approx(1 - found.share_left_out, abs=1e-3) and share < 1
    assert any("has no coordinates" in note for note in added.notes)


def test_a_study_with_no_coordinates_is_told_what_to_do(analyst):
    analyst.document.edit("", network(markets=[{"market": "A"}], demand=[]))
    dialog = GreenfieldDialog(analyst.document, analyst.window)
    tasks.wait_for_all()
    assert "No market has coordinates" in dialog.empty.text.text()
    dialog.empty.button.click()
    assert analyst.page.table == "markets"


def test_markets_are_merged_in_the_base_and_its_variants_in_one_undo_step(analyst):
    document = analyst.document
    document.set_variant("More")
    dialog = MergeDialog(document, analyst.window)
    dialog.form.markets.setValue(3)
    assert not dialog.go.isEnabled()
    tasks.wait_for_all()
    assert "7 markets became 3" in dialog.words.text() and len(dialog.table.rows) == 3
    dialog.go.click()
    quantities = [each.column("demand", "quantity") for each in (document.base, document.chain)]
    assert quantities == [[300, 200, 1000], [300, 200, 1050]] and document.is_modified
    document.undo_stack.undo()
    assert document.base == network() and document.chain.column("demand", "quantity")[6] == 150


def test_the_data_page_opens_both_dialogs(analyst, monkeypatch):
    opened = []
    for kind in (GreenfieldDialog, MergeDialog):
        monkeypatch.setattr(kind, "exec", lambda d: opened.append(type(d)) or d.reject())
    analyst.go("plants")
    assert analyst.page.places.isVisible() and not analyst.page.merge.isVisible()
    analyst.page.places.click()
    analyst.page.merge.click()
    assert opened == [GreenfieldDialog, MergeDialog]

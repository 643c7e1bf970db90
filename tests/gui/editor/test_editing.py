from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox

from domain.data.chain import make_row
from domain.data.problems import Place
from tests.domain.editing import TINY, adding


def test_blanks_show_what_they_mean_and_headers_explain(planner):
    planner.go("demand")
    assert planner.shown()[0] == ["Stool", "all", "2027", "all", "100", "0"]
    planner.go("capacity_levels")
    assert planner.shown()[1][2:] == ["100", "200", "800", "0"]
    planner.go("periods")
    assert planner.shown(1) == ["no limit"] * 2
    tip = planner.model.headerData(1, Qt.Orientation.Horizontal, Qt.ItemDataRole.ToolTipRole)
    assert "In EUR" in tip and "Pₜ" in tip


def test_enter_returns_to_the_column_where_tabbing_began(planner):
    planner.go("markets", line=1)
    planner.type("Lyon\t45.76\nRome\t41.9\n")
    assert planner.document.chain.rows("markets")[1:] == (
        make_row("markets", market="Lyon", latitude=45.76),
        make_row("markets", market="Rome", latitude=41.9),
    )


def test_escape_abandons_a_cell_and_an_untouched_cell_is_no_edit(planner):
    planner.go("plants")
    planner.type("Lil")
    planner.press("Esc", "F2", "Return")
    assert not planner.document.is_modified


def test_a_drop_down_offers_only_names_that_fit(planner):
    planner.go("sources", line=2, position=1)
    planner.press("Alt+Down")
    editor = planner.grid.findChild(QComboBox)
    assert [editor.itemText(at) for at in range(editor.count())] == ["Sawmill", "Timber yard"]
    QTest.keyClick(editor.view(), Qt.Key.Key_Down)
    QTest.keyClick(editor.view(), Qt.Key.Key_Return)
    assert planner.document.chain.column("sources", "site")[2] == "Timber yard"


def test_names_complete_and_all_is_a_blank(planner):
    planner.go("demand", line=1, position=3)
    planner.type("hi\nall\n")
    assert planner.document.chain.column("demand", "scenario") == [None, "High", None]


def test_a_rename_reaches_every_table_in_one_step(planner):
    before = planner.document.chain
    planner.go("plants")
    planner.type("Lille\n")
    assert planner.document.chain.column("expansions", "plant") == ["Lille"]
    assert planner.window.isWindowModified()
    planner.go("prices")
    planner.press("Ctrl+Z")
    assert planner.page.table == "plants"
    assert planner.document.chain == before and not planner.window.isWindowModified()


def test_deleting_says_what_goes_with_it(planner):
    planner.go("plants")
    planner.answers = ["Cancel", "Delete"]
    planner.press("Ctrl+-")
    assert not planner.document.is_modified
    assert "Delete North?" in planner.asked[0] and "2 rows of Capacity levels" in planner.asked[0]
    planner.press("Ctrl+-")
    assert planner.document.chain.column("capacity_levels", "plant") == ["South"]


def test_fill_down_and_scale_touch_only_the_rows_in_sight(planner):
    planner.go("sources")
    planner.press("Ctrl+L")
    planner.type("plank\n")
    planner.grid.select(0, 2, lines=2)
    planner.answers = [("lots", "Scale"), ("+10%", "Scale")]
    planner.press("Ctrl+Shift+P")
    assert planner.document.chain.column("sources", "unit_cost") == [10, 10, 4.4, 5.5]
    planner.press("Ctrl+D")
    assert planner.document.chain.column("sources", "unit_cost") == [10, 10, 4.4, 4.4]


def test_sorting_changes_the_view_and_edits_go_to_the_right_row(planner):
    planner.go("demand", position=4)
    planner.grid.sort_by(4, descending=True)
    assert planner.shown(4) == ["200", "100", "50"] and not planner.document.is_modified
    planner.type("1\n")
    assert planner.document.chain.column("demand", "quantity") == [100, 50, 1]
    assert planner.shown(4) == ["1", "100", "50"]


def test_find_goes_through_all_tables_and_round(planner):
    planner.go("prices")
    planner.press("Ctrl+F")
    planner.type("timber\n")
    assert (planner.page.table, planner.grid.currentIndex().row()) == ("vendors", 1)
    planner.type("\n")
    assert (planner.page.table, planner.grid.currentIndex().row()) == ("sources", 3)
    planner.press("Esc")
    assert planner.grid.hasFocus() and not planner.page.find_bar.isVisible()


def test_a_problem_shows_on_its_cell_and_the_list_jumps_to_it(planner):
    planner.go("demand", line=2, position=1)
    planner.type("Lyon\n")
    planner.wait_until(lambda: planner.document.is_checked)
    assert planner.model.marks.tone(Place("demand", 2, "market")) == "error"
    assert "Lyon" in planner.model.index(2, 1).data(Qt.ItemDataRole.ToolTipRole)
    assert planner.page.problems.list.item(0).text().startswith("Demand, row 3, market:")
    planner.page.panel.tools.filter.setText("2027")
    planner.page.panel.tools.filter.returnPressed.emit()
    planner.go("plants")
    planner.press("F8")
    assert planner.grid.currentIndex().data() == "Lyon"
    remedy = planner.page.table_actions.cell_menu().actions()[0]
    assert remedy.text() == "Add Lyon to Markets"
    remedy.trigger()
    assert not [each for each in planner.document.check_now() if each.is_error]


def test_settings_are_all_listed_and_typed(planner):
    planner.go("settings", line=1, position=1)
    planner.type("1\n\n2,500\ny\n")
    chain = planner.document.chain
    assert [chain.setting(key) for key in ("max_plants", "initial_budget", "allow_disposal")] == [
        1,
        2500,
        "yes",
    ]
    planner.go("settings", lines=6, columns=3)
    planner.press("Del")
    assert set(planner.document.chain.column("settings", "value")) == {None}


def test_periods_can_be_reordered(planner):
    planner.go("periods")
    planner.press("Alt+Shift+Down")
    assert planner.document.chain.names("periods") == ["2028", "2027"]


def test_markup_in_a_name_stays_text(planner):
    planner.go("demand", position=1)
    planner.type("<b>x</b>\n")
    planner.document.check_now()
    assert "&lt;b&gt;x" in planner.model.index(0, 1).data(Qt.ItemDataRole.ToolTipRole)
    planner.go("markets")
    planner.type("=1+1\n")
    planner.go("markets")
    planner.press("Ctrl+C")
    assert QApplication.clipboard().text() == "'=1+1\n"
    planner.go("vendors")
    planner.press("Ctrl+V")
    assert planner.document.chain.names("vendors")[0] == "=1+1"


def test_names_stay_in_sight_in_a_wide_table(planner):
    planner.go("sources")
    planner.model.show_all_columns(True)
    grid = planner.grid
    planner.press("End")
    assert grid.viewport().rect().contains(grid.visualRect(grid.currentIndex()))
    assert grid.columnAt(5) == 0 and grid.isColumnHidden(2) and not grid.isColumnHidden(1)
    planner.press(*["Left"] * 11)
    assert grid.currentIndex().column() == 2 and not grid.isColumnHidden(2)


def test_the_status_bar_adds_up_the_selected_figures(planner):
    shown = planner.window.statusBar().sum
    planner.go("capacity_levels", 0, 0, lines=2, columns=3)
    planner.wait_until(shown.text)
    first, second = planner.document.chain.column("capacity_levels", "capacity")[:2]
    total = first + second
    assert shown.text() == f"Sum: {total:g}    Average: {total / 2:g}    Count: 2"
    planner.window.pages.show_page("solve")
    assert not shown.text()


def test_a_name_can_be_typed_beside_a_longer_one(planner):
    planner.go("markets")
    planner.type("Paris Nord\nParis\nAllonne\n")
    planner.go("demand", position=1)
    planner.type("paris\nparis n\nall\n")
    assert planner.document.chain.column("demand", "market") == ["Paris", "Paris Nord", None]


def test_a_filter_is_applied_anew_to_data_that_comes_from_elsewhere(planner):
    planner.go("sources")
    planner.press("Ctrl+L")
    planner.type("plank\n")
    chain = planner.document.chain
    planner.document.edit("Import", chain.with_rows("sources", chain.rows("sources")[::-1]))
    assert planner.shown(0) == ["Plank", "Plank"]


def test_a_remedy_takes_one_click(planner):
    before = planner.document.chain
    planner.go("sources", position=1)
    planner.type("Nroth\n")
    planner.document.check_now()
    view = planner.page.problems.list
    line = view.visualItemRect(view.item(0))
    QTest.mouseClick(
        view.viewport(), Qt.MouseButton.LeftButton, pos=line.topRight() + QPoint(-20, 8)
    )
    planner.wait_until(lambda: planner.document.chain == before)


def test_a_remedy_for_data_that_has_moved_on_is_not_applied(planner):
    document, before = planner.document, planner.document.chain
    document.edit("Slip", before.with_cell("sources", 0, "site", "Nroth"))
    problem = document.check_now()[0]
    document.edit("Turn", before.with_rows("sources", before.rows("sources")[::-1]))
    document.apply_fix(problem)
    assert document.undo_stack.count() == 2


def test_blanks_say_what_they_come_to(planner):
    planner.document.edit("Add", adding(TINY, "demand", {"product": "Stool", "min_quantity": 9.0}))
    planner.go("demand")
    assert planner.shown()[0][5] == "9"
    assert planner.model.notes(0, 5) == ["As in Demand, row 4."]
    assert "Low and High" in planner.model.notes(0, 3)[0]


def test_an_overruled_figure_is_marked_and_an_edit_of_it_is_warned_of(planner):
    document = planner.document
    document.edit("Add", adding(TINY, "source_costs", {"item": "Stool", "unit_cost": 11.0}))
    planner.go("sources", position=2)
    assert document.check_now() == ()
    assert planner.model.marks.is_overruled(Place("sources", 0, "unit_cost"))
    assert "overrule this figure wherever it could apply" in planner.model.notes(0, 2)[0]
    planner.type("12\n")
    assert ["that this edit sets" in each.message for each in document.check_now()] == [True]

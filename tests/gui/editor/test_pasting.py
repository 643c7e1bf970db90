import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from domain.data.chain import make_row
from gui import preferences
from gui.editor.layouts.arrangement import Arrangement
from gui.editor.view.model import TableModel
from gui.work import tasks
from gui.work.checking import Findings
from storage.cells.numbers import NumberFormat


def test_a_block_grows_the_table_in_one_step(planner):
    planner.go("markets", line=1)
    planner.paste("Lyon\t45,76\t4,84\r\n007\t-1,5\t\r\n")
    assert planner.document.chain.rows("markets")[1:] == (
        make_row("markets", market="Lyon", latitude=45.76, longitude=4.84),
        make_row("markets", market="007", latitude=-1.5),
    )
    assert planner.document.undo_stack.count() == 1


def test_headers_send_columns_to_their_namesakes(planner):
    planner.go("demand", line=3)
    planner.answers = ["Paste by name"]
    planner.paste("Quantity (units)\tNote\tProduct\tPeriod\n€1,200.50\thello\tStool\t2028\n")
    assert planner.document.chain.rows("demand")[3][:5] == ("Stool", None, "2028", None, 1200.5)
    assert "“Note” was ignored" in planner.asked[0]


COSTS = "Plank\tTimber yard\t6\nStool\tSouth\t7\n"


@pytest.mark.parametrize("header", ["", "SKU\tSupplier\tPrice\n"])
def test_a_block_with_keys_updates_the_rows_with_those_keys(planner, header):
    before = planner.document.chain
    planner.go("sources")
    planner.answers = ["Cancel"]
    planner.paste(header + COSTS)
    assert planner.document.chain == before and "2 rows updated" in planner.asked[0]
    planner.answers = ["Paste by name"]
    planner.paste(header + COSTS)
    expected = before.with_cell("sources", 3, "unit_cost", 6).with_cell(
        "sources", 1, "unit_cost", 7
    )
    assert planner.document.chain == expected


@pytest.mark.parametrize("header", ["", "Supplier\tPrice\n"])
def test_a_block_with_some_of_the_keys_moves_no_limit_to_another_row(planner, header):
    planner.document.edit("Limit", planner.document.chain.with_cell("sources", 2, "max_volume", 77))
    before = planner.document.chain
    planner.go("sources", line=2, position=1)
    planner.answers = ["Paste by name"]
    planner.paste(f"{header}Timber yard\t6\nSawmill\t3\n")
    expected = before.with_cell("sources", 2, "unit_cost", 3)
    assert planner.document.chain == expected.with_cell("sources", 3, "unit_cost", 6)


def test_figures_under_a_header_go_to_the_rows_in_sight_in_its_unit(planner):
    planner.go("sources", line=2)
    planner.answers = ["Paste by name"]
    planner.paste("Unit cost (cents)\n450\n550\n")
    assert planner.document.chain.column("sources", "unit_cost") == [10, 10, 4.5, 5.5]


def test_a_matrix_can_be_pasted_and_a_flawed_block_cannot(planner):
    planner.go("deliveries")
    planner.paste("\tParis\nNorth\t1\nSouth\t2\n")
    assert planner.document.chain.column("deliveries", "unit_cost") == [1, 2]
    planner.answers = ["OK"]
    planner.paste("From\tTo\tTarif\nNorth\tParis\t9\n")
    assert "Nothing was pasted" in planner.asked[0] and "“Tarif”" in planner.asked[0]


def test_a_shortage_cost_can_be_pasted_without_a_quantity(planner):
    planner.go("demand")
    before = planner.document.chain.rows("demand")
    planner.paste("Product\tMarket\tShortage cost\nStool\tParis\t9\n")
    *kept, added = planner.document.chain.records("demand")
    assert [tuple(row.values()) for row in kept] == list(before)
    assert (added["market"], added["quantity"], added["shortage_cost"]) == ("Paris", None, 9)


def test_new_names_pasted_over_old_ones_rename_them(planner):
    planner.go("plants")
    planner.paste("Lille\nNice\n")
    assert planner.document.chain.column("sources", "site")[:2] == ["Lille", "Nice"]


def test_one_cell_fills_the_selection(planner):
    planner.go("sources", position=2, lines=4, columns=2)
    planner.paste("7\n")
    assert {row[2:4] for row in planner.document.chain.rows("sources")} == {(7, 7)}


def test_the_users_number_format_is_used_both_ways(planner):
    preferences.set_number_format(NumberFormat.COMMA)
    planner.page.follow_number_format()
    planner.go("demand", position=4, lines=2)
    planner.paste("1.234\n2.000\n")
    assert planner.document.chain.column("demand", "quantity")[:2] == [1234, 2000]
    planner.go("demand", position=4)
    planner.type("1234,5\n")
    assert planner.shown(4)[0] == "1.234,5"
    planner.go("demand", position=4)
    planner.press("Ctrl+Shift+C")
    assert QApplication.clipboard().text() == "quantity\n1234,5\n"


def test_a_large_paste_is_read_in_the_background(planner):
    planner.go("demand", line=3)
    QApplication.clipboard().setText("Stool\tParis\t2027\tLow\t5\n" * 5000)
    planner.page.table_actions.paste.trigger()
    assert len(planner.document.chain.rows("demand")) == 3
    tasks.wait_for_all()
    assert len(planner.document.chain.rows("demand")) == 5003


def test_a_huge_table_is_read_only_where_it_is_in_sight(planner, monkeypatch):
    lines = set()
    row_at = TableModel.row_at
    monkeypatch.setattr(
        TableModel, "row_at", lambda model, line: lines.add(line) or row_at(model, line)
    )
    monkeypatch.setattr("gui.work.checking._findings", lambda snapshot: Findings())
    rows = [("Stool", "Paris", "2027", None, float(each), None, None) for each in range(200_000)]
    planner.document.edit("Grow", planner.document.chain.with_rows("demand", rows))
    planner.go("demand")
    planner.press("Ctrl+A")
    planner.window.grab()
    planner.press("Ctrl+Down")
    planner.window.grab()
    assert 199_999 in lines and len(lines) < 200
    planner.model.arrange(Arrangement("7"))
    planner.model.arrange(Arrangement("paris 123456", sort_by=4))
    assert len(planner.model.order) == 200_000
    tasks.wait_for_all()
    assert 123_456 in planner.model.order and len(planner.model.order) == 1
    planner.press("Ctrl+Z")


def test_a_paste_after_a_click_below_the_table_adds_rows(planner):
    planner.go("plants")
    viewport = planner.grid.viewport()
    QTest.mouseClick(viewport, Qt.MouseButton.LeftButton, pos=viewport.rect().center())
    planner.paste("East\nWest")
    assert planner.document.chain.names("plants") == ["North", "South", "East", "West"]


def test_a_row_with_a_word_that_could_be_a_header_is_data(planner):
    planner.go("items", line=2)
    planner.paste("Bench\tproduct\nTable\tproduct\n")
    planner.go("markets", line=1)
    planner.answers = ["Paste over the cells"]
    planner.paste("Store\nRome\n")
    assert planner.document.chain.names("items")[2:] == ["Bench", "Table"]
    assert planner.document.chain.names("markets")[1:] == ["Store", "Rome"]


def test_settings_are_pasted_by_their_keys_and_in_their_units(planner):
    planner.go("settings")
    planner.answers = ["Paste by name"]
    planner.paste("Setting\tValue\nInitial budget (k€)\t90\nColour\tred\nMax plants\t1\n")
    chain = planner.document.chain
    assert (chain.setting("initial_budget"), chain.setting("max_plants")) == (90_000, 1)
    assert "Left out Colour" in planner.asked[0]

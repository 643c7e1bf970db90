import pytest
from PySide6.QtWidgets import QApplication

from domain import examples
from gui.editor.layouts.period_sheet import PeriodSheet
from tests.domain.editing import having

TINY = examples.build("tiny")


def written(chain, line, cells, table="demand", value="quantity"):
    return PeriodSheet(chain, table, value).write({line: cells}).chain


def test_periods_go_across():
    sheet = PeriodSheet(TINY, "demand", "quantity")
    assert [sheet.title(at) for at in range(6)] == [
        "Product",
        "Market",
        "Scenario",
        "All periods",
        "2027",
        "2028",
    ]
    assert sheet.rows == [
        ("Stool", None, None, None, 100, None),
        ("Stool", None, "Low", None, None, 50),
        ("Stool", None, "High", None, None, 200),
    ]


def test_nothing_is_hidden():
    odd = [("Stool", None, "2027", None, 1.0, None), ("Stool", None, "2099", None, 2.0, None)]
    sheet = PeriodSheet(
        TINY.with_rows("demand", [*TINY.rows("demand"), *odd]), "demand", "quantity"
    )
    assert sheet.title(6) == "2099"
    for position in range(5):
        assert sheet.place(*sheet.locate(position, "quantity")).row == position


def test_cells_add_and_remove_rows_but_keep_other_figures():
    chain = written(TINY, 1, ("Stool", None, "Low", None, 70.0, 50.0))
    assert chain.rows("demand")[3] == ("Stool", None, "2027", "Low", 70, None, None)
    assert written(chain, 1, ("Stool", None, "Low", None, None, 50.0)) == TINY
    chain = TINY.with_cell("demand", 0, "min_quantity", 10.0)
    cleared = written(chain, 0, ("Stool", None, None, None, None, None))
    assert cleared.rows("demand")[0] == ("Stool", None, "2027", None, None, 10, None)


@pytest.mark.parametrize(
    ("table", "value", "keys"), [("demand", "quantity", 3), ("lanes", "unit_cost", 5)]
)
def test_a_new_line_leaves_no_row_for_all_periods_behind(table, value, keys):
    chain, key = TINY.with_rows(table, []), ("Stool", *[None] * (keys - 1))
    chain = written(chain, 0, (*key, None, None, None), table, value)
    chain = written(chain, 0, (*key, None, None, 5.0), table, value)
    assert [(each["period"], each[value]) for each in chain.records(table)] == [("2028", 5)]


def test_a_block_with_periods_across_is_pasted_by_its_headers(planner):
    planner.go("prices", line=1)
    planner.paste("Product\tScenario\t2027\t2028\nStool\tHigh\t42\t45\n")
    assert planner.document.chain.rows("prices")[1:] == (
        ("Stool", None, None, "2027", "High", 42),
        ("Stool", None, None, "2028", "High", 45),
    )
    planner.click(planner.page.panel.tools.across)
    assert [line[3:] for line in planner.shown()] == [["40", "40", "40"], ["40", "42", "45"]]


@pytest.fixture
def across(planner):
    """Stored period by period, with one figure for all periods and a minimum out of sight."""
    rows = [
        {"period": "2027", "scenario": "Low", "quantity": 1.0},
        {"period": "2027", "scenario": "High", "quantity": 2.0},
        {"period": "2028", "scenario": "Low", "quantity": 3.0, "min_quantity": 1.0},
        {"scenario": "High", "quantity": 40.0},
    ]
    chain = having(TINY, "demand", *({"product": "Stool", **row} for row in rows))
    planner.document.edit("Set", chain)
    planner.go("demand")
    planner.model.spread("quantity")
    return planner


def figures(user):
    return [line[2:] for line in user.shown()]


def test_clearing_a_lines_first_figure_leaves_the_line_where_it_is(across):
    across.grid.select(0, 4)
    across.press("Del")
    across.type("7\n")
    assert figures(across) == [["Low", "", "7", "3"], ["High", "40", "2", "40"]]


def test_a_grey_figure_is_scaled_copied_and_filled_as_it_is_shown(across):
    across.grid.select(1, 5)
    across.press("Ctrl+C")
    assert QApplication.clipboard().text() == "40\n"
    across.answers = [("50", "Scale")]
    across.press("Ctrl+Shift+P")
    assert figures(across)[1] == ["High", "40", "2", "60"]
    across.press("Ctrl+Z")
    across.grid.sort_by(2)
    across.grid.select(0, 5, lines=2)
    across.press("Ctrl+D")
    assert figures(across)[1] == ["Low", "", "1", "40"]


def test_a_grey_figure_that_is_scaled_with_its_own_stays_grey(across):
    across.grid.select(1, 3, columns=3)
    across.answers = [("50", "Scale")]
    across.press("Ctrl+Shift+P")
    assert figures(across)[1] == ["High", "60", "3", "60"] and across.model.cell(1, 5) is None


def test_cutting_a_line_takes_its_hidden_figures_too(across):
    across.grid.select(0, 0, columns=6)
    across.press("Ctrl+X")
    assert across.document.chain.column("demand", "scenario") == ["High", "High"]

import pytest

from domain import examples
from gui.editor.layouts.period_sheet import PeriodSheet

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
    ("table", "value", "keys"), [("demand", "quantity", 3), ("lanes", "unit_cost", 4)]
)
def test_a_new_line_leaves_no_row_for_all_periods_behind(table, value, keys):
    chain, key = TINY.with_rows(table, []), ("Stool", *[None] * (keys - 1))
    chain = written(chain, 0, (*key, None, None, None), table, value)
    chain = written(chain, 0, (*key, None, None, 5.0), table, value)
    assert [(each["period"], each[value]) for each in chain.records(table)] == [("2028", 5)]


def test_a_block_with_periods_across_is_pasted_by_its_headers(planner):
    planner.go("prices", line=1)
    planner.paste("Product\tScenario\t2028\t2027\nStool\tHigh\t45\t42\n")
    assert planner.document.chain.rows("prices")[1:] == (
        ("Stool", None, None, "2027", "High", 42),
        ("Stool", None, None, "2028", "High", 45),
    )
    assert planner.shown()[0][3:] == ["40", "40", "40"]
    planner.click(planner.page.panel.tools.across)
    assert planner.shown(4) == ["40", "42", "45"]

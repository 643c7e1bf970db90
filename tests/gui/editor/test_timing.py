import pytest

from domain.data.problems import InputError
from domain.examples import build

PLAIN = build("heat-pumps").with_rows("expansions", ()).with_rows("closings", ())


def titles(planner):
    return [each.title for each in planner.model.sheet.columns]


def test_a_site_gets_its_timing_beside_its_name(planner):
    planner.go("periods")
    assert "Parts known" not in titles(planner)
    planner.document.edit("Load", PLAIN)
    assert "Parts known" in titles(planner)
    planner.go("plants")
    assert "May open from" not in titles(planner) and "closings" not in planner.page.tables.listed
    planner.click(planner.page.panel.tools.all_columns)
    closing = titles(planner).index("May close from")
    planner.go("plants", 1, closing)
    planner.type("2033\n")
    planner.click(planner.page.panel.tools.all_columns)
    assert planner.document.chain.rows("closings") == (("Linz", "2033", 4e6), ("Linz", "2034", 4e6))
    opening = titles(planner).index("May open from")
    model = planner.model
    model.setData(model.index(2, opening), "2030, or now")
    assert planner.shown(opening)[:3] == ["", "", "2030, or now"]
    assert planner.shown(opening + 1)[:3] == ["", "2033", ""]
    assert "closings" in planner.page.tables.listed
    with pytest.raises(InputError, match="“soon” is not a period"):
        model.setData(model.index(2, opening), "soon")
    planner.go("plants", 0, opening, lines=3, columns=2)
    planner.page.table_actions.clear.trigger()
    assert planner.document.chain == PLAIN

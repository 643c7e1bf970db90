from dataclasses import replace

from domain.comparisons import differences as compare
from domain.comparisons.ranges import comparison_sentence
from domain.data.chain import make_row
from domain.results.design import Design
from tests.domain.workshop_runs import CHAIN, NORTH, SOUTH


def differences(chain):
    return [change.in_words() for change in compare.data_differences(CHAIN, chain)]


def test_decisions_that_differ():
    rows = compare.design_differences(SOUTH.design, NORTH.design)
    assert [(row.name, *row.choices) for row in rows] == [
        ("South", "Level 1", "Closed"),
        ("North", "Closed", "Level 1"),
        ("Stool", "South", "North"),
    ]


def test_case_and_order_of_names_make_no_difference():
    one, other = Design({"A": 1}, {"x": ("P", "q")}), Design({"a": 1}, {"X": ("Q", "p")})
    assert compare.design_differences(one, other) == []


def test_the_bridge_leads_from_one_profit_to_the_other():
    steps = (
        ("Holding stock", 125),
        ("Sites, over the horizon", 400),
        ("Expansions", -350),
    )
    assert compare.profit_bridge(SOUTH, NORTH) == (2975, steps, 3150)
    assert compare.profit_bridge(replace(SOUTH, scenarios=()), NORTH) is None


def test_the_verdict():
    verdict = comparison_sentence(SOUTH, NORTH, ("South", "North"))
    assert verdict == "North is expected to earn 175 EUR (5.9%) more than South."
    assert "same" in comparison_sentence(NORTH, NORTH, ("A", "B"))
    failed = replace(SOUTH, objective=None)
    assert comparison_sentence(failed, NORTH, ("A", "B")) == "A has no profit to compare."


def test_a_scenario_that_one_run_lacks_has_no_change():
    pairs = compare.scenario_pairs(replace(SOUTH, scenarios=SOUTH.scenarios[:1]), NORTH)
    assert [(pair.scenario, pair.change) for pair in pairs] == [("Low", 400), ("High", None)]


def test_changed_added_and_removed_rows():
    chain = CHAIN.with_cell("sources", 2, "unit_cost", 4.0001)
    chain = chain.with_rows("markets", [make_row("markets", market="Rome")])
    assert differences(chain) == [
        ("Markets", "Rome", "", "no such row", "present"),
        ("Markets", "Paris", "", "latitude 48.86, longitude 2.35", "no such row"),
        ("Sources", "Plank · Sawmill", "Unit cost", "4", "4.0001"),
    ]


def test_order_matters_only_for_periods():
    assert differences(CHAIN.with_rows("sources", CHAIN.rows("sources")[::-1])) == []
    assert differences(CHAIN.with_rows("periods", CHAIN.rows("periods")[::-1])) == [
        ("Periods", "all", "", "2027, 2028", "2028, 2027")
    ]

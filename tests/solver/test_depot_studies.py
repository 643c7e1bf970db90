"""A study of cost that is small enough to do by hand: its results, and each way of having none."""

import pytest

from domain.data.problems import InputError
from domain.results.design import Design
from domain.results.run import SolveSettings
from domain.results.today import todays_design
from reporting.text.decisions import decision_sentences, headline
from solver.chains import evaluate, solve
from solver.diagnosis.unbounded import check_for_solving
from solver.measures.analysis import analyze
from tests.domain.depots import DEGREE, DEPOTS
from tests.domain.editing import adding, having
from tests.solver.diagnosis.test_diagnosis import conflict, told

ALONE = SolveSettings(workers=1)
SINGLE = DEPOTS.with_cell("markets", 0, "single_source", "yes")
ALL_OPEN = {"Mill": 1, "Near": 1, "Far": 1}


def with_shortage(chain, cost):
    return chain.with_cell("demand", 0, "shortage_cost", cost)


def test_the_cost_and_its_json():
    document = solve(DEPOTS.with_setting("discount_rate", 0.25), ALONE).to_dict()
    freight = (10 + (8 + 2 * 2) * DEGREE) / 1.25
    assert document["expected_cost"] == pytest.approx(300 + freight) == -document["objective"]
    assert document["design"] == {"plants": ALL_OPEN, "sources": {"Box": ["Mill"]}}
    periods = {each["period"]: each["profit"] for each in document["periods"]}
    assert periods == pytest.approx({None: -300, "Year": -freight})


def test_todays_sites_give_the_words_and_a_design_to_complete():
    chain = with_shortage(DEPOTS, 200.0)
    for row in (0, 1):
        chain = chain.with_cell("plants", row, "current_level", 1)
    best = solve(chain, ALONE)
    assert headline(best) == "Open Far; close Near"
    assert decision_sentences(best)[0] == "Keep Mill (unlimited capacity), to make Box."
    today = evaluate(chain, todays_design(chain), ALONE)
    assert today.expected_cost == pytest.approx(100 + 10 * 200)


def test_one_fixed_plan_pays_for_the_demand_that_it_cannot_follow():
    chain = having(with_shortage(DEPOTS, 500.0), "scenarios", {"scenario": "A"}, {"scenario": "B"})
    chain = having(chain, "factors", {"applies_to": "demand", "scenario": "A", "factor": 0.4})
    found = analyze(chain, ALONE).analysis
    assert found.sr.value == pytest.approx(-(200 + 4 * (1 + DEGREE) + 0.5 * 6 * 500))


def test_opening_nothing_costs_the_shortage():
    run = solve(with_shortage(DEPOTS, 2.0), ALONE)
    assert (run.design, run.expected_cost) == (Design(), 20)
    assert "less than the shortage_cost" in run.explanation[0].text


@pytest.mark.parametrize(
    ("chain", "words", "cell"),
    [
        (DEPOTS.with_setting("max_depots", 1), "At most 1 depot", ("settings", 1, "value")),
        (SINGLE, "One site must deliver everything to Town", ("markets", 0, "single_source")),
        (
            DEPOTS.with_cell("deliveries", 0, "max_distance", 200.0),
            "Town is 222.39 km from Near, beyond the maximum distance of 200 km",
            ("deliveries", 0, "max_distance"),
        ),
        (
            DEPOTS.with_cell("demand", 0, "quantity", 20.0),
            "Mill delivers to no market",
            ("plants", 0, "delivers"),
        ),
        (
            having(DEPOTS, "deliveries", {"origin": "Far"}),
            "No delivery takes Box from Near to Town",
            ("deliveries", None, None),
        ),
        (
            having(
                having(
                    DEPOTS.with_cell("demand", 0, "quantity", 8.0), "deliveries", {"origin": "Far"}
                ),
                "lanes",
                {"destination": "Near"},
            ),
            "Add a row to lanes that names both depots",
            ("lanes", None, None),
        ),
        (
            having(DEPOTS, "source_costs", {"site": "Far", "availability": 0.0}),
            "Far cannot handle Box",
            ("source_costs", 0, "availability"),
        ),
        (
            adding(
                adding(DEPOTS.with_setting("max_depots", 0), "vendors", {"vendor": "Trader"}),
                "sources",
                {"item": "Box", "site": "Trader"},
            ),
            "The vendor Trader does not deliver Box to Town",
            ("deliveries", None, None),
        ),
    ],
)
def test_each_obstacle_is_named(chain, words, cell):
    said, cells = told(conflict(chain))
    assert words in said and "sold" not in said and "min_quantity" not in said
    assert {cell, ("demand", 0, "quantity")} <= cells


@pytest.mark.parametrize(
    ("design", "words"),
    [
        (Design({"Mill": 1, "Near": 1}, {}, {"Town": "Far"}, True), "does not open that site"),
        (Design(ALL_OPEN, {"Box": ("Mill",)}), "Capacity is 2 short in period Year"),
    ],
)
def test_a_design_that_cannot_serve_its_market_says_why(design, words):
    run = evaluate(SINGLE, design, ALONE)
    assert words in told(run)[0] and run.fails_in == ("base",)


def test_an_assignment_that_cannot_be_is_refused():
    with pytest.raises(InputError, match="Mill, which is not a site that can deliver to Town"):
        evaluate(SINGLE, Design(ALL_OPEN, {}, {"Town": "Mill"}), ALONE)
    with pytest.raises(InputError, match="Town, which is not a single-sourced market"):
        evaluate(DEPOTS, Design(ALL_OPEN, {}, {"Town": "Far"}), ALONE)


def with_many_sites(markets):
    names = [f"Depot {number}" for number in range(12)]
    sites = [{"plant": n, "kind": "depot", "latitude": 9.0, "longitude": 3.0} for n in names]
    chain = adding(adding(DEPOTS, "plants", *sites), "markets", *markets)
    return adding(
        chain, "capacity_levels", *({"plant": n, "level": 1, "capacity": 1.0} for n in names)
    )


def test_many_missing_deliveries_are_told_by_the_nearest_site():
    chain = with_many_sites([]).with_cell("deliveries", 0, "max_distance", 9.0)
    said, _ = told(conflict(chain))
    assert (
        "111.195 km from Far, beyond the maximum distance of 9 km." in told(solve(chain, ALONE))[0]
    )
    assert (
        "111.195 km from Far, beyond the maximum distance of 9 km. Nor can 14 other sites" in said
    )


@pytest.mark.slow
def test_many_markets_that_are_short_together_are_told_by_their_sum():
    markets = [{"market": f"M{n}", "latitude": 1.0, "longitude": 1.0} for n in range(39)]
    said, _ = told(conflict(with_many_sites(markets).with_cell("demand", 0, "quantity", 1.0)))
    assert "The shortfall against this demand is 12." in said and "all 40 come to 40" in said


def test_a_round_trip_that_pays_needs_a_limit():
    there, back = {"origin": "Near", "destination": "Far"}, {"origin": "Far", "destination": "Near"}
    chain = adding(DEPOTS, "lanes", {**there, "unit_cost": -3.0}, {**back, "unit_cost": 2.0})
    for row in (1, 2):
        assert not any(problem.is_error for problem in check_for_solving(chain))
        chain = chain.with_cell("capacity_levels", row, "capacity", "unlimited")
    problem = check_for_solving(chain)[0]
    assert (
        problem.is_error
        and problem.table == "plants"
        and "nothing limits the amount" in problem.text
    )

import threading
from dataclasses import replace
from time import monotonic

import pytest

from domain.checks import checked
from domain.examples import build
from domain.results.design import Design
from domain.results.run import Run, SolveSettings
from solver.chains import evaluate, solve
from solver.diagnosis import break_even
from solver.diagnosis.feasibility import FeasibilityTester
from solver.diagnosis.infeasibility import explain_conflict
from storage.api import load
from tests.domain.editing import TINY, adding, having
from tests.support import random_chain, reference_optimum, rescaled, seeds, shared_data

ALONE = SolveSettings(workers=1)
MUST_SELL = TINY.with_cell("demand", 2, "min_quantity", 200.0)
SOUTH = Design({"South": 1}, {"Stool": ("South",), "Plank": ("Sawmill",)})


def told(run):
    """The words of an explanation, and the cells that it links to."""
    assert run.status == "infeasible"
    words = " ".join(problem.describe() for problem in run.explanation)
    return words, {tuple(problem.place) for problem in run.explanation if problem.place}


def conflict(chain, stop=None, seconds=20.0, settings=ALONE):
    """The result of the search for a conflict, even where a plain cause would end it sooner."""
    run, data = Run("infeasible", chain, settings), checked(chain)
    tester = FeasibilityTester(monotonic() + seconds, stop)
    return replace(run, explanation=explain_conflict(run, data, tester, range(len(data.scenarios))))


def selling(chain, amount):
    chain = chain.with_cell("demand", 2, "quantity", amount)
    return chain.with_cell("demand", 2, "min_quantity", amount)


def test_more_must_be_sold_than_the_plants_can_make():
    words, cells = told(conflict(selling(TINY, 1000.0)))
    assert "shortfall is 300: only 700 of Stool can be sold in Paris in period 2028" in words
    assert "scenario High" in words
    levels = {("capacity_levels", row, "capacity") for row in (1, 2)}
    assert cells == {("demand", 2, "min_quantity"), *levels}


def test_the_explanation_is_the_same_in_other_units():
    words, cells = told(conflict(rescaled(selling(TINY, 1000.0), money=1e-3, volume=1e6)))
    assert "shortfall is 300,000,000:" in words
    assert len(cells) == 3


def test_forced_levels_cost_more_than_the_budget():
    chain = TINY.with_setting("initial_budget", 500.0).with_cell("plants", 1, "force", "yes")
    chain = chain.with_cell("capacity_levels", 2, "investment", 800.0)
    words, cells = told(solve(chain, ALONE))
    assert "shortfall is 300" in words
    assert cells == {("plants", 1, "force"), ("settings", 2, "value")}


def test_forces_contradict_each_other_through_the_bill_of_materials():
    chain = TINY.with_cell("items", 0, "force", "yes").with_cell("items", 1, "force", "no")
    words, cells = told(solve(chain, ALONE))
    assert "Stool needs Plank. Plank is forced to be left out." in words
    assert cells == {("items", 0, "force"), ("items", 1, "force")}


def test_an_outage_leaves_nothing_to_make_the_product_from():
    outage = {"item": "Plank", "scenario": "High", "availability": 0.0}
    words, cells = told(conflict(adding(MUST_SELL, "source_costs", outage)))
    assert "shortfall is 200: no Stool can be sold" in words
    assert "Sawmill cannot supply Plank" in words
    assert cells == {("demand", 2, "min_quantity"), ("source_costs", 0, "availability")}


def test_a_minimum_volume_has_nowhere_to_go():
    chain = TINY
    for column, value in (("force", "yes"), ("min_volume", 90.0), ("max_stock", 10.0)):
        chain = chain.with_cell("sources", 1, column, value)
    words, cells = told(solve(chain, ALONE))
    assert "shortfall against min_volume is 30, in period 2028 of scenario Low" in words
    assert "allow_disposal" in words
    assert {cell[2] for cell in cells} == {"force", "min_volume", "max_stock", None}


def test_no_one_design_serves_two_scenarios_that_are_each_possible():
    lanes = {"origin": "Sawmill", "scenario": "Low"}, {"origin": "Timber yard", "scenario": "High"}
    chain = having(MUST_SELL, "lanes", *lanes).with_cell("demand", 1, "min_quantity", 50.0)
    words, cells = told(solve(chain, ALONE))
    assert "by one design in the scenarios Low and High" in words
    assert "No lane brings Plank from Sawmill" in words
    assert ("items", 1, "max_sources") in cells


def test_what_must_be_sold_has_no_price_or_no_source():
    unpriced = MUST_SELL.with_cell("prices", 0, "period", "2027")
    assert "North has no price for Stool in Paris in period 2028" in told(conflict(unpriced))[0]
    assert "prices: North has no price for Stool in Paris" in told(solve(unpriced, ALONE))[0]
    unsourced = MUST_SELL.with_rows("sources", TINY.rows("sources")[2:])
    for run in (conflict(unsourced), solve(unsourced, ALONE)):
        assert "Stool has no source" in told(run)[0]


def test_a_given_design_is_told_where_it_falls_short():
    run = evaluate(selling(TINY, 320.0), SOUTH, ALONE)
    words, cells = told(run)
    assert run.fails_in == ("High",)
    assert "Capacity is 20 short in periods 2027 to 2028 together, in scenario High" in words
    assert ("capacity_levels", 2, "capacity") in cells


def test_a_given_design_is_told_each_rule_that_it_breaks():
    words, _ = told(evaluate(TINY, Design({}, {"Stool": ("South",)}), ALONE))
    assert "breaks 2 rules" in words
    assert "does not open that plant" in words
    assert "Stool needs Plank" in words


@pytest.mark.parametrize("seed", seeds(14, 400))
def test_every_infeasible_random_chain_is_explained_and_no_other(seed):
    chain = random_chain(seed)
    headline, *rest = conflict(chain).explanation
    assert bool(rest) == (reference_optimum(chain) is None)
    assert "may not be part of the conflict" not in headline.message
    for table, row, column in (problem.place for problem in rest):
        if column in ("force", "min_quantity", "min_volume", "availability", "value"):
            assert chain.column(table, column)[row] is not None


def test_stop_ends_the_search_for_a_conflict():
    chain, stop = selling(TINY, 1000.0), threading.Event()
    stop.set()
    [only] = conflict(chain, stop).explanation
    assert only.message.endswith("not found. The search for them was stopped.")


@pytest.mark.parametrize(("limit", "words"), [(None, "ends after 20 seconds"), (5.0, "time limit")])
def test_only_a_time_limit_that_was_set_is_blamed(limit, words):
    run = conflict(selling(TINY, 1000.0), None, -1.0, SolveSettings(time_limit=limit))
    assert words in run.explanation[0].message
    assert ("time" in run.explanation[0].message) == bool(limit)


def test_a_search_that_ends_without_a_conflict_blames_no_time():
    assert conflict(TINY).explanation[0].message == "The rows in conflict were not found."


def test_a_conflict_that_was_not_narrowed_down_is_still_short(monkeypatch):
    monkeypatch.setattr("solver.diagnosis.conflict._minimal_subset", lambda limits, *_: limits)
    chain = build("ebike")
    most = {"product": chain.column("demand", "product")[0], "quantity": 1e9, "min_quantity": 1e9}
    assert 5 < len(conflict(having(chain, "demand", most)).explanation) <= 13


def test_opening_nothing_says_how_far_the_best_alternative_is():
    # At 25 a stool earns 5. North sells 150 in Low and, without expanding, 200 in High.
    run = solve(TINY.with_cell("prices", 0, "unit_profit", 25.0), ALONE)
    [why] = run.explanation
    assert run.design == Design()
    assert "opens North at level 1 to make Stool, and is 125 EUR short" in why.message
    assert "Prices higher by 2.9%" in why.message


def test_a_large_model_gets_an_estimate_that_claims_no_proof(monkeypatch):
    monkeypatch.setattr(break_even, "_MAX_EXACT_SIZE", 0)
    run = solve(TINY.with_cell("prices", 0, "unit_profit", 25.0), ALONE)
    [why] = run.explanation
    assert "alternative found opens North at level 1 to make Stool, and is 125 EUR" in why.message
    assert "Another may do better" in why.message


@pytest.mark.slow
def test_one_impossible_min_quantity_in_a_paper_case():
    chain = load(shared_data("paper/c1")).project.chain
    case = {"product": "E3", "market": "M1", "period": "Y8", "scenario": "S12"}
    chain = adding(chain, "demand", {**case, "quantity": 500.0, "min_quantity": 500.0})
    words, cells = told(conflict(chain))
    assert "scenario S12. The shortfall is 497.47: only 2.53 of E3" in words
    assert "in M1 in period Y8" in words
    assert ("demand", len(chain.rows("demand")) - 1, "min_quantity") in cells
    assert len(cells) <= 9

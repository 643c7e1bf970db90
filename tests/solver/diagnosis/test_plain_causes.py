"""A plain cause ends a solve at once, and leads for a design that cannot be operated."""

import random
from dataclasses import replace

import pytest

from domain.checks import checked
from domain.results.design import Design
from domain.results.run import SolveSettings
from domain.results.today import todays_design
from solver.chains import evaluate, improve, search, solve
from solver.diagnosis.plain_causes import plain_causes_of
from solver.formulation.model import formulate
from storage.api import load
from tests.domain.checks.test_unmet_demand import BASE, SHUT, delivering, demanding, wanting
from tests.support import reference_optimum, seeds, shared_data

ALONE = SolveSettings(workers=1)
NORTH = Design({"North": 1}, {"Stool": ("North",)})
BOTH = Design({"North": 1, "South": 1}, {"Stool": ("North", "South")})


def cause(run):
    assert run.status == "infeasible"
    headline, demand, *limits = run.explanation
    assert demand.table == "demand" and 1 <= len(limits) <= 3
    return headline.message


def test_nothing_is_searched(monkeypatch):
    monkeypatch.delattr("solver.chains.formulate")
    monkeypatch.delattr("solver.diagnosis.infeasibility.find_conflict")
    for run in (solve(SHUT), improve(SHUT, NORTH), search(SHUT, ALONE, None, None, ())):
        assert cause(run).startswith("Capacity is 40 short in period 2027.")


def test_one_unit_in_billions_is_not_taken_for_rounding():
    chain = wanting(1e9 + 25.5).with_cell("capacity_levels", 0, "capacity", 2e9)
    for run in (solve(chain, ALONE), evaluate(chain, BOTH, ALONE)):
        assert cause(run).startswith("Capacity is 1 short")


def test_a_design_is_told_what_it_lacks():
    assert cause(evaluate(BASE, NORTH, ALONE)).startswith("Capacity is 40 short")
    run = evaluate(delivering(("North", "Paris"), ("South", "Lyon")), NORTH, ALONE)
    assert cause(run).startswith("1 market is out of reach: Lyon.")
    assert run.explanation[-1].message.endswith("South is not open in this design.")


def test_a_market_counts_only_at_the_site_that_it_is_assigned_to():
    chain = BASE.with_cell("markets", 0, "single_source", "yes")
    chain = chain.with_cell("markets", 1, "single_source", "yes")
    design = replace(BOTH, assignments={"Paris": "South", "Lyon": "South"})
    assert cause(evaluate(chain, design, ALONE)).startswith("Capacity is 50 short")


def test_todays_network_is_not_blamed_for_what_the_study_forces():
    chain = wanting(60.0, SHUT)
    for row in (0, 1):
        chain = chain.with_cell("plants", row, "current_level", 1)
    assert cause(evaluate(chain, todays_design(chain), ALONE)).startswith("Capacity is 10 short")


@pytest.mark.parametrize("seed", seeds(5, 300))
def test_no_design_that_can_be_operated_is_given_a_cause(seed):
    chain = demanding(seed)
    optional = demanding(seed, 0.0)
    design = solve(random.Random(seed).choice((chain, optional)), ALONE).design or Design()
    if plain_causes_of(design, formulate(checked(chain)), chain):
        assert reference_optimum(chain, design=design) is None


def test_ten_markets_out_of_reach_in_a_planners_workbook():
    chain = load(shared_data("faults/traps/out-of-reach.xlsx")).project.chain
    assert cause(solve(chain, ALONE)).startswith("10 markets are out of reach: ")

import pytest

from domain.checks import checked
from domain.results.design import Design
from domain.review.estimates import period_lines, product_lines, reason_to_open_nothing
from reporting.tables.review import study_tables
from reporting.text.decisions import idle_plants_sentence
from solver.chains import evaluate, solve
from tests.domain.editing import TINY, adding, having
from tests.support.random_networks import random_network

# A plank costs 4 + 1, and a stool two of them, 10 to make, 2 to the shed, 1 there and 3 onward.
SHED = having(
    TINY,
    "lanes",
    {"component": "Plank", "unit_cost": 1.0},
    {"component": "Stool", "unit_cost": 2.0},
)
SHED = adding(SHED, "plants", {"plant": "Shed", "kind": "depot"})
SHED = adding(SHED, "capacity_levels", {"plant": "Shed", "level": 1, "capacity": 999.0})
SHED = adding(SHED, "sources", {"item": "Stool", "site": "Shed", "unit_cost": 1.0})
SHED = having(SHED, "deliveries", {"unit_cost": 9.0}, {"origin": "Shed", "unit_cost": 3.0})


def test_the_cheapest_way_is_followed_through_parts_and_depots():
    assert product_lines(checked(SHED)) == [("Stool", 40, 26, 14, 225)]


def test_demand_is_held_against_the_capacity_of_plants():
    chain = SHED.with_cell("sources", 0, "capacity_usage", 2.0).with_cell(
        "sources", 1, "capacity_usage", 3.0
    )
    assert period_lines(checked(chain))[1] == ("2028", 125, 200, 250, 400, 350)


def with_all(table, column, value):
    chain = TINY
    for row in range(len(chain.rows(table))):
        chain = chain.with_cell(table, row, column, value)
    return chain


@pytest.mark.parametrize(
    ("chain", "words"),
    [
        (with_all("capacity_levels", "capacity", None), "No plant has any capacity"),
        (with_all("demand", "quantity", None), "There is no demand"),
        (with_all("prices", "unit_profit", None), "Every price is blank or 0"),
        (with_all("prices", "unit_profit", 15.0), "Stool sells for 15 EUR and costs"),
        (with_all("plants", "force", "no"), "forced to stay closed"),
        (
            with_all("capacity_levels", "investment", 9.0).with_setting("initial_budget", 8.0),
            "takes 9",
        ),
        (TINY.with_rows("lanes", ()), "No product can be made"),
    ],
    ids=range(7),
)
def test_opening_nothing_names_its_cause(chain, words):
    assert words in solve(chain).explanation[0].message


def test_a_chain_that_pays_has_no_such_cause():
    assert reason_to_open_nothing(checked(TINY), "") == ""


@pytest.mark.parametrize("seed", range(20))
def test_any_network_has_its_tables(seed):
    for table, _ in study_tables(random_network(seed)).tables:
        assert {len(row) for row in table.rows} <= {len(table.titles)}


def test_a_given_design_whose_plant_makes_nothing_says_so():
    design = Design({"North": 1, "South": 1}, {"Stool": ("North",), "Plank": ("Sawmill",)})
    assert "nothing is made at South" in idle_plants_sentence(evaluate(TINY, design))

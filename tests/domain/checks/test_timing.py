"""The checks of opening and closing later, and of what is known when."""

import pytest

from domain.checks import check
from domain.data.edits import fixed
from domain.data.problems import Place
from domain.examples import build
from tests.domain.editing import adding, having

PUMPS = build("heat-pumps")  # Linz may close, and Poznań may open, from 2028 on
LINZ, POZNAN = 1, 2


def only(chain):
    [problem] = check(chain)
    assert problem.remedy
    return problem


def with_known(chain, *parts):
    for row in range(len(chain.rows("periods"))):
        chain = chain.with_cell("periods", row, "known", parts[min(row, len(parts) - 1)])
    return chain


def test_known_may_not_fall_and_a_blank_is_the_whole_scenario():
    problem = only(with_known(PUMPS, 0, 2, 1, 2))
    assert problem.is_error and problem.place == Place("periods", 2, "known")
    assert "from 2 in 2028 to 1 in 2029" in problem.message
    late = with_known(PUMPS, None, None, 1)
    assert "blank, which means all of them" in only(late).message
    assert fixed(late, only(late).fix) == with_known(PUMPS, 0, 0, 1)
    assert only(with_known(PUMPS, 0, None, 1)).fix is None
    assert check(with_known(PUMPS, 0, 1, None)) == []


@pytest.mark.parametrize(
    ("branch", "words"),
    [
        (None, "Slump has no branch, but 2 parts are known in 2031"),
        ("Subsidy ends", "has 1 part, but 2 parts"),
        ("Subsidy ends/ ", "Part 2 of the branch of Slump is empty"),
    ],
)
def test_a_path_must_be_as_long_as_what_is_known(branch, words):
    chain = PUMPS.with_cell("scenarios", 3, "branch", branch)
    problem = only(chain)
    assert problem.is_error and problem.place == Place("scenarios", 3, "branch")
    assert words in problem.message
    left_out = chain.with_cell("scenarios", 3, "probability", 0.0)
    assert not any(each.is_error for each in check(left_out))


@pytest.mark.parametrize("date", ["2027-01-02", "2-Jan", "01. Feb", "01.02.2027"])
def test_a_branch_that_a_spreadsheet_made_a_date_is_named_as_such(date):
    chain = PUMPS.with_cell("scenarios", 3, "branch", date)
    assert only(chain).is_error and "into a date" in only(chain).remedy
    problem = only(with_known(chain, 0, 1, None))
    assert not problem.is_error and "looks like a date" in problem.message


def test_branches_need_known_and_known_does_not_bind_stock():
    assert "know the whole future" in only(with_known(PUMPS, None)).message
    stocked = PUMPS.with_setting("carry_stock", "yes")
    assert "may build stock for a future" in only(stocked).message and not only(stocked).is_error
    assert fixed(stocked, only(stocked).fix) == PUMPS
    assert check(with_known(stocked, 2)) == []  # every scenario is known from the start


def test_a_closing_that_can_never_happen():
    later = PUMPS.with_cell("capacity_levels", 2, "force", "no")
    too_soon = adding(later, "closings", {"plant": "Poznań", "period": "2028", "closing_cost": 1e6})
    problem = only(too_soon)
    assert (
        problem.place == Place("closings", 7, "period")
        and "2028 at the earliest" in problem.message
    )
    assert check(too_soon.with_cell("closings", 7, "period", "2029")) == []
    assert "cannot open later" in only(too_soon.with_rows("expansions", ())).message
    problem = only(PUMPS.with_cell("plants", LINZ, "force", "no"))
    assert "Linz can never close in 2028" in problem.message and len(problem.alike) == 6
    assert check(PUMPS.with_cell("plants", LINZ, "force", "yes")) == []


def test_an_opening_that_can_never_happen():
    for force, words in (("no", "closed in every period"), ("yes", "forced to open at the start")):
        assert words in only(PUMPS.with_cell("plants", POZNAN, "force", force)).message
    assert "that period's budget" in only(PUMPS.with_cell("periods", 3, "budget", 2e7)).message
    without = PUMPS.with_rows("capacity_levels", PUMPS.rows("capacity_levels")[:2])
    assert check(without)[0].message == "Poznań has no level 1 in capacity_levels."


def test_a_site_that_may_open_later_has_no_initial_stock():
    problem = only(PUMPS.with_cell("sources", POZNAN, "initial_stock", 5.0))
    assert problem.is_error and problem.place == Place("sources", POZNAN, "initial_stock")
    assert check(PUMPS.with_cell("sources", LINZ, "initial_stock", 5.0)) == []


def test_blank_costs_make_a_later_step_free():
    free = having(PUMPS, "expansions", {"plant": "Poznań", "level": 1, "period": "2029"})
    assert "Poznań is free to open in 2029" in only(free).message
    free = having(PUMPS, "closings", {"plant": "Linz", "period": "2029"})
    assert "Linz closes at no cost in 2029" in only(free).message
    assert check(fixed(free, only(free).fix)) == []
    sold = adding(PUMPS, "closings", {"plant": "Poznań", "period": "2029", "closing_cost": -5e7})
    assert "only to be sold" in only(sold).message
    assert check(sold.with_cell("closings", 7, "closing_cost", -2e7)) == []


@pytest.mark.parametrize(("period", "words"), [("2027", "opens later"), ("2034", "closes later")])
def test_firm_demand_in_a_single_sourced_market_rules_out_such_sites(period, words):
    firm = {"product": "Heat pump", "market": "Berlin", "period": period, "min_quantity": 9.0}
    chain = adding(PUMPS, "demand", firm)
    assert check(chain) == []
    problem = only(chain.with_cell("markets", 1, "single_source", "yes"))
    assert problem.place == Place("markets", 1, "single_source") and words in problem.message
    assert check(chain.with_cell("markets", 0, "single_source", "yes")) == []

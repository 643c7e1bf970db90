"""What is sunk, what is notional, payback's chance, the IRR and unit costs, worked out on paper."""

import pytest
from pytest import approx

from domain.finance.business_case import business_case, irr_of
from domain.finance.cash import cash_flow
from domain.finance.margins import margins_of, unit_cost
from domain.finance.returns import rates_of_return
from domain.results.aim import Aim
from domain.results.design import Design
from domain.results.summary import decision
from domain.results.today import todays_design
from reporting.tables.money import margin_table
from reporting.text.business_case import case_sentences
from reporting.text.money import payback_sentence
from solver.chains import evaluate, solve
from tests.domain.finance.moves import level, move, settings
from tests.solver.what_ifs import EXACT


def case_of(chain, plants=None):
    run = (
        evaluate(chain, Design(plants, choose_sources=True), EXACT)
        if plants
        else solve(chain, EXACT)
    )
    return business_case(run, evaluate(chain, todays_design(chain), EXACT))


@pytest.mark.parametrize("has_investment", [True, False])
@pytest.mark.parametrize(
    ("plants", "bought", "closing"),
    [
        ({"Old": 2}, 0, 0),
        ({"Old": 3}, 4, 0),
        ({"Old": 1}, 0, 0),
        ({"New": 1}, 8, 150),
        ({"Old": 2, "New": 1}, 8, 0),
    ],
    ids=["keep", "enlarge", "shrink", "close", "add"],
)
def test_only_new_levels_are_paid_for(plants, bought, closing, has_investment):
    levels = [
        level(*key, depreciation=size, investment=10 * size if has_investment else None)
        for key, size in (
            (("Old", 1), 1.0),
            (("Old", 2), 2.0),
            (("Old", 3), 4.0),
            (("New", 1), 8.0),
        )
    ]
    chain = move(capacity_levels=levels).with_cell("plants", 0, "current_level", 2)
    case, investment = case_of(chain, plants), 10 * bought if has_investment else 0
    for cash in (case.cash, cash_flow(case.best)):
        assert cash.lines[0].cash == approx(-(investment or bought) - closing)
        assert (
            -cash.lines[0].investment == decision(chain, case.best.design).investment == investment
        )


@pytest.mark.parametrize("in_use", ["yes", None])
@pytest.mark.parametrize(("plants", "paid"), [({"Old": 1}, 0), ({"New": 1}, 600 + 150 + 30)])
def test_the_fixed_cost_of_todays_source_is_neither_paid_again_nor_refunded(plants, paid, in_use):
    sources = [
        {"item": "Goods", "site": "Old", "fixed_cost": 70.0, "in_use": in_use},
        {"item": "Goods", "site": "New", "fixed_cost": 30.0},
    ]
    case = case_of(move(sources=sources), plants)
    assert case.cash.lines[0].cash == approx(-paid)
    assert case.saving_to_npv.sunk == approx(-70 if paid else 0)
    assert cash_flow(case.best).lines[0].cash == approx(-paid if paid or in_use else -70)


def test_a_shortage_is_in_the_saving_and_not_in_cash():
    demand = [{"product": "Goods", "market": "East", "quantity": 100.0, "shortage_cost": 50.0}]
    chain = move(demand=demand, settings=settings(objective="cost"))
    case = case_of(chain.with_cell("capacity_levels", 0, "capacity", 90.0))
    assert (case.saving, case.saving_in("notional")) == approx((1500 + 900 - 150 - 60, 1500))
    assert [line.cash for line in case.cash.lines] == approx([-750, 300, 300, 300])
    assert [line.notional for line in case.cash.lines] == approx([0, 500, 500, 500])


def test_the_npv_and_the_irr_count_the_years_of_each_period():
    case = case_of(move(periods=[{"period": "A", "years": 0.5}, {"period": "B", "years": 2.0}]))
    assert case.npv == approx(-750 + 300 / 1.1**0.5 + 300 / 1.1**2.5)
    assert 300 / (1 + case.irr.rate) ** 0.5 + 300 / (1 + case.irr.rate) ** 2.5 == approx(750)


def test_the_chance_of_payback_is_by_that_period_and_not_by_the_end():
    futures = {"Poor": (0.2, 10.0), "Slow": (0.3, 26.0), "Good": (0.5, 70.0)}
    chain = move(
        settings=[],
        periods=[{"period": str(year)} for year in range(2027, 2031)],
        plants=[{"plant": "New"}],
        capacity_levels=[level("New", investment=100.0, depreciation=100.0)],
        sources=[{"item": "Goods", "site": "New"}],
        scenarios=[{"scenario": name, "probability": each[0]} for name, each in futures.items()],
        demand=[{"scenario": name, "quantity": each[1]} for name, each in futures.items()],
        prices=[{"unit_profit": 1.0}],
    )
    cash = cash_flow(solve(chain, EXACT))
    assert [line.chance_paid_back for line in cash.lines] == approx([0, 0, 0.5, 0.5, 0.8])
    assert payback_sentence(cash, Aim()).endswith("paid back by the end of 2029 is 50%.")


@pytest.mark.parametrize(
    ("amounts", "rate", "why_not"),
    [
        ([-100, 110], 0.1, None),
        ([0, -100, 0, 121], 0.1, None),
        ([-100, 50], -0.5, None),
        ([-100, 110, -100, 110], 0.1, None),
        ([0, 5, 5], None, "no outlay"),
        ([0, 0], None, "no outlay"),
        ([-5, 0, -1], None, "never positive"),
        ([-100, 230, -132], None, "several sign changes"),
        ([-100, 50, -100], None, "several sign changes"),
        ([-1000, 3600, -4310, 1716], None, "several sign changes"),
        ([100, -110], None, "income first"),
    ],
)
def test_an_irr_is_given_only_if_it_is_the_one_return_on_an_outlay(amounts, rate, why_not):
    assert irr_of(list(range(len(amounts))), amounts) == (approx(rate), why_not)


def test_every_rate_of_return_is_found():
    assert rates_of_return(list(enumerate([-1000, 3600, -4310, 1716]))) == approx([0.1, 0.2, 0.3])


def test_a_case_without_an_outlay_says_that_it_has_no_irr():
    chain = move().with_cell("capacity_levels", 1, "investment", 0.0)
    case = case_of(chain.with_cell("plants", 0, "closing_cost", None))
    assert (case.cash.payback, case.irr.rate) == (None, None)
    assert "There is no IRR, because the expected cash is never negative." in " ".join(
        case_sentences(case)
    )


def test_the_cost_of_a_unit_is_the_same_whenever_it_is_delivered():
    sold = {"East": ("2029", 4.0), "West": ("2027", 3.5)}
    chain = move(
        markets=[{"market": name} for name in sold],
        demand=[{"market": m, "period": each[0], "quantity": 50.0} for m, each in sold.items()],
        deliveries=[{"market": m, "unit_cost": each[1]} for m, each in sold.items()],
    )
    run = solve(chain, EXACT)
    rows = margin_table(margins_of(run), "market", Aim.of(chain)).records(with_totals=True)
    whole = (375 + 360 + 150 + 3 * 100) / 100
    assert [row["To serve a unit"] for row in rows] == approx([3.5, 4, None, 3.75])
    assert [row["Cost of a unit"] for row in rows] == approx([3.5, 4, None, whole])
    assert unit_cost(run) == approx(whole)

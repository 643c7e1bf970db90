"""Today's network pays for no closing, and has only the items that the data lets it have."""

from dataclasses import replace

import pytest
from pytest import approx

from api.studies.evaluate import evaluate
from domain.checks import check
from domain.comparisons.study import is_today
from domain.results.today import TODAY, todays_design
from solver import chains as solver
from tests.domain.finance.moves import move
from tests.domain.finance.test_business_case import case_of
from tests.solver.what_ifs import EXACT


def with_a_novelty(at_old, at_new):
    return move(
        settings=[],
        items=[{"item": name, "kind": "product"} for name in ("Goods", "Novelty")],
        sources=[
            {"item": "Goods", "site": "Old", "in_use": "yes"},
            {"item": "Novelty", "site": "Old", "fixed_cost": 90.0, "in_use": at_old},
            {"item": "Novelty", "site": "New", "fixed_cost": 90.0, "in_use": at_new},
        ],
        demand=[{"quantity": 50.0}, {"product": "Novelty", "quantity": 10.0}],
        prices=[{"unit_profit": 20.0}],
    )


@pytest.mark.parametrize("cost", [400.0, -400.0])
def test_today_pays_no_closing_cost_for_a_site_that_was_never_built(cost):
    chain = move().with_cell("plants", 1, "closing_cost", cost)
    case, plain = case_of(chain, {"New": 1}), case_of(move(), {"New": 1})
    assert case.before.closing == 0
    assert (case.saving, case.npv) == approx((536.056, -3.944), abs=1e-3)
    assert case.cash.lines == plain.cash.lines


def test_a_stored_run_that_paid_for_closing_is_not_taken_for_today():
    for cost, counts in ((None, True), (400.0, False)):
        chain = move().with_cell("plants", 1, "closing_cost", cost)
        bound = solver.evaluate(chain, replace(todays_design(chain), is_today=False), EXACT)
        assert is_today(replace(bound, label=TODAY)) == counts


def test_today_lacks_an_item_whose_sources_all_say_no():
    chain = with_a_novelty("no", "no")
    case = case_of(chain)
    assert list(case.today.design.sources) == ["Goods"]
    assert case.saving == approx(3 * 10 * 20 - 90) and case.cash.lines[0].cash == approx(-90)
    assert not [problem for problem in check(chain) if problem.column == "in_use"]
    assert "Novelty" not in evaluate(chain, today=True, workers=1).message


@pytest.mark.filterwarnings("ignore::api.chains.InputWarning")
@pytest.mark.parametrize("at_old", [None, "no"])
def test_an_item_with_a_fixed_cost_that_today_chose_is_named(at_old):
    today = evaluate(with_a_novelty(at_old, None), today=True, workers=1)
    assert "Novelty" in today.design.sources
    assert "Novelty (Old)" in today.message and "taken as already paid" in today.message


def test_a_fixed_cost_gets_a_warning_only_at_a_source_in_use():
    def warned(in_use):
        return [p for p in check(with_a_novelty(in_use, None)) if "already paid" in p.message]

    (problem,) = warned("yes")
    assert problem.place == ("sources", 1, "fixed_cost") and not problem.is_error
    assert not warned(None)

"""Today's network, and what format 5 adds to the model, against the independent judges."""

from dataclasses import replace

import pytest

from domain.data.chain import Chain
from domain.results.design import Design
from domain.results.run import METHODS, SolveSettings
from domain.results.today import todays_design
from solver.chains import evaluate, solve
from storage.api import load
from tests.solver.test_networks import EXACT, settings_for
from tests.support import reference_optimum, seeds, shared_data, verify
from tests.support.mills import MILLS, PEAK
from tests.support.random_networks import random_study
from tests.support.reading import Tables, plain
from tests.support.reference import reference_today


def close_to(value):
    return pytest.approx(value, rel=1e-5, abs=1e-5)


def today_of(chain, settings=EXACT):
    return evaluate(chain, todays_design(chain), settings)


@pytest.mark.parametrize("seed", seeds(6, 150))
def test_each_method_finds_the_optimum_of_the_reference(seed):
    chain, (risk, options) = random_study(seed), settings_for(seed)
    run = solve(chain, SolveSettings(METHODS[seed // 6 % 3], gap=EXACT.gap, **options))
    optimum = reference_optimum(chain, **risk)
    assert run.status == ("infeasible" if optimum is None else "optimal")
    assert optimum is None or run.objective == close_to(optimum)
    verify(chain, run)


@pytest.mark.parametrize("seed", seeds(8, 150))
def test_todays_network_has_the_value_of_the_reference(seed):
    assert_today_agrees(random_study(seed), METHODS[seed % 3])


def assert_today_agrees(chain, method):
    run = today_of(chain, replace(EXACT, method=method))
    value = reference_today(chain)
    verify(chain, run)
    if value is not None:
        assert (run.status, run.objective) == ("optimal", close_to(value))
        return
    names = list(Tables(chain).weights)
    working = [name for name in names if reference_today(chain, [name]) is not None]
    assert run.status == "infeasible"
    assert list(map(plain, run.fails_in)) == [name for name in names if name not in working]
    rest = reference_today(chain, working) if working else None
    assert (run.where_operable and run.where_operable.objective) == (rest and close_to(rest))


RULES = {
    "a site forced shut": MILLS.with_cell("plants", 1, "force", "no"),
    "a site forced open": MILLS.with_cell("plants", 2, "force", "yes"),
    "a level": MILLS.with_cell("capacity_levels", 0, "force", "no"),
    "a source forced out": MILLS.with_cell("sources", 0, "force", "no"),
    "a source forced in": MILLS.with_cell("sources", 4, "force", "yes"),
    "max_plants": MILLS.with_setting("max_plants", 1),
    "max_end_products": MILLS.with_setting("max_end_products", 0),
    "initial_budget": MILLS.with_setting("initial_budget", 10.0),
    "max_sources": MILLS.with_cell("items", 0, "max_sources", 1),
    "min_sources": MILLS.with_cell("items", 1, "min_sources", 2),
    "max_products": MILLS.with_cell("plants", 0, "max_products", 0),
    "max_materials": MILLS.with_cell("vendors", 0, "max_materials", 0),
}


@pytest.mark.parametrize("rule", RULES)
def test_no_rule_binds_today_but_each_binds_the_same_design_when_it_is_given(rule):
    run = today_of(RULES[rule])
    assert run.objective == close_to(-(100 * (2 + 5) + 100 + 100))
    assert evaluate(RULES[rule], run.design, EXACT).status == "infeasible"


def test_today_may_expand_beyond_the_budget():
    chain = MILLS.with_cell("demand", 0, "quantity", 150.0).with_cell("periods", 0, "budget", 1.0)
    assert today_of(chain).scenarios[0].expansions == (("Old", 2, "2027"),)


def test_today_buys_from_the_vendor_in_use_and_only_otherwise_from_the_cheapest():
    assert today_of(MILLS).design.sources["Grain"] == ("Farm",)
    unsaid = today_of(MILLS.with_cell("sources", 3, "in_use", None))
    assert (unsaid.design.sources["Grain"], unsaid.objective) == (("Port",), close_to(-700))


def test_today_keeps_its_results_where_it_operates_and_a_given_design_does_not():
    run = today_of(PEAK)
    assert (run.status, run.objective, run.fails_in) == ("infeasible", None, ("Peak",))
    shares = {each.scenario: each.probability for each in run.where_operable.scenarios}
    assert shares == {"Low": pytest.approx(1 / 3), "Usual": pytest.approx(2 / 3)}
    assert run.where_operable.objective == close_to(-(7 * (70 + 2 * 100) / 3 + 200))
    assert evaluate(PEAK, run.design, EXACT).where_operable is None


def test_the_checker_refuses_a_today_with_other_sites_or_sources():
    run = today_of(MILLS)
    with pytest.raises(AssertionError, match="in_use"):
        verify(MILLS.with_cell("sources", 4, "in_use", "yes"), run)
    with pytest.raises(AssertionError, match="today's sites"):
        verify(MILLS.with_cell("plants", 2, "current_level", 1), run)


def seasons(**settings):
    return Chain.from_records(
        settings=[{"key": k, "value": v} for k, v in {"objective": "cost", **settings}.items()],
        periods=[{"period": "Slack", "years": 0.5}, {"period": "Busy", "years": 1.5}],
        plants=[{"plant": "Mill"}],
        capacity_levels=[{"plant": "Mill", "level": 1, "capacity": 10.0}],
        markets=[{"market": "Town"}],
        items=[{"item": "Flour", "kind": "product"}],
        sources=[{"item": "Flour", "site": "Mill", "unit_cost": 1.0}],
        demand=[{"product": "Flour", "period": "Busy", "quantity": 15.0}],
    )


def test_money_is_discounted_by_the_years_up_to_a_periods_end():
    run = solve(seasons(discount_rate=0.21), EXACT)
    assert run.objective == close_to(-(5 / 1.1 + 10 / 1.21**2))
    with pytest.raises(AssertionError, match=r"^stock of"):
        verify(run.chain.with_setting("carry_stock", "no"), run)


@pytest.mark.parametrize("design", [None, Design({"Mill": 1}, {"Flour": ("Mill",)})])
def test_carry_stock_is_named_where_it_makes_a_chain_infeasible(design):
    chain = seasons(carry_stock="no")
    run = evaluate(chain, design, EXACT) if design else solve(chain, EXACT)
    assert any("set carry_stock to yes" in each.text.lower() for each in run.explanation)


@pytest.mark.parametrize("case", ["today-forced-shut", "today-over-limit"])
def test_the_known_faults(case):
    chain = load(shared_data(f"faults/money/{case}")).project.chain
    today, best = today_of(chain), solve(chain, EXACT)
    assert (today.expected_cost, best.expected_cost) == (close_to(410_000), close_to(372_000))

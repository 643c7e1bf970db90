"""The judges must be able to fail, and the random chains must cover what they claim."""

from dataclasses import replace

import pytest

from domain.checks import check
from domain.data.chain import make_row
from domain.data.kinds import FACTOR_PLACES
from domain.data.tables import SETTINGS, TABLES
from domain.examples import build
from domain.results.accounts import Accounts
from domain.results.design import Design
from domain.results.plan import PLAN_TABLES
from domain.results.run import Run, SolveSettings
from solver.chains import solve
from storage.api import load
from tests.support import EXHAUSTIVE, random_chain, reference_optimum, rescaled, shared_data, verify
from tests.support.plan_checker import FLOWS
from tests.support.published_networks import SMALL
from tests.support.random_actuals import with_actuals
from tests.support.random_networks import random_network, random_study
from tests.support.random_rules import random_ruled_network
from tests.support.random_timing import random_timed_chain
from tests.support.relay import RELAY, RULED_RELAY

EXTENSIVE = SolveSettings(method="extensive", workers=1)
ACCOUNTS_OF_RULES = ("duties", "inventory", "carbon", "penalties")


def test_random_chains_are_valid_and_use_every_column():
    chains = [random_chain(seed) for seed in range(30)]
    chains += [random_network(seed) for seed in range(30)]
    chains += [random_study(seed) for seed in range(5)]
    chains += [random_ruled_network(seed) for seed in range(20)]
    chains += [random_timed_chain(seed) for seed in range(20)]
    chains += [with_actuals(random_study(seed), seed) for seed in range(5)]
    assert [problem for chain in chains for problem in check(chain) if problem.is_error] == []
    for name, table in TABLES.items():
        for column in table.columns:
            cells = {cell for chain in chains for cell in chain.column(name, column.name)}
            assert cells - {None}, f"{name}.{column.name} is never filled in"
            assert None in cells or not column.wildcard, f"{name}.{column.name} is never blank"
    assert all(any(chain.setting(key) for chain in chains) for key in SETTINGS)
    subjects = {cell for chain in chains for cell in chain.column("factors", "applies_to")}
    assert subjects == FACTOR_PLACES.keys()


def test_random_chains_have_every_kind_of_answer():
    optima = [reference_optimum(random_chain(seed)) for seed in range(18)]
    signs = {None if value is None else (value > 1e-6) - (value < -1e-6) for value in optima}
    assert signs == {None, -1, 0, 1}


@pytest.mark.slow
def test_most_random_networks_can_be_operated_and_use_what_format_2_adds():
    runs = [solve(random_network(seed), EXTENSIVE) for seed in range(100)]
    solved = [run for run in runs if run.design]
    assert 80 <= len(solved) <= 95
    assert sum(bool(run.design.plants) for run in solved) >= 70
    assert sum(bool(run.design.assignments) for run in solved) >= 25
    for account in Accounts._fields[: -len(ACCOUNTS_OF_RULES)]:
        paying = [run for run in solved if any(getattr(r.accounts, account) for r in run.scenarios)]
        assert len(paying) >= 10, account


@EXHAUSTIVE
def test_random_chains_with_rules_are_valid_and_most_can_be_operated():
    runs = [solve(random_ruled_network(seed), EXTENSIVE) for seed in range(100)]
    solved = [run for run in runs if run.design]
    assert 65 <= len(solved) <= 95
    for account in ACCOUNTS_OF_RULES:
        paying = [run for run in solved if any(getattr(r.accounts, account) for r in run.scenarios)]
        assert len(paying) >= 10, account


@pytest.mark.slow
@pytest.mark.parametrize(("case", "optimum"), SMALL.items())
def test_the_reference_finds_the_listed_optimum(case, optimum):
    chain = load(shared_data(case)).project.chain
    assert reference_optimum(chain) == pytest.approx(optimum, abs=0.01)


@pytest.mark.parametrize("chain", [random_chain(3), RELAY])
def test_rescaling_scales_the_optimum_by_money_alone(chain):
    scaled = rescaled(chain, money=100, volume=0.1)
    assert reference_optimum(scaled) == pytest.approx(100 * reference_optimum(chain))


@pytest.fixture(scope="module")
def run():
    return solve(build("tiny"), EXTENSIVE)


def test_the_checker_accepts_a_true_run(run):
    verify(run.chain, run)
    assert reference_optimum(run.chain, design=run.design) == pytest.approx(run.objective)


def test_the_checker_catches_a_wrong_quantity_of_any_kind(run):
    kinds = [kind for kind in FLOWS if getattr(run.plan, kind)]
    assert len(kinds) >= 4
    for kind in kinds:
        first, *rest = getattr(run.plan, kind)
        plan = replace(run.plan, **{kind: (first._replace(quantity=first.quantity + 1), *rest)})
        with pytest.raises(AssertionError):
            verify(run.chain, replace(run, plan=plan))


def test_the_checker_catches_wrong_figures_and_designs(run):
    first, *rest = run.scenarios
    for wrong in (
        replace(run, objective=run.objective + 1, bound=run.bound + 1),
        replace(run, bound=run.objective - 1),
        replace(run, bound=2 * run.objective),
        replace(run, scenarios=(replace(first, profit=first.profit + 1), *rest)),
        replace(run, design=Design({}, run.design.sources)),
    ):
        with pytest.raises(AssertionError):
            verify(run.chain, wrong)
    with pytest.raises(AssertionError):
        verify(run.chain.with_setting("max_plants", 0), run)


@pytest.fixture(scope="module")
def relay():
    return solve(RELAY, EXTENSIVE)


@pytest.fixture(scope="module")
def cost_study():
    return solve(RELAY.with_setting("objective", "cost"), EXTENSIVE)


@pytest.fixture(scope="module")
def ruled():
    return solve(RULED_RELAY, EXTENSIVE)


def assert_refused(chain, run, reason):
    with pytest.raises(AssertionError, match=f"^{reason}"):
        verify(chain, run)


def adding(table, to=RELAY, **cells):
    return to.with_rows(table, [*to.rows(table), make_row(table, **cells)])


def test_the_checker_accepts_a_true_run_of_a_network(relay, cost_study, ruled):
    for run in (relay, cost_study, ruled):
        verify(run.chain, run)
        assert reference_optimum(run.chain, design=run.design) == pytest.approx(run.objective)
    assert all(ruled.scenarios[0].accounts)


BROKEN_RULES = [
    ("max_depots", RELAY.with_setting("max_depots", 1)),
    ("max_products of hub", RELAY.with_cell("plants", 1, "max_products", 0)),
    ("max_materials of trader", RELAY.with_cell("vendors", 1, "max_materials", 0)),
    ("number of sources of tool", RELAY.with_cell("items", 0, "min_sources", 3)),
    ("usage of dock", RELAY.with_cell("plants", 2, "min_usage", 11.0)),
    ("usage of dock", RELAY.with_cell("capacity_levels", 3, "capacity", 9.0)),
    ("usage of works", RELAY.with_cell("capacity_levels", 1, "capacity", 1.0)),
    ("volume of .*hub", RELAY.with_cell("sources", 3, "min_volume", 12.0)),
    ("stock of .*hub", RELAY.with_cell("sources", 3, "min_stock", 2.0)),
    ("volume of .*dock", adding("source_costs", site="Dock", availability=0.0)),
    (".*dock.* is no source", adding("sources", item="Ore", site="Dock")),
    ("no lane .*hub.*dock", RELAY.with_cell("lanes", 2, "origin", None)),
    ("no lane .*hub.*dock", RELAY.with_cell("lanes", 2, "period", "Early")),
    ("no lane .*works.*hub", RELAY.with_cell("lanes", 1, "max_distance", 111.0)),
    ("no delivery .*dock", RELAY.with_cell("plants", 2, "delivers", "no")),
    ("no delivery .*dock", RELAY.with_cell("deliveries", 0, "max_distance", 19.0)),
    ("no delivery .*trader", RELAY.with_cell("deliveries", 1, "origin", None)),
    ("no delivery .*trader", RELAY.with_rows("deliveries", [])),
    ("no price .*trader", RELAY.with_cell("prices", 0, "plant", "Dock")),
    ("not assigned: .*town", RELAY.with_cell("markets", 1, "single_source", "yes")),
    ("city is assigned", RELAY.with_cell("markets", 0, "single_source", "no")),
    ("sales of", adding("factors", applies_to="demand", factor=0.9)),
    (
        "sales of .*town",
        RELAY.with_setting("objective", "cost").with_cell("demand", 2, "shortage_cost", None),
    ),
]
OTHER_MONEY = [
    ("account revenue", RELAY.with_setting("discount_rate", 0.11)),
    ("account revenue", RELAY.with_setting("objective", "cost")),
    ("account revenue", adding("factors", applies_to="price", place="Town", factor=1.1)),
    ("account purchases", adding("factors", applies_to="purchase_cost", factor=1.1)),
    ("account production", adding("factors", applies_to="production_cost", factor=1.1)),
    ("account handling", adding("source_costs", site="Dock", unit_cost=0.1)),
    ("account transport", adding("factors", applies_to="freight", place="Hub", factor=1.1)),
    ("distance of", RELAY.with_setting("circuity", 1.1)),
    ("distance of", RELAY.with_setting("distance_unit", "mi")),
    ("account transport", RELAY.with_cell("items", 0, "weight", 2.0)),
    ("account deliveries", adding("factors", applies_to="freight", place="Dock", factor=1.1)),
    ("account shortage", RELAY.with_cell("demand", 2, "shortage_cost", 31.0)),
    ("account revenue", RELAY.with_cell("periods", 0, "years", 2.0)),
    ("account handling", RELAY.with_cell("plants", 2, "handling_cost", 0.1)),
    ("account running", RELAY.with_cell("capacity_levels", 1, "running_cost", 1.0)),
    ("account closing", RELAY.with_cell("plants", 3, "closing_cost", -5.0)),
]


@pytest.mark.parametrize(("reason", "chain"), BROKEN_RULES + OTHER_MONEY)
def test_the_checker_refuses_a_run_that_other_tables_would_not_give(relay, reason, chain):
    assert_refused(chain, relay, reason)


def ruling(table, **cells):
    return adding(table, RULED_RELAY, **cells)


def limiting(measure, **cells):
    return ruling("limits", limit="New", measure=measure, **cells)


OTHER_RULES = [
    ("no lane .*works.*hub", RULED_RELAY.with_cell("rate_cards", 0, "up_to_distance", 100.0)),
    ("no lane", RULED_RELAY.with_cell("rate_cards", 0, "up_to_weight", 99.0)),
    ("no lane .*hub.*dock", RULED_RELAY.with_cell("lanes", 2, "mode", "Air")),
    ("usage of dock", ruling("factors", applies_to="capacity", place="Union", factor=0.1)),
    ("volume of .*trader", ruling("factors", applies_to="capacity", place="Trader", factor=0.5)),
    ("distance of", RULED_RELAY.with_cell("modes", 0, "circuity", 1.1)),
    ("days of", RULED_RELAY.with_cell("modes", 0, "transit_days", 1.0)),
    ("emissions of", RULED_RELAY.with_cell("modes", 0, "emissions", 0.02)),
    ("emissions of", RULED_RELAY.with_cell("sources", 0, "emissions", 3.0)),
    ("emissions of", RULED_RELAY.with_cell("capacity_levels", 0, "emissions", 31.0)),
    ("limit .*depots", RULED_RELAY.with_cell("limits", 1, "max", 1.0)),
    ("limit .*served", RULED_RELAY.with_cell("limits", 0, "penalty", None)),
    ("limit .*new", limiting("plants", origin="Union", min=1.0)),
    ("limit .*new.*works", limiting("supply", item="Tool", for_each="origin", min=12.0)),
    ("limit .*new", limiting("lanes", within=100.0, min_share=0.9)),
    ("limit .*new", limiting("deliveries", within_days=0.3, min_share=0.5)),
    ("limit .*new", limiting("emissions", origin="Aland", max=100.0)),
    ("limit rows of", limiting("emissions", max=1e6)),
    ("limit rows in", RULED_RELAY.with_rows("limits", RULED_RELAY.rows("limits")[:1])),
    ("account transport", RULED_RELAY.with_cell("modes", 0, "min_charge", 16.0)),
    ("account transport", RULED_RELAY.with_cell("rate_cards", 0, "weight_cost", 0.2)),
    ("account production", RULED_RELAY.with_cell("capacity_levels", 1, "cost_change", 0.1)),
    ("account revenue", ruling("factors", applies_to="currency", place="Town", factor=1.1)),
    ("account purchases", ruling("factors", applies_to="currency", place="Aland", factor=1.1)),
    ("account handling", ruling("factors", applies_to="handling_cost", factor=1.1)),
    ("account running", ruling("factors", applies_to="running_cost", factor=1.1)),
    ("account duties", ruling("factors", applies_to="duty", place="Town", factor=1.1)),
    ("account duties", ruling("duties", destination="Borduria", rate=0.1)),
    ("account duties", ruling("duties", destination="Dock", unit_cost=0.1)),
    ("account carbon", ruling("factors", applies_to="carbon", period="Late", factor=1.1)),
    ("account inventory", RULED_RELAY.with_setting("carrying_rate", 0.3)),
    ("account inventory", RULED_RELAY.with_setting("pooling", 0.9)),
    ("account penalties", RULED_RELAY.with_cell("limits", 0, "penalty", 0.6)),
]


@pytest.mark.parametrize(("reason", "chain"), OTHER_RULES)
def test_the_checker_refuses_a_run_that_other_rules_would_not_give(ruled, reason, chain):
    assert_refused(chain, ruled, reason)


def test_the_checker_catches_wrong_emissions(ruled):
    (result,) = ruled.scenarios
    wrong = replace(ruled, scenarios=(replace(result, emissions=result.emissions + 1),))
    assert_refused(RULED_RELAY, wrong, "emissions in base")


def test_the_checker_refuses_a_wrong_design_of_a_network(relay):
    sources = relay.design.sources
    for reason, changes in (
        ("not assigned", {"assignments": {}}),
        ("not assigned", {"assignments": {"City": "Hub"}}),
        ("city has a closed site", {"assignments": {"City": "Spare"}}),
        ("tool lacks ore", {"sources": {"Tool": sources["Tool"]}}),
        ("a source without a row", {"sources": {**sources, "Ore": ("Mine", "Dock")}}),
        ("volume of .*hub", {"sources": {**sources, "Tool": ("Works", "Trader")}}),
        ("hub is closed", {"plants": {"Works": 1, "Dock": 1}}),
    ):
        assert_refused(RELAY, replace(relay, design=replace(relay.design, **changes)), reason)


@pytest.mark.parametrize("table", [table for table in PLAN_TABLES if table != "disposal"])
def test_the_checker_catches_any_wrong_number_or_missing_row_of_a_plan(ruled, table):
    first, *rest = getattr(ruled.plan, table)
    numbers = {name: cell for name, cell in first._asdict().items() if not isinstance(cell, str)}
    wrong = [(first._replace(**{name: cell + 1}), *rest) for name, cell in numbers.items()]
    for rows in (*wrong, tuple(rest)):
        plan = replace(ruled.plan, **{table: rows})
        assert_refused(RULED_RELAY, replace(ruled, plan=plan), "(?!account)")


@pytest.mark.parametrize("account", Accounts._fields)
def test_the_checker_catches_any_wrong_account(relay, account):
    (result,) = relay.scenarios
    accounts = result.accounts._replace(**{account: getattr(result.accounts, account) + 1})
    wrong = replace(relay, scenarios=(replace(result, accounts=accounts),))
    assert_refused(RELAY, wrong, f"account {account} in base")


def test_the_checker_catches_a_wrong_document(monkeypatch, cost_study):
    true = cost_study.to_dict()
    start, early, late = true["periods"]
    swapped = [
        start,
        early | {"accounts": late["accounts"]},
        late | {"accounts": early["accounts"]},
    ]
    for reason, document in (
        ("periods", true | {"periods": [early, late]}),
        ("account .* in period early", true | {"periods": swapped}),
        ("profit in period late", true | {"periods": [start, early, late | {"profit": 0.0}]}),
        ("expected_profit", true | {"expected_profit": true["expected_cost"]}),
        ("expected_cost", true | {"expected_cost": true["expected_profit"]}),
        ("expected_cost", {key: each for key, each in true.items() if key != "expected_cost"}),
    ):
        monkeypatch.setattr(Run, "to_dict", lambda _, document=document: document)
        assert_refused(cost_study.chain, cost_study, reason)

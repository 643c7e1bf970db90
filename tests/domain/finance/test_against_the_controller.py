"""The business case and unit costs of random chains, against the third judge."""

import random

import pytest
from pytest import approx

from api.studies.savings import savings
from domain.data.chain import Chain
from domain.data.tables import TABLES
from domain.finance.business_case import business_case
from domain.finance.margins import margins_of, unit_cost
from tests.support import controller, random_chain, seeds
from tests.support.random_networks import random_network
from tests.support.random_rules import features_of, with_rules
from tests.support.reading import plain

pytestmark = pytest.mark.filterwarnings("ignore::api.chains.InputWarning")


def with_a_today(seed):
    """Most sites stand today, and are dear to run, so that a change often pays."""
    chain, draw = (random_network if seed % 2 else random_chain)(seed), random.Random(seed)
    tables = {name: [dict(row) for row in chain.records(name)] for name in TABLES}
    for at, site in enumerate(tables["plants"]):
        levels = [r for r in tables["capacity_levels"] if plain(r["plant"]) == plain(site["plant"])]
        stands = at == 0 or draw.random() < 0.6
        site["current_level"] = draw.randint(1, len(levels)) if stands else None
        if stands and draw.random() < 0.6:
            levels[0]["running_cost"] = float(draw.randint(10, 90))
            site["closing_cost"] = float(draw.randint(10, 120))
        if draw.random() < 0.3:
            draw.choice(levels)["investment"] = None
    for row in tables["prices"]:
        row["unit_profit"] = row["unit_profit"] and 3 * row["unit_profit"]  # so that most sell
    return Chain.from_records(**tables)


def near(value):
    return None if value is None else approx(value, rel=1e-6, abs=1e-3)


@pytest.mark.parametrize("seed", seeds(14, 400))
def test_the_controller_finds_the_same_money(seed):
    assert_same_money(with_a_today(seed), seed)


@pytest.mark.parametrize("seed", seeds(3, 300, slow=4))
def test_the_controller_finds_the_same_money_under_rules(seed):
    assert_same_money(with_rules(with_a_today(seed), seed, features_of(seed)), seed)


def test_goods_that_a_limit_sends_round_many_times_keep_their_exact_cost():
    test_the_controller_finds_the_same_money_under_rules(247)


def assert_same_money(chain, seed):
    found = savings(chain, workers=1, gap=0, cvar_weight=0.5 if seed % 5 == 0 else 0)
    today = found.today.where_operable or found.today
    if not (found.best.scenarios and today.scenarios):
        assert (found.saving, found.npv, found.cash) == (None, None, [])
        return
    judged = controller.business_case(found.best, today)
    assert found.bridge == near(dict.fromkeys(found.bridge, 0) | judged["bridge"])
    assert found.saving == near(sum(judged["bridge"].values()))
    assert found.notional == near(sum(judged["bridge"].get(a, 0) for a in controller.NOTIONAL))
    assert [line["cash"] for line in found.cash] == near(judged["cash"])
    assert plain(found.payback) == judged["payback"]
    assert found.payback_chance == approx(judged["payback_chance"])
    assert found.npv == near(judged["npv"])
    assert found.irr == (None if judged["irr"] is None else approx(judged["irr"], 1e-4, 1e-5))
    assert found.saving + sum(business_case(found.best, found.today).saving_to_npv) == near(
        found.npv
    )
    for run in (found.best, today):
        books, markets = controller.Books(run, [r.scenario for r in run.scenarios]), margins_of(run)
        sold = [line for line in markets.lines["market"] if line.per_unit]
        assert {plain(m.name): m.per_unit.supply_cost for m in sold} == near(
            books.unit_costs_by_market()
        )
        assert unit_cost(run) == near(books.cost_of_a_unit())
        if sold:
            assert markets.total("market").per_unit.supply_cost == near(unit_cost(run))

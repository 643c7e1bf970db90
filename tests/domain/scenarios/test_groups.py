"""New or fewer scenarios keep the meaning of groups, modes, duties and the carbon price."""

import numpy as np
import pytest

from domain.checks import check, checked
from domain.scenarios.base_data import base_chain
from domain.scenarios.conversion import as_factors
from domain.scenarios.generate import generate
from domain.scenarios.preview import COST, FREIGHT, preview_recipe
from domain.scenarios.recipes import Sample
from domain.scenarios.reduce import reduce_scenarios
from tests.domain.editing import adding, having
from tests.domain.trade import TRADE, grouping, with_tables

SELLING = (
    with_tables(TRADE, settings=[], prices=[{"unit_profit": 90.0}])
    .with_cell("deliveries", 0, "mode", None)
    .with_cell("sources", 2, "emissions", 100.0)
    .with_setting("carbon_price", 50.0)
)


def test_copies_and_factors_give_the_same_futures():
    copies, factors = (generate(SELLING, Sample(3), each) for each in (False, True))
    assert check(copies) == check(factors) == []
    assert copies.names("groups") == ["Surface", "EU"]
    converted = as_factors(copies)
    assert not converted.rows("source_costs")
    for name in ("unit_cost", "unit_profit", "demand", "delivery_cost"):
        wanted = getattr(checked(factors), name).values
        for chain in (copies, converted):
            assert np.allclose(getattr(checked(chain), name).values, wanted, rtol=1e-4)


def test_the_preview_leaves_duties_and_carbon_out_of_freight_and_purchases():
    plain = having(SELLING, "duties").with_setting("carbon_price", None)
    paths, wanted = (preview_recipe(each, Sample(3)).paths for each in (SELLING, plain))
    assert all(np.allclose(paths[title], wanted[title]) for title in (COST, FREIGHT))


def test_a_duty_that_every_scenario_has_stays_at_its_mean():
    assert base_chain(TRADE).rows("duties") == TRADE.rows("duties")[:1]
    keys = {"item": "Cycles", "destination": "USA"}
    chain = adding(TRADE, "duties", {**keys, "scenario": "Calm", "rate": 0.1})
    assert base_chain(chain).column("duties", "rate") == [0.1, 0.2]
    # The scenarios' rows overruled this one, so their mean must too.
    chain = adding(chain, "duties", {"origin": "EU", "destination": "USA", "rate": 0.9})
    assert checked(base_chain(chain)).delivery_cost.surcharges["duties"].max() == pytest.approx(4)


def test_a_route_that_only_scenarios_open_keeps_the_cost_of_its_mode():
    rows = ({"mode": "Air", "scenario": name} for name in ("Calm", "Rough"))
    base = base_chain(with_tables(TRADE, deliveries=rows, duties=[]))
    assert set(checked(base).delivery_cost.values.flat) == {7}


def test_fewer_scenarios_keep_their_figures_though_two_groups_become_alike():
    chain = adding(TRADE, "scenarios", {"scenario": "Ruin", "probability": 1e-6})
    chain = grouping(chain, Bad=["Tense", "War", "Ruin"])
    rows = (
        {"product": "Bike", "scenario": s, "quantity": q} for s, q in (("Rough", 2.0), ("Bad", 3.0))
    )
    chain = adding(
        chain,
        "demand",
        *rows,
        {"product": "Bike", "market": "Nice", "scenario": "War", "quantity": 5.0},
    )
    fewer = checked(reduce_scenarios(chain, 3))
    assert fewer.scenarios == ("Calm", "Tense", "War")
    assert np.array_equal(fewer.demand.values, checked(chain).demand.values[:3])


def test_a_factor_on_capacity_sets_a_scenario_apart():
    chain = having(TRADE, "duties")
    chain = adding(
        chain,
        "factors",
        {"applies_to": "capacity", "place": "Hub", "scenario": "War", "factor": 0.5},
    )
    assert reduce_scenarios(chain, 2).names("scenarios") == ["Calm", "War"]

"""Flows in money, and the sizes of markets."""

from dataclasses import replace

import pytest

from domain import examples
from domain.data.chain import Chain
from domain.finance.flows import flows
from domain.results.plan import Activity, Plan, Sale, Shipment
from domain.results.run import Run, SolveSettings
from domain.results.summary import expected_totals
from domain.review.market_sizes import market_sizes
from solver.chains import solve
from tests.reporting.cases import tiny_run
from tests.support import seeds
from tests.support.random_networks import random_network


def run_of(**tables):
    chain = examples.build("tiny")
    return Run("optimal", chain, scenarios=tiny_run().scenarios, plan=Plan(**tables))


def test_stock_carries_its_cost_into_the_next_period():
    run = run_of(
        purchases=(
            Activity("Low", "2027", "Plank", "Sawmill", 10, 10),
            Activity("Low", "2028", "Plank", "Sawmill", 10, 50),
        ),
        stock=(Activity("Low", "2027", "Plank", "Sawmill", 10, 9),),
        transport=(Shipment("Low", "2028", "Plank", "Sawmill", "North", 20, 4),),
        production=(Activity("Low", "2028", "Stool", "North", 10, 30),),
        sales=(Sale("Low", "2028", "Stool", "North", "Paris", 10, -6),),  # a price that is a cost
    )
    assert [flow.value for flow in flows(run, "Low")] == pytest.approx([73, 109])


def test_depots_that_supply_each_other_pass_on_all_that_was_spent():
    ways = ("North", "A", 10), ("A", "B", 6), ("B", "A", 2)
    run = run_of(
        production=(Activity("Low", "2027", "Stool", "North", 10, 100),),
        transport=tuple(Shipment("Low", "2027", "Stool", *way, 5) for way in ways),
        handling=tuple(Activity("Low", "2027", "Stool", *at, 1) for at in (("A", 12), ("B", 6))),
        sales=tuple(
            Sale("Low", "2027", "Stool", d, "Paris", n, 0) for d, n in (("A", 6), ("B", 4))
        ),
    )
    assert sum(f.value for f in flows(run, "Low") if f.activity == "sales") == pytest.approx(117)


@pytest.mark.parametrize("seed", seeds(3, 40))
def test_what_reaches_the_markets_is_worth_its_revenue_or_all_that_was_spent_on_it(seed):
    run = solve(random_network(seed), SolveSettings(workers=1))
    if run.plan is None:
        pytest.skip("no design")

    def total(table, column):
        return expected_totals(run, table, (), (column,)).get((), [0.0])[0]

    def delivered(run):
        return sum(flow.value for flow in flows(run) if flow.activity == "sales")

    if total("sales", "revenue") > 0:
        assert delivered(run) == pytest.approx(total("sales", "revenue"))
    if any(row.cost < 0 for row in (*run.plan.purchases, *run.plan.production, *run.plan.handling)):
        return  # goods may be made, or sent in circles, for a subsidy alone
    unpaid = replace(run.plan, sales=tuple(sale._replace(revenue=0.0) for sale in run.plan.sales))
    spent = sum(
        total(t, "cost")
        for t in ("purchases", "production", "handling", "transport", "sales", "stock")
    )
    last = run.chain.names("periods")[-1]
    if run.plan.disposal or any(row.period == last for row in run.plan.stock):
        assert delivered(replace(run, plan=unpaid)) <= spent + 1e-6
    else:
        assert delivered(replace(run, plan=unpaid)) == pytest.approx(spent, abs=1e-6)


@pytest.mark.parametrize(
    ("prices", "weights", "product", "basis", "sizes"),
    [
        ((1.0, 50.0), (None, None), None, "money", (1000, 1100)),
        ((1.0, 50.0), (None, None), "Car", "units", (2, 20)),
        ((-1.0, -1.0), (0.5, 10.0), None, "weight", (470, 250)),
        ((-1.0, -1.0), (None, None), None, "share", ((0.9 + 2 / 22) / 2, (0.1 + 20 / 22) / 2)),
    ],
)
def test_the_size_of_a_market_never_adds_unlike_units(prices, weights, product, basis, sizes):
    items = ("Nail", "Car")
    wanted = {("Nail", "A"): 900.0, ("Nail", "B"): 100.0, ("Car", "A"): 2.0, ("Car", "B"): 20.0}
    chain = Chain.from_records(
        periods=[{"period": "1"}],
        plants=[{"plant": "P"}],
        markets=[{"market": "A"}, {"market": "B"}],
        items=[
            {"item": i, "kind": "product", "weight": w} for i, w in zip(items, weights, strict=True)
        ],
        sources=[{"item": item, "site": "P"} for item in items],
        demand=[{"product": i, "market": m, "quantity": n} for (i, m), n in wanted.items()],
        prices=[{"product": i, "unit_profit": p} for i, p in zip(items, prices, strict=True)],
    )
    found = market_sizes(chain, product)
    assert (found.basis, (found.demand["a"], found.demand["b"])) == (basis, pytest.approx(sizes))

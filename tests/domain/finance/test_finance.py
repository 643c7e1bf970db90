"""Cash, margins, spend and distances: worked by hand, and adding up for any chain."""

from dataclasses import replace

import pytest

from api.results import Run as LibraryRun
from domain.data.chain import Chain
from domain.examples import build
from domain.finance.cash import cash_flow
from domain.finance.margins import margins_of
from domain.finance.reach import distance_bands
from domain.finance.spend import vendor_spend
from domain.results.accounts import ACCOUNTS
from domain.results.aim import Aim
from domain.results.plan import Activity, Plan, Sale, Shipment
from domain.results.summary import expected_accounts, expected_totals
from domain.results.today import todays_design
from reporting.tables import money
from reporting.tables.accounts import period_accounts
from reporting.text.money import payback_sentence
from solver.chains import evaluate, solve
from tests.domain.workshop_runs import NORTH
from tests.solver.what_ifs import EXACT
from tests.support import random_chain, seeds
from tests.support.random_networks import random_network

TINY = build("tiny")


def near(value):
    return pytest.approx(value, rel=1e-6, abs=1e-4)


def two_products(**more):
    """Cheap takes 1 part and Dear 3, at 2 and 1 for freight. Dear is made a year ahead."""
    tables = {
        "periods": [{"period": "Y1"}, {"period": "Y2"}],
        "plants": [{"plant": "P"}],
        "capacity_levels": [{"plant": "P", "level": 1, "capacity": 10.0, "depreciation": 7.0}],
        "vendors": [{"vendor": "V"}],
        "markets": [{"market": "Near"}, {"market": "Far"}],
        "items": [
            {"item": n, "kind": "raw" if n == "Part" else "product"}
            for n in ("Cheap", "Dear", "Part")
        ],
        "bom": [
            {"product": p, "component": "Part", "quantity": q}
            for p, q in (("Cheap", 1.0), ("Dear", 3.0))
        ],
        "sources": [
            {"item": "Part", "site": "V", "unit_cost": 2.0, "holding_cost": 1.0},
            {"item": "Cheap", "site": "P", "unit_cost": 4.0, "holding_cost": 50.0},
            {"item": "Dear", "site": "P", "unit_cost": 5.0, "holding_cost": 1.0},
        ],
        "lanes": [{"unit_cost": 1.0}],
        "demand": [
            {"product": "Cheap", "market": "Near", "period": "Y2", "quantity": 10.0},
            {"product": "Dear", "market": "Far", "period": "Y2", "quantity": 4.0},
        ],
        "prices": [{"unit_profit": 30.0}],
        "deliveries": [
            {"market": "Near", "unit_cost": 0.0, "distance": 40.0},
            {"market": "Far", "unit_cost": 2.0, "distance": 450.0},
        ],
    }
    return solve(Chain.from_records(**tables | more), EXACT)


def test_costs_follow_the_bill_of_materials_and_the_stock_to_each_sale():
    found = margins_of(two_products())
    assert [(line.units, *line.discounted[:4]) for line in found.lines["product"]] == [
        near((10, 300, 10 * (2 + 4), 10 * 1, 0)),
        near((4, 120, 4 * (3 * 2 + 5), 4 * (3 * 1 + 1 + 2), 0)),
    ]
    assert [line.name for line in found.lines["market"]] == ["Near", "Far"]
    assert (found.unsold.margin, found.sites.margin) == (0, -7)


def test_what_is_made_and_never_sold_is_not_charged_to_the_sales():
    chain = two_products().chain.with_cell("sources", 2, "min_stock", 1.0)
    found = margins_of(solve(chain, EXACT))
    assert found.lines["product"][1].plain.goods == near(4 * 11)
    assert found.unsold.plain.goods == near(11)


def test_goods_that_circle_among_depots_still_reach_the_sale():
    depots = [{"plant": "P"}, *({"plant": name, "kind": "depot"} for name in "AB")]
    chain = Chain.from_records(plants=depots, periods=[{"period": "1"}])
    legs = [("P", "A", 5.0), ("A", "B", 8.0), ("B", "A", 3.0)]
    plan = Plan(
        production=(Activity("Low", "1", "X", "P", 5.0, 50.0),),
        transport=tuple(Shipment("Low", "1", "X", *leg, 1.0) for leg in legs),
        handling=tuple(Activity("Low", "1", "X", depot, 8.0, 0.0) for depot in "AB"),
        sales=(Sale("Low", "1", "X", "B", "M", 5.0, 100.0),),
    )
    results = (replace(NORTH.scenarios[0], probability=1.0),)
    (line,) = margins_of(replace(NORTH, chain=chain, plan=plan, scenarios=results)).lines["market"]
    assert (line.plain.goods, line.plain.to_serve) == near((50, 3))


def test_typed_distances_fall_into_round_bands():
    bands = distance_bands(two_products())
    assert [(band.title, band.units) for band in bands if band.units] == [
        ("Up to 100 km", near(10)),
        ("400 to 500 km", near(4)),
    ]
    assert distance_bands(two_products(deliveries=[])) == []


def test_cash_pays_the_investment_and_not_the_depreciation():
    level = {"plant": "P", "level": 1, "capacity": 10.0, "depreciation": 7.0}
    dear, plain, free = (
        cash_flow(two_products(capacity_levels=[level | {"investment": paid}]))
        for paid in (900.0, None, 0.0)
    )
    first_year, whole = -4 * (9 + 5 + 1), 420 - 70 - 68
    assert [line.cumulative.expected for line in dear.lines] == near(
        [-900, -900 + first_year, -900 + whole]
    )
    assert (dear.payback, dear.chance_of_payback, dear.lines[0].paid_depreciation) == (
        None,
        None,
        0,
    )
    assert "does not pay back" in payback_sentence(dear, Aim())
    assert (plain.lines[0].paid_depreciation, plain.payback) == (-7, "Y2")
    assert free.lines[0].cash == 0


def with_every_kind_of_site_cost():
    chain = two_products().chain.with_cell("sources", 0, "fixed_cost", 11.0)
    levels = [
        {"plant": "P", "level": 1, "capacity": 10.0, "investment": 100.0, "running_cost": 3.0},
        {"plant": "Old", "level": 1, "capacity": 10.0, "running_cost": 500.0},
    ]
    plants = [{"plant": "P"}, {"plant": "Old", "current_level": 1, "closing_cost": 17.0}]
    sites = Chain.from_records(plants=plants, capacity_levels=levels)
    for table in ("plants", "capacity_levels"):
        chain = chain.with_rows(table, sites.rows(table))
    return solve(chain, EXACT)


def test_cash_pays_fixed_and_closing_costs_at_the_start_and_running_costs_in_each_period():
    start, first, second = cash_flow(with_every_kind_of_site_cost()).lines
    assert (start.investment, start.one_off, start.operating) == near((-100, -11 - 17, 0))
    assert first.operating == near(-4 * (9 + 5 + 1) - 3)
    assert second.cumulative.expected == near(420 - 70 - 68 - 2 * 3 - 128)


@pytest.mark.parametrize(("name", "amount"), [("fixed_costs", 11), ("running", 6)])
def test_an_account_that_is_not_cash_is_left_out_of_cash(monkeypatch, name, amount):
    run = with_every_kind_of_site_cost()
    paid = cash_flow(run).lines[-1].cumulative.expected
    monkeypatch.setitem(ACCOUNTS, name, replace(ACCOUNTS[name], nature="notional"))
    assert cash_flow(run).lines[-1].cumulative.expected == near(paid + amount)


def test_the_money_of_a_run_comes_as_records_of_plain_numbers():
    run = with_every_kind_of_site_cost()
    assert [row["Cumulative"] for row in money.cash_by_period(run).records()] == near(
        [-128, -191, 148]
    )
    offered = LibraryRun.of(run).money()
    assert (offered.payback, LibraryRun.of(run).money(against=run).payback) == ("Y2", "Start")
    assert [(row["Product"], row["Margin"]) for row in offered.by_product] == [
        ("Cheap", near(230)),
        ("Dear", near(52)),
        ("Sites and fixed costs", near(-34)),
    ]
    assert [(row["Market"], row["To serve a unit"]) for row in offered.by_market[:2]] == [
        ("Near", near(1)),
        ("Far", near(6)),
    ]
    cells = [cell for table in offered[2:] for record in table for cell in record.values()]
    assert {type(cell) for cell in cells} <= {str, float, type(None)}


def test_a_study_of_cost_pays_back_only_against_today():
    chain = build("distributor")
    best, today = solve(chain, EXACT), evaluate(chain, todays_design(chain), EXACT)
    alone, theirs, against = cash_flow(best), cash_flow(today), cash_flow(best, today)
    assert "pays out" in payback_sentence(alone, Aim.of(chain))
    assert -against.lines[0].cash == near(3 * 300_000 + 200_000 + 250_000)
    ends = [each.lines[-1].cumulative.expected for each in (alone, theirs, against)]
    assert ends[2] == near(ends[0] - ends[1]) and against.payback


@pytest.mark.parametrize("seed", seeds(8, 300))
def test_every_breakdown_adds_up_to_the_run(seed):
    chain = (random_network if seed % 2 else random_chain)(seed)
    run = solve(chain, EXACT)
    if run.plan is None:
        assert margins_of(run) is None and cash_flow(run) is None
        return
    aim, accounts, found = Aim.of(chain), expected_accounts(run), margins_of(run)
    for by in ("product", "market"):
        total = found.total(by).discounted
        assert total.revenue == near(accounts.revenue) and total.shortage == near(accounts.shortage)
        assert total.goods == near(accounts.purchases + accounts.production)
        assert total.margin == near(run.objective)
        table = money.margin_table(found, by, aim, 1)
        at = [head.title for head in table.columns].index(aim.says("Margin", "Cost"))
        *lines, last = [row[at] for row in table.rows]
        assert sum(lines) == near(last) and last == near(aim.figure(run.objective))
    if not run.plan.stock and not run.plan.disposal:
        assert found.unsold.plain[:4] == near((0, 0, 0, 0))
    assert sum(each.spend for each in vendor_spend(run)) == near(accounts.purchases)
    if bands := distance_bands(run):
        demand = expected_totals(run, "demand", (), ("demand",))[()][0]
        assert sum(band.units for band in bands) == near(demand)
    periods = period_accounts(run).without("Worst case", "Best case").rows
    assert sum(row[-1] for row in periods[:-1]) == near(aim.figure(run.objective))
    assert all(sum(row[1:-1]) == near(row[-1]) for row in periods)
    if not chain.setting("discount_rate"):
        operating = sum(line.operating for line in cash_flow(run).lines)
        assert operating == near(
            run.objective - found.sites.margin - accounts.running + accounts.shortage
        )


def test_each_period_has_its_range_over_the_scenarios():
    header, *rows = period_accounts(solve(TINY, EXACT)).rounded().texts()
    assert header[-3:] == ["Profit", "Worst case", "Best case"]
    assert [row[:1] + row[-3:] for row in rows] == [
        ["Start", "-1,000", "-1,000", "-1,000"],
        ["2027", "2,000", "2,000", "2,000"],
        ["2028", "2,150", "1,000", "3,300"],
        ["Total", "3,150", "2,000", "4,300"],
    ]

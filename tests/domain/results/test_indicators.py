"""Service, emissions, inventory and limits, against values worked out by hand."""

import json
from dataclasses import replace

import pytest
from pytest import approx

from domain.data.chain import Chain, make_row
from domain.finance.reach import UNKNOWN, distance_bands
from domain.results.accounts import ScenarioResult
from domain.results.indicators import Indicators
from domain.results.plan import CapacityUse, DemandServed, LimitUse, Plan, Sale
from domain.results.run import Run
from domain.results.summary import expected_rows
from tests.domain.results.ruled_chain import CHAIN, best, today
from tests.domain.workshop_runs import NORTH


def test_service_is_a_share_of_demand_and_a_mean_by_units():
    delivered, distance, days = best().service
    assert (delivered, distance.mean, distance.longest) == approx((1, 500, 900))
    assert [distance.share_within(km) for km in (50, 100, 750, 900)] == approx([0, 0.5, 0.5, 1])
    assert distance.share_within(123) is None
    assert (days.mean, days.longest, days.share_within(1)) == approx(
        ((60 / 3 + 30 * 1 + 30 * 3) / 120, 3, 0.75)
    )


def test_emissions_add_up_by_where_they_arise_and_by_mode():
    run = best()
    assert run.emission_parts.by_activity == approx(
        {"production": 1200, "capacity": 600, "transport": 288, "sales": 24 + 108 + 1080}
    )
    assert run.emission_parts.by_mode == approx({"Air": 1080, "Road": 288 + 24 + 108})
    assert run.emissions == approx(3300) == run.to_dict()["emissions"]


def test_inventory_is_a_mean_over_the_horizon():
    # A box is worth 365, so each of its days on the way is 1 of mean stock in a year.
    assert best().inventory == approx((5500, 120 * 2 + 140))


def test_each_limit_says_where_it_stands():
    fast, depots, output = best().limits
    assert (fast.least, fast.most, fast.least_share, fast.missed) == approx((20, 60, 0.5, 0))
    assert (fast.binds, fast.chance_binds, fast.chance_missed) == (True, 1, 0)
    assert (depots.most, depots.most_share, depots.binds, depots.periods) == (1, None, False, ())
    assert (output.least, output.most, output.missed) == approx((100, 180, 0.25 * 2 * 30))
    assert (output.scenarios, output.chance_missed) == (("High",), 0.25)
    listed = json.loads(json.dumps(best().to_dict()))["limits"]
    assert [(each["limit"], each["missed"]) for each in listed] == [
        ("Fast", 0),
        ("Depots", 0),
        ("Output", approx(15)),
    ]


def test_todays_network_pays_no_penalty_but_shows_what_it_misses():
    fast, depots, output = today().limits
    assert (fast.most_share, fast.missed, depots.missed, output.missed) == approx((0, 60, 0, 15))
    assert not any(result.accounts.penalties for result in today().scenarios)


def test_a_run_without_its_plan_keeps_them_and_they_pass_through_json():
    light = best().without_plan()
    assert light.plan is None and light.indicators == best().indicators
    assert Indicators.from_dict(json.loads(json.dumps(light.indicators.to_dict()))) == (
        best().indicators
    )


def test_a_study_of_money_alone_has_the_fixed_keys_and_no_figures():
    document = NORTH.to_dict()
    assert (document["emissions"], document["limits"]) == (0, []) and "service" not in document
    assert NORTH.indicators == Indicators((1, None, None))
    assert Run("infeasible", CHAIN).to_dict()["emissions"] is None


def run_of(chain, **tables):
    return Run("optimal", chain, scenarios=(ScenarioResult("a", 1.0, 0.0),), plan=Plan(**tables))


@pytest.mark.parametrize(("typed", "mean", "known"), [(None, 400, 0.5), (0, 200, 1)])
def test_a_distance_of_zero_counts_only_where_the_data_gives_it(typed, mean, known):
    rows = [{"origin": "P", "market": "Home", "distance": typed}]
    markets = [{"market": "Town", "country": "Home"}, {"market": "Far"}]
    run = run_of(
        Chain.from_records(plants=[{"plant": "P"}], markets=markets, deliveries=rows),
        sales=[
            Sale("a", "1", "x", "P", "Town", 5, 0),
            Sale("a", "1", "x", "P", "Far", 5, 0, distance=400),
        ],
        demand=[DemandServed("a", "1", "x", market, 5, 5) for market in ("Town", "Far")],
    )
    reach = run.service.distance
    assert (reach.mean, reach.known, reach.share_within(1)) == (mean, known, known - 0.5)
    bands = {band.title: band.share for band in distance_bands(run) if band.share}
    assert bands == {"300 to 400 km": 0.5, "Up to 100 km" if known == 1 else UNKNOWN: 0.5}


def test_a_share_of_nothing_neither_binds_nor_counts():
    row = make_row("limits", limit="L", measure="lanes", for_each="destination", max_share=0.5)
    uses = [LimitUse("a", "1", "L", "Idle", 0, 0, 0, 0), LimitUse("a", "1", "L", "D", 2, 8, 0, 0)]
    (found,) = run_of(Chain({"limits": [row]}), limits=uses).limits
    assert (found.binds, found.least_share, found.most_share) == (False, 0.25, 0.25)


def test_merged_rows_keep_a_routes_distance_and_days_and_a_sites_stock():
    rows = expected_rows(best(), "sales").merged(period="All")
    assert {(r.market, r.mode): (r.quantity, r.distance, r.days) for r in rows} == {
        ("Near", "Road"): approx((120, 100, 1 / 3)),
        ("Far", "Road"): approx((60, 900, 3)),
        ("Far", "Air"): approx((60, 900, 1)),
    }
    uses = [CapacityUse("a", period, "D", 1, 9, 5, stock_value=70) for period in "12"]
    (site,) = Plan(capacity=uses).capacity.merged(period="All")
    assert (site.used, site.stock_value) == (10, 70)
    assert "distance" not in best().plan.sales.by_case["Low", "2030"]


def test_a_plan_with_no_distances_gives_no_figure_for_them():
    sales = [row._replace(distance=0.0, days=0.0) for row in best().plan.sales]
    assert replace(best(), plan=replace(best().plan, sales=sales)).service[1:] == (None, None)

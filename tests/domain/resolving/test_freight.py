"""Modes, trips, rate cards, duties, days, emissions and the factors, against sums by hand."""

import pickle
from itertools import product

import numpy as np
import pytest

from domain.checks import checked
from domain.resolving import candidates, figures
from domain.resolving.resolve import resolve
from domain.resolving.size import size_of
from domain.results.equivalent_data import gives_same_results
from domain.review.estimates import period_lines, product_lines
from tests.domain.border import ABROAD, TWO_MODES, VALUED, limited, told
from tests.domain.depots import DEGREE, DEPOTS
from tests.domain.editing import TINY, adding, having
from tests.support.random_rules import random_ruled_network
from tests.support.reading import Tables, plain
from tests.support.seeding import seeds
from tests.support.wide_chains import wide_chain


def deliveries(chain, part=None):
    """By origin and mode: the cost, or one of its rates or facts."""
    data = checked(chain)
    cost = data.delivery_cost
    values = (cost.rates | cost.facts)[part] if part else cost.figures
    routes = zip(data.channels, cost.modes, values.at(0, 0), strict=True)
    return {(data.sources[c.source].site, data.modes[m]): value for c, m, value in routes}


def by_road(distance=100.0, **cells):
    chain = having(VALUED, "modes", {"mode": "Road", **cells})
    return having(chain, "deliveries", {"distance": distance})


def test_a_value_comes_from_the_row_then_from_the_mode_and_each_mode_has_its_circuity():
    modes = {"mode": "Road", "unit_cost": 3.0}, {"mode": "Rail", "unit_cost": 5.0, "circuity": 2.0}
    chain = having(VALUED.with_setting("circuity", 1.5), "modes", *modes)
    chain = adding(chain, "deliveries", {"origin": "Near", "unit_cost": 0.0})
    expected = {
        ("Near", "Road"): 6 * DEGREE,
        ("Near", "Rail"): 8 * DEGREE,
        ("Far", "Road"): 3 + 3 * DEGREE,
        ("Far", "Rail"): 5 + 4 * DEGREE,
    }
    assert deliveries(chain) == pytest.approx(expected) and [*deliveries(chain)] == [*expected]
    assert ("Near", "Rail") not in deliveries(chain.with_cell("modes", 1, "max_distance", 400.0))


@pytest.mark.parametrize(("least", "trip"), [(None, 30 + 0.5 * 100), (200.0, 200)])
def test_a_unit_pays_its_share_of_a_trip(least, trip):
    chain = by_road(load=40.0, trip_cost=30.0, trip_distance_cost=0.5, min_charge=least)
    assert deliveries(chain)["Far", "Road"] == pytest.approx(2 / 40 * trip)


@pytest.mark.parametrize(
    ("distance", "load", "cost"),
    [(100, 10, 2 / 10 * 70), (100, 11, 2 * 3), (101, 50, 2 * 4), (101, 51, None), (301, 1, None)],
)
def test_a_card_gives_the_zone_first_and_then_the_weight(distance, load, cost):
    columns = "up_to_distance", "up_to_weight", "weight_cost", "min_charge"
    card = (300, 50, 4.0, None), (100, None, 3.0, None), (100, 10, 5.0, 70.0)
    rows = ({"mode": "Road", **dict(zip(columns, row, strict=True))} for row in card)
    chain = having(by_road(distance, load=load), "rate_cards", *rows)
    assert deliveries(chain).get(("Far", "Road")) == pytest.approx(cost)


def test_the_factor_on_freight_leaves_duties_stock_in_transit_and_carbon_alone():
    chain = by_road(unit_cost=1.0, speed=50.0, transit_days=1.0, emissions=0.5)
    chain = chain.with_setting("carrying_rate", 0.365).with_setting("carbon_price", 40.0)
    chain = having(chain, "duties", {"destination": "Carpania", "rate": 0.1, "unit_cost": 2.0})
    factors = {"freight": 7.0, "duty": 0.5, "carbon": 2.0}
    chain = having(chain, "factors", *({"applies_to": k, "factor": f} for k, f in factors.items()))
    parts = {"days": 3, "emissions": 100, "duties": 6, "inventory": 0.3, "carbon": 8, None: 21.3}
    assert {p: deliveries(chain, p)["Near", "Road"] for p in parts} == pytest.approx(parts)
    assert deliveries(chain, "duties")["Far", "Road"] == 0  # it starts in Carpania


def test_with_no_row_of_deliveries_a_sale_has_no_mode_or_distance_but_pays_its_duty():
    chain = having(TWO_MODES, "duties", {"destination": "Carpania", "rate": 0.1})
    chain = chain.with_rows("deliveries", ())
    assert deliveries(chain) == {("Near", ""): 10, ("Far", ""): 0}
    assert np.isnan([*deliveries(chain, "distance").values()]).all()


def test_a_lane_inside_a_plant_is_there_once_with_no_mode_cost_or_days():
    chain = adding(TINY, "items", {"item": "Seat", "kind": "product"})
    chain = adding(chain, "bom", {"product": "Stool", "component": "Seat", "quantity": 1.0})
    chain = adding(chain, "sources", {"item": "Seat", "site": chain.names("plants")[0]})
    modes = ({"mode": name, "unit_cost": 1.0, "transit_days": 2.0} for name in ("Road", "Rail"))
    data = checked(having(chain, "modes", *modes))
    (at,) = (at for at, (s, plant) in enumerate(data.lanes) if data.sources[s].plant == plant)
    cost = data.lane_cost
    assert data.modes[cost.modes[at]] == ""
    assert cost.figures.at(0, 0)[at] == cost.fact("days").at(0, 0)[at] == 0


def test_a_study_without_the_rules_has_its_distances_and_nothing_else():
    cost = checked(DEPOTS).lane_cost  # no lane's cost needs a distance
    assert not cost.rates and [*cost.facts] == ["distance"]
    assert cost.fact("distance").at(0, 0) == pytest.approx([DEGREE, 2 * DEGREE])
    unplaced = checked(DEPOTS.with_cell("plants", 0, "latitude", None))
    assert np.isnan(unplaced.lane_cost.fact("distance").of()).all()


def test_rows_that_disagree_about_a_distance_are_refused_only_if_it_is_used():
    rows = {"origin": "Mill", "distance": 5.0}, {"destination": "Near", "distance": 6.0}
    chain = adding(DEPOTS, "lanes", *rows)
    assert not resolve(chain)[1]
    assert resolve(limited(chain, measure="lanes", within=5.0, max=3.0))[1][0].column == "distance"


def test_currency_capacity_and_the_holding_cost_by_value():
    chain = VALUED.with_setting("carrying_rate", 0.2).with_cell("periods", 0, "years", 0.5)
    chain = chain.with_cell("sources", 0, "unit_cost", 3.0).with_cell(
        "sources", 0, "max_volume", 40
    )
    chain = having(
        chain,
        "factors",
        {"applies_to": "currency", "place": "Aland", "factor": 2.0},
        {"applies_to": "currency", "item": "Box", "factor": 3.0},
        {"applies_to": "running_cost", "factor": 5.0},
        {"applies_to": "capacity", "place": "Mill", "factor": 0.5},
    )
    data = checked(chain)
    assert (data.unit_cost.values[0, 0, 0], data.holding_cost.values[0, 0, 0]) == (18, 60)
    assert data.running_factor.ravel().tolist() == [10, 5, 5]
    assert data.capacity_factor.ravel().tolist() == [0.5, 1, 1] and data.max_volume[0, 0, 0] == 20


@pytest.mark.parametrize("seed", seeds(12, 300))
def test_every_route_is_as_the_plain_reading_has_it_even_in_parts(seed, monkeypatch):
    chain, tables = (chain := random_ruled_network(seed)), Tables(chain)
    if seed % 4 < 2:
        monkeypatch.setattr(figures, "BLOCK", 1)
        monkeypatch.setattr(candidates, "BATCH", 1)
    data = pickle.loads(pickle.dumps(resolve.__wrapped__(chain)[0]))
    markets = [data.markets[outlet.market].name for outlet in data.outlets]
    for routes, cost, ends, read in (
        (data.lanes, data.lane_cost, [plant.name for plant in data.plants], tables.lanes),
        (data.channels, data.delivery_cost, markets, tables.outlets),
    ):
        keys = [(*route, mode) for route, mode in zip(routes, cost.modes, strict=True)]
        assert keys == sorted(set(keys))
        for (s, scenario), (t, period) in product(*map(enumerate, (data.scenarios, data.periods))):
            found = {route: {} for route in routes}
            for (*route, mode), total in zip(keys, cost.values[s, :, t], strict=True):
                if not np.isnan(total):
                    found[*route][plain(data.modes[mode]) or None] = total
            for (at, end), by_mode in found.items():
                source = data.sources[at]
                names = data.items[source.item].name, source.site, ends[end], period, scenario
                expected = read(*map(plain, names))
                assert by_mode == pytest.approx({mode: r.total for mode, r in expected.items()})


def test_the_size_counts_each_route_for_the_modes_that_its_rows_cover():
    chain = having(wide_chain(4, 30, 1, 1), "modes", {"mode": "Road"}, {"mode": "Rail"})
    for each in (chain, chain.with_cell("deliveries", 0, "mode", "Rail")):
        data, bound = resolve(each)[0], size_of(each, np.inf)
        assert size_of(each, bound.bytes - 1).routes == len(data.lanes) + len(data.channels)
    assert len(data.channels) * 2 == len(resolve(chain)[0].channels)


@pytest.mark.parametrize(
    "chain",
    [
        having(VALUED, "modes", {"mode": "Road", "emissions": 0.1}),
        having(VALUED, "modes", {"mode": "Road", "speed": 500.0}),
        having(VALUED, "modes", {"mode": "Road", "trip_distance_cost": 1.0, "load": 9.0}),
        having(TWO_MODES, "rate_cards", {"mode": "Road", "up_to_distance": 500.0}),
        limited(VALUED, measure="deliveries", within=150.0, min_share=0.2),
    ],
)
def test_moving_a_place_outdates_a_result_that_went_by_distance(chain):
    def survives(chain):
        chain = having(chain, "deliveries", {"unit_cost": 1.0})
        return gives_same_results(chain, chain.with_cell("markets", 0, "latitude", 1.0))

    assert survives(VALUED) and not survives(chain)


def test_the_review_counts_duties_economies_of_scale_and_factors_on_capacity():
    chain = having(ABROAD, "deliveries", {"origin": "Far", "unit_cost": 2.0})
    chain = having(chain, "duties", {"destination": "Carpania", "unit_cost": 4.0})
    chain = chain.with_cell("capacity_levels", 0, "cost_change", -0.5)
    assert product_lines(checked(chain))[0].cost == 1 + 4 + 2 - 0.5
    chain = chain.with_cell("capacity_levels", 0, "capacity", 30.0)
    chain = having(chain, "factors", {"applies_to": "capacity", "factor": 1.5})
    assert period_lines(checked(chain))[0].capacity == 45 and "short" not in told(chain)

"""Merged markets must keep the totals, and each figure as the members' mean."""

import random
from collections import Counter

import numpy as np
import pytest

from domain.checks import check
from domain.data.chain import fold
from domain.data.kinds import FACTOR_PLACES, MARKET
from domain.data.problems import InputError
from domain.data.tables import TABLES
from domain.data.variants import Variant, difference
from domain.merging.merging import merge_markets
from domain.merging.partition import Cluster
from domain.merging.rules import rule_traits
from domain.merging.tables import merged_chain
from domain.resolving.resolve import resolve
from domain.spatial.demand import demand_map
from tests.domain.greenfield.studies import TOWNS, km, network, only_demand, scattered, with_records
from tests.support import reference_optimum, seeds
from tests.support.random_rules import random_ruled_network

POLES = ("Warsaw shop", "Radom shop")
MERGED = "Warsaw shop +1"


def members(merged):
    return {frozenset(each.members) for each in merged.markets if len(each.members) > 1}


def merge_poles(chain):
    return merged_chain(chain, [Cluster(MERGED, POLES, (9, 1))], demand_map(chain))


def filled(chain, table):
    own = (record for record in chain.records(table) if MERGED in record.values())
    return [{key: cell for key, cell in r.items() if cell not in (None, MERGED)} for r in own]


def totals(chain):
    data, found = resolve(chain)[0], Counter()
    for at, (item, _) in enumerate(data.outlets):
        found[item] += np.array([data.demand.values[:, at], data.min_demand.values[:, at]])
    return np.array([found[item] for item in sorted(found)])


def sales(chain):
    """The price and the cost of every way to sell, by scenario and period."""
    data = resolve(chain)[0]
    return {
        (data.sources[source][:2], data.markets[data.outlets[outlet].market].name, mode): np.array(
            [data.unit_profit.values[:, at], data.delivery_cost.values[:, at]]
        )
        for at, ((source, outlet), mode) in enumerate(
            zip(data.channels, data.delivery_cost.modes, strict=True)
        )
    }


def with_twin(chain, market, change):
    """A copy of a market in the same place. `change` alters the figures in its rows."""
    for name, table in TABLES.items():
        columns = [c for c in table.keys if "markets" in c.refers_to or name == "markets"]
        for column in columns:
            copies = [
                tuple(
                    "Twin" if each is column else change(name, each.name, cell)
                    for each, cell in zip(table.columns, row, strict=True)
                )
                for row in chain.rows(name)
                if fold(row[table.position(column.name)]) == fold(market)
                and (name != "factors" or MARKET in FACTOR_PLACES[fold(row[0])])
            ]
            chain = chain.with_rows(name, [*chain.rows(name), *copies])
    return chain


@pytest.mark.parametrize("seed", seeds(4, 300, slow=8))
def test_twins_in_any_chain_keep_their_totals_and_get_the_mean_of_their_figures(seed):
    chain = random_ruled_network(seed).with_rows("limits", ())
    market = random.Random(seed).choice(chain.names("markets"))

    def change(table, column, cell):
        is_linear = column in ("unit_cost", "unit_profit", "distance_cost") and table != "duties"
        return cell * 1.5 if cell and is_linear else cell

    chain = with_twin(chain, market, change)
    if any(each.is_error for each in check(chain)):
        chain = with_twin(
            random_ruled_network(seed).with_rows("limits", ()), market, lambda *c: c[2]
        )
    if (traits := rule_traits([chain]))[fold(market)] != traits["twin"]:  # it has a site's name
        chain = chain.with_rows("duties", ())
    chain = with_records(chain, factors=[{"applies_to": "demand", "place": "Twin", "factor": 3}])
    demand = demand_map(chain)
    new = merged_chain(chain, [Cluster("Both", (market, "Twin"), (1, 1))], demand)
    assert [each.text for each in check(new) if each.is_error] == []
    assert totals(new) == pytest.approx(totals(chain))
    before, after = sales(chain), sales(new)
    units = {
        (item, demand.names[m]): u for item, m, u in zip(*demand.outlets, demand.units, strict=True)
    }
    expected = {key: figures for key, figures in before.items() if key[1] not in (market, "Twin")}
    for (source, name, mode), figures in before.items():
        if name == market:
            shares = [units[source[0], each] for each in (market, "Twin")]
            both = [figures, before[source, "Twin", mode]]
            expected[source, "Both", mode] = np.average(both, axis=0, weights=shares)
    assert after.keys() == expected.keys()
    for key, figures in expected.items():
        assert after[key] == pytest.approx(figures, nan_ok=True, rel=1e-4), key


def test_factors_stay_factors_and_keep_each_scenarios_total():
    chain = with_records(
        network(),
        scenarios=[{"scenario": "Up", "probability": 1}, {"scenario": "Idle", "probability": 0}],
        factors=[
            {"applies_to": "demand", "place": "Radom shop", "scenario": "Idle", "factor": 2},
            {"applies_to": "demand", "period": "2028", "factor": 3},
        ],
    )
    new = merge_poles(chain)
    assert filled(new, "demand") == [{"product": "Goods", "quantity": 1000}]
    assert filled(new, "factors") == [{"applies_to": "demand", "scenario": "Idle", "factor": 1.1}]
    assert len(new.rows("factors")) == 2


def test_demand_that_must_be_met_stays_a_minimum_beside_demand_that_need_not():
    new = merge_poles(network().with_cell("demand", 5, "shortage_cost", 8))
    figures = {"quantity": 1000, "min_quantity": 100, "shortage_cost": 8}
    assert filled(new, "demand") == [{"product": "Goods", **figures}]


def test_each_product_keeps_its_revenue():
    chain = with_records(
        network(settings=[]),
        items=[{"item": "Parts", "kind": "product"}],
        demand=[{"product": "Parts", "market": POLES[1], "quantity": 50}],
        prices=[{"unit_profit": 10}, {"market": POLES[1], "unit_profit": 20}],
    )
    prices = {
        row.get("product"): row["unit_profit"] for row in filled(merge_poles(chain), "prices")
    }
    assert (prices["Goods"], prices["Parts"]) == (11, 20)


def test_a_load_keeps_the_number_of_trips_or_the_price_on_a_rate_card():
    loads = [{"market": name, "load": load} for name, load in zip(POLES, (900, 10), strict=True)]
    chain = network(deliveries=[{"trip_cost": 50, "load": 100}, *loads])
    assert filled(merge_poles(chain), "deliveries") == [{"load": pytest.approx(1000 / 11)}]
    card = [{"up_to_weight": 100, "weight_cost": 3}, {"weight_cost": 1}]
    chain = with_records(
        network(deliveries=[{"load": 100}, *loads]),
        modes=[{"mode": "Van"}],
        rate_cards=[{"mode": "Van", **row} for row in card],
    )
    assert filled(merge_poles(chain), "deliveries")[0]["load"] > 100


def test_actuals_are_added_up_and_groups_and_duties_go_along():
    chain = with_records(
        network(),
        actuals=[
            {"item": "Goods", "origin": origin, "market": name, "quantity": 5, "freight": 7}
            for origin, name in (("South", POLES[0]), ("South", POLES[1]), ("West", POLES[1]))
        ],
        groups=[{"group": "East", "member": name} for name in POLES],
        duties=[{"destination": name, "unit_cost": 2} for name in POLES],
    )
    new = merge_markets(chain, 6, largest=0).chain
    assert [row[1:] for row in new.rows("actuals")] == [
        ("South", None, MERGED, 10, 14),
        ("West", None, MERGED, 5, 7),
    ]
    assert new.rows("groups") == (("East", MERGED),) and len(new.rows("duties")) == 1
    assert filled(new, "duties") == [{"unit_cost": 2}] and not [p for p in check(new) if p.is_error]


def test_countries_and_the_largest_stay_apart_as_far_as_the_number_allows():
    def towns(count, **more):
        merged = merge_markets(network(), count, **more)
        assert len(merged.chain.names("markets")) == count
        return {frozenset(name.split()[0] for name in each) for each in members(merged)}, merged

    france, germany = frozenset({"Paris", "Lille", "Lyon"}), frozenset({"Munich", "Berlin"})
    assert towns(3)[0] == {france, germany, frozenset({"Warsaw", "Radom"})}
    assert towns(4)[0] == {france, germany} and towns(4)[1].partition.largest == (POLES[0],)
    assert towns(4, largest=0, ignore_groups=True)[0] != towns(4)[0]
    sets, merged = towns(2)
    assert all(any(country <= each for each in sets) for country in (france, germany))
    assert merged.partition.mixed == ("country",)


@pytest.mark.parametrize(
    ("rules", "least"),
    [
        ({"duties": [{"destination": "PL", "unit_cost": 1}]}, 2),
        ({"duties": [{"destination": "Lille shop", "unit_cost": 1}]}, 2),
        ({"deliveries": [{"market": each, "unit_cost": 1} for each in ("FR", "DE")]}, 3),
        ({"factors": [{"applies_to": "demand", "place": "DE", "factor": 2}]}, 2),
        (
            {
                "limits": [
                    {"limit": "L", "measure": "deliveries", "destination": POLES[1], "min": 1}
                ]
            },
            2,
        ),
        ({"limits": [{"limit": "L", "measure": "deliveries", "for_each": "route", "max": 9}]}, 7),
    ],
)
def test_what_a_rule_tells_apart_is_never_merged_even_if_only_a_variant_has_it(rules, least):
    ruled = with_records(network(), **rules)
    variant = Variant("Ruled", difference(network(), ruled))
    for chain, variants in ((ruled, ()), (network(), [variant])):
        with pytest.raises(InputError, match=f"at least {least} markets"):
            merge_markets(chain, least - 1, variants)
        assert len(merge_markets(chain, least, variants).markets) == least


def test_one_market_that_is_kept_apart_is_said_in_the_singular():
    with pytest.raises(InputError, match="keep the largest market apart"):
        merge_markets(network(), 1, largest=1)


def test_a_variant_keeps_its_own_totals_and_only_its_own_changes():
    base = network()
    more = base.with_cell("demand", 6, "quantity", 150).with_cell("plants", 1, "force", "no")
    merged = merge_markets(base, 3, [Variant("More", difference(base, more))])
    (variant,) = merged.variants
    assert totals(variant.apply(merged.chain)) == pytest.approx(totals(more))
    assert [change.table for change in variant.changes] == ["plants", "demand"]


def test_the_error_is_measured_and_the_optimum_moves_by_no_more_than_it_says():
    chain = network()
    merged = merge_markets(chain, 6, largest=0)
    assert members(merged) == {frozenset(POLES)}
    apart, error = km(TOWNS["Warsaw"], TOWNS["Radom"]), merged.error
    assert error.most_moved == pytest.approx(0.9 * apart, rel=1e-3)
    assert error.mean_moved == pytest.approx((900 * 0.1 + 100 * 0.9) * apart / 1500, rel=1e-3)
    nearest = {t: min(km(TOWNS[t], TOWNS[depot]) for depot in ("Paris", "Munich")) for t in TOWNS}
    before = 100 * sum(nearest.values()) + 800 * nearest["Warsaw"]
    assert error.distance.before == pytest.approx(before / 1500)
    assert error.freight.before == pytest.approx(2 * 0.02 * before)
    gain = reference_optimum(merged.chain) - reference_optimum(chain)
    assert gain == pytest.approx(error.freight.before - error.freight.after, rel=1e-3)


def test_markets_merge_across_the_date_line_and_those_with_no_coordinates_stay():
    places = [(0, 179, 1), (0, -179, 1), *((20 * at, 0, 1) for at in range(4)), (None, None, 1)]
    merged = merge_markets(only_demand(places), 6)
    assert members(merged) == {frozenset({"M0", "M1"})}
    assert abs(merged.chain.rows("markets")[0][2]) == 180 and "Not merged: 1" in merged.notes[0]
    assert merged.chain.names("items") == []


def test_markets_in_one_place_can_be_merged_to_any_number():
    chain = only_demand([(50, 5, 1)] * 6 + [(40, 5, 0)] * 3)
    assert [len(merge_markets(chain, n).chain.rows("markets")) for n in (1, 5, 8, 20)] == [
        1,
        5,
        8,
        9,
    ]


def test_many_markets_move_little():
    merged = merge_markets(only_demand(scattered(1, 400)), 100)
    assert merged.error.mean_moved < 45  # a grid of 100 cells over this area gives about 50 km


def test_a_merged_market_that_is_out_of_reach_is_pointed_out():
    chain = network(deliveries=[{"distance_cost": 1, "max_distance": 300}])
    chain = chain.with_rows("demand", [chain.rows("demand")[at] for at in (0, 3)])
    assert "No route reaches" in merge_markets(chain, 1).notes[0]


def test_rows_that_cannot_be_read_are_not_merged_away():
    with pytest.raises(InputError, match="deliveries, row 2, column unit_cost"):
        merge_markets(
            with_records(network(), deliveries=[{"market": POLES[1], "unit_cost": "x"}]), 3
        )
    tied = [{"market": POLES[1], "unit_cost": 1}, {"origin": "West", "unit_cost": 2}]
    with pytest.raises(InputError, match="equally specific"):
        merge_markets(with_records(network(), deliveries=tied), 3)

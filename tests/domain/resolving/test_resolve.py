"""The rules of blank keys, blank values and defaults."""

import random
from itertools import product
from math import inf

import numpy as np
import pytest

from domain.resolving.resolve import resolve
from tests.domain.editing import TINY, adding, having


def resolved(chain):
    data, problems = resolve(chain)
    assert [problem for problem in problems if problem.is_error] == []
    return data


def by_the_rules(records, case, column):
    """The values of the most specific rows that match and are not blank."""
    speaking = [
        (sum(key in record for key in case), record[column])
        for record in records
        if column in record and all(record.get(key, name) == name for key, name in case.items())
    ]
    return {value for keys, value in speaking if keys == max(speaking)[0]}


@pytest.mark.parametrize("seed", range(150))
def test_lookups_agree_with_the_rules_applied_one_cell_at_a_time(seed):
    dice = random.Random(seed)
    options = {
        "item": ["Stool", "Plank"],
        "site": ["North", "South", "Sawmill"],
        "period": ["2027", "2028"],
        "scenario": ["Low", "High"],
        "unit_cost": [0.0, 7.0, -1.0],
        "holding_cost": [2.0, 3.0],
    }
    records = [
        {column: dice.choice(values) for column, values in options.items() if dice.random() < 0.5}
        for _ in range(dice.randint(1, 7))
    ]
    data, ties = resolve(having(TINY, "source_costs", *records))
    for column in ("unit_cost", "holding_cost"):
        tied = False
        for s, i, t in product(range(2), range(4), range(2)):
            item, site = TINY.rows("sources")[i][:2]
            when = {"period": data.periods[t], "scenario": data.scenarios[s]}
            values = by_the_rules(records, {"item": item, "site": site, **when}, column)
            tied |= len(values) > 1
            allowed = values or {TINY.column("sources", column)[i]}
            assert getattr(data, column).values[s, i, t] in allowed
        assert tied == any(problem.place.column == column for problem in ties)


def test_a_tie_that_a_more_specific_row_always_overrules_is_no_error():
    rules = [{"plant": "North", "unit_profit": 1.0}, {"market": "Paris", "unit_profit": 2.0}]
    assert len(resolve(having(TINY, "prices", *rules))[1]) == 1
    winner = {"plant": "North", "market": "Paris", "unit_profit": 3.0}
    data = resolved(having(TINY, "prices", *rules, winner))
    assert data.unit_profit.values[0, :, 0].tolist() == [3, 2]


def test_a_blank_key_means_each_one_separately_and_no_row_means_no_demand():
    chain = having(TINY, "demand", {"product": " STOOL ", "scenario": "high", "quantity": 100.0})
    assert resolved(chain).demand.values[:, 0].tolist() == [[0, 0], [100, 100]]


def test_a_lane_or_sale_exists_only_where_a_row_matches_even_with_a_blank_value():
    chain = having(TINY, "lanes", {"origin": "Sawmill", "destination": "South", "period": "2028"})
    data = resolved(having(chain, "prices", {"plant": "South", "scenario": "Low"}))
    assert (data.lanes, data.channels) == (((2, 1),), ((1, 0),))
    np.testing.assert_equal(data.lane_cost.values[:, 0], [[np.nan, 0]] * 2)
    np.testing.assert_equal(data.unit_profit.values[:, 0], [[0, 0], [np.nan, np.nan]])


def test_an_empty_row_opens_no_lane():
    assert resolved(having(TINY, "lanes", {})).lanes == ()


def test_within_a_plant_a_lane_always_exists_and_is_free():
    chain = adding(TINY, "items", {"item": "Seat", "kind": "product"})
    chain = adding(chain, "bom", {"product": "Stool", "component": "Seat", "quantity": 1.0})
    chain = adding(chain, "sources", {"item": "Seat", "site": "North"})

    def seat_lanes(data):
        costs = data.lane_cost.values[0, :, 0]
        return {lane.plant: costs[i] for i, lane in enumerate(data.lanes) if lane.source == 4}

    assert seat_lanes(resolved(chain)) == {0: 0}
    data = resolved(adding(chain, "lanes", {"component": "Seat", "unit_cost": 3.0}))
    assert seat_lanes(data) == {0: 0, 1: 3}
    assert [item.is_end_product for item in data.items] == [True, False, False]


def test_availability_scales_given_limits_and_only_stops_a_blank_maximum():
    chain = TINY.with_cell("sources", 2, "max_volume", 80.0)
    for row in (2, 3):
        chain = chain.with_cell("sources", row, "min_volume", 10.0)
    rules = [{"period": "2027", "availability": 0.5}, {"period": "2028", "availability": 0.0}]
    data = resolved(having(chain, "source_costs", *rules))
    assert data.max_volume[0, 2:].tolist() == [[40, 0], [inf, 0]]
    assert data.min_volume[0, 2:].tolist() == [[5, 0], [5, 0]]


@pytest.mark.parametrize(
    ("weights", "expected"),
    [
        ((1.0, 3.0), {"Low": 0.25, "High": 0.75}),
        ((None, None), {"Low": 0.5, "High": 0.5}),
        ((0.0, 3.0), {"High": 1.0}),
    ],
)
def test_weights_are_divided_by_their_sum(weights, expected):
    data = resolved(
        TINY.with_rows("scenarios", zip(("Low", "High"), weights, (None, None), strict=True))
    )
    assert dict(zip(data.scenarios, data.weights, strict=True)) == expected
    assert data.demand.values[-1, 0].tolist() == [100, 200]


def test_with_no_scenarios_there_is_one_called_base():
    chain = having(TINY, "demand", {"product": "Stool", "scenario": "Base", "quantity": 5.0})
    data = resolved(chain.with_rows("scenarios", ()))
    assert (data.scenarios, data.demand.values.tolist()) == (("base",), [[[5, 5]]])


def test_blanks_take_their_defaults_and_periods_keep_their_order():
    data = resolved(TINY.with_rows("periods", TINY.rows("periods")[::-1]))
    assert data.periods == ("2028", "2027")
    assert data.demand.values[0, 0].tolist() == [50, 100]
    assert (data.max_plants, data.initial_budget, data.budgets[0]) == (inf, inf, inf)
    assert (data.allow_disposal, data.items[0].min_sources) == (False, 1)
    assert data.sources[0][6:] == (1, inf, 0, 0, None)

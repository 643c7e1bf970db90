"""Groups in keys: what they match, and which row wins."""

import pickle
import random
from itertools import product
from math import isnan, nan, prod

import numpy as np
import pytest

from domain.data.chain import Chain
from domain.resolving import figures, row_index
from domain.resolving.numbered_names import NO_ITEM
from domain.resolving.records import numbering
from domain.resolving.resolve import resolve, skeleton
from domain.resolving.route_index import RouteIndex
from domain.resolving.wildcard_table import WildcardTable
from tests.domain.editing import adding, having
from tests.domain.trade import WORLD, grouping
from tests.support.seeding import seeds


def wanting(chain, **quantities):
    rows = ({"product": "Bike", "market": m, "quantity": q} for m, q in quantities.items())
    return having(chain, "demand", *rows)


def demand_in(chain):
    data, problems = resolve(chain)
    assert problems == []
    markets = (data.markets[outlet.market].name for outlet in data.outlets)
    return dict(zip(markets, data.demand.values[0, :, 0].tolist(), strict=True))


def test_a_name_beats_its_country_and_that_beats_the_union():
    chain = wanting(WORLD, Nice=1.0, EU=3.0, France=2.0)
    assert demand_in(chain) == {"Paris": 2, "Nice": 1, "Berlin": 3}


def test_where_both_cover_the_same_the_name_or_the_smaller_group_wins():
    assert demand_in(wanting(WORLD, Germany=2.0, Berlin=1.0)) == {"Berlin": 1}
    assert demand_in(wanting(grouping(WORLD, DACH=["Germany"]), DACH=2.0, Germany=1.0)) == {
        "Berlin": 1
    }
    chain = grouping(WORLD, East=["Berlin"], Cold=["Berlin"])  # Germany also has sites
    assert demand_in(wanting(chain, Germany=1.0, East=2.0)) == {"Berlin": 2}
    assert resolve(wanting(chain, East=2.0, Cold=1.0))[1]


def test_groups_that_overlap_tie_until_a_row_settles_what_they_share():
    chain = grouping(WORLD, Capitals=["Paris", "Berlin"])
    (tie,) = resolve(wanting(chain, France=1.0, Capitals=2.0))[1]
    assert tie.is_error and (tie.row, tie.related[0].row) == (2, 0)
    assert tie.message.endswith("says 1 for the same case: product Bike, market Paris.")
    assert demand_in(wanting(chain, France=1.0, Capitals=2.0, Paris=3.0))["Paris"] == 3


def test_in_an_older_table_a_name_hides_a_group_only_where_the_column_can_hold_it():
    chain = wanting(adding(WORLD, "markets", {"market": "Germany"}), Germany=4.0)
    assert demand_in(chain) == {"Germany": 4}
    assert demand_in(wanting(chain, EU=4.0)).keys() == {"Paris", "Nice", "Berlin", "Germany"}
    rows = [{"applies_to": s, "place": "Germany", "factor": 2.0} for s in ("demand", "freight")]
    numbered = skeleton(having(chain, "factors", *rows)).numbered
    things = [("demand", 0, "Germany"), ("demand", 0, "Berlin"), ("freight", 0, "Bonn")]
    assert numbered.factors(things).at(0, 0).tolist() == [2, 1, 2]


def test_factors_multiply_and_tell_a_market_from_a_plant_of_its_name():
    places = {"France": 2.0, "EU": 3.0, "USA": 5.0, "Lyon": 7.0, None: 11.0}
    rows = [{"applies_to": "currency", "place": p, "factor": f} for p, f in places.items()]
    rows.append({"applies_to": "currency", "item": "Cycles", "factor": 13.0})
    factors = skeleton(having(WORLD, "factors", *rows)).numbered.factors
    things = [("currency", NO_ITEM, "Lyon"), ("currency", 0, "")]
    assert factors(things).at(0, 0).tolist() == [2 * 3 * 7 * 11, 11 * 13]
    assert factors(things, at_markets=True).at(0, 0).tolist() == [5 * 7 * 11, 11 * 13]


def test_a_duty_does_not_match_a_route_from_inside_and_so_leaves_it_to_another_row():
    rates = {"EU": 0.1, "France": 0.2, "USA": 0.3}
    rows = ({"destination": place, "rate": rate} for place, rate in rates.items())
    numbered = skeleton(having(WORLD, "duties", *rows)).numbered

    def rate(origin, end, to_markets=True):
        ends = numbered.market_of if to_markets else numbered.site_of
        route = (np.array([each]) for each in (0, numbered.site_of[origin], ends[end]))
        return numbered.duties(*route, to_markets).lookup("rate", 0.0).values[0, 0, 0]

    assert [rate(origin, "paris") for origin in ("lyon", "bonn", "wuxi")] == [0, 0.2, 0.2]
    assert [rate(origin, "berlin") for origin in ("lyon", "bonn", "wuxi")] == [0, 0, 0.1]
    assert [rate("bonn", "lyon"), rate("bonn", "lyon", to_markets=False)] == [0.3, 0.2]


def test_a_group_names_its_depots_and_vendors():
    chain = having(WORLD, "lanes", {"origin": "France", "destination": "Germany", "unit_cost": 1.0})
    chain = having(chain, "deliveries", {"origin": "China", "market": "USA", "unit_cost": 1.0})
    data = resolve(having(chain, "source_costs", {"site": "Germany", "unit_cost": 2.0}))[0]
    lanes = {(data.sources[source].site, data.plants[end].name) for source, end in data.lanes}
    assert lanes == {("Lyon", "Yard"), ("Hub", "Yard")}
    assert [data.sources[channel.source].site for channel in data.channels] == ["Wuxi"]
    costs = zip(data.sources, data.unit_cost.values[0, :, 0], strict=True)
    assert {source.site for source, cost in costs if cost == 2} == {"Bonn", "Yard"}


# Each key's table of names, and its names.
KEYS = {
    "component": ("items", "ab"),
    "origin": ("vendors", "cde"),
    "destination": ("plants", "fghi"),
    "mode": ("modes", "jk"),
    "period": ("periods", "lmn"),
    "scenario": ("scenarios", "opq"),
}


def random_lanes(dice):
    """A chain, its rows, and what each text covers. No two texts cover the same."""
    covers = {name: {name} for _, names in KEYS.values() for name in names}
    for _, names in KEYS.values():
        for _ in range(3):
            members = sorted(dice.sample(names, dice.randint(2, max(len(names) - 1, 2))))
            covers["".join(members)] = set(members)
    covers = {text: names for text, names in covers.items() if text not in ("ab", "jk")}
    keys, rows = dice.sample([*KEYS], 3), []
    for _ in range(dice.randint(2, 12)):
        row = {"unit_cost": float(dice.randint(1, 3))}
        for key in dice.sample(keys, dice.choice([1, 2, 2, 3])):
            row[key] = dice.choice([text for text in covers if text[0] in KEYS[key][1]])
        rows.append(row)
    tables = {table: [(name, *[None] * 20) for name in names] for table, names in KEYS.values()}
    groups = {text: names for text, names in covers.items() if len(names) > 1}
    return having(grouping(Chain(tables), **groups), "lanes", *rows), rows, covers


@pytest.mark.parametrize("seed", seeds(30, 600))
def test_lookups_agree_with_the_rules_applied_one_cell_at_a_time(seed, monkeypatch):
    if seed % 2:  # as in a large chain
        monkeypatch.setattr(figures, "BLOCK", 100)
        monkeypatch.setattr(row_index, "BLOCK", 0)
    chain, rows, covers = random_lanes(random.Random(seed))
    names = [names for _, names in KEYS.values()]
    things = list(product(*(range(len(each)) for each in names[:4])))
    table = WildcardTable(chain, "lanes", [numbering(each) for each in names], things)
    found = pickle.loads(pickle.dumps(table.lookup("unit_cost", nan)))
    products, has_ties = table.product("unit_cost").full, False
    assert np.array_equal(
        found.only([2, 0], slice(1, 3)).take([5, 1]).values,
        found.values[[2, 0]][:, [5, 1], 1:],
        equal_nan=True,
    )
    sets = [[covers.get(row.get(key), set(KEYS[key][1])) for key in KEYS] for row in rows]
    within = [[all(map(set.issubset, one, other)) for other in sets] for one in sets]
    routes, used = set(), set()
    for scenario, thing, period in np.ndindex(table.shape):
        case = [
            each[at] for each, at in zip(names, (*things[thing], period, scenario), strict=True)
        ]
        fit = [at for at, own in enumerate(sets) if all(map(set.__contains__, own, case))]
        best = [at for at in fit if len(rows[at]) == max(len(rows[each]) for each in fit)]
        best = [a for a in best if not any(within[b][a] and not within[a][b] for b in best)]
        said, value = {rows[at]["unit_cost"] for at in best}, found.values[scenario, thing, period]
        assert value in said if fit else isnan(value)
        assert products[scenario, thing, period] == prod(rows[at]["unit_cost"] for at in fit)
        has_ties |= len(said) > 1
        routes |= {tuple(case[:3])} if fit else set()
        used.update(fit)
    assert bool(table.ties) == has_ties
    assert table.unmatched() == sorted(set(range(len(rows))) - used)
    index = RouteIndex(chain, "lanes", numbering(names[2]))
    for item, origin in product(*names[:2]):
        listed = index.among(item, origin, np.ones(len(names[2]), dtype=bool))
        assert listed.tolist() == [(item, origin, end) in routes for end in names[2]]

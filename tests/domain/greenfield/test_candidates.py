"""A new site must be as usable as the one that it copies, and no cheaper."""

import pytest

from domain.checks import check
from domain.data.problems import InputError
from domain.greenfield.candidates import possible_likes, with_candidates
from domain.greenfield.layouts import Site
from domain.greenfield.towns import all_towns
from domain.spatial import sphere
from tests.domain.greenfield.studies import TOWNS, km, network, only_demand, with_records
from tests.support import reference_optimum, seeds
from tests.support.random_rules import random_ruled_network


def site(town, name="New"):
    north, east, _ = TOWNS[town]
    return Site(name, north, east, 1, 1, 0, *all_towns().nearest(sphere.points_at([north], [east])))


def added(chain, town="Warsaw", like="South"):
    return with_candidates(chain, [site(town)], like)


def rows_of(chain, table):
    own = (record for record in chain.records(table) if "New" in record.values())
    return [
        {key: cell for key, cell in record.items() if cell not in (None, "New")} for record in own
    ]


def test_a_solve_opens_a_candidate_and_pays_for_it():
    chain = added(network()).chain
    assert check(chain) == []
    to_depots = 500 * km(TOWNS["Lyon"], TOWNS["Paris"]) + 1000 * km(TOWNS["Lyon"], TOWNS["Warsaw"])
    served = {"Paris": ("Lille", "Lyon", "Munich"), "Warsaw": ("Radom", "Berlin")}
    to_depots += 100 * (km(TOWNS["Lyon"], TOWNS["Warsaw"]) - km(TOWNS["Lyon"], TOWNS["Paris"]))
    to_shops = sum(100 * km(TOWNS[depot], TOWNS[t]) for depot in served for t in served[depot])
    yearly = 3000 + 4000 + 1500 * (1 + 2) + 0.001 * to_depots + 0.02 * to_shops
    assert reference_optimum(chain) == pytest.approx(-(2 * yearly + 3 * 90 + 50))


def test_costs_are_copied_and_the_sites_own_past_and_place_are_not():
    chain = with_records(
        network().with_cell("plants", 2, "force", "yes").with_cell("plants", 2, "stock_value", 7),
        capacity_levels=[{"plant": "South", "level": 2, "capacity": 9, "force": "no"}],
        expansions=[{"plant": "South", "level": 2, "period": "2028", "depreciation": 5}],
        closings=[{"plant": "South", "period": "2028"}],
        sources=[{"item": "Goods", "site": "South", "unit_cost": 3, "initial_stock": 8}],
        source_costs=[
            {"site": "South", "period": "2027", "availability": 0},
            {"site": "South", "period": "2028", "unit_cost": 4},
        ],
        lanes=[{"origin": "Works", "destination": "South", "distance": 700, "load": 20}],
        deliveries=[{"origin": "South", "market": "Berlin shop", "distance": 580}],
        factors=[
            {"applies_to": subject, "place": "South", "factor": 0.5}
            for subject in ("capacity", "currency", "running_cost")
        ],
        duties=[{"origin": "South", "destination": "FR", "unit_cost": 1}],
    )
    new = added(chain).chain
    place = {"latitude": 52.23, "longitude": 21.012, "town": "Warsaw", "country": "PL"}
    expected = {
        "plants": [{"kind": "depot", "handling_cost": 2, "stock_value": 7, **place}],
        "capacity_levels": [
            {"level": 1, "capacity": 5000, "running_cost": 4000, "depreciation": 90},
            {"level": 2, "capacity": 9},
        ],
        "expansions": [{"level": 2, "period": "2028", "depreciation": 5}],
        "sources": [{"item": "Goods", "unit_cost": 3}],
        "source_costs": [{"period": "2028", "unit_cost": 4}],
        "lanes": [{"origin": "Works", "load": 20}],
        "factors": [{"applies_to": "running_cost", "factor": 0.5}],
    }
    assert {t: rows_of(new, t) for t in new.tables() if rows_of(new, t)} == expected
    at_home = added(chain, "Berlin").chain
    assert len(rows_of(at_home, "duties")) == 1 and len(rows_of(at_home, "factors")) == 2


def test_flat_prices_follow_the_distance_and_reach_the_markets_of_other_depots():
    served = {"West": ("Paris", "Lille", "Lyon"), "South": ("Munich", "Berlin", "Warsaw", "Radom")}
    origins = {"West": TOWNS["Paris"], "South": TOWNS["Munich"]}
    flat = [
        {
            "origin": depot,
            "market": f"{t} shop",
            "unit_cost": 1 + 0.02 * km(origins[depot], TOWNS[t]),
        }
        for depot in served
        for t in served[depot]
    ]
    result = added(network(deliveries=flat))
    costs = {row["market"]: row["unit_cost"] for row in rows_of(result.chain, "deliveries")}
    expected = {f"{town} shop": 1 + 0.02 * km(TOWNS["Warsaw"], TOWNS[town]) for town in TOWNS}
    assert costs == pytest.approx(expected, rel=1e-5)
    assert "adjusted to the new distances" in result.notes[0]


def test_a_surcharge_that_every_site_pays_is_copied_as_it_is():
    rows = [{"origin": each, "market": "Radom shop", "unit_cost": 5} for each in ("West", "South")]
    new = added(with_records(network(), deliveries=rows)).chain
    assert rows_of(new, "deliveries") == [{"market": "Radom shop", "unit_cost": 5}]


def test_rows_for_the_copied_sites_country_are_copied_unless_its_own_has_some():
    by_country = [{"destination": c, "distance_cost": r} for c, r in (("DE", 0.004), ("FR", 0.003))]
    chain = network(lanes=by_country)
    assert rows_of(added(chain).chain, "lanes") == [{"distance_cost": 0.004}]
    assert rows_of(added(chain, "Lille").chain, "lanes") == []


def test_groups_of_a_kind_follow_the_copied_site_and_areas_follow_the_place():
    members = {"Depots": ("West", "South"), "Customs": ("South",), "Southern": ("South",)}
    chain = with_records(
        network(lanes=[{"destination": "Depots", "distance_cost": 0.001}]),
        groups=[{"group": group, "member": each} for group in members for each in members[group]],
        duties=[{"destination": "Customs", "unit_cost": 1}],
        limits=[{"limit": "One", "measure": "depots", "origin": "Southern", "min": 1}],
    )
    assert rows_of(added(chain, "Lille").chain, "groups") == [{"group": "Depots"}]


@pytest.mark.parametrize(
    ("words", "country"),
    [
        ({"FR": "France", "DE": "Germany", "PL": "Poland"}, "Poland"),
        ({"FR": "Frankreich", "DE": "Deutschland", "PL": "Polen"}, "Polen"),
        ({"FR": "FR", "DE": "DE", "PL": None}, "PL"),
        ({"FR": None, "DE": None, "PL": None}, "Poland"),
    ],
)
def test_the_country_is_spelled_as_the_study_spells_it(words, country):
    chain = network()
    for table in ("plants", "markets"):
        for row, code in enumerate(chain.column(table, "country")):
            chain = chain.with_cell(table, row, "country", words[code])
    assert rows_of(added(chain).chain, "plants")[0]["country"] == country


def test_free_sites_are_pointed_out_and_none_is_added_twice():
    free = network(capacity_levels=[{"plant": "South", "level": 1, "capacity": 9}])
    assert "for free" in added(free).notes[0]
    bare = added(only_demand([(50, 5, 1)]), like=None)
    assert bare.chain.names("plants") == ["New"] and "no costs yet" in bare.notes[0]
    again = with_candidates(added(network()).chain, [site("Warsaw", "Newer")])
    assert again.names == () and "already: New" in again.notes[0]


def test_only_a_site_that_can_deliver_is_copied():
    assert possible_likes(network()) == ["South", "West"]
    with pytest.raises(InputError, match=r"Works delivers to no market.*South and West"):
        added(network(), like="Works")


@pytest.mark.parametrize("seed", seeds(2, 300, first=8, slow=3))
def test_candidates_bring_no_errors_into_any_sound_chain(seed):
    chain = random_ruled_network(seed)
    for table in ("plants", "vendors", "markets"):
        for row, north in enumerate(chain.column(table, "latitude")):
            if north is None:
                chain = chain.with_cell(table, row, "latitude", 45 + row)
                chain = chain.with_cell(table, row, "longitude", len(table))
    assert not [each for each in check(chain) if each.is_error]
    for like in possible_likes(chain):
        new = with_candidates(chain, [site("Warsaw", "New A"), site("Lille", "New B")], like).chain
        assert [each.text for each in check(new) if each.is_error] == []

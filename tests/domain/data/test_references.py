"""Renaming and deleting follow a name into groups, duties and limits, and spare its namesakes."""

import json

from domain.checks import check
from domain.comparisons.differences import data_differences
from domain.data import edits
from domain.data.edits import Rename
from domain.data.misplaced_lanes import lanes_to_markets
from domain.data.variants import Change, Variant, difference, edited_keys
from tests.domain.editing import adding, having
from tests.domain.trade import TRADE, grouping


def retyped(chain, table, old, new):
    rows = [(new, *row[1:]) if row[0] == old else row for row in chain.rows(table)]
    return edits.replace_rows(chain, table, rows)


def deleted(chain, table, name):
    return edits.delete_rows(chain, table, [[row[0] for row in chain.rows(table)].index(name)])


def test_a_mode_or_a_group_is_renamed_wherever_it_stands():
    chain = retyped(retyped(TRADE, "modes", "Air", "Plane").chain, "modes", "Road", "Lorry").chain
    chain = retyped(grouping(chain, World=["EU"]), "groups", "EU", "Union").chain
    assert chain.column("limits", "mode")[0] == chain.column("lanes", "mode")[1] == "Plane"
    assert {("Surface", "Lorry"), ("World", "Union")} < {*chain.rows("groups")}
    assert (
        chain.column("duties", "destination")[0] == chain.column("limits", "origin")[2] == "Union"
    )
    assert check(chain) == []


def test_moving_one_member_or_a_list_that_extends_a_country_renames_nothing():
    assert edits.set_rows(TRADE, "groups", {1: ("West", "France")}).renames == ()
    assert retyped(grouping(TRADE, USA=["Nice"]), "groups", "USA", "Sun").renames == ()


def test_a_plant_and_a_market_of_one_name_are_told_apart():
    chain = adding(
        grouping(TRADE, Big=["Lyon"]), "factors", {"applies_to": "currency", "place": "Lyon"}
    )
    plant, market = (retyped(chain, table, "Lyon", "New").chain for table in ("plants", "markets"))
    assert [each.column("limits", "destination")[1] for each in (plant, market)] == ["Lyon", "New"]
    for each in (plant, market):  # these rows meant both
        assert each.rows("groups")[-2:] == (("Big", "Lyon"), ("Big", "New"))
        assert each.column("factors", "place") == ["Lyon", "New"]
    assert deleted(chain, "plants", "Lyon").rows("groups") == chain.rows("groups")
    assert len(deleted(chain, "markets", "Lyon").rows("limits")) == 2


def test_a_market_and_the_country_of_its_name_are_told_apart():
    chain = adding(TRADE, "markets", {"market": "France", "country": "France"})
    chain = adding(chain, "demand", {"product": "Bike", "market": "France", "quantity": 2.0})
    chain = adding(chain, "lanes", {"destination": "France"})
    assert lanes_to_markets(chain) == []
    renamed, gone = (
        retyped(chain, "markets", "France", "Rest").chain,
        deleted(chain, "markets", "France"),
    )
    assert (renamed.column("demand", "market"), len(gone.rows("demand"))) == ([None, "Rest"], 1)
    for each in (renamed, gone):
        assert all(each.rows(table) == chain.rows(table) for table in ("groups", "lanes"))


def test_a_group_goes_with_its_last_member_and_takes_its_rows_along():
    chain = adding(grouping(TRADE, Slow=["Surface"]), "deliveries", {"mode": "Slow"})
    assert edits.dependants(chain, "modes", [0]) == {
        "groups": {0, 5},
        "lanes": {0},
        "deliveries": {0, 2},
    }
    assert edits.delete_rows(chain, "groups", [0]).names("groups") == ["EU", "Rough"]
    assert edits.dependants(chain, "groups", [1]) == {}
    assert deleted(TRADE, "vendors", "Wuxi").column("lanes", "origin") == ["EU"]


def test_a_copied_row_stays_in_its_group():
    assert edits.duplicate_rows(TRADE, "groups", [0]).names("groups") == TRADE.names("groups")


CARD = having(TRADE, "rate_cards", {"mode": "Road", "up_to_distance": 500.0, "weight_cost": 1.0})
EDITED = adding(
    grouping(CARD, Rough=["Calm"], Fast=["Air"])
    .with_cell("rate_cards", 0, "weight_cost", 2.0)
    .with_cell("modes", 1, "unit_cost", 8.0)
    .with_cell("duties", 0, "rate", 0.2)
    .with_cell("limits", 1, "origin", "EU"),
    "limits",
    {"limit": "Air", "measure": "lanes", "mode": "Air", "destination": "Lyon", "max": 1.0},
)


def test_a_variant_of_the_new_tables_is_stored_and_follows_renames():
    stored = json.loads(json.dumps([each.to_dict() for each in difference(CARD, EDITED)]))
    variant = Variant("V", tuple(map(Change.from_dict, stored)))
    assert variant.apply(CARD) == EDITED
    for table, old in (
        ("modes", "Air"),
        ("groups", "EU"),
        ("groups", "Rough"),
        ("markets", "Lyon"),
    ):
        base, (rename,) = retyped(CARD, table, old, "New")
        followed = variant.following_rename(*rename).apply(base)
        assert followed == edits.rename(EDITED, Rename(table, old, "New"))


def test_a_variant_follows_a_corrected_member():
    variant = Variant("V", difference(TRADE, edits.delete_rows(TRADE, "groups", [1])))
    base = TRADE.with_cell("groups", 1, "member", "Paris")
    keys = edited_keys("groups", TRADE.rows("groups"), base.rows("groups"))
    assert ("EU", "Paris") not in variant.following_keys("groups", keys).apply(base).rows("groups")


def test_differences_name_the_rows_of_the_new_tables():
    words = [change.in_words() for change in data_differences(CARD, EDITED)]
    assert ("Rate cards", "Road · up to distance 500", "Cost by weight", "1", "2") in words
    assert ("Groups", "Fast · Air", "", "no such row", "present") in words

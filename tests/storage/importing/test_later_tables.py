"""Files that meet what format 2 added: the user's own namesakes, and lanes to markets."""

import pytest

from domain.data.problems import InputError
from domain.project import Project
from storage.api import Choices, interpret, load, save, survey
from tests.domain.depots import DEPOTS
from tests.storage.helpers import chain_in, folder, notes_on
from tests.support.random_networks import random_network

OWN = {
    "kind": {"plants": "plant,kind\nLyon,factory\nPorto,plant"},
    "weight": {"items": "item,kind,weight\nBox,product,heavy"},
    "current level": {"plants": "plant,current level\nLyon,0.8"},
    "another word": {"demand": "product,quantity,Penalty\nBox,5,2"},
    "years": {"periods": "period,years\nFirst,2027\nSecond,2028"},
    "in use": {"sources": "item,site,in use\nBox,Lyon,since 2019"},
    "handling cost": {"plants": "plant,handling cost\nLyon,high"},
    "factors": {"factors": "name,value\nCO2,0.3"},
    "factors with our headers": {"factors": "applies to,factor\ntrucks,0.3"},
    "deliveries": {"deliveries": "date,market,pallets\n2027-01-05,Paris,3"},
}


@pytest.mark.parametrize("case", OWN)
def test_a_namesake_that_is_something_else_is_ignored_with_a_warning(tmp_path, case):
    chain = chain_in(folder(tmp_path, **{"periods": "period\n2027"} | OWN[case]))
    assert "does not seem to be part of the study, and was ignored" in notes_on(tmp_path)
    assert not chain.rows("factors") + chain.rows("deliveries")
    added = [
        ("plants", "kind"),
        ("plants", "current_level"),
        ("plants", "handling_cost"),
        ("periods", "years"),
        ("sources", "in_use"),
        ("items", "weight"),
        ("demand", "shortage_cost"),
    ]
    assert not any(any(chain.column(*each)) for each in added)


@pytest.mark.parametrize("kinds", [("depto", ""), ("Depot", "factory")])
def test_a_slip_is_kept_for_the_checks(tmp_path, kinds):
    plants = "plant,kind\nA,{}\nB,{}".format(*kinds)
    assert chain_in(folder(tmp_path, plants=plants)).column("plants", "kind")[0] in (
        "depto",
        "depot",
    )


def test_a_save_leaves_a_file_of_the_users_own_or_is_refused(tmp_path):
    folder(tmp_path, **OWN["deliveries"])
    with pytest.raises(InputError, match=r"deliveries\.csv is a file of your own"):
        save(Project(DEPOTS), tmp_path)
    save(Project(DEPOTS.with_rows("deliveries", ())), tmp_path)
    assert (tmp_path / "deliveries.csv").read_text() == OWN["deliveries"]["deliveries"]


def test_the_windows_labels_and_words_are_read(tmp_path):
    levels = "Site,Level,Capacity,Cost over the horizon\nLyon,1,No limit,5"
    chain = chain_in(folder(tmp_path, capacity_levels=levels, prices="Product,Price\nBox,4"))
    assert chain.rows("capacity_levels")[0][:5] == ("Lyon", 1, "unlimited", None, 5)
    assert chain.column("prices", "unit_profit") == [4] and not notes_on(tmp_path)


LANES = "origin,destination,unit_cost\nMill,Town,3\nMill,Near,oops\nNear,Town,2"


def test_a_lane_to_a_market_is_read_as_a_delivery(tmp_path):
    folder(tmp_path, plants="plant\nMill\nNear", markets="market\nTown\nNear", lanes=LANES)
    loaded = load(tmp_path)
    assert loaded.project.chain.column("deliveries", "unit_cost") == [3, 2]
    assert loaded.project.chain.column("lanes", "destination") == ["Near"]
    assert (loaded.row_numbers("lanes", 0), loaded.row_numbers("deliveries", 1)) == (3, 4)
    assert "Town is a market, so 2 lanes went to Deliveries" in notes_on(tmp_path)


def test_next_months_lanes_replace_the_deliveries_that_last_months_made(tmp_path):
    files, chain = survey(folder(tmp_path, lanes=LANES)), DEPOTS
    for _ in range(2):
        chain = interpret(files, Choices(into=chain)).apply(chain)
    assert chain.column("deliveries", "origin") == [None, "Mill", "Near"]


@pytest.mark.parametrize("form", ["tables", "book.xlsx", "plan.chainplan"])
def test_networks_come_back_from_every_form(tmp_path, form):
    for seed in range(3):
        save(Project(chain := random_network(seed)), tmp_path / form)
        assert chain_in(tmp_path / form) == chain and not notes_on(tmp_path / form)


def test_a_handling_cost_beside_plants_is_still_read_as_their_unit_cost(tmp_path):
    demand = "market,quantity\nTown,5"
    plants = "plant,kind,handling cost\nMill,{},2"
    files = {"markets": "market\nTown", "demand": demand}
    chain = chain_in(folder(tmp_path, plants=plants.format("plant"), **files))
    assert chain.column("sources", "unit_cost") == [2]
    assert chain.column("plants", "handling_cost") == [None]
    chain = chain_in(folder(tmp_path, plants=plants.format("depot"), **files))
    assert chain.column("plants", "handling_cost") == [2]


def test_a_year_beside_the_period_is_not_its_length(tmp_path):
    chain = chain_in(folder(tmp_path, periods="period,year\nFirst,1\nSecond,2"))
    assert chain.column("periods", "years") == [None, None]

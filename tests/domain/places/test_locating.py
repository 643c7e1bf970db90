import csv
from collections import Counter

import openpyxl
import pytest

from domain.checks.far_places import far_place_problems
from domain.data.chain import Chain
from domain.data.problems import InputError
from domain.places.locating import locate_chain
from tests.support.shared import shared_data

US_TOWNS = ["Chicago", "Houston", "Seattle", "Denver", "Detroit", "Minneapolis"]


def located(*markets, country="", **tables):
    rows = [{"market": each} if isinstance(each, str) else each for each in markets]
    return locate_chain(Chain.from_records(markets=rows, **tables), country)


def labels(result):
    return {site.name: place.label for site, place in result.placed.items()}


def doubts(result):
    return {site.name: found.doubt for site, found in result.doubtful.items()}


def test_only_blank_and_sure_coordinates_are_filled_in():
    result = located(
        "Lyon",
        "Springfield",
        {"market": "Nantes", "latitude": 1.0, "longitude": 2.0},
        {"market": "Dijon", "latitude": 10.0},
        {"market": "Toulouse", "latitude": 43.6},
    )
    assert result.chain.column("markets", "latitude") == [45.749, None, 1.0, 10.0, 43.604]
    assert "typed, and it does not fit" in doubts(result)["Dijon"]


def test_sites_come_first_and_then_the_largest_demand_by_weight():
    result = located(
        "A1",
        "B1",
        {"market": "C1", "region": "Ours"},
        plants=[{"plant": "P1"}],
        periods=[{"period": "1"}, {"period": "2"}],
        items=[{"item": "Lead", "weight": 10}],
        demand=[
            {"product": "Foam", "market": "A1", "period": "1", "quantity": 10},
            {"product": "Lead", "market": "b1", "quantity": 3},
            {"product": "Foam", "market": "Ours", "quantity": 15},
            {"product": "Foam", "market": "A1", "quantity": "many"},
        ],
    )
    shares = [(site.name, site.demand_share) for site in result.doubtful]
    assert shares == [("P1", 0), ("B1", 0.6), ("C1", 0.3), ("A1", 0.1)]


def test_the_other_names_say_what_kind_of_place_a_name_is():
    states = labels(located("Georgia", "Washington", "New York", "Texas", "Ohio"))
    assert len(states) == 5 and all(f"Middle of {n}, United States" == states[n] for n in states)
    assert labels(located("CA", "DE", "FR", "JP"))["CA"] == "Middle of Canada"
    assert labels(located("CA", "DE", "TX", "NY"))["DE"] == "Middle of Delaware, United States"
    cities = located("Madrid", "Barcelona", "Sevilla", "Zaragoza", country="Spain").placed
    assert [place.kind for place in cities.values()] == ["town"] * 4


def test_a_name_that_is_a_place_by_chance_is_asked_about():
    assert not located("FRA", "LHR", "JFK", "CDG").placed
    assert not located("UMI").placed
    firms = [f"Xq{letter} Trading" for letter in "abcdef"]
    assert "not places" in doubts(located("Melun", *firms))["Melun"]
    assert labels(located("Melun"))
    assert not located("Melun", *firms, country="FR").placed


def test_a_name_far_from_all_others_is_asked_about_unless_it_is_a_world_city():
    result = located(*US_TOWNS, "Paris", "Melun", "Shanghai")
    assert set(doubts(result)) == {"Paris", "Melun"}
    paris = next(found for site, found in result.doubtful.items() if site.name == "Paris")
    assert paris.candidates[0].region == "Texas"


def test_bare_numbers_are_zip_codes_only_where_chance_cannot_explain_it():
    codes = ["2134", "10001", "22314", "30301", "60601", "75201", "94105", "98101"]
    assert len(located(*codes).placed) == 8
    assert len(located(*({"market": f"C{c}", "postcode": c} for c in codes)).placed) == 8
    assert not located(*codes[:3]).placed and len(located(*codes[:3], country="US").placed) == 3
    assert not located(*(str(10001 + n) for n in range(7)), country="US").placed


def test_postcodes_that_mostly_disagree_are_set_aside_and_that_is_said():
    rows = [{"market": t, "town": t, "postcode": "22314", "country": "US"} for t in US_TOWNS]
    others = [
        {"market": "C1", "town": "Springfield", "postcode": "62701", "country": "US"},
        {"market": "C2", "postcode": "62701", "country": "US"},
    ]
    result = located(*rows, *others)
    assert labels(result)["Denver"] == "Denver, Colorado, United States"
    assert set(doubts(result)) == set(doubts(locate_chain(result.chain))) == {"C1", "C2"}
    assert result.notes[0].startswith("6 places have a postcode that does not fit the town")
    assert set(doubts(located(rows[0], *others))) == {"Chicago"}


def test_the_middle_of_a_country_is_said_and_is_not_taken_for_a_missing_town():
    lone = {"market": "C0", "country": "FR"}
    assert located(lone).notes[0].startswith("1 place has only a region or a country")
    towns = ({"market": f"C{n}", "town": "Lyon", "country": "FR"} for n in range(1, 30))
    result = located(lone, *towns)
    assert list(doubts(result)) == list(doubts(locate_chain(result.chain))) == ["C0"]


def test_a_far_place_gets_no_warning_where_its_address_bears_it_out():
    def warnings(country):
        towns = ({"market": f"C{n}", "town": town} for n, town in enumerate(US_TOWNS))
        far = {"market": "C9", "town": "Perth", "country": "AU"}
        chain = located(*towns, far, deliveries=[{"distance_cost": 1}]).chain
        return list(far_place_problems(chain.with_cell("markets", 6, "country", country)))

    assert not warnings("AU") and len(warnings("UK")) == 1


def test_an_unknown_country_for_all_is_refused():
    with pytest.raises(InputError, match="“Atlantis” is not known"):
        located("Lyon", country="Atlantis")


@pytest.mark.slow
def test_the_made_up_clients_records():
    folder = shared_data("records")
    _, *customers = openpyxl.load_workbook(folder / "customers.xlsx").active.values
    weights = Counter()
    with (folder / "erp_shipments.csv").open(encoding="utf-8-sig") as file:
        for line in csv.DictReader(file, delimiter=";"):
            weights[line["Ship-to"]] += float(line["Weight (kg)"].replace(",", ".") or 0)
    result = located(
        *({"market": c[0], "town": c[2], "postcode": c[3], "country": c[4]} for c in customers),
        demand=[{"product": "A", "market": c[0], "quantity": weights[c[0]]} for c in customers],
    )
    assert sum(site.demand_share for site in result.placed) > 0.98
    assert all(place.country_code == site.address.country for site, place in result.placed.items())
    assert {place.kind for place in result.placed.values()} == {"town"}


def test_a_postcode_that_might_have_meant_a_smaller_namesake_is_reported():
    rows = [
        {"market": "A", "town": "Essen", "postcode": "49632", "country": "DE"},
        {"market": "B", "town": "Dresden", "postcode": "01067", "country": "DE"},
        {"market": "C", "town": "Washington", "region": "DC"},
    ]
    found = locate_chain(Chain.from_records(markets=rows))
    assert found.chain.column("markets", "longitude")[2] == pytest.approx(-77, abs=0.1)
    [note] = found.notes
    assert note.endswith("largest of those towns is used: A.")

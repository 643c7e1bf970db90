import random

import pytest

from domain.places.finding import find
from domain.places.gazetteer import gazetteer
from domain.places.hints import Hints
from domain.places.locating import towns_near
from domain.places.location import Address
from domain.places.spelling import words


def asked(text):
    """A name, or name|town|postcode|region|country."""
    return find(Address(*text.split("|")))


def point(place):
    return place.latitude, place.longitude


@pytest.mark.parametrize(
    ("text", "north", "east"),
    [
        ("paris ", 48.9, 2.3),
        ("Paris TX", 33.7, -95.6),
        ("London, ON", 43.0, -81.2),
        ("London, Ontario", 43.0, -81.2),
        ("Milano (MI)", 45.5, 9.2),
        ("Perth, WA", -32.0, 115.9),
        ("Valencia (Venezuela)", 10.2, -68.0),
        ("Springfield, MO, USA", 37.2, -93.3),
        ("Durban, South Africa", -29.9, 31.0),
        ("Leicester, Leicestershire", 52.6, -1.1),
        ("Leon IA", 40.7, -93.7),
        ("DE-Berlin", 52.5, 13.4),
        ("Munich", 48.1, 11.6),
        ("Mu\u0308nchen", 48.1, 11.6),
        ("MUENCHEN", 48.1, 11.6),
        ("Cologne", 50.9, 7.0),
        ("Koeln", 50.9, 7.0),
        ("Roma", 41.9, 12.5),
        ("Wroclaw", 51.1, 17.0),
        ("北京", 39.9, 116.4),
        ("Ft Worth", 32.7, -97.3),
        ("Frankfurt/Main", 50.1, 8.7),
        ("New York", 40.7, -74.0),
        ("Madrid", 40.4, -3.7),
        ("Storage Chicago (3)", 41.9, -87.7),
        ("Venlo DC", 51.4, 6.2),
        ("Washington DC", 38.9, -77.0),
        ("Alexandria, VA 22314", 38.8, -77.1),
        ("Dublin 43017", 40.1, -83.1),
        ("Paris 75001", 48.9, 2.3),
        ("VA 22314", 38.8, -77.1),
        ("Mingo, OH 43047", 40.2, -83.6),
        ("C1||22314-1234", 38.8, -77.1),
        ("C1||2134||US", 42.4, -71.1),
        ("C1||2134-0001||US", 42.4, -71.1),
        ("C1||501||US", 40.8, -73.0),
        ("C1||94105|CA", 37.8, -122.4),
        ("C1|Springfield|62701", 39.8, -89.6),
        ("C1|Birmingham|||UK", 52.5, -1.9),
        ("C1|MÜNSTER|||Deutschland", 52.0, 7.6),
        ("C1|Köln||NRW|D", 50.9, 7.0),
        ("C1|Frankfurt||Hessen|DEU", 50.1, 8.7),
        ("C1|Saint-Denis (93)|||FR", 48.9, 2.4),
        ("C1|Lyon||North|FR", 45.7, 4.8),
        ("C1|Lyon||Team Smith|FR", 45.7, 4.8),
        ("C1|Edinburgh|||Scotland", 56.0, -3.2),
        ("C1|San Juan||PR|US", 18.5, -66.1),
        ("Berlin|Lyon|||FR", 45.7, 4.8),
    ],
)
def test_a_place_is_found_as_people_write_it(text, north, east):
    found = asked(text)
    assert found.is_sure, found.doubt
    assert point(found.candidates[0]) == pytest.approx((north, east), abs=0.15)


@pytest.mark.parametrize(
    ("text", "label"),
    [
        *((name, name) for name in ("India", "Canada", "Chile", "Turkey", "Ireland", "Mexico")),
        ("South Africa", "South Africa"),
        ("España", "Spain"),
        ("FR", "France"),
        ("C1||||France", "France"),
        ("West Virginia", "West Virginia, United States"),
        ("Kansas", "Kansas, United States"),
        ("Georgia, USA", "Georgia, United States"),
        ("C1|||TX|US", "Texas, United States"),
        ("Bayern", "Bavaria, Germany"),
        ("Lombardia", "Lombardy, Italy"),
        ("NSW", "New South Wales, Australia"),
    ],
)
def test_a_region_or_a_country_lies_at_a_town_of_its_own(text, label):
    found = asked(text)
    assert found.is_sure and found.candidates[0].label == f"Middle of {label}"
    (nearest,) = towns_near(*point(found.candidates[0]), 1, 0)
    assert label.endswith(nearest.country) and nearest.km_to(found.candidates[0]) < 1


@pytest.mark.parametrize(
    ("text", "doubt", "offered"),
    [
        ("Birmingham", "Several", "Alabama"),
        ("Depot Vernon", "Several", "Normandy"),
        ("Georgia", "Several", "Georgia, United States"),
        ("CA", "Several", "California"),
        ("Quebec", "Several", "Québec"),
        ("Salem, IN", "Several", "Indiana"),
        ("Milan, MI", "Several", "Michigan"),
        ("Madras", "Several", "Oregon"),
        ("Alburquerque", "Several", "Spain"),
        ("Los Lagos, Chile", "Several", "Los Lagos, "),
        ("St Louis, France", "Several", "Grand Est"),
        ("APAC", "common word", "Uganda"),
        ("Northeast", "common word", ""),
        ("Soldeu", "small place", "Andorra"),
        ("Lyon North", "“north” was not understood", "Lyon"),
        ("Paris, Bavaria", "“bavaria” was not understood", "Paris"),
        ("12 Main St, Springfield, IL", "“main st” was not understood", "Illinois"),
        ("Hamburgg", "a similar spelling", "Hamburg"),
        ("London N6A 3K7", "does not look like", "Ontario"),
        ("10001", "may be an id", "New York"),
        ("C1|Lyon|||Atlantis", "country “Atlantis”", "Lyon"),
        ("C1|Paris||TX|FR", "not in this country", "Paris"),
        ("C1|Paris||Lamar", "region “Lamar”", "Texas"),
        ("C1|Salzburg|||Japan", "is in Japan", "Austria"),
        ("C1|Chicago|10001||US", "that of New York", "Chicago"),
        ("C1|New York|14201||US", "that of Buffalo", "New York City"),
        ("C1||10115", "Give the country", "New York"),
        ("C1||10001|TX|US", "not in this region", "New York"),
        ("C1||80331||DE", "postcode file", "Germany"),
        ("C1|Xqzzy|||DE", "No place", "Germany"),
    ],
)
def test_a_doubt_is_said_and_the_likely_places_are_offered(text, doubt, offered):
    found = asked(text)
    assert not found.is_sure and doubt in found.doubt
    assert any(offered in place.label for place in found.candidates)


@pytest.mark.parametrize(
    "text", ["C1", "", "(", "Customer 10001", "Plant A", "\0\ud800", "x " * 999]
)
def test_what_is_no_place_is_not_found(text):
    assert asked(text).candidates == ()


def test_the_usual_country_gives_way_to_one_that_the_address_names():
    def country(name):
        found = find(Address(name), Hints("United States"))
        return found.is_sure and found.candidates[0].country_code

    names = "Toledo", "Milano, Italy", "Germany", "Peru", "Wuppertal", "C1"
    assert [country(name) for name in names] == ["US", "IT", "DE", False, False, False]


def test_any_text_gets_a_place_or_a_reason():
    parts = ["Paris", "TX", "US", "FR", "22314", "DC", "North", "(", ",", "93", "Bayern", "de"]
    parts += ["0", "-", "Depot", "Georgia", "N6A 3K7", "é", "PR", "Kent"]
    chance = random.Random(1)
    for _ in range(300):
        texts = (" ".join(chance.sample(parts, chance.choice([0, 0, 1, 1, 2]))) for _ in range(5))
        found = find(Address(*texts), Hints(chance.choice(["", "US", "France"])))
        assert found.is_sure or found.doubt.endswith(".")


def test_the_shipped_file_is_sorted_by_todays_keys():
    for town in towns_near(0, 0, 10_000, 200_000)[::10]:
        assert town in [each.location for each in gazetteer().towns_named(words(town.name))]


def test_the_towns_near_a_point_come_nearest_first():
    towns = towns_near(50.0, 8.25, 3, 200_000)
    assert [town.name for town in towns] == ["Mainz", "Wiesbaden", "Frankfurt am Main"]
    assert (towns[1].region, towns[1].country) == ("Hesse", "Germany")
    assert towns_near(-17, -179.9, 1)[0].country == "Fiji"

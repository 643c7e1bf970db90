import pytest

from domain.gazetteer import Gazetteer

pytestmark = pytest.mark.slow  # the towns take two seconds to load


@pytest.fixture(scope="module")
def gazetteer():
    return Gazetteer()


@pytest.mark.parametrize(
    ("name", "region", "north", "east"),
    [
        ("paris ", "", 48.9, 2.3),
        ("Paris, TX", "", 33.7, -95.6),
        ("Valencia (Venezuela)", "", 10.2, -68.0),
        ("Birmingham", "UK", 52.5, -1.9),
        ("Springfield", "Illinois", 39.8, -89.6),
        ("München", "DEU", 48.1, 11.6),
        ("Wroclaw", "", 51.1, 17.0),
        ("北京", "", 39.9, 116.4),
        ("Storage Chicago (3)", "", 41.9, -87.7),
    ],
)
def test_a_town_is_found_as_people_write_it(gazetteer, name, region, north, east):
    found = gazetteer.find(name, region)
    assert found.is_sure
    assert found.towns[0][3:5] == pytest.approx((north, east), abs=0.15)


@pytest.mark.parametrize("name", ["Birmingham", "Springfield", "Valencia", "Depot Vernon"])
def test_a_name_that_could_mean_several_is_not_settled(gazetteer, name):
    found = gazetteer.find(name)
    assert len(found.towns) > 1 and not found.is_sure


@pytest.mark.parametrize(
    ("name", "region"), [("C1", ""), ("", ""), ("Lyon", "Atlantis"), ("(", "")]
)
def test_what_is_no_town_is_not_found(gazetteer, name, region):
    assert gazetteer.find(name, region).towns == ()

"""Which lanes and deliveries exist, and what they cost."""

import pytest

from domain.checks import check, checked
from domain.data import edits
from domain.data.variants import Variant, difference
from tests.domain.depots import DEGREE, DEPOTS
from tests.domain.editing import adding, having


def lanes(chain):
    data = checked(chain)
    return {
        (data.sources[source].site, data.plants[plant].name): cost
        for (source, plant), cost in zip(data.lanes, data.lane_cost.values[0, :, 0], strict=True)
    }


def deliveries(chain):
    data = checked(chain)
    costs = data.delivery_cost.values[0, :, 0]
    return {data.sources[c.source].site: cost for c, cost in zip(data.channels, costs, strict=True)}


def told(chain):
    return " ".join(problem.text for problem in check(chain))


def test_a_lane_between_depots_needs_both_names_and_takes_its_cost_from_any_row():
    assert lanes(DEPOTS) == {("Mill", "Near"): 1, ("Mill", "Far"): 1}
    assert ("Near", "Far") not in lanes(adding(DEPOTS, "lanes", {"origin": "Near"}))
    assert (
        lanes(adding(DEPOTS, "lanes", {"origin": "Near", "destination": "Far"}))["Near", "Far"] == 1
    )


def test_a_vendor_delivers_only_where_it_is_named():
    chain = adding(DEPOTS, "vendors", {"vendor": "Trader", "latitude": 0.0, "longitude": 3.0})
    chain = adding(chain, "sources", {"item": "Box", "site": "Trader"})
    assert "Trader" not in deliveries(chain) | deliveries(chain.with_rows("deliveries", ()))
    assert deliveries(adding(chain, "deliveries", {"origin": "Trader"}))["Trader"] == 0


def test_distance_weight_circuity_miles_and_reach():
    assert deliveries(DEPOTS) == pytest.approx({"Near": 2 * DEGREE, "Far": DEGREE})
    chain = DEPOTS.with_cell("items", 0, "weight", 3.0).with_setting("circuity", 1.5)
    chain = adding(
        chain.with_setting("distance_unit", "mi"), "deliveries", {"origin": "Near", "distance": 7.0}
    )
    assert deliveries(chain) == pytest.approx({"Near": 21, "Far": 4.5 * DEGREE / 1.609344})
    assert deliveries(chain.with_cell("deliveries", 0, "max_distance", 7.0)).keys() == {"Near"}


def test_coordinates_are_asked_for_only_where_a_distance_is_needed():
    chain = DEPOTS.with_cell("plants", 1, "longitude", None)
    assert "plants, row 2, column longitude: Near has no longitude" in told(chain)
    assert not told(DEPOTS.with_cell("plants", 0, "latitude", None))
    assert not told(adding(chain, "deliveries", {"origin": "Near", "distance": 5.0}))


def test_every_factor_that_matches_counts_and_a_market_may_have_a_plants_name():
    chain = edits.rename(DEPOTS, edits.Rename("markets", "Town", "Mill"))
    twice = {"applies_to": "freight", "place": "Mill", "factor": 2.0}
    more = {"applies_to": "demand", "place": "Mill", "factor": 1.5}
    chain = having(chain, "factors", twice, twice, more)
    assert not told(chain) and lanes(chain)["Mill", "Near"] == 4
    assert checked(chain).min_demand.values.item() == 15
    renamed = edits.rename(chain, change := edits.Rename("plants", "Mill", "Works"))
    assert renamed.column("factors", "place") == ["Works", "Works", "Mill"]
    assert edits.dependants(chain, "markets", [0])["factors"] == {2}
    variant = Variant("More", difference(chain, chain.with_cell("factors", 2, "factor", 3.0)))
    assert variant.following_rename(*change).apply(renamed).column("factors", "factor")[2] == 3


def test_a_blank_site_in_source_costs_never_means_a_depot():
    rows = {"unit_cost": 5.0}, {"site": "Far", "unit_cost": 2.0}
    chain = having(
        having(DEPOTS, "source_costs", *rows),
        "factors",
        {"applies_to": "production_cost", "factor": 2.0},
    )
    assert checked(chain).unit_cost.values.ravel().tolist() == [10, 0, 2]


@pytest.mark.parametrize(
    ("chain", "words"),
    [
        (having(DEPOTS, "prices", {"unit_profit": 1.0}), "the prices are not used"),
        (DEPOTS.with_setting("discount_rate", 8.0), "For 8%, type 0.08"),
        (DEPOTS.with_cell("plants", 1, "max_products", 1), "max_products has no effect"),
        (having(DEPOTS, "lanes", {"destination": "Far"}), "No lane brings anything to Near"),
        (having(DEPOTS, "deliveries", {"origin": "Far"}), "Nothing can leave Near"),
        (DEPOTS.with_cell("deliveries", 0, "max_distance", 1.0), "is within reach"),
        (having(DEPOTS, "deliveries", {"origin": "Mill"}), "no row of deliveries takes it there"),
        (
            having(DEPOTS, "factors", {"applies_to": "demand", "place": "Near", "factor": 2.0}),
            "Near is a depot, so this factor on demand has no effect",
        ),
        (
            adding(DEPOTS.with_cell("plants", 1, "kind", None), "lanes", {"destination": "Near"}),
            "No lane carries anything to Near: it is a plant",
        ),
    ],
)
def test_what_would_have_no_effect_gets_a_warning(chain, words):
    assert words in told(chain)
    assert not any(problem.is_error for problem in check(chain))

"""Data that solves, but does not mean what it seems to."""

import pytest

from api import chains, files
from domain.checks import check, overruled, variant_problems
from domain.data.edits import fixed
from domain.data.problems import Place
from domain.data.variants import Variant, difference
from domain.examples import build
from tests.domain.editing import TINY, adding, having
from tests.support import shared_data


def weighted(*weights):
    rows = [{"scenario": f"S{at}", "probability": float(w)} for at, w in enumerate(weights)]
    return having(having(TINY, "scenarios", *rows), "demand", {"product": "Stool", "quantity": 9.0})


def lane(**cells):
    return adding(TINY, "lanes", {"unit_cost": 2.0, **cells})


ROME = adding(TINY, "markets", {"market": "Rome"})
DELIVERED = adding(TINY, "deliveries", {"origin": "North", "unit_cost": 1.0})
INVESTED = TINY.with_cell("capacity_levels", 2, "investment", 900.0)
DOUBTFUL = {
    "capacity is 0, so level 1 of North": TINY.with_cell("capacity_levels", 0, "capacity", None),
    "South has no cost here": TINY.with_cell("capacity_levels", 2, "depreciation", None),
    "level 2 of North is free to add": TINY.with_cell("expansions", 0, "depreciation", None),
    "Sawmill supplies Plank at no cost": TINY.with_cell("sources", 2, "unit_cost", None),
    "this route (South) is free": adding(DELIVERED, "deliveries", {"origin": "South"}),
    "distance but no cost": adding(TINY, "deliveries", {"distance": 40.0}),
    "A blank price is 0": TINY.with_cell("prices", 0, "unit_profit", None),
    "gives no demand": adding(ROME, "demand", {"product": "Stool", "market": "Rome"}),
    "investment has no effect": INVESTED.with_cell("capacity_levels", 2, "depreciation", None),
    "initial_budget limits nothing": TINY.with_setting("initial_budget", 5000.0),
    "budget applies only to expansions": TINY.with_cell("periods", 1, "budget", 500.0),
    "no site is a depot": TINY.with_setting("max_depots", 1),
    "circuity has no effect": TINY.with_setting("circuity", 1.3),
    "distance has no effect": TINY.with_cell("lanes", 0, "distance", 300.0),
    "2027 comes after 2028": TINY.with_rows("periods", TINY.rows("periods")[::-1]),
    "North is not a source of Plank": lane(component="Plank", origin="North"),
    "needs Stool": lane(component="Stool", origin="North", destination="South"),
    "North has nothing that South needs": lane(origin="North", destination="South"),
    "within North, transport is free": lane(origin="North", destination="North"),
    "North does not deliver": adding(
        DELIVERED, "deliveries", {"origin": "South", "unit_cost": 1.0}
    ).with_cell("plants", 0, "delivers", "no"),
    "cannot reach Paris in 2028": TINY.with_cell("prices", 0, "period", "2027"),
    "2029 has no demand at all,": adding(TINY, "periods", {"period": "2029"}),
    "2028 has no demand at all in High": TINY.with_rows("demand", TINY.rows("demand")[:2]),
    "seem to be percentages": weighted(0.5, 50),
    "add up to 0.9": weighted(0.2, 0.5, 0.2),
    "add up to 6.4": weighted(0.4, 6),
    "multiplies by 110": adding(TINY, "factors", {"applies_to": "demand", "factor": 110.0}),
    "A blank factor is 1": adding(TINY, "factors", {"applies_to": "demand"}),
    "Stool has no purchase_cost": adding(
        TINY, "factors", {"applies_to": "purchase_cost", "item": "Stool", "factor": 2.0}
    ),
    "North has no freight": adding(
        having(TINY, "lanes", {"origin": "Sawmill", "unit_cost": 1.0}),
        "factors",
        {"applies_to": "freight", "place": "North", "factor": 2.0},
    ),
    "weight has no effect": TINY.with_cell("items", 0, "weight", 4.0),
    "A vendor has no capacity": TINY.with_cell("sources", 2, "capacity_usage", 2.0),
    "beyond its own max_distance": lane(
        component="Plank", origin="Sawmill", distance=9.0, max_distance=5.0
    ),
    "has no investment, though similar rows": INVESTED.with_cell(
        "capacity_levels", 0, "investment", 9.0
    ).with_setting("initial_budget", 999.0),
    "5 is the sum of the other": weighted(1, 1, 1, 1, 1, 5),
    "add up to 110": weighted(30, 50, 30),
    "as a total would be": weighted(0.3, 0.7, 1),
}


@pytest.mark.parametrize("words", DOUBTFUL)
def test_each_is_one_warning_which_its_remedy_ends(words):
    [problem] = check(DOUBTFUL[words])
    assert words in problem.message and problem.remedy and not problem.is_error
    if problem.fix:
        assert all(words not in each.message for each in check(fixed(DOUBTFUL[words], problem.fix)))


SOUND = [
    *(weighted(*each) for each in ((1, 2, 1), (0.33, 0.33, 0.34), (25, 75), (0.5, 1, 0.5), (3, 3))),
    INVESTED,
    adding(DELIVERED, "factors", {"applies_to": "freight", "place": "North", "factor": 2.0}),
    TINY.with_cell("capacity_levels", 2, "depreciation", None).with_cell(
        "plants", 1, "current_level", 1
    ),
    adding(
        TINY.with_cell("sources", 2, "unit_cost", None),
        "source_costs",
        {"site": "Sawmill", "unit_cost": 4.0},
    ),
    adding(TINY, "prices", {"product": "Stool", "market": "Paris"}),
    adding(
        adding(TINY, "periods", {"period": "2029"}), "demand", {"product": "Stool", "quantity": 0.0}
    ),
]


@pytest.mark.parametrize("chain", SOUND, ids=range(len(SOUND)))
def test_what_only_looks_like_it_gets_no_warning(chain):
    assert check(chain) == []


@pytest.mark.parametrize(
    ("table", "column", "typed"),
    [("sources", "site", "Nroth"), ("items", "kind", "prodcut"), ("demand", "market", "all")],
)
def test_did_you_mean_comes_with_its_remedy(table, column, typed):
    chain = TINY.with_cell(table, 0, column, typed)
    assert fixed(chain, check(chain)[0].fix) == TINY


def test_a_lane_that_is_typed_the_wrong_way_round_can_be_turned():
    chain = adding(TINY, "plants", {"plant": "Shed", "kind": "depot"})
    chain = adding(chain, "sources", {"item": "Plank", "site": "Shed"})
    chain = adding(chain, "lanes", {"origin": "North", "destination": "Shed", "unit_cost": 1.0})
    [problem] = [each for each in check(chain) if each.table == "lanes"]
    assert fixed(chain, problem.fix).rows("lanes")[-1][1:3] == ("Shed", "North")


def test_a_name_that_differs_only_in_its_number_is_offered_as_a_new_one():
    chain = TINY.with_cell("demand", 0, "period", "2029")
    assert fixed(chain, check(chain)[0].fix).names("periods")[-1] == "2029"


def test_a_figure_that_applies_to_no_case_is_marked():
    chain = having(ROME, "demand", {"product": "Stool", "market": "Paris", "quantity": 9.0})
    chain = adding(chain, "prices", {"market": "Rome", "unit_profit": 9.0})
    assert overruled(chain) == {Place("prices", 1, "unit_profit"): (0, 0, None)}


def test_a_figure_knows_in_how_many_cases_it_is_overruled():
    chain = adding(TINY, "demand", {"product": "Stool", "quantity": 5.0})
    chain = adding(
        chain,
        "source_costs",
        {"site": "Sawmill", "period": "2028", "scenario": "Low", "unit_cost": 1.0},
    )
    assert {place: found[:2] for place, found in overruled(chain).items()} == {
        Place("demand", 3, "quantity"): (4, 4),
        Place("sources", 2, "unit_cost"): (1, 4),
    }
    for place, warnings in ((("demand", 3, "quantity"), 1), (("sources", 2, "unit_cost"), 0)):
        changed = chain.with_cell(*place, 6.0)
        assert (
            len(variant_problems(Variant("V", difference(chain, changed)), chain, changed))
            == warnings
        )


def test_a_warning_about_a_variant_speaks_of_one_cell_and_not_of_the_whole_variant():
    chain = adding(TINY, "demand", {"product": "Stool", "quantity": 5.0})

    def warnings(*rows):
        changed = chain
        for row in rows:
            changed = changed.with_cell("demand", row, "quantity", 7.0)
        changed = changed.with_cell("demand", 0, "shortage_cost", 50.0)
        found = variant_problems(Variant("V", difference(chain, changed)), chain, changed)
        return [problem.message.partition(":")[0] for problem in found]

    one_cell = ["The quantity that the variant V sets for Stool has no effect"]
    assert warnings(3) == warnings(0, 3) == warnings(1, 3) == warnings(2, 3) == one_cell
    assert warnings(0, 1, 2, 3) == []


def test_shortage_costs_typed_down_a_whole_column_are_not_said_to_have_no_effect():
    chain = adding(TINY, "demand", {"product": "Stool", "quantity": 5.0})
    changed = chain
    for row in range(4):
        changed = changed.with_cell("demand", row, "shortage_cost", 50.0)
    assert Place("demand", 3, "shortage_cost") in overruled(changed)
    assert variant_problems(Variant("V", difference(chain, changed)), chain, changed) == []


@pytest.mark.parametrize(
    ("name", "variant", "table"),
    [
        ("blank-capacity", None, "capacity_levels"),
        ("free-vendors", None, "sources"),
        ("investment-has-no-effect", None, "capacity_levels"),
        ("lane-carries-nothing", None, "lanes"),
        ("variant-overruled.chainplan", "Compressor +50%", "sources"),
    ],
)
def test_the_known_cases(name, variant, table):
    found = files.check(chains.read(shared_data(f"faults/meaning/{name}"), variant))
    assert [(each.table, each.severity) for each in found] == [(table, "warning")]


@pytest.mark.parametrize(
    "name",
    [
        "field/regional",
        "field/sparse",
        "studies/gulf-coast",
        "wide/many-small-vendors",
        "wide/single-100x1000",
    ],
)
def test_sound_chains_get_none(name):
    assert files.check(shared_data(name)) == []


def test_the_examples_overrule_nothing_everywhere():
    assert not [
        each for each in overruled(build("distributor")).values() if each.lost == each.cases
    ]


def test_no_remedy_deletes_the_last_delivery_which_would_make_them_all_free():
    chain = adding(TINY, "deliveries", {"product": "Stool", "origin": "Sawmill", "unit_cost": 1.0})
    assert [each.fix for each in check(chain) if each.table == "deliveries"] == [None]


def test_putting_periods_in_order_renames_none():
    backwards = DOUBTFUL["2027 comes after 2028"]
    assert fixed(backwards, check(backwards)[0].fix) == TINY


def test_a_name_that_only_ends_like_another_is_not_offered_for_it():
    problems = check(TINY.with_cell("plants", 0, "plant", "West"))
    assert problems[0].is_error and not any("Did you mean" in each.text for each in problems)


@pytest.mark.filterwarnings("error")
def test_a_rate_too_large_to_multiply_is_only_an_error():
    assert check(lane(origin="Sawmill", distance=1e200, distance_cost=1e200))[0].is_error

"""Each slip in modes, duties, limits and stock gets one message, at the cell to change."""

import pytest

from domain.checks import check
from domain.checks.exploits import exploits
from domain.checks.unmet_demand import find_causes
from domain.resolving.resolve import resolve
from domain.results.run import SolveSettings
from solver.api import solve
from tests.domain.border import ABROAD, TWO_MODES, VALUED, found, limited, told
from tests.domain.editing import adding, having
from tests.support.random_rules import random_ruled_network
from tests.support.reference import reference_optimum
from tests.support.seeding import seeds

FLAT = having(ABROAD, "deliveries", {"unit_cost": 1.0})
NOWHERE = FLAT.with_cell("markets", 0, "latitude", None)
CARRYING = VALUED.with_setting("carrying_rate", 0.2)
SERVICE = {"measure": "deliveries", "within": 150.0}


def mode(chain=VALUED, **cells):
    return having(chain, "modes", {"mode": "Road", **cells})


def rail_card(load, **cells):
    chain = TWO_MODES.with_cell("modes", 1, "load", load).with_cell("modes", 0, "unit_cost", 0.0)
    return having(chain, "rate_cards", {"mode": "Rail", "weight_cost": 1.0, **cells})


def duty(chain=VALUED, **cells):
    return adding(chain, "duties", {"destination": "Carpania", **cells})


def factor(subject, value, chain=VALUED, **cells):
    return adding(chain, "factors", {"applies_to": subject, "factor": value, **cells})


def stocked(chain, value, volume):
    chain = chain.with_cell("plants", 1, "stock_value", value)
    return chain.with_cell("plants", 1, "stock_volume", volume)


def lane_by(name, chain=TWO_MODES):
    return chain.with_cell("lanes", 0, "mode", name).with_cell("deliveries", 0, "mode", name)


def with_second_item(chain):
    chain = adding(chain, "items", {"item": "Bag", "kind": "product", "weight": 2.0})
    chain = adding(chain, "sources", {"item": "Bag", "site": "Mill"})
    return adding(chain, "demand", {"product": "Bag", "quantity": 1.0})


EMITTING = mode(NOWHERE.with_cell("items", 0, "weight", 1.0), emissions=0.1)
# By the table, row and column of the message, and some of its words.
ERRORS = {
    "modes 1 load|has a trip_cost": mode(trip_cost=9.0),
    "modes 1 load|has a min_charge": mode(min_charge=9.0, load=0.0),
    "lanes 1 load|trip_distance_cost": VALUED.with_cell("lanes", 0, "trip_distance_cost", 1.0),
    "modes 2 load|has a rate card": rail_card(None),
    "duties 1 rate|value of Box": duty(ABROAD, rate=0.1),
    "markets 1 latitude|needed for a distance": EMITTING.with_setting("carbon_price", 50.0),
    "markets 1 latitude|Town has no": limited(EMITTING, measure="emissions", max=99),
    "plants 2 stock_volume|Near has a stock_value": stocked(CARRYING, 50.0, None),
    "factors 1 item|whole site": factor("capacity", 0.9, item="Box"),
    "limits 1 min_share|95% is 0.95": limited(VALUED, **SERVICE, min_share=95.0),
    "limits 1 item|cannot use item": limited(VALUED, measure="depots", item="Box", max=1),
    "limits 1 destination|as its origin": limited(
        VALUED, measure="depots", destination="Far", max=1
    ),
    "limits 1 within|lanes and deliveries": limited(VALUED, measure="supply", within=9.0, max=20),
    "limits 1 for_each|for_each route": limited(VALUED, measure="supply", for_each="route", max=20),
    "limits 1 by_weight|cannot use": limited(VALUED, measure="plants", by_weight="yes", max=1),
    "limits 1 max_share|use min or max": limited(VALUED, measure="depots", max_share=0.5),
    "limits 1 min|no min or max": limited(VALUED, **SERVICE),
    "limits 1 min|above max": limited(VALUED, measure="depots", min=2, max=1),
    "limits 1 min_share|above": limited(VALUED, **SERVICE, min_share=0.5, max_share=0.4),
    "limits 1 max|whole number": limited(VALUED, measure="depots", max=1.5),
    "limits 1 origin|counts nothing": limited(VALUED, measure="depots", origin="Mill", max=1),
    "limits 1 origin|at a plant or vendor": limited(VALUED, measure="supply", origin="Far", max=1),
    "limits 1 destination|deliveries for markets": limited(
        VALUED, measure="lanes", destination="Town", max=1
    ),
    "limits 1 mode|only if a row of deliveries": limited(
        mode(ABROAD).with_rows("deliveries", ()), measure="deliveries", mode="Road", max=1
    ),
    "limits 1 by_weight|weigh 0": limited(
        with_second_item(VALUED.with_cell("items", 0, "weight", 0.0)),
        measure="lanes",
        item="Box",
        by_weight="yes",
        max=9,
    ),
    "limits 1 measure|with emissions": limited(VALUED, measure="emissions", max=1),
    "limits 1 within|that short": limited(VALUED, measure="deliveries", within=5.0, max=1),
    "limits 1 within|Near to Town is not known": limited(NOWHERE, **SERVICE, min_share=0.5),
    "limits 1 within_days|deliveries is empty": limited(
        FLAT.with_rows("deliveries", ()), measure="deliveries", within_days=2.0, min_share=0.5
    ),
}
WARNINGS = {
    "modes 1 speed|adds no days": mode(speed=0.0),
    "markets 1 latitude|as for a distance of 0": EMITTING,
    "markets 1 latitude|The days": mode(NOWHERE, speed=500.0),
    "plants 2 stock_volume|Near has a stock_value": stocked(VALUED, 50.0, None),
    "modes 2 mode|no row of lanes or deliveries": lane_by("Road"),
    "modes 2 mode|too long for it": TWO_MODES.with_cell("modes", 1, "max_distance", 5.0),
    "rate_cards 1 up_to_distance|No route uses Rail": rail_card(9.0, up_to_weight=5.0),
    "modes 1 circuity|shorter": mode(circuity=0.2),
    "modes 1 load|no trip has a cost": mode(load=20.0),
    "modes 2 unit_cost|Rail has no cost": having(
        TWO_MODES.with_cell("modes", 0, "unit_cost", 1.0), "lanes", {"origin": "Mill"}
    ),
    "lanes 2 unit_cost|is free": duty(
        having(VALUED, "lanes", {"destination": "Near", "unit_cost": 1.0}, {"destination": "Far"}),
        rate=0.1,
    ),
    "items 1 weight|emits": mode(ABROAD, emissions=0.1),
    "items 1 weight|counts in Rule": limited(ABROAD, measure="lanes", by_weight="yes", max=99),
    "items 2 value|in transit": mode(with_second_item(CARRYING), transit_days=3.0),
    "plants 2 country|Near has no country": duty(
        VALUED.with_cell("plants", 1, "country", None), rate=0.1
    ),
    "duties 1 rate|type 0.25": duty(rate=25.0),
    "duties 1 rate|0 for goods that are exempt": duty(),
    "duties 1 value|only used with a rate": duty(value=5.0, unit_cost=1.0),
    "duties 1 origin|Far lies inside": duty(origin="Far", rate=0.1),
    "duties 1 destination|never paid": duty(destination="Aland", rate=0.1),
    "plants 2 stock_value|no carrying_rate": stocked(VALUED, 50.0, 5.0),
    "plants 2 stock_volume|no effect": stocked(CARRYING, None, 5.0),
    "capacity_levels 1 cost_change|as income": VALUED.with_cell(
        "capacity_levels", 0, "cost_change", -1.0
    ),
    "factors 1 factor|no limit there": factor("capacity", 0.5, place="Mill"),
    "limits 1 min|as the min_share": limited(VALUED, **SERVICE, min=0.5),
    "limits 1 max_share|always 100%": limited(VALUED, measure="supply", max_share=0.5),
    "limits 1 penalty|at no cost": limited(VALUED, measure="depots", max=1, penalty=0.0),
    "limits 1 within_days|takes any days": limited(
        VALUED, measure="deliveries", within_days=2.0, min_share=0.5
    ),
}
IMPOSSIBLE = {
    "limits 1 min|3 depots, and has only 2": limited(VALUED, measure="depots", min=3),
    "limits 1 min|only 1 may open": limited(
        VALUED.with_cell("plants", 1, "force", "no").with_cell("demand", 0, "quantity", 5.0),
        measure="depots",
        min=2,
    ),
    "limits 1 min|max_depots of 1": limited(
        VALUED.with_setting("max_depots", 1).with_cell("demand", 0, "quantity", 5.0),
        measure="depots",
        min=2,
    ),
    "limits 1 max|Far is forced open": limited(
        VALUED.with_cell("plants", 2, "force", "yes"), measure="depots", max=0
    ),
    "limits 1 min_share|reach only 0%": limited(
        VALUED, measure="deliveries", within=50.0, min_share=0.9
    ),
    "limits 1 min|can bring at most 20": limited(TWO_MODES, **SERVICE, by_weight="yes", min=21),
    "limits 1 min|can supply at most 12": limited(
        VALUED.with_cell("sources", 0, "max_volume", 12.0), measure="supply", min=13
    ),
    "limits 1 min|at most 0 for Far": limited(
        VALUED, measure="lanes", within=150.0, for_each="destination", min=1
    ),
    "demand 1 quantity|factor of 0": factor("capacity", 0.0, place="Aland"),
    "demand 1 quantity|See factors, row 1": factor("capacity", 0.5, place="Near").with_cell(
        "demand", 0, "quantity", 13.0
    ),
}


def is_reported(chain, case, severity):
    (table, row, column), words = case.split("|")[0].split(), case.split("|")[1]
    assert found(chain) == [(severity, table, int(row), column)]
    assert words in told(chain) and check(chain)[0].remedy


@pytest.mark.parametrize("case", ERRORS)
def test_what_cannot_be_used_is_an_error(case):
    is_reported(ERRORS[case], case, "error")


@pytest.mark.parametrize("case", WARNINGS)
def test_what_would_not_count_as_it_seems_to_gets_a_warning(case):
    is_reported(WARNINGS[case], case, "warning")
    assert not check(WARNINGS[case])[0].is_fatal


@pytest.mark.parametrize("case", IMPOSSIBLE)
def test_what_plainly_cannot_hold_is_said_before_any_search_and_is_true(case):
    is_reported(chain := IMPOSSIBLE[case], case, "warning")
    run = solve(chain, SolveSettings(workers=1))
    assert check(chain)[0].is_fatal and reference_optimum(chain) is None
    assert run.status == "infeasible" and check(chain)[0].place in {
        problem.place for problem in run.explanation
    }


@pytest.mark.parametrize(
    "chain",
    [
        TWO_MODES,
        rail_card(9.0),
        having(mode(distance_cost=1.0, speed=9.0), "deliveries", {"mode": "Road"}),
        stocked(duty(CARRYING, rate=1.45), 50.0, 5.0),
        factor("capacity", 2.0, VALUED.with_cell("demand", 0, "quantity", 30.0)),
        limited(VALUED, measure="depots", min=3, penalty=5.0),
        limited(VALUED, measure="depots", min=2, max=2, by_weight="no"),
        limited(TWO_MODES, **SERVICE, min_share=0.8, mode="Rail"),
    ],
)
def test_a_sound_study_has_no_warning(chain):
    assert not told(chain)


def test_a_market_beyond_a_modes_reach_or_card_names_the_cell():
    first = check(mode(max_distance=50.0).with_cell("lanes", 0, "max_distance", 999.0))[0]
    assert "by Road, beyond the maximum distance of 50 km" in first.message
    assert first.related == (("modes", 0, "max_distance"),)
    card = {"mode": "Road", "weight_cost": 1.0, "up_to_weight": 5.0}
    chain = mode(load=9.0).with_cell("lanes", 0, "load", 5.0)
    assert "no price for a load of 9" in told(having(chain, "rate_cards", card))


def test_depots_beyond_a_modes_reach_are_not_blamed_on_the_plant_or_on_a_missing_row():
    chain = mode(max_distance=5.0).with_cell("plants", 0, "delivers", "no")
    said = told(chain.with_cell("deliveries", 0, "max_distance", 9999.0))
    assert said.count("Raise max_distance in modes.") == 3
    assert "Clear delivers" not in said and "Add a row" not in said


def test_a_limit_for_each_market_says_how_many_more_are_out_of_reach():
    town = dict(next(iter(VALUED.records("markets"))))
    chain = adding(VALUED, "markets", town | {"market": "Suburb"}, town | {"market": "Port"})
    chain = having(chain, "demand", {"product": "Box", "quantity": 1.0})
    rule = {"measure": "deliveries", "within": 1.0, "min_share": 1.0, "for_each": "destination"}
    assert "for Town, and too little for 2 more." in told(limited(chain, **rule))


def test_a_share_of_150_percent_is_not_taken_for_one_and_a_half():
    (problem,) = check(limited(VALUED, **SERVICE, min_share=1.5))
    assert problem.remedy == "Type a number between 0 and 1." and problem.fix is None


@pytest.mark.parametrize("seed", seeds(6, 400))
def test_a_proof_that_a_limit_cannot_hold_is_never_wrong(seed):
    """A share of 1 and the most sites are asked for, so that many of these are ruled out."""
    chain = random_ruled_network(seed).with_rows("limits", ())
    side = [
        {"measure": "deliveries", "min_share": 1.0, "for_each": "destination"},
        {"measure": "plants", "min": sum(not p.is_depot for p in resolve(chain)[0].plants)},
        {"measure": "supply", "min": 40.0 * (1 + seed % 7), "for_each": "item"},
    ][seed % 3]
    chain = limited(chain, **side)
    assert not find_causes(chain, resolve(chain)[0]) or reference_optimum(chain) is None


def detours(chain):
    run = solve(chain, SolveSettings(workers=1))
    return [each for each in exploits(run) if "duty" in each]


TARIFF = duty(FLAT.with_cell("demand", 0, "quantity", 5.0), origin="Aland", unit_cost=25.0)


def test_a_detour_through_a_third_country_is_named_with_the_duty_that_it_saves():
    chain = duty(TARIFF, unit_cost=4.0)
    (said,) = detours(chain)
    assert "Box from Mill to Town by way of Near (Borduria), which" in said and "25 to 4." in said
    assert not detours(duty(chain, origin="Near", unit_cost=25.0))  # as the remedy says
    assert not detours(factor("duty", 0.0, chain))
    assert not detours(duty(FLAT, unit_cost=4.0))  # all pay it once, whichever way they go


def test_a_detour_is_followed_through_several_depots_and_only_where_it_is_taken():
    chain = having(TARIFF, "scenarios", {"scenario": "Calm"}, {"scenario": "Tariff"})
    chain = chain.with_cell("duties", 0, "scenario", "Tariff")
    legs = ("Mill", "Near"), ("Near", "Far")
    lanes = ({"origin": a, "destination": b, "unit_cost": 1.0} for a, b in legs)
    only_far = having(chain, "deliveries", {"origin": "Far", "unit_cost": 1.0})
    (said,) = detours(having(only_far, "lanes", *lanes))
    assert "by way of Near (Borduria) and Far (Carpania) in Tariff" in said
    assert "with Near as its origin" in said
    rows = ({"origin": o, "scenario": s} for o, s in (("Near", "Calm"), ("Far", "Tariff")))
    assert not detours(having(chain, "deliveries", *rows))

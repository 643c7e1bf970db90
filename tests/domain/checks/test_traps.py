"""Data in which something is free, or misdated, by accident. All of it is made up."""

import pytest

from domain.checks import check
from domain.data.edits import fixed
from domain.data.period_names import named_lengths
from domain.data.problems import Place, tally
from domain.examples.networks import NetworkShape, network_chain
from domain.examples.paper_size import paper_size_chain
from domain.results.run import SolveSettings
from solver.api import solve
from storage.api import load
from tests.domain.editing import adding, having
from tests.domain.two_mills import MILLS, SHOCKED, WITH_DEPOTS, with_column
from tests.support import shared_data


def cost_of(chain):
    return -solve(chain, SolveSettings(workers=1)).objective


def only_warning(chain):
    [problem] = check(chain)
    assert not problem.is_error
    return problem


def rates(*rows):
    columns = ("origin", "unit_cost", "distance_cost", "distance")
    return having(MILLS, "deliveries", *(dict(zip(columns, row, strict=True)) for row in rows))


def levels(column, *cells):
    return with_column(MILLS, "capacity_levels", column, *cells)


MAPPED = with_column(
    with_column(MILLS, "markets", "latitude", 48.0, 49.0), "markets", "longitude", 2.0, 3.0
)
STANDING = with_column(MILLS, "plants", "current_level", 1, 1)
FOR_PROFIT = adding(MILLS.with_setting("objective", "profit"), "prices", {"unit_profit": 30.0})
BLANK_AMONG_PEERS = {
    Place("capacity_levels", 1, "running_cost"): levels("running_cost", 50.0, None),
    Place("capacity_levels", 0, "depreciation"): with_column(
        levels("running_cost", 50.0, 60.0), "capacity_levels", "depreciation", None, 900.0
    ),
    Place("capacity_levels", 1, "investment"): levels("investment", 50.0, None).with_setting(
        "initial_budget", 99.0
    ),
    Place("plants", 1, "closing_cost"): with_column(STANDING, "plants", "closing_cost", 5.0, None),
    Place("plants", 3, "handling_cost"): WITH_DEPOTS.with_cell("plants", 3, "handling_cost", None),
    Place("sources", 1, "holding_cost"): with_column(MILLS, "sources", "holding_cost", 1.0, None),
    Place("sources", 0, "fixed_cost"): with_column(MILLS, "sources", "fixed_cost", None, 70.0),
    Place("deliveries", 1, "distance_cost"): rates(
        ("Upper", 1.0, 0.1, 30.0), ("Lower", 1.0, None, 90.0)
    ),
    Place("deliveries", 2, "distance_cost"): rates(
        (None, 1.0, None, 30.0), ("Upper", None, 0.1, None), ("Lower", None, None, 90.0)
    ),
    Place("deliveries", 1, "unit_cost"): rates(
        ("Upper", 1.0, 0.1, 30.0), ("Lower", None, 0.1, 90.0)
    ),
    Place("deliveries", None, "unit_cost"): having(MAPPED, "deliveries"),
    Place("deliveries", 0, "distance_cost"): having(
        MILLS, "deliveries", {"origin": "Upper"}, {"origin": "Lower"}
    ),
    Place("demand", 1, "shortage_cost"): with_column(
        FOR_PROFIT, "demand", "shortage_cost", 2.0, None
    ),
}


@pytest.mark.parametrize("place", BLANK_AMONG_PEERS, ids=Place.describe)
def test_a_blank_cost_among_filled_peers_is_queried_until_it_is_0(place):
    chain = BLANK_AMONG_PEERS[place]
    problem = only_warning(chain)
    assert problem.place == place
    assert check(fixed(chain, problem.fix)) == []


def test_a_depot_without_sources_is_compared_with_one_that_has_them():
    chain = with_column(WITH_DEPOTS, "plants", "handling_cost", None, None, None, None)
    assert check(chain) == []
    chain = adding(chain, "sources", {"item": "Flour", "site": "Shed", "unit_cost": 0.5})
    assert "Barn has no handling cost" in only_warning(chain).message


SOUND = {
    "as it is": MILLS,
    "with depots": WITH_DEPOTS,
    "a depot's row takes its handling cost": adding(
        WITH_DEPOTS, "sources", {"item": "Flour", "site": "Shed"}
    ),
    "a flat tariff beside a rate": rates(("Upper", 4.0, None, None), ("Lower", None, 0.1, 9.0)),
    "a general rate": rates((None, 1.0, 0.1, 9.0), ("Lower", 2.0, None, None)),
    "demand that must be met": with_column(MILLS, "demand", "shortage_cost", 20.0, None),
    "no geography at all": having(MILLS, "deliveries"),
    "prices net of delivery": having(FOR_PROFIT, "deliveries"),
    "a sunk investment": with_column(
        with_column(STANDING, "capacity_levels", "investment", 9.0, 9.0),
        *("capacity_levels", "depreciation", None, None),
    ),
    "closing costs that alone say what stands": with_column(
        MILLS, "plants", "closing_cost", 5.0, None
    ),
    "a rise with a holding cost": with_column(SHOCKED, "sources", "holding_cost", 0.0, 0.0),
    "a rise without stock": with_column(SHOCKED, "sources", "max_stock", 0.0, 0.0),
    "a rise below the discount rate": SHOCKED.with_cell("factors", 0, "factor", 1.05).with_setting(
        "discount_rate", 0.1
    ),
    "a fall": SHOCKED.with_cell("factors", 0, "factor", 0.5),
}


@pytest.mark.parametrize("case", SOUND)
def test_sound_data_gets_no_warning(case):
    assert check(SOUND[case]) == []


@pytest.mark.parametrize("budget", [None, 9000.0])
def test_an_investment_in_no_objective_can_be_charged(budget):
    chain = with_column(
        levels("investment", 0.0, 5000.0), "capacity_levels", "running_cost", 9.0, 9.0
    )
    chain = chain.with_cell("capacity_levels", 1, "depreciation", None)
    chain = chain.with_setting("initial_budget", budget) if budget else chain
    problem = only_warning(chain)
    assert problem.place == Place("capacity_levels", 1, "investment")
    assert cost_of(chain) == pytest.approx(18 + 400 * 4)
    assert cost_of(fixed(chain, problem.fix)) == pytest.approx(100 + 18 + 400 * 7)


def test_a_site_that_never_stood_has_nothing_to_close():
    chain = with_column(MILLS, "plants", "current_level", 1, None)
    chain = with_column(chain, "plants", "closing_cost", 800.0, 800.0)
    problem = only_warning(chain)
    assert problem.place == Place("plants", 1, "closing_cost")
    assert cost_of(chain) == pytest.approx(100 + 2000 + 400 * 4)
    assert cost_of(fixed(chain, problem.fix)) == pytest.approx(100 + 400 * 7)


def test_a_rise_beside_free_stock_offers_to_carry_none():
    problem = only_warning(SHOCKED)
    assert problem.place == Place("sources", 0, "holding_cost")
    assert "after 2027 in Drought" in problem.message
    mended = fixed(SHOCKED, problem.fix)
    assert check(mended) == []
    assert cost_of(SHOCKED) == pytest.approx(100 + 400 * 7)
    assert cost_of(mended) == pytest.approx(100 + 400 * 7 + 0.5 * 200 * 2)


def test_a_rise_upstream_counts_where_the_product_can_be_kept():
    chain = SHOCKED.with_cell("factors", 0, "applies_to", "purchase_cost")
    chain = adding(chain, "items", {"item": "Wheat", "kind": "raw"})
    chain = adding(chain, "vendors", {"vendor": "Farm"})
    chain = adding(chain, "bom", {"product": "Flour", "component": "Wheat", "quantity": 1.0})
    chain = adding(chain, "lanes", {"component": "Wheat", "unit_cost": 1.0})
    farm = {"item": "Wheat", "site": "Farm", "unit_cost": 1.0, "max_stock": 0.0}
    assert "Flour at Upper costs more" in only_warning(adding(chain, "sources", farm)).message


@pytest.mark.parametrize(
    ("names", "years"),
    [
        ("2025,2030,2035,2045", [5, 5, 10, 10]),
        ("FY26,FY28,FY30", [2, 2, 2]),
        ("Year 1,Year 2,Year 5", [1, 3, 3]),
        ("2026,2027,2028–32", [1, 1, 5]),
        ("2025-2030,2030-2040", [5, 10]),
        ("2025 to 2026,2027 to 2028", [2, 2]),
        ("Years 1-5,Years 6-10", [5, 5]),
        ("2026/27,2027/28", [1, 1]),
        ("2010-11,2011-12", [1, 1]),
        ("FY26/27", [1]),
        ("2027E,2028E", [1, 1]),
        ("Q1 2027,2027Q2,3Q27,FY27-Q4,Quarter 1,2nd quarter", [1 / 4] * 6),
        ("H1 2027,2027 H2,2028", [1 / 2, 1 / 2, 1]),
        ("Jan-27,Feb 2027,2027-03,04/2027,Mai,2027M06,Month 7", [1 / 12] * 7),
        ("2027-01-01,2027-02-01,2027-03-01", [1 / 12] * 3),
        ("2027-01-04,2027-01-11", [1 / 52] * 2),
        ("Jan 2027,Apr 2027,Jul 2027", [1 / 4] * 3),
        ("Jan-Mar,Apr-Jun", [1 / 4] * 2),
        ("W1,2027-W02,KW 3,Week 4", [1 / 52] * 4),
        ("Spring,Summer,Autumn,Winter", [1 / 4] * 4),
        ("Fall 2027,Winter 2027/28,Spring 2028,2029", [1 / 4, 1 / 4, 1 / 4, 1]),
        ("Sommer 27,Winter 27,Sommer 28", [1 / 2] * 3),
        ("Spring/Summer,Autumn/Winter", [1 / 2] * 2),
        ("SS27,AW27", [1 / 2] * 2),
        ("Rise,Fall", [None] * 2),
        ("1,2,P3,Ramp-up,Phase 2,Market entry,2027-13-45", [None] * 7),
    ],
)
def test_a_name_gives_its_length(names, years):
    found = [each and each.years for each in named_lengths(names.split(","))]
    assert found == [each and pytest.approx(each) for each in years]


def named(rate, *names, years=None):
    chain = having(MILLS, "periods", *({"period": name, "years": years} for name in names))
    return chain.with_setting("discount_rate", rate)


def test_lengths_are_taken_from_the_names():
    chain = named(0.1, "2030", "2033")
    problem = only_warning(chain)
    assert problem.place == Place("periods", 0, "years")
    mended = fixed(chain, problem.fix)
    assert check(mended) == []
    assert cost_of(mended) == pytest.approx(100 + 200 * 7 * (1.1**-3 + 1.1**-6))


def test_a_length_is_queried_only_where_it_matters_and_seems_wrong():
    assert "lasts a month" in only_warning(named(0.1, "May", "June", years=12.0)).message
    assert check(named(0.0, "May", "June")) == []
    assert check(named(0.007, "May", "June")) == []  # a rate for a month already
    assert check(named(0.1, "May", "June", years=0.083)) == []
    assert check(named(0.1, "2030", "2035", years=1.0)) == []


def test_seasons_are_queried_until_their_lengths_are_typed():
    chain = named(0.1, "Summer", "Winter")
    problem = only_warning(chain)
    assert "Summer lasts half a year" in problem.message
    assert cost_of(fixed(chain, problem.fix)) == pytest.approx(100 + 1400 * (1.1**-0.5 + 1 / 1.1))
    assert check(named(0.1, "Summer", "Winter", years=0.3)) == []


def test_an_expansion_is_not_free_where_its_level_costs_something_to_build():
    chain = levels("running_cost", 5.0, 5.0).with_cell("capacity_levels", 0, "capacity", 100.0)
    level = {"plant": "Upper", "level": 2, "capacity": 100.0, "running_cost": 5.0}
    chain = adding(chain, "capacity_levels", level | {"depreciation": 900.0})
    chain = adding(chain, "expansions", {"plant": "Upper", "level": 2, "period": "2028"})
    assert only_warning(chain).place == Place("expansions", 0, "depreciation")
    assert check(chain.with_cell("capacity_levels", 2, "depreciation", 0.0)) == []
    assert check(chain.with_cell("expansions", 0, "depreciation", 0.0)) == []


def test_a_blank_weight_beside_another_is_queried_where_freight_goes_by_it():
    chain = with_column(rates((None, None, 0.1, 9.0)), "items", "weight", 500.0)
    chain = adding(chain, "items", {"item": "Bran", "kind": "product"})
    chain = adding(chain, "sources", {"item": "Bran", "site": "Upper", "unit_cost": 1.0})
    chain = adding(chain, "demand", {"product": "Bran", "quantity": 5.0})
    problem = only_warning(chain)
    assert problem.place == Place("items", 1, "weight")
    assert check(fixed(chain, problem.fix)) == []
    assert check(chain.with_cell("items", 0, "weight", 2.0)) == []
    assert only_warning(chain.with_cell("items", 0, "weight", 0.02)).place == problem.place
    flat = chain.with_cell("deliveries", 0, "product", "Flour")
    assert check(adding(flat, "deliveries", {"product": "Bran", "unit_cost": 2.0})) == []


TOWNS = [(48.9, 2.4), (45.8, 4.8), (47.2, -1.6), (44.8, -0.6), (48.6, 7.8), (43.7, 7.3)]


def located(*markets, plants=TOWNS[:2]):
    chain = having(MILLS, "deliveries", {"distance_cost": 0.01})
    chain = having(chain, "demand", {"product": "Flour", "quantity": 1.0})
    for column, cells in zip(("latitude", "longitude"), zip(*plants, strict=True), strict=True):
        chain = with_column(chain, "plants", column, *cells)
    rows = (
        {"market": f"M{at}", "latitude": n, "longitude": e} for at, (n, e) in enumerate(markets)
    )
    return having(chain, "markets", *rows)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ((0.0, 0.0), None),
        ((33.7, -95.6), None),
        ((3.1, 50.6), (50.6, 3.1)),
        ((-47.3, 5.0), (47.3, 5.0)),
    ],
)
def test_a_place_far_from_all_others_is_queried(typed, meant):
    problem = only_warning(located(*TOWNS[2:], typed))
    assert problem.place == Place("markets", 4, "latitude")
    assert (problem.fix and tuple(value for _, value in problem.fix.cells)) == meant


@pytest.mark.parametrize("figure", [{"distance": 9000.0}, {"distance_cost": 0.01}])
def test_a_far_place_with_a_distance_or_cost_of_its_own_is_meant(figure):
    chain = located(*TOWNS[2:], (33.7, -95.6))
    assert "type a distance or cost in a row of deliveries" in only_warning(chain).remedy
    assert check(adding(chain, "deliveries", {"market": "M4", **figure})) == []
    assert "M4 is" in only_warning(adding(chain, "deliveries", {"market": "M0", **figure})).message


def test_a_cost_that_every_place_has_does_not_show_that_a_far_one_is_meant():
    tolls = ({"market": f"M{at}", "unit_cost": 1.0} for at in range(5))
    chain = adding(located(*TOWNS[2:], (33.7, -95.6)), "deliveries", *tolls)
    assert "type a distance in a row" in only_warning(chain).remedy


def test_a_far_place_is_meant_if_it_is_named_after_a_town_there_and_none_nearby():
    far = {"Auckland shop": (-36.9, 174.8), "Paris": (33.7, -95.6), "Osaka": (-1.3, 36.8)}
    chain = located(*TOWNS, *far.values())
    for row, name in enumerate(far, len(TOWNS)):
        chain = chain.with_cell("markets", row, "market", name)
    assert [each.message.split()[0] for each in check(chain)] == ["Paris", "Osaka"]


def test_far_places_in_sound_studies_are_left_alone():
    assert check(located(*TOWNS[2:], (52.5, 13.4))) == []
    assert check(located(*TOWNS, (35.7, 139.7), (34.7, 135.5))) == []
    assert check(located((-17.8, 178.0), (-17.0, -179.9), plants=[(-18.1, 178.4)] * 2)) == []
    flat = having(located(*TOWNS, (0.0, 0.0)), "deliveries", {"unit_cost": 1.0})
    assert check(flat) == []


@pytest.mark.parametrize("depots", [0, 3])
def test_generated_chains_have_none_of_these(depots):
    shape = NetworkShape(3, 12, 2, 3, 3, modules=1, materials=2, depots=depots)
    for chain in (network_chain(shape, 1), paper_size_chain(depots, 3)):
        assert [each for each in check(chain) if each.column not in ("item", "plant")] == []


def test_an_availability_of_50_is_offered_as_a_half():
    chain = with_column(MILLS, "sources", "max_volume", 300.0, 300.0)
    chain = adding(chain, "source_costs", {"site": "Upper", "availability": 50.0})
    mended = fixed(chain, only_warning(chain).fix)
    assert mended.column("source_costs", "availability") == [0.5]


@pytest.mark.parametrize("distinct", [True, False])
def test_problems_that_are_not_listed_still_count(distinct):
    rows = ({"product": "Flour", "market": f"X{at}" if distinct else "X"} for at in range(600))
    chain = adding(MILLS, "demand", *rows)
    unknown = [each for each in check(chain) if each.column == "market" and each.is_error]
    assert (len(unknown) <= 200, tally(unknown)) == (True, 600)


def test_each_place_without_coordinates_counts():
    problems = check(located(*[(None, None)] * 600))
    assert (len(problems), tally(problems)) == (200, 600)
    assert "first 200 of 600" in problems[-1].remedy


@pytest.mark.parametrize(
    ("case", "cost"),
    [
        ("years-five-apart", 27_239),
        ("months-at-a-yearly-rate", 95_103),
        ("closing-a-site-never-built", 19_000),
    ],
)
def test_the_remedy_gives_the_known_value(case, cost):
    chain = load(shared_data(f"faults/traps/{case}")).project.chain
    assert cost_of(fixed(chain, only_warning(chain).fix)) == pytest.approx(cost, abs=0.5)

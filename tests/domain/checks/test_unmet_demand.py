"""Demand that plainly cannot be met is said to be so, with a figure that is right."""

import random

import pytest

from domain.checks import check, checked
from domain.data.chain import Chain
from domain.data.problems import Place
from domain.review.potential import Potential
from domain.review.shortfalls import shortfalls
from tests.domain.editing import adding, having
from tests.support import random_chain, reference_optimum, seeds
from tests.support.random_networks import random_network

# A made-up study of cost: two plants of 60 and 50, and two markets that want 50 each.
BASE = Chain.from_records(
    settings=[{"key": "objective", "value": "cost"}],
    periods=[{"period": "2027"}],
    plants=[{"plant": "North"}, {"plant": "South"}],
    capacity_levels=[
        {"plant": "North", "level": 1, "capacity": 60.0},
        {"plant": "South", "level": 1, "capacity": 50.0},
    ],
    markets=[{"market": "Paris"}, {"market": "Lyon"}],
    items=[{"item": "Stool", "kind": "product"}],
    sources=[{"item": "Stool", "site": site, "unit_cost": 1.0} for site in ("North", "South")],
    demand=[{"product": "Stool", "quantity": 50.0}],
)
TWO_YEARS = adding(BASE, "periods", {"period": "2028"})
PEAK = adding(TWO_YEARS, "demand", {"product": "Stool", "period": "2028", "quantity": 60.0})


def wanting(quantity, chain=BASE):
    return chain.with_cell("demand", 0, "quantity", quantity)


def delivering(*routes, chain=BASE):
    return having(chain, "deliveries", *({"origin": o, "market": m} for o, m in routes))


def with_planks(*most):
    vendors = [f"Mill {number + 1}" for number in range(len(most))]
    chain = having(BASE, "vendors", *({"vendor": name} for name in vendors))
    chain = adding(chain, "items", {"item": "Plank", "kind": "raw"})
    chain = having(chain, "bom", {"product": "Stool", "component": "Plank", "quantity": 4.0})
    rows = (
        {"item": "Plank", "site": v, "max_volume": m} for v, m in zip(vendors, most, strict=True)
    )
    return having(adding(chain, "sources", *rows), "lanes", {"unit_cost": 1.0})


def with_depots(*sizes):
    names = [f"Depot {number + 1}" for number in range(len(sizes))]
    chain = BASE.with_cell("plants", 0, "delivers", "no").with_cell("plants", 1, "delivers", "no")
    chain = adding(chain, "plants", *({"plant": name, "kind": "depot"} for name in names))
    levels = ({"plant": n, "level": 1, "capacity": c} for n, c in zip(names, sizes, strict=True))
    return having(adding(chain, "capacity_levels", *levels), "lanes", {"unit_cost": 1.0})


def fatal(chain):
    return [problem for problem in check(chain) if problem.is_fatal]


LATER = {"plant": "North", "level": 2, "capacity": 99.0, "force": "no"}
EXPANDS_LATE = having(
    adding(wanting(60.0, TWO_YEARS), "capacity_levels", LATER),
    "expansions",
    {"plant": "North", "level": 2, "period": "2028"},
)
OUTAGE = having(
    having(BASE, "scenarios", {"scenario": "Calm"}, {"scenario": "Strike"}),
    "source_costs",
    {"site": "South", "scenario": "Strike", "availability": 0.0},
)
REGIONS = delivering(("North", "Paris"), ("South", "Paris"), ("South", "Lyon"))
SHUT = BASE.with_cell("plants", 1, "force", "no")
ONE_PLANT = BASE.with_setting("max_plants", 1)
CAUSES = {
    "Capacity is 1 short in period 2027. Making Stool": wanting(55.5),
    "Capacity is 1 short in period 2027. Making": wanting(1e9 + 25.5).with_cell(
        "capacity_levels", 0, "capacity", 2e9
    ),
    "40 short|North can provide at most 60. South is forced to stay closed.": SHUT,
    "40 short|max_plants at 1": ONE_PLANT,
    "50 short|North cannot open without exceeding": ONE_PLANT.with_cell(
        "plants", 1, "force", "yes"
    ),
    "40 short in period 2027, in scenario Strike|South cannot supply Stool": OUTAGE,
    "10 short in period 2027.": EXPANDS_LATE,
    "10 short in period 2028.": PEAK.with_setting("carry_stock", "no"),
    "2 short in periods 2027 to 2028 together": PEAK.with_cell("demand", 1, "quantity", 61.0),
    "10 short in period 2027|At worst it is 20 short": wanting(60.0, TWO_YEARS),
    "Stool is 40 short|max_sources at 1": BASE.with_cell("items", 0, "max_sources", 1),
    "Plank is 50 short|at least 400, and Mill 1 and Mill 2": with_planks(200.0, 150.0),
    "Capacity is 5 short|(Depot 1 and Depot 2) can provide at most 95": with_depots(50.0, 45.0),
    "20 short|max_depots at 2": with_depots(40.0, 40.0, 30.0).with_setting("max_depots", 2),
    "Capacity is 2 short|in Lyon|(South)|from North to Lyon": wanting(52.0, REGIONS),
    "10 short|its single source": having(
        BASE.with_cell("markets", 0, "single_source", "yes"),
        "demand",
        {"product": "Stool", "market": "Paris", "quantity": 70.0},
    ),
    "1 market is out of reach: Lyon.|No delivery takes": delivering(("North", "Paris")),
    "out of reach: Lyon.|Only South can bring|forced to stay closed": delivering(
        ("North", "Paris"), ("South", "Lyon"), chain=SHUT
    ),
    "out of reach: Paris and Lyon.|Stool needs Plank|max_volume is 0": with_planks(0.0),
    "2 markets are|Depot 1 cannot open without exceeding": with_depots(500.0).with_setting(
        "max_depots", 0
    ),
    "2 markets are|No lane brings Stool": with_depots(500.0).with_rows("lanes", ()),
    "out of reach: Lyon.|in scenario Strike|availability is 0": delivering(
        ("North", "Paris"), ("South", "Lyon"), chain=OUTAGE
    ),
}


@pytest.mark.parametrize("words", CAUSES)
def test_a_plain_cause_is_the_first_warning(words):
    first = check(CAUSES[words])[0]
    assert first.is_fatal and first.place.table == "demand" and not first.is_error
    assert [part for part in words.split("|") if part not in first.message] == [], first.message


@pytest.mark.parametrize(
    "chain",
    [
        wanting(55.0),
        wanting(55.00000001),
        PEAK,
        wanting(60.0).with_cell("sources", 0, "initial_stock", 10.0),
        wanting(99.0).with_cell("demand", 0, "shortage_cost", 5.0),
        wanting(99.0).with_cell("sources", 0, "capacity_usage", 0.0),
        with_planks(200.0, 200.0),
        REGIONS,
    ],
)
def test_what_just_fits_gets_no_such_warning(chain):
    assert not fatal(chain)


def test_the_cells_that_limit_the_supply_are_named():
    assert fatal(SHUT)[0].related == (
        Place("capacity_levels", 0, "capacity"),
        Place("plants", 1, "force"),
    )


def test_a_region_that_shares_no_site_is_judged_alone():
    chain = adding(BASE, "plants", {"plant": "East"}, {"plant": "Island"})
    levels = (
        {"plant": name, "level": 1, "capacity": c} for name, c in (("East", 1.0), ("Island", 99.0))
    )
    chain = adding(adding(chain, "capacity_levels", *levels), "markets", {"market": "Ajaccio"})
    chain = adding(chain, "sources", *({"item": "Stool", "site": s} for s in ("East", "Island")))
    routes = ("North", "Paris"), ("East", "Paris"), ("East", "Lyon"), ("South", "Lyon")
    chain = delivering(*routes, ("Island", "Ajaccio"), chain=chain)
    chain = adding(
        wanting(51.0, chain), "demand", {"product": "Stool", "market": "Paris", "quantity": 61.0}
    )
    [problem] = fatal(chain)
    assert (
        "1 short" in problem.message and "in Paris and Lyon takes at least 112" in problem.message
    )


def test_many_markets_are_all_counted():
    chain = adding(BASE, "markets", *({"market": f"Town {n}"} for n in range(49)))
    [problem] = fatal(delivering(("North", "Paris"), chain=chain))
    assert problem.message.startswith("50 markets are out of reach: Lyon, Town 0,")
    assert "Town 28 and 20 more." in problem.message


def demanding(seed, most=1.0):
    """A random chain in which a share of all demand must be met, so that about half fail."""
    draw, chain = (
        random.Random(seed),
        (random_chain, random_network, random_network)[seed % 3](seed),
    )
    share = most * draw.choice((0.1, 0.3, 0.6, 1.0))
    for row, quantity in enumerate(chain.column("demand", "quantity")):
        chain = chain.with_cell("demand", row, "min_quantity", quantity and share * quantity)
    return chain


@pytest.mark.parametrize("seed", seeds(12, 800))
def test_no_feasible_chain_is_said_to_be_impossible(seed):
    chain = demanding(seed)
    assert not any(problem.is_error for problem in check(chain))
    assert not fatal(chain) or reference_optimum(chain) is None


def one_product(seed):
    """Plants that are short of capacity, with all that can make that harder to see."""
    draw, plants, years = random.Random(seed), ("A", "B", "C"), ("Y1", "Y2", "Y3")
    chain = having(BASE, "periods", *({"period": year} for year in years))
    chain = having(chain, "scenarios", {"scenario": "S1"}, {"scenario": "S2"})
    forces = draw.choices((None, None, "yes", "no"), k=2)
    sites = [{"plant": "A", "force": "yes"}]
    sites += [{"plant": name, "force": f} for name, f in zip("BC", forces, strict=True)]
    levels = ({"plant": name, "level": 1, "capacity": draw.randint(5, 30)} for name in plants)
    terms = {"max_stock": draw.choice((None, 0.0)), "capacity_usage": draw.choice((1.0, 2.0))}
    sources = ({"item": "Stool", "site": name, **terms} for name in plants)
    demand = (
        {"product": "Stool", "period": year, "scenario": name, "quantity": draw.randint(35, 90)}
        for year in years
        for name in ("S1", "S2")
    )
    chain = having(having(chain, "plants", *sites), "capacity_levels", *levels)
    chain = having(having(chain, "sources", *sources), "demand", *demand)
    return chain.with_setting("max_plants", max(2, 1 + forces.count("yes")))


@pytest.mark.parametrize("seed", seeds(3, 100))
def test_adding_the_shortfall_is_needed_and_enough(seed):
    chain = one_product(seed)
    for _ in range(6):  # one span after the other
        if not (found := shortfalls(Potential(checked(chain)), 0.0)):
            break
        short = found[0].earliest
        each_period = short.amount / (short.last - short.first + 1)
        capacity = chain.column("capacity_levels", "capacity")[0]
        almost = chain.with_cell("capacity_levels", 0, "capacity", capacity + each_period - 0.01)
        assert reference_optimum(almost) is None
        chain = chain.with_cell("capacity_levels", 0, "capacity", capacity + each_period)
    assert chain != one_product(seed) and reference_optimum(chain) is not None

"""Small chains that the Lagrangian search accepts, and a way to make it take them."""

import random

import pytest

from domain.data.chain import Chain
from domain.examples.depot_studies import DepotShape, depot_study
from tests.support import reference_optimum, rescaled
from tests.support.random_timing import with_timing

COSTS = "unit_cost", "holding_cost", "handling_cost", "distance_cost"


@pytest.fixture
def by_prices(monkeypatch):
    """Prices are used for a chain of any size, and the search never gives way to the matrix."""
    monkeypatch.setattr("solver.chains.prices_markets", lambda _, how: how.method == "bfc")
    monkeypatch.setattr("solver.lagrange.solving.keeps_pricing", lambda *_: True)
    monkeypatch.delattr("solver.chains.optimise")


def in_thousands(chain, **options):
    """The independent optimum. With larger sums of money, its own search can fail."""
    optimum = reference_optimum(rescaled(chain, money=1e-3), **options)
    return optimum and 1e3 * optimum


def without_rebates(chain):
    tables = chain.tables()
    for name in ("sources", "source_costs", "lanes", "plants"):
        for row in tables[name]:
            row.update({key: abs(row[key]) for key in COSTS if row.get(key)})
    return Chain.from_records(**tables)


def small_study(seed):
    """Four depots and a dozen customers, with some of all that a real study adds."""
    draw = random.Random(f"small study {seed}")
    shape = DepotShape(2, 4, 12, 2, draw.randint(1, 2), draw.randint(1, 3), 3, 1500, False)
    tables = depot_study(shape, seed).tables()
    share = draw.choice((0, 0.5, 1))
    for market in tables["markets"]:
        market["single_source"] = "yes" if draw.random() < share else None
    for addition in _ADDITIONS:
        if draw.random() < 0.35:
            addition(tables, draw)
    return Chain.from_records(**tables)


def _levels(tables, kind):
    return [row for row in tables["capacity_levels"] if row["plant"].startswith(kind)]


def _uncertain_freight(tables, draw):
    for row in tables["scenarios"]:
        factor = {"applies_to": "freight", "factor": draw.uniform(0.6, 1.6)}
        tables["factors"].append(factor | {"scenario": row["scenario"]})


def _plants_to_choose(tables, draw):
    for plant in tables["plants"]:
        plant["force"] = None
    for level in _levels(tables, "Plant"):
        level.update(capacity=2 * level["capacity"], running_cost=draw.uniform(3e3, 3e4))


def _expansions(tables, draw):
    for level in _levels(tables, "Depot")[1::2]:
        when = {"period": tables["periods"][-1]["period"], "depreciation": draw.uniform(0, 3e3)}
        tables["expansions"].append({"plant": level["plant"], "level": 2, **when})


def _materials(tables, draw):
    tables["vendors"] = [{"vendor": name, "latitude": 50.0, "longitude": 9.0} for name in "VW"]
    tables["bom"] = [{"product": "Family 1", "component": "Steel", "quantity": 2.0}]
    tables["items"].append({"item": "Steel", "kind": "raw"})
    for vendor in "VW":
        terms = {"unit_cost": draw.uniform(2, 5), "fixed_cost": draw.uniform(0, 5e3)}
        tables["sources"].append({"item": "Steel", "site": vendor, **terms})
    for level in _levels(tables, "Plant"):
        tables["lanes"].append({"destination": level["plant"], "unit_cost": draw.uniform(0, 2)})


def _stock(tables, draw):
    for source in tables["sources"]:
        source.update(max_stock=None, holding_cost=draw.uniform(0, 1))


def _direct_deliveries(tables, _):
    for plant in tables["plants"]:
        plant["delivers"] = None


def _cheap_shortages(tables, draw):
    for row in tables["demand"]:
        row["shortage_cost"] = draw.uniform(40, 200)
        row["min_quantity"] = draw.choice((None, None, 0.3 * row["quantity"]))


def _tight_depots(tables, _):
    for level in _levels(tables, "Depot"):
        level["capacity"] *= 0.65


_ADDITIONS = (
    _uncertain_freight,
    _plants_to_choose,
    _expansions,
    _materials,
    _stock,
    _direct_deliveries,
    _cheap_shortages,
    _tight_depots,
)


def ruled_study(seed):
    """A small study with some of the rules of real networks."""
    draw, tables = random.Random(f"ruled study {seed}"), small_study(seed).tables()
    for place in tables["plants"] + tables["markets"]:
        place["country"] = "East" if place["longitude"] > 11 else "West"
    for rule in draw.sample(_RULES, draw.randint(1, 4)):
        rule(tables, draw)
    return Chain.from_records(**tables)


def _limit(tables, draw, penalty, **cells):
    cells["penalty"] = draw.choice((None, penalty * draw.uniform(0.1, 2)))
    cells["period"] = draw.choice((None, None, tables["periods"][0]["period"]))
    tables["limits"].append({"limit": f"Limit {len(tables['limits'])}", **cells})


def _volume(tables):
    return sum(row["quantity"] for row in tables["demand"])


def _modes(tables, draw):
    tables["modes"] = [
        {"mode": "Road", "speed": 600.0, "emissions": 0.1, "load": 10.0},
        {"mode": "Rail", "speed": 300.0, "emissions": 0.03, "load": 10.0, "circuity": 1.3},
    ]
    tables["modes"][0]["trip_distance_cost"] = draw.uniform(0, 0.5)
    tables["modes"][1]["trip_cost"] = draw.uniform(0, 150)


def _service(tables, draw):
    near = draw.choice(({"within": 700.0}, {"within": 1000.0}, {"within_days": 1.5}))
    if "within_days" in near and not tables["modes"]:
        _modes(tables, draw)
    narrowed = draw.choice(({}, {}, {"by_weight": "yes"}, {"for_each": "item"}))
    share = {"min_share": draw.uniform(0.3, 0.8)}
    _limit(tables, draw, 50, measure="deliveries", **near, **narrowed, **share)


def _spread_deliveries(tables, draw):
    each, share = draw.choice((("origin", 0.55), ("route", 0.9), ("origin", 0.4)))
    _limit(tables, draw, 30, measure="deliveries", for_each=each, max_share=share)


def _cap_on_carbon(tables, draw):
    if not tables["modes"]:
        _modes(tables, draw)
    for level in tables["capacity_levels"]:
        level["emissions"] = draw.uniform(0, 3e3)
    _limit(tables, draw, 0.5, measure="emissions", max=draw.uniform(50, 110) * _volume(tables))


def _count_of_depots(tables, draw):
    least = draw.randint(1, 3)
    _limit(tables, draw, 5e3, measure="depots", min=least, max=draw.choice((least, None)))


def _lane_widths(tables, draw):
    side = draw.choice(({"max": 0.35 * _volume(tables)}, {"max_share": 0.8}))
    _limit(tables, draw, 10, measure="lanes", for_each="route", **side)


def _duty(tables, draw):
    if any(place["country"] == "East" for place in tables["markets"]):
        tables["duties"].append({"destination": "East", "unit_cost": draw.uniform(0, 30)})


def _pooled_stock(tables, draw):
    tables["settings"].append({"key": "carrying_rate", "value": 0.25})
    for plant in draw.sample(tables["plants"], 3):
        plant.update(stock_value=draw.uniform(1e4, 1e5), stock_volume=8 * _volume(tables))


def _cost_changes(tables, draw):
    for depot in tables["plants"]:
        depot["handling_cost"] = 5.0 if depot["kind"] == "depot" else None
    for level in _levels(tables, "Depot"):
        level["cost_change"] = draw.choice((None, -2.0, 3.0))


def _shocks(tables, draw):
    for subject, factor in (("capacity", draw.choice((0, 0.6, 1.5))), ("running_cost", 3.0)):
        where = {"place": f"Depot {draw.randint(1, 4)}", "scenario": "Future 1"}
        tables["factors"].append({"applies_to": subject, "factor": factor, **where})


_RULES = (
    _modes,
    _service,
    _service,
    _spread_deliveries,
    _cap_on_carbon,
    _count_of_depots,
    _lane_widths,
    _duty,
    _pooled_stock,
    _cost_changes,
    _shocks,
)


def timed_study(seed, features=None):
    """A small study whose sites open and close later. Some open by an empty first level."""
    draw = random.Random(f"timed study {seed}")
    tables = (ruled_study if seed % 3 == 2 else small_study)(seed).tables()
    if draw.random() < 0.5:
        _plants_to_choose(tables, draw)
    if seed % 5 < 4:
        return with_timing(Chain.from_records(**tables), seed, features)
    tables = with_timing(Chain.from_records(**tables), seed, ["branches"]).tables()
    tables["expansions"] = []
    for level in list(tables["capacity_levels"]):
        if level["level"] == 1:
            tables["capacity_levels"].append({"plant": level["plant"], "level": 1, "capacity": 0.0})
            for row in tables["periods"][1:]:
                when = {"period": row["period"], "depreciation": draw.uniform(0, 3e3)}
                tables["expansions"].append({"plant": level["plant"], "level": 2, **when})
        level["level"] += 1
    return Chain.from_records(**tables)

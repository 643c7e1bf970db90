"""Small chains that the Lagrangian search accepts, and a way to make it take them."""

import random

import pytest

from domain.data.chain import Chain
from domain.examples.depot_studies import DepotShape, depot_study

COSTS = "unit_cost", "holding_cost", "handling_cost", "distance_cost"


@pytest.fixture
def by_prices(monkeypatch):
    """Prices are used for a chain of any size, and the search never gives way to the matrix."""
    monkeypatch.setattr("solver.chains.prices_markets", lambda _, how: how.method == "bfc")
    monkeypatch.setattr("solver.lagrange.solving.keeps_pricing", lambda *_: True)
    monkeypatch.delattr("solver.chains.optimise")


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

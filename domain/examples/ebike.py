"""A made-up maker of electric bikes. The cities are real; the companies and figures are not.

The average future favours one large plant, Plovdiv, and the cheapest vendor of battery cells. That
design loses money in a slump, cannot grow in a boom, and stands still in the outage. Across the
real spread of futures it pays to open two small plants, grow them only if demand does, and keep a
second vendor of cells.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from domain.data.chain import Chain

Record = dict[str, Any]
Point = tuple[float, float]  # latitude, longitude


class Factory(NamedTuple):
    at: Point
    wages: float  # multiplies the cost of making anything
    makes: tuple[str, ...]
    levels: tuple[tuple[int, float], ...]  # hours a year, and depreciation in millions


class Product(NamedTuple):
    cost: float
    hours: float
    parts: dict[str, float]


YEARS = ("2027", "2028", "2029", "2030")
BIKES = {"City bike": (1180, 1.0), "Trekking bike": (1520, 0.6), "Cargo bike": (2450, 0.2)}
PRODUCTS = {
    "City bike": Product(120, 2.0, {"Frame": 1, "Drive unit": 1, "Battery": 1, "Wheel": 2}),
    "Trekking bike": Product(150, 2.5, {"Frame": 1, "Drive unit": 1, "Battery": 1.5, "Wheel": 2}),
    "Cargo bike": Product(310, 5.0, {"Frame": 2, "Drive unit": 1, "Battery": 2, "Wheel": 3}),
    "Frame": Product(70, 1.0, {"Aluminium tube": 4}),
    "Drive unit": Product(55, 0.5, {"Motor": 1, "Controller": 1}),
    "Battery": Product(35, 0.5, {"Cell": 40}),
}
PLANTS = {
    "Porto": Factory((41.15, -8.61), 0.85, (*BIKES, "Frame"), ((70_000, 9), (50_000, 5))),
    "Lyon": Factory(
        (45.76, 4.84), 1.15, (*BIKES, "Drive unit", "Battery"), ((60_000, 8), (50_000, 5))
    ),
    "Wrocław": Factory((51.11, 17.03), 0.9, (*PRODUCTS,), ((80_000, 10), (60_000, 6), (60_000, 6))),
    "Plovdiv": Factory((42.14, 24.75), 0.5, (*PRODUCTS,), ((180_000, 31),)),
    "Ghent": Factory((51.05, 3.72), 1.25, ("Drive unit", "Battery"), ((30_000, 3), (20_000, 2))),
}
# Where each vendor is, what it sells, the unit price, and the cost of signing a contract.
VENDORS = {
    "Bilbao Metals": ((43.26, -2.93), "Aluminium tube", 11.0, 50_000),
    "Žilina Alloys": ((49.22, 18.74), "Aluminium tube", 11.5, 50_000),
    "Stuttgart Drives": ((48.78, 9.18), "Motor", 165.0, 150_000),
    "Bologna Motori": ((44.49, 11.34), "Motor", 158.0, 400_000),
    "Tallinn Circuits": ((59.44, 24.75), "Controller", 48.0, 80_000),
    "Cluj Electronics": ((46.77, 23.59), "Controller", 47.0, 120_000),
    "Debrecen Cells": ((47.53, 21.63), "Cell", 3.0, 200_000),
    "Gothenburg Cells": ((57.71, 11.97), "Cell", 3.5, 600_000),
    "Valencia Wheels": ((39.47, -0.38), "Wheel", 42.0, 50_000),
    "Brno Wheels": ((49.20, 16.61), "Wheel", 44.0, 50_000),
}
# Where each market is, and the city bikes that it would take in the first year.
MARKETS = {
    "Berlin": ((52.52, 13.40), 6000),
    "Amsterdam": ((52.37, 4.90), 4500),
    "Paris": ((48.86, 2.35), 3500),
    "Madrid": ((40.42, -3.70), 2000),
}
# Each future's weight, and its demand in each year against the first year's forecast.
DEMAND = {
    "Slump": (0.16, (0.6, 0.4, 0.3, 0.3)),
    "Flat": (0.28, (0.8, 0.8, 0.8, 0.8)),
    "Growth": (0.30, (1.0, 1.2, 1.4, 1.6)),
    "Boom": (0.18, (1.1, 1.7, 2.3, 2.8)),
}
CELL_PRICES = {"cheap cells": (0.25, 0.8), "steady cells": (0.5, 1.0), "dear cells": (0.25, 1.5)}
OUTAGE, OUTAGE_WEIGHT, OUTAGE_VENDOR = "Growth, cell outage", 0.08, "Debrecen Cells"
WEIGHTS = {  # kg, or what its bulk counts as
    "City bike": 30.0,
    "Trekking bike": 38.0,
    "Cargo bike": 60.0,
    "Aluminium tube": 0.5,
    "Motor": 2.0,
    "Controller": 0.3,
    "Cell": 0.04,
    "Wheel": 2.5,
    "Frame": 9.0,
    "Drive unit": 3.0,
    "Battery": 7.0,
}
FREIGHT = 0.001  # for a kg over a km
LATE_BUILDING = 1.15  # a level added later costs this much more for each year that is left


def chain() -> Chain:
    return Chain.from_records(
        settings=[
            {"key": "name", "value": "E-bike maker (made up)"},
            {"key": "currency", "value": "EUR"},
            {"key": "max_plants", "value": 3},
            {"key": "initial_budget", "value": 70e6},
        ],
        periods=[{"period": year, "budget": 25e6} for year in YEARS],
        scenarios=[{"scenario": name, "probability": weight} for name, weight, _, _ in _futures()],
        plants=[{"plant": name, **_place(plant.at)} for name, plant in PLANTS.items()],
        capacity_levels=_levels(),
        expansions=_expansions(),
        vendors=[{"vendor": name, **_place(terms[0])} for name, terms in VENDORS.items()],
        markets=[{"market": name, **_place(at)} for name, (at, _) in MARKETS.items()],
        items=_items(),
        bom=[
            {"product": name, "component": part, "quantity": float(quantity)}
            for name, product in PRODUCTS.items()
            for part, quantity in product.parts.items()
        ],
        sources=_sources(),
        source_costs=[
            {"site": OUTAGE_VENDOR, "period": year, "scenario": OUTAGE, "availability": 0.0}
            for year in YEARS[1:3]
        ],
        lanes=[{"distance_cost": FREIGHT}],
        demand=[
            {"product": bike, "market": market, "quantity": size * share}
            for bike, (_, share) in BIKES.items()
            for market, (_, size) in MARKETS.items()
        ],
        prices=[
            {"product": bike, "unit_profit": float(price)} for bike, (price, _) in BIKES.items()
        ],
        deliveries=[{"distance_cost": FREIGHT}],
        factors=_factors(),
    )


def _futures() -> Iterator[tuple[str, float, tuple[float, ...], float]]:
    """Name, weight, demand in each year, and the factor on the price of cells."""
    for trend, (weight, path) in DEMAND.items():
        for cells, (share, factor) in CELL_PRICES.items():
            yield f"{trend}, {cells}", round(weight * share, 4), path, factor
    yield OUTAGE, OUTAGE_WEIGHT, DEMAND["Growth"][1], 1.0


def _place(at: Point) -> Record:
    return {"latitude": at[0], "longitude": at[1]}


def _items() -> Iterator[Record]:
    for name in (*PRODUCTS, *(each for each in WEIGHTS if each not in PRODUCTS)):
        kind = {"kind": "product", "max_sources": 2} if name in PRODUCTS else {"kind": "raw"}
        yield {"item": name, "weight": WEIGHTS[name], **kind}


def _levels() -> Iterator[Record]:
    for name, plant in PLANTS.items():
        for level, (hours, millions) in enumerate(plant.levels, start=1):
            yield {
                "plant": name,
                "level": level,
                "capacity": float(hours),
                "investment": millions * 2e6,
                "depreciation": millions * 1e6,
            }


def _expansions() -> Iterator[Record]:
    for level in _levels():
        for years_gone in (1, 2) if level["level"] > 1 else ():
            share = LATE_BUILDING * (1 - years_gone / len(YEARS))
            yield {
                "plant": level["plant"],
                "level": level["level"],
                "period": YEARS[years_gone],
                "investment": level["investment"],
                "depreciation": round(level["depreciation"] * share, -3),
            }


def _sources() -> Iterator[Record]:
    for site, plant in PLANTS.items():
        for item in plant.makes:
            product = PRODUCTS[item]
            yield {
                "item": item,
                "site": site,
                "unit_cost": round(product.cost * plant.wages, 2),
                "holding_cost": product.cost * 1.0,
                "capacity_usage": product.hours,
                "max_stock": 2000.0,
                "fixed_cost": 300_000.0,
            }
    for site, (_, item, price, contract) in VENDORS.items():
        yield {
            "item": item,
            "site": site,
            "unit_cost": price,
            "max_stock": 0.0,
            "fixed_cost": float(contract),
        }


def _factors() -> Iterator[Record]:
    for scenario, _, path, cells in _futures():
        for year, factor in zip(YEARS, path, strict=True):
            if factor != 1:
                when = {"period": year, "scenario": scenario}
                yield {"applies_to": "demand", **when, "factor": factor}
        if cells != 1:
            cost = {"applies_to": "purchase_cost", "item": "Cell"}
            yield {**cost, "scenario": scenario, "factor": cells}

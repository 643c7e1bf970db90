"""A made-up distributor that chooses its depots. The cities are real; the figures are not.

Goods come from two plants by full truck, and go on from the depots in small loads, at four times
the rate. Each depot reaches the customers within 950 km by road. Demand may move east.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from domain.data.chain import Chain

Record = dict[str, Any]


class Depot(NamedTuple):
    latitude: float
    longitude: float
    running_cost: float  # of level 1, for one year
    closing_cost: float | None = None  # only for a depot that exists today


PRODUCT = "Pallet"
YEARS = ("2027", "2028", "2029")
PLANTS = {"Lille": (50.63, 3.06, 90_000), "Turin": (45.07, 7.69, 70_000)}  # and pallets a year
DEPOTS = {
    "Orléans": Depot(47.90, 1.90, 420_000, 250_000),
    "Cologne": Depot(50.94, 6.96, 560_000, 300_000),
    "Lyon": Depot(45.76, 4.84, 520_000, 200_000),
    "Toulouse": Depot(43.60, 1.44, 330_000),
    "Hanover": Depot(52.37, 9.73, 430_000),
    "Nuremberg": Depot(49.45, 11.08, 420_000, 250_000),
    "Verona": Depot(45.44, 10.99, 380_000),
    "Wrocław": Depot(51.11, 17.03, 260_000),
}
# Where each market is, its pallets a year, and whether it lies in the east.
MARKETS = {
    "Paris": (48.86, 2.35, 14_000, False),
    "Nantes": (47.22, -1.55, 4_000, False),
    "Bordeaux": (44.84, -0.58, 4_500, False),
    "Marseille": (43.30, 5.37, 6_000, False),
    "Barcelona": (41.39, 2.17, 7_000, False),
    "Brussels": (50.85, 4.35, 6_000, False),
    "Amsterdam": (52.37, 4.90, 7_000, False),
    "Frankfurt": (50.11, 8.68, 8_000, False),
    "Hamburg": (53.55, 9.99, 6_000, False),
    "Munich": (48.14, 11.58, 7_000, False),
    "Zürich": (47.38, 8.54, 4_000, False),
    "Milan": (45.46, 9.19, 9_000, False),
    "Berlin": (52.52, 13.40, 7_000, True),
    "Prague": (50.08, 14.44, 4_000, True),
    "Vienna": (48.21, 16.37, 4_500, True),
    "Warsaw": (52.23, 21.01, 4_000, True),
}
# Each future's weight, and its factors on all demand, on that of the east, and on freight.
FUTURES = {
    "As forecast": (0.35, 1.0, 1.0, 1.0),
    "Slow": (0.2, 0.8, 1.0, 1.0),
    "The east grows": (0.25, 1.05, 1.8, 1.0),
    "Dear fuel": (0.2, 0.95, 1.0, 1.4),
}
TRUNK_RATE, DELIVERY_RATE, REACH = 0.03, 0.12, 950.0  # the rates are per pallet and km
SIZES = (30_000.0, 20_000.0)  # the pallets a year that each level of a depot adds


def chain() -> Chain:
    settings = {
        "name": "Distributor (made up)",
        "currency": "EUR",
        "objective": "cost",
        "discount_rate": 0.08,
        "circuity": 1.2,
    }
    return Chain.from_records(
        settings=[{"key": key, "value": value} for key, value in settings.items()],
        periods=[{"period": year} for year in YEARS],
        scenarios=[{"scenario": name, "probability": each[0]} for name, each in FUTURES.items()],
        plants=_sites(),
        capacity_levels=_levels(),
        markets=[{"market": m, "latitude": at[0], "longitude": at[1]} for m, at in MARKETS.items()],
        items=[{"item": PRODUCT, "kind": "product"}],
        sources=[
            {"item": PRODUCT, "site": name, "max_stock": 0.0, "in_use": "yes"} for name in PLANTS
        ],
        lanes=[{"distance_cost": TRUNK_RATE}],
        demand=[
            {"product": PRODUCT, "market": name, "quantity": float(each[2]), "shortage_cost": 400.0}
            for name, each in MARKETS.items()
        ],
        deliveries=[{"unit_cost": 6.0, "distance_cost": DELIVERY_RATE, "max_distance": REACH}],
        factors=_factors(),
    )


def _sites() -> Iterator[Record]:
    for name, (north, east, _) in PLANTS.items():
        place = {"latitude": north, "longitude": east}
        yield {"plant": name, **place, "force": "yes", "delivers": "no", "current_level": 1}
    for name, depot in DEPOTS.items():
        yield {
            "plant": name,
            "kind": "depot",
            "latitude": depot.latitude,
            "longitude": depot.longitude,
            "current_level": 1 if depot.closing_cost else None,
            "closing_cost": depot.closing_cost and float(depot.closing_cost),
        }


def _levels() -> Iterator[Record]:
    for name, (*_, pallets) in PLANTS.items():
        yield {"plant": name, "level": 1, "capacity": float(pallets)}
    for name, depot in DEPOTS.items():
        for level, capacity in enumerate(SIZES, 1):
            stands = level == 1 and depot.closing_cost
            yield {
                "plant": name,
                "level": level,
                "capacity": capacity,
                "depreciation": None if stands else 10 * capacity,
                "running_cost": depot.running_cost * (1.0 if level == 1 else 0.35),
            }


def _factors() -> Iterator[Record]:
    eastern = [market for market, (*_, is_east) in MARKETS.items() if is_east]
    for name, (_, demand, east, freight) in FUTURES.items():
        rows: list[Record] = [
            {"applies_to": "demand", "factor": demand},
            *({"applies_to": "demand", "place": market, "factor": east} for market in eastern),
            {"applies_to": "freight", "factor": freight},
        ]
        yield from ({**row, "scenario": name} for row in rows if row["factor"] != 1)

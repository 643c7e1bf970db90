"""A made-up maker of scanners and printers that sells on three continents. The towns are real.

It makes everything in Shenzhen, and ships by sea or air. With a chance of 40%, the United States
puts a tariff on goods from China. A plant in Monterrey costs more to run, and pays only if the
tariff comes. A plan for the average sees a small tariff that is certain, and does not build it.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from domain.data.chain import Chain

Record = dict[str, Any]


class Product(NamedTuple):
    weight: float  # kg, packed
    value: float  # at customs, and in stock
    unit_cost: float  # in Shenzhen
    emissions: float  # kg CO₂e to make one there
    share: float  # of each market's units


class Plant(NamedTuple):
    capacity: float  # units a year
    running_cost: float
    investment: float | None  # None for the one that stands today
    cost_factor: float  # on the products' unit_cost
    emission_factor: float


US, AMERICA, EUROPE, ASIA = "United States", "North America", "Europe", "Asia"
YEARS = {"2027": 1.0, "2028": 1.06, "2029": 1.12}  # with each year's factor on demand
REGIONS = {
    AMERICA: (US, "Mexico"),
    EUROPE: ("France", "Germany", "Italy", "Netherlands", "Poland", "Spain"),
    ASIA: ("China", "Japan"),
}
TOWNS = {
    "Shenzhen": (22.54, 114.06, "China"),
    "Monterrey": (25.69, -100.32, "Mexico"),
    "Łódź": (51.76, 19.46, "Poland"),
    "Riverside": (33.95, -117.40, US),
    "Fort Worth": (32.76, -97.33, US),
    "Columbus": (39.96, -83.00, US),
    "Savannah": (32.08, -81.09, US),
    "Venlo": (51.37, 6.17, "Netherlands"),
    "Piacenza": (45.05, 9.69, "Italy"),
    "Zaragoza": (41.65, -0.89, "Spain"),
    "Nagoya": (35.18, 136.91, "Japan"),
    "Los Angeles": (34.05, -118.24, US),
    "San Francisco": (37.77, -122.42, US),
    "Denver": (39.74, -104.99, US),
    "Houston": (29.76, -95.37, US),
    "Chicago": (41.88, -87.63, US),
    "Atlanta": (33.75, -84.39, US),
    "Miami": (25.76, -80.19, US),
    "New York": (40.71, -74.01, US),
    "Paris": (48.86, 2.35, "France"),
    "Frankfurt": (50.11, 8.68, "Germany"),
    "Berlin": (52.52, 13.40, "Germany"),
    "Milan": (45.46, 9.19, "Italy"),
    "Rome": (41.90, 12.50, "Italy"),
    "Madrid": (40.42, -3.70, "Spain"),
    "Tokyo": (35.68, 139.69, "Japan"),
    "Osaka": (34.69, 135.50, "Japan"),
}
PRODUCTS = {
    "Scanner": Product(1.2, 320.0, 150.0, 4.0, 0.6),
    "Printer": Product(9.0, 210.0, 110.0, 9.0, 0.4),
}
PLANTS = {
    "Shenzhen": Plant(320_000, 1_800_000, None, 1.0, 1.0),
    "Monterrey": Plant(150_000, 1_100_000, 4_500_000.0, 1.42, 0.7),
    "Łódź": Plant(110_000, 1_200_000, 4_800_000.0, 1.3, 0.9),
}
# Each depot's capacity and running cost for a year, and whether it stands today.
DEPOTS = {
    "Riverside": (80_000, 380_000, True),
    "Fort Worth": (60_000, 260_000, False),
    "Columbus": (115_000, 300_000, True),
    "Savannah": (60_000, 240_000, False),
    "Venlo": (100_000, 340_000, True),
    "Piacenza": (40_000, 250_000, False),
    "Zaragoza": (40_000, 200_000, False),
    "Nagoya": (40_000, 280_000, True),
}
# What one depot would keep if it handled all of a year's units.
SAFETY_STOCK = {"stock_value": 1_500_000.0, "stock_volume": 250_000.0}
MARKETS = {  # units a year
    "Los Angeles": 21_000,
    "San Francisco": 12_000,
    "Denver": 6_000,
    "Houston": 15_000,
    "Chicago": 19_000,
    "Atlanta": 13_000,
    "Miami": 8_000,
    "New York": 26_000,
    "Paris": 17_000,
    "Frankfurt": 19_000,
    "Berlin": 11_000,
    "Milan": 12_000,
    "Rome": 7_000,
    "Madrid": 10_000,
    "Tokyo": 16_000,
    "Osaka": 8_000,
}
# Each future's probability, its factor on demand, and whether the tariff comes.
FUTURES = {
    "Open trade, slow": (0.3, 0.9, False),
    "Open trade, strong": (0.3, 1.12, False),
    "Tariff, slow": (0.2, 0.9, True),
    "Tariff, strong": (0.2, 1.12, True),
}
TARIFF = 0.6
# The rates and the emissions are for each kg and km, and the speed is in km a day.
MODE_COLUMNS = "circuity", "distance_cost", "speed", "transit_days", "emissions"
MODES = {
    "Road": (1.2, 0.0006, 700.0, 0.5, 0.0001),
    "Sea": (1.6, 0.00002, 600.0, 8.0, 0.00002),
    "Air": (1.05, 0.00032, 9_000.0, 2.0, 0.00067),
}


def chain() -> Chain:
    settings = {
        "name": "Global maker (made up)",
        "currency": "USD",
        "objective": "cost",
        "discount_rate": 0.08,
        "carry_stock": "no",
        "weight_unit": "kg",
        "carbon_price": 80.0,
        "carrying_rate": 0.2,
    }
    return Chain.from_records(
        settings=[{"key": key, "value": value} for key, value in settings.items()],
        periods=[{"period": year} for year in YEARS],
        scenarios=[{"scenario": name, "probability": each[0]} for name, each in FUTURES.items()],
        plants=_sites(),
        capacity_levels=_levels(),
        markets=[{"market": name, **_place(name)} for name in MARKETS],
        items=[
            {"item": name, "kind": "product", "weight": each.weight, "value": each.value}
            for name, each in PRODUCTS.items()
        ],
        sources=_sources(),
        groups=_groups(),
        modes=[
            {"mode": name, **dict(zip(MODE_COLUMNS, figures, strict=True))}
            for name, figures in MODES.items()
        ],
        lanes=[
            {"origin": "Shenzhen", "destination": "Depots", "mode": "Overseas"},
            {"origin": "Monterrey", "destination": US, "mode": "Road", "distance_cost": 0.00015},
            {"origin": "Łódź", "destination": EUROPE, "mode": "Road", "distance_cost": 0.00015},
        ],
        deliveries=[{"mode": "Road", "unit_cost": 4.0, "max_distance": 2_400.0}],
        demand=[
            {"product": name, "market": market, "quantity": float(round(units * product.share))}
            for name, product in PRODUCTS.items()
            for market, units in MARKETS.items()
        ],
        duties=[
            {"origin": "China", "destination": US, "scenario": "With the tariff", "rate": TARIFF},
            {"origin": "China", "destination": "EU", "rate": 0.02},
        ],
        limits=[
            {"limit": "Service", "measure": "deliveries", "within": 1_100.0, "min_share": 0.9},
        ],
        factors=_factors(),
    )


def _place(town: str) -> Record:
    north, east, country = TOWNS[town]
    region = next(name for name, countries in REGIONS.items() if country in countries)
    return {"latitude": north, "longitude": east, "country": country, "region": region}


def _sites() -> Iterator[Record]:
    for name, plant in PLANTS.items():
        today = {} if plant.investment else {"current_level": 1, "force": "yes"}
        yield {"plant": name, **_place(name), "delivers": "no", **today}
    for name, (*_, stands) in DEPOTS.items():
        today = {"current_level": 1, "closing_cost": 150_000.0} if stands else {}
        costs = {"handling_cost": 2.5, **SAFETY_STOCK}
        yield {"plant": name, "kind": "depot", **_place(name), **costs, **today}


def _levels() -> Iterator[Record]:
    def level(name: str, capacity: float, running: float, investment: float | None) -> Record:
        costs = {"investment": investment, "depreciation": investment and investment / 2}
        size = {"capacity": float(capacity), "running_cost": float(running)}
        return {"plant": name, "level": 1, **size, **costs}

    for name, plant in PLANTS.items():
        yield level(name, plant.capacity, plant.running_cost, plant.investment)
    for name, (capacity, running_cost, stands) in DEPOTS.items():
        yield level(name, capacity, running_cost, None if stands else 300_000.0)


def _sources() -> Iterator[Record]:
    for item, product in PRODUCTS.items():
        for site, plant in PLANTS.items():
            yield {
                "item": item,
                "site": site,
                "unit_cost": round(product.unit_cost * plant.cost_factor, 1),
                "emissions": round(product.emissions * plant.emission_factor, 1),
                "in_use": None if plant.investment else "yes",
            }


def _groups() -> Iterator[Record]:
    groups = {
        "EU": REGIONS[EUROPE],
        "Depots": DEPOTS,
        "Overseas": ("Sea", "Air"),
        "With the tariff": [name for name, (*_, has_tariff) in FUTURES.items() if has_tariff],
    }
    for group, members in groups.items():
        yield from ({"group": group, "member": member} for member in members)


def _factors() -> Iterator[Record]:
    for year, growth in YEARS.items():
        if growth != 1:
            yield {"applies_to": "demand", "period": year, "factor": growth}
    for name, (_, demand, _) in FUTURES.items():
        yield {"applies_to": "demand", "scenario": name, "factor": demand}

"""Made-up studies with markets on the map, and distances worked out without the product."""

import random
from math import asin, cos, radians, sin, sqrt

from domain.data.chain import Chain

TOWNS = {
    "Paris": (48.853, 2.349, "FR"),
    "Lille": (50.633, 3.059, "FR"),
    "Lyon": (45.749, 4.848, "FR"),
    "Munich": (48.137, 11.575, "DE"),
    "Berlin": (52.524, 13.411, "DE"),
    "Warsaw": (52.23, 21.012, "PL"),
    "Radom": (51.403, 21.147, "PL"),
}


def km(one, other):
    (north, east), (to_north, to_east) = map(radians, one[:2]), map(radians, other[:2])
    across = cos(north) * cos(to_north) * sin((to_east - east) / 2) ** 2
    return 2 * 6371 * asin(sqrt(sin((to_north - north) / 2) ** 2 + across))


def scattered(seed, count):
    """Latitude, longitude and demand: evenly spread for odd seeds, and else around some cities."""
    draw = random.Random(seed)
    cities = [(draw.uniform(44, 53), draw.uniform(0, 22)) for _ in range(count if seed % 2 else 7)]
    places = (cities[at % len(cities)] for at in range(count))
    sizes = (draw.uniform(1, 2) if seed % 2 else draw.lognormvariate(0, 1.5) for _ in range(count))
    return [
        (draw.gauss(north, 0.8), draw.gauss(east, 1.2), size)
        for (north, east), size in zip(places, sizes, strict=True)
    ]


def only_demand(markets, **settings):
    return Chain.from_records(
        settings=[{"key": key, "value": value} for key, value in settings.items()],
        markets=[
            {"market": f"M{at}", "latitude": north, "longitude": east}
            for at, (north, east, _) in enumerate(markets)
        ],
        demand=[
            {"product": "Goods", "market": f"M{at}", "quantity": each[2]}
            for at, each in enumerate(markets)
        ],
    )


def at(town):
    return dict(zip(("latitude", "longitude", "country"), TOWNS[town], strict=True))


def network(**tables):
    """A plant in Lyon, today's depots in Paris and Munich, and most demand far away in Poland."""
    today = {"kind": "depot", "current_level": 1, "closing_cost": 50, "handling_cost": 2}
    levels = {"Works": 0, "West": 3000, "South": 4000}
    usual = {
        "settings": [{"key": "objective", "value": "cost"}],
        "periods": [{"period": "2027"}, {"period": "2028"}],
        "items": [{"item": "Goods", "kind": "product"}],
        "plants": [
            {"plant": "Works", "delivers": "no", "current_level": 1, **at("Lyon")},
            {"plant": "West", **today, **at("Paris")},
            {"plant": "South", **today, **at("Munich")},
        ],
        "capacity_levels": [
            {"plant": name, "level": 1, "capacity": 5000, "running_cost": cost, "depreciation": 90}
            for name, cost in levels.items()
        ],
        "sources": [{"item": "Goods", "site": "Works", "unit_cost": 1}],
        "markets": [{"market": f"{town} shop", **at(town)} for town in TOWNS],
        "demand": [
            {"product": "Goods", "market": f"{t} shop", "quantity": 900 if t == "Warsaw" else 100}
            for t in TOWNS
        ],
        "lanes": [{"distance_cost": 0.001}],
        "deliveries": [{"distance_cost": 0.02}],
    }
    return Chain.from_records(**usual | tables)


def with_records(chain, **tables):
    more = Chain.from_records(**tables)
    for table in tables:
        chain = chain.with_rows(table, [*chain.rows(table), *more.rows(table)])
    return chain

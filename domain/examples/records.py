"""The records of a made-up maker of household goods, as they would arrive from its ERP system.

The towns are real. The company, its customers and every figure are made up.
"""

import random
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from datetime import date, timedelta
from math import cos, hypot, radians, sin, tau
from typing import NamedTuple

from domain.records.roles import CUSTOMERS, PRODUCTS, RATES, SHIPMENTS, SITES

NAME, TITLE = "records", "Shipment records"
DESCRIPTION = "15 months of shipment lines, three masters and a rate card. Made up."
FILE_NAMES = {
    SHIPMENTS: "made-up-shipments.csv",
    PRODUCTS: "made-up-products.csv",
    SITES: "made-up-sites.csv",
    CUSTOMERS: "made-up-customers.csv",
    RATES: "made-up-rates.csv",
}
Rows = list[tuple[str | float, ...]]

# Each town has its latitude, its longitude and its size as a market.
_TOWNS = {
    "DE": "Berlin 52.5 13.4 8, Hamburg 53.6 10.0 6, München 48.1 11.6 6, Köln 50.9 7.0 5, "
    "Stuttgart 48.8 9.2 4, Leipzig 51.3 12.4 3, Dortmund 51.5 7.5 4, Bremen 53.1 8.8 2, "
    "Dresden 51.1 13.7 2, Nürnberg 49.5 11.1 3, Mannheim 49.5 8.5 3, Rostock 54.1 12.1 1, "
    "Neustadt 49.4 8.1 1",
    "FR": "Paris 48.9 2.3 9, Marseille 43.3 5.4 4, Toulouse 43.6 1.4 4, Bordeaux 44.8 -0.6 3, "
    "Lille 50.6 3.1 3, Nantes 47.2 -1.6 3, Strasbourg 48.6 7.7 2, Rennes 48.1 -1.7 2, "
    "Montpellier 43.6 3.9 2, Grenoble 45.2 5.7 2, Dijon 47.3 5.0 1",
    "ES": "Madrid 40.4 -3.7 10, Barcelona 41.4 2.2 8, Valencia 39.5 -0.4 5, Sevilla 37.4 -6.0 5, "
    "Bilbao 43.3 -2.9 3, Málaga 36.7 -4.4 4, Murcia 38.0 -1.1 3, Valladolid 41.7 -4.7 2",
    "PT": "Lisboa 38.7 -9.1 4, Porto 41.1 -8.6 3",
    "IT": "Milano 45.5 9.2 6, Roma 41.9 12.5 5, Torino 45.1 7.7 3, Bologna 44.5 11.3 3, "
    "Napoli 40.9 14.3 3, Verona 45.4 11.0 2",
    "NL": "Amsterdam 52.4 4.9 4, Rotterdam 51.9 4.5 3, Groningen 53.2 6.6 1",
    "BE": "Antwerpen 51.2 4.4 3, Liège 50.6 5.6 2",
    "AT": "Wien 48.2 16.4 4, Graz 47.1 15.4 2",
    "PL": "Warszawa 52.2 21.0 4, Kraków 50.1 19.9 2, Gdańsk 54.4 18.6 2",
    "CZ": "Praha 50.1 14.4 3",
}
_SHOPS = ("Home Store", "Kitchen Shop", "Wholesale")
# Each family's plant, the weight of a unit, and its cost for a kg.
_FAMILIES = {
    "Cookware": ("P1", 2.2, 3.1),
    "Storage": ("P1", 1.4, 1.9),
    "Tableware": ("P2", 3.0, 2.4),
    "Garden": ("P2", 6.5, 1.6),
}
_SITES: Rows = [
    ("P1", "Wrocław plant", "Plant", "Wrocław", "PL", 30000, 1400000, ""),
    ("P2", "Zaragoza plant", "Plant", "Zaragoza", "ES", 30000, 1600000, ""),
    ("D1", "Venlo DC", "DC", "Venlo", "NL", 16000, 330000, 9.5),
    ("D2", "Kassel DC", "DC", "Kassel", "DE", 24000, 300000, 9),
    ("D3", "Lyon DC", "DC", "Lyon", "FR", 28000, 340000, 9),
]
_SITES_AT = {
    "P1": (51.1, 17.0),
    "P2": (41.7, -0.9),
    "D1": (51.4, 6.2),
    "D2": (51.3, 9.5),
    "D3": (45.7, 4.8),
}
_ZONES, _BREAKS = (150, 300, 500, 750, 1000, 1500, 3000), (250, 500, 1000, 2500, 5000, 24000)
_FIRST_DAY, _DAYS = date(2025, 10, 1), 457
_SURCHARGE = 1.07  # for fuel, which the card does not show
_FROM_NEAREST, _RETURNED = 0.82, 0.01


class _Customer(NamedTuple):
    id: str
    name: str
    town: str
    country: str
    at: tuple[float, float]
    size: float


class _Product(NamedTuple):
    id: str
    family: str
    weight: float


def files() -> dict[str, Rows]:
    """The rows of each kind of file. They are the same every time."""
    draw = random.Random(7)
    customers = [*_customers(draw)]
    products = [
        _Product(f"{1010 + 10 * at:06}", family, round(weight * draw.uniform(0.6, 1.5), 2))
        for at, (family, (_, weight, _)) in enumerate([*_FAMILIES.items()] * 10)
    ]
    costs = ("Capacity (pallets/year)", "Fixed cost (EUR/year)", "Handling (EUR/pallet)")
    line = ("Ship date", "Delivery no", "Type", "Ship-from", "Ship-to", "SKU", "Quantity")
    return {
        SHIPMENTS: [(*line, "Weight (kg)", "Freight (EUR)"), *_lines(draw, customers, products)],
        PRODUCTS: [
            ("SKU", "Family", "Weight (kg)", "Units per pallet", "Standard cost (EUR)"),
            *(
                (*each, round(380 / each.weight), round(each.weight * _FAMILIES[each.family][2], 2))
                for each in products
            ),
        ],
        SITES: [("Site", "Name", "Type", "Town", "Country", *costs), *_SITES],
        CUSTOMERS: [("Customer", "Name", "Town", "Country"), *(each[:4] for each in customers)],
        RATES: [
            ("A made-up groupage tariff, in EUR per 100 kg",),
            ("Up to km", "Minimum charge", *(f"up to {limit} kg" for limit in _BREAKS)),
            *((km, _least(km), *(_price(km, limit) for limit in _BREAKS)) for km in _ZONES),
        ],
    }


def _customers(draw: random.Random) -> Iterator[_Customer]:
    number = 1000
    for country, towns in _TOWNS.items():
        for town, north, east, size in map(str.split, towns.split(",")):
            for shop in _SHOPS[: 1 + int(size) // 2]:
                number += 1
                at, own = (float(north), float(east)), int(size) * draw.uniform(0.3, 1.2)
                yield _Customer(f"C{number}", f"{town} {shop}", town, country, at, own)


def _lines(draw: random.Random, customers: list[_Customer], products: list[_Product]) -> Rows:
    lines: Rows = []
    sold: Counter[tuple[str, _Product]] = Counter()
    for day in (_FIRST_DAY + timedelta(each) for each in range(_DAYS)):
        season = 1 + 0.25 * sin(tau * (day.month - 8) / 12)
        orders = round(15 * season) if day.weekday() < 5 else 0
        for customer in draw.choices(customers, [each.size**0.5 for each in customers], k=orders):
            depots = sorted(("D1", "D2", "D3"), key=lambda d: _km(_SITES_AT[d], customer.at))
            depot = depots[draw.random() > _FROM_NEAREST]
            sign = -0.3 if draw.random() < _RETURNED else 1
            size = sign * 700 * customer.size**0.5
            goods = {
                each: round(size * draw.lognormvariate(0, 0.5) / each.weight)
                for each in draw.sample(products, draw.randint(1, 3))
            }
            sold.update({(depot, product): units for product, units in goods.items()})
            weight = abs(sum(product.weight * units for product, units in goods.items()))
            zone = _ZONES[bisect_left(_ZONES, _km(_SITES_AT[depot], customer.at))]
            price = _price(zone, _BREAKS[bisect_left(_BREAKS, weight)]) * weight / 100
            paid = max(price, _least(zone)) * _SURCHARGE * draw.uniform(0.92, 1.08)
            start = (f"{day:%d.%m.%Y}", str(800001 + len(lines)), "OUT" if sign > 0 else "RET")
            lines += _shipment((*start, depot, customer.id), goods, paid)
        if (day + timedelta(1)).day == 1:
            lines += _transfers(draw, day, sold, len(lines))
    return lines


def _transfers(
    draw: random.Random, day: date, sold: Counter[tuple[str, _Product]], before: int
) -> Rows:
    """Each depot gets back what it has sold in the month."""
    lines: Rows = []
    for depot in ("D1", "D2", "D3"):
        for plant in ("P1", "P2"):
            own = (p for at, p in sorted(+sold) if at == depot and _FAMILIES[p.family][0] == plant)
            goods = {product: sold.pop((depot, product)) for product in own}
            weight = sum(product.weight * units for product, units in goods.items())
            paid = weight * 7e-5 * _km(_SITES_AT[plant], _SITES_AT[depot]) * draw.uniform(0.9, 1.1)
            start = (f"{day:%d.%m.%Y}", str(450001 + before + len(lines)), "STO", plant, depot)
            lines += _shipment(start, goods, paid)
    return lines


def _shipment(start: tuple[str, ...], goods: dict[_Product, int], paid: float) -> Rows:
    weights = {product: round(product.weight * units, 1) for product, units in goods.items()}
    whole = sum(weights.values())
    return [(*start, p.id, goods[p], kg, round(paid * kg / whole, 2)) for p, kg in weights.items()]


def _km(one: tuple[float, float], other: tuple[float, float]) -> float:
    """By road, roughly."""
    across = (one[1] - other[1]) * cos(radians(one[0] + other[0]) / 2)
    return 1.25 * 111.2 * hypot(one[0] - other[0], across)


def _price(km: float, limit: float) -> float:
    return round((5 + 0.024 * min(km, 1900)) * (limit / 1000) ** -0.3, 2)


def _least(km: float) -> float:
    return round(25 + km / 40)

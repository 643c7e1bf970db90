"""Chains and runs for the tests of diagrams, charts and reports. All are made up."""

import random
from functools import cache

from domain.data.chain import Chain
from domain.data.tables import TABLES
from domain.examples import build
from domain.results.run import SolveSettings
from solver.chains import solve
from solver.measures.analysis import analyze

ODD_NAMES = {
    "North": "$5 & <b>$x^{",
    "South": "_hidden",
    "Sawmill": "=SUM(A1)",
    "Timber yard": "Bell\x07 " + "long " * 40,
    "Paris": "007",
    "Plank": "<r>Łódź</r>",
    "High": "$\\boom$",
}


@cache
def tiny_run(odd=False):
    chain = build("tiny")
    return analyze(renamed(chain, ODD_NAMES) if odd else chain, SolveSettings(workers=1))


@cache
def served_run():
    """Three plants in Europe that each serve the nearest of 60 markets, and a fourth too dear."""
    draw = random.Random(1)
    plants = {"West": (44, -1), "North": (53, 10), "East": (46, 22), "Dear": (48, 8)}
    markets = [f"Town {n + 1}" for n in range(60)]
    chain = Chain.from_records(
        settings=[{"key": "objective", "value": "cost"}],
        periods=[{"period": "1"}],
        plants=[{"plant": p, "latitude": n, "longitude": e} for p, (n, e) in plants.items()],
        capacity_levels=[
            {"plant": p, "level": 1, "capacity": 1e4, "depreciation": 1e9 if p == "Dear" else 1.0}
            for p in plants
        ],
        items=[{"item": "Box", "kind": "product"}],
        sources=[{"item": "Box", "site": name, "unit_cost": 1.0} for name in plants],
        markets=[
            {"market": name, "latitude": draw.uniform(42, 55), "longitude": draw.uniform(-3, 25)}
            for name in markets
        ],
        demand=[
            {"product": "Box", "market": m, "quantity": n + 1.0} for n, m in enumerate(markets)
        ],
        deliveries=[{"distance_cost": 0.01}],
    )
    return solve(chain, SolveSettings(workers=1))


def renamed(chain, names):
    return Chain(
        {t: [tuple(names.get(cell, cell) for cell in row) for row in chain.rows(t)] for t in TABLES}
    )


def wide_chain(times, seed=0):
    """`times` the paper's size: 24 vendors, 24 items and 6 plants for each, with coordinates."""
    draw = random.Random(seed)

    def names(stem, each):
        return [f"{stem} {n + 1}" for n in range(each * times)]

    def sites(kind, each):
        return [
            {kind: name, "latitude": draw.uniform(37, 58), "longitude": draw.uniform(-8, 28)}
            for name in names(kind.title(), each)
        ]

    raws, parts, ends = names("Material", 12), names("Part", 8), names("Product", 4)
    plants, vendors = names("Plant", 6), names("Vendor", 24)
    half = len(plants) // 2
    sources = [(raws[n // 2], vendor) for n, vendor in enumerate(vendors)]
    sources += [(item, site) for item in parts for site in draw.sample(plants[:half], 2)]
    sources += [(item, site) for item in ends for site in draw.sample(plants[half:], 2)]
    return Chain.from_records(
        periods=[{"period": "1"}],
        plants=sites("plant", 6),
        vendors=sites("vendor", 24),
        markets=sites("market", 2),
        capacity_levels=[{"plant": name, "level": 1, "capacity": 100.0} for name in plants],
        items=[{"item": name, "kind": "product"} for name in ends + parts]
        + [{"item": name, "kind": "raw"} for name in raws],
        bom=[
            {"product": product, "component": component, "quantity": float(draw.randint(1, 12))}
            for products, components in ((ends, parts), (parts, raws))
            for product in products
            for component in draw.sample(components, 3)
        ],
        sources=[{"item": item, "site": site, "unit_cost": 1.0} for item, site in sources],
        lanes=[{"unit_cost": 1.0}],
        demand=[{"product": name, "quantity": 10.0} for name in ends],
        prices=[{"unit_profit": 900.0}],
    )

"""Three depots and two markets of 10 units each, small enough to work out by hand.

A unit costs 1 for each 100 km, and emits 1 kg for each km by road. Middle alone costs 100 + 60,
West and East together 200 + 20, and either of those alone 100 + 70. Rail emits half, for 1 more.
"""

from domain.data.chain import Chain

SERVICE = {"limit": "Service", "measure": "deliveries", "within": 100.0, "min_share": 0.9}
DISTANCES = {"West": (100.0, 600.0), "Middle": (300.0, 300.0), "East": (600.0, 100.0)}


def corridor(limits=(), price=None, **settings):
    settings = {"objective": "profit" if price else "cost", "currency": "EUR"} | settings
    depots = [{"plant": name, "kind": "depot"} for name in DISTANCES]
    levels = [{"plant": name, "level": 1, "running_cost": 100.0} for name in DISTANCES]
    return Chain.from_records(
        settings=[{"key": key, "value": value} for key, value in settings.items()],
        periods=[{"period": "Y1"}],
        plants=[{"plant": "Works", "force": "yes", "delivers": "no"}, *depots],
        capacity_levels=[
            each | {"capacity": 50.0} for each in [{"plant": "Works", "level": 1}, *levels]
        ],
        markets=[{"market": "A", "country": "Aland"}, {"market": "B", "country": "Beland"}],
        items=[{"item": "Box", "kind": "product", "family": "Packaging", "weight": 1.0}],
        sources=[{"item": "Box", "site": "Works"}],
        modes=[
            {"mode": "Road", "distance_cost": 0.01, "emissions": 1.0},
            {"mode": "Rail", "distance_cost": 0.01, "emissions": 0.5, "unit_cost": 1.0},
        ],
        lanes=[
            {"origin": "Works", "destination": d, "mode": "Road", "distance": 0.0}
            for d in DISTANCES
        ],
        deliveries=[
            {"origin": depot, "market": market, "distance": distance}
            for depot, own in DISTANCES.items()
            for market, distance in zip("AB", own, strict=True)
        ],
        demand=[{"product": "Box", "market": market, "quantity": 10.0} for market in "AB"],
        prices=[{"product": "Box", "unit_profit": price}] if price else [],
        limits=limits,
    )

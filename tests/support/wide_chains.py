"""A made-up study whose routes, times its scenarios and periods, far outnumber its rows."""

from domain.data.chain import Chain


def wide_chain(depots=20, markets=300, scenarios=20, periods=10, reach=None):
    """Depots and markets lie along the equator. Freight and demand vary in every case."""
    sites, places = [f"D{n}" for n in range(depots)], [f"M{n}" for n in range(markets)]
    cases = [
        ({"scenario": f"S{s}", "period": f"P{t}"}, 1 + (s + t) / 100)
        for s in range(scenarios)
        for t in range(periods)
    ]

    def at(number, among):
        return {"latitude": 0.0, "longitude": 90 * number / among}

    return Chain.from_records(
        settings=[{"key": "objective", "value": "cost"}, {"key": "carry_stock", "value": "no"}],
        periods=[{"period": f"P{n}"} for n in range(periods)],
        scenarios=[{"scenario": f"S{n}"} for n in range(scenarios)],
        items=[{"item": "Box", "kind": "product"}],
        plants=[
            {"plant": "Works", "delivers": "no", **at(0, 1)},
            *({"plant": name, "kind": "depot", **at(n, depots)} for n, name in enumerate(sites)),
        ],
        markets=[{"market": name, **at(n, markets)} for n, name in enumerate(places)],
        capacity_levels=[
            {"plant": name, "level": 1, "capacity": 1e6} for name in ("Works", *sites)
        ],
        sources=[{"item": "Box", "site": "Works"}],
        lanes=[{"unit_cost": 1.0}],
        demand=[{"product": "Box", "quantity": 5.0}],
        deliveries=[{"unit_cost": 2.0, "distance_cost": 0.01, "max_distance": reach}],
        factors=[
            {"applies_to": subject, "factor": factor, **case}
            for subject in ("freight", "demand")
            for case, factor in cases
        ],
    )

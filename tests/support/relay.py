"""A made-up network whose best plan, once it has its rules, has an amount in every account.

Tools go from the works through two depots to the city, and from a trader straight to the town.
"""

from domain.data.chain import Chain

RELAY = Chain.from_records(
    settings=[{"key": "discount_rate", "value": 0.1}],
    periods=[{"period": "Early"}, {"period": "Late"}],
    plants=[
        {"plant": "Works", "delivers": "no", "latitude": 50.0, "longitude": 10.0},
        {"plant": "Hub", "kind": "depot", "latitude": 51.0, "longitude": 10.0},
        {"plant": "Dock", "kind": "depot"},
        {"plant": "Spare", "kind": "depot", "closing_cost": 5.0},
    ],
    capacity_levels=[
        {"plant": "Works", "level": 1, "capacity": 12.0, "depreciation": 40.0, "running_cost": 3.0},
        {"plant": "Works", "level": 2, "capacity": "unlimited", "depreciation": 90.0},
        {"plant": "Hub", "level": 1, "capacity": "unlimited", "depreciation": 10.0},
        {"plant": "Dock", "level": 1, "capacity": 50.0, "depreciation": 10.0},
        {"plant": "Spare", "level": 1, "capacity": 50.0, "depreciation": 70.0},
    ],
    expansions=[{"plant": "Works", "level": 2, "period": "Late", "depreciation": 20.0}],
    vendors=[{"vendor": "Mine"}, {"vendor": "Trader"}],
    markets=[{"market": "City", "single_source": "yes"}, {"market": "Town"}],
    items=[{"item": "Tool", "kind": "product"}, {"item": "Ore", "kind": "raw"}],
    bom=[{"product": "Tool", "component": "Ore", "quantity": 2.0}],
    sources=[
        {"item": "Ore", "site": "Mine", "unit_cost": 1.0, "max_stock": 0.0},
        {"item": "Tool", "site": "Works", "unit_cost": 2.0, "max_stock": 0.0, "fixed_cost": 7.0},
        {"item": "Tool", "site": "Trader", "unit_cost": 9.0, "max_volume": 15.0, "max_stock": 0.0},
        {"item": "Tool", "site": "Hub", "unit_cost": 0.5, "holding_cost": 0.3, "min_stock": 1.0},
    ],
    lanes=[
        {"origin": "Mine", "destination": "Works", "unit_cost": 0.2},
        {"origin": "Works", "destination": "Hub", "distance_cost": 0.01},
        {"origin": "Hub", "destination": "Dock", "unit_cost": 0.4},
    ],
    demand=[
        {"product": "Tool", "market": "City", "quantity": 10.0},
        {"product": "Tool", "market": "City", "period": "Late", "quantity": 30.0},
        {"product": "Tool", "market": "Town", "quantity": 20.0, "shortage_cost": 30.0},
    ],
    prices=[{"unit_profit": 25.0}],
    deliveries=[
        {"origin": "Dock", "market": "City", "distance_cost": 0.05, "distance": 20.0},
        {"origin": "Trader", "market": "Town", "unit_cost": 1.5},
    ],
)


def _with_rules(chain):
    tables = chain.tables()
    tables["settings"] += [
        {"key": "carbon_price", "value": 50.0},
        {"key": "carrying_rate", "value": 0.2},
    ]
    for table in ("plants", "vendors", "markets"):
        for row in tables[table]:
            row["country"] = (
                "Aland" if {"Mine", "Works", "Trader"} & {*row.values()} else "Borduria"
            )
    for row in tables["items"]:
        row["value"] = 10.0
    for row in tables["sources"]:
        row["emissions"] = 2.0
    for row in tables["lanes"][::2] + tables["deliveries"][1:]:
        row["distance"] = 50.0
    tables["plants"][1].update(stock_value=10.0, stock_volume=20.0)
    tables["capacity_levels"][0].update(emissions=30.0, cost_change=-0.1)
    tables["groups"] = [{"group": "Union", "member": "Borduria"}]
    tables["modes"] = [
        {"mode": "Road", "load": 100.0, "trip_cost": 5.0, "speed": 100.0, "emissions": 0.01},
        {"mode": "Air", "unit_cost": 9.0, "load": 1.0, "trip_cost": 50.0},
    ]
    tables["rate_cards"] = [{"mode": "Road", "up_to_distance": 200.0, "weight_cost": 0.1}]
    tables["duties"] = [{"destination": "Union", "rate": 0.05}]
    tables["limits"] = [
        {"limit": "Served", "measure": "deliveries", "min_share": 0.95, "penalty": 0.5},
        {"limit": "Depots", "measure": "depots", "max": 2.0},
    ]
    return Chain.from_records(**tables)


RULED_RELAY = _with_rules(RELAY)

"""A made-up maker of bikes in several countries. A plant and a market are both called Lyon."""

from domain.data.chain import Chain
from tests.domain.editing import adding, having

WORLD = Chain.from_records(
    settings=[{"key": "objective", "value": "cost"}],
    periods=[{"period": "2027"}, {"period": "2028"}],
    plants=[
        {"plant": "Lyon", "country": "France"},
        {"plant": "Bonn", "country": "Germany"},
        {"plant": "Hub", "country": "France", "kind": "depot"},
        {"plant": "Yard", "country": "Germany", "kind": "depot"},
    ],
    capacity_levels=[
        {"plant": site, "level": 1, "capacity": 100.0, "depreciation": 5.0}
        for site in ("Lyon", "Bonn", "Hub", "Yard")
    ],
    vendors=[{"vendor": "Wuxi", "country": "China"}],
    markets=[
        {"market": "Paris", "country": "France"},
        {"market": "Nice", "country": "France"},
        {"market": "Berlin", "country": "Germany"},
        {"market": "Lyon", "country": "USA"},
    ],
    items=[{"item": "Bike", "kind": "product", "family": "Cycles"}],
    sources=[{"item": "Bike", "site": s, "unit_cost": 9.0} for s in ("Lyon", "Bonn", "Wuxi")],
    demand=[{"product": "Bike", "quantity": 1.0}],
    groups=[{"group": "EU", "member": "France"}, {"group": "EU", "member": "Germany"}],
)


def grouping(chain, **groups):
    rows = ({"group": g, "member": member} for g, members in groups.items() for member in members)
    return adding(chain, "groups", *rows)


def with_tables(chain, **tables):
    for table, records in tables.items():
        chain = having(chain, table, *records)
    return chain


TRADE = with_tables(
    WORLD,
    scenarios=[{"scenario": name, "probability": 1.0} for name in ("Calm", "Tense", "War")],
    items=[{"item": "Bike", "kind": "product", "family": "Cycles", "value": 20.0, "weight": 12.0}],
    groups=[
        {"group": "Surface", "member": "Road"},
        *WORLD.records("groups"),
        *({"group": "Rough", "member": name} for name in ("Tense", "War")),
    ],
    modes=[{"mode": "Road", "trip_cost": 50.0, "load": 600.0}, {"mode": "Air", "unit_cost": 7.0}],
    lanes=[{"origin": "EU", "mode": "Surface"}, {"origin": "China", "mode": "Air"}],
    deliveries=[{"market": "EU", "mode": "Surface"}, {"market": "USA", "mode": "Air"}],
    duties=[
        {"destination": "EU", "rate": 0.1},
        {"item": "Cycles", "destination": "USA", "scenario": "Rough", "rate": 0.25},
    ],
    limits=[
        {"limit": "Few flights", "measure": "deliveries", "mode": "Air", "max": 9.0},
        {"limit": "Into Lyon", "measure": "deliveries", "destination": "Lyon", "max": 9.0},
        {"limit": "One in the EU", "measure": "plants", "origin": "EU", "max": 1.0},
    ],
)

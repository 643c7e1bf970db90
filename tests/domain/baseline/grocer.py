"""A made-up grocer with one works, two depots today and a third on offer.

Ayr wants 100 and Bath 60. Each has a near depot at 1 a unit and a far one at 3, and a transfer
costs 2. Last year Ayr took a quarter from the far depot. With 50 for each depot, the network costs
630 as it runs and 580 at its best. The depot Mid alone, at 1 a unit to both, costs 530.
"""

from domain.data.chain import Chain, make_row

_DEPOTS = {"North": 1, "South": 1, "Mid": None}


def actual(origin, end, quantity, freight=None, item="Tea"):
    column = "destination" if end in _DEPOTS else "market"
    cells = {"item": item, "origin": origin, column: end, "quantity": quantity, "freight": freight}
    return make_row("actuals", **cells)


def with_more(chain, table, *records):
    return chain.with_rows(table, [*chain.rows(table), *(make_row(table, **r) for r in records)])


GROCER = Chain.from_records(
    settings=[{"key": "objective", "value": "cost"}, {"key": "carry_stock", "value": "no"}],
    periods=[{"period": "2027"}],
    plants=[
        {"plant": "Works", "current_level": 1, "delivers": "no"},
        *({"plant": name, "kind": "depot", "current_level": at} for name, at in _DEPOTS.items()),
    ],
    capacity_levels=[
        {"plant": "Works", "level": 1, "capacity": 1000.0, "running_cost": 0.0},
        *({"plant": name, "level": 1, "capacity": 500.0, "running_cost": 50.0} for name in _DEPOTS),
    ],
    markets=[{"market": "Ayr"}, {"market": "Bath"}],
    items=[{"item": "Tea", "kind": "product"}],
    sources=[{"item": "Tea", "site": "Works", "unit_cost": 0.0}],
    lanes=[{"origin": "Works", "unit_cost": 2.0}],
    deliveries=[
        {"unit_cost": 1.0},
        {"origin": "South", "market": "Ayr", "unit_cost": 3.0},
        {"origin": "North", "market": "Bath", "unit_cost": 3.0},
    ],
    demand=[
        {"product": "Tea", "market": "Ayr", "quantity": 100.0},
        {"product": "Tea", "market": "Bath", "quantity": 60.0},
    ],
).with_rows(
    "actuals",
    [
        actual("North", "Ayr", 75.0, 105.0),
        actual("South", "Ayr", 25.0, 90.0),
        actual("South", "Bath", 60.0, 57.0),
        actual("Works", "North", 75.0, 135.0),
        actual("Works", "South", 85.0, 153.0),
    ],
)

"""A made-up grocer, small enough to solve by hand, to which each test adds a rule.

A town needs 100 crates. The Farm sells them at 1, and the Port at 3. They pass through the depot
Near, 50 km from the town, or Far, 400 km from it. Near costs 80 to open, and Far 50. So the best
design buys from the Farm, opens Far, and costs 150.
"""

from domain.data.chain import Chain, make_row
from domain.results.run import SolveSettings

EXACT = SolveSettings(workers=1, gap=1e-9)
GROCER = Chain.from_records(
    settings=[{"key": "objective", "value": "cost"}],
    periods=[{"period": "2027"}],
    plants=[{"plant": name, "kind": "depot"} for name in ("Near", "Far")],
    capacity_levels=[
        {"plant": "Near", "level": 1, "capacity": "unlimited", "depreciation": 80.0},
        {"plant": "Far", "level": 1, "capacity": "unlimited", "depreciation": 50.0},
    ],
    vendors=[{"vendor": "Farm"}, {"vendor": "Port"}],
    markets=[{"market": "Town"}],
    items=[{"item": "Crate", "kind": "product", "max_sources": 2}],
    sources=[
        {"item": "Crate", "site": "Farm", "unit_cost": 1.0},
        {"item": "Crate", "site": "Port", "unit_cost": 3.0},
    ],
    lanes=[{"unit_cost": 0.0}],
    deliveries=[{"origin": "Near", "distance": 50.0}, {"origin": "Far", "distance": 400.0}],
    demand=[{"product": "Crate", "quantity": 100.0}],
)


def plus(chain, table, *records):
    return chain.with_rows(table, [*chain.rows(table), *(make_row(table, **r) for r in records)])


def cells(chain, table, row, **values):
    for column, value in values.items():
        chain = chain.with_cell(table, row, column, value)
    return chain


def limited(chain, *records):
    named = ({"limit": f"Rule {at}"} | each for at, each in enumerate(records, 1))
    return plus(chain, "limits", *named)


def in_futures(chain, *factors):
    """Calm has a chance of 3 in 4. The factors apply in Storm."""
    chain = chain.with_rows("scenarios", [("Calm", 0.75, None), ("Storm", 0.25, None)])
    return plus(chain, "factors", *({"scenario": "Storm"} | each for each in factors))

"""A made-up study of cost. Upper alone costs 100 + 400 · 7, and Lower alone 2,000 + 400 · 4."""

from domain.data.chain import Chain
from tests.domain.editing import adding, having


def with_column(chain, table, column, *cells):
    for row, cell in enumerate(cells):
        chain = chain.with_cell(table, row, column, cell)
    return chain


MILLS = Chain.from_records(
    settings=[{"key": "objective", "value": "cost"}],
    periods=[{"period": "2027"}, {"period": "2028"}],
    plants=[{"plant": "Upper"}, {"plant": "Lower"}],
    capacity_levels=[
        {"plant": "Upper", "level": 1, "capacity": "unlimited", "depreciation": 100.0},
        {"plant": "Lower", "level": 1, "capacity": "unlimited", "depreciation": 2000.0},
    ],
    markets=[{"market": "Town"}, {"market": "Port"}],
    items=[{"item": "Flour", "kind": "product"}],
    sources=[{"item": "Flour", "site": site, "unit_cost": 2.0} for site in ("Upper", "Lower")],
    demand=[{"product": "Flour", "market": each, "quantity": 100.0} for each in ("Town", "Port")],
    deliveries=[{"origin": "Upper", "unit_cost": 5.0}, {"origin": "Lower", "unit_cost": 2.0}],
)

SHOCKED = adding(
    having(MILLS, "scenarios", {"scenario": "Calm"}, {"scenario": "Drought"}),
    "factors",
    {"applies_to": "production_cost", "period": "2028", "scenario": "Drought", "factor": 2.0},
)


def _with_depots(chain):
    for depot in ("Shed", "Barn"):
        chain = adding(chain, "plants", {"plant": depot, "kind": "depot", "handling_cost": 0.5})
        level = {"plant": depot, "level": 1, "capacity": "unlimited", "depreciation": 10.0}
        chain = adding(chain, "capacity_levels", level)
        chain = adding(chain, "lanes", {"destination": depot, "unit_cost": 1.0})
        chain = adding(chain, "deliveries", {"origin": depot, "unit_cost": 1.0})
    return chain


WITH_DEPOTS = _with_depots(MILLS)

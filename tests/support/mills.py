"""A made-up miller with two mills today, a third on offer, and a cheaper vendor not yet in use.

Today costs 900: 100 of flour at 2, its grain at 5, and 100 for each mill. The best design, New with
grain from Port, costs 550.
"""

from domain.data.chain import Chain, make_row

MILLS = Chain.from_records(
    settings=[{"key": "objective", "value": "cost"}],
    periods=[{"period": "2027"}],
    plants=[
        {"plant": "Old", "current_level": 1},
        {"plant": "Older", "current_level": 1},
        {"plant": "New"},
    ],
    capacity_levels=[
        {"plant": "Old", "level": 1, "capacity": 60.0, "investment": 50.0, "depreciation": 100.0},
        {"plant": "Old", "level": 2, "capacity": 40.0, "investment": 50.0, "depreciation": 90.0},
        {"plant": "Older", "level": 1, "capacity": 60.0, "investment": 0.0, "depreciation": 100.0},
        {"plant": "New", "level": 1, "capacity": 300.0, "investment": 5.0, "depreciation": 150.0},
    ],
    expansions=[
        {"plant": "Old", "level": 2, "period": "2027", "investment": 50.0, "depreciation": 90.0}
    ],
    vendors=[{"vendor": "Farm"}, {"vendor": "Port"}],
    markets=[{"market": "Town"}],
    items=[{"item": "Flour", "kind": "product"}, {"item": "Grain", "kind": "raw"}],
    bom=[{"product": "Flour", "component": "Grain", "quantity": 1.0}],
    sources=[
        {"item": "Flour", "site": "Old", "unit_cost": 2.0, "in_use": "yes"},
        {"item": "Flour", "site": "Older", "unit_cost": 2.0, "in_use": "yes"},
        {"item": "Flour", "site": "New", "unit_cost": 1.0},
        {"item": "Grain", "site": "Farm", "unit_cost": 5.0, "in_use": "yes"},
        {"item": "Grain", "site": "Port", "unit_cost": 3.0},
    ],
    lanes=[{"unit_cost": 0.0}],
    demand=[{"product": "Flour", "quantity": 100.0}],
)

_FUTURES = {"Low": (0.25, 70.0), "Usual": (0.5, 100.0), "Peak": (0.25, 250.0)}
# Today's mills cannot meet the peak.
PEAK = MILLS.with_rows(
    "scenarios", [(name, chance, None) for name, (chance, _) in _FUTURES.items()]
).with_rows(
    "demand",
    [
        make_row("demand", product="Flour", scenario=name, quantity=quantity)
        for name, (_, quantity) in _FUTURES.items()
    ],
)

"""A made-up stool workshop, small enough to solve by hand.

A stool sells for 40 and costs 10 to make. It takes two planks, which cost 4 each at the Sawmill
(5 at the Timber yard) and 1 each to deliver. So each stool sold earns 40 - 10 - 2 * (4 + 1) = 20.

Demand is 100 in 2027. In 2028 it is 50 (Low) or 200 (High), equally likely. Meeting all of it
earns 3,000 in Low and 6,000 in High, from which each design takes its own costs:

    design          capacity   Low                  High                               expected
    North, level 1  100        3000 - 1000 = 2000   6000 - 1000 - 700 (expands) = 4300    3150
    North, level 2  200        3000 - 1800 = 1200   6000 - 1800 = 4200                    2700
    South           150        3000 - 1400 = 1600   6000 - 1400 - 250 (stock) = 4350      2975
    both, level 1   250        3000 - 2400 = 600    6000 - 2400 = 3600                    2100

The optimum is 3,150: open North at level 1, and add level 2 in 2028 only if demand is High.
For the average demand of 125, South looks better (3,100 against 3,000), but it is worth 2,975.
"""

from domain.data.chain import Chain


def chain() -> Chain:
    return Chain.from_records(
        settings=[
            {"key": "name", "value": "Stool workshop (made up)"},
            {"key": "currency", "value": "EUR"},
        ],
        periods=[{"period": "2027"}, {"period": "2028"}],
        scenarios=[
            {"scenario": "Low", "probability": 0.5},
            {"scenario": "High", "probability": 0.5},
        ],
        plants=[
            {"plant": "North", "latitude": 50.63, "longitude": 3.06},
            {"plant": "South", "latitude": 43.60, "longitude": 1.44},
        ],
        capacity_levels=[
            {"plant": "North", "level": 1, "capacity": 100.0, "depreciation": 1000.0},
            {"plant": "North", "level": 2, "capacity": 100.0, "depreciation": 800.0},
            {"plant": "South", "level": 1, "capacity": 150.0, "depreciation": 1400.0},
        ],
        expansions=[{"plant": "North", "level": 2, "period": "2028", "depreciation": 700.0}],
        vendors=[
            {"vendor": "Sawmill", "latitude": 48.17, "longitude": 6.45},
            {"vendor": "Timber yard", "latitude": 45.83, "longitude": 1.26},
        ],
        markets=[{"market": "Paris", "latitude": 48.86, "longitude": 2.35}],
        items=[
            {"item": "Stool", "kind": "product"},
            {"item": "Plank", "kind": "raw", "max_sources": 1},
        ],
        bom=[{"product": "Stool", "component": "Plank", "quantity": 2.0}],
        sources=[
            {"item": "Stool", "site": "North", "unit_cost": 10.0, "holding_cost": 5.0},
            {"item": "Stool", "site": "South", "unit_cost": 10.0, "holding_cost": 5.0},
            {"item": "Plank", "site": "Sawmill", "unit_cost": 4.0, "holding_cost": 1.0},
            {"item": "Plank", "site": "Timber yard", "unit_cost": 5.0, "holding_cost": 1.0},
        ],
        lanes=[{"component": "Plank", "unit_cost": 1.0}],
        demand=[
            {"product": "Stool", "period": "2027", "quantity": 100.0},
            {"product": "Stool", "period": "2028", "scenario": "Low", "quantity": 50.0},
            {"product": "Stool", "period": "2028", "scenario": "High", "quantity": 200.0},
        ],
        prices=[{"product": "Stool", "unit_profit": 40.0}],
    )

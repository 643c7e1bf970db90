"""A made-up study whose outages can be worked out by hand.

Works makes for 1 a unit. North and South each need 100 units a year. Each has its own depot, which
delivers there for 1 and to the other for 3, and can handle 150. Spare would cost 30 a year, and
delivers anywhere for 2. The best design costs 400 a year.
"""

from domain.data.chain import Chain


def two_depots(shortage_cost=10.0, periods=("2027",), single_source=None, **tables):
    own = {"N": "North", "S": "South"}
    records = {
        "settings": [{"key": "objective", "value": "cost"}],
        "periods": [{"period": each} for each in periods],
        "plants": [
            {"plant": "Works", "delivers": "no"},
            *({"plant": each, "kind": "depot"} for each in ("N", "S", "Spare")),
        ],
        "capacity_levels": [
            {"plant": "Works", "level": 1, "capacity": "unlimited"},
            *({"plant": each, "level": 1, "capacity": 150.0} for each in own),
            {"plant": "Spare", "level": 1, "capacity": 100.0, "running_cost": 30.0},
        ],
        "markets": [{"market": each, "single_source": single_source} for each in own.values()],
        "items": [{"item": "Box", "kind": "product"}],
        "sources": [{"item": "Box", "site": "Works", "unit_cost": 1.0, "max_stock": 0.0}],
        "lanes": [{"unit_cost": 0.0}],
        "deliveries": [
            {"unit_cost": 3.0},
            {"origin": "Spare", "unit_cost": 2.0},
            *({"origin": site, "market": market, "unit_cost": 1.0} for site, market in own.items()),
        ],
        "demand": [{"product": "Box", "quantity": 100.0, "shortage_cost": shortage_cost}],
    }
    return Chain.from_records(**records | tables)

"""A made-up move from the site Old, which stands today, to New."""

from domain.data.chain import Chain


def level(plant, number=1, capacity=100.0, **money):
    return {"plant": plant, "level": number, "capacity": capacity, **money}


def settings(**values):
    return [{"key": key, "value": value} for key, value in values.items()]


def move(**changed):
    tables = {
        "settings": settings(objective="cost", discount_rate=0.1),
        "periods": [{"period": year} for year in ("2027", "2028", "2029")],
        "plants": [{"plant": "Old", "current_level": 1, "closing_cost": 150.0}, {"plant": "New"}],
        "capacity_levels": [
            level("Old", investment=1000.0, depreciation=300.0, running_cost=400.0),
            level("New", investment=600.0, depreciation=360.0, running_cost=100.0),
        ],
        "markets": [{"market": "East"}],
        "items": [{"item": "Goods", "kind": "product"}],
        "sources": [{"item": "Goods", "site": site, "max_stock": 0.0} for site in ("Old", "New")],
        "demand": [{"quantity": 100.0}],
    } | changed
    tables["demand"] = [{"product": "Goods", **row} for row in tables["demand"]]
    return Chain.from_records(**tables)

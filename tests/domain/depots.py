"""A mill, two depots and a town on the equator, a degree apart: a study of cost to do by hand."""

from math import pi

from domain.data.chain import Chain

DEGREE = 6371 * pi / 180  # km
DEPOTS = Chain.from_records(
    settings=[{"key": "objective", "value": "cost"}],
    periods=[{"period": "Year"}],
    plants=[
        {"plant": "Mill", "latitude": 0.0, "longitude": 0.0, "delivers": "no"},
        {"plant": "Near", "latitude": 0.0, "longitude": 1.0, "kind": "depot"},
        {"plant": "Far", "latitude": 0.0, "longitude": 2.0, "kind": "depot"},
    ],
    capacity_levels=[
        {"plant": "Mill", "level": 1, "capacity": "unlimited"},
        {"plant": "Near", "level": 1, "capacity": 8.0, "depreciation": 100.0},
        {"plant": "Far", "level": 1, "capacity": 8.0, "depreciation": 200.0},
    ],
    markets=[{"market": "Town", "latitude": 0.0, "longitude": 3.0}],
    items=[{"item": "Box", "kind": "product"}],
    sources=[{"item": "Box", "site": "Mill"}],
    lanes=[{"unit_cost": 1.0}],
    demand=[{"product": "Box", "quantity": 10.0}],
    deliveries=[{"distance_cost": 1.0}],
)

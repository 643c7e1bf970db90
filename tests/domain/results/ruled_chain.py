"""A made-up chain with every new rule, which is small enough to work out by hand.

Works makes all. Hub serves Near (100 km) by road. Far (900 km) is cheaper by road too, but half of
its demand must arrive within a day, which takes air.
"""

from functools import cache

from domain.data.chain import Chain
from domain.results.run import SolveSettings
from domain.results.today import todays_design
from solver.chains import evaluate, solve

SETTINGS = SolveSettings(workers=1, gap=0.0)
_SETTINGS = {
    "name": "Ruled",
    "currency": "EUR",
    "carbon_price": 100,
    "carrying_rate": 0.1,
    "discount_rate": 0.05,
    "carry_stock": "no",
}


def _rows(columns, *rows):
    return [dict(zip(columns.split(), row, strict=False)) for row in rows]


CHAIN = Chain.from_records(
    settings=_rows("key value", *_SETTINGS.items()),
    periods=_rows("period", ["2030"], ["2031"]),
    scenarios=_rows("scenario probability", ["Low", 0.75], ["High", 0.25]),
    items=_rows("item kind weight value", ["Box", "product", 2, 365]),
    plants=_rows(
        "plant kind delivers current_level stock_value stock_volume",
        ["Works", "plant", "no", 1],
        ["Hub", "depot", None, 1, 5000, 100],
    ),
    capacity_levels=_rows(
        "plant level capacity running_cost emissions",
        ["Works", 1, 1000, 50, 300],
        ["Hub", 1, 1000, 20],
    ),
    sources=_rows("item site unit_cost emissions", ["Box", "Works", 10, 5]),
    markets=_rows("market country", ["Near", "Home"], ["Far", "Abroad"]),
    demand=_rows(
        "product market scenario quantity",
        ["Box", "Near", None, 60],
        ["Box", "Far", "Low", 40],
        ["Box", "Far", "High", 120],
    ),
    prices=_rows("product unit_profit", ["Box", 100]),
    modes=_rows(
        "mode distance_cost speed emissions", ["Road", 0.001, 300, 0.001], ["Air", 0.01, 900, 0.01]
    ),
    lanes=_rows("origin destination distance", ["Works", "Hub", 600]),
    deliveries=_rows("origin market distance", ["Hub", "Near", 100], ["Hub", "Far", 900]),
    duties=_rows("destination rate", ["Abroad", 0.02]),
    limits=[
        {"limit": "Fast", "measure": "deliveries", "destination": "Far", "within_days": 1}
        | {"min_share": 0.5},
        {"limit": "Depots", "measure": "depots", "max": 2},
        {"limit": "Output", "measure": "supply", "max": 150, "penalty": 3},
    ],
)


@cache
def best():
    return solve(CHAIN, SETTINGS)


@cache
def today():
    return evaluate(CHAIN, todays_design(CHAIN), SETTINGS)

"""A made-up maker of heat pumps, for whom waiting pays. The cities are real; the figures are not.

Two plants stand today, and can just meet demand. A vote on a subsidy changes demand in 2028. If
the subsidy stays, a new plant pays. If it ends, the old and dear plant is one too many. Either step
takes a year, so it can follow the vote from 2029 on. An export deal may come in 2031.
Whoever must commit today either builds for a boom that may not come, or misses it.
"""

from collections.abc import Iterator
from typing import Any

from domain.data.chain import Chain
from domain.data.timing import From, with_closing_from, with_opening_from

Record = dict[str, Any]

PRODUCT, PRICE = "Heat pump", 3_000.0
VOTE, DEAL = "2028", "2031"
KNOWN = {"2027": 0, "2028": 0, "2029": 1, "2030": 1, "2031": 2, "2032": 2, "2033": 2, "2034": 2}
# Each future's chance, its branch, and its factors on demand at home and for export.
FUTURES = {
    "Boom": (0.2, "Subsidy stays/Export deal", 1.6, 4.0),
    "Growth at home": (0.3, "Subsidy stays/No deal", 1.6, 1.0),
    "Exports only": (0.2, "Subsidy ends/Export deal", 0.5, 4.0),
    "Slump": (0.3, "Subsidy ends/No deal", 0.5, 1.0),
}
# Where each plant is, and what a heat pump costs there.
PLANTS = {
    "Kassel": (51.31, 9.48, 2_300.0),
    "Linz": (48.31, 14.29, 2_450.0),
    "Poznań": (52.41, 16.93, 2_400.0),
}
CLOSING_COSTS = {"Kassel": 12e6, "Linz": 4e6}  # of the plants that stand today
# Each level's capacity, investment, depreciation and running cost.
LEVELS = {
    ("Kassel", 1): (40_000.0, None, None, 7e6),
    ("Linz", 1): (20_000.0, None, None, 6e6),
    ("Poznań", 1): (32_000.0, 30e6, 24e6, 6e6),
    ("Poznań", 2): (15_000.0, 10e6, 8e6, 2e6),
}
HOME = {
    "Hamburg": (53.55, 9.99, 9_000.0),
    "Berlin": (52.52, 13.40, 11_000.0),
    "Cologne": (50.94, 6.96, 13_000.0),
    "Frankfurt": (50.11, 8.68, 9_000.0),
    "Munich": (48.14, 11.58, 12_000.0),
}
EXPORT = {"Stockholm": (59.33, 18.07, 3_000.0), "Oslo": (59.91, 10.75, 2_000.0)}


def chain() -> Chain:
    settings = {
        "name": "Heat pump maker (made up)",
        "currency": "EUR",
        "discount_rate": 0.08,
        "carry_stock": "no",
    }
    markets = HOME | EXPORT
    columns = ("capacity", "investment", "depreciation", "running_cost")
    study = Chain.from_records(
        settings=[{"key": key, "value": value} for key, value in settings.items()],
        periods=[{"period": year, "known": parts} for year, parts in KNOWN.items()],
        scenarios=[
            {"scenario": name, "probability": chance, "branch": branch}
            for name, (chance, branch, *_) in FUTURES.items()
        ],
        plants=_plants(),
        capacity_levels=[
            {"plant": name, "level": level, **dict(zip(columns, figures, strict=True))}
            for (name, level), figures in LEVELS.items()
        ],
        markets=[{"market": m, "latitude": at[0], "longitude": at[1]} for m, at in markets.items()],
        groups=[
            {"group": group, "member": name}
            for group, names in (("Home", HOME), ("Export", EXPORT))
            for name in names
        ],
        items=[{"item": PRODUCT, "kind": "product"}],
        sources=[
            {
                "item": PRODUCT,
                "site": name,
                "unit_cost": at[2],
                "in_use": "yes" if name in CLOSING_COSTS else None,
            }
            for name, at in PLANTS.items()
        ],
        demand=[{"product": PRODUCT, "market": m, "quantity": at[2]} for m, at in markets.items()],
        prices=[{"product": PRODUCT, "unit_profit": PRICE}],
        deliveries=[{"distance_cost": 0.1}],
        factors=_factors(),
    )
    study = with_opening_from(study, "Poznań", From("2027"))
    return with_closing_from(study, "Linz", From("2027"))


def _plants() -> Iterator[Record]:
    for name, (north, east, _) in PLANTS.items():
        today = (
            {"current_level": 1, "closing_cost": cost} if (cost := CLOSING_COSTS.get(name)) else {}
        )
        yield {"plant": name, "latitude": north, "longitude": east, **today}


def _factors() -> Iterator[Record]:
    for name, (*_, home, export) in FUTURES.items():
        for year in KNOWN:
            for place, factor, is_due in (
                ("Home", home, year >= VOTE),
                ("Export", export, year >= DEAL),
            ):
                if is_due and factor != 1:
                    case = {"place": place, "period": year, "scenario": name}
                    yield {"applies_to": "demand", **case, "factor": factor}

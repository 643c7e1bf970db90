"""Where the demand is. It needs no sites and no routes, so it works on an unfinished study."""

from collections.abc import Collection
from dataclasses import dataclass
from math import nan

import numpy as np
from numpy.typing import NDArray

from domain.checks.cells import cell_problems
from domain.checks.groups import group_problems
from domain.checks.names import name_problems
from domain.data.chain import Chain, fold, make_row
from domain.data.groups import groups_of
from domain.data.problems import InputError, Place, Problem
from domain.data.tables import TABLES
from domain.resolving.distances import EARTH_RADIUS
from domain.resolving.modes import Modes
from domain.resolving.pairs import Indices, columns
from domain.resolving.records import distinct, number
from domain.resolving.resolve import resolve
from domain.resolving.resolved import Floats
from domain.review.estimates import expected_sums
from domain.spatial.sphere import Points, points_at
from domain.wording import count, listing, percent

DEMAND_TABLES = (
    "settings",
    "periods",
    "scenarios",
    "markets",
    "items",
    "demand",
    "factors",
    "groups",
)
FIND_COORDINATES = "Fill in latitude and longitude (Find coordinates, in the window)."


@dataclass(frozen=True, eq=False)
class DemandMap:
    """The markets in their order, with their expected demand over all periods."""

    names: tuple[str, ...]
    points: Points  # NaN without coordinates
    weights: Floats
    is_by_weight: bool  # if not, the weights are units
    items: tuple[str, ...]
    outlets: tuple[Indices, Indices]  # the item and the market of each pair that has demand
    units: Floats  # by outlet

    @property
    def is_located(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.points[:, 0])

    def unlocated_text(self, among: NDArray[np.bool_]) -> str:
        """Such as “2 markets with no coordinates (A and B), with 3% of the demand”."""
        lacking = np.flatnonzero(among & ~self.is_located)
        names = listing((self.names[at] for at in lacking), 3)
        share = percent(self.weights[lacking].sum() / (self.weights.sum() or 1))
        markets = count(len(lacking), "market")
        return f"{markets} with no coordinates ({names}), with {share} of the demand"


def demand_map(chain: Chain) -> DemandMap:
    data, ties = resolve(_demand_alone(chain))
    if errors := [each for each in ties if each.is_error and each.table == "demand"]:
        raise InputError(errors)
    (items, markets), units = columns(data.outlets), expected_sums(data, data.demand.figures)
    per_unit = np.array([item.weight for item in data.items])[items]
    is_by_weight = bool((per_unit != 1).any() and (per_unit * units).any())
    weights = np.bincount(markets, units * per_unit if is_by_weight else units, len(data.markets))
    return DemandMap(
        tuple(market.name for market in data.markets),
        points_of(chain, "markets"),
        weights.astype(float),
        is_by_weight,
        tuple(item.name for item in data.items),
        (items, markets),
        units,
    )


def points_of(chain: Chain, table: str) -> Points:
    """One for each of the table's names. All three axes are NaN if a coordinate is blank."""
    degrees = [
        (number(record["latitude"], nan), number(record["longitude"], nan))
        for _, record in distinct(chain, table)
    ]
    points = points_at(*np.array(degrees).reshape(-1, 2).T)
    return np.where(np.isnan(points).any(axis=1, keepdims=True), nan, points)


def require_readable(chain: Chain, tables: Collection[str]) -> None:
    """Raise the errors in the cells and names of these tables. Other tables may be unfinished."""
    chain = completed(chain)
    found = (*cell_problems(chain), *name_problems(chain), *group_problems(chain))
    if errors := [each for each in found if each.is_error and each.table in tables]:
        raise InputError(errors)


def require_located(demand: DemandMap) -> None:
    if not demand.names:
        raise InputError([Problem(Place("markets"), "There are no markets yet.", "Add them.")])
    if not demand.is_located.any():
        place = Place("markets", 0, "latitude")
        raise InputError([Problem(place, "No market has coordinates.", FIND_COORDINATES)])


def delivery_circuities(chain: Chain) -> set[float]:
    """Those of the modes that deliver. If no mode does, the study's own."""
    modes, cells = Modes(chain), set(map(fold, set(chain.column("deliveries", "mode"))))
    named = groups_of(chain).scope("deliveries", "mode").covered_by_any(cells)
    pairs = zip(modes.names, modes.circuities.tolist(), strict=True)
    found = {circuity for name, circuity in pairs if "" in cells or fold(name) in named}
    return found or {number(chain.setting("circuity"), 1.0)}


def distance_scale(chain: Chain) -> float:
    """What turns an angle into the length of a delivery, in the study's unit."""
    first, *others = delivery_circuities(chain)
    circuity = number(chain.setting("circuity"), 1.0) if others else first
    if circuity <= 0:
        remedy = "Type 1 or more, such as 1.2, or leave it blank."
        raise InputError(f"The circuity is 0, so every distance would be 0. {remedy}")
    return EARTH_RADIUS[chain.distance_unit] * circuity


def completed(chain: Chain) -> Chain:
    """With the periods and items that the demand implies, where those tables are still empty."""
    for table, column, cells in (
        ("periods", "period", {}),
        ("items", "product", {"kind": "product"}),
    ):
        if not chain.names(table):
            names = {fold(cell): cell for cell in dict.fromkeys(chain.column("demand", column))}
            key = TABLES[table].column_names[0]
            implied = [name for text, name in names.items() if text] or ["1"]
            chain = chain.with_rows(table, (make_row(table, **{key: n}, **cells) for n in implied))
    return chain


def _demand_alone(chain: Chain) -> Chain:
    chain = completed(chain)
    return Chain({table: chain.rows(table) for table in DEMAND_TABLES})

"""What merging has changed: how far demand moved, and what that does to distance and freight."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from math import inf
from typing import Any, NamedTuple

import numpy as np

from domain.data.chain import Chain, fold
from domain.resolving.pairs import columns
from domain.resolving.resolve import resolve
from domain.resolving.resolved import Floats
from domain.resolving.size import oversize
from domain.review.estimates import expected_sums, mean_figures
from domain.spatial import sphere
from domain.spatial.demand import DemandMap, distance_scale
from domain.spatial.sites import delivering_sites, todays_sites
from domain.spatial.sphere import Points


class Change(NamedTuple):
    before: float
    after: float

    @property
    def share(self) -> float | None:
        return self.after / self.before - 1 if self.before > 1e-9 else None


@dataclass(frozen=True)
class MergeError:
    """The changes are for today's sites, or for all that can deliver if none stands today."""

    mean_moved: float  # weighted by demand
    most_moved: float
    sites: int
    are_todays: bool
    distance: Change | None  # the mean, to the nearest site
    freight: Change | None  # of each product's cheapest delivery, expected, over all periods
    within: dict[float, Change]  # the share of demand so near, for each distance in `limits`
    out_of_reach: tuple[str, ...]  # merged markets that have lost every route for some product

    def to_dict(self) -> dict[str, Any]:
        changes = {"distance": self.distance, "freight": self.freight}
        return asdict(self) | {
            **{key: change and change._asdict() for key, change in changes.items()},
            "within": [{"distance": key, **each._asdict()} for key, each in self.within.items()],
        }


def merge_error(
    old: Chain, new: Chain, demand: DemandMap, names: Sequence[str], points: Points
) -> tuple[MergeError, Floats]:
    """With each market's name and point afterwards. It also gives how far each has moved."""
    scale, counted = distance_scale(old), demand.is_located & (demand.weights > 0)
    moved = np.nan_to_num(sphere.angles(demand.points, points)) * scale
    shares = demand.weights[counted] / demand.weights[counted].sum()
    today = todays_sites(old)
    sites = today or delivering_sites(old)
    located = np.array([point for point in sites.values() if not np.isnan(point[0])])
    distance, within = None, {}
    if counted.any() and len(located) == len(sites) > 0:
        lengths = [
            sphere.nearest(at[counted], located)[1] * scale for at in (demand.points, points)
        ]
        distance = Change(*(float(shares @ each) for each in lengths))
        for limit in old.records("limits"):
            if fold(limit["measure"]) == "deliveries" and (most := limit["within"]) is not None:
                within[most] = Change(*(float(shares @ (each <= most)) for each in lengths))
    freight, lost = None, set[str]()
    if (before := _freight(old, {*sites})) and (after := _freight(new, {*sites})):
        freight = Change(before[0], after[0]) if before[0] or after[0] else None
        pairs = zip(demand.names, names, strict=True)
        lost = after[1] - {name for market, name in pairs if market in before[1]}
    spread = float(shares @ moved[counted]), float(moved[counted].max(initial=0))
    error = MergeError(
        *spread, len(sites), bool(today), distance, freight, within, (*sorted(lost),)
    )
    return error, moved


def _freight(chain: Chain, sites: set[str]) -> tuple[float, set[str]] | None:
    """What the cheapest deliveries cost, and the markets with demand that has none.

    Where these sites have no route, any other site counts. None if the routes have errors.
    """
    if not sites or oversize(chain):
        return None
    data, problems = resolve(chain)
    if any(problem.is_error for problem in problems):
        return None
    (sources, outlets), costs = columns(data.channels), mean_figures(data, data.delivery_cost)
    is_own = np.array([source.site in sites for source in data.sources], dtype=bool)[sources]
    own, anyone = (np.full(len(data.outlets), inf) for _ in range(2))
    np.fmin.at(own, outlets[is_own], costs[is_own])
    np.fmin.at(anyone, outlets, costs)
    least = np.where(own < inf, own, anyone)
    units = expected_sums(data, data.demand.figures)
    unreached = {data.markets[at].name for at in columns(data.outlets)[1][least == inf]}
    return float(units[least < inf] @ least[least < inf]), unreached

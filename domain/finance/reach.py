"""Demand served, by the distance from the site that delivers."""

from bisect import bisect_left
from math import floor, isnan, log10
from typing import NamedTuple

from domain.data.chain import fold
from domain.data.kinds import MARKET, SOURCE_KINDS
from domain.resolving.distances import Site, road_distances
from domain.resolving.inheriting import Inheritance
from domain.results.run import Run
from domain.results.summary import expected_total, expected_totals
from domain.wording import number

UNKNOWN, NOT_SERVED = "Distance not known", "Not served"
_MOST_BANDS = 6


class Band(NamedTuple):
    title: str
    units: float  # expected, over all periods
    share: float  # of all demand
    within: float | None  # the share that is served from this distance or less


def distance_bands(run: Run) -> list[Band]:
    """The bands add up to the demand. The list is empty if no distance is known."""
    trips = _trips(run)
    known = [(distance, units) for distance, units in trips if not isnan(distance)]
    demand = expected_total(run, "demand", "demand")
    if not known or not demand:
        return []
    edges, unit = _edges(max(distance for distance, _ in known)), run.chain.distance_unit
    served = [0.0] * len(edges)
    for distance, units in known:
        served[min(bisect_left(edges, distance), len(edges) - 1)] += units
    bands = []
    for at, edge in enumerate(edges):
        title = f"{f'{number(edges[at - 1])} to' if at else 'Up to'} {number(edge)} {unit}"
        bands.append(Band(title, served[at], served[at] / demand, sum(served[: at + 1]) / demand))
    delivered = sum(units for _, units in trips)
    for title, units in ((UNKNOWN, delivered - sum(served)), (NOT_SERVED, demand - delivered)):
        if units > 1e-7 * demand:
            bands.append(Band(title, units, units / demand, None))
    return bands


def _trips(run: Run) -> list[tuple[float, float]]:
    """Distance and expected units. A typed distance is preferred to the coordinates."""
    chain = run.chain
    is_typed = any(cell is not None for cell in chain.column("deliveries", "distance"))
    cases = [key for key in ("period", "scenario") if any(chain.column("deliveries", key))]
    by = ("plant", "market", *(("item",) if is_typed else ()))
    by += ("period", "scenario") if is_typed and cases else ()
    totals = expected_totals(run, "sales", by, ("quantity",))
    if not totals:
        return []
    sites, typed = chain.sites(*SOURCE_KINDS), Inheritance(chain, "deliveries")
    origins = [Site(sites[fold(key[0])][1].table, key[0]) for key in totals]
    measured = road_distances(chain, origins, [Site(MARKET.table, key[1]) for key in totals])
    trips = []
    for (key, (units,)), distance in zip(totals.items(), measured.tolist(), strict=True):
        site, market, item, period, scenario = (*key, None, None, None)[:5]
        found = typed.find((item, site, market, period, scenario), "distance") if is_typed else None
        trips.append((float(found.value or 0.0) if found else distance, units))
    return trips


def _edges(longest: float) -> list[float]:
    """The upper ends of the bands, in round steps."""
    longest = max(longest, 1.0)
    scale = 10.0 ** floor(log10(longest / _MOST_BANDS))
    step = next(s * scale for s in (1, 2, 2.5, 5, 10) if s * scale * _MOST_BANDS >= longest)
    return [step * n for n in range(1, _MOST_BANDS + 1) if step * (n - 1) < longest]

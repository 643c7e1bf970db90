"""Demand served, by the distance from the site that delivers."""

import itertools
from collections.abc import Iterator, Mapping
from math import floor, log10
from typing import NamedTuple

import numpy as np

from domain.data.chain import Chain, fold
from domain.data.kinds import MARKET, SOURCE_KINDS
from domain.resolving.distances import Site, road_distances
from domain.resolving.inheriting import Inheritance
from domain.results.plan import Sale
from domain.results.plan_table import Array, PlanTable
from domain.results.run import Run
from domain.results.summary import expected_total, scenario_weights
from domain.wording import number

UNKNOWN, NOT_SERVED = "Distance not known", "Not served"
_MOST_BANDS = 6
_Trips = tuple[Array, Array]  # distances, and the expected units that go each


class Band(NamedTuple):
    title: str
    units: float  # expected, over all periods
    share: float  # of all demand
    within: float | None  # the share that is served from this distance or less


def distance_bands(run: Run) -> list[Band]:
    """The bands add up to the demand. The list is empty if no distance is known."""
    demand = expected_total(run, "demand", "demand")
    if not (demand and run.plan):
        return []
    sales, weights = run.plan.sales, scenario_weights(run)
    estimated = _estimated_trips(run.chain, _without_distance(sales), weights)

    def known() -> Iterator[_Trips]:
        for distances, units in itertools.chain(_planned_trips(sales, weights), [estimated]):
            kept = (units > 0) & ~np.isnan(distances)
            if kept.any():
                yield distances[kept], units[kept]

    if (longest := max((distances.max() for distances, _ in known()), default=None)) is None:
        return []
    edges, unit = _edges(float(longest)), run.chain.distance_unit
    counts = (
        np.bincount(np.searchsorted(edges[:-1], d), units, len(edges)) for d, units in known()
    )
    served = np.sum(list(counts), axis=0).tolist()
    bands = []
    for at, edge in enumerate(edges):
        title = f"{f'{number(edges[at - 1])} to' if at else 'Up to'} {number(edge)} {unit}"
        bands.append(Band(title, served[at], served[at] / demand, sum(served[: at + 1]) / demand))
    delivered = expected_total(run, "sales", "quantity")
    for title, units in ((UNKNOWN, delivered - sum(served)), (NOT_SERVED, demand - delivered)):
        if units > 1e-7 * demand:
            bands.append(Band(title, units, units / demand, None))
    return bands


def _planned_trips(sales: PlanTable[Sale], weights: Mapping[str, float]) -> Iterator[_Trips]:
    """The rows that have a distance, a few blocks at a time. As a rule, scenarios share theirs."""
    chances = np.array([weights.get(name, 0.0) for name in sales.names["scenario"]])
    for _, group in itertools.groupby(sales.blocks, lambda b: id(b.columns["distance"])):
        blocks = list(group)
        if (distances := blocks[0].column("distance")).any():
            units = sum(b.column("quantity") * chances[b.columns["scenario"]] for b in blocks)
            yield distances, units * (distances > 0)


def _without_distance(sales: PlanTable[Sale]) -> PlanTable[Sale]:
    if not sales.has_any("distance"):
        return sales
    blocks = (block for block in sales.blocks if not block.columns["distance"].all())
    parts = (block.take(np.flatnonzero(block.column("distance") == 0)) for block in blocks)
    return PlanTable(Sale, sales.names, parts)


def _estimated_trips(chain: Chain, sales: PlanTable[Sale], weights: Mapping[str, float]) -> _Trips:
    """From the data, for rows whose plan gives no distance, as none does from before format 6.

    A typed distance is preferred to the coordinates. It is NaN where there is neither.
    """
    is_typed = any(cell is not None for cell in chain.column("deliveries", "distance"))
    cases = [key for key in ("period", "scenario") if any(chain.column("deliveries", key))]
    by = ("plant", "market", *(("item", "mode") if is_typed else ()))
    by += ("period", "scenario") if is_typed and cases else ()
    totals = sales.totals(by, ("quantity",), {"scenario": weights})
    if not totals:
        return np.zeros(0), np.zeros(0)
    sites, typed = chain.sites(*SOURCE_KINDS), Inheritance(chain, "deliveries")
    origins = [Site(sites[fold(key[0])][1].table, key[0]) for key in totals]
    measured = road_distances(chain, origins, [Site(MARKET.table, key[1]) for key in totals])
    for at, key in enumerate(totals if is_typed else ()):
        site, market, item, mode, period, scenario = (*key, None, None)[:6]
        if found := typed.find((item, site, market, mode, period, scenario), "distance"):
            measured[at] = float(found.value or 0.0)
    return measured, np.array([units for (units,) in totals.values()])


def _edges(longest: float) -> list[float]:
    """The upper ends of the bands, in round steps."""
    longest = max(longest, 1.0)
    scale = 10.0 ** floor(log10(longest / _MOST_BANDS))
    step = next(s * scale for s in (1, 2, 2.5, 5, 10) if s * scale * _MOST_BANDS >= longest)
    return [step * n for n in range(1, _MOST_BANDS + 1) if step * (n - 1) < longest]

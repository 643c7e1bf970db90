"""How much of the demand a plan delivers, from how far away, and in how many days."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache

import numpy as np

from domain.data.chain import Cell, Chain, fold
from domain.data.groups import groups_of
from domain.data.kinds import SITE_KINDS
from domain.results.indicators import Reach, Service, targets
from domain.results.plan import Plan, Sale
from domain.results.plan_table import Array, Block, PlanTable

ROUND_FIGURES = {
    "distance": (
        *(1, 2, 5, 10, 20, 30, 50, 100, 150, 200, 300, 500, 750),
        *(1000, 1500, 2000, 3000, 5000, 7500, 10_000, 15_000, 20_000),
    ),
    "days": (0.25, 0.5, 1, 2, 3, 5, 7, 10, 14, 21, 30, 45, 60, 90),
}
_ROUNDING = 1 + 1e-9  # a route of just that length is within it
_TRACE = 1e-9  # of the demand; a delivery this small is a solver's rounding, and not the longest


def service_of(chain: Chain, weights: Mapping[str, float], plan: Plan) -> Service | None:
    """`weights` are the probabilities of the scenarios. None if there is no demand."""
    demand, sold = (plan.demand.expected(column, weights) for column in ("demand", "sold"))
    if not demand:
        return None
    distance, days = (_reach(chain, weights, plan.sales, name, demand) for name in ROUND_FIGURES)
    return Service(sold / demand, distance, days)


def _reach(
    chain: Chain, weights: Mapping[str, float], sales: PlanTable[Sale], column: str, demand: float
) -> Reach | None:
    if not sales.has_any(column):
        return None
    named = targets(chain, column)
    edges = np.unique([*ROUND_FIGURES[column], *named])
    chances = np.array([weights.get(name, 0.0) for name in sales.names["scenario"]])
    is_known = _known_distances(chain, sales.names) if column == "distance" else None
    bands, total, longest = np.zeros(len(edges) + 1), 0.0, 0.0
    for block in sales.blocks:
        figures = block.column(column)
        units = block.column("quantity") * chances[block.columns["scenario"]]
        if is_known and not figures.all():
            units = units * is_known(block)
        bands += np.bincount(np.searchsorted(edges * _ROUNDING, figures), units, len(bands))
        total += float((units * figures).sum())
        is_real = units > _TRACE * demand / len(sales)
        longest = max(longest, float(figures.max(where=is_real, initial=0.0)))
    if not longest:
        return None
    pairs = zip(edges.tolist(), (np.cumsum(bands) / demand).tolist(), strict=False)
    shares = tuple(pair for pair in pairs if pair[0] < longest or pair[0] in named)
    return Reach(total / float(bands.sum()), longest, shares, float(bands.sum()) / demand)


def _known_distances(chain: Chain, names: Mapping[str, Sequence[str]]) -> Callable[[Block], Array]:
    """A plan has 0 for a distance that is not known. So tell the rows where 0 is a real one."""
    sites, markets = names["plant"], names["market"]

    @cache
    def real_zeros() -> Array:
        tables = {kind.table for kind in SITE_KINDS.values()} - {"markets"}
        known = np.outer(
            _are_located(chain, tables, sites), _are_located(chain, ["markets"], markets)
        )
        if 0 in chain.column("deliveries", "distance"):
            for row in (row for row in chain.records("deliveries") if row["distance"] == 0):
                origins = _are_covered(chain, row["origin"], tables, sites)
                known[np.ix_(origins, _are_covered(chain, row["market"], ["markets"], markets))] = 1
        return known

    def is_known(block: Block) -> Array:
        is_real = real_zeros()[block.column("plant"), block.column("market")]
        return is_real | (block.column("distance") > 0)

    return is_known


def _are_located(chain: Chain, tables: Collection[str], names: Sequence[str]) -> Array:
    located = {
        fold(next(iter(row.values())))
        for table in tables
        for row in chain.records(table)
        if row["latitude"] is not None and row["longitude"] is not None
    }
    return np.array([fold(name) in located for name in names], dtype=bool)


def _are_covered(chain: Chain, key: Cell, tables: Collection[str], names: Sequence[str]) -> Array:
    if not fold(key):
        return np.ones(len(names), dtype=bool)
    covered = set().union(*(groups_of(chain).covered(key, table) for table in tables))
    return np.array([fold(name) in covered for name in names], dtype=bool)

"""Keeps the few scenarios that best stand for all: fast forward selection (Heitsch and Römisch)."""

from typing import Any

import numpy as np

from domain.checks import checked
from domain.data.chain import Chain, fold
from domain.data.problems import InputError
from domain.data.tables import TABLES
from domain.resolving.resolved import Floats, ResolvedChain

_TIE = 1e-7


def reduce_scenarios(chain: Chain, count: int) -> Chain:
    """Each scenario that goes gives its probability to the nearest one that stays."""
    data = checked(chain)
    weights = select(data, count)
    kept = {fold(data.scenarios[index]) for index in weights}
    for name, table in TABLES.items():
        if table.has_wildcards:
            position = table.position("scenario")
            wanted = {
                c for c in set(chain.column(name, "scenario")) if fold(c) in kept or not fold(c)
            }
            chain = chain.with_rows(name, (r for r in chain.rows(name) if r[position] in wanted))
    rows = ((data.scenarios[index], float(f"{weight:.12g}")) for index, weight in weights.items())
    return chain.with_rows("scenarios", rows)


def select(data: ResolvedChain, count: int) -> dict[int, float]:
    """The new probability of each scenario that stays, in their old order."""
    if count < 1:
        raise InputError("Keep at least one scenario.")
    if count >= len(data.scenarios):
        return dict(enumerate(data.weights.tolist()))
    distances = _distances(data)
    nearest = np.full(len(distances), np.inf)
    kept: list[int] = []
    for _ in range(count):
        left_over = np.minimum(distances, nearest) @ data.weights
        left_over[kept] = np.inf
        kept.append(int(_first_of_the_least(left_over)))
        nearest = np.minimum(nearest, distances[kept[-1]])
    kept.sort()
    heirs = _first_of_the_least(distances[kept])
    heirs[kept] = range(count)  # even among identical scenarios, each keeps its own
    return dict(zip(kept, np.bincount(heirs, data.weights).tolist(), strict=True))


def _first_of_the_least(amounts: Floats) -> Any:
    """A grid is full of ties, which the processor's rounding must not decide."""
    return (amounts <= amounts.min(axis=0) * (1 + _TIE)).argmax(axis=0)


def _distances(data: ResolvedChain) -> Floats:
    """Euclidean, with each kind of number relative to its usual size, whatever its unit."""
    blocks = [
        data.demand.values,
        data.min_demand.values,
        data.unit_profit.values,
        data.unit_cost.values,
        data.holding_cost.values,
        data.min_stock.values,
        data.availability.values,
        data.lane_cost.values,
        data.delivery_cost.values,
        data.shortage_cost.values,
        ~np.isnan(data.lane_cost.values),
        ~np.isnan(data.unit_profit.values),
    ]
    products = np.zeros((len(data.weights), len(data.weights)))
    for block in blocks:
        values = np.nan_to_num(block.reshape(len(block), -1).astype(float))
        varying = values[:, (values != values[:1]).any(axis=0)]
        if varying.size:
            scaled = (varying - data.weights @ varying) / np.sqrt(
                data.weights @ (values**2).sum(axis=1)
            )
            products += scaled @ scaled.T
    lengths = products.diagonal()
    sums = lengths[:, None] + lengths
    squares = sums - 2 * products
    return np.sqrt(np.where(squares > 1e-13 * sums, squares, 0))  # a root would swell rounding

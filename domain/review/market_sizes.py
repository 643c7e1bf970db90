"""How large each market is, in a measure that never adds unlike units."""

from typing import Literal, NamedTuple

import numpy as np

from domain.data.chain import Chain, fold
from domain.resolving.figures import blocks, derive
from domain.resolving.pairs import columns
from domain.resolving.resolve import resolve
from domain.resolving.resolved import Floats, ResolvedChain
from domain.review.estimates import expected_sums

Basis = Literal["units", "money", "weight", "share"]


class MarketSizes(NamedTuple):
    """The keys of both dicts are folded names."""

    basis: Basis
    per_unit: dict[str, float]  # what a unit of each product counts for
    demand: dict[str, float]  # by market: expected, over all periods


def market_sizes(chain: Chain, product: str | None = None) -> MarketSizes:
    """One product counts in units; several by price, else by weight, else in equal shares."""
    data = resolve(chain)[0]
    items, markets = columns(data.outlets)
    names = [fold(item.name) for item in data.items]
    units = expected_sums(data, derive(_countable, data.demand.figures))
    if product is not None:
        units = units * np.array([name == fold(product) for name in names], dtype=bool)[items]
    totals = np.bincount(items, units, len(names))
    sold, prices = totals > 0, _average_prices(data, items)
    weights, typed = np.array([item.weight for item in data.items]), chain.column("items", "weight")
    basis: Basis
    if sold.sum() <= 1:
        basis, per_unit = "units", np.ones(len(names))
    elif (prices[sold] > 0).all():
        basis, per_unit = "money", prices
    elif all(typed[data.items[i].row] is not None and weights[i] > 0 for i in np.flatnonzero(sold)):
        basis, per_unit = "weight", weights
    else:
        basis, per_unit = "share", 1 / np.where(sold, totals, np.inf) / sold.sum()
    demand = np.bincount(markets, units * per_unit[items], len(data.markets))
    return MarketSizes(
        basis,
        dict(zip(names, per_unit.tolist(), strict=True)),
        {fold(m.name): float(size) for m, size in zip(data.markets, demand, strict=True)},
    )


def _countable(units: Floats) -> Floats:
    return np.where((units > 0) & (units < np.inf), units, 0.0)


def _average_prices(data: ResolvedChain, item_of_outlet: np.ndarray) -> Floats:
    items = item_of_outlet[columns(data.channels)[1]]
    sums, counts = np.zeros((2, len(data.items)))
    for things, (prices,) in blocks(data.unit_profit.figures):
        sums += np.bincount(items[things], np.nansum(prices, axis=0).sum(axis=1), len(sums))
        counts += np.bincount(items[things], np.isfinite(prices).sum(axis=0).sum(axis=1), len(sums))
    return sums / counts.clip(1)

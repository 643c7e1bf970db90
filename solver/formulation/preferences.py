"""Which of several plans of equal profit is reported: one rule, whatever the method or engine."""

from collections.abc import Iterable
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from domain.data.chain import fold
from domain.resolving.resolved import Lookup, ResolvedChain
from solver.formulation.model import Model
from solver.formulation.strategy import field
from solver.program.two_stage import Floats, Indices, Preferences

Codes = NDArray[np.uint64]


def plan_preferences(model: Model) -> Preferences:
    """Return what to keep low, in turn: changes, stock, movement, and last a draw of lots.

    The lots come from the names, so they do not depend on the order of the rows. A route draws
    one lot for all periods and scenarios, so that a plan does not switch routes for no reason.
    """
    data, op = model.data, model.operation
    costs = np.zeros((4, len(model.second_columns)))
    expansions, stock, movement, lots = costs
    plants, sources = _codes(plant.name for plant in data.plants), _source_codes(data)
    origins, ends = (field(data.lanes, name, int) for name in ("source", "plant"))
    levels = _joined(plants[field(data.levels, "plant", int)], field(data.levels, "level", int))
    level, period = np.nonzero(op.level_at >= 0)  # each period for which an expansion stands
    weights = np.zeros(op.level_at.shape)
    weights[level, period] = 1 + _lots(levels[level], period) / 4
    np.add.at(expansions, op.level_at[level, period], weights[level, period])
    # A level that goes still counts as built, and a site counts again for each period it is closed.
    level, period = np.nonzero(op.closing_at >= 0)
    from_then_on = weights[:, ::-1].cumsum(axis=1)[:, ::-1][level, period]
    is_site = field(data.levels, "level")[level] == 1
    expansions[op.closing_at[level, period]] = from_then_on * (1 + is_site)

    stock[op.stock] = 1
    lanes = _by_mode(data, _joined(sources[origins], plants[ends]), data.lane_cost, slice(None))
    for kind, (columns, codes) in enumerate(
        ((op.stock, sources), (op.volume, sources), (op.transport, lanes))
    ):
        movement[columns] = columns is not op.stock
        lots[columns] = _in_each_period(data, codes, kind)
    movement[op.sales], lots[op.sales] = 1, sale_lots(data, slice(None))
    optional = np.zeros(len(model.first_columns), dtype=bool)
    optional[np.append(model.decisions.items, model.decisions.sources)] = True
    return Preferences(costs, optional)


def sale_lots(data: ResolvedChain, channels: Indices | slice) -> Floats:
    """Return the lots of these channels, by [channel, period]."""
    sources, outlets = (field(data.channels, name, int)[channels] for name in ("source", "outlet"))
    markets = _codes(market.name for market in data.markets)[field(data.outlets, "market", int)]
    codes = _joined(_source_codes(data)[sources], markets[outlets])
    return _in_each_period(data, _by_mode(data, codes, data.delivery_cost, channels), 3)


def _by_mode(data: ResolvedChain, codes: Codes, cost: Lookup, routes: Indices | slice) -> Codes:
    if len(data.modes) == 1:
        return codes
    return _joined(codes, _codes(data.modes)[cost.modes[routes]])


def _in_each_period(data: ResolvedChain, codes: Codes, kind: int) -> Floats:
    by_period = _lots(np.arange(len(data.periods), dtype=np.uint64), 0)
    return np.outer(1 + _lots(codes, kind), 1 + by_period)


def _source_codes(data: ResolvedChain) -> Codes:
    items = _codes(item.name for item in data.items)[field(data.sources, "item", int)]
    return _joined(items, _codes(source.site for source in data.sources))


def _codes(names: Iterable[str]) -> Codes:
    return np.array([crc32(fold(name).encode(errors="replace")) for name in names], dtype=np.uint64)


def _joined(first: Codes, second: NDArray[np.integer] | int) -> Codes:
    """Mix two codes into one that looks random."""
    mixed = first * np.uint64(0x9E3779B97F4A7C15) + np.asarray(second, dtype=np.uint64) + 1
    for _ in range(2):
        mixed = (mixed ^ (mixed >> np.uint64(31))) * np.uint64(0xBF58476D1CE4E5B9)
    return mixed


def _lots(codes: Codes, salt: NDArray[np.integer] | int) -> Floats:
    """Return a number from 0 to 1 for each code."""
    return _joined(codes, salt) / 2.0**64

"""Which of several plans of equal profit is reported: one rule, whatever the method or engine."""

from collections.abc import Iterable
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from domain.data.chain import fold
from solver.formulation.model import Model
from solver.formulation.strategy import field
from solver.program.two_stage import Floats, Preferences

Codes = NDArray[np.uint64]


def plan_preferences(model: Model) -> Preferences:
    """Return what to keep low, in turn: expansions, stock, movement, and last a draw of lots.

    The lots come from the names, so they do not depend on the order of the rows. A route draws
    one lot for all periods and scenarios, so that a plan does not switch routes for no reason.
    """
    data, op = model.data, model.operation
    costs = np.zeros((4, len(model.second_columns)))
    expansions, stock, movement, lots = costs
    items, plants = (_codes(each.name for each in names) for names in (data.items, data.plants))
    markets = _codes(market.name for market in data.markets)
    sites = _codes(source.site for source in data.sources)
    sources = _joined(items[field(data.sources, "item", int)], sites)

    def ends(routes: Iterable[tuple[int, int]], codes: Codes) -> Codes:
        origin, end = np.array(routes, dtype=np.intp).reshape(-1, 2).T
        return _joined(sources[origin], codes[end])

    levels = _joined(plants[field(data.levels, "plant", int)], field(data.levels, "level", int))
    level, period = np.nonzero(op.level_at >= 0)  # each period for which an expansion stands
    np.add.at(expansions, op.level_at[level, period], 1 + _lots(levels[level], period) / 4)

    stock[op.stock] = 1
    by_period = _lots(np.arange(len(data.periods), dtype=np.uint64), 0)
    for kind, (columns, codes) in enumerate(
        (
            (op.stock, sources),
            (op.volume, sources),
            (op.transport, ends(data.lanes, plants)),
            (op.sales, ends(data.channels, markets[field(data.outlets, "market", int)])),
        )
    ):
        movement[columns] = columns is not op.stock
        lots[columns] = np.outer(1 + _lots(codes, kind), 1 + by_period)
    optional = np.zeros(len(model.first_columns), dtype=bool)
    optional[np.append(model.decisions.items, model.decisions.sources)] = True
    return Preferences(costs, optional)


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

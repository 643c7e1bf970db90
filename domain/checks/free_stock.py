"""Warns where a plan can dodge a rise in cost by making goods early and keeping them free."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from domain.checks.messages import cells_of, summarised
from domain.data.chain import Chain, fold
from domain.data.problems import Fix, Place, Problem
from domain.resolving.figures import Figures, blocks
from domain.resolving.resolved import ResolvedChain

STOCK_REMEDY = (
    "Set carry_stock to no in settings, or type a holding_cost in sources (0 if stock is free)."
)
_LEAST_RISE = 1.001


def free_stock_problems(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    if not (is_tempting := may_dodge_a_rise(chain, data)).any():
        return
    scenario, source, period = np.argwhere(is_tempting)[0].tolist()
    first, tempted = data.sources[source], np.flatnonzero(is_tempting.any(axis=(0, 2))).tolist()
    rows = dict.fromkeys([first.row, *(data.sources[at].row for at in tempted)])
    future = f" in {data.scenarios[scenario]}" if len(data.scenarios) > 1 else ""
    yield summarised(
        cells_of("sources", rows, "holding_cost"),
        f"{data.items[first.item].name} at {first.site} costs more after "
        f"{data.periods[period]}{future}, and a blank holding cost is 0, so the plan can build "
        "stock before that at no cost.",
        STOCK_REMEDY,
        carrying_no_stock(chain),
    )


def may_stock_for_nothing(chain: Chain, data: ResolvedChain) -> NDArray[np.bool_]:
    """By scenario, source and period: whether stock can be kept for the next at a blank cost."""
    typed = chain.column("sources", "holding_cost")
    carries = chain.carries_stock
    is_blank = [
        carries and s.max_stock > 0 and s.force is not False and typed[s.row] is None
        for s in data.sources
    ]
    is_free = (data.holding_cost.rows < 0) & (data.holding_cost.values == 0)  # else it is by value
    return is_free[:, :, :-1] & np.array(is_blank, dtype=bool)[:, None]


def may_dodge_a_rise(chain: Chain, data: ResolvedChain) -> NDArray[np.bool_]:
    """Likewise, and only where what the goods cost there is about to rise."""
    is_free = may_stock_for_nothing(chain, data)
    if not is_free.any():
        return is_free
    rises, by_lane = (_rises(each.figures, data) for each in (data.unit_cost, data.lane_cost))
    if not (rises.any() or by_lane.any()):
        return rises
    lanes, takers = _takers(data)
    origins = np.array([data.lanes[lane].source for lane in lanes], dtype=int)
    while True:  # a rise is passed on, one tier at a time
        passed = rises.copy()
        arriving = rises[:, origins] | by_lane[:, lanes]
        np.logical_or.at(passed.swapaxes(0, 1), np.array(takers, int), arriving.swapaxes(0, 1))
        if np.array_equal(passed, rises):
            return rises & is_free
        rises = passed


def _rises(figures: Figures, data: ResolvedChain) -> NDArray[np.bool_]:
    """A rise counts if it is more than discounting takes off."""
    scenarios, count, periods = figures.shape
    found = np.zeros((figures.extent[0], count, periods - 1), dtype=bool)
    for things, (costs,) in blocks(figures) if figures.extent[2] > 1 else ():
        worth = costs * data.discounts
        found[:, things] = worth[:, :, 1:] > _LEAST_RISE * worth[:, :, :-1]
        found[:, things] &= costs[:, :, 1:] > costs[:, :, :-1]
    return np.broadcast_to(found, (scenarios, count, periods - 1))


def _takers(data: ResolvedChain) -> tuple[list[int], list[int]]:
    """Pairs of a lane and a source at its end that uses or handles what it brings."""
    components = defaultdict(list)
    for line in data.bom:
        components[line.product].append(line.component)
    takers = defaultdict(list)
    for at, source in enumerate(data.sources):
        for item in [source.item] if source.is_depot else components[source.item]:
            takers[item, source.plant].append(at)
    pairs = [
        (at, taker)
        for at, lane in enumerate(data.lanes)
        for taker in takers.get((data.sources[lane.source].item, lane.plant), ())
    ]
    return [lane for lane, _ in pairs], [taker for _, taker in pairs]


def carrying_no_stock(chain: Chain) -> Fix:
    keys = [fold(key) for key, _ in chain.rows("settings")]
    row = keys.index("carry_stock") if "carry_stock" in keys else len(keys)
    cells = (Place("settings", row, "key"), "carry_stock"), (Place("settings", row, "value"), "no")
    return Fix("Carry no stock", cells)

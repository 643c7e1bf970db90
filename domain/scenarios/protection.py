"""The variant in which chosen outages are scenarios, so that a solve protects against them.

It only has to lead the search to a good design. The stress test then measures that design.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from domain.checks import checked
from domain.data.chain import BASE_SCENARIO, Chain, fold, make_row
from domain.data.edits import with_cell
from domain.data.tables import TABLES
from domain.resolving.bom_order import lines_bottom_up
from domain.resolving.resolved import ResolvedChain, Source
from domain.results.run import Run
from domain.results.stress import StressQuestion, StressTest
from domain.results.summary import expected_accounts
from domain.scenarios.event_tree import read_tree
from domain.scenarios.outages import Outage, with_outages
from domain.wording import exact_money, percent

_WORTH = 10  # keeping a promise for one unit is worth this many times what a unit usually costs
Record = dict[str, Any]


class Protected(NamedTuple):
    chain: Chain
    notes: tuple[str, ...]
    calm: dict[str, str]  # for each folded scenario with no outage, the one that it was made from


def protected_chain(chain: Chain, run: Run, test: StressTest, asked: StressQuestion) -> Protected:
    """A shorter outage becomes a less likely one of the whole period.

    Without stock, that has the same expected loss. Half of a capacity would not: a site with room
    to spare could make up for the lost time.
    """
    data, chance = checked(chain), asked.chance * test.share
    outages = [Outage(site, test.period, chance) for site in asked.protect]
    changed, said, events = with_outages(chain, outages, one_at_a_time=True)
    notes, period = list(said), data.periods.index(test.period)
    if test.share < 1:
        notes.append(
            "In that variant, each outage lasts the whole period, with a chance of "
            f"{percent(chance)}."
        )
    if any(market.single_source for market in data.markets):
        at = TABLES["markets"].position("single_source")
        changed = changed.with_rows(
            "markets", (with_cell(r, at, None) for r in changed.rows("markets"))
        )
        notes.append(
            "In that variant, no market is single-sourced, which alone may change the design. The "
            "cost of the protected design is worked out with single sourcing again."
        )
    combined = read_tree(changed).combined
    struck = [s for s in changed.names("scenarios") if {*events} & {*combined[fold(s)].events}]
    ticked = [each for each in test.sites if each.site in asked.protect]
    most_stock = np.minimum(np.c_[[each.max_stock for each in data.sources]], data.max_carried)
    has_stock = bool(most_stock.any()) or any(each.initial_stock for each in data.sources)
    # The test shows what the design can keep to, unless stock helped it there.
    is_unsure = has_stock and (period > 0 or test.share < 1)
    worth, price = _WORTH * _unit_cost(data, run), 0.0
    if data.min_demand.figures.any() and (
        asked.shortage_cost or is_unsure or any(each.unmet for each in ticked)
    ):
        price = asked.shortage_cost or _round(worth / chance)
        periods = data.periods[period : None if has_stock else period + 1]
        rows = list(_shortages(chain, data, periods, price))
        changed = _with_rows(changed, "demand", rows, events, struck)
        notes.append(
            "In the outages, demand that must be met may go unserved, at a cost of "
            f"{exact_money(price, chain.currency)} a unit."
        )
    if period and (rows := list(_no_stock(data, most_stock, period - 1, max(price, worth)))):
        changed = _with_rows(changed, "source_costs", rows, events, struck)
        notes.append(
            "Stock before an outage has a very high holding_cost, so that the plan does not build "
            "stock as if it knew of the outage."
        )
    if rows := list(_no_minimum_stock(data, period)):
        changed = _with_rows(changed, "source_costs", rows, events, struck)
        notes.append("No min_stock applies during an outage, since it may not be possible to keep.")
    if (is_unsure or any(each.breaks_rules for each in ticked)) and (
        soft := _with_penalties(changed, data, worth)
    ) != changed:
        changed = soft
        notes.append(
            "Minimums and shares in limits have a penalty, since an outage may break them."
        )
    return Protected(changed, tuple(notes), _calm(chain, changed, events))


def _calm(chain: Chain, changed: Chain, events: Sequence[str]) -> dict[str, str]:
    before = read_tree(chain).combined
    names = {}
    for name in chain.names("scenarios") or [BASE_SCENARIO]:
        part = before.get(fold(name))
        names[fold(part.original if part else name), frozenset(part.events if part else ())] = name
    after = read_tree(changed).combined
    keys = {name: (fold(each.original), frozenset(each.events)) for name, each in after.items()}
    return {
        name: names[key] for name, key in keys.items() if key in names and key[1].isdisjoint(events)
    }


def _unit_cost(data: ResolvedChain, run: Run) -> float:
    """All the design's costs, for each unit of demand."""
    accounts = expected_accounts(run.where_operable or run)
    demand = float(data.weights @ data.demand.values.sum(axis=(1, 2)))
    return (abs(accounts.revenue - accounts.profit) / demand if accounts and demand else 0.0) or 1.0


def _round(amount: float) -> float:
    return float(f"{amount:.2g}")


def _shortages(
    chain: Chain, data: ResolvedChain, periods: Sequence[str], price: float
) -> Iterator[Record]:
    cells = (*chain.column("demand", "min_quantity"), *chain.column("demand", "shortage_cost"))
    if all(
        cell is None for cell in cells
    ):  # all demand must be met, so a row for each product will do
        for item in sorted({outlet.item for outlet in data.outlets}):
            product = data.items[item].name
            yield from ({"product": product, "period": p, "shortage_cost": price} for p in periods)
        return
    for period in periods:
        least, most, own = (
            each.values[:, :, data.periods.index(period)]
            for each in (data.min_demand, data.demand, data.shortage_cost)
        )
        # A shortage_cost falls on all of the quantity, and only this share of it must be met.
        shares = (least / np.where(most > 0, most, 1.0)).max(axis=0)
        for at in np.flatnonzero(shares).tolist():
            item, market = data.outlets[at]
            cost = max(float(f"{price * shares[at]:.6g}"), float(own[:, at].max()))
            keys = {"product": data.items[item].name, "market": data.markets[market].name}
            yield keys | {"period": period, "min_quantity": 0.0, "shortage_cost": cost}


def _no_stock(data: ResolvedChain, most: Any, period: int, least_gain: float) -> Iterator[Record]:
    """Holding a unit must cost more than it could gain, in the product that needs least of it."""
    prices = data.unit_profit.figures.by_thing(lambda block: np.nan_to_num(block).max(axis=(0, 2)))
    gain = least_gain + prices.max(initial=0.0) + data.shortage_cost.values.max(initial=0.0)
    gains = np.full(len(data.items), gain)
    for line in reversed(lines_bottom_up(data)):
        gains[line.component] = max(gains[line.component], gains[line.product] / line.quantity)
    is_free = (most[:, :, period] > data.min_stock.values[:, :, period]).any(axis=0)
    for source in (data.sources[at] for at in np.flatnonzero(is_free)):
        cost = _round(2 * gains[source.item])
        yield _without_min_stock(data, source, period) | {"holding_cost": cost}


def _no_minimum_stock(data: ResolvedChain, period: int) -> Iterator[Record]:
    """A site that is down cannot make its stock, so the variant would have to do without it."""
    for at in np.flatnonzero(data.min_stock.values[:, :, period].any(axis=0)):
        yield _without_min_stock(data, data.sources[at], period)


def _without_min_stock(data: ResolvedChain, source: Source, period: int) -> Record:
    keys = {"item": data.items[source.item].name, "site": source.site}
    return keys | {"period": data.periods[period], "min_stock": 0.0}


def _with_rows(
    chain: Chain,
    table: str,
    records: Sequence[Record],
    events: Sequence[str],
    struck: Sequence[str],
) -> Chain:
    """The records hold in the outages. Where other rows name scenarios, only a name beats them."""
    width, at = len(TABLES[table].keys), TABLES[table].position("scenario")
    given = [p for p in map(TABLES[table].position, records[0] if records else ()) if p >= width]
    rows = list(chain.rows(table))
    has_rivals = any(row[at] is not None and row[p] is not None for row in rows for p in given)
    position = {tuple(map(fold, row[:width])): index for index, row in enumerate(rows)}
    for scenario in struck if has_rivals else events:
        for new in (make_row(table, **record, scenario=scenario) for record in records):
            if (index := position.get(tuple(map(fold, new[:width])))) is None:
                rows.append(new)
            else:
                rows[index] = tuple(
                    a if b is None else b for a, b in zip(rows[index], new, strict=True)
                )
    return chain.with_rows(table, rows)


def _with_penalties(chain: Chain, data: ResolvedChain, worth: float) -> Chain:
    for limit in data.limits:
        can_break = limit.least or limit.min_share or limit.max_share < np.inf
        if (
            can_break
            and limit.penalty == np.inf
            and limit.measure in ("supply", "lanes", "deliveries")
        ):
            weights = [
                item.weight for item, own in zip(data.items, limit.items, strict=True) if own
            ]
            weight = float(np.mean(weights)) if limit.by_weight and any(weights) else 1.0
            chain = chain.with_cell("limits", limit.row, "penalty", _round(worth / weight))
    return chain

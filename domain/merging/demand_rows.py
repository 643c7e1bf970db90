"""The demand of merged markets, and their factors.

Each product's total stays the same in every period and scenario. Factors stay factors.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import nan

import numpy as np

from domain.data.chain import Cell, Row, fold
from domain.data.kinds import FACTOR_PLACES, MARKET
from domain.data.tables import TABLES
from domain.merging.figures import Merge, means, starts_of, sums, varies
from domain.resolving.figures import Figures
from domain.resolving.pairs import Indices
from domain.resolving.resolved import Floats

_SUBJECTS = [subject for subject, kinds in FACTOR_PLACES.items() if MARKET in kinds]
ByMarket = dict[int, dict[int, Floats]]  # then by item: figures by [scenario, 1, period]


def demand_and_factors(merge: Merge) -> tuple[list[Row], list[Row]]:
    """The two tables afterwards."""
    chain, markets = merge.chain, merge.parts.numbered.market_of
    # A row for each market of a group would count a merged market once, so all get rows then.
    is_general = any(fold(cell) not in markets for cell in set(chain.column("demand", "market")))
    rewritten = markets if is_general else merge.new_name
    demand = [
        row for row in chain.rows("demand") if not is_general and fold(row[1]) not in rewritten
    ]
    factors, named = [], defaultdict(list)
    for row in chain.rows("factors"):
        subject, place = fold(row[0]), fold(row[2])
        is_own = subject in _SUBJECTS and place in (
            rewritten if subject == "demand" else merge.new_name
        )
        if is_own:
            named[subject].append(row)
        # A site may have the market's name, and then the row is its own too.
        if not is_own or (
            FACTOR_PLACES[subject] != (MARKET,) and place in merge.parts.numbered.site_of
        ):
            factors.append(row)
    items, ends = merge.outlets
    wanted = np.flatnonzero(merge.is_merged[ends] | is_general)
    wanted = wanted[np.lexsort((merge.targets[ends[wanted]], items[wanted]))]
    if len(wanted):
        rows, on_demand = _demand(merge, items[wanted], ends[wanted], named.pop("demand", []))
        demand += rows
        factors += _factor_rows(merge, "demand", on_demand)
    wanted = wanted[merge.is_merged[ends[wanted]]]
    for subject, own in named.items() if len(wanted) else ():
        found = _mean_factors(merge, subject, items[wanted], ends[wanted], own)
        factors += _factor_rows(merge, subject, found)
    return demand, factors


def _demand(
    merge: Merge, items: Indices, markets: Indices, factor_rows: list[Row]
) -> tuple[list[Row], ByMarket]:
    numbered, shares = merge.numbered(merge.chain), merge.shares(items, markets)
    table = numbered.table("demand", (numbered.item_of, numbered.market_of), np.c_[items, markets])
    typed = [table.lookup(column.name, nan).figures for column in TABLES["demand"].values]
    factors = _factors(merge, "demand", items, markets, factor_rows)
    rows: dict[int, list[Row]] = defaultdict(list)
    merged_factors: ByMarket = defaultdict(dict)
    for own in np.split(np.arange(len(items)), starts_of(items)[1:]):
        item, targets = int(items[own[0]]), merge.targets[markets[own]]
        starts = starts_of(targets)
        parts = (each.of(own) for each in (*typed, factors))
        factor, *figures = _totals(merge, shares[own], starts, *parts)
        stacked = np.stack(np.broadcast_arrays(*figures), axis=2)
        for at, target in enumerate(targets[starts].tolist()):
            keys = merge.demand.items[item], merge.names[target]
            cases = merge.cases(stacked[:, at])
            rows[target] += ((*keys, *case, *cells) for case, cells in cases)
            merged_factors[target][item] = factor[:, at : at + 1]
    return [row for target in sorted(rows) for row in rows[target]], merged_factors


def _totals(merge: Merge, shares: Floats, starts: Indices, *parts: Floats) -> tuple[Floats, ...]:
    """The factor, quantity, min_quantity and shortage_cost of each run of one item's outlets."""
    most, least, shortage, factor = parts
    most, has_minimum, least = np.nan_to_num(most), ~np.isnan(least), np.nan_to_num(least)
    quantity, has_cost = sums(most, starts), sums(~np.isnan(shortage) * 1.0, starts) > 0
    if merge.chain.is_cost_study:
        # Demand with no shortage cost must be met. Merged with other demand, it is a minimum.
        sizes = np.diff(starts, append=most.shape[1])
        is_due = np.isnan(shortage) & has_cost.repeat(sizes, axis=1)
        least, has_minimum = np.where(is_due, np.maximum(most, least), least), has_minimum | is_due
    else:
        shortage = np.nan_to_num(shortage)
    scaled = sums(most * factor, starts) / np.where(quantity > 0, quantity, 1)
    merged_factor = np.where(quantity > 0, scaled, means(factor, shares, starts))
    minimum = sums(least * factor, starts) / np.where(merged_factor > 0, merged_factor, 1)
    minimum = np.where(merged_factor > 0, minimum, sums(least, starts))
    return (
        merged_factor,
        quantity,
        np.where(sums(has_minimum * 1.0, starts) > 0, minimum, nan),
        np.where(has_cost, means(shortage, shares, starts), nan),
    )


def _mean_factors(
    merge: Merge, subject: str, items: Indices, markets: Indices, rows: list[Row]
) -> ByMarket:
    targets, found = merge.targets[markets], defaultdict[int, dict[int, Floats]](dict)
    factors, shares = _factors(merge, subject, items, markets, rows), merge.shares(items, markets)
    for own in np.split(np.arange(len(items)), starts_of(items)[1:]):
        starts = starts_of(targets[own])
        mean = means(factors.of(own), shares[own], starts)
        for at, target in enumerate(targets[own][starts].tolist()):
            found[target][int(items[own[0]])] = mean[:, at : at + 1]
    return found


def _factors(
    merge: Merge, subject: str, items: Indices, markets: Indices, rows: list[Row]
) -> Figures:
    """Only those of these rows. The rows for groups and blanks go on applying as they are."""
    numbered, names = merge.numbered(merge.chain.with_rows("factors", rows)), merge.demand.names
    pairs = zip(items.tolist(), markets.tolist(), strict=True)
    return numbered.factors(((subject, item, names[at]) for item, at in pairs), at_markets=True)


def _factor_rows(merge: Merge, subject: str, factors: ByMarket) -> Iterator[Row]:
    for target, by_item in sorted(factors.items()):
        first, *others = by_item.values()
        named: dict[Cell, Floats] = {None: first}
        if any(varies(each, first) for each in others):
            named = {merge.demand.items[item]: each for item, each in by_item.items()}
        for item, values in named.items():
            for case, (factor,) in merge.cases(values):
                if factor != 1:
                    yield subject, item, merge.names[target], *case, factor

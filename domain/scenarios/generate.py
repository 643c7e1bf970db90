"""Writes a recipe's futures into a chain's tables, in place of the scenarios that it had."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from domain.checks import checked
from domain.data import limits
from domain.data.chain import Cell, Chain, Row, fold, make_row
from domain.data.problems import InputError
from domain.data.tables import TABLES
from domain.resolving.cases import cases_of
from domain.resolving.figures import derive
from domain.resolving.pairs import starts_a_route
from domain.resolving.resolve import resolve
from domain.resolving.resolved import Lookup, ResolvedChain
from domain.resolving.size import oversize
from domain.scenarios.base_data import base_chain, to_six_digits
from domain.scenarios.event_tree import read_tree
from domain.scenarios.knowledge import known_from, last_news, with_known
from domain.scenarios.recipes import Future, Recipe, Sizes

# A case's number, a period (None for all), its base value, and the row's keys before the scenario.
Slot = tuple[int, int | None, float, Row]
Writers = dict[str, Callable[[Future], Iterable[Row]]]  # by table
_TRIED = 3  # this many futures are written first, to estimate the number of rows


def generate(chain: Chain, recipe: Recipe, factors: bool = False) -> Chain:
    """The base rows stay as they are, so that generating again starts from the same data.

    As factors, the scenarios follow later changes to those rows. As plain rows, they are copies.
    They have no tree of their own, so they become known when the last of the old branches did.
    """
    base = base_chain(chain)
    data = checked(base)
    if not factors:  # copy the typed values: factors, carbon and the aim apply to the copies too
        typed = base.with_rows("factors", ()).with_setting("carbon_price", None)
        data = resolve(typed.with_setting("objective", None))[0]
    futures = recipe.futures(sizes_of(data))
    total = sum(future.weight for future in futures)
    probabilities = ((each.name, float(f"{each.weight / total:.12g}"), None) for each in futures)
    tree = read_tree(chain)
    known = known_from(last_news(tree.paths, tree.known), len(tree.known))
    result = with_known(base.with_rows("scenarios", probabilities), known)
    if problems := oversize(result):
        raise InputError(f"{problems[0].message} Ask for fewer scenarios.")
    writers = _Factors(base, data).writers() if factors else _Copies(base, data).writers(futures)
    trial = futures[:: len(futures) // _TRIED + 1]
    for table, rows_of in writers.items():
        least = min(sum(1 for _ in rows_of(future)) for future in trial)
        _require_room(table, len(base.rows(table)) + least * len(futures), len(futures))
    for table, rows_of in writers.items():
        rows = list(base.rows(table))
        for future in futures:
            rows += rows_of(future)
            _require_room(table, len(rows), len(futures))
        result = result.with_rows(table, rows)
    return result


def _require_room(table: str, rows: int, scenarios: int) -> None:
    if rows > limits.ROWS:
        raise InputError(
            f"{scenarios:,} scenarios would give {table} more rows than the limit of "
            f"{limits.ROWS:,}. Ask for fewer, or for factors."
        )


def sizes_of(data: ResolvedChain) -> Sizes:
    return Sizes(len(data.outlets), len(data.periods), len(data.vendors))


def factor_row(subject: str, scenario: str, factor: float, **keys: Cell) -> Iterator[Row]:
    """Yield a row of `factors`, unless the factor is 1."""
    if (rounded := to_six_digits(factor)) != 1:
        yield make_row("factors", applies_to=subject, scenario=scenario, factor=rounded, **keys)


class _Factors:
    def __init__(self, base: Chain, data: ResolvedChain) -> None:
        self._base, self._data, self._outlets = base, data, list(cases_of(data, "demand"))

    def writers(self) -> Writers:
        return {"factors": self._factors, "source_costs": self._outages}

    def _factors(self, future: Future) -> Iterator[Row]:
        data, name = self._data, future.name
        trend = np.broadcast_to(future.trend, len(data.periods)).tolist()
        periods: Any = data.periods if len(set(trend)) > 1 else [None]
        for period, factor in zip(periods, trend, strict=False):
            yield from factor_row("demand", name, factor, period=period)
        local = np.broadcast_to(future.local, (len(self._outlets), 1))[:, 0].tolist()
        for (item, market), factor in zip(self._outlets, local, strict=True):
            yield from factor_row("demand", name, factor, item=item, place=market)
        if not data.is_cost_study:
            yield from factor_row("price", name, future.price)
        if data.vendors:
            yield from factor_row("purchase_cost", name, future.cost)
        yield from factor_row("freight", name, future.freight)

    def _outages(self, future: Future) -> Iterator[Row]:
        """One row covers all of a vendor's items, unless a base row could tie with it."""
        data = self._data
        may_tie = bool(set(self._base.column("source_costs", "availability")) - {None})
        for vendor, periods in future.outages:
            items = [data.items[s.item].name for s in data.sources if s.vendor == vendor]
            for item in items if may_tie else [None]:
                for period in periods:
                    site, when = data.vendors[vendor].name, data.periods[period]
                    yield (item, site, when, future.name, None, None, None, 0.0)


class _Copies:
    def __init__(self, base: Chain, data: ResolvedChain) -> None:
        self._base, self._data, self._sources = base, data, list(cases_of(data, "source_costs"))
        # No row of prices can name a vendor, so where one delivers, prices take a factor.
        self._has_price_factor = any(data.sources[s].plant is None for s in data.sellers)
        self._is_priced = not (self._has_price_factor or base.is_cost_study)
        costs = self._slots("source_costs", data.unit_cost)
        self._costs = [slot for slot in costs if data.sources[slot[0]].vendor is not None]

    @cached_property
    def _prices(self) -> list[Slot]:
        slots = self._slots("prices", self._data.unit_profit) if self._is_priced else ()
        return list({slot[3]: slot for slot in slots}.values())  # all modes have one price

    @cached_property
    def _demand(self) -> list[Slot]:
        return list(self._slots("demand", self._data.demand, self._data.min_demand))

    @cached_property
    def _demand_by_period(self) -> list[Slot]:
        return list(self._slots("demand", self._data.demand, by_period=True))

    def writers(self, futures: Sequence[Future]) -> Writers:
        if self._is_priced:  # there may be too many sales even to list them
            has_price = derive(np.nan_to_num, self._data.unit_profit.figures).ever()
            sales = int(has_price[starts_a_route(self._data.channels)].sum())
            _require_room("prices", sales * sum(f.price != 1 for f in futures), len(futures))
        rows = {"demand": self.demand, "prices": self.prices, "source_costs": self.costs}
        return {**rows, "factors": self.factors}

    def factors(self, future: Future) -> Iterator[Row]:
        """Freight is a sum of several cells, so it takes a factor even among copies."""
        yield from factor_row("freight", future.name, future.freight)
        if self._has_price_factor and not self._base.is_cost_study:
            yield from factor_row("price", future.name, future.price)

    def _slots(self, table: str, *found: Lookup, by_period: bool = False) -> Iterator[Slot]:
        """The rows to copy. One covers all periods, unless it would tie with a period's row."""
        position = TABLES[table].position("period")
        has_period = (bool(fold(row[position])) for row in self._base.rows(table))
        names_period = np.array([*has_period, False])  # the last is for row -1
        values = found[0].values[0].tolist()
        is_dated = np.any([names_period[each.rows[0]].any(axis=1) for each in found], axis=0)
        for number, case in enumerate(cases_of(self._data, table)):
            if by_period or is_dated[number]:
                for period, name in enumerate(self._data.periods):
                    yield number, period, values[number][period], (*case, name)
            else:
                yield number, None, values[number][0], (*case, None)

    def demand(self, future: Future) -> Iterator[Row]:
        least = self._data.min_demand.values[0]
        factors = np.broadcast_to(future.demand, least.shape)
        is_steady = (factors == factors[:, :1]).all()
        for outlet, period, base, keys in self._demand if is_steady else self._demand_by_period:
            cell = outlet, period or 0
            quantity = base if factors[cell] == 1 else to_six_digits(base * factors[cell])
            # The minimum may not exceed the demand. If it was all of the demand, it stays so.
            minimum = quantity if least[cell] > quantity or least[cell] == base > 0 else None
            if quantity != base:
                yield (*keys, future.name, quantity, minimum, None)

    def prices(self, future: Future) -> Iterator[Row]:
        for _, _, base, keys in self._prices if future.price != 1 else ():
            if base and not np.isnan(base):
                yield (*keys, future.name, to_six_digits(base * future.price))

    def costs(self, future: Future) -> Iterator[Row]:
        costs: dict[Row, Cell] = {
            keys: to_six_digits(base * future.cost)
            for _, _, base, keys in self._costs
            if base and future.cost != 1
        }
        out: dict[Row, Cell] = {
            (*case, self._data.periods[period]): 0.0
            for vendor, periods in future.outages
            for case, source in zip(self._sources, self._data.sources, strict=True)
            if source.vendor == vendor
            for period in periods
        }
        for keys in costs | out:
            yield (*keys, future.name, costs.get(keys), None, None, out.get(keys))

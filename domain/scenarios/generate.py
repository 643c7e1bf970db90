"""Writes a recipe's futures into a chain's tables, in place of the scenarios that it had."""

from collections.abc import Iterator

import numpy as np

from domain.checks import checked
from domain.data import limits
from domain.data.chain import Cell, Chain, Row, fold
from domain.data.problems import InputError
from domain.data.tables import TABLES
from domain.resolving.resolved import Lookup, ResolvedChain
from domain.scenarios.base_data import base_chain
from domain.scenarios.cases import cases_of, tidy
from domain.scenarios.recipes import Future, Grid, Sample, Sizes

# A case's number, a period (None for all), its base value, and the row's keys before the scenario.
Slot = tuple[int, int | None, float, Row]


def generate(chain: Chain, recipe: Grid | Sample) -> Chain:
    """The base rows stay as they are, so that generating again starts from the same data."""
    base = base_chain(chain)
    data = checked(base)
    futures = recipe.futures(sizes_of(data))
    total = sum(future.weight for future in futures)
    result = base.with_rows(
        "scenarios", ((f.name, float(f"{f.weight / total:.12g}")) for f in futures)
    )
    if problems := limits.oversize(result):
        raise InputError(f"{problems[0].message} Ask for fewer scenarios.")
    writer = _Writer(base, data)
    for table, rows_of in (
        ("demand", writer.demand),
        ("prices", writer.prices),
        ("source_costs", writer.costs),
    ):
        rows = list(base.rows(table))
        for future in futures:
            rows += rows_of(future)
            if len(rows) > limits.ROWS:
                raise InputError(
                    f"{len(futures):,} scenarios would give {table} more rows than the limit of "
                    f"{limits.ROWS:,}. Ask for fewer."
                )
        result = result.with_rows(table, rows)
    return result


def sizes_of(data: ResolvedChain) -> Sizes:
    return Sizes(len(data.outlets), len(data.periods), len(data.vendors))


class _Writer:
    def __init__(self, base: Chain, data: ResolvedChain) -> None:
        self._base, self._data, self._cases = base, data, cases_of(data)
        self._prices = list(self._slots("prices", data.unit_profit))
        costs = self._slots("source_costs", data.unit_cost)
        self._costs = [slot for slot in costs if data.sources[slot[0]].vendor is not None]
        self._demand = list(self._slots("demand", data.demand, data.min_demand))
        self._demand_by_period = list(self._slots("demand", data.demand, by_period=True))

    def _slots(self, table: str, *found: Lookup, by_period: bool = False) -> Iterator[Slot]:
        """One slot serves all periods, unless a base row names one: it would tie with ours."""
        position = TABLES[table].position("period")
        names_period = np.array(
            [*(bool(fold(row[position])) for row in self._base.rows(table)), False]
        )
        values = found[0].values[0].tolist()
        for number, case in enumerate(self._cases[table]):
            if by_period or any(names_period[each.rows[0, number]].any() for each in found):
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
            quantity = base if factors[cell] == 1 else tidy(base * factors[cell])
            # Nobody can be made to buy more than they want.
            minimum = quantity if least[cell] > quantity else None
            if quantity != base or minimum is not None:
                yield (*keys, future.name, quantity, minimum)

    def prices(self, future: Future) -> Iterator[Row]:
        for _, _, base, keys in self._prices if future.price != 1 else ():
            if base and not np.isnan(base):
                yield (*keys, future.name, tidy(base * future.price))

    def costs(self, future: Future) -> Iterator[Row]:
        costs: dict[Row, Cell] = {
            keys: tidy(base * future.cost)
            for _, _, base, keys in self._costs
            if base and future.cost != 1
        }
        out: dict[Row, Cell] = {
            (*case, self._data.periods[period]): 0.0
            for vendor, periods in future.outages
            for case, source in zip(self._cases["source_costs"], self._data.sources, strict=True)
            if source.vendor == vendor
            for period in periods
        }
        for keys in costs | out:
            yield (*keys, future.name, costs.get(keys), None, None, out.get(keys))

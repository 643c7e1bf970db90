"""Finds limits that contradict each other only after blank keys have been resolved."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from domain.data.chain import Chain
from domain.data.problems import Place, Problem, capped, warning
from domain.resolving.figures import derive
from domain.resolving.records import number
from domain.resolving.resolved import Lookup, ResolvedChain, Source


def conflicting_limits(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    yield from capped(_demand_below_its_minimum(data))
    yield from capped(_min_stock_above_maximum(data))
    yield from capped(_availability_without_maximum(chain, data))


def _first_cell_of_each_row(
    faulty: NDArray[np.bool_], found: Lookup
) -> Iterator[tuple[int, tuple[int, int, int]]]:
    faulty = faulty & (found.rows >= 0)
    if faulty.any():
        rows, firsts = np.unique(found.rows[faulty], return_index=True)
        cells = np.argwhere(faulty)[firsts]
        yield from zip(rows.tolist(), map(tuple, cells.tolist()), strict=True)


def _demand_below_its_minimum(data: ResolvedChain) -> Iterator[Problem]:
    least, most = data.min_demand, data.demand
    if least is most or not derive(np.greater, least.figures, most.figures).any():
        return
    # A row that contradicts itself is found by the checks on single rows.
    faulty = (least.values > most.values) & (least.rows != most.rows)
    for row, cell in _first_cell_of_each_row(faulty, least):
        scenario, outlet, period = cell
        item, market = data.outlets[outlet]
        other = int(most.rows[cell])
        yield Problem(
            Place("demand", row, "min_quantity"),
            f"At least {least.values[cell]:.12g} of {data.items[item].name} must be sold in "
            f"{data.markets[market].name}, but in period {data.periods[period]} of scenario "
            f"{data.scenarios[scenario]} the quantity is only {most.values[cell]:.12g}.",
            "Lower min_quantity, raise the quantity, or give that case a min_quantity of its own.",
            related=(Place("demand", other, "quantity"),) if other >= 0 else (),
        )


def _min_stock_above_maximum(data: ResolvedChain) -> Iterator[Problem]:
    most = np.array([source.max_stock for source in data.sources])[None, :, None]
    for row, cell in _first_cell_of_each_row(data.min_stock.values > most, data.min_stock):
        source = data.sources[cell[1]]
        yield Problem(
            Place("source_costs", row, "min_stock"),
            f"min_stock {data.min_stock.values[cell]:.12g} is above the max_stock of "
            f"{data.items[source.item].name} at {source.site}, {source.max_stock:.12g}.",
            "Lower min_stock or raise max_stock."
            if source.row >= 0
            else "A depot holds stock only if sources lists what it handles: add its items there.",
            related=_in_sources(source, "max_stock"),
        )


def _availability_without_maximum(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    # `data.availability` has the factors on capacity in it too.
    typed = np.array(
        [*(number(cell, 1.0) for cell in chain.column("source_costs", "availability")), 1]
    )
    faulty = (typed != 1)[data.availability.rows] & np.isinf(data.max_volume)
    for row, cell in _first_cell_of_each_row(faulty, data.availability):
        source = data.sources[cell[1]]
        yield warning(
            Place("source_costs", row, "availability"),
            f"{data.items[source.item].name} at {source.site} has no max_volume, so an "
            f"availability of {typed[row]:.12g} scales only its min_volume.",
            "Give it a max_volume if supply should be limited.",
            *_in_sources(source, "max_volume"),
        )


def _in_sources(source: Source, column: str) -> tuple[Place, ...]:
    return (Place("sources", source.row, column),) if source.row >= 0 else ()

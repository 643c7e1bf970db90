"""Reads the tables that have no blank keys into numbered records, skipping unreadable rows."""

from collections.abc import Iterator, Mapping, Sequence
from math import inf, isfinite, nan
from typing import Any

import numpy as np

from domain.data.branches import branch_numbers, has_branches
from domain.data.chain import BASE_SCENARIO, Cell, Chain, fold
from domain.data.kinds import DEPOT, VENDOR, suppliers_of
from domain.data.tables import TABLES
from domain.resolving import resolved
from domain.resolving.resolved import Floats
from domain.wording import UNLIMITED

Record = dict[str, Any]


def _text(cell: Cell) -> str:
    return str(cell).strip()


def number(cell: Cell, blank: float = 0.0) -> float:
    return float(cell) if isinstance(cell, int | float) and isfinite(cell) else blank


def _force(record: Record) -> bool | None:
    return {"yes": True, "no": False}.get(fold(record["force"]))


def numbering(names: Sequence[str]) -> dict[str, int]:
    return {fold(name): index for index, name in enumerate(names)}


def distinct(chain: Chain, table: str) -> Iterator[tuple[int, Record]]:
    """Each row's index and record, skipping duplicates and rows with a blank key."""
    seen = set()
    names = [key.name for key in TABLES[table].keys]
    for row, record in enumerate(chain.records(table)):
        key = tuple(fold(record[name]) for name in names)
        if all(key) and key not in seen:
            seen.add(key)
            yield row, record


def read_scenarios(chain: Chain) -> tuple[tuple[str, ...], Floats]:
    records = [record for _, record in distinct(chain, "scenarios")]
    if not records:
        return (BASE_SCENARIO,), np.ones(1)
    weights = np.array([number(record["probability"]) for record in records])
    if not (weights > 0).any():
        weights = np.ones(len(records))
    kept = np.flatnonzero(weights > 0)
    return tuple(_text(records[i]["scenario"]) for i in kept), weights[kept] / weights[kept].sum()


def read_plants(chain: Chain) -> tuple[resolved.Plant, ...]:
    return tuple(
        resolved.Plant(
            _text(record["plant"]),
            row,
            number(record["min_usage"]),
            number(record["max_products"], inf),
            _force(record),
            fold(record["kind"]) == DEPOT.name,
            fold(record["delivers"]) != "no",
            number(record["closing_cost"]),
            number(record["handling_cost"]),
            number(record["stock_value"]) if number(record["stock_volume"]) > 0 else 0.0,
            number(record["stock_volume"]),
        )
        for row, record in distinct(chain, "plants")
    )


def read_markets(chain: Chain) -> tuple[resolved.Market, ...]:
    return tuple(
        resolved.Market(_text(record["market"]), row, fold(record["single_source"]) == "yes")
        for row, record in distinct(chain, "markets")
    )


def read_vendors(chain: Chain) -> tuple[resolved.Vendor, ...]:
    return tuple(
        resolved.Vendor(_text(record["vendor"]), row, number(record["max_materials"], inf))
        for row, record in distinct(chain, "vendors")
    )


def read_levels(chain: Chain, plant_of: Mapping[str, int]) -> tuple[resolved.Level, ...]:
    levels = (
        resolved.Level(
            plant_of[fold(record["plant"])],
            int(record["level"]),
            row,
            inf if fold(record["capacity"]) == UNLIMITED else number(record["capacity"]),
            number(record["investment"]),
            number(record["depreciation"]),
            _force(record),
            number(record["running_cost"]),
            number(record["emissions"]),
            number(record["cost_change"]),
        )
        for row, record in distinct(chain, "capacity_levels")
        if fold(record["plant"]) in plant_of and number(record["level"]) >= 1
    )
    return tuple(sorted(levels))


def read_expansions(
    chain: Chain,
    levels: Sequence[resolved.Level],
    plant_of: Mapping[str, int],
    period_of: Mapping[str, int],
) -> tuple[resolved.ExpansionOption, ...]:
    level_of = {(each.plant, each.level): i for i, each in enumerate(levels)}
    options = []
    for row, record in distinct(chain, "expansions"):
        level = level_of.get((plant_of.get(fold(record["plant"]), -1), record["level"]))
        period = period_of.get(fold(record["period"]))
        if level is not None and period is not None:
            amounts = number(record["investment"]), number(record["depreciation"])
            options.append(resolved.ExpansionOption(level, period, row, *amounts))
    return tuple(sorted(options))


def read_closings(
    chain: Chain, plant_of: Mapping[str, int], period_of: Mapping[str, int]
) -> tuple[resolved.ClosingOption, ...]:
    options = []
    for row, record in distinct(chain, "closings"):
        plant, period = plant_of.get(fold(record["plant"])), period_of.get(fold(record["period"]))
        if plant is not None and period is not None:
            cost = number(record["closing_cost"])
            options.append(resolved.ClosingOption(plant, period, row, cost))
    return tuple(sorted(options))


def read_branches(
    chain: Chain, scenarios: tuple[str, ...], periods: Sequence[str]
) -> tuple[tuple[int, ...], ...]:
    if not has_branches(chain):
        return ()
    return tuple(zip(*(branch_numbers(chain, scenarios, each) for each in periods), strict=True))


def read_items_and_bom(
    chain: Chain,
) -> tuple[tuple[resolved.Item, ...], tuple[resolved.Requirement, ...]]:
    records = list(distinct(chain, "items"))
    item_of = numbering([record["item"] for _, record in records])
    bom = tuple(
        resolved.Requirement(
            item_of[fold(line["product"])],
            item_of[fold(line["component"])],
            row,
            number(line["quantity"]),
        )
        for row, line in distinct(chain, "bom")
        if fold(line["product"]) in item_of and fold(line["component"]) in item_of
    )
    components = {line.component for line in bom}
    items = tuple(
        resolved.Item(
            _text(record["item"]),
            row,
            is_product := fold(record["kind"]) != "raw",
            is_product and index not in components,
            number(record["min_sources"], 1.0),
            number(record["max_sources"], inf),
            _force(record),
            number(record["weight"], 1.0),
            number(record["value"], nan),
        )
        for index, (row, record) in enumerate(records)
    )
    return items, bom


def read_sources(
    chain: Chain,
    items: Sequence[resolved.Item],
    plant_of: Mapping[str, int],
    vendor_of: Mapping[str, int],
) -> tuple[resolved.Source, ...]:
    item_of = numbering([item.name for item in items])
    sites = {True: chain.sites(*suppliers_of("product")), False: chain.sites(*suppliers_of("raw"))}
    sources = []
    for row, record in distinct(chain, "sources"):
        item, key = item_of.get(fold(record["item"])), fold(record["site"])
        if item is not None and key in sites[items[item].is_product]:
            name, kind = sites[items[item].is_product][key]
            sources.append(
                resolved.Source(
                    item,
                    name,
                    row,
                    kind,
                    plant_of[key] if kind.is_built else None,
                    vendor_of[key] if kind == VENDOR else None,
                    number(record["capacity_usage"], 1.0),
                    number(record["max_stock"], inf),
                    number(record["initial_stock"]),
                    number(record["fixed_cost"]),
                    _force(record),
                )
            )
    return tuple(sources)


def unlisted_depot_sources(
    listed: Sequence[resolved.Source],
    plants: Sequence[resolved.Plant],
    levels: Sequence[resolved.Level],
    item_count: int,
) -> tuple[resolved.Source, ...]:
    """A depot with no row in `sources` passes on every item, if it can open at all."""
    unlisted = {level.plant for level in levels if level.level == 1} - {s.plant for s in listed}
    return tuple(
        resolved.Source(item, plant.name, -1, DEPOT, index, None, 1.0, 0.0, 0.0, 0.0, None)
        for index, plant in enumerate(plants)
        if plant.is_depot and index in unlisted
        for item in range(item_count)
    )

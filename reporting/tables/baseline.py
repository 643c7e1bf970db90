"""The baseline as tables: volume and freight by site, and the factors of a calibration."""

from collections.abc import Iterable

from domain.baseline.calibration import FactorChange
from domain.baseline.comparison import Baseline, Line
from reporting.tables.table import (
    ResultColumn,
    ResultTable,
    Row,
    amount_column,
    money_column,
)
from reporting.text.baseline import signed_percent


def baseline_table(baseline: Baseline) -> ResultTable:
    """By the site that ships. A unit that passes a depot counts at each step."""
    columns = [
        ResultColumn("Shipped from"),
        *map(amount_column, ("Actual volume", "Modelled volume")),
        _difference_column("Volume difference"),
        *map(money_column, ("Freight paid", "Modelled freight")),
        _difference_column("Freight difference"),
    ]
    parts = [line for line in (baseline.deliveries, baseline.transfers) if line.shipped]
    totals = [*parts, baseline.total] if len(parts) > 1 else [baseline.total]
    rows = list(map(_row, (*baseline.sites, *totals)))
    return ResultTable(columns, rows, baseline.chain.currency, len(totals)).without_empty()


def _difference_column(title: str) -> ResultColumn:
    return ResultColumn(title, "share", signed_percent, "By how much the model is higher.")


def _row(line: Line) -> Row:
    volume = (line.volume.modelled, line.volume.difference) if line.volume else (None, None)
    freight = (*line.freight, line.freight.difference) if line.freight else (None, None, None)
    return line.name, line.shipped, *volume, *freight


def factors_table(changes: Iterable[FactorChange]) -> ResultTable:
    columns = [ResultColumn(title, "amount", "{:g}".format) for title in ("Before", "Now")]
    rows = [(place or "Every site", before, after) for place, before, after in changes]
    return ResultTable([ResultColumn("Factor on freight from"), *columns], rows)

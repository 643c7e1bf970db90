"""A run's cash, payback, margins, cost to serve and spend as tables.

The functions that take a run give a table without rows if the run has no plan.
"""

from dataclasses import replace
from math import isclose

from domain.finance.cash import Cash, cash_flow
from domain.finance.margins import By, Margin, Margins, summed
from domain.finance.spend import vendor_spend
from domain.results.aim import Aim
from domain.results.periods import discount_rate
from domain.results.run import Run
from domain.wording import listing
from reporting.tables.accounts import START
from reporting.tables.table import (
    ResultColumn,
    ResultTable,
    Row,
    amount_column,
    money_column,
    share_column,
    text_columns,
)

_UNIT_COLUMNS = "To serve a unit", "Cost of a unit"


def cash_by_period(run: Run) -> ResultTable:
    """For the workbook, whose released columns stay: one-off costs are part of Investment."""
    if (cash := cash_flow(run)) is None:
        return ResultTable()
    lines = [
        line._replace(investment=line.investment + line.paid_once, one_off=0, paid_depreciation=0)
        for line in cash.lines
    ]
    return cash_table(cash._replace(lines=lines), run.chain.currency)


def cash_table(cash: Cash, currency: str) -> ResultTable:
    titles = ("Operating", "Investment", "One-off costs", "Cumulative", "Worst case", "Best case")
    rows = [
        (line.period or START, line.operating, line.investment, line.paid_once, *line.cumulative)
        for line in cash.lines
    ]
    table = ResultTable([ResultColumn("Period"), *map(money_column, titles)], rows, currency)
    if not any(line.paid_once for line in cash.lines):
        table = table.without("One-off costs")
    varies = any(line.cumulative.low < line.cumulative.high for line in cash.lines)
    return table if varies else table.without("Worst case", "Best case")


def margin_table(margins: Margins, by: By, aim: Aim, most: int | None = None) -> ResultTable:
    """The rows add up to the run's result. Beyond `most` lines, the others share one row."""
    lines, whole = margins.lines[by], margins.total(by)
    if most and len(lines) > most + 1:
        lines = [*lines[:most], summed(f"{len(lines) - most:,} others", lines[most:])]
    rows, total = [_margin_row(line, aim) for line in lines], whole.discounted
    if max(map(abs, margins.unsold.discounted)) > 1e-9 * max(map(abs, total)):
        rows.append(_margin_row(margins.unsold, aim, is_sold=False))
    unshared = (line for line in (margins.sites, margins.penalties) if line.margin)
    rows += (_margin_row(line, aim, is_sold=False) for line in unshared)
    rows.append(_margin_row(whole._replace(name=aim.expected), aim))
    totals = {"Revenue": total.revenue, "Cost of goods": total.goods, "Shortage": total.shortage}
    totals |= dict.fromkeys(("Cost to serve", "To serve a unit"), total.to_serve)
    totals["Cost of a unit"] = total.goods or total.shortage or total.sites
    totals["Of revenue"] = max(total.revenue, 0.0)
    table = ResultTable(_margin_columns(by, aim), rows, aim.currency, totals=1)
    return table.without(*(title for title, amount in totals.items() if not amount))


def for_readers(margins: ResultTable, run: Run) -> ResultTable:
    """Without the columns that repeat another, and with headers that say what is discounted."""
    rows = [row for row in margins.records() if row["Units"]]

    def repeats(part: str, whole: str) -> bool:
        pairs = [(row.get(part), row.get(whole)) for row in rows]
        return all(a is not None and b is not None and isclose(a, b) for a, b in pairs)

    parts = ("Cost of goods", "Cost"), ("Cost to serve", "Cost"), _UNIT_COLUMNS
    table = margins.without(*(part for part, whole in parts if rows and repeats(part, whole)))
    if not discount_rate(run.chain):
        return table

    def explained(column: ResultColumn) -> ResultColumn:
        if column.title in _UNIT_COLUMNS:
            return column._replace(title=f"{column.title}, not discounted")
        is_result = column.title in ("Cost", "Margin")
        return column._replace(title=f"{column.title}, discounted") if is_result else column

    return replace(table, columns=list(map(explained, table.columns)))


def _margin_columns(by: By, aim: Aim) -> list[ResultColumn]:
    return [
        ResultColumn(by.capitalize()),
        amount_column("Units"),
        *map(money_column, ("Revenue", "Cost of goods", "Cost to serve")),
        ResultColumn("To serve a unit", "rate"),
        *map(money_column, ("Shortage", aim.says("Margin", "Cost"))),
        ResultColumn("Cost of a unit", "rate") if aim.is_cost else share_column("Of revenue"),
    ]


def _margin_row(line: Margin, aim: Aim, is_sold: bool = True) -> Row:
    money, unit = line.discounted, line.per_unit
    figures = line.units, money.revenue, money.goods, money.to_serve, money.shortage
    *amounts, shortage = (each if is_sold or each else None for each in figures)
    to_serve, cost = (unit.to_serve, unit.supply_cost) if unit else (None, None)
    last = cost if aim.is_cost else line.share
    return line.name, *amounts, to_serve, shortage, aim.figure(line.margin), last


def spend_by_vendor(run: Run, most_items: int | None = None) -> ResultTable:
    """Without a plan, it lists only the vendors and what they supply."""
    spend = vendor_spend(run)
    columns = [*text_columns("Vendor", "Supplies"), money_column("Spend"), share_column("Share")]
    rows = [(s.vendor, listing(s.items, most_items), s.spend, s.share) for s in spend]
    table = ResultTable(columns, rows, run.chain.currency)
    if all(each.spend is None for each in spend):
        return table.without("Spend", "Share")
    total = ("All purchases", "", sum(each.spend or 0.0 for each in spend), None)
    return replace(table, rows=[*rows, total], totals=1) if len(rows) > 1 else table

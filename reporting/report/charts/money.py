"""The charts of money: the saving, the accounts, cash, margins and the freight that was paid."""

from collections.abc import Sequence
from typing import Literal

from domain.baseline.comparison import Baseline
from domain.comparisons.differences import Bridge
from domain.finance.business_case import BusinessCase
from domain.finance.cash import Cash
from domain.finance.margins import Amounts, Margin
from domain.finance.saving_split import SavingSplit
from domain.results.accounts import ACCOUNTS, Accounts
from domain.results.aim import Aim
from domain.wording import compact, number, percent
from reporting.report.charts.chart import Chart, Series, waterfall
from reporting.tables.table import titled
from reporting.text.baseline import signed_percent
from reporting.text.business_case import saving_name

_MOST_LABELS = 8


def saving(case: BusinessCase) -> Chart:
    """The last column of the bridge's table, line by line. What is notional says so."""
    aim = Aim.of(case.best.chain)
    steps = [
        (f"{line.title} (notional)" if line.kind == "notional" else line.title, line.gain)
        for line in case.lines
        if line.gain
    ]
    return waterfall(steps, saving_name(aim), titled(saving_name(aim), aim.currency))


def saving_split(split: SavingSplit, aim: Aim) -> Chart:
    steps = [("Running better", split.running_better), ("Changing sites", split.changing_sites)]
    return waterfall(steps, saving_name(aim), titled(saving_name(aim), aim.currency), "columns")


def accounts(amounts: Accounts, aim: Aim) -> Chart:
    steps = [(ACCOUNTS[n].title, each) for n, each in amounts.signed().items() if abs(each) > 1e-7]
    return result_chart(steps, aim)


def result_chart(
    steps: Sequence[tuple[str, float]], aim: Aim, kind: Literal["bars", "columns"] = "bars"
) -> Chart:
    """Revenue, less each cost, down to the profit; or the costs, up to their total."""
    shown = [(name, aim.figure(profit)) for name, profit in steps]
    colours = ("sky", "green") if aim.is_cost else ("green", "red")
    total = aim.says("Profit", "Total cost")
    return waterfall(shown, total, titled(aim.expected, aim.currency), kind, colours)


def bridge(steps: Bridge, first: str, aim: Aim) -> Chart:
    shown = [(name, aim.figure(profit)) for name, profit in steps.steps]
    title = titled(f"{aim.title} against {first}", aim.currency)
    colours = ("red", "green") if aim.is_cost else ("green", "red")
    return waterfall(shown, "Difference", title, colours=colours)


def cash(found: Cash, currency: str, has_labels: bool = False) -> Chart:
    """Each period's cash as a column, and their sum so far as a line with its range."""
    lines = found.lines
    expected, low, high = zip(*(line.cumulative for line in lines), strict=True)
    has_range = max(b - a for a, b in zip(low, high, strict=True)) > 0.02 * (max(high) - min(low))
    ends_only = has_range or len(lines) > _MOST_LABELS
    labels = [
        compact(total) if total and (at in (0, len(lines) - 1) or not ends_only) else ""
        for at, total in enumerate(expected if has_labels else ())
    ]
    series = [
        Series("In the period", [line.cash for line in lines], "faint"),
        Series("Cumulative", expected, "blue", "line", labels),
    ]
    if has_range:
        series.append(Series("Best case", high, "green", "dashes"))
        series.append(Series("Worst case", low, "red", "dashes"))
    names = [line.period or "Start" for line in lines]
    return Chart("columns", names, series, titled("Cash", currency), has_legend=True)


def margins(lines: Sequence[Margin], aim: Aim) -> Chart:
    """For a unit of each: what it costs and, in a study of profit, the margin that is left."""
    sold = [line for line in lines if line.units > 0]
    units = [line.per_unit or Amounts() for line in sold]
    series = [
        Series("Cost of goods", [unit.goods for unit in units], "faint"),
        Series("Cost to serve", [unit.to_serve for unit in units], "orange"),
    ]
    if not aim.is_cost:
        series.append(Series("Shortage", [unit.shortage for unit in units], "red"))
        series.append(Series("Margin", [max(unit.margin, 0.0) for unit in units]))
    labels = [
        number(unit.goods + unit.to_serve) if line.share is None else percent(line.share)
        for line, unit in zip(sold, units, strict=True)
    ]
    return Chart(
        "bars",
        [line.name for line in sold],
        [each for each in series if any(each.values)] or series[:1],
        titled("For each unit", aim.currency),
        is_stacked=True,
        has_legend=True,
        is_ranked=True,
    ).with_end_labels(labels)


def baseline(found: Baseline) -> Chart | None:
    """Freight where it is known, and otherwise volume. The largest site comes first."""
    of_volume = not found.total.freight
    figures = ((line.name, line.volume if of_volume else line.freight) for line in found.sites)
    pairs = sorted(((name, pair) for name, pair in figures if pair), key=lambda p: -p[1].actual)
    labels = [signed_percent(pair.difference) for _, pair in pairs]
    series = [
        Series("Actual" if of_volume else "Paid", [pair[0] for _, pair in pairs], "faint"),
        Series("Modelled", [pair[1] for _, pair in pairs], labels=labels),
    ]
    title = "Units shipped" if of_volume else titled("Freight", found.chain.currency)
    names = [name for name, _ in pairs]
    return Chart("bars", names, series, title, has_legend=True, is_ranked=True) if pairs else None

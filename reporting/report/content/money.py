"""The money: the business case, the accounts, cash and payback, and margins."""

from collections.abc import Iterator
from dataclasses import replace
from math import isclose

from domain.finance.margins import By, Margin, Margins, margins_of
from domain.results import summary
from domain.results.accounts import ACCOUNTS
from domain.wording import money as in_money
from domain.wording import percent, rounded
from reporting.report.blocks import ChartBlock, Omission, Spread, TableBlock, Text
from reporting.report.charts import money as charts
from reporting.report.content.business_case import business_case_pages, split_pages
from reporting.report.content.subject import Subject
from reporting.tables.accounts import period_accounts
from reporting.tables.money import cash_table, for_readers, margin_table
from reporting.tables.table import ResultTable
from reporting.text.money import cash_note, margin_note, payback_sentences, periods_title

_MOST_LINES = 12
_MOST_COLUMNS, _PERIODS_ACROSS = 14, 10


def money(subject: Subject) -> Iterator[Spread | Omission]:
    run, aim = subject.run, subject.aim
    accounts = summary.expected_accounts(run)
    if accounts is None or not any(accounts):
        return
    if subject.case:
        yield from split_pages(subject.case)
    if subject.case and not subject.case.changes_nothing:
        yield from business_case_pages(subject.case)
    costs = accounts._asdict()
    del costs["revenue"]
    largest = max(costs, key=costs.__getitem__)
    revenue = rounded(accounts.revenue, aim.currency)
    title = f"Revenue of {revenue} leaves {aim.rounded(accounts.profit)}"
    if not subject.has_revenue:
        title = f"The expected {aim.noun} is {aim.rounded(accounts.profit)}"
    if costs[largest] > 0:
        share = percent(costs[largest] / sum(each for each in costs.values() if each > 0))
        title += f"; the largest cost is {ACCOUNTS[largest].label.lower()} ({share})"
    heading = aim.says("From revenue to expected profit", "What the expected cost is made of")
    chart = ChartBlock(heading, charts.accounts(accounts, aim), 0)
    if run.plan is None:
        yield Spread(title, [chart])
        yield Omission("Cash, margins and the flows need a plan, which this run does not have.")
        return
    periods = [TableBlock(periods_title(run), each) for each in _narrow(period_accounts(run))]
    yield Spread(title, left=[chart], bottom=periods)
    if subject.is_operating:
        yield from _cash(subject)
        if found := margins_of(run):
            yield from _margins(subject, found)


def _narrow(periods: ResultTable) -> list[ResultTable]:
    """With too many accounts for a page's width, the accounts go down and the periods across."""
    if len(periods.columns) <= _MOST_COLUMNS:
        return [periods]
    starts = range(0, len(periods.rows), _PERIODS_ACROSS)
    return [
        replace(periods, rows=periods.rows[at : at + _PERIODS_ACROSS]).transposed() for at in starts
    ]


def _cash(subject: Subject) -> Iterator[Spread | Omission]:
    """The design's own cash, unless the business case gives the payback: a report has one."""
    if subject.cash_against_today:
        return
    aim, cash = subject.aim, subject.cash
    if not subject.has_revenue:
        yield Omission(
            "Payback: a study of costs alone has one only against another network, such as today's."
        )
        if len(subject.run.chain.names("periods")) == 1:
            return
    if cash is None:
        return
    title, *odds = payback_sentences(cash, aim)
    notes = [Text(each) for each in odds]
    notes.append(Text(cash_note(cash, subject.run), "note"))
    yield Spread(
        title.removesuffix("."),
        left=[ChartBlock("Cash", charts.cash(cash, aim.currency))],
        right=[TableBlock("Expected cash", cash_table(cash, aim.currency)), *notes],
        split=0.38,
    )


def _margins(subject: Subject, found: Margins) -> Iterator[Spread]:
    aim = subject.aim
    several: list[By] = [by for by, lines in found.lines.items() if len(lines) > 1]
    for by in several or ["product"]:
        sold = [line for line in found.lines[by] if line.units > 0]
        if not sold:
            continue
        if subject.has_revenue:
            named = max(sold, key=lambda line: line.margin)
            each = rounded(named.margin, aim.currency)
            title = f"{named.name} brings the largest margin: {each}"
            if _are_equal([line.margin for line in sold]):
                title = f"Every {by} brings the same margin: {each}"
        else:
            named = max(sold, key=_unit_cost)
            each = in_money(_unit_cost(named), aim.currency)
            title = f"{named.name} costs the most to supply: {each} a unit"
            if _are_equal(list(map(_unit_cost, sold))):
                title = f"Every {by} costs the same to supply: {each} a unit"
        # The table and the chart may be cut short, so the one that the title names comes first.
        lines = sorted(found.lines[by], key=lambda line: line is not named)
        heading = f"{aim.says('Margin', 'Cost')} by {by}"
        figures = margin_table(found._replace(lines={by: lines}), by, aim, _MOST_LINES)
        table = TableBlock(heading, for_readers(figures, subject.run))
        chart = ChartBlock(
            "Where each unit's revenue goes" if subject.has_revenue else "The cost of a unit",
            charts.margins(lines, aim),
        )
        note = Text(margin_note(subject.run), "note")
        if not sold[1:]:
            yield Spread(f"{heading}: {sold[0].name}", [table, note, chart])
        elif len(sold) <= 5:
            yield Spread(title, [table, note, chart._replace(least=100)])
        else:
            yield Spread(title, left=[table, note], right=[chart], split=0.7)


def _are_equal(amounts: list[float]) -> bool:
    return isclose(min(amounts), max(amounts), rel_tol=1e-6, abs_tol=1e-9)


def _unit_cost(line: Margin) -> float:
    """In a study of profit, negative prices may stand for the cost of delivery."""
    return (line.plain.supply_cost - line.plain.revenue) / line.units

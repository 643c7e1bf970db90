"""Revenue and the costs by scenario, by period and by run. Each line adds up to its result."""

from collections.abc import Mapping, Sequence

from domain.finance.cash import ScenarioRange
from domain.results.accounts import ACCOUNTS, Accounts
from domain.results.aim import Aim
from domain.results.periods import accounts_by_period, discount_factors, profits_by_period
from domain.results.run import Run
from domain.results.summary import accounts_in_use, expected_accounts, scenario_weights
from reporting.tables.table import (
    ResultColumn,
    ResultTable,
    Row,
    amount_column,
    money_column,
    share_column,
)

START = "Start"


def scenario_accounts(run: Run, with_expected: bool = False) -> ResultTable:
    """A row for each scenario. `with_expected` puts their mean first."""
    aim, names = Aim.of(run.chain), accounts_in_use(run)
    lines = [(r.scenario, r.probability, r.accounts, r.profit) for r in run.scenarios]
    tones = []
    if with_expected:
        expected = "Expected", 1.0, expected_accounts(run), run.expected_profit or 0.0
        lines = [expected, *lines] if len(lines) > 1 else [expected]
        tones = ["strong"] + [""] * (len(lines) - 1)
    rows = [
        (name, chance, *_amounts(accounts, names, aim), aim.figure(profit))
        for name, chance, accounts, profit in lines
    ]
    columns = [ResultColumn("Scenario"), share_column("Chance")]
    columns += [ResultColumn(ACCOUNTS[n].label, "amount", tip=ACCOUNTS[n].title) for n in names]
    return ResultTable([*columns, money_column(aim.title)], rows, aim.currency, tones=tones)


def period_accounts(run: Run) -> ResultTable:
    """A row for each period, expected and discounted, with its range over the scenarios."""
    aim, names, weights = Aim.of(run.chain), accounts_in_use(run), scenario_weights(run)
    found = accounts_by_period(run.chain, run.scenarios, run.plan)
    if not (found and run.plan):
        return ResultTable()
    profits = profits_by_period(run.chain, run.scenarios, run.plan)
    lines = [(p or START, each, profits[p]) for p, each in found.items() if p or any(each)]
    total = Accounts(*map(sum, zip(*found.values(), strict=True)))
    lines.append(("Total", total, {each.scenario: each.profit for each in run.scenarios}))
    rows = [
        (title, *_amounts(own, names, aim), *map(aim.figure, ScenarioRange.of(each, weights)))
        for title, own, each in lines
    ]
    titles = *(ACCOUNTS[name].label for name in names), aim.title, "Worst case", "Best case"
    table = ResultTable([ResultColumn("Period"), *map(money_column, titles)], rows, aim.currency, 1)
    return table if len(weights) > 1 else table.without("Worst case", "Best case")


def accounts_table(named: Mapping[str, Run]) -> ResultTable:
    """A column for each run."""
    if not named:
        return ResultTable()
    runs, aim = named.values(), Aim.of(*(run.chain for run in named.values()))
    used = [name for name in ACCOUNTS if any(name in accounts_in_use(run) for run in runs)]
    columns = [_amounts(expected_accounts(run), used, aim) for run in runs]
    rows: list[Row] = [*zip((ACCOUNTS[name].title for name in used), *columns, strict=True)]
    rows.append((aim.expected, *(aim.figure(run.expected_profit) for run in runs)))
    return ResultTable([ResultColumn(""), *map(money_column, named)], rows, totals=1)


def scenario_ledger(run: Run) -> ResultTable:
    lines = [(r.scenario, r.probability, r.profit, r.accounts) for r in run.scenarios]
    table = _ledger(run, "Scenario", "Probability", lines)
    emitted = [result.emissions for result in run.scenarios]
    return table.with_column(amount_column("Emissions (kg)"), emitted) if any(emitted) else table


def period_ledger(run: Run) -> ResultTable:
    """It shows the discount factors, so that the amounts can be checked against the plan."""
    factors = discount_factors(run.chain)
    lines = [
        (period or "At the start", factors[period] if period else 1.0, accounts.profit, accounts)
        for period, accounts in accounts_by_period(run.chain, run.scenarios, run.plan).items()
    ]
    return _ledger(run, "Period", "Discounted to", lines)


def _ledger(run: Run, key: str, weight: str, lines: Sequence[Row]) -> ResultTable:
    """The workbook's layout: a name, its weight, the result, and the accounts by full title."""
    aim, names = Aim.of(run.chain), accounts_in_use(run)
    columns = [ResultColumn(key), share_column(weight), money_column(aim.title)]
    columns += [amount_column(ACCOUNTS[name].title) for name in names]
    rows = [(*row[:2], aim.figure(row[2]), *_amounts(row[3], names, aim)) for row in lines]
    return ResultTable(columns, rows, aim.currency)


def _amounts(accounts: Accounts | None, names: list[str], aim: Aim) -> list[float]:
    """With signs that make them add up to the profit or, in a cost study, to the cost."""
    signed = (accounts or Accounts()).signed()
    return [aim.figure(signed[name]) for name in names]

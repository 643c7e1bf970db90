"""The business case as tables: the saving by account, and the steps from it to the NPV."""

from domain.comparisons.study import name_of_given
from domain.finance.business_case import BusinessCase
from domain.results.accounts import ACCOUNTS
from domain.results.aim import Aim
from domain.wording import upper_first
from reporting.tables.money import cash_table
from reporting.tables.table import ResultColumn, ResultTable, Row, money_column, text_columns
from reporting.text.business_case import is_worth_showing, saving_name


def case_tables(case: BusinessCase) -> dict[str, ResultTable]:
    name = saving_name(Aim.of(case.best.chain))
    tables = {f"{name} by account": bridge_table(case)}
    tables |= split_tables(case)
    if case.cash:
        tables["Cash against today"] = cash_table(case.cash, case.best.chain.currency)
        tables[f"From {name.lower()} to NPV"] = npv_table(case)
    return tables


def split_tables(case: BusinessCase) -> dict[str, ResultTable]:
    name = saving_name(Aim.of(case.best.chain))
    return {f"{name} in two parts": split_table(case)} if case.split else {}


def split_table(case: BusinessCase) -> ResultTable:
    """Each account in the three networks, and what each step gains."""
    if (split := case.split) is None:
        return ResultTable()
    aim, networks = Aim.of(case.best.chain), [each.signed() for each in split[:3]]

    def row(title: str, first: float, second: float, third: float) -> Row:
        steps = second - first, third - second
        gains = (gain if is_worth_showing(gain, case) else 0.0 for gain in steps)
        return title, *map(aim.figure, (first, second, third)), *gains

    amounts = {ACCOUNTS[name].title: [each[name] for each in networks] for name in ACCOUNTS}
    rows = [row(title, *own) for title, own in amounts.items() if any(own)]
    where = ", where compared" if split.chance < 1 - 1e-9 else ""
    rows.append(row(aim.expected + where, *(sum(each.values()) for each in networks)))
    titles = "As it runs", "Today at its best", "The design", "Running better", "Changing sites"
    columns = [ResultColumn("Account"), *map(money_column, titles)]
    return ResultTable(columns, rows, aim.currency, totals=1)


def bridge_table(case: BusinessCase) -> ResultTable:
    aim = Aim.of(case.best.chain)
    rows: list[Row] = [
        (line.title, line.kind.capitalize(), *map(aim.figure, (line.before, line.after)), line.gain)
        for line in case.lines
    ]
    totals = map(aim.figure, (case.before.profit, case.after.profit))
    where = ", where compared" if case.compared.fails_in else ""
    rows.append((aim.expected + where, "", *totals, case.saving))
    amounts = upper_first(name_of_given(case.today)), "The design", saving_name(aim)
    columns = [*text_columns("Account", "Kind"), *map(money_column, amounts)]
    return ResultTable(columns, rows, aim.currency, totals=1)


def npv_table(case: BusinessCase) -> ResultTable:
    aim, steps = Aim.of(case.best.chain), case.saving_to_npv
    named = [
        ("Take out notional costs", steps.notional),
        ("Take out depreciation", steps.depreciation),
        ("Take out fixed costs already paid", steps.sunk),
        ("Put in the investment", steps.investment),
    ]
    rows = [
        (saving_name(aim), case.saving),
        *(step for step in named if is_worth_showing(step[1], case)),
        ("NPV of cash", case.npv),
    ]
    return ResultTable([ResultColumn("Step"), money_column("Amount")], rows, aim.currency, totals=1)

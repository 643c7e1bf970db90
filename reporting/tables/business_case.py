"""The business case as tables: the saving by account, and the steps from it to the NPV."""

from typing import get_args

from domain.comparisons.study import name_of_given
from domain.finance.business_case import BusinessCase
from domain.results.accounts import ACCOUNTS, Nature
from domain.results.aim import Aim
from domain.wording import upper_first
from reporting.tables.money import cash_table
from reporting.tables.table import ResultColumn, ResultTable, Row, money_column, text_columns
from reporting.text.business_case import is_worth_showing, saving_name


def case_tables(case: BusinessCase) -> dict[str, ResultTable]:
    name = saving_name(Aim.of(case.best.chain))
    tables = {f"{name} by account": bridge_table(case)}
    if case.cash:
        tables["Cash against today"] = cash_table(case.cash, case.best.chain.currency)
        tables[f"From {name.lower()} to NPV"] = npv_table(case)
    return tables


def bridge_table(case: BusinessCase) -> ResultTable:
    """The accounts that are paid come first, and the notional ones last."""
    aim, old, new = Aim.of(case.best.chain), case.before.signed(), case.after.signed()
    rows: list[Row] = [
        (account.title, nature.capitalize(), *map(aim.figure, (old[n], new[n])), case.bridge[n])
        for nature in get_args(Nature)
        for n, account in ACCOUNTS.items()
        if account.nature == nature and (old[n] or new[n])
    ]
    totals = map(aim.figure, (case.before.profit, case.after.profit))
    rows.append((aim.expected, "", *totals, case.saving))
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

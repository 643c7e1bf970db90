"""The tables of the full plan, with only the columns that the study needs."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Any

from domain.data.chain import Chain
from domain.data.kinds import DEPOT, SOURCE_KINDS, VENDOR
from domain.results.accounts import accounts_on
from domain.results.aim import Aim
from domain.results.plan import PLAN_TABLES
from domain.results.run import Run
from domain.results.summary import scenario_weights
from reporting.tables.table import ColumnKind, ResultColumn, ResultTable, money_column, share_column
from reporting.text.decisions import site_noun

_KINDS: dict[type, ColumnKind] = {str: "text", int: "whole", float: "amount"}
_SITE_TITLES = {kind.activity: kind.name.capitalize() for kind in SOURCE_KINDS}
_OPTIONAL_COSTS = {"sales": "Delivery cost", "capacity": "Running cost", "demand": "Shortage cost"}


def plan_titles(chain: Chain) -> dict[str, str]:
    """The title of each table of the plan that can have rows in this study."""
    titles = {name: name.capitalize() for name in PLAN_TABLES}
    titles["sales"] = Aim.of(chain).says("Sales", "Deliveries")
    for kind in (VENDOR, DEPOT):
        if not chain.sites(kind):
            del titles[kind.activity]
    return titles


def plan_columns(run: Run, table: str) -> dict[str, ResultColumn]:
    """The column for each field that is shown. An optional cost is left out while it is zero."""
    aim = Aim.of(run.chain)
    titles = {
        "site": _SITE_TITLES.get(table, "Site"),
        "plant": site_noun(run.chain).capitalize(),
        "sold": aim.says("Sold", "Delivered"),
    }
    columns = {
        name: ResultColumn(titles.get(name, name.capitalize()), _KINDS[kind])
        for name, kind in PLAN_TABLES[table].__annotations__.items()
    }
    if "cost" in columns:
        columns["cost"] = money_column(_OPTIONAL_COSTS.get(table, "Cost"))
    for account in accounts_on(table).values():
        name = account.column
        if name != "cost":
            columns[name] = money_column(account.label)
        if account.part == "revenue":
            is_shown = not aim.is_cost
        else:
            is_optional = name != "cost" or table in _OPTIONAL_COSTS
            is_shown = not is_optional or any(map(attrgetter(name), getattr(run.plan, table, ())))
        if not is_shown:
            del columns[name]
    return columns


def plan_table(run: Run, table: str, rows: Sequence[Any]) -> ResultTable:
    """`rows` are some rows of that table of the plan, or its expected rows."""
    columns = plan_columns(run, table)
    cells = list(map(attrgetter(*columns), rows))
    return ResultTable(list(columns.values()), cells, run.chain.currency)


def plan_with_probabilities(run: Run, table: str) -> ResultTable:
    """All rows, each with its scenario's probability, so that a spreadsheet can weight them."""
    columns, weights = plan_columns(run, table), scenario_weights(run)
    if "site" in columns:
        columns["site"] = ResultColumn("Site")
    first = [columns.pop("scenario"), share_column("Probability")]
    pick = attrgetter(*columns)
    rows = [(row[0], weights.get(row[0]), *pick(row)) for row in getattr(run.plan, table, ())]
    return ResultTable([*first, *columns.values()], rows, run.chain.currency)

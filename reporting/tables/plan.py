"""The tables of the full plan, with only the columns that the study needs."""

from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from domain.data.chain import Chain
from domain.data.kinds import DEPOT, SOURCE_KINDS, VENDOR
from domain.results.accounts import accounts_on
from domain.results.aim import Aim
from domain.results.plan import PLAN_TABLES, Plan
from domain.results.plan_table import ROUTE_FACTS, STANDING_AMOUNTS
from domain.results.rules_in_use import goes_by_distance
from domain.results.run import Run
from domain.results.summary import expected_rows, scenario_weights
from domain.wording import number
from reporting.tables.table import (
    ColumnKind,
    ResultColumn,
    ResultTable,
    Row,
    money_column,
    share_column,
    titled,
)
from reporting.text.decisions import site_noun

MOST_PLAN_ROWS = 2_000_000  # of one table in a workbook; more would take too long to write or open
_KINDS: dict[type, ColumnKind] = {str: "text", int: "whole", float: "amount"}
_SITE_TITLES = {kind.activity: kind.name.capitalize() for kind in SOURCE_KINDS}
_OPTIONAL_COSTS = {
    "sales": "Delivery cost",
    "capacity": "Running cost",
    "demand": "Shortage cost",
    "limits": "Penalty",
}
_OPTIONAL_FIGURES = ("distance", "days", "emissions", "carbon", "stock_value", "whole", "missed")


def plan_titles(chain: Chain) -> dict[str, str]:
    """The title of each table of the plan that can have rows in this study."""
    titles = {name: name.capitalize() for name in PLAN_TABLES}
    titles["sales"] = Aim.of(chain).says("Sales", "Deliveries")
    for kind in (VENDOR, DEPOT):
        if not chain.sites(kind):
            del titles[kind.activity]
    titles["limits"] = "Limits by period"
    if not chain.rows("limits"):
        del titles["limits"]
    return titles


def plan_columns(run: Run, table: str, for_file: bool = False) -> dict[str, ResultColumn]:
    """A file has the distances even where coordinates serve only to draw the map."""
    """The column for each field that is shown. One that few studies need is left out if empty."""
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
    columns |= {name: each for name, each in _special_columns(run.chain).items() if name in columns}
    rows = (run.plan or Plan()).table(table)
    for name in columns.keys() & _OPTIONAL_FIGURES:
        is_wanted = name != "distance" or for_file or goes_by_distance(run.chain)
        if not (is_wanted and rows.has_any(name)):
            del columns[name]
    for name in columns.keys() & ("mode", "each"):
        if not any(rows.names[name]):
            del columns[name]
    for account in accounts_on(table).values():
        name = account.column
        if name != "cost":
            columns[name] = money_column(account.label)
        if account.part == "revenue":
            is_shown = not aim.is_cost
        else:
            is_optional = name != "cost" or table in _OPTIONAL_COSTS
            is_shown = not is_optional or rows.has_any(name)
        if not is_shown:
            del columns[name]
    return dict(sorted(columns.items(), key=lambda each: not each[1].is_text))  # the mode too


def _special_columns(chain: Chain) -> dict[str, ResultColumn]:
    """A plan has 0 for a distance that is not known, so that is shown as a blank."""
    distance = titled("Distance", chain.distance_unit)
    return {
        "distance": ResultColumn(distance, "amount", _blank_for_zero),
        "emissions": ResultColumn("Emissions (kg)", "amount"),
        "stock_value": money_column("Safety stock"),
        "each": ResultColumn("For"),
        "whole": ResultColumn(
            "Out of", "amount", _blank_for_zero, "The total of which the limit takes a share."
        ),
    }


def _blank_for_zero(value: float | None) -> str:
    return number(value) if value else ""


def adds_up(field: str) -> bool:
    """Whether a total over a table's rows means anything. Limits each have their own unit."""
    return field not in (*ROUTE_FACTS, *STANDING_AMOUNTS, "amount", "whole", "missed")


class PlanSheet(NamedTuple):
    title: str
    table: ResultTable
    note: str = ""  # says so, if the rows are totals


def plan_sheets(run: Run) -> list[PlanSheet]:
    """All rows, each with its scenario's probability, so that a spreadsheet can weight them."""
    titles = plan_titles(run.chain) if run.plan else {}
    return [_sheet(run, name, title) for name, title in titles.items()]


def _sheet(run: Run, name: str, title: str) -> PlanSheet:
    assert run.plan
    columns = plan_columns(run, name, for_file=True)
    weights, rows = scenario_weights(run), run.plan.table(name)
    if "site" in columns:
        columns["site"] = ResultColumn("Site")
    note = ""
    if (size := len(rows)) > MOST_PLAN_ROWS:
        rows, weights, what = expected_rows(run, name), {"Expected": 1.0}, "the scenarios"
        if len(rows) > MOST_PLAN_ROWS:
            rows, what = rows.merged(period="All"), "the scenarios, and added up over the periods"
        note = (
            f"{title} has {size:,} rows, which is too many for a workbook. Its sheet has the "
            f"figures weighted over {what}. The Python library gives every row."
        )
        title += " (expected)"
    first = [columns.pop("scenario"), share_column("Probability")]
    pick = attrgetter(*columns)

    def cells_of(row: Any) -> Row:
        if "distance" in columns and not row.distance:
            row = row._replace(distance=None)
        return row[0], weights.get(row[0]), *pick(row)

    cells = _Mapped(rows, cells_of)
    return PlanSheet(
        title, ResultTable([*first, *columns.values()], cells, run.chain.currency), note
    )


class _Mapped(Sequence[Row]):
    """Rows that are made as they are read."""

    def __init__(self, rows: Sequence[Any], change: Callable[[Any], Row]) -> None:
        self._rows, self._change = rows, change

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Row]:
        return map(self._change, self._rows)

    def __getitem__(self, at: Any) -> Any:
        found = self._rows[at]
        return [*map(self._change, found)] if isinstance(at, slice) else self._change(found)

"""Results as rows for a notebook: plain dicts, or pandas DataFrames if pandas is installed."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from domain.results.accounts import Accounts
from domain.results.plan import PLAN_TABLES
from domain.results.run import Run
from domain.results.summary import scenario_weights
from domain.wording import count
from reporting.tables.table import ResultTable
from reporting.terminal.columns import table_lines

_MOST_ROWS_SHOWN = 60


class TableRows(list[dict[str, Any]]):
    """A dict for each row, with nothing rounded and no row of totals. It shows as in a report."""

    def __init__(self, table: ResultTable) -> None:
        super().__init__(table.records())
        self._table = table

    def frame(self) -> Any:
        """As a DataFrame."""
        titles = [column.title or "Name" for column in self._table.columns]
        return frame(titles, self._table.rows[: len(self)])

    def __repr__(self) -> str:
        return "\n".join(table_lines(self._table))

    def _repr_html_(self) -> str:
        titles, *rows = self._table.texts()
        sides = ["left" if column.is_text else "right" for column in self._table.columns]

        def line(tag: str, cells: Sequence[str]) -> str:
            pairs = zip(cells, sides, strict=True)
            inner = (f'<{tag} style="text-align: {s}">{escape(c)}</{tag}>' for c, s in pairs)
            return f"<tr>{''.join(inner)}</tr>"

        body = "".join(line("td", row) for row in rows[:_MOST_ROWS_SHOWN])
        hidden = len(rows) - _MOST_ROWS_SHOWN
        more = f"<p>And {count(hidden, 'more row')}.</p>" if hidden > 0 else ""
        return f"<table><thead>{line('th', titles)}</thead><tbody>{body}</tbody></table>{more}"


def frame(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> Any:
    return _pandas().DataFrame(list(rows), columns=list(columns))


def _pandas() -> Any:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("Frames need pandas. Install it with: pip install pandas") from error
    return pandas


def _plan_frame(run: Run, name: str) -> Any:
    import numpy as np

    if not (run.plan and (table := run.plan.table(name))):
        return frame((*PLAN_TABLES[name]._fields, "probability"), ())
    pandas, chance = _pandas(), scenario_weights(run)
    columns = {column: table.column(column) for column in PLAN_TABLES[name]._fields}
    chances = np.array([chance.get(scenario, 0.0) for scenario in table.names["scenario"]])
    columns["probability"] = chances[columns["scenario"]]
    for column, names in table.names.items():
        columns[column] = np.array(names, dtype=object)[columns[column]]
    if "distance" in columns and not table.has_any("distance"):  # the run knows none
        columns["distance"] = np.full(len(table), np.nan)
    return pandas.DataFrame(columns, copy=False)


def frames_of(run: Run) -> dict[str, Any]:
    frames = {name: _plan_frame(run, name) for name in PLAN_TABLES}
    frames["periods"] = frame(
        ("period", *Accounts._fields, "profit"),
        ((period, *each, each.profit) for period, each in run.accounts_by_period.items()),
    )
    unknown = (None,) * len(Accounts._fields)
    frames["scenarios"] = frame(
        ("scenario", "probability", *Accounts._fields, "profit"),
        ((r.scenario, r.probability, *(r.accounts or unknown), r.profit) for r in run.scenarios),
    )
    if run.chain.is_cost_study:
        for name in ("periods", "scenarios"):
            frames[name]["cost"] = 0.0 - frames[name]["profit"]
    frames["scenarios"]["emissions"] = [result.emissions for result in run.scenarios]
    return frames

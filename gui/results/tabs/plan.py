"""The full plan, in tables that filter, sort and copy."""

from typing import Any

import numpy as np
from PySide6.QtWidgets import QCheckBox, QLineEdit

from domain.results.plan_table import PlanTable
from domain.results.run import Run
from domain.results.summary import expected_rows, scenario_weights
from domain.wording import count, money, number
from gui.document import Document
from gui.results.tabs.tab import RunTab
from gui.widgets import Card, ChoiceBox, button, label, set_choices
from gui.widgets.layouts import STRETCH, column, row
from gui.widgets.table import ResultView
from reporting.tables.plan import adds_up, plan_columns, plan_titles
from reporting.tables.plan_rows import PlanRows
from reporting.tables.table import ResultTable


class PlanTab(RunTab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "table")
        self.kind, self.scenario = ChoiceBox("Table", 10), ChoiceBox("Scenario")
        self.period = ChoiceBox("Period", 9)
        self.search = QLineEdit(placeholderText="Filter by names", clearButtonEnabled=True)
        self.search.setAccessibleName("Filter by names")
        self.sums = label(role="muted")
        self.table, self.total = ResultView("Plan", sortable=True), label(role="muted")
        self.expected = QCheckBox("Expected")
        self.expected.setToolTip("Weigh the scenarios by their probabilities, into one plan")
        copy = button("Copy table", self._copy, "content-copy")
        filters = row(
            self.kind, self.scenario, self.period, self.search, self.expected, STRETCH, copy
        )
        self.set_content(column(Card("", filters, self.table, row(self.total, STRETCH, self.sums))))
        for box in (self.kind, self.scenario, self.period):
            box.activated.connect(self.invalidate)
        self.search.textChanged.connect(self.invalidate)
        self.expected.toggled.connect(self.invalidate)

    def show_run(self, run: Run) -> None:
        if not self.has_plan(run):
            return
        set_choices(self.kind, plan_titles(run.chain))
        self.scenario.offer("All scenarios", (result.scenario for result in run.scenarios))
        self.period.offer("All periods", run.chain.names("periods"))
        name, words = self.kind.currentData(), self.search.text().split()
        scenario, period = self.scenario.currentData(), self.period.currentData()
        is_expected = self.expected.isChecked()
        self.scenario.setEnabled(not is_expected)

        def work() -> tuple[ResultTable, str, str]:
            assert run.plan
            whole = _expected_by_period(run, name) if is_expected else run.plan.table(name)
            columns, wanted = plan_columns(run, name), None if is_expected else scenario
            rows = PlanRows.matching(whole, list(columns), words, scenario=wanted, period=period)
            table = ResultTable(list(columns.values()), rows, run.chain.currency)
            return table, _size(rows), _totals(run, table, rows, not (is_expected or scenario))

        def show(found: tuple[ResultTable, str, str]) -> None:
            table, size, totals = found
            self.table.show_table(table)
            self.total.setText(size)
            self.sums.setText(totals)

        self.task.run(work, show)

    def _copy(self) -> None:
        self.table.copy_all()
        self.document.notify(f"Copied {count(len(self.table.rows), 'row')}.")


def _expected_by_period(run: Run, name: str) -> PlanTable[Any]:
    table, periods = expected_rows(run, name), run.chain.names("periods")
    place = {period: at for at, period in enumerate(periods)}
    places = np.array([place.get(period, 0) for period in table.names["period"]], dtype=int)
    return table.take(np.argsort(places[table.column("period")], kind="stable"))


def _size(rows: PlanRows) -> str:
    matching, whole = rows.match_count, len(rows.table)
    size = ("" if matching == whole else f"{matching:,} of ") + count(whole, "row")
    return size if len(rows) == matching else f"{size}; the first {len(rows):,} are shown"


def _totals(run: Run, table: ResultTable, rows: PlanRows, weigh: bool) -> str:
    """Rows of different scenarios are alternatives, so they are weighted by probability."""
    weights, parts = scenario_weights(run) if weigh else {}, []
    for field, (title, kind, *_) in zip(rows.fields, table.columns, strict=True):
        if kind in ("amount", "money") and adds_up(field):
            total = rows.total(field, weights)
            shown = money(total, table.currency) if kind == "money" else number(total)
            parts.append(f"{title.lower()} {shown}")
    return (
        f"{'Expected total' if weigh else 'Total'}: {', '.join(parts)}"
        if table.rows and parts
        else ""
    )

"""The full plan, in tables that filter, sort and copy."""

from collections.abc import Sequence

from PySide6.QtWidgets import QCheckBox, QLineEdit

from domain.results.run import Run
from domain.results.summary import expected_rows, scenario_weights
from domain.wording import count, money, number
from gui.document import Document
from gui.results.tabs.tab import RunTab
from gui.widgets import Card, ChoiceBox, button, label, set_choices
from gui.widgets.layouts import STRETCH, column, row
from gui.widgets.table import ResultView
from reporting.tables.plan import plan_table, plan_titles
from reporting.tables.table import ResultTable, Row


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
        name, words = self.kind.currentData(), self.search.text().casefold().split()
        scenario, period = self.scenario.currentData(), self.period.currentData()
        is_expected = self.expected.isChecked()
        self.scenario.setEnabled(not is_expected)

        def work() -> tuple[int, ResultTable, str]:
            rows = _expected_by_period(run, name) if is_expected else getattr(run.plan, name)
            kept = _matching(rows, None if is_expected else scenario, period, words)
            table = plan_table(run, name, kept)
            return len(rows), table, _totals(run, table, weigh=not (is_expected or scenario))

        def show(found: tuple[int, ResultTable, str]) -> None:
            size, table, totals = found
            self.table.show_table(table)
            part = "" if len(table.rows) == size else f"{len(table.rows):,} of "
            self.total.setText(part + count(size, "row"))
            self.sums.setText(totals)

        self.task.run(work, show)

    def _copy(self) -> None:
        self.table.copy_all()
        self.document.notify(f"Copied {count(len(self.table.rows), 'row')}.")


def _matching(
    rows: Sequence[Row], scenario: str | None, period: str | None, words: list[str]
) -> Sequence[Row]:
    kept = [each for each in rows if scenario in (None, each[0]) and period in (None, each[1])]
    if not words:
        return kept
    names = (" ".join(cell for cell in each if isinstance(cell, str)).casefold() for each in kept)
    return [each for each, text in zip(kept, names, strict=True) if all(w in text for w in words)]


def _expected_by_period(run: Run, table: str) -> Sequence[Row]:
    place = {period: at for at, period in enumerate(run.chain.names("periods"))}
    return sorted(expected_rows(run, table), key=lambda each: place.get(each.period, 0))


def _totals(run: Run, table: ResultTable, weigh: bool) -> str:
    """Rows of different scenarios are alternatives, so they are weighted by probability."""
    weights, parts = scenario_weights(run) if weigh else {}, []
    for at, (title, kind, *_) in enumerate(table.columns):
        if kind in ("amount", "money"):
            total = sum(each[at] * weights.get(each[0], 1.0) for each in table.rows)
            shown = money(total, table.currency) if kind == "money" else number(total)
            parts.append(f"{title.lower()} {shown}")
    return f"{'Expected total' if weigh else 'Total'}: {', '.join(parts)}" if table.rows else ""

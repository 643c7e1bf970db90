"""The full plan, in tables that filter, sort and copy."""

from collections.abc import Sequence
from operator import itemgetter

from PySide6.QtWidgets import QCheckBox, QLineEdit

from domain.results.plan import PLAN_TABLES
from domain.results.run import Run
from domain.results.summary import expected_totals, scenario_weights
from domain.wording import count, money, number
from gui.document import Document
from gui.results.tabs.tab import RunTab
from gui.widgets import STRETCH, Card, ChoiceBox, button, column, label, row
from gui.widgets.table import Table
from reporting.tables.run import plan_columns, plan_titles
from reporting.tables.table import (
    ResultColumn,
    Row,
    amount_column,
)

_MONEY = ("cost", "revenue")


class PlanTab(RunTab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "table")
        self.kind, self.scenario = ChoiceBox("Table", 10), ChoiceBox("Scenario")
        self.period = ChoiceBox("Period", 9)
        self.search = QLineEdit(placeholderText="Filter by names", clearButtonEnabled=True)
        self.search.setAccessibleName("Filter by names")
        self.sums = label(role="muted")
        self.table, self.total = Table("Plan", sortable=True), label(role="muted")
        self.expected = QCheckBox("Expected")
        self.expected.setToolTip("Weigh the scenarios by their probabilities, into one plan")
        copy = button("Copy table", self._copy, "content-copy")
        panel = Card()
        filters = (self.kind, self.scenario, self.period, self.search, self.expected)
        panel.body.addLayout(row(*filters, STRETCH, copy))
        panel.body.addWidget(self.table)
        panel.body.addLayout(row(self.total, STRETCH, self.sums))
        self.set_content(column(panel))
        for box in (self.kind, self.scenario, self.period):
            box.activated.connect(self.invalidate)
        self.search.textChanged.connect(self.invalidate)
        self.expected.toggled.connect(self.invalidate)

    def show_run(self, run: Run) -> None:
        if not self.has_plan(run):
            return
        self._offer_tables(run)
        self.scenario.offer("All scenarios", (result.scenario for result in run.scenarios))
        self.period.offer("All periods", run.chain.names("periods"))
        name, words = self.kind.currentData(), self.search.text().casefold().split()
        scenario, period = self.scenario.currentData(), self.period.currentData()
        is_expected = self.expected.isChecked()
        self.scenario.setEnabled(not is_expected)

        def work() -> tuple[int, Sequence[Row], str, dict[str, str]]:
            titles = plan_columns(run, name)
            rows = _expected_rows(run, name) if is_expected else getattr(run.plan, name)
            kept = _matching(rows, None if is_expected else scenario, period, words)
            totals = _totals(run, name, titles, kept, weigh=not (is_expected or scenario))
            pick = itemgetter(*map(PLAN_TABLES[name]._fields.index, titles))
            return len(rows), list(map(pick, kept)), totals, titles

        def show(found: tuple[int, Sequence[Row], str, dict[str, str]]) -> None:
            size, kept, totals, titles = found
            self.table.show_rows(_fields(name, titles, run.chain.currency), kept)
            part = "" if len(kept) == size else f"{len(kept):,} of "
            self.total.setText(part + count(size, "row"))
            self.sums.setText(totals)

        self.compute(work, show)

    def _offer_tables(self, run: Run) -> None:
        chosen = self.kind.currentData()
        self.kind.clear()
        for name, title in plan_titles(run.chain).items():
            self.kind.addItem(title, name)
        self.kind.setCurrentIndex(max(self.kind.findData(chosen), 0))

    def _copy(self) -> None:
        self.table.copy_all()
        self.document.notify(f"Copied {count(len(self.table.rows), 'row')}.")


def _fields(table: str, titles: dict[str, str], currency: str) -> list[ResultColumn]:
    kinds = PLAN_TABLES[table].__annotations__
    return [
        ResultColumn(title)
        if kinds[name] is str
        else amount_column(f"{title} ({u})" if (u := currency if name in _MONEY else "") else title)
        for name, title in titles.items()
    ]


def _matching(
    rows: Sequence[Row], scenario: str | None, period: str | None, words: list[str]
) -> Sequence[Row]:
    kept = [each for each in rows if scenario in (None, each[0]) and period in (None, each[1])]
    if not words:
        return kept
    names = (" ".join(cell for cell in each if isinstance(cell, str)).casefold() for each in kept)
    return [each for each, text in zip(kept, names, strict=True) if all(w in text for w in words)]


def _expected_rows(run: Run, table: str) -> Sequence[Row]:
    kinds = PLAN_TABLES[table].__annotations__
    _, *names = (name for name, kind in kinds.items() if kind is str)
    totals = expected_totals(run, table, names, (name for name in kinds if kinds[name] is not str))
    place = {period: at for at, period in enumerate(run.chain.names("periods"))}
    rows = [("Expected", *key, *sums) for key, sums in totals.items()]
    return sorted(rows, key=lambda each: place.get(str(each[1]), 0))


def _totals(run: Run, table: str, titles: dict[str, str], rows: Sequence[Row], weigh: bool) -> str:
    """Rows of different scenarios are alternatives, so a plain sum of them would mean nothing."""
    weights, parts = scenario_weights(run) if weigh else {}, []
    for at, (name, kind) in enumerate(PLAN_TABLES[table].__annotations__.items()):
        if kind is float and name in titles:
            total = sum(each[at] * weights.get(each[0], 1.0) for each in rows)
            shown = money(total, run.chain.currency) if name in _MONEY else number(total)
            parts.append(f"{titles[name].lower()} {shown}")
    return f"{'Expected total' if weigh else 'Total'}: {', '.join(parts)}" if rows else ""

"""The full plan, in tables that filter, sort and copy."""

from PySide6.QtWidgets import QLineEdit

from domain.plan import PLAN_TABLES
from domain.run import Run
from domain.wording import count
from gui.document import Document
from gui.results.tab import RunTab
from gui.results.table import Field, Rows, Table, amount
from gui.widgets import STRETCH, Card, ChoiceBox, button, column, label, row

_SITES = {"purchases": "Vendor", "production": "Plant"}


class PlanTab(RunTab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "table")
        self.kind, self.scenario = ChoiceBox("Table", 10), ChoiceBox("Scenario")
        self.period = ChoiceBox("Period", 9)
        for name in PLAN_TABLES:
            self.kind.addItem(name.title(), name)
        self.search = QLineEdit(placeholderText="Filter by names", clearButtonEnabled=True)
        self.search.setAccessibleName("Filter by names")
        self.table, self.total = Table("Plan", sortable=True), label(role="muted")
        copy = button("Copy table", self._copy, "content-copy")
        panel = Card()
        filters = (self.kind, self.scenario, self.period, self.search)
        panel.body.addLayout(row(*filters, STRETCH, self.total, copy))
        panel.body.addWidget(self.table)
        self.set_content(column(panel))
        for box in (self.kind, self.scenario, self.period):
            box.activated.connect(self.invalidate)
        self.search.textChanged.connect(self.invalidate)

    def show_run(self, run: Run) -> None:
        if not self.has_plan(run):
            return
        self.scenario.offer("All scenarios", (result.scenario for result in run.scenarios))
        self.period.offer("All periods", run.chain.names("periods"))
        name, words = self.kind.currentData(), self.search.text().casefold().split()
        scenario, period = self.scenario.currentData(), self.period.currentData()
        rows, fields = getattr(run.plan, name), _fields(name, run.chain.currency)

        def show(kept: Rows) -> None:
            self.table.show_rows(fields, kept)
            part = "" if len(kept) == len(rows) else f"{len(kept):,} of "
            self.total.setText(part + count(len(rows), "row"))

        self.compute(lambda: _matching(rows, scenario, period, words), show)

    def _copy(self) -> None:
        self.table.copy_all()
        self.document.notify(f"Copied {count(len(self.table.rows), 'row')}.")


def _fields(table: str, currency: str) -> list[Field]:
    return [
        Field(_SITES.get(table, "Site") if name == "site" else name.title())
        if kind is str
        else amount(name.title(), currency if name in ("cost", "revenue") else "")
        for name, kind in PLAN_TABLES[table].__annotations__.items()
    ]


def _matching(rows: Rows, scenario: str | None, period: str | None, words: list[str]) -> Rows:
    kept = [each for each in rows if scenario in (None, each[0]) and period in (None, each[1])]
    if not words:
        return kept
    names = (" ".join(cell for cell in each if isinstance(cell, str)).casefold() for each in kept)
    return [each for each, text in zip(kept, names, strict=True) if all(w in text for w in words)]

"""Two runs side by side: decisions, the bridge between their profits, scenarios and data."""

from collections.abc import Sequence
from math import inf

from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from domain.comparisons import differences as compare
from domain.results.aim import Aim
from domain.results.run import Run
from domain.results.statuses import status_sentence
from domain.wording import count, money
from gui.results.tabs.profit import scenario_chart_height
from gui.widgets import Banner, Card, column, label, row
from gui.widgets.canvas import Chart
from gui.widgets.table import Table
from gui.work import tasks
from reporting import charts
from reporting.tables.table import (
    ResultColumn,
    ResultTable,
    amount_column,
)
from reporting.text.decisions import idle_plants_sentence


def show_designs(table: Table, names: list[str], rows: list[compare.DecisionRow]) -> None:
    """The decisions that all designs share are greyed."""
    cells = [(each.name, *each.choices) for each in rows]
    fields = [ResultColumn("Site or item"), *map(ResultColumn, names)]
    table.show_table(ResultTable(fields, cells), ["" if r.differs else "muted" for r in rows])


class Comparison(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._shown: tuple[Run, Run, tuple[str, str]] | None = None
        self._task: tasks.Task | None = None
        self.verdict, self.caution = label(role="heading", wrap=True), Banner()
        self.top = row(self.verdict)
        self.top.setStretch(0, 1)
        self.decisions, self.same_decisions = Table("Decisions"), label(role="muted", wrap=True)
        self.show_all = QCheckBox("Show all")
        self.show_all.toggled.connect(self._show_decisions)
        self.bridge, self.profits = Chart("Bridge", 230), Chart("By scenario")
        self.scenarios = Table("By scenario", sortable=True)
        self.data, self.data_note = Table("Data that differed", True), label(role="muted")
        decisions = Card(
            "Decisions that differ", self.decisions, self.same_decisions, beside=self.show_all
        )
        decisions.body.addStretch(0)
        decisions.body.setStretch(1, 1)
        self._data = Card("Data that differed", self.data, beside=self.data_note)
        grid = QGridLayout()
        grid.setSpacing(10)
        grid.addWidget(decisions, 0, 0)
        grid.addWidget(Card("Where the difference comes from", self.bridge), 0, 1)
        grid.addWidget(self._data, 1, 0, 1, 2)
        self._by_scenario = Card("By scenario", self.profits), Card("In figures", self.scenarios)
        for place, card in enumerate(self._by_scenario):
            grid.addWidget(card, 2, place)
        grid.setColumnStretch(0, 1)
        grid.setColumnStretch(1, 1)
        self.setLayout(column(self.top, self.caution, grid, spacing=10))

    def show_runs(self, before: Run, after: Run, names: tuple[str, str]) -> None:
        self._shown = before, after, names
        aim = Aim.of(before.chain, after.chain)
        self.verdict.setText(compare.profit_verdict(before, after, names))
        self.caution.show_message(
            " ".join(cautions([*zip(names, (before, after), strict=True)])), "warning"
        )
        self._show_decisions()
        self.bridge.plot(charts.bridge, compare.profit_bridge(before, after), names, aim)
        pairs = compare.scenario_pairs(before, after)
        profits = {name: run.scenarios for name, run in zip(names, (before, after), strict=True)}
        self.profits.setMinimumHeight(scenario_chart_height(len(pairs)) + 30)
        self.profits.plot(charts.profits_compared, profits, aim)
        change = ResultColumn("Change", "amount", lambda value: money(value, signed=True))
        fields = [
            ResultColumn("Scenario"),
            amount_column(names[0]),
            amount_column(names[1]),
            change,
        ]
        pairs.sort(key=lambda pair: inf if pair[1] is None else -pair[1])  # as the chart ranks them
        rows = [(p.scenario, *map(aim.figure, (p.before, p.after, p.change))) for p in pairs]
        self.scenarios.show_rows(fields, rows)
        self._by_scenario[0].set_title(f"{aim.title} by scenario")
        for card in self._by_scenario:
            card.setVisible(len(pairs) > 1)
        self.scenarios.setMinimumHeight(self.scenarios.height_for(15))
        if self._task:
            self._task.cancel()
        self.data.hide()
        self.data_note.setText("Comparing…")
        self._task = tasks.run(
            lambda: compare.data_differences(before.chain, after.chain), self._show_data, owner=self
        )

    def hide_data(self) -> None:
        """For runs that are known to share their data."""
        self._data.hide()

    def _show_decisions(self) -> None:
        if self._shown is None:
            return
        before, after, names = self._shown
        rows, note = [], "Only one of these runs has a design, or neither."
        if before.design and after.design:
            rows = compare.side_by_side([before.design, after.design])
            same = sum(not each.differs for each in rows)
            note = (
                f"{count(same, 'other decision is', 'other decisions are')} the same."
                if same
                else ""
            )
            if same == len(rows):
                note = "None: both runs have the same design."
            elif self.show_all.isChecked():
                note = ""
            rows = [each for each in rows if each.differs or self.show_all.isChecked()]
        show_designs(self.decisions, list(names), rows)
        self.decisions.setMinimumHeight(self.decisions.height_for(15))
        self.decisions.setVisible(bool(rows))
        self.same_decisions.setText(note)
        self.same_decisions.setVisible(bool(note))

    def _show_data(self, changes: list[compare.DataChange]) -> None:
        assert self._shown
        names = self._shown[2]
        self.data_note.setText(
            count(len(changes), "difference") if changes else "None: both runs saw the same data."
        )
        self.data.setVisible(bool(changes))
        fields = [
            ResultColumn("Table"),
            ResultColumn("Row"),
            ResultColumn("Column"),
            *map(ResultColumn, names),
        ]
        self.data.show_rows(fields, [change.in_words() for change in changes])
        self.data.setFixedHeight(self.data.height_for(8))


def cautions(named: Sequence[tuple[str, Run]]) -> list[str]:
    runs = [run for _, run in named]
    found = [f"{name}: {status_sentence(run)}" for name, run in named if run.status != "optimal"]
    found += filter(None, map(idle_plants_sentence, runs))
    if len({run.chain.currency for run in runs}) > 1:
        found.append("The runs name different currencies, and nothing is converted.")
    if len({run.chain.is_cost_study for run in runs}) > 1:
        found.append("One run is a study of cost, with no revenue, and another is not.")
    return found

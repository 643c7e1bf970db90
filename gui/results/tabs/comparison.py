"""Two runs side by side: decisions, the bridge between their profits, scenarios and data."""

from collections.abc import Sequence

from PySide6.QtWidgets import QCheckBox, QGridLayout, QLayout, QWidget

from domain.comparisons import differences as compare
from domain.comparisons.ranges import comparison_sentence
from domain.comparisons.study import is_today
from domain.results.aim import Aim
from domain.results.run import Run
from domain.results.statuses import is_unproved, status_sentence
from domain.wording import count, gap_text, listing, mid_sentence
from gui.results.tabs.indicators import ComparedIndicators
from gui.results.tabs.profit import scenario_chart_height
from gui.widgets import Banner, Card, label, show_text
from gui.widgets.canvas import Chart
from gui.widgets.layouts import Grow, column, row
from gui.widgets.table import ResultView
from gui.work import tasks
from reporting import charts
from reporting.tables.design import decisions_table
from reporting.tables.side_by_side import data_changes_table, scenario_changes_table
from reporting.tables.table import ResultTable
from reporting.text.decisions import idle_plants_sentence


class Comparison(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._shown: tuple[Run, Run, tuple[str, str]] | None = None
        self._task = tasks.LatestTask(self)
        self.verdict, self.caution = label(role="heading", wrap=True), Banner()
        self.top = row(Grow(self.verdict))
        self.decisions = ResultView("Decisions")
        self.same_decisions = label(role="muted", wrap=True)
        self.show_all = QCheckBox("Show all")
        self.show_all.toggled.connect(self._show_decisions)
        self.bridge, self.profits = Chart("Bridge", 230), Chart("By scenario")
        self.scenarios = ResultView("By scenario", sortable=True)
        self.data, self.data_note = ResultView("Data that differed", True), label(role="muted")
        parts = Grow(self.decisions), self.same_decisions
        decisions = Card("Decisions that differ", *parts, beside=self.show_all)
        decisions.body.addStretch(0)
        self._data = Card("Data that differed", self.data, beside=self.data_note)
        self._grid = grid = QGridLayout()
        grid.setSpacing(10)
        grid.addWidget(decisions, 1, 0)
        grid.addWidget(Card("Where the difference comes from", self.bridge), 1, 1)
        self.indicators = ComparedIndicators()
        grid.addWidget(self.indicators, 2, 0, 1, 2)
        grid.addWidget(self._data, 4, 0, 1, 2)
        self._by_scenario = Card("By scenario", self.profits), Card("In figures", self.scenarios)
        for place, card in enumerate(self._by_scenario):
            grid.addWidget(card, 5, place)
        grid.setColumnStretch(0, 1)
        grid.setColumnStretch(1, 1)
        self.setLayout(column(self.top, self.caution, grid, spacing=10))

    def show_runs(self, before: Run, after: Run, names: tuple[str, str]) -> None:
        self._shown = before, after, names
        aim = Aim.of(before.chain, after.chain)
        self.verdict.setText(comparison_sentence(before, after, names))
        self.caution.show_message(
            " ".join(cautions([*zip(names, (before, after), strict=True)])), "warning"
        )
        self._show_decisions()
        self.indicators.show_runs(dict(zip(names, (before, after), strict=True)))
        self.bridge.plot(charts.bridge, compare.profit_bridge(before, after), names, aim)
        self.scenarios.show_table(scenario_changes_table(before, after, names))
        scenarios = len(self.scenarios.rows)
        profits = {name: run.scenarios for name, run in zip(names, (before, after), strict=True)}
        self.profits.setMinimumHeight(scenario_chart_height(scenarios) + 30)
        self.profits.plot(charts.profits_compared, profits, aim)
        self._by_scenario[0].set_title(f"{aim.title} by scenario")
        for card in self._by_scenario:
            card.setVisible(scenarios > 1)
        self.scenarios.setMinimumHeight(self.scenarios.height_for(15))
        self.data.hide()
        self.data_note.setText("Comparing…")
        self._task.run(
            lambda: data_changes_table(before.chain, after.chain, names), self._show_data
        )

    def add_business_case(self, summary: QLayout, cash: QWidget) -> None:
        """The summary comes before the decisions and the bridge, and the cash after them."""
        self._grid.addLayout(summary, 0, 0, 1, 2)
        self._grid.addWidget(cash, 3, 0, 1, 2)

    def hide_data(self) -> None:
        """Leave out the card of data differences, for runs that are known to share their data."""
        self._data.hide()

    def _show_decisions(self) -> None:
        if self._shown is None:
            return
        before, after, names = self._shown
        rows, note = [], "At least one of these runs has no design."
        if before.design and after.design:
            rows = compare.roadmaps_side_by_side([before.roadmap, after.roadmap], is_today(before))
            same = sum(not each.differs for each in rows)
            note = f"{count(same, 'other decision is', 'other decisions are')} the same."
            if same == len(rows):
                note = "None: both runs have the same design."
            elif self.show_all.isChecked() or not same:
                note = ""
            rows = [each for each in rows if each.differs or self.show_all.isChecked()]
        self.decisions.show_table(decisions_table(names, rows))
        self.decisions.setMinimumHeight(self.decisions.height_for(15))
        self.decisions.setVisible(bool(rows))
        show_text(self.same_decisions, note)

    def _show_data(self, table: ResultTable) -> None:
        size = len(table.rows)
        self.data_note.setText(
            count(size, "difference") if size else "None: both runs used the same data."
        )
        self.data.setVisible(bool(size))
        self.data.show_table(table)
        self.data.setFixedHeight(self.data.height_for(8))


def cautions(named: Sequence[tuple[str, Run]]) -> list[str]:
    runs = [run for _, run in named]
    found, gaps = [], []
    for name, run in named:
        if is_unproved(run) and run.kind == "solve" and run.gap is not None:
            gaps.append(f"{mid_sentence(name)} (gap {gap_text(run.gap)})")
        elif is_unproved(run):
            found.append(f"{name}: {status_sentence(run)}")
    if gaps:
        found.append(f"Not proved optimal: {listing(gaps)}.")
    found += filter(None, map(idle_plants_sentence, runs))
    if len({run.settings.cvar_weight for run in runs if run.kind == "solve"}) > 1:
        found.append("The runs give risk different weights, so they did not aim at the same thing.")
    if len({run.chain.currency for run in runs}) > 1:
        found.append("The runs name different currencies, and nothing is converted.")
    if len({run.chain.is_cost_study for run in runs}) > 1:
        found.append("One run is a study of cost, with no revenue, and another is not.")
    return found

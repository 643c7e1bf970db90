"""The right half of the dialog: a fan chart or a list of the scenarios, or the result of a test."""

from PySide6.QtWidgets import QComboBox

from domain import wording
from domain.data.chain import Chain
from domain.resolving.records import read_scenarios
from domain.results.aim import Aim
from domain.scenarios.preview import Preview
from domain.scenarios.trial import Trial
from gui.widgets import Card, label, named
from gui.widgets.canvas import Chart
from gui.widgets.layouts import STRETCH, row
from gui.widgets.table import ResultView
from reporting import charts
from reporting.tables.table import ResultColumn, ResultTable, share_column


class PreviewCard(Card):
    def __init__(self) -> None:
        super().__init__()
        self.preview: Preview | None = None
        self.heading, self.summary = label("Preview", "heading"), label(wrap=True)
        self.series = named(QComboBox(), "What the chart shows")
        self.series.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.series.activated.connect(self._draw_fan)
        self.chart = Chart("Preview of the scenarios", height=260)
        self.body.addLayout(row(self.heading, STRETCH, self.series))
        self.table = ResultView("Scenarios", sortable=True)
        self.table.hide()
        self.body.addWidget(self.chart, 1)
        self.body.addWidget(self.table, 1)
        self.body.addWidget(self.summary)

    def show_preview(self, preview: Preview, what_happens: str) -> None:
        self._set(preview, wording.count(len(preview.weights), "scenario"), what_happens)
        if preview.outage_chance:
            chance = wording.percent(preview.outage_chance)
            self.summary.setText(f"Chance of some outage: {chance}. {what_happens}")
        shown = self.series.currentText()
        self.series.clear()
        self.series.addItems(list(preview.paths))
        self.series.setCurrentText(shown)
        self._draw_fan()

    def show_scenarios(self, chain: Chain, what_happens: str) -> None:
        names, weights = read_scenarios(chain)
        self._set(None, wording.count(len(names), "scenario"), what_happens, is_table=True)
        columns = [ResultColumn("Scenario"), share_column("Probability")]
        self.table.show_table(ResultTable(columns, [*zip(names, weights.tolist(), strict=True)]))

    def show_trial(self, trial: Trial) -> None:
        aim = Aim.of(trial.run.chain)
        self._set(None, f"{aim.title} on fresh futures", "\n".join(trial.sentences()))
        results = trial.run.scenarios if trial.profits else ()
        self.chart.plot(charts.distributions, {"Fresh futures": results}, aim)

    def show_nothing(self) -> None:
        self._set(None, "Preview", "")
        self.chart.clear()

    def _set(
        self, preview: Preview | None, heading: str, summary: str, is_table: bool = False
    ) -> None:
        self.table.setVisible(is_table)
        self.chart.setVisible(not is_table)
        self.preview = preview
        self.heading.setText(heading)
        self.summary.setText(summary)
        self.series.setVisible(preview is not None)

    def _draw_fan(self) -> None:
        if preview := self.preview:
            what = self.series.currentText()
            paths, weights = preview.paths[what].tolist(), preview.weights.tolist()
            self.chart.plot(charts.fan, preview.periods, paths, weights, what)

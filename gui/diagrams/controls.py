"""The bar above a diagram: its kind, the run that it shows, and its filters."""

from collections.abc import Iterable
from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from domain.data.chain import Chain
from domain.results.aim import Aim
from domain.results.run import Run
from domain.results.statuses import run_title
from gui import widgets
from gui.widgets.layouts import row
from reporting.diagrams.view import View


class Filters(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.runs = self._combo("Design to show", 270)
        self.product = self._combo("Product", 150)
        self.scenario = self._combo("Scenario", 170)
        self.period = self._combo("Period", 130)
        self.measure = self._combo("Flows in money, or in the units of one item", 130)
        self.grouped = QCheckBox("Group")
        self.grouped.setToolTip("Fold crowded columns into groups")
        self.grouped.setChecked(True)
        self.grouped.toggled.connect(self.changed)
        self.grouped.hide()
        self.design_only = QCheckBox("Hide what is not used")
        self.design_only.toggled.connect(self.changed)
        self._runs: list[Run] = []
        parts = (self.runs, self.product, self.scenario, self.period, self.measure)
        self.setLayout(row(*parts, self.design_only, self.grouped))

    def _combo(self, name: str, width: int) -> widgets.ChoiceBox:
        combo = widgets.ChoiceBox(name, characters=40)
        combo.setToolTip(name)
        combo.setMinimumWidth(width * 2 // 3)
        combo.setMaximumWidth(width)
        combo.currentIndexChanged.connect(self.changed)
        return combo

    @property
    def run(self) -> Run | None:
        index = self.runs.currentIndex()
        return self._runs[index - 1] if index > 0 else None

    def offer_runs(self, runs: Iterable[Run], shown: Run | None) -> None:
        numbered = [(n, run) for n, run in enumerate(runs, start=1) if run.design is not None][::-1]
        self._runs = [run for _, run in numbered]
        with QSignalBlocker(self.runs):
            self.runs.clear()
            self.runs.addItem("The candidates, with no design")
            for number, run in numbered:
                result = Aim.of(run.chain).money(run.expected_profit)
                self.runs.addItem(f"Run {number}: {run_title(run)} · {result}")
                if run is shown:
                    self.runs.setCurrentIndex(self.runs.count() - 1)

    def view(self, kind: str, chain: Chain) -> View:
        """Update the choices to match what is drawn, and return the view that they select."""
        run = self.run
        self.product.offer("All products", chain.products())
        scenarios = [result.scenario for result in run.scenarios] if run else []
        self.scenario.offer("Expected flows", scenarios)
        self.period.offer("All periods", run.chain.names("periods") if run else [])
        items = run.design.sources if run and run.design else ()
        widgets.set_choices(self.measure, {None: "In money"} | {i: f"Units of {i}" for i in items})
        flows = kind == "flows" and run is not None
        self.runs.setVisible(bool(self._runs))
        self.scenario.setVisible(flows)
        self.period.setVisible(flows)
        self.measure.setVisible(flows)
        self.design_only.setVisible(run is not None and not flows and kind != "roadmap")
        self.product.setVisible(kind != "roadmap")
        if not self.grouped.isChecked():
            self.grouped.setVisible(kind != "map")
        view = View(kind, self.product.currentData(), self.design_only.isChecked())
        if flows:
            when = {"scenario": self.scenario.currentData(), "period": self.period.currentData()}
            view = replace(view, units_of=self.measure.currentData(), **when)
        return replace(view, grouped=self.grouped.isChecked() or kind == "map")

    def reset(self) -> None:
        self.grouped.setChecked(True)
        for combo in (self.product, self.scenario, self.period, self.measure):
            combo.setCurrentIndex(0)
        self.design_only.setChecked(False)

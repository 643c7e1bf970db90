"""Use of capacity with its expansions, and demand served and lost."""

from functools import partial

from domain.finance.reach import Band, distance_bands
from domain.results.run import Run
from domain.wording import listing
from gui.document import Document
from gui.results.tabs.tab import RunTab, offer_scenarios
from gui.widgets import Card, ChoiceBox, label
from gui.widgets.canvas import Chart
from gui.widgets.layouts import STRETCH, Grow, column, split_row
from gui.widgets.table import ResultView
from reporting import charts
from reporting.tables.operations import (
    capacity_table,
    demand_table,
    distance_table,
    expansions_table,
)
from reporting.tables.roadmap import later_steps_table
from reporting.tables.table import ResultTable
from reporting.text.decisions import site_noun

_SHARES = 6, 5  # of the width, for a chart and its table


class CapacityTab(RunTab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "factory")
        self.chart, self.scenario = Chart("Use of capacity"), ChoiceBox("Scenario", 20)
        self.use = ResultView("Use of capacity", sortable=True)
        self.expansions = ResultView("Expansions", sortable=True)
        self._none = label(role="muted")
        use = Card("By site and period", self.use)
        self._later = Card("Expansions", self.expansions, self._none)
        tables = column(Grow(use), self._later, spacing=10)
        chart = Card("Use of capacity", self.chart, beside=self.scenario)
        self.set_content(split_row(chart, tables, shares=_SHARES))
        self.scenario.activated.connect(self.invalidate)

    def show_run(self, run: Run) -> None:
        if not self.has_plan(run):
            return
        if run.plan and not run.plan.capacity:
            self.show_nothing(
                f"No {site_noun(run.chain)} is open", "This design has no capacity to use."
            )
            return
        offer_scenarios(self.scenario, run)
        scenario = self.scenario.currentData()
        self.chart.plot(charts.capacity_use, run, scenario)
        self.task.run(partial(capacity_table, run, scenario), self.use.show_table)
        has_timing = run.roadmap.has_timing
        self._later.set_title("Later steps" if has_timing else "Expansions")
        table = later_steps_table if has_timing else expansions_table
        self.expansions.show_table(table(run, scenario))
        rows = self.expansions.rows
        self.expansions.setFixedHeight(self.expansions.height_for(5))
        self.expansions.setVisible(bool(rows))
        self._none.setText("None in this scenario." if scenario else "No scenario expands a site.")
        self._none.setVisible(not rows)


class DemandTab(RunTab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "cart-outline")
        self.chart, self.scenario = Chart("Demand served and lost"), ChoiceBox("Scenario", 20)
        self.table, self.by = ResultView("Demand served", sortable=True), ChoiceBox("Group by", 18)
        for keys in (("item", "market"), ("item",), ("market",), ("period",)):
            self.by.addItem("By " + listing(keys).replace("item", "product"), " ".join(keys))
        chart = Card("Demand served and lost", self.chart, beside=self.scenario)
        self.distances = Chart("Demand by distance", 170)
        self.bands = ResultView("By distance", fitted=True)
        self._by_distance = Card("Expected demand, by distance from the site that serves it")
        bands = column(self.bands, STRETCH)
        self._by_distance.body.addLayout(split_row(self.distances, bands, shares=_SHARES))
        self._by_distance.hide()
        upper = split_row(chart, Card("In units", self.table, beside=self.by), shares=_SHARES)
        self.set_content(column(Grow(upper), self._by_distance, spacing=10))
        self.scenario.activated.connect(self.invalidate)
        self.by.activated.connect(self.invalidate)

    def show_run(self, run: Run) -> None:
        if not self.has_plan(run):
            return
        offer_scenarios(self.scenario, run)
        scenario, keys = self.scenario.currentData(), self.by.currentData().split()
        self.chart.plot(charts.demand_served, run, scenario)
        self.task.run(
            lambda: (demand_table(run, keys, scenario), distance_bands(run)),
            lambda found: self._show_figures(*found),
        )

    def _show_figures(self, demand: ResultTable, bands: list[Band]) -> None:
        self.table.show_table(demand)
        self._by_distance.setVisible(bool(bands))
        self.distances.plot(charts.distances, bands)
        self.bands.show_table(distance_table(bands))

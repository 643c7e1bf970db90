"""Use of capacity with its expansions, and demand served and lost."""

from collections.abc import Sequence
from functools import partial
from math import inf

from PySide6.QtWidgets import QBoxLayout, QWidget

from domain.finance.reach import Band, distance_bands
from domain.results.aim import Aim
from domain.results.run import Run
from domain.results.summary import expected_totals, likely_expansions
from domain.wording import listing, percent
from gui.document import Document
from gui.results.tabs.tab import RunTab, offer_scenarios
from gui.widgets import STRETCH, Card, ChoiceBox, column, label, row
from gui.widgets.canvas import Chart
from gui.widgets.table import Table
from reporting import charts
from reporting.tables.money import band_table
from reporting.tables.table import (
    ResultColumn,
    Row,
    amount_column,
)
from reporting.text.decisions import site_noun


def _halves(left: QWidget, right: QWidget | QBoxLayout) -> QBoxLayout:
    layout = row(left, right, spacing=10)
    layout.setStretch(0, 6)
    layout.setStretch(1, 5)
    return layout


class CapacityTab(RunTab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "factory")
        self.chart, self.scenario = Chart("Use of capacity"), ChoiceBox("Scenario", 20)
        self.use = Table("Use of capacity", sortable=True)
        self.expansions = Table("Expansions", sortable=True)
        self._none = label(role="muted")
        tables = column(
            Card("By site and period", self.use),
            Card("Expansions", self.expansions, self._none),
            spacing=10,
        )
        tables.setStretch(0, 1)
        self.set_content(_halves(Card("Use of capacity", self.chart, beside=self.scenario), tables))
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
        site = ResultColumn(site_noun(run.chain).capitalize())
        self.compute(lambda: _capacity_rows(run, scenario), partial(self._show_use, site))
        rows = [
            (each.plant, each.level, each.period, each.probability, "; ".join(each.scenarios))
            for each in likely_expansions(run)
            if scenario is None or scenario in each.scenarios
        ]
        fields = [
            site,
            amount_column("Level"),
            ResultColumn("Period"),
            ResultColumn("Chance", "amount", percent),
        ]
        self.expansions.show_rows([*fields, ResultColumn("In scenarios")], rows)
        self.expansions.setFixedHeight(self.expansions.height_for(5))
        self.expansions.setVisible(bool(rows))
        self._none.setText("None in this scenario." if scenario else "No scenario expands a site.")
        self._none.setVisible(not rows)

    def _show_use(self, site: ResultColumn, rows: Sequence[Row]) -> None:
        fields = [site, ResultColumn("Period"), amount_column("Capacity"), amount_column("Used")]
        self.use.show_rows([*fields, ResultColumn("Share used", "amount", percent)], rows)


def _capacity_rows(run: Run, scenario: str | None) -> Sequence[Row]:
    totals = expected_totals(run, "capacity", ("plant", "period"), ("capacity", "used"), scenario)
    return [
        (*key, capacity, used, used / capacity if 0 < capacity < inf else None)
        for key, (capacity, used) in sorted(totals.items(), key=lambda entry: entry[0][0])
    ]


class DemandTab(RunTab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "cart-outline")
        self.chart, self.scenario = Chart("Demand served and lost"), ChoiceBox("Scenario", 20)
        self.table, self.by = Table("Demand served", sortable=True), ChoiceBox("Group by", 18)
        for keys in (("item", "market"), ("item",), ("market",), ("period",)):
            self.by.addItem("By " + listing(keys).replace("item", "product"), " ".join(keys))
        chart = Card("Demand served and lost", self.chart, beside=self.scenario)
        self.distances, self.bands = (
            Chart("Demand by distance", 170),
            Table("By distance", fitted=True),
        )
        self._reach = Card("Expected demand, by distance from the site that serves it")
        self._reach.body.addLayout(_halves(self.distances, column(self.bands, STRETCH)))
        self._reach.hide()
        upper = _halves(chart, Card("In units", self.table, beside=self.by))
        layout = column(upper, self._reach, spacing=10)
        layout.setStretch(0, 1)
        self.set_content(layout)
        self.scenario.activated.connect(self.invalidate)
        self.by.activated.connect(self.invalidate)

    def show_run(self, run: Run) -> None:
        if not self.has_plan(run):
            return
        offer_scenarios(self.scenario, run)
        scenario, keys = self.scenario.currentData(), self.by.currentData().split()
        self.chart.plot(charts.demand_served, run, scenario)
        sold = Aim.of(run.chain).says("Sold", "Delivered")
        fields = [ResultColumn("Product" if key == "item" else key.title()) for key in keys]
        fields += [
            amount_column("Demand"),
            amount_column(sold),
            amount_column("Lost"),
            ResultColumn("Served", "amount", percent),
        ]
        self.compute(
            lambda: (_demand_rows(run, keys, scenario), distance_bands(run)),
            lambda found: self._show_figures(fields, *found),
        )

    def _show_figures(
        self, fields: list[ResultColumn], rows: Sequence[Row], bands: list[Band]
    ) -> None:
        self.table.show_rows(fields, rows)
        self._reach.setVisible(bool(bands))
        self.distances.plot(charts.distances, bands)
        self.bands.show_table(band_table(bands))


def _demand_rows(run: Run, keys: list[str], scenario: str | None) -> Sequence[Row]:
    totals = expected_totals(run, "demand", keys, ("demand", "sold"), scenario)
    return [
        (*key, demand, sold, max(demand - sold, 0.0), sold / demand if demand else None)
        for key, (demand, sold) in totals.items()
    ]

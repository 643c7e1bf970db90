"""The profit or cost in each scenario and period, and the accounts that add up to it."""

from functools import partial

from domain.results.accounts import ACCOUNT_TITLES
from domain.results.aim import Aim
from domain.results.run import Run
from domain.results.summary import accounts_in_use, expected_accounts
from domain.wording import percent
from gui.document import Document
from gui.results.tabs.tab import RunTab, offer_scenarios
from gui.widgets import Card, ChoiceBox, column, row
from gui.widgets.canvas import Chart
from gui.widgets.table import Table
from reporting import charts
from reporting.charts.axes import titled
from reporting.tables.money import period_accounts, periods_title
from reporting.tables.run import account_figures
from reporting.tables.table import (
    ResultColumn,
    ResultTable,
    amount_column,
)


def scenario_chart_height(scenarios: int) -> int:
    """Room for each scenario's name, while there are few enough to read."""
    return max(260, 16 * scenarios + 80) if scenarios <= 30 else 360


class ProfitTab(RunTab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "cash-multiple")
        self.by_scenario, self.waterfall = Chart("Result by scenario"), Chart("The accounts")
        self.scenario = ChoiceBox("Scenario", 20)
        self.accounts = Table("Accounts by scenario", sortable=True)
        self.periods = Table("Accounts by period")
        self._spread = Card("By scenario", self.by_scenario)
        self._sum = Card("The accounts", self.waterfall, beside=self.scenario)
        self._periods = Card("By period", self.periods)
        charts_row = row(spacing=10)
        for card in (self._spread, self._sum):
            charts_row.addWidget(card, 1)
        tables = self._periods, Card("By scenario", self.accounts)
        layout = column(charts_row, *tables, spacing=10)
        layout.setStretch(0, 1)
        self.set_content(layout)
        self.scenario.activated.connect(self.invalidate)
        self.by_scenario.picked.connect(self._pick)

    def show_run(self, run: Run) -> None:
        if not self.has_profits(run):
            return
        aim = Aim.of(run.chain)
        offer_scenarios(self.scenario, run)
        for several in (self._spread, self.scenario):
            several.setVisible(len(run.scenarios) > 1)
        self._spread.set_title(f"{aim.title} by scenario")
        self._sum.set_title(aim.says("From revenue to profit", "What the cost is made of"))
        self.by_scenario.setMinimumHeight(scenario_chart_height(len(run.scenarios)))
        self.by_scenario.plot(charts.profit_by_scenario, run.scenarios, aim)
        accounts = expected_accounts(run, self.scenario.currentData())
        self.waterfall.plot(charts.accounts, accounts, aim)
        self._show_accounts(run, aim)
        has_periods = bool(run.plan) and len(run.chain.names("periods")) > 1
        self._periods.setVisible(has_periods)
        if has_periods:
            self.compute(partial(period_accounts, run), partial(self._show_periods, run))

    def _show_accounts(self, run: Run, aim: Aim) -> None:
        expected = expected_accounts(run)
        names = accounts_in_use(run) if expected else []
        entries = [("Expected", 1.0, expected, run.expected_profit)]
        if len(run.scenarios) > 1:
            entries += [(r.scenario, r.probability, r.accounts, r.profit) for r in run.scenarios]
        rows = [
            (name, chance, *account_figures(own, names, aim), aim.figure(profit))
            for name, chance, own, profit in entries
        ]
        fields = [
            ResultColumn("Scenario"),
            ResultColumn("Chance", "amount", percent),
            *_money_fields(names, aim),
        ]
        self.accounts.show_rows(fields, rows, lambda each: "strong" if each is rows[0] else "")
        self.accounts.setFixedHeight(self.accounts.height_for(32))

    def _show_periods(self, run: Run, figures: ResultTable) -> None:
        self._periods.set_title(titled(periods_title(run), figures.unit.words))
        self.periods.show_table(figures.rounded())
        self.periods.setFixedHeight(self.periods.height_for(32))

    def _pick(self, scenario: str) -> None:
        self.scenario.setCurrentIndex(max(self.scenario.findData(scenario), 0))
        self.invalidate()


def _money_fields(accounts: list[str], aim: Aim) -> list[ResultColumn]:
    titles = (ACCOUNT_TITLES[name] for name in accounts)
    return [
        *(ResultColumn(each[-1], "amount", tip=each[0]) for each in titles),
        amount_column(titled(aim.title, aim.currency)),
    ]

"""The profit or cost in each scenario and period, and the accounts that add up to it."""

from functools import partial

from domain.results.aim import Aim
from domain.results.run import Run
from domain.results.summary import expected_accounts
from gui.document import Document
from gui.results.tabs.tab import RunTab, offer_scenarios
from gui.widgets import Card, ChoiceBox, select
from gui.widgets.canvas import Chart
from gui.widgets.layouts import Grow, column, split_row
from gui.widgets.table import ResultView
from reporting import charts
from reporting.tables.accounts import period_accounts, scenario_accounts
from reporting.tables.table import ResultTable, titled
from reporting.text.money import periods_title


def scenario_chart_height(scenarios: int) -> int:
    """Room for each scenario's name, while there are few enough to read."""
    return max(260, 16 * scenarios + 80) if scenarios <= 30 else 360


class ProfitTab(RunTab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "cash-multiple")
        self.by_scenario, self.waterfall = Chart("Result by scenario"), Chart("The accounts")
        self.scenario = ChoiceBox("Scenario", 20)
        self.accounts = ResultView("Accounts by scenario", sortable=True)
        self.periods = ResultView("Accounts by period")
        self._spread = Card("By scenario", self.by_scenario)
        self._sum = Card("The accounts", self.waterfall, beside=self.scenario)
        self._periods = Card("By period", self.periods)
        tables = self._periods, Card("By scenario", self.accounts)
        self.set_content(column(Grow(split_row(self._spread, self._sum)), *tables, spacing=10))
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
        self.accounts.show_table(scenario_accounts(run, with_expected=True))
        self.accounts.setFixedHeight(self.accounts.height_for(32))
        has_periods = bool(run.plan) and len(run.chain.names("periods")) > 1
        self._periods.setVisible(has_periods)
        if has_periods:
            self.task.run(partial(period_accounts, run), partial(self._show_periods, run))

    def _show_periods(self, run: Run, figures: ResultTable) -> None:
        self._periods.set_title(titled(periods_title(run), figures.unit.words))
        self.periods.show_table(figures.rounded())
        self.periods.setFixedHeight(self.periods.height_for(32))

    def _pick(self, scenario: str) -> None:
        select(self.scenario, scenario)
        self.invalidate()

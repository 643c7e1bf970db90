"""Profit in each scenario, and the revenue and costs that add up to it."""

from domain.results.accounts import ACCOUNT_TITLES
from domain.results.run import Run
from domain.results.summary import account_lines, expected_accounts
from domain.text.wording import percent
from gui.document import Document
from gui.figures import charts
from gui.results.tabs.tab import RunTab, offer_scenarios
from gui.widgets import Card, ChoiceBox, column, row
from gui.widgets.canvas import Chart
from gui.widgets.table import Table
from gui.widgets.table_model import Field, amount


def scenario_chart_height(scenarios: int) -> int:
    """Room for each scenario's name, while there are few enough to read."""
    return max(260, 16 * scenarios + 80) if scenarios <= 30 else 360


class ProfitTab(RunTab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "cash-multiple")
        self.by_scenario, self.waterfall = Chart("Profit by scenario"), Chart("Revenue and costs")
        self.scenario = ChoiceBox("Scenario", 20)
        self.accounts = Table("Accounts by scenario", sortable=True)
        charts_row = row(spacing=10)
        charts_row.addWidget(Card("Profit by scenario", self.by_scenario), 1)
        charts_row.addWidget(
            Card("From revenue to profit", self.waterfall, beside=self.scenario), 1
        )
        self._accounts = Card("Accounts", self.accounts)
        self.set_content(column(charts_row, self._accounts, spacing=10))
        self.scenario.activated.connect(self.invalidate)
        self.by_scenario.picked.connect(self._pick)

    def show_run(self, run: Run) -> None:
        if not self.has_profits(run):
            return
        currency = run.chain.currency
        offer_scenarios(self.scenario, run)
        self.by_scenario.setMinimumHeight(scenario_chart_height(len(run.scenarios)))
        self.by_scenario.plot(charts.profit_by_scenario, run.scenarios, currency)
        accounts = expected_accounts(run, self.scenario.currentData())
        self.waterfall.plot(charts.accounts, accounts, currency)
        self._show_accounts(run)

    def _show_accounts(self, run: Run) -> None:
        expected = expected_accounts(run)
        fields = [Field("Scenario"), Field("Chance", percent)]
        if expected:
            fields += [amount(titles[-1], tip=titles[0]) for titles in ACCOUNT_TITLES.values()]
        entries = [("Expected", 1.0, expected, run.expected_profit)]
        entries += [(r.scenario, r.probability, r.accounts, r.profit) for r in run.scenarios]
        rows = [
            (
                name,
                chance,
                *(v for _, v in (account_lines(own) if own and expected else ())),
                profit,
            )
            for name, chance, own, profit in entries
        ]
        fields.append(amount("Profit", run.chain.currency))
        self.accounts.show_rows(fields, rows, lambda each: "strong" if each is rows[0] else "")
        self.accounts.setFixedHeight(self.accounts.height_for(32))

    def _pick(self, scenario: str) -> None:
        self.scenario.setCurrentIndex(max(self.scenario.findData(scenario), 0))
        self.invalidate()

"""Three runs or more side by side, each against the first."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from domain.comparisons import differences as compare
from domain.results.aim import Aim
from domain.results.run import Run
from gui.results.tabs.comparison import cautions
from gui.results.tabs.indicators import ComparedIndicators
from gui.results.tabs.profit import scenario_chart_height
from gui.widgets import Banner, Card, label
from gui.widgets.canvas import Chart
from gui.widgets.layouts import STRETCH, column, split_row
from gui.widgets.table import ResultView
from gui.work import tasks
from reporting import charts
from reporting.tables.accounts import accounts_table
from reporting.tables.design import decisions_table
from reporting.tables.side_by_side import overview_table
from reporting.tables.table import ResultTable


class SeveralRuns(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._task = tasks.LatestTask(self)
        self.caution, self.same = Banner(), label("None: the designs are the same.", "muted")
        self.overview, self.decisions, self.accounts = (
            ResultView(name, fitted=True) for name in ("Side by side", "Decisions", "Accounts")
        )
        self.differences, self.profits = Chart("Against the first", 170), Chart("By scenario")
        self._by_scenario = Card("By scenario", self.profits)
        decisions = Card("Decisions that differ", self.decisions, self.same, STRETCH)
        accounts = Card("Expected accounts", self.accounts, STRETCH)
        upper = split_row(decisions, Card("Against the first", self.differences), shares=(3, 2))
        lower = split_row(accounts, self._by_scenario, shares=(3, 2))
        overview = Card("Side by side", self.overview)
        self.indicators = ComparedIndicators()
        self.setLayout(column(self.caution, overview, self.indicators, upper, lower, spacing=10))

    def show_runs(self, named: Sequence[tuple[str, Run]]) -> None:
        aim = Aim.of(*(run.chain for _, run in named))
        self.caution.show_message(" ".join(cautions(named)), "warning")
        costed = {name: run for name, run in named if run.scenarios and run.design}
        rows = compare.roadmaps_side_by_side([run.roadmap for run in costed.values()])
        self.decisions.show_table(decisions_table(costed, [each for each in rows if each.differs]))
        self.decisions.setVisible(bool(self.decisions.rows))
        self.same.setVisible(not self.decisions.rows)
        self.accounts.show_table(accounts_table(costed))
        self.indicators.show_runs(costed)
        self.differences.plot(charts.differences, [*costed.items()], aim)
        most = max((len(run.scenarios) for run in costed.values()), default=0)
        self._by_scenario.setVisible(most > 1)
        self.profits.setMinimumHeight(scenario_chart_height(most) + 30)
        self.profits.plot(charts.profits_compared, {n: r.scenarios for n, r in costed.items()}, aim)
        self.overview.show_table(ResultTable())
        entries = [(name, run, run.chain) for name, run in named]
        self._task.run(lambda: overview_table(entries), self.overview.show_table)

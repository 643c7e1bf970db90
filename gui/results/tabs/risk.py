"""Expected profit against the worst cases, for every design that was solved on this data."""

from PySide6.QtCore import QModelIndex

from api.selection import frontier_of, is_traced
from api.studies import frontier
from domain.comparisons.frontier import FrontierPoint
from domain.results.aim import Aim
from domain.results.run import Run
from domain.wording import percent
from gui.document import Document
from gui.results.tabs.tab import RunTab
from gui.widgets import Card, button, label
from gui.widgets.canvas import Chart
from gui.widgets.layouts import STRETCH, Grow, column, split_row
from gui.widgets.table import ResultView
from reporting import charts
from reporting.tables import what_ifs as tables


class RiskTab(RunTab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "scale-balance")
        self.points: list[FrontierPoint] = []
        self.chart, self.spread = Chart("Risk frontier"), Chart("Distribution of the result", 170)
        self.table, self.verdict = (
            ResultView("Designs on the frontier", fitted=True),
            label(wrap=True),
        )
        again = button("Look for more", self._trace, role="flat")
        hint = label("Click a design to show it on every tab.", "caption")
        left = Card("The expected result against the worst cases", self.chart, hint, beside=again)
        designs = Card("What safety costs", self.verdict, self.table, column(STRETCH))
        right = column(designs, Grow(Card("Over the scenarios", self.spread)), spacing=10)
        self.set_content(split_row(left, right))
        self.chart.picked.connect(self.pick)
        self.table.clicked.connect(self._pick_row)
        self.table.activated.connect(self._pick_row)
        self.follow(document.runs_changed)

    def applies_to(self, run: Run) -> bool:
        return len(run.chain.rows("scenarios")) > 1

    def trace_once(self) -> None:
        if (run := self.document.run) and not is_traced(self.document.runs, run):
            self._trace()

    def show_run(self, run: Run) -> None:
        if not self.has_profits(run):
            return
        self.points = points = frontier_of(self.document.runs, run)
        aim, level = Aim.of(run.chain), run.settings.cvar_level
        if not points or (len(points) == 1 and not is_traced(self.document.runs, run)):
            self.show_nothing(
                "What would a safer design cost?",
                f"The risk frontier shows the designs that {aim.says('give up', 'add')} the least "
                f"expected {aim.noun} for a better result "
                f"in the worst {percent(1 - level)} of cases.",
                "Trace the risk frontier",
                self._trace,
            )
            return
        chosen = next((i for i, point in enumerate(points) if point.run is run), None)
        words = tables.frontier_words(points)
        dots = [(p.tail, p.mean, text) for p, text in zip(points, words, strict=True)]
        self.chart.plot(charts.frontier, dots, aim, level, chosen)
        self.verdict.setText(tables.frontier_sentence(points, aim, level))
        tones = ["accent" if point.run is run else "" for point in points]
        self.table.show_table(tables.frontier_table(points, aim, level), tones)
        other = points[-1] if chosen == 0 else points[0]
        profits = {"Design shown": run.scenarios}
        if other.run is not run:
            boldest = aim.says("Highest expected profit", "Lowest expected cost")
            profits["Safest" if chosen == 0 else boldest] = other.run.scenarios
        self.spread.plot(charts.distributions, profits, aim)

    def pick(self, position: int) -> None:
        if position < len(self.points):
            self.document.show_run(self.points[position].run)

    def _pick_row(self, index: QModelIndex) -> None:
        self.pick(index.row())

    def _trace(self) -> None:
        if run := self.document.run:
            self.submit(frontier.KIND, run)

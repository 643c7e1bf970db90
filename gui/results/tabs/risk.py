"""The trade between expected profit and the worst cases, over every design solved on this data."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QModelIndex

from domain.compare import design_differences
from domain.results import risk
from domain.results.run import Run
from domain.text.aim import Aim
from domain.text.decisions import headline
from domain.text.wording import listing, money, percent, tail_name
from gui.document import Document
from gui.figures import charts
from gui.results.tabs.tab import RunTab
from gui.solving.runner import Ending
from gui.widgets import STRETCH, Card, button, column, label, row
from gui.widgets.canvas import Chart
from gui.widgets.table import Table
from gui.widgets.table_model import Field, amount


class Point(NamedTuple):
    cvar: float
    expected: float
    run: Run


def frontier_points(runs: Sequence[Run], shown: Run) -> list[Point]:
    """The solved designs for the shown run's data that no other beats on both counts."""
    level = shown.settings.cvar_level
    points = [
        Point(risk.cvar(run.scenarios, level), risk.mean(run.scenarios), run)
        for run in (shown, *reversed(runs))
        if run.kind == "solve" and run.scenarios and run.chain == shown.chain
    ]
    frontier: list[Point] = []
    for point in points:
        noise = 1e-6 * max(abs(point.cvar), abs(point.expected), 1.0)
        as_good = [
            other
            for other in points
            if other.cvar >= point.cvar - noise and other.expected >= point.expected - noise
        ]
        beaten = any(o.cvar + o.expected > point.cvar + point.expected + 2 * noise for o in as_good)
        if not beaten and as_good[0] is point:
            frontier.append(point)
    return sorted(frontier, key=lambda point: -point.expected)


class RiskTab(RunTab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "scale-balance")
        self.points: list[Point] = []
        self.chart, self.spread = Chart("Risk frontier"), Chart("Distribution of the result", 170)
        self.table, self.verdict = Table("Designs on the frontier", fitted=True), label(wrap=True)
        again = button("Look for more", self._trace, role="flat")
        hint = label("Click a design to show it on every tab.", "caption")
        left = Card("The expected result against the worst cases", self.chart, hint, beside=again)
        designs = Card("What safety costs", self.verdict, self.table)
        designs.body.addLayout(column(STRETCH))
        right = column(designs, spacing=10)
        right.addWidget(Card("Over the scenarios", self.spread), 1)
        layout = row(spacing=10)
        layout.addWidget(left, 1)
        layout.addLayout(right, 1)
        self.set_content(layout)
        self.chart.picked.connect(self.pick)
        self.table.clicked.connect(self._pick_row)
        self.table.activated.connect(self._pick_row)
        self._traced: list[tuple[object, float]] = []
        self.runner.finished.connect(self._note_trace)
        self.follow(document.runs_changed)

    def show_run(self, run: Run) -> None:
        if not self.has_profits(run):
            return
        self.points = points = frontier_points(self.document.runs, run)
        aim, level = Aim.of(run.chain), run.settings.cvar_level
        if not points or (len(points) == 1 and (run.chain, level) not in self._traced):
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
        words = _descriptions([point.run for point in points])
        dots = [(p.cvar, p.expected, text) for p, text in zip(points, words, strict=True)]
        self.chart.plot(charts.frontier, dots, aim, level, chosen)
        self.verdict.setText(_verdict(points, aim, level))
        fields = [
            Field("Design"),
            amount("Expected", aim.currency),
            amount(f"Worst {percent(1 - level)}", aim.currency, f"{tail_name(level)} (CVaR)"),
        ]
        rows = [
            (f"{i + 1}. {words[i]}", aim.figure(p.expected), aim.figure(p.cvar), p.run)
            for i, p in enumerate(points)
        ]
        self.table.show_rows(fields, rows, lambda each: "accent" if each[-1] is run else "")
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
            self.submit("frontier", run)

    def _note_trace(self, ending: Ending) -> None:
        proved = ending.runs and all(run.status == "optimal" for run in ending.runs)
        if ending.job.kind == "frontier" and proved and not ending.was_stopped:
            self._traced.append((ending.job.chain, ending.job.settings.cvar_level))
            self.invalidate()


def _descriptions(runs: list[Run]) -> list[str]:
    """A design with the same plants as the one before it is told by the sources that changed."""
    texts = []
    for earlier, run in zip([None, *runs], runs, strict=False):
        text = headline(run)
        if earlier and earlier.design and run.design and headline(earlier) == text:
            items = [each.name for each in design_differences(earlier.design, run.design)]
            text += f", with other sources of {listing(items, 2)}" if items else ""
        texts.append(text if run.status == "optimal" else f"{text} (not proved)")
    return texts


def _verdict(points: list[Point], aim: Aim, level: float) -> str:
    boldest, safest = points[0], points[-1]
    worst = f"the worst {percent(1 - level)} of cases"
    if boldest is safest:
        return f"There is no trade to make: one design is best both on average and in {worst}."
    cost = money(boldest.expected - safest.expected, aim.currency)
    gain = money(safest.cvar - boldest.cvar, aim.currency)
    return aim.says(
        f"The safest design gives up {cost} of expected profit, and earns {gain} more in {worst}.",
        f"The safest design adds {cost} of expected cost, and saves {gain} in {worst}.",
    )

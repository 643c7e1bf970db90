"""What the design is worth: the paper's measures in plain words, with their designs and spread."""

from api.selection import with_findings
from api.studies import analyze
from domain.comparisons.differences import roadmaps_side_by_side
from domain.results.aim import PROFIT, Aim
from domain.results.measures import Analysis
from domain.results.roadmap import Roadmap
from domain.results.run import Run
from domain.wording import NO_VALUE, duration, money, percent, rounded
from gui.document import Document
from gui.results.tabs.tab import RunTab
from gui.widgets import Card, ChoiceBox, Stat, label, set_choices, tooltip
from gui.widgets.canvas import Chart
from gui.widgets.layouts import STRETCH, column, row, split_row
from gui.widgets.table import ResultView
from reporting import charts
from reporting.tables import measures
from reporting.tables.design import decisions_table
from reporting.tables.measures import as_read, measure_text, terms

_LEADING = ("vss", "evpi", "eev", "ws")


class ValueTab(RunTab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "diamond-outline")
        self.figures = {key: Stat(terms(PROFIT)[key].title) for key in _LEADING}
        self.words, self.chart = label(wrap=True), Chart("Distributions of the result", 250)
        self.measures, self.designs, self.spread, self.sizes = (
            ResultView(name, fitted=True) for name in ("Measures", "Designs", "Statistics", "Model")
        )
        self.foresight, self.effort = ChoiceBox("Design with foresight", 22), label(role="muted")
        self.follow(document.runs_changed)
        self.foresight.activated.connect(self.invalidate)
        words = Card("In plain words", self.words, STRETCH)
        cases = Card("Best and worst cases", self.spread, STRETCH)
        model = Card("The model", self.sizes, self.effort, STRETCH)
        self.set_content(
            column(
                row(*self.figures.values(), spacing=10),
                split_row(words, Card("Over the scenarios", self.chart)),
                Card("The designs side by side", self.designs, beside=self.foresight),
                Card("The measures", self.measures),
                split_row(cases, model, shares=(7, 4)),
                spacing=10,
            )
        )

    def applies_to(self, run: Run) -> bool:
        return len(run.chain.rows("scenarios")) > 1 or run.analysis is not None

    def show_run(self, run: Run) -> None:
        if not self.has_profits(run):
            return
        run = with_findings(run, self.document.runs)
        analysis, aim = run.analysis, Aim.of(run.chain)
        if analysis is None:
            self.show_nothing(
                "What is planning for uncertainty worth?",
                "Compare the best design with the one for the average future, and with perfect "
                "foresight. That takes longer than a solve.",
                "Measure the value",
                lambda: self.submit(analyze.KIND, run),
            )
            return
        for key, stat in self.figures.items():
            term, value = terms(aim)[key], as_read(analysis, key, aim)
            stat.setToolTip(tooltip(f"{term.symbol}: {term.meaning}"))
            text = measure_text(value, aim.currency, rounded if value.range else money)
            stat.show_value(text, _note(analysis, key, aim))
        self.words.setText("\n\n".join(measures.sentences(run)))
        self.chart.plot(charts.distributions, measures.results_by_design(run), aim)
        self._show_designs(run, analysis)
        self.measures.show_table(measures.measures_summary(run))
        self.spread.show_table(measures.risk_table(run).transposed())
        self.sizes.show_table(measures.model_size_table(analysis).transposed())
        gap, seconds = analysis.lp_gap_percent, analysis.seconds.get("lp")
        self.effort.setText(
            f"LP gap: {NO_VALUE if gap is None else percent(gap / 100, 2)}. "
            f"Root time: {NO_VALUE if seconds is None else duration(seconds)}."
        )

    def _show_designs(self, run: Run, analysis: Analysis) -> None:
        set_choices(self.foresight, {name: f"Foreseeing {name}" for name in analysis.ws_designs})
        self.foresight.setVisible(bool(analysis.ws_designs))
        both = run.roadmap, measures.average_roadmap(run)
        designs = {
            name: each for name, each in zip(measures.DESIGN_TITLES, both, strict=True) if each
        }
        if design := analysis.ws_designs.get(scenario := self.foresight.currentData()):
            results = [each for each in analysis.profits.get("ws", ()) if each.scenario == scenario]
            designs[self.foresight.currentText()] = Roadmap(run.chain, design, results)
        rows = sorted(
            roadmaps_side_by_side(list(designs.values())), key=lambda each: not each.differs
        )
        self.designs.show_table(decisions_table(designs, rows))


def _note(analysis: Analysis, key: str, aim: Aim) -> str:
    measure, best = as_read(analysis, key, aim), aim.figure(analysis.rp.value)
    if measure.range:
        return "a gap is still open"
    if measure.value is None:
        return "the design for the average fails" if analysis.eev_fails_in else "not worked out"
    if key in ("eev", "ws") or not best or best < 1e-6:
        return f"expected {aim.noun}" if key in ("eev", "ws") else f"in expected {aim.noun}"
    return f"{percent(measure.value / best)} of the best design's {aim.noun}"

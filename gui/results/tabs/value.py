"""What the design is worth: the paper's measures in plain words, with their designs and spread."""

from collections.abc import Sequence

from domain.comparisons.differences import side_by_side
from domain.comparisons.study import with_findings
from domain.results.aim import PROFIT, Aim
from domain.results.measures import Analysis
from domain.results.run import Run
from domain.wording import NO_VALUE, duration, money, number, percent
from gui.document import Document
from gui.results.tabs.comparison import show_designs
from gui.results.tabs.tab import RunTab
from gui.widgets import Card, ChoiceBox, Stat, column, label, row, tooltip
from gui.widgets.canvas import Chart
from gui.widgets.table import Table
from reporting import charts
from reporting.tables.measures import (
    STATISTICS_TITLES,
    as_read,
    measure_text,
    sentences,
    statistics_rows,
    terms,
)
from reporting.tables.table import (
    ResultColumn,
    Row,
)

_LEADING = ("vss", "evpi", "eev", "ws")
_LADDER = ("lp", "ev", "ws", "rp", "eev", "sr")


class ValueTab(RunTab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "diamond-outline")
        self.figures = {key: Stat(terms(PROFIT)[key].title) for key in _LEADING}
        self.words, self.chart = label(wrap=True), Chart("Distributions of the result", 250)
        self.measures, self.designs = Table("Measures", fitted=True), Table("Designs", fitted=True)
        self.spread, self.sizes = Table("Statistics", fitted=True), Table("Model", fitted=True)
        self.foresight, self.effort = ChoiceBox("Design with foresight", 22), label(role="muted")
        self.follow(document.runs_changed)
        self.foresight.activated.connect(self.invalidate)
        words = Card("In plain words", self.words)
        words.body.addStretch(1)
        top, bottom = row(spacing=10), row(spacing=10)
        top.addWidget(words, 1)
        top.addWidget(Card("Over the scenarios", self.chart), 1)
        cases, model = (
            Card("Best and worst cases", self.spread),
            Card("The model", self.sizes, self.effort),
        )
        for each, share in ((cases, 7), (model, 4)):
            each.body.addStretch(1)
            bottom.addWidget(each, share)
        self.set_content(
            column(
                row(*self.figures.values(), spacing=10),
                top,
                Card("The designs side by side", self.designs, beside=self.foresight),
                Card("The measures", self.measures),
                bottom,
                spacing=10,
            )
        )

    def show_run(self, run: Run) -> None:
        if not self.has_profits(run):
            return
        run = with_findings(run, self.document.runs)
        analysis, aim = run.analysis, Aim.of(run.chain)
        if analysis is None:
            self.show_nothing(
                "What is planning for uncertainty worth?",
                "Set the best design against the one for the average future, and against perfect "
                "foresight. That takes longer than a solve.",
                "Measure the value",
                lambda: self.submit("analyze", run),
            )
            return
        for key, stat in self.figures.items():
            term, value = terms(aim)[key], as_read(analysis, key, aim).value
            stat.setToolTip(tooltip(f"{term.symbol}: {term.meaning}"))
            stat.show_value(money(value, aim.currency), _note(analysis, key, aim))
        self.words.setText("\n\n".join(sentences(run)))
        names = STATISTICS_TITLES
        profits = {names[key]: analysis.profits[key] for key in names if key in analysis.profits}
        self.chart.plot(charts.distributions, profits, aim)
        self._show_designs(run, analysis)
        self._show_measures(analysis, aim)
        self._show_spread(run)
        self._show_model(analysis)

    def _show_designs(self, run: Run, analysis: Analysis) -> None:
        chosen = self.foresight.currentData()
        self.foresight.clear()
        for scenario in analysis.ws_designs:
            self.foresight.addItem(f"Foreseeing {scenario}", scenario)
        self.foresight.setCurrentIndex(max(self.foresight.findData(chosen), 0))
        self.foresight.setVisible(bool(analysis.ws_designs))
        offered = {
            STATISTICS_TITLES["rp"]: run.design,
            STATISTICS_TITLES["eev"]: analysis.ev_design,
            self.foresight.currentText(): analysis.ws_designs.get(self.foresight.currentData()),
        }
        designs = {name: design for name, design in offered.items() if design is not None}
        rows = sorted(side_by_side(list(designs.values())), key=lambda each: not each.differs)
        show_designs(self.designs, list(designs), rows)

    def _show_measures(self, analysis: Analysis, aim: Aim) -> None:
        rows, currency = [], aim.currency
        for key in (*_LADDER, "vss", "evpi"):
            term, measure = terms(aim)[key], as_read(analysis, key, aim)
            value = measure_text(measure, currency) if measure.range else measure.value
            against = aim.figure(analysis.percent(key)) if key in _LADDER and key != "rp" else ""
            rows.append((term.title, term.symbol, value, against, measure.reason or term.meaning))
        fields = [
            ResultColumn("Measure"),
            ResultColumn("Paper"),
            ResultColumn("Value", "amount", lambda value: money(value, currency)),
            ResultColumn("Against the best", "amount", _signed_percent),
            ResultColumn("Meaning"),
        ]
        self.measures.show_rows(fields, rows, lambda each: "strong" if each[1] == "RP" else "")

    def _show_spread(self, run: Run) -> None:
        header, *rows = statistics_rows(run) or [[""]]
        self.spread.show_rows(
            [ResultColumn(""), *(ResultColumn(title, "amount", str) for title in header[1:])], rows
        )

    def _show_model(self, analysis: Analysis) -> None:
        titles = {"scenario": "One scenario", "extensive": "All scenarios"}
        sizes = [analysis.sizes[key] for key in titles if key in analysis.sizes]
        fields = [
            ResultColumn(title, "amount", number)
            for key, title in titles.items()
            if key in analysis.sizes
        ]
        rows: Sequence[Row] = [
            ("Constraints", *(size.constraints for size in sizes)),
            ("Continuous variables", *(size.continuous for size in sizes)),
            ("0-1 variables", *(size.binary for size in sizes)),
            ("Nonzero elements", *(size.nonzeros for size in sizes)),
            ("Density (%)", *(size.density_percent for size in sizes)),
        ]
        self.sizes.show_rows([ResultColumn(""), *fields], rows)
        gap, seconds = analysis.lp_gap_percent, analysis.seconds.get("lp")
        self.effort.setText(
            f"LP gap: {NO_VALUE if gap is None else percent(gap / 100, 2)}. "
            f"Root time: {NO_VALUE if seconds is None else duration(seconds)}."
        )


def _note(analysis: Analysis, key: str, aim: Aim) -> str:
    measure, best = as_read(analysis, key, aim), aim.figure(analysis.rp.value)
    if measure.range:
        return f"not proved: {measure_text(measure, aim.currency)}"
    if measure.value is None:
        return "the average's design fails" if analysis.eev_fails_in else "not worked out"
    if key in ("eev", "ws") or not best or best < 1e-6:
        return f"expected {aim.noun}" if key in ("eev", "ws") else f"in expected {aim.noun}"
    return f"{percent(measure.value / best)} of the best design's {aim.noun}"


def _signed_percent(value: float | None) -> str:
    if value is None:
        return NO_VALUE
    return ("+" if value >= 0.05 else "") + percent(value / 100, 1)

"""Why this design: what reversing the decision about each site would cost."""

from api.studies import alternatives, evaluate
from domain.comparisons.close_calls import close_calls, reversals, summary
from domain.results.run import Run
from domain.wording import count
from gui.document import Document
from gui.results.tabs.what_if_tab import Answer, WhatIfTab
from gui.widgets import Card, button, label
from gui.widgets.canvas import Chart
from gui.widgets.layouts import Grow, column, row, split_row
from gui.widgets.table import ResultView
from reporting import charts
from reporting.tables import what_ifs as tables
from reporting.text.decisions import site_noun

_TONES = {"Close call": "warning", "Unsettled": "muted"}


class CloseCallsTab(WhatIfTab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "swap-horizontal", ResultView("Close calls"))
        self.chart, self.verdict = Chart("Each decision reversed", steady=True), label(wrap=True)
        tip = "Try the remaining sites, and keep searching where a result is a range"
        self.go_on = button("Go on", self.find_calls, "play", tip=tip)
        self.show_button = button("Show this design", self.show_design)
        choice = self.choice_row(self.show_button)
        ranking = Card("From the closest decision to the clearest", choice, self.table)
        cards = split_row(Card("What each would cost", self.chart), ranking, shares=(4, 7))
        self.set_content(column(row(Grow(self.verdict), self.go_on), Grow(cards), spacing=10))
        self.chart.picked.connect(self.choose)

    def show_answers(self, best: Run) -> None:
        calls, sites, noun = close_calls(best), len(reversals(best)), site_noun(best.chain)
        self.answers = [Answer(call.action, call.sentence, call.run) for call in calls]
        is_asked = self.is_asked(alternatives.KIND)
        if not sites:
            self.show_nothing(
                "There is nothing to reverse", f"Every {noun} is forced open or closed."
            )
        elif not calls:
            self.show_nothing(
                "Why this design, and not another?",
                f"For each {noun}, see the best design with that decision reversed, and what it "
                f"would cost. That takes {count(sites, 'solve')}.",
                "" if is_asked else "Find the close calls",
                self.find_calls,
            )
        else:
            is_open = not all(
                call.run.is_settled_within(self.runner.settings.gap) for call in calls
            )
            sentences = summary(best, calls, not is_asked)
            if note := tables.open_gap_note(calls):
                sentences.append(note)
            self.verdict.setText(" ".join(sentences))
            self.go_on.setVisible(not is_asked and (is_open or len(calls) < sites))
            self.chart.plot(charts.close_calls, calls)
            tones = [_TONES.get(call.verdict, "") for call in calls]
            self.table.show_table(tables.close_call_table(calls, best), tones)

    def find_calls(self) -> None:
        self.ask(alternatives.KIND)

    def show_design(self) -> None:
        """Make the chosen design a run with a plan, so that all tabs and diagrams show it."""
        if not (self.chosen and (best := self.document.run)):
            return
        name, _, found = self.chosen
        for run in self.document.runs:
            if run.purpose == "what_if" and run.design == found.design and run.is_of(best.chain):
                self.document.show_run(run)
                self.tab_requested.emit("Decision")
                return
        self.submit(evaluate.KIND, best, design=found.design, label=name, shows_what_if=True)

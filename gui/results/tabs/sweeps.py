"""What would change the design: sweeps, their overview, and the trade-off curves."""

from functools import partial

from api.studies.sweep import KIND as SWEEP
from domain.comparisons import parameters
from domain.comparisons.curves import curve_of, sentences_of
from domain.comparisons.sweep_requests import checked_parameter, problems_of
from domain.comparisons.sweeps import Sweep, SweepPoint, overview_sentences, sweeps_of, swings_of
from domain.data.chain import fold
from domain.data.edits import free_name
from domain.data.problems import InputError, Problem
from domain.results.limit_changes import COUNTS
from domain.results.run import Run
from domain.results.what_if import EMISSIONS, SERVICE, Parameter, WhatIf
from domain.wording import lower_first, percent
from gui.document import Document
from gui.results.tabs.sweep_form import SweepForm
from gui.results.tabs.what_if_tab import Answer, WhatIfTab
from gui.solving.questions import counted_sites
from gui.widgets import Banner, Card, ChoiceBox, EmptyState, button, label, show_text
from gui.widgets.canvas import Chart
from gui.widgets.layouts import STRETCH, Grow, column, row, split_row
from gui.widgets.table import ResultView
from gui.work import tasks
from reporting import charts
from reporting.tables import what_ifs as tables
from reporting.tables.curves import brief_table
from reporting.tables.table import ResultTable, titled

OVERVIEW = Parameter("overview")


class SweepsTab(WhatIfTab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "chart-timeline-variant", ResultView("Sweep", fitted=True))
        self._shown: Parameter | None = None
        self._parameters: list[Parameter] = []
        self._counted = ""  # depots or plants
        self._sweep: Sweep | None = None
        self.form, self.refusal = SweepForm(), Banner()
        self.form.submitted.connect(self.sweep)
        tip = f"See what {percent(parameters.SWING)} less and more of each would do"
        self.overview_button = button("Rank the factors", self.rank, tip=tip)
        tip = "Cost, stock and service for each number of sites. A service target is set aside"
        self.count_button = button("", self.sweep_count, tip=tip)
        tip = "The cost of delivering more and more of the demand from nearby"
        self.service_button = button("Cost of service", partial(self.draw_curve, SERVICE), tip=tip)
        tip = "The cost of a lower and lower cap on emissions"
        self.carbon_button = button(
            "Cost of less CO₂", partial(self.draw_curve, EMISSIONS), tip=tip
        )
        self.which, self.chart = ChoiceBox("Sweep shown", 24), Chart("Sweep", 270, steady=True)
        self.which.activated.connect(self._pick_sweep)
        self.chart.picked.connect(self._pick_part)
        self.words = label(wrap=True)
        self.variant_button = button("Make a variant", self.make_variant)
        self._picture = Card("Sweep", self.chart, beside=self.which)
        choice = self.choice_row(self.variant_button)
        self._figures = Card("In figures", self.words, self.table, choice, STRETCH)
        self._intro = EmptyState(
            "chart-timeline-variant",
            "What would change the design?",
            "Press one of the buttons above, or choose a figure to vary. The study is solved for "
            "each value, and the result is compared with the recommended design.",
        )
        cards = split_row(self._intro, self._picture, self._figures, shares=(1, 1, 1))
        clicks = self.overview_button, self.count_button, self.service_button, self.carbon_button
        controls = row(*clicks, STRETCH), row(self.form, STRETCH)
        self.set_content(column(*controls, self.refusal, Grow(cards), spacing=10))

    def show_answers(self, best: Run) -> None:
        self.form.offer(best)
        possible, self._counted = parameters.variables_of(best.chain), counted_sites(best.chain)
        show_text(self.count_button, self._counted and f"How many {self._counted}?")
        self.service_button.setVisible(SERVICE in possible)
        self.carbon_button.setVisible(EMISSIONS in possible)
        found, swings = {each.parameter: each for each in sweeps_of(best)}, swings_of(best)
        self._parameters = [OVERVIEW, *found] if len(swings) > 1 else [*found]
        self._intro.setVisible(not found)
        self._picture.setVisible(bool(found))
        self._figures.setVisible(bool(found))
        self.answers, self._sweep = [], None
        if not found:
            return
        listed = self._parameters
        if self._shown == Parameter(SERVICE):  # its distance is chosen while it is solved
            self._shown = next((p for p in listed[::-1] if p.what == SERVICE), self._shown)
        shown = self._shown if self._shown and self._shown in listed else listed[0]
        self.which.clear()
        self.which.addItems([found[each].title if each in found else "Overview" for each in listed])
        self.which.setCurrentIndex(listed.index(shown))
        if shown == OVERVIEW:
            self._picture.set_title("What each factor does")
            self.chart.plot(charts.swings, swings)
            self.words.setText(" ".join(overview_sentences(swings)))
            self._show_table(tables.swing_table(swings))
        else:
            self._show_sweep(found[shown])

    def _show_sweep(self, sweep: Sweep) -> None:
        self._sweep = sweep
        curve = curve_of(sweep)
        self._picture.set_title(curve.question if curve else "The best result at each value")
        self.chart.plot(charts.sweep, sweep)
        self.words.setText(" ".join(sentences_of(sweep)))
        self._show_table(brief_table(curve) if curve else tables.sweep_table(sweep))
        for point in sweep.points:
            title = parameters.what_if_title(point.what_if, sweep.best.chain)
            sentence = f"{title}: {lower_first(point.design_text)}" if curve else title
            self.answers.append(Answer(title, sentence, point.run))

    def _show_table(self, figures: ResultTable) -> None:
        self._figures.set_title(titled("In figures", figures.unit.words))
        self.table.show_table(figures.rounded())

    def _pick_sweep(self, position: int) -> None:
        self._shown = self._parameters[position]
        self.invalidate()

    def _pick_part(self, part: Parameter | SweepPoint) -> None:
        if isinstance(part, Parameter):
            self._pick_sweep(self._parameters.index(part))
        elif self._sweep:
            self.choose([point.value for point in self._sweep.points].index(part.value))

    def rank(self) -> None:
        if run := self.document.run:
            self._start(OVERVIEW, parameters.overview(run.chain))

    def sweep_count(self) -> None:
        if self._counted:
            self.draw_curve(self._counted)

    def draw_curve(self, what: str) -> None:
        if run := self.document.run:
            self._shown = checked_parameter(run.chain, what, without_targets=what in COUNTS)
            self.refusal.show_message("")
            self.invalidate()
            self.submit(SWEEP, run, curve=self._shown)

    def sweep(self) -> None:
        if not (run := self.document.run):
            return
        try:
            asked = self.form.what_ifs()
        except InputError as error:
            self.refusal.show_message(str(error), "error")
            return

        def start(problems: list[Problem]) -> None:
            errors = [problem for problem in problems if problem.is_error]
            if not errors:
                self._start(asked[0].parameter, asked)
            text = " ".join(problem.text for problem in (errors or problems)[:2])
            self.refusal.show_message(text, "error" if errors else "warning")

        tasks.run(lambda: problems_of(asked, run.chain), start, owner=self)

    def _start(self, shown: Parameter, asked: list[WhatIf]) -> None:
        self._shown = shown
        self.refusal.show_message("")
        self.ask(SWEEP, asked)

    def make_variant(self) -> None:
        """Make a variant of the present data with the chosen change."""
        document = self.document
        if self.chosen and (what_if := self.chosen.run.what_if) and (best := document.run):
            document.set_variant(best.variant)
            taken = set(map(fold, document.variant_names))
            name = self.chosen.name
            if fold(name) in taken:
                name = free_name(name, taken)
            document.add_variant(name)
            document.edit(name, what_if.apply(document.chain))
            document.notify(
                f"Made the variant {name}. Solve it to have it in Compare and in reports."
            )

"""The business case: the best design against a given one, such as today's network."""

from dataclasses import replace

from api.jobs import Job
from api.selection import best_beside, today_beside
from api.studies import solve
from domain.finance.business_case import BusinessCase, business_case
from domain.results.run import Run
from domain.results.statuses import is_proved_best, run_title
from domain.results.today import todays_design
from gui.document import Document
from gui.results.tabs.business_case import CaseCash, CaseSummary
from gui.results.tabs.comparison import Comparison, cautions
from gui.results.tabs.tab import RunTab
from gui.solving.design_dialog import ask_to_evaluate
from gui.widgets import button
from gui.widgets.layouts import column
from reporting import charts
from reporting.text import business_case as words


class TodayTab(RunTab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "map-marker-check-outline")
        self.comparison = Comparison()
        self.comparison.hide_data()
        self.comparison.top.addWidget(button("Evaluate another design…", self.ask))
        self.summary, self.cash = CaseSummary(), CaseCash()
        self.comparison.add_business_case(self.summary, self.cash)
        self.set_content(column(self.comparison))
        self.follow(document.runs_changed)

    def show_run(self, run: Run) -> None:
        runs, is_solved = self.document.runs, run.kind == "solve"
        given = today_beside(runs, run) if is_solved else run
        best = run if is_solved and run.scenarios else best_beside(runs, run)
        if not given and todays_design(run.chain):
            self.show_nothing(
                "What does the best design gain over today's network?",
                "The sites that have a level today are tried in every scenario, with the "
                "sources in use. That gives the saving, its payback, NPV and IRR.",
                "Cost today's network",
                self.evaluate_today,
            )
        elif not given:
            self.show_nothing(
                "What does the best design gain over today's network?",
                "Say which plants are open and where each item comes from, or start from a run's "
                "design. It is then tried in every scenario.",
                "Enter a design…",
                self.ask,
            )
        elif not best:
            self.show_nothing(
                "There is no best design for this data yet",
                f"Solve, to see what can be gained over {run_title(given)}.",
                "Solve",
                lambda: self._solve(run),
            )
        else:
            name = "The optimum" if is_proved_best(best) else "The best design found"
            if best.settings.cvar_weight:
                name = "The design that weighs risk"
            self._compare(given, best, (run_title(given), name))

    def _compare(self, given: Run, best: Run, names: tuple[str, str]) -> None:
        case, comparison = business_case(best, given), self.comparison
        pair = (case.compared.today, case.compared.best) if case else (given, best)
        comparison.show_runs(*pair, names)
        said = words.caveats(given), *cautions([(names[1], best)])
        comparison.caution.show_message(" ".join(filter(None, said)), "warning")
        self.summary.hide()
        self.cash.hide()
        if case and case.compared.fails_in:
            comparison.verdict.setText(words.saving_sentence(case))
        if case and not case.changes_nothing:
            comparison.bridge.plot(charts.saving, case)
            self.task.run(lambda: case.irr, lambda _: self._show_case(case))  # it reads both plans

    def _show_case(self, case: BusinessCase) -> None:
        self.summary.show_case(case)
        self.cash.show_case(case)

    def _solve(self, run: Run) -> None:
        settings = replace(self.runner.settings, cvar_weight=0.0)
        self.runner.submit(Job(solve.KIND, run.chain, settings, variant=run.variant))

    def ask(self) -> None:
        run = self.document.run
        ask_to_evaluate(self.document, run.variant if run else self.document.variant, self)

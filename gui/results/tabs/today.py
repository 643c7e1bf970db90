"""The business case: the best design against a given one, such as today's network."""

from dataclasses import replace

from api.jobs import Job, job_about
from api.selection import as_is_run, best_beside, best_run, today_beside
from api.studies import evaluate, solve
from domain.comparisons.study import is_today
from domain.data.chain import Chain
from domain.data.route_uses import has_rows
from domain.finance.business_case import BusinessCase, business_case
from domain.results.run import Run
from domain.results.statuses import is_proved_best, run_title
from domain.results.today import todays_design
from gui.document import Document
from gui.results.tabs.business_case import CaseCash, CaseSummary
from gui.results.tabs.comparison import Comparison, cautions
from gui.results.tabs.saving_split import SplitCard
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
        self.split = SplitCard(self.evaluate_as_is)
        self.comparison.add_business_case(column(self.summary, self.split, spacing=10), self.cash)
        self.set_content(column(self.comparison))
        self.follow(document.runs_changed, document.chain_changed)  # the actuals outdate no solve

    def applies_to(self, run: Run) -> bool:
        is_given = any(each.kind == "evaluate" and not each.purpose for each in self.document.runs)
        return is_given or any(run.chain.column("plants", "current_level"))

    def show_run(self, run: Run) -> None:
        runs, is_solved = self.document.runs, run.kind == "solve"
        given = today_beside(runs, run) if is_solved else run
        if run.is_as_is:  # it is one of three networks, and does not stand for today's
            given = best_run(runs, run.chain, run.variant, run.settings, today=True)
        best = run if is_solved and run.scenarios else best_beside(runs, run)
        if not given and todays_design(run.chain):
            self.show_nothing(
                "What does the best design gain over today's network?",
                "The sites that are open today are costed in every scenario, with the "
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
        chain = self._data_now(self.document.run or best)
        as_is = as_is_run(self.document.runs, chain, best.settings)
        case, comparison = business_case(best, given, as_is), self.comparison
        pair = (case.compared.today, case.compared.best) if case else (given, best)
        comparison.show_runs(*pair, names)
        said = words.caveats(given), *cautions([(names[1], best)])
        comparison.caution.show_message(" ".join(filter(None, said)), "warning")
        self.summary.hide()
        self.cash.hide()
        self.split.hide()
        if case and is_today(given) and has_rows(chain, "actuals"):
            self.split.show_case(case)
        if case and case.compared.fails_in:
            comparison.verdict.setText(words.saving_sentence(case))
        if case and not case.changes_nothing:
            comparison.bridge.plot(charts.saving, case)
            self.task.run(lambda: case.irr, lambda _: self._show_case(case))  # it reads both plans

    def _show_case(self, case: BusinessCase) -> None:
        self.summary.show_case(case)
        self.cash.show_case(case)

    def _data_now(self, run: Run) -> Chain:
        """The run's data, with the actuals as they now are."""
        now = self.document.chain_of(run.variant)
        return now if now and run.is_of(now) else run.chain

    def evaluate_today(self) -> None:
        super().evaluate_today()
        if (run := self.document.run) and evaluate.can_cost_as_is(self._data_now(run)):
            self.evaluate_as_is()

    def evaluate_as_is(self) -> None:
        if run := self.document.run:
            chain = self._data_now(run)
            job = replace(job_about(evaluate.KIND, run, self.runner.settings), chain=chain)
            if as_is_run(self.document.runs, chain, job.settings) is None:
                job = evaluate.with_design(job, as_is=True)
                self.runner.submit(replace(job, in_background=True))

    def _solve(self, run: Run) -> None:
        settings = replace(self.runner.settings, cvar_weight=0.0)
        self.runner.submit(Job(solve.KIND, run.chain, settings, variant=run.variant))

    def ask(self) -> None:
        run = self.document.run
        ask_to_evaluate(self.document, run.variant if run else self.document.variant, self)

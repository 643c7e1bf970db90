"""A given design, such as today's network, against the best one for the same data."""

from domain.comparisons.study import merit, share_data
from domain.results.run import Run
from domain.results.statuses import is_proved_best, run_title
from domain.results.today import todays_design
from gui.document import Document
from gui.results.tabs.comparison import Comparison
from gui.results.tabs.tab import RunTab
from gui.solving.design_dialog import ask_to_evaluate
from gui.widgets import button, column


class TodayTab(RunTab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "map-marker-check-outline")
        self.comparison = Comparison()
        self.comparison.hide_data()
        self.comparison.top.addWidget(button("Evaluate another design…", self.ask))
        self.set_content(column(self.comparison))
        self.follow(document.runs_changed)

    def show_run(self, run: Run) -> None:
        alike = [each for each in reversed(self.document.runs) if share_data(each, run)]
        evaluated = [each for each in (run, *alike) if each.kind == "evaluate"]
        evaluated = [each for each in evaluated if each is run or not each.purpose]
        solved = [each for each in alike if each.kind == "solve" and each.scenarios]
        if not evaluated and todays_design(run.chain):
            self.show_nothing(
                "What does the best design gain over today's network?",
                "The sites that have a level today are tried in every scenario, with the best "
                "sources for them.",
                "Cost today's network",
                lambda: self.runner.submit(self.runner.job_for_today(run)),
            )
        elif not evaluated:
            self.show_nothing(
                "What does the best design gain over today's network?",
                "Say which plants are open and where each item comes from, or start from a run's "
                "design. It is then tried in every scenario.",
                "Enter a design…",
                self.ask,
            )
        elif not solved:
            self.show_nothing(
                "There is no best design for this data yet",
                f"Solve, to see what can be gained over {run_title(evaluated[0])}.",
                "Solve",
                lambda: self.submit("solve", run),
            )
        else:
            best = run if run.kind == "solve" and run.scenarios else max(solved, key=merit)
            name = "The optimum" if is_proved_best(best) else "The best design found"
            if best.settings.cvar_weight:
                name = "The design that weighs risk"
            self.comparison.show_runs(evaluated[0], best, (run_title(evaluated[0]), name))

    def ask(self) -> None:
        run = self.document.run
        ask_to_evaluate(self.document, run.variant if run else self.document.variant, self)

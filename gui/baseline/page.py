"""The Baseline page: the model against what really moved, and the step that calibrates it."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from api.jobs import Job
from api.selection import as_is_run
from api.studies import evaluate
from domain.baseline.calibration import calibrate, freight_factors
from domain.baseline.comparison import Baseline, baseline_of
from domain.checks import check
from domain.data.chain import Chain
from domain.data.problems import Place, Problem
from domain.results.run import Run
from domain.results.statuses import status_sentence
from gui.document import Document
from gui.solving.problem_links import ProblemLinks
from gui.solving.questions import question_button
from gui.solving.runner import FinishedJob, runner_for
from gui.solving.strip import ProgressStrip
from gui.widgets import (
    Banner,
    Card,
    EmptyState,
    LazyWidget,
    Stat,
    button,
    dialogs,
    label,
    show_text,
)
from gui.widgets.canvas import Chart
from gui.widgets.layouts import (
    PAGE_MARGINS,
    STRETCH,
    Grow,
    column,
    container,
    row,
    scrolling,
    split_row,
    stack,
)
from gui.widgets.table import ResultView
from gui.widgets.waiting import wait_or_tell
from gui.work import tasks
from reporting import charts
from reporting.tables.baseline import baseline_table
from reporting.text import baseline as words

_FIGURES, _MOST_PROBLEMS = 5, 8


class _Findings(NamedTuple):
    baseline: Baseline | None  # None while the data has errors
    problems: tuple[Problem, ...] = ()
    can_run: bool = False


def _findings(chain: Chain, run: Run | None) -> _Findings:
    problems = check(chain)
    if any(problem.is_error for problem in problems):
        return _Findings(None)
    if obstacles := evaluate.as_is_obstacles(chain):
        return _Findings(baseline_of(chain, None), tuple(obstacles))
    own = tuple(problem for problem in problems if problem.table == "actuals")
    return _Findings(baseline_of(chain, run), run.explanation or own if run else own, True)


class BaselinePage(LazyWidget):
    """It is about the data as it now is. Only the volumes need a run."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._runner = document, runner_for(document)
        self._task, self._found = tasks.LatestTask(self), _Findings(None)
        self.empty = EmptyState("scale-balance", "Comparing the model with the actuals…")
        self.verdict, self.sites = label(role="title", wrap=True), label(role="muted", wrap=True)
        tip = "Cost today's network, with each place supplied from the same sites as last year"
        self.run_button = button("Cost the network as it runs", self.cost_as_is, "play", tip=tip)
        tip = "Scale the freight of each kind of site to what was paid, for candidates too"
        self.calibrate_button = button(
            "Calibrate the rates", self.calibrate, "auto-fix", "primary", tip=tip
        )
        tip = "Give each of today's sites its own factor. Candidates keep that of their kind"
        by_site = partial(self.calibrate, by_site=True)
        self.by_site_button = button("Calibrate each site", by_site, role="flat", tip=tip)
        self.questions = question_button(document)
        self.solve_button = button("Solve", document.solve_requested.emit, "play", "primary")
        self.factors = Banner(button("See the rows", self._show_factors, role="flat"))
        self.stats = [Stat("") for _ in range(_FIGURES)]
        self.problems = ProblemLinks(document, "Where the model and the actuals disagree")
        self.problems.fit_to_text()
        self._problems = Card("Where the model and the actuals disagree", self.problems)
        self.table, self.notes = ResultView("By site", fitted=True), label(role="muted", wrap=True)
        self.freight, self.volume = Chart("Freight by site", 230), Chart("Volume by site", 230)
        self._charts = Card("Volume", self.volume), Card("Freight", self.freight)
        self._lay_out()
        self.follow(document.chain_changed, document.runs_changed)
        self._runner.busy_changed.connect(self._offer)
        self._runner.finished.connect(self._tell_of_a_failure)

    def _lay_out(self) -> None:
        actions = self.run_button, self.calibrate_button, self.questions, self.solve_button
        header = row(Grow(column(self.verdict, self.sites, spacing=4)), *actions)
        cards = column(
            split_row(*self.stats, shares=(1,) * _FIGURES),
            self._problems,
            Card("Modelled against actual", self.table, self.notes, beside=self.by_site_button),
            split_row(*self._charts),
            STRETCH,
            spacing=10,
        )
        content = container(column(header, self.factors, Grow(scrolling(cards)), spacing=10))
        self._stack = stack(self.empty, content)
        self.setLayout(column(self._stack, ProgressStrip(self._document), margins=PAGE_MARGINS))

    def refresh(self) -> None:
        chain = self._document.chain
        run = as_is_run(self._document.runs, chain, self._runner.settings)
        self._task.run(partial(_findings, chain, run), self._show)

    def _show(self, findings: _Findings) -> None:
        self._found, found = findings, findings.baseline
        self._stack.setCurrentIndex(1 if found and found.sites else 0)
        if found is None:
            self.empty.show_message("The data has errors", "Correct them to see the baseline.")
            self.empty.offer("See the data", partial(self._document.page_requested.emit, "data"))
        elif not found.sites:
            self.empty.show_message("There are no actuals", "Fill in what really moved last year.")
            self.empty.offer("See the table", partial(self._document.reveal, Place("actuals")))
        else:
            self._show_figures(found)
            self._problems.setVisible(bool(findings.problems))
            variant = self._document.variant
            self.problems.show_problems(findings.problems, found.chain, variant, _MOST_PROBLEMS)
            self._offer()

    def _show_figures(self, found: Baseline) -> None:
        self.verdict.setText(words.verdict(found))
        failure = status_sentence(found.run) if found.run and not found.run.scenarios else ""
        show_text(self.sites, f"{words.sites_sentence(found.fit)} {failure}".strip())
        self.factors.show_message(words.factors_sentence(found.chain))
        figures = words.key_figures(found)
        for place, stat in enumerate(self.stats):
            stat.setVisible(place < len(figures))
        for stat, figure in zip(self.stats, figures, strict=False):
            stat.caption.setText(figure.caption)
            stat.show_value(figure.figure, figure.note)
        self.table.show_table(baseline_table(found))
        show_text(self.notes, " ".join(words.baseline_notes(found)))
        for card, figures_shown in zip(self._charts, found.total[2:], strict=True):
            card.setVisible(figures_shown is not None)
        self.volume.plot(charts.baseline, found, True)
        self.freight.plot(charts.baseline, found)

    def _offer(self) -> None:
        """Each button is there only while it has something to do."""
        if (found := self._found.baseline) is None:
            return
        fit, parts = found.fit, (found.fit.total, *found.fit.by_kind.values())
        is_off = bool(fit.total.actual) and not all(each.agrees for each in parts)
        self.calibrate_button.setVisible(is_off)
        self.questions.setVisible(not is_off)
        self.solve_button.setVisible(not is_off)
        self.by_site_button.setVisible(not is_off and bool(words.sites_sentence(fit)))
        self.run_button.setVisible(self._found.can_run and found.run is None)
        self.run_button.setEnabled(self._job() not in (self._runner.job, *self._runner.waiting))

    def _job(self) -> Job:
        document, settings = self._document, replace(self._runner.settings, cvar_weight=0.0)
        job = Job(evaluate.KIND, document.chain, settings, variant=document.variant)
        return replace(evaluate.with_design(job, as_is=True), in_background=True)

    def cost_as_is(self) -> None:
        self._runner.submit(self._job())

    def _tell_of_a_failure(self, result: FinishedJob) -> None:
        run = result.best
        if run and run.is_as_is and run.status not in ("optimal", "infeasible"):
            self._document.notify(f"{status_sentence(run)} {run.message}".strip())

    def calibrate(self, by_site: bool = False) -> None:
        """The network as it runs is costed again, since the rates are part of its result."""
        document = self._document
        work = partial(calibrate, document.chain, by_site)
        if done := wait_or_tell(self, "Calibrating…", work, "The rates were left as they are"):
            document.edit("Calibrate the rates", done.chain)
            said = words.calibration_sentences(done)
            document.notify(" ".join([*said, "Undo takes it back."] if done.changes else said))
            variants = () if document.variant else document.project.variants
            if caution := words.variants_sentence(done, variants):
                dialogs.tell(self, "The calibration does not reach every variant", caution)
            is_stored = as_is_run(document.runs, document.chain, self._runner.settings)
            if self._found.can_run and not is_stored:
                self.cost_as_is()

    def _show_factors(self) -> None:
        rows = (row for row, _ in freight_factors(self._document.chain).values())
        self._document.reveal(Place("factors", min(rows, default=None), "factor"))

"""A running solve: its stage, its figures, and a chart of the best design and the bound."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from api.jobs import Job
from api.selection import stored_version
from api.studies import evaluate, frontier
from domain.results.aim import SCORE, Aim
from domain.results.design import Design
from domain.results.run import Progress, Run
from domain.results.statuses import is_proved_best, status_label, status_sentence
from domain.wording import NO_VALUE, count, duration, gap_text, number
from gui.document import Document
from gui.solving.progress_bar import ProgressBar
from gui.solving.runner import FinishedJob, job_title, runner_for
from gui.widgets import Banner, Card, EmptyState, Stat, button, label, set_tone
from gui.widgets.canvas import Chart
from gui.widgets.layouts import Grow, column, container, row, split_row, stack
from reporting import charts
from reporting.text.decisions import headline
from reporting.text.long_search import design_so_far, long_search_notice

HistoryPoint = tuple[float, float | None, float | None]  # seconds, best design, bound
_MOST_POINTS = 1000
_DRAWING_PAUSES = 0.5, 5.0  # seconds; they grow, since each drawing takes a core from the search


def status_tone(run: Run) -> str:
    if run.status == "optimal":
        return "good" if is_proved_best(run) else "accent"
    return "error" if run.status in ("infeasible", "failed") else "warning"


class LivePanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._runner = document, runner_for(document)
        self._run: Run | None = None
        self._is_aside = False  # a job in the background leaves the last solve in view
        self._part, self._part_began = "", 0.0  # which of a job's solves is charted
        self._aim, self._next_drawing = Aim.of(document.chain), 0.0
        self.history: list[HistoryPoint] = []
        self.title, self.stage = label(role="heading", wrap=True), label(role="muted", wrap=True)
        self.badge, self.best_design = label(role="badge"), label(role="strong", wrap=True)
        self._design: Design | None = None
        self._progress = Progress()
        self.keep_button = button("Stop and keep it", self._runner.stop, "stop")
        self.notice = Banner(self.keep_button)
        self.bar = ProgressBar()
        self.results_button = button("See the results", self._show_results, "arrow-right")
        words = column(self.title, self.stage, spacing=2)
        top = row(Grow(words), self.badge, self.results_button, spacing=12)
        self.badge.setFixedHeight(22)
        state = Card("", top, self.bar, self.best_design, self.notice)
        self.chart = Chart("The best design and the bound over time", 160, steady=True)
        self._no_chart = EmptyState("chart-timeline-variant", "")
        self._charts = stack(self._no_chart, self.chart)
        self.setLayout(column(state, self._figures(), Grow(Card("", self._charts)), spacing=10))
        self._clock = QTimer(self, interval=100)
        self._clock.timeout.connect(self._tick)
        self._runner.started.connect(self._start)
        self._runner.progressed.connect(self._advance)
        self._runner.finished.connect(self._end)
        document.project_replaced.connect(self.clear)
        document.chain_changed.connect(self._follow_data)
        document.problems_changed.connect(self._follow_data)
        self.clear()
        if self._runner.job:
            self._start(self._runner.job)
            self._advance(self._runner.progress)

    def _figures(self) -> QWidget:
        self.best, self.bound, self.gap = Stat("Best design"), Stat("Best possible"), Stat("Gap")
        self.time = Stat("Time")
        self.bound.setToolTip("No design can do better than this.")
        self.gap.setToolTip("Another design may still be better by this much.")
        stats = self.best, self.bound, self.gap, self.time
        return container(split_row(*stats, shares=(7, 7, 4, 4)))

    def clear(self) -> None:
        self._clock.stop()
        self._run, self.history, self._next_drawing = None, [], 0.0
        self._aim, self._part, self._part_began = Aim.of(self._document.chain), "", 0.0
        best = self._aim.says("best profit", "least cost")
        self._obstacle = self._find_obstacle()
        how = f"Press Solve, or F5, for the design with the {best}."
        title = "No design is possible" if self._obstacle else "Ready to solve"
        self._show_state(title, self._obstacle or how)
        self._no_chart.show_message(
            "The search appears here",
            "The best design comes closer to the best possible result. When they meet, the design "
            "is proved optimal. You can stop at any time and keep the best design so far.",
        )
        self._show_figures(Progress())
        self.time.show_value(NO_VALUE, " ")
        self._draw()
        self.bar.hide()

    def _find_obstacle(self) -> str:
        return next((each.message for each in self._document.problems if each.is_fatal), "")

    def _follow_data(self) -> None:
        is_idle = self._run is None and self._runner.job is None
        now = Aim.of(self._document.chain), self._find_obstacle()
        if is_idle and (self._aim, self._obstacle) != now:
            self.clear()

    def _show_state(self, title: str, stage: str) -> None:
        self._design, self._progress = None, Progress()
        self.best_design.hide()
        self.notice.hide()
        self.title.setText(title)
        self.stage.setText(stage)
        run = self._run
        self.results_button.setVisible(run is not None)
        self.badge.setVisible(run is not None)
        if run:
            is_infeasible = run.status == "infeasible"
            self.results_button.setText("See why" if is_infeasible else "See the results")
            self.badge.setText(status_label(run))
            set_tone(self.badge, status_tone(run))

    def _start(self, job: Job) -> None:
        self._is_aside = job.in_background and self._run is not None
        if self._is_aside:
            return
        self.clear()
        self._aim = Aim.of(job.chain).of_objective(job.has_score)
        self._show_state(job_title(job), "Starting the solver")
        self._show_figures(Progress())
        self.bar.show_progress(Progress(), job)
        self.bar.show()
        self._clock.start()

    def _advance(self, progress: Progress) -> None:
        if self._is_aside:
            return
        self.stage.setText(progress.stage or self.stage.text())
        self.bar.show_progress(progress, self._runner.job)
        self._show_figures(progress)
        self._progress = progress
        self._show_design(progress)
        self._offer_to_stop()
        job, part = self._runner.job, progress.stage.partition(":")[0]
        if job and job.kind.is_series and part != self._part:
            # Each risk weight or what-if has an objective of its own, so their lines do not join.
            self._part, self._part_began, self.history = part, self._runner.seconds, []
        self._add_point(progress.objective, progress.bound)

    def _show_design(self, progress: Progress) -> None:
        job, design = self._runner.job, progress.design
        if job and job.kind is not evaluate.KIND and design and design != self._design:
            self._design = design
            self.best_design.setText(design_so_far(job.chain, design))
            self.best_design.setVisible(not design.opens_nothing)

    def _offer_to_stop(self) -> None:
        runner, text = self._runner, ""
        if runner.job and runner.job.offers_to_stop(self._progress, runner.seconds):
            text = "" if runner.is_stopping else long_search_notice(self._progress, self._aim)
        if text != (self.notice.text.text() if self.notice.isVisibleTo(self) else ""):
            self.notice.show_message(text)

    def _show_figures(self, progress: Progress) -> None:
        unit = f" ({self._aim.currency})" if self._aim.currency else ""
        meaning = f"{SCORE}, not money" if self._aim.is_score else self._aim.expected
        self.best.caption.setText(f"Best design{unit}")
        self.bound.caption.setText(f"Best possible{unit}")
        self.best.show_value(number(self._aim.figure(progress.objective)), meaning.lower())
        self.bound.show_value(number(self._aim.figure(progress.bound)), "no design does better")
        self.gap.show_value(gap_text(progress.gap), " ")

    def _add_point(self, objective: float | None, bound: float | None) -> None:
        if objective is None and bound is None:
            return
        point = (self._runner.seconds - self._part_began, objective, bound)
        if len(self.history) > 1 and self.history[-2][1:] == self.history[-1][1:] == point[1:]:
            self.history.pop()
        self.history.append(point)
        if len(self.history) > _MOST_POINTS:
            del self.history[1:-1:2]

    def _tick(self) -> None:
        job, elapsed = self._runner.job, duration(self._runner.seconds)
        limit = job and job.settings.time_limit
        self.time.show_value(elapsed, f"of {duration(limit)}" if limit else " ")
        if self._runner.is_stopping:
            self.stage.setText("Stopping")
        self._offer_to_stop()
        seconds, (least, most) = self._runner.seconds, _DRAWING_PAUSES
        if self.history and seconds >= self._next_drawing:
            self._next_drawing = seconds + min(max((seconds - self._part_began) / 8, least), most)
            self._add_point(*self.history[-1][1:])
            self._draw()

    def _draw(self) -> None:
        self._charts.setCurrentWidget(self.chart if self.history else self._no_chart)
        if self.history:
            self.chart.plot(charts.convergence, tuple(self.history), self._aim)
        else:
            self.chart.clear()

    def _end(self, result: FinishedJob) -> None:
        if self._is_aside:
            return
        if not result.runs or result.job.kind.asks_what_if:
            self.clear()
            return
        self._clock.stop()
        self.bar.hide()
        self._run = run = result.runs[0] if result.runs[-1].status != "failed" else result.runs[-1]
        self._show_state(headline(run), f"{status_sentence(run)} {run.message}".strip())
        self._show_figures(Progress(objective=run.objective, bound=run.bound))
        self.time.show_value(duration(self._runner.seconds), " ")
        if result.job.kind is frontier.KIND and run.status == "optimal":
            self._show_frontier(result)
        else:
            self._add_point(run.objective, run.bound)
        self._draw()

    def _show_frontier(self, result: FinishedJob) -> None:
        first = result.runs[0]
        found, aim = count(len(result.runs), "design"), Aim.of(first.chain)
        self._aim = aim
        title = f"Traced the risk frontier: {found}"
        if result.was_stopped:
            title = f"Stopped before the frontier was complete: {found}"
        self._show_state(title, f"The figures below are for the best expected {aim.noun}.")
        self.badge.hide()
        self._show_figures(Progress(objective=first.objective, bound=first.bound))
        self.history = []
        self._no_chart.show_message("The frontier is in the results", "See it on the Risk tab.")

    def _show_results(self) -> None:
        if run := stored_version(self._document.runs, self._run):
            self._document.show_run(run)
        self._document.page_requested.emit("results")

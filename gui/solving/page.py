"""The Solve page: settings on the left, and on the right the study, the search or its errors."""

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QBoxLayout, QStackedWidget, QWidget

from api.jobs import Job, StudyKind
from api.studies import analyze, evaluate, frontier, solve
from domain.data.chain import Chain
from domain.data.problems import Problem
from domain.results.statuses import BASE_NAME, status_label
from domain.wording import count
from gui.document import Document
from gui.look import theme
from gui.solving.design_dialog import ask_to_evaluate
from gui.solving.live import LivePanel
from gui.solving.problem_links import ProblemLinks
from gui.solving.runner import JobResult, runner_for
from gui.solving.settings import SettingsForm
from gui.solving.summary import StudySummary
from gui.solving.variant_queue import VariantQueue
from gui.widgets import (
    PAGE_MARGINS,
    STRETCH,
    Banner,
    Card,
    LazyWidget,
    button,
    column,
    label,
    menu_button,
    row,
)
from reporting.text.decisions import headline
from reporting.text.report_facts import size_in_words


class SolvePage(LazyWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self.runner = document, runner_for(document)
        self._refusal: JobResult | None = None
        self.form, self.queue = SettingsForm(), VariantQueue(document)
        self.live, self.summary = LivePanel(document), StudySummary(document)
        self._solved: Chain | None = None  # the data in sight when the last job began
        self.warning = Banner()
        self.warning.body.addWidget(button("Show them", self._show_data, role="flat"))
        self._right = QStackedWidget()
        self._right.addWidget(self.live)
        self._right.addWidget(self._obstacle_card())
        self._right.addWidget(self.summary)
        # Only here, since on other pages Esc is pressed out of habit, as after a copy.
        QShortcut(QKeySequence("Esc"), self, self.stop)
        layout = column(self._header(), self.warning, spacing=10)
        layout.addLayout(row(self._side(), self._right, spacing=10), 1)
        layout.setContentsMargins(*PAGE_MARGINS)
        self.setLayout(layout)
        self._show_settings()
        self.form.changed.connect(self._take_settings)
        document.project_replaced.connect(self._show_settings)
        self.runner.busy_changed.connect(self._show_busy)
        self.runner.finished.connect(self._note_result)
        self.runner.started.connect(self._note_start)
        document.chain_changed.connect(self._forget_refusal)
        self.follow(document.chain_changed, document.problems_changed, document.variants_changed)
        self.follow(document.runs_changed, self.runner.queue_changed, theme.changed)
        self.solve_button.setFocus()
        self._show_busy()
        if self.busy:
            self._note_start()

    def _header(self) -> QBoxLayout:
        self.subject = label(role="muted")
        self.solve_button = button("Solve", self.start, "play", "primary")
        self.solve_button.setToolTip("Find the best design (F5)")
        self.solve_button.setMinimumWidth(110)
        self.stop_button = button("Stop", self.stop, "stop")
        self.stop_button.setToolTip("Stop, and keep the best design so far (Esc)")
        more, menu = menu_button("Other runs")
        menu.addAction("Solve, and measure value and risk", lambda: self.start(analyze.KIND))
        menu.addAction("Trace the risk frontier", lambda: self.start(frontier.KIND))
        menu.addAction("Evaluate today's network…", lambda: self.start(evaluate.KIND))
        title = column(label("Solve", "title"), self.subject, spacing=0)
        self.review = button("Review the study", self._review, role="flat")
        return row(title, STRETCH, self.review, more, self.stop_button, self.solve_button)

    def _side(self) -> QWidget:
        settings, side = Card(), QWidget()
        settings.body.addWidget(self.form)
        layout = column(settings, spacing=10)
        layout.addWidget(self.queue, 1)
        side.setLayout(layout)
        side.setFixedWidth(300)
        return side

    def _obstacle_card(self) -> Card:
        self._obstacles, self.obstacle_title = Card(), label(role="heading", wrap=True)
        self.problems = ProblemLinks(self._document, "What stops the solve")
        self._obstacles.body.addWidget(self.obstacle_title)
        self._obstacles.body.addWidget(self.problems)
        return self._obstacles

    @property
    def busy(self) -> bool:
        return self.runner.busy

    @property
    def is_blocked(self) -> bool:
        return self._right.currentWidget() is self._obstacles

    def stop(self) -> None:
        self.runner.stop()

    def start(self, kind: StudyKind = solve.KIND) -> None:
        document = self._document
        if kind is evaluate.KIND:
            ask_to_evaluate(document, document.variant, self)
            return
        self._forget_refusal()
        # Where the check lags an edit behind, the worker makes it and the window need not wait.
        if document.is_checked and (errors := self._errors()):
            document.notify(f"Correct {count(len(errors), 'error')} in the data first.")
        else:
            self.runner.submit(
                Job(kind, document.chain, self.form.settings, None, document.variant)
            )

    def _errors(self) -> list[Problem]:
        return [problem for problem in self._document.problems if problem.is_error]

    def refresh(self) -> None:
        document, errors = self._document, self._errors()
        self.subject.setText(f"{document.variant or BASE_NAME}: {size_in_words(document.chain)}")
        self.queue.refresh()
        self.warning.show_message("")
        is_sound = not (errors or self._refusal)
        is_review = is_sound and not self.busy and self._solved is not document.chain
        self.review.setVisible(is_sound and not self.busy and not is_review)
        if is_review:
            self._right.setCurrentWidget(self.summary)
            self.summary.setEnabled(document.is_checked)
            if document.is_checked:
                self.summary.refresh()
            return
        if self.busy or is_sound:
            self._right.setCurrentWidget(self.live)
            if warnings := len(document.problems) - len(errors):
                text = f"The data has {count(warnings, 'warning')}. Warnings do not stop a solve."
                self.warning.show_message(text, "warning")
            return
        chain, variant = document.chain, document.variant
        if self._refusal:
            job, errors = self._refusal.job, list(self._refusal.refusal)
            chain, variant = job.chain, job.variant
        subject = f"solving {variant}" if variant else "solving"
        self.obstacle_title.setText(f"{count(len(errors), 'thing')} to correct before {subject}")
        self.problems.show_problems(errors, chain, variant)
        self._right.setCurrentWidget(self._obstacles)

    def _note_start(self) -> None:
        self._solved = self._document.chain
        self.invalidate()

    def _review(self) -> None:
        self._solved = None
        self.invalidate()

    def _take_settings(self) -> None:
        self.runner.choose_settings(self.form.settings)
        self.queue.refresh()

    def _show_settings(self) -> None:
        self.form.show_settings(self.runner.settings)

    def _show_busy(self) -> None:
        self.stop_button.setEnabled(self.busy)

    def _note_result(self, result: JobResult) -> None:
        if result.refusal:
            self._refusal = result
        elif result.runs and not result.job.kind.asks_what_if:
            run = self._document.run or result.runs[0]
            status = "" if run.status == "infeasible" else f"{status_label(run)}. "
            self._document.notify(f"{status}{headline(run)}.")

    def _forget_refusal(self) -> None:
        self._refusal = None
        self.invalidate()

    def _show_data(self) -> None:
        self._document.page_requested.emit("data")

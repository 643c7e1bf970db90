"""The Solve page: settings on the left, and on the right the study, the search or its errors."""

from functools import partial

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QBoxLayout

from api.jobs import Job, StudyKind
from api.studies import evaluate, solve
from domain.data.chain import Chain
from domain.data.problems import Problem, tally
from domain.data.variants import BASE_NAME
from domain.results.statuses import status_label
from domain.wording import count
from gui.document import Document
from gui.look import theme
from gui.solving.design_dialog import ask_to_evaluate
from gui.solving.live import LivePanel
from gui.solving.problem_links import ProblemLinks
from gui.solving.runner import FinishedJob, runner_for
from gui.solving.settings import SettingsForm
from gui.solving.summary import StudySummary
from gui.solving.variant_queue import VariantQueue
from gui.widgets import Banner, Card, LazyWidget, button, label
from gui.widgets.layouts import PAGE_MARGINS, STRETCH, Grow, column, container, row, stack
from reporting.text.decisions import headline
from reporting.text.report_facts import size_in_words


class SolvePage(LazyWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self.runner = document, runner_for(document)
        self._refusal: FinishedJob | None = None
        self.is_being_set = False  # the settings were changed after the last job began
        self.form, self.queue = SettingsForm(), VariantQueue(document)
        self.live, self.summary = LivePanel(document), StudySummary(document)
        self._solved: Chain | None = None  # the data that was shown when the last job began
        show_data = partial(document.page_requested.emit, "data")
        self.warning = Banner(button("Show them", show_data, role="flat"))
        self.errors_title = label(role="heading", wrap=True)
        self.problems = ProblemLinks(document, "What stops the solve")
        self._errors_card = Card("", self.errors_title, self.problems)
        self._right = stack(self.live, self._errors_card, self.summary)
        # Esc stops a solve only on this page. Elsewhere it is pressed out of habit.
        QShortcut(QKeySequence("Esc"), self, self.runner.stop)
        side = container(column(Card("", self.form), Grow(self.queue), spacing=10), width=300)
        body = Grow(row(side, self._right, spacing=10))
        self.setLayout(column(self._header(), self.warning, body, spacing=10, margins=PAGE_MARGINS))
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
        if self.runner.busy:
            self._note_start()

    def _header(self) -> QBoxLayout:
        self.subject = label(role="muted")
        self.solve_button = button(
            "Solve", self.start, "play", "primary", "Find the best design (F5)"
        )
        self.solve_button.setMinimumWidth(110)
        stop_tip = "Stop, and keep the best design so far (Esc)"
        self.stop_button = button("Stop", self.runner.stop, "stop", tip=stop_tip)
        title = column(label("Solve", "title"), self.subject, spacing=0)
        self.review = button("Review the study", self._review, role="flat")
        return row(title, STRETCH, self.review, self.stop_button, self.solve_button)

    def start(self, kind: StudyKind = solve.KIND) -> None:
        document = self._document
        if kind is evaluate.KIND:
            ask_to_evaluate(document, document.variant, self)
            return
        self._forget_refusal()
        # If the check is not finished, the job checks the data, so the window need not wait.
        if document.is_checked and (errors := self._errors()):
            document.notify(f"Correct {count(tally(errors), 'error')} in the data first.")
        else:
            job = Job(kind, document.chain, self.form.settings, variant=document.variant)
            self.runner.submit(job)

    def _errors(self) -> list[Problem]:
        return [problem for problem in self._document.problems if problem.is_error]

    def refresh(self) -> None:
        document, errors = self._document, self._errors()
        self.subject.setText(f"{document.variant or BASE_NAME}: {size_in_words(document.chain)}")
        self.queue.refresh()
        self.form.offer_risk(len(document.chain.rows("scenarios")) > 1)
        self.warning.show_message("")
        can_solve = not (errors or self._refusal)
        is_ready = can_solve and not self.runner.busy
        shows_summary = is_ready and self._solved is not document.chain
        self.review.setVisible(is_ready and not shows_summary)
        if shows_summary:
            self._right.setCurrentWidget(self.summary)
            self.summary.setEnabled(document.is_checked)
            if document.is_checked:
                self.summary.refresh()
            return
        if self.runner.busy or can_solve:
            self._right.setCurrentWidget(self.live)
            if warnings := tally(document.problems) - tally(errors):
                text = f"The data has {count(warnings, 'warning')}. Warnings do not stop a solve."
                self.warning.show_message(text, "warning")
            return
        chain, variant = document.chain, document.variant
        if self._refusal:
            job, errors = self._refusal.job, list(self._refusal.refusal)
            chain, variant = job.chain, job.variant
        subject = f"solving {variant}" if variant else "solving"
        self.errors_title.setText(f"{count(tally(errors), 'thing')} to correct before {subject}")
        self.problems.show_problems(errors, chain, variant)
        self._right.setCurrentWidget(self._errors_card)

    def _note_start(self) -> None:
        self._solved, self.is_being_set = self._document.chain, False
        self.invalidate()

    def _review(self) -> None:
        self._solved = None
        self.invalidate()

    def _take_settings(self) -> None:
        self.is_being_set = True
        self.runner.choose_settings(self.form.settings)
        self.queue.refresh()

    def _show_settings(self) -> None:
        self.form.show_settings(self.runner.settings)

    def _show_busy(self) -> None:
        self.stop_button.setVisible(self.runner.busy)

    def _note_result(self, result: FinishedJob) -> None:
        if result.refusal:
            self._refusal = result
        elif result.runs and not (result.job.kind.asks_what_if or result.job.in_background):
            run = self._document.run or result.runs[0]
            status = "" if run.status == "infeasible" else f"{status_label(run)}. "
            self._document.notify(f"{status}{headline(run)}.")

    def _forget_refusal(self) -> None:
        self._refusal = None
        self.invalidate()

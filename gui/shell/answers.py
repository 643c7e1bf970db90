"""Leads from a question or a solve to its answer.

A question first asks for what the study lacks, then solves if no run has this data, and then
starts the analysis in its tab.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QApplication

from api.jobs import job_about
from api.selection import best_run, today_beside
from api.studies import analyze, evaluate, frontier, solve
from domain.data.timing import uses_timing
from domain.forms.emissions import EMISSIONS
from domain.forms.horizon import HORIZON
from domain.forms.safety_stock import SAFETY_STOCK
from domain.forms.timing import TIMING, usual_answers
from domain.forms.transport_mode import TRANSPORT_MODE
from domain.results import what_if
from domain.results.rules_in_use import counts_emissions, keeps_safety_stock
from domain.results.run import Run
from domain.results.today import todays_design
from gui.document import Document
from gui.shell.pages import Pages
from gui.solving.runner import FinishedJob, runner_for

Begin = Callable[[Any], object]  # starts an analysis in the view that it is given
_SOLVES = solve.KIND, analyze.KIND, frontier.KIND


class Answers(QObject):
    unseen_changed = Signal(bool)  # whether a result waits that the user has not seen

    def __init__(self, document: Document, pages: Pages) -> None:
        super().__init__(pages)
        self._document, self._pages, self._runner = document, pages, runner_for(document)
        self._after_solving: Callable[[], None] | None = None
        self._has_followers = False  # other solves were waiting when the last one ended
        self._ways: dict[str, Callable[[], object]] = {
            "places": self._places,
            "count": self._count,
            "events": self._events,
            "stress": partial(self._analyse, "Stress test", lambda view: view.run_test()),
            "carbon": self._carbon,
            "timing": self._timing,
            "close calls": partial(self._analyse, "Close calls", lambda view: view.find_calls()),
            "factors": partial(self._analyse, "What if", lambda view: view.rank()),
            "frontier": partial(self._analyse, "Frontier", lambda view: view.trace_once()),
        }
        document.question_asked.connect(self.ask)
        document.project_replaced.connect(self._forget)
        self._runner.finished.connect(self._follow_job)
        pages.shown.connect(self._follow_page)

    def ask(self, name: str) -> None:
        self._pages.data.commit()
        self._ways[name]()

    def _places(self) -> None:
        if self._pages.find_places():
            self._analyse("Decision")

    def _count(self) -> None:
        has_stock = keeps_safety_stock(self._document.chain)
        if has_stock or self._pages.data.add_rule(SAFETY_STOCK, may_skip=True):
            self._analyse("What if", lambda view: view.sweep_count())

    def _events(self) -> None:
        if self._pages.edit_events():
            self._analyse("Decision")

    def _carbon(self) -> None:
        document, add_rule = self._document, self._pages.data.add_rule
        if not counts_emissions(document.chain):
            if not add_rule(EMISSIONS):
                return
            # With one mode, only shorter routes can save CO₂, and they seldom save much.
            routes = "lanes" if document.chain.rows("lanes") else "all"
            if not add_rule(TRANSPORT_MODE, {"kind": "rail", "routes": routes}, may_skip=True):
                return
        self._analyse("What if", lambda view: view.draw_curve(what_if.EMISSIONS))

    def _timing(self) -> None:
        document, add_rule = self._document, self._pages.data.add_rule
        if len(document.chain.rows("periods")) < 2 and not add_rule(HORIZON):
            return
        if uses_timing(document.chain) or add_rule(TIMING, usual_answers(document.chain)):
            self._analyse("Decision", lambda view: view.show_timing())

    def _analyse(self, tab: str, begin: Begin | None = None) -> None:
        document, pages = self._document, self._pages

        def go_on() -> None:
            view = pages.page("results").show_tab(tab)
            view.invalidate()
            view.catch_up()
            if begin:
                begin(view)

        run = best_run(document.runs, document.chain, document.variant, self._runner.settings)
        if run and run.scenarios:
            document.show_run(run)
            pages.show_page("results")
            go_on()
        else:
            pages.start()
            self._after_solving = go_on if self._runner.busy else None

    def _forget(self) -> None:
        self._after_solving, self._has_followers = None, False
        self.unseen_changed.emit(False)

    def _follow_page(self, name: str) -> None:
        if name == "results":
            self.unseen_changed.emit(False)

    def _follow_job(self, result: FinishedJob) -> None:
        if result.was_stopped:
            self._after_solving = None
        if result.job.kind not in _SOLVES:
            return
        has_followers = any(job.kind in _SOLVES for job in self._runner.waiting)
        is_one_of_several = self._has_followers or has_followers
        self._has_followers = has_followers
        if not is_one_of_several:  # later, so that the pages have heard of the result
            QTimer.singleShot(0, self, partial(self._lead_on, result))

    def _lead_on(self, result: FinishedJob) -> None:
        go_on, self._after_solving = self._after_solving, None
        document, run, job = self._document, result.best, result.job
        if run is None or not (run.scenarios or run.status in ("infeasible", "time_limit")):
            return
        self.unseen_changed.emit(self._pages.current != "results")
        if job.variant != document.variant or not run.is_of(document.chain):
            return  # the user has gone on editing
        if self._is_watching():
            self._pages.show_page("results")
        if run.scenarios and not result.was_stopped:
            self._cost_today(run)
            if go_on:
                go_on()

    def _is_watching(self) -> bool:
        """Whether the user is waiting on the Solve page, and is doing nothing else there."""
        if self._pages.current != "solve":
            return False
        is_in_a_dialog = QApplication.activeModalWidget() or QApplication.activePopupWidget()
        return not (is_in_a_dialog or self._pages.page("solve").is_being_set)

    def _cost_today(self, run: Run) -> None:
        """A design means little without today's network beside it."""
        if todays_design(run.chain) and today_beside(self._document.runs, run) is None:
            job = job_about(evaluate.KIND, run, self._runner.settings)
            self._runner.submit(replace(evaluate.with_design(job, today=True), in_background=True))

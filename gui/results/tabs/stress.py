"""The stress test: what losing each site would do, and what protection would cost."""

from api import selection, stress_jobs
from api.jobs import Job
from api.stress_jobs import TEST, Protecting, can_be_stressed, is_missing, job_for, job_for_today
from api.studies import solve
from domain.comparisons.outages import Stressed, stressed
from domain.data.problems import InputError
from domain.results.run import Run
from domain.results.stress import PROTECTED, StressQuestion, find_test
from domain.wording import percent
from gui.document import Document
from gui.results.protect_dialog import ProtectDialog
from gui.results.tabs.tab import RunTab
from gui.solving.runner import FinishedJob
from gui.widgets import Card, ChoiceBox, EmptyState, button, label, select, set_choices, show_text
from gui.widgets.canvas import Chart
from gui.widgets.layouts import STRETCH, Grow, column, container, row, split_row
from gui.widgets.table import ResultView
from reporting.diagrams.outages import outage_chart
from reporting.tables.stress import protection_table, stress_table
from reporting.text import stress as words

_SHARES = {1.0: "all", 0.5: "half", 0.25: "a quarter", 0.1: "a tenth", 0.02: "2%"}
_ABOUT = (
    "Each plant, depot and vendor is lost in turn, without warning. See what that costs, how much "
    "demand goes unserved, and how long the network lasts without the site."
)


class StressTab(RunTab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "alert")
        self.found: Stressed | None = None
        self._shown: str | None = None  # the id of the run that the choices were made for
        self._jobs: list[Job] = []
        self._waiting: tuple[Job, Protecting] | None = None  # for the solve of its variant
        self.share, self.period = ChoiceBox("Share of the period", 9), ChoiceBox("Period", 9)
        self.start = button("Run the stress test", self.run_test, "play")
        self.protect_button = button("Protect against these…", self.ask_to_protect)
        self.invitation = EmptyState("alert", "What if we lose a site?", _ABOUT)
        self.verdict, self.notes = label(wrap=True), label(role="caption", wrap=True)
        self.chart = Chart("The loss of each site", 270)
        self.table = ResultView("Stress test", sortable=True)
        self.protection_words, self.protection_notes = (
            label(wrap=True),
            label(role="caption", wrap=True),
        )
        self.protection_table = ResultView("Protection", sortable=True, fitted=True)
        self.show_button = button("Show this design", self.show_protected)
        parts = self.protection_words, self.protection_table, self.protection_notes
        self.protection = Card(
            "What protection costs, and what it saves", *parts, beside=self.show_button
        )
        cards = split_row(Card("", self.chart), Card("", self.table), shares=(3, 8))
        self.results = container(column(self.verdict, Grow(cards), self.notes, self.protection))
        choices = label("Each site is down for"), self.share, label("of"), self.period
        top = row(*choices, self.start, STRETCH, self.protect_button)
        self.set_content(column(top, Grow(self.invitation), Grow(self.results), spacing=10))
        for box in (self.share, self.period):
            box.activated.connect(self.invalidate)
        self.runner.finished.connect(self._go_on)
        document.project_replaced.connect(self._forget)
        self.follow(document.runs_changed, self.runner.busy_changed)

    @property
    def asked(self) -> StressQuestion:
        return StressQuestion(self.period.currentData(), float(self.share.currentData()))

    def show_run(self, run: Run) -> None:
        if run.is_as_is:
            self.show_nothing("Choose another run", "Fixed shares leave no way to meet an outage.")
            return
        if not (can_be_stressed(run) or self.has_plan(run)):
            return
        runs = self.document.runs
        run, today = selection.with_findings(run, runs), stress_jobs.today_for(runs, run)
        self._offer_choices(run)
        asked, settings = self.asked, self.runner.settings
        jobs = (
            is_missing(run, asked) and job_for(run, asked, settings),
            is_missing(today, asked) and job_for_today(run, today, asked, settings),
        )
        self._jobs = [job for job in jobs if isinstance(job, Job)]
        test = find_test(run.stress, asked.period, asked.share)
        self.found = found = stressed(run, today, test) if test else None
        queue = self.runner.job, *self.runner.waiting
        is_busy = self._waiting is not None or any(job and job.kind is TEST for job in queue)
        show_text(self.start, "" if not self._jobs else "Go on" if test else "Run the stress test")
        self.start.setEnabled(not is_busy)
        can_protect = test is not None and test.is_complete and any(s.stands for s in test.sites)
        self.protect_button.setVisible(can_protect and run.objective is not None)
        self.protect_button.setEnabled(not is_busy)
        self.invitation.setVisible(found is None)
        self.results.setVisible(found is not None)
        if found:
            self._show_findings(found)

    def _offer_choices(self, run: Run) -> None:
        """A run that comes into view shows its latest test."""
        asked = self.asked if self._shown else None
        if run.id != self._shown and run.stress:
            asked = StressQuestion(run.stress[-1].period, run.stress[-1].share)
        self._shown = run.id or "unsaved"
        shares = {each.share: percent(each.share) for each in run.stress} | _SHARES
        set_choices(self.share, {str(each): shares[each] for each in sorted(shares, reverse=True)})
        set_choices(self.period, {name: name for name in run.chain.names("periods")})
        if asked:
            select(self.share, str(asked.share))
            select(self.period, asked.period)

    def _show_findings(self, found: Stressed) -> None:
        self.verdict.setText(" ".join(words.findings(found)))
        self.notes.setText(" ".join([words.LASTS, *words.notes(found)]))
        self.chart.plot(outage_chart, found)
        self.table.show_table(stress_table(found).without("Kind" if found.today else ""))
        said, table = words.protection_findings(found), protection_table(found)
        self.protection.setVisible(bool(said))
        self.protection_words.setText("\n".join(said))
        self.protection_notes.setText(" ".join(words.protection_notes(found.test)))
        self.protection_table.setVisible(bool(table.rows))
        self.protection_table.show_table(table)
        self.show_button.setVisible(self._protected_run() is not None)

    def run_test(self) -> None:
        self.runner.submit(*self._jobs)

    def ask_to_protect(self) -> ProtectDialog | None:
        if self.found is None:
            return None
        dialog = ProtectDialog(self.found, self.protect, self)
        dialog.open()
        return dialog

    def protect(self, asked: StressQuestion) -> None:
        """Raises InputError. A variant with this data is used again, with its stored design."""
        assert self.found
        document, run, settings = self.document, self.found.run, self.runner.settings
        if document.is_stale(run):
            raise InputError("The data has changed since this run. Solve again first.")
        protecting = Protecting(run, self.found.test, asked)
        name = document.project.name_for_variant(protecting.chain, protecting.name)
        if name not in document.variant_names:
            document.put_variant(name, protecting.chain)
        job = protecting.solving(solve.KIND, name, settings)
        solved = selection.best_run(document.runs, job.chain, name, job.settings)
        if solved and selection.is_enough(solved, settings):
            self.runner.submit(protecting.comparing(solved, settings))
        else:
            self._waiting = job, protecting
            self.runner.submit(job)

    def _forget(self) -> None:
        self._waiting = self._shown = None

    def _go_on(self, result: FinishedJob) -> None:
        if result.job.stress and result.job.stress.draft and not result.was_stopped:
            self.document.notify("The protection is worked out. It is below the stress test.")
        if self._waiting is None:
            return
        job, protecting = self._waiting
        is_own = result.job.chain is job.chain
        if is_own or result.was_stopped:
            self._waiting = None
        if is_own and result.was_stopped:
            self.document.notify(
                "Protect against the same sites again to use the design found so far."
            )
        elif is_own and result.best:
            self.runner.submit(protecting.comparing(result.best, self.runner.settings))

    def _protected_run(self) -> Run | None:
        protection = self.found.test.protection if self.found else None
        own = (run for run in reversed(self.document.runs) if run.label == PROTECTED)
        if not (self.found and protection):
            return None
        return next(
            (r for r in own if r.design == protection.design and r.is_of(self.found.run.chain)),
            None,
        )

    def show_protected(self) -> None:
        if run := self._protected_run():
            self.document.show_run(run)
            self.tab_requested.emit("Decision")

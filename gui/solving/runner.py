"""The queue of solver jobs. One runs at a time, driven by a background thread."""

import threading
import time
from dataclasses import replace
from typing import NamedTuple

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, Signal

from domain.comparisons.study import TODAY, merged, with_findings
from domain.data.problems import InputError, Problem
from domain.results.known import known_designs
from domain.results.run import Progress, Run, SolveSettings
from domain.results.statuses import BASE_NAME
from domain.results.today import todays_design
from gui.document import Document
from gui.solving import memory
from gui.work import tasks
from solver.api import WHAT_IF_KINDS, Job, JobKind, Work, perform, run_job

ACTIVITIES = {
    "solve": "Solving",
    "analyze": "Measuring value and risk",
    "frontier": "Tracing the risk frontier",
    "evaluate": "Evaluating a design",
    "alternatives": "Finding the close calls",
    "sweep": "Sweeping",
}
_LEAST_SECONDS = 10.0  # of each what-if about a run that was cut short


class Ending(NamedTuple):
    job: Job
    runs: tuple[Run, ...] = ()
    refusal: tuple[Problem, ...] = ()  # why the job could not start
    was_stopped: bool = False


def job_title(job: Job) -> str:
    return f"{ACTIVITIES[job.kind]}: {job.label or job.variant or BASE_NAME}"


class Runner(QObject):
    """Every run that a job gives is added to the document."""

    busy_changed = Signal()
    queue_changed = Signal()
    started = Signal(object)  # a Job
    progressed = Signal(object)  # a Progress
    finished = Signal(object)  # an Ending
    _heard = Signal(object)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.settings = memory.recall(document.path)  # as the Solve page has them
        self._path = document.path
        self.work: Work = perform
        self.job: Job | None = None
        self.waiting: list[Job] = []
        self.last_ending: Ending | None = None  # for a page that is made later
        self._stop = threading.Event()
        self._task: tasks.Task | None = None
        self._began, self._caution = 0.0, ""
        self._kept: list[Run] = []  # of this job, as the document has them
        self._best: Run | None = None  # the run that this job's what-ifs are about
        self._heard.connect(self._pass_on, Qt.ConnectionType.QueuedConnection)
        document.project_replaced.connect(self._abandon)
        document.file_changed.connect(self._follow_file)
        document.variant_renamed.connect(self._follow_rename)
        if application := QCoreApplication.instance():
            application.aboutToQuit.connect(self.shut_down)

    @property
    def busy(self) -> bool:
        return self.job is not None

    @property
    def is_stopping(self) -> bool:
        return self.busy and self._stop.is_set()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def choose_settings(self, settings: SolveSettings) -> None:
        self.settings = settings
        memory.remember(settings, self._path)

    def _follow_file(self) -> None:
        """The settings go with a project that is saved under a new name."""
        if self._path != self._document.path:
            self._path = self._document.path
            memory.remember(self.settings, self._path)

    def _follow_rename(self, old: str, new: str) -> None:
        def followed(job: Job) -> Job:
            return replace(job, variant=new) if job.variant == old else job

        self.job, self.waiting = self.job and followed(self.job), list(map(followed, self.waiting))
        self.queue_changed.emit()

    def job_about(self, kind: JobKind, run: Run) -> Job:
        """More work on a run's data and attitude to risk, with the Solve page's settings."""
        weight, level = run.settings.cvar_weight, run.settings.cvar_level
        settings = replace(self.settings, cvar_weight=weight, cvar_level=level)
        job = Job(kind, run.chain, settings, variant=run.variant)
        if kind not in WHAT_IF_KINDS:
            return job
        if job.settings.time_limit is None and run.status != "optimal":  # or the first never ends
            limit = float(round(max(run.seconds, _LEAST_SECONDS)))
            job = replace(job, settings=replace(job.settings, time_limit=limit))
        return replace(job, about=run)

    def job_for_today(self, run: Run) -> Job:
        job = self.job_about("evaluate", run)
        return replace(job, design=todays_design(run.chain), label=TODAY, stays_behind=True)

    def submit(self, *jobs: Job) -> None:
        """Queue the jobs, but none that is running or waiting already."""
        for job in jobs:
            if job not in self.waiting and (job != self.job or self.is_stopping):
                self.waiting.append(job)
        if self.waiting and not self.busy:
            self._start_next()
            self.busy_changed.emit()
        self.queue_changed.emit()

    def stop(self) -> None:
        """End the job, keeping its best design, and drop those that wait."""
        self.waiting.clear()
        self._stop.set()
        self.queue_changed.emit()

    def shut_down(self) -> None:
        """Stop, and return once no thread or process is left and the run is in the document."""
        if self._task:
            self.stop()
            self._task.wait()

    def _abandon(self) -> None:
        """The job belongs to a project that is no longer open."""
        if self._task:
            self._task.cancel()
            self.shut_down()
            self._clear()
            self.busy_changed.emit()
            self.queue_changed.emit()
        self._path = self._document.path
        self.settings, self.last_ending = memory.recall(self._path), None

    def _clear(self) -> None:
        self.job = self._task = None
        QCoreApplication.removePostedEvents(self, QEvent.Type.MetaCall)  # progress that is left

    def _start_next(self) -> None:
        job = self.waiting.pop(0)
        known = known_designs(self._document.runs, job.chain, job.variant, job.settings)
        about = job.about and with_findings(
            self._present(job.about) or job.about, self._document.runs
        )
        self.job = job = replace(job, known=known, about=about)
        self._kept, self._best = [], about
        self._stop.clear()
        self._caution = self._caution_for(job)
        self._began = time.monotonic()
        self._task = tasks.run(lambda: self._drive(job), self._finish, owner=self)
        self.started.emit(job)

    def _caution_for(self, job: Job) -> str:
        """A variant that does less than it seems to must say so beside its results."""
        document = self._document
        if job.variant is None or job.chain != document.chain_of(job.variant):
            return ""
        document.check_now()
        return " ".join(problem.message for problem in document.problems_of(job.variant)[:2])

    def _drive(self, job: Job) -> Ending:
        try:
            live = self._heard.emit if job.kind in WHAT_IF_KINDS else None
            runs = run_job(job, self._heard.emit, self._stop, self.work, live)
        except InputError as error:
            return Ending(job, refusal=error.problems)
        return Ending(job, runs, was_stopped=self._stop.is_set())

    def _pass_on(self, news: Progress | Run) -> None:
        if isinstance(news, Progress):
            self.progressed.emit(news)
        elif self.job:
            self._kept.append(self._keep(self.job, news))

    def _present(self, run: Run) -> Run | None:
        """As the document now has it."""
        return next((each for each in self._document.runs if each.mark == run.mark), None)

    def _keep(self, job: Job, run: Run) -> Run:
        """A what-if joins the run that it is about, as do findings on a design that is known."""
        document, run = self._document, replace(run, variant=job.variant)
        if run.what_if:
            if best := self._best and self._present(self._best):
                document.replace_run(best, best.with_what_ifs([run]))
            return run
        for old in reversed(document.runs) if job.kind in ("analyze", "frontier") else ():
            if both := merged(old, run):
                document.replace_run(old, both)
                return both
        self._best = run = replace(run, message=f"{run.message} {self._caution}".strip())
        document.add_run(run, show=job.kind in WHAT_IF_KINDS)
        return run

    def _finish(self, ending: Ending) -> None:
        job = self.job or ending.job  # whose variant may have been renamed meanwhile
        self._clear()
        self._kept += [self._keep(job, run) for run in ending.runs[len(self._kept) :]]
        self.last_ending = ending = ending._replace(job=job, runs=tuple(self._kept))
        if ending.runs and job.kind not in WHAT_IF_KINDS and not job.stays_behind:
            self._document.show_run(self._present(ending.runs[0]))
        self.finished.emit(ending)
        if self.waiting and not self.busy:
            self._start_next()
        self.busy_changed.emit()
        self.queue_changed.emit()


def runner_for(document: Document) -> Runner:
    """The one runner that a document's pages share."""
    return document.findChild(Runner) or Runner(document)

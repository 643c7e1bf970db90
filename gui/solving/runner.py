"""The queue of solver jobs. One runs at a time, driven by a background thread."""

import threading
import time
from dataclasses import replace
from typing import NamedTuple

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, Signal

from api.background import run_job
from api.jobs import Job, Work, caution_about
from api.recording import Recorder
from api.selection import stored_version
from domain.data.problems import InputError, Problem
from domain.data.variants import BASE_NAME
from domain.results.run import Progress, Run, SolveSettings
from gui.document import Document
from gui.solving import memory
from gui.work import tasks


class FinishedJob(NamedTuple):
    job: Job
    runs: tuple[Run, ...] = ()  # all but the what-ifs
    best: Run | None = None  # the run that its answers are about
    refusal: tuple[Problem, ...] = ()  # why the job could not start
    was_stopped: bool = False


def job_title(job: Job) -> str:
    return f"{job.kind.activity}: {job.label or job.variant or BASE_NAME}"


class Runner(QObject):
    """Each answer of a job goes into the document as it comes."""

    busy_changed = Signal()
    queue_changed = Signal()
    started = Signal(object)  # a Job
    progressed = Signal(object)  # a Progress
    finished = Signal(object)  # a FinishedJob
    _heard = Signal(object)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.settings = memory.recall(document.path)  # as the Solve page has them
        self._path = document.path
        self.work: Work | None = None  # in place of the job's own, for tests
        self.job: Job | None = None
        self.progress = Progress()  # the job's latest, for a page that is made later
        self.waiting: list[Job] = []
        self.last_result: FinishedJob | None = None  # for a page that is made later
        self._stop = threading.Event()
        self._task: tasks.Task | None = None
        self._began = 0.0
        self._recorder: Recorder | None = None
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
        if self._recorder and self.job:
            self._recorder.job = self.job
        self.queue_changed.emit()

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
        self.settings, self.last_result = memory.recall(self._path), None

    def _clear(self) -> None:
        self.job = self._task = self._recorder = None
        QCoreApplication.removePostedEvents(self, QEvent.Type.MetaCall)  # progress that is left

    def _start_next(self) -> None:
        job, document = self.waiting.pop(0), self._document
        if job.variant is not None and job.chain == document.chain_of(job.variant):
            document.check_now()
            job = replace(job, caution=caution_about(document.problems_of(job.variant)))
        self._recorder = Recorder(job, document.runs, document.update_runs)
        self.job = job = self._recorder.job
        self._stop.clear()
        self._began, self.progress = time.monotonic(), Progress()
        self._task = tasks.run(lambda: self._drive(job), self._finish, owner=self)
        self.started.emit(job)

    def _drive(self, job: Job) -> tuple[Problem, ...]:
        """Runs on the task's thread. It gives the reasons if the job could not start."""
        try:
            run_job(job, self._heard.emit, self._stop, self._heard.emit, self.work)
        except InputError as error:
            return error.problems
        return ()

    def _pass_on(self, news: Progress | Run) -> None:
        if isinstance(news, Progress):
            self.progress = news
            self.progressed.emit(news)
        elif self._recorder:
            self._recorder.record(news)
            if self._recorder.job.kind.asks_what_if and not news.what_if:
                self._show(self._recorder.best)

    def _show(self, run: Run | None) -> None:
        if stored := stored_version(self._document.runs, run):
            self._document.show_run(stored)

    def _finish(self, refusal: tuple[Problem, ...]) -> None:
        # While the window closes, the last answers may still be waiting in the event queue.
        QCoreApplication.sendPostedEvents(self, QEvent.Type.MetaCall)
        assert self._recorder
        job, runs, best = self._recorder.job, tuple(self._recorder.runs), self._recorder.best
        self._clear()
        self.last_result = FinishedJob(job, runs, best, refusal, self._stop.is_set())
        if not (job.kind.asks_what_if or job.in_background):
            self._show(best)
        self.finished.emit(self.last_result)
        if self.waiting and not self.busy:
            self._start_next()
        self.busy_changed.emit()
        self.queue_changed.emit()


def runner_for(document: Document) -> Runner:
    """The one runner that a document's pages share."""
    return document.findChild(Runner) or Runner(document)

"""The queue of solver jobs. One runs at a time, driven by a background thread."""

import threading
import time
from typing import NamedTuple

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, Signal

from domain.data.problems import InputError, Problem
from domain.results.run import Progress, Run, SolveSettings
from gui.document import BASE_NAME, Document
from gui.solving import memory
from solver.api import Job, Work, perform, run_job

ACTIVITIES = {
    "solve": "Solving",
    "analyze": "Measuring value and risk",
    "frontier": "Tracing the risk frontier",
    "evaluate": "Evaluating a design",
}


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
    _ended = Signal()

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
        self._thread: threading.Thread | None = None
        self._ending: Ending | None = None
        self._began = 0.0
        self._heard.connect(self._pass_on, Qt.ConnectionType.QueuedConnection)
        self._ended.connect(self._finish, Qt.ConnectionType.QueuedConnection)
        document.project_replaced.connect(self._abandon)
        document.file_changed.connect(self._follow_file)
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
        self._stop_and_wait()
        self._finish()

    def _abandon(self) -> None:
        """The job belongs to a project that is no longer open."""
        self._stop_and_wait()
        self._path = self._document.path
        self.settings, self.last_ending = memory.recall(self._path), None
        if self.job:
            self.job = self._thread = self._ending = None
            self.busy_changed.emit()
            self.queue_changed.emit()

    def _stop_and_wait(self) -> None:
        if self._thread:
            self.stop()
            self._thread.join()
            QCoreApplication.removePostedEvents(self, QEvent.Type.MetaCall)

    def _start_next(self) -> None:
        self.job = job = self.waiting.pop(0)
        self._stop.clear()
        self._began = time.monotonic()
        self._thread = threading.Thread(target=self._drive, args=(job,), name="chainplan-solve")
        self._thread.start()
        self.started.emit(job)

    def _drive(self, job: Job) -> None:
        try:
            runs = run_job(job, self._heard.emit, self._stop, self.work)
            self._ending = Ending(job, runs, was_stopped=self._stop.is_set())
        except InputError as error:
            self._ending = Ending(job, refusal=error.problems)
        except Exception as error:
            problem = Problem(None, f"The solver could not be run: {error}", "Try again.")
            self._ending = Ending(job, refusal=(problem,))
        self._ended.emit()

    def _pass_on(self, progress: Progress) -> None:
        self.progressed.emit(progress)

    def _finish(self) -> None:
        ending = self._ending
        if self._thread is None or ending is None:
            return
        self._thread.join()
        self.job = self._thread = self._ending = None
        self.last_ending = ending
        for run in ending.runs:
            self._document.add_run(run)
        if len(ending.runs) > 1:
            self._document.show_run(ending.runs[0])
        self.finished.emit(ending)
        if self.waiting and not self.busy:
            self._start_next()
        self.busy_changed.emit()
        self.queue_changed.emit()


def runner_for(document: Document) -> Runner:
    """The one runner that a document's pages share."""
    return document.findChild(Runner) or Runner(document)

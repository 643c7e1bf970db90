"""Running a job in a worker process, so that a stuck or crashed solver cannot harm its caller.

SCIP holds the interpreter's lock while it solves an LP, so a thread alone would freeze a window.
"""

import multiprocessing
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from multiprocessing.connection import Connection
from typing import Any, Literal

from domain.data.chain import Chain
from domain.data.problems import InputError
from domain.results.design import Design
from domain.results.run import OnProgress, Progress, Run, SolveSettings, Status, StopSignal
from solver.processes.tree import ProcessTree, lead_a_tree

STOP_GRACE = 0.7  # seconds in which a worker may finish by itself after Stop
_POLL = 0.02
_REPORT_EVERY = 0.1

JobKind = Literal["solve", "evaluate", "analyze", "frontier"]
OnRun = Callable[[Run], None]


@dataclass(frozen=True)
class Job:
    kind: JobKind
    chain: Chain
    settings: SolveSettings = field(default_factory=SolveSettings)
    design: Design | None = None  # the one to evaluate, or to start a solve from
    variant: str | None = None
    label: str = ""


Work = Callable[[Job, OnProgress, StopSignal, OnRun], None]


def perform(job: Job, on_progress: OnProgress, stop: StopSignal, on_run: OnRun) -> None:
    """Do the job in this process."""
    from solver import chains

    if job.kind == "solve":
        on_run(chains.solve(job.chain, job.settings, on_progress, stop, job.design))
    elif job.kind == "evaluate":
        on_run(chains.evaluate(job.chain, job.design or Design(), job.settings, on_progress, stop))
    elif job.kind == "analyze":
        from solver.measures import analyze

        on_run(analyze(job.chain, job.settings, on_progress, stop))
    else:
        from solver.measures.frontier import frontier

        frontier(job.chain, job.settings, on_progress, stop, on_run)


def run_job(
    job: Job, on_progress: OnProgress, stop: StopSignal, work: Work = perform
) -> tuple[Run, ...]:
    """Block until the job ends, and leave no process behind. Raises InputError for bad data.

    A worker that dies, or does not heed Stop in time, gives a run made from its last progress.
    """
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    flag = _Flag(context.RawValue("b", 0))
    # Not a daemon: those may not start the solver's own workers.
    worker = context.Process(target=_serve, args=(theirs, flag, work), name="chainplan-solver")
    record = _Record(job, on_progress)
    with ours:
        with theirs:
            worker.start()
        tree = ProcessTree(worker.pid or 0)
        # A large chain fills the pipe until the worker is up, and Stop must not wait for that.
        sender = threading.Thread(target=_send_job, args=(ours, job), name="chainplan-sender")
        sender.start()
        try:
            ending = _follow(ours, worker.is_alive, record, stop, flag)
            if ending == "died":
                worker.join(0.2)  # for its exit code
        finally:
            tree.end()
            worker.kill()
            worker.join()
            sender.join()
    if ending == "died":
        record.salvage("failed", _cause_of_death(worker.exitcode))
    elif ending == "stopped":
        record.salvage("stopped")
    worker.close()
    return tuple(record.runs)


class _Flag:
    """A stop signal without a lock, which a killed process could leave held."""

    def __init__(self, shared: Any) -> None:
        self._shared = shared

    def set(self) -> None:
        self._shared.value = 1

    def is_set(self) -> bool:
        return bool(self._shared.value)


class _Record:
    """What has come from the worker so far."""

    def __init__(self, job: Job, on_progress: OnProgress) -> None:
        self.runs: list[Run] = []
        self._job, self._on_progress = job, on_progress
        self._best = Progress()
        self._started = time.monotonic()

    def take(self, kind: str, content: Any) -> None:
        if kind == "progress":
            if content.design is not None or self._best.design is None:
                self._best = content
            self._on_progress(content)
        elif kind == "run":
            self._keep(content)
        elif kind == "refused":
            raise InputError(content)
        elif kind == "error":
            self.salvage("failed", f"The solver met an unexpected error: {content}")

    def salvage(self, status: Status, message: str = "") -> None:
        job, best = self._job, self._best
        if job.kind == "frontier":
            best = Progress()  # its figures are for a risk weight that is not known here
        if self.runs and (job.kind != "frontier" or status == "stopped"):
            return
        costed = best.design is not None and best.objective is not None
        run = Run(
            status,
            job.chain,
            job.settings,
            objective=best.objective if costed else None,
            bound=best.bound,
            nodes=best.nodes,
            seconds=time.monotonic() - self._started,
            design=best.design if costed else None,
            scenarios=best.scenarios if costed else (),
            kind="evaluate" if job.kind == "evaluate" else "solve",
            message=message,
        )
        self._keep(run)

    def _keep(self, run: Run) -> None:
        job = self._job
        if job.kind == "evaluate" and run.design is None:
            run = replace(run, design=job.design)  # it was typed in, and will want correcting
        label = job.label or run.label
        self.runs.append(replace(run, chain=job.chain, variant=job.variant, label=label))


def _send_job(connection: Connection, job: Job) -> None:
    try:
        connection.send(job)
    except OSError:
        return  # the worker is gone, which the reading side reports


def _follow(
    connection: Connection,
    is_alive: Callable[[], bool],
    record: _Record,
    stop: StopSignal,
    flag: _Flag,
) -> Literal["done", "stopped", "died"]:
    deadline = None
    while deadline is None or time.monotonic() < deadline:
        if deadline is None and stop.is_set():
            flag.set()
            deadline = time.monotonic() + STOP_GRACE
        try:
            if not connection.poll(_POLL):
                # Its children may hold the pipe open after its death.
                if not is_alive() and not connection.poll():
                    return "died"
                continue
            kind, content = connection.recv()
        except (EOFError, OSError):
            return "died"
        if kind == "done":
            return "done"
        record.take(kind, content)
    return "stopped"


def _cause_of_death(exit_code: int | None) -> str:
    if exit_code is None or exit_code >= 0:
        return f"The solver's process ended unexpectedly (exit code {exit_code})."
    if exit_code == -9:
        return "The solver's process was killed, perhaps because memory ran out."
    cause = signal.strsignal(-exit_code) or f"signal {-exit_code}"
    return f"The solver's process ended unexpectedly ({cause.lower()})."


class _Reporter:
    """The worker's end of the pipe. News of a design or stage always goes; the rest is thinned."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._lock = threading.Lock()
        self._last: Progress | None = None
        self._sent_at = 0.0

    def send(self, kind: str, content: object = None) -> None:
        with self._lock:
            self._connection.send((kind, content))

    def progress(self, progress: Progress) -> None:
        last, now = self._last, time.monotonic()
        same = last and (last.objective, last.stage) == (progress.objective, progress.stage)
        if not same or now - self._sent_at >= _REPORT_EVERY:
            self._last, self._sent_at = progress, now
            self.send("progress", progress)

    def run(self, run: Run) -> None:
        self.send("run", replace(run, chain=Chain()))  # the caller has the chain already


def _serve(connection: Connection, stop: StopSignal, work: Work) -> None:
    lead_a_tree()
    reporter = _Reporter(connection)
    try:
        work(connection.recv(), reporter.progress, stop, reporter.run)
    except InputError as error:
        reporter.send("refused", error.problems)
    except Exception as error:
        if sys.stderr:
            traceback.print_exc()
        reporter.send("error", traceback.format_exception_only(error)[-1].strip())
    reporter.send("done")

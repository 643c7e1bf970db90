"""Running a job in a worker process, so that a stuck or crashed solver cannot harm its caller.

SCIP holds the interpreter's lock while it solves an LP, so a thread alone would freeze a window.
"""

import logging
import time
from dataclasses import replace
from math import inf

from api.jobs import Job, OnRun, Work
from domain.data.chain import Chain
from domain.data.problems import InputError
from domain.results.plan import Plan
from domain.results.run import OnProgress, Progress, Run, Status, StopSignal
from solver.api import Link, Worker, WorkerLost, run_in_worker

STOP_GRACE = 0.7  # seconds in which a worker must answer a Stop
FINISHING = 15.0  # seconds in which it must then finish: the plan of a large chain takes a while
_HEARD = "heard"


def run_job(
    job: Job, on_progress: OnProgress, stop: StopSignal, on_run: OnRun, work: Work | None = None
) -> None:
    """Blocks until the job ends, and leaves no process behind. Raises InputError for bad data.

    A worker that dies, or does not stop in time, gives a run made from its last progress.
    """
    listener, stop_time = _Listener(job, on_progress, on_run), inf

    def watch(worker: Worker) -> None:
        nonlocal stop_time
        if stop_time == inf and stop.is_set():
            worker.ask_to_stop()
            stop_time = time.monotonic()
        if time.monotonic() > stop_time + (FINISHING if listener.stop_was_heard else STOP_GRACE):
            raise TimeoutError

    try:
        run_in_worker(_serve, _to_send(job), work, on_news=listener.take, watch=watch)
    except TimeoutError:
        listener.salvage("stopped")
    except WorkerLost as loss:
        listener.salvage("failed", str(loss))
    except InputError:
        raise
    except Exception as error:
        logging.getLogger(__name__).exception("The solver failed")
        cause = f"{type(error).__name__}: {error}"
        listener.salvage("failed", f"The solver met an unexpected error: {cause}")


class _Listener:
    """Passes on what the worker sends, and remembers enough to make a run if it is lost."""

    def __init__(self, job: Job, on_progress: OnProgress, on_run: OnRun) -> None:
        self.stop_was_heard = False
        self._job, self._on_progress, self._on_run = job, on_progress, on_run
        self._has_run = (job.kind.asks_what_if or job.kind.adds_to_run) and job.about is not None
        self._best = Progress()
        self._started = time.monotonic()

    def take(self, news: Progress | Run | str) -> None:
        if isinstance(news, str):
            self.stop_was_heard = True
        elif isinstance(news, Run):
            self._pass_on(news)
        else:
            if news.design is not None or self._best.design is None:
                self._best = news
            self._on_progress(news)

    def salvage(self, status: Status, message: str = "") -> None:
        job = self._job
        if self._has_run and (not job.kind.is_series or status == "stopped"):
            return
        # The progress of a series is for a risk weight or for data that is not known here.
        best = Progress() if job.kind.is_series else self._best
        is_costed = best.design is not None and best.objective is not None
        run = Run(
            status,
            job.chain,
            job.settings,
            objective=best.objective if is_costed else None,
            bound=best.bound,
            nodes=best.nodes,
            seconds=time.monotonic() - self._started,
            design=best.design if is_costed else None,
            scenarios=best.scenarios if is_costed else (),
            kind="evaluate" if job.kind.name == "evaluate" else "solve",
            message=message,
        )
        self._pass_on(run)

    def _pass_on(self, run: Run) -> None:
        self._has_run = True
        self._on_run(replace(run, chain=self._job.chain))


class _Stop:
    """Answers a Stop, so that the caller knows that this process is not stuck."""

    def __init__(self, link: Link) -> None:
        self._link, self._is_set = link, False

    def is_set(self) -> bool:
        if not self._is_set and self._link.is_set():
            self._is_set = True
            self._link.tell(_HEARD)
        return self._is_set


def _serve(link: Link, job: Job, work: Work | None) -> None:
    last = Progress()

    def tell(progress: Progress) -> None:
        nonlocal last
        link.tell(progress, (last.objective, last.stage) == (progress.objective, progress.stage))
        last = progress

    def pass_on(run: Run) -> None:
        link.tell(replace(run.without_plan() if run.what_if else run, chain=Chain()))

    work = work or job.kind.work
    assert work, "the window queues the parts of a combined study one by one"
    work(job, tell, _Stop(link), pass_on)


def _to_send(job: Job) -> Job:
    """Stored runs travel without their data, and with no more of a plan than the worker needs."""

    def light(run: Run) -> Run:
        return replace(run, chain=Chain(), plan=None, what_ifs=tuple(map(light, run.what_ifs)))

    earlier = replace(
        job.earlier,
        runs=tuple(light(replace(run, what_ifs=(), analysis=None)) for run in job.earlier.runs),
        answers={asked: light(run) for asked, run in job.earlier.answers.items()},
    )
    about = job.about and light(job.about)
    if about and job.about and job.kind.adds_to_run and (plan := job.about.plan):
        tables = {name: plan.table(name) for name in ("purchases", "stock", "capacity", "demand")}
        about = replace(about, plan=Plan(**tables))
    return replace(job, about=about, earlier=earlier)

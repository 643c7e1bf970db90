"""Running a job in a worker process, so that a stuck or crashed solver cannot harm its caller.

SCIP holds the interpreter's lock while it solves an LP, so a thread alone would freeze a window.
"""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from math import inf
from typing import Literal

from domain.data.chain import Chain
from domain.data.problems import InputError
from domain.results.design import Design
from domain.results.run import OnProgress, Progress, Run, SolveSettings, Status, StopSignal
from domain.results.what_if import WhatIf
from solver.processes.worker import Link, Worker, WorkerLost, run_in_worker

STOP_GRACE = 0.7  # seconds in which a worker may finish by itself after Stop
FINISHING = 15.0  # likewise, once it has answered: the plan of a large chain takes a while
_HEARD = "heard"

JobKind = Literal["solve", "evaluate", "analyze", "frontier", "alternatives", "sweep"]
WHAT_IF_KINDS = ("alternatives", "sweep")
OnRun = Callable[[Run], None]


@dataclass(frozen=True)
class Job:
    kind: JobKind
    chain: Chain
    settings: SolveSettings = field(default_factory=SolveSettings)
    design: Design | None = None  # the one to evaluate, or to start a solve from
    variant: str | None = None
    label: str = ""
    known: tuple[Design, ...] = field(default=(), compare=False)  # of earlier runs, to begin from
    what_ifs: tuple[WhatIf, ...] = ()  # those of a sweep
    about: Run | None = field(default=None, compare=False)  # the best run, if there is one yet
    shows_what_if: bool = False  # the design to evaluate is an alternative, not one of the user's
    stays_behind: bool = False  # its runs do not take the place of the one that is shown


Work = Callable[[Job, OnProgress, StopSignal, OnRun], None]


def perform(job: Job, on_progress: OnProgress, stop: StopSignal, on_run: OnRun) -> None:
    """Do the job in this process."""
    from solver import chains
    from solver.measures import analysis, frontier
    from solver.what_ifs import alternatives, series, sweep

    if job.kind in WHAT_IF_KINDS:
        solves = series.Series(job.chain, job.settings, on_progress, stop, on_run)
        best = solves.best(job.about, job.design, job.known)
        if job.kind == "sweep":
            sweep.sweep(solves, best, job.what_ifs)
        else:
            alternatives.alternatives(solves, best)
    elif job.kind == "solve" and job.design:
        on_run(chains.improve(job.chain, job.design, job.settings, on_progress, stop, job.known))
    elif job.kind == "solve":
        on_run(chains.solve(job.chain, job.settings, on_progress, stop, None, job.known))
    elif job.kind == "evaluate":
        on_run(chains.evaluate(job.chain, job.design or Design(), job.settings, on_progress, stop))
    elif job.kind == "analyze":
        on_run(analysis.analyze(job.chain, job.settings, on_progress, stop, job.known))
    else:
        frontier.frontier(job.chain, job.settings, on_progress, stop, on_run, job.known)


def run_job(
    job: Job,
    on_progress: OnProgress,
    stop: StopSignal,
    work: Work = perform,
    on_run: OnRun | None = None,
) -> tuple[Run, ...]:
    """Block until the job ends, and leave no process behind. Raises InputError for bad data.

    A worker that dies, or does not heed Stop in time, gives a run made from its last progress.
    `on_run` hears of each run as it comes.
    """
    record, asked = _Record(job, on_progress, on_run), inf
    sent = replace(job, about=job.about and _light(job.about))

    def watch(worker: Worker) -> None:
        nonlocal asked
        if asked == inf and stop.is_set():
            worker.ask_to_stop()
            asked = time.monotonic()
        if time.monotonic() > asked + (FINISHING if record.has_heard else STOP_GRACE):
            raise TimeoutError

    try:
        run_in_worker(_serve, sent, work, on_news=record.take, watch=watch)
    except TimeoutError:
        record.salvage("stopped")
    except WorkerLost as loss:
        record.salvage("failed", str(loss))
    except InputError:
        raise
    except Exception as error:
        logging.getLogger(__name__).exception("The solver failed")
        cause = f"{type(error).__name__}: {error}"
        record.salvage("failed", f"The solver met an unexpected error: {cause}")
    return tuple(record.runs)


class _Record:
    """What has come from the worker so far."""

    def __init__(self, job: Job, on_progress: OnProgress, on_run: OnRun | None) -> None:
        self.runs: list[Run] = []
        self.has_heard = False
        self._job, self._on_progress, self._on_run = job, on_progress, on_run
        self._best = Progress()
        self._started = time.monotonic()

    def take(self, news: Progress | Run | str) -> None:
        if isinstance(news, str):
            self.has_heard = True
            return
        if isinstance(news, Run):
            self._keep(news)
            return
        if news.design is not None or self._best.design is None:
            self._best = news
        self._on_progress(news)

    def salvage(self, status: Status, message: str = "") -> None:
        job, best = self._job, self._best
        is_series = job.kind in ("frontier", *WHAT_IF_KINDS)
        if is_series:
            best = Progress()  # its figures are for a risk weight or data that is not known here
        if (self.runs or job.about) and (not is_series or status == "stopped"):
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
        if job.shows_what_if:
            run = replace(run, purpose="what_if")
        chain = run.what_if.apply(job.chain) if run.what_if else job.chain
        run = replace(run, chain=chain, variant=job.variant, label=job.label or run.label)
        self.runs.append(run)
        if self._on_run:
            self._on_run(run)


class _Stop:
    """Answers a Stop, so that the caller knows that this process is not stuck."""

    def __init__(self, link: Link) -> None:
        self._link, self._is_set = link, False

    def is_set(self) -> bool:
        if not self._is_set and self._link.is_set():
            self._is_set = True
            self._link.tell(_HEARD)
        return self._is_set


def _serve(link: Link, job: Job, work: Work) -> None:
    last = Progress()

    def tell(progress: Progress) -> None:
        nonlocal last
        link.tell(progress, (last.objective, last.stage) == (progress.objective, progress.stage))
        last = progress

    def pass_on(run: Run) -> None:
        link.tell(_light(run) if run.what_if else replace(run, chain=Chain()))

    work(job, tell, _Stop(link), pass_on)


def _light(run: Run) -> Run:
    """Without the data, which both processes have, and the plan, which a what-if does not keep."""
    return replace(run, chain=Chain(), plan=None, what_ifs=tuple(map(_light, run.what_ifs)))

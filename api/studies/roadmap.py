"""The roadmap of the best design, and what waiting is worth."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Unpack

from api.jobs import Job, JobResult, MissingAnalysis, OnRun, StudyKind, job_about, series_of
from api.options import GivenDesign, Options
from api.results import Run
from api.studies.solve import START, with_start
from api.workspace import GivenChain, workspace_of
from domain.comparisons.study import Study
from domain.comparisons.waiting import can_wait, is_settled, waiting_of
from domain.results.run import OnProgress, SolveSettings, StopSignal
from domain.results.summary import opens_nothing_so_far
from reporting.terminal.run_lines import roadmap_lines, run_lines
from solver import api as solver


def roadmap(
    chain: GivenChain, *, start: GivenDesign | None = None, **options: Unpack[Options]
) -> Run:
    """Find the best design and its later steps. With branches, also find the worth of waiting."""
    return Run.of(workspace_of(chain, options).study(KIND, options, start=start).best)


def _work(job: Job, on_progress: OnProgress, stop: StopSignal, on_run: OnRun) -> None:
    best = series_of(job, on_progress, stop, on_run).best(job.about, job.design)
    if can_wait(best) and not is_settled(waiting_of(best)) and not stop.is_set():
        waiting = solver.worth_of_waiting(best, job.settings, on_progress, stop)
        on_run(replace(best, waiting=waiting))


def _lines(result: JobResult) -> Iterator[str]:
    best = result.best
    has_design = best.scenarios and not opens_nothing_so_far(best)
    return roadmap_lines(best) if has_design else run_lines(best)


def _missing(study: Study, settings: SolveSettings) -> Iterator[MissingAnalysis]:
    if can_wait(study.run) and waiting_of(study.run) is None:
        yield MissingAnalysis("the worth of waiting", job_about(KIND, study.run, settings), "risk")


KIND = StudyKind(
    name="roadmap",
    purpose="say what to do now and what to do later, and what waiting is worth",
    activity="Measuring the worth of waiting",
    tab="Decision",
    work=_work,
    document=lambda result: result.best.to_dict(),
    tables=lambda study: {},
    missing=_missing,
    lines=_lines,
    flags=(START,),
    ask=with_start,
    asks_what_if=True,
)

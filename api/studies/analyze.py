"""Solving, and then measuring what the design is worth and what it risks."""

from collections.abc import Iterator
from typing import Unpack

from api.jobs import Job, MissingAnalysis, OnRun, StudyKind, job_about
from api.options import Options
from api.results import Run
from api.workspace import GivenChain, workspace_of
from domain.comparisons.study import Study
from domain.results.run import OnProgress, SolveSettings, StopSignal
from reporting.terminal.run_lines import run_lines
from solver import api as solver


def analyze(chain: GivenChain, **options: Unpack[Options]) -> Run:
    """Solve, then measure the design's risk and the value of planning for all scenarios."""
    return Run.of(workspace_of(chain, options).study(KIND, options).best)


def _work(job: Job, on_progress: OnProgress, stop: StopSignal, on_run: OnRun) -> None:
    on_run(solver.analyze(job.chain, job.settings, on_progress, stop, job.earlier))


def _missing(study: Study, settings: SolveSettings) -> Iterator[MissingAnalysis]:
    if study.is_solved and len(study.run.scenarios) > 1 and study.run.analysis is None:
        job = job_about(KIND, study.run, settings)
        yield MissingAnalysis("the gain over planning for the average", job, "risk")


KIND = StudyKind(
    name="analyze",
    purpose="solve, then measure the risk and the value of planning for all scenarios",
    activity="Measuring value and risk",
    tab="Value of planning",
    work=_work,
    document=lambda result: result.best.to_dict(),
    tables=lambda study: {},
    missing=_missing,
    lines=lambda result: run_lines(result.best),
)

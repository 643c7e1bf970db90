"""Listing the designs that trade expected profit against the worst cases."""

from collections.abc import Iterable, Iterator
from typing import Any, Unpack

from api.chains import warn
from api.jobs import Job, JobResult, MissingAnalysis, OnRun, StudyKind, job_about
from api.options import Options
from api.results import RunList
from api.workspace import GivenChain, workspace_of
from domain.comparisons.study import Study
from domain.results.aim import Aim
from domain.results.run import OnProgress, SolveSettings, StopSignal
from reporting.tables.table import ResultTable
from reporting.tables.what_ifs import frontier_table, frontier_words
from reporting.terminal.run_lines import frontier_lines, run_lines
from solver import api as solver


def frontier(chain: GivenChain, **options: Unpack[Options]) -> RunList:
    """Find the designs that give up expected profit for less risk, the most profitable first."""
    result = workspace_of(chain, options).study(KIND, options)
    for run in result.failures:
        warn(f"The solver failed, so the frontier may lack designs. {run.message}")
    return RunList([point.run for point in result.as_study().frontier] or [result.best], result)


def _work(job: Job, on_progress: OnProgress, stop: StopSignal, on_run: OnRun) -> None:
    solver.frontier(job.chain, job.settings, on_progress, stop, on_run, job.earlier)


def _document(result: JobResult) -> dict[str, Any]:
    runs = [point.run.to_dict() | {"cvar": point.tail} for point in result.as_study().frontier]
    return {"frontier": runs or [result.best.to_dict() | {"cvar": None}]}


def _lines(result: JobResult) -> Iterable[str]:
    runs = [point.run for point in result.as_study().frontier]
    level = result.job.settings.cvar_level
    return frontier_lines(runs, level) if runs else run_lines(result.best)


def _tables(study: Study) -> dict[str, ResultTable]:
    if not (study.is_traced or len(study.frontier) > 1):
        return {}
    aim, level = Aim.of(study.run.chain), study.run.settings.cvar_level
    return {"Frontier": frontier_table(study.frontier, aim, level)}


def _chart(figure: Any, study: Study) -> object:
    from reporting import charts

    points = zip(study.frontier, frontier_words(study.frontier), strict=True)
    dots = [(point.tail, point.mean, words) for point, words in points]
    return charts.frontier(figure, dots, Aim.of(study.run.chain), study.run.settings.cvar_level)


def _missing(study: Study, settings: SolveSettings) -> Iterator[MissingAnalysis]:
    if study.is_solved and len(study.run.scenarios) > 1 and not study.is_traced:
        yield MissingAnalysis("the risk frontier", job_about(KIND, study.run, settings), "risk")


KIND = StudyKind(
    name="frontier",
    purpose="list the designs that give up some expected profit for less risk",
    activity="Tracing the risk frontier",
    tab="Frontier",
    work=_work,
    document=_document,
    tables=_tables,
    missing=_missing,
    lines=_lines,
    chart=_chart,
    is_series=True,
    takes_risk_weight=False,
)

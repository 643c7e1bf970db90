"""What dropping each limit would save."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, Unpack

from api.frames import TableRows
from api.jobs import Job, JobResult, MissingAnalysis, OnRun, StudyKind, job_about, series_of
from api.options import GivenDesign, Options
from api.results import Run
from api.studies.solve import START, with_start
from api.workspace import GivenChain, workspace_of
from domain.comparisons.limit_savings import LimitSaving, limit_savings, summary, unanswered
from domain.comparisons.study import Study
from domain.data.problems import InputError
from domain.results.run import OnProgress, SolveSettings, StopSignal, finite
from reporting.tables.limit_savings import saving_figures, saving_table
from reporting.tables.table import ResultTable
from reporting.terminal.columns import table_lines
from reporting.terminal.run_lines import short_run_lines
from solver import api as solver


class LimitSavings(NamedTuple):
    best: Run
    limits: list[LimitSaving]  # in the order of their table

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `chainplan limits`."""
        found = [finite(each.to_dict()) for each in self.limits]
        return {"best": self.best.to_dict(), "limits": found}

    def tables(self) -> dict[str, TableRows]:
        return {title: TableRows(table) for title, table in _tables(Study(self.best)).items()}


def limits(
    chain: GivenChain, *, start: GivenDesign | None = None, **options: Unpack[Options]
) -> LimitSavings:
    """Find the best design, and what dropping each row of `limits` alone would save."""
    return _result(workspace_of(chain, options).study(KIND, options, start=start))


def _ask(job: Job, start: GivenDesign | None) -> Job:
    if not job.chain.names("limits"):
        raise InputError("This study has no limits to drop. Add a row to the table limits.")
    return with_start(job, start)


def _result(result: JobResult) -> LimitSavings:
    best = Run.of(result.as_study().run)
    found = limit_savings(best)
    return LimitSavings(best, [each._replace(run=each.run and Run.of(each.run)) for each in found])


def _work(job: Job, on_progress: OnProgress, stop: StopSignal, on_run: OnRun) -> None:
    series = series_of(job, on_progress, stop, on_run)
    solver.drop_limits(series, series.best(job.about, job.design))


def _lines(result: JobResult) -> Iterable[str]:
    best = result.as_study().run
    return [*short_run_lines(best), "", *table_lines(saving_table(best)), "", *summary(best)]


def _tables(study: Study) -> dict[str, ResultTable]:
    table = saving_figures(study.run) if study.is_solved else ResultTable()
    return {"Limits dropped": table} if table.rows else {}


def _missing(study: Study, settings: SolveSettings) -> Iterator[MissingAnalysis]:
    if study.is_solved and unanswered(study.run):
        job = job_about(KIND, study.run, settings)
        yield MissingAnalysis("what dropping each limit would save", job, "design")


KIND = StudyKind(
    name="limits",
    purpose="say what dropping each limit would save",
    activity="Dropping each limit",
    tab="Decision",
    work=_work,
    document=lambda result: _result(result).to_dict(),
    tables=_tables,
    missing=_missing,
    lines=_lines,
    flags=(START,),
    ask=_ask,
    is_series=True,
    asks_what_if=True,
)

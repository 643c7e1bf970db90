"""Finding the close calls: for each site, the best design with the decision about it reversed."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, Unpack

from api import pictures
from api.frames import TableRows
from api.jobs import Job, JobResult, MissingAnalysis, OnRun, StudyKind, job_about, series_of
from api.options import GivenDesign, Options
from api.results import Run
from api.studies.solve import START, with_start
from api.workspace import GivenChain, workspace_of
from domain.comparisons.close_calls import Alternative, close_calls, reversals, summary
from domain.comparisons.study import Study
from domain.results.aim import Aim
from domain.results.run import OnProgress, SolveSettings, StopSignal
from reporting.tables.table import ResultTable
from reporting.tables.what_ifs import close_call_figures, close_call_table, open_gap_note
from reporting.terminal.columns import table_lines
from reporting.terminal.run_lines import run_lines, short_run_lines
from solver import api as solver


class Alternatives(NamedTuple):
    best: Run
    alternatives: list[Alternative]  # from the closest call on

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `chainplan alternatives`."""
        others = [each.to_dict() for each in self.alternatives]
        return {"best": self.best.to_dict(), "alternatives": others}

    def tables(self) -> dict[str, TableRows]:
        return {title: TableRows(table) for title, table in _tables(Study(self.best)).items()}

    def chart(self, *, dark: bool = False) -> pictures.Picture:
        return pictures.chart(self.best.chain, dark, _chart, Study(self.best))


def alternatives(
    chain: GivenChain, *, start: GivenDesign | None = None, **options: Unpack[Options]
) -> Alternatives:
    """Find the best design, and for each site the best design with the opposite decision.

    Forced sites are skipped.
    """
    return _result(workspace_of(chain, options).study(KIND, options, start=start))


def _result(result: JobResult) -> Alternatives:
    best = Run.of(result.as_study().run)
    return Alternatives(best, [call._replace(run=Run.of(call.run)) for call in close_calls(best)])


def _work(job: Job, on_progress: OnProgress, stop: StopSignal, on_run: OnRun) -> None:
    series = series_of(job, on_progress, stop, on_run)
    solver.alternatives(series, series.best(job.about, job.design))


def _lines(result: JobResult) -> Iterable[str]:
    best, calls = _result(result)
    if best.objective is None:
        return run_lines(best)
    if not reversals(best):
        return [*short_run_lines(best), "", "Every site is forced, so there is nothing to reverse."]
    table = table_lines(close_call_table(calls, best))
    notes = filter(None, [open_gap_note(calls)])
    return [*short_run_lines(best), "", *summary(best, calls), *notes, "", *table]


def _tables(study: Study) -> dict[str, ResultTable]:
    calls = close_calls(study.run)
    return {"Close calls": close_call_figures(calls, Aim.of(study.run.chain))} if calls else {}


def _chart(figure: Any, study: Study) -> object:
    from reporting import charts

    return charts.close_calls(figure, close_calls(study.run))


def _missing(study: Study, settings: SolveSettings) -> Iterator[MissingAnalysis]:
    run = study.run
    if study.is_solved and len(calls := close_calls(run)) < len(reversals(run)):
        title = "the other close calls" if calls else "the close calls"
        yield MissingAnalysis(title, job_about(KIND, run, settings), "calls")


KIND = StudyKind(
    name="alternatives",
    purpose="for each site, say what the opposite decision would cost",
    activity="Finding the close calls",
    tab="Close calls",
    work=_work,
    document=lambda result: _result(result).to_dict(),
    tables=_tables,
    missing=_missing,
    lines=_lines,
    chart=_chart,
    flags=(START,),
    ask=with_start,
    is_series=True,
    asks_what_if=True,
)

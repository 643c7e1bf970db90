"""Solving for each value of a factor or a setting."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import isfinite
from numbers import Real
from typing import Any, Unpack

from api.chains import warn
from api.jobs import Flag, Job, JobResult, MissingAnalysis, OnRun, StudyKind, job_about, series_of
from api.options import GivenDesign, Options
from api.results import RunList
from api.studies.solve import START, with_start
from api.workspace import GivenChain, workspace_of
from domain.comparisons import parameters, sweeps
from domain.comparisons.study import Study
from domain.data.chain import Chain
from domain.data.problems import InputError
from domain.results.aim import Aim
from domain.results.run import OnProgress, SolveSettings, StopSignal
from domain.results.what_if import VARIABLES, Parameter, WhatIf
from reporting.tables.table import ResultTable
from reporting.tables.what_ifs import sweep_figures, sweep_table, swing_table
from reporting.terminal.columns import table_lines
from reporting.terminal.run_lines import short_run_lines
from solver import api as solver
from storage.api import read_values

Values = Iterable[float] | str  # as text, they are read as on the command line


def sweep(
    chain: GivenChain,
    vary: str | None = None,
    values: Values | None = None,
    *,
    item: str | None = None,
    place: str | None = None,
    overview: bool = False,
    start: GivenDesign | None = None,
    **options: Unpack[Options],
) -> RunList:
    """A run for each value of a factor or a setting, with the best design's as `unchanged`."""
    flags = {"vary": vary, "values": values, "item": item, "place": place, "overview": overview}
    result = workspace_of(chain, options).study(KIND, options, start=start, **flags)
    return RunList(result.asked, result)


def _ask(
    job: Job,
    vary: str | None,
    values: Values | None,
    item: str | None,
    place: str | None,
    overview: bool,
    start: GivenDesign | None,
) -> Job:
    if overview == (vary is not None):
        raise InputError("Give either `vary` or `overview=True`.")
    if vary is not None:
        asked = _what_ifs(
            job.chain, parameters.checked_parameter(job.chain, vary, item, place), values
        )
    elif any(each is not None for each in (values, item, place)):
        raise InputError("`overview` has its own values. Leave out `values`, `item` and `place`.")
    else:
        asked = parameters.overview(job.chain)
    return replace(with_start(job, start), what_ifs=tuple(asked))


def _what_ifs(chain: Chain, parameter: Parameter, values: Values | None) -> list[WhatIf]:
    """Refuses, before any solve, a value that the data could not hold."""
    if values is None:
        example = ", ".join(
            f"{value:.12g}" for value in parameters.usual_values(parameter, chain, None)
        )
        raise InputError(f"Say which values to try, as in `values=[{example}]`")
    if isinstance(values, str):
        values = read_values(values, parameter)
    given = list(values) if isinstance(values, Iterable) else []
    if not given or not all(isinstance(value, Real) and isfinite(value) for value in given):
        raise InputError("Give the values as a list of numbers, such as 0.8, 1, 1.2.")
    asked = [WhatIf.of(parameter, value) for value in given]
    problems = parameters.problems_of(asked, chain)
    if errors := [problem for problem in problems if problem.is_error]:
        raise InputError(errors)
    for problem in problems:
        warn(problem.text)
    return asked


def _work(job: Job, on_progress: OnProgress, stop: StopSignal, on_run: OnRun) -> None:
    series = series_of(job, on_progress, stop, on_run)
    solver.sweep(series, series.best(job.about, job.design), [*dict.fromkeys(job.what_ifs)])


def _document(result: JobResult) -> dict[str, Any]:
    runs = [
        run.to_dict() | {"vary": run.what_if.parameter.what} for run in result.asked if run.what_if
    ]
    return {"sweep": runs, "best": result.best.to_dict()}


def _lines(result: JobResult) -> Iterator[str]:
    best = result.as_study().run
    yield from short_run_lines(best)
    if len(swings := sweeps.swings_of(best)) > 1:
        yield from ["", *sweeps.overview_sentences(swings), "", *table_lines(swing_table(swings))]
        return
    for each in sweeps.sweeps_of(best):
        yield from ["", *table_lines(sweep_table(each)), "", *each.sentences]


def _tables(study: Study) -> dict[str, ResultTable]:
    found = sweeps.sweeps_of(study.run)
    return {"Sweeps": sweep_figures(found, Aim.of(study.run.chain))} if found else {}


def _chart(figure: Any, study: Study) -> object:
    from reporting import charts

    found = sweeps.sweeps_of(study.run)
    if len(found) == 1:
        return charts.sweep(figure, found[0])
    return charts.swings(figure, sweeps.swings_of(study.run))


def _missing(study: Study, settings: SolveSettings) -> Iterator[MissingAnalysis]:
    answered = {run.what_if for run in study.run.what_ifs}
    asked = tuple(each for each in parameters.overview(study.run.chain) if each not in answered)
    if study.is_solved and asked:
        job = replace(job_about(KIND, study.run, settings), what_ifs=asked)
        yield MissingAnalysis("the factors that matter most", job, "sweeps")


KIND = StudyKind(
    name="sweep",
    purpose="solve for each value of a factor or a setting",
    activity="Sweeping",
    tab="What if",
    work=_work,
    document=_document,
    tables=_tables,
    missing=_missing,
    lines=_lines,
    chart=_chart,
    flags=(
        Flag("vary", ", ".join(VARIABLES), "WHAT", is_choice=True),
        Flag("overview", "rank the factors by what 20% less and more of each does", is_choice=True),
        Flag("values", "such as 0.8,1,1.2", "A,B,…"),
        Flag("item", "a factor on this item only", "NAME"),
        Flag("place", "a factor at this market or site only", "NAME"),
        START,
    ),
    ask=_ask,
    is_series=True,
    asks_what_if=True,
)

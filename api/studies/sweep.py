"""Solving for each value of a factor, a setting or a limit."""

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
from domain.comparisons.curves import curve_of, sentences_of
from domain.comparisons.study import Study
from domain.comparisons.sweep_requests import checked_parameter, problems_of
from domain.comparisons.usual_values import usual_values
from domain.data.chain import Chain
from domain.data.problems import InputError
from domain.results.aim import Aim
from domain.results.run import OnProgress, SolveSettings, StopSignal
from domain.results.what_if import CURVES, LIMIT, SERVICE, VARIABLES, Parameter, WhatIf
from reporting.tables.curves import curve_table, table_of
from reporting.tables.table import ResultTable
from reporting.tables.what_ifs import sweep_figures, swing_table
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
    limit: str | None = None,
    bound: str | None = None,
    within: float | None = None,
    without_targets: bool = False,
    overview: bool = False,
    start: GivenDesign | None = None,
    **options: Unpack[Options],
) -> RunList:
    """Solve for each value. A run's `unchanged` is what the best design would give at that value.

    The trade-off curves need no values: depots, plants, service, emissions, carbon_price, limit.
    """
    flags: dict[str, Any] = {"vary": vary, "values": values, "item": item, "place": place}
    flags |= {"limit": limit, "bound": bound, "within": within, "overview": overview}
    flags["without_targets"] = without_targets
    result = workspace_of(chain, options).study(KIND, options, start=start, **flags)
    return RunList(result.asked, result)


def _ask(
    job: Job,
    vary: str | None,
    values: Values | None,
    item: str | None,
    place: str | None,
    limit: str | None,
    bound: str | None,
    within: float | str | None,
    without_targets: bool,
    overview: bool,
    start: GivenDesign | None,
) -> Job:
    if overview == (vary is not None):
        raise InputError("Give either `vary` or `overview=True`.")
    job = with_start(job, start)
    if vary is None:
        if any(each is not None for each in (values, item, place)):
            raise InputError(
                "`overview` has its own values. Leave out `values`, `item` and `place`."
            )
        if without_targets:
            raise InputError("`overview` keeps every limit. Leave out `without_targets`.")
        if any(each is not None for each in (limit, bound, within)):
            raise InputError("`overview` varies no limit. Leave out `limit`, `bound` and `within`.")
        return replace(job, what_ifs=tuple(parameters.overview(job.chain)))
    narrowed: dict[str, Any] = {"limit": limit, "bound": bound, "within": _distance(within)}
    parameter = checked_parameter(
        job.chain, vary, item, place, without_targets=without_targets, **narrowed
    )
    if values is None and parameter.what in CURVES:
        if parameter.what == "carbon_price":  # only to warn where nothing emits
            _what_ifs(job.chain, parameter, [0.0])
        return replace(job, curve=parameter)
    asked = tuple(_what_ifs(job.chain, parameter, values))
    return replace(
        job, what_ifs=asked, curve=parameter if parameter == Parameter(SERVICE) else None
    )


def _distance(given: float | str | None) -> float | None:
    try:
        return None if given is None else float(given)
    except (TypeError, ValueError):
        raise InputError("`within` must be a distance above 0, such as 500.") from None


def _what_ifs(chain: Chain, parameter: Parameter, values: Values | None) -> list[WhatIf]:
    """Refuses, before any solve, a value that the data could not hold."""
    if values is None:
        example = ", ".join(f"{value:.12g}" for value in usual_values(parameter, chain, None))
        raise InputError(f"Say which values to try, as in `values=[{example}]`")
    if isinstance(values, str):
        values = read_values(values, parameter)
    given = list(values) if isinstance(values, Iterable) else []
    if not given or not all(isinstance(value, Real) and isfinite(value) for value in given):
        raise InputError("Give the values as a list of numbers, such as 0.8, 1, 1.2.")
    asked = [WhatIf.of(parameter, value) for value in given]
    problems = problems_of(asked, chain)
    if errors := [problem for problem in problems if problem.is_error]:
        raise InputError(errors)
    for problem in problems:
        warn(problem.text)
    return asked


def _work(job: Job, on_progress: OnProgress, stop: StopSignal, on_run: OnRun) -> None:
    series = series_of(job, on_progress, stop, on_run)
    best = series.best(job.about, job.design)
    if job.curve:
        solver.curve(series, best, job.curve, [each.value for each in job.what_ifs])
    else:
        solver.sweep(series, best, [*dict.fromkeys(job.what_ifs)])


def _document(result: JobResult) -> dict[str, Any]:
    runs = [run.to_dict() | _varied(run.what_if.parameter) for run in result.asked if run.what_if]
    found = sweeps.sweeps_of(result.as_study().run)
    sentences = sentences_of(found[0]) if len(found) == 1 else []
    return {"sweep": runs, "best": result.best.to_dict(), "sentences": sentences}


def _varied(parameter: Parameter) -> dict[str, Any]:
    keys: dict[str, Any] = {"vary": parameter.what}
    if parameter.what == LIMIT:
        keys |= {"limit": parameter.place, "varied": parameter.bound}
    if parameter.drops_targets:
        keys["without_targets"] = True
    if parameter.what == SERVICE:
        keys["within"] = float(str(parameter.place))
    return keys


def _lines(result: JobResult) -> Iterator[str]:
    best = result.as_study().run
    yield from short_run_lines(best)
    if len(swings := sweeps.swings_of(best)) > 1:
        yield from ["", *sweeps.overview_sentences(swings), "", *table_lines(swing_table(swings))]
        return
    for each in sweeps.sweeps_of(best):
        yield from ["", *table_lines(table_of(each)), "", *sentences_of(each)]


def _tables(study: Study) -> dict[str, ResultTable]:
    found = sweeps.sweeps_of(study.run)
    tables = {"Sweeps": sweep_figures(found, Aim.of(study.run.chain))} if found else {}
    curves = filter(None, map(curve_of, found))
    return tables | {f"Curve, {c.sweep.title}": curve_table(c, in_full=True) for c in curves}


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
    purpose="solve for several values of a factor, a setting, a number of sites or a limit",
    activity="Sweeping",
    tab="What if",
    work=_work,
    document=_document,
    tables=_tables,
    missing=_missing,
    lines=_lines,
    chart=_chart,
    flags=(
        Flag("vary", f"what to vary: {', '.join(VARIABLES)}", "WHAT", is_choice=True),
        Flag(
            "overview",
            "try 20% less and 20% more of each factor, and rank the factors by their effect",
            is_choice=True,
        ),
        Flag(
            "values",
            f"the values to try, such as 0.8,1,1.2. Optional for {', '.join(CURVES)}",
            "A,B,…",
        ),
        Flag("item", "apply the factor only to this item or group", "NAME"),
        Flag("place", "apply the factor only to this market, site or group", "NAME"),
        Flag("limit", "the name of the limit to vary", "NAME"),
        Flag(
            "bound",
            "which figure of that limit to vary: min, max, min_share or max_share",
            "COLUMN",
        ),
        Flag("within", "with --vary service: the distance of the service target", "DISTANCE"),
        Flag("without_targets", "with --vary depots or plants: ignore the service targets"),
        START,
    ),
    ask=_ask,
    is_series=True,
    asks_what_if=True,
)

"""Costing a given design, or today's network, in every scenario."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Unpack

from api import selection
from api.chains import warn
from api.jobs import Flag, Job, JobResult, MissingAnalysis, OnRun, StudyKind, job_about
from api.options import GivenDesign, Options, as_design
from api.results import Run
from api.workspace import GivenChain, workspace_of
from domain.comparisons.study import Study
from domain.data.chain import Chain
from domain.data.problems import InputError, Problem
from domain.data.route_uses import has_rows
from domain.results import run as plain
from domain.results.design import Design
from domain.results.run import OnProgress, SolveSettings, StopSignal
from domain.results.today import AS_IS, TODAY, todays_design
from reporting.terminal.run_lines import run_lines
from reporting.text.decisions import idle_plants_sentence
from solver import api as solver


def evaluate(
    chain: GivenChain,
    design: GivenDesign | None = None,
    *,
    today: bool = False,
    as_is: bool = False,
    **options: Unpack[Options],
) -> Run:
    """Work out what a design earns or costs in every scenario.

    `design` is a Design, a Run, the dict of either, or a JSON file. In its place, `today` costs
    today's network, and `as_is` costs today's sites with the flows of the table `actuals`.
    """
    flags = {"design": design, "today": today, "as_is": as_is}
    run = workspace_of(chain, options).study(KIND, options, **flags).best
    warn_if_idle(run)
    return Run.of(run)


def warn_if_idle(run: plain.Run) -> None:
    if idle := idle_plants_sentence(run):
        warn(idle)


def with_design(
    job: Job, design: GivenDesign | None = None, today: bool = False, as_is: bool = False
) -> Job:
    if [design is not None, bool(today), bool(as_is)].count(True) != 1:
        raise InputError("Give either `design` or `today=True` or `as_is=True`.")
    if as_is:
        running = replace(todays_design(job.chain) or Design(), is_today=True, as_is=True)
        return replace(job, design=running, label=AS_IS)
    if design is not None:
        return replace(job, design=as_design(design))
    if (standing := todays_design(job.chain)) is None:
        raise InputError("No site has a current_level. Fill it in, in plants, or give `design`.")
    return replace(job, design=standing, label=TODAY)


def _work(job: Job, on_progress: OnProgress, stop: StopSignal, on_run: OnRun) -> None:
    on_run(solver.evaluate(job.chain, job.design or Design(), job.settings, on_progress, stop))


def _missing(study: Study, settings: SolveSettings) -> Iterator[MissingAnalysis]:
    if study.is_solved and study.today is None and todays_design(study.run.chain):
        job = with_design(job_about(KIND, study.run, settings), today=True)
        yield MissingAnalysis("the gain over today", job, "recommendation")
    if study.is_solved and study.as_is is None and can_cost_as_is(study.run.chain):
        job = with_design(job_about(KIND, study.run, settings), as_is=True)
        yield MissingAnalysis(AS_IS.lower(), job, "recommendation")


def stored_or_new_as_is(
    job: Job, runs: Sequence[plain.Run], perform: Callable[[Job], JobResult]
) -> JobResult:
    """The network as it runs, for a kind of study that is made of other jobs."""
    stored = selection.as_is_run(runs, job.chain, job.settings)
    if stored is None or (stored.scenarios and stored.plan is None):
        return perform(with_design(replace(job, kind=KIND), as_is=True))
    return JobResult(job, [], stored, {}, [], runs)


def can_cost_as_is(chain: Chain) -> bool:
    return has_rows(chain, "actuals") and not as_is_obstacles(chain)


def as_is_obstacles(chain: Chain) -> list[Problem]:
    from domain.baseline.obstacles import obstacles  # NumPy is loaded on first use
    from domain.resolving.resolve import resolve

    return obstacles(chain, resolve(chain)[0])


KIND = StudyKind(
    name="evaluate",
    purpose="work out what a given design earns or costs in every scenario",
    activity="Evaluating a design",
    tab="Today's network",
    work=_work,
    document=lambda result: result.best.to_dict(),
    tables=lambda study: {},
    missing=_missing,
    lines=lambda result: run_lines(result.best),
    flags=(
        Flag(
            "design",
            "a file with the output of solve --json, or only its design. - reads standard input",
            "FILE",
            True,
        ),
        Flag(
            "today",
            "today's network: the sites with a current_level, and the sources that are in_use",
            is_choice=True,
        ),
        Flag(
            "as_is",
            "the network as it runs: today's sites, with the flows of the table actuals",
            is_choice=True,
        ),
    ),
    ask=with_design,
)

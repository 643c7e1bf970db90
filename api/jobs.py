"""A kind of analysis, a job of that kind, and what came of it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from api.selection import frontier_of
from domain.comparisons.earlier import EarlierResults
from domain.comparisons.study import Study
from domain.data.chain import Chain
from domain.data.problems import Problem
from domain.results.design import Design
from domain.results.run import OnProgress, Progress, Run, SolveSettings, StopSignal
from domain.results.stress import StressQuestion
from domain.results.what_if import Parameter, WhatIf
from reporting.tables.table import ResultTable
from solver import api as solver

_LEAST_SECONDS = 10.0  # for each solve about a run that was cut short
_FOR_COSTING = 10  # times as long
LONG_SEARCH_SECONDS = 20.0  # after which a search with no time limit offers to stop

OnRun = Callable[[Run], None]
Work = Callable[["Job", OnProgress, StopSignal, OnRun], None]


@dataclass(frozen=True)
class Job:
    kind: "StudyKind"
    chain: Chain
    settings: SolveSettings = field(default_factory=SolveSettings)
    design: Design | None = None  # the one to evaluate, or to start a solve from
    variant: str | None = None
    label: str = ""
    what_ifs: tuple[WhatIf, ...] = ()  # those of a sweep
    curve: Parameter | None = None  # of a sweep whose what-ifs are settled only as it runs
    about: Run | None = field(default=None, compare=False)  # the run that its findings join
    earlier: EarlierResults = field(default_factory=EarlierResults, compare=False)
    caution: str = field(default="", compare=False)  # about the variant, for each run's message
    needs_plans: bool = False  # of what-ifs too, even of those that are stored already
    shows_what_if: bool = False  # the design to evaluate is an alternative, not one of the user's
    in_background: bool = False  # the window keeps showing the run that it shows
    stress: StressQuestion | None = None
    adds_variant: bool = False  # its chain becomes a variant of the project, named like `variant`

    @property
    def is_sweep(self) -> bool:
        return bool(self.what_ifs or self.curve)

    @property
    def has_score(self) -> bool:
        """Whether the objective of its solves blends in CVaR. The frontier tries many weights."""
        return bool(self.settings.cvar_weight) or not self.kind.takes_risk_weight

    def offers_to_stop(self, progress: Progress, seconds: float) -> bool:
        """Whether it has searched long with no time limit, and has a design worth keeping."""
        is_one_search = not self.kind.is_series and self.kind.name != "evaluate"
        is_long = self.settings.time_limit is None and seconds >= LONG_SEARCH_SECONDS
        has_design = progress.design is not None and not progress.design.opens_nothing
        is_proved = progress.gap is not None and progress.gap <= self.settings.gap
        return is_one_search and is_long and has_design and not is_proved


class JobResult(NamedTuple):
    job: Job
    runs: list[Run]  # all but the what-ifs, in the order in which they came
    best: Run  # the run for the data as it is
    answers: dict[WhatIf, Run]  # all its what-ifs, with their plans if the job needs plans
    failures: list[Run]
    stored: Sequence[Run]  # all of the project's runs afterwards
    was_stopped: bool = False
    today: Run | None = None  # what a business case sets `best` against
    as_is: Run | None = None  # the network as it runs, where the job needed it

    @property
    def asked(self) -> list[Run]:
        """The answers to the job's own what-ifs, in the order in which they were asked."""
        return [self.answers[each] for each in self.job.what_ifs if each in self.answers]

    @property
    def has_design(self) -> bool:
        runs = self.asked if self.job.is_sweep else [self.best]
        return any(run.objective is not None for run in runs)

    def as_study(self) -> Study:
        """The best run with what was asked for, and without its other findings."""
        answers = self.asked if self.job.is_sweep else self.answers.values()
        frontier = tuple(frontier_of(self.stored, self.best))
        return Study(replace(self.best, what_ifs=tuple(answers)), frontier=frontier)


class Flag(NamedTuple):
    """A keyword of a kind's function, which its command offers as a flag."""

    keyword: str
    help: str
    metavar: str | None = None  # None for a switch
    is_choice: bool = False  # exactly one of these must be given


class MissingAnalysis(NamedTuple):
    """Something that a report would show, and the job that works it out."""

    title: str  # as in "the close calls"
    job: Job
    section: str  # of the report


@dataclass(frozen=True, eq=False)
class StudyKind:
    """All that the commands, the window, the reports and the library know about an analysis."""

    name: str  # of its command and its function
    purpose: str  # the command's help
    activity: str  # shown while it runs
    tab: str  # the view of the Results page that shows its answer
    work: Work | None  # does the job, perhaps in another process. None if it has `combine`
    document: Callable[[JobResult], dict[str, Any]]  # the command's JSON
    tables: Callable[[Study], Mapping[str, ResultTable]]  # by title
    missing: Callable[[Study, SolveSettings], Iterable[MissingAnalysis]]  # from a report
    lines: Callable[[JobResult], Iterable[str]] | None = None  # the command's text; None: `tables`
    chart: Callable[[Any, Study], Any] | None = None  # draws on a blank figure
    flags: tuple[Flag, ...] = ()
    ask: Callable[..., Job] = lambda job: job  # puts the values of `flags` into a job
    is_series: bool = False  # it solves many times, and the time limit is for each solve
    asks_what_if: bool = False  # it begins from the best run, and its answers join that run
    adds_to_run: bool = False  # it reads the plan of the job's `about`, and stores its answer there
    takes_risk_weight: bool = True
    section: str = ""  # of the report, for `tables`; empty where the report has its own pages
    # For a kind that is made of others' jobs. It gets the stored runs, and a way to do each job.
    combine: Callable[[Job, Sequence[Run], Callable[[Job], JobResult]], JobResult] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker process needs only the name and the work."""
        return StudyKind, (self.name, "", "", "", self.work, None, None, None)


def series_of(
    job: Job, on_progress: OnProgress, stop: StopSignal, on_run: OnRun
) -> "solver.Series":
    """What a job of what-ifs solves with."""
    how = job.settings, on_progress, stop, on_run
    return solver.Series(job.chain, *how, job.earlier, job.needs_plans)


def caution_about(variant_problems: Sequence[Problem]) -> str:
    """A variant that changes less than it seems to must say so beside its results."""
    return " ".join(problem.message for problem in variant_problems[:2])


def job_about(kind: StudyKind, run: Run, settings: SolveSettings) -> Job:
    """More work on a run's own data and attitude to risk.

    If no limit is set, and that run was cut short or had a wider gap, each solve gets as long as
    the run took. Otherwise the first one might never end. Costing a design gets far longer, since
    it is of no use unless it ends.
    """
    weight, level = run.settings.risk
    settings = replace(settings, cvar_weight=weight, cvar_level=level)
    is_loose = run.settings.gap > settings.gap == SolveSettings.gap
    if settings.time_limit is None and (run.status != "optimal" or is_loose):
        factor = _FOR_COSTING if kind.name == "evaluate" else 1
        seconds = factor * max(run.seconds, _LEAST_SECONDS)
        settings = replace(settings, time_limit=float(round(seconds)))
    return Job(kind, run.chain, settings, variant=run.variant, about=run)

"""Finding the best design."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

from api.chains import Chain
from api.jobs import Flag, Job, MissingAnalysis, OnRun, StudyKind, job_about
from api.options import GivenDesign, Options, as_design, settings_of
from api.results import Run
from api.workspace import GivenChain, Workspace, workspace_of
from domain.comparisons.study import Study
from domain.data import chain as plain
from domain.data.problems import InputError
from domain.data.variants import BASE_NAME
from domain.results.run import OnProgress, SolveSettings, StopSignal
from reporting.tables.side_by_side import overview_table
from reporting.tables.table import ResultTable
from reporting.terminal.run_lines import run_lines
from solver import api as solver

START = Flag(
    "start",
    "start from the design in this file, and never return a worse one. - reads standard input",
    "FILE",
)


def solve(
    chain: GivenChain, *, start: GivenDesign | None = None, **options: Unpack[Options]
) -> Run:
    """Find the best design, which is never worse than `start`. It also takes an SMPS problem.

    Errors in the data raise InputError. Everything else is in the run's `status`.
    """
    if isinstance(chain, str | os.PathLike) and solver.is_smps(os.fspath(chain)):
        solved = solve_smps(Workspace(Chain.of(plain.Chain())), os.fspath(chain), start, options)
        return _SmpsRun.of(solved.run, variables=dict(solved.variables), solved=solved)
    return Run.of(workspace_of(chain, options).study(KIND, options, start=start).best)


def with_start(job: Job, start: GivenDesign | None = None) -> Job:
    return replace(job, design=None if start is None else as_design(start))


def _work(job: Job, on_progress: OnProgress, stop: StopSignal, on_run: OnRun) -> None:
    how = job.settings, on_progress, stop, job.earlier
    start = job.design
    on_run(solver.improve(job.chain, start, *how) if start else solver.solve(job.chain, *how))


def _missing(study: Study, settings: SolveSettings) -> Iterator[MissingAnalysis]:
    job = replace(job_about(KIND, study.run, settings), about=None)
    for position, (name, run, chain) in enumerate(study.variants):
        if run is None:
            title, variant = (
                (f"the variant {name}", name) if position else (BASE_NAME.lower(), None)
            )
            yield MissingAnalysis(title, replace(job, chain=chain, variant=variant), "variants")


def _tables(study: Study) -> dict[str, ResultTable]:
    return {"Variants": overview_table(study.variants)} if study.variants else {}


KIND = StudyKind(
    name="solve",
    purpose="find the best design for a study, or solve an SMPS problem",
    activity="Solving",
    tab="Decision",
    work=_work,
    document=lambda result: result.best.to_dict(),
    tables=_tables,
    missing=_missing,
    lines=lambda result: run_lines(result.best),
    flags=(START,),
    ask=with_start,
)


def solve_smps(
    workspace: Workspace, path: str, start: GivenDesign | None, options: Mapping[str, Any]
) -> "solver.SmpsRun":
    """A general two-stage problem is no chain, so it has no project and nothing is stored."""
    settings = settings_of(options)
    if options.get("variant") is not None:
        raise InputError("An SMPS problem has no variants. Leave out `variant`.")
    if start is not None:
        raise InputError("An SMPS problem takes no design. Leave out `start`.")
    with workspace.watching(Job(KIND, plain.Chain()), options) as (on_progress, stop):
        return solver.solve_smps(path, settings, on_progress, stop)


@dataclass(frozen=True, repr=False)
class _SmpsRun(Run):
    variables: dict[str, float] = field(default_factory=dict)  # of the first stage, if not 0
    solved: Any = None

    def to_dict(self) -> dict[str, Any]:
        return self.solved.to_dict()

    @property
    def statistics(self) -> None:
        """Its objective may be minimised, so the statistics of a profit would mislead."""

    def _repr_html_(self) -> None:
        """It has no sites to speak of, so a notebook shows its plain text."""

    def __repr__(self) -> str:
        return f"Run({self.status}, objective={self.objective}, gap={self.gap}, {self.variables})"

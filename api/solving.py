"""Solving a chain. Nothing is printed or stored, and KeyboardInterrupt leaves no worker behind."""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from math import inf
from numbers import Real
from typing import Any, TypedDict, Unpack

from api.chains import Chain, FileName, as_chain, require_sound, warn
from domain.comparisons.frontier import efficient
from domain.data.problems import InputError
from domain.results.design import Design
from domain.results.known import known_designs
from domain.results.run import (
    ENGINES,
    METHODS,
    OnProgress,
    Progress,
    Run,
    SolveSettings,
    StopSignal,
)
from domain.results.what_if import WhatIf
from solver.api import Job, JobKind, perform

Given = Design | Run | Mapping[str, Any]


class Options(TypedDict, total=False):
    """The flags of `chainplan solve`, a listener, and something like a `threading.Event`."""

    time_limit: float | None
    gap: float
    workers: int | None
    method: str
    engine: str
    cvar_weight: float
    cvar_level: float
    cluster: str | None
    on_progress: OnProgress | None
    stop: StopSignal | None


_NUMBERS: dict[str, tuple[Callable[[float], bool], str]] = {
    "time_limit": (lambda value: value >= 0, "a number of seconds"),
    "gap": (lambda value: 0 <= value <= 1, "a number from 0 to 1"),
    "workers": (lambda value: value >= 1 and value % 1 == 0, "a whole number, 1 or more"),
    "cvar_weight": (lambda value: 0 <= value <= 1, "a number from 0 to 1"),
    "cvar_level": (lambda value: 0 <= value < 1, "a number from 0 to just below 1"),
}


def solve(
    chain: Chain | FileName, *, start: Given | None = None, **options: Unpack[Options]
) -> Run:
    """Find the best design, and none worse than `start`.

    Errors in the data raise InputError; all else is the run's `status`.
    """
    return runs_of("solve", chain, options, None if start is None else _design(start))[0]


def analyze(chain: Chain | FileName, **options: Unpack[Options]) -> Run:
    """Solve, then measure what the design is worth and what it risks."""
    return runs_of("analyze", chain, options)[0]


def evaluate(chain: Chain | FileName, design: Given, **options: Unpack[Options]) -> Run:
    """Cost a design in every scenario. Give a run, its `design`, or either as a dict."""
    return runs_of("evaluate", chain, options, _design(design))[0]


def _design(given: Given) -> Design:
    return Design.from_dict(given.to_dict() if isinstance(given, Design | Run) else given)


def frontier(chain: Chain | FileName, **options: Unpack[Options]) -> list[Run]:
    """A run for each design that trades expected profit against CVaR, from the boldest on."""
    if options.get("cvar_weight"):
        raise InputError("The frontier chooses its own risk weights. Leave out cvar_weight.")
    runs = runs_of("frontier", chain, options)
    for run in runs:
        if run.status == "failed":
            warn(f"The solver failed, so the frontier may lack designs. {run.message}")
    return list(efficient(runs)) or runs


def runs_of(
    kind: JobKind,
    given: Chain | FileName,
    options: Mapping[str, Any],
    design: Design | None = None,
    what_ifs: Sequence[WhatIf] = (),
    about: Run | None = None,
    keep: Callable[[Run], Run] = lambda run: run,
) -> list[Run]:
    """`keep` sees each run as it comes, and gives what is kept of it."""
    chain, settings = as_chain(given), settings_of(options)
    listener, stop = options.get("on_progress"), options.get("stop") or threading.Event()
    warned: set[str] = set()

    def report(progress: Progress) -> None:
        for text in set(progress.warnings) - warned:
            warned.add(text)
            warn(text)
        if listener:
            listener(progress)

    require_sound(chain)
    runs: list[Run] = []
    known = known_designs(chain.loaded.project.runs, chain, chain.variant, settings)
    job = Job(kind, chain, settings, design, known=known, what_ifs=(*what_ifs,), about=about)

    def take(run: Run) -> None:
        explanation = chain.numbered(run.explanation)
        runs.append(keep(replace(run, variant=chain.variant, explanation=explanation)))

    try:
        perform(job, report, stop, take)
    except InputError as error:
        raise InputError(chain.numbered(error.problems)) from None
    if not (runs or about):
        take(Run("stopped", chain, settings))
    return runs


def settings_of(options: Mapping[str, Any]) -> SolveSettings:
    if unknown := options.keys() - Options.__annotations__.keys():
        known = ", ".join(Options.__annotations__)
        raise TypeError(f"There is no option {min(unknown)}. The options are {known}.")
    given = {k: v for k, v in options.items() if v is not None and hasattr(SolveSettings, k)}
    for name in given.keys() & _NUMBERS.keys():
        value, (holds, expected) = given[name], _NUMBERS[name]
        if not (isinstance(value, Real) and holds(float(value))):
            raise InputError(f"{name} must be {expected}, not {value!r}.")
        given[name] = (
            None if value == inf else int(given[name]) if name == "workers" else float(value)
        )
    settings = SolveSettings(**given)
    if settings.method not in METHODS or settings.engine not in ENGINES:
        raise InputError(f"The methods are {', '.join(METHODS)}; the engines {', '.join(ENGINES)}.")
    return settings

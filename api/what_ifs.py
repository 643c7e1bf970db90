"""Asking what if: the alternatives to each decision, and sweeps. Nothing is printed or stored."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from math import isfinite
from numbers import Real
from typing import Any, NamedTuple, Unpack

from api.chains import Chain, FileName, as_chain, require_sound, warn
from api.solving import Options, runs_of, settings_of
from domain.comparisons.close_calls import Alternative, close_calls
from domain.comparisons.knobs import checked_knob, problems_of
from domain.data.problems import InputError
from domain.results.design import Design
from domain.results.run import Run, SolveSettings
from domain.results.what_if import Knob, WhatIf
from solver.api import JobKind


class Alternatives(NamedTuple):
    best: Run
    alternatives: list[Alternative]  # from the closest call on

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `chainplan alternatives`."""
        others = [each.to_dict() for each in self.alternatives]
        return {"best": self.best.to_dict(), "alternatives": others}


def alternatives(chain: Chain | FileName, **options: Unpack[Options]) -> Alternatives:
    """The best design, and for each site that is not forced, the best one that reverses it."""
    best, found = explore("alternatives", as_chain(chain), options)
    return Alternatives(best, close_calls(replace(best, what_ifs=tuple(found.values()))))


def sweep(
    chain: Chain | FileName,
    vary: str,
    values: Iterable[float],
    *,
    item: str | None = None,
    place: str | None = None,
    **options: Unpack[Options],
) -> list[Run]:
    """A run for each value of a factor or a setting, with the best design's as `unchanged`."""
    chain = as_chain(chain)
    require_sound(chain)
    asked = what_ifs_for(chain, checked_knob(chain, vary, item, place), values)
    _, found = explore("sweep", chain, options, asked)
    return [found[each] for each in asked if each in found]


def what_ifs_for(chain: Chain, knob: Knob, values: Iterable[float]) -> list[WhatIf]:
    """Refuses, before any solve, a value that the data could not hold."""
    given = list(values) if isinstance(values, Iterable) else []
    if not given or not all(isinstance(v, Real) and isfinite(v) for v in given):
        raise InputError("Give the values as a list of numbers, such as 0.8, 1, 1.2.")
    asked = [WhatIf.of(knob, value) for value in given]
    problems = problems_of(asked, chain)
    if errors := [problem for problem in problems if problem.is_error]:
        raise InputError(errors)
    for problem in problems:
        warn(problem.text)
    return asked


def explore(
    kind: JobKind,
    chain: Chain,
    options: Mapping[str, Any],
    asked: Sequence[WhatIf] = (),
    keep: Callable[[Run], Run] = lambda run: run,
    start: Design | None = None,
) -> tuple[Run, dict[WhatIf, Run]]:
    """The best run, and the answer to each what-if. A stored optimum is not solved again."""
    best = None if start else _stored_optimum(chain, settings_of(options))
    found: dict[WhatIf, Run] = {}
    about = best and replace(best, what_ifs=())  # those have no plans, so they are solved anew
    for run in runs_of(kind, chain, options, start, [*dict.fromkeys(asked)], about, keep):
        if run.what_if is None:
            best = run
        elif run.plan or run.what_if not in found or run.objective != found[run.what_if].objective:
            found[run.what_if] = run
    assert best
    return best, found


def _stored_optimum(chain: Chain, settings: SolveSettings) -> Run | None:
    def fits(run: Run) -> bool:
        risks = {(each.cvar_weight, each.cvar_level) for each in (run.settings, settings)}
        is_whole = run.plan is not None and run.is_proved_within(settings.gap)
        return is_whole and len(risks) == 1 and run.variant == chain.variant and run.is_of(chain)

    return next(filter(fits, reversed(chain.loaded.project.runs)), None)

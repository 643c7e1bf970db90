"""The best design at each value of a factor, setting or limit, and the recommended design there."""

from collections.abc import Sequence
from dataclasses import replace

from domain.comparisons.earlier import beats, better_answer, with_bound, with_design_of
from domain.comparisons.parameters import what_if_title
from domain.data.problems import InputError
from domain.results.design import Design
from domain.results.risk import mean_and_tail
from domain.results.run import OnProgress, Run
from domain.results.what_if import WhatIf
from solver.chains import search
from solver.what_ifs.series import Series


def sweep(series: Series, best: Run, asked: Sequence[WhatIf]) -> None:
    """Passes on a run for each what-if, in their order."""
    sweeper = Sweeper(series, best)
    for done, what_if in enumerate(asked):
        if sweeper.solve(what_if, len(asked) - done) is None:
            return


class Sweeper:
    """Solves one what-if after another, each from the design of the nearest one."""

    def __init__(self, series: Series, best: Run) -> None:
        self._series, self._best = series, best
        self._solved, self._done = dict(series.earlier.answers), 0

    def solve(self, what_if: WhatIf, left: int, bound: float | None = None) -> Run | None:
        """Passes the run on, and returns it. None after Stop. `left` includes this one."""
        series, best = self._series, self._best
        if series.stop.is_set():
            return None
        report = series.reporter(what_if_title(what_if, series.chain), self._done, left)
        bound = best.bound if what_if.only_restricts(series.chain) else bound
        starts = _nearest_design(self._solved, what_if)
        try:
            run = _answer(series, what_if, best, starts, bound, report)
        except InputError as error:  # bad data at one value must not end the whole sweep
            run = Run("failed", what_if.apply(series.chain), series.settings, message=str(error))
        if run is None:
            return None
        run = replace(run, what_if=what_if)
        series.on_run(run)
        self._solved[what_if], self._done = replace(run, plan=None), self._done + 1
        return run


def _answer(
    series: Series,
    what_if: WhatIf,
    best: Run,
    starts: list[Design],
    bound: float | None,
    report: OnProgress,
) -> Run | None:
    """None if it was stopped before the recommended design was costed."""
    chain, stored = what_if.apply(series.chain), series.earlier.answers.get(what_if)
    unchanged = _cost_unchanged(series, what_if, best, report)
    if unchanged and unchanged.status in ("stopped", "failed"):
        failure = Run("failed", chain, series.settings, message=unchanged.message)
        return failure if unchanged.status == "failed" else None
    run = Run("time_limit", chain, series.settings)
    if unchanged and unchanged.design and unchanged.objective is not None:
        run = replace(run, seconds=unchanged.seconds)
        run = with_bound(with_design_of(unchanged, run), bound)
        starts = [unchanged.design, *(each for each in starts if each != unchanged.design)]
    if stored and series.is_final(stored):
        run = series.reuse(stored, what_if, report) if beats(stored, run) else stored
    elif run.status != "optimal":
        run = better_answer(search(chain, series.settings, report, series.stop, starts), stored)
    if unchanged and unchanged.objective is not None and not beats(run, unchanged):
        run = with_design_of(unchanged, run)  # so that a tie does not show as a change of design
    run = replace(with_bound(run, bound), unchanged=None, unchanged_parts=None)
    if unchanged is None or not unchanged.scenarios:
        return run
    parts = mean_and_tail(unchanged.scenarios, series.settings.cvar_level)
    return replace(run, unchanged=unchanged.objective, unchanged_parts=parts)


def _cost_unchanged(series: Series, what_if: WhatIf, best: Run, report: OnProgress) -> Run | None:
    """The recommended design on the changed data."""
    if best.objective is None or best.design is None:
        return None
    try:
        return series.cost(what_if, best.design, report)
    except InputError:  # a market is now out of its site's reach
        return None


def _nearest_design(solved: dict[WhatIf, Run], what_if: WhatIf) -> list[Design]:
    near = {
        abs(other.value - what_if.value): run.design
        for other, run in solved.items()
        if other.parameter == what_if.parameter and run.design
    }
    return [near[min(near)]] if near else []

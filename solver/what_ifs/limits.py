"""For each limit, the best design without it."""

from domain.comparisons.limit_savings import drops
from domain.data.chain import fold
from domain.results.limit_changes import without_limits
from domain.results.run import Run
from domain.results.what_if import WhatIf
from solver.chains import search
from solver.what_ifs.series import Series
from solver.what_ifs.sweep import Sweeper

_WORTH_A_JOINT_SOLVE = 3  # limits that the best plan does not reach


def drop_limits(series: Series, best: Run) -> None:
    """Passes on a run for each limit that some design could break."""
    if best.status == "failed":
        return
    asked, sweeper = drops(series.chain), Sweeper(series, best)
    bounds = _joint_bounds(series, best, asked)
    for done, what_if in enumerate(asked):
        if sweeper.solve(what_if, len(asked) - done, bounds.get(what_if)) is None:
            return


def _joint_bounds(series: Series, best: Run, asked: list[WhatIf]) -> dict[WhatIf, float | None]:
    """One solve without all the slack limits bounds each of them, and often settles them all."""
    stored = series.earlier.answers
    left = [each for each in asked if not (each in stored and series.is_final(stored[each]))]
    if len(left) < _WORTH_A_JOINT_SOLVE or (measured := series.measured(best)) is None:
        return {}
    slack = {fold(each.limit) for each in measured.limits if not each.binds}
    left = [each for each in left if fold(each.parameter.place) in slack]
    if len(left) < _WORTH_A_JOINT_SOLVE or best.design is None or series.stop.is_set():
        return {}
    chain = without_limits(series.chain, *(each.parameter.place for each in left))
    report = series.reporter("Without the limits that are not reached")
    run = search(chain, series.settings, report, series.stop, [best.design])
    return dict.fromkeys(left, None if run.status == "failed" else run.bound)

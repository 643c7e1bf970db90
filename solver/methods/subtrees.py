"""Once the start is decided, branches that share no decision are searched one by one.

One search of them all would try each schedule of one branch with each schedule of the others.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import inf

import numpy as np

from solver.program.free_choices import FreeChoices
from solver.program.presolve import Bounds, Propagator
from solver.program.two_stage import Floats, Mask, TwoStageProgram
from solver.search.state import EndsWith, Outcome, SearchState

_FIRST_GAP = 0.02  # a first pass gives a design soon
_TIME_SHARE = 0.8  # of the remaining time, for each pass


def designs_by_subtree(search: SearchState, optimise: Callable[..., Outcome]) -> Iterator[Floats]:
    """Yield ever better designs, and pass their bounds on. With a risk weight nothing splits."""
    program, first, settings = search.program, search.program.first, search.settings
    if not program.branch_choices or settings.cvar_weight or settings.method != "bfc":
        return
    if (bounds := Propagator(first)(Bounds(first.lower, first.upper))) is None:
        return
    bounds = FreeChoices(program)(bounds)
    decides = program.concerns() & bounds.free
    each = np.arange(program.scenario_count)
    leaders = np.minimum(np.where(decides, decides.argmax(axis=0), inf).min(axis=1), each)
    groups = [np.flatnonzero(leaders == leader) for leader in np.unique(leaders)]
    if len(groups) == 1 or not bounds.free.any():
        return
    design, stop = bounds.lower.copy(), EndsWith(search)
    weights = np.array([program.weights[group].sum() for group in groups])
    highest = np.full(len(groups), inf)  # each group's bound
    is_planned = np.zeros(len(groups), dtype=bool)
    for gap in sorted({max(_FIRST_GAP, 0.9 * settings.gap), 0.9 * settings.gap}, reverse=True):
        for done, group in enumerate(groups):
            search.stage = "Planning each branch"
            own = np.asarray(decides[group].any(axis=0))
            part = _without_others(program.only(group), bounds, bounds.free & ~own)
            asked = search.clock.limiting(settings, _TIME_SHARE / (len(groups) - done))
            asked = replace(asked, gap=gap, workers=1, cluster=None)
            start = np.where(own, design, bounds.lower)
            found = optimise(part, asked, None, stop, lambda _, x=start: [x], may_race=False)
            search.nodes += found.nodes
            search.check()
            if found.design is None:
                return
            design[own], is_planned[done] = found.design[own], True
            highest[done] = min(highest[done], inf if found.bound is None else found.bound)
            if is_planned.all():
                search.tighten_bound(float(weights @ highest))
                yield design.copy()
            if search.is_proved:
                return


def _without_others(program: TwoStageProgram, bounds: Bounds, others: Mask) -> TwoStageProgram:
    """Fix the other branches' variables, and drop their rows."""
    first = program.first
    is_dropped = np.isin(
        np.arange(len(first.row_lower)), first.matrix.rows[others[first.matrix.columns]]
    )
    first = replace(
        first,
        lower=bounds.lower,
        upper=np.where(others, bounds.lower, bounds.upper),
        matrix=first.matrix.select(~is_dropped, np.ones_like(others)),
        row_lower=first.row_lower[~is_dropped],
        row_upper=first.row_upper[~is_dropped],
    )
    return replace(program, first=first, constant=0.0, lazy_rows=())

"""The best design at each value of a factor or a setting, beside the recommended one there."""

from collections.abc import Sequence
from dataclasses import replace

from domain.checks import checked
from domain.comparisons.knobs import what_if_title
from domain.data.problems import InputError
from domain.results.design import Design
from domain.results.run import OnProgress, Run
from domain.results.what_if import WhatIf
from solver.chains import beats, cost, model_to_cost, search, with_design_of
from solver.what_ifs.series import Series, within


def sweep(series: Series, best: Run, asked: Sequence[WhatIf]) -> None:
    """Passes on a run for each what-if, in their order."""
    solved = [run for run in best.what_ifs if run.what_if]
    for done, what_if in enumerate(asked):
        if series.stop.is_set():
            return
        report = series.reporter(what_if_title(what_if, series.chain), done, len(asked) - done)
        try:
            run = _point(series, what_if, best, _nearest_design(solved, what_if), report)
        except InputError as error:  # one value's data need not cost the others their results
            run = Run("failed", what_if.apply(series.chain), series.settings, message=str(error))
        if run is None:
            return
        run = replace(run, what_if=what_if)
        series.on_run(run)
        solved.append(replace(run, plan=None))


def _point(
    series: Series, what_if: WhatIf, best: Run, starts: list[Design], report: OnProgress
) -> Run | None:
    """None if it was stopped before the recommended design was costed."""
    kept = _kept(series, what_if, best, report)
    if kept and kept.status in ("stopped", "failed"):
        failure = Run("failed", kept.chain, series.settings, message=kept.message)
        return failure if kept.status == "failed" else None
    run = _best_at(series, what_if, best, kept, starts, report)
    return replace(run, unchanged=kept.objective if kept else None)


def _kept(series: Series, what_if: WhatIf, best: Run, report: OnProgress) -> Run | None:
    """The recommended design, costed even if that outlasts the time limit."""
    if best.objective is None or best.design is None:
        return None
    chain, settings = what_if.apply(series.chain), replace(series.settings, time_limit=None)
    model = model_to_cost(checked(chain), best.design, settings)
    served = {model.data.markets[outlet.market].name for outlet in model.data.outlets}
    assigned = {m: site for m, site in best.design.assignments.items() if m in served}
    design = replace(best.design, assignments=assigned)
    try:
        return cost(model, chain, design, settings, report, series.stop)
    except InputError:  # a market is now out of its site's reach
        return None


def _best_at(
    series: Series,
    what_if: WhatIf,
    best: Run,
    kept: Run | None,
    starts: list[Design],
    report: OnProgress,
) -> Run:
    chain = what_if.apply(series.chain)
    bound = best.bound if what_if.only_restricts(series.chain) else None
    if kept and kept.objective is not None and kept.design:
        as_it_is = within(with_design_of(kept, Run("time_limit", chain, series.settings)), bound)
        if as_it_is.status == "optimal":
            return replace(as_it_is, seconds=kept.seconds)
        starts = [kept.design, *(each for each in starts if each != kept.design)]
    run = search(chain, series.settings, report, series.stop, starts)
    if kept and kept.objective is not None and not beats(run, kept):
        run = with_design_of(kept, run)  # so that a tie does not show as a change of design
    return within(run, bound)


def _nearest_design(solved: Sequence[Run], what_if: WhatIf) -> list[Design]:
    near = {
        abs(run.what_if.value - what_if.value): run.design
        for run in solved
        if run.what_if and run.what_if.knob == what_if.knob and run.design
    }
    return [near[min(near)]] if near else []

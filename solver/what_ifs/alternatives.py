"""For each site, the best design in which the decision about it is reversed."""

from collections.abc import Sequence
from dataclasses import replace

from domain.comparisons.close_calls import reversals
from domain.data.chain import fold
from domain.results.design import Design
from domain.results.run import Run
from domain.results.what_if import WhatIf
from solver.chains import beats, search, with_design_of
from solver.what_ifs.series import Series, within

_BEATEN = "This design was found among the alternatives, and beats the one that they began from."


def alternatives(series: Series, best: Run) -> None:
    """Passes on a run for each reversal, and again whenever a later solve improves on it.

    If the best design was not proved, one of them may beat it. That one is then passed on as the
    best, and the decisions in which it differs are reversed in their turn.
    """
    if best.objective is None or best.status == "failed":
        return
    found = {run.what_if: run for run in best.what_ifs if run.what_if}
    settled = {asked for asked, run in found.items() if _is_settled(run, series)}
    pool = [best, *(run for asked, run in found.items() if asked.is_alternative)]
    done = 0
    while not series.stop.is_set() and (left := [w for w in reversals(best) if w not in settled]):
        asked = left[0]
        run = within(_reversed(series, asked, best, pool, (done, len(left))), best.bound)
        if run.status == "stopped" and run.objective is None:
            return
        settled.add(asked)
        found[asked], done = run, done + 1
        pool.append(replace(run, plan=None))
        if beats(run, best):
            best = _promoted(run, best)
            series.on_run(best)
            news = [each for each in reversals(best) if each in found]
        else:
            news = [asked]
            for other in reversals(best):
                if other in found and _fits(run, other) and beats(run, found[other]):
                    found[other] = within(with_design_of(run, found[other]), best.bound)
                    news.append(other)
        for each in news:
            series.on_run(found[each])
            found[each] = replace(found[each], plan=None)


def _is_settled(run: Run, series: Series) -> bool:
    return run.status == "infeasible" or run.is_proved_within(series.settings.gap)


def _promoted(better: Run, best: Run) -> Run:
    seconds = best.seconds + better.seconds
    run = Run(best.status, best.chain, best.settings, None, best.bound, best.nodes, seconds)
    return replace(within(with_design_of(better, run), best.bound), message=_BEATEN)


def _fits(run: Run, asked: WhatIf) -> bool:
    if run.objective is None or run.design is None:
        return False
    return (fold(asked.knob.place) in map(fold, run.design.plants)) == bool(asked.value)


def _reversed(
    series: Series, asked: WhatIf, best: Run, pool: Sequence[Run], place: tuple[int, int]
) -> Run:
    site = str(asked.knob.place)
    fitting = max(
        (r for r in pool if _fits(r, asked)), key=lambda r: r.objective or 0, default=None
    )
    starts = [each.design for each in (fitting,) if each and each.design]
    starts += _flipped(best.design or Design(), site, bool(asked.value))
    report = series.reporter(f"{'With' if asked.value else 'Without'} {site}", *place)
    run = search(asked.apply(series.chain), series.settings, report, series.stop, starts)
    if fitting and run.status != "infeasible" and beats(fitting, run):
        run = with_design_of(fitting, run)  # time ran out before it was costed again
    return replace(run, what_if=asked)


def _flipped(design: Design, site: str, is_open: bool) -> list[Design]:
    """The least change that reverses it. The search passes over one that breaks a limit."""
    if is_open:
        return [replace(design, plants={**design.plants, site: 1})]
    if site in design.assignments.values():
        return []
    sources = {i: tuple(s for s in sites if s != site) for i, sites in design.sources.items()}
    plants = {name: level for name, level in design.plants.items() if name != site}
    return [Design(plants, {i: sites for i, sites in sources.items() if sites}, design.assignments)]

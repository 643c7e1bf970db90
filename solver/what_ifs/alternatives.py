"""For each site, the best design in which the decision about it is reversed."""

from collections.abc import Sequence
from dataclasses import replace

from domain.comparisons.close_calls import reversals
from domain.comparisons.earlier import beats, better_answer, with_bound, with_design_of
from domain.data.chain import fold
from domain.results.design import Design
from domain.results.run import OnProgress, Run
from domain.results.what_if import WhatIf
from solver.chains import search
from solver.what_ifs.series import Series

_BEATEN = "This design was found among the alternatives, and beats the one that they began from."


def alternatives(series: Series, best: Run) -> None:
    """Passes on a run for each reversal, and again whenever a later solve improves on it.

    If the best design was not proved, an alternative may beat it. That one is then passed on as
    the new best, and the decisions in which it differs are reversed too.
    """
    if best.objective is None or best.status == "failed":
        return
    stored = {asked: run for asked, run in series.earlier.answers.items() if asked.is_alternative}
    found: dict[WhatIf, Run] = {}
    tried: set[WhatIf] = set()
    while left := [each for each in reversals(best) if each not in tried]:
        asked = left[0]
        title = f"{'With' if asked.value else 'Without'} {asked.parameter.place}"
        report = series.reporter(title, len(tried), len(left))
        tried.add(asked)
        known = [best, *stored.values(), *found.values()]
        if (run := _answer(series, asked, stored.get(asked), known, report)) is None:
            continue
        found[asked] = run = with_bound(run, best.bound)
        if beats(run, best):
            best = _promoted(run, best)
            series.on_run(best)
            changed = [each for each in reversals(best) if each in found]
        else:
            changed = [asked]
            for other in reversals(best):
                if other in found and _fits(run, other) and beats(run, found[other]):
                    found[other] = with_bound(with_design_of(run, found[other]), best.bound)
                    changed.append(other)
        for each in changed:
            series.on_run(found[each])
            found[each] = found[each].without_plan()


def _answer(
    series: Series, asked: WhatIf, stored: Run | None, known: Sequence[Run], report: OnProgress
) -> Run | None:
    """None if it was stopped before any design was found. `known` begins with the best run."""
    if stored and series.is_final(stored):
        return series.reuse(stored, asked, report)
    if series.stop.is_set():
        return None
    fitting = (run for run in known if _fits(run, asked))
    start = max(fitting, key=lambda run: run.objective or 0.0, default=None)
    starts = [start.design] if start and start.design else []
    starts += _flipped(known[0].design or Design(), str(asked.parameter.place), bool(asked.value))
    run = search(asked.apply(series.chain), series.settings, report, series.stop, starts)
    if start and run.status != "infeasible" and beats(start, run):
        run = with_design_of(start, run)  # time ran out before it was costed again
    run = better_answer(replace(run, what_if=asked), stored)
    return None if run.status == "stopped" and run.objective is None else run


def _promoted(better: Run, best: Run) -> Run:
    seconds = best.seconds + better.seconds
    run = Run(best.status, best.chain, best.settings, None, best.bound, best.nodes, seconds)
    run = with_bound(with_design_of(better, run), best.bound)
    return replace(run, message=_BEATEN)


def _fits(run: Run, asked: WhatIf) -> bool:
    if run.objective is None or run.design is None:
        return False
    site, design = fold(asked.parameter.place), run.design
    if asked.value:
        return site in map(fold, design.plants)
    # A site that is forced out does not open later either, nor is it kept ready for that.
    later = (each.plant for result in run.scenarios for each in result.expansions)
    sources = (each for sites in design.sources.values() for each in sites)
    return site not in map(fold, (*design.plants, *later, *sources, *design.assignments.values()))


def _flipped(design: Design, site: str, is_open: bool) -> list[Design]:
    """The design with only this site reversed. The search skips it if it breaks a limit."""
    if is_open:
        return [replace(design, plants={**design.plants, site: 1})]
    if site in design.assignments.values():
        return []
    sources = {i: tuple(s for s in sites if s != site) for i, sites in design.sources.items()}
    plants = {name: level for name, level in design.plants.items() if name != site}
    return [Design(plants, {i: sites for i, sites in sources.items() if sites}, design.assignments)]

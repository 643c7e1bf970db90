"""Which stored run answers what. The window, the commands and the library all ask here."""

from collections.abc import Sequence
from dataclasses import replace

from domain.comparisons.earlier import EarlierResults, beats, better_answer, with_answers
from domain.comparisons.frontier import FrontierPoint, efficient_points
from domain.comparisons.study import Study, VariantRun, is_today
from domain.data.chain import Chain
from domain.data.problems import InputError
from domain.data.variants import BASE_NAME
from domain.project import Project
from domain.results import risk
from domain.results.design import Design
from domain.results.measures import MEASURES, Analysis
from domain.results.run import Run, SolveSettings
from domain.results.stress import with_tests
from domain.results.summary import opens_nothing_so_far
from domain.results.today import TODAY, todays_design
from domain.results.what_if import WhatIf
from domain.wording import count


def best_run(
    runs: Sequence[Run],
    chain: Chain,
    variant: str | None,
    settings: SolveSettings,
    today: bool = False,
) -> Run | None:
    """The run that answers for this data: its best solve or, with `today`, today's network.

    Solves count only with the objective of `settings`, so that variants are compared on equal
    terms. Of equally good runs a proved one wins, then one with a plan, then the latest.
    """
    own = [run for run in runs if run.is_of(chain)]
    if today:
        return _todays_run(own, chain, settings)
    solves = [run for run in own if run.kind == "solve" and run.settings.has_objective_of(settings)]
    solves = [run for run in solves if run.variant == variant]
    equals = [run for run in solves if not any(beats(other, run) for other in solves)]
    return max(reversed(equals), key=_completeness, default=None)


def is_enough(stored: Run, settings: SolveSettings) -> bool:
    """A design with an open gap is used as it is, unless a time limit or a smaller gap is given."""
    if stored.status == "infeasible":
        return True
    if stored.plan is None or opens_nothing_so_far(stored):
        return False
    asks_for_more = settings.time_limit is not None or settings.gap < SolveSettings.gap
    return stored.is_proved_within(settings.gap) or not asks_for_more


def _completeness(run: Run) -> tuple[bool, bool]:
    return run.status in ("optimal", "infeasible"), run.plan is not None


def _todays_run(runs: Sequence[Run], chain: Chain, settings: SolveSettings) -> Run | None:
    """If the data does not say what stands today, any given design can stand for it."""
    given = [run for run in runs if run.kind == "evaluate" and not run.purpose]
    given = [run for run in given if run.status in ("optimal", "infeasible")]
    if todays_design(chain):
        # Its open sources are chosen for a risk weight, so another weight could make it look poor.
        fair = (
            r for r in given if r.settings.has_objective_of(settings) or not r.settings.cvar_weight
        )
        given = list(filter(is_today, fair))

    def preference(run: Run) -> tuple[bool, bool]:
        return run.stands_today or run.label == TODAY, run.settings.has_objective_of(settings)

    return max(reversed(given), key=preference, default=None)


def as_is_run(runs: Sequence[Run], chain: Chain, settings: SolveSettings) -> Run | None:
    """The network as it runs, with this data and these actuals. One with a plan comes first."""
    own = [run for run in runs if run.is_as_is and run.status in ("optimal", "infeasible")]
    own = [r for r in own if r.settings.has_objective_of(settings) or not r.settings.cvar_weight]

    def preference(run: Run) -> tuple[bool, bool]:
        return (run.where_operable or run).plan is not None, run.settings.has_objective_of(settings)

    return max((run for run in reversed(own) if run.is_of(chain)), key=preference, default=None)


def today_beside(runs: Sequence[Run], run: Run) -> Run | None:
    """What a solved run is set against. Costing its own design again is no comparison."""
    others = [each for each in runs if each.design != run.design or is_today(each)]
    is_solved = run.kind == "solve"
    return best_run(others, run.chain, run.variant, run.settings, True) if is_solved else None


def best_beside(runs: Sequence[Run], run: Run) -> Run | None:
    """What a given design is set against: the best for expected profit, or for its own weight."""
    choices = (best_run(runs, run.chain, run.variant, s) for s in (SolveSettings(), run.settings))
    return next((best for best in choices if best and best.scenarios), None)


def recommended(runs: Sequence[Run], variant: str | None, chain: Chain) -> Run | None:
    """The run to show when none is named: the best answer to what was asked last.

    Runs of the present data come first. Today's network and by-products come last. The network as
    it runs is never recommended.
    """
    own = [run for run in runs if run.variant == variant and not run.is_as_is]
    answers = (run for run in own if run.objective is not None or _proves_infeasible(run))
    own = [r for r in answers if r.is_of(chain)] or [r for r in own if r.objective is not None]
    latest = next(reversed([run for run in own if not _is_by_product(run)] or own), None)
    if latest is None or latest.kind != "solve":
        return latest
    return best_run(own, latest.chain, variant, latest.settings)


def _proves_infeasible(run: Run) -> bool:
    return run.kind == "solve" and run.status == "infeasible"


def _is_by_product(run: Run) -> bool:
    is_cautious = run.purpose == "frontier" and run.settings.cvar_weight > 0
    return is_cautious or run.purpose == "what_if" or is_today(run)


def stored_version(runs: Sequence[Run], run: Run | None) -> Run | None:
    """The run as the project has it now. It may have been renamed, or have gained findings."""
    return next((each for each in runs if run and run.id and each.id == run.id), None)


def run_named(runs: Sequence[Run], name: int | str) -> Run:
    """By its id, or by its number counted from 1."""
    for number, run in enumerate(runs, 1):
        if str(name) in (run.id, str(number)):
            return run
    raise InputError(f"There is no run {name}. The project has {count(len(runs), 'run')}.")


def study_of(project: Project, run: Run) -> Study:
    chains = {None: project.chain} | {v.name: v.apply(project.chain) for v in project.variants}
    now, runs = chains.get(run.variant), project.runs
    whole = with_findings(run, runs)

    def run_for(variant: str | None, chain: Chain) -> Run | None:
        if run.variant == variant and run.kind == "solve" and run.is_of(chain):
            return run
        return best_run(runs, chain, variant, run.settings)

    variants = [VariantRun(name or BASE_NAME, run_for(name, c), c) for name, c in chains.items()]
    chain = now if now and run.is_of(now) else run.chain
    today = today_beside(runs, run)
    return Study(
        whole if chain is whole.chain else replace(whole, chain=chain),
        stale=not run.is_of(now),
        today=today and with_findings(today, runs),
        best=best_beside(runs, run) if run.kind == "evaluate" else None,
        frontier=tuple(frontier_of(runs, run)),
        is_traced=is_traced(runs, run),
        variants=tuple(variants) if len(variants) > 1 else (),
        as_is=run if run.is_as_is else as_is_run(runs, chain, run.settings),
    )


def has_same_design(one: Run, other: Run) -> bool:
    """The same design, or the same proof that there is none, for the same data and objective."""
    if one.objective is None:
        is_same = _proves_infeasible(one) and _proves_infeasible(other)
    else:
        # Today's sites may expand beyond a budget, and so differ from the same design when given.
        is_same = one.design == other.design and one.stands_today == other.stands_today
        is_same = is_same and (one.kind, one.is_as_is) == (other.kind, other.is_as_is)
    return is_same and one.settings.has_objective_of(other.settings) and one.shares_data_with(other)


def with_findings(run: Run, runs: Sequence[Run]) -> Run:
    """The run, with the best analysis, what-ifs and tests of each run with the same design."""
    same = [each for each in runs if each is not run and has_same_design(each, run)]
    if not same:
        return run
    analysis = fullest_analysis(*(each.analysis for each in (run, *reversed(same))))
    if analysis and any(each.settings.risk != run.settings.risk for each in same):
        level = run.settings.cvar_level
        statistics = {key: risk.statistics(each, level) for key, each in analysis.profits.items()}
        analysis = replace(analysis, statistics=statistics)
    # Equally good plans may split the money differently, and then the accounts would not add up.
    plans = (each.plan for each in (run, *same) if each.scenarios == run.scenarios)
    whole = replace(run, analysis=analysis, plan=next(filter(None, plans), None), what_ifs=())
    tests = (t for each in (*same, run) if each.scenarios == run.scenarios for t in each.stress)
    whole = replace(whole, stress=with_tests((), tests))
    return with_answers(whole, (answer for each in (*same, run) for answer in each.what_ifs))


def fullest_analysis(*analyses: Analysis | None) -> Analysis | None:
    """The one with the most exact measures, and then with the narrowest ranges."""

    def fullness(analysis: Analysis) -> tuple[int, int, float]:
        measures = [analysis.measure(key) for key in ("rp", *MEASURES)]
        ranges = [each.range for each in measures if each.range]
        exact = sum(each.value is not None and not each.range for each in measures)
        widths = [high - low for low, high in ranges if low is not None and high is not None]
        return exact, len(ranges) + len(widths), -sum(widths)

    return max(filter(None, analyses), key=fullness, default=None)


def frontier_of(runs: Sequence[Run], shown: Run) -> list[FrontierPoint]:
    """The solved designs for this data that no other beats on both counts, the boldest first."""
    solved = (r for r in (shown, *reversed(runs)) if r.kind == "solve")
    return efficient_points(filter(shown.shares_data_with, solved), shown.settings.cvar_level)


def is_traced(runs: Sequence[Run], shown: Run) -> bool:
    level = shown.settings.cvar_level
    traced = (run for run in runs if run.purpose == "frontier" and run.status == "optimal")
    return any(run.settings.cvar_level == level and run.shares_data_with(shown) for run in traced)


def earlier_results(
    runs: Sequence[Run], chain: Chain, variant: str | None, settings: SolveSettings
) -> EarlierResults:
    """All that a new solve of this data can start from."""
    same = [run for run in runs if run.is_of(chain)]
    answers: dict[WhatIf, Run] = {}
    for run in same:
        for answer in run.what_ifs if run.settings.has_objective_of(settings) else ():
            if answer.what_if and answer.status != "failed":
                answers[answer.what_if] = better_answer(answer, answers.get(answer.what_if))
    return EarlierResults(_starting_designs(runs, same, variant, settings), tuple(same), answers)


def _starting_designs(
    runs: Sequence[Run], same: Sequence[Run], variant: str | None, settings: SolveSettings
) -> tuple[Design, ...]:
    """The best design for this very data, or else the latest of this variant and of the base.

    Each must be costed again, so they are few. Today's network may break the study's rules, so it
    is tried besides the others, and never in their place.
    """

    def is_usable(run: Run) -> bool:
        return bool(run.scenarios and run.design and not run.design.opens_nothing)

    todays = [run for run in same if run.stands_today and not run.is_as_is and is_usable(run)][-1:]
    if usable := [run for run in same if is_usable(run) and not run.stands_today]:
        chosen = [max(usable, key=lambda run: risk.blend(run.scenarios, *settings.risk))]
    else:
        latest = {run.variant: run for run in runs if is_usable(run) and not run.stands_today}
        chosen = [latest[name] for name in dict.fromkeys((variant, None)) if name in latest]
    designs = [run.design for run in (*chosen, *todays) if run.design]
    return tuple(design for at, design in enumerate(designs) if design not in designs[:at])

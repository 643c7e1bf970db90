"""A study: one run, with all that the project's other runs have found about it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from domain.comparisons.frontier import Point, efficient_points
from domain.data.chain import Chain, fold
from domain.project import Project
from domain.results import risk
from domain.results.run import Run
from domain.results.statuses import BASE_NAME, run_title
from domain.results.today import todays_design

TODAY = "Today's network"


class VariantRun(NamedTuple):
    name: str
    run: Run | None  # None: it has not been solved as it now is
    chain: Chain


@dataclass(frozen=True)
class Study:
    run: Run  # with the analysis and the what-ifs of every run that found its design
    stale: bool = False  # the data has changed since
    today: Run | None = None  # a given design to set it against
    best: Run | None = None  # the best solved design, where `run` is a given one
    frontier: tuple[Point, ...] = ()
    is_traced: bool = False  # the frontier was looked for
    variants: tuple[VariantRun, ...] = ()  # the base first; none where there is only that

    @property
    def today_name(self) -> str:
        return name_of_given(self.today) if self.today else TODAY.lower()


def study_of(project: Project, run: Run) -> Study:
    chains = {None: project.chain} | {v.name: v.apply(project.chain) for v in project.variants}
    now, runs = chains.get(run.variant), project.runs
    alike = [each for each in runs if share_data(each, run)]
    whole = with_findings(run, alike)
    solved = [each for each in alike if each.kind == "solve" and each.scenarios]
    variants = [
        VariantRun(name or BASE_NAME, _latest_of(runs, name, chain, run), chain)
        for name, chain in chains.items()
    ]
    return Study(
        replace(whole, chain=now) if now and run.is_of(now) else whole,
        stale=not run.is_of(now),
        today=todays_run(alike, run) if run.kind == "solve" else None,
        best=max(solved, key=merit) if solved and run.kind == "evaluate" else None,
        frontier=tuple(frontier_of(runs, run)),
        is_traced=is_traced(runs, run),
        variants=tuple(variants) if len(variants) > 1 else (),
    )


def share_data(one: Run, other: Run) -> bool:
    return one.is_of(other.chain) or other.is_of(one.chain)


def merit(run: Run) -> tuple[bool, float]:
    """For choosing the optimum among the solves of one state of the data."""
    return run.status == "optimal" and not run.settings.cvar_weight, run.expected_profit or 0.0


def finds_the_same(one: Run, other: Run) -> bool:
    """The same design for the same data, and with the same attitude to risk."""
    if one.kind != other.kind or one.design != other.design or None in (one.design, one.objective):
        return False
    risks = {(each.settings.cvar_weight, each.settings.cvar_level) for each in (one, other)}
    return len(risks) == 1 and share_data(one, other)


def with_findings(run: Run, runs: Sequence[Run]) -> Run:
    same = [each for each in runs if each is not run and finds_the_same(each, run)]
    analysis = next((each.analysis for each in (run, *reversed(same)) if each.analysis), None)
    plan = next((each.plan for each in (run, *same) if each.plan and _pays_alike(each, run)), None)
    what_ifs = [child for each in (*same, run) for child in each.what_ifs]
    if not same:
        return run
    return replace(run, analysis=analysis, plan=plan, what_ifs=()).with_what_ifs(what_ifs)


def merged(old: Run, new: Run) -> Run | None:
    """The old run with the new one's findings, if the new one only repeats its proved design."""
    is_whole = old.status == "optimal" and old.plan and old.variant == new.variant
    if not (is_whole and finds_the_same(old, new)):
        return None
    purpose = old.purpose if old.settings.cvar_weight else old.purpose or new.purpose
    return replace(old, analysis=new.analysis or old.analysis, purpose=purpose)


def _pays_alike(one: Run, other: Run) -> bool:
    """Equally good plans may split the money otherwise, and then would not add up."""
    return one.scenarios == other.scenarios


def is_today(run: Run) -> bool:
    if run.kind != "evaluate" or run.design is None or run.purpose:
        return False
    if (today := todays_design(run.chain)) is None:
        return run.label == TODAY
    sites = ({fold(name): top for name, top in d.plants.items()} for d in (today, run.design))
    return next(sites) == next(sites)


def name_of_given(run: Run) -> str:
    """Within a sentence."""
    return TODAY.lower() if is_today(run) else run.label or "the given design"


def todays_run(runs: Sequence[Run], run: Run) -> Run | None:
    """Today's network on this data or, if the data does not say what that is, any given design."""
    given = [
        each
        for each in runs
        if each.kind == "evaluate" and not each.purpose and each.status in ("optimal", "infeasible")
        if share_data(each, run)
    ]
    others = [] if todays_design(run.chain) else [r for r in given if r.design != run.design]
    return next(reversed([*others, *filter(is_today, given)]), None)


def frontier_of(runs: Sequence[Run], shown: Run) -> list[Point]:
    """The solved designs for this data that no other beats on both counts, the boldest first."""
    solved = (r for r in (shown, *reversed(runs)) if r.kind == "solve" and share_data(r, shown))
    return efficient_points(solved, shown.settings.cvar_level)


def is_traced(runs: Sequence[Run], shown: Run) -> bool:
    level = shown.settings.cvar_level
    traced = (r for r in runs if r.purpose == "frontier" and r.status == "optimal")
    return any(run.settings.cvar_level == level and share_data(run, shown) for run in traced)


def _latest_of(runs: Sequence[Run], variant: str | None, chain: Chain, shown: Run) -> Run | None:
    if shown.variant == variant and shown.kind == "solve" and shown.is_of(chain):
        return shown
    wanted = variant, "solve", shown.settings.cvar_weight
    own = [
        r for r in runs if (r.variant, r.kind, r.settings.cvar_weight) == wanted and r.is_of(chain)
    ]
    weight, level = shown.settings.cvar_weight, shown.settings.cvar_level
    costed = [run for run in own if run.scenarios]
    best = max(reversed(costed), key=lambda r: risk.blend(r.scenarios, weight, level), default=None)
    return best or next(reversed(own), None)


def recommended(runs: Sequence[Run], variant: str | None, chain: Chain) -> Run | None:
    """The latest run with a design, preferring one of this data that is no by-product."""
    own = [run for run in runs if run.variant == variant and run.objective is not None]
    own = [run for run in own if run.is_of(chain)] or own

    def is_aside(run: Run) -> bool:
        return (
            bool(run.purpose and run.settings.cvar_weight)
            or run.purpose == "what_if"
            or is_today(run)
        )

    return next(reversed([run for run in own if not is_aside(run)] or own), None)


def names_of(runs: Sequence[Run], among: Sequence[Run], longest: int = 28) -> list[str]:
    """Their titles, if those tell them apart; otherwise their numbers."""
    titles = list(map(run_title, runs))
    numbers = [f"Run {next(n for n, r in enumerate(among, 1) if r is run)}" for run in runs]
    return [
        title if titles.count(title) == 1 and len(title) <= longest else number
        for title, number in zip(titles, numbers, strict=True)
    ]

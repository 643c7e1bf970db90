"""The later steps of a roadmap in words, and what they rest on."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from domain.data.branches import has_branches
from domain.data.chain import Chain, fold
from domain.results.roadmap import Roadmap, Stage, Step
from domain.results.working_levels import first_working_levels
from domain.wording import count, listing, percent, upper_first

_MOST_IN_A_HEADLINE = 2


def step_phrases(chain: Chain, steps: Sequence[Step], most_names: int | None = None) -> list[str]:
    """“open Lyon at level 2 and Porto”, “close Leeds”: one for each kind of step."""
    levels = Counter(map(fold, chain.column("capacity_levels", "plant")))
    first = first_working_levels(chain)

    def name(step: Step) -> str:
        if step.action == "expand":
            return f"{step.plant} to level {step.level}"
        has_sizes = step.level and levels[fold(step.plant)] > first.get(fold(step.plant), 1)
        return f"{step.plant} at level {step.level}" if has_sizes else step.plant

    by_action = groupby(steps, lambda step: step.action)
    return [f"{action} {listing(map(name, own), most_names)}" for action, own in by_action]


def stage_sentences(roadmap: Roadmap, most_names: int | None = None) -> list[str]:
    """“In 2029, if High (chance 40%): open Lyon.”"""

    def when(stage: Stage) -> str:
        if stage.condition:
            return f"In {stage.period}, {_odds(stage)}"
        return f"In {stage.period}{', in every future' if len(roadmap.chances) > 1 else ''}"

    return [
        f"{when(stage)}: {'; '.join(step_phrases(roadmap.chain, stage.steps, most_names))}."
        for stage in roadmap.stages
    ]


def _odds(stage: Stage) -> str:
    return f"{stage.condition} (chance {percent(stage.probability)})"


def later_phrases(roadmap: Roadmap) -> list[str]:
    """What opens and closes later, for a headline: in full if it is little, or else summed up."""
    stages = [
        stage._replace(steps=steps)
        for stage in roadmap.stages
        if (steps := tuple(step for step in stage.steps if step.action != "expand"))
    ]
    said = []
    for stage in stages:
        by_action = groupby(stage.steps, lambda step: step.action)
        done = (f"{verb} {listing((s.plant for s in own), 2)}" for verb, own in by_action)
        odds = f" {_odds(stage)}" if stage.condition else ""
        said.append(f"in {stage.period} {' and '.join(done)}{odds}")
    if len(said) <= _MOST_IN_A_HEADLINE and all(len(each.condition) < 40 for each in stages):
        return said
    return summed_up(roadmap)


def summed_up(roadmap: Roadmap) -> list[str]:
    """“open Lyon later”, “close 5 sites later if needed”."""
    said = []
    for action in ("open", "close"):
        if sites := roadmap.sites_that(action):
            is_sure = all(roadmap.chance_that(site, action) == 1 for site in sites)
            names = listing(sites)
            if len(sites) > 3:
                names = f"{'' if is_sure else 'up to '}{count(len(sites), 'site')}"
            said.append(f"{action} {names} later{'' if is_sure else ' if needed'}")
    return said


def knowledge_sentences(roadmap: Roadmap) -> list[str]:
    """Says where later decisions rest on more than can be known."""
    chain, said = roadmap.chain, []
    if periods := roadmap.foreseeing:
        which = f"the decisions in {listing(periods, 3)}" if has_branches(chain) else "later decisions"
        said.append(
            f"{upper_first(which)} know the whole future, so waiting may look better than it is. "
            "Say what is known when, with known in periods and branch in scenarios."
        )
    return said


def stock_sentence(chain: Chain, has_stock: bool) -> str:
    if not (has_stock and chain.carries_stock and has_branches(chain)):
        return ""
    return (
        "Flows adapt to each scenario, so carried stock may anticipate a future that is not known "
        "yet. Set carry_stock to no to rule that out."
    )

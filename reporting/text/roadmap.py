"""The later steps of a roadmap in words, and what they rest on."""

from collections.abc import Sequence
from itertools import groupby

from domain.comparisons.ranges import TOO_WIDE, amount_text
from domain.comparisons.waiting import waiting_of, worth_of_foresight, worth_of_waiting
from domain.data.branches import has_branches
from domain.data.chain import Chain, fold
from domain.results.roadmap import Roadmap, Stage, Step
from domain.results.run import Run
from domain.results.working_levels import only_sizes, working_moves
from domain.wording import clauses, count, listing, percent, upper_first

_LONGEST_IN_A_HEADLINE = 110  # letters


def first_phrases(roadmap: Roadmap, most_names: int | None = None) -> list[tuple[str, str]]:
    """Each move that is made at the start, and a phrase that names its sites."""
    moves = working_moves(roadmap.chain, roadmap.design)
    return [
        (move, f"{move} {listing(sites, most_names)}")
        for move in ("open", "enlarge", "shrink", "close", "keep")
        if (sites := [site for site, own in moves.items() if own == move])
    ]


def step_phrases(chain: Chain, steps: Sequence[Step], most_names: int | None = None) -> list[str]:
    """“open Lyon at level 2 and Porto”, “close Leeds”: one for each kind of step."""
    only = only_sizes(chain)

    def name(step: Step) -> str:
        if step.action == "expand":
            return f"{step.plant} to level {step.level}"
        has_sizes = step.level and fold(step.plant) not in only
        return f"{step.plant} at level {step.level}" if has_sizes else step.plant

    by_action = groupby(steps, lambda step: step.action)
    return [f"{action} {listing(map(name, own), most_names)}" for action, own in by_action]


def stage_sentences(roadmap: Roadmap, most_names: int | None = None) -> list[str]:
    """“In 2029, if High (chance 40%): open Lyon.”"""

    def when(stage: Stage) -> str:
        if stage.condition:
            return f"In {stage.period}, {stage.condition} (chance {percent(stage.probability)})"
        return f"In {stage.period}{', in every future' if len(roadmap.chances) > 1 else ''}"

    return [
        f"{when(stage)}: {clauses(step_phrases(roadmap.chain, stage.steps, most_names))}."
        for stage in roadmap.stages
    ]


def later_phrases(roadmap: Roadmap) -> list[str]:
    """What opens and closes later, for a headline: in full if it is little, or else summed up."""
    stages = roadmap.openings_and_closings
    said = [
        f"{' and '.join(step_phrases(roadmap.chain, stage.steps, 2))} in {stage.period}"
        + (f" {stage.condition} ({percent(stage.probability)})" if stage.condition else "")
        for stage in stages
    ]
    return said if len("; ".join(said)) <= _LONGEST_IN_A_HEADLINE else _summed_up(roadmap)


def _summed_up(roadmap: Roadmap) -> list[str]:
    """“open Lyon later”, “close 5 sites later if needed”."""
    said = []
    for action in ("open", "close"):
        sites = roadmap.sites_that(action)
        sure = [site for site in sites if roadmap.chance_that(site, action) == 1]
        unsure = _named([site for site in sites if site not in sure], "up to ")
        if sure:
            said.append(f"{action} {_named(sure)} later{unsure and f', and {unsure} if needed'}")
        elif unsure:
            said.append(f"{action} {unsure} later if needed")
    return said


def _named(sites: Sequence[str], before_a_count: str = "") -> str:
    is_short = len(sites) < 2 or len(listing(sites)) <= _LONGEST_IN_A_HEADLINE // 3
    return listing(sites) if is_short else f"{before_a_count}{count(len(sites), 'site')}"


def foresight_sentence(roadmap: Roadmap) -> str:
    """Empty unless some later decision rests on knowing the whole future."""
    if not (periods := roadmap.foreseeing):
        return ""
    which = "Later decisions"
    if has_branches(roadmap.chain):
        which = f"The decisions in {listing(periods, 3)}"
    return (
        f"{which} are made as if the whole future were known, so waiting may look better than it "
        "is."
    )


def knowledge_note(run: Run) -> str:
    """Where the result rests on more than can be known, and what to do about it."""
    said = []
    if sentence := foresight_sentence(run.roadmap):
        said += [
            sentence,
            "To limit that, fill in the column known in periods, and the column branch in "
            "scenarios.",
        ]
    may_anticipate = run.chain.carries_stock and has_branches(run.chain) and run.scenarios[1:]
    if may_anticipate and run.plan and run.plan.stock:
        said.append(
            "Flows are planned for each scenario, so the plan may build stock for a future that is "
            "not known yet. Set carry_stock to no to rule that out."
        )
    return " ".join(said)


def waiting_sentences(run: Run) -> list[str]:
    """What waiting is worth, and then foresight. Empty until that has been worked out."""
    if (waiting := waiting_of(run)) is None:
        return []
    said, currency = [], run.chain.currency
    if (worth := worth_of_waiting(waiting)) is None:
        said.append(
            f"There is no result for a schedule fixed today. {waiting.commit.reason}".strip()
        )
    elif not worth.most:
        said.append("Waiting is worth nothing here: a schedule that is fixed today does as well.")
    elif (amount := amount_text(worth, currency)) == "unknown":
        said.append(f"{upper_first(TOO_WIDE)} what waiting is worth.")
    else:
        said.append(f"Waiting is worth {amount}, against fixing the whole schedule today.")
    if (more := worth_of_foresight(waiting)) is not None:
        amount = amount_text(more, currency) if more.most else "nothing"
        if amount != "unknown":
            said.append(f"Knowing the whole future at each later decision would add {amount}.")
    return said

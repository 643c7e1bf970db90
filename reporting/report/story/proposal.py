"""The network that is proposed, with the figures and phrases that several slides share."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from domain.comparisons import ranges
from domain.comparisons.outages import Stressed, stressed_in
from domain.comparisons.ranges import Estimate
from domain.comparisons.study import is_today
from domain.data.chain import Chain, fold
from domain.data.kinds import BUILT_KINDS
from domain.finance.business_case import BusinessCase
from domain.finance.cash import Cash
from domain.results.design import Design
from domain.results.run import Run
from domain.results.summary import decision
from domain.results.today import Move, todays_design
from domain.results.working_levels import working_moves
from domain.wording import count, listing, rounded, upper_first
from reporting.report.blocks import Block, Spread
from reporting.report.content.subject import Subject
from reporting.text.changes import expansion_phrase, source_changes
from reporting.text.decisions import site_noun
from reporting.text.indicators import Scale, scales, share_text, telling_figure
from reporting.text.roadmap import later_phrases

CHANGES: tuple[Move, ...] = ("open", "enlarge", "shrink", "close")
MOVES: tuple[Move, ...] = (*CHANGES, "keep")
_LONGEST_DECISION = 72  # letters, in a title
_NOISE = 1e-7
_TELLING = 0.5  # of demand: a reach that less keeps to says little


class Service(NamedTuple):
    """The one measure of service that the story uses: the share of demand within a reach."""

    scale: Scale
    within: float

    @property
    def title(self) -> str:
        return f"Demand within {self.scale.exact(self.within)}"

    def of(self, run: Run) -> str:
        reach = self.scale.reach(run)
        share = reach.share_within(self.within) if reach else None
        return "" if share is None else share_text(share)


class Proposal:
    def __init__(self, subject: Subject) -> None:
        self.subject, self.study, self.run = subject, subject.study, subject.run
        self.chain, self.aim, self.horizon = subject.run.chain, subject.aim, subject.horizon
        self.roadmap, self.is_uncertain = self.run.roadmap, len(self.run.scenarios) > 1
        other = self.study.today
        self.today = other if other and is_today(other) else None
        self.case: BusinessCase | None = subject.case if self.today else None
        self.before: Design | None = (self.today and self.today.design) or todays_design(self.chain)
        self.noun = site_noun(self.chain)

    def money(self, amount: float) -> str:
        return rounded(amount, self.aim.currency)

    @cached_property
    def sites(self) -> dict[Move, list[str]]:
        """By what happens to them now."""
        found: dict[Move, list[str]] = defaultdict(list)
        for site, move in working_moves(self.chain, self.roadmap.design, self.before).items():
            found[move].append(site)
        return found

    @property
    def changes_sites(self) -> bool:
        return any(self.sites[move] for move in CHANGES)

    def counted(self, sites: Iterable[str], chain: Chain | None = None) -> str:
        """Such as “2 plants and 3 depots”."""
        known = (chain or self.chain).sites(*BUILT_KINDS)
        kinds = Counter(known[fold(site)][1] for site in sites)
        return listing(count(kinds[kind], kind.name) for kind in BUILT_KINDS if kind in kinds)

    def moves(self, most_names: int) -> list[str]:
        """Such as “open Lyon and Porto”. With more sites than that, they are counted."""
        return [
            f"{move} {listing(own) if len(own) <= most_names else self.counted(own)}"
            for move in CHANGES
            if (own := self.sites[move])
        ]

    @cached_property
    def other_sources(self) -> list[str]:
        now = self.roadmap.in_use(later_too=False)
        return source_changes(self.chain, now, self.before) if self.before else []

    @cached_property
    def later(self) -> list[str]:
        return [*later_phrases(self.roadmap), *filter(None, [expansion_phrase(self.run)])]

    @cached_property
    def decision(self) -> str:
        """What to do now, in few enough words for a title."""
        later = self._next_move()
        if self.changes_sites:
            said = self._named_moves(_LONGEST_DECISION - len(later)) or listing(self.moves(0))
        elif not self.roadmap.standing:
            said = "open no site"
        else:
            said = f"keep today's {self.noun}s"
            said += ", but change the sources" if self.other_sources and not later else ""
        return upper_first(f"{said} now, then {later}" if later else said)

    def _named_moves(self, room: int) -> str:
        """Such as “open Lyon and Porto, and close 3 depots”."""
        for most in (3, 2, 1):
            *first, last = self.moves(most)
            said = f"{', '.join(first)}, and {last}" if first else last
            if len(said) <= room and ";" not in said:
                return said
        return ""

    def _next_move(self) -> str:
        """The first later opening or closing, or ""."""
        if not (stages := self.roadmap.openings_and_closings):
            return ""
        first = [stage for stage in stages if stage.period == stages[0].period]
        steps = [step for stage in first for step in stage.steps]
        sites, actions = [*dict.fromkeys(s.plant for s in steps)], {s.action for s in steps}
        is_sure = all(stage.probability == 1 for stage in first)
        verb = "decide on" if not is_sure else actions.pop() if len(actions) == 1 else "change"
        names = listing(sites)
        is_short = len(names) <= _LONGEST_DECISION // 3 and ";" not in names
        return f"{verb} {names if is_short else self.counted(sites)} in {when(stages[0].period)}"

    @cached_property
    def saving(self) -> Estimate | None:
        """Of the very network that is proposed. It is a range only if today's cost is in doubt."""
        if self.case is None:
            return None
        compared = self.case.compared
        return known_result(compared.best) - known_result(compared.today)

    @property
    def is_as_today(self) -> bool:
        """Whether its result is that of today's sites."""
        return self.saving is not None and self.saving.is_narrow and not self.saving.found

    @cached_property
    def better_flows(self) -> float:
        """What today's sites would save with the best flows, against those of the records."""
        split = self.case.split if self.case else None
        if split is None or split.has_fewer_scenarios:
            return 0.0
        return (
            split.running_better if split.running_better > _NOISE * abs(split.today.profit) else 0
        )

    def against(self, gained: Estimate) -> str:
        """To follow its subject: “saves 844k EUR”, “costs 5k EUR more”."""
        if gained.has_sign and gained.most > 0:
            return ranges.saving_text(gained, self.aim)
        return f"{self.aim.earn}s {ranges.more_or_less(gained, self.aim)}"

    @cached_property
    def cash(self) -> Cash | None:
        """Against today. With no such network it is the proposal's own, if that sells anything."""
        if self.case:
            found = self.subject.cash_against_today
        else:
            found = self.subject.cash if self.subject.has_revenue else None
        return found if found and any(line.cash for line in found.lines) else None

    @cached_property
    def outlay(self) -> float:
        """What is paid at the start: investment, and the one-off costs of opening and closing."""
        if found := self.subject.cash:
            return max(-(self.cash or found).lines[0].cash, 0.0)
        return decision(self.chain, self.roadmap.design).investment

    @cached_property
    def service(self) -> Service | None:
        """By the study's own target, or else by a distance that most deliveries keep to."""
        for scale in scales(self.chain):
            if (
                (reach := scale.reach(self.run))
                and reach.shares
                and reach.shares[-1][1] >= _TELLING
            ):
                return Service(
                    scale, telling_figure(self.chain, scale, reach) or reach.shares[-1][0]
                )
        return None

    @cached_property
    def stress(self) -> Stressed | None:
        found = stressed_in(self.study)
        return found if found and any(site.stands for site in found.test.sites) else None


def known_result(run: Run) -> Estimate:
    """The expected profit of its network. A given one that was costed loosely may do better."""
    return ranges.design_result(run) or Estimate.exactly(0.0)


def slide(
    topic: str,
    title: str,
    top: Sequence[Block] = (),
    left: Sequence[Block] = (),
    right: Sequence[Block] = (),
    bottom: Sequence[Block] = (),
    split: float = 0.5,
) -> Spread:
    title = upper_first(title.removesuffix("."))
    return Spread(title, top, left, right, bottom, split, topic, is_story=True)


def when(period: str) -> str:
    """`2029`, but `period 3`."""
    return f"period {period}" if period.isdecimal() and len(period) < 4 else period


def sentences(*parts: str) -> str:
    """Those that are not empty, each with its full stop. A name keeps its own first letter."""
    return " ".join(f"{part.removesuffix('.')}." for part in parts if part)

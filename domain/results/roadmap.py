"""A roadmap: what to do now, and what to do in which period if which future comes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from math import fsum
from typing import Any, Literal, NamedTuple

from domain.data.branches import has_branches
from domain.data.chain import Chain, fold
from domain.results.accounts import ScenarioResult
from domain.results.design import Design
from domain.results.futures import Futures
from domain.results.working_levels import first_working_levels, working, working_moves
from domain.wording import percent

Action = Literal["open", "expand", "close"]
_ACTIONS = ("open", "expand", "close")


class Step(NamedTuple):
    period: str
    action: Action
    plant: str
    level: int  # that it then has; 0 once it closes


class Stage(NamedTuple):
    """The steps of one period that the same scenarios take."""

    period: str
    steps: tuple[Step, ...]
    scenarios: tuple[str, ...]
    probability: float
    condition: str  # such as "if High"; "" where all scenarios agree


class Roadmap:
    """`results` may be only some of the scenarios. Chances are then among those."""

    def __init__(self, chain: Chain, design: Design, results: Sequence[ScenarioResult]) -> None:
        self.chain, self.design, self.periods = chain, design, chain.names("periods")
        total = fsum(result.probability for result in results) or 1.0
        self.chances = {result.scenario: result.probability / total for result in results}
        self._order = {period: at for at, period in enumerate(self.periods)}
        self._first_working = first_working_levels(chain)
        self.standing = working(chain, design.plants)  # the sites that are open from the start
        # By scenario, in the order of time.
        self.steps = {r.scenario: self.in_order(self._steps_of(r)) for r in results}

    def _steps_of(self, result: ScenarioResult) -> Iterator[Step]:
        levels = {fold(site): level for site, level in self.design.plants.items()}
        added: dict[str, dict[str, int]] = defaultdict(dict)
        for site, level, period in sorted(result.expansions):
            added[period][site] = level

        def works(site: str) -> bool:
            return levels.get(fold(site), 0) >= self._first_working.get(fold(site), 1)

        for period in self.periods:
            for site in (each.plant for each in result.closings if each.period == period):
                if works(site):
                    yield Step(period, "close", site, 0)
            for site, level in added[period].items():
                was_open, levels[fold(site)] = works(site), level
                if works(site):
                    yield Step(period, "expand" if was_open else "open", site, level)

    def in_order(self, steps: Iterable[Step]) -> tuple[Step, ...]:
        return tuple(
            sorted(steps, key=lambda s: (self._order[s.period], _ACTIONS.index(s.action), s))
        )

    @cached_property
    def futures(self) -> Futures:
        return Futures(self.chain, self.chances)

    @cached_property
    def takers(self) -> dict[Step, tuple[str, ...]]:
        """The scenarios that take each step, in the order of time."""
        found = defaultdict(list)
        for scenario, steps in self.steps.items():
            for step in steps:
                found[step].append(scenario)
        return {step: tuple(found[step]) for step in self.in_order(found)}

    @cached_property
    def stages(self) -> list[Stage]:
        """In the order of time, and within a period the likeliest first."""
        return self._stages_of(self.takers)

    @property
    def openings_and_closings(self) -> list[Stage]:
        """The stages without expansions, and with level 0 for whatever size a site opens at."""
        found: dict[Step, set[str]] = defaultdict(set)
        for step, scenarios in self.takers.items():
            if step.action != "expand":
                found[step._replace(level=0)].update(scenarios)
        return self._stages_of(
            {step: tuple(filter(who.__contains__, self.chances)) for step, who in found.items()}
        )

    def _stages_of(self, takers: Mapping[Step, tuple[str, ...]]) -> list[Stage]:
        stages: list[Stage] = []
        for period, steps in groupby(takers, lambda step: step.period):
            alike = defaultdict(list)
            for step in steps:
                alike[takers[step]].append(step)
            own = (
                Stage(period, (*each,), who, self.chance(who), self.futures.condition(who, period))
                for who, each in alike.items()
            )
            stages += sorted(own, key=lambda stage: -stage.probability)
        return stages

    def chance(self, scenarios: Sequence[str]) -> float:
        is_sure = len(scenarios) == len(self.chances)
        return 1.0 if is_sure else fsum(self.chances[name] for name in scenarios)

    def sites_that(self, action: Action) -> list[str]:
        """Those that do so later in some scenario, the earliest first."""
        return [*dict.fromkeys(step.plant for step in self.takers if step.action == action)]

    def chance_that(self, site: str, action: Action) -> float:
        own = (who for step, who in self.takers.items() if step[1:3] == (action, site))
        return self.chance([*set().union(*own)])

    @property
    def has_timing(self) -> bool:
        """Whether there is more to say than that some sites may grow once the future is known."""
        opens_or_closes = any(step.action != "expand" for step in self.takers)
        return opens_or_closes or (bool(self.takers) and has_branches(self.chain))

    @property
    def foreseeing(self) -> list[str]:
        """The periods in which scenarios decide differently, each knowing its whole future."""
        uncertain = (s.period for s, who in self.takers.items() if len(who) < len(self.chances))
        return [period for period in dict.fromkeys(uncertain) if self.futures.knows_all(period)]

    def later_text(self, site: str) -> str:
        """“opens in 2029”, “may close from 2030 (40%)”, or "" if it does neither."""
        parts = []
        for action in ("open", "close"):
            if periods := [*{s.period: 0 for s in self.takers if s[1:3] == (action, site)}]:
                when = f"in {periods[0]}" if len(periods) == 1 else f"from {periods[0]}"
                chance = self.chance_that(site, action)
                if chance < 1:
                    parts.append(f"may {action} {when} ({percent(chance)})")
                elif len(periods) == 1:
                    parts.append(f"{action}s {when}")
                else:
                    parts.append(f"{action}s between {periods[0]} and {periods[-1]}")
        return ", ".join(parts)

    def in_use(self, later_too: bool = True) -> Design:
        """The design with the sites that work, at the start or at any time, and their sources."""
        plants = dict(self.standing)
        for step in self.takers if later_too else ():
            if step.action == "open":
                plants.setdefault(step.plant, step.level)
        idle = {*map(fold, self.chain.names("plants"))} - {*map(fold, plants)}
        sources = {
            item: kept
            for item, sites in self.design.sources.items()
            if (kept := tuple(site for site in sites if fold(site) not in idle)) or not sites
        }
        return replace(self.design, plants=plants, sources=sources)

    def to_dict(self) -> dict[str, Any]:
        moves = working_moves(self.chain, self.design).items()
        return {
            "now": [
                {"action": move, "plant": site, "level": self.standing.get(site, 0)}
                for site, move in moves
            ],
            "later": [
                step._asdict()
                | {
                    "probability": stage.probability,
                    "condition": stage.condition,
                    "scenarios": list(stage.scenarios),
                }
                for stage in self.stages
                for step in stage.steps
            ],
            "knows_the_future_in": self.foreseeing,
        }

"""A stress test: what a design loses when each of its sites is down in turn."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from domain.results.accounts import ScenarioResult
from domain.results.design import Design

DAYS_IN_A_YEAR = 365
USUAL_CHANCE = 0.05
PROTECTED = "Protected design"  # the label of the run that costs it


class SiteLoss(NamedTuple):
    """The outage of one site. Figures are expected, and shares are of that period's demand."""

    site: str
    kind: str  # plant, depot or vendor
    stands: float = 0.0  # the probability that it stands in that period
    loss: float = 0.0  # discounted. It is negative where the outage saves money
    worst_loss: float = 0.0  # in any one scenario
    unserved: float = 0.0  # beyond what the plan leaves unserved
    unserved_later: float = 0.0  # likewise in later periods, for lack of stock
    unmet: float = 0.0  # the part of those two that must be met
    longest: float | None = None  # the share of the period that every scenario survives
    breaks_rules: bool = False  # a minimum or a share had to give way

    @property
    def unserved_in_all(self) -> float:
        return self.unserved + self.unserved_later


class Protection(NamedTuple):
    """The design that was found with some outages as scenarios, set against the one tested."""

    sites: tuple[str, ...]
    chance: float  # of each outage
    variant: str
    notes: tuple[str, ...] = ()  # how the variant differs from the data, beyond its scenarios
    is_proved: bool = False  # the variant's solve
    gap: float | None = None
    failure: str = ""  # why there is no protected design
    design: Design | None = None
    is_unchanged: bool = False  # it is the design that was tested, with the same later building
    cost: float = 0.0  # in the futures with no outage
    cost_range: tuple[float | None, float | None] = (0.0, 0.0)  # given the gaps
    outages: tuple[SiteLoss, ...] = ()  # the protected design's own stress test
    untested: tuple[str, ...] = ()  # the sites that it did not reach in time

    def to_dict(self) -> dict[str, Any]:
        outages = [each._asdict() for each in self.outages]
        design = self.design and self.design.to_dict()
        return self._asdict() | {"design": design, "outages": outages}

    @classmethod
    def from_dict(cls, document: dict[str, Any]) -> "Protection":
        parts: dict[str, Any] = {key: tuple(document[key]) for key in ("sites", "notes")}
        parts["untested"] = tuple(document.get("untested", ()))
        parts["cost_range"] = tuple(document["cost_range"])
        parts["design"] = document["design"] and Design.from_dict(document["design"])
        parts["outages"] = tuple(SiteLoss(**each) for each in document["outages"])
        return cls(**document | parts)


class StressQuestion(NamedTuple):
    period: str
    share: float = 1.0
    protect: tuple[str, ...] = ()  # the sites whose outages become scenarios
    chance: float = USUAL_CHANCE
    shortage_cost: float | None = None  # in those scenarios, of demand that must be met
    # Once the variant is solved: its design, and what it builds later where there is no outage.
    draft: Protection | None = None
    schedules: tuple[ScenarioResult, ...] = ()


@dataclass(frozen=True)
class StressTest:
    period: str
    share: float  # of the period, for which each site is down
    days: float  # the length of the period
    sites: tuple[SiteLoss, ...] = ()  # the worst first
    untested: tuple[str, ...] = ()
    status: Literal["complete", "time_limit", "stopped"] = "complete"
    relief: float = 0.0  # what lifting single sourcing gains by itself. Each loss is that much less
    protection: Protection | None = None

    @property
    def is_complete(self) -> bool:
        return self.status == "complete"

    def to_dict(self) -> dict[str, Any]:
        sites = [each._asdict() for each in self.sites]
        protection = self.protection and self.protection.to_dict()
        return vars(self) | {"sites": sites, "protection": protection}

    @classmethod
    def from_dict(cls, document: dict[str, Any]) -> "StressTest":
        protection = document["protection"] and Protection.from_dict(document["protection"])
        sites = tuple(SiteLoss(**each) for each in document["sites"])
        parts: dict[str, Any] = {
            "sites": sites,
            "untested": tuple(document["untested"]),
            "protection": protection,
        }
        return cls(**document | parts)


def ranked(sites: Iterable[SiteLoss]) -> tuple[SiteLoss, ...]:
    """The worst first. Demand that must be met has no price, so it counts before any money."""

    def harm(each: SiteLoss) -> tuple[bool, float, float, float]:
        return each.stands > 0, round(each.unmet, 6), each.loss, each.unserved_in_all

    return tuple(sorted(sites, key=harm, reverse=True))


def builds_alike(results: Sequence[ScenarioResult], others: Mapping[str, ScenarioResult]) -> bool:
    """Whether each builds and closes later just as the other of its name does."""
    pairs = ((each, others.get(each.scenario, each)) for each in results)
    return all({*a.expansions, *a.closings} == {*b.expansions, *b.closings} for a, b in pairs)


def find_test(tests: Sequence[StressTest], period: str, share: float) -> StressTest | None:
    return next((each for each in tests if (each.period, each.share) == (period, share)), None)


def with_tests(tests: Sequence[StressTest], added: Iterable[StressTest]) -> tuple[StressTest, ...]:
    """One test for each period and share, the latest last. None is replaced by a shorter one."""
    kept = list(tests)
    for new in added:
        if old := find_test(kept, new.period, new.share):
            kept.remove(old)
            fuller = old if len(old.sites) > len(new.sites) else new
            new = replace(fuller, protection=new.protection or old.protection)
        kept.append(new)
    return tuple(kept)

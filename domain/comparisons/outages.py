"""What two stress tests say together: of a design and today's network, or of its protection."""

from collections.abc import Sequence
from typing import NamedTuple

from domain.comparisons.study import Study
from domain.data.chain import fold
from domain.data.kinds import DEPOT
from domain.results.run import Run
from domain.results.stress import Protection, SiteLoss, StressTest, find_test

_MORE_UNSERVED = 0.001  # of the demand; a smaller rise is not worth a warning
_MORE_LOSS = 0.05  # of the worst loss, likewise


class Stressed(NamedTuple):
    """A run's stress test, with that of today's network for the same outages."""

    run: Run
    test: StressTest
    today: StressTest | None = None
    today_run: Run | None = None

    @property
    def today_fails_in(self) -> tuple[str, ...]:
        """The scenarios that today's figures leave out."""
        return self.today_run.fails_in if self.today_run else ()

    @property
    def comparable_today(self) -> StressTest | None:
        """Today's test, if it has every site and every scenario."""
        is_whole = self.today and self.today.is_complete and not self.today_fails_in
        return self.today if is_whole else None


def stressed(run: Run, today: Run | None, test: StressTest | None = None) -> Stressed | None:
    """Without `test`, it is the one that was asked for last."""
    if (test := test or next(reversed(run.stress), None)) is None:
        return None
    other = find_test(today.stress, test.period, test.share) if today else None
    return Stressed(run, test, other, today) if other and other.sites else Stressed(run, test)


def stressed_in(study: Study) -> Stressed | None:
    return stressed(study.run, study.today)


def idle_backups(run: Run, test: StressTest) -> list[tuple[str, str]]:
    """Each item and site that the solver left out as idle, and that might have stepped in."""
    design = (run.where_operable or run).design
    assert design
    missed = {each.site for each in test.sites if each.unserved_in_all}
    # A depot cannot stand in for a plant or a vendor, nor they for a depot.
    is_depot = dict.fromkeys(map(fold, run.chain.names("vendors")), False)
    is_depot |= {fold(each.site): each.kind == DEPOT.name for each in test.sites if each.stands}
    lacking = {
        (fold(item), is_depot[fold(site)])
        for item, sites in design.sources.items()
        for site in missed.intersection(sites)
    }
    chosen = {(fold(item), fold(site)) for item, sites in design.sources.items() for site in sites}
    rows = list(run.chain.records("sources"))
    if run.stands_today:
        settled = {fold(row["item"]) for row in rows if row["in_use"] == "yes"}
        rows = [r for r in rows if r["in_use"] is None and fold(r["item"]) not in settled]
    else:
        rows = [row for row in rows if row["force"] is None]
    return [
        (str(row["item"]), str(row["site"]))
        for row in rows
        if (fold(row["item"]), is_depot.get(fold(row["site"]))) in lacking
        and (fold(row["item"]), fold(row["site"])) not in chosen
    ]


def worst_of(sites: Sequence[SiteLoss]) -> SiteLoss:
    """The highest figures of any outage, which need not be those of one site."""
    figures = [(0.0, 0.0, 0.0), *((s.loss, s.unserved_in_all, s.unmet) for s in sites)]
    loss, unserved, unmet = map(max, zip(*figures, strict=True))
    return SiteLoss("", "", 1.0, loss, unserved=unserved, unmet=unmet)


def serves_less(new: SiteLoss, old: SiteLoss) -> bool:
    return new.unserved_in_all > old.unserved_in_all + _MORE_UNSERVED


def weaker_kinds(
    own: Sequence[SiteLoss], other: Sequence[SiteLoss]
) -> list[tuple[str, float, float]]:
    """Each kind of site whose worst outage leaves more demand unserved, with both shares.

    A sole plant is the worst in both networks, and would hide what changed among the depots.
    """
    found = []
    for kind in dict.fromkeys(each.kind for each in own):
        new, old = (worst_of([s for s in sites if s.kind == kind]) for sites in (own, other))
        if serves_less(new, old):
            found.append((kind, new.unserved, old.unserved))
    return found


def got_worse(before: Sequence[SiteLoss], after: Sequence[SiteLoss]) -> list[SiteLoss]:
    """Those of `after` that do more harm than they did. A new site did none."""
    old, noise = {each.site: each for each in before}, _MORE_LOSS * worst_of(before).loss

    def is_worse(new: SiteLoss, was: SiteLoss) -> bool:
        # Serving more of what must be met costs money, and is no harm.
        costs_more = (
            new.loss > max(was.loss, 0.0) + noise and new.unmet >= was.unmet - _MORE_UNSERVED
        )
        return serves_less(new, was) or costs_more

    return [each for each in after if is_worse(each, old.get(each.site, SiteLoss("", "")))]


class Avoided(NamedTuple):
    """One chosen outage, without the protection and with it."""

    before: SiteLoss
    after: SiteLoss  # it does no harm if the protected design has no such site


def avoided(test: StressTest, protection: Protection) -> list[Avoided]:
    after = {each.site: each for each in protection.outages}
    chosen = (each for each in test.sites if each.site in protection.sites)
    return [Avoided(each, after.get(each.site, SiteLoss(each.site, each.kind))) for each in chosen]


def expected_saving(test: StressTest, protection: Protection) -> float:
    """The loss that is avoided in each chosen outage, times its chance."""
    return protection.chance * sum(old.loss - new.loss for old, new in avoided(test, protection))

"""What reversing the decision about each site would cost, from the closest call to the firmest."""

from math import inf
from typing import Any, Literal, NamedTuple

from domain.comparisons import ranges
from domain.comparisons.design_changes import changes_of_sites
from domain.comparisons.ranges import Estimate
from domain.data.chain import fold
from domain.results.aim import Aim
from domain.results.run import Run
from domain.results.today import todays_levels
from domain.results.what_if import WhatIf
from domain.results.working_levels import first_working_levels, working
from domain.wording import NO_VALUE, count, listing, percent, rounded

CLOSE_SHARE = 0.02  # of the changeable cost: a smaller loss is a close call
Verdict = Literal["Close call", "Unsettled", "Firm"]


def reversals(best: Run) -> list[WhatIf]:
    """A what-if for each site that reverses its decision. Forced sites are skipped."""
    chain, roadmap = best.chain, best.roadmap
    built, later = (set(map(fold, each)) for each in (roadmap.standing, roadmap.sites_that("open")))
    # No force makes these open at the start, so the only reversal is to do without them.
    only_later = set(first_working_levels(chain)) | {
        fold(row["plant"])
        for row in chain.records("capacity_levels")
        if fold(row["force"]) == "no" and row["level"] == 1
    }
    built |= later & only_later
    forced = {fold(row["plant"]) for row in chain.records("plants") if fold(row["force"])}
    forced |= {
        fold(row["plant"])
        for row in chain.records("capacity_levels")
        if fold(row["force"]) == "yes"
    }
    forced |= only_later - built
    sites = (site for site in chain.names("plants") if fold(site) not in forced)
    return [WhatIf.forcing(site, fold(site) not in built) for site in sites]


class Alternative(NamedTuple):
    site: str
    open: bool  # whether the site was forced open or closed
    run: Run
    best: Run
    changeable: float  # what the best design pays above the cheapest sites and routes

    @property
    def loss(self) -> float | None:
        """In the objective, which is no money if it has a risk weight. None with no design."""
        if self.run.objective is None or self.best.objective is None:
            return None
        return max(self.best.objective - self.run.objective, 0.0)

    @property
    def estimate(self) -> Estimate:
        """The loss of the best design with this reversal, against the best of all."""
        if self.run.status == "infeasible":
            return Estimate(inf, inf, inf)
        best = Estimate.up_to(self.best.objective or 0.0, self.best.bound)
        if (own := ranges.best_score(self.run)) is None:
            least = 0.0 if self.run.bound is None else max(best.found - self.run.bound, 0.0)
            return Estimate(least, least, inf)
        return (best - own).not_negative()

    @property
    def loss_range(self) -> tuple[float, float]:
        return self.estimate.least, self.estimate.most

    @property
    def known_range(self) -> tuple[float | None, ...]:
        """`loss_range`, with None in place of infinity."""
        return tuple(None if end == inf else end for end in self.loss_range)

    @property
    def is_exact(self) -> bool:
        return self.loss is not None and self.estimate.is_narrow

    @property
    def weighs_risk(self) -> bool:
        return bool(self.best.settings.cvar_weight)

    @property
    def sides(self) -> tuple[Estimate, Estimate] | None:
        """What the design that was found gains on average, and in the worst cases."""
        return ranges.sides_of_designs(self.best, self.run)

    @property
    def edge(self) -> float:
        """A loss below this is a close call."""
        return CLOSE_SHARE * self.changeable

    @property
    def verdict(self) -> Verdict:
        least, most = self.loss_range
        if most < self.edge or not most:
            return "Close call"
        return "Firm" if least >= self.edge and least else "Unsettled"

    @property
    def action(self) -> str:
        chain = self.best.chain
        is_open_today = fold(self.site) in map(fold, working(chain, todays_levels(chain)))
        verbs = ("Closing", "Keeping") if is_open_today else ("Doing without", "Opening")
        # A site that would do the same later anyway differs only in the time.
        same_later = self.best.roadmap.sites_that("open" if self.open else "close")
        is_sooner = fold(self.site) in map(fold, same_later) and is_open_today != self.open
        return f"{verbs[self.open]} {self.site}{' now' if is_sooner else ''}"

    def cost_text(self, currency: str = "") -> str:
        """The loss as money. It is that only without a risk weight."""
        if self.run.status == "infeasible":
            return NO_VALUE
        return ranges.amount_text(self.estimate, currency)

    @property
    def consequence(self) -> str:
        """What else would change, as in “replace Porto”."""
        if self.run.objective is None or not (self.run.design and self.best.design):
            return ""
        if self.run.design.opens_nothing:
            return "leave nothing worth opening"
        verbs = ("bring in", "replace" if self.open else "drop", "enlarge", "shrink")
        return changes_of_sites(self.best, self.run, verbs, skip=self.site)

    @property
    def sentence(self) -> str:
        if self.run.status == "infeasible":
            return f"{self.action} would leave no design that meets the limits."
        if self.loss is None:
            return f"{self.action}: {no_design_reason(self.run)}."
        aim = Aim.of(self.best.chain)
        if self.weighs_risk and self.sides:
            sides = ranges.both_sides_text(*self.sides, aim, self.best.settings.cvar_level)
            found = "" if self.is_exact else ", by the best design found"
            also = f" It would {self.consequence}." if self.consequence else ""
            return f"{self.action} would {aim.earn} {sides}{found}.{also}"
        cost = self.cost_text(aim.currency) if self.estimate.most else "nothing"
        cost = "an unknown amount" if cost == "unknown" else cost
        also = f", and {self.consequence}" if self.consequence else ""
        return f"{self.action} would cost {cost}{also}."

    def to_dict(self) -> dict[str, Any]:
        mean, tail = (0.0 - side.found for side in self.sides) if self.sides else (None, None)
        return self.run.to_dict() | {
            "site": self.site,
            "open": self.open,
            "loss": self.loss,
            "loss_range": list(self.known_range),
            "expected_loss": mean,
            "cvar_loss": tail,
            "verdict": self.verdict,
            "changeable_cost": self.changeable,
        }


def no_design_reason(run: Run) -> str:
    reasons = {"infeasible": "no design meets the limits", "failed": "the solver failed"}
    return reasons.get(run.status, "no design was found in time")


def no_design_label(run: Run) -> str:
    """The same in a word or two."""
    return {"infeasible": "not possible", "failed": "failed"}.get(run.status, "none found")


def close_calls(best: Run) -> list[Alternative]:
    """The reversals that have been solved, the cheapest first."""
    runs = {run.what_if: run for run in best.what_ifs}
    tried = {asked: runs[asked] for asked in reversals(best) if asked in runs}
    if not tried:
        return []
    from domain.comparisons.changeable import changeable_cost  # it loads NumPy

    impossible = (asked for asked, run in tried.items() if run.status == "infeasible")
    needed = [str(asked.parameter.place) for asked in impossible if not asked.value]
    changeable = changeable_cost(best, needed)
    found = [
        Alternative(str(asked.parameter.place), bool(asked.value), run, best, changeable)
        for asked, run in tried.items()
    ]
    return sorted(found, key=lambda a: (a.loss is None, a.loss or 0.0, a.verdict == "Firm"))


def yardstick_sentence(calls: list[Alternative]) -> str:
    """What a close call is, in this study's figures."""
    call, currency = calls[0], calls[0].best.chain.currency
    changeable = rounded(call.changeable, currency)
    cheapest = "the cheapest choice for each site and route"
    base = f"{percent(CLOSE_SHARE)} of the {changeable} that this design pays on top of {cheapest}"
    if call.changeable < 1e-6:
        return f"Only a tie is a close call, since this design already takes {cheapest}."
    if call.weighs_risk:
        return (
            "A decision is a close call if reversing it changes the score with risk by less than "
            f"{base}."
        )
    return (
        "A decision is a close call if reversing it costs less than "
        f"{rounded(call.edge, currency)}, which is {base}."
    )


def summary(best: Run, calls: list[Alternative], is_final: bool = True) -> list[str]:
    """How many decisions are close, and what a close call is."""
    close = [call.site for call in calls if call.verdict == "Close call"]
    unsettled = [call for call in calls if call.verdict == "Unsettled"]
    missing = len(reversals(best)) - len(calls)
    if close:
        are = "is a close call" if len(close) == 1 else "are close calls"
        which = listing(close) if len(close) < 4 else f"{len(close)} of {len(calls)} decisions"
        lines = [f"{which} {are}."]
    else:
        is_open = unsettled or missing
        lines = ["No decision is known to be close." if is_open else "Every decision is firm."]
    if calls:
        lines.append(yardstick_sentence(calls))
    if unsettled:
        runs = best, *(call.run for call in unsettled)
        remedy = "A smaller gap" if all(run.status == "optimal" for run in runs) else "More time"
        lines.append(f"{remedy} may settle {listing((call.site for call in unsettled), 4)}.")
    if missing:
        were = count(missing, "site was", "sites were") + " not tried"
        lines.append(f"{were if is_final else count(missing, 'more site') + ' to come'}.")
    return lines

"""What reversing the decision about each site would cost, from the closest call to the firmest."""

from math import inf
from typing import Any, Literal, NamedTuple

from domain.comparisons.design_changes import site_changes
from domain.data.chain import fold
from domain.results.aim import Aim
from domain.results.design import Design
from domain.results.run import Run, SolveSettings
from domain.results.today import todays_design
from domain.results.what_if import WhatIf
from domain.wording import NO_VALUE, count, listing, percent, rounded

CLOSE_SHARE = 0.01  # a reversal that costs less than this share of the result is a close call
Verdict = Literal["Close call", "Unsettled", "Firm"]


def reversals(best: Run) -> list[WhatIf]:
    """A what-if for each site that reverses its decision. Forced sites are skipped."""
    chain, built = best.chain, set(map(fold, (best.design or Design()).plants))
    forced = {fold(row["plant"]) for row in chain.records("plants") if fold(row["force"])}
    forced |= {
        fold(row["plant"])
        for row in chain.records("capacity_levels")
        if fold(row["force"]) == "yes" or (fold(row["force"]) and row["level"] == 1)
    }
    sites = (site for site in chain.names("plants") if fold(site) not in forced)
    return [WhatIf.forcing(site, fold(site) not in built) for site in sites]


class Alternative(NamedTuple):
    site: str
    open: bool  # whether the site was forced open or closed
    run: Run
    best: Run

    @property
    def loss(self) -> float | None:
        """How much worse the objective is. None if either run has no design."""
        if self.run.objective is None or self.best.objective is None:
            return None
        return max(self.best.objective - self.run.objective, 0.0)

    @property
    def loss_range(self) -> tuple[float, float]:
        """The least and the most that the reversal can cost against the best design."""
        if self.run.status == "infeasible":
            return inf, inf
        best, run = self.best, self.run
        least = 0.0 if run.bound is None else max((best.objective or 0.0) - run.bound, 0.0)
        if best.bound is None or run.objective is None:
            return least, inf
        return least, max(best.bound - run.objective, least)

    @property
    def known_range(self) -> tuple[float | None, ...]:
        """`loss_range`, with None in place of infinity."""
        return tuple(None if end == inf else end for end in self.loss_range)

    @property
    def is_exact(self) -> bool:
        return all(each.is_proved_within(SolveSettings.gap) for each in (self.run, self.best))

    @property
    def share(self) -> float | None:
        """The loss as a share of the best result."""
        size = abs(self.best.objective or 0.0)
        return None if self.loss is None or size < 1e-6 else self.loss / size

    @property
    def verdict(self) -> Verdict:
        threshold = CLOSE_SHARE * max(abs(self.best.objective or 0.0), 1e-4)
        least, most = (self.loss or 0.0,) * 2 if self.is_exact else self.loss_range
        return "Firm" if least >= threshold else "Close call" if most < threshold else "Unsettled"

    @property
    def action(self) -> str:
        today = todays_design(self.best.chain) or Design()
        is_open_today = fold(self.site) in map(fold, today.plants)
        verbs = ("Closing", "Keeping") if is_open_today else ("Doing without", "Opening")
        return f"{verbs[self.open]} {self.site}"

    def cost_text(self, currency: str = "") -> str:
        if self.run.status == "infeasible":
            return NO_VALUE
        least, most = self.loss_range
        low, high = rounded(least, currency), rounded(most, currency) if most < inf else ""
        if self.is_exact or low == high:
            return rounded(self.loss, currency)
        if not high:
            return f"at least {low}" if least else "unknown"
        if not least:
            return f"up to {high}"
        return f"{rounded(least) if len(currency) > 1 else low} to {high}"

    @property
    def consequence(self) -> str:
        """What else would change, as in “replace Porto”."""
        if self.run.objective is None or not (self.run.design and self.best.design):
            return ""
        if self.run.design.opens_nothing:
            return "leave nothing worth opening"
        changes = site_changes(self.best.design, self.run.design, skip=self.site)
        verbs = ("bring in", "replace" if self.open else "drop", "enlarge", "shrink")
        return changes.in_words(verbs)

    @property
    def sentence(self) -> str:
        if self.run.status == "infeasible":
            return f"{self.action} would leave no design that meets the limits."
        if self.loss is None:
            return f"{self.action}: {no_design_reason(self.run)}."
        cost = self.cost_text(self.best.chain.currency)
        cost = "nothing" if self.is_exact and rounded(self.loss) == "0" else cost
        cost = "an unknown amount" if cost == "unknown" else cost
        also = f", and {self.consequence}" if self.consequence else ""
        return f"{self.action} would cost {cost}{also}."

    def to_dict(self) -> dict[str, Any]:
        ends = list(self.known_range)
        own = {"site": self.site, "open": self.open, "loss": self.loss, "loss_range": ends}
        return self.run.to_dict() | own


def no_design_reason(run: Run) -> str:
    reasons = {"infeasible": "no design meets the limits", "failed": "the solver failed"}
    return reasons.get(run.status, "no design was found in time")


def close_calls(best: Run) -> list[Alternative]:
    """The reversals that have been solved, the cheapest first."""
    runs = {run.what_if: run for run in best.what_ifs}
    found = [
        Alternative(str(asked.parameter.place), bool(asked.value), runs[asked], best)
        for asked in reversals(best)
        if asked in runs
    ]
    return sorted(found, key=lambda a: (a.loss is None, a.loss or 0.0, a.verdict == "Firm"))


def summary(best: Run, calls: list[Alternative], is_final: bool = True) -> list[str]:
    """How many decisions are close, and what a close call is."""
    close = [call.site for call in calls if call.verdict == "Close call"]
    unsettled = [call.site for call in calls if call.verdict == "Unsettled"]
    missing = len(reversals(best)) - len(calls)
    objective = Aim.of(best.chain).objective(best.settings.cvar_weight)
    threshold = f"{percent(CLOSE_SHARE)} of the {objective}"
    if close:
        are = "is a close call" if len(close) == 1 else "are close calls"
        which = listing(close) if len(close) < 4 else f"{len(close)} of {len(calls)} decisions"
        lines = [f"{which} {are}: deciding otherwise costs less than {threshold}."]
    else:
        firm = f"Every decision is firm: reversing any costs {threshold} or more."
        lines = ["No decision is known to be close." if unsettled or missing else firm]
    if unsettled:
        lines.append(f"More time would settle {listing(unsettled, 4)}.")
    if missing:
        were = count(missing, "site was", "sites were") + " not tried"
        lines.append(f"{were if is_final else count(missing, 'more site') + ' to come'}.")
    return lines

"""What dropping each limit would save.

A limit that the best plan does not reach may still rule out a better design, so each is solved
without. Only one that no design at all can break is known to cost nothing.
"""

from typing import Any, NamedTuple

from domain.comparisons import ranges
from domain.comparisons.close_calls import no_design_reason
from domain.comparisons.design_changes import change_in_words
from domain.comparisons.ranges import Estimate
from domain.data.chain import Chain, fold
from domain.results.aim import Aim
from domain.results.limit_changes import COUNTS, Record, counted_sites
from domain.results.run import Run
from domain.results.statuses import is_unproved
from domain.results.what_if import WhatIf
from domain.wording import count, listing

_NOTHING = Estimate.exactly(0.0)


class LimitSaving(NamedTuple):
    limit: str
    best: Run
    run: Run | None  # the best without this limit. None if no design can break the limit

    @property
    def weighs_risk(self) -> bool:
        return bool(self.best.settings.cvar_weight)

    @property
    def estimate(self) -> Estimate | None:
        """The gain in the objective. None unless there is a design with the limit and without."""
        if (before := ranges.best_score(self.best)) is None:
            return None
        if self.run is None:
            return _NOTHING
        after = ranges.best_score(self.run)
        return None if after is None else (after - before).not_negative()

    @property
    def sides(self) -> tuple[Estimate, Estimate] | None:
        """What the design that was found gains on average, and in the worst cases."""
        return ranges.sides_of_designs(self.best, self.run or self.best)

    @property
    def change(self) -> str:
        """How the design would differ, as in “drop Lyon”."""
        if self.run and self.run.design and self.best.design and self.run.objective is not None:
            return change_in_words(self.best, self.run)
        return ""

    def text(self, currency: str = "") -> str:
        """For a cell: “844k”, “up to 1.2M”, “nothing”."""
        if (saved := self.estimate) is None:
            run = self.run or self.best
            return no_design_reason(run) if run.objective is None else "makes a design possible"
        if not saved.most:
            return "nothing"
        if self.weighs_risk and self.sides:
            aim, level = Aim.of(self.best.chain), self.best.settings.cvar_level
            found = " (not proved)" if self.run and is_unproved(self.run) else ""
            return f"{aim.earn}s {ranges.both_sides_text(*self.sides, aim, level)}{found}"
        return ranges.amount_text(saved, currency)

    @property
    def sentence(self) -> str:
        aim, saved, run = Aim.of(self.best.chain), self.estimate, self.run or self.best
        if run.objective is None:
            return f"Without {self.limit}, {no_design_reason(run)}."
        if saved is None:
            found = f"its {aim.expected.lower()} is {aim.rounded(run.expected_profit)}"
            return f"Without {self.limit} a design is possible, and {found}."
        verb = aim.says("gain", "save")
        if self.run is None:
            return f"Dropping {self.limit} would {verb} nothing, since no design can break it."
        also = f" The design would change: {self.change}." if self.change else ""
        if self.weighs_risk and saved.most:
            return f"Without {self.limit}, the best design {self.text()}.{also}"
        text = self.text(aim.currency).replace("unknown", "an unknown amount")
        return f"Dropping {self.limit} would {verb} {text}.{also}"

    def to_dict(self) -> dict[str, Any]:
        saved = self.estimate
        mean, tail = (side.found for side in self.sides) if self.sides else (None, None)
        return {
            "limit": self.limit,
            "saving": saved.found if saved else None,
            "saving_range": list(saved.ends) if saved else None,
            "expected_saving": mean,
            "cvar_saving": tail,
            "sentence": self.sentence,
            "run": self.run.to_dict() if self.run else None,
        }


def drops(chain: Chain) -> list[WhatIf]:
    """A what-if for each limit whose cost takes a solve to know."""
    limits = (limit for limit in chain.records("limits") if _can_be_broken(chain, limit))
    return [WhatIf.dropping(str(limit["limit"]).strip()) for limit in limits]


def _can_be_broken(chain: Chain, limit: Record) -> bool:
    """False if it asks for nothing, or for a number of sites that every design has."""
    least, most = limit["min"] or 0, limit["max"]
    if fold(limit["measure"]) not in COUNTS or fold(limit["for_each"]):
        return bool(least or limit["min_share"]) or (most, limit["max_share"]) != (None, None)
    sites = counted_sites(chain, limit)
    forced = [fold(r["force"]) for r in chain.records("plants") if fold(r["plant"]) in sites]
    possible = len(sites) - forced.count("no")
    return least > forced.count("yes") or (most is not None and most < possible)


def limit_savings(best: Run) -> list[LimitSaving]:
    """The limits whose answer is known, in the order of their table."""
    runs, asked = {run.what_if: run for run in best.what_ifs}, set(drops(best.chain))
    each = ((name, WhatIf.dropping(name)) for name in best.chain.names("limits"))
    return [
        LimitSaving(name, best, runs.get(drop))
        for name, drop in each
        if drop in runs or drop not in asked
    ]


def unanswered(best: Run) -> list[WhatIf]:
    answered = {run.what_if for run in best.what_ifs}
    return [each for each in drops(best.chain) if each not in answered]


def summary(best: Run) -> list[str]:
    """The limit that costs most, those that cost nothing, and how many were not tried."""
    found = limit_savings(best)
    if best.objective is None:
        freeing = [each.sentence for each in found if each.run and each.run.objective is not None]
        is_certain = all(each.run is None or each.run.status == "infeasible" for each in found)
        none = "Dropping one limit alone does not make a design possible."
        lines = freeing or ([none] if is_certain and not unanswered(best) else [])
    else:
        known = {each.limit: (each.estimate, each) for each in found if each.estimate}
        free = [name for name, (saved, _) in known.items() if not saved.most]
        others = [pair for name, pair in known.items() if name not in free]
        others.sort(key=lambda pair: (-pair[0].found, -pair[0].most))
        lines = [each.sentence for _, each in others[:3]]
        if free:
            verb = Aim.of(best.chain).says("gain", "save")
            lines.append(f"Dropping {listing(free, 4, 'or')} would {verb} nothing.")
        if len(known) > 1:
            lines.append("Each figure is for that limit alone, so they do not add up.")
    if left := len(unanswered(best)):
        lines.append(f"{count(left, 'limit was', 'limits were')} not tried.")
    return lines


def saving_sentences(run: Run) -> list[str]:
    """The summary, for beside a table of limits. Empty until a limit has been dropped."""
    return summary(run) if any(each.run for each in limit_savings(run)) else []

"""What two runs prove about each other: the difference found, its range, and the words for it.

A design that was found has a known result. The best design's result lies between that of the
design found and the bound, whatever the status says. Every amount here is a profit.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import Any

from domain.results import risk
from domain.results.aim import Aim
from domain.results.run import Run, SolveSettings
from domain.results.statuses import is_proved_best
from domain.wording import mid_sentence, percent, rounded

Shown = Callable[[float, str], str]  # an amount in a currency
NARROW = 0.02  # a figure stands alone if its range is within this share of it
_NOISE = 1e-7  # of a result: the solver's rounding
TOO_WIDE = "the gaps are too wide to tell"


@dataclass(frozen=True)
class Estimate:
    """An amount that was found, with the least and the most that the true one can be."""

    found: float
    least: float
    most: float
    noise: float = 0.0  # a difference below this is none

    @classmethod
    def exactly(cls, amount: float) -> "Estimate":
        return cls(amount, amount, amount, _NOISE * max(abs(amount), 1.0))

    @classmethod
    def up_to(cls, found: float, bound: float | None) -> "Estimate":
        most = inf if bound is None else max(bound, found)
        return cls(found, found, most, _NOISE * max(abs(found), 1.0))

    def __neg__(self) -> "Estimate":
        return Estimate(0.0 - self.found, 0.0 - self.most, 0.0 - self.least, self.noise)

    def __sub__(self, other: "Estimate") -> "Estimate":
        noise = max(self.noise, other.noise)
        ends = self.found - other.found, self.least - other.most, self.most - other.least
        found, least, most = (0.0 if abs(end) <= noise else end for end in ends)
        return Estimate(found, least, most, noise)

    def not_negative(self) -> "Estimate":
        """For a difference whose sign is known, such as the cost of one more limit."""
        return Estimate(max(self.found, 0.0), max(self.least, 0.0), max(self.most, 0.0), self.noise)

    def not_positive(self) -> "Estimate":
        return -(-self).not_negative()

    @property
    def size(self) -> "Estimate":
        """How far it lies from 0."""
        least = max(self.least, -self.most, 0.0)
        return Estimate(abs(self.found), least, max(self.most, -self.least), self.noise)

    def as_read(self, aim: Aim) -> "Estimate":
        """With the sign that it is shown with."""
        return -self if aim.is_cost else self

    @property
    def is_narrow(self) -> bool:
        """Whether the amount found can be given without its range."""
        return self.most - self.least <= max(NARROW * abs(self.found), self.noise)

    @property
    def has_sign(self) -> bool:
        """Whether it is known on which side of 0 it lies. It may be 0 itself."""
        return self.least >= 0 or self.most <= 0

    @property
    def ends(self) -> tuple[float | None, float | None]:
        """With None for an end that has no limit."""
        return None if self.least == -inf else self.least, None if self.most == inf else self.most

    def to_dict(self) -> dict[str, Any]:
        return {"found": self.found, "range": list(self.ends)}


def design_result(run: Run) -> Estimate | None:
    """The expected profit of the very design that the run holds. None if it has none."""
    if (profit := run.expected_profit) is None:
        return None
    is_loose = run.status != "optimal" or (run.gap or 0.0) > SolveSettings.gap
    if run.kind == "evaluate" and is_loose:
        return Estimate.up_to(profit, None if run.settings.cvar_weight else run.bound)
    return Estimate.exactly(profit)


def best_score(run: Run) -> Estimate | None:
    """The best objective of what the run was asked. With a risk weight, that is no money."""
    return None if run.objective is None else Estimate.up_to(run.objective, run.bound)


def best_result(run: Run) -> Estimate | None:
    """The expected profit of what the run was asked: the best design, or the one given."""
    if not run.settings.cvar_weight:
        return best_score(run)
    if (profit := run.expected_profit) is None or run.objective is None:
        return None
    if is_proved_best(run) or run.kind == "evaluate":
        return design_result(run)
    # A bound on the score limits no mean. But no design's mean is below its own score.
    return Estimate(profit, min(run.objective, profit), inf, Estimate.exactly(profit).noise)


def gain(before: Run, after: Run) -> Estimate | None:
    """What `after` gains in expected profit. A solve stands for the best design of its data."""
    old, new = best_result(before), best_result(after)
    if old is None or new is None:
        return None
    if _ask_the_same(before, after):
        return gain_of_designs(before, after)
    if after.what_if and before.kind == "solve" and not before.settings.cvar_weight:
        # `after` is then a what-if of `before`. A tighter limit cannot gain, nor a looser one lose.
        if after.what_if.only_restricts(before.chain):
            return (new - old).not_positive()
        if after.what_if.only_relaxes(before.chain):
            return (new - old).not_negative()
    return new - old


def gain_of_designs(before: Run, after: Run) -> Estimate | None:
    """What the design that `after` holds gains over the one that `before` holds."""
    old, new = design_result(before), design_result(after)
    return None if old is None or new is None else new - old


def gain_in_worst_cases(before: Run, after: Run, level: float) -> Estimate | None:
    """Likewise, in the mean of each design's own worst cases."""
    if not (before.scenarios and after.scenarios):
        return None
    old, new = (Estimate.exactly(risk.cvar(run.scenarios, level)) for run in (before, after))
    return new - old


def amount_text(amount: Estimate, currency: str = "", shown: Shown = rounded) -> str:
    """Of one that is not negative: “844k”, “844k to 1.2M”, “at least 844k”, “up to 1.2M”."""
    if amount.is_narrow:
        return shown(amount.found, currency)
    if amount.most == inf:
        return f"at least {shown(amount.least, currency)}" if amount.least > 0 else "unknown"
    high = shown(amount.most, currency)
    if amount.least <= 0:
        return f"up to {high}"
    return f"{shown(amount.least, currency if len(currency) == 1 else '')} to {high}"


def signed_text(amount: Estimate, shown: Callable[[float], str] = rounded) -> str:
    """For a cell or a label: “+844k”, “-2M to +6M”, “+844k or more”."""

    def signed(value: float) -> str:
        return f"+{shown(value)}" if value > 0 else shown(value)

    least, most = amount.ends
    if amount.is_narrow:
        return signed(amount.found)
    if least is None:
        return "unknown" if most is None else f"{signed(most)} or less"
    return f"{signed(least)} or more" if most is None else f"{signed(least)} to {signed(most)}"


def more_or_less(gained: Estimate, aim: Aim, shown: Shown = rounded) -> str:
    """To follow “earn” or “cost”: “844k more”, “at least 844k less”, “the same”."""
    change = gained.as_read(aim)
    if change.is_narrow and not change.found:
        return "the same"
    if change.has_sign:
        size, side = (change, "more") if change.least >= 0 else (-change, "less")
        text = amount_text(size, aim.currency, shown)
        return f"the same or {side}" if text == "unknown" else f"{text} {side}"
    least, most = change.ends
    low, high = shown(-(least or 0.0), aim.currency), shown(most or 0.0, aim.currency)
    if least is not None and most is not None:
        return f"between {low} less and {high} more"
    if least is None and most is None:
        return "more or less"
    return f"less, or up to {high} more" if least is None else f"more, or up to {low} less"


def saving_text(gained: Estimate, aim: Aim, shown: Shown = rounded) -> str:
    """To follow its subject: “saves 844k”, “gains at least 844k”, “costs up to 5k more”."""
    if gained.has_sign and gained.most > 0:
        text = amount_text(gained, aim.currency, shown)
        return f"{aim.says('gains', 'saves')} {'an unknown amount' if text == 'unknown' else text}"
    said = f"{aim.earn}s {more_or_less(gained, aim, shown)}"
    return said if gained.has_sign else f"{said}: {TOO_WIDE} which"


def both_sides_text(
    mean: Estimate, tail: Estimate, aim: Aim, level: float, shown: Shown = rounded
) -> str:
    """In place of a blend: “98k more on average, and 350k less in the worst 10% of cases”."""
    return (
        f"{more_or_less(mean, aim, shown)} on average, and {more_or_less(tail, aim, shown)} "
        f"in the worst {percent(1 - level)} of cases"
    )


def sides(before: risk.MeanAndTail, after: risk.MeanAndTail) -> tuple[Estimate, Estimate]:
    """What is gained on average, and in the worst cases."""
    return (
        Estimate.exactly(after.mean) - Estimate.exactly(before.mean),
        Estimate.exactly(after.tail) - Estimate.exactly(before.tail),
    )


def sides_of_designs(before: Run, after: Run) -> tuple[Estimate, Estimate] | None:
    """What the design of `after` gains on average, and in the worst cases."""
    mean = gain_of_designs(before, after)
    tail = gain_in_worst_cases(before, after, before.settings.cvar_level)
    return (mean, tail) if mean and tail else None


def comparison_sentence(
    before: Run, after: Run, names: tuple[str, str], shown: Shown = rounded
) -> str:
    """What the second run earns against the first. Open gaps get a sentence of their own."""
    aim = Aim.of(before.chain, after.chain)
    if (proved := gain(before, after)) is None:
        if before.objective is None and after.objective is None:
            return f"Neither run has a {aim.noun} to compare."
        return f"{names[0] if before.objective is None else names[1]} has no {aim.noun} to compare."
    found = _about_the_designs(before, after, names, shown)
    if proved.is_narrow:
        return found
    so_far, outcome = f"So far, {mid_sentence(found)}", more_or_less(proved, aim, shown)
    if proved.has_sign:
        return f"{so_far} Solved to the end, it would {aim.earn} {outcome}."
    doubt = f"{TOO_WIDE.capitalize()} which is better"
    if proved.ends != (None, None):
        doubt += f": solved to the end, {mid_sentence(names[1])} would {aim.earn} {outcome}"
    return f"{doubt}. {so_far}"


def _ask_the_same(one: Run, other: Run) -> bool:
    """Two searches for one optimum differ only in the designs that they found."""
    is_alike = one.kind == other.kind == "solve" and one.settings.has_objective_of(other.settings)
    return is_alike and one.shares_data_with(other)


def _about_the_designs(before: Run, after: Run, names: tuple[str, str], shown: Shown) -> str:
    aim, first = Aim.of(before.chain, after.chain), mid_sentence(names[0])
    old, new = (Estimate.exactly(run.expected_profit or 0.0) for run in (before, after))
    if change := aim.figure((new - old).found):
        share = f" ({percent(abs(change / old.found))})" if abs(old.found) > 1e-6 else ""
        amount, side = shown(abs(change), aim.currency), "more" if change > 0 else "less"
        said = f"{names[1]} is expected to {aim.earn} {amount}{share} {side} than {first}."
    else:
        said = f"{names[1]} has the same expected {aim.noun} as {first}."
    weighed = [run.settings.cvar_level for run in (before, after) if run.settings.cvar_weight]
    if weighed and (tail := gain_in_worst_cases(before, after, weighed[0])):
        worst = f"In the worst {percent(1 - weighed[0])} of cases"
        said += f" {worst} it {aim.earn}s {more_or_less(tail, aim, shown)}."
    return said

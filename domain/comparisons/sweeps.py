"""A run's sweeps: the best result at each value, where the design changes, what matters most."""

from collections import defaultdict
from math import inf
from typing import NamedTuple

from domain.comparisons import ranges
from domain.comparisons.close_calls import no_design_reason
from domain.comparisons.design_changes import change_in_words
from domain.comparisons.parameters import (
    SITE_LIMITS,
    SWING,
    TITLES,
    overview,
    parameter_title,
    value_text,
)
from domain.comparisons.ranges import Estimate
from domain.results.aim import Aim
from domain.results.design import Design
from domain.results.risk import MeanAndTail, mean_and_tail
from domain.results.run import Run
from domain.results.statuses import is_unproved
from domain.results.what_if import LIMIT, Parameter, WhatIf
from domain.wording import listing, lower_first, percent, rounded, upper_first


class SweepPoint(NamedTuple):
    what_if: WhatIf
    run: Run
    unchanged: float | None  # the recommended design's objective at this value
    change: str  # how the best design here differs from the recommended one, or empty

    @property
    def value(self) -> float:
        return self.what_if.value

    @property
    def shortfall(self) -> Estimate | None:
        """How far the recommended design falls short of the best there, in the objective."""
        if (best := ranges.best_score(self.run)) is None or self.unchanged is None:
            return None
        return (best - Estimate.exactly(self.unchanged)).not_negative()

    @property
    def regret(self) -> float | None:
        """The same against the design that was found there."""
        return self.shortfall.found if self.shortfall else None

    @property
    def found(self) -> MeanAndTail | None:
        """The money of the best design that was found there."""
        run = self.run
        return mean_and_tail(run.scenarios, run.settings.cvar_level) if run.scenarios else None

    @property
    def kept(self) -> MeanAndTail | None:
        """The money of the recommended design there. An older release kept only its objective."""
        if self.unchanged is None:
            return None
        return self.run.unchanged_parts or (None if self.regret else self.found)

    @property
    def kept_profit(self) -> float | None:
        """The expected profit of the recommended design there."""
        if not self.run.settings.cvar_weight:
            return self.unchanged
        return self.kept.mean if self.kept else None

    @property
    def design_text(self) -> str:
        if self.run.objective is None:
            return no_design_reason(self.run).capitalize()
        words = upper_first(self.change) or "As recommended"
        return f"{words} (not proved)" if is_unproved(self.run) else words


class Sweep(NamedTuple):
    parameter: Parameter
    points: list[SweepPoint]  # in order of value
    best: Run

    @property
    def title(self) -> str:
        return parameter_title(self.parameter, self.best.chain)

    def text_of(self, point: SweepPoint) -> str:
        return value_text(point.what_if, self.best.chain)

    @property
    def is_of_a_limit(self) -> bool:
        """The recommended design either breaks a limit, or keeps the same result under it."""
        return bool(self.parameter.bound) and self.best.objective is not None

    @property
    def weighs_risk(self) -> bool:
        return bool(self.best.settings.cvar_weight)

    @property
    def is_proved(self) -> bool:
        """Whether each design that was found is the best at its value."""
        return not any(is_unproved(p.run) for p in self.points if p.run.objective is not None)

    def shift(self, point: SweepPoint) -> Estimate | None:
        """How far the best expected profit at this point is from that for the unchanged data.

        A bound on a score limits no money, so with a risk weight this is of the designs found.
        """
        if self.weighs_risk or point.run is self.best:
            return ranges.gain_of_designs(self.best, point.run)
        return ranges.gain(self.best, point.run)

    def _limit_sentences(self) -> list[str]:
        """Describe the next tighter value, and the value that would gain the most."""
        breaking = [point for point in self.points if point.unchanged is None]
        lines = [self._at_the_limit(point) for point in breaking[-1:]]
        gaining = max(self.points, key=lambda point: point.regret or 0.0)
        if gaining.regret:
            lines.append(self._at_the_limit(gaining))
        elif allowing := self.points[len(breaking) :]:
            lines.append(self._holding(allowing, f"from {self.text_of(allowing[0])} on"))
        return lines

    def _at_the_limit(self, point: SweepPoint) -> str:
        return self.outcome(point, f"With a limit of {self.text_of(point)}")

    def outcome(self, point: SweepPoint, at: str) -> str:
        """The best result there against the recommended one. `at` begins the sentence."""
        aim = Aim.of(self.best.chain)
        if (shift := self.shift(point)) is None:
            return f"{at}, {no_design_reason(point.run)}."
        if self.weighs_risk and (sides := ranges.sides_of_designs(self.best, point.run)):
            found = " found" if is_unproved(point.run) or is_unproved(self.best) else ""
            words = ranges.both_sides_text(*sides, aim, self.best.settings.cvar_level)
            return f"{at}, the best design{found} would {aim.earn} {words}."
        return f"{at}, the best design would {aim.earn} {ranges.more_or_less(shift, aim)}."

    def _where(self, points: list[SweepPoint], most: int | None = None) -> str:
        """These values in a sentence. A factor of 1 is “as it is”, which cannot follow “at”."""
        moved = [self.text_of(p) for p in points if not (self.parameter.is_factor and p.value == 1)]
        parts = ["with the data as it is"] if len(moved) < len(points) else []
        if moved:
            parts.append(f"at {listing(moved, most)}")
        return ", and ".join(parts)

    def _holding(self, points: list[SweepPoint], where: str) -> str:
        """Of values at which no better design was found, with the room that their gaps leave."""
        aim = Aim.of(self.best.chain)
        room = max((point.shortfall.most for point in points if point.shortfall), default=0.0)
        is_money = 0 < room < inf and not self.weighs_risk
        if not any(is_unproved(point.run) for point in points):
            within = f", to within {rounded(room, aim.currency)}" if is_money else ""
            return f"The recommended design stays the best {where}{within}."
        said = f"No design was found to beat the recommended one {where.replace('every', 'any')}"
        if not is_money:
            return f"{said}, but that is not proved."
        better = ranges.saving_text(Estimate(0.0, 0.0, room), aim)
        return f"{said}, but that is not proved: there may be one that {better}."

    def _losing(self, point: SweepPoint, who: str) -> str:
        aim, at = Aim.of(self.best.chain), upper_first(self._where([point]))
        change = f": {point.change}" if point.change else ""
        if not self.weighs_risk:
            assert point.shortfall
            lost = ranges.amount_text(point.shortfall, aim.currency)
            other = "another design" if point.shortfall.is_narrow else "the best design"
            change = change if point.shortfall.is_narrow else change and f". The best found{change}"
            return f"{at} {who} loses {lost}{f', against {other}{change}' if change else ''}."
        said = f"{at} another design scores better{change}."
        if not (point.found and point.kept):
            return said
        mean, tail = ranges.sides(point.kept, point.found)
        words = ranges.both_sides_text(mean, tail, aim, self.best.settings.cvar_level)
        return f"{said} It would {aim.earn} {words}."

    @property
    def question(self) -> str:
        if self.parameter.what in SITE_LIMITS:
            noun = SITE_LIMITS[self.parameter.what].name
            return f"The {Aim.of(self.best.chain).noun} against the number of {noun}s allowed"
        verb = "change" if TITLES[self.parameter.what].endswith("s") else "changes"
        the = "" if self.parameter.is_factor and self.parameter.what != "currency" else "the "
        return f"What if {the}{lower_first(self.title)} {verb}?"

    @property
    def letters(self) -> list[str]:
        """A letter for each point's design, or "" if it has none. A is the recommended design."""
        seen = [_decisions(self.best.design)]
        designs = [_decisions(p.run.design) if p.change else seen[0] for p in self.points]
        seen += [each for at, each in enumerate(designs) if each not in (*seen, *designs[:at])]
        return [
            "" if point.run.objective is None else _letter(seen.index(design))
            for point, design in zip(self.points, designs, strict=True)
        ]

    @property
    def sentences(self) -> list[str]:
        """Where the recommended design holds, and the most that keeping to it would lose."""
        if self.is_of_a_limit:
            return self._limit_sentences()
        holds = [p for p in self.points if p.run.objective is not None and not p.change]
        lines = []
        if len(holds) == len(self.points):
            lines.append(self._holding(holds, "at every value tried"))
        elif any(point.run is not self.best for point in holds):
            lines.append(self._holding(holds, self._where(holds)))
        if losing := [point for point in self.points if point.regret]:
            worst = max(losing, key=lambda point: point.regret or 0.0)
            is_named = bool(lines) and self.is_proved
            lines.append(self._losing(worst, "it" if is_named else "the recommended design"))
        failing = [p for p in self.points if p.unchanged is None and p.run.status != "failed"]
        if failing and self.best.design:
            is_named = bool(lines) and self.is_proved and not self.weighs_risk
            who = "It" if is_named else "The recommended design"
            lines.append(f"{who} is not possible {self._where(failing, 6)}.")
        return lines


def _decisions(design: Design | None) -> object:
    """Assignments of markets are left out, because they change with the smallest shift."""
    return design and (design.plants, {item: set(at) for item, at in design.sources.items()})


def _letter(index: int) -> str:
    return chr(ord("A") + index) if index < 26 else str(index + 1)


def _point_of(run: Run, best: Run) -> SweepPoint:
    assert run.what_if
    # Later steps adapt to the data anyway, so a design with other later steps still holds.
    is_kept = run.objective in (None, run.unchanged) or run.design == best.design
    return SweepPoint(
        run.what_if, run, run.unchanged, "" if is_kept else change_in_words(best, run)
    )


def sweeps_of(best: Run) -> list[Sweep]:
    """One sweep for each parameter that was varied. The present value is one of its points."""
    points: dict[Parameter, dict[float, SweepPoint]] = defaultdict(dict)
    for run in best.what_ifs:
        if run.what_if and run.what_if.is_of_a_sweep:
            points[run.what_if.parameter][run.what_if.value] = _point_of(run, best)
    for parameter, found in points.items():
        if (now := parameter.value_in(best.chain)) is not None and best.objective is not None:
            present = SweepPoint(WhatIf(parameter, now), best, best.objective, "")
            if not found.setdefault(now, present).change and parameter.what == LIMIT:
                found[now] = present  # the same design again must not show as a difference
    return [Sweep(parameter, [at[v] for v in sorted(at)], best) for parameter, at in points.items()]


class Swing(NamedTuple):
    """The effect of moving a factor down and up by `SWING`."""

    sweep: Sweep
    low: SweepPoint
    high: SweepPoint

    @property
    def reach(self) -> Estimate:
        """How far the expected profit moves, on the side where it moves further."""
        shifts = (self.sweep.shift(point) for point in (self.low, self.high))
        low, high = (shift.size if shift else Estimate(inf, inf, inf) for shift in shifts)
        ends = max(low.least, high.least), max(low.most, high.most)
        return Estimate(max(low.found, high.found), *ends, low.noise)

    @property
    def size(self) -> float:
        return self.reach.found

    @property
    def is_whole_sweep(self) -> bool:
        return len(self.sweep.points) <= 3


def swings_of(best: Run) -> list[Swing]:
    """The factors that were tried at both ends, the one that matters most first."""
    swings = []
    for sweep in sweeps_of(best):
        at = {round(point.value - 1, 9): point for point in sweep.points}
        is_global = sweep.parameter.is_factor and sweep.parameter == Parameter(sweep.parameter.what)
        if is_global and -SWING in at and SWING in at:
            swings.append(Swing(sweep, at[-SWING], at[SWING]))
    return sorted(swings, key=lambda swing: -swing.size)


def cover_all_factors(swings: list[Swing]) -> bool:
    tried = {swing.sweep.parameter for swing in swings}
    return bool(swings) and all(
        each.parameter in tried for each in overview(swings[0].sweep.best.chain)
    )


def overview_sentences(swings: list[Swing]) -> list[str]:
    """Which factor matters most, and which call for another design."""
    first = swings[0]
    best, by, name = first.sweep.best, percent(SWING), first.sweep.title.lower()
    aim, reach = Aim.of(best.chain), first.reach
    runs = [best, *(point.run for swing in swings for point in (swing.low, swing.high))]
    is_open = any(is_unproved(run) and run.status != "infeasible" for run in runs)
    if reach.found == inf:
        effect = f"a change of {by} leaves no known design that meets the limits"
    else:
        amount = ranges.amount_text(reach, aim.currency)
        amount = f"up to {amount}" if reach.is_narrow else amount
        amount = "an unknown amount" if amount == "unknown" else amount
        effect = f"a change of {by} moves the {aim.expected.lower()} by {amount}"
    rivals = [s.sweep.title.lower() for s in swings[1:] if s.reach.most > reach.least]
    the = "The" if cover_all_factors(swings) else "Of the factors tried, the"
    if is_open and first.sweep.weighs_risk:
        ranking = f"{the} result of the designs found depends most on {name}: {effect}."
    elif is_open and rivals:
        ranking = (
            f"{ranges.TOO_WIDE.capitalize()} whether the result depends most on "
            f"{' or '.join([name, *rivals])}."
        )
    else:
        ranking = f"{the} result depends most on {name}: {effect}."
    if moving := [s.sweep.title.lower() for s in swings if s.low.change or s.high.change]:
        found = " found" if is_open else ""
        return [ranking, f"The best design{found} changes with {listing(moving)}."]
    doubt = ", but that is not proved" if is_open else ""
    return [ranking, f"No such change of {by} was found to need another design{doubt}."]

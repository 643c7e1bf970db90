"""A run's sweeps: the best result at each value, where the design changes, what matters most."""

from collections import defaultdict
from typing import NamedTuple

from domain.comparisons.close_calls import no_design_reason
from domain.comparisons.design_changes import change_in_words
from domain.comparisons.parameters import SITE_LIMITS, SWING, overview, parameter_title, value_text
from domain.results.aim import Aim
from domain.results.design import Design
from domain.results.run import Run
from domain.results.what_if import LIMITS, Parameter, WhatIf
from domain.wording import listing, lower_first, percent, rounded, upper_first

_SAME = 1e-7
_PLURAL = ("price", "purchase_cost", "production_cost")


class SweepPoint(NamedTuple):
    what_if: WhatIf
    run: Run
    unchanged: float | None  # the recommended design's objective at this value
    change: str  # how the best design here differs from the recommended one, or empty

    @property
    def value(self) -> float:
        return self.what_if.value

    @property
    def regret(self) -> float | None:
        """What keeping to the recommended design would lose."""
        if self.run.objective is None or self.unchanged is None:
            return None
        lost = self.run.objective - self.unchanged
        return lost if lost > _SAME * abs(self.unchanged) else 0.0

    @property
    def design_text(self) -> str:
        if self.run.objective is None:
            return no_design_reason(self.run).capitalize()
        words = upper_first(self.change) or "As recommended"
        return words if self.run.status == "optimal" else f"{words} (not proved)"


class Sweep(NamedTuple):
    parameter: Parameter
    points: list[SweepPoint]  # in order of value
    best: Run

    @property
    def title(self) -> str:
        return parameter_title(self.parameter)

    def text_of(self, point: SweepPoint) -> str:
        return value_text(point.what_if, self.best.chain.currency)

    @property
    def is_of_a_limit(self) -> bool:
        """The recommended design either breaks a limit, or keeps the same result under it."""
        return self.parameter.what in LIMITS and self.best.objective is not None

    def shift(self, point: SweepPoint) -> float | None:
        """How far the best result at this point is from the one for the unchanged data."""
        found, base = point.run.objective, self.best.objective
        return None if found is None or base is None else found - base

    def _limit_sentences(self) -> list[str]:
        """Describe the next tighter value, and the value that would gain the most."""
        aim, lines = Aim.of(self.best.chain), []
        breaking = [point for point in self.points if point.unchanged is None]
        gaining = max(self.points, key=lambda point: point.regret or 0.0)
        described = [*breaking[-1:], gaining] if gaining.regret else breaking[-1:]
        for point in described:
            at, shift = f"With a limit of {self.text_of(point)}", aim.figure(self.shift(point))
            if shift is None:
                lines.append(f"{at}, {no_design_reason(point.run)}.")
                continue
            amount, side = rounded(abs(shift), aim.currency), "more" if shift > 0 else "less"
            found = "" if point.run.status == "optimal" else " found"
            lines.append(f"{at}, the best design{found} would {aim.earn} {amount} {side}.")
        if not gaining.regret and (allowing := self.points[len(breaking) :]):
            lines.append(
                f"The recommended design is the best found from {self.text_of(allowing[0])} on."
            )
        return lines

    @property
    def question(self) -> str:
        if self.parameter.what in SITE_LIMITS:
            noun = SITE_LIMITS[self.parameter.what].name
            return f"The {Aim.of(self.best.chain).noun} against the number of {noun}s allowed"
        verb = "change" if self.parameter.what in _PLURAL else "changes"
        the = "" if self.parameter.is_factor else "the "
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
        proved = all(point.run.status == "optimal" for point in holds)
        stays = "stays the best" if proved else "stays the best that was found"
        if len(holds) == len(self.points):
            lines.append(f"The recommended design {stays} at every value tried.")
        elif any(point.run is not self.best for point in holds):
            at = listing(map(self.text_of, holds)).replace("as it is", "±0%")
            lines.append(f"The recommended design {stays} at {at}.")
        if losing := [point for point in self.points if point.regret]:
            worst = max(losing, key=lambda point: point.regret or 0.0)
            lost = rounded(worst.regret, self.best.chain.currency)
            better = f", against another design: {worst.change}" if worst.change else ""
            who = "it" if lines else "the recommended design"
            lines.append(f"At {self.text_of(worst)} {who} loses {lost}{better}.")
        failing = [p for p in self.points if p.unchanged is None and p.run.status != "failed"]
        if failing and self.best.design:
            who = "It" if lines else "The recommended design"
            lines.append(f"{who} is not possible at {listing(map(self.text_of, failing), 6)}.")
        return lines


def _decisions(design: Design | None) -> object:
    """Assignments of markets are left out, because they change with the smallest shift."""
    return design and (design.plants, {item: set(at) for item, at in design.sources.items()})


def _letter(index: int) -> str:
    return chr(ord("A") + index) if index < 26 else str(index + 1)


def _point_of(run: Run, best: Run) -> SweepPoint:
    assert run.what_if
    designs = best.design or Design(), run.design or Design()
    is_kept = run.objective is None or run.objective == run.unchanged
    return SweepPoint(run.what_if, run, run.unchanged, "" if is_kept else change_in_words(*designs))


def sweeps_of(best: Run) -> list[Sweep]:
    """One sweep for each parameter that was varied. The present value is one of its points."""
    points: dict[Parameter, dict[float, SweepPoint]] = defaultdict(dict)
    for run in best.what_ifs:
        if run.what_if and not run.what_if.is_alternative:
            points[run.what_if.parameter][run.what_if.value] = _point_of(run, best)
    for parameter, found in points.items():
        if (now := parameter.value_in(best.chain)) is not None and best.objective is not None:
            found.setdefault(now, SweepPoint(WhatIf(parameter, now), best, best.objective, ""))
    return [Sweep(parameter, [at[v] for v in sorted(at)], best) for parameter, at in points.items()]


class Swing(NamedTuple):
    """The effect of moving a factor down and up by `SWING`."""

    sweep: Sweep
    low: SweepPoint
    high: SweepPoint

    @property
    def size(self) -> float:
        shifts = [self.sweep.shift(point) for point in (self.low, self.high)]
        return max(float("inf") if shift is None else abs(shift) for shift in shifts)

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
    first = swings[0]
    best, by = first.sweep.best, percent(SWING)
    result = Aim.of(best.chain).objective(best.settings.cvar_weight)
    if first.size == float("inf"):
        effect = f"a change of {by} leaves no design that was found to meet the limits"
    else:
        amount = rounded(first.size, best.chain.currency)
        effect = f"a change of {by} moves the {result} by up to {amount}"
    moving = [s.sweep.title.lower() for s in swings if s.low.change or s.high.change]
    the = "The" if cover_all_factors(swings) else "Of the factors tried, the"
    return [
        f"{the} result depends most on {first.sweep.title.lower()}: {effect}.",
        f"The best design changes with {listing(moving)}."
        if moving
        else f"No such change of {by} was found to call for another design.",
    ]

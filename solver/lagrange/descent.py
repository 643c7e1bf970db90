"""Lowers a Lagrangian bound without an LP, by subgradient steps with momentum that grow shorter.

The average of the choices on the way comes close to the LP's solution, as in the volume algorithm
(Barahona and Anbil, 2000). It says what to branch on and what to round.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from solver.lagrange.coupling import Coupling
from solver.lagrange.family import FamilyRelaxation
from solver.program.two_stage import Check, Floats

_MOMENTUM = 0.6
# A price that is always pushed one way takes ever longer steps, as that of a remote market must.
_GROWTH, _SHRINKAGE, _MOST_GAIN = 1.2, 0.3, 1e4
_REACH, _LEAST_REACH = 6.0, 0.4  # how far a demand's price may fall: in steps, and in markups
_FIRST_CENTRE = 16  # that floor moves after this many steps, and then each time that they double


class Schedule(NamedTuple):
    """A step of length 1 moves a unit's price by the markup, if its row is broken in full."""

    steps: int
    first: float
    last: float

    def lengths(self) -> list[float]:
        return list(np.geomspace(self.first, self.last, self.steps)) if self.steps > 1 else [0.0]


class Descent(NamedTuple):
    bound: float
    prices: Floats
    shares: Floats  # the average choices
    option_values: Floats  # at these prices
    work: float


def first_prices(family: FamilyRelaxation, check: Check) -> tuple[Floats, float, float] | None:
    """Price each demand a markup below its best margin. Return those prices, it, and the volume.

    The markup is about what the sites' fixed costs and limits add to a unit. It scales all steps.
    """
    whole = family.whole
    best, per_unit = np.zeros((2, len(whole.floor)))
    parts, units = whole.parts(best), whole.parts(per_unit)
    parts.limits[:] = family.break_even_prices()[:, None]
    parts.demands[:], parts.markets[:] = family.best_margins(parts, check)
    units.demands[:], units.markets[:] = whole.split.discounts, whole.assigned.size
    study = whole.study
    stakes = (study.standing.stakes if study.is_scheduled else np.abs(whole.sites.profit)).sum()
    markup = float(stakes / 8 + 1e-9) / max(whole.volume, 1e-9)
    least = whole.spread / 8
    found: dict[float, tuple[float, Floats]] = {}

    def bound_at(markup: float) -> float:
        if markup not in found and (centred := family.centre(best - markup * per_unit, 0, check)):
            found[markup] = family.solve(centred[0]).bound, centred[0]
        return found[markup][0] if found else -inf

    markup = max(markup, least)
    for factor in (2.0, 0.5):
        for _ in range(12):
            if markup * factor < least or bound_at(markup * factor) >= bound_at(markup):
                break
            markup *= factor
    return (found[markup][1], markup, whole.volume) if bound_at(markup) > -inf else None


def descend(
    family: FamilyRelaxation,
    prices: Floats,
    markup: float,
    schedule: Schedule,
    cutoff: float,
    check: Check,
) -> Descent:
    """Follow the schedule, or stop once the bound has reached the cutoff."""
    metric = family.whole.metric
    coupling = Coupling(family.whole) if family.whole.classes else None
    direction, gains = np.zeros(len(prices)), np.ones(len(prices))
    best, next_centre = Descent(inf, prices, np.zeros(0), np.zeros(0), 0.0), 0
    for step, length in enumerate(schedule.lengths()):
        check()
        if step == next_centre:
            unit = markup + (coupling.markup(prices) if coupling else 0.0)
            reach = unit * max(_REACH * length, _LEAST_REACH)
            if (centred := family.centre(prices, reach, check)) is None:
                return best._replace(bound=-inf)
            (prices, (floor, ceiling)), next_centre = centred, max(2 * step, _FIRST_CENTRE)
        found = family.solve(prices)
        if found.bound < best.bound:
            best = best._replace(
                bound=found.bound, prices=prices, option_values=found.option_values
            )
        if found.bound == -inf:
            return best
        if not step:
            shares = found.choices.copy()
        shares += (found.choices - shares) * min(1.0, 4 / (step + 1))
        if best.bound <= cutoff:
            break
        if coupling:
            coupling.correct(found.excess, is_free := (prices > floor).astype(float))
        push = found.excess * direction
        gains *= np.where(push > 0, _GROWTH, np.where(push < 0, _SHRINKAGE, 1.0))
        np.clip(gains, 1, _MOST_GAIN, out=gains)
        direction += (1 - _MOMENTUM) * (found.excess - direction)
        move = metric * gains * direction
        family.whole.damp(move)
        before, prices = prices, prices + (unit * length) * move
        gains[(prices <= floor) | (prices >= ceiling)] = 1
        np.clip(prices, floor, ceiling, out=prices)
        if coupling:
            coupling.follow(prices, before, is_free)
            np.maximum(prices, floor, out=prices)
    return best._replace(shares=shares, work=float((step + 1) * family.size))

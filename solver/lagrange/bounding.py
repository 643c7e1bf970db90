"""Bounds families on the terms of one round of the search, and counts the work that it takes."""

from typing import NamedTuple

from solver.lagrange.descent import Descent, Schedule, descend
from solver.lagrange.family import FamilyRelaxation
from solver.lagrange.relaxation import Relaxation
from solver.program.presolve import Bounds
from solver.program.two_stage import Check, Floats


class Terms(NamedTuple):
    """What all tasks of a round share."""

    weights: Floats  # of the scenarios, in the bound
    markup: float
    cutoff: float
    best: float
    is_short: bool = False  # whether supply is so short that costs come near the margins


class Bounder:
    def __init__(self, whole: Relaxation, terms: Terms, check: Check) -> None:
        self.whole, self.study, self.terms, self.check = whole, whole.study, terms, check
        self.work = 0.0

    def __call__(
        self, bounds: Bounds, prices: Floats, schedule: Schedule, cutoff: float
    ) -> tuple[FamilyRelaxation, Descent]:
        family = FamilyRelaxation(self.whole, bounds)
        descent = descend(family, prices, self.terms.markup, schedule, cutoff, self.check)
        self.work += descent.work
        return family, descent

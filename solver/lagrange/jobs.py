"""What one process does for the search: bounding a family, diving for a design, and costing it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import inf
from time import monotonic
from typing import NamedTuple

import numpy as np

from solver.bfc.tree import Family
from solver.lagrange.bounding import Bounder, Terms
from solver.lagrange.candidates import candidates_of
from solver.lagrange.costing import Candidate, Costed, Costing
from solver.lagrange.descent import Descent, Schedule, first_prices
from solver.lagrange.diving import Diver
from solver.lagrange.family import FamilyRelaxation
from solver.lagrange.relaxation import Relaxation
from solver.lagrange.study import Study
from solver.program.objective import Objective
from solver.program.presolve import Bounds
from solver.program.two_stage import Check, Floats, Indices, Mask

_DESIGN, _LEAF = Schedule(60, 0.08, 0.002), Schedule(400, 0.05, 0.0002)
_EXPANSION_NODES = 30  # in each scenario, where a design's cost proves nothing
_MOST_COSTED = 8  # in one dive, which enlarges a design until it can be operated
# Until the assignments keep to the limits: a factor on their prices, and a share to spare.
_RETRIES = (1.0, 0.0), (1.2, 0.002), (2.0, 0.008)
_SIZE_WEIGHT = 0.7  # how much a doubtful size counts in branching, against an opening


class Task(NamedTuple):
    family: Family  # its notes are the prices to start from
    schedule: Schedule | None  # with none, the task is a dive
    shares: Floats | None = None  # with none, the family is the one design to cost
    seed: int = 0
    homes: Indices | None = None  # the sites that its markets must keep, or -1


class Result(NamedTuple):
    children: list[Family]  # which cover the task's family, but for what is below `dropped`
    dropped: float = -inf
    descent: Descent | None = None
    costed: Costed | None = None
    work: float = 0.0
    seconds: float = 0.0


class Shortlist(NamedTuple):
    """The assignments of a leaf that can be part of a design above the cutoff."""

    kept: Mask  # by [site, market]
    dropped: float  # the best bound of the others
    candidate: Candidate
    bound: float


class Jobs:
    def __init__(self, study: Study, objective: Objective) -> None:
        self._study, self._objective = study, objective
        self._whole: Relaxation | None = None
        self._tried: set[bytes] = set()

    def _relaxation(self, weights: Floats, is_short: bool, check: Check) -> Relaxation:
        old = self._whole
        if old is None or old.is_short != is_short or not np.array_equal(old.weights, weights):
            self._whole = old = None  # so that two are never held
            self._whole = Relaxation(self._study, weights, check, is_short)
        assert self._whole is not None
        return self._whole

    def start(
        self, roots: Iterable[Bounds], weights: Floats, check: Check
    ) -> Iterator[tuple[Floats, float, float] | None]:
        for bounds in roots:
            yield first_prices(
                FamilyRelaxation(self._relaxation(weights, False, check), bounds), check
            )

    def do(self, tasks: Iterable[Task], terms: Terms, check: Check) -> Iterator[Result]:
        for task in tasks:
            bound, began = (
                Bounder(self._relaxation(terms.weights, terms.is_short, check), terms, check),
                monotonic(),
            )
            if task.schedule:
                result = self._explore(bound, task.family, task.schedule)
            else:
                result = Result([], costed=self._find_design(bound, task))
            if result.costed and self._objective.value(result.costed.bounds) <= terms.best:
                result = result._replace(costed=None)  # its plans would only fill the pipe
            yield result._replace(work=bound.work, seconds=monotonic() - began)

    def shortlists(
        self, leaves: Iterable[Family], terms: Terms, check: Check
    ) -> Iterator[Shortlist]:
        for leaf in leaves:
            bound = Bounder(
                whole := self._relaxation(terms.weights, terms.is_short, check), terms, check
            )
            relaxed, descent = bound(leaf.bounds, leaf.notes, _LEAF, terms.cutoff)
            prices, markets = whole.parts(descent.prices), whole.assigned.markets
            margins = relaxed.assigned.margins(relaxed.costs(prices)[1])
            worth = prices.markets + (margins - prices.markets).clip(0).sum(axis=0)
            bounds = descent.bound - worth + margins
            is_kept = bounds > terms.cutoff
            kept = np.zeros(self._study.reach.shape, dtype=bool)
            kept[np.ix_(whole.sites.site[relaxed.options], markets)] = is_kept
            candidate = candidates_of(leaf.bounds.lower, relaxed, descent, check)[0]
            yield Shortlist(kept, bounds[~is_kept].max(initial=-inf), candidate, descent.bound)

    def _explore(self, bounder: Bounder, family: Family, schedule: Schedule) -> Result:
        """Bound a family, fix what its prices rule out (5.3), and branch."""
        cutoff = bounder.terms.cutoff
        if (bounds := self._study.presolve(family.bounds)) is None:
            return Result([])
        relaxed, descent = bounder(bounds, family.notes, schedule, cutoff)
        if (bound := min(descent.bound, family.bound)) <= cutoff:
            return Result([], bound)
        family = replace(
            family, bounds=bounds, bound=bound, notes=descent.prices.astype(np.float32)
        )
        if not bounds.free.any():
            return self._leaf(bounder, family, relaxed, descent)
        if_fixed = np.full((2, len(bounds.lower)), bound)
        by_level = descent.bound - relaxed.chooser.losses(descent.option_values)
        if_fixed[:, self._study.model.decisions.levels] = np.minimum(by_level, bound)
        is_out = (if_fixed <= cutoff) & bounds.free
        dropped = float(if_fixed[is_out].max(initial=-inf))
        fixed = Bounds(np.maximum(bounds.lower, is_out[0]), np.minimum(bounds.upper, ~is_out[1]))
        if (narrowed := self._study.presolve(fixed)) is None:
            return Result([], dropped)
        family = replace(family, bounds=narrowed)
        if not narrowed.free.any():
            return Result([family], dropped, descent)
        variable = self._most_doubtful(narrowed, descent.shares[: len(bounds.lower)])
        sides = (likelier := round(descent.shares[variable])), 1 - likelier
        children = [family.child(variable, v, if_fixed[v, variable], family.notes) for v in sides]
        return Result(children, dropped, descent)

    def _most_doubtful(self, bounds: Bounds, shares: Floats) -> int:
        """Prefer dear choices, and openings to sizes. Choices that cost nothing come last."""
        costs = self._study.standing.stakes
        weights = np.where(self._study.standing.is_opening, 1 + shares, _SIZE_WEIGHT)
        weights *= costs + (costs[bounds.free].mean() or 1.0)
        doubts = (np.minimum(shares, 1 - shares) + 1e-3 * shares) * weights
        return int(np.lexsort((doubts, ~self._study.is_free_choice, bounds.free))[-1])

    def _leaf(
        self, bounder: Bounder, family: Family, relaxed: FamilyRelaxation, descent: Descent
    ) -> Result:
        """Cost the one design. If it has assignments to choose, the family waits for a search."""
        candidates = candidates_of(family.bounds.lower, relaxed, descent, bounder.check)
        if self._study.has_assignments_to_choose(family.bounds):
            leaf = replace(family, is_deferred=True)
            return Result([leaf], -inf, descent, self._best_of(candidates, bounder.check))
        if (costed := Costing(self._study, candidates[0], bounder.check).cost()) is None:
            return Result([])
        return Result([], self._objective.value(costed.bounds), descent, costed)

    def _find_design(self, bounder: Bounder, task: Task) -> Costed | None:
        if (bounds := self._study.presolve(task.family.bounds)) is None:
            return None
        if task.shares is None:
            design, prices = bounds.lower, task.family.notes
            if bounds.free.any():  # the tangents and the schedule are left to choose
                descent = bounder(bounds, prices, _DESIGN, -inf)[1]
                if self._study.is_scheduled:
                    if descent.bound == -inf or not (
                        ends := Diver(bounder, 0).dive(bounds, descent.prices, descent.shares)
                    ):
                        return None
                    design, prices = ends[-1]
                elif descent.bound > -inf:
                    design, prices = descent.shares[: len(design)].round(), descent.prices
            return self._cost(bounder, design, prices, task.homes, bounder.terms.best)[0]
        diver, best, found = Diver(bounder, task.seed), bounder.terms.best, None
        waiting = diver.dive(bounds, task.family.notes, task.shares)
        for _ in range(_MOST_COSTED):
            if not waiting:
                break
            design, prices = waiting.pop(0)
            if design.tobytes() in self._tried:
                continue
            self._tried.add(design.tobytes())
            costed, descent = self._cost(bounder, design, prices, None, best)
            if costed and (value := self._objective.value(costed.bounds)) > best:
                best, found = value, costed
            elif not (costed or waiting or found) and descent.bound > best:
                waiting = list(filter(None, [diver.enlarged(bounds, design, descent.prices)]))
        return found

    def _cost(
        self, bounder: Bounder, design: Floats, prices: Floats, homes: Indices | None, best: float
    ) -> tuple[Costed | None, Descent]:
        """Cost a design, unless its own bound shows that it cannot beat the best one."""
        relaxed, descent = bounder(Bounds(design, design), prices, _DESIGN, best)
        if descent.bound <= best:
            return None, descent
        has_choices = self._study.tallies and self._study.is_single.any()
        for factor, caution in _RETRIES if has_choices else _RETRIES[:1]:
            raised = descent._replace(prices=descent.prices.copy())
            bounder.whole.parts(raised.prices).limits[bounder.whole.unit_amounts != 0] *= factor
            candidates = candidates_of(design, relaxed, raised, bounder.check, caution)
            if homes is not None:
                first = candidates[0]
                candidates = [first._replace(homes=np.where(homes < 0, first.homes, homes))]
            if costed := self._best_of(candidates, bounder.check):
                break
        return costed, descent

    def _best_of(self, candidates: list[Candidate], check: Check) -> Costed | None:
        costed = (Costing(self._study, each, check).cost(_EXPANSION_NODES) for each in candidates)
        return max(
            filter(None, costed), key=lambda c: self._objective.value(c.bounds), default=None
        )

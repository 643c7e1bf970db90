"""Finds designs: fixes the surest choices, moves the prices, and repeats."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

import numpy as np

from solver.lagrange.bounding import Bounder
from solver.lagrange.descent import Descent, Schedule
from solver.lp.engines import solve_mip
from solver.lp.interface import MipRequest
from solver.program.presolve import Bounds
from solver.program.two_stage import Floats, Indices

_STEP, _GLANCE = Schedule(24, 0.15, 0.02), Schedule(1, 0.0, 0.0)  # after a fixing, and for a trial
_SURE, _LIKELY, _UNWANTED, _USED, _IDLE = 0.9, 0.4, 0.1, 0.02, 0.003  # average choices
_SHAKE = 0.25  # a dive with a seed lowers each share by up to this much of it
_RUIN = 30.0  # in markups on all demand
_COVER_NODES = 200
_MOST_TRIALS = 60  # of removing a choice from a design


class Diver:
    def __init__(self, bound: Bounder, seed: int) -> None:
        self._bound, self._study, self._best = bound, bound.study, bound.terms.best
        self._random, self._shake = np.random.default_rng(seed), _SHAKE * bool(seed)
        self._x, program = self._study.model.decisions, self._study.model.program
        self._is_uncovered = False  # whether a step may have failed for a minimum on deliveries
        self._is_early = self._study.standing.is_opening
        self._is_level = np.isin(np.arange(len(program.ranks)), self._x.levels)
        if self._study.is_scheduled:
            self._is_level[self._study.standing.level_columns] = True
        self._is_tangent = np.isin(np.arange(len(program.ranks)), self._x.tangents)

    def dive(self, start: Bounds, prices: Floats, shares: Floats) -> list[tuple[Floats, Floats]]:
        """Return designs with their prices, or none if the dive cannot beat the best one.

        The pruned design comes first. It may be too lean: a brief descent can miss a shortage.
        """
        shares = shares[: len(start.lower)]
        found = self._fix_all(start, prices, shares)
        is_stuck = found is None and (self._best == -inf or self._is_uncovered)
        if is_stuck and (covering := self._covering(start, shares)):
            found = self._fix_all(covering, prices, shares)
        if found is None:
            return []
        pruned = self._pruned(start, *found)
        return [pruned] if pruned[0] is found[0] else [pruned, (found[0], found[1].prices)]

    def enlarged(
        self, start: Bounds, design: Floats, prices: Floats
    ) -> tuple[Floats, Floats] | None:
        """Add the level that the prices favour most to a design that cannot be operated."""
        levels = self._x.levels
        built = np.flatnonzero(self._is_level & (design > 0))
        if (bounds := self._study.presolve(start.fix(built, 1))) is None:
            return None
        family, descent = self._bound(bounds, prices, _STEP, -inf)
        if descent.bound == -inf:
            return None
        if bounds.free[levels].any():
            losses = family.chooser.losses(descent.option_values)[1] - descent.shares[levels]
            bounds = bounds.fix(levels[np.where(bounds.free[levels], losses, inf).argmin()], 1)
        elif (idle := bounds.free & (design == 0)).any():
            bounds = bounds.fix(np.where(idle, descent.shares[: len(design)], -1).argmax(), 1)
        else:
            return None
        if (implied := self._study.presolve(bounds)) is None:
            return None
        found = self._fix_all(implied, descent.prices, descent.shares[: len(design)])
        return found and (found[0], found[1].prices)

    def _fix_all(
        self, start: Bounds, prices: Floats, shares: Floats
    ) -> tuple[Floats, Descent] | None:
        first_shares = shares
        steps = self._steps(start, shares) if start.free.any() else iter([start])
        before, least = start, -inf
        if self._study.is_scheduled:
            # A step that leaves some demand without a way still has a bound, but a ruinous one.
            usual = self._bound.terms.markup * self._bound.whole.volume
            least = self._bound(start, prices, _GLANCE, -inf)[1].bound - _RUIN * usual
        while (fixed := next(steps, None)) is not None:
            if (bounds := self._with_room(before, fixed, shares + first_shares / 2)) is None:
                self._is_uncovered = bool(self._study.coverage.needs)
                continue
            # A source's fixed cost may still be saved, so its bound must not end the dive.
            cutoff = self._best if (bounds.free & self._is_level).any() else -inf
            descent = self._bound(bounds, prices, _STEP, cutoff)[1]
            if descent.bound <= least:
                continue
            if descent.bound <= cutoff:
                return None
            if not bounds.free.any():
                return bounds.lower, descent
            before, prices, shares = bounds, descent.prices, descent.shares[: len(shares)]
            steps = self._steps(bounds, shares)
        return None

    def _with_room(self, before: Bounds, fixed: Bounds, wishes: Floats) -> Bounds | None:
        """Presolve a step. If it leaves too little room or reach, build the likeliest remedy."""
        study = self._study
        if (bounds := study.presolve(fixed)) is not None or not study.is_scheduled:
            return bounds
        upper = (study.propagate(fixed) or fixed).upper
        remedies = study.coverage.remedies(upper)
        if study.room:
            remedies = np.union1d(remedies, study.room.remedies(upper))
        remedies = remedies[before.free[remedies]]
        # A level is built wherever it helps, or each period and scenario would take a step.
        by_level = (np.intersect1d(each, remedies) for each in study.standing.level_columns)
        in_order = sorted(filter(len, by_level), key=lambda columns: -wishes[columns].sum())
        return next(filter(None, (study.presolve(before.fix(each, 1)) for each in in_order)), None)

    def _steps(self, bounds: Bounds, shares: Floats) -> Iterator[Bounds]:
        """Yield the next step of a dive, and then more careful ones in case it is infeasible.

        Items and openings come first, then sizes, then sources, and last the tangents.
        """
        shaken = shares * (1 - self._shake * self._random.random(len(shares)))
        free = bounds.free & ~self._study.is_free_choice
        kinds = (
            free & self._is_early,
            free & self._is_level,
            free & ~self._is_tangent,
            free,
            bounds.free,
        )
        group = np.flatnonzero(next(kind for kind in kinds if kind.any()))
        surest = group[shaken[group].argmax()]
        if self._is_early[surest] and shares[group].max() < _UNWANTED:
            yield bounds.fix(group, 0)
        elif self._is_early[surest]:
            if self._study.is_scheduled:
                yield self._with_schedules(bounds.fix(self._dispensable(bounds, shares), 0), shares)
            sure = np.append(group[shaken[group] > _SURE], surest)
            yield bounds.fix(self._dispensable(bounds, shares), 0).fix(sure, 1)
        elif self._is_level[surest] and self._study.is_scheduled:
            yield self._grown(bounds, group, shaken)
        elif self._is_level[surest]:
            doubts = np.minimum(shares, 1 - shares)[group]
            clear = group[doubts <= max(1 - _SURE, doubts.min())]
            yield bounds.fix(clear, (shaken[clear] > _LIKELY).astype(float))
        elif self._is_tangent[surest]:
            yield bounds.fix(group, (shares[group] > 0.5).astype(float))
        else:
            # A source's share is only that of its volume, so take all in use, and prune later.
            yield bounds.fix(group, (shares[group] > _USED).astype(float))
        yield bounds.fix(surest, 1)
        yield bounds.fix(surest, 0)

    def _with_schedules(self, bounds: Bounds, shares: Floats) -> Bounds:
        """Fix the whole schedule of the surest site, and of each site that leaves no doubt."""
        columns = self._study.standing.site_columns
        columns = columns.reshape(len(columns), -1)
        has_levels = np.flatnonzero(columns[:, 0] >= 0)
        starts = self._x.levels[self._study.standing.useful_levels[has_levels]]
        columns = np.column_stack([starts, columns[has_levels]])
        columns = columns[bounds.free[columns].any(axis=1)]
        if not len(columns):
            return bounds.fix(
                items := np.flatnonzero(bounds.free & self._is_early), shares[items].round()
            )
        own = shares[columns]
        tops = own.max(axis=1)
        noise = self._shake * self._random.uniform(-1, 1, (2, len(tops)))
        is_fixed = (tops > _SURE) & (np.minimum(own, 1 - own).max(axis=1) < 1 - _SURE)
        is_fixed[((tops + own.mean(axis=1)) * (1 + noise[0] / 2)).argmax()] = True
        stands = own >= (tops * (_LIKELY + noise[1]))[:, None]
        chosen = is_fixed[:, None] & bounds.free[columns]
        return bounds.fix(columns[chosen], stands[chosen])

    def _grown(self, bounds: Bounds, group: Indices, shares: Floats) -> Bounds:
        """Build each scenario's likeliest level, or none if all are unwanted.

        Where demand peaks, each of many sites uses a small share of its next level. Rounding
        would build none of them.
        """
        columns = self._study.standing.level_columns.reshape(-1, self._study.slices[1])
        wishes = np.where(np.isin(columns, group), shares[columns], 0.0)
        best = np.take_along_axis(columns, wishes.argmax(axis=0)[None], axis=0)[0]
        wanted = best[wishes.max(axis=0) > _UNWANTED]
        if not len(wanted):
            return bounds.fix(group, 0)
        return bounds.fix(np.union1d(wanted, group[shares[group] > _SURE]), 1)

    def _dispensable(self, bounds: Bounds, shares: Floats) -> Indices:
        """Return the idle openings, but for those that a thinly covered market may need."""
        openings = self._x.openings
        reach = self._study.reach[: len(openings)]
        is_open, may_open, share = (np.append(each, 0)[openings] for each in (*bounds, shares))
        is_idle = (may_open > is_open) & (share < _IDLE)
        is_thin = reach[(may_open > 0) & ~is_idle].sum(axis=0) < 2
        is_thin &= ~reach[is_open > 0].any(axis=0)
        return openings[is_idle & ~reach[:, is_thin].any(axis=1)]

    def _covering(self, bounds: Bounds, shares: Floats) -> Bounds | None:
        """Open the likeliest sites that reach all the demand that they must, by a small MIP."""
        study, openings = self._study, self._x.openings
        if not (study.is_required.any() or study.coverage.needs):
            return None
        wishes = (
            shares * self._random.uniform(1 - self._shake, 1, len(shares)) - _UNWANTED
        ) * self._is_early
        first = replace(
            study.model.program.first, profit=wishes, lower=bounds.lower, upper=bounds.upper
        )
        first = study.coverage.program(first, study.coverage.needs)
        request = MipRequest(0.01, watch=lambda _: self._bound.check(), nodes=_COVER_NODES)
        if (values := solve_mip(first, "highs", request).values) is None:
            return None
        sellers = openings[study.reach[: len(openings)].any(axis=1) & (openings >= 0)]
        if study.is_scheduled:
            sellers = np.setdiff1d(study.standing.site_columns[study.reach.any(axis=1)], -1)
        return bounds.fix(sellers[values[sellers] > 0.5], 1)

    def _pruned(self, start: Bounds, design: Floats, descent: Descent) -> tuple[Floats, Floats]:
        """Remove each source and supplying plant that does not seem to earn its fixed cost.

        Their limits are big-M rows, so a dive pays only for the share of them that it uses.
        """
        study, x = self._study, self._x
        is_seller = study.reach[: len(x.openings)].any(axis=1)
        choices = np.append(x.openings[~is_seller & (x.openings >= 0)], x.sources)
        choices = choices[(start.free & (design > 0) & ~study.is_free_choice)[choices]]
        dearest_first = np.argsort(study.model.program.first.profit[choices], kind="stable")
        if len(choices):
            descent = self._bound(Bounds(design, design), descent.prices, _STEP, -inf)[1]
        for choice in choices[dearest_first][:_MOST_TRIALS]:
            if not design[choice] or (smaller := self._without(start, design, choice)) is None:
                continue
            trial = self._bound(smaller, descent.prices, _GLANCE, descent.bound)[1]
            if trial.bound > descent.bound:
                trial = self._bound(smaller, descent.prices, _STEP, descent.bound)[1]
            if trial.bound > descent.bound:
                design, descent = smaller.lower, trial
        return design, descent.prices

    def _without(self, start: Bounds, design: Floats, choice: int) -> Bounds | None:
        allowed = self._study.presolve(Bounds(start.lower, design).fix(choice, 0))
        return allowed and self._study.presolve(Bounds(allowed.upper, allowed.upper))

"""Searches the assignments of a design whose sites and sources are fixed, in a full model.

That model is small, since the prices rule out all but a few sites for most markets.
"""

from dataclasses import replace
from math import inf, nan

import numpy as np

from domain.resolving.resolved import ResolvedChain
from solver.bfc.tree import Family
from solver.formulation.model import Model, formulate
from solver.formulation.size import fits_in_memory
from solver.lagrange.costing import Candidate, Costing
from solver.lagrange.jobs import Shortlist
from solver.lagrange.search import PricedSearch
from solver.lp.interface import SolverError
from solver.methods.choice import for_side_problem
from solver.methods.optimise import optimise
from solver.program.clock import Interrupted
from solver.program.two_stage import Floats
from solver.search.state import Outcome


class LeafSearch:
    """It is also the inner search's stop signal, which is set once the leaf can be pruned."""

    def __init__(self, priced: PricedSearch, leaf: Family, shortlist: Shortlist) -> None:
        self._priced, self._search, self._study = priced, priced.search, priced.study
        self._leaf, self._shortlist = leaf, shortlist
        self._bound = leaf.bound
        self._seen: Floats | None = None

    def solve(self) -> bool:
        """Return False if the model does not fit in memory."""
        search, design = self._search, self._leaf.bounds.lower
        if not fits_in_memory(data := self._reduced()):
            return False
        self._model: Model = formulate(
            data, "bounded", search.clock.check, None, self._study.is_scheduled
        )
        given = np.append(design, np.full(len(self._model.decisions.assignments), nan))
        settings = for_side_problem("assignments", search.clock.limiting(search.settings))
        settings = replace(settings, gap=settings.gap / 2, workers=1)
        program = self._model.program.given(given)
        outcome = optimise(program, settings, self._take, self, lambda _: self._start(given))
        self._take(outcome)
        if outcome.status == "failed":
            raise SolverError(outcome.message)
        if outcome.status == "infeasible":
            self._bound = -inf
        if not search.prune(max(self._bound, self._shortlist.dropped)):
            search.check()
            if outcome.status == "time_limit":
                raise Interrupted("time_limit")
            raise SolverError("The best assignments are worth less than the engine claimed.")
        return True

    def _reduced(self) -> ResolvedChain:
        """Keep the channels of the shortlist. A market with one site left has nothing to choose."""
        study, (kept, *_) = self._study, self._shortlist
        markets, sites = study.market_of[study.outlet_of], study.site_of[study.source_of]
        is_usable = study.can_sell(self._leaf.bounds)[study.source_of]
        is_usable &= kept[sites, markets] | ~study.is_single[markets]
        has_choice = (kept.sum(axis=0) > 1).tolist()
        records = zip(study.data.markets, has_choice, strict=True)
        data = study.data.with_channels(np.flatnonzero(is_usable))
        return replace(data, markets=tuple(m._replace(single_source=c) for m, c in records))

    def _start(self, given: Floats) -> list[Floats]:
        homes, names = self._shortlist.candidate.homes, self._study.site_names
        start = np.nan_to_num(given)
        for (market, site), column in self._model.decisions.assignments.items():
            start[column] = names[homes[market]] == site
        return [start]

    def _take(self, step: Outcome) -> None:
        search, (kept, _, candidate, _) = self._search, self._shortlist
        is_better = step.objective is not None and step.objective > search.best + search.noise
        if step.design is not None and step.design is not self._seen and is_better:
            self._seen, names = step.design, self._study.site_names
            homes = np.where(kept.any(axis=0), kept.argmax(axis=0), -1)
            for (market, site), column in self._model.decisions.assignments.items():
                if step.design[column] > 0.5:
                    homes[market] = names.index(site)
            found = Candidate(candidate.design, homes, candidate.guess)
            self._priced.offer(Costing(self._study, found, search.clock.check).cost())
        if step.bound is not None:
            self._bound = min(self._leaf.bound, step.bound)

    def is_set(self) -> bool:
        try:
            self._search.check()
        except Interrupted:
            return True
        return self._bound <= self._search.cutoff

"""Solves a chain, or costs a design of it, by the Lagrangian search."""

from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from math import inf

import numpy as np

from domain.data.chain import Chain
from domain.data.problems import InputError
from domain.resolving.resolved import ResolvedChain
from domain.results.design import Design
from domain.results.run import OnProgress, Run, SolveSettings, Status, StopSignal, relative_gap
from solver.formulation.designs import flattest, read_design
from solver.formulation.repricing import repricing
from solver.formulation.simplifying import Simplifier
from solver.formulation.size import fits_in_memory
from solver.formulation.solution import Sales
from solver.lagrange.costing import Candidate, Costing
from solver.lagrange.jobs import Jobs
from solver.lagrange.leaves import LeafSearch
from solver.lagrange.sales_audit import shortage
from solver.lagrange.search import MOST_TASKS, PricedSearch, Start, with_sales_accounts
from solver.lagrange.structure import has_structure
from solver.lagrange.study import Study, add_lines
from solver.lp.interface import SolverError
from solver.methods.attempts import NO_MEMORY, open_pool_for
from solver.methods.choice import by_prices, keeps_pricing
from solver.methods.idle_choices import remove_idle_choices
from solver.processes.pool import Pool
from solver.program.clock import Clock, Interrupted
from solver.program.presolve import Bounds
from solver.program.two_stage import Floats, Indices, Mask
from solver.runs import ProgressReporter, Solution, run_of
from solver.search.state import SearchState

_CANNOT_GO_ON = (
    "The search ended before it reached the gap that was asked for, because its last step does not "
    "fit in memory. The design is valid, and so is the gap that is shown."
)


class PricedSolve:
    """One search. Its run is None where the matrix must decide instead."""

    def __init__(
        self,
        chain: Chain,
        settings: SolveSettings,
        on_progress: OnProgress | None,
        stop: StopSignal | None,
    ) -> None:
        self._chain, self._settings, self._stop = chain, settings, stop
        self._clock = Clock(settings.time_limit, stop)
        self._report = on_progress and ProgressReporter(self._solution, on_progress, self._clock)
        self.gave_way = False  # whether the run is only a start for the search in the matrix

    def solve(self, data: ResolvedChain, known: Sequence[Design]) -> Run | None:
        if not has_structure(study := Study(data, self._clock.patient())):
            return None
        starts = []
        for design in known:
            with suppress(InputError):  # the design names something that the data no longer has
                values, homes = study.given(design)
                upper = flattest(study.model, values)
                upper[study.model.decisions.later] = 1
                starts.append((Bounds(np.nan_to_num(values), upper), homes))
        return self._search(study, study.root(), starts)

    def cost(self, data: ResolvedChain, design: Design) -> Run | None:
        """Cost a design, with the best of the choices that it leaves open."""
        whole = Study(data, check := self._clock.patient())
        values, homes = whole.given(design)
        may_open = np.append(values, 0)[whole.model.decisions.openings] != 0
        may_open = (
            np.append(may_open, np.ones(len(data.vendors), dtype=bool))
            | whole.standing.may_open_later
        )
        sites, home = whole.site_of[whole.source_of], homes[whole.market_of[whole.outlet_of]]
        is_kept = may_open[sites] & ((home < 0) | (home == sites))
        if not may_open[homes[homes >= 0]].all() or not is_kept.any():
            return None
        if not has_structure(
            study := Study(whole.data.with_channels(np.flatnonzero(is_kept)), check)
        ):
            return None
        is_open, root = np.isnan(values), study.root()
        bounds = Bounds(np.fmax(values, root.lower), np.where(is_open, 1.0, values))
        run = self._search(study, bounds, [], is_tidied=bool(is_open.any()))
        if run.design is not None:  # a market keeps its given site, even if that sells it nothing
            assigned = dict(run.design.assignments) | _by_name(study, homes, homes >= 0)
            return replace(run, design=replace(run.design, assignments=assigned))
        if run.status != "infeasible":
            return run
        if is_open.any() or (study.is_single & (study.reach.sum(axis=0) > 1)).any():
            return None if fits_in_memory(data) else run
        failures = self._failures(study, values)
        return replace(run, fails_in=tuple(data.scenarios[each] for each in failures))

    def _failures(self, study: Study, design: Floats) -> Sequence[int]:
        """Return the scenarios in which a design that leaves nothing open has no plan."""
        periods, scenarios = study.slices
        if not self._priced.search.audit.allows(design):
            return range(scenarios)
        homes = np.where(study.is_single & study.reach.any(axis=0), study.reach.argmax(axis=0), -1)
        guess = np.zeros((len(study.data.sources) + len(study.counted_columns), periods))
        candidate = Candidate(design, homes, guess)
        with suppress(Interrupted):
            return Costing(study, candidate, self._clock.check).failures()
        return ()

    def _search(
        self,
        study: Study,
        bounds: Bounds,
        starts: Sequence[Start],
        is_tidied: bool = True,
    ) -> Run:
        settings = self._clock.limiting(self._settings)
        program = with_sales_accounts(study).given(np.where(bounds.free, np.nan, bounds.lower))
        search = SearchState(program, settings, self._report, self._stop, repricing(study.model))
        root = study.presolve(bounds)
        self._priced = PricedSearch(study, search, root or bounds)
        status: Status = "infeasible"
        message = ""
        try:
            if root is not None:
                status, message = self._run_to_the_end(starts)
            search.confirm(is_finished=status == "optimal")
        except (SolverError, MemoryError) as error:
            status, message = "failed", str(error) if isinstance(error, SolverError) else NO_MEMORY
            self.gave_way = fits_in_memory(study.data)
            search.forget_bound()
        if is_tidied:
            remove_idle_choices(search, Simplifier(study.model), None)
        outcome = search.outcome(status, message, by_prices(settings))
        return run_of(outcome, self._solution, self._chain, self._settings, self._clock)

    def _run_to_the_end(self, starts: Sequence[Start]) -> tuple[Status, str]:
        priced, search = self._priced, self._priced.search
        make_state = partial(Jobs, priced.study, search.objective)
        try:
            search.check()
            coverage, first = priced.study.coverage, search.program.first
            if priced.study.data.limits and coverage.least_missed(
                first, coverage.needs, search.check
            ):
                search.tighten_bound(-inf)
                return "infeasible", ""
            with closing(open_pool_for(search, make_state, MOST_TASKS, eager=False)) as pool:
                priced.bound_root(pool, starts)
                gaps: list[float] = []
                while priced.tighten_bound():
                    step = search.outcome("stopped")
                    gaps.append(relative_gap(step.objective, step.bound) or inf)
                    if not keeps_pricing(priced.study.data, gaps):
                        self.gave_way = True
                        return "stopped", ""
                    priced.branch(pool, 2 * search.nodes)
                if not self._assign_exactly(pool):
                    return "stopped", _CANNOT_GO_ON
        except Interrupted as interruption:
            if not search.is_proved:
                return interruption.status, ""
        return "optimal" if search.best_audited else "infeasible", ""

    def _assign_exactly(self, pool: Pool) -> bool:
        priced, search = self._priced, self._priced.search
        search.stage = "Assigning the markets to sites"
        while priced.leaves:
            leaf = max(priced.leaves, key=lambda each: each.bound)
            (shortlist,) = pool.run(Jobs.shortlists, [leaf], priced.terms)
            if (
                not search.prune(shortlist.bound)
                and not LeafSearch(priced, leaf, shortlist).solve()
            ):
                return False
            priced.leaves = [each for each in priced.leaves if each is not leaf]
            search.nodes += 1
            priced.tighten_bound()
        return True

    def _solution(self, chosen: Floats, plans: Floats) -> Solution:
        study, best = self._priced.study, self._priced.best
        assert best is not None
        data, x = study.data, study.model.decisions
        is_active = np.isin(best.homes, study.site_of[chosen[x.switches] > 0])
        if study.is_scheduled:
            stands = ~study.standing.idle_sites(Bounds(chosen, chosen)).all(axis=(1, 2))
            is_active |= np.append(stands & study.standing.may_open_later, False)[best.homes]
        assignments = _by_name(study, best.homes, is_active)
        short, outlets = np.zeros(data.demand.values.shape), study.outlet_of[best.channels]
        has_cost = data.shortage_cost.figures.ever()[:, None]
        for scenario, (demand, sold) in enumerate(zip(data.demand.values, best.sold, strict=True)):
            short[scenario] = shortage(demand, add_lines(outlets, sold, len(demand))) * has_cost
        design = replace(read_design(study.model, chosen), assignments=assignments)
        sales = Sales(data.with_channels(best.channels), best.sold, short)
        return Solution(design, study.model, chosen, plans, sales)


def _by_name(study: Study, homes: Indices, is_listed: Mask) -> dict[str, str]:
    markets, sites = study.data.markets, study.site_names
    return {markets[each].name: sites[homes[each]] for each in np.flatnonzero(is_listed).tolist()}

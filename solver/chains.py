"""Solves a chain, or costs one of its designs, and returns the result as a run."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from domain.baseline.as_it_runs import with_shares, without_idle_routes
from domain.baseline.obstacles import obstacles
from domain.checks import check, checked
from domain.comparisons.earlier import (
    NO_EARLIER_RESULTS,
    EarlierResults,
    beats,
    best_of,
    with_design_of,
)
from domain.data.chain import Chain, fold
from domain.data.problems import InputError
from domain.resolving.resolved import ResolvedChain
from domain.resolving.unbound import unbound
from domain.results.design import Design
from domain.results.run import OnProgress, Progress, Run, SolveSettings, StopSignal
from solver.diagnosis import explain
from solver.diagnosis.actual_shares import explain_as_is
from solver.diagnosis.plain_causes import plain_causes, plainly_failing
from solver.formulation.changes import shares_decisions, timed_sites
from solver.formulation.designs import design_vector, given_values
from solver.formulation.model import first_stage, formulate
from solver.formulation.pooling import tangents_of
from solver.formulation.preferences import plan_preferences
from solver.formulation.repricing import repricing
from solver.formulation.scenario_sets import only
from solver.formulation.simplifying import Simplifier
from solver.formulation.size import within_memory
from solver.lagrange.solving import PricedSolve
from solver.methods.choice import after_prices, prices_markets, without_a_search
from solver.methods.optimise import cost_design, optimise
from solver.processes.worker import cores
from solver.program.clock import Clock, Interrupted
from solver.runs import ProgressReporter, run_of, solution_in
from solver.search.state import Outcome
from solver.starts import warm_starts

_DEFAULTS = SolveSettings()
_SECONDS_FOR_OPEN_CHOICES = 1.0
_START_IS_INFEASIBLE = (
    "The design to start from cannot be operated, so the search began without it."
)


def solve(
    chain: Chain,
    settings: SolveSettings = _DEFAULTS,
    on_progress: OnProgress | None = None,
    stop: StopSignal | None = None,
    earlier: EarlierResults = NO_EARLIER_RESULTS,
    start: Design | None = None,
) -> Run:
    """Find the best design, and explain the result if there is none or if it opens nothing.

    The search is warm started from `start` and from the earlier designs that still fit. The
    result is never worse than an earlier one, in its design or in its bound.
    """
    clock = Clock(settings.time_limit, stop)
    if refused := plainly_infeasible(chain, settings):
        return refused
    data, known = checked(chain), earlier.designs
    run = solve_resolved(data, chain, clock.limiting(settings), on_progress, stop, start, known)
    run = replace(run, settings=settings, seconds=clock.seconds)
    if run.status == "infeasible" or (run.status == "optimal" and run.design == Design()):
        run = replace(run, explanation=explain(run, data, stop))
    return earlier.improve(replace(run, seconds=clock.seconds))


def plainly_infeasible(chain: Chain, settings: SolveSettings) -> Run | None:
    """The result of any solve, if the checks have proved that no design is possible."""
    data = checked(chain)
    if not _is_ruled_out(chain):
        return None
    causes, choice = plain_causes(chain, data), without_a_search(settings)
    return Run("infeasible", chain, settings, explanation=causes, solved_with=choice)


def _is_ruled_out(chain: Chain) -> bool:
    return any(problem.is_fatal for problem in check(chain))


def solve_resolved(
    data: ResolvedChain,
    chain: Chain,
    settings: SolveSettings = _DEFAULTS,
    on_progress: OnProgress | None = None,
    stop: StopSignal | None = None,
    start: Design | None = None,
    known: Sequence[Design] = (),
) -> Run:
    clock, known = Clock(settings.time_limit, stop), [start, *known] if start else known
    priced = None
    try:
        if prices_markets(data, settings):
            pricing = PricedSolve(chain, settings, on_progress, stop)
            if (priced := pricing.solve(data, known)) and not pricing.gave_way:
                return priced
        if priced and priced.design:
            known, on_progress = [priced.design], on_progress and _no_worse(on_progress, priced)
        fitting = within_memory(data, settings, cores())
        model = formulate(data, "tight" if settings.method == "bfc" else "bounded", clock.patient())
    except Interrupted as interruption:
        run = priced or Run(interruption.status, chain, settings)
        return replace(run, status=interruption.status, seconds=clock.seconds)
    read = partial(solution_in, model)
    outcome = optimise(
        model.program,
        clock.limiting(fitting),
        ProgressReporter(read, on_progress, clock) if on_progress else None,
        stop,
        partial(warm_starts, model, known),
        Simplifier(model),
        has_assignments=bool(model.decisions.assignments),
        preferences=plan_preferences(model),
        reprice=repricing(model),
    )
    run = run_of(outcome, read, chain, settings, clock)
    if priced is None or run.solved_with is None:
        return run
    run = replace(run, nodes=run.nodes + priced.nodes, solved_with=after_prices(run.solved_with))
    return best_of(run, replace(priced, status="stopped"))


def _no_worse(on_progress: OnProgress, earlier: Run) -> OnProgress:
    """Report an earlier search's design and bound until this one has better ones."""

    def report(progress: Progress) -> None:
        bounds = [each for each in (progress.bound, earlier.bound) if each is not None]
        progress = replace(progress, nodes=progress.nodes + earlier.nodes)
        if progress.objective is None:
            known = {name: getattr(earlier, name) for name in ("objective", "design", "scenarios")}
            progress = replace(progress, **known)
        on_progress(replace(progress, bound=min(bounds, default=None)))

    return report


def improve(
    chain: Chain,
    start: Design,
    settings: SolveSettings = _DEFAULTS,
    on_progress: OnProgress | None = None,
    stop: StopSignal | None = None,
    earlier: EarlierResults = NO_EARLIER_RESULTS,
) -> Run:
    """Solve, and never return less than `start`. Costing `start` may outlast the time limit."""
    clock = Clock(settings.time_limit, stop)

    if refused := plainly_infeasible(chain, settings):
        return refused

    good_enough = _GoodEnough(stop, _leaves_choices_open(checked(chain), start))

    def without_a_bound(progress: Progress) -> None:
        good_enough.has_design = progress.design is not None
        if on_progress:  # the bound of one design is no bound on the others
            on_progress(replace(progress, bound=None, stage="Costing the first design"))

    given = evaluate(chain, start, replace(settings, time_limit=None), without_a_bound, good_enough)
    run = solve(chain, clock.limiting(settings), on_progress, stop, earlier, given.design)
    run = replace(run, settings=settings, seconds=clock.seconds)
    if given.status == "infeasible":
        return replace(run, message=f"{_START_IS_INFEASIBLE} {run.message}".strip())
    is_better = beats(given, run) if run.status == "optimal" else beats(given, run, noise=0)
    return with_design_of(given, run) if is_better else run


class _GoodEnough:
    """Stops the search for the choices that a start leaves open, soon after it has made them."""

    def __init__(self, stop: StopSignal | None, has_open_choices: bool) -> None:
        self._stop, self.has_design = stop, False
        self._clock = Clock(_SECONDS_FOR_OPEN_CHOICES if has_open_choices else None, None)

    def is_set(self) -> bool:
        is_late = self.has_design and self._clock.seconds_left <= 0
        return is_late or bool(self._stop and self._stop.is_set())


def search(
    chain: Chain,
    settings: SolveSettings,
    on_progress: OnProgress,
    stop: StopSignal,
    known: Sequence[Design],
) -> Run:
    """Solve without explaining the result, which can take longer than the search."""
    refused = plainly_infeasible(chain, settings)
    return refused or solve_resolved(
        checked(chain), chain, settings, on_progress, stop, None, known
    )


def evaluate(
    chain: Chain,
    design: Design,
    settings: SolveSettings = _DEFAULTS,
    on_progress: OnProgress | None = None,
    stop: StopSignal | None = None,
) -> Run:
    """Find each scenario's best plan under a design, and the best choices that it leaves open.

    Today's network is free of the study's rules, and keeps its results wherever it can operate.
    """
    clock = Clock(settings.time_limit, stop)
    data = unbound(checked(chain)) if design.is_today else checked(chain)
    if design.as_is:
        if problems := obstacles(chain, data):
            raise InputError(problems)
        data = with_shares(chain, data)

    def cost_in(data: ResolvedChain, on_progress: OnProgress | None) -> Run:
        data = without_idle_routes(chain, data) if design.as_is else data
        run = cost(data, chain, design, clock.limiting(settings), on_progress, stop)
        run = replace(run, purpose="as_is") if design.as_is else run
        return replace(run, settings=settings, seconds=clock.seconds, stands_today=design.is_today)

    run = cost_in(data, on_progress)
    if run.status != "infeasible":
        return run
    others = [index for index, name in enumerate(data.scenarios) if name not in run.fails_in]
    if design.is_today and run.fails_in and others:
        part = cost_in(only(data, others), None)
        run = run.with_operable_part(part) if part.scenarios else run
    explanation = (explain_as_is if design.as_is else explain)(
        replace(run, design=design), data, stop
    )
    return replace(run, explanation=explanation, seconds=clock.seconds)


def cost(
    data: ResolvedChain,
    chain: Chain,
    design: Design,
    settings: SolveSettings,
    on_progress: OnProgress | None,
    stop: StopSignal | None,
) -> Run:
    """Evaluate a design without explaining the result."""
    clock = Clock(settings.time_limit, stop)
    try:
        if prices_markets(data, settings) and not (data.shares or _is_ruled_out(chain)):
            pricing = PricedSolve(chain, settings, on_progress, stop)
            if (run := pricing.cost(data, design)) and not pricing.gave_way:
                return replace(run, kind="evaluate")
        has_choices = _leaves_choices_open(data, design) or timed_sites(data).any()
        is_tight = has_choices and settings.method == "bfc"
        own = _with_others_closed(data, design) if len(tangents_of(data).plants) else data
        model = formulate(own, "tight" if is_tight else "bounded", clock.patient())
    except Interrupted as interruption:
        return Run(interruption.status, chain, settings, kind="evaluate")
    read = partial(solution_in, model)
    outcome, failures = cost_design(
        model.program,
        given_values(model, design),
        clock.limiting(settings),
        ProgressReporter(read, on_progress, clock) if on_progress else None,
        stop,
        Simplifier(model),
        has_assignments=bool(model.decisions.assignments),
        preferences=plan_preferences(model),
        reprice=repricing(model),
    )
    # The audit lets a plan miss by one unit in millions, where the checks do not.
    is_in_doubt = outcome.design is not None and _is_ruled_out(chain)
    if is_in_doubt and (failures := plainly_failing(design, model, chain)):
        outcome = Outcome("infeasible", None, None, 0, None, None, None)
    fails_in = tuple(data.scenarios[scenario] for scenario in failures)
    return replace(
        run_of(outcome, read, chain, settings, clock), kind="evaluate", fails_in=fails_in
    )


def _with_others_closed(data: ResolvedChain, design: Design) -> ResolvedChain:
    """The model bounds pooled stock far better if it knows which sites can serve."""
    opened = set(map(fold, design.plants))
    plants = (
        each
        if each.force or each.may_open_later or fold(each.name) in opened
        else each._replace(force=False)
        for each in data.plants
    )
    return replace(data, plants=tuple(plants))


def _leaves_choices_open(data: ResolvedChain, design: Design) -> bool:
    single = sum(market.single_source for market in data.markets)
    return design.choose_sources or len(design.assignments) < single or shares_decisions(data)


def check_design(chain: Chain, design: Design) -> None:
    """Raise InputError if the design has names or levels that the chain does not have."""
    design_vector(first_stage(checked(chain)), design)

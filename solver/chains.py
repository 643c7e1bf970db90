"""Solves a chain, or costs one of its designs, and returns the result as a run."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from domain.checks import check, checked
from domain.checks.outliers import cell_in_words, suspects
from domain.comparisons.earlier import NO_EARLIER_RESULTS, EarlierResults, beats, with_design_of
from domain.data.chain import Chain
from domain.resolving.resolved import ResolvedChain
from domain.resolving.unbound import unbound
from domain.results.design import Design
from domain.results.run import OnProgress, Progress, Run, SolveSettings, StopSignal
from domain.wording import listing
from solver.diagnosis import explain
from solver.diagnosis.plain_causes import plain_causes, plainly_failing
from solver.formulation.designs import design_vector, given_values, read_design
from solver.formulation.model import Model, first_stage, formulate
from solver.formulation.preferences import plan_preferences
from solver.formulation.scenario_sets import only
from solver.formulation.simplifying import Simplifier
from solver.formulation.size import within_memory
from solver.formulation.solution import read_plan, read_scenarios
from solver.methods.attempts import NO_MEMORY
from solver.methods.choice import without_a_search
from solver.methods.optimise import cost_design, optimise
from solver.processes.worker import cores
from solver.program.clock import Clock, Interrupted
from solver.program.two_stage import Check, Floats, never_stop
from solver.search.audit import adds_up
from solver.search.state import Outcome
from solver.starts import warm_starts

_DEFAULTS = SolveSettings()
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
    clock = Clock(settings.time_limit, stop)
    fitting = within_memory(data, settings, cores())
    try:
        model = formulate(data, "tight" if settings.method == "bfc" else "bounded", clock.patient())
    except Interrupted as interruption:
        return Run(interruption.status, chain, settings, seconds=clock.seconds)
    outcome = optimise(
        model.program,
        clock.limiting(fitting),
        _ProgressReporter(model, on_progress, clock) if on_progress else None,
        stop,
        partial(warm_starts, model, [start, *known] if start else known),
        Simplifier(model),
        has_assignments=bool(model.decisions.assignments),
        preferences=plan_preferences(model),
    )
    return _run(model, chain, settings, outcome, clock)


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

    def without_a_bound(progress: Progress) -> None:
        if on_progress:  # the bound of one design is no bound on the others
            on_progress(replace(progress, bound=None, stage="Costing the first design"))

    given = evaluate(chain, start, replace(settings, time_limit=None), without_a_bound, stop)
    run = solve(chain, clock.limiting(settings), on_progress, stop, earlier, given.design)
    run = replace(run, settings=settings, seconds=clock.seconds)
    if given.status == "infeasible":
        return replace(run, message=f"{_START_IS_INFEASIBLE} {run.message}".strip())
    is_better = beats(given, run) if run.status == "optimal" else beats(given, run, noise=0)
    return with_design_of(given, run) if is_better else run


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

    def cost_in(data: ResolvedChain, on_progress: OnProgress | None) -> Run:
        try:
            model = model_to_cost(data, design, settings, clock.patient())
            run = cost(model, chain, design, clock.limiting(settings), on_progress, stop)
        except Interrupted as interruption:
            run = Run(interruption.status, chain, settings, kind="evaluate")
        return replace(run, settings=settings, seconds=clock.seconds, stands_today=design.is_today)

    run = cost_in(data, on_progress)
    if run.status != "infeasible":
        return run
    others = [index for index, name in enumerate(data.scenarios) if name not in run.fails_in]
    if design.is_today and run.fails_in and others:
        part = cost_in(only(data, others), None)
        run = run.with_operable_part(part) if part.scenarios else run
    explanation = explain(replace(run, design=design), data, stop)
    return replace(run, explanation=explanation, seconds=clock.seconds)


def cost(
    model: Model,
    chain: Chain,
    design: Design,
    settings: SolveSettings,
    on_progress: OnProgress | None,
    stop: StopSignal | None,
) -> Run:
    """Evaluate a design on a model that is already built, without explaining the result."""
    clock = Clock(settings.time_limit, stop)
    reporter = _ProgressReporter(model, on_progress, clock) if on_progress else None
    outcome, failures = cost_design(
        model.program,
        given_values(model, design),
        clock.limiting(settings),
        reporter,
        stop,
        Simplifier(model),
        has_assignments=bool(model.decisions.assignments),
        preferences=plan_preferences(model),
    )
    # The audit lets a plan miss by one unit in millions, where the checks do not.
    is_in_doubt = outcome.design is not None and _is_ruled_out(chain)
    if is_in_doubt and (failures := plainly_failing(design, model, chain)):
        outcome = Outcome("infeasible", None, None, 0, None, None, None)
    fails_in = tuple(model.data.scenarios[scenario] for scenario in failures)
    return replace(_run(model, chain, settings, outcome, clock), kind="evaluate", fails_in=fails_in)


def model_to_cost(
    data: ResolvedChain, design: Design, settings: SolveSettings, check: Check = never_stop
) -> Model:
    """Build the model for `cost`. It is the tight one only if the design leaves choices open."""
    single = sum(market.single_source for market in data.markets)
    is_open = design.choose_sources or len(design.assignments) < single
    return formulate(data, "tight" if is_open and settings.method == "bfc" else "bounded", check)


def check_design(chain: Chain, design: Design) -> None:
    """Raise InputError if the design has names or levels that the chain does not have."""
    design_vector(first_stage(checked(chain)), design)


def _run(
    model: Model, chain: Chain, settings: SolveSettings, outcome: Outcome, clock: Clock
) -> Run:
    run = Run(
        outcome.status,
        chain,
        settings,
        outcome.objective,
        outcome.bound,
        outcome.nodes,
        message=outcome.message,
    )
    if outcome.design is not None and outcome.plans is not None:
        run = replace(
            run,
            design=read_design(model, outcome.design),
            scenarios=read_scenarios(model, outcome.design, outcome.plans),
            plan=read_plan(model, outcome.design, outcome.plans),
        )
        if not adds_up(run):
            run = Run(
                "failed", chain, settings, message="The accounts do not add up to the result."
            )
    if run.status == "failed" and run.message != NO_MEMORY:
        run = _with_likely_cause(run)
    return replace(run, seconds=clock.seconds, solved_with=outcome.solved_with)


def _with_likely_cause(run: Run) -> Run:
    if not (found := tuple(suspects(run.chain))):
        return run
    cells = listing(cell_in_words(run.chain, each.place) for each in found if each.place)
    message = f"{run.message} The likely cause is the size of {cells}."
    return replace(run, message=message, explanation=found)


class _ProgressReporter:
    """Turns each step of the search into a Progress, and reads a design only when it is new."""

    def __init__(self, model: Model, on_progress: OnProgress, clock: Clock) -> None:
        self._model, self._on_progress, self._clock = model, on_progress, clock
        self._plans: Floats | None = None
        self._last = Progress()

    def __call__(self, step: Outcome) -> None:
        if step.design is not None and step.plans is not None and step.plans is not self._plans:
            self._plans = step.plans
            self._last = Progress(
                design=read_design(self._model, step.design),
                scenarios=read_scenarios(self._model, step.design, step.plans),
            )
        self._on_progress(
            replace(
                self._last,
                seconds=self._clock.seconds,
                stage=step.stage,
                nodes=step.nodes,
                open_nodes=step.open_nodes,
                objective=step.objective,
                bound=step.bound,
                warnings=step.warnings,
            )
        )

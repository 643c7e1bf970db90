"""From a chain to a run: what the window and the command line call."""

from dataclasses import replace
from functools import partial
from time import monotonic

from domain.chain import Chain
from domain.checks import checked
from domain.design import Design
from domain.resolved import ResolvedChain
from domain.run import OnProgress, Progress, Run, SolveSettings, StopSignal
from solver.formulation.model import Model, formulate
from solver.formulation.reading import (
    design_vector,
    read_design,
    read_plan,
    read_scenarios,
    simpler_designs,
)
from solver.methods import assess, optimise
from solver.program import Floats
from solver.standing import Outcome

_DEFAULTS = SolveSettings()


def solve(
    chain: Chain,
    settings: SolveSettings = _DEFAULTS,
    on_progress: OnProgress | None = None,
    stop: StopSignal | None = None,
    start: Design | None = None,
) -> Run:
    """The best design, with the reason if there is none or if it opens nothing."""
    started = monotonic()
    data = checked(chain)
    run = solve_resolved(data, chain, _with_time_left(settings, started), on_progress, stop, start)
    run = replace(run, settings=settings)
    if run.status == "infeasible" or (run.status == "optimal" and run.design == Design()):
        run = _explained(run, data, stop)
    return replace(run, seconds=monotonic() - started)


def solve_resolved(
    data: ResolvedChain,
    chain: Chain,
    settings: SolveSettings = _DEFAULTS,
    on_progress: OnProgress | None = None,
    stop: StopSignal | None = None,
    start: Design | None = None,
) -> Run:
    started = monotonic()
    model = formulate(data, "tight" if settings.method == "bfc" else "bounded")
    outcome = optimise(
        model.program,
        _with_time_left(settings, started),
        _Narrator(model, on_progress, started) if on_progress else None,
        stop,
        design_vector(model, start) if start else None,
        partial(simpler_designs, model),
    )
    return _run(model, chain, settings, outcome, started)


def evaluate(
    chain: Chain,
    design: Design,
    settings: SolveSettings = _DEFAULTS,
    on_progress: OnProgress | None = None,
    stop: StopSignal | None = None,
) -> Run:
    """The best plan in every scenario under a given design."""
    started = monotonic()
    model = formulate(checked(chain), "bounded")
    narrator = _Narrator(model, on_progress, started) if on_progress else None
    outcome, failures = assess(
        model.program, design_vector(model, design), settings, narrator, stop
    )
    fails_in = tuple(model.data.scenarios[scenario] for scenario in failures)
    run = replace(
        _run(model, chain, settings, outcome, started), kind="evaluate", fails_in=fails_in
    )
    return _explained(run, model.data, stop, design) if run.status == "infeasible" else run


def _with_time_left(settings: SolveSettings, started: float) -> SolveSettings:
    if settings.time_limit is None:
        return settings
    return replace(settings, time_limit=settings.time_limit - (monotonic() - started))


def _explained(
    run: Run, data: ResolvedChain, stop: StopSignal | None, design: Design | None = None
) -> Run:
    from solver.diagnosis import explain  # not before it is needed: it solves with this module

    return replace(run, explanation=explain(replace(run, design=design or run.design), data, stop))


def _run(
    model: Model, chain: Chain, settings: SolveSettings, outcome: Outcome, started: float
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
    return replace(run, seconds=monotonic() - started)


class _Narrator:
    """Tells each step in the planner's terms, reading a design only when it is new."""

    def __init__(self, model: Model, on_progress: OnProgress, started: float) -> None:
        self._model, self._on_progress, self._started = model, on_progress, started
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
                seconds=monotonic() - self._started,
                stage=step.stage,
                nodes=step.nodes,
                open_nodes=step.open_nodes,
                objective=step.objective,
                bound=step.bound,
            )
        )

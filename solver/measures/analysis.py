"""Runs the steps of an analysis under one time limit, with one stream of progress."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from math import inf
from time import monotonic, time

from domain.checks import checked
from domain.comparisons.earlier import NO_EARLIER_RESULTS, EarlierResults, beats, with_design_of
from domain.data.chain import Chain
from domain.resolving.resolved import ResolvedChain
from domain.results import risk
from domain.results.design import Design
from domain.results.measures import Analysis
from domain.results.run import OnProgress, Progress, Run, SolveSettings, StopSignal
from solver.chains import cost, solve
from solver.formulation.scenario_sets import mean_scenario
from solver.formulation.size import fits_in_memory
from solver.measures import estimates
from solver.measures.relaxation import model_sizes
from solver.measures.single_scenarios import (
    Findings,
    SingleScenarioTasks,
    gap_for,
    solve_single,
    warm_start_order,
)
from solver.measures.waiting import TITLES, Solves, solve_knowing
from solver.methods.choice import for_side_problem
from solver.processes.pool import Pool
from solver.processes.worker import cores
from solver.program.clock import Clock

_EAGER_WORKERS_SECONDS = 1.0  # workers start at once if the problems will take longer than this
# Each step's title, its share of the remaining time, and its start and end on the progress bar.
_STEPS = {
    "ev": ("Designing for the average", 0.2, 0.0, 0.05),
    "eev": ("Trying that design in every scenario", 0.5, 0.05, 0.1),
    "solve": ("", 0.7, 0.1, 0.5),
    "rp": (TITLES["rp"], 0.6, 0.5, 0.5),
    "commit": (TITLES["commit"], 0.3, 0.5, 0.5),
    "foresight": (TITLES["foresight"], 0.5, 0.5, 0.5),
    "ws": ("Solving each scenario alone", 1.0, 0.5, 1.0),
}


class _Schedule:
    """Shares out the time and reports progress. After the main solve, its figures stay on show."""

    def __init__(
        self, settings: SolveSettings, on_progress: OnProgress | None, stop: StopSignal | None
    ) -> None:
        self.settings, self.stop = settings, stop
        self.seconds: dict[str, float] = {}
        self.clock, self._on_progress = Clock(settings.time_limit, stop), on_progress
        self._step, self._shown = "ev", Progress()

    def must_end(self) -> bool:
        return self.clock.seconds_left <= 0 or bool(self.stop and self.stop.is_set())

    @contextmanager
    def step(self, name: str) -> Iterator[SolveSettings]:
        """Begin a step, and yield the settings with the step's share of the time."""
        self._step, began = name, monotonic()
        self.report(Progress(stage="Starting"))
        yield self.clock.limiting(self.settings, _STEPS[name][1])
        self.seconds[name] = monotonic() - began

    def report(self, progress: Progress) -> None:
        title, _, begin, end = _STEPS[self._step]
        if self._step == "solve":
            self._shown = progress
        if self._on_progress:
            fraction = begin + (end - begin) * (progress.fraction or 0.0)
            stage = title or progress.stage
            self._on_progress(
                replace(self._shown, seconds=self.clock.seconds, stage=stage, fraction=fraction)
            )

    def show_run(self, run: Run) -> None:
        figures = {name: getattr(run, name) for name in ("nodes", "objective", "bound", "design")}
        self._shown = Progress(scenarios=run.scenarios, **figures)


def analyze(
    chain: Chain,
    settings: SolveSettings | None = None,
    on_progress: OnProgress | None = None,
    stop: StopSignal | None = None,
    earlier: EarlierResults = NO_EARLIER_RESULTS,
) -> Run:
    """Solve, and add the measures. A measure that Stop or the time limit cuts short says so."""
    schedule = _Schedule(settings or SolveSettings(), on_progress, stop)
    data = checked(chain)
    sizes = model_sizes(data) if fits_in_memory(data) else {}
    gap = gap_for(data, schedule.settings)
    with schedule.step("ev") as part:
        mean_value = solve_single(
            mean_scenario(data), part.time_limit, stop, None, schedule.report, gap
        )
    deadline = time() + schedule.clock.seconds_left
    singles = SingleScenarioTasks(data, warm_start_order(data), deadline, mean_value.design, gap)
    with closing(_SingleScenarioPool(singles, mean_value, schedule)) as problems:
        evaluated = _cost_design(data, mean_value.design, schedule) if mean_value.design else None
        run = risk_neutral = _solve_from(
            evaluated, chain, schedule, "solve", schedule.settings.cvar_weight, earlier
        )
        schedule.show_run(run)
        if schedule.settings.cvar_weight and run.status != "infeasible":
            best = max(filter(None, (run, evaluated)), key=_expected_profit)
            risk_neutral = _solve_from(best, chain, schedule, "rp", 0.0, earlier)
        waiting = _solve_for_waiting(data, risk_neutral, schedule) if data.branches else None
        if waiting:
            risk_neutral = waiting.rp
            run = run if schedule.settings.cvar_weight else risk_neutral
        findings = problems.finish()

    shared = waiting.foresight if waiting else risk_neutral
    analysis = _measures(data, run, risk_neutral, shared, mean_value, evaluated, findings)
    if waiting:
        commit, _, foresight = waiting.measures()
        analysis = replace(analysis, commit=commit, foresight=foresight)
    analysis = replace(analysis, sizes=sizes, seconds={**schedule.seconds, **analysis.seconds})
    return replace(
        run, settings=schedule.settings, seconds=schedule.clock.seconds, analysis=analysis
    )


def _solve_for_waiting(data: ResolvedChain, rp: Run, schedule: _Schedule) -> Solves:
    def solved(key: str) -> Run:
        with schedule.step(key) as settings:
            return solve_knowing(key, data, rp, settings, schedule.report, schedule.stop)

    return Solves(solved("commit"), rp, solved("foresight")).in_order()


def _measures(
    data: ResolvedChain,
    run: Run,
    risk_neutral: Run,
    shared: Run,
    mean_value: Run,
    evaluated: Run | None,
    findings: Findings,
) -> Analysis:
    """Work out the measures. `evaluated` is the costing of the mean-value design.

    `shared` is the best run with one design for all scenarios, whatever they know later.
    """
    alone, common, relaxed = findings
    rp = estimates.optimum(risk_neutral, estimates.NO_DESIGN)
    eev = estimates.expected_result(mean_value, evaluated)
    ws, each_alone = estimates.wait_and_see(data, alone, shared, relaxed)
    profits = {
        "ws": each_alone,
        "rp": run.scenarios,
        "eev": evaluated.scenarios if evaluated else (),
    }
    profits = {key: results for key, results in profits.items() if results}
    level = run.settings.cvar_level
    return Analysis(
        rp=rp,
        lp=estimates.relaxation(data, relaxed),
        ws=ws,
        ev=estimates.optimum(mean_value, "No design can serve the average scenario."),
        eev=eev,
        sr=estimates.simple_recourse(data, common),
        vss=estimates.difference(rp, eev),
        evpi=estimates.difference(ws, rp),
        ev_design=mean_value.design,
        eev_fails_in=evaluated.fails_in if evaluated else (),
        ws_designs={data.scenarios[s]: own.design for s, own in alone.items() if own.design},
        profits=profits,
        statistics={key: risk.statistics(results, level) for key, results in profits.items()},
        seconds={"lp": relaxed.seconds} if relaxed else {},
    )


def _expected_profit(run: Run) -> float:
    return -inf if run.expected_profit is None else run.expected_profit


def _cost_design(data: ResolvedChain, design: Design, schedule: _Schedule) -> Run:
    """Cost a design like `evaluate`, but without the plan and the explanation."""
    with schedule.step("eev") as part:
        exact = SolveSettings(
            engine=part.engine, gap=gap_for(data, part), time_limit=part.time_limit, workers=1
        )
        settings = for_side_problem("mean-value design", exact)
        run = cost(data, Chain(), design, settings, None, schedule.stop)
    return replace(run, design=run.design or design, plan=None)


def _solve_from(
    known: Run | None,
    chain: Chain,
    schedule: _Schedule,
    step: str,
    weight: float,
    earlier: EarlierResults,
) -> Run:
    """Solve from the `known` run's design, and return that design if the solve finds no better."""
    start = known.design if known and known.scenarios else None
    with schedule.step(step) as settings:
        weighted = replace(settings, cvar_weight=weight)
        run = solve(chain, weighted, schedule.report, schedule.stop, earlier, start)
    if known is None or start is None:
        return run
    known = replace(known, objective=risk.blend(known.scenarios, *weighted.risk))
    return with_design_of(known, run) if beats(known, run) else run


class _SingleScenarioPool:
    """Workers begin on the single-scenario problems at once. This process joins in `finish`."""

    def __init__(self, singles: SingleScenarioTasks, mean_value: Run, schedule: _Schedule) -> None:
        self._singles, self._mean_value, self._schedule = singles, mean_value, schedule
        count, self._reported = len(singles), 0
        is_shared = len(singles.order) > 1 and not schedule.must_end()
        processes = min(schedule.settings.workers or cores(), count) if is_shared else 1
        is_long = mean_value.seconds * count > _EAGER_WORKERS_SECONDS
        self._pool = Pool(partial(replace, singles), self._check, processes, count, is_long)
        self._pool.begin(SingleScenarioTasks.solve_each, range(count), processes)
        self.close = self._pool.close

    def finish(self) -> Findings:
        singles, mean_value = self._singles, self._mean_value
        with self._schedule.step("ws"):
            if len(singles.order) > 1:
                return singles.findings_of(self._pool.finish())
            # With one scenario, all these problems equal the mean-value problem, which is solved.
            relaxed = singles.relax(inf, self._schedule.must_end)
            return Findings({0: mean_value}, mean_value, relaxed)

    def _check(self) -> None:
        if self._schedule.must_end():
            self._pool.cancel()
        elif (begun := self._pool.claimed) > self._reported:
            self._reported = begun
            self._schedule.report(Progress(fraction=(begun - 1) / len(self._singles)))

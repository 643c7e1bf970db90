"""Runs a method on a neutral program, from the start design to the tidied outcome."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial

from domain.problems import InputError
from domain.run import ENGINES, METHODS, SolveSettings, Status, StopSignal
from solver.bfc.coordinator import Coordinator
from solver.bfc.workbench import Workbench
from solver.lp.base import SolverError
from solver.pools.choose import open_pool
from solver.program import Floats, TwoStageProgram
from solver.scaling import scale
from solver.standing import Interrupted, OnStep, Outcome, Standing
from solver.tidy import Simpler, tidy

_MIXED = "The first stage is not all 0-1, so bfc cannot be exact: the extensive form was solved."


def optimise(
    program: TwoStageProgram,
    settings: SolveSettings,
    on_step: OnStep | None = None,
    stop: StopSignal | None = None,
    start: Floats | None = None,
    simpler: Simpler | None = None,
) -> Outcome:
    """Maximise. A failure of the solver is an outcome, not an exception."""
    note = ""
    if settings.method != "extensive" and not program.has_binary_first_stage:
        settings, note = replace(settings, method="extensive"), _MIXED
    standing = Standing(scale(program), settings, on_step, stop)

    def work(coordinator: Coordinator) -> None:
        if start is not None:
            standing.stage = "Costing the first design"
            coordinator.try_design(start)
        _method(settings.method)(standing, coordinator)
        if simpler:
            standing.stage = "Tidying the design"
            tidy(standing, simpler, coordinator)

    status, message = _supervise(standing, work)
    if simpler and status != "optimal":
        tidy(standing, simpler, None)
    return standing.outcome(status, message or note)


def assess(
    program: TwoStageProgram,
    design: Floats,
    settings: SolveSettings,
    on_step: OnStep | None = None,
    stop: StopSignal | None = None,
) -> tuple[Outcome, list[int]]:
    """Cost one design. Also gives the scenarios in which it cannot be operated."""
    standing = Standing(scale(program), settings, on_step, stop)
    failures: list[int] = []

    def work(coordinator: Coordinator) -> None:
        standing.stage = "Planning each scenario"
        if not standing.program.first.allows(design):
            failures.extend(range(program.scenario_count))
        elif not coordinator.try_design(design):
            failures.extend(coordinator.failures(design))
        standing.lower_bound_to(standing.best)

    return standing.outcome(*_supervise(standing, work)), failures


def _supervise(standing: Standing, work: Callable[[Coordinator], None]) -> tuple[Status, str]:
    settings = standing.settings
    if settings.method not in METHODS or settings.engine not in ENGINES:
        raise InputError(f"The methods are {', '.join(METHODS)}; the engines {', '.join(ENGINES)}.")
    make_bench = partial(Workbench, standing.program, settings.engine)
    try:
        with closing(open_pool(make_bench, standing)) as pool:
            work(Coordinator(standing, pool))
    except Interrupted as interruption:
        if not standing.is_proved:
            return interruption.status, ""
    except SolverError as error:
        return "failed", str(error)
    except MemoryError:
        return "failed", "There was not enough memory. Try fewer scenarios or fewer workers."
    return ("optimal" if standing.incumbent else "infeasible"), ""


def _method(name: str) -> Callable[[Standing, Coordinator], None]:
    if name == "extensive":
        from solver.extensive import solve_extensive

        return solve_extensive
    if name == "bfc-paper":
        from solver.bfc.paper import solve_as_in_paper

        return solve_as_in_paper
    from solver.bfc.tuned import solve_tuned

    return solve_tuned

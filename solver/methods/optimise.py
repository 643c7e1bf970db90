"""Runs a method on a neutral program, from the start design to the tidied outcome."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import chain

import numpy as np

from domain.data.problems import InputError
from domain.results.run import SolveSettings, StopSignal
from solver.bfc.coordinator import Coordinator
from solver.bfc.paper import solve_as_in_paper
from solver.bfc.tuned import solve_with_benders
from solver.lp.interface import Unbounded
from solver.methods.attempts import search_until_audited
from solver.methods.extensive import solve_extensive
from solver.methods.tidy import ProposeSimpler, remove_idle_choices
from solver.program.clock import Clock
from solver.program.two_stage import Floats, TwoStageProgram
from solver.search.state import OnStep, Outcome, SearchState

Starts = Callable[[SearchState], Iterable[Floats]]  # designs to cost before the search

_METHODS = {"bfc": solve_with_benders, "bfc-paper": solve_as_in_paper, "extensive": solve_extensive}
_MIXED = "The first stage is not all 0-1, so bfc cannot be exact: the extensive form was solved."
_UNBOUNDED = (
    "The problem is unbounded: its objective can be improved without end. "
    "Look for a missing bound or constraint, or for a cost with the wrong sign."
)


def optimise(
    program: TwoStageProgram,
    settings: SolveSettings,
    on_step: OnStep | None = None,
    stop: StopSignal | None = None,
    starts: Starts | None = None,
    simpler: ProposeSimpler | None = None,
) -> Outcome:
    """Maximise. A failure of the solver is an outcome, not an exception."""
    note = ""
    if settings.method != "extensive" and not program.has_binary_first_stage:
        settings, note = replace(settings, method="extensive"), _MIXED
    search = SearchState(program, settings, on_step, stop)
    untried = iter(starts(search) if starts else ())

    def work(coordinator: Coordinator) -> None:
        known = [search.best_audited.design] if search.best_audited else []
        search.stage = "Costing the first design"
        for design in chain(known, untried) if program.has_binary_first_stage else ():
            coordinator.try_design(design)
        _METHODS[search.settings.method](search, coordinator)
        if simpler:
            search.stage = "Tidying the design"
            remove_idle_choices(search, simpler, coordinator)

    try:
        status, message = search_until_audited(search, work)
    except Unbounded:
        return _if_feasible_refuse(program, search, stop)
    if simpler and status != "optimal":
        remove_idle_choices(search, simpler, None)
    return search.outcome(status, message or note)


def cost_design(
    program: TwoStageProgram,
    design: Floats,
    settings: SolveSettings,
    on_step: OnStep | None = None,
    stop: StopSignal | None = None,
    simpler: ProposeSimpler | None = None,
) -> tuple[Outcome, list[int]]:
    """Cost one design, with the best choice wherever it has NaN.

    Also gives the scenarios in which it cannot be operated.
    """
    if np.isnan(design).any():
        return _complete(program.given(design), settings, on_step, stop, simpler)
    search = SearchState(program, settings, on_step, stop)
    failures: list[int] = []

    def work(coordinator: Coordinator) -> None:
        search.stage = "Planning each scenario"
        failures.clear()
        if not search.audit.allows(design):
            failures.extend(range(program.scenario_count))
        elif not coordinator.try_design(design):
            failures.extend(coordinator.failures(design))
        search.tighten_bound(search.best)

    return search.outcome(*search_until_audited(search, work)), failures


def _complete(
    program: TwoStageProgram,
    settings: SolveSettings,
    on_step: OnStep | None,
    stop: StopSignal | None,
    simpler: ProposeSimpler | None,
) -> tuple[Outcome, list[int]]:
    clock = Clock(settings.time_limit, stop)
    outcome = optimise(program, settings, on_step, stop, None, simpler)
    if outcome.status != "infeasible":
        return outcome, []
    alone = replace(settings, method="extensive", cvar_weight=0.0, cluster=None)

    def fails(scenario: int) -> bool:
        one = program.only([scenario]).without_profit()
        return optimise(one, clock.limiting(alone), None, stop).status == "infeasible"

    return outcome, list(filter(fails, range(program.scenario_count)))


def _if_feasible_refuse(
    program: TwoStageProgram, search: SearchState, stop: StopSignal | None
) -> Outcome:
    """A direction of endless gain means nothing in a problem that has no solution."""
    settings = search.clock.limiting(search.settings)
    outcome = optimise(program.without_profit(), settings, None, stop)
    if outcome.design is not None:
        raise InputError(_UNBOUNDED)
    return replace(outcome, bound=None)

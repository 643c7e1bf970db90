"""Solves a two-stage program, or costs one design, and returns the audited outcome."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import chain

import numpy as np

from domain.data.problems import InputError
from domain.results.run import SolveSettings, StopSignal
from solver.bfc.benders import solve_with_benders
from solver.bfc.coordinator import Coordinator
from solver.bfc.paper import solve_as_in_paper
from solver.lp.interface import Unbounded
from solver.methods.attempts import AuditedSearch
from solver.methods.choice import ONE_SCENARIO, Attempt, choose_attempts, for_side_problem
from solver.methods.extensive import solve_extensive
from solver.methods.idle_choices import ProposeSimpler, remove_idle_choices
from solver.methods.race import racing
from solver.methods.subtrees import designs_by_subtree
from solver.methods.tie_break import TieBreak
from solver.program.clock import Clock
from solver.program.two_stage import Floats, Preferences, TwoStageProgram
from solver.search.state import OnStep, Outcome, Reprice, SearchState

Starts = Callable[[SearchState], Iterable[Floats]]  # designs to cost before the search

_METHODS = {"bfc": solve_with_benders, "bfc-paper": solve_as_in_paper, "extensive": solve_extensive}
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
    has_assignments: bool = False,
    preferences: Preferences | None = None,
    may_race: bool = True,
    reprice: Reprice | None = None,
) -> Outcome:
    """Maximise. If the solver fails, the outcome says so, and nothing is raised."""
    attempts = choose_attempts(program, settings, has_assignments, may_race=may_race)
    search = SearchState(program, attempts[0].settings, on_step, stop, reprice)
    untried = iter(starts(search) if starts else ())
    ties = TieBreak(search, preferences)
    is_tidy = False

    def work(coordinator: Coordinator, attempt: Attempt) -> None:
        nonlocal is_tidy
        is_tidy = False
        known = [search.best_audited.design] if search.best_audited else []
        search.stage = "Costing the first design"
        with racing(search, attempt):
            for design in chain(known, untried) if program.has_binary_first_stage else ():
                search.starts.append(design)
                coordinator.try_design(design)
            for design in designs_by_subtree(search, optimise):
                coordinator.try_design(design)
            if not search.is_proved:
                _METHODS[search.settings.method](search, coordinator)
        ties.apply(coordinator, may_add_choices=True)  # the plans decide which choices are idle
        is_tidy = True  # the first removal that is tried takes out all unused choices
        while simpler:
            search.stage = "Removing what the design does not use"
            remove_idle_choices(search, simpler, coordinator)
            if not ties.apply(coordinator):
                break

    audited = AuditedSearch(search, attempts, work)
    try:
        status, message = audited.run()
    except Unbounded:
        # An unbounded ray means nothing if the problem is infeasible, so look for any solution.
        outcome = optimise(program.without_profit(), search.clock.limiting(settings), None, stop)
        if outcome.design is not None:
            raise InputError(_UNBOUNDED) from None
        return replace(outcome, bound=None)
    ties.apply_briefly(attempts[0])
    if simpler and not (is_tidy and status == "optimal"):
        remove_idle_choices(search, simpler, None)
    if not message and attempts[0].settings != settings:
        message = attempts[0].choice.reason
    return audited.outcome(status, ties.with_note(message))


def cost_design(
    program: TwoStageProgram,
    design: Floats,
    settings: SolveSettings,
    on_step: OnStep | None = None,
    stop: StopSignal | None = None,
    simpler: ProposeSimpler | None = None,
    has_assignments: bool = False,
    preferences: Preferences | None = None,
    reprice: Reprice | None = None,
) -> tuple[Outcome, list[int]]:
    """Cost a design, choosing the best value for each NaN. Also return the scenarios that fail."""
    if np.isnan(design).any():
        clock, program = Clock(settings.time_limit, stop), program.given(design)
        starts = (lambda _: [program.first.upper]) if reprice else None
        helpers = starts, simpler, has_assignments, preferences
        outcome = optimise(program, settings, on_step, stop, *helpers, reprice=reprice)
        # An evaluation's message notes only what went wrong. The reason stays in `solved_with`.
        outcome = replace(outcome, message=outcome.message.removeprefix(ONE_SCENARIO).lstrip())
        if outcome.status != "infeasible":
            return outcome, []
        return outcome, _infeasible_scenarios(program, settings, clock, stop)
    attempts = choose_attempts(program, settings, has_assignments, is_design_given=True)
    search = SearchState(program, attempts[0].settings, on_step, stop, reprice)
    ties = TieBreak(search, preferences)
    failures: list[int] = []

    def work(coordinator: Coordinator, _: Attempt) -> None:
        search.stage = "Planning each scenario"
        failures.clear()
        if not search.audit.allows(design):
            failures.extend(range(program.scenario_count))
        elif not ties.cost(design, coordinator):
            failures.extend(coordinator.failures(design))
        search.tighten_bound(search.best)

    audited = AuditedSearch(search, attempts, work)
    status, message = audited.run()
    return audited.outcome(status, ties.with_note(message)), failures


def _infeasible_scenarios(
    program: TwoStageProgram, settings: SolveSettings, clock: Clock, stop: StopSignal | None
) -> list[int]:
    settings = for_side_problem("feasibility", replace(settings, cvar_weight=0.0))

    def fails(scenario: int) -> bool:
        alone = program.only([scenario]).without_profit()
        return optimise(alone, clock.limiting(settings), None, stop).status == "infeasible"

    return list(filter(fails, range(program.scenario_count)))

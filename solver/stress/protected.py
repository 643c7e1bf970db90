"""Costs a protected design in the futures with no outage, keeping what it builds later."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from domain.checks import checked
from domain.data.chain import Chain
from domain.resolving.resolved import ResolvedChain
from domain.results.accounts import ScenarioResult
from domain.results.design import Design
from domain.results.run import OnProgress, Run, SolveSettings, StopSignal
from domain.results.stress import builds_alike
from solver.chains import evaluate
from solver.formulation.designs import given_values
from solver.formulation.model import formulate
from solver.formulation.preferences import plan_preferences
from solver.formulation.repricing import repricing
from solver.methods.optimise import cost_design
from solver.program.clock import Clock
from solver.program.two_stage import Mask
from solver.runs import run_of, solution_in


def cost_protected(
    chain: Chain,
    design: Design,
    schedules: Mapping[str, ScenarioResult],
    settings: SolveSettings,
    on_progress: OnProgress | None = None,
    stop: StopSignal | None = None,
) -> Run:
    """`schedules` says what is built and closed later. A scenario that it leaves out is free.

    An ordinary evaluation would drop a later opening that pays only in an outage.
    """
    run = evaluate(chain, design, settings, on_progress, stop)
    if not run.scenarios or builds_alike(run.scenarios, schedules):
        return run
    data, clock = checked(chain), Clock(settings.time_limit, stop)
    model = formulate(data, "bounded")
    second, level_at = model.program.second, model.operation.level_at
    shape = len(data.scenarios), len(second.integer)
    lower, upper = (np.broadcast_to(each, shape).copy() for each in (second.lower, second.upper))
    for at, name in enumerate(data.scenarios):
        if name in schedules:
            stands = _levels_standing(data, design, schedules[name])[level_at >= 0]
            lower[at, level_at[level_at >= 0]] = upper[at, level_at[level_at >= 0]] = stands
    outcome, _ = cost_design(
        replace(model.program, second=replace(second, lower=lower, upper=upper)),
        given_values(model, design),
        clock.limiting(settings),
        stop=stop,
        has_assignments=bool(model.decisions.assignments),
        preferences=plan_preferences(model),
        reprice=repricing(model),
    )
    run = run_of(outcome, partial(solution_in, model), chain, settings, clock)
    return replace(run, kind="evaluate")


def _levels_standing(data: ResolvedChain, design: Design, schedule: ScenarioResult) -> Mask:
    """By [level, period]."""
    tops = {
        each.name: np.full(len(data.periods), design.plants.get(each.name, 0))
        for each in data.plants
    }
    for plant, level, period in schedule.expansions:
        later = tops[plant][data.periods.index(period) :]
        later[:] = np.maximum(later, level)
    for plant, period in schedule.closings:
        tops[plant][data.periods.index(period) :] = 0
    return np.array([tops[data.plants[each.plant].name] >= each.level for each in data.levels])

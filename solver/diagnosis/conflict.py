"""Narrows an impossible chain to a few scenarios, periods and limits that are impossible alone.

Whatever is kept is proved impossible at every step, so running out of time only leaves it larger.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import NamedTuple, TypeVar

import numpy as np

from domain.resolving.resolved import ResolvedChain
from solver.diagnosis.limits import (
    MANY,
    Limit,
    is_obligation,
    laid_open,
    limits_of,
    within,
    without,
)
from solver.diagnosis.trials import Shortfall, Trials
from solver.formulation.model import Model
from solver.program.two_stage import Floats

T = TypeVar("T")

_FEW = 8
# The shortfall is told in the first of these that a conflict has.
_MEASURED = (
    *("min_quantity", "min_volume", "min_usage", "min_stock", "max_stock", "initial_budget"),
    *("max_plants", "max_depots", "max_end_products", "max_products", "max_materials"),
)


class Conflict(NamedTuple):
    data: ResolvedChain  # just the scenarios and periods in it, which `limits` count in
    limits: list[Limit]
    shortfall: Shortfall | None
    overall: Shortfall | None  # of every min_quantity in these scenarios, in any period
    design_only: bool  # it arises before any scenario is looked at
    complete: bool  # there was time to try doing without each limit


def find_conflict(whole: ResolvedChain, trials: Trials, suspects: Sequence[int]) -> Conflict | None:
    whole = laid_open(whole)
    data = span = within(whole, [0], 1)
    if replace(trials, design_only=True).impossible(data):
        trials = replace(trials, design_only=True)
    else:
        scenarios = _scenarios(whole, trials, suspects)
        if not scenarios:
            return None
        span = within(whole, scenarios, len(whole.periods))
        data = within(whole, scenarios, _periods(whole, scenarios, trials))

    everything = limits_of(data)
    obligations = [limit for limit in everything if is_obligation(data, limit)]
    others = [limit for limit in everything if not is_obligation(data, limit)]
    obligations = _whole_periods(_needed(data, obligations, others, trials), obligations)
    shortfall = _shortfall(data, [*obligations, *others], obligations, trials)
    overall = _overall(span, shortfall, trials)
    kept, complete = _needed(data, others, obligations, trials), not trials.over
    # The limits that set the shortfall tell more than any that an outsize minimum also breaks.
    barely = _just_out_of_reach(data, shortfall)
    if (
        barely
        and not trials.impossible(_keeping(barely, [*obligations, *kept]))
        and trials.impossible(_keeping(barely, [*obligations, *others]))
    ):
        binding = _needed(barely, others, obligations, trials)
        kept = binding if len(binding) <= _FEW else kept
    limits = obligations[::-1] + kept
    # Against all limits if possible: then giving way by that much is enough.
    for context in ([*obligations, *others], limits):
        shortfall = shortfall or _shortfall(data, context, limits, trials)
    return Conflict(data, limits, shortfall, overall, trials.design_only, complete)


def _whole_periods(needed: list[Limit], obligations: list[Limit]) -> list[Limit]:
    """Where many markets are short together, which of them were picked says nothing."""
    cases = [(limit.scenario, limit.period) for limit in needed if limit.kind == "min_quantity"]
    if len(cases) < MANY:
        return needed
    kept, whole = set(needed), set(cases)
    return [each for each in obligations if each in kept or (each.scenario, each.period) in whole]


def _overall(span: ResolvedChain, shortfall: Shortfall | None, trials: Trials) -> Shortfall | None:
    sales = [limit for limit in limits_of(span) if limit.kind == "min_quantity"]
    if shortfall is None or shortfall.limits[0].kind != "min_quantity":
        return None
    return trials.shortfall(span, sales) if len(sales) > len(shortfall.limits) else None


def _keeping(data: ResolvedChain, kept: Sequence[Limit]) -> ResolvedChain:
    return without(data, set(limits_of(data)).difference(kept))


def _needed(
    data: ResolvedChain, candidates: list[Limit], given: list[Limit], trials: Trials
) -> list[Limit]:
    def impossible(kept: list[Limit]) -> bool:
        return trials.impossible(_keeping(data, [*given, *kept]))

    return _fewest(candidates, impossible, trials, attrgetter("kind"))


def _just_out_of_reach(data: ResolvedChain, shortfall: Shortfall | None) -> ResolvedChain | None:
    """With a lone min_quantity lowered to a little more than can be sold."""
    if shortfall is None or [limit.kind for limit in shortfall.limits] != ["min_quantity"]:
        return None
    [limit] = shortfall.limits
    cell = limit.scenario, limit.thing, limit.period
    least = data.min_demand.values.copy()
    possible = least[cell] - shortfall.amount
    least[cell] = min(least[cell], max(1.02 * possible, 1e-6 * least[cell], 1e-3))
    return replace(data, min_demand=data.min_demand._replace(values=least))


def _fewest(
    things: list[T],
    impossible: Callable[[list[T]], bool],
    trials: Trials,
    kind_of: Callable[[T], object] = id,
) -> list[T]:
    """Do without ever smaller runs of `things`, as long as the rest stays impossible.

    Once many of a kind are needed, the others of that kind are kept untried.
    """
    needed: list[T] = []
    waiting = [things] if things else []
    while waiting and not trials.over:
        run = waiting.pop()
        if impossible(needed + [thing for later in waiting for thing in later]):
            continue
        if len(run) == 1:
            needed += run
            kind = kind_of(run[0])
            if sum(kind_of(each) == kind for each in needed) >= MANY:
                needed += [e for later in reversed(waiting) for e in later if kind_of(e) == kind]
                rest = ([each for each in later if kind_of(each) != kind] for later in waiting)
                waiting = list(filter(None, rest))
        else:
            waiting += [run[len(run) // 2 :], run[: len(run) // 2]]
    return needed + [thing for run in reversed(waiting) for thing in run]


def _scenarios(data: ResolvedChain, trials: Trials, suspects: Sequence[int]) -> list[int]:
    """One that is impossible alone, or else a few that no one design can serve together."""
    periods = len(data.periods)
    order = _hardest_first(data, suspects)
    for scenario in order:
        if trials.impossible(within(data, [scenario], periods)):
            return [scenario]
    chosen = order[:1]
    while (state := trials.attempt(within(data, chosen, periods))).values is not None:
        given = replace(trials, design=partial(_design_in, state.values))
        others = (each for each in order if each not in chosen)
        failing = next((s for s in others if given.impossible(within(data, [s], periods))), None)
        if failing is None:
            return []
        chosen.append(failing)
    if not state.finished:
        return []

    def impossible(kept: list[int]) -> bool:
        return len(kept) > 1 and trials.impossible(within(data, kept, periods))

    return sorted(_fewest(chosen, impossible, trials))


def _design_in(values: Floats, model: Model) -> Floats:
    return values[: len(model.first_columns)].round()


def _hardest_first(data: ResolvedChain, suspects: Sequence[int]) -> list[int]:
    """One of each set of scenarios that differ only in money."""
    limits = (
        *(data.demand.values, data.min_demand.values, data.min_stock.values),
        *(data.availability.values, data.lane_cost.values, data.unit_profit.values),
    )
    distinct = {hash(tuple(each[s].tobytes() for each in limits)): s for s in reversed(suspects)}
    must_sell = data.min_demand.values.sum(axis=(1, 2))
    supply = np.minimum(data.availability.values, 1).sum(axis=(1, 2))
    return sorted(distinct.values(), key=lambda s: (-must_sell[s], supply[s], s))


def _periods(data: ResolvedChain, scenarios: Sequence[int], trials: Trials) -> int:
    """How many periods it takes for the conflict to show."""
    too_few, enough = 0, len(data.periods)
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        if trials.impossible(within(data, scenarios, middle)):
            enough = middle
        else:
            too_few = middle
    return enough


def _shortfall(
    data: ResolvedChain,
    context: Sequence[Limit],
    candidates: Sequence[Limit],
    trials: Trials,
) -> Shortfall | None:
    data = _keeping(data, context)
    for kind in _MEASURED:
        if giving := [limit for limit in candidates if limit.kind == kind]:
            found = trials.shortfall(data, giving)
            if found and found.amount > 0:
                return found
    return None

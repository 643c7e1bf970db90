"""Narrows an infeasible chain down to a few scenarios, periods and limits that are in conflict.

What is kept is proved infeasible at every step, so running out of time only leaves a larger set.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from operator import attrgetter
from time import monotonic
from typing import NamedTuple, TypeVar

import numpy as np

from domain.resolving.figures import as_figures
from domain.resolving.resolved import ResolvedChain
from solver.diagnosis.feasibility import FeasibilityTester, Shortfall
from solver.diagnosis.limits import (
    IN_LIMITS,
    MANY,
    ROUTE_KINDS,
    Limit,
    is_obligation,
    limits_of,
    widened,
    within,
    without,
    without_costs,
)
from solver.formulation.changes import shares_decisions
from solver.formulation.limits import holds_at_start
from solver.formulation.model import Model
from solver.program.two_stage import Floats

T = TypeVar("T")

_MAX_BINDING_LIMITS = 8
_SECONDS_FOR_THE_REST = 4.0  # once a row of `limits` is named, the explanation is good enough
# The shortfall is measured in the first of these kinds of limit that the conflict has.
_SHORTFALL_KINDS = (
    *("min_quantity", "min_volume", "min_usage", "min_stock", "max_stock", "initial_budget"),
    *("max_plants", "max_depots", "max_end_products", "max_products", "max_materials"),
)


class Conflict(NamedTuple):
    data: ResolvedChain  # only the conflict's scenarios and periods, which `limits` refer to
    limits: list[Limit]
    shortfall: Shortfall | None
    overall: Shortfall | None  # over every min_quantity in these scenarios, in all periods
    design_only: bool  # the conflict lies in the first stage alone
    complete: bool  # there was time to test every limit


def find_conflict_of_limits(
    whole: ResolvedChain, tester: FeasibilityTester, suspects: Sequence[int]
) -> Conflict | None:
    """Find the rows of `limits` that cannot hold with the rest of the data. There may be none."""
    if not (narrowed := _narrowed(without_costs(whole), tester, suspects)):
        return None
    _, data, tester = narrowed  # in all periods, since how near a limit can come depends on each
    everything = limits_of(data)
    rows = [limit for limit in everything if limit.kind in IN_LIMITS]
    needed = _needed(data, rows, [each for each in everything if each not in rows], tester)
    return Conflict(data, needed, None, None, tester.design_only, not tester.is_over)


def in_the_way(conflict: Conflict, tester: FeasibilityTester) -> list[Limit]:
    """The other data that keeps those rows from holding, apart from demand and routes.

    It is empty if the time does not suffice to tell.
    """
    deadline = min(tester.deadline, monotonic() + _SECONDS_FOR_THE_REST)
    tester = replace(tester, deadline=deadline, design_only=conflict.design_only)
    rest = [limit for limit in limits_of(conflict.data) if limit.kind not in IN_LIMITS]
    taken_as_given = (*ROUTE_KINDS, "min_quantity")
    given = [*conflict.limits, *(limit for limit in rest if limit.kind in taken_as_given)]
    candidates = [limit for limit in rest if limit.kind not in taken_as_given]
    needed = _needed(conflict.data, candidates, given, tester)
    return [] if tester.is_over else needed


def _narrowed(
    whole: ResolvedChain, tester: FeasibilityTester, suspects: Sequence[int]
) -> tuple[ResolvedChain, ResolvedChain, FeasibilityTester] | None:
    """Return the conflict's scenarios, in its periods and in all, and the tester that finds it."""
    for_design = replace(tester, design_only=True)
    # A number of sites binds the design, in whichever period it holds before they may change.
    counts = (replace(k, periods=np.array([holds_at_start(whole, k)])) for k in whole.limits)
    data = replace(within(whole, [0], 1), limits=tuple(counts), expansions=(), closings=())
    if for_design.is_infeasible(data):
        return data, data, for_design
    if not (scenarios := _conflicting_scenarios(whole, tester, suspects)):
        return None
    data = within(whole, scenarios, _conflicting_periods(whole, scenarios, tester))
    return data, within(whole, scenarios, len(whole.periods)), tester


def find_conflict(
    whole: ResolvedChain, tester: FeasibilityTester, suspects: Sequence[int]
) -> Conflict | None:
    """Find a conflict in which `limits` play no part."""
    if not (narrowed := _narrowed(widened(without_costs(whole)), tester, suspects)):
        return None
    data, all_periods, tester = narrowed
    everything = limits_of(data)
    obligations = [limit for limit in everything if is_obligation(data, limit)]
    others = [limit for limit in everything if not is_obligation(data, limit)]
    obligations = _whole_periods(_needed(data, obligations, others, tester), obligations)
    shortfall = _shortfall(data, [*obligations, *others], obligations, tester)
    overall = _overall_shortfall(all_periods, shortfall, tester)
    kept, complete = _needed(data, others, obligations, tester), not tester.is_over
    # Prefer the limits that cause the shortfall to those that only a very large minimum violates.
    barely = _barely_infeasible(data, shortfall)
    if (
        barely
        and not tester.is_infeasible(_with_only(barely, [*obligations, *kept]))
        and tester.is_infeasible(_with_only(barely, [*obligations, *others]))
    ):
        binding = _needed(barely, others, obligations, tester)
        kept = binding if len(binding) <= _MAX_BINDING_LIMITS else kept
    limits = obligations[::-1] + kept
    # Measure against all limits if possible, so that relaxing by the shortfall is enough.
    for context in ([*obligations, *others], limits):
        shortfall = shortfall or _shortfall(data, context, limits, tester)
    return Conflict(data, limits, shortfall, overall, tester.design_only, complete)


def _whole_periods(needed: list[Limit], obligations: list[Limit]) -> list[Limit]:
    """If many markets are short together, keep them all, since any subset would be arbitrary."""
    cases = [(limit.scenario, limit.period) for limit in needed if limit.kind == "min_quantity"]
    if len(cases) < MANY:
        return needed
    kept, short = set(needed), set(cases)
    return [each for each in obligations if each in kept or (each.scenario, each.period) in short]


def _overall_shortfall(
    all_periods: ResolvedChain, shortfall: Shortfall | None, tester: FeasibilityTester
) -> Shortfall | None:
    sales = [limit for limit in limits_of(all_periods) if limit.kind == "min_quantity"]
    if shortfall is None or shortfall.limits[0].kind != "min_quantity":
        return None
    return tester.shortfall(all_periods, sales) if len(sales) > len(shortfall.limits) else None


def _with_only(data: ResolvedChain, kept: Sequence[Limit]) -> ResolvedChain:
    return without(data, set(limits_of(data)).difference(kept))


def _needed(
    data: ResolvedChain, candidates: list[Limit], given: list[Limit], tester: FeasibilityTester
) -> list[Limit]:
    def is_infeasible(kept: list[Limit]) -> bool:
        return tester.is_infeasible(_with_only(data, [*given, *kept]))

    return _minimal_subset(candidates, is_infeasible, tester, attrgetter("kind"))


def _barely_infeasible(data: ResolvedChain, shortfall: Shortfall | None) -> ResolvedChain | None:
    """Lower a single min_quantity to a little more than can be sold."""
    if shortfall is None or [limit.kind for limit in shortfall.limits] != ["min_quantity"]:
        return None
    [limit] = shortfall.limits
    cell = limit.scenario, limit.thing, limit.period
    least = data.min_demand.values.copy()
    possible = least[cell] - shortfall.amount
    least[cell] = min(least[cell], max(1.02 * possible, 1e-6 * least[cell], 1e-3))
    return replace(data, min_demand=data.min_demand.with_values(least))


def _minimal_subset(
    candidates: list[T],
    is_infeasible: Callable[[list[T]], bool],
    tester: FeasibilityTester,
    kind_of: Callable[[T], object] = id,
) -> list[T]:
    """Drop ever smaller blocks of `candidates` while the rest stays infeasible (a deletion filter).

    Once many candidates of one kind are needed, the others of that kind are kept without a test.
    """
    needed: list[T] = []
    waiting = [candidates] if candidates else []
    while waiting and not tester.is_over:
        block = waiting.pop()
        if is_infeasible(needed + [each for later in waiting for each in later]):
            continue
        if len(block) == 1:
            needed += block
            kind = kind_of(block[0])
            if sum(kind_of(each) == kind for each in needed) >= MANY:
                needed += [e for later in reversed(waiting) for e in later if kind_of(e) == kind]
                rest = ([each for each in later if kind_of(each) != kind] for later in waiting)
                waiting = list(filter(None, rest))
        else:
            waiting += [block[len(block) // 2 :], block[: len(block) // 2]]
    return needed + [each for block in reversed(waiting) for each in block]


def _conflicting_scenarios(
    data: ResolvedChain, tester: FeasibilityTester, suspects: Sequence[int]
) -> list[int]:
    """Find one scenario that is infeasible alone, or a few that no design serves together."""
    periods = len(data.periods)
    order = _hardest_first(data, suspects)
    for scenario in order:
        if tester.is_infeasible(within(data, [scenario], periods)):
            return [scenario]
    # Scenarios that decide alike can fail together under a design that serves each of them.
    chosen = order if shares_decisions(data) else order[:1]
    while (state := tester.attempt(within(data, chosen, periods))).values is not None:
        given = replace(tester, design=partial(_design_in, state.values))
        others = (each for each in order if each not in chosen)
        failing = next((s for s in others if given.is_infeasible(within(data, [s], periods))), None)
        if failing is None:
            return []
        chosen.append(failing)
    if not state.finished:
        return []

    def is_infeasible(kept: list[int]) -> bool:
        return len(kept) > 1 and tester.is_infeasible(within(data, kept, periods))

    return sorted(_minimal_subset(chosen, is_infeasible, tester))


def _design_in(values: Floats, model: Model) -> Floats:
    return values[: len(model.first_columns)].round()


def _hardest_first(data: ResolvedChain, suspects: Sequence[int]) -> list[int]:
    """Sort the scenarios, hardest first. Of those that differ only in money, keep one."""
    amounts = data.demand, data.min_demand, data.min_stock, data.availability
    limits = [*(each.figures for each in amounts), data.lane_cost.exists, data.unit_profit.exists]
    limits.append(as_figures(data.capacity_factor, data.capacity_factor.shape))
    for costs in (data.unit_cost, data.lane_cost, data.delivery_cost) if data.limits else ():
        limits += costs.facts.values()
    limits, is_branched = [each for each in limits if each.extent[0] > 1], shares_decisions(data)

    def key(scenario: int) -> int:
        branch = data.branches[scenario] if is_branched else ()
        return hash((branch, *(each.of(scenarios=[scenario]).tobytes() for each in limits)))

    distinct = {key(scenario): scenario for scenario in reversed(suspects)}
    must_sell = data.min_demand.values.sum(axis=(1, 2))
    supply = np.minimum(data.availability.values, 1).sum(axis=(1, 2))
    return sorted(distinct.values(), key=lambda s: (-must_sell[s], supply[s], s))


def _conflicting_periods(
    data: ResolvedChain, scenarios: Sequence[int], tester: FeasibilityTester
) -> int:
    """Find by bisection how many of the first periods the conflict needs."""
    too_few, enough = 0, len(data.periods)
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        if tester.is_infeasible(within(data, scenarios, middle)):
            enough = middle
        else:
            too_few = middle
    return enough


def _shortfall(
    data: ResolvedChain,
    context: Sequence[Limit],
    candidates: Sequence[Limit],
    tester: FeasibilityTester,
) -> Shortfall | None:
    data = _with_only(data, context)
    for kind in _SHORTFALL_KINDS:
        if relaxed := [limit for limit in candidates if limit.kind == kind]:
            found = tester.shortfall(data, relaxed)
            if found and found.amount > 0:
                return found
    return None

"""Turns the runs of an analysis into its measures. Each is a value, a range or a reason."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf, isfinite

import numpy as np

from domain.resolving.resolved import ResolvedChain
from domain.results.accounts import ScenarioResult
from domain.results.measures import Measure
from domain.results.run import Run
from domain.results.statuses import is_unproved
from domain.wording import count, listing
from solver.formulation.scenario_sets import has_common_scenario
from solver.measures.single_scenarios import Relaxations

NOT_REACHED = "The analysis ended before this was found."
NO_DESIGN = "No design can meet all the limits in the data."


def optimum(run: Run | None, if_infeasible: str) -> Measure:
    if run is None:
        return Measure(reason=NOT_REACHED)
    if run.status == "infeasible":
        return Measure(reason=if_infeasible)
    failure = f"The solver failed. {run.message}" if run.status == "failed" else ""
    if run.objective is None:
        limits = None if run.bound is None else (None, run.bound)
        return Measure(None, limits, failure or NOT_REACHED)
    if not is_unproved(run):
        return Measure(run.objective)
    return Measure(
        run.objective, (run.objective, run.bound), failure or "It is not proved optimal."
    )


def simple_recourse(data: ResolvedChain, run: Run | None) -> Measure:
    if not has_common_scenario(data):
        return Measure(
            reason="It is not worked out where a limit or min_usage differs by scenario."
        )
    return optimum(run, "No single plan keeps the limits of every scenario at once.")


def expected_result(mean_value: Run, evaluated: Run | None) -> Measure:
    """Return EEV: the expected result of the mean-value design."""
    if mean_value.design is None:
        return Measure(reason="There is no design for the average.")
    if evaluated and evaluated.status == "infeasible":
        names = listing(evaluated.fails_in, 5) or "all the scenarios at once"
        return Measure(reason=f"The design for the average cannot be operated in {names}.")
    if evaluated is None or evaluated.objective is None:
        return optimum(evaluated, "")
    caveat = (
        "The design for the average is not proved best, and the best design for the average may do "
        "better or worse."
    )
    found = optimum(evaluated, "")
    return replace(found, reason=caveat) if is_unproved(mean_value) else found


def relaxation(data: ResolvedChain, found: Relaxations | None) -> Measure:
    if found is not None and (found.values == -inf).any():
        names = [data.scenarios[index] for index in np.flatnonzero(found.values == -inf)]
        return Measure(
            reason=f"No plan is possible in {listing(names, 5)}, even if sites could be partly "
            "opened."
        )
    if found is None or (found.values == inf).any():
        return Measure(reason=(found and found.message) or NOT_REACHED)
    return Measure(float(data.weights @ found.values))


def wait_and_see(
    data: ResolvedChain, alone: Mapping[int, Run], shared: Run, relaxed: Relaxations | None
) -> tuple[Measure, tuple[ScenarioResult, ...]]:
    """Return WS and each scenario's result. `shared` gives a lower bound for unsolved scenarios."""
    if impossible := [data.scenarios[s] for s in sorted(alone) if alone[s].status == "infeasible"]:
        return Measure(reason=f"No design at all can serve {listing(impossible, 5)}."), ()
    results, upper_bound, unproved = [], 0.0, 0
    for scenario, weight in enumerate(data.weights.tolist()):
        run = alone.get(scenario)
        known = [*(run.scenarios if run else ()), *shared.scenarios[scenario : scenario + 1]]
        if known:
            results.append(replace(max(known, key=lambda r: r.profit), probability=weight))
        bound = inf if run is None or run.bound is None else run.bound
        upper_bound += weight * min(bound, float(relaxed.values[scenario]) if relaxed else inf)
        unproved += run is None or is_unproved(run)
    high = upper_bound if isfinite(upper_bound) else None
    if len(results) < len(data.scenarios) or not alone:
        return Measure(None, None if high is None else (None, high), NOT_REACHED), ()
    value = sum(result.probability * result.profit for result in results)
    if not unproved:
        return Measure(value), tuple(results)
    reason = f"The result is not proved optimal in {count(unproved, 'scenario')}."
    return Measure(value, (value, high), reason), tuple(results)


def difference(larger: Measure, smaller: Measure) -> Measure:
    """Return a difference that cannot be negative, such as VSS or EVPI."""
    if larger.value is None or smaller.value is None:
        return Measure(reason=(smaller if smaller.value is None else larger).reason)
    value = larger.value - smaller.value
    if value < 1e-9 * max(abs(larger.value), abs(smaller.value)):
        value = 0.0
    reason = larger.reason or smaller.reason
    if not larger.range and not smaller.range:
        return Measure(value, reason=reason)
    most = larger.range[1] if larger.range else larger.value
    taken = smaller.range[1] if smaller.range else smaller.value
    low = 0.0 if taken is None else min(max(larger.value - taken, 0.0), value)
    return Measure(value, (low, None if most is None else max(most - smaller.value, value)), reason)

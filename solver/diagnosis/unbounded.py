"""Checks for the one fault in the data that only the model shows: a negative cost with no limit."""

from collections.abc import Iterator
from dataclasses import replace

from domain.checks import check, checked
from domain.data.chain import Chain
from domain.data.problems import Problem
from domain.resolving.resolved import ResolvedChain
from solver.formulation.maxima import derive_maxima
from solver.formulation.unbounded_profit import UnboundedCostError

_MAX_REPORTED = 20


def check_for_solving(chain: Chain) -> list[Problem]:
    """Return what `domain.checks.check` finds and, if that has no error, what a solve refuses."""
    problems = check(chain)
    if any(problem.is_error for problem in problems):
        return problems
    return [*_unbounded_sources(checked(chain)), *problems]


def _unbounded_sources(data: ResolvedChain) -> Iterator[Problem]:
    """Report each unbounded source. The model finds only the first, so limit that and try again."""
    costs = data.unit_cost, data.holding_cost, data.lane_cost
    saves = any(level.cost_change < 0 for level in data.levels)
    if not saves and not any((cost.values < 0).any() for cost in costs):
        return
    for _ in range(_MAX_REPORTED):
        try:
            derive_maxima(data, lower_given=False)
        except UnboundedCostError as error:
            problem, source = error.problems[0], error.source
        else:
            return
        yield problem
        limited = data.max_volume.copy()
        limited[:, source] = 0.0
        data = replace(data, max_volume=limited)

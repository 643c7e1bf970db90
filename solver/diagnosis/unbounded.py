"""The one fault in the data that only the model shows: a negative cost that nothing limits."""

from collections.abc import Iterator
from dataclasses import replace

from domain.checks import check, checked
from domain.data.chain import Chain
from domain.data.problems import Problem
from domain.resolving.resolved import ResolvedChain
from solver.formulation.limitless import LimitlessError
from solver.formulation.maxima import derive_maxima

_MOST_REPORTED = 20


def check_for_solving(chain: Chain) -> list[Problem]:
    """What `domain.checks.check` finds and, if that has no error, what a solve would refuse."""
    problems = check(chain)
    if any(problem.is_error for problem in problems):
        return problems
    return [*_limitless_sources(checked(chain)), *problems]


def _limitless_sources(data: ResolvedChain) -> Iterator[Problem]:
    """The model names the first. Limiting that one, as the user would, shows the next."""
    if not any(
        (cost.values < 0).any() for cost in (data.unit_cost, data.holding_cost, data.lane_cost)
    ):
        return
    for _ in range(_MOST_REPORTED):
        try:
            derive_maxima(data, lower_given=False)
        except LimitlessError as error:
            problem, source = error.problems[0], error.source
        else:
            return
        yield problem
        limited = data.max_volume.copy()
        limited[:, source] = 0.0
        data = replace(data, max_volume=limited)

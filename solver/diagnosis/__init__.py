"""Explains a run that found no feasible design, or none that is worth opening."""

from time import monotonic

from domain.data.problems import Problem
from domain.resolving.resolved import ResolvedChain
from domain.results.run import Run, StopSignal
from solver.diagnosis.break_even import explain_opening_nothing
from solver.diagnosis.feasibility import FeasibilityTester
from solver.diagnosis.infeasibility import SECONDS_FOR_A_CONFLICT, explain_infeasibility

_SECONDS_FOR_AN_ALTERNATIVE = 6.0  # the least time that is allowed, even after a quick solve
_LEAST_SECONDS = 1.0


def explain(run: Run, data: ResolvedChain, stop: StopSignal | None = None) -> tuple[Problem, ...]:
    """Return the explanation, if the run needs one. This may overrun the time limit by a second."""
    limit = run.settings.time_limit
    left = SECONDS_FOR_A_CONFLICT if limit is None else limit - run.seconds
    seconds = min(max(left, _LEAST_SECONDS), SECONDS_FOR_A_CONFLICT)
    if run.status == "infeasible":
        return explain_infeasibility(run, data, FeasibilityTester(monotonic() + seconds, stop))
    if (run.status, run.kind) == ("optimal", "solve") and run.design and run.design.opens_nothing:
        if any(result.expansions for result in run.scenarios):
            return ()
        seconds = min(seconds, max(2 * run.seconds, _SECONDS_FOR_AN_ALTERNATIVE))
        return explain_opening_nothing(run, data, seconds, stop)
    return ()

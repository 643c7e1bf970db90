"""Explains why the network cannot be operated as it runs."""

from domain.baseline.obstacles import overloads
from domain.data.problems import Place, Problem
from domain.resolving.resolved import ResolvedChain
from domain.results.run import Run, StopSignal
from solver.diagnosis import explain

_SHARES = Problem(
    Place("actuals"),
    "Each site and market takes its goods from its origins in these shares, whatever the demand.",
    "Change the quantities to change the shares, or delete a place's rows to leave it free.",
)


def explain_as_is(run: Run, data: ResolvedChain, stop: StopSignal | None) -> tuple[Problem, ...]:
    """Actuals beyond a capacity need no search for the rows in conflict."""
    if too_much := overloads(run.chain, data):
        return Problem(None, "The actual flows do not fit into the model:"), *too_much
    return *explain(run, data, stop), _SHARES

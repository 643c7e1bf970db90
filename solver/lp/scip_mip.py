"""MIPs on SCIP's branch and cut."""

from itertools import pairwise
from math import inf, isfinite
from typing import Any

import numpy as np
from pyscipopt import SCIP_EVENTTYPE, Expr, ExprCons, Model
from pyscipopt.scip import Term

from solver.lp.interface import MipRequest, MipState, SolverError, Unbounded, Watcher
from solver.lp.scip import raising_solver_errors
from solver.program.two_stage import LinearProgram

_PROVED = ("optimal", "gaplimit", "infeasible")
_INTERRUPTED = ("timelimit", "totalnodelimit", "userinterrupt")


@raising_solver_errors
def solve_with_scip(program: LinearProgram, request: MipRequest) -> MipState:
    model, variables = _build(program)
    model.addObjoffset(request.constant)
    model.setParam("limits/gap", request.gap)
    model.setParam("limits/absgap", request.absolute_gap)
    model.setParam("limits/time", min(max(request.seconds, 0.0), 1e20))
    model.setParam("limits/totalnodes", request.nodes or -1)
    model.setParam("misc/catchctrlc", False)
    if request.start is not None:
        start = model.createPartialSol()
        for variable, value in zip(variables, request.start.tolist(), strict=False):
            model.setSolVal(start, variable, value)
        model.setParam("heuristics/completesol/maxunknownrate", 1.0)
        model.addSol(start)

    if request.cutoff > -inf:
        model.setObjlimit(request.cutoff + request.constant)
    state, watcher = MipState(), Watcher(request.watch)

    def on_event(_: Any, event: Any) -> None:
        nonlocal state
        values = state.values
        if model.getNSols() and (event is None or event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND):
            best = model.getBestSol()
            values = np.array([model.getSolVal(best, variable) for variable in variables])
        bound = model.getDualbound()
        bound = bound * inf if model.isInfinity(abs(bound)) else bound - request.constant
        state = MipState(values, bound, model.getNTotalNodes())
        if event is not None and watcher.should_stop(state):
            model.interruptSolve()

    if request.watch:
        kinds = ("BESTSOLFOUND", "NODESOLVED", "LPSOLVED", "FIRSTLPSOLVED", "PRESOLVEROUND")
        events = [getattr(SCIP_EVENTTYPE, kind) for kind in kinds]
        model.attachEventHandlerCallback(on_event, events)
    model.optimize()
    watcher.reraise()
    status = model.getStatus()
    if status in ("unbounded", "inforunbd"):
        raise Unbounded
    if status not in _PROVED + _INTERRUPTED:
        raise SolverError(f"SCIP ended with the status {status}.")
    on_event(model, None)
    return state._replace(finished=status in _PROVED)


def _build(program: LinearProgram) -> tuple[Any, list[Any]]:
    def side(bound: float) -> float | None:
        return bound if isfinite(bound) else None

    model = Model()
    model.hideOutput()
    columns = [a.tolist() for a in (program.integer, program.lower, program.upper, program.profit)]
    variables = [
        model.addVar(vtype="I" if is_integer else "C", lb=side(lower), ub=side(upper), obj=profit)
        for is_integer, lower, upper, profit in zip(*columns, strict=True)
    ]
    model.setMaximize()
    terms = [Term(variable) for variable in variables]
    starts, indices, values = program.matrix.by_row()
    entries = list(zip((terms[index] for index in indices.tolist()), values.tolist(), strict=True))
    sides = zip(program.row_lower.tolist(), program.row_upper.tolist(), strict=True)
    for (start, end), (lower, upper) in zip(pairwise(starts.tolist()), sides, strict=True):
        if isfinite(lower) or isfinite(upper):
            model.addCons(ExprCons(Expr(dict(entries[start:end])), side(lower), side(upper)))
    return model, variables

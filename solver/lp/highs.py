"""Linear and mixed 0-1 programs on HiGHS."""

from math import inf
from typing import Any

import numpy as np
from highspy import Highs, HighsModelStatus, MatrixFormat, ObjSense

from solver.lp.base import Lp, MipRequest, MipState, SolverError, Verdict, Watcher
from solver.program import Floats, Indices, LinearProgram, Matrix

_VERDICTS = {
    HighsModelStatus.kOptimal: Verdict.OPTIMAL,
    HighsModelStatus.kInfeasible: Verdict.INFEASIBLE,
    HighsModelStatus.kUnbounded: Verdict.UNBOUNDED,
    HighsModelStatus.kObjectiveBound: Verdict.CUT_OFF,
}
_INTERRUPTED = (
    HighsModelStatus.kTimeLimit,
    HighsModelStatus.kInterrupt,
    HighsModelStatus.kSolutionLimit,
)


def _load(program: LinearProgram) -> Any:
    """As a minimisation, the only sense in which HiGHS's simplex honours a cutoff."""
    highs: Any = Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)  # its thread pool is global: all instances must agree
    starts, columns, values = program.matrix.by_row()
    height, width = program.matrix.shape
    highs.passModel(
        *(width, height, len(values), int(MatrixFormat.kRowwise), int(ObjSense.kMinimize), 0.0),
        *(-program.profit, program.lower, program.upper, program.row_lower, program.row_upper),
        *(starts.astype(np.int32), columns.astype(np.int32), values),
        program.integer.astype(np.int32),
    )
    return highs


class HighsLp(Lp):
    def __init__(self, program: LinearProgram) -> None:
        super().__init__(program)
        self._highs = _load(program.relaxed())
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("solver", "simplex")
        self._limit = inf

    def values(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    def duals(self) -> Floats:
        return -np.array(self._highs.getSolution().row_dual)

    def ray(self) -> Floats | None:
        _, found, ray = self._highs.getDualRay()
        return -np.array(ray) if found else None

    def _attempt(self, cutoff: float, attempt: int) -> Verdict | None:
        highs = self._highs
        if -cutoff != self._limit:
            self._limit = -cutoff
            highs.setOptionValue("objective_bound", self._limit)
        if attempt:
            highs.clearSolver()
            highs.setOptionValue("simplex_strategy", 4 if attempt == 2 else 1)  # primal or dual
            highs.setOptionValue("presolve", "on" if attempt == 3 else "off")
        highs.run()
        if attempt:
            highs.setOptionValue("simplex_strategy", 1)
            highs.setOptionValue("presolve", "off")
        self.value = -highs.getObjectiveValue()
        status = highs.getModelStatus()
        if status == HighsModelStatus.kModelEmpty:
            fits = (self.row_lower <= 1e-7).all() and (self.row_upper >= -1e-7).all()
            return Verdict.OPTIMAL if fits else Verdict.INFEASIBLE
        return _VERDICTS.get(status)

    def _send_entries(self, rows: list[int], columns: list[int], values: list[float]) -> None:
        list(map(self._highs.changeCoeff, rows, columns, values))

    def _send_profit(self, columns: Indices) -> None:
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), -self.profit[columns])

    def _send_bounds(self, columns: Indices) -> None:
        bounds = self.lower[columns], self.upper[columns]
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), *bounds)

    def _send_sides(self, rows: Indices) -> None:
        sides = self.row_lower[rows], self.row_upper[rows]
        self._highs.changeRowsBounds(len(rows), rows.astype(np.int32), *sides)

    def _send_rows(self, matrix: Matrix, lower: Floats, upper: Floats) -> None:
        starts, columns, values = matrix.by_row()
        places = starts[:-1].astype(np.int32), columns.astype(np.int32)
        self._highs.addRows(len(lower), lower, upper, len(values), *places, values)

    def _delete_rows(self, rows: Indices) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))


def solve_with_highs(program: LinearProgram, request: MipRequest) -> MipState:
    highs = _load(program)
    highs.setOptionValue("mip_rel_gap", request.gap)
    highs.setOptionValue("mip_abs_gap", request.absolute_gap)
    highs.setOptionValue("time_limit", max(request.seconds, 0.0))
    if request.nodes:
        highs.setOptionValue("mip_max_nodes", request.nodes)
    if request.start is not None:
        given = np.flatnonzero(~np.isnan(request.start))
        highs.setSolution(len(given), given.astype(np.int32), request.start[given])
    highs.setOptionValue("objective_bound", -request.floor)
    state, watcher = MipState(), Watcher(request)

    def keep_solution(event: Any) -> None:
        nonlocal state
        state = state._replace(values=np.array(event.data_out.mip_solution))

    def look(event: Any) -> None:
        nonlocal state
        if program.integer.any():
            seen = event.data_out
            state = MipState(state.values, -seen.mip_dual_bound, max(seen.mip_node_count, 0))
        if watcher.objects_to(state):
            event.interrupt()

    if request.watch:
        highs.cbMipImprovingSolution.subscribe(keep_solution)
        (highs.cbMipInterrupt if program.integer.any() else highs.cbSimplexInterrupt).subscribe(
            look
        )
    highs.run()
    watcher.raise_objection()
    status, info = highs.getModelStatus(), highs.getInfo()
    nodes = max(info.mip_node_count, 0)
    if status in (HighsModelStatus.kInfeasible, HighsModelStatus.kObjectiveBound):
        return MipState(None, -inf, nodes, finished=True)
    finished = status == HighsModelStatus.kOptimal
    if not finished and status not in _INTERRUPTED:
        raise SolverError(f"HiGHS ended with the status {highs.modelStatusToString(status)}.")
    found = info.primal_solution_status == 2  # feasible
    values = np.array(highs.getSolution().col_value) if found else None
    if program.integer.any():
        return MipState(values, -info.mip_dual_bound, nodes, finished)
    return MipState(values, -info.objective_function_value if finished else inf, nodes, finished)

"""LPs on SCIP's LP interface, which minimises."""

from collections.abc import Callable
from functools import wraps
from itertools import pairwise
from math import inf
from typing import ParamSpec, TypeVar

import numpy as np
from pyscipopt import LP, SCIP_LPPARAM

from solver.lp.interface import Lp, SolverError, Verdict
from solver.program.two_stage import Check, Floats, Indices, LinearProgram, Matrix, never_stop

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_ROWS_PER_CHECK = 20_000  # rows that are loaded between two checks for Stop
_WORK_PER_CHECK = 1e8  # pivots between two checks, times the entries of the matrix
_MIN_PIVOTS = 100


def raising_solver_errors(call: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Turn the bare Exception that PySCIPOpt raises for a SCIP error into a SolverError."""

    @wraps(call)
    def wrapped(*arguments: _Arguments.args, **named: _Arguments.kwargs) -> _Result:
        try:
            return call(*arguments, **named)
        except Exception as error:
            if type(error) is not Exception:
                raise
            raise SolverError(f"SCIP reported an error ({error}).") from error

    return wrapped


class ScipLp(Lp):
    @raising_solver_errors
    def __init__(self, program: LinearProgram, check: Check = never_stop) -> None:
        super().__init__(program, check)
        self._lp = lp = LP()
        self._infinity = lp.infinity()
        self._limit = self._infinity
        self._configure(0)
        lp.setIntParam(SCIP_LPPARAM.TIMING, 0)
        # SCIP cannot be interrupted, so a large LP pauses after this many pivots and resumes.
        entries = max(len(program.matrix.rows), 1)
        self._pivot_limit = max(_MIN_PIVOTS, int(_WORK_PER_CHECK / entries))
        if self._is_large:
            lp.setIntParam(SCIP_LPPARAM.LPITLIM, self._pivot_limit)
        if count := len(self.profit):
            bounds = self._finite(self.lower), self._finite(self.upper)
            lp.addCols([[]] * count, (-self.profit).tolist(), *bounds)
        self._send_rows(program.matrix, self.row_lower, self.row_upper)

    @raising_solver_errors
    def values(self) -> Floats:
        return np.array(self._lp.getPrimal())

    @raising_solver_errors
    def duals(self) -> Floats:
        return -np.array(self._lp.getDual())

    @raising_solver_errors
    def ray(self) -> Floats | None:
        ray = self._lp.getDualRay()
        return None if ray is None else -np.array(ray)

    def _configure(self, attempt: int) -> None:
        # Programs arrive scaled and presolved, and doing either again costs more than it saves.
        self._lp.setIntParam(SCIP_LPPARAM.FROMSCRATCH, int(attempt > 0))
        self._lp.setIntParam(SCIP_LPPARAM.SCALING, int(attempt > 1))
        self._lp.setIntParam(SCIP_LPPARAM.PRESOLVING, 0)
        self._lp.setRealParam(SCIP_LPPARAM.FEASTOL, 1e-7)
        self._lp.setRealParam(SCIP_LPPARAM.DUALFEASTOL, 1e-7)

    @raising_solver_errors
    def _attempt(self, cutoff: float, attempt: int) -> Verdict | None:
        lp = self._lp
        limit = self._infinity if cutoff == -inf else -cutoff
        if limit != self._limit:
            lp.setRealParam(SCIP_LPPARAM.OBJLIM, limit)
            self._limit = limit
        if attempt:
            self._configure(attempt)
        try:
            self._pivot(dual=attempt < 3)
        except SolverError:
            return None
        finally:
            if attempt:
                self._configure(0)
        if lp.isOptimal():
            return Verdict.OPTIMAL
        if lp.getDualRay() is not None:
            return Verdict.INFEASIBLE
        if self.value <= cutoff and lp.isDualFeasible():
            return Verdict.CUT_OFF
        return Verdict.UNBOUNDED if attempt and lp.getPrimalRay() is not None else None

    @raising_solver_errors
    def _pivot(self, dual: bool) -> None:
        self.value = -self._lp.solve(dual)
        while self._is_large and self._lp.getNIterations() >= self._pivot_limit:
            self._check()
            self._lp.setIntParam(SCIP_LPPARAM.FROMSCRATCH, 0)
            self.value = -self._lp.solve(dual)

    def _finite(self, bounds: Floats) -> list[float]:
        return bounds.clip(-self._infinity, self._infinity).tolist()

    @raising_solver_errors
    def _send_entries(self, rows: list[int], columns: list[int], values: list[float]) -> None:
        list(map(self._lp.chgCoef, rows, columns, values))

    @raising_solver_errors
    def _send_profit(self, columns: Indices) -> None:
        list(map(self._lp.chgObj, columns.tolist(), (-self.profit[columns]).tolist()))

    @raising_solver_errors
    def _send_bounds(self, columns: Indices) -> None:
        lower, upper = self._finite(self.lower[columns]), self._finite(self.upper[columns])
        list(map(self._lp.chgBound, columns.tolist(), lower, upper))

    @raising_solver_errors
    def _send_sides(self, rows: Indices) -> None:
        lower, upper = self._finite(self.row_lower[rows]), self._finite(self.row_upper[rows])
        list(map(self._lp.chgSide, rows.tolist(), lower, upper))

    @raising_solver_errors
    def _send_rows(self, matrix: Matrix, lower: Floats, upper: Floats) -> None:
        starts, columns, values = matrix.by_row()
        for top in range(0, len(lower), _ROWS_PER_CHECK):
            if top:
                self._check()
            batch = slice(top, top + _ROWS_PER_CHECK)
            edges = starts[top : batch.stop + 1]
            part = slice(edges[0], edges[-1])
            entries = list(zip(columns[part].tolist(), values[part].tolist(), strict=True))
            rows = [entries[start:end] for start, end in pairwise((edges - edges[0]).tolist())]
            self._lp.addRows(rows, self._finite(lower[batch]), self._finite(upper[batch]))

    @raising_solver_errors
    def _delete_rows(self, rows: Indices) -> None:
        for run in reversed(np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)):
            if len(run):
                self._lp.delRows(int(run[0]), int(run[-1]))

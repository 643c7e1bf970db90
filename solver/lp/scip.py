"""Linear programs on SCIP's LP interface, which minimises."""

from itertools import pairwise
from math import inf

import numpy as np
from pyscipopt import LP, SCIP_LPPARAM

from solver.lp.base import Lp, Verdict
from solver.program import Floats, Indices, LinearProgram, Matrix


class ScipLp(Lp):
    def __init__(self, program: LinearProgram) -> None:
        super().__init__(program)
        self._lp = lp = LP()
        self._infinity = lp.infinity()
        self._limit = self._infinity
        self._configure(0)
        lp.setIntParam(SCIP_LPPARAM.TIMING, 0)
        if count := len(self.profit):
            bounds = self._finite(self.lower), self._finite(self.upper)
            lp.addCols([[]] * count, (-self.profit).tolist(), *bounds)
        self._send_rows(program.matrix, self.row_lower, self.row_upper)

    def values(self) -> Floats:
        return np.array(self._lp.getPrimal())

    def duals(self) -> Floats:
        return -np.array(self._lp.getDual())

    def ray(self) -> Floats | None:
        ray = self._lp.getDualRay()
        return None if ray is None else -np.array(ray)

    def _configure(self, attempt: int) -> None:
        # Programs arrive scaled and reduced; doing either again costs more than a warm solve.
        self._lp.setIntParam(SCIP_LPPARAM.FROMSCRATCH, int(attempt > 0))
        self._lp.setIntParam(SCIP_LPPARAM.SCALING, int(attempt > 1))
        self._lp.setIntParam(SCIP_LPPARAM.PRESOLVING, 0)
        self._lp.setRealParam(SCIP_LPPARAM.FEASTOL, 1e-7)
        self._lp.setRealParam(SCIP_LPPARAM.DUALFEASTOL, 1e-7)

    def _attempt(self, cutoff: float, attempt: int) -> Verdict | None:
        lp = self._lp
        limit = self._infinity if cutoff == -inf else -cutoff
        if limit != self._limit:
            lp.setRealParam(SCIP_LPPARAM.OBJLIM, limit)
            self._limit = limit
        if attempt:
            self._configure(attempt)
        try:
            self.value = -lp.solve(dual=attempt < 3)
        except Exception:  # PySCIPOpt raises nothing more specific for an LP error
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

    def _finite(self, bounds: Floats) -> list[float]:
        return bounds.clip(-self._infinity, self._infinity).tolist()

    def _send_entries(self, rows: list[int], columns: list[int], values: list[float]) -> None:
        list(map(self._lp.chgCoef, rows, columns, values))

    def _send_profit(self, columns: Indices) -> None:
        list(map(self._lp.chgObj, columns.tolist(), (-self.profit[columns]).tolist()))

    def _send_bounds(self, columns: Indices) -> None:
        lower, upper = self._finite(self.lower[columns]), self._finite(self.upper[columns])
        list(map(self._lp.chgBound, columns.tolist(), lower, upper))

    def _send_sides(self, rows: Indices) -> None:
        lower, upper = self._finite(self.row_lower[rows]), self._finite(self.row_upper[rows])
        list(map(self._lp.chgSide, rows.tolist(), lower, upper))

    def _send_rows(self, matrix: Matrix, lower: Floats, upper: Floats) -> None:
        if len(lower):
            starts, columns, values = matrix.by_row()
            entries = list(zip(columns.tolist(), values.tolist(), strict=True))
            rows = [entries[start:end] for start, end in pairwise(starts.tolist())]
            self._lp.addRows(rows, self._finite(lower), self._finite(upper))

    def _delete_rows(self, rows: Indices) -> None:
        for run in reversed(np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)):
            if len(run):
                self._lp.delRows(int(run[0]), int(run[-1]))

"""LPs and MIPs on HiGHS."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from time import monotonic
from typing import Any

import numpy as np
from highspy import Highs, HighsModelStatus, HighsStatus, MatrixFormat, ObjSense

from solver.lp.interface import Lp, MipRequest, MipState, SolverError, Unbounded, Verdict, Watcher
from solver.program.two_stage import Check, Floats, Indices, LinearProgram, Matrix, never_stop

_CHECK_EVERY = 0.05  # seconds
_INTERIOR_GAP = 1e-3  # HiGHS calls the status of so rough a solution unknown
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
_UNBOUNDED = (HighsModelStatus.kUnbounded, HighsModelStatus.kUnboundedOrInfeasible)


def _raise_on_error(status: Any) -> None:
    """HiGHS only returns a status on an error, and would go on with its previous model."""
    if status == HighsStatus.kError:
        raise SolverError("HiGHS refused some numbers of the model.")


def _set(highs: Any, **options: Any) -> None:
    for name, value in options.items():
        _raise_on_error(highs.setOptionValue(name, value))


@contextmanager
def _thread_pool(highs: Any) -> Iterator[None]:
    """Use the thread pool that is there. If there is none, make one with one thread, and end it.

    HiGHS keeps its pool after a solve, and then refuses a solve that asks for another size. Without
    this, our solves and those of a script that calls us would break each other.
    """
    threads = highs.getThreadSchedulerNumThreads()
    _set(highs, threads=threads or 1)
    try:
        yield
    finally:
        if not threads:
            highs.resetThreadScheduler(True)


def loaded(program: LinearProgram, constant: float = 0.0) -> Any:
    """Load the program as a minimisation, since only then does HiGHS's simplex use a cutoff."""
    highs: Any = Highs()
    _set(highs, output_flag=False, threads=1, parallel="off")
    _set(highs, small_matrix_value=1e-12)  # HiGHS drops smaller entries
    starts, columns, values = program.matrix.by_row()
    height, width = program.matrix.shape
    status = highs.passModel(
        *(width, height, len(values), int(MatrixFormat.kRowwise), int(ObjSense.kMinimize)),
        -constant,
        *(-program.profit, program.lower, program.upper, program.row_lower, program.row_upper),
        *(starts.astype(np.int32), columns.astype(np.int32), values),
        program.integer.astype(np.int32),
    )
    _raise_on_error(status)
    return highs


class HighsLp(Lp):
    def __init__(self, program: LinearProgram, check: Check = never_stop) -> None:
        super().__init__(program, check)
        self._highs = loaded(program.relaxed())
        _set(self._highs, presolve="off", solver="simplex")
        self._limit = inf

    def values(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    def duals(self) -> Floats:
        return -np.array(self._highs.getSolution().row_dual)

    def ray(self) -> Floats | None:
        with _thread_pool(self._highs):  # finding the ray may take another solve
            status, found, ray = self._highs.getDualRay()
        _raise_on_error(status)
        return -np.array(ray) if found else None

    def add_columns(self, matrix: Matrix, profit: Floats, upper: Floats) -> None:
        """Add variables that start at 0. The basis stays."""
        count, lower = len(profit), np.zeros(len(profit))
        self.profit = np.append(self.profit, profit)
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)
        turned = Matrix((count, matrix.shape[0]), matrix.columns, matrix.rows, matrix.values)
        starts, rows, values = turned.by_row()
        places = starts[:-1].astype(np.int32), rows.astype(np.int32)
        status = self._highs.addCols(count, -profit, lower, upper, len(values), *places, values)
        _raise_on_error(status)

    def _attempt(self, cutoff: float, attempt: int) -> Verdict | None:
        highs = self._highs
        if -cutoff != self._limit:
            self._limit = -cutoff
            _set(highs, objective_bound=self._limit)
        if attempt:
            _raise_on_error(highs.clearSolver())
            strategy = 4 if attempt == 2 else 1  # 4 is the primal simplex, and 1 the dual
            _set(highs, simplex_strategy=strategy, presolve="on" if attempt == 3 else "off")
        try:
            with _thread_pool(highs):
                if self._run() == HighsStatus.kError:
                    return None
        finally:
            if attempt:
                _set(highs, simplex_strategy=1, presolve="off")
        self.value = -highs.getObjectiveValue()
        status = highs.getModelStatus()
        if status == HighsModelStatus.kModelEmpty:
            fits = (self.row_lower <= 1e-7).all() and (self.row_upper >= -1e-7).all()
            return Verdict.OPTIMAL if fits else Verdict.INFEASIBLE
        return _VERDICTS.get(status)

    def _run(self) -> Any:
        highs = self._highs
        if not self._is_large:
            return highs.run()
        watcher, due = Watcher(lambda _: self._check()), monotonic()

        def on_callback(event: Any) -> None:
            nonlocal due
            if monotonic() > due:  # HiGHS calls back at every pivot
                due = monotonic() + _CHECK_EVERY
                event.interrupt(watcher.should_stop(MipState()))

        highs.cbSimplexInterrupt.subscribe(on_callback)
        status = highs.run()
        highs.cbSimplexInterrupt.unsubscribe(on_callback)
        watcher.reraise()
        return status

    def _send_entries(self, rows: list[int], columns: list[int], values: list[float]) -> None:
        for status in map(self._highs.changeCoeff, rows, columns, values):
            _raise_on_error(status)

    def _send_profit(self, columns: Indices) -> None:
        costs = -self.profit[columns]
        _raise_on_error(self._highs.changeColsCost(len(columns), columns.astype(np.int32), costs))

    def _send_bounds(self, columns: Indices) -> None:
        bounds = self.lower[columns], self.upper[columns]
        status = self._highs.changeColsBounds(len(columns), columns.astype(np.int32), *bounds)
        _raise_on_error(status)

    def _send_sides(self, rows: Indices) -> None:
        sides = self.row_lower[rows], self.row_upper[rows]
        _raise_on_error(self._highs.changeRowsBounds(len(rows), rows.astype(np.int32), *sides))

    def _send_rows(self, matrix: Matrix, lower: Floats, upper: Floats) -> None:
        starts, columns, values = matrix.by_row()
        places = starts[:-1].astype(np.int32), columns.astype(np.int32)
        _raise_on_error(self._highs.addRows(len(lower), lower, upper, len(values), *places, values))

    def _delete_rows(self, rows: Indices) -> None:
        _raise_on_error(self._highs.deleteRows(len(rows), rows.astype(np.int32)))


def interior_solution(program: LinearProgram, check: Check) -> Floats | None:
    """Return a nearly optimal point inside the LP's feasible set, or None if none is found."""
    highs, watcher = loaded(program.relaxed()), Watcher(lambda _: check())
    _set(highs, solver="ipm", run_crossover="off", ipm_optimality_tolerance=_INTERIOR_GAP)
    highs.cbIpmInterrupt.subscribe(lambda event: event.interrupt(watcher.should_stop(MipState())))
    with _thread_pool(highs):
        _raise_on_error(highs.run())
    watcher.reraise()
    solution = highs.getSolution()
    is_near = highs.getModelStatus() in (HighsModelStatus.kOptimal, HighsModelStatus.kUnknown)
    return np.array(solution.col_value) if is_near and solution.value_valid else None


def solve_with_highs(program: LinearProgram, request: MipRequest) -> MipState:
    constant = request.constant
    highs = loaded(program, constant)
    _set(highs, mip_rel_gap=float(request.gap), mip_abs_gap=float(request.absolute_gap))
    _set(highs, time_limit=max(request.seconds, 0.0), objective_bound=-request.cutoff - constant)
    if request.nodes:
        _set(highs, mip_max_nodes=request.nodes)
    if request.start is not None:
        given = np.arange(len(request.start), dtype=np.int32)
        _raise_on_error(highs.setSolution(len(given), given, request.start))
    state, watcher = MipState(), Watcher(request.watch)

    def keep_solution(event: Any) -> None:
        nonlocal state
        state = state._replace(values=np.array(event.data_out.mip_solution))

    def on_callback(event: Any) -> None:
        nonlocal state
        if program.integer.any():
            bound, nodes = event.data_out.mip_dual_bound, event.data_out.mip_node_count
            state = MipState(state.values, -bound - constant, max(nodes, 0))
        if watcher.should_stop(state):
            event.interrupt()

    if request.watch:
        highs.cbMipImprovingSolution.subscribe(keep_solution)
        interrupt = highs.cbMipInterrupt if program.integer.any() else highs.cbSimplexInterrupt
        interrupt.subscribe(on_callback)
    with _thread_pool(highs):
        returned = highs.run()
    watcher.reraise()
    status, info = highs.getModelStatus(), highs.getInfo()
    if returned == HighsStatus.kError:
        raise SolverError(f"HiGHS reported an error ({highs.modelStatusToString(status)}).")
    if status in _UNBOUNDED:
        raise Unbounded
    nodes = max(info.mip_node_count, 0)
    if status in (HighsModelStatus.kInfeasible, HighsModelStatus.kObjectiveBound):
        return MipState(None, -inf, nodes, finished=True)
    finished = status == HighsModelStatus.kOptimal
    if not finished and status not in _INTERRUPTED:
        raise SolverError(f"HiGHS ended with the status {highs.modelStatusToString(status)}.")
    found = info.primal_solution_status == 2  # 2 means that the solution is feasible
    values = np.array(highs.getSolution().col_value) if found else None
    if program.integer.any():
        return MipState(values, -info.mip_dual_bound - constant, nodes, finished)
    bound = -info.objective_function_value - constant if finished else inf
    return MipState(values, bound, nodes, finished)

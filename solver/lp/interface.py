"""What the methods need from an engine: an LP that stays warm between solves, and a MIP solve."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import Enum
from math import inf
from typing import NamedTuple

import numpy as np

from solver.program.two_stage import Check, Floats, Indices, LinearProgram, Mask, Matrix, never_stop

_LARGE_ENTRIES = 20_000  # a larger LP may take so long that it must check for Stop as it solves


class SolverError(Exception):
    """The engine could not solve a problem. This is never taken to mean infeasible."""


class Unbounded(SolverError):
    """The profit has no upper limit, if the problem is feasible at all."""

    def __init__(self, message: str = "The profit seems to have no limit.") -> None:
        super().__init__(message)


class Verdict(Enum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    CUT_OFF = "no better than the cutoff"


class Lp(ABC):
    """An LP that is maximised, ignoring integrality. Each solve starts from the last basis.

    A dual value or reduced cost is the profit gained as its row's or column's bound rises.
    """

    _ATTEMPTS = 4

    def __init__(self, program: LinearProgram, check: Check = never_stop) -> None:
        self._check = check
        self._is_large = len(program.matrix.rows) > _LARGE_ENTRIES
        self.profit = program.profit.copy()
        self.lower, self.upper = program.lower.copy(), program.upper.copy()
        self.row_lower, self.row_upper = program.row_lower.copy(), program.row_upper.copy()
        self._entries = program.matrix.values
        self.value = -inf

    def set_entries(self, matrix: Matrix) -> None:
        """Change the coefficients. Their positions must be those that the LP was opened with."""
        if len(changed := np.flatnonzero(matrix.values != self._entries)):
            self._entries = matrix.values
            arrays = matrix.rows, matrix.columns, matrix.values
            self._send_entries(*(array[changed].tolist() for array in arrays))

    def set_profit(self, profit: Floats) -> None:
        if len(changed := np.flatnonzero(profit != self.profit)):
            self.profit = profit.copy()
            self._send_profit(changed)

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        if len(changed := np.flatnonzero((lower != self.lower) | (upper != self.upper))):
            self.lower, self.upper = lower.copy(), upper.copy()
            self._send_bounds(changed)

    def set_sides(self, lower: Floats, upper: Floats) -> None:
        if len(changed := np.flatnonzero((lower != self.row_lower) | (upper != self.row_upper))):
            self.row_lower, self.row_upper = lower.copy(), upper.copy()
            self._send_sides(changed)

    def add_rows(self, matrix: Matrix, lower: Floats, upper: Floats) -> None:
        self.row_lower = np.concatenate([self.row_lower, lower])
        self.row_upper = np.concatenate([self.row_upper, upper])
        self._send_rows(matrix, lower, upper)

    def delete_rows(self, deleted: Mask) -> None:
        self.row_lower, self.row_upper = self.row_lower[~deleted], self.row_upper[~deleted]
        self._delete_rows(np.flatnonzero(deleted))

    def solve(self, cutoff: float = -inf, check: Check = never_stop) -> Verdict:
        """Solve the LP. It may end with CUT_OFF once the optimum is proved at most `cutoff`."""
        self._check = check
        for attempt in range(self._ATTEMPTS):
            verdict = self._attempt(cutoff if attempt == 0 else -inf, attempt)
            if verdict is not None:
                return verdict
        raise SolverError("A linear program could not be solved reliably, even from a cold start.")

    @abstractmethod
    def values(self) -> Floats: ...

    @abstractmethod
    def duals(self) -> Floats: ...

    @abstractmethod
    def ray(self) -> Floats | None:
        """After INFEASIBLE, return the dual ray that proves it, signed like the duals."""

    @abstractmethod
    def _attempt(self, cutoff: float, attempt: int) -> Verdict | None:
        """Solve once, or return None on failure. Attempt 0 is warm; later ones start cold."""

    @abstractmethod
    def _send_entries(self, rows: list[int], columns: list[int], values: list[float]) -> None: ...

    @abstractmethod
    def _send_profit(self, columns: Indices) -> None: ...

    @abstractmethod
    def _send_bounds(self, columns: Indices) -> None: ...

    @abstractmethod
    def _send_sides(self, rows: Indices) -> None: ...

    @abstractmethod
    def _send_rows(self, matrix: Matrix, lower: Floats, upper: Floats) -> None: ...

    @abstractmethod
    def _delete_rows(self, rows: Indices) -> None: ...


class MipState(NamedTuple):
    """The progress of a MIP solve. No values and a bound of -inf mean that it is infeasible."""

    values: Floats | None = None
    bound: float = inf
    nodes: int = 0
    finished: bool = False


class MipRequest(NamedTuple):
    gap: float = 0.0
    absolute_gap: float = 0.0
    seconds: float = inf
    start: Floats | None = None  # a warm start for the first variables, which the engine completes
    watch: Callable[[MipState], None] | None = None  # called often; raises to end the solve
    cutoff: float = -inf  # only solutions above this value are wanted
    nodes: int | None = None
    constant: float = 0.0  # the objective's constant, which counts in the gap but not in the bound


class Watcher:
    """Holds an exception from a callback, since it cannot pass through the engine's C code."""

    def __init__(self, watch: Callable[[MipState], None] | None) -> None:
        self._watch = watch
        self._raised: BaseException | None = None

    def should_stop(self, state: MipState) -> bool:
        try:
            if self._watch and not self._raised:
                self._watch(state)
        except BaseException as raised:
            self._raised = raised
        return self._raised is not None

    def reraise(self) -> None:
        if self._raised:
            raise self._raised

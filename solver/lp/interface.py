"""What the methods ask of an engine: a linear program that stays alive between solves."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import Enum
from math import inf
from typing import NamedTuple

import numpy as np

from solver.program.two_stage import Check, Floats, Indices, LinearProgram, Mask, Matrix, carry_on

_LARGE = 20_000  # entries: from here on, one solve may take long enough to need checks within it


class SolverError(Exception):
    """The engine could not settle a problem. This is never taken to mean infeasible."""


class Unbounded(SolverError):
    """Some direction gains without end, if there is a solution at all."""

    def __init__(self, message: str = "The profit seems to have no limit.") -> None:
        super().__init__(message)


class Verdict(Enum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    CUT_OFF = "no better than the cutoff"


class Lp(ABC):
    """Maximises, ignoring integrality. Each solve starts from the last basis.

    A dual value or reduced cost is the profit gained as its row's or column's bound rises.
    """

    _ATTEMPTS = 4

    def __init__(self, program: LinearProgram, check: Check = carry_on) -> None:
        self._check = check
        self._is_large = len(program.matrix.rows) > _LARGE
        self.profit = program.profit.copy()
        self.lower, self.upper = program.lower.copy(), program.upper.copy()
        self.row_lower, self.row_upper = program.row_lower.copy(), program.row_upper.copy()
        self._entries = program.matrix.values
        self.value = -inf

    def set_entries(self, matrix: Matrix) -> None:
        """New values, in the places of the matrix that the LP was opened with."""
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

    def delete_rows(self, doomed: Mask) -> None:
        self.row_lower, self.row_upper = self.row_lower[~doomed], self.row_upper[~doomed]
        self._delete_rows(np.flatnonzero(doomed))

    def solve(self, cutoff: float = -inf, check: Check = carry_on) -> Verdict:
        """May give up with CUT_OFF once the optimum is known to be at most `cutoff`."""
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
        """After INFEASIBLE: multipliers of the rows that prove it, signed like duals."""

    @abstractmethod
    def _attempt(self, cutoff: float, attempt: int) -> Verdict | None:
        """Attempt 0 is warm. Later ones are cold, each in another way. None is a failure."""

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
    """Where a general 0-1 solver stands. With no values, a bound of -inf means infeasible."""

    values: Floats | None = None
    bound: float = inf
    nodes: int = 0
    finished: bool = False


class MipRequest(NamedTuple):
    gap: float = 0.0
    absolute_gap: float = 0.0
    seconds: float = inf
    start: Floats | None = None  # of the first variables; the solver completes it
    watch: Callable[[MipState], None] | None = None  # called often; what it raises ends the solve
    floor: float = -inf  # no solution at or below this is wanted
    nodes: int | None = None
    constant: float = 0.0  # of the objective: the relative gap counts it, a state's bound does not


class Watcher:
    """Keeps what a watch raises, which cannot pass through the engine's own code."""

    def __init__(self, watch: Callable[[MipState], None] | None) -> None:
        self._watch = watch
        self._raised: BaseException | None = None

    def objects_to(self, state: MipState) -> bool:
        try:
            if self._watch and not self._raised:
                self._watch(state)
        except BaseException as raised:
            self._raised = raised
        return self._raised is not None

    def raise_objection(self) -> None:
        if self._raised:
            raise self._raised

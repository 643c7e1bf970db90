"""Presolve: propagates the fixing of first-stage variables through the constraints."""

from math import ceil, floor, inf
from typing import Any, NamedTuple

import numpy as np

from solver.program.two_stage import (
    Check,
    Floats,
    Indices,
    LinearProgram,
    Mask,
    TwoStageProgram,
    add_up,
)

_TOLERANCE = 1e-9
_INTEGRALITY = 1e-6


def fractional(design: Floats) -> Mask:
    return np.abs(design - design.round()) > _INTEGRALITY


class Bounds(NamedTuple):
    lower: Floats
    upper: Floats

    @property
    def free(self) -> Mask:
        return self.lower < self.upper

    def fix(self, variables: Any, values: Floats | float) -> "Bounds":
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[variables] = upper[variables] = values
        return Bounds(lower, upper)

    def split(self, variable: int, value: float) -> tuple["Bounds", "Bounds"]:
        """Return the two branches around a fractional value, the nearer one first."""
        down, up = Bounds(self.lower, self.upper.copy()), Bounds(self.lower.copy(), self.upper)
        down.upper[variable], up.lower[variable] = floor(value), ceil(value)
        return (up, down) if value % 1 > 0.5 else (down, up)

    def holds(self, values: Floats) -> bool:
        return bool((values >= self.lower).all() and (values <= self.upper).all())


class _Inequalities:
    """Each finite side of each row, written as a·v ≤ b for v ≥ 0. A coefficient may be a range."""

    def __init__(
        self, rows: Indices, columns: Indices, entries: Bounds, sides: Bounds, is_nonnegative: Mask
    ) -> None:
        self.sides = np.concatenate([sides.upper, -sides.lower])
        rows, columns = np.concatenate([rows, rows + len(sides.upper)]), np.tile(columns, 2)
        values = np.concatenate([entries.lower, -entries.upper])
        self.sides[rows[~is_nonnegative[columns]]] = inf
        kept = np.isfinite(self.sides)[rows] & (values != 0)
        self.rows, self.columns, self.values = rows[kept], columns[kept], values[kept]
        self.is_positive = self.values > 0
        self._ends = self.columns + ~self.is_positive * len(is_nonnegative)

    def slack(self, lower: Floats, upper: Floats) -> Floats:
        """Return the largest slack that each inequality can have within the bounds."""
        least = np.concatenate([lower, upper])[self._ends] * self.values
        return self.sides - add_up(self.rows, least, len(self.sides))


class Propagator:
    """Fixes each 0-1 variable whose other value would violate a row: the paper's cascade."""

    def __init__(self, program: LinearProgram) -> None:
        matrix = program.matrix
        entries = Bounds(matrix.values, matrix.values)
        sides = Bounds(program.row_lower, program.row_upper)
        self._rows = _Inequalities(matrix.rows, matrix.columns, entries, sides, program.lower >= 0)
        self._sizes = np.abs(self._rows.values) - _TOLERANCE

    def __call__(self, bounds: Bounds) -> Bounds | None:
        """Return the implied bounds, or None if the fixings conflict."""
        lower, upper, rows = bounds.lower.copy(), bounds.upper.copy(), self._rows
        while True:
            slack = rows.slack(lower, upper)
            if slack.min(initial=0) < -_TOLERANCE or (lower > upper).any():
                return None
            forced = (self._sizes > slack[rows.rows]) & (lower < upper)[rows.columns]
            if not forced.any():
                return Bounds(lower, upper)
            upper[rows.columns[forced & rows.is_positive]] = 0
            lower[rows.columns[forced & ~rows.is_positive]] = 1

    def probe(self, bounds: Bounds, check: Check) -> Bounds | None:
        """Propagate, and also fix at 0 each variable that leads to a conflict when it is 1."""
        implied = self(bounds)
        for variable in np.flatnonzero(bounds.free):
            check()
            if implied and implied.free[variable] and self(implied.fix(variable, 1)) is None:
                implied = self(implied.fix(variable, 0))
        return implied


def widest_bounds(program: TwoStageProgram) -> Bounds:
    """Return bounds on the variables of both stages that hold in every scenario."""
    first, second = program.first, program.second
    lower, upper = second.lower.min(axis=0), second.upper.max(axis=0)
    return Bounds(np.append(first.lower, lower), np.append(first.upper, upper))


def second_stage_entries(program: TwoStageProgram) -> tuple[Indices, Indices, Bounds]:
    """Return each entry's row, column and range over the scenarios. The link's come first."""
    link, matrix = program.link, program.second.matrix
    least = np.append(link.values.min(axis=0), matrix.values.min(axis=0))
    most = np.append(link.values.max(axis=0), matrix.values.max(axis=0))
    columns = np.append(link.columns, matrix.columns + len(program.first.profit))
    return np.append(link.rows, matrix.rows), columns, Bounds(least, most)


class AllScenarioRows(_Inequalities):
    """The second stage's rows, relaxed to hold in all scenarios. First-stage columns come first."""

    def __init__(self, program: TwoStageProgram) -> None:
        sides = Bounds(program.second.row_lower.min(axis=0), program.second.row_upper.max(axis=0))
        super().__init__(*second_stage_entries(program), sides, widest_bounds(program).lower >= 0)


class IdleVariables:
    """Finds the second-stage variables that given fixings force to 0 in every scenario."""

    def __init__(self, program: TwoStageProgram) -> None:
        self._start, self._rows = len(program.first.profit), AllScenarioRows(program)
        self._lower, self._upper = (side[self._start :] for side in widest_bounds(program))

    def __call__(self, bounds: Bounds, known: Indices | None = None) -> Mask:
        """`known` lists second-stage variables that are 0 for some other reason."""
        rows = self._rows
        lower = np.concatenate([bounds.lower, self._lower])
        upper = np.concatenate([bounds.upper, self._upper])
        if known is not None:
            upper[self._start + known] = 0
        can_idle = rows.is_positive & (rows.columns >= self._start) & (lower[rows.columns] == 0)
        while True:
            forced = can_idle & (rows.slack(lower, upper) <= 0)[rows.rows]
            if not forced.any():
                return ((lower == 0) & (upper == 0))[self._start :]
            upper[rows.columns[forced]] = 0
            can_idle &= upper[rows.columns] > 0

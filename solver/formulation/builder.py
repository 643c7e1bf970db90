"""Collects labelled blocks of columns, rows and entries, and joins them into sparse matrices.

A second-stage block is indexed [thing, period]; its numbers may have a scenario axis in front.
"""

from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver.program.two_stage import (
    Check,
    Floats,
    Indices,
    LinearProgram,
    Matrix,
    never_stop,
    shared_if_equal,
    side_by_side,
)


class Label(NamedTuple):
    """What a row or column stands for. `thing` is an index into the records of its kind."""

    kind: str
    thing: int
    period: int | None


@dataclass(frozen=True, eq=False)
class Labels:
    kinds: tuple[str, ...]
    kind_numbers: Indices
    things: Indices
    periods: Indices  # -1 in the first stage

    def __len__(self) -> int:
        return len(self.things)

    def __getitem__(self, index: int) -> Label:
        period = int(self.periods[index])
        kind = self.kinds[self.kind_numbers[index]]
        return Label(kind, int(self.things[index]), period if period >= 0 else None)

    def of(self, *kinds: str) -> Indices:
        wanted = [number for number, kind in enumerate(self.kinds) if kind in kinds]
        return np.flatnonzero(np.isin(self.kind_numbers, wanted))


class _Axis:
    """The rows or the columns of a stage."""

    def __init__(self, check: Check) -> None:
        self.size, self._check = 0, check
        self._labels: list[tuple[str, Any, Any]] = []
        self._numbers: list[list[Floats]] = []

    def add(self, kind: str, things: Any, periods: Any, *numbers: ArrayLike) -> Indices:
        self._check()
        things, periods = np.broadcast_arrays(np.asarray(things, dtype=np.intp), periods)
        self._labels.append((kind, things.ravel(), periods.ravel()))
        self._numbers.append([_by_scenario(each, things.shape) for each in numbers])
        self.size += things.size
        return np.arange(self.size - things.size, self.size).reshape(things.shape)

    def numbers(self, position: int) -> Floats:
        self._check()
        return side_by_side(*(block[position] for block in self._numbers))

    def labels(self) -> Labels:
        kinds, things, periods = zip(*self._labels, strict=True)
        kind_numbers = np.repeat(np.arange(len(kinds)), [len(block) for block in things])
        return Labels(kinds, kind_numbers, np.concatenate(things), np.concatenate(periods))


class Entries:
    def __init__(self, check: Check) -> None:
        self._check = check
        nowhere = np.empty(0, dtype=np.intp)
        self._blocks: list[tuple[Any, Any, Floats]] = [(nowhere, nowhere, np.empty((1, 0)))]

    def add(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Add entries. A row or column of -1 does not exist, and its entries are skipped."""
        self._check()
        at_rows, at_columns = np.broadcast_arrays(
            np.asarray(rows, dtype=np.intp), np.asarray(columns, dtype=np.intp)
        )
        kept = ((at_rows >= 0) & (at_columns >= 0)).ravel()
        if not kept.any():  # even an empty block could make the matrix differ by scenario
            return
        numbers = _by_scenario(values, at_rows.shape)
        kept &= numbers.any(axis=0)
        self._blocks.append((at_rows.ravel()[kept], at_columns.ravel()[kept], numbers[:, kept]))

    def matrix(self, shape: tuple[int, int]) -> Matrix:
        rows, columns, values = zip(*self._blocks, strict=True)
        places = np.concatenate(rows) * shape[1] + np.concatenate(columns)
        self._check()
        order = np.argsort(places, kind="stable")
        self._check()
        starts = np.flatnonzero(np.diff(places[order], prepend=-1))
        summed = np.add.reduceat(side_by_side(*values)[:, order], starts, axis=1)
        self._check()
        at_rows, at_columns = np.divmod(places[order][starts], max(shape[1], 1))
        return Matrix(shape, at_rows, at_columns, summed)


class Stage:
    def __init__(self, check: Check = never_stop) -> None:
        """`check` is called before each block is added, and while the blocks are joined."""
        self.columns, self.rows = _Axis(check), _Axis(check)
        self.entries = Entries(check)
        self.link = Entries(check)  # the coefficients of first-stage columns in second-stage rows

    def add_columns(
        self,
        kind: str,
        things: ArrayLike,
        periods: ArrayLike = -1,
        *,
        profit: ArrayLike = 0.0,
        upper: ArrayLike = inf,
        binary: bool = False,
    ) -> Indices:
        return self.columns.add(kind, things, periods, profit, 1.0 if binary else upper, binary)

    def add_rows(
        self,
        kind: str,
        things: ArrayLike,
        periods: ArrayLike = -1,
        *,
        lower: ArrayLike = -inf,
        upper: ArrayLike = inf,
    ) -> Indices:
        return self.rows.add(kind, things, periods, lower, upper)

    def program(self) -> LinearProgram:
        """Return the stage as a program, with a leading scenario axis on every array of numbers."""
        return LinearProgram(
            self.columns.numbers(0),
            np.zeros((1, self.columns.size)),
            self.columns.numbers(1),
            self.columns.numbers(2)[0] > 0,
            self.entries.matrix((self.rows.size, self.columns.size)),
            self.rows.numbers(0),
            self.rows.numbers(1),
        )


def _by_scenario(numbers: ArrayLike, shape: tuple[int, ...]) -> Floats:
    array = np.asarray(numbers, dtype=float)
    array = shared_if_equal(array) if array.ndim > len(shape) else array[None]
    if array.ndim <= len(shape):
        array = np.broadcast_to(array[0], shape)[None]
    return np.broadcast_to(array, (len(array), *shape)).reshape(len(array), -1)

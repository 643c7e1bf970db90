"""The generic two-stage program that every method solves, as sparse matrices. It is maximised."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Check = Callable[[], None]  # long work calls this often, and it raises to end the work


def never_stop() -> None:
    """Do nothing. This is the `Check` for work that cannot be interrupted."""


@dataclass(frozen=True, eq=False)
class Matrix:
    """A sparse matrix in coordinate form, with no duplicate entries.

    scipy.sparse is not used, since importing it in each process takes a tenth of a typical solve.
    """

    shape: tuple[int, int]
    rows: Indices
    columns: Indices
    values: Floats

    def times(self, vector: Floats) -> Floats:
        return add_up(self.rows, self.values * vector[self.columns], self.shape[0])

    def transposed_times(self, vector: Floats) -> Floats:
        return add_up(self.columns, self.values * vector[self.rows], self.shape[1])

    def select(self, rows: Mask, columns: Mask) -> "Matrix":
        kept = rows[self.rows] & columns[self.columns]
        return Matrix(
            (int(rows.sum()), int(columns.sum())),
            (np.cumsum(rows) - 1)[self.rows[kept]],
            (np.cumsum(columns) - 1)[self.columns[kept]],
            self.values[..., kept],
        )

    def by_row(self) -> tuple[Indices, Indices, Floats]:
        """Return compressed sparse rows without zeros: row starts, columns and values."""
        order = np.flatnonzero(self.values)
        order = order[np.argsort(self.rows[order], kind="stable")]
        starts = np.searchsorted(self.rows[order], np.arange(self.shape[0] + 1))
        return starts, self.columns[order], self.values[order]

    @staticmethod
    def from_dense(array: Floats) -> "Matrix":
        rows, columns = np.nonzero(array)
        return Matrix((array.shape[0], array.shape[1]), rows, columns, array[rows, columns])

    @staticmethod
    def assemble(shape: tuple[int, int], *blocks: tuple[int, int, "Matrix"]) -> "Matrix":
        """Build a matrix from blocks, each given with the row and column of its top left corner."""
        return Matrix(
            shape,
            np.concatenate([block.rows + row for row, _, block in blocks]),
            np.concatenate([block.columns + column for _, column, block in blocks]),
            side_by_side(*(block.values for _, _, block in blocks)),
        )


def side_by_side(*blocks: Floats) -> Floats:
    """Join arrays along their last axis. A block that all scenarios share is repeated for each."""
    leading = np.broadcast_shapes(*(block.shape[:-1] for block in blocks))
    return np.concatenate([np.broadcast_to(b, (*leading, b.shape[-1])) for b in blocks], axis=-1)


def add_up(positions: Indices, amounts: Floats, size: int) -> Floats:
    """Return an array of `size` totals, with each amount added at its position."""
    return np.bincount(positions, amounts, size).astype(float, copy=False)


@dataclass(frozen=True, eq=False)
class LinearProgram:
    """max profit·z, with row_lower ≤ matrix·z ≤ row_upper and lower ≤ z ≤ upper."""

    profit: Floats
    lower: Floats
    upper: Floats
    integer: Mask
    matrix: Matrix
    row_lower: Floats
    row_upper: Floats

    def relaxed(self) -> "LinearProgram":
        return replace(self, integer=np.zeros_like(self.integer))

    def map(self, change: Callable[[Floats], Floats]) -> "LinearProgram":
        """Apply a function to every array of numbers, for example to pick one scenario."""
        profit, lower, upper = change(self.profit), change(self.lower), change(self.upper)
        matrix = replace(self.matrix, values=change(self.matrix.values))
        sides = change(self.row_lower), change(self.row_upper)
        return LinearProgram(profit, lower, upper, self.integer, matrix, *sides)

    def with_columns(self, profit: Floats, lower: Any, upper: Any) -> "LinearProgram":
        """Add continuous variables that are in no row yet."""
        (height, width), count = self.matrix.shape, len(profit)
        return replace(
            self,
            profit=side_by_side(self.profit, profit),
            lower=side_by_side(self.lower, np.full(count, lower)),
            upper=side_by_side(self.upper, np.full(count, upper)),
            integer=np.append(self.integer, np.zeros(count, dtype=bool)),
            matrix=replace(self.matrix, shape=(height, width + count)),
        )

    def with_rows(self, rows: Matrix, lower: Floats, upper: Floats) -> "LinearProgram":
        height, width = self.matrix.shape
        shape = height + rows.shape[0], width
        return replace(
            self,
            matrix=Matrix.assemble(shape, (0, 0, self.matrix), (height, 0, rows)),
            row_lower=side_by_side(self.row_lower, lower),
            row_upper=side_by_side(self.row_upper, upper),
        )


class Knapsacks(NamedTuple):
    """Second-stage rows that each share out an amount among variables that no other knapsack has.

    Each variable has a positive coefficient there, and rows in one cluster are alike. This is only
    a hint: it is checked against the matrix, and no bound depends on it.
    """

    rows: Indices
    units: Floats  # the factor by which each row has been scaled
    clusters: Indices  # the cluster of each row


class Preferences(NamedTuple):
    """What chooses among plans of equal profit."""

    costs: Floats  # a line for each thing to keep low, in turn; the first is for integer variables
    optional: Mask  # first-stage variables that a plan may use wherever they are free


@dataclass(frozen=True, eq=False)
class TwoStageProgram:
    """Model (4.1) for each scenario. The second stage's rows bound link·x + matrix·z.

    The numbers in `second` and `link` have a leading axis for the scenario, of length 1 where all
    scenarios agree. `second.integer` and the positions of the entries never vary.
    """

    first: LinearProgram
    second: LinearProgram
    link: Matrix
    weights: Floats  # the scenarios' probabilities, which are positive and sum to 1
    ranks: Indices  # first-stage variables of lower rank are branched on earlier
    major: Mask  # the first-stage variables that decide most of the second stage
    constant: float = 0.0
    lazy_rows: tuple[int, ...] = ()  # first-stage "≤" rows that every integer solution satisfies
    knapsacks: Knapsacks | None = None
    # First-stage variables that only set the rates that plans pay, and may be 1 wherever they may
    # be above 0. Each scenario would choose them much as the others do.
    rate_choices: tuple[int, ...] = ()
    # First-stage variables that concern only the scenarios in whose link they are. Their rows in
    # the first stage hold only variables that concern all those scenarios.
    branch_choices: tuple[int, ...] = ()
    # Each scenario can make up for what the first stage leaves out, by a search of its own.
    can_catch_up: bool = False

    @property
    def scenario_count(self) -> int:
        return len(self.weights)

    @property
    def entry_count(self) -> int:
        """The entries in all scenarios' rows."""
        return self.scenario_count * (len(self.link.rows) + len(self.second.matrix.rows))

    @property
    def has_binary_first_stage(self) -> bool:
        first = self.first
        return bool((first.integer & (first.lower >= 0) & (first.upper <= 1)).all())

    def concerns(self) -> Mask:
        """By [scenario, first-stage variable]: whether the scenario has a say in it."""
        found = np.ones((self.scenario_count, len(self.first.profit)), dtype=bool)
        own = np.isin(self.link.columns, self.branch_choices)
        found[:, self.link.columns[own]] = self.link.values[:, own] != 0
        return found

    def recourse(self, scenario: int) -> tuple[LinearProgram, Matrix]:
        """Return one scenario's second stage and link, without the scenario axis."""
        chosen = self._pick(scenario, 0)
        return chosen.second, chosen.link

    def only(self, scenarios: Any) -> "TwoStageProgram":
        """Return the program with just these scenarios (a list or a slice), reweighted."""
        weights = self.weights[scenarios]
        return replace(self._pick(scenarios, slice(None)), weights=weights / weights.sum())

    def given(self, values: Floats) -> "TwoStageProgram":
        """Return the program with its first stage fixed at these values. NaN leaves one free."""
        free, first = np.isnan(values), self.first
        lower, upper = (np.where(free, side, values) for side in (first.lower, first.upper))
        return replace(self, first=replace(first, lower=lower, upper=upper))

    def without_profit(self) -> "TwoStageProgram":
        first = replace(self.first, profit=0 * self.first.profit)
        second = replace(self.second, profit=0 * self.second.profit[:1])
        return replace(self, first=first, second=second)

    def alone(self, scenario: int) -> LinearProgram:
        """Return problem (5.1): one scenario with its own copy of the first stage."""
        return self.only([scenario]).extensive_form()

    def extensive_form(self) -> LinearProgram:
        """Return model (4.2): the first stage, then each scenario's columns and rows in turn."""
        first, second, count = self.first, self.second, self.scenario_count
        (top, left), (height, width) = first.matrix.shape, second.matrix.shape
        steps = np.arange(count)[:, None]

        def repeated(block: Matrix, stride: int) -> Matrix:
            rows, columns = block.rows + steps * height, block.columns + steps * stride
            values = np.broadcast_to(block.values, rows.shape)
            return Matrix(block.shape, rows.ravel(), columns.ravel(), values.ravel())

        blocks = [
            (0, 0, first.matrix),
            (top, 0, repeated(self.link, 0)),
            (top, left, repeated(second.matrix, width)),
        ]

        def joined(head: Any, tail: Any) -> Any:
            return np.concatenate([head, np.broadcast_to(tail, (count, tail.shape[-1])).ravel()])

        return LinearProgram(
            joined(first.profit, self.weights[:, None] * second.profit),
            joined(first.lower, second.lower),
            joined(first.upper, second.upper),
            joined(first.integer, second.integer),
            Matrix.assemble((top + count * height, left + count * width), *blocks),
            joined(first.row_lower, second.row_lower),
            joined(first.row_upper, second.row_upper),
        )

    def _pick(self, varying: Any, shared: Any) -> "TwoStageProgram":
        def pick(array: Floats) -> Floats:
            return array[varying if len(array) > 1 else shared]

        link = replace(self.link, values=pick(self.link.values))
        return replace(self, second=self.second.map(pick), link=link)


def finite_sizes(numbers: Floats) -> Floats:
    """Return the absolute values, with 0 in place of infinity."""
    return np.abs(np.nan_to_num(numbers, posinf=0.0, neginf=0.0))


def shared_if_equal(by_scenario: Floats) -> Floats:
    """Shorten the leading axis to 1 if all scenarios agree."""
    return by_scenario[:1].copy() if (by_scenario == by_scenario[:1]).all() else by_scenario

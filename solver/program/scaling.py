"""Rescales a program by powers of two, so that the engines' tolerances mean the same in any units.

Integer and first-stage variables are not scaled. They and the right-hand sides anchor the rest.
"""

from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from solver.program.tightening import Tightened
from solver.program.two_stage import (
    Floats,
    Indices,
    LinearProgram,
    TwoStageProgram,
    add_up,
    finite_sizes,
)

_PASSES = 4
_MAX_ROW_RANGE = 1e5  # the largest ratio of two numbers in a row that an engine is trusted with
_MAX_PROFIT = 2.0**24  # the largest objective coefficient, in scaled money


class Scaled(NamedTuple):
    program: TwoStageProgram  # its constant term is not scaled
    money: float  # the true value of one unit of scaled profit
    columns: Floats  # the true size of one unit of each scaled second-stage variable

    @property
    def is_badly_scaled(self) -> bool:
        """Whether a second-stage row or the objective still has numbers of very different sizes."""
        rows, _, logs = _logs(self.program)
        height = self.program.second.matrix.shape[0]
        least, largest = np.full(height, inf), np.full(height, -inf)
        np.minimum.at(least, rows, logs)
        np.maximum.at(largest, rows, logs)
        stages = self.program.first, self.program.second
        largest_profit = max(np.abs(stage.profit).max(initial=0.0) for stage in stages)
        widest_range = 2 ** (largest - least).max(initial=0.0)
        return bool(widest_range > _MAX_ROW_RANGE or largest_profit > _MAX_PROFIT / 2)


def scale(tightened: Tightened, ordinary_amount: float = inf, precision: float = 1.0) -> Scaled:
    """Scale a program. Variables worth over `ordinary_amount` do not affect the unit of money.

    Every unit is divided by `precision`, which makes the engine's tolerances that much tighter.
    """
    program = tightened.program
    first, second, link = program.first, program.second, program.link
    rows, columns = _second_stage_factors(tightened)
    profits = np.concatenate([np.abs(first.profit), _size(second.profit) * columns])
    is_prohibitive = np.nan_to_num(tightened.largest_amounts(), posinf=0.0) > ordinary_amount
    usual = profits[(profits > 0) & ~is_prohibitive]
    money = float(np.median(usual)) if len(usual) else profits[profits > 0].min(initial=inf)
    money = max(money, profits.max(initial=0.0) / _MAX_PROFIT) if money < inf else 1.0
    money = float(2 ** np.round(np.log2(money))) / precision
    rows, columns = rows * precision, np.where(second.integer, 1.0, columns / precision)

    largest = np.zeros(first.matrix.shape[0])
    np.maximum.at(largest, first.matrix.rows, np.abs(first.matrix.values))
    first_rows = precision * 2 ** -np.floor(np.log2(np.where(largest > 0, largest, 1.0)))
    scaled = replace(
        program,
        first=_apply(first, first_rows, np.ones(len(first.profit)), money),
        second=_apply(second, rows, columns, money),
        link=replace(link, values=link.values * rows[link.rows]),
    )
    if hint := program.knapsacks:
        scaled = replace(scaled, knapsacks=hint._replace(units=hint.units * rows[hint.rows]))
    return Scaled(scaled, money, columns)


def _size(by_scenario: Floats) -> Floats:
    return finite_sizes(by_scenario).max(axis=0)


def _logs(program: TwoStageProgram) -> tuple[Indices, Indices, Floats]:
    """Return each number's row, column and log size. Sides and links share one extra column."""
    second, link = program.second, program.link
    height, width = second.matrix.shape
    sides = np.maximum(_size(second.row_lower), _size(second.row_upper))
    rows = np.concatenate([second.matrix.rows, link.rows, np.arange(height)])
    anchor = np.full(len(link.rows) + height, width)
    columns = np.concatenate([second.matrix.columns, anchor])
    sizes = np.concatenate([_size(second.matrix.values), _size(link.values), sides])
    return rows[sizes > 0], columns[sizes > 0], np.log2(sizes[sizes > 0])


def _second_stage_factors(tightened: Tightened) -> tuple[Floats, Floats]:
    """Start from each column's upper bound, and bring all geometric means close to 1."""
    second, upper = tightened.program.second, np.append(tightened.implied_upper, 0.0)
    height, width = second.matrix.shape
    rows, columns, logs = _logs(tightened.program)

    free = np.append(~second.integer, False)
    in_mixed_row = np.isin(rows, rows[free[columns]])
    anchors = logs[~free[columns] & in_mixed_row]
    guess = 2 ** np.median(anchors) if len(anchors) else 1.0
    column_logs = free * np.log2(np.where((upper > 0) & (upper < inf), upper, guess))
    per_row = np.bincount(rows, minlength=height).clip(1)
    per_column = np.bincount(columns, minlength=width + 1).clip(1)
    for _ in range(_PASSES):
        row_logs = -add_up(rows, logs + column_logs[columns], height) / per_row
        balanced = -add_up(columns, logs + row_logs[rows], width + 1) / per_column
        column_logs = np.where(free, balanced, 0.0)
    column_logs = np.round(column_logs)
    row_logs = -add_up(rows, logs + column_logs[columns], height) / per_row
    return 2 ** np.round(row_logs), 2 ** column_logs[:-1]


def _apply(stage: LinearProgram, rows: Floats, columns: Floats, money: float) -> LinearProgram:
    matrix = stage.matrix
    return LinearProgram(
        stage.profit * (columns / money),
        stage.lower / columns,
        stage.upper / columns,
        stage.integer,
        replace(matrix, values=matrix.values * (rows[matrix.rows] * columns[matrix.columns])),
        stage.row_lower * rows,
        stage.row_upper * rows,
    )

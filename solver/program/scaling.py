"""Rescales a program by powers of two, so that the engines' tolerances mean the same in any units.

Whole and first-stage variables keep their size. They, and the sides of the rows, anchor the rest.
"""

from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from solver.program.trimming import Trimmed
from solver.program.two_stage import (
    Floats,
    Indices,
    LinearProgram,
    TwoStageProgram,
    add_up,
    finite_sizes,
)

_PASSES = 4
_WIDEST = 1e5  # from the least number in a row to its largest, that an engine is trusted with
_DEAREST = 2.0**24  # the most that a variable's unit may cost or earn, in scaled money


class Scaled(NamedTuple):
    program: TwoStageProgram  # its constant is not scaled
    money: float  # what a unit of scaled profit is worth
    columns: Floats  # what a unit of each scaled second-stage variable stands for

    @property
    def is_strained(self) -> bool:
        """Whether numbers far apart are left in some row of the second stage, or in the profits."""
        rows, _, logs = _logs(self.program)
        height = self.program.second.matrix.shape[0]
        least, largest = np.full(height, inf), np.full(height, -inf)
        np.minimum.at(least, rows, logs)
        np.maximum.at(largest, rows, logs)
        stages = self.program.first, self.program.second
        dearest = max(np.abs(stage.profit).max(initial=0.0) for stage in stages)
        return bool(2 ** (largest - least).max(initial=0.0) > _WIDEST or dearest > _DEAREST / 2)


def scale(trimmed: Trimmed, ordinary: float = inf, finer: float = 1.0) -> Scaled:
    """Stakes above `ordinary` have no say in the unit of money, however many they are.

    `finer` divides every unit, which asks that much more precision of an engine.
    """
    program = trimmed.program
    first, second, link = program.first, program.second, program.link
    rows, columns = _second_stage_factors(trimmed)
    profits = np.concatenate([np.abs(first.profit), _size(second.profit) * columns])
    usual = profits[(profits > 0) & ~(np.nan_to_num(trimmed.stakes(), posinf=0.0) > ordinary)]
    money = float(np.median(usual)) if len(usual) else profits[profits > 0].min(initial=inf)
    money = max(money, profits.max(initial=0.0) / _DEAREST) if money < inf else 1.0
    money = float(2 ** np.round(np.log2(money))) / finer
    rows, columns = rows * finer, np.where(second.integer, 1.0, columns / finer)

    largest = np.zeros(first.matrix.shape[0])
    np.maximum.at(largest, first.matrix.rows, np.abs(first.matrix.values))
    first_rows = finer * 2 ** -np.floor(np.log2(np.where(largest > 0, largest, 1.0)))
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
    """Row, column and log of size. A side, or an entry of the link, is in one further column."""
    second, link = program.second, program.link
    height, width = second.matrix.shape
    sides = np.maximum(_size(second.row_lower), _size(second.row_upper))
    rows = np.concatenate([second.matrix.rows, link.rows, np.arange(height)])
    anchor = np.full(len(link.rows) + height, width)
    columns = np.concatenate([second.matrix.columns, anchor])
    sizes = np.concatenate([_size(second.matrix.values), _size(link.values), sides])
    return rows[sizes > 0], columns[sizes > 0], np.log2(sizes[sizes > 0])


def _second_stage_factors(trimmed: Trimmed) -> tuple[Floats, Floats]:
    """From each column's reach, bring the geometric mean of each row and column close to 1."""
    second, reach = trimmed.program.second, np.append(trimmed.reach, 0.0)
    height, width = second.matrix.shape
    rows, columns, logs = _logs(trimmed.program)

    free = np.append(~second.integer, False)
    in_mixed_row = np.isin(rows, rows[free[columns]])
    anchors = logs[~free[columns] & in_mixed_row]
    guess = 2 ** np.median(anchors) if len(anchors) else 1.0
    column_logs = free * np.log2(np.where((reach > 0) & (reach < inf), reach, guess))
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

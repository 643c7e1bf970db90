"""Rescales a program by powers of two, so that the engines' tolerances mean the same in any units.

Whole and first-stage variables keep their size. They, and the sides of the rows, anchor the rest.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.program import Floats, LinearProgram, TwoStageProgram, add_up, finite_sizes

_PASSES = 4


class Scaled(NamedTuple):
    program: TwoStageProgram  # its constant is not scaled
    money: float  # what a unit of scaled profit is worth
    columns: Floats  # what a unit of each scaled second-stage variable stands for


def scale(program: TwoStageProgram) -> Scaled:
    first, second, link = program.first, program.second, program.link
    rows, columns = _second_stage_factors(program)
    profits = np.concatenate([_size(second.profit) * columns, np.abs(first.profit)])
    money = float(2 ** np.round(np.log2(np.median(profits[profits > 0])))) if profits.any() else 1.0

    largest = np.zeros(first.matrix.shape[0])
    np.maximum.at(largest, first.matrix.rows, np.abs(first.matrix.values))
    first_rows = 2 ** -np.floor(np.log2(np.where(largest > 0, largest, 1.0)))
    scaled = replace(
        program,
        first=_apply(first, first_rows, np.ones(len(first.profit)), money),
        second=_apply(second, rows, columns, money),
        link=replace(link, values=link.values * rows[link.rows]),
    )
    return Scaled(scaled, money, columns)


def _size(by_scenario: Floats) -> Floats:
    return finite_sizes(by_scenario).max(axis=0)


def _second_stage_factors(program: TwoStageProgram) -> tuple[Floats, Floats]:
    """Bring the geometric mean of each row and each continuous column close to 1."""
    second, link = program.second, program.link
    height, width = second.matrix.shape
    sides = np.maximum(_size(second.row_lower), _size(second.row_upper))
    rows = np.concatenate([second.matrix.rows, link.rows, np.arange(height)])
    anchor = np.full(len(link.rows) + height, width)
    columns = np.concatenate([second.matrix.columns, anchor])
    sizes = np.concatenate([_size(second.matrix.values), _size(link.values), sides])
    rows, columns, logs = rows[sizes > 0], columns[sizes > 0], np.log2(sizes[sizes > 0])

    free = np.append(~second.integer, False)
    in_mixed_row = np.isin(rows, rows[free[columns]])
    anchors = logs[~free[columns] & in_mixed_row]
    column_logs = free * (np.median(anchors) if len(anchors) else 0.0)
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

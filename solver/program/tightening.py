"""Presolve: finds how large each variable can get, and tightens the limits far beyond that.

A limit of 999999999 on something that cannot exceed 100 says no more than a limit of 128, but an
engine's tolerance grows with it. Tightening changes neither the integer solutions nor their profit.
"""

from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from solver.program.presolve import AllScenarioRows, Bounds, second_stage_entries, widest_bounds
from solver.program.two_stage import Floats, Indices, Mask, Matrix, TwoStageProgram, add_up

_LOOSE_FACTOR = 16  # only limits over this many times the reachable value are tightened
_MAX_PASSES = 12


class Tightened(NamedTuple):
    program: TwoStageProgram
    implied_upper: Floats  # a bound on each second-stage variable in all scenarios, or inf

    def ranges(self) -> Floats:
        """Return how far from 0 each variable can get. First-stage variables come first."""
        upper = np.append(self.program.first.upper, self.implied_upper)
        return np.maximum(upper, -widest_bounds(self.program).lower)

    def largest_amounts(self) -> Floats:
        """Return the most that each variable can cost or earn."""
        first, second = self.program.first, self.program.second
        rates = np.abs(np.append(first.profit, np.abs(second.profit).max(axis=0)))
        return rates * np.where(rates > 0, self.ranges(), 0.0)


def tighten(program: TwoStageProgram, keep_relaxation: bool = False) -> Tightened:
    """Tighten a program. With `keep_relaxation`, the optimum of its LP stays the same too."""
    first, second, link = program.first, program.second, program.link
    left, link_entries = len(first.profit), len(link.rows)
    integer = np.append(first.integer, second.integer)
    lower, upper = _implied_bounds(program, integer)
    ranges = _Ranges(lower, upper, integer & (lower == 0) & (upper == 1) & (not keep_relaxation))

    sides = Bounds(second.row_lower, second.row_upper)
    tight = _TightRows(ranges, *second_stage_entries(program), sides)
    is_zero = (upper[left:] == 0) & (lower[left:] == 0)
    second = replace(
        second,
        profit=np.where(is_zero, 0.0, second.profit) if is_zero.any() else second.profit,
        upper=np.where(is_zero, 0.0, second.upper),
        matrix=tight.applied(second.matrix, slice(link_entries, None)),
        row_lower=tight.row_lower,
        row_upper=tight.row_upper,
    )
    link = tight.applied(link, slice(link_entries))

    own = first.matrix
    sides = Bounds(first.row_lower[None], first.row_upper[None])
    tight = _TightRows(ranges, own.rows, own.columns, Bounds(own.values, own.values), sides)
    first = replace(
        first,
        matrix=tight.applied(own, slice(None)),
        row_lower=tight.row_lower[0],
        row_upper=tight.row_upper[0],
    )
    return Tightened(replace(program, first=first, second=second, link=link), upper[left:])


def _implied_bounds(program: TwoStageProgram, integer: Mask) -> Bounds:
    """Propagate bounds through the rows to the continuous second-stage variables."""
    rows = AllScenarioRows(program)
    (lower, upper), left = widest_bounds(program), len(program.first.profit)
    limited = rows.is_positive & ~integer[rows.columns] & (rows.columns >= left)
    places, columns, values = (each[limited] for each in (rows.rows, rows.columns, rows.values))
    for _ in range(_MAX_PASSES):
        before, slack = upper.copy(), rows.slack(lower, upper)[places].clip(0)
        np.minimum.at(upper, columns, lower[columns] + slack / values)
        if not (upper < before / 2).any():
            break
    return Bounds(lower, upper)


class _Ranges(NamedTuple):
    lower: Floats
    upper: Floats
    is_binary: Mask  # only the coefficients of 0-1 variables are tightened


class _TightRows:
    """The tightened sides of some rows, and the largest size that each coefficient needs."""

    def __init__(
        self, ranges: _Ranges, rows: Indices, columns: Indices, entries: Bounds, sides: Bounds
    ) -> None:
        (least, most), (row_lower, row_upper) = entries, sides
        with np.errstate(invalid="ignore"):
            corners = [a * end[columns] for a in (least, most) for end in ranges[:2]]
        corners = [np.where(np.isnan(each), 0.0, each) for each in corners]  # 0 · inf counts as 0
        height = row_lower.shape[1]
        bottom = add_up(rows, np.minimum.reduce(corners), height)
        top = add_up(rows, np.maximum.reduce(corners), height)
        self.row_upper = _tighter_sides(row_upper, np.maximum(top, row_lower.max(axis=0)))
        lowest = np.minimum(bottom, row_upper.min(axis=0))
        self.row_lower = -_tighter_sides(-row_lower, -lowest) + 0.0

        # In a one-sided row, a 0-1 variable can at most make the row redundant (`enough`) or
        # infeasible (`too_much`). A larger coefficient changes nothing.
        is_upper, is_lower = row_lower.max(axis=0) == -inf, row_upper.min(axis=0) == inf
        with np.errstate(invalid="ignore"):
            enough = np.where(is_upper, top - row_upper.min(axis=0), row_lower.max(axis=0) - bottom)
            room = np.where(is_upper, row_upper.max(axis=0) - bottom, top - row_lower.min(axis=0))
        applies = (is_upper != is_lower)[rows] & ranges.is_binary[columns]
        enough = np.where(applies, _round_up(enough.clip(0))[rows], inf)
        too_much = np.where(applies & (room[rows] > 0), _round_up(2 * room.clip(0))[rows], inf)
        self._floor = -np.where(is_upper[rows], enough, too_much)
        self._ceiling = np.where(is_upper[rows], too_much, enough)
        is_too_low = least < _LOOSE_FACTOR * self._floor
        self._is_loose = is_too_low | (most > _LOOSE_FACTOR * self._ceiling)

    def applied(self, matrix: Matrix, part: slice) -> Matrix:
        """Return the matrix with tightened coefficients. `part` selects its entries among all."""
        if not self._is_loose[part].any():
            return matrix
        values, floor, ceiling = matrix.values, self._floor[part], self._ceiling[part]
        is_loose = (values < _LOOSE_FACTOR * floor) | (values > _LOOSE_FACTOR * ceiling)
        return replace(matrix, values=np.where(is_loose, values.clip(floor, ceiling), values))


def _tighter_sides(sides: Floats, top: Floats) -> Floats:
    near = _round_up(top.clip(0))
    is_loose = np.isfinite(sides) & (sides > _LOOSE_FACTOR * near)
    return np.where(is_loose, near, sides) if is_loose.any() else sides


def _round_up(sizes: Floats) -> Floats:
    """Round up to a power of two, with a margin for rounding errors. 0 and inf stay as they are."""
    with np.errstate(divide="ignore"):
        return 2 ** np.ceil(np.log2(sizes) + 1e-6)

"""Finds how large each variable can get, and lowers the limits that lie far beyond that.

A limit of 999999999 on something that cannot pass 100 says no more than one of 128 would, but an
engine's tolerance is a share of it. Trimming changes neither the whole solutions nor their profit.
"""

from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from solver.program.presolve import Envelope
from solver.program.two_stage import Floats, Indices, Mask, Matrix, TwoStageProgram, add_up

_FAR = 16  # times what can be reached: nearer limits do no harm, and stay as typed
_MOST_PASSES = 12


class Trimmed(NamedTuple):
    program: TwoStageProgram
    reach: Floats  # no second-stage variable passes this in any scenario; it may be inf

    def ranges(self) -> Floats:
        """How far from 0 each variable can get, the first stage's first."""
        first, second = self.program.first, self.program.second
        lower = np.append(first.lower, second.lower.min(axis=0))
        return np.maximum(np.append(first.upper, self.reach), -lower)

    def stakes(self) -> Floats:
        """The most that each variable can cost or earn."""
        first, second = self.program.first, self.program.second
        rates = np.abs(np.append(first.profit, np.abs(second.profit).max(axis=0)))
        return rates * np.where(rates > 0, self.ranges(), 0.0)


def trim(program: TwoStageProgram, keep_relaxation: bool = False) -> Trimmed:
    """With `keep_relaxation`, only in ways that leave the LP's optimum as it is too."""
    first, second, link = program.first, program.second, program.link
    left, cut = len(first.profit), len(link.rows)
    lower = np.concatenate([first.lower, second.lower.min(axis=0)])
    integer = np.concatenate([first.integer, second.integer])
    upper = _reach(program, lower, integer)
    ranges = _Ranges(lower, upper, integer & (lower == 0) & (upper == 1) & (not keep_relaxation))

    blocks = link.values, second.matrix.values
    rows = np.concatenate([link.rows, second.matrix.rows])
    columns = np.concatenate([link.columns, second.matrix.columns + left])
    least, most = (np.concatenate([end(b, axis=0) for b in blocks]) for end in (np.min, np.max))
    limits = _Limits(ranges, rows, columns, least, most, second.row_lower, second.row_upper)
    is_dead = (upper[left:] == 0) & (lower[left:] == 0)
    second = replace(
        second,
        profit=np.where(is_dead, 0.0, second.profit) if is_dead.any() else second.profit,
        upper=np.where(is_dead, 0.0, second.upper),
        matrix=limits.applied(second.matrix, slice(cut, None)),
        row_lower=limits.row_lower,
        row_upper=limits.row_upper,
    )
    link = limits.applied(link, slice(cut))

    own = first.matrix
    sides = first.row_lower[None], first.row_upper[None]
    limits = _Limits(ranges, own.rows, own.columns, own.values, own.values, *sides)
    first = replace(
        first,
        matrix=limits.applied(own, slice(None)),
        row_lower=limits.row_lower[0],
        row_upper=limits.row_upper[0],
    )
    return Trimmed(replace(program, first=first, second=second, link=link), upper[left:])


def _reach(program: TwoStageProgram, lower: Floats, integer: Mask) -> Floats:
    """Each row passes the limits of some of its variables on to the continuous ones among them."""
    rows = Envelope(program)
    upper = np.concatenate([program.first.upper, program.second.upper.max(axis=0)])
    limited = rows.rising & ~integer[rows.columns] & (rows.columns >= len(program.first.profit))
    places, columns, values = (each[limited] for each in (rows.rows, rows.columns, rows.values))
    for _ in range(_MOST_PASSES):
        before = upper.copy()
        np.minimum.at(
            upper, columns, lower[columns] + rows.room(lower, upper)[places].clip(0) / values
        )
        if not (upper < before / 2).any():
            break
    return upper


class _Ranges(NamedTuple):
    lower: Floats
    upper: Floats
    is_switch: Mask  # a 0-1 variable, whose entries may be trimmed


class _Limits:
    """The trimmed sides of some rows, and the most that each of their entries needs to be."""

    def __init__(
        self,
        ranges: _Ranges,
        rows: Indices,
        columns: Indices,
        least: Floats,
        most: Floats,
        row_lower: Floats,
        row_upper: Floats,
    ) -> None:
        with np.errstate(invalid="ignore"):
            corners = [a * end[columns] for a in (least, most) for end in ranges[:2]]
        corners = [np.where(np.isnan(each), 0.0, each) for each in corners]  # 0 · inf
        height = row_lower.shape[1]
        bottom = add_up(rows, np.minimum.reduce(corners), height)
        top = add_up(rows, np.maximum.reduce(corners), height)
        self.row_upper = _nearer(row_upper, np.maximum(top, row_lower.max(axis=0)))
        self.row_lower = -_nearer(-row_lower, -np.minimum(bottom, row_upper.min(axis=0))) + 0.0

        # In a row with one side, a switch can at most lift the row out of the way (`enough`), or
        # break it whatever the others do (`too_much`). A larger entry says no more.
        is_upper, is_lower = row_lower.max(axis=0) == -inf, row_upper.min(axis=0) == inf
        with np.errstate(invalid="ignore"):
            enough = np.where(is_upper, top - row_upper.min(axis=0), row_lower.max(axis=0) - bottom)
            room = np.where(is_upper, row_upper.max(axis=0) - bottom, top - row_lower.min(axis=0))
        applies = (is_upper != is_lower)[rows] & ranges.is_switch[columns]
        enough = np.where(applies, _round_up(enough.clip(0))[rows], inf)
        too_much = np.where(applies & (room[rows] > 0), _round_up(2 * room.clip(0))[rows], inf)
        self._floor = -np.where(is_upper[rows], enough, too_much)
        self._ceiling = np.where(is_upper[rows], too_much, enough)
        self._is_far = (least < _FAR * self._floor) | (most > _FAR * self._ceiling)

    def applied(self, matrix: Matrix, part: slice) -> Matrix:
        """`part` says which of the entries are the matrix's."""
        if not self._is_far[part].any():
            return matrix
        values, floor, ceiling = matrix.values, self._floor[part], self._ceiling[part]
        is_far = (values < _FAR * floor) | (values > _FAR * ceiling)
        return replace(matrix, values=np.where(is_far, values.clip(floor, ceiling), values))


def _nearer(sides: Floats, top: Floats) -> Floats:
    near = _round_up(top.clip(0))
    is_far = np.isfinite(sides) & (sides > _FAR * near)
    return np.where(is_far, near, sides) if is_far.any() else sides


def _round_up(sizes: Floats) -> Floats:
    """To a power of two that is clear of rounding. 0 and inf stay."""
    with np.errstate(divide="ignore"):
        return 2 ** np.ceil(np.log2(sizes) + 1e-6)

"""Writes programs as the lines of free-format MPS and SMPS files.

The files minimise the negative profit, since not every reader honours OBJSENSE.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from solver.program.two_stage import Floats, Indices, LinearProgram, Mask, Matrix, TwoStageProgram

_OBJECTIVE = "obj"  # SCIP recognises a random cost only under this name


class Names(NamedTuple):
    """The names of rows and columns. They are unique and have no spaces."""

    rows: list[str]
    columns: list[str]


def mps_lines(title: str, program: LinearProgram, names: Names) -> Iterator[str]:
    lower, upper = program.row_lower, program.row_upper
    kinds = np.select([lower == upper, upper < inf, lower > -inf], ["E", "L", "G"], "N")
    yield from (f"NAME          {title}", "ROWS", f" N  {_OBJECTIVE}")
    yield from (f" {kind}  {name}" for kind, name in zip(kinds, names.rows, strict=True))
    yield "COLUMNS"
    yield from _columns(program, names)
    yield "RHS"
    sides = _right_hand_sides(lower, upper)
    yield from (_entry("RHS", names.rows[row], sides[row]) for row in np.flatnonzero(sides))
    if len(ranged := np.flatnonzero((kinds == "L") & (lower > -inf))):
        yield "RANGES"
        yield from (_entry("RANGE", names.rows[row], upper[row] - lower[row]) for row in ranged)
    yield "BOUNDS"
    yield from _bounds(program, names.columns)
    yield "ENDATA"


def smps_lines(
    title: str, program: TwoStageProgram, first: Names, second: Names, scenarios: Sequence[str]
) -> dict[str, Iterator[str]]:
    """Return the lines of each file, by its suffix. The core file holds the first scenario."""
    program, second = _with_one_sided_rows(*_with_random_bounds_as_rows(program, second))
    names = Names([*first.rows, *second.rows], [*first.columns, *second.columns])
    stages = (
        f"    {stage.columns[0]}  {stage.rows[0]}  STAGE{number}"
        for number, stage in enumerate((first, second), 1)
    )
    return {
        ".cor": mps_lines(title, program.alone(0), names),
        ".tim": iter((f"TIME          {title}", "PERIODS       IMPLICIT", *stages, "ENDATA")),
        ".sto": _stoch_lines(title, program, first, second, scenarios),
    }


def _entry(column: str, row: str, value: float) -> str:
    return f"    {column:<8}  {row:<8}  {float(value) + 0.0!r}"


def _right_hand_sides(lower: Floats, upper: Floats) -> Floats:
    return np.where(upper < inf, upper, np.where(lower > -inf, lower, 0.0))


def _columns(program: LinearProgram, names: Names) -> Iterator[str]:
    matrix = program.matrix
    order = np.lexsort((matrix.rows, matrix.columns))
    starts = np.searchsorted(matrix.columns[order], np.arange(matrix.shape[1] + 1)).tolist()
    rows, values = matrix.rows[order].tolist(), matrix.values[order].tolist()
    marked = False
    for column, name in enumerate(names.columns):
        if program.integer[column] != marked:
            marked = not marked
            yield _marker(marked)
        yield _entry(name, _OBJECTIVE, -program.profit[column])
        for entry in range(starts[column], starts[column + 1]):
            yield _entry(name, names.rows[rows[entry]], values[entry])
    if marked:
        yield _marker(False)


def _marker(opens: bool) -> str:
    return f"    MARKER    'MARKER'                 '{'INTORG' if opens else 'INTEND'}'"


def _bounds(program: LinearProgram, names: Sequence[str]) -> Iterator[str]:
    limits = zip(names, program.lower.tolist(), program.upper.tolist(), strict=True)
    for (name, lower, upper), is_integer in zip(limits, program.integer, strict=True):
        if lower == -inf:
            yield f" MI BOUND     {name}"
        elif lower or upper < 0:
            yield f" LO BOUND     {name:<8}  {lower!r}"
        if upper < inf or is_integer:
            yield f" PL BOUND     {name}" if upper == inf else f" UP BOUND     {name:<8}  {upper!r}"


def _stoch_lines(
    title: str, program: TwoStageProgram, first: Names, second: Names, scenarios: Sequence[str]
) -> Iterator[str]:
    stage, link = program.second, program.link
    columns, rows = np.array(second.columns), np.array(second.rows)
    blocks = (
        (-stage.profit, columns, np.full(len(columns), _OBJECTIVE)),
        (link.values, np.array(first.columns)[link.columns], rows[link.rows]),
        (stage.matrix.values, columns[stage.matrix.columns], rows[stage.matrix.rows]),
        (_right_hand_sides(stage.row_lower, stage.row_upper), np.full(len(rows), "RHS"), rows),
    )
    random = [(block, np.flatnonzero((block[0] != block[0][:1]).any(axis=0))) for block in blocks]
    yield from (f"STOCH         {title}", "SCENARIOS     DISCRETE")
    for scenario, weight in enumerate(program.weights.tolist()):
        yield f" SC {scenarios[scenario]:<8}  ROOT      {weight!r}  STAGE2"
        for (values, of_column, of_row), varying in random:
            if len(varying):
                numbers = values[scenario, varying]
                yield from map(_entry, of_column[varying], of_row[varying], numbers)
    yield "ENDATA"


def _with_random_bounds_as_rows(
    program: TwoStageProgram, names: Names
) -> tuple[TwoStageProgram, Names]:
    """Turn the bounds that differ by scenario into rows, since few readers accept such bounds."""
    stage = program.second
    varies = (stage.lower != stage.lower[:1]) | (stage.upper != stage.upper[:1])
    random = np.flatnonzero(varies.any(axis=0))
    count, width = len(random), len(stage.integer)
    lower, upper = stage.lower.min(axis=0, keepdims=True), stage.upper.max(axis=0, keepdims=True)
    second = replace(stage, lower=lower, upper=upper).with_rows(
        Matrix((count, width), np.arange(count), random, np.ones(count)),
        np.where(stage.lower > lower, stage.lower, -inf)[:, random],
        stage.upper[:, random],
    )
    link = replace(program.link, shape=(second.matrix.shape[0], program.link.shape[1]))
    rows = [*names.rows, *(f"bound_{names.columns[column]}" for column in random)]
    return replace(program, second=second, link=link), names._replace(rows=rows)


def _with_one_sided_rows(program: TwoStageProgram, names: Names) -> tuple[TwoStageProgram, Names]:
    """Split rows by side, since a row has one type in all scenarios. An infinite side is 0 ≤ 0."""
    stage = program.second
    lower, upper = np.broadcast_arrays(stage.row_lower, stage.row_upper)
    equal = (lower == upper).all(axis=0)
    capped = np.flatnonzero((upper < inf).any(axis=0))
    floored = np.flatnonzero((lower > -inf).any(axis=0) & ~equal)
    holds = np.hstack([upper[:, capped] < inf, lower[:, floored] > -inf])
    sides = np.where(holds, np.hstack([upper[:, capped], lower[:, floored]]), 0.0)
    is_floor = np.arange(sides.shape[1]) >= len(capped)
    second = replace(
        stage,
        matrix=_rows_of(stage.matrix, capped, floored, holds),
        row_lower=np.where(is_floor | equal[[*capped, *floored]], sides, -inf),
        row_upper=np.where(is_floor, inf, sides),
    )
    link = _rows_of(program.link, capped, floored, holds)
    rows = [names.rows[row] for row in capped] + [f"{names.rows[row]}_min" for row in floored]
    return replace(program, second=second, link=link), names._replace(rows=rows)


def _rows_of(matrix: Matrix, capped: Indices, floored: Indices, holds: Mask) -> Matrix:
    every_column = np.ones(matrix.shape[1], dtype=bool)
    top, bottom = (
        matrix.select(np.isin(np.arange(matrix.shape[0]), rows), every_column)
        for rows in (capped, floored)
    )
    rows = np.concatenate([top.rows, bottom.rows + len(capped)])
    return Matrix(
        (len(capped) + len(floored), matrix.shape[1]),
        rows,
        np.concatenate([top.columns, bottom.columns]),
        np.hstack([top.values, bottom.values]) * holds[:, rows],
    )

"""Turns an SMPS problem into the generic two-stage program."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from operator import itemgetter
from pathlib import Path

import numpy as np

from domain.data.problems import InputError
from solver.program.two_stage import (
    Check,
    Floats,
    Indices,
    LinearProgram,
    Matrix,
    TwoStageProgram,
    never_stop,
    shared_if_equal,
)
from solver.smps.core import (
    LOWER,
    OBJECTIVE,
    RANGE,
    RHS,
    UPPER,
    Address,
    Core,
    read_core,
    read_stages,
)
from solver.smps.lines import read_parts
from solver.smps.stoch import Realisation, read_scenarios


@dataclass(frozen=True, eq=False)
class NamedProgram:
    name: str
    program: TwoStageProgram  # always maximised, whatever the file's sense
    sense: int  # 1 if the file maximises, and -1 if it minimises
    scenarios: tuple[str, ...]
    first_columns: tuple[str, ...]


def read_smps(path: str | Path, check: Check = never_stop) -> NamedProgram:
    path = Path(path)
    parts = read_parts(path, check)
    core = read_core(parts["core"], check)
    later_rows, later_columns = read_stages(parts["time"], core)
    scenarios = read_scenarios(parts["stoch"], core, check)
    numbers = _Numbers(core, scenarios, check)
    # A first-stage row with a second-stage column or a random number moves to the second stage.
    later_rows |= {row for row, column in numbers.entries if column in later_columns}
    later_rows |= {row for row, _ in numbers.uncertain if row >= 0}
    rows, columns = (
        (sorted(set(range(count)) - later), sorted(later))
        for count, later in ((len(core.row_kinds), later_rows), (len(core.columns), later_columns))
    )
    names = list(core.columns)
    for row, column in numbers.uncertain:
        if row in (OBJECTIVE, LOWER, UPPER) and column not in later_columns:
            what = f"cost or bound of {names[column]}" if column >= 0 else "objective's constant"
            raise InputError(
                f"{path.name}: the {what} differs by scenario, though it is in the first stage. "
                "Put it on a second-stage copy of the column."
            )

    sense = 1 if core.maximises else -1
    first = numbers.stage(rows[0], columns[0], sense).map(itemgetter(0))  # no scenario axis
    ranks = _branching_ranks(first)
    program = TwoStageProgram(
        first,
        numbers.stage(rows[1], columns[1], sense),
        numbers.matrix(rows[1], columns[0]),
        np.array([scenario.probability for scenario in scenarios]),
        ranks=ranks,
        major=ranks <= 1,
        constant=-sense * float(numbers.at([(OBJECTIVE, RHS)])[0, 0]) + 0.0,
    )
    return NamedProgram(
        core.name or path.stem,
        program,
        sense,
        tuple(scenario.name for scenario in scenarios),
        tuple(names[column] for column in columns[0]),
    )


def _branching_ranks(first: LinearProgram) -> Indices:
    """Rank each column by how many shared rows away it is from a column that has a cost.

    SMPS gives no branching order, and decisions that cost money tend to determine the others.
    """
    matrix, reached = first.matrix, first.profit != 0
    steps = np.zeros(len(reached), dtype=np.intp)
    while True:
        touched = np.isin(matrix.rows, matrix.rows[reached[matrix.columns]])
        new = matrix.columns[touched & ~reached[matrix.columns]]
        if not len(new):
            return steps
        steps[new], reached[new] = steps.max() + 1, True


class _Numbers:
    """The core's numbers with each scenario's changes, as arrays [scenario, address]."""

    def __init__(self, core: Core, scenarios: list[Realisation], check: Check) -> None:
        self._core = core
        changed = dict.fromkeys(address for each in scenarios for address in each.numbers)
        self._slots = {address: slot for slot, address in enumerate(changed)}
        self._table = np.tile([core.number(address) for address in changed], (len(scenarios), 1))
        for values, scenario in zip(self._table, scenarios, strict=True):
            check()
            values[[self._slots[at] for at in scenario.numbers]] = list(scenario.numbers.values())
        differs = (self._table != self._table[:1]).any(axis=0)
        self.uncertain = [address for address, slot in self._slots.items() if differs[slot]]
        self.entries = [at for at in {**core.numbers, **changed} if min(at) >= 0]

    def at(self, addresses: Sequence[Address]) -> Floats:
        slots = np.array([self._slots.get(address, -1) for address in addresses], dtype=np.intp)
        changes = shared_if_equal(self._table[:, slots[slots >= 0]])
        values = np.tile([self._core.number(address) for address in addresses], (len(changes), 1))
        values[:, slots >= 0] = changes
        return values

    def matrix(self, rows: list[int], columns: list[int]) -> Matrix:
        row_of, column_of = ({old: new for new, old in enumerate(axis)} for axis in (rows, columns))
        inside = [at for at in self.entries if at[0] in row_of and at[1] in column_of]
        values = self.at(inside)
        kept = values.any(axis=0)
        return Matrix(
            (len(rows), len(columns)),
            np.array([row_of[row] for row, _ in inside], dtype=np.intp)[kept],
            np.array([column_of[column] for _, column in inside], dtype=np.intp)[kept],
            values[:, kept],
        )

    def stage(self, rows: list[int], columns: list[int], sense: int) -> LinearProgram:
        cost = self.at([(OBJECTIVE, column) for column in columns])
        lower, upper = (self.at([(row, column) for column in columns]) for row in (LOWER, UPPER))
        integer = np.array([column in self._core.integers for column in columns], dtype=bool)
        matrix, sides = self.matrix(rows, columns), self._sides(rows)
        return LinearProgram(sense * cost + 0.0, lower, upper, integer, matrix, *sides)

    def _sides(self, rows: list[int]) -> tuple[Floats, Floats]:
        kinds = np.array([self._core.row_kinds[row] for row in rows], dtype=str)
        side, span = (self.at([(row, column) for row in rows]) for column in (RHS, RANGE))
        ranged = [(row, RANGE) in self._core.numbers or (row, RANGE) in self._slots for row in rows]
        width = np.where(np.array(ranged, dtype=bool) | (kinds == "E"), np.abs(span), inf)
        downward = (kinds == "L") | ((kinds == "E") & (span < 0))
        finite = np.where(np.isinf(side), 0.0, side)
        return (
            shared_if_equal(np.where(downward, finite - width, side)),
            shared_if_equal(np.where(downward, side, finite + width)),
        )

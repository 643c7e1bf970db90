"""Reads the core file, which is MPS, and the time file, which splits it into two stages."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import inf, isinf

from domain.data.problems import InputError
from solver.program.clock import with_checks
from solver.program.two_stage import Check
from solver.smps.lines import Line, sections

# Every number has an address (row, column). Negative indices stand for what is outside the matrix.
OBJECTIVE, LOWER, UPPER, UNUSED = -1, -2, -3, -4  # rows
RHS, RANGE = -1, -2  # columns
Address = tuple[int, int]

BOUND_ROWS = {"UP": (UPPER,), "UI": (UPPER,), "LO": (LOWER,), "LI": (LOWER,), "FX": (LOWER, UPPER)}
_BOUNDS_WITHOUT_VALUE = {
    "FR": {LOWER: -inf, UPPER: inf},
    "MI": {LOWER: -inf},
    "PL": {UPPER: inf},
    "BV": {LOWER: 0.0, UPPER: 1.0},
}
_SECTIONS = {"NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS"}


@dataclass
class Core:
    name: str = ""
    maximises: bool = False
    rows: dict[str, int] = field(default_factory=dict)
    row_kinds: list[str] = field(default_factory=list)
    rows_above: dict[str, int] = field(default_factory=dict)  # how many constraints precede each
    columns: dict[str, int] = field(default_factory=dict)
    integers: set[int] = field(default_factory=set)
    numbers: dict[Address, float] = field(default_factory=dict)
    set_names: dict[int, str] = field(default_factory=dict)  # the names of the RHS and RANGE sets

    def row(self, name: str, line: Line) -> int:
        if name not in self.rows:
            raise line.error(f"The core file has no row {name}. Add it under ROWS, or correct it.")
        return self.rows[name]

    def column(self, name: str, line: Line) -> int:
        if name not in self.columns:
            near = [column for column in self.columns if column.upper() == name.upper()]
            remedy = f"Did you mean {near[0]}?" if near else "Add it, or correct the name."
            raise line.error(f"The core file has no column {name}. {remedy}")
        return self.columns[name]

    def number(self, address: Address) -> float:
        return self.numbers.get(address, inf if address[0] == UPPER else 0.0)


def read_core(lines: list[Line], check: Check) -> Core:
    core = Core()
    for heading, body in sections(lines, _SECTIONS, "core"):
        match heading.words:
            case ["NAME", *words]:
                core.name = " ".join(words)
            case ["OBJSENSE", *words]:
                words += [line.words[0] for line in body]
                core.maximises = any(word.upper().startswith("MAX") for word in words)
            case ["ROWS", *_]:
                _read_rows(core, body)
            case ["COLUMNS", *_]:
                _read_columns(core, with_checks(body, check))
            case ["BOUNDS", *_]:
                _read_bounds(core, body)
            case [word, *_]:
                _read_sides(core, body, RHS if word == "RHS" else RANGE)
    for column in core.integers:
        if (LOWER, column) not in core.numbers:  # SCIP and HiGHS read an unbounded integer as 0-1
            core.numbers.setdefault((UPPER, column), 1.0)
    return core


def _read_rows(core: Core, lines: list[Line]) -> None:
    for line in lines:
        if len(line.words) != 2 or line.words[0].upper() not in ("N", "L", "G", "E"):
            raise line.error("Expected N, L, G or E and then a name, without spaces.")
        kind, name = line.words[0].upper(), line.words[1]
        if name in core.rows:
            raise line.error(f"There are two rows called {name}. Rename one.")
        core.rows_above[name] = len(core.row_kinds)
        if kind == "N":
            core.rows[name] = UNUSED if OBJECTIVE in core.rows.values() else OBJECTIVE
        else:
            core.rows[name] = len(core.row_kinds)
            core.row_kinds.append(kind)


def _read_columns(core: Core, lines: Iterable[Line]) -> None:
    marked = False
    for line in lines:
        name, *words = line.words
        if words and words[0].strip("'") == "MARKER" and words[0] not in core.rows:
            marked = "INTORG" in words[-1]
            continue
        column = core.columns.setdefault(name, len(core.columns))
        if marked:
            core.integers.add(column)
        for row_name, value in line.pairs(words):
            row = core.row(row_name, line)
            if isinf(value):
                raise line.error(f"The coefficient of {name} in {row_name} must be finite.")
            if (row, column) in core.numbers and row != UNUSED:
                raise line.error(f"{name} has two coefficients in {row_name}. Keep one.")
            core.numbers[row, column] = value


def _read_sides(core: Core, lines: list[Line], side: int) -> None:
    for line in lines:
        name, words = (line.words[0], line.words[1:]) if len(line.words) % 2 else ("", line.words)
        sides = {(core.row(row, line), side): value for row, value in line.pairs(words)}
        if core.set_names.setdefault(side, name) == name:  # MPS uses the first of several sets
            core.numbers |= sides


def _read_bounds(core: Core, lines: list[Line]) -> None:
    first_set = None
    for line in lines:
        kind, words = line.words[0].upper(), line.words[1:]
        if kind in BOUND_ROWS and len(words) in (2, 3):
            has_set_name = len(words) == 3
            column = core.column(words[-2], line)
            bounds = dict.fromkeys(BOUND_ROWS[kind], line.number(words[-1]))
        elif kind in _BOUNDS_WITHOUT_VALUE and words:
            has_set_name = len(words) > 2 or (len(words) == 2 and words[1] in core.columns)
            column = core.column(words[1 if has_set_name else 0], line)
            bounds = dict(_BOUNDS_WITHOUT_VALUE[kind])
        else:
            kinds = ", ".join([*BOUND_ROWS, *_BOUNDS_WITHOUT_VALUE])
            raise line.error(f"Expected a bound ({kinds}), its set, its column and its value.")
        if has_set_name and words[0] != (first_set := first_set or words[0]):
            continue
        if bounds.get(UPPER, 0) < 0 and (LOWER, column) not in core.numbers:
            bounds.setdefault(LOWER, -inf)
        core.numbers |= {(row, column): value for row, value in bounds.items()}
        if kind in ("BV", "UI", "LI"):
            core.integers.add(column)


def read_stages(lines: list[Line], core: Core) -> tuple[set[int], set[int]]:
    """Return the rows and the columns of the second stage."""
    parts = {
        h.words[0]: body
        for h, body in sections(lines, {"TIME", "NAME", "PERIODS", "ROWS", "COLUMNS"}, "time")
    }
    periods = parts.get("PERIODS", [])
    if len(periods) != 2:
        stages = {1: "one stage", 3: "three stages"}.get(len(periods), f"{len(periods)} stages")
        names = f" ({', '.join(line.words[-1] for line in periods)})" if periods else ""
        raise InputError(
            f"{lines[0].file} has {stages}{names}. ChainPlan solves two-stage problems only."
        )
    second = periods[1]
    if "COLUMNS" in parts:  # the explicit form gives the period of each row and column
        known = [period.words[-1] for period in periods]
        for line in (*parts.get("ROWS", []), *parts["COLUMNS"]):
            if line.words[-1] not in known:
                raise line.error(f"{line.words[-1]} is not a period. Use {' or '.join(known)}.")
        rows, columns = (
            {
                find(line.words[0], line)
                for line in parts.get(part, [])
                if line.words[-1] == second.words[-1]
            }
            for part, find in (("ROWS", core.row), ("COLUMNS", core.column))
        )
        return {row for row in rows if row >= 0}, columns
    if len(second.words) < 2:
        raise second.error("Expected the stage's first column, its first row, and its name.")
    first_column = core.column(second.words[0], second)
    core.row(second.words[1], second)
    first_row = core.rows_above[second.words[1]]
    return set(range(first_row, len(core.row_kinds))), set(range(first_column, len(core.columns)))

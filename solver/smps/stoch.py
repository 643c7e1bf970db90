"""Reads the stoch file, and expands its SCENARIOS, INDEP and BLOCKS sections into scenarios."""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from itertools import product
from math import isinf, prod
from operator import add, mul
from typing import NamedTuple

from domain.data.problems import InputError
from solver.program.clock import with_checks
from solver.program.two_stage import Check
from solver.smps.core import BOUND_ROWS, RANGE, RHS, Address, Core
from solver.smps.lines import Line, sections

MOST_SCENARIOS = 100_000
_PROBABILITY_TOLERANCE = 0.01  # how far from 1 a sum of printed probabilities may be
_SECTIONS = {"STOCH", "NAME", "SCENARIOS", "INDEP", "BLOCKS"}
_UNSUPPORTED = {"NODES", "DISTRIB", "CHANCE", "ICC", "SIMPLE", "ROBUST", "PLINQUAD"}
_USUAL_SIDES = ("RHS", "RIGHT")
_MODIFIERS = {"ADD": add, "MULTIPLY": mul}


class Realisation(NamedTuple):
    name: str
    probability: float
    numbers: dict[Address, float]  # the numbers that replace the core's


Factors = dict[str, list[Realisation]]  # independent distributions, by their name in messages


def read_scenarios(lines: list[Line], core: Core, check: Check) -> list[Realisation]:
    factors: Factors = {}
    sides = _names_of_the_sides(lines, core)
    readers = {"SCENARIOS": _scenarios, "INDEP": _independent, "BLOCKS": _blocks}
    for heading, body in sections(lines, _SECTIONS | _UNSUPPORTED, "stoch"):
        section, *options = (word.upper() for word in heading.words)
        if section in ("STOCH", "NAME") and not body:
            continue
        if section not in readers or set(options) - {"DISCRETE", "REPLACE", *_MODIFIERS}:
            raise heading.error(
                f"{' '.join(heading.words)} cannot be read. "
                "Give a discrete distribution, as SCENARIOS, INDEP or BLOCKS."
            )
        readers[section](factors, with_checks(body, check), _Changes(core, sides, options))
    return _combine(factors, lines[0].file, check)


def _names_of_the_sides(lines: list[Line], core: Core) -> set[str]:
    """Return the names that mean RHS, in capitals. A misspelt column must not pass for one."""
    if given := core.set_names.get(RHS):
        return {*_USUAL_SIDES, given.upper()}
    known = {*core.columns, *BOUND_ROWS, "SC", "BL", core.set_names.get(RANGE)}
    others = {line.words[0] for line in lines if len(line.words) > 2} - known
    others = {name.upper() for name in others} - _SECTIONS
    columns = [name.upper() for name in core.columns]
    if len(others) == 1 and not get_close_matches(min(others), columns, 1, 0.5):
        return others
    return {name for name in others if name.startswith(_USUAL_SIDES)}


class _Changes:
    def __init__(self, core: Core, sides: set[str], options: list[str]) -> None:
        self._core, self._sides = core, sides
        self._modify = next((_MODIFIERS[word] for word in options if word in _MODIFIERS), None)

    def is_bound(self, words: list[str]) -> bool:
        return words[0] in BOUND_ROWS and len(words) > 3 and words[2] in self._core.columns

    def of(self, line: Line, words: list[str]) -> dict[Address, float]:
        changes = dict(self._entries(line, words))
        if self._modify:
            return {at: self._modify(self._core.number(at), by) for at, by in changes.items()}
        return changes

    def _entries(self, line: Line, words: list[str]) -> Iterator[tuple[Address, float]]:
        core, name = self._core, words[0]
        if len(words) == 4 and self.is_bound(words):
            for row in BOUND_ROWS[name]:
                yield (row, core.columns[words[2]]), line.number(words[3])
            return
        if name == core.set_names.get(RANGE) and name != core.set_names.get(RHS):
            column = RANGE
        elif name not in core.columns and name.upper() in self._sides:
            column = RHS
        else:
            column = core.column(name, line)
        for row_name, value in line.pairs(words[1:]):
            if isinf(value) and column >= 0:
                raise line.error(f"The coefficient of {name} in {row_name} must be finite.")
            yield (core.row(row_name, line), column), value


def _probability(line: Line, word: str) -> float:
    if not 0 <= (value := line.number(word)) <= 1:
        raise line.error(f"A probability must be between 0 and 1, not {word}.")
    return value


def _scenarios(factors: Factors, lines: Iterable[Line], changes: _Changes) -> None:
    scenarios = factors.setdefault("the scenarios", [])
    known = {each.name: each.numbers for each in scenarios}
    for line in lines:
        words = line.words
        if words[0] == "SC" and len(words) >= 4:
            parent = words[2].strip("'")
            if parent not in known and parent.upper() != "ROOT":
                raise line.error(f"The parent {parent} must be ROOT or an earlier scenario.")
            known[words[1]] = dict(known.get(parent, {}))
            scenarios.append(Realisation(words[1], _probability(line, words[3]), known[words[1]]))
        elif scenarios:
            scenarios[-1].numbers.update(changes.of(line, words))
        else:
            raise line.error("Expected SC, a name, a parent, a probability and a period.")


def _independent(factors: Factors, lines: Iterable[Line], changes: _Changes) -> None:
    for line in lines:
        size = 4 if len(line.words) > 4 and changes.is_bound(line.words) else 3
        if len(line.words) - size not in (1, 2):
            raise line.error("Expected a column, a row, a value, a period and a probability.")
        probability = _probability(line, line.words[-1])
        outcome = Realisation("", probability, changes.of(line, line.words[:size]))
        factors.setdefault(" ".join(line.words[: size - 1]), []).append(outcome)


def _blocks(factors: Factors, lines: Iterable[Line], changes: _Changes) -> None:
    block: list[Realisation] = []
    for line in lines:
        if line.words[0] == "BL" and len(line.words) in (3, 4):
            block = factors.setdefault(f"block {line.words[1]}", [])
            first = dict(block[0].numbers) if block else {}  # later outcomes list only the changes
            block.append(Realisation("", _probability(line, line.words[-1]), first))
        elif block:
            block[-1].numbers.update(changes.of(line, line.words))
        else:
            raise line.error("Expected BL, a name, a period and a probability.")


def _combine(factors: Factors, file: str, check: Check) -> list[Realisation]:
    possible = []
    for name, outcomes in factors.items():
        total = sum(outcome.probability for outcome in outcomes)
        if round(abs(total - 1), 9) > _PROBABILITY_TOLERANCE:
            raise InputError(f"{file}: the probabilities of {name} sum to {total:g}. Make it 1.")
        possible.append(
            [o._replace(probability=o.probability / total) for o in outcomes if o.probability]
        )
    if len(possible) > 1 and (count := prod(map(len, possible))) > MOST_SCENARIOS:
        size = f"{count:,}" if count < 10**15 else f"about 10^{len(str(count)) - 1}"
        raise InputError(
            f"{file} has too many combinations: its {len(possible)} independent parts make {size} "
            f"scenarios, and the limit is {MOST_SCENARIOS:,}. List a sample under SCENARIOS."
        )
    return [
        Realisation(
            (len(parts) == 1 and parts[0].name) or f"S{number}",
            prod(part.probability for part in parts),
            {at: value for part in parts for at, value in part.numbers.items()},
        )
        for number, parts in enumerate(with_checks(product(*possible), check), 1)
    ]

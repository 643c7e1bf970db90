"""Checks how rows fit together: required tables, levels, limits and the bill of materials."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import TypeGuard

from domain.checks.cycles import cycle_problems
from domain.checks.messages import is_empty, is_number, shown
from domain.checks.probabilities import probability_problems
from domain.data.chain import Cell, Chain, fold
from domain.data.kinds import DEPOT, PLANT
from domain.data.problems import Fix, Place, Problem, capped, warning
from domain.data.tables import TABLES
from domain.wording import listing

_RANGES = (
    ("items", "min_sources", "max_sources"),
    ("sources", "min_volume", "max_volume"),
    ("sources", "min_stock", "max_stock"),
    ("demand", "min_quantity", "quantity"),
    ("limits", "min", "max"),
    ("limits", "min_share", "max_share"),
)
_NUMBERED = re.compile(r"([^0-9]*)([0-9]{1,9})([^0-9]*)")


def structure_problems(chain: Chain) -> Iterator[Problem]:
    yield from missing_tables(chain)
    yield from capped(probability_problems(chain))
    yield from _periods_out_of_order(chain)
    yield from capped(_holes_in_levels(chain))
    yield from capped(_expansions_without_a_level(chain))
    yield from capped(_current_levels_that_do_not_exist(chain))
    for table, least, most in _RANGES:
        yield from capped(_minimum_above_maximum(chain, table, least, most))
    yield from capped(_components_without_a_quantity(chain))
    yield from _cycles(chain)


def missing_tables(chain: Chain) -> Iterator[Problem]:
    for table in TABLES.values():
        if chain.requires(table.name) and all(map(is_empty, chain.rows(table.name))):
            needed = listing(column.name for column in table.columns if column.required)
            message = "This table is required, and it has no rows."
            remedy = f"Add at least one, with {needed}."
            if table.name == "sources" and chain.sites(DEPOT) and not chain.sites(PLANT):
                remedy += (
                    " Depots only pass goods on. Set the kind to plant for the sites where goods "
                    "start."
                )
            if table.name == "prices":
                remedy += " For a study of cost alone, set objective to cost in settings."
            yield Problem(Place(table.name), message, remedy)


def _periods_out_of_order(chain: Chain) -> Iterator[Problem]:
    """Only years and numbers sorted as text are reported. A fiscal year may run Q3, Q4, Q1."""
    rows = chain.rows("periods")
    names = [fold(row[0]) for row in rows]
    parts = [found for name in names if (found := _NUMBERED.fullmatch(name))]
    if len(parts) < len(rows) or len({(each[1], each[3]) for each in parts}) != 1:
        return
    numbers = [int(each[2]) for each in parts]
    if numbers != sorted(numbers) and (min(numbers) > 999 or names == sorted(names)):
        at = next(at for at, pair in enumerate(pairwise(numbers), 1) if pair[0] > pair[1])
        ordered = [rows[old] for old in sorted(range(len(rows)), key=numbers.__getitem__)]
        cells = tuple(
            (Place("periods", new, column), cell)
            for new, row in enumerate(ordered)
            for column, cell in zip(TABLES["periods"].column_names, row, strict=True)
        )
        yield warning(
            Place("periods", at, "period"),
            f"Periods are in the order of their rows, so {shown(rows[at][0])} comes after "
            f"{shown(rows[at - 1][0])}.",
            "Put the rows in the order of time.",
            fix=Fix("Put them in order", cells),
        )


def _is_level(cell: Cell) -> TypeGuard[float]:
    return is_number(cell) and cell >= 1 and cell % 1 == 0


def _levels(chain: Chain) -> dict[str, dict[float, int]]:
    """For each plant, the row of each of its levels."""
    levels: dict[str, dict[float, int]] = defaultdict(dict)
    for index, (plant, level, *_) in enumerate(chain.rows("capacity_levels")):
        if fold(plant) and _is_level(level):
            levels[fold(plant)].setdefault(level, index)
    return levels


def _holes_in_levels(chain: Chain) -> Iterator[Problem]:
    plants, rows = set(map(fold, chain.names("plants"))), chain.rows("capacity_levels")
    for plant, row_of in _levels(chain).items():
        for below, level in pairwise([0, *sorted(row_of)]):
            if level > below + 1 and plant in plants:
                yield Problem(
                    Place("capacity_levels", row_of[level], "level"),
                    f"{shown(rows[row_of[level]][0])} has level {level:g} but no level "
                    f"{below + 1:g}.",
                    "Number its levels 1, 2, 3 and so on, with none left out.",
                )


def _expansions_without_a_level(chain: Chain) -> Iterator[Problem]:
    plants, levels = set(map(fold, chain.names("plants"))), _levels(chain)
    for index, (plant, level, *_) in enumerate(chain.rows("expansions")):
        if _is_level(level) and fold(plant) in plants and level not in levels[fold(plant)]:
            yield Problem(
                Place("expansions", index, "level"),
                f"{shown(plant)} has no level {shown(level)} in capacity_levels.",
                "Add that level there, with its capacity, or delete this row.",
            )


def _current_levels_that_do_not_exist(chain: Chain) -> Iterator[Problem]:
    levels = _levels(chain)
    for index, record in enumerate(chain.records("plants")):
        plant, level = record["plant"], record["current_level"]
        if _is_level(level) and fold(plant) and level not in levels[fold(plant)]:
            yield Problem(
                Place("plants", index, "current_level"),
                f"{shown(plant)} has no level {shown(level)} in capacity_levels.",
                "Type the number of the level that the site has today, such as 1, or add that "
                "level.",
            )


def _minimum_above_maximum(chain: Chain, table: str, low: str, high: str) -> Iterator[Problem]:
    pairs = zip(chain.column(table, low), chain.column(table, high), strict=True)
    for index, (least, most) in enumerate(pairs):
        if least and is_number(least) and is_number(most) and least > most >= 0:
            yield Problem(
                Place(table, index, low),
                f"{low} {shown(least)} is above {high} {shown(most)}.",
                f"Lower {low} or raise {high}.",
            )


def _components_without_a_quantity(chain: Chain) -> Iterator[Problem]:
    for index, (product, component, quantity) in enumerate(chain.rows("bom")):
        if fold(product) and fold(component) and not fold(quantity):
            yield warning(
                Place("bom", index, "quantity"),
                f"A blank quantity is 0, so {shown(product)} uses no {shown(component)}.",
                "Type how much goes into one unit.",
            )


def _cycles(chain: Chain) -> Iterator[Problem]:
    rows = chain.rows("bom")
    lines = {(fold(row[0]), fold(row[1])): index for index, row in enumerate(rows)}
    lines = {pair: index for pair, index in lines.items() if all(pair)}
    return cycle_problems(chain, "bom", lines, "goes into")

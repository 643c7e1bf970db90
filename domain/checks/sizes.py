"""Warnings for numbers that are many orders of magnitude from their column.

Most stand for "no limit" or "not allowed", which have their own spellings; the rest are slips.
"""

from collections.abc import Iterator
from itertools import pairwise
from math import log10
from typing import NamedTuple

from domain.checks.reporting import is_number, shown
from domain.data.chain import Chain, fold
from domain.data.columns import Column
from domain.data.problems import Place, Problem
from domain.data.tables import SETTINGS, TABLES
from domain.wording import count

_FAR = 1e5  # times the next number in the column
_FAR_IF_ROUND = 1e4  # for a power of ten from a million on
_FAR_FROM_OTHER_COLUMNS = 1e6
_MILLION = 999_999
_WIDE = 100  # a narrower column is not to blame for anything
_MOST_SUSPECTS = 4
_NOT_AMOUNTS = ("capacity_usage", "weight", "distance", "max_distance", "current_level")

_NO_AMOUNT = "seems to stand for something other than an amount"
_SLIP = "If it is a slip, or in another unit, correct it."
_BLANK = "For “no limit”, leave the cell blank."
_NO_ROUTE = (
    "For “no route”, delete the row, and see that no row with blank keys covers it: "
    "only the routes that {table} lists exist."
)
_NO_SUPPLY = (
    "For “not from here”, set force to no in sources, or availability to 0 in source_costs."
)
_NO_LEVEL = "For “never”, set force to no."
_NO_OPTION = "For “never”, delete the row."
_REMEDIES = {
    ("lanes", "unit_cost"): _NO_ROUTE.format(table="lanes"),
    ("deliveries", "unit_cost"): _NO_ROUTE.format(table="deliveries"),
    ("plants", "closing_cost"): "For “keep it”, set force to yes.",
    ("demand", "shortage_cost"): "For “all must be delivered”, type the quantity as min_quantity.",
    ("prices", "unit_profit"): _NO_ROUTE.format(table="prices"),
    ("sources", "unit_cost"): _NO_SUPPLY,
    ("sources", "fixed_cost"): _NO_SUPPLY,
    ("source_costs", "unit_cost"): _NO_SUPPLY,
    ("sources", "holding_cost"): "For “no stock”, set max_stock to 0.",
    ("capacity_levels", "investment"): _NO_LEVEL,
    ("capacity_levels", "depreciation"): _NO_LEVEL,
    ("expansions", "investment"): _NO_OPTION,
    ("expansions", "depreciation"): _NO_OPTION,
    ("demand", "quantity"): "For “no limit”, type a little more than the plants can make.",
    ("capacity_levels", "capacity"): "For “no limit”, type unlimited.",
}


class _Sizes(NamedTuple):
    table: str
    column: Column
    sizes: list[float]  # distinct, above 0, ascending

    @property
    def spread(self) -> float:
        return self.sizes[-1] / self.sizes[0]


def size_problems(chain: Chain) -> Iterator[Problem]:
    columns = list(_columns(chain))
    for each in columns:
        if found := _apart_in(chain, each) or _apart_as_a_whole(chain, each, columns):
            yield found
    for row, (key, value) in enumerate(chain.rows("settings")):
        column = SETTINGS.get(fold(key))
        if column and column.numeric and is_number(value) and _is_all_nines(value):
            message = f"{shown(value)} {_NO_AMOUNT}."
            yield _warning(Place("settings", row, "value"), message, _remedy("settings", column))


def suspects(chain: Chain) -> list[Problem]:
    """The cells most likely to have defeated a solver: the odd ones, or else the extreme ones."""
    # A huge maximum that could be blank is lowered before it does harm, so it comes last.
    if odd := list(size_problems(chain)):
        return sorted(odd, key=lambda problem: _BLANK in problem.remedy)[:_MOST_SUSPECTS]
    found = []
    for each in sorted(_columns(chain), key=lambda each: -each.spread)[:_MOST_SUSPECTS]:
        if each.spread > _WIDE:
            least, most = (_places(chain, each, size, size)[0] for size in _ends(each))
            message = f"This column runs from {' to '.join(map(shown, _ends(each)))}."
            remedy = "Bring the two nearer, with other units if need be."
            found.append(_warning(most, message, remedy, least))
    return found


def cell_in_words(chain: Chain, place: Place) -> str:
    """By its keys, which are the same in a file and in the editor, as row numbers are not."""
    table, row = TABLES[place.table], chain.rows(place.table)[place.row or 0]
    keys = ", ".join(shown(key) for key in row[: len(table.keys)] if fold(key))
    value = shown(row[table.position(place.column or "")])
    return f"{place.column} in {place.table}{f' for {keys}' if keys else ''} ({value})"


def _columns(chain: Chain) -> Iterator[_Sizes]:
    for name, table in TABLES.items():
        for column in table.values:
            if column.numeric and column.unit != "degrees" and name != "scenarios":
                cells = set(chain.column(name, column.name))
                if sizes := sorted({abs(float(c)) for c in cells if is_number(c) and c}):
                    yield _Sizes(name, column, sizes)


def _ends(each: _Sizes) -> tuple[float, float]:
    return each.sizes[0], each.sizes[-1]


def _apart_in(chain: Chain, each: _Sizes) -> Problem | None:
    """At the highest gap: what lies above it if that is huge, and otherwise the smaller party.

    Of two that are as many, the one further from 1.
    """
    for below, above in reversed(list(pairwise(each.sizes))):
        is_round = above >= _MILLION and log10(above) % 1 == 0
        if above >= below * (_FAR_IF_ROUND if is_round else _FAR) or _is_all_nines(above):
            large = _places(chain, each, above, each.sizes[-1])
            small = _places(chain, each, each.sizes[0], below)
            is_odder = len(large) < len(small) if len(large) != len(small) else above * below > 1
            if above >= _MILLION or is_odder:
                rest = f"dwarfs the rest of this column, which ends at {_typed(chain, each, below)}"
                return _pointing_at(chain, large, rest, _remedy(each.table, each.column))
            rest = f"is tiny: the rest of this column starts at {_typed(chain, each, above)}"
            return _pointing_at(chain, small, rest, _SLIP)
    return None


def _apart_as_a_whole(chain: Chain, each: _Sizes, columns: list[_Sizes]) -> Problem | None:
    """A column with nothing else in it is held against the others that count the same thing."""
    least, most = _ends(each)
    peers = [
        other.sizes[0]
        for other in columns
        if other is not each and _counts(other) == _counts(each) != ""
    ]
    is_far = peers and least >= max(_MILLION, _FAR_FROM_OTHER_COLUMNS * max(peers))
    if not (is_far or _is_all_nines(least)):
        return None
    places = _places(chain, each, least, most)
    return _pointing_at(chain, places, _NO_AMOUNT, _remedy(each.table, each.column))


def _counts(each: _Sizes) -> str:
    if each.table in ("bom", "factors") or each.column.name in _NOT_AMOUNTS:
        return ""
    return each.column.unit if each.column.is_money else "goods"


def _is_all_nines(size: float) -> bool:
    return size >= _MILLION and size % 1 == 0 and set(f"{size:.0f}") == {"9"}


def _places(chain: Chain, each: _Sizes, least: float, most: float) -> list[Place]:
    cells = enumerate(chain.column(each.table, each.column.name))
    rows = (row for row, cell in cells if is_number(cell) and least <= abs(cell) <= most)
    return [Place(each.table, row, each.column.name) for row in rows]


def _typed(chain: Chain, each: _Sizes, size: float) -> str:
    return shown(size if size in chain.column(each.table, each.column.name) else -size)


def _remedy(table: str, column: Column) -> str:
    if column.blank == "no limit":
        return f"{_BLANK} {_SLIP}"
    return f"{_REMEDIES.get((table, column.name), '')} {_SLIP}".strip()


def _pointing_at(chain: Chain, places: list[Place], how: str, remedy: str) -> Problem:
    first, *others = places
    value = chain.column(first.table, first.column or "")[first.row or 0]
    if is_number(value) and (value < 0) != (first.table == "prices"):
        remedy = _SLIP  # a huge gain forbids nothing
    more = f" The same goes for {count(len(others), 'more row')}." if others else ""
    return _warning(first, f"{shown(value)} {how}.{more}", remedy)


def _warning(place: Place, message: str, remedy: str, *related: Place) -> Problem:
    return Problem(place, message, remedy, "warning", related)

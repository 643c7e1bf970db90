"""Warns of numbers that are many orders of magnitude from the rest of their column.

Most stand for "no limit" or "not allowed", which can be said in a better way. The rest are typos.
"""

from collections.abc import Iterator
from itertools import pairwise
from math import log10
from typing import NamedTuple

from domain.checks.messages import is_number, keys_text, same_for_more, shown
from domain.data.chain import Chain, fold
from domain.data.columns import Column
from domain.data.problems import Place, Problem, warning
from domain.data.tables import SETTINGS, TABLES

_FAR = 1e5  # times the next number in the column
_FAR_IF_ROUND = 1e4  # for a power of ten from a million on
_FAR_FROM_OTHER_COLUMNS = 1e6
_MILLION = 999_999
_WIDE = 100  # a column whose largest is fewer times its smallest is never a suspect
_MOST_SUSPECTS = 4
_NOT_AMOUNTS = (
    *("capacity_usage", "weight", "distance", "max_distance", "current_level", "load", "speed"),
    *("transit_days", "emissions", "circuity", "rate"),
)

_NO_AMOUNT = "looks like a placeholder, and not like a real amount"
_IF_A_TYPO = "If it is a typing error, or in another unit, correct it."
_BLANK = "For “no limit”, leave the cell blank."
_NO_ROUTE = (
    "For “no route”, delete the row, and check that no row with blank names covers it: only the "
    "routes that {table} lists exist."
)
_NO_SUPPLY = (
    "For “not from here”, set force to no in sources, or availability to 0 in source_costs."
)
_NO_LEVEL = "For “never”, set force to no."
_NO_OPTION = "For “never”, delete the row."
_REMEDIES = {
    ("lanes", "unit_cost"): _NO_ROUTE.format(table="lanes"),
    ("deliveries", "unit_cost"): _NO_ROUTE.format(table="deliveries"),
    ("limits", "penalty"): "For “it must be kept”, leave the cell blank.",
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
    ("closings", "closing_cost"): _NO_OPTION,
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
        if found := _outliers_in(chain, each) or _outlying_column(chain, each, columns):
            yield found
    for row, (key, value) in enumerate(chain.rows("settings")):
        column = SETTINGS.get(fold(key))
        if column and column.numeric and is_number(value) and _is_all_nines(value):
            message = f"{shown(value)} {_NO_AMOUNT}."
            yield warning(Place("settings", row, "value"), message, _remedy("settings", column))


def suspects(chain: Chain) -> list[Problem]:
    """The cells most likely to have made the solver fail: outliers, or else the extremes."""
    # The solver lowers a huge maximum by itself, so that is the least likely cause.
    if odd := list(size_problems(chain)):
        return sorted(odd, key=lambda problem: _BLANK in problem.remedy)[:_MOST_SUSPECTS]
    found = []
    for each in sorted(_columns(chain), key=lambda each: -each.spread)[:_MOST_SUSPECTS]:
        if each.spread > _WIDE:
            least, most = (_places(chain, each, size, size)[0] for size in _ends(each))
            message = f"This column runs from {' to '.join(map(shown, _ends(each)))}."
            remedy = (
                "Make the largest and the smallest less different, with other units if necessary."
            )
            found.append(warning(most, message, remedy, least))
    return found


def cell_in_words(chain: Chain, place: Place) -> str:
    """Name a cell by its keys. Row numbers would differ between a file and the editor."""
    table, row = TABLES[place.table], chain.rows(place.table)[place.row or 0]
    keys = keys_text(chain, place.table, place.row or 0)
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


def _outliers_in(chain: Chain, each: _Sizes) -> Problem | None:
    """Find the highest gap in a column, and blame the numbers on one side of it.

    Huge numbers are blamed first, then the side with fewer cells, then the side further from 1.
    """
    for below, above in reversed(list(pairwise(each.sizes))):
        is_round = above >= _MILLION and log10(above) % 1 == 0
        is_far = above >= below * (_FAR_IF_ROUND if is_round else _FAR)
        # One limit may count sites, and the next kilograms.
        if (is_far and each.table != "limits") or _is_all_nines(above):
            large = _places(chain, each, above, each.sizes[-1])
            small = _places(chain, each, each.sizes[0], below)
            is_odder = len(large) < len(small) if len(large) != len(small) else above * below > 1
            if above >= _MILLION or is_odder:
                rest = (
                    "is far larger than the rest of this column, which ends at "
                    f"{_typed(chain, each, below)}"
                )
                return _outlier_warning(chain, large, rest, _remedy(each.table, each.column))
            rest = (
                "is far smaller than the rest of this column, which starts at "
                f"{_typed(chain, each, above)}"
            )
            return _outlier_warning(chain, small, rest, _IF_A_TYPO)
    return None


def _outlying_column(chain: Chain, each: _Sizes, columns: list[_Sizes]) -> Problem | None:
    """Compare a column that has no gap with the other columns that are in the same unit."""
    least, most = _ends(each)
    peers = [
        other.sizes[0]
        for other in columns
        if other is not each and _unit_of(other) == _unit_of(each) != ""
    ]
    is_far = peers and least >= max(_MILLION, _FAR_FROM_OTHER_COLUMNS * max(peers))
    if is_far and _unit_of(each) == "goods" and each.table != "demand":
        # One site may serve thousands of small markets.
        demand = sum(abs(cell) for cell in chain.column("demand", "quantity") if is_number(cell))
        is_far = least > _WIDE * demand
    if not (is_far or _is_all_nines(least)):
        return None
    places = _places(chain, each, least, most)
    return _outlier_warning(chain, places, _NO_AMOUNT, _remedy(each.table, each.column))


def _unit_of(each: _Sizes) -> str:
    if each.table in ("bom", "factors", "limits") or each.column.name in _NOT_AMOUNTS:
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
        return f"{_BLANK} {_IF_A_TYPO}"
    return f"{_REMEDIES.get((table, column.name), '')} {_IF_A_TYPO}".strip()


def _outlier_warning(chain: Chain, places: list[Place], how: str, remedy: str) -> Problem:
    first = places[0]
    value = chain.column(first.table, first.column or "")[first.row or 0]
    if is_number(value) and (value < 0) != (first.table == "prices"):
        remedy = _IF_A_TYPO  # a huge gain cannot stand for “not allowed”
    return warning(first, f"{shown(value)} {how}.{same_for_more(len(places) - 1)}", remedy)

"""What may be typed in a cell: the names of a column's tables, and the groups that hold any."""

from collections.abc import Iterable

from domain.data.chain import Cell, Chain, fold
from domain.data.columns import Column
from domain.data.groups import GROUPING_COLUMNS, groups_of

_NAMING = {**GROUPING_COLUMNS, "groups": ("group",)}


def names_for(chain: Chain, column: Column) -> list[str]:
    names = [name for table in column.refers_to for name in chain.names(table)]
    return _distinct([*names, *groups_for(chain, column, names)])


def groups_for(chain: Chain, column: Column, names: Iterable[str]) -> list[str]:
    """The groups that can stand in the column, and hold at least one of `names`."""
    if not column.takes_groups:
        return []
    groups, wanted = groups_of(chain), set(map(fold, names))
    return [
        group
        for group in groups.names.values()
        if any(not wanted.isdisjoint(groups.covered(group, table)) for table in column.refers_to)
    ]


def names_a_group(column: Column) -> bool:
    """Whether what is typed here becomes a group, as a country does."""
    return any(column.name in columns for columns in _NAMING.values())


def values_in_use(chain: Chain, column: str) -> list[str]:
    """The countries, regions, families or listed groups that any table has so far."""
    tables = (table for table, columns in _NAMING.items() if column in columns)
    return sorted(_distinct(cell for table in tables for cell in chain.column(table, column)))


def _distinct(cells: Iterable[Cell]) -> list[str]:
    first_typed: dict[str, str] = {}
    for cell in filter(fold, cells):
        first_typed.setdefault(fold(cell), str(cell).strip())
    return list(first_typed.values())

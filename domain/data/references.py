"""Which cells refer to a name. One text may be a plant, a market and a group all at once."""

from collections.abc import Iterator, Mapping, Set

from domain.data.chain import Cell, Chain, fold
from domain.data.groups import MEANS_BOTH, groups_of
from domain.data.kinds import FACTOR_PLACES
from domain.data.rule_tables import NAME_TABLES
from domain.data.tables import TABLES, Column, Table

_LIMITED_ENDS = {"lanes": "plants", "deliveries": "markets"}  # by measure


def definitions(chain: Chain) -> dict[str, set[str]]:
    """For each folded text, the tables that define it. Every kind of group counts as `groups`."""
    found = {group: {"groups"} for group in groups_of(chain).names}
    for table in NAME_TABLES:
        for name in chain.names(table):
            found.setdefault(fold(name), set()).add(table)
    return found


def referring(tables: Set[str]) -> Iterator[tuple[Table, int]]:
    """Each table and position of a column in which a name from these tables can stand."""
    for owner in TABLES.values():
        for position, column in enumerate(owner.columns):
            if tables & {*column.refers_to} or ("groups" in tables and column.takes_groups):
                yield owner, position


def meanings(owner: Table, column: Column, row: Mapping[str, Cell], defined: Set[str]) -> set[str]:
    """Which of the tables that define a text it refers to, in this column of this row."""
    tables = {*column.refers_to} & {*defined}
    if column.name == "place" and (kinds := FACTOR_PLACES.get(fold(row.get("applies_to")))):
        tables &= {kind.table for kind in kinds}
    if column.name == "destination" and (end := _LIMITED_ENDS.get(fold(row.get("measure")))):
        tables &= {end}
    if owner.name == "groups" and tables and fold(row.get("group")) == fold(row.get("member")):
        return tables  # the market Germany, in the group Germany
    if "groups" in defined and column.takes_groups and (owner.name in MEANS_BOTH or not tables):
        tables.add("groups")
    return tables

"""The small edits that several forms make."""

from collections.abc import Mapping, Sequence

from domain.data.chain import Cell, Chain, Row, fold, make_row
from domain.data.edits import free_name, with_cell
from domain.data.groups import groups_of
from domain.data.rule_tables import NAME_TABLES
from domain.data.tables import TABLES

AND_LATER = " and later"  # ends the name of a group of a period and all after it


def with_more(chain: Chain, table: str, rows: Sequence[Row]) -> Chain:
    return chain.with_rows(table, (*chain.rows(table), *rows)) if rows else chain


def with_column(chain: Chain, table: str, column: str, cells: Mapping[str, Cell]) -> Chain:
    """Write a cell in each row whose folded name has one."""
    at, old = TABLES[table].position(column), chain.rows(table)
    new = tuple(with_cell(r, at, cells[fold(r[0])]) if fold(r[0]) in cells else r for r in old)
    return chain if new == old else chain.with_rows(table, new)


def members(chain: Chain, text: Cell, table: str) -> list[str]:
    """The names of a table that a name, a group or a blank stands for."""
    if not fold(text):
        return chain.names(table)
    covered = groups_of(chain).covered(text, table)
    return [name for name in chain.names(table) if fold(name) in covered]


def unused_name(chain: Chain, wanted: str) -> str:
    """A name that neither a group nor anything that a group can hold has."""
    taken = {fold(name) for table in NAME_TABLES for name in chain.names(table)}
    taken |= groups_of(chain).names.keys()
    return free_name(wanted, taken) if fold(wanted) in taken else wanted


def with_group(chain: Chain, wanted: str, table: str, names: Sequence[str]) -> tuple[Chain, str]:
    """One text for these names of a table: the only name, or else a group of them."""
    if len(names) == 1:
        return chain, names[0]
    if members(chain, wanted, table) == list(names):
        return chain, wanted
    group = unused_name(chain, wanted)
    rows = [make_row("groups", group=group, member=name) for name in names]
    return with_more(chain, "groups", rows), group


def with_periods_from(chain: Chain, first: str | None) -> tuple[Chain, str | None]:
    """The text for a period and all after it. It is blank for the whole horizon."""
    periods = chain.names("periods")
    later = periods[periods.index(first) :] if first else periods
    if later == periods:
        return chain, None
    return with_group(chain, f"{first}{AND_LATER}", "periods", later)


def gives_any(chain: Chain, *columns: str) -> bool:
    """Whether any table has a figure other than 0 in a column of one of these names."""
    return any(
        any(chain.column(table.name, column))
        for table in TABLES.values()
        for column in columns
        if column in table.column_names
    )


def tidy(figure: float, digits: int = 12) -> float:
    """Without the digits that nobody would type."""
    return float(f"{figure:.{digits}g}")

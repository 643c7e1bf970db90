"""The tables, columns and settings of the rules of real networks, which few studies use at first.

They are folded away until they hold something, on screen and in exported files.
"""

from operator import itemgetter

from domain.data.branches import uses_branches
from domain.data.chain import Chain
from domain.data.tables import SETTINGS, TABLES, Column, Table

FOLDED_SINCE = 6  # the format that added them


def is_folded(declared: Table | Column) -> bool:
    return declared.since >= FOLDED_SINCE


def folded_columns(table: Table) -> list[Column]:
    """Those that were added to a table which every study may have."""
    return [] if is_folded(table) else list(filter(is_folded, table.columns))


def holds_data(chain: Chain, table: Table, column: Column) -> bool:
    rows = chain.rows(table.name)
    return list(map(itemgetter(table.position(column.name)), rows)).count(None) < len(rows)


def uses_rules(chain: Chain) -> bool:
    """Whether a folded table has rows, or a folded setting a value."""
    has_rows = any(chain.rows(name) for name, table in TABLES.items() if is_folded(table))
    settings = (chain.setting(key) for key, setting in SETTINGS.items() if is_folded(setting))
    return has_rows or any(value is not None for value in settings)


def exported_columns(chain: Chain, table: Table) -> list[Column]:
    """The folded columns come together, but a key, which moves the others, only if it is used."""
    folded = folded_columns(table)
    used = [column for column in folded if holds_data(chain, table, column)]
    # The importer knows these two columns by each other.
    if is_blank(chain) or (table.hints.branch_column and uses_branches(chain)):
        used = folded
    return [c for c in table.columns if c not in folded or c in used or (used and not c.key)]


def exported_tables(chain: Chain) -> list[Table]:
    return [t for t in TABLES.values() if not is_folded(t) or chain.rows(t.name) or is_blank(chain)]


def is_blank(chain: Chain) -> bool:
    """A blank chain is exported as a template, with everything in it."""
    return not any(map(chain.rows, TABLES))

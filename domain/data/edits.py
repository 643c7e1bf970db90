"""Edits to a chain. Each returns a new chain that shares the tables it did not change."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple

from domain.data.chain import Cell, Chain, Row, fold
from domain.data.kinds import FACTOR_PLACES, MARKET
from domain.data.problems import Fix
from domain.data.tables import PLACES, SITES, TABLES


class Rename(NamedTuple):
    table: str
    old: str
    new: str


class Edited(NamedTuple):
    chain: Chain
    renames: tuple[Rename, ...] = ()


def blank_row(table: str) -> Row:
    return (None,) * len(TABLES[table].columns)


def with_cell(row: Row, position: int, value: Cell) -> Row:
    return (*row[:position], value, *row[position + 1 :])


def set_rows(chain: Chain, table: str, changed: Mapping[int, Row]) -> Edited:
    """Write rows at their positions, growing the table to reach them."""
    rows = list(chain.rows(table))
    rows += [blank_row(table)] * (max(changed, default=-1) + 1 - len(rows))
    for position, row in changed.items():
        rows[position] = row
    return replace_rows(chain, table, rows)


def replace_rows(chain: Chain, table: str, rows: Sequence[Row]) -> Edited:
    """Replace a table's rows. A name that was typed over is renamed in the other tables too."""
    renames = tuple(_renames(chain, table, rows))
    chain = chain.with_rows(table, rows)
    return Edited(_replace_references(chain, table, renames), renames)


def _renames(chain: Chain, table: str, rows: Sequence[Row]) -> Iterator[Rename]:
    if not TABLES[table].defines_names:
        return
    before, others = _names_in_use(chain, table), _other_site_names(chain, table)
    after = {fold(row[0]) for row in rows}
    renamed = set()
    for (old, *_), (new, *_) in zip(chain.rows(table), rows, strict=False):
        if old == new or not fold(old) or not fold(new) or fold(old) in renamed:
            continue
        # Taking another row's name is not a rename: it would merge their references for good.
        if fold(old) == fold(new) or (fold(old) not in after and fold(new) not in before):
            renamed.add(fold(old))
            before.add(fold(new))
            if fold(old) not in others:
                yield Rename(table, str(old), str(new))


def can_rename(chain: Chain, change: Rename) -> bool:
    """Whether the old name exists, and no other row has the new one."""
    old, new = fold(change.old), fold(change.new)
    is_there = old in map(fold, chain.names(change.table))
    return is_there and (old == new or new not in _names_in_use(chain, change.table))


def rename(chain: Chain, change: Rename) -> Chain:
    rows = (
        (change.new, *row[1:]) if fold(row[0]) == fold(change.old) else row
        for row in chain.rows(change.table)
    )
    return _replace_references(chain.with_rows(change.table, rows), change.table, [change])


def _names_in_use(chain: Chain, table: str) -> set[str]:
    return {*map(fold, chain.names(table)), *_other_site_names(chain, table)}


def _other_site_names(chain: Chain, table: str) -> set[str]:
    """The vendors' names for a plant, and the other way round, since the two may not clash."""
    others = [other for other in SITES if other != table] if table in SITES else []
    return {fold(name) for other in others for name in chain.names(other)}


def _references(table: str) -> Iterator[tuple[str, int]]:
    for other in TABLES.values():
        for position, column in enumerate(other.columns):
            if table in column.refers_to:
                yield other.name, position


def can_refer(owner: str, row: Row, table: str) -> bool:
    """Whether a row of `owner` can mean a name in `table`. A market may have a plant's name."""
    if owner != "factors" or table not in PLACES or fold(row[0]) not in FACTOR_PLACES:
        return True
    return (table == "markets") == (MARKET in FACTOR_PLACES[fold(row[0])])


def _spellings(rows: Sequence[Row], position: int, names: Iterable[str]) -> set[Cell]:
    wanted = set(names)
    return {cell for cell in {row[position] for row in rows} if fold(cell) in wanted}


def _replace_references(chain: Chain, table: str, renames: Sequence[Rename]) -> Chain:
    new_names = {fold(change.old): change.new for change in renames}
    for other, at in _references(table) if renames else ():
        rows = list(chain.rows(other))
        if new := {cell: new_names[fold(cell)] for cell in _spellings(rows, at, new_names)}:
            for index, row in enumerate(rows):
                if row[at] in new and can_refer(other, row, table):
                    rows[index] = with_cell(row, at, new[row[at]])
            chain = chain.with_rows(other, rows)
    return chain


def insert_rows(chain: Chain, table: str, position: int, rows: Iterable[Row]) -> Chain:
    old = chain.rows(table)
    return chain.with_rows(table, (*old[:position], *rows, *old[position:]))


def duplicate_rows(chain: Chain, table: str, positions: Sequence[int]) -> Chain:
    """Insert copies after the last of the rows. A copied name is made unique: Lyon 2."""
    copies = [chain.rows(table)[position] for position in positions]
    if TABLES[table].defines_names:
        taken = _names_in_use(chain, table)
        for index, (name, *rest) in enumerate(copies):
            if fold(name):
                free = free_name(str(name), taken)
                taken.add(fold(free))
                copies[index] = (free, *rest)
    return insert_rows(chain, table, max(positions) + 1, copies)


def free_name(name: str, taken: Container[str]) -> str:
    return next(each for each in _numbered_names(name) if fold(each) not in taken)


def _numbered_names(name: str) -> Iterator[str]:
    if name.isdecimal() and len(name) < 10:
        return (str(number).zfill(len(name)) for number in count(int(name) + 1))
    return (f"{name} {number}" for number in count(2))


def move_row(chain: Chain, table: str, position: int, to: int) -> Chain:
    rows = list(chain.rows(table))
    rows.insert(to, rows.pop(position))
    return chain.with_rows(table, rows)


def dependants(chain: Chain, table: str, positions: Iterable[int]) -> dict[str, set[int]]:
    """The rows of other tables that refer to these rows, and would be left dangling."""
    rows, leaving = chain.rows(table), set(positions)
    if table == "capacity_levels":
        return _expansions_of(chain, leaving)
    if not TABLES[table].defines_names:
        return {}
    staying = {fold(row[0]) for position, row in enumerate(rows) if position not in leaving}
    lost = {fold(rows[position][0]) for position in leaving} - staying - {""}
    lost -= _other_site_names(chain, table)
    found: dict[str, set[int]] = {}
    for other, at in _references(table) if lost else ():
        if cells := _spellings(chain.rows(other), at, lost):
            for index, row in enumerate(chain.rows(other)):
                if row[at] in cells and can_refer(other, row, table):
                    found.setdefault(other, set()).add(index)
    return found


def _expansions_of(chain: Chain, leaving: set[int]) -> dict[str, set[int]]:
    levels = [(fold(row[0]), row[1]) for row in chain.rows("capacity_levels")]
    lost = set(levels) - {level for index, level in enumerate(levels) if index not in leaving}
    expansions = enumerate(chain.rows("expansions"))
    using = {index for index, row in expansions if (fold(row[0]), row[1]) in lost}
    return {"expansions": using} if using else {}


def delete_rows(chain: Chain, table: str, positions: Iterable[int]) -> Chain:
    """Delete rows, and their `dependants`."""
    leaving = set(positions)
    for name, gone in {table: leaving, **dependants(chain, table, leaving)}.items():
        kept = [row for index, row in enumerate(chain.rows(name)) if index not in gone]
        chain = chain.with_rows(name, kept)
    return chain


def fixed(chain: Chain, fix: Fix) -> Chain:
    for table in dict.fromkeys(place.table for place, _ in fix.cells):
        rows = list(chain.rows(table))
        for (_, row, column), value in (each for each in fix.cells if each[0].table == table):
            at = row or 0
            rows += [blank_row(table)] * (at + 1 - len(rows))
            rows[at] = with_cell(rows[at], TABLES[table].position(column or ""), value)
        chain = chain.with_rows(table, rows)
    if fix.deleted:
        chain = delete_rows(chain, fix.deleted[0].table, (place.row or 0 for place in fix.deleted))
    return chain


def scaled(value: Cell, percent: float, whole: bool = False) -> Cell:
    """A number changed by a percentage, without binary noise: 100 and 10% give exactly 110."""
    if value is None or isinstance(value, str):
        return value
    result = float(f"{value * (100 + percent) / 100:.14g}") + 0.0
    return round(result) if whole and abs(result) < 2**53 else result

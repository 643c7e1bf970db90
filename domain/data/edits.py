"""Edits to a chain. Each returns a new chain that shares the tables it did not change."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence, Set
from functools import cache, partial
from itertools import count
from typing import NamedTuple

from domain.data.chain import Cell, Chain, Row, fold
from domain.data.groups import groups_of
from domain.data.problems import Fix
from domain.data.references import definitions, meanings, referring
from domain.data.tables import SITES, TABLES, Table


class Rename(NamedTuple):
    table: str
    old: str
    new: str
    shared: frozenset[str] = frozenset()  # other tables, or `groups`, that have the old name too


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
    return Edited(_replace_references(chain.with_rows(table, rows), table, renames), renames)


def _renames(chain: Chain, table: str, rows: Sequence[Row]) -> Iterator[Rename]:
    if not TABLES[table].defines_names:
        return
    before, others = _names_in_use(chain, table), _other_site_names(chain, table)
    after = {fold(row[0]) for row in rows}
    if table == "groups":  # a country stays a group, whatever is listed
        after |= groups_of(chain.with_rows(table, ())).names.keys()
    defined = cache(partial(definitions, chain))
    renamed = set()
    for (old, *_), (new, *_) in zip(chain.rows(table), rows, strict=False):
        if old == new or not fold(old) or not fold(new) or fold(old) in renamed:
            continue
        # Taking another row's name is not a rename: it would merge their references for good.
        if fold(old) == fold(new) or (fold(old) not in after and fold(new) not in before):
            renamed.add(fold(old))
            before.add(fold(new))
            if fold(old) not in others:
                yield Rename(
                    table,
                    str(old),
                    str(new),
                    frozenset(defined().get(fold(old), {table}) - {table}),
                )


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
    shared = definitions(chain).get(fold(change.old), set()) - {change.table}
    change = change._replace(shared=frozenset(shared))
    return _replace_references(chain.with_rows(change.table, rows), change.table, [change])


def _names_in_use(chain: Chain, table: str) -> set[str]:
    if table == "groups":
        return set(groups_of(chain).names)
    return {*map(fold, chain.names(table)), *_other_site_names(chain, table)}


def _other_site_names(chain: Chain, table: str) -> set[str]:
    """The vendors' names for a plant, and the other way round, since the two may not clash."""
    others = [other for other in SITES if other != table] if table in SITES else []
    return {fold(name) for other in others for name in chain.names(other)}


def _uses(chain: Chain, owner: Table, position: int, names: Container[str]) -> list[int]:
    """The rows that have one of these names at this position."""
    rows = chain.rows(owner.name)
    spellings = {cell for cell in {row[position] for row in rows} if fold(cell) in names}
    return [at for at, row in enumerate(rows if spellings else ()) if row[position] in spellings]


def _meant(owner: Table, position: int, row: Row, defined: Set[str]) -> set[str]:
    record = dict(zip(owner.column_names, row, strict=False))
    return meanings(owner, owner.columns[position], record, defined)


def _replace_references(chain: Chain, table: str, renames: Sequence[Rename]) -> Chain:
    """A row that also meant a namesake stays, and gets a copy if it would lose the new name."""
    changes = {fold(change.old): change for change in renames}
    for owner, position in referring({table}) if renames else ():
        rows, copies = list(chain.rows(owner.name)), []
        for at in (uses := _uses(chain, owner, position, changes)):
            change = changes[fold(rows[at][position])]
            meant = _meant(owner, position, rows[at], {table, *change.shared})
            renamed = with_cell(rows[at], position, change.new)
            if meant == {table}:
                rows[at] = renamed
            elif table in meant and owner.columns[position].key:
                held = groups_of(chain).covered(change.old, table) if "groups" in meant else ()
                is_own = owner.name == table and fold(renamed[0]) == fold(change.new)
                if not (is_own or fold(change.new) in held):
                    copies.append(renamed)
        if uses:
            chain = chain.with_rows(owner.name, [*rows, *copies])
    return chain


def insert_rows(chain: Chain, table: str, position: int, rows: Iterable[Row]) -> Chain:
    old = chain.rows(table)
    return chain.with_rows(table, (*old[:position], *rows, *old[position:]))


def duplicate_rows(chain: Chain, table: str, positions: Sequence[int]) -> Chain:
    """Insert copies after the last of the rows. A copied name is made unique: Lyon 2."""
    copies = [chain.rows(table)[position] for position in positions]
    if TABLES[table].defines_names and table != "groups":  # a group has many rows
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
    """The other rows that would be left dangling. A group goes with its last member."""
    gone = {table: set(positions)}
    if table == "capacity_levels":
        return _expansions_of(chain, gone[table])
    if not TABLES[table].defines_names:
        return {}
    own, defined, done = set(gone[table]), definitions(chain), None
    while done != gone.get("groups", set()):
        done, left = set(gone.get("groups", ())), definitions(_without(chain, gone))
        lost = {
            name: tables - still
            for name, tables in defined.items()
            if not tables <= (still := left.get(name, set()))
        }
        for owner, position in referring(set().union(*lost.values())):
            for at in _uses(chain, owner, position, lost):
                name = fold((row := chain.rows(owner.name)[at])[position])
                if (meant := _meant(owner, position, row, defined[name])) and meant <= lost[name]:
                    gone.setdefault(owner.name, set()).add(at)
    gone[table] -= own
    return {name: rows for name, rows in gone.items() if rows}


def _without(chain: Chain, gone: Mapping[str, Set[int]]) -> Chain:
    for table, rows in gone.items():
        kept = [row for at, row in enumerate(chain.rows(table)) if at not in rows]
        chain = chain.with_rows(table, kept)
    return chain


def _expansions_of(chain: Chain, leaving: set[int]) -> dict[str, set[int]]:
    levels = [(fold(row[0]), row[1]) for row in chain.rows("capacity_levels")]
    lost = set(levels) - {level for index, level in enumerate(levels) if index not in leaving}
    expansions = enumerate(chain.rows("expansions"))
    using = {index for index, row in expansions if (fold(row[0]), row[1]) in lost}
    return {"expansions": using} if using else {}


def delete_rows(chain: Chain, table: str, positions: Iterable[int]) -> Chain:
    """Delete rows, and their `dependants`."""
    leaving = set(positions)
    gone = dependants(chain, table, leaving)
    return _without(chain, {**gone, table: leaving | gone.get(table, set())})


def fixed(chain: Chain, fix: Fix) -> Chain:
    for table in dict.fromkeys(place.table for place, _ in fix.cells):
        rows = list(chain.rows(table))
        for (_, row, column), value in (each for each in fix.cells if each[0].table == table):
            at = row or 0
            rows += [blank_row(table)] * (at + 1 - len(rows))
            rows[at] = with_cell(rows[at], TABLES[table].position(column or ""), value)
        chain = chain.with_rows(table, rows)
    for table in dict.fromkeys(place.table for place in reversed(fix.deleted)):
        chain = delete_rows(chain, table, (p.row or 0 for p in fix.deleted if p.table == table))
    return chain


def scaled(value: Cell, percent: float, whole: bool = False) -> Cell:
    """A number changed by a percentage, without binary noise: 100 and 10% give exactly 110."""
    if value is None or isinstance(value, str):
        return value
    result = float(f"{value * (100 + percent) / 100:.14g}") + 0.0
    return round(result) if whole and abs(result) < 2**53 else result

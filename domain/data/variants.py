"""Variants: named what-ifs, kept as their differences from the base data.

Rows are found by their keys and only changed cells are kept, so a correction to the base reaches
every variant that does not overrule that very cell.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from itertools import compress, count
from operator import is_not
from typing import Any, Literal, NamedTuple

from domain.data.chain import Cell, Chain, Row, fold
from domain.data.edits import Rename, free_name
from domain.data.problems import InputError, Place, Problem, warning
from domain.data.references import meanings
from domain.data.tables import SITES, TABLES, Column, Table
from domain.wording import joined

BASE_NAME = "Base data"
Identity = tuple[tuple[str, ...], int]
# For each row whose keys a variant edits: its identity in the base, by its table and its new one.
Rekeyed = Mapping[tuple[str, Identity], Identity]


class RowKey(NamedTuple):
    """A row's key cells, and how many earlier rows have the same keys, as in unfinished data."""

    cells: Row
    repeat: int = 0

    @property
    def identity(self) -> Identity:
        return tuple(map(fold, self.cells)), self.repeat

    def describe(self) -> str:
        return joined(_shown(cell) for cell in self.cells if fold(cell)) or "all"


@dataclass(frozen=True)
class Change:
    """What a variant does to one row. `move` also sets its cells."""

    table: str
    action: Literal["set", "add", "move", "remove"]
    key: RowKey
    cells: tuple[tuple[str, Cell], ...] = ()  # (column, new value)
    before: RowKey | None = None  # the base row that an added or moved row precedes; None: the end

    @property
    def new_key(self) -> RowKey:
        """The row's key in the variant, where the change may have edited it."""
        cells, keys = dict(self.cells), TABLES[self.table].keys
        pairs = zip(keys, self.key.cells, strict=True)
        new = RowKey(tuple(cells.get(key.name, cell) for key, cell in pairs))
        return self.key if new.identity[0] == self.key.identity[0] else new

    def describe(self) -> str:
        cells = ", ".join(f"{name} = {_shown(value)}" for name, value in self.cells)
        verb = {"set": "", "add": "add ", "move": "move ", "remove": "remove "}[self.action]
        return f"{self.table}: {verb}{self.key.describe()}" + (f": {cells}" if cells else "")

    def to_dict(self) -> dict[str, Any]:
        return {
            "table": self.table,
            "action": self.action,
            "key": [list(self.key.cells), self.key.repeat],
            "cells": dict(self.cells),
            "before": self.before and [list(self.before.cells), self.before.repeat],
        }

    @classmethod
    def from_dict(cls, document: dict[str, Any]) -> "Change":
        key, before = document["key"], document["before"]
        return cls(
            document["table"],
            document["action"],
            RowKey(tuple(key[0]), key[1]),
            tuple(document["cells"].items()),
            RowKey(tuple(before[0]), before[1]) if before else None,
        )


@dataclass(frozen=True)
class Variant:
    name: str
    changes: tuple[Change, ...] = ()

    def apply(self, base: Chain) -> Chain:
        """The base with these changes. Changes to rows that the base no longer has are skipped."""
        for table, changes in _by_table(self.changes).items():
            base = base.with_rows(table, _applied(TABLES[table], base.rows(table), changes))
        return base

    def orphans(self, base: Chain) -> list[Problem]:
        """A warning for each change that has lost its row in the base."""
        problems = []
        for table, changes in _by_table(self.changes).items():
            present = set(_identities(TABLES[table], base.rows(table)))
            problems += [
                warning(
                    Place(table),
                    f"The variant {self.name} changes the row {change.key.describe()}, which the "
                    "base data no longer has, so that change has no effect.",
                    "Make the change again in the variant if it still matters.",
                )
                for change in changes
                if change.action != "add" and change.key.identity not in present
            ]
        return problems

    @property
    def rekeyed(self) -> Rekeyed:
        moved = (each for each in self.changes if each.cells and each.new_key is not each.key)
        return {(each.table, each.new_key.identity): each.key.identity for each in moved}

    def making_way(self, base: Chain, rename: Rename) -> "Variant":
        """Rename a name that this variant added, if the base is about to take that name."""
        tables = SITES if rename.table in SITES else (rename.table,)
        added = [each for each in self.changes if each.action == "add" and each.table in tables]
        names = {fold(each.key.cells[0]): each.table for each in added}
        listed = {fold(name) for table in tables for name in base.names(table)}
        if fold(rename.new) not in names.keys() - listed:
            return self
        free = free_name(rename.new, listed | names.keys())
        return self.following_rename(names[fold(rename.new)], rename.new, free)

    def following_keys(self, table: str, keys: Mapping[Identity, RowKey]) -> "Variant":
        """This variant after the keys of some rows of the base were edited."""

        def updated(change: Change) -> Change:
            before = change.before and keys.get(change.before.identity, change.before)
            if change.action == "add":
                return replace(change, before=before)
            return replace(change, key=keys.get(change.key.identity, change.key), before=before)

        changes = (updated(each) if each.table == table else each for each in self.changes)
        return replace(self, changes=tuple(changes))

    def following_rename(
        self, table: str, old: str, new: str, shared: Set[str] = frozenset()
    ) -> "Variant":
        """This variant after a name was changed throughout the base. See `Rename`."""

        def renamed(owner: Table, row: Mapping[str, Cell]) -> dict[str, Cell]:
            def is_meant(column: Column) -> bool:
                if owner.name == table and column is owner.columns[0]:
                    return True
                return meanings(owner, column, row, {table, *shared}) == {table}

            return {
                name: new if fold(cell) == fold(old) and is_meant(owner.column(name)) else cell
                for name, cell in row.items()
            }

        def followed(change: Change) -> Change:
            owner = TABLES[change.table]

            def record(key: RowKey) -> dict[str, Cell]:
                return dict(zip(owner.column_names, key.cells, strict=False))

            def key(old_key: RowKey) -> RowKey:
                return RowKey(tuple(renamed(owner, record(old_key)).values()), old_key.repeat)

            row = renamed(owner, record(change.key) | dict(change.cells))
            cells = tuple((name, row[name]) for name, _ in change.cells)
            before = change.before and key(change.before)
            return replace(change, key=key(change.key), cells=cells, before=before)

        return replace(self, changes=tuple(map(followed, self.changes)))


def difference(base: Chain, edited: Chain, rekeyed: Rekeyed | None = None) -> tuple[Change, ...]:
    """The changes that turn `base` into exactly `edited`, the order of rows included."""
    return tuple(
        change
        for name, table in TABLES.items()
        if base.rows(name) is not edited.rows(name) and base.rows(name) != edited.rows(name)
        for change in _table_difference(table, base.rows(name), edited.rows(name), rekeyed or {})
    )


def edited_keys(table: str, old: Sequence[Row], new: Sequence[Row]) -> dict[Identity, RowKey]:
    """The new key of each row of which only the keys were edited, by its old identity."""
    width = len(TABLES[table].keys)
    touched = compress(count(), map(is_not, old, new))
    changed = [at for at in touched if old[at] != new[at] and old[at][width:] == new[at][width:]]
    is_renamed = TABLES[table].defines_names and table != "groups"  # see `Rename`
    if not changed or len(new) < len(old) or is_renamed:
        return {}
    before, after = (_identities(TABLES[table], rows) for rows in (old, new))
    return {before[at]: RowKey(new[at][:width], after[at][1]) for at in changed}


def cells_set(chain: Chain, changes: Iterable[Change]) -> list[Place]:
    """The cells of the changed chain that these changes have set."""
    places = []
    for name, own in _by_table(each for each in changes if each.cells).items():
        row_of = {each: at for at, each in enumerate(_identities(TABLES[name], chain.rows(name)))}
        rows = ((row_of.get(change.new_key.identity), change.cells) for change in own)
        places += [
            Place(name, row, column)
            for row, cells in rows
            if row is not None
            for column, _ in cells
        ]
    return places


def new_variant_name(name: str, taken: Iterable[str] = ()) -> str:
    if not fold(name):
        raise InputError("Give the variant a name.")
    if fold(name) in map(fold, (BASE_NAME, *taken)):
        raise InputError(f"The name {name.strip()} is taken. Choose another.")
    return name.strip()


def find_variant(variants: Sequence[Variant], name: str) -> Variant:
    for variant in variants:
        if fold(variant.name) == fold(name):
            return variant
    if not variants:
        raise InputError(
            f"There is no variant {name}: only a project has variants, and this study has none."
        )
    names = joined(variant.name for variant in variants)
    raise InputError(f"There is no variant {name}. Choose one of: {names}.")


def _shown(value: Cell) -> str:
    return f"{value:.12g}" if isinstance(value, float) else "blank" if value is None else str(value)


def _by_table(changes: Iterable[Change]) -> dict[str, list[Change]]:
    grouped = defaultdict(list)
    for change in changes:
        grouped[change.table].append(change)
    return grouped


def _identities(table: Table, rows: Sequence[Row]) -> list[Identity]:
    folded = []
    for position in range(len(table.keys)):
        cells = [row[position] for row in rows]
        forms = {cell: fold(cell) for cell in set(cells)}
        folded.append(map(forms.__getitem__, cells))
    keys = list(zip(*folded, strict=True))
    if len(set(keys)) == len(keys):
        return [(key, 0) for key in keys]
    seen: Counter[tuple[str, ...]] = Counter()
    identities = []
    for key in keys:
        identities.append((key, seen[key]))
        seen[key] += 1
    return identities


def _with_cells(table: Table, row: Row, cells: Iterable[tuple[str, Cell]]) -> Row:
    edited = list(row)
    for column, value in cells:
        edited[table.position(column)] = value
    return tuple(edited)


def _applied(table: Table, rows: Sequence[Row], changes: Sequence[Change]) -> Iterator[Row]:
    position_of = {identity: i for i, identity in enumerate(_identities(table, rows))}
    staying: list[Row | None] = list(rows)
    arriving = defaultdict(list)
    for change in changes:
        position = position_of.get(change.key.identity)
        if position is not None:
            row, staying[position] = rows[position], None
        elif change.action == "add":
            row = (*change.key.cells, *[None] * len(table.values))
        else:
            continue
        row = _with_cells(table, row, change.cells)
        # If the base has since gained a row that the variant adds, keep one, in the base's place.
        if position is not None and change.action in ("set", "add"):
            staying[position] = row
        elif change.action != "remove":
            arriving[position_of.get(change.before.identity) if change.before else None].append(row)
    for position, kept in enumerate(staying):
        yield from arriving.get(position, ())
        if kept is not None:
            yield kept
    yield from arriving[None]


def _table_difference(
    table: Table, old: Sequence[Row], new: Sequence[Row], rekeyed: Rekeyed
) -> list[Change]:
    width = len(table.keys)
    old_identities, new_identities = _identities(table, old), _identities(table, new)
    position_of = {identity: i for i, identity in enumerate(old_identities)}
    linked = {
        identity: position_of.pop(was)
        for identity in (new_identities if rekeyed else ())
        if (was := rekeyed.get((table.name, identity))) in position_of
    }
    origins = [
        linked[each] if each in linked else position_of.pop(each, None) for each in new_identities
    ]
    in_place = _longest_rising([origin for origin in origins if origin is not None])

    def old_key(position: int) -> RowKey:
        return RowKey(old[position][:width], old_identities[position][1])

    def changed(was: Row, row: Row) -> tuple[tuple[str, Cell], ...]:
        columns = zip(table.column_names, was, row, strict=True)
        return tuple((name, value) for name, before, value in columns if before != value)

    changes = []
    following = None
    for position in reversed(range(len(new))):
        row, origin = new[position], origins[position]
        if origin is not None and origin in in_place:
            following = origin
            if row != old[origin]:
                cells = changed(old[origin], row)
                changes.append(Change(table.name, "set", old_key(origin), cells))
            continue
        before = None if following is None else old_key(following)
        if origin is None:
            key = RowKey(row[:width], new_identities[position][1])
            cells = changed((*key.cells, *[None] * len(table.values)), row)
            changes.append(Change(table.name, "add", key, cells, before))
        else:
            cells = changed(old[origin], row)
            changes.append(Change(table.name, "move", old_key(origin), cells, before))
    removals = [Change(table.name, "remove", old_key(origin)) for origin in position_of.values()]
    return removals + changes[::-1]


def _longest_rising(numbers: list[int]) -> set[int]:
    """The longest increasing subsequence. These rows need no `move`."""
    if numbers == sorted(numbers):
        return set(numbers)
    ends: list[int] = []
    previous: dict[int, int] = {}
    for number in numbers:
        length = bisect_left(ends, number)
        previous[number] = ends[length - 1] if length else -1
        ends[length : length + 1] = [number]
    rising, number = set(), ends[-1]
    while number >= 0:
        rising.add(number)
        number = previous[number]
    return rising

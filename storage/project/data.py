"""A project's data: the base tables, the variants, and the snapshots that runs were made on."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from hashlib import sha256
from typing import Any

from sqlite_utils import Database

from domain.data.chain import Chain, Row
from domain.data.tables import TABLES
from domain.data.variants import Change, Variant
from storage.project.schema import insert, next_id, select, select_by_owner

_CELL_TYPES = {str, int, float, type(None)}


def write_chain(db: Database, chain: Chain) -> None:
    for name in TABLES:
        insert(db, name, ((n, *row) for n, row in enumerate(_storable(chain.rows(name)), 1)))


def read_chain(db: Database) -> Chain:
    return Chain({name: _cells([row[1:] for row in select(db, name)]) for name in TABLES})


def write_variants(db: Database, variants: Sequence[Variant]) -> None:
    for number, variant in enumerate(variants, 1):
        insert(db, "variants", [(number, variant.name)])
        changes = map(Change.to_dict, variant.changes)
        rows = (
            (number, c["table"], c["action"], *map(to_json, (c["key"], c["cells"], c["before"])))
            for c in changes
        )
        insert(db, "variant_changes", rows)


def read_variants(db: Database) -> tuple[Variant, ...]:
    changes = select_by_owner(db, "variant_changes")
    return tuple(
        Variant(name or "", tuple(_change(*row) for row in changes.get(number, ())))
        for number, name in select(db, "variants")
    )


def write_remembered(db: Database, remembered: Mapping[str, Any]) -> None:
    insert(db, "remembered", ((topic, to_json(each)) for topic, each in remembered.items()))


def read_remembered(db: Database) -> dict[str, Any]:
    return {topic: json.loads(content) for topic, content in select(db, "remembered")}


class Snapshots:
    """Stores each state of a table once, however many runs were made on it."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._by_digest = {(name, digest): n for n, name, digest in select(db, "snapshots")}
        self._by_identity: dict[tuple[str, int], int] = {}  # chains share untouched tables

    def attach(self, run: int, chain: Chain) -> None:
        used = [self._number(name, chain.rows(name)) for name in TABLES if chain.rows(name)]
        insert(self._db, "run_snapshots", [(run, snapshot) for snapshot in used])

    def _number(self, table: str, rows: tuple[Row, ...]) -> int:
        if (table, id(rows)) not in self._by_identity:
            content = table, sha256(json.dumps(rows).encode()).hexdigest()
            if content not in self._by_digest:
                self._by_digest[content] = number = next_id(self._db, "snapshots")
                insert(self._db, "snapshots", [(number, *content)])
                insert(self._db, f"snapshot_{table}", ((number, *row) for row in _storable(rows)))
            self._by_identity[table, id(rows)] = self._by_digest[content]
        return self._by_identity[table, id(rows)]


def read_run_chains(db: Database, base: Chain) -> dict[int, Chain]:
    """By run. Tables that equal the base's are the base's, which saves memory and comparing."""
    stored = {name: select_by_owner(db, f"snapshot_{name}") for name in TABLES}
    snapshots = {}
    for number, name, _ in select(db, "snapshots"):
        rows = _cells(stored[name][number])
        snapshots[number] = name, base.rows(name) if rows == base.rows(name) else rows
    return {
        run: Chain(dict(snapshots[number] for (number,) in used))
        for run, used in select_by_owner(db, "run_snapshots").items()
    }


def to_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, default=lambda number: number.item())


def _storable(rows: Iterable[Row]) -> Iterator[Row]:
    """SQLite would turn NaN into a blank, which means something else."""
    for row in rows:
        yield tuple(["NaN" if cell != cell else cell for cell in row])


def _cells(rows: Sequence[Row]) -> tuple[Row, ...]:
    if {type(cell) for row in rows for cell in row} - _CELL_TYPES:
        raise ValueError("a cell is neither text nor a number")
    return tuple(rows)


def _change(table: str, action: str, key: str, cells: str, before: str) -> Change:
    parts = {"key": json.loads(key), "cells": json.loads(cells), "before": json.loads(before)}
    change = Change.from_dict({"table": table, "action": action, **parts})
    keys = [change.key, change.before or change.key]
    _cells([*(each.cells for each in keys), *change.cells])
    if (
        action not in ("set", "add", "move", "remove")
        or any(len(k.cells) != len(TABLES[table].keys) or type(k.repeat) is not int for k in keys)
        or dict(change.cells).keys() - set(TABLES[table].column_names)
    ):
        raise ValueError("a variant's change does not fit its table")
    return change

"""A project's data: the base tables, the variants, and the choices that it remembers."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from sqlite_utils import Database

from domain.data.chain import Chain, Row
from domain.data.tables import TABLES
from domain.data.variants import Change, Variant
from storage.project.schema import insert, select, select_by_owner

_CELL_TYPES = {str, int, float, type(None)}


def write_chain(db: Database, chain: Chain) -> None:
    for name in TABLES:
        insert(db, name, ((n, *row) for n, row in enumerate(storable(chain.rows(name)), 1)))


def read_chain(db: Database) -> Chain:
    return Chain({name: checked_cells([row[1:] for row in select(db, name)]) for name in TABLES})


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


def to_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, default=lambda number: number.item())


def storable(rows: Iterable[Row]) -> Iterator[Row]:
    """Store NaN as text. SQLite would store it as NULL, which means a blank cell."""
    for row in rows:
        yield tuple(["NaN" if cell != cell else cell for cell in row])


def checked_cells(rows: Sequence[Row]) -> tuple[Row, ...]:
    if {type(cell) for row in rows for cell in row} - _CELL_TYPES:
        raise ValueError("a cell is neither text nor a number")
    return tuple(rows)


def _change(table: str, action: str, key: str, cells: str, before: str) -> Change:
    parts = {"key": json.loads(key), "cells": json.loads(cells), "before": json.loads(before)}
    change = Change.from_dict({"table": table, "action": action, **parts})
    keys = [change.key, change.before or change.key]
    checked_cells([*(each.cells for each in keys), *change.cells])
    if (
        action not in ("set", "add", "move", "remove")
        or any(len(k.cells) != len(TABLES[table].keys) or type(k.repeat) is not int for k in keys)
        or dict(change.cells).keys() - set(TABLES[table].column_names)
    ):
        raise ValueError("a variant's change does not fit its table")
    return change

"""The data that runs were made on. Each state of a table is stored once, and read when needed."""

import json
from collections import UserDict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from typing import Any

from domain.data.chain import Chain, Row
from domain.data.tables import TABLES
from storage.project.data import checked_cells, storable
from storage.project.database import NewDatabase, PrivateCopy
from storage.project.schema import insert, next_id, select, select_by_owner

Rows = tuple[Row, ...]
_ROWS_AT_ONCE = 10_000  # no other thread runs while `json.dumps` does


@dataclass(eq=False)
class _Snapshot:
    copy: PrivateCopy
    base: Chain
    number: int
    table: str
    digest: str

    @cached_property
    def rows(self) -> Rows:
        """Rows that equal the base's are shared with it, which saves memory and comparing."""
        with self.copy.reading(name := f"snapshot_{self.table}"):
            rows = checked_cells(self.copy.read_rows(name, self.number))
            if not rows:
                raise ValueError("a snapshot has lost its rows")
        return base if rows == (base := self.base.rows(self.table)) else rows


class _Tables(UserDict[str, Any]):
    def __getitem__(self, table: str) -> Rows:
        part = self.data[table]
        return part.rows if isinstance(part, _Snapshot) else part


class _StoredChain(Chain):
    def __init__(self, parts: Mapping[str, _Snapshot | Rows]) -> None:
        self.parts = {name: parts.get(name, ()) for name in TABLES}
        self._tables = _Tables(self.parts)

    def with_rows(self, table: str, rows: Iterable[Row]) -> Chain:
        return _StoredChain({**self.parts, table: tuple(rows)})

    def __reduce__(self) -> tuple[Any, ...]:
        return Chain, (dict(self._tables),)


def stored_chains(copy: PrivateCopy, base: Chain) -> dict[int, Chain]:
    """Each run's data, by the run's number."""
    with copy.reading() as db:
        found = {row[0]: _Snapshot(copy, base, *row) for row in select(db, "snapshots")}
        if any(snapshot.table not in TABLES for snapshot in found.values()):
            raise ValueError("a snapshot is of no known table")
        return {
            run: _StoredChain({found[number].table: found[number] for (number,) in used})
            for run, used in select_by_owner(db, "run_snapshots").items()
        }


class SnapshotWriter:
    def __init__(self, db: NewDatabase) -> None:
        self._db = db
        self._numbers = {(table, digest): n for n, table, digest in select(db, "snapshots")}
        self._digests: dict[int, str] = {}  # by identity, since chains share untouched tables

    def write(self, run: int, chain: Chain) -> None:
        part_of = chain.parts.__getitem__ if isinstance(chain, _StoredChain) else chain.rows
        used = [(run, self._number(name, part)) for name in TABLES if (part := part_of(name))]
        self._db.execute("delete from run_snapshots where run = ?", (run,))
        insert(self._db, "run_snapshots", used)

    def _number(self, table: str, part: _Snapshot | Rows) -> int:
        if id(part) not in self._digests:
            self._digests[id(part)] = part.digest if isinstance(part, _Snapshot) else _digest(part)
        key, name = (table, self._digests[id(part)]), f"snapshot_{table}"
        if key not in self._numbers:
            self._numbers[key] = number = next_id(self._db, "snapshots")
            insert(self._db, "snapshots", [(number, *key)])
            if isinstance(part, _Snapshot):
                part.copy.copy_rows(name, part.number, self._db, number)
            else:
                insert(self._db, name, ((number, *row) for row in storable(part)))
        return self._numbers[key]


def _digest(rows: Rows) -> str:
    starts = range(0, len(rows), _ROWS_AT_ONCE)
    pieces = (json.dumps(rows[start : start + _ROWS_AT_ONCE])[1:-1] for start in starts)
    return sha256(f"[{', '.join(pieces)}]".encode()).hexdigest()

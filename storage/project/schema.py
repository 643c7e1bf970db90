"""The tables of a project file. Any change to them is a new format: see `migrations`."""

from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any, get_type_hints

from sqlite_utils import ANY, Database

from domain.data.tables import TABLES, Table
from domain.results.accounts import Accounts, Closing, Expansion
from domain.results.plan import PLAN_TABLES

APPLICATION_ID = 0x4368506C  # "ChPl"
_ROWS_AT_ONCE = 100  # in one statement, which is quicker than one each
Columns = dict[str, Any]


def _data_columns(table: Table) -> Columns:
    """A number column has the type ANY, so that it can also hold unfinished text."""
    return {
        column.name: ANY if column.numeric or column.name == "value" else str
        for column in table.columns
    }


_RUN: Columns = {
    "id": int,
    **dict.fromkeys(("created", "label", "variant", "kind", "status", "message"), str),
    **dict.fromkeys(("objective", "expected_profit", "bound", "gap", "seconds"), float),
    **dict.fromkeys(("nodes", "has_design", "has_plan", "choose_sources"), int),
    **dict.fromkeys(("settings", "explanation", "fails_in", "analysis"), str),  # JSON
    "purpose": str,
    "uid": str,  # `Run.id`, which stays when the runs are renumbered
    "solved_with": str,  # JSON
    "stands_today": int,
    "where_operable": str,  # JSON. If it is there, the run's scenarios and plan are that part's.
    "waiting": str,  # JSON
}

SCHEMA: dict[str, Columns] = {
    **{name: {"row": int, **_data_columns(table)} for name, table in TABLES.items()},
    "variants": {"id": int, "name": str},
    "variant_changes": {
        "variant": int,
        **dict.fromkeys(("table_name", "action", "key", "cells", "before"), str),
    },
    "remembered": {"topic": str, "content": str},  # JSON
    "runs": _RUN,
    "run_plants": {"run": int, "plant": str, "level": int},
    "run_sources": {"run": int, "item": str, "site": str},
    "run_assignments": {"run": int, "market": str, "site": str},
    "run_scenarios": {
        "run": int,
        "scenario": str,
        **dict.fromkeys(("probability", "profit", *Accounts._fields, "emissions"), float),
    },
    "run_expansions": {"run": int, "scenario": str, **get_type_hints(Expansion)},
    "run_closings": {"run": int, "scenario": str, **get_type_hints(Closing)},
    "run_stress_tests": {"run": int, "period": str, "share": float, "details": str},  # JSON
    "run_what_ifs": {
        "run": int,
        **dict.fromkeys(("what", "item", "place"), str),
        "value": float,
        "status": str,
        **dict.fromkeys(("objective", "bound", "unchanged"), float),
        "details": str,  # JSON
    },
    **{f"plan_{name}": {"run": int, **get_type_hints(row)} for name, row in PLAN_TABLES.items()},
    "plan_blocks": {"run": int, "table_name": str, "block": int, "part": str, "content": bytes},
    "snapshots": {"id": int, "table_name": str, "digest": str},
    "run_snapshots": {"run": int, "snapshot": int},
    **{f"snapshot_{name}": {"snapshot": int, **_data_columns(t)} for name, t in TABLES.items()},
}
# Each row begins with its run or snapshot. These tables are read only when they are needed.
LARGE_TABLES = [name for name in SCHEMA if name.startswith(("plan_", "snapshot_"))]
_OWNERS = {"run": "runs", "snapshot": "snapshots", "variant": "variants"}


def create_tables(db: Database, version: int) -> None:
    db.execute("pragma page_size = 1024")  # most of the tables are nearly empty
    db.execute(f"pragma application_id = {APPLICATION_ID}")
    db.execute(f"pragma user_version = {version}")
    for name, columns in SCHEMA.items():
        first = next(iter(columns))
        references = [
            (column, _OWNERS[column], "id")
            for column, kind in columns.items()
            if column in _OWNERS and kind is int
        ]
        key = first if first in ("id", "row") else None
        db.table(name).create(columns, pk=key, foreign_keys=references, strict=True)


def column_list(table: str, start: int = 0) -> str:
    return ", ".join(f"[{name}]" for name in list(SCHEMA[table])[start:])


def insert(db: Database, table: str, rows: Iterable[Sequence[Any]]) -> None:
    """Rows have the columns of `SCHEMA`, in its order."""
    width = len(SCHEMA[table])
    head, marks = (
        f"insert into [{table}] ({column_list(table)}) values",
        f"({','.join('?' * width)})",
    )
    rest = iter(rows)
    with db.conn:
        while len(batch := list(islice(rest, _ROWS_AT_ONCE))) == _ROWS_AT_ONCE:
            cells = list(chain.from_iterable(batch))
            db.conn.execute(f"{head} {','.join([marks] * _ROWS_AT_ONCE)}", cells)
        db.conn.executemany(f"{head} {marks}", batch)


def select(db: Database, table: str) -> list[tuple[Any, ...]]:
    """All rows, in the order in which they were written."""
    return db.execute(f"select {column_list(table)} from [{table}] order by rowid").fetchall()


def select_by_owner(db: Database, table: str) -> dict[int, list[tuple[Any, ...]]]:
    """The rows of each run or variant, without that first column."""
    groups: dict[int, list[tuple[Any, ...]]] = {}
    for row in select(db, table):
        groups.setdefault(row[0], []).append(row[1:])
    return groups


def next_id(db: Database, table: str) -> int:
    return db.execute(f"select coalesce(max(id), 0) + 1 from [{table}]").fetchone()[0]

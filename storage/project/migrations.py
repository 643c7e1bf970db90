"""From each released format to the next.

To change the format, append a step. It gets a database of the format before, and must spell out
its own tables and columns: `schema` describes only the newest.
"""

import json
from collections.abc import Callable
from itertools import count
from typing import Any

from sqlite_utils import ANY, Database

_WHEN = {"period": str, "scenario": str}
_BY_DISTANCE = dict.fromkeys(("distance_cost", "distance", "max_distance"), ANY)
_DATA_COLUMNS = {
    "plants": ("kind TEXT", "delivers TEXT", "current_level ANY", "closing_cost ANY"),
    "capacity_levels": ("running_cost ANY",),
    "markets": ("single_source TEXT",),
    "items": ("weight ANY",),
    "lanes": tuple(f"{name} ANY" for name in _BY_DISTANCE),
    "demand": ("shortage_cost ANY",),
}
_DATA_TABLES: dict[str, dict[str, Any]] = {
    "deliveries": {
        **dict.fromkeys(("product", "origin", "market"), str),
        **_WHEN,
        "unit_cost": ANY,
        **_BY_DISTANCE,
    },
    "factors": {**dict.fromkeys(("applies_to", "item", "place"), str), **_WHEN, "factor": ANY},
}
_RUN_COLUMNS = {  # older runs get 0 in these
    "runs": ("choose_sources INTEGER",),
    "run_scenarios": tuple(
        f"{name} REAL" for name in ("handling", "deliveries", "shortage", "running", "closing")
    ),
    **dict.fromkeys(("plan_sales", "plan_capacity", "plan_demand"), ("cost REAL",)),
}
_RUN_TABLES: dict[str, dict[str, Any]] = {
    "run_assignments": {"market": str, "site": str},
    "plan_handling": {
        **dict.fromkeys(("scenario", "period", "item", "site"), str),
        **dict.fromkeys(("quantity", "cost"), float),
    },
}


def to_format_2(db: Database) -> None:
    """Add depots, distances, deliveries, factors and more accounts."""
    for name, columns in _DATA_COLUMNS.items():
        for column in columns:
            _add_column(db, name, column)
            _add_column(db, f"snapshot_{name}", column)
    for name, columns in _RUN_COLUMNS.items():
        for column in columns:
            _add_column(db, name, f"{column} DEFAULT 0")
    _add_data_tables(db, _DATA_TABLES)
    for name, declared in _RUN_TABLES.items():
        _add_table(db, name, {"run": int, **declared}, foreign_keys=[("run", "runs", "id")])
    _add_table(db, "remembered", {"topic": str, "content": str})


_WHAT_IFS = {
    "run": int,
    **dict.fromkeys(("what", "item", "place"), str),
    "value": float,
    "status": str,
    **dict.fromkeys(("objective", "bound", "unchanged"), float),
    "details": str,
}


def to_format_3(db: Database) -> None:
    """Keep a run's alternatives and sweeps."""
    _add_column(db, "runs", "purpose TEXT DEFAULT ''")
    _add_table(db, "run_what_ifs", _WHAT_IFS, foreign_keys=[("run", "runs", "id")])


def to_format_4(db: Database) -> None:
    """Keep each run's id, and the method that really solved it."""
    _add_column(db, "runs", "uid TEXT")  # blank ones are filled in on opening: see `run_ids`
    _add_column(db, "runs", "solved_with TEXT")


def to_format_5(db: Database) -> None:
    """Add the length of a period, a depot's handling cost, today's network, and large plans."""
    added = {"periods": "years ANY", "plants": "handling_cost ANY", "sources": "in_use TEXT"}
    for name, column in added.items():
        _add_column(db, name, column)
        _add_column(db, f"snapshot_{name}", column)
    _add_column(db, "runs", "stands_today INTEGER DEFAULT 0")
    _add_column(db, "runs", "where_operable TEXT")
    blocks = {"run": int, "table_name": str, "block": int, "part": str, "content": bytes}
    _add_table(db, "plan_blocks", blocks, foreign_keys=[("run", "runs", "id")])


_ADDRESS = ("town TEXT", "postcode TEXT", "region TEXT", "country TEXT")
_BY_SHIPMENT = (
    "load",
    "trip_cost",
    "trip_distance_cost",
    "min_charge",
    "speed",
    "transit_days",
    "emissions",
)
_RULE_COLUMNS = {
    "plants": (*_ADDRESS, "stock_value ANY", "stock_volume ANY"),
    "capacity_levels": ("emissions ANY", "cost_change ANY"),
    "vendors": _ADDRESS,
    "markets": _ADDRESS,
    "items": ("family TEXT", "value ANY"),
    "sources": ("emissions ANY",),
    **dict.fromkeys(
        ("lanes", "deliveries"), ("mode TEXT", *(f"{each} ANY" for each in _BY_SHIPMENT))
    ),
}
_RULE_TABLES: dict[str, dict[str, Any]] = {
    "groups": {"group": str, "member": str},
    "modes": {
        "mode": str,
        **dict.fromkeys(
            ("circuity", "unit_cost", "distance_cost", "max_distance", *_BY_SHIPMENT), ANY
        ),
    },
    "rate_cards": {
        "mode": str,
        **dict.fromkeys(("up_to_distance", "up_to_weight", "weight_cost", "min_charge"), ANY),
    },
    "duties": {
        **dict.fromkeys(("item", "origin", "destination"), str),
        **_WHEN,
        **dict.fromkeys(("rate", "unit_cost", "value"), ANY),
    },
    "limits": {
        **dict.fromkeys(
            ("limit", "measure", "item", "origin", "destination", "mode", "period"), str
        ),
        **dict.fromkeys(("within", "within_days"), ANY),
        **dict.fromkeys(("for_each", "by_weight"), str),
        **dict.fromkeys(("min", "max", "min_share", "max_share", "penalty"), ANY),
    },
}
_RULE_FIGURES = {  # older runs get 0 in these
    "run_scenarios": ("duties", "inventory", "carbon", "penalties", "emissions"),
    **{
        f"plan_{name}": ("emissions", "carbon")
        for name in ("purchases", "production", "handling", "stock", "disposal")
    },
    **dict.fromkeys(
        ("plan_transport", "plan_sales"),
        ("distance", "days", "emissions", "duties", "inventory", "carbon"),
    ),
    "plan_capacity": ("emissions", "carbon", "stock_value", "inventory"),
}


def to_format_6(db: Database) -> None:
    """Add groups, modes, duties, emissions, limits and inventory."""
    for name, columns in _RULE_COLUMNS.items():
        for column in columns:
            _add_column(db, name, column)
            _add_column(db, f"snapshot_{name}", column)
    _add_data_tables(db, _RULE_TABLES)
    for name in ("plan_transport", "plan_sales"):
        _add_column(db, name, "mode TEXT DEFAULT ''")
    for name, figures in _RULE_FIGURES.items():
        for figure in figures:
            _add_column(db, name, f"{figure} REAL DEFAULT 0")
    uses = {
        "run": int,
        **dict.fromkeys(("scenario", "period", "limit", "each"), str),
        **dict.fromkeys(("amount", "whole", "missed", "cost"), float),
    }
    _add_table(db, "plan_limits", uses, foreign_keys=[("run", "runs", "id")])
    # A variant finds its rows by their keys, and a route now has its mode as the fourth.
    query = (
        "select rowid, key, before from variant_changes where table_name in ('lanes', 'deliveries')"
    )
    for rowid, *keys in db.execute(query).fetchall():
        db.execute(
            "update variant_changes set key = ?, before = ? where rowid = ?",
            (*map(_with_blank_mode, keys), rowid),
        )


def _with_blank_mode(text: str) -> str:
    if key := json.loads(text):
        key[0].insert(3, None)
    return json.dumps(key, ensure_ascii=False)


_TIMING_COLUMNS = {"periods": "known ANY", "scenarios": "branch TEXT"}
_TIMING_AND_BASELINE_TABLES: dict[str, dict[str, Any]] = {
    "closings": {"plant": str, "period": str, "closing_cost": ANY},
    "actuals": {
        **dict.fromkeys(("item", "origin", "destination", "market"), str),
        **dict.fromkeys(("quantity", "freight"), ANY),
    },
}


def to_format_7(db: Database) -> None:
    """Add later closings, branches, what really moved, and stress tests."""
    for name, column in _TIMING_COLUMNS.items():
        _add_column(db, name, column)
        _add_column(db, f"snapshot_{name}", column)
    _add_data_tables(db, _TIMING_AND_BASELINE_TABLES)
    _add_column(db, "runs", "waiting TEXT")
    closings = {"run": int, **dict.fromkeys(("scenario", "plant", "period"), str)}
    _add_table(db, "run_closings", closings, foreign_keys=[("run", "runs", "id")])
    tests = {"run": int, "period": str, "share": float, "details": str}
    _add_table(db, "run_stress_tests", tests, foreign_keys=[("run", "runs", "id")])


STEPS: list[Callable[[Database], None]] = [
    to_format_2,
    to_format_3,
    to_format_4,
    to_format_5,
    to_format_6,
    to_format_7,
]


def current_format() -> int:
    return len(STEPS) + 1


def upgrade(db: Database, version: int) -> None:
    for reached, step in enumerate(STEPS[version - 1 :], version + 1):
        with db.atomic():
            step(db)
            db.execute(f"pragma user_version = {reached}")


def _add_data_tables(db: Database, tables: dict[str, dict[str, Any]]) -> None:
    for name, declared in tables.items():
        _add_table(db, name, {"row": int, **declared}, pk="row")
        owner = [("snapshot", "snapshots", "id")]
        _add_table(db, f"snapshot_{name}", {"snapshot": int, **declared}, foreign_keys=owner)


def _add_column(db: Database, table: str, declaration: str) -> None:
    name = declaration.split()[0]
    taken = {column.name.casefold() for column in db.table(table).columns}
    if name in taken:
        db.execute(f"alter table [{table}] rename column [{name}] to [{_free_name(name, taken)}]")
    db.execute(f"alter table [{table}] add column {declaration}")


def _add_table(db: Database, name: str, columns: dict[str, Any], **keys: Any) -> None:
    taken = {each.casefold() for (each,) in db.execute("select name from sqlite_master")}
    if name in taken:
        db.execute(f"alter table [{name}] rename to [{_free_name(name, taken)}]")
    db.table(name).create(columns, strict=True, **keys)


def _free_name(name: str, taken: set[str]) -> str:
    """A new name for a user's own table or column, whose name the format now needs."""
    return next(new for n in count(1) if (new := f"own_{name}_{n}") not in taken)

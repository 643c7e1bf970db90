"""From format 1 to format 2, which only adds tables and columns."""

from typing import Any

from sqlite_utils import ANY, Database

from storage.project.adding import add_column, add_table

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
_RUN_COLUMNS = {  # 0 in the runs that there are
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
    for name, columns in _DATA_COLUMNS.items():
        for column in columns:
            add_column(db, name, column)
            add_column(db, f"snapshot_{name}", column)
    for name, columns in _RUN_COLUMNS.items():
        for column in columns:
            add_column(db, name, f"{column} DEFAULT 0")
    for name, declared in _DATA_TABLES.items():
        add_table(db, name, {"row": int, **declared}, pk="row")
        owner = [("snapshot", "snapshots", "id")]
        add_table(db, f"snapshot_{name}", {"snapshot": int, **declared}, foreign_keys=owner)
    for name, declared in _RUN_TABLES.items():
        add_table(db, name, {"run": int, **declared}, foreign_keys=[("run", "runs", "id")])
    add_table(db, "remembered", {"topic": str, "content": str})

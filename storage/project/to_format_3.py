"""From format 2 to format 3, which keeps a run's alternatives and sweeps."""

from sqlite_utils import Database

from storage.project.adding import add_column, add_table

_WHAT_IFS = {
    "run": int,
    **dict.fromkeys(("what", "item", "place"), str),
    "value": float,
    "status": str,
    **dict.fromkeys(("objective", "bound", "unchanged"), float),
    "details": str,
}


def to_format_3(db: Database) -> None:
    add_column(db, "runs", "purpose TEXT DEFAULT ''")
    add_table(db, "run_what_ifs", _WHAT_IFS, foreign_keys=[("run", "runs", "id")])

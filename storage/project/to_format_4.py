"""From format 3 to format 4, which keeps each run's id and the method that really solved it."""

from sqlite_utils import Database

from storage.project.adding import add_column


def to_format_4(db: Database) -> None:
    add_column(db, "runs", "uid TEXT")  # blank ones are filled in on opening: see `run_ids`
    add_column(db, "runs", "solved_with TEXT")

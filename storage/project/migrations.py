"""From each released format to the next.

To change the format, append a step. It gets a database of the format before, and must spell out
its own tables and columns: `schema` describes only the newest.
"""

from collections.abc import Callable

from sqlite_utils import Database

from storage.project.to_format_2 import to_format_2
from storage.project.to_format_3 import to_format_3
from storage.project.to_format_4 import to_format_4

STEPS: list[Callable[[Database], None]] = [to_format_2, to_format_3, to_format_4]


def current_format() -> int:
    return len(STEPS) + 1


def upgrade(db: Database, version: int) -> None:
    for reached, step in enumerate(STEPS[version - 1 :], version + 1):
        with db.atomic():
            step(db)
            db.execute(f"pragma user_version = {reached}")

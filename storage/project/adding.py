"""Adding a table or a column to an older project."""

from itertools import count
from typing import Any

from sqlite_utils import Database


def add_column(db: Database, table: str, declaration: str) -> None:
    name = declaration.split()[0]
    taken = {column.name.casefold() for column in db.table(table).columns}
    if name in taken:
        db.execute(f"alter table [{table}] rename column [{name}] to [{_aside(name, taken)}]")
    db.execute(f"alter table [{table}] add column {declaration}")


def add_table(db: Database, name: str, columns: dict[str, Any], **keys: Any) -> None:
    taken = {each.casefold() for (each,) in db.execute("select name from sqlite_master")}
    if name in taken:
        db.execute(f"alter table [{name}] rename to [{_aside(name, taken)}]")
    db.table(name).create(columns, strict=True, **keys)


def _aside(name: str, taken: set[str]) -> str:
    """What someone added with SQL under a name that is now ours is not read as ours."""
    return next(new for n in count(1) if (new := f"own_{name}_{n}") not in taken)

"""The databases behind a project file: a private copy to read, and a new one in memory to save.

SQLite opens the user's file only to lock it, so reading cannot change it and a save is one write.
"""

import os
import sqlite3
import sys
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from hashlib import sha256
from io import BytesIO
from pathlib import Path
from secrets import token_hex
from tempfile import gettempdir, mkstemp
from typing import Any, BinaryIO

from sqlite_utils import Database

from domain.data.problems import InputError
from storage.disk.reading import SQLITE_MARK, Stamp
from storage.project import migrations
from storage.project.run_ids import fill_in_ids
from storage.project.schema import APPLICATION_ID, LARGE_TABLES, SCHEMA, column_list

SMALL_FILE = 4_000_000  # bytes; such a file is copied to memory and checked whole on opening
_HEADER = 100
_OLDEST_SQLITE = (3, 37)  # before STRICT tables, a sound project would pass for a damaged one
# The errors that reading a damaged value can raise.
_DAMAGE_ERRORS = (
    *(sqlite3.Error, ValueError, LookupError, TypeError, AttributeError),
    *(OverflowError, RecursionError),
)


class NewDatabase(Database):
    """An empty database in memory. It has a name, so that a private copy can write into it."""

    def __init__(self) -> None:
        self.uri = f"file:/{token_hex(8)}?vfs=memdb"
        super().__init__(_connect(self.uri), execute_plugins=False)


class PrivateCopy:
    """A project file as it was when opened, checked and in the current format.

    Plans are read from it later, whatever has become of the file. Any thread may use it.
    """

    def __init__(self, file: BinaryIO, path: Path) -> None:
        header, size = file.read(_HEADER), file.seek(0, os.SEEK_END)
        version = _accepted_format(header, size, path)
        connection, self.stamp = (size > SMALL_FILE and _on_disk(file)) or _in_memory(file)
        weakref.finalize(self, _discard, connection)
        self._path, self._lock = path, threading.RLock()
        self._db = Database(connection, execute_plugins=False)
        self._unchecked = set(LARGE_TABLES if size > SMALL_FILE else ())
        with self.reading() as db:
            db.executescript(
                "pragma trusted_schema = off; pragma cell_size_check = on; "
                "pragma journal_mode = memory; pragma synchronous = off"
            )
            _refuse_views_and_triggers(db, path)
            others = (SCHEMA.keys() & db.table_names()) - self._unchecked
            for table in others if self._unchecked else [None]:
                _check(db, table)
            migrations.upgrade(db, version)
            for table in SCHEMA:  # fails if a table or a column is missing
                db.execute(f"select {column_list(table)} from [{table}] limit 0")
            fill_in_ids(db)

    @contextmanager
    def reading(self, table: str | None = None) -> Iterator[Database]:
        """Errors within count as damage. Name a large table, to have it checked on first use."""
        try:
            with self._lock:
                if table in self._unchecked:
                    _check(self._db, table)
                    self._unchecked.remove(table)
                yield self._db
        except _DAMAGE_ERRORS as error:
            raise _damaged(self._path, is_in_a_run=table is not None) from error

    def read_rows(self, table: str, owner: int) -> list[tuple[Any, ...]]:
        """The rows of one run or snapshot, without that first column."""
        with self.reading(table) as db:
            return db.execute(f"select {_rows_of_owner(table)}", (owner,)).fetchall()

    def copy_rows(self, table: str, owner: int, target: NewDatabase, new_owner: int) -> None:
        """Copy them within SQLite, which needs no Python objects and lets other threads run."""
        insert = f"insert into target.[{table}] ({column_list(table)})"
        with self.reading(table) as db:
            db.execute("attach ? as target", (target.uri,))
            try:
                db.execute(f"{insert} select ?, {_rows_of_owner(table)}", (new_owner, owner))
            finally:
                db.execute("detach target")


def format_of(header: bytes) -> int | None:
    """None for what is not a project."""
    if header.startswith(SQLITE_MARK) and int.from_bytes(header[68:72]) == APPLICATION_ID:
        return int.from_bytes(header[60:64])
    return None


def _in_memory(file: BinaryIO) -> tuple[sqlite3.Connection, Stamp]:
    connection, stamp = _connect(":memory:"), _copy(file, copy := BytesIO())
    connection.deserialize(copy.getbuffer())
    return connection, stamp


def _on_disk(file: BinaryIO) -> tuple[sqlite3.Connection, Stamp] | None:
    """None if the folder for temporary files is full or cannot be used."""
    with suppress(OSError, sqlite3.Error):
        handle, name = mkstemp(".copy", "chainplan-")
        try:
            with os.fdopen(handle, "wb") as copy:
                stamp = _copy(file, copy)
                return _connect(f"{Path(name).as_uri()}?nolock=1"), stamp
        finally:
            with suppress(OSError):  # SQLite keeps it open; a killed process leaves no file
                Path(name).unlink()
    return None


def _copy(file: BinaryIO, copy: BinaryIO) -> Stamp:
    file.seek(0)
    digest = sha256()
    while part := file.read(2**18):
        digest.update(part)
        copy.write(part)
    copy.seek(18)
    copy.write(b"\1\1")  # a tool may have left it in WAL mode, which needs files beside it
    copy.flush()
    return digest.hexdigest()


def _discard(connection: sqlite3.Connection) -> None:
    connection.close()
    if sys.platform == "win32":  # Windows deletes no open file, so only unused copies go
        for left in Path(gettempdir()).glob("chainplan-*.copy"):
            with suppress(OSError):
                left.unlink()


def _connect(name: str) -> sqlite3.Connection:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE or not hasattr(sqlite3.Connection, "serialize"):
        raise InputError(
            f"Project files need SQLite 3.37 or later, and this Python has {sqlite3.sqlite_version}"
            ". Use a newer Python or the stand-alone application. Workbooks and CSV work as it is."
        )
    return sqlite3.connect(name, uri=True, check_same_thread=False)


def _rows_of_owner(table: str) -> str:
    owner = next(iter(SCHEMA[table]))
    return f"{column_list(table, start=1)} from main.[{table}] where {owner} = ? order by rowid"


def _check(db: Database, table: str | None) -> None:
    """None stands for the whole file."""
    if db.execute(f"pragma quick_check({table or 1})").fetchall() != [("ok",)]:
        raise ValueError("SQLite found a fault")


def _accepted_format(header: bytes, size: int, path: Path) -> int:
    if not header.startswith(SQLITE_MARK) or size < _HEADER:
        raise InputError(
            f"{path} is not a ChainPlan project, or is damaged. It was left as it is. "
            "Open another file, or a backup of this one."
        )
    version = format_of(header)
    if version is None:
        raise InputError(
            f"{path} is another program's database, not a ChainPlan project. It was left as it is."
        )
    if version > migrations.current_format():
        raise InputError(
            f"{path} was saved by a newer release of ChainPlan (format {version}; this one reads "
            f"up to {migrations.current_format()}). It was left as it is. Update ChainPlan."
        )
    page_size = int.from_bytes(header[16:18])
    if version < 1 or size % max(page_size, 512):
        raise _damaged(path)
    return version


def _refuse_views_and_triggers(db: Database, path: Path) -> None:
    code = db.execute(
        "select name from sqlite_master where type not in ('table', 'index') "
        "or sql like 'create virtual%'"
    ).fetchone()
    if code:
        raise InputError(
            f"{path} holds a view, trigger or virtual table ({code[0]}), which ChainPlan neither "
            "writes nor runs. It was left as it is. Drop that in an SQLite tool."
        )


def _damaged(path: Path, is_in_a_run: bool = False) -> InputError:
    what = "a run cannot be read. The rest can be saved if you delete such runs"
    return InputError(
        f"{path} is damaged, and {what if is_in_a_run else 'cannot be opened'}. "
        "It was left as it is. Use a backup, or copy the file again from where it came."
    )

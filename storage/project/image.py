"""Between the bytes of a project file and a database in memory.

SQLite opens the user's file only to lock it, so reading cannot change it and a save is one write.
"""

import sqlite3
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from sqlite_utils import Database

from domain.data import limits
from domain.data.problems import InputError
from storage.disk.locking import HOLD_PATIENCE, patiently
from storage.disk.reading import SQLITE_MARK, read_bytes
from storage.project import migrations
from storage.project.schema import APPLICATION_ID, SCHEMA, create_tables

_JOURNAL_MARK = bytes.fromhex("d9d505f920a163d7")
_HEADER = 100
_OLDEST_SQLITE = (3, 37)  # before STRICT tables, a sound project would pass for a damaged one
# What reading values that are not as they were written can raise.
_SIGNS_OF_DAMAGE = (sqlite3.Error, ValueError, LookupError, TypeError, AttributeError)


def read_image(path: Path) -> bytes:
    _refuse_unfinished_change(path)
    return read_bytes(path, limits.PROJECT_BYTES)


@contextmanager
def kept_from_tools(path: Path) -> Iterator[bytes | None]:
    """The file's bytes, under SQLite's own lock: a change that a tool has begun would be lost."""
    _refuse_unfinished_change(path)
    if not path.is_file():
        yield None
        return
    with ExitStack() as held:
        file = held.enter_context(patiently(lambda: path.open("rb")))  # closing it ends the lock
        try:
            tool = held.enter_context(closing(sqlite3.connect(path, timeout=HOLD_PATIENCE)))
            tool.execute("pragma locking_mode = exclusive")  # in WAL mode, even an idle tool counts
            tool.execute("begin immediate")
        except sqlite3.Error as error:  # any other says that no tool can be at work on it
            if error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY:
                raise InputError(
                    f"{path} was not saved: another program is changing it. "
                    "Commit or roll back there, or close that program, and try again."
                ) from None
        image = file.read()
        if sys.platform == "win32":  # where no file that is open can be replaced, a tool's neither
            held.close()
        yield image


def _refuse_unfinished_change(path: Path) -> None:
    """An SQLite tool keeps part of its change beside the file until it is done."""
    for ending, mark in (("-journal", _JOURNAL_MARK), ("-wal", b"\x37\x7f\x06")):
        try:
            with Path(f"{path}{ending}").open("rb") as side_file:
                unfinished = side_file.read(len(mark)) == mark
        except OSError:
            continue
        if unfinished:
            raise InputError(
                f"Another program is changing {path}, or was stopped while it did: "
                f"{path.name}{ending} lies beside it. Close that program, or open and close the "
                "file once in an SQLite tool."
            )


def format_of(image: bytes) -> int | None:
    """None for what is not a project."""
    if image.startswith(SQLITE_MARK) and int.from_bytes(image[68:72]) == APPLICATION_ID:
        return int.from_bytes(image[60:64])
    return None


@contextmanager
def new_database() -> Iterator[Database]:
    with _connection() as connection:
        db = Database(connection, execute_plugins=False)
        db.execute("pragma page_size = 1024")  # most of the tables are nearly empty
        db.execute(f"pragma application_id = {APPLICATION_ID}")
        db.execute(f"pragma user_version = {migrations.current_format()}")
        with db.atomic():
            create_tables(db)
        yield db


@contextmanager
def opened(image: bytes, path: Path) -> Iterator[Database]:
    """The database, checked and in the current format. Nonsense read from it is called damage."""
    version = _accepted_format(image, path)
    if image[18:20] == b"\2\2":  # left in WAL mode by a tool, which memory cannot do
        image = image[:18] + b"\1\1" + image[20:]
    try:
        with _connection() as connection:
            connection.deserialize(image)
            db = Database(connection, execute_plugins=False)
            db.execute("pragma trusted_schema = off")
            db.execute("pragma cell_size_check = on")
            _refuse_code(db, path)
            if db.execute("pragma quick_check(1)").fetchone() != ("ok",):
                raise _damaged(path)
            migrations.upgrade(db, version)
            if SCHEMA.keys() - set(db.table_names()):
                raise _damaged(path)
            yield db
    except _SIGNS_OF_DAMAGE as error:
        raise _damaged(path) from error


def _connection() -> closing[sqlite3.Connection]:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE or not hasattr(sqlite3.Connection, "serialize"):
        raise InputError(
            f"Project files need SQLite 3.37 or later, and this Python has {sqlite3.sqlite_version}"
            ". Use a newer Python or the stand-alone application. Workbooks and CSV work as it is."
        )
    return closing(sqlite3.connect(":memory:"))


def _accepted_format(image: bytes, path: Path) -> int:
    if not image.startswith(SQLITE_MARK) or len(image) < _HEADER:
        raise InputError(
            f"{path} is not a ChainPlan project, or is damaged. It was left as it is. "
            "Open another file, or a backup of this one."
        )
    version = format_of(image)
    if version is None:
        raise InputError(
            f"{path} is another program's database, not a ChainPlan project. It was left as it is."
        )
    if version > migrations.current_format():
        raise InputError(
            f"{path} was saved by a newer release of ChainPlan (format {version}; this one reads "
            f"up to {migrations.current_format()}). It was left as it is. Update ChainPlan."
        )
    page_size = int.from_bytes(image[16:18])
    if version < 1 or len(image) % max(page_size, 512):
        raise _damaged(path)
    return version


def _refuse_code(db: Database, path: Path) -> None:
    code = db.execute(
        "select name from sqlite_master where type not in ('table', 'index') "
        "or sql like 'create virtual%'"
    ).fetchone()
    if code:
        raise InputError(
            f"{path} holds a view, trigger or virtual table ({code[0]}), which ChainPlan neither "
            "writes nor runs. It was left as it is. Drop that in an SQLite tool."
        )


def _damaged(path: Path) -> InputError:
    return InputError(
        f"{path} is damaged, and cannot be opened. It was left as it is. "
        "Use a backup, or copy the file again from where it came."
    )

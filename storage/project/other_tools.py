"""Keeping clear of SQLite tools that are changing a project file."""

import sqlite3
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from domain.data.problems import InputError
from storage.disk.atomic import beside
from storage.disk.locking import HELD_FILE_TIMEOUT, retry_while_held

_JOURNAL_MARK = bytes.fromhex("d9d505f920a163d7")


@contextmanager
def locked_against_tools(path: Path) -> Iterator[bytes | None]:
    """Yield the file's bytes under SQLite's own lock, so that a save loses no tool's change."""
    refuse_unfinished_change(path)
    if not path.is_file():
        yield None
        return
    with ExitStack() as held:
        # Closing any handle of the file would end SQLite's lock, so this one stays open.
        file = held.enter_context(retry_while_held(lambda: path.open("rb")))
        if _is_busy(path, held, 0) and _has_locks(path) and _is_busy(path, held, HELD_FILE_TIMEOUT):
            raise InputError(
                f"{path} was not saved: another program is changing it. "
                "Commit or roll back there, or close that program, and try again."
            )
        content = file.read()
        if sys.platform == "win32":  # Windows replaces no open file, which protects a tool too
            held.close()
        yield content


def _is_busy(path: Path, held: ExitStack, seconds: float) -> bool:
    """Try to lock the file until `held` closes. Other errors mean that no tool can use it."""
    try:
        connection = held.enter_context(closing(sqlite3.connect(path, timeout=seconds)))
        connection.execute("pragma locking_mode = exclusive")  # in WAL mode an idle tool counts too
        connection.execute("begin immediate")
    except sqlite3.Error as error:
        if error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY:
            connection.close()  # it may have a read lock, which would hold up the tool
            return True
    return False


def _has_locks(path: Path) -> bool:
    """On a drive without locks, SQLite calls even a new file busy."""
    probe = beside(path, "probe")
    try:
        with ExitStack() as held:
            return not _is_busy(probe, held, 0)
    finally:
        retry_while_held(lambda: probe.unlink(missing_ok=True))


def refuse_unfinished_change(path: Path) -> None:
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
                f"{path.name}{ending} is in the same folder. Close that program, or open and close "
                "the file once in an SQLite tool."
            )

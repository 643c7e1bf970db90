"""Saving beside other programs and other people."""

import errno
import os
import re
import shutil
import sqlite3
import struct
import subprocess
import sys
import tempfile
import threading
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from domain.data.problems import InputError
from domain.examples import build
from domain.project import Project
from storage.api import load, save, write_files
from storage.disk import locking
from tests.storage.helpers import append_run, full_project
from tests.support import EXHAUSTIVE

OLD, NEW, RUN = Project(build("tiny")), Project(build("ebike")), full_project().runs[0]
ANN, BOB, EVE, TEAM = 50001, 50002, 50003, 50010
as_root = pytest.mark.skipif(
    sys.platform != "linux" or os.geteuid() != 0, reason="it acts as several users of Linux"
)
TOOL = """
import sqlite3, sys
tool = sqlite3.connect(sys.argv[1], isolation_level=None)
tool.executescript(sys.argv[2])
print(flush=True)
input()
tool.execute("update settings set value = 'Theirs' where key = 'name'")
tool.commit()
tool.close()
"""


@pytest.fixture
def path(tmp_path):
    save(OLD, tmp_path / "plan.chainplan")
    return tmp_path / "plan.chainplan"


@pytest.mark.parametrize("write", [lambda path: append_run(path, RUN), lambda p: save(NEW, p)])
@pytest.mark.parametrize(
    "begun",
    [
        "begin; update settings set value = 'x' where key = 'name'",
        "pragma journal_mode = memory; begin immediate",
        "pragma journal_mode = wal; select * from settings",
    ],
)
def test_a_change_that_a_tool_has_begun_is_not_lost(monkeypatch, path, begun, write):
    monkeypatch.setattr("storage.project.other_tools.HELD_FILE_TIMEOUT", 0.01)
    command, pipe = [sys.executable, "-c", TOOL, path, begun], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe) as tool:
        tool.stdout.readline()
        with pytest.raises(InputError, match="another program is changing it"):
            write(path)
        tool.communicate(b"\n")
    assert load(path).project.chain.name == "Theirs"
    write(path)


def test_the_journal_that_a_tool_keeps_for_next_time_blocks_nothing(path):
    with closing(sqlite3.connect(path)) as tool:
        tool.executescript("pragma journal_mode = persist; update markets set latitude = 1")
    assert Path(f"{path}-journal").exists()
    append_run(path, RUN)
    assert len(load(path).project.runs) == 1


def test_the_journal_of_a_tool_that_was_killed_is_never_passed_over(path):
    Path(f"{path}-journal").write_bytes(bytes.fromhex("d9d505f920a163d7") + bytes(600))
    for act in (lambda: load(path), lambda: save(NEW, path), lambda: append_run(path, RUN)):
        with pytest.raises(InputError, match="was stopped while it did"):
            act()


def test_a_reader_that_holds_the_file_for_a_moment_is_waited_for(path, monkeypatch):
    reader, rename = path.open("rb"), Path.replace

    def as_on_windows(draft, target):
        if not reader.closed:
            raise PermissionError(errno.EACCES, "Held open")
        return rename(draft, target)

    if sys.platform != "win32":
        monkeypatch.setattr(Path, "replace", as_on_windows)
    threading.Timer(0.3, reader.close).start()
    append_run(path, RUN)
    assert len(load(path).project.runs) == 1


WRITER = """
import sys
from tests.storage.disk.test_others import RUN, append_run, load
for _ in range(int(sys.argv[2])):
    append_run(sys.argv[1], RUN)
    load(sys.argv[1])
"""


@pytest.mark.parametrize(
    "each", [5, pytest.param(25, marks=pytest.mark.slow), pytest.param(150, marks=EXHAUSTIVE)]
)
def test_processes_that_write_at_once_all_wait_their_turn(path, each):
    command = [sys.executable, "-c", WRITER, path, str(each)]
    writers = [subprocess.Popen(command, cwd=Path(__file__).parents[3]) for _ in range(3)]
    assert [writer.wait() for writer in writers] == [0] * 3
    assert len(load(path).project.runs) == 3 * each
    assert list(path.parent.iterdir()) == [path]


def test_a_share_whose_file_ids_change_can_be_saved_to(path, monkeypatch):
    monkeypatch.setattr("storage.disk.atomic.LOCK_TIMEOUT", 0.1)
    fstat = os.fstat

    def with_another_id(handle):
        found = fstat(handle)
        return os.stat_result((found.st_mode, found.st_ino + 1, *found[2:]))

    monkeypatch.setattr(os, "fstat", with_another_id)
    save(NEW, path)
    assert load(path).project == NEW


@pytest.mark.skipif(sys.platform == "win32", reason="it fails flock")
@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS])
def test_a_drive_without_locks_can_be_saved_to(path, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, "No locks")

    class AlwaysBusy(sqlite3.Connection):
        def execute(self, *_):
            error = sqlite3.OperationalError("database is locked")
            error.sqlite_errorcode = sqlite3.SQLITE_BUSY
            raise error

    def connect(name, connect=sqlite3.connect, **options):
        takes_locks = not re.search("^:memory:|vfs=memdb|nolock=1", str(name))
        return connect(name, **options, factory=AlwaysBusy if takes_locks else sqlite3.Connection)

    monkeypatch.setattr("fcntl.flock", refuse)
    monkeypatch.setattr(sqlite3, "connect", connect)
    monkeypatch.setattr("storage.project.database.SMALL_FILE", 0)
    save(NEW, path)
    assert (load(path).project, list(path.parent.iterdir())) == (NEW, [path])


def test_of_several_files_none_changes_unless_all_can(tmp_path):
    def failing():
        yield b"half"
        raise OSError(errno.ENOSPC, "No space left on device")

    write_files({tmp_path / "a.cor": b"old"})
    with pytest.raises(InputError, match="the disk is full"):
        write_files({tmp_path / "a.cor": b"new", tmp_path / "a.sto": failing()})
    assert [(file.name, file.read_bytes()) for file in tmp_path.iterdir()] == [("a.cor", b"old")]


@contextmanager
def acting_as(user, *groups):
    before = os.getgroups()
    os.setgroups(groups)
    os.setresgid(user, user, 0)
    os.setresuid(user, user, 0)
    try:
        yield
    finally:
        os.setresuid(0, 0, 0)
        os.setresgid(0, 0, 0)
        os.setgroups(before)


def may(path, user, *groups):
    with acting_as(user, *groups):
        return "r" * os.access(path, os.R_OK) + "w" * os.access(path, os.W_OK)


@pytest.fixture
def anns(path):
    """Ann's project in a shared folder, which Bob may change and her team may read."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o777)
        os.chown(shared := Path(shutil.copy(path, folder)), ANN, TEAM)
        entries = ((1, 6, -1), (2, 6, BOB), (4, 4, -1), (16, 6, -1), (32, 0, -1))
        rights = struct.pack("<I" + "HHi" * 5, 2, *(part for entry in entries for part in entry))
        try:
            os.setxattr(shared, "system.posix_acl_access", rights)
        except OSError:
            pytest.skip("this disk has no access lists")
        yield shared


@as_root
@pytest.mark.parametrize("saver", [0, ANN, BOB])
def test_a_save_lets_in_the_same_people_and_no_others(anns, saver):
    for _ in range(2):
        with acting_as(saver):
            save(OLD, anns)
    assert anns.stat().st_uid == (saver or ANN)
    rights = may(anns, ANN), may(anns, BOB), may(anns, EVE, TEAM), may(anns, EVE, ANN, BOB)
    assert rights == ("rw", "rw", "r", "")


@as_root
def test_a_lock_that_a_colleague_left_behind_blocks_nobody(anns, monkeypatch):
    monkeypatch.setattr(locking, "HELD_FILE_TIMEOUT", 0.01)
    anns.with_name(f".{anns.name}.lock").touch(0o644)
    with acting_as(BOB):
        save(OLD, anns)
    assert list(anns.parent.iterdir()) == [anns]

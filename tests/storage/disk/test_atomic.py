import errno
import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

from domain.data.problems import InputError
from domain.examples import build
from domain.project import Project
from storage.api import load, save
from storage.disk import atomic, locking
from tests.storage.helpers import append_run, full_project
from tests.support import EXHAUSTIVE

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX limits and permissions")
NOBODY = 65534
FORMS = ("tables", "book.xlsx", "plan.chainplan")
OLD, NEW = Project(build("tiny")), Project(build("ebike"))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@posix
@pytest.mark.parametrize("form", FORMS)
def test_running_out_of_room_changes_nothing(tmp_path, form):
    import resource

    save(OLD, tmp_path / form)
    before, limit = contents(tmp_path), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limit[1]))
    try:
        with pytest.raises(InputError, match="the disk is full"):
            save(NEW, tmp_path / form)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limit)
    assert contents(tmp_path) == before


def test_a_disk_that_fails_only_when_flushed_changes_nothing(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    save(OLD, tmp_path / "plan.chainplan")
    before = contents(tmp_path)
    monkeypatch.setattr(os, "fsync", fail)
    for form in FORMS:
        with pytest.raises(InputError, match="the disk is full"):
            save(NEW, tmp_path / form)
    assert contents(tmp_path) == before


@pytest.mark.slow
@posix
def test_a_read_only_folder_is_named():
    user = os.geteuid()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "plan.chainplan"
        save(OLD, path)
        path.parent.chmod(0o555)
        os.seteuid(user or NOBODY)  # permissions do not bind the superuser
        try:
            with pytest.raises(InputError, match="read-only"):
                save(NEW, path)
        finally:
            os.seteuid(user)
            path.parent.chmod(0o700)
        assert load(path).project == OLD


@posix
def test_a_save_follows_links_and_respects_permissions(tmp_path):
    path, link = tmp_path / "plan.chainplan", tmp_path / "link.chainplan"
    save(OLD, path)
    link.symlink_to(path)
    path.chmod(0o640)
    save(NEW, link)
    assert link.is_symlink()
    assert path.stat().st_mode & 0o777 == 0o640
    path.chmod(0o440)
    with pytest.raises(InputError, match="read-only"):
        save(OLD, path)
    assert load(path).project == NEW


@pytest.mark.parametrize("form", FORMS)
def test_what_cannot_be_written_is_a_message(tmp_path, form):
    with pytest.raises(InputError, match="folder does not exist"):
        save(OLD, tmp_path / "absent" / form)
    with pytest.raises(InputError, match="a broken character"):
        save(Project(OLD.chain.with_setting("name", "a\ud83d")), tmp_path / form)
    assert not contents(tmp_path)


def test_writers_at_the_same_moment_each_get_their_run_in(tmp_path):
    path, run = tmp_path / "plan.chainplan", full_project().runs[0]
    save(OLD, path)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: append_run(path, replace(run, nodes=n)), range(8)))
    assert sorted(run.nodes for run in load(path).project.runs) == list(range(8))


def test_a_writer_does_not_wait_for_ever(tmp_path, monkeypatch):
    monkeypatch.setattr(atomic, "LOCK_TIMEOUT", 0.05)
    path = tmp_path / "plan.chainplan"
    with atomic.write_lock(path), pytest.raises(InputError, match="another program is saving"):
        save(OLD, path)


# Long labels make writing the file, where the danger is, most of a save's time.
SAVER = """
import itertools, sys
from storage.api import save
from tests.storage.disk.test_atomic import numbered
for number in itertools.count(int(sys.argv[2])):
    save(numbered(number), sys.argv[1])
    print(number, flush=True)
"""


def numbered(number):
    project = full_project()
    when = project.runs[1].created  # its part for the operable scenarios has this time too
    runs = [replace(run, label=f"{number} " * 500_000, created=when) for run in project.runs]
    return Project(project.chain.with_setting("max_plants", number), project.variants, (*runs,))


@pytest.mark.parametrize(
    "kills", [2, pytest.param(12, marks=pytest.mark.slow), pytest.param(100, marks=EXHAUSTIVE)]
)
def test_a_killed_save_leaves_the_old_project_or_the_new(tmp_path, kills):
    path, chance, number, in_mid_write = tmp_path / "plan.chainplan", random.Random(1), 0, 0
    draft = tmp_path / ".plan.chainplan.saving"
    for kill in range(kills):
        command = [sys.executable, "-c", SAVER, path, str(number + 1)]
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, cwd=Path(__file__).parents[3]
        ) as saver:
            said = saver.stdout.readline()
            while kill % 2 and not draft.exists() and saver.poll() is None:
                time.sleep(0.0002)
            time.sleep(chance.uniform(0, 0.005 if kill % 2 else 0.15))
            saver.kill()
            confirmed = int((said + saver.stdout.read()).split()[-1])
        in_mid_write += draft.exists()
        project = load(path).project
        number = project.chain.setting("max_plants")
        assert number in (confirmed, confirmed + 1)
        assert project == numbered(number)
    print(f"{in_mid_write} of {kills} were killed with the new file half written")
    save(OLD, path)
    assert list(tmp_path.iterdir()) == [path]


@pytest.fixture
def fifth_table_fails(tmp_path, monkeypatch):
    """Saves NEW over OLD. Gives a copy of the folder as a kill at the failure would leave it."""
    rename, tables, killed = Path.replace, tmp_path / "tables", tmp_path / "killed"

    def fail(draft, target):
        if target.name == "capacity_levels.csv":
            shutil.copytree(tables, killed, ignore=shutil.ignore_patterns("*.lock"))
            raise PermissionError(errno.EACCES, "Held open")
        return rename(draft, target)

    save(OLD, tables)
    (tables / "bom.csv").rename(tables / "BOM.csv")
    before = contents(tables)
    with monkeypatch.context() as patch, pytest.raises(InputError, match="holds it open"):
        patch.setattr(Path, "replace", fail)
        patch.setattr(locking, "HELD_FILE_TIMEOUT", 0)
        save(NEW, tables)
    return before, tables, killed


def test_a_table_that_cannot_be_replaced_leaves_all_as_they_were(fifth_table_fails):
    before, tables, _ = fifth_table_fails
    assert contents(tables) == before


def test_a_folder_whose_save_was_killed_half_way_is_read_whole(fifth_table_fails):
    before, _, killed = fifth_table_fails
    loaded = load(killed)
    assert loaded.project == NEW
    assert "was interrupted" in loaded.notes[0].message
    save(loaded.project, killed)
    assert {path.name for path in killed.iterdir()} == {path.name for path in before}
    assert (load(killed).project, load(killed).notes) == (NEW, ())


def test_a_table_edited_after_a_killed_save_counts_as_edited(fifth_table_fails):
    edited = fifth_table_fails[2] / "markets.csv"
    edited.write_text("market\nOslo")
    os.utime(edited, (time.time() + 5,) * 2)
    assert load(edited.parent).project.chain.names("markets") == ["Oslo"]

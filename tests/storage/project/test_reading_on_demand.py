"""Plans and the data of runs are read when they are used, from the file as it was when opened."""

import copy
import errno
import gc
import json
import pickle
import sqlite3
import tempfile
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from hashlib import sha256

import pytest

from domain.data.problems import InputError
from domain.results.plan import Plan
from storage.api import load, save, update_runs
from storage.project import database, snapshots
from tests.storage.helpers import append_run, count_reads, refusal
from tests.storage.project.test_project_file import PROJECT, sql
from tests.storage.project.test_released_formats import RELEASED, everything_in

FIRST, SECOND, THIRD = PROJECT.runs
OTHER = replace(PROJECT, runs=(replace(THIRD, id=FIRST.id, chain=SECOND.chain, what_ifs=()),))


@pytest.fixture(params=["small", "large"])
def path(request, tmp_path, monkeypatch):
    if request.param == "large":
        monkeypatch.setattr(database, "SMALL_FILE", 0)
    save(PROJECT, tmp_path / "plan.chainplan")
    return tmp_path / "plan.chainplan"


@pytest.fixture
def reads(monkeypatch):
    return count_reads(monkeypatch)


def test_only_the_table_that_is_used_is_read_and_only_once(path, reads):
    first, second, third = load(path).project.runs
    renamed = replace(first, label="Best")
    assert renamed.plan and third.plan and second.plan is None
    assert first in (first, second) and repr(first)
    assert reads == []
    assert renamed.plan.sales == first.plan.sales == FIRST.plan.sales
    assert second.chain.rows("sources") == SECOND.chain.rows("sources")
    assert reads == ["plan_sales", "snapshot_sources"]


@pytest.mark.parametrize("version", [1, 2, 3])
def test_an_older_format_is_opened_and_saved_without_reading_a_plan(path, reads, version):
    older = RELEASED / f"format-{version}.chainplan"
    save(load(older).project, path)
    assert set(reads) <= {"snapshot_plants", "snapshot_settings", "snapshot_factors"}  # what-ifs
    assert everything_in(load(path).project) == everything_in(load(older).project)


def test_changing_the_runs_reads_none_of_them(path, reads):
    update_runs(path, lambda runs: (runs[2], replace(runs[0], what_ifs=THIRD.what_ifs), SECOND))
    assert reads == []
    assert load(path).project.runs == (THIRD, replace(FIRST, what_ifs=THIRD.what_ifs), SECOND)


def test_a_run_that_was_removed_from_the_file_keeps_its_plan(path):
    seen = []
    update_runs(path, lambda runs: seen.extend(runs) or runs[1:])
    assert tuple(seen) == PROJECT.runs


def overwrite_in_place(path):
    save(OTHER, path.with_stem("other"))
    path.write_bytes(path.with_stem("other").read_bytes())


FATES = {
    "replaced": lambda path: save(OTHER, path),
    "overwritten in place": overwrite_in_place,
    "edited with SQL": lambda path: sql(path, "update plan_sales set quantity = 1"),
    "runs reordered": lambda path: update_runs(path, lambda runs: runs[::-1]),
    "emptied": lambda path: path.write_bytes(b""),
    "moved": lambda path: path.rename(path.with_stem("moved")),
    "deleted": lambda path: path.unlink(),
}


@pytest.mark.parametrize("fate", FATES)
def test_what_becomes_of_the_file_changes_no_plan_and_costs_no_save(path, fate):
    shown, saved = load(path).project, load(path).project
    FATES[fate](path)
    save(saved, path.with_stem("mine"))
    assert shown == PROJECT == load(path.with_stem("mine")).project


def test_a_stored_run_can_be_pickled_copied_and_changed(path):
    assert pickle.loads(pickle.dumps(load(path).project)) == PROJECT
    assert copy.deepcopy(load(path).project) == PROJECT
    run = load(path).project.runs[0]
    changed = replace(run, plan=replace(run.plan, sales=()), chain=run.chain.with_rows("bom", []))
    append_run(path, changed)
    again = load(path).project.runs[-1]
    assert again.plan == replace(FIRST.plan, sales=()) != Plan()
    assert again.chain == FIRST.chain.with_rows("bom", []) != FIRST.chain


def test_threads_may_read_and_save_at_once(path):
    project = load(path).project
    copies = [path.with_stem(f"copy {number}") for number in range(3)]
    with ThreadPoolExecutor(4) as pool:
        saves = pool.map(lambda each: save(project, each), copies)
        assert pool.submit(lambda: project == PROJECT).result() and all(saves)
    assert all(load(each).project == PROJECT for each in copies)


def test_threads_that_want_the_same_table_read_it_once(path, reads):
    plan, both_ask = load(path).project.runs[0].plan, threading.Barrier(2)
    reader = plan.reader

    def read_together(name):
        both_ask.wait(30)
        return reader(name)

    vars(plan)["reader"] = read_together
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(lambda _: plan.sales, range(2))) == [FIRST.plan.sales] * 2
    assert reads == ["plan_sales"]


def test_the_private_copy_leaves_no_file_and_goes_with_the_last_run(path, monkeypatch):
    (folder := path.parent / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    gc.disable()  # a sweep makes a copy for each answer, so none may wait for a collection
    try:
        runs, _ = update_runs(path, lambda runs: runs)
        private = weakref.ref(runs[0].plan.reader.copy)
        del runs
        assert private() is None
    finally:
        gc.enable()
    assert not list(folder.iterdir())


def test_a_project_opens_and_saves_when_there_is_no_room_for_temporary_files(path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(database, "mkstemp", full)
    save(load(path).project, path)
    assert load(path).project == PROJECT


def test_a_file_that_a_tool_has_rebuilt_with_other_pages_takes_runs(path):
    with closing(sqlite3.connect(path)) as tool:
        tool.executescript("pragma page_size = 4096; vacuum; pragma journal_mode = wal")
    append_run(path, replace(FIRST, id="b"))
    assert load(path).project.runs == (*PROJECT.runs, replace(FIRST, id="b"))


@pytest.mark.parametrize(
    "harm", ["update plan_sales set market = null", "delete from snapshot_demand"]
)
def test_nonsense_in_a_run_is_called_damage_when_it_is_read(path, harm):
    sql(path, harm)
    run = load(path).project.runs[0]
    with pytest.raises(InputError, match="a run cannot be read"):
        _ = run.plan.sales, run.chain.rows("demand")


def put_rows_out_of_order(path, table):
    """Damage that only SQLite's own check notices: the table's first two rows change places."""
    [(page,)] = sql(path, f"select rootpage from sqlite_master where name = '{table}'")
    content, at = bytearray(path.read_bytes()), (page - 1) * 1024 + 8
    content[at : at + 4] = content[at + 2 : at + 4] + content[at : at + 2]
    path.write_bytes(content)


def test_a_damaged_page_of_the_data_is_noticed_on_opening(path):
    put_rows_out_of_order(path, "periods")
    assert "is damaged" in refusal(path)


def test_a_damaged_page_of_a_plan_is_neither_shown_nor_saved(path):
    append_run(path, FIRST)
    put_rows_out_of_order(path, "plan_sales")
    if database.SMALL_FILE:
        assert "is damaged" in refusal(path)
        return
    project, before = load(path).project, path.read_bytes()
    for act in (lambda: project.runs[0].plan.sales, lambda: save(project, path)):
        with pytest.raises(InputError, match="is damaged"):
            act()
    assert path.read_bytes() == before
    save(replace(project, runs=project.runs[1:2]), path)
    assert load(path).project == replace(PROJECT, runs=(SECOND,))


def test_a_table_has_the_digest_that_earlier_releases_gave_it(monkeypatch):
    monkeypatch.setattr(snapshots, "_ROWS_AT_ONCE", 2)
    rows = PROJECT.chain.rows("demand")
    assert len(rows) > 2
    assert snapshots._digest(rows) == sha256(json.dumps(rows).encode()).hexdigest()

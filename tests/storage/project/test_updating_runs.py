"""Run ids, and changing the runs of a file in place."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from domain.results.design import Design
from domain.results.plan import Plan
from storage.api import load, save, update_runs
from tests.storage.helpers import append_run
from tests.storage.project.test_project_file import PROJECT, sql
from tests.storage.project.test_released_formats import RELEASED

FIRST, SECOND, THIRD = PROJECT.runs


@pytest.fixture
def path(tmp_path):
    save(PROJECT, tmp_path / "plan.chainplan")
    return tmp_path / "plan.chainplan"


def ids(path):
    return [run.id for run in load(path).project.runs]


def test_the_runs_of_an_older_format_keep_the_ids_that_they_first_got(tmp_path):
    path = Path(shutil.copy(RELEASED / "format-1.chainplan", tmp_path))
    first = ids(path)
    assert first[0] == "2529cf82e48e"
    assert len(set(first)) == len(first) > 1
    sql(path, "update runs set label = 'Renamed'")
    assert ids(path) == first
    runs, _ = append_run(path, replace(FIRST, id=None))
    assert sql(path, "select uid from runs") == [(each,) for each in (*first, runs[-1].id)]
    save(replace(PROJECT, runs=runs[1:-1]), path)
    assert ids(path) == first[1:]


@pytest.mark.parametrize("uid", ["null", "''", "' '", "'a0'"])
def test_twins_with_blank_or_repeated_ids_are_told_apart(path, uid):
    sql(path, f"update runs set uid = {uid}, created = '2026', seconds = 1, kind = 'solve'")
    found = ids(path)
    assert len({each.strip() for each in found} - {""}) == 3
    assert ids(path) == found
    update_runs(path, lambda runs: runs[1:])
    assert ids(path) == found[1:]


def test_a_run_that_is_written_gets_an_id_of_its_own(path):
    nameless = replace(FIRST, id=None)
    runs, stamp = update_runs(path, lambda runs: (*runs, nameless, nameless, FIRST))
    assert (load(path).project.runs, load(path).stamp) == (runs, stamp)
    assert len({run.id for run in runs} - {None}) == 6
    save(replace(PROJECT, runs=(FIRST, nameless, nameless, FIRST)), path)
    assert len(set(ids(path)) - {None}) == 4


CHANGES = {
    "none": lambda a, b, c: (a, b, c),
    "label": lambda a, b, c: (replace(a, label="Best"), b, c),
    "what-ifs": lambda a, b, c: (replace(a, what_ifs=c.what_ifs), b, replace(c, what_ifs=())),
    "design": lambda a, b, c: (replace(a, design=Design({"South": 1}), plan=Plan()), b, c),
    "plans swapped": lambda a, b, c: (replace(a, plan=c.plan), b, replace(c, plan=a.plan)),
    "plan twice": lambda a, b, c: (a, b, replace(c, plan=a.plan), replace(a, id="b")),
    "data": lambda a, b, c: (replace(a, chain=b.chain), b, c),
    "removed": lambda a, b, c: (b, c),
    "reordered": lambda a, b, c: (c, b, a),
}


@pytest.mark.parametrize("name", CHANGES)
def test_what_the_change_returns_is_what_the_file_holds(path, name):
    expected = CHANGES[name](*PROJECT.runs)
    runs, _ = update_runs(path, lambda runs: CHANGES[name](*runs))
    assert runs == expected
    assert load(path).project == replace(PROJECT, runs=expected)
    assert sql(path, "pragma foreign_key_check") == []


def test_what_users_added_with_sql_stays(path):
    sql(path, "create table mine as select 7")
    for table in ("runs", "plan_sales", "run_plants"):
        sql(path, f"alter table {table} add column note text")
        sql(path, f"update {table} set note = 'mine'")
    update_runs(path, lambda runs: (replace(runs[0], label="Best"), *runs[1:], FIRST))
    assert sql(path, "select * from mine") == [(7,)]
    for table in ("runs", "plan_sales", "run_plants"):
        assert sql(path, f"select note from {table} order by rowid limit 1") == [("mine",)]


def test_a_new_run_inherits_nothing_from_one_that_was_deleted_with_sql(path):
    sql(path, "delete from runs")
    append_run(path, THIRD)
    assert load(path).project.runs == (THIRD,)


def test_a_change_that_fails_leaves_the_file_alone_and_is_not_called_damage(path):
    before = path.read_bytes()
    with pytest.raises(IndexError):
        update_runs(path, lambda runs: runs[9])
    assert path.read_bytes() == before

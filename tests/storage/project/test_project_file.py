import math
import sqlite3
from contextlib import closing
from dataclasses import MISSING, fields, replace

import pytest

from domain.data import limits
from domain.data.chain import Chain
from domain.data.problems import InputError
from domain.project import Project, new_run_id
from domain.results.accounts import ScenarioResult
from domain.results.run import Run, SolveSettings
from solver.measures.analysis import analyze
from storage.api import ConflictError, load, save
from storage.project import migrations
from storage.project.schema import create_tables
from tests.storage.helpers import append_run, full_project, notes_on, refusal
from tests.support import random_chain

PROJECT = full_project()


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "plan #1 100%.chainplan"
    save(PROJECT, path)
    return path


def sql(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement).fetchall()


def test_everything_comes_back(path):
    assert load(path).project == PROJECT
    assert [file.name for file in path.parent.iterdir()] == [path.name]


def test_the_sample_uses_every_field_so_that_a_new_one_cannot_be_forgotten():
    runs = [*PROJECT.runs, *(each for run in PROJECT.runs for each in run.what_ifs)]
    for field in fields(Run):
        if field.default is not MISSING:
            assert any(getattr(run, field.name) != field.default for run in runs), field.name


def test_the_tables_are_real_and_strict(path):
    assert sql(path, "select sum(quantity) from demand") == [(350,)]
    assert sql(path, "select plant, level from run_plants where run = 1") == [("North", 1)]
    assert sql(path, "select settings ->> 'engine' from runs where id = 1") == [("highs",)]
    assert sql(path, "select name from sqlite_master where sql not like '%STRICT%'") == []
    assert sql(path, "pragma foreign_key_check") == []
    assert sql(path, "pragma user_version") == [(migrations.current_format(),)]
    assert sql(path, "pragma journal_mode") == [("delete",)]


def test_unfinished_data_is_kept(path):
    rows = [("A", "ask Ann"), (None, None), ("A", float("inf")), ("B", float("nan"))]
    rows = [(*row, None, None) for row in rows]
    save(Project(Chain({"periods": rows})), path)
    assert load(path).project.chain.rows("periods") == (*rows[:3], ("B", "NaN", None, None))


def test_a_run_with_a_number_that_is_none_leaves_the_project_readable(path):
    append_run(path, Run("failed", Chain(), scenarios=(ScenarioResult("Low", 1.0, math.nan),)))
    assert math.isnan(load(path).project.runs[-1].scenarios[0].profit)


@pytest.mark.slow
def test_the_solvers_own_runs_come_back(path):
    runs = [analyze(random_chain(seed), SolveSettings(workers=1)) for seed in range(6)]
    runs = [replace(run, id=new_run_id()) for run in runs]
    save(Project(runs=tuple(runs)), path)
    assert list(load(path).project.runs) == runs


def test_an_appended_run_shares_the_data_that_is_stored_already(path):
    snapshots = sql(path, "select count(*) from snapshots")
    again = replace(PROJECT.runs[0], id="b")
    append_run(path, again)
    assert load(path).project == replace(PROJECT, runs=(*PROJECT.runs, again))
    assert sql(path, "select count(*) from snapshots") == snapshots


def test_a_second_writer_is_noticed(path):
    first = second = load(path).stamp
    first = save(replace(PROJECT, runs=()), path, first)
    with pytest.raises(ConflictError):
        save(PROJECT, path, second)
    append_run(path, PROJECT.runs[1])
    with pytest.raises(ConflictError):
        save(PROJECT, path, first)
    assert load(path).project.runs == PROJECT.runs[1:2]


def test_a_project_stays_one_whatever_it_was_renamed_to(path):
    path = path.rename(path.with_suffix(".xlsx"))
    save(PROJECT, path, load(path).stamp)
    assert load(path).project == PROJECT


def test_edits_made_with_sql_are_read_and_additions_pointed_out(path):
    sql(path, "pragma journal_mode = wal")
    sql(path, "update prices set unit_profit = 41")
    sql(path, "create table mine (x)")
    assert load(path).project.chain.column("prices", "unit_profit") == [41]
    assert "table mine is not part of a project" in notes_on(path)


def test_a_change_that_another_program_has_not_finished_is_respected(path):
    with closing(sqlite3.connect(path)) as other:
        other.execute("pragma journal_mode = wal")
        with other:
            other.execute("delete from prices")
        assert "Another program is changing" in refusal(path)
        with pytest.raises(InputError, match="Another program is changing"):
            save(PROJECT, path)


HARM = {
    "newer release": lambda path: sql(path, "pragma user_version = 99"),
    "another program's database": lambda path: sql(path, "pragma application_id = 0"),
    "view, trigger": lambda path: sql(path, "create view v as select 1"),
    "is damaged": lambda path: path.write_bytes(path.read_bytes()[:-2048]),
    "damaged, and": lambda path: sql(path, "drop table demand"),
    "damaged, and cannot": lambda path: sql(path, "alter table demand drop column quantity"),
    "cannot be opened": lambda path: sql(path, "update runs set settings = '{'"),
    "Use a backup": lambda path: sql(path, "update demand set quantity = x'00'"),
    "not a ChainPlan project": lambda path: path.write_bytes(b""),
}


@pytest.mark.parametrize("cause", HARM)
def test_a_file_that_cannot_be_trusted_is_refused_and_left_alone(path, cause):
    HARM[cause](path)
    before = path.read_bytes()
    assert cause in refusal(path)
    assert path.read_bytes() == before


@pytest.mark.parametrize("cause", ["newer release", "another program's database", "is damaged"])
def test_no_run_is_added_to_a_file_that_was_replaced_during_the_solve(path, cause):
    HARM[cause](path)
    before = path.read_bytes()
    with pytest.raises(InputError, match=cause):
        append_run(path, PROJECT.runs[0])
    assert path.read_bytes() == before


def test_no_project_is_saved_that_could_not_be_opened(path, monkeypatch):
    monkeypatch.setattr(limits, "PROJECT_BYTES", 1000)
    assert "too large" in refusal(path)
    with pytest.raises(InputError, match="Delete some runs"):
        save(PROJECT, path)


def test_a_project_that_outgrows_sqlites_own_limit_is_called_too_large(path, monkeypatch):
    def create_with_no_more_room(db, version):
        create_tables(db, version)
        db.execute("pragma max_page_count = 1")

    monkeypatch.setattr("storage.project.file.create_tables", create_with_no_more_room)
    with pytest.raises(InputError, match="Delete some runs"):
        save(replace(PROJECT, runs=PROJECT.runs * 20), path)


@pytest.mark.parametrize("writer", ["save", "append"])
def test_an_upgrade_goes_step_by_step_and_backs_up_before_writing(path, monkeypatch, writer):
    old, version = path.read_bytes(), migrations.current_format()
    steps = [
        lambda db: db.execute("update prices set unit_profit = unit_profit + 1"),
        lambda db: db.execute("update prices set unit_profit = unit_profit * 2"),
    ]
    monkeypatch.setattr(migrations, "STEPS", [*migrations.STEPS, *steps])
    loaded = load(path)
    assert path.read_bytes() == old
    taken = path.with_suffix(f".format-{version}.chainplan")
    taken.write_bytes(b"an earlier backup")
    if writer == "save":
        save(loaded.project, path, loaded.stamp)
    else:
        append_run(path, PROJECT.runs[0])
    assert taken.read_bytes() == b"an earlier backup"
    assert path.with_suffix(f".format-{version}-2.chainplan").read_bytes() == old
    assert sql(path, "pragma user_version") == [(version + 2,)]
    assert load(path).project.chain.column("prices", "unit_profit") == [82]


def test_an_old_sqlite_is_blamed_and_not_the_file(tmp_path, monkeypatch):
    save(full_project(), tmp_path / "plan.chainplan")
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    assert "need SQLite 3.37" in refusal(tmp_path / "plan.chainplan")

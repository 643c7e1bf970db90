"""A project of each released format opens whole. The files in released/ are never written again.

Each .json holds what the project beside it held when it was saved.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from domain.data.tables import TABLES
from domain.finance.reach import distance_bands
from domain.project import Project
from domain.results.plan import PLAN_TABLES
from domain.results.run import SolveSettings
from solver.chains import solve
from storage.api import load, save
from storage.project.migrations import current_format
from tests.storage.helpers import append_run

RELEASED = Path(__file__).parent / "released"
FIRST_ACCOUNTS = 13  # all that there were up to format 5
every_format = pytest.mark.parametrize("version", range(1, current_format() + 1))


def everything_in(project):
    def tables(chain):
        return {name: list(chain.records(name)) for name in TABLES}

    def plan(run):
        parts = {name: getattr(run.plan, name) for name in PLAN_TABLES if run.plan}
        return {name: [row._asdict() for row in rows] for name, rows in parts.items()}

    def by_period(accounts):
        return [
            [[list(a[accounts]) for a in (w.period_accounts or {}).values()] for w in run.what_ifs]
            for run in project.runs
        ]

    return {
        "base": [tables(project.chain)],
        "remembered": [project.remembered],
        "variants": [{v.name: tables(v.apply(project.chain))} for v in project.variants],
        "runs": [{**run.to_dict(), "label": run.label} for run in project.runs],
        "stress tests": [[each.to_dict() for each in run.stress] for run in project.runs],
        "purposes": [run.purpose for run in project.runs],
        "what-ifs": [
            [[*w.what_if.parameter, w.what_if.value, w.to_dict()] for w in run.what_ifs]
            for run in project.runs
        ],
        "what-ifs by period": by_period(slice(FIRST_ACCOUNTS)),
        "later accounts of what-ifs": by_period(slice(FIRST_ACCOUNTS, None)),
        "data of runs": [tables(run.chain) for run in project.runs],
        "plans": [plan(run) for run in project.runs],
    }


def assert_holds(found, stored, where=""):
    """A later release may know more keys, and no fewer."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_holds(found[key], value, f"{where}/{key}")
    elif isinstance(stored, list):
        assert len(found) == len(stored), where
        for index, value in enumerate(stored):
            assert_holds(found[index], value, f"{where}/{index}")
    else:
        assert found == (pytest.approx(stored, rel=1e-12) if type(stored) is float else stored), (
            where
        )


@every_format
def test_it_opens_whole_and_can_be_worked_on(tmp_path, version):
    path = Path(shutil.copy(RELEASED / f"format-{version}.chainplan", tmp_path))
    stored = json.loads((RELEASED / f"format-{version}.json").read_text(encoding="utf-8"))
    loaded = load(path)
    assert not loaded.notes
    assert_holds(everything_in(loaded.project), stored)
    again = replace(loaded.project.runs[0], seconds=123.0, id="b")
    append_run(path, again)
    assert load(path).project.runs == (*loaded.project.runs, again)
    save(loaded.project, path)
    assert_holds(everything_in(load(path).project), stored)


def test_format_5_keeps_its_variants_of_routes_and_its_plans_in_blocks(tmp_path):
    """Routes have gained the key `mode` since, and so have the rows of a plan."""
    path = Path(shutil.copy(RELEASED / "format-5-routes.chainplan", tmp_path))
    stored = json.loads((RELEASED / "format-5-routes.json").read_text(encoding="utf-8"))
    project = load(path).project
    changes = [change for variant in project.variants for change in variant.changes]
    assert {(each.table, each.action) for each in changes} == {
        (table, action)
        for table in ("lanes", "deliveries")
        for action in ("set", "add", "move", "remove")
    }
    assert_holds(everything_in(project), stored)
    assert not any(map(project.is_outdated, project.runs))
    run = project.runs[0]
    assert {(row.mode, row.distance) for row in run.plan.sales} == {("", 0)}
    assert run.service.distance is None and distance_bands(run)[-1].within == pytest.approx(1)
    save(project, path)
    assert_holds(everything_in(load(path).project), stored)


def test_format_1_holds_the_values_worked_out_in_the_example():
    analysed, cautious, infeasible, given = load(RELEASED / "format-1.chainplan").project.runs
    assert analysed.objective == pytest.approx(3150)
    assert analysed.analysis.vss.value == pytest.approx(175)
    assert (cautious.variant, cautious.settings.cvar_weight) == ("Dearer North", 0.5)
    assert infeasible.explanation
    assert given.objective == pytest.approx(2975)


def layout(path):
    with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as db:
        return db.execute(
            "select t.name, c.name, c.type from sqlite_master t, pragma_table_info(t.name) c "
            "order by 1, 2"
        ).fetchall()


def test_the_tables_do_not_change_without_a_new_format(tmp_path):
    save(Project(), tmp_path / "new.chainplan")
    frozen = RELEASED / f"format-{current_format()}.chainplan"
    assert layout(tmp_path / "new.chainplan") == layout(frozen)


def test_an_upgraded_project_has_the_tables_of_a_new_one_and_its_runs_stay_current(tmp_path):
    path = Path(shutil.copy(RELEASED / "format-1.chainplan", tmp_path))
    project = load(path).project
    chains = {None: project.chain} | {v.name: v.apply(project.chain) for v in project.variants}
    assert all(run.chain == chains[run.variant] for run in project.runs)
    assert solve(project.chain, SolveSettings(workers=1)).objective == pytest.approx(3150)
    periods = project.runs[0].to_dict()["periods"]
    assert sum(each["profit"] for each in periods) == pytest.approx(3150)
    append_run(path, project.runs[0])
    assert layout(path) == layout(RELEASED / f"format-{current_format()}.chainplan")
    backup = path.with_suffix(".format-1.chainplan")
    assert backup.read_bytes() == (RELEASED / "format-1.chainplan").read_bytes()


@every_format
def test_the_upgrade_outdates_no_run(version):
    project = load(RELEASED / f"format-{version}.chainplan").project
    chains = {None: project.chain} | {v.name: v.apply(project.chain) for v in project.variants}
    assert project.runs and all(run.is_of(chains[run.variant]) for run in project.runs)


def test_what_was_added_with_sql_under_a_name_of_format_5_is_not_read_as_ours(tmp_path):
    path = Path(shutil.copy(RELEASED / "format-4.chainplan", tmp_path))
    own = {
        "periods": "years",
        "plants": "Handling_Cost",
        "sources": "in_use",
        "runs": "stands_today",
    }
    with closing(sqlite3.connect(path)) as db:
        for table, column in own.items():
            db.execute(f"alter table {table} add column {column} any default 1")
    loaded = load(path)
    assert loaded.project == load(RELEASED / "format-4.chainplan").project
    assert len(loaded.notes) == len(own)


def test_what_was_added_with_sql_under_a_name_of_format_2_is_not_read_as_ours(tmp_path):
    path = Path(shutil.copy(RELEASED / "format-1.chainplan", tmp_path))
    with closing(sqlite3.connect(path)) as db:
        db.executescript(
            "alter table plants add column Kind text default 'depot'; create table Factors (x)"
        )
    loaded = load(path)
    assert loaded.project.chain == load(RELEASED / "format-1.chainplan").project.chain
    assert len(loaded.notes) == 2

"""A very large table of a plan is kept in compressed blocks. Here every table counts as one."""

import pickle
import sqlite3
import zlib
from contextlib import closing
from dataclasses import replace
from itertools import product
from math import inf, nan

import numpy as np
import pytest

from domain.data.problems import InputError
from domain.results.plan import CapacityUse, Plan, Sale
from domain.results.plan_table import PlanTable
from storage.api import load, save, update_runs
from storage.project import plan_blocks, plans
from tests.domain.results.ruled_chain import best
from tests.storage.project.test_project_file import PROJECT, sql

FIRST = PROJECT.runs[0]
ODD = [0.0, 1.0, -2.5, 1e300, 5e-324, inf, -inf, nan, 1 / 3]


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(plans, "MOST_PLAIN_ROWS", 0)
    save(PROJECT, tmp_path / "plan.chainplan")
    return tmp_path / "plan.chainplan"


def stored(path, **tables):
    save(replace(PROJECT, runs=(replace(FIRST, plan=Plan(**tables)),)), path)
    return load(path).project.runs[0].plan


def test_runs_come_back_whole_however_they_are_moved(path):
    assert sql(path, "select count(*) from plan_blocks") != [(0,)]
    assert pickle.loads(pickle.dumps(load(path).project)) == PROJECT
    update_runs(path, lambda runs: runs[::-1])
    save(load(path).project, path)
    assert load(path).project.runs == PROJECT.runs[::-1]
    update_runs(path, lambda runs: ())
    assert sql(path, "select count(*) from plan_blocks") == [(0,)]


@pytest.mark.parametrize("seed", range(8))
def test_every_bit_comes_back(path, monkeypatch, seed):
    monkeypatch.setattr(plans, "MOST_ROWS", 70)
    draw = np.random.default_rng(seed)

    def figure(usual):
        return float(draw.choice([usual, usual, usual, draw.random(), draw.choice(ODD)]))

    keys = [key for key in product("ab", "123", "xy", "PQ", "klmnoü'") if draw.random() < 0.8]
    sales = [Sale(*k, q := figure(ord(k[4]) * 1.1 ** int(k[1])), figure(q * 0.7)) for k in keys]
    sales = [sales[at] for at in draw.permutation(len(sales))] if seed % 2 else sales
    capacity = [CapacityUse(*key[:3], int(draw.integers(4)), inf, figure(2.0)) for key in keys]
    with np.errstate(invalid="ignore"):  # the totals of both infinities
        plan = stored(path, sales=sales, capacity=capacity)
    assert [*map(repr, plan.sales)] == [*map(repr, sales)]
    assert [*map(repr, plan.capacity)] == [*map(repr, capacity)]


def test_figures_that_are_products_take_little_room():
    base, rate = np.random.default_rng(0).random((2, 2000))
    rows = [
        Sale("a", str(t), "x", "P", str(m), q := base[m] * 1.07**t, 0.0, q * rate[m])
        for t, m in product(range(10), range(2000))
    ]
    table = PlanTable.of(Sale, rows)
    parts = plan_blocks.packed(table.blocks[0], Sale, table.names)
    assert sum(map(len, parts.values())) < 3 * len(rows)


def test_modes_and_limits_come_back_and_sql_sees_no_total_of_distances(path):
    save(replace(PROJECT, runs=(best(),)), path)
    (run,) = load(path).project.runs
    assert run.plan == best().plan and run.plan.sales.by_case == best().plan.sales.by_case
    assert run.indicators == best().indicators
    assert sql(path, "select distinct mode, distance, days from plan_sales") == [(None,) * 3]
    emitted = sql(path, "select sum(emissions) from plan_transport where scenario = 'Low'")
    assert emitted == [(pytest.approx(240),)]


def test_distances_take_next_to_no_room():
    quantities, distances = np.random.default_rng(0).random((2, 10, 2000))
    rows = [
        Sale("a", str(t), "x", "P", str(m), quantities[t, m], 0.0, distance=distances[0, m])
        for t, m in product(range(10), range(2000))
    ]
    table = PlanTable.of(Sale, rows)
    parts = plan_blocks.packed(table.blocks[0], Sale, table.names)
    assert sum(len(part) for name, part in parts.items() if "distance" in name) < len(rows)


def test_sql_sees_the_totals_and_the_json_needs_no_block(path, monkeypatch):
    query = "select scenario, sum(revenue) from plan_sales where run = 1 group by scenario"
    revenues = FIRST.plan.sales.totals(["scenario"], ["revenue"])
    assert dict(sql(path, query)) == {name: total for (name,), (total,) in revenues.items()}
    assert sql(path, "select distinct market from plan_sales") == [(None,)]
    monkeypatch.setattr(plans, "unpacked", pytest.fail)
    run = load(path).project.runs[0]
    assert run.to_dict() == FIRST.to_dict() and len(run.plan.sales) == len(FIRST.plan.sales)


def whole_numbers(*values):
    return plan_blocks._compressed(np.array(values, "<i4"))


def contents(old, new):
    return lambda content: content.replace(old, new)


SIZE = len(FIRST.plan.sales)
HARMS = {
    "contents lost": ("contents", None),
    "contents no JSON": ("contents", lambda _: b"\x80\x04"),
    "contents of another shape": ("contents", lambda _: b"[[]]"),
    "contents nested": ("contents", lambda _: b"[" * 100_000),
    "endless rows": ("contents", contents(b'"rows": ', b'"rows": 1e999, "was": ')),
    "too many rows": ("contents", contents(b'"rows": ', b'"rows": 1000000')),
    "a name that is none": ("contents", contents(b'"market": [', b'"market": [1, ')),
    "a name twice": ("contents", contents(b'"market": [', b'"market": ["a", "a", ')),
    "a part lost": ("revenue.base", None),
    "cut short": ("quantity.base", lambda content: content[:-2]),
    "a bit turned": ("quantity.base", lambda c: c[:-6] + bytes([c[-6] ^ 4]) + c[-5:]),
    "far too long": ("quantity.near", lambda _: zlib.compress(bytes(10**7))),
    "too short": ("quantity.near", lambda _: zlib.compress(b"")),
    "no such name": ("scenario", lambda _: whole_numbers(*[-1] * SIZE)),
    "no such thing": ("things", lambda _: whole_numbers(*[-1] * SIZE)),
    "too many rows in a case": ("lengths", lambda _: whole_numbers(*[2**31 - 1] * SIZE)),
}


@pytest.mark.parametrize("harm", HARMS)
def test_a_damaged_block_is_called_damage(path, harm):
    part, change = HARMS[harm]
    which = f"where run = 1 and table_name = 'sales' and part = '{part}'"
    with closing(sqlite3.connect(path)) as db, db:
        [(content,)] = db.execute(f"select content from plan_blocks {which}")
        if change:
            db.execute(f"update plan_blocks set content = ? {which}", (change(content),))
        else:
            db.execute(f"delete from plan_blocks {which}")
    plan = load(path).project.runs[0].plan
    assert plan.demand == FIRST.plan.demand
    with pytest.raises(InputError, match="a run cannot be read"):
        list(plan.sales)

"""A table of a plan behaves as the tuple of its rows, however it is cut into blocks."""

import pickle
import random
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

from domain.results.plan import Plan, Sale
from domain.results.plan_table import PlanTable


def made_up(seed):
    """Rows in no order, with repeated keys, and the same rows in blocks of any size."""
    draw = random.Random(seed)
    rows = tuple(
        Sale(
            *(draw.choice(names) for names in ("ab", "123", "xy", "P", "klmno")),
            quantity := draw.choice([1.0, draw.random()]),
            draw.choice([quantity, quantity, quantity, 0.0]),
        )
        for _ in range(draw.choice([0, 1, 7, 60]))
    )
    whole = PlanTable.of(Sale, rows)
    cuts = sorted(draw.choices(range(len(rows) + 1), k=5))
    parts = (
        {name: whole.column(name)[at] for name in Sale._fields}
        for at in np.split(np.arange(len(rows)), cuts)
    )
    return rows, PlanTable(Sale, whole.names, parts)


@pytest.mark.parametrize("seed", range(12))
def test_it_reads_as_a_tuple(seed):
    rows, table = made_up(seed)
    assert table == rows == tuple(table) and rows == table and hash(table) == hash(rows)
    assert repr(table) == repr(rows) and bool(table) == bool(rows)
    assert [table[at] for at in range(-len(rows), len(rows))] == [*rows, *rows]
    for part in (slice(2, 50), slice(None, None, -3), slice(-4, None), slice(5, 2)):
        assert table[part] == rows[part]
    assert table + rows[:1] == rows + rows[:1] and rows[:1] + table == rows[:1] + rows
    assert pickle.loads(pickle.dumps(table)) == table
    with pytest.raises(IndexError):
        table[len(rows)]
    backwards = PlanTable.of(Sale, rows[::-1])
    assert backwards.take(np.arange(len(rows))[::-1]) == table
    for change in ({"market": "other"}, {"cost": 1.0}) if rows else ():
        assert table != PlanTable.of(Sale, (*rows[:-1], rows[-1]._replace(**change)))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("by", [(), ("market",), ("market", "period", "item")])
def test_totals_are_those_of_a_loop_over_the_rows(seed, by):
    rows, table = made_up(seed)
    weights = {"scenario": {"a": 0.25, "b": 0.75}, "period": {"1": 2.0, "2": 0.0}}
    sums = defaultdict(lambda: np.zeros(2))
    for row in (row for row in rows if row.period == "1"):
        weight = 2 * weights["scenario"][row.scenario]
        sums[tuple(getattr(row, name) for name in by)] += weight * np.array(row[5:7])
    totals = table.totals(by, ("quantity", "revenue"), weights)
    assert list(totals) == list(sums)
    assert np.allclose(list(totals.values()), list(sums.values()))


@pytest.mark.parametrize("seed", range(12))
def test_selecting_and_merging(seed):
    rows, table = made_up(seed)
    wanted = tuple(row for row in rows if row.scenario == "a" and row.market in "kl")
    assert table.where(scenario="a", market={"k", "l", "unknown"}) == wanted
    merged = table.merged({"scenario": {"a": 0.5}}, scenario="Mean", market="All")
    keys = dict.fromkeys(row[1:4] for row in rows if row.scenario == "a")
    assert [row[:5] for row in merged] == [("Mean", *key, "All") for key in keys]
    for row in merged:
        own = [each.quantity for each in rows if each[:4] == ("a", *row[1:4])]
        assert row.quantity == pytest.approx(sum(own) / 2)


@pytest.mark.parametrize("seed", range(12))
def test_totals_at_rates_that_depend_on_several_names(seed):
    rows, table = made_up(seed)
    rates = {(row.period, row.item): [int(row.period), ord(row.item)] for row in rows[::-1]}
    sums = defaultdict(lambda: np.zeros(2))
    for row in rows:
        sums[row.market,] += row.quantity * np.array(rates[row.period, row.item])
    totals = table.totals_at_rates(["market"], "quantity", ["period", "item"], rates)
    assert list(totals) == list(sums)
    assert np.allclose(list(totals.values()), list(sums.values()))


def test_equal_columns_are_kept_once_also_in_a_pickle():
    size, names = 10_000, dict.fromkeys((*Sale._fields[:5], "mode"), ("a", "b"))
    columns = dict.fromkeys(names, np.arange(size) % 2)
    columns |= {"quantity": np.arange(size) / 7, "revenue": np.arange(size) / 7}
    columns = dict.fromkeys(Sale._fields, np.zeros(size)) | columns
    parts = [{k: v.copy() for k, v in columns.items()} for _ in range(9)]
    assert len(pickle.dumps(Plan(sales=PlanTable(Sale, names, parts)))) < 10 * size


def test_a_plan_is_made_from_rows():
    sale = Sale("a", "1", "x", "P", "k", 1.0, 2.0)
    plan = replace(Plan(), sales=[sale])
    assert (plan.sales, plan.stock) == ((sale,), ()) and plan == Plan(sales=(sale,)) != Plan()
    with pytest.raises(TypeError, match="sale"):
        Plan(sale=(sale,))

import random

import pytest

from domain.results.plan import Activity
from domain.results.plan_table import PlanTable
from reporting.tables import plan_rows
from reporting.tables.plan_rows import PlanRows

FIELDS = ("scenario", "site", "quantity")


@pytest.fixture
def table():
    """In a block for each scenario."""
    draw = random.Random(1)
    rows = [
        Activity(scenario, draw.choice("12"), "Stool", site, float(draw.randint(1, 4)), 0.0)
        for scenario in ("Low", "High", "North wind")
        for site in draw.choices(("north", "North Sea", "East", "alps"), k=20)
    ]
    whole = PlanTable.of(Activity, rows)
    parts = (whole.blocks[0].take(slice(start, start + 20)) for start in (0, 20, 40))
    return PlanTable(Activity, whole.names, parts)


@pytest.mark.parametrize("most", [7, 100])
@pytest.mark.parametrize(("words", "period"), [((), None), (("NOR", "o"), "2"), (("none",), None)])
def test_rows_filter_sort_and_add_up_as_a_list_does(monkeypatch, table, most, words, period):
    monkeypatch.setattr(plan_rows, "MOST_ROWS", most)
    rows = PlanRows.matching(table, FIELDS, words, period=period)
    wanted = [
        (row.scenario, row.site, row.quantity)
        for row in table
        if period in (None, row.period)
        and all(word.lower() in " ".join(row[:4]).lower() for word in words)
    ]
    assert (list(rows), rows.match_count) == (wanted[:most], len(wanted))
    assert [rows[at] for at in range(len(rows))] == wanted[:most]
    halved = sum(quantity / (2 if scenario == "Low" else 1) for scenario, _, quantity in wanted)
    assert rows.total("quantity", {"Low": 0.5}) == halved
    for column, key in ((1, lambda row: row[1].casefold()), (2, lambda row: row[2])):
        for descending in (False, True):
            in_order = sorted(wanted, key=key, reverse=descending)
            assert list(rows.sorted_by(column, descending)) == in_order[:most]

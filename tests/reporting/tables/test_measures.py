from dataclasses import replace

import pytest

from domain.results.measures import Measure
from reporting.tables.measures import measures_summary, measures_table, risk_table
from tests.reporting.cases import tiny_run


def test_an_open_gap_is_two_numbers_in_the_table_and_a_range_in_its_summary():
    run = tiny_run()
    run = replace(run, analysis=replace(run.analysis, ws=Measure(3175.0, (3175.0, 3200.0))))
    numbers = {row["Symbol"]: row for row in measures_table(run).records()}
    assert (numbers["WS"]["At least"], numbers["WS"]["At most"]) == (3175, 3200)
    assert numbers["EEV"]["Against the best"] == pytest.approx(-175 / 3150)
    texts = {row[1]: row[2:4] for row in measures_summary(run).texts()}
    assert texts["WS"] == ["3,175 EUR to 3,200 EUR", ""]
    assert texts["VSS"] == ["175 EUR", ""]


def test_risk_has_a_row_for_the_design_and_for_each_that_was_compared_with_it():
    ours, average, _ = risk_table(tiny_run()).records()
    assert (ours["Worst case"], ours["Best case"]) == pytest.approx((2000, 4300))
    assert average["Expected profit"] == pytest.approx(2975)
    assert risk_table(replace(tiny_run(), analysis=None)).records() == [ours]

"""Closings, branches and what is known, as people type them, and the user's own namesakes."""

import pytest

OWN = "does not seem to be part of the study"


def test_the_tree_and_the_closings_in_a_planners_words(read):
    found = read(
        periods="Year,Parts known\n2027,0\n2028,1",
        scenarios="Scenario,Chance,Path\nCalm,30%,Low\nBoom,70%,High",
        Closures="Site,Closing year,Exit cost (EUR)\nMill,2028,500",
    )
    assert found["periods"] == "2027 0; 2028 1" and found["closings"] == "Mill 2028 500"
    assert found["scenarios"] == "Calm 0.3 Low; Boom 0.7 High" and OWN not in found.notes


def test_closings_with_the_periods_across(read):
    found = read(closings="Site,2027,2028\nMill,-,500\nShed,20,10")
    assert found["closings"] == "Mill 2028 500; Shed 2027 20; Shed 2028 10"


def test_closings_that_cost_nothing(read):
    assert read(closings="plant,period\nMill,2028")["closings"] == "Mill 2028"


def test_one_column_alone_is_read_if_it_is_clearly_ours(read):
    assert read(periods="period,known\n2027,0\n2028,0")["periods"] == "2027 0; 2028 0"


@pytest.mark.parametrize(
    "sheet",
    [
        {"periods": "period,known\n2027,1\n2028,0"},
        {"periods": "period,Known\n2027,yes\n2028,no"},
        {"scenarios": "scenario,branch\nCalm,Retail\nBoom,Trade"},
        {"closings": "month,closed by,balance\n2027-01,Ann,500"},
        {"closings": "plant,period,days\nMill,Christmas,5"},
        {"Closures": "Site,Year,Days shut\nMill,2028,5"},
    ],
)
def test_a_namesake_is_left_alone_with_a_warning(read, sheet):
    found = read(**sheet)
    assert OWN in found.notes and not found.chain.rows("closings")
    assert set(found.chain.column("periods", "known")) == {None}
    assert set(found.chain.column("scenarios", "branch")) == {None}

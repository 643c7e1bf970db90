from dataclasses import replace

import pytest

from domain import wording
from domain.results.run import SolveSettings
from domain.results.statuses import (
    is_proved_best,
    run_title,
    settings_summary,
    status_label,
    status_sentence,
)
from tests.domain.workshop_runs import NORTH, SOUTH


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (None, "–"),
        (-1e-9, "0"),
        (0.00005, "0.00005"),
        (0.012345, "0.012"),
        (2.5, "2.50"),
        (99.999, "100"),
        (-1234567.8, "-1,234,568"),
    ],
)
def test_number(value, text):
    assert wording.number(value) == text


def test_money_puts_a_symbol_before_and_a_code_after():
    assert wording.money(-1234.4, "€") == "-€1,234"
    assert wording.money(1234.4, "EUR", signed=True) == "+1,234 EUR"
    assert wording.money(-1e-9, "", signed=True) == "0"


@pytest.mark.parametrize(
    ("share", "text"),
    [(0, "0%"), (2e-5, "<0.01%"), (0.005, "0.5%"), (0.07, "7%"), (0.9999, "99.9%"), (1, "100%")],
)
def test_percent_never_rounds_to_none_or_all(share, text):
    assert wording.percent(share) == text


def test_duration_carries_into_the_next_unit():
    assert [*map(wording.duration, (3.24, 59.97, 3599.7))] == ["3.2 s", "1 min 0 s", "1 h 0 min"]


def test_listing():
    assert [wording.listing(names) for names in ("", "A", "ABC")] == ["", "A", "A, B and C"]
    assert wording.listing("ABC", most=2) == "A, B and C"
    assert wording.listing("ABCDE", most=2) == "A, B and 3 more"


def test_names_that_hold_commas_are_kept_apart():
    towns = ["DC Toulouse, FR", "Porto", "DC Graz, AT", "Lyon"]
    assert wording.listing(towns[:2]) == "DC Toulouse, FR; and Porto"
    assert wording.listing(towns, 2) == "DC Toulouse, FR; Porto; and 2 more"
    assert wording.joined(towns[:3]) == "DC Toulouse, FR; Porto; DC Graz, AT"
    assert wording.listing(["1,200 t", "A (B, C)", "“D, E”"]) == "1,200 t, A (B, C) and “D, E”"
    assert wording.clauses(["open A and B", "", "close C"]) == "open A and B; close C"
    assert wording.clauses(["open A, FR; and B", "close C"]) == "open A, FR; and B. Close C"


@pytest.mark.parametrize("status", ["stopped", "time_limit", "failed"])
def test_an_unfinished_run_is_never_called_optimal(status):
    run = replace(NORTH, status=status, bound=3465)
    assert not is_proved_best(run)
    assert status_label(run) != "Optimal"
    assert "not proved optimal: another may be up to 10% better" in status_sentence(run)


def test_a_gap_over_a_design_worth_nothing_is_told_in_money():
    run = replace(NORTH, status="stopped", objective=0)
    assert "up to 3,150 EUR better" in status_sentence(run)
    assert wording.gap_text(run.gap) == ">100%"


def test_an_evaluated_design_is_never_called_optimal():
    assert not is_proved_best(SOUTH)
    assert status_label(SOUTH) == "Evaluated"
    assert "optimal" not in status_sentence(SOUTH)


def test_titles_and_settings():
    settings = SolveSettings(time_limit=90, cvar_weight=0.5, workers=1)
    run = replace(NORTH, variant="No sawmill", settings=settings)
    assert run_title(run) == "No sawmill, risk weight 50%"
    assert settings_summary(settings) == (
        "bfc on SCIP, gap 0.01%, time limit 1 min 30 s, risk weight 50% on the worst 10%, 1 worker"
    )

"""A comparison says what the two runs' ranges prove, and no more."""

from dataclasses import replace
from math import inf

import pytest

from domain.comparisons import ranges
from domain.comparisons.ranges import Estimate
from domain.data.chain import Chain
from domain.results.accounts import ScenarioResult
from domain.results.aim import Aim
from domain.results.run import Run, SolveSettings

COST = Aim("EUR", is_cost=True)


def run(value, bound, kind="solve"):
    """Its status is optimal however wide its gap, as with a loose `gap`."""
    data = Chain().with_setting("max_plants", value or 0)  # so that each answers its own question
    return Run("optimal", data, SolveSettings(gap=1.0), value, bound, kind=kind)


def test_two_optima_differ_within_both_gaps_and_two_designs_by_one_figure():
    before, after = run(100.0, 110.0), run(150.0, 170.0)
    gained = ranges.gain(before, after)
    assert (gained.found, gained.least, gained.most) == (50, 40, 70)
    assert ranges.gain_of_designs(before, after).ends == (50, 50)
    assert ranges.gain(run(100.0, 100.0, "evaluate"), after).ends == (50, 70)
    assert ranges.gain(before, run(150.0, None)).ends == (40, None)
    assert ranges.gain(before, run(None, 170.0)) is None


def test_a_design_that_was_costed_to_a_wide_gap_may_do_better():
    today, best = run(100.0, 110.0, "evaluate"), run(150.0, 170.0)
    assert ranges.gain_of_designs(today, best).ends == (40, 50)


def test_two_searches_for_one_optimum_differ_by_the_designs_that_they_found():
    first = run(100.0, 170.0)
    assert ranges.gain(first, replace(first, objective=150.0)).ends == (50, 50)


def test_a_bound_on_a_score_is_no_bound_on_the_expected_profit():
    futures = ScenarioResult("bad", 0.5, 0.0), ScenarioResult("good", 0.5, 200.0)
    settings = SolveSettings(gap=1.0, cvar_weight=0.5)
    loose = Run("optimal", Chain(), settings, 50.0, 60.0, scenarios=futures)
    assert ranges.best_result(loose).found == 100
    assert ranges.best_result(loose).ends == (50, None)
    proved = Run("optimal", Chain(), settings, 50.0, 50.0, scenarios=futures)
    assert ranges.best_result(proved).ends == (100, 100)


@pytest.mark.parametrize(
    ("amounts", "saving", "cell"),
    [
        ((844e3, 844e3, 845e3), "saves 844k EUR", "+844k"),
        ((844e3, 844e3, 1.2e6), "saves 844k to 1.2M EUR", "+844k to +1.2M"),
        ((844e3, 844e3, inf), "saves at least 844k EUR", "+844k or more"),
        ((0, 0, 5e4), "saves up to 50k EUR", "0 to +50k"),
        ((0, 0, 0), "costs the same", "0"),
        ((-5e4, -inf, -2e4), "costs at least 20k EUR more", "-20k or less"),
        (
            (4e6, -12e6, 5e6),
            "costs between 5M EUR less and 12M EUR more: the gaps are too wide to tell which",
            "-12M to +5M",
        ),
    ],
)
def test_words(amounts, saving, cell):
    assert ranges.saving_text(Estimate(*amounts), COST) == saving
    assert ranges.signed_text(Estimate(*amounts)) == cell


@pytest.mark.parametrize(
    ("before", "after", "sentence"),
    [
        ((100e6, 100e6), (104e6, 104e6), "B is expected to earn 4M (4%) more than A."),
        (
            (100e6, 101e6),
            (104e6, 104e6),
            "So far, B is expected to earn 4M (4%) more than A. Solved to the end, it would earn "
            "3M to 4M more.",
        ),
        (
            (100e6, 116e6),
            (104e6, 104e6),
            "The gaps are too wide to tell which is better: solved to the end, B would earn "
            "between 12M less and 4M more. So far, B is expected to earn 4M (4%) more than A.",
        ),
    ],
)
def test_a_sentence_gives_the_range_that_open_gaps_leave(before, after, sentence):
    assert ranges.comparison_sentence(run(*before), run(*after), ("A", "B")) == sentence

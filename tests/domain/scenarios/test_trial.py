from dataclasses import replace
from functools import partial

import pytest

from domain.data.chain import Chain
from domain.data.problems import InputError
from domain.examples import build
from domain.results.accounts import ScenarioResult
from domain.results.run import Run, SolveSettings
from domain.scenarios.recipes import Sample
from domain.scenarios.trial import Trial, try_on_fresh_sample
from solver.chains import evaluate, solve
from tests.support import reference_optimum

ONE_WORKER = SolveSettings(workers=1)
TEN = Run("optimal", Chain(), scenarios=tuple(ScenarioResult("", 0.1, n) for n in range(-2, 8)))


def tried(chain, recipe):
    design = solve(chain, ONE_WORKER).design
    return try_on_fresh_sample(chain, recipe, partial(evaluate, design=design, settings=ONE_WORKER))


def test_the_interval_is_students():
    trial, margin = Trial(10, TEN), 2.2622 * 3.02765 / 10**0.5
    assert trial.interval == pytest.approx((2.5 - margin, 2.5 + margin), abs=0.002)
    assert trial.loss_probability == 0.2


def test_a_stopped_test_gives_no_estimate():
    trial = Trial(10, replace(TEN, status="stopped", kind="evaluate"))
    assert trial.mean is trial.interval is None
    assert trial.sentences()[0].startswith("Stopped")


def test_the_mean_is_the_designs_value_on_the_sample():
    trial = tried(build("tiny"), Sample(12))
    expected = reference_optimum(trial.run.chain, design=trial.run.design)
    assert trial.mean == pytest.approx(expected)
    assert trial.interval[0] < trial.mean < trial.interval[1]


def test_futures_that_break_the_design_are_counted_and_the_rest_still_costed():
    chain = build("tiny")
    for row in range(len(chain.rows("demand"))):
        chain = chain.with_cell("demand", row, "min_quantity", 1.0)
    trial = tried(chain, Sample(20, outage_probability=0.4, outage_periods=9))
    assert 0 < len(trial.fails_in) < 20
    assert len(trial.profits) == 20 - len(trial.fails_in)
    assert f"cannot be operated in {len(trial.fails_in)} of 20" in trial.sentences()[0]


def test_a_sample_too_small_for_an_interval_is_refused():
    with pytest.raises(InputError, match="at least 10"):
        tried(build("tiny"), Sample(3))

import numpy as np
import pytest

from domain.checks import checked
from domain.examples import build
from domain.scenarios.generate import generate
from domain.scenarios.recipes import Grid, Sample
from domain.scenarios.reduce import reduce_scenarios
from tests.support import rescaled


def test_each_cluster_keeps_one_scenario_with_all_its_probability():
    grid = Grid((0.49, 0.5, 0.51, 1.99, 2, 2.01), (1,), (1, 1, 1, 2, 3, 2))
    reduced = reduce_scenarios(generate(build("tiny"), grid), 2)
    assert reduced.column("scenarios", "probability") == pytest.approx([0.3, 0.7])
    assert reduced.names("scenarios")[0] == "Demand -50%, costs ±0%"


def test_the_kept_scenarios_are_unchanged_and_keep_the_mean():
    chain = generate(build("ebike"), Sample(60))
    before, after = checked(chain), checked(reduce_scenarios(chain, 8))
    kept = [before.scenarios.index(name) for name in after.scenarios]
    assert len(kept) == 8
    np.testing.assert_array_equal(after.demand.values, before.demand.values[kept])
    means = [data.weights @ data.demand.values.sum(axis=(1, 2)) for data in (before, after)]
    assert means[1] == pytest.approx(means[0], rel=0.02)


def test_units_do_not_change_the_choice():
    chain = generate(build("ebike"), Sample(20))
    other = rescaled(chain, money=1e3, volume=1e-2)
    assert reduce_scenarios(other, 4).rows("scenarios") == reduce_scenarios(chain, 4).rows(
        "scenarios"
    )


def test_identical_scenarios_each_keep_a_probability():
    spreads = {name: 0 for name in vars(Sample()) if name.endswith("spread")}
    reduced = reduce_scenarios(generate(build("tiny"), Sample(5, **spreads)), 3)
    assert len(checked(reduced).scenarios) == 3


def test_asking_for_more_than_there_are_keeps_all():
    assert reduce_scenarios(build("tiny"), 9).names("scenarios") == build("tiny").names("scenarios")


@pytest.mark.parametrize("volume", [1, 3, 0.7, 1e-3, 11.1, 1234.5])
def test_rounding_settles_no_tie_on_a_grid(volume):
    chain = generate(build("tiny"), Grid((0.5, 0.75, 1, 1.25), (1,)))
    reduced = reduce_scenarios(rescaled(chain, volume=volume), 2)
    assert reduced.names("scenarios") == chain.names("scenarios")[1:3]
    assert reduced.column("scenarios", "probability") == [0.5, 0.5]

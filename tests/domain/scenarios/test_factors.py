"""Scenarios as factors: they are the copies' equals, and follow the data where copies do not."""

import numpy as np
import pytest

from domain.checks import checked
from domain.data.problems import InputError
from domain.examples import build
from domain.scenarios.base_data import base_chain
from domain.scenarios.conversion import as_factors, has_generated_copies
from domain.scenarios.generate import generate
from domain.scenarios.recipes import Grid, Sample, recalled, to_remember
from domain.scenarios.reduce import reduce_scenarios
from tests.domain.depots import DEPOTS
from tests.domain.editing import TINY, having
from tests.support import seeds
from tests.support.random_networks import random_network

SAMPLE = Sample(4, growth=0.1, freight_spread=0.2, outage_probability=0.4)
GRID = Grid((0.5, 1.5), (0.8, 1.0), freight_levels=(1.0, 2.0))
FIELDS = ("demand", "unit_profit", "unit_cost", "lane_cost", "delivery_cost", "availability")


def assert_same(one, other):
    one, other = checked(one), checked(other)
    for field in FIELDS:
        a, b = (getattr(data, field).values for data in (one, other))
        np.testing.assert_allclose(a, b, rtol=6e-5, err_msg=field)


@pytest.mark.parametrize("seed", seeds(4, 150))
def test_factors_and_copies_give_the_same_futures(seed):
    chain = random_network(seed)
    copies, factors = generate(chain, GRID), generate(chain, GRID, factors=True)
    assert_same(copies, factors)
    assert generate(factors, GRID, factors=True) == factors
    assert not any(factors.column("demand", "scenario"))


@pytest.mark.parametrize("recipe", [SAMPLE, GRID])
def test_copies_become_factors_with_the_same_figures(recipe):
    copies = generate(build("ebike"), recipe)
    factors = as_factors(copies)
    assert has_generated_copies(copies) and not has_generated_copies(factors)
    assert_same(copies, factors)
    assert_same(copies, direct := generate(build("ebike"), recipe, factors=True))
    assert len(factors.rows("factors")) <= 2 * len(direct.rows("factors"))


def test_a_correction_reaches_every_scenario_of_factors():
    chain = as_factors(generate(TINY, Grid((1.0,), (0.5, 1.5))))
    bought = next(each for each in checked(chain).sources if each.vendor is not None)
    data = checked(chain.with_cell("sources", bought.row, "unit_cost", 100.0))
    assert data.unit_cost.values[:, data.sources.index(bought), 0].tolist() == [50, 150]


def test_rows_that_no_factor_gives_are_left():
    with pytest.raises(InputError, match="Nothing was changed"):
        as_factors(DEPOTS)
    chain = having(
        TINY,
        "demand",
        *(
            {"product": "Stool", **cells}
            for cells in (
                {"quantity": 10.0},
                {"scenario": "High", "quantity": 20.0, "min_quantity": 5.0},
            )
        ),
    )
    with pytest.raises(InputError, match="Nothing was changed"):
        as_factors(chain)


@pytest.mark.parametrize("factors", [False, True])
def test_a_minimum_that_equals_its_demand_rises_with_it(factors):
    chain = having(TINY, "demand", {"product": "Stool", "quantity": 100.0, "min_quantity": 100.0})
    data = checked(generate(chain, Grid((0.5, 1.0, 1.5), (1.0,)), factors))
    assert data.min_demand.values[:, 0, 0].tolist() == [50, 100, 150]


def test_reducing_tells_scenarios_apart_by_freight_alone():
    chain = generate(DEPOTS, Grid((1.0,), (1.0,), freight_levels=(1, 1.01, 1.02, 3)), True)
    reduced = reduce_scenarios(
        chain.with_rows("lanes", having(chain, "lanes", {"unit_cost": 0.0}).rows("lanes")), 2
    )
    assert reduced.column("factors", "factor") == [1.01, 3]
    assert base_chain(reduced).rows("factors") == ()


def test_a_recipe_is_recalled_and_nonsense_is_not():
    remembered = to_remember(GRID) | to_remember(SAMPLE)
    assert (recalled(Grid, remembered), recalled(Sample, remembered)) == (GRID, SAMPLE)
    for nonsense in (None, [], {"count": "many"}, {"colour": 1}, {"count": 0}):
        assert recalled(Sample, {"sample": nonsense}) is None

"""Memory follows the data: base values and factors stay apart, and give the same figures."""

import pickle
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from domain.checks import check, checked, overruled
from domain.resolving import candidates, figures
from domain.resolving.pairs import Pairs, columns, positions
from domain.resolving.resolve import resolve
from domain.resolving.resolved import Channel, Lookup
from domain.review.estimates import product_lines
from domain.review.market_sizes import market_sizes
from domain.scenarios.preview import preview_reduction
from solver.formulation.scenario_sets import mean_scenario, merged, only, varying
from tests.domain.editing import adding
from tests.support.random_chains import random_chain
from tests.support.random_networks import random_network, random_study
from tests.support.wide_chains import wide_chain


@pytest.mark.parametrize("make", [random_chain, random_network, random_study])
@pytest.mark.parametrize("seed", range(8))
def test_figures_that_are_worked_out_in_parts_equal_those_that_are_stored(make, seed, monkeypatch):
    def views(data):
        last = len(data.scenarios) - 1
        groups = [np.arange(last + 1), np.array([last])]
        some = data.with_channels(np.arange(len(data.channels))[::2])
        return data, some, only(data, [last, 0], 1), mean_scenario(data), merged(data, groups)

    chain = make(seed)
    expected = views(resolve.__wrapped__(chain)[0])
    monkeypatch.setattr(figures, "BLOCK", 1)
    monkeypatch.setattr(candidates, "BATCH", 1)
    found = views(pickle.loads(pickle.dumps(resolve.__wrapped__(chain)[0])))
    for one, other in zip(found, expected, strict=True):
        assert (one.lanes, one.outlets, one.channels) == (
            other.lanes,
            other.outlets,
            other.channels,
        )
        for name, values in varying(one).items():
            np.testing.assert_allclose(values, varying(other)[name], rtol=1e-12, strict=True)
        np.testing.assert_equal(one.delivery_cost.rows, other.delivery_cost.rows)
        np.testing.assert_equal(one.unit_profit.exists.full, ~np.isnan(one.unit_profit.values))


def test_a_part_of_a_lookup_has_its_factors_and_only_the_axes_that_vary():
    data = checked(wide_chain())
    cost = data.delivery_cost.of(np.array([0, 7]), [3, 5])
    assert cost.shape == (2, 2, 10) and cost[1, 0, 2] == pytest.approx(2 * 1.07)
    np.testing.assert_equal(data.delivery_cost.take(np.array([0, 7])).values[[3, 5]], cost)
    assert data.unit_profit.of(slice(5)).shape == data.shortage_cost.of(slice(5)).shape == (1, 5, 1)


def test_nothing_holds_a_number_for_every_scenario_route_and_period(monkeypatch):
    monkeypatch.setattr(figures, "BLOCK", 20_000)
    chain = wide_chain(depots=60).with_setting("name", "Not yet checked")
    tracemalloc.start()
    try:
        assert not any(problem.is_error for problem in check(chain))
        data = checked(chain)
        overruled(chain), product_lines(data), market_sizes(chain), preview_reduction(chain, 3)
        only(data, range(19)), mean_scenario(data), merged(data, np.split(np.arange(20), 10))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    one_array = 8 * len(data.channels) * len(data.scenarios) * len(data.periods)
    assert peak < one_array / 3 and len(pickle.dumps(data)) < one_array / 30


def test_sifting_by_reach_leaves_a_tie_about_the_reach_to_be_reported(monkeypatch):
    monkeypatch.setattr(candidates, "BATCH", 1)
    rivals = {"origin": "D0", "max_distance": 1.0}, {"market": "M3", "max_distance": 9000.0}
    chain = adding(wide_chain(2, 4, 1, 1, 9000.0), "deliveries", *rivals)
    assert [problem.column for problem in resolve(chain)[1]] == ["max_distance"]


def test_channels_and_lookups_can_be_given_as_plain_tuples_and_arrays():
    channels = (Channel(1, 0), Channel(2, 5))
    price = Lookup(np.array([[[3.0], [np.nan]]]), np.full((1, 2, 1), -1, dtype=np.int32))
    data = replace(checked(wide_chain(2, 6, 1, 1)), channels=channels, unit_profit=price)
    assert isinstance(data.channels, Pairs) and tuple(data.channels) == channels
    assert data.channels[-1].outlet == 5 and data.sellers == [1, 2]
    assert positions(channels, *columns([(2, 5), (1, 5), (9, 9)])).tolist() == [1, -1, -1]
    assert price.exists.ever().tolist() == [True, False]

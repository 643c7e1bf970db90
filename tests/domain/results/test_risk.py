from pytest import approx

from domain.results import risk
from domain.results.accounts import ScenarioResult


def results(*pairs):
    return [ScenarioResult(str(i), weight, profit) for i, (weight, profit) in enumerate(pairs)]


def test_statistics_of_a_distribution_worked_by_hand():
    found = risk.statistics(results((0.05, -100), (0.15, 0), (0.5, 100), (0.3, 100 + 1e-7)))
    assert (found.mean, found.deviation) == approx((75, 2875**0.5))
    assert (found.best_weight, found.worst_weight) == approx((0.8, 0.05))
    assert (found.loss_probability, found.var, found.cvar) == approx((0.05, 0, -50))
    assert found.variation == approx(2875**0.5 / 75)


def test_a_tail_that_ends_exactly_on_a_scenario_stops_there():
    tenths = results(*((0.1, profit) for profit in range(10)))
    assert (risk.var(tenths, 0.7), risk.cvar(tenths, 0.7)) == approx((2, 1))
    assert risk.cvar(tenths, 0) == approx(4.5)
    assert risk.blend(tenths, 0.5, 0.9) == approx(2.25)


def test_variation_is_zero_without_spread_and_missing_around_a_mean_of_zero():
    assert risk.statistics(results((0.5, 0), (0.5, 0))).variation == 0
    assert risk.statistics(results((0.5, -1), (0.5, 1))).variation is None

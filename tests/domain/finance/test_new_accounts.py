"""Duties, inventory, carbon and penalties fall on several tables, and all must add up."""

import pytest
from pytest import approx

from domain.finance.business_case import business_case
from domain.finance.cash import cash_flow
from domain.finance.flows import flows
from domain.finance.margins import margins_of, unit_cost
from domain.results.periods import discount_factors
from domain.results.summary import expected_accounts
from solver.chains import solve
from tests.domain.results.ruled_chain import SETTINGS, best, today
from tests.support import seeds
from tests.support.random_rules import random_ruled_network


def test_each_cost_follows_the_goods_or_stays_with_its_site():
    found = margins_of(best())
    near, far = sorted(found.lines["market"], key=lambda line: line.name, reverse=True)
    lane = 1.2 + 0.2 + 0.12  # freight, days on the way, and carbon
    by_road, by_air, duty = 1.8 + 0.3 + 0.18, 18 + 0.1 + 1.8, 7.3
    assert (near.per_unit.goods, far.per_unit.goods) == approx((10.5, 10.5))
    assert near.per_unit.to_serve == approx(lane + 0.2 + 0.1 / 3 + 0.02)
    assert far.per_unit.to_serve == approx(lane + (by_road + by_air) / 2 + duty)
    assert found.sites.plain.sites == approx(2 * (70 + 30 + 550))
    assert found.penalties.plain.penalties == approx(45)


def test_a_flow_adds_up_its_modes():
    carried = {flow[2:4]: flow[4:] for flow in flows(best())}
    assert carried["hub", "far"] == approx((120, 12_000))
    assert carried["works", "hub"] == approx((240, 240 * (10.5 + 1.52)))


def test_penalties_are_in_the_saving_and_not_in_its_cash():
    case = business_case(best(), today())
    assert case.saving == approx(best().objective - today().objective)
    assert case.saving_in("notional") == approx(-22.5 * (1 / 1.05 + 1 / 1.05**2))
    assert case.npv == approx(case.saving - case.saving_in("notional"))


@pytest.mark.parametrize("seed", seeds(6, 120))
def test_the_parts_add_up_to_the_whole(seed):
    run = solve(random_ruled_network(seed), SETTINGS)
    if run.plan is None:
        assert run.limits == () and margins_of(run) is None
        return

    def near(value):
        return approx(value, rel=1e-6, abs=1e-3)

    accounts, found = expected_accounts(run), margins_of(run)
    assert list(map(sum, zip(*run.accounts_by_period.values(), strict=True))) == near(accounts)
    for by in found.lines:
        assert found.total(by).margin == near(run.objective)
        if unit := found.total(by).per_unit:
            assert unit.supply_cost == near(unit_cost(run))
    lines, discounts = cash_flow(run).lines[1:], discount_factors(run.chain)
    operating = sum(line.operating * discounts[line.period] for line in lines)
    assert operating == near(accounts.total_of("cash") + accounts.fixed_costs + accounts.closing)
    parts = run.emission_parts.by_activity if run.emission_parts else {}
    assert sum(parts.values()) == near(run.emissions)

"""Money that no design can alter moves neither the yardstick of close calls nor any verdict."""

from functools import cache

import pytest

from domain.comparisons.changeable import changeable_cost
from domain.comparisons.close_calls import close_calls
from domain.data.chain import Chain
from solver.chains import solve
from tests.domain.editing import adding
from tests.solver.what_ifs import EXACT, explored

# One works supplies two markets by way of depots. The best design has West and East. Twin is all
# but the same as East, and Far is much dearer.
_DELIVERY = {"West": (1, 6), "East": (6, 2), "Twin": (6, 2.01), "Far": (0.5, 9)}
_RUNNING = {"Works": 0.0, "West": 1000.0, "East": 1000.0, "Twin": 1000.0, "Far": 2000.0}
NETWORK = Chain.from_records(
    periods=[{"period": "2027"}],
    plants=[
        {"plant": "Works", "delivers": "no"},
        *({"plant": name, "kind": "depot"} for name in _DELIVERY),
    ],
    capacity_levels=[
        {"plant": name, "level": 1, "capacity": 9000.0, "running_cost": cost}
        for name, cost in _RUNNING.items()
    ],
    markets=[{"market": "Port"}, {"market": "Hills"}],
    items=[{"item": "Crate", "kind": "product"}],
    sources=[{"item": "Crate", "site": "Works", "unit_cost": 1.0}],
    lanes=[{"unit_cost": 1.0}],
    prices=[{"product": "Crate", "unit_profit": 30.0}],
    demand=[
        {"product": "Crate", "market": market, "quantity": 1000.0, "min_quantity": 1000.0}
        for market in ("Port", "Hills")
    ],
    deliveries=[
        {"origin": site, "market": market, "unit_cost": float(cost)}
        for site, costs in _DELIVERY.items()
        for market, cost in zip(("Port", "Hills"), costs, strict=True)
    ],
)


def with_dear_deliveries_to_hills(chain):
    for row, record in enumerate(chain.records("deliveries")):
        if record["market"] == "Hills":
            chain = chain.with_cell("deliveries", row, "unit_cost", record["unit_cost"] + 900)
    return chain


def with_a_lease_on_west(chain):
    """It is paid whether West is open or closed."""
    chain = chain.with_cell("plants", 1, "closing_cost", 1e6)
    return chain.with_cell("capacity_levels", 1, "running_cost", 1e6 + 1000)


def with_a_head_office(chain):
    chain = adding(chain, "plants", {"plant": "Office", "force": "yes", "delivers": "no"})
    level = {"plant": "Office", "level": 1, "capacity": 0.0, "depreciation": 1e6}
    return adding(chain, "capacity_levels", level)


UNALTERABLE = {
    "production": NETWORK.with_cell("sources", 0, "unit_cost", 900.0),
    "revenue": NETWORK.with_cell("prices", 0, "unit_profit", 900.0),
    "freight on every lane": NETWORK.with_cell("lanes", 0, "unit_cost", 900.0),
    "a remote market": with_dear_deliveries_to_hills(NETWORK),
    "the only works": NETWORK.with_cell("capacity_levels", 0, "running_cost", 1e6),
    "the only source": NETWORK.with_cell("sources", 0, "fixed_cost", 1e6),
    "a lease": with_a_lease_on_west(NETWORK),
    "a forced site": with_a_head_office(NETWORK),
}


@cache
def judged(chain):
    calls = close_calls(explored("alternatives", chain))
    return calls[0].changeable, {call.site: call.verdict for call in calls}


def test_it_is_the_cost_of_the_chosen_sites_and_of_the_way_round():
    changeable, verdicts = judged(NETWORK)
    assert changeable == pytest.approx(2 * 1000 + 1000 * (1 - 0.5))
    close = {site for site, verdict in verdicts.items() if verdict == "Close call"}
    assert close == {"East", "Twin"}
    assert {verdicts[site] for site in ("West", "Far", "Works")} == {"Firm"}


@pytest.mark.parametrize("name", UNALTERABLE)
def test_a_large_amount_that_no_design_can_alter_changes_no_verdict(name):
    changeable, verdicts = judged(UNALTERABLE[name])
    assert abs(solve(UNALTERABLE[name], EXACT).objective) > 5e5
    assert (changeable, verdicts) == (pytest.approx(2500), judged(NETWORK)[1])


def test_a_site_that_no_design_can_do_without_is_left_out():
    assert changeable_cost(solve(NETWORK, EXACT), needed=["West"]) == pytest.approx(1500)


def test_it_is_discounted_as_the_losses_are():
    run = solve(NETWORK.with_setting("discount_rate", 0.25), EXACT)
    assert changeable_cost(run) == pytest.approx(2500 / 1.25)

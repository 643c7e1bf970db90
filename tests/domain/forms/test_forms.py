import numpy as np
import pytest

from domain.checks import check, checked
from domain.data.chain import make_row
from domain.data.problems import InputError
from domain.data.variants import Variant, difference
from domain.examples import build
from domain.forms import FORMS
from domain.forms.emission_factors import EMISSION_FACTORS
from domain.forms.writing import with_more
from tests.domain.depots import DEGREE, DEPOTS
from tests.support.random_networks import random_network
from tests.support.random_rules import with_rules
from tests.support.reference import reference_optimum

TINY, DISTRIBUTOR = build("tiny"), build("distributor")
TARIFF = {"destination": "B", "rate": 0.25, "countries": {"Mill": "A", "*": "B"}}
RAIL = {"kind": "rail", "weight_unit": "t", "distance_cost": 0.5}


def added(chain, form, **answers):
    return FORMS[form].apply(chain, answers).chain


def filled(chain, table):
    return [{k: v for k, v in row.items() if v is not None} for row in chain.records(table)]


def test_a_service_target_is_one_row_and_a_second_replaces_it():
    first = added(DISTRIBUTOR, "service-target", share=0.9, within=500.0, from_period="2028")
    second = FORMS["service-target"].fill(
        first, {"share": 0.95, "within": 500, "from_period": "2028"}
    )
    assert second.sentences == (
        "In each period of 2028 and later, at least 95% of the demand is delivered within 500 km.",
    )
    assert "at least 90%" in second.notes[0] and len(second.chain.rows("limits")) == 1
    assert second.chain.rows("groups") == (("2028 and later", "2028"), ("2028 and later", "2029"))


def test_a_number_of_sites_counts_depots_if_there_are_any():
    assert filled(added(DEPOTS, "number-of-sites", exactly=2), "limits") == [
        {"limit": "Number of depots", "measure": "depots", "min": 2, "max": 2}
    ]
    assert filled(added(TINY, "number-of-sites", at_most=1), "limits")[0]["measure"] == "plants"


def test_a_tariff_with_a_chance_costs_that_share_of_it():
    chain = added(DEPOTS, "tariff", **TARIFF, values={"Box": 80.0}, chance=0.4)
    assert chain.rows("scenarios") == (
        ("Without B tariff", 0.6, None),
        ("With B tariff", 0.4, None),
    )
    assert reference_optimum(DEPOTS) - reference_optimum(chain) == pytest.approx(0.4 * 10 * 20)


@pytest.mark.parametrize("seed", range(4))
def test_a_split_keeps_all_the_data_of_each_scenario(seed):
    before = with_rules(random_network(seed), seed, ["groups", "factors"])
    market = before.names("markets")[0]
    after = added(before, "tariff", destination=market, unit_cost=0.0, chance=0.4)
    old, new = checked(before), checked(after)
    assert new.weights == pytest.approx(np.outer(old.weights, [0.6, 0.4]).ravel())
    for name in ("demand", "unit_cost", "lane_cost", "delivery_cost"):
        was, now = getattr(old, name).values, getattr(new, name).values
        assert np.array_equal(np.repeat(was, len(now) // len(was), axis=0), now, equal_nan=True)


def test_a_split_is_a_variant_and_leaves_other_variants_whole():
    answers = {"destination": "Paris", "unit_cost": 1.0, "chance": 0.5}
    split = added(TINY, "tariff", **answers)
    assert Variant("Tariff", difference(TINY, split)).apply(TINY) == split
    row = TINY.column("demand", "scenario").index("High")
    more = TINY.with_cell("demand", row, "quantity", 999.0)
    assert Variant("More", difference(TINY, more)).apply(split) == added(more, "tariff", **answers)
    assert not check(split)


def test_a_tariff_in_chosen_scenarios_splits_none():
    chosen = DISTRIBUTOR.names("scenarios")[1:3]
    market = DISTRIBUTOR.names("markets")[0]
    chain = added(DISTRIBUTOR, "tariff", destination=market, unit_cost=2.0, scenarios=chosen)
    assert chain.rows("scenarios") == DISTRIBUTOR.rows("scenarios")
    assert chain.rows("groups") == tuple((f"{market} tariff", name) for name in chosen)


def routes(chain, mode):
    """What each lane and delivery of a mode costs, by its ends."""
    data, found = checked(chain), {}
    for things, costs in ((data.lanes, data.lane_cost), (data.channels, data.delivery_cost)):
        for at, thing in enumerate(things):
            is_inside = costs is data.lane_cost and data.sources[thing[0]].plant == thing[1]
            if (mode is None or data.modes[costs.modes[at]] == mode) and not is_inside:
                own = np.nan_to_num(costs.values[:, at], nan=-1)
                found[type(thing).__name__, *thing] = own.round(9).tolist()
    return found


@pytest.mark.parametrize("seed", range(6))
def test_further_modes_leave_todays_routes_as_they_are(seed):
    chain = random_network(seed)
    rail = added(chain, "transport-mode", kind="rail", weight_unit="kg", unit_cost=3.0, emissions=0)
    both = added(rail, "transport-mode", kind="air", unit_cost=9.0, emissions=0)
    if not chain.rows("deliveries"):
        assert not both.rows("deliveries")
        assert reference_optimum(both) >= reference_optimum(chain) - 1e-6
        return
    assert routes(chain, None) == routes(rail, "Road") == routes(both, "Road")
    assert routes(rail, "Rail") == routes(both, "Rail")
    assert routes(chain, None).keys() <= routes(both, "Air").keys()


def test_a_new_mode_has_its_own_price_between_its_own_ends():
    chain = added(DEPOTS, "transport-mode", **RAIL, origin="Far")
    assert list(routes(chain, "Rail").values()) == [[[pytest.approx(DEGREE / 2)]]]
    assert chain.column("modes", "emissions") == [0.09752, 0.02779]


def test_a_first_mode_may_only_name_todays_routes():
    chain = added(DEPOTS, "transport-mode", weight_unit="t")
    assert chain.names("modes") == ["Road"] and chain.rows("lanes") == DEPOTS.rows("lanes")
    capped = added(chain, "carbon", price=1000.0, cap=2.5)
    assert capped.column("limits", "max") == [2500]
    assert reference_optimum(DEPOTS) - reference_optimum(capped) == pytest.approx(
        30 * DEGREE * 0.09752
    )


def test_a_mode_is_refused_if_todays_rows_would_change_their_order():
    chain = DEPOTS.with_rows("modes", [make_row("modes", mode=name) for name in ("Van", "Bike")])
    rows = [
        make_row("lanes", mode="Van", unit_cost=5.0),
        make_row("lanes", origin="Mill", destination="Far", unit_cost=2.0),
    ]
    assert added(with_more(chain, "lanes", rows), "transport-mode", **RAIL)
    rows.append(make_row("lanes", origin="Mill", destination="Near", mode="Bike", unit_cost=7.0))
    rows.append(
        make_row("lanes", component="Box", origin="Mill", destination="Near", unit_cost=3.0)
    )
    with pytest.raises(InputError, match="could make it overrule another row"):
        added(with_more(chain, "lanes", rows), "transport-mode", **RAIL)


def test_a_public_factor_is_converted():
    road = EMISSION_FACTORS["road"]
    assert road.in_units("kg", "km") == pytest.approx(9.752e-5)
    assert road.in_units("lb", "mi") == pytest.approx(0.09752 * 1.609344 / 2204.6226, rel=1e-5)


def test_safety_stock_adds_up_to_todays_and_reaches_every_depot():
    answers = {"stock_value": 300.0, "carrying_rate": 0.2}
    chain = added(DEPOTS, "safety-stock", **answers, volumes={"Near": 4.0, "Far": 1.0})
    assert chain.column("plants", "stock_value") == [None, 200, 100]
    chain = added(DEPOTS, "safety-stock", **answers, volumes={"near": 4.0})
    assert chain.column("plants", "stock_value") == [None, 300, 300]
    assert chain.column("plants", "stock_volume") == [None, 4, 4]


@pytest.mark.parametrize(
    ("form", "answers", "message"),
    [
        ("service-target", {"share": 95, "within": 5}, "from 0% to 100%, not 9,500%"),
        ("service-target", {"share": 0.9}, "Give `within`"),
        ("service-target", {"share": 0.9, "within_days": 2}, "would always be met"),
        ("service-target", {"share": 0.9, "within": 5, "item": "Bx"}, "Did you mean Box?"),
        ("number-of-sites", {"exactly": 3}, "only 2 depots"),
        ("number-of-sites", {"exactly": 1.5}, "whole number"),
        ("number-of-sites", {"at_least": 2, "at_most": 1}, "is more than"),
        ("carbon", {"price": 80}, "Nothing in the study emits"),
        ("tariff", {"destination": "B", "rate": 0.2}, "Give `countries`"),
        ("tariff", TARIFF, "Give `values` for Box"),
        ("tariff", TARIFF | {"countries": {"*": "B"}}, "nothing would enter"),
        ("transport-mode", {"kind": "sea", "unit_cost": 1}, "Give `weight_unit`"),
        ("transport-mode", {"kind": "sea"}, "Give `distance_cost`"),
        ("transport-mode", {"unit_cost": 1}, "keep their costs"),
        ("safety-stock", {"stock_value": 5}, "Give `carrying_rate`"),
    ],
)
def test_answers_that_will_not_do_are_explained(form, answers, message):
    with pytest.raises(InputError) as raised:
        added(DEPOTS, form, **answers)
    assert message in str(raised.value)


def test_rows_that_would_bring_an_error_are_not_added():
    with pytest.raises(InputError, match=r"Nothing was added(.|\n)*distance"):
        added(
            DEPOTS.with_cell("plants", 1, "latitude", None)
            .with_cell("plants", 1, "longitude", None)
            .with_rows("deliveries", ()),
            "transport-mode",
            **RAIL,
        )


def test_the_same_target_from_a_later_period_moves_it_and_another_one_is_added():
    always = added(DISTRIBUTOR, "service-target", share=0.9, within=500.0)
    moved = added(always, "service-target", share=0.9, within=500.0, from_period="2028")
    raised = added(always, "service-target", share=0.95, within=500.0, from_period="2028")
    assert moved.column("limits", "period") == ["2028 and later"]
    assert raised.column("limits", "min_share") == [0.9, 0.95]


def test_emissions_go_to_the_modes_that_have_none_and_change_no_cost():
    modes = [make_row("modes", mode="Truck"), make_row("modes", mode="Van", emissions=0.5)]
    chain = DEPOTS.with_rows("modes", modes)
    counted = added(chain, "emissions", weight_unit="kg")
    assert counted.column("modes", "emissions") == [0.09752e-3, 0.5]
    changed = added(counted, "emissions", mode="van", kind="rail")
    assert changed.column("modes", "emissions") == [0.09752e-3, 0.02779e-3]
    assert reference_optimum(counted) == pytest.approx(reference_optimum(DEPOTS))
    with pytest.raises(InputError, match="To change one, give `mode`"):
        added(counted, "emissions")
    first = added(DEPOTS, "emissions", kind="sea", weight_unit="t")
    assert filled(first, "modes") == [{"mode": "Sea", "emissions": 0.01612}]


def test_a_country_may_be_named_where_the_study_has_its_code():
    countries = {"Mill": "TR", "*": "DE"}
    chain = added(DEPOTS, "tariff", destination="DE", unit_cost=1.0, countries=countries)
    chain = added(chain, "tariff", destination="Germany", origin="Turkey", unit_cost=2.0)
    assert chain.rows("duties")[-1][1:3] == ("TR", "DE")

"""What the checks say of groups, and of the names in the tables of modes, duties and limits."""

import pytest

from domain.checks import check, overruled
from domain.checks.overruling import changes_without_effect
from domain.data.edits import fixed
from domain.data.problems import Place
from domain.resolving.inheriting import Inheritance
from tests.domain.editing import adding, having
from tests.domain.trade import TRADE, grouping


def plus(table, **cells):
    return adding(TRADE, table, cells)


def cards(*rows):
    return having(TRADE, "rate_cards", *({"mode": "Road", **row} for row in rows))


def factor(subject, **keys):
    return {"applies_to": subject, "factor": 1.2, **keys}


SOUND = {
    "as it is": TRADE,
    "a market in the group of its name": grouping(
        adding(TRADE, "markets", {"market": "Alps", "country": "France"}), Alps=["Alps"]
    ),
    "factors on groups": having(
        TRADE,
        "factors",
        factor("demand", item="Cycles", place="EU", scenario="Rough"),
        factor("purchase_cost", place="China"),
        factor("freight", place="France"),
        factor("handling_cost", place="Hub", item="Bike"),
        factor("duty", place="Paris"),
        factor("currency", place="USA"),
        factor("capacity", place="Germany"),
    ),
    "an override for a group": plus("source_costs", item="Cycles", site="EU", unit_cost=3.0),
    "a card with a flat price": cards(
        {"up_to_weight": 100.0, "min_charge": 30.0}, {"weight_cost": 0.2}
    ),
    "limits of very different sizes": plus("limits", limit="All", measure="supply", max=5e9),
    "a cost that a group's row gives": having(
        TRADE,
        "deliveries",
        {"market": "EU", "mode": "Air", "trip_cost": 5.0, "trip_distance_cost": 1.0},
        {"market": "Nice", "mode": "Air", "trip_cost": 6.0},
        {"load": 50.0, "distance": 9.0},
    ),
}


@pytest.mark.parametrize("name", SOUND)
def test_sound_studies_have_no_problems(name):
    assert [problem.text for problem in check(SOUND[name])] == []


ERRORS = [
    (grouping(TRADE, EU=["Frace"]), "groups, row 6, column member", "Did you mean France?"),
    (grouping(TRADE, France=["EU"]), "groups, row 6, column member", "France → EU → France"),
    (grouping(TRADE, Rough=["Rough"]), "groups, row 6, column member", "Rough holds itself"),
    (plus("duties", destination="Germny", rate=0.1), "duties, row 3", "Did you mean Germany?"),
    (plus("lanes", mode="Surfase"), "lanes, row 3, column mode", "Did you mean Surface?"),
    (TRADE.with_cell("limits", 2, "origin", "Asia"), "limits, row 3", "and it is not a group"),
    (TRADE.with_cell("limits", 0, "item", "all"), "limits, row 1", "For all, leave the cell"),
    (TRADE.with_cell("limits", 0, "min_share", 95.0), "limits, row 1", "95% is 0.95"),
    (plus("sources", item="Bike", site="EU", unit_cost=1.0), "sources, row 4", "EU is a group"),
    (plus("rate_cards", mode="Surface", weight_cost=1.0), "rate_cards, row 1", "is a group"),
    (cards({"weight_cost": 1.0}, {"weight_cost": 2.0}), "rate_cards, row 2", "another price"),
    (plus("limits", limit="into lyon", measure="plants", max=2.0), "limits, row 4", "duplicate"),
    (
        plus("duties", origin="China", destination="USA", period="2028", rate=0.5),
        "duties, row 3, column rate",
        "item Bike, origin Wuxi, destination Lyon, period 2028, scenario Tense.",
    ),
]


@pytest.mark.parametrize(("chain", "where", "words"), ERRORS)
def test_errors(chain, where, words):
    chain = adding(chain, "deliveries", {"origin": "China", "market": "USA", "mode": "Air"})
    errors = [problem.text for problem in check(chain) if problem.is_error]
    assert any(text.startswith(where) and words in text for text in errors), errors


GERMANY = adding(TRADE, "markets", {"market": "Germany"})
WARNINGS = [
    (plus("demand", product="Bike", market="China", quantity=2.0), "China holds no market,"),
    (plus("lanes", destination="USA"), "belongs in deliveries"),
    (plus("factors", **factor("purchase_cost", place="EU")), "EU holds no vendor,"),
    (plus("factors", **factor("running_cost")), "the study has no running_cost"),
    (plus("factors", **factor("carbon")), "the study has no carbon_price"),
    (adding(GERMANY, "factors", factor("demand", place="Germany")), "leaves out Berlin."),
    (grouping(TRADE, EU=["france"]), "already puts france"),
    (cards({"weight_cost": 1.0}, {"weight_cost": 1.0}), "Duplicates are not added up"),
    (cards({"up_to_weight": 9.0}, {"weight_cost": 1.0}), "has no weight_cost"),
    (TRADE.with_cell("duties", 0, "rate", 10.0), "For 10%, type 0.1."),
    (TRADE.with_setting("carrying_rate", 20.0), "For 20%, type 0.2."),
    (TRADE.with_setting("carbon_price", 80.0), "nothing has emissions"),
    (TRADE.with_setting("pooling", 0.7), "no site has a stock_value"),
    (
        adding(grouping(TRADE, Makers=["Bonn", "Lyon"]), "lanes", {"destination": "Makers"}),
        "nothing that Makers needs",
    ),
]


@pytest.mark.parametrize(("chain", "words"), WARNINGS)
def test_warnings(chain, words):
    (problem,) = check(chain)
    assert not problem.is_error and words in problem.text


def test_a_misspelt_group_is_corrected_with_a_click():
    chain = TRADE.with_cell("limits", 0, "mode", "Surfce")
    (fix,) = (problem.fix for problem in check(chain) if problem.fix)
    assert fixed(chain, fix) == TRADE.with_cell("limits", 0, "mode", "Surface")


def test_a_narrower_group_overrules_a_wider_one():
    rows = ({"product": "Bike", "market": m, "quantity": 2.0} for m in ("EU", "France", "USA"))
    chain = having(TRADE, "demand", *rows)
    wide, narrow = (Place("demand", row, "quantity") for row in (0, 1))
    found = overruled(chain)
    assert found[wide] == (12, 18, narrow) and narrow not in found
    assert len([*changes_without_effect(chain, [wide], found, "this edit")]) == 1
    assert not [*changes_without_effect(chain, [wide, narrow], found, "this edit")]


def test_rows_overrule_a_mode_and_a_duty():
    chain = TRADE.with_cell("lanes", 1, "unit_cost", 2.0).with_cell(
        "deliveries", 1, "unit_cost", 2.0
    )
    found = overruled(adding(chain, "duties", {"destination": "France", "rate": 0.2}))
    lost, cases, _ = found[Place("modes", 1, "unit_cost")]
    assert lost == cases > 0
    # Wuxi's lanes to the two depots pay it, in three scenarios and two periods.
    assert found[Place("duties", 0, "rate")] == (6, 12, Place("duties", 2, "rate"))


def test_a_blank_inherits_from_the_narrowest_group_and_then_from_its_mode():
    chain = having(
        TRADE,
        "deliveries",
        {"market": "EU", "mode": "Surface", "transit_days": 3.0, "speed": 500.0},
        {"market": "France", "mode": "Surface", "transit_days": 1.0},
    )
    find = Inheritance(chain, "deliveries").find

    def keys(market, mode="Road"):
        return None, None, market, mode, None, None

    assert find(keys("Nice"), "transit_days") == (1.0, "deliveries", 1)
    assert find(keys("France"), "speed") == (500.0, "deliveries", 0)
    assert find(keys("USA"), "speed") is None
    assert find(keys("Nice", "Surface"), "load") == (600.0, "modes", 0)
    assert find(keys("Nice", None), "load") is None
    priced = cards({"up_to_weight": 9.0}, {"weight_cost": 1.0})
    assert Inheritance(priced, "rate_cards").find(("Road", None, 9.0), "weight_cost") is None


def test_a_duty_is_inherited_only_where_the_other_row_applies_to_all_its_routes():
    find = Inheritance(TRADE, "duties").find
    assert find((None, "China", "France", None, None), "rate") == (0.1, "duties", 0)
    assert find((None, "Germany", "France", None, None), "rate") is None
    assert find((None, None, "France", None, None), "rate") is None
    assert find(("Cycles", None, "USA", None, None), "value") == (20.0, "items", 0)

from dataclasses import replace

from domain.data.chain import Chain
from domain.results import summary
from domain.results.design import Design
from domain.results.plan import DemandServed, Plan
from reporting.text.decisions import decision_sentences, headline
from tests.domain.workshop_runs import CHAIN, NORTH


def test_the_decision_in_sentences():
    assert headline(NORTH) == "Open North at level 1"
    assert decision_sentences(NORTH) == [
        "Open North at level 1 (capacity 100), to make Stool.",
        "Buy Plank from Sawmill.",
        "Expand North to level 2 in 2028, in 1 of 2 scenarios (chance 50%).",
    ]


def test_a_headline_of_many_sites_counts_each_kind_and_names_the_choices_first():
    depots = [{"plant": name, "kind": "depot"} for name in "ABCDE"]
    chain = Chain.from_records(plants=[{"plant": "Mill", "force": "yes"}, *depots])
    run = replace(NORTH, chain=chain, design=Design(dict.fromkeys(chain.names("plants"), 1)))
    assert headline(run) == "Open 1 plant and 5 depots: A, B, C, D and 2 more"


def test_headlines_without_a_plant():
    assert headline(replace(NORTH, design=Design())) == "Open nothing"
    unproved = replace(NORTH, design=Design(), status="stopped")
    assert headline(unproved) == "No design that pays was found yet"
    assert headline(replace(NORTH, design=None, status="stopped")) == "No design was found"
    assert headline(replace(NORTH, status="infeasible")) == "No design is possible"


def test_levels_add_up_whatever_the_case_of_the_name():
    chosen = summary.decision(CHAIN, Design({"north": 2}, {"Stool": ("NORTH",)}))
    assert [(p.capacity, p.products) for p in chosen.plants] == [(200, ("Stool",))]
    assert (chosen.closed, chosen.vendors, chosen.end_products) == (("South",), {}, ("Stool",))


def test_accounts_add_up_to_the_profit():
    for scenario, profit in ((None, 3150), ("Low", 2000), ("High", 4300)):
        lines = summary.account_lines(summary.expected_accounts(NORTH, scenario))
        assert sum(amount for _, amount in lines) == profit
    assert summary.expected_accounts(replace(NORTH, scenarios=())) is None


def test_totals_are_weighted_by_probability():
    totals = summary.expected_totals(NORTH, "demand", ["period"], ["sold"])
    assert totals == {("2027",): [100], ("2028",): [125]}
    assert summary.expected_totals(NORTH, "demand", [], ["sold"], "High") == {(): [300]}


def test_share_of_demand_served():
    rows = (
        DemandServed("Low", "2028", "Stool", "Paris", 50, 50),
        DemandServed("High", "2028", "Stool", "Paris", 200, 100),
    )
    assert summary.share_of_demand_served(replace(NORTH, plan=Plan(demand=rows))) == 0.6
    assert summary.share_of_demand_served(replace(NORTH, plan=None)) is None

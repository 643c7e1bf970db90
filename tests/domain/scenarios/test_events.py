import random
from itertools import combinations

import pytest

from domain.checks import check, checked
from domain.data.branches import branch_numbers
from domain.data.chain import Chain, fold, make_row
from domain.data.edits import Rename, rename
from domain.data.problems import InputError
from domain.examples import build
from domain.forms import FORMS
from domain.forms.events import EVENT_FORMS, answers_of
from domain.project import Project
from domain.scenarios.combinations import Event
from domain.scenarios.conversion import as_factors, has_generated_copies
from domain.scenarios.event_sentences import describe_events, knowledge_sentences
from domain.scenarios.event_tree import read_tree
from domain.scenarios.events import NewEvent, with_events, with_events_removed
from domain.scenarios.keeping_events import drawn, reduced, regenerated
from domain.scenarios.outages import Outage, with_outages
from domain.scenarios.recipes import Sample
from storage.api import load, save
from tests.domain.editing import adding, having
from tests.support import seeds
from tests.support.random_networks import random_network
from tests.support.random_timing import with_timing
from tests.support.reference import reference_optimum

GLOBAL = build("global")
TARIFF = {"tariff": 0.25, "origin": "Mexico", "from": "2028", "chance": 0.4}
OUTAGE = {"outage": 0.5, "place": "Venlo", "from": "2028", "chance": 0.05}
# Spare can stand in for Mill in the second year, if it is built for 30 by then.
MILLS = Chain.from_records(
    settings=[{"key": "objective", "value": "cost"}, {"key": "carry_stock", "value": "no"}],
    periods=[{"period": "1"}, {"period": "2"}],
    plants=[{"plant": "Mill"}, {"plant": "Spare"}],
    capacity_levels=[
        {"plant": "Mill", "level": 1, "capacity": 10.0},
        {"plant": "Spare", "level": 1, "capacity": 10.0, "depreciation": 50.0},
    ],
    expansions=[{"plant": "Spare", "level": 1, "period": "2", "depreciation": 30.0}],
    markets=[{"market": "Town"}],
    items=[{"item": "Box", "kind": "product"}],
    sources=[{"item": "Box", "site": site} for site in ("Mill", "Spare")],
    demand=[{"product": "Box", "quantity": 10.0, "shortage_cost": 10.0}],
)


def written(chain, answers):
    return EVENT_FORMS[next(iter(answers))].apply(chain, answers)


def added(chain, *events):
    for answers in events:
        chain = written(chain, answers).chain
    return chain


RISKY = added(GLOBAL, TARIFF, OUTAGE)


def chances(chain):
    return {event.name: event.chance for event in read_tree(chain).events}


def errors(chain):
    return [problem.text for problem in check(chain) if problem.is_error]


def test_one_event_alone_brings_no_warning_of_foresight_or_of_stray_rows(tmp_path):
    chain = added(MILLS, {"demand": 0.5, "from": "2", "chance": 0.4})
    assert chain.column("periods", "known") == [0, 1]
    assert with_events_removed(chain, chances(chain)).chain == MILLS
    save(Project(chain), tmp_path / "study")
    assert not load(tmp_path / "study").notes


def test_a_scenario_that_cannot_happen_is_not_counted_among_those_to_be_known():
    rows = [("Low", 1.0, None), ("High", 1.0, None), ("Never", 0.0, None)]
    chain = added(MILLS.with_rows("scenarios", rows), {"demand": 0.5, "from": "2", "chance": 0.4})
    assert "Known from 1: which of the 2 existing scenarios happens." in knowledge_sentences(chain)


def test_events_are_named_and_branch_in_the_order_in_which_they_become_known():
    assert RISKY.rows("scenarios")[3] == (
        "Open trade, slow with Mexico tariff and Venlo outage",
        0.3 * 0.4 * 0.05,
        "Open trade, slow/Mexico tariff/Venlo outage",
    )
    assert RISKY.column("periods", "known") == [1, 2, None]
    assert len(RISKY.rows("factors")) - len(GLOBAL.rows("factors")) == 1
    assert not check(RISKY)
    assert [each["sentence"] for each in describe_events(RISKY)] == [
        "Mexico tariff, chance 40%: goods from Mexico that go abroad pay 25% of their value "
        "from 2028 on. It is known from 2028.",
        "Venlo outage, chance 5%: Venlo loses 50% of its capacity in 2028. "
        "It comes without warning, and is known from 2029.",
    ]
    assert knowledge_sentences(RISKY)[1:] == [
        "Known from 2027: which of the 4 existing scenarios happens.",
        "Known from 2028: Mexico tariff.",
        "Known from 2029: Venlo outage.",
    ]


def test_a_tariff_with_no_destination_is_paid_on_each_route_out_of_its_country():
    data = checked(added(GLOBAL, {"tariff": 0.5, "origin": "Poland", "item": "Scanner"}))
    duties = data.lane_cost.surcharges["duties"][0, :, 0]
    for (source, plant), duty in zip(data.lanes, duties, strict=True):
        own = data.sources[source]
        if own.site == "Łódź" and data.items[own.item].name == "Scanner":
            assert duty == (0 if data.plants[plant].name == "Łódź" else 160)
    assert 160 in duties


@pytest.mark.parametrize(("known", "cost"), [(None, 0.2 * 100), ("2", 0.2 * 30)])
def test_nothing_is_built_for_an_outage_that_comes_without_warning(known, cost):
    outage = {"outage": None, "place": "Mill", "from": "2", "chance": 0.2, "known": known}
    assert reference_optimum(added(MILLS, outage)) == pytest.approx(-cost)


def partitions(chain):
    """For each period, the pairs of scenarios that must decide alike."""
    names = checked(chain).scenarios
    numbers = (branch_numbers(chain, names, period) for period in chain.names("periods"))
    return [
        {(a, b) for (a, x), (b, y) in combinations(zip(names, each, strict=True), 2) if x == y}
        for each in numbers
    ]


@pytest.mark.parametrize("seed", seeds(12, 60))
def test_each_period_knows_what_it_did_and_the_events_that_are_known_by_then(seed):
    chain, draw = with_timing(random_network(seed), seed), random.Random(seed)
    periods, row = len(chain.names("periods")), make_row("factors", applies_to="demand", factor=1.0)
    events = [Event(name, 0.3, draw.randint(0, periods), draw.choice(["", "x"])) for name in "AB"]
    new = with_events(chain, [NewEvent(e, "factors", row, True) for e in events], most=999).chain
    tree, before, names = read_tree(new), partitions(chain), checked(new).scenarios
    assert set(tree.events) == set(events)
    for period, alike in enumerate(partitions(new)):
        for pair in combinations(names, 2):
            one, other = (tree.combined[fold(name)] for name in pair)
            differ = {*one.events} ^ {*other.events}
            is_told = any(event.name in differ and event.known <= period for event in events)
            was_alike = one.original == other.original or (one[0], other[0]) in before[period]
            assert (pair in alike) == (was_alike and not is_told)
    back = with_events_removed(new, ["A", "B"]).chain
    assert partitions(back) == before
    assert checked(back).weights == pytest.approx(checked(chain).weights)
    assert back.rows("factors") == chain.rows("factors")


def test_removing_the_events_gives_back_the_study():
    back = with_events_removed(RISKY, ["venlo outage", "Mexico tariff"]).chain
    assert (
        back.with_rows("groups", [r for r in back.rows("groups") if "later" not in r[0]]) == GLOBAL
    )
    out = with_outages(MILLS, [Outage("Mill", "1", 0.1)])
    assert with_events_removed(out.chain, out.names).chain == MILLS


def test_the_same_event_again_replaces_it_and_another_period_does_not():
    again = written(RISKY, TARIFF | {"tariff": 0.3, "chance": 0.1})
    assert chances(again.chain) == {"Mexico tariff": 0.1, "Venlo outage": 0.05}
    assert again.chain.column("duties", "rate") == [0.6, 0.02, 0.3]
    assert any("replaces the event Mexico tariff" in note for note in again.notes)
    assert "Venlo outage 2" in chances(added(RISKY, OUTAGE | {"from": "2027"}))


def test_the_tariff_form_makes_the_same_kind_of_event():
    answers = {"destination": "Japan", "rate": 0.1, "from_period": "2029", "chance": 0.2}
    chain = FORMS["tariff"].apply(RISKY, answers).chain
    assert read_tree(chain).event("Japan tariff") == Event("Japan tariff", 0.2, 2)


@pytest.mark.parametrize(
    "answers",
    [
        TARIFF | {"destination": "United States", "item": "Printer", "known": "never"},
        OUTAGE | {"until": "2029", "one_of": "Fire", "name": "A/B"},
        {"currency": -0.2, "place": "China"},
        {"demand": 0.1, "place": "Europe", "until": "2028", "chance": 0.3, "known": "2029"},
        {"carbon": 1, "from": "2029", "chance": 0.5},
    ],
)
def test_an_event_reads_back_as_the_answers_that_made_it(answers):
    chain = added(GLOBAL, answers)
    assert answers_of(chain, *chances(chain))[1] == answers


def test_a_changed_event_keeps_the_rows_that_were_tied_to_it():
    tied = {"applies_to": "freight", "scenario": "Venlo outage", "factor": 1.1}
    form = EVENT_FORMS["outage"].replacing("Venlo outage")
    new = form.apply(adding(RISKY, "factors", tied), OUTAGE | {"place": "Columbus"}).chain
    assert chances(new) == {"Mexico tariff": 0.4, "Columbus outage": 0.05}
    assert new.column("factors", "scenario")[-2:] == ["Columbus outage"] * 2
    assert new.column("periods", "known") == [1, 2, None] and not check(new)


def test_an_event_follows_renaming():
    chain = rename(RISKY, Rename("groups", "Mexico tariff", "Trade war"))
    chain = rename(chain, Rename("plants", "Venlo", "Tilburg"))
    war, outage = describe_events(chain)
    assert (war["name"], war["known"]) == ("Trade war", "2028")
    assert "Tilburg loses 50%" in outage["sentence"]


def test_a_row_for_one_combined_scenario_follows_it():
    row = {"applies_to": "freight", "scenario": "Tariff, slow with Mexico tariff", "factor": 2.0}
    chain = added(adding(added(GLOBAL, TARIFF), "factors", row), OUTAGE)
    assert [r[4] for r in chain.rows("factors") if r[0] == "freight"] == [
        "Tariff, slow with Mexico tariff",
        "Tariff, slow with Mexico tariff and Venlo outage",
    ]
    gone = with_events_removed(chain, ["Mexico tariff"])
    assert "freight" not in gone.chain.column("factors", "applies_to")
    assert "Deleted: 2 rows" in gone.notes[0]


def test_typed_probabilities_are_not_replaced_in_silence():
    assert not with_events(RISKY).notes
    typed = RISKY.with_cell("scenarios", 1, "probability", 0.3)
    assert "were typed" in with_events(typed).notes[0]


@pytest.mark.parametrize(
    "cell", [("scenarios", 0, "probability", "half"), ("periods", 1, "known", 0)]
)
def test_a_fault_in_what_would_be_rewritten_is_reported(cell):
    with pytest.raises(InputError, match=cell[0]):
        with_outages(GLOBAL.with_cell(*cell), [Outage("Venlo", "2028", 0.1)])


def test_a_scenario_that_is_left_out_stays_in_the_table():
    chain = added(GLOBAL.with_cell("scenarios", 0, "probability", 0.0), OUTAGE)
    assert read_tree(chain).probabilities["Open trade, slow"] == 0 and not errors(chain)
    assert chances(chain) == {"Venlo outage": 0.05}


def test_outages_can_come_one_at_a_time():
    outages = [Outage("Mill", "1", 0.1), Outage("Spare", "1", 0.2, 0.5)]
    chain = with_outages(MILLS, outages, one_at_a_time=True).chain
    assert chain.rows("scenarios") == (
        ("Without events", 0.7, "no outage"),
        ("With Mill outage", 0.1, "Mill outage"),
        ("With Spare outage", 0.2, "Spare outage"),
    )
    assert chain.column("periods", "known") == [0, 1]
    with pytest.raises(InputError, match="add up to 110%"):
        with_outages(chain, [Outage("Mill", "2", 0.8)], one_at_a_time=True)


def test_two_tariffs_on_the_same_goods_must_be_alternatives():
    with pytest.raises(InputError, match="same `one_of`"):
        added(RISKY, TARIFF | {"tariff": 0.1, "name": "Mild"})


@pytest.mark.parametrize("factors", [False, True])
def test_new_scenarios_keep_the_events(factors):
    certain = {"unit_cost": 3.0, "destination": "Japan"}
    old = EVENT_FORMS["tariff"].apply(RISKY, certain).chain
    new = regenerated(old, Sample(3), factors).chain
    assert describe_events(new) == describe_events(old) and not check(new)
    assert len(new.rows("scenarios")) == 12 and len(new.rows("duties")) == 3
    if not factors:
        assert has_generated_copies(new)
        assert "Sample 2" in as_factors(new).column("factors", "scenario")


TREE = having(
    GLOBAL.with_rows("duties", ()).with_rows("groups", GLOBAL.rows("groups")[:-2]),
    "scenarios",
    *(
        {"scenario": name, "probability": share, "branch": name.replace(", ", "/")}
        for name, share, _ in GLOBAL.rows("scenarios")
    ),
).with_rows("periods", [make_row("periods", period=f"{2027 + at}", known=at) for at in range(3)])


def test_new_scenarios_are_known_when_the_last_of_the_old_branches_was():
    new = regenerated(TREE, Sample(3), True)
    assert new.chain.column("periods", "known") == [0, 0, None] and not check(new.chain)
    assert "known from 2029" in new.notes[0]


def test_fewer_scenarios_keep_each_branch_and_its_probability():
    new = reduced(TREE, 2).chain  # by the data alone, slow and strong would stay
    kept = [(path.split("/")[0], share) for _, share, path in new.rows("scenarios")]
    assert kept == [("Open trade", 0.6), ("Tariff", 0.4)] and not check(new)
    assert reduced(TREE, 1).notes == ("The study had 2 branches in 2028, and now has 1.",)


@pytest.mark.parametrize(("most", "originals"), [(9, 4), (6, 4), (5, 2), (3, 1)])
def test_fewer_scenarios_keep_the_chance_of_each_event(most, originals):
    new = reduced(RISKY, most)
    assert describe_events(new.chain) == describe_events(RISKY) and not errors(new.chain)
    assert len(new.chain.rows("scenarios")) == most
    assert len(read_tree(new.chain).probabilities) == originals
    assert any(f"reduced to {most}." in note for note in new.notes)


def test_reduced_scenarios_stay_as_many_when_an_event_changes():
    fewer = reduced(RISKY, 6).chain
    assert len(added(fewer, TARIFF | {"chance": 0.5}).rows("scenarios")) == 6


def test_a_tariff_names_the_duty_that_it_meets():
    (note,) = written(GLOBAL, TARIFF | {"origin": "China"}).notes
    assert "where row 1 matches too" in note and "pays 60%" in note


def test_an_event_is_never_lost_in_silence():
    new = reduced(RISKY, 2)
    assert "Venlo outage is lost." in new.notes[-1]
    assert not chances(new.chain) and not errors(new.chain)


def test_the_futures_of_a_test_draw_the_events_and_do_not_give_them_away():
    sample = drawn(RISKY, Sample(200), True)
    assert set(sample.column("scenarios", "probability")) == {0.005} and not errors(sample)
    assert chances(sample) == pytest.approx(chances(RISKY), abs=0.06)
    assert [len(set(each)) for each in zip(*checked(sample).branches, strict=True)] == [1, 2, 200]

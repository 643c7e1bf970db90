import random
from math import inf, nan

import pytest

from domain.checks import check, checked
from domain.data.chain import Chain
from domain.data.problems import InputError, Place
from domain.data.tables import TABLES
from domain.examples import EXAMPLES, build
from tests.domain.editing import TINY, adding, having


def errors(chain):
    return [problem for problem in check(chain) if problem.is_error]


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_are_clean(name):
    assert check(build(name)) == []


BAD_CELLS = [
    ("sources", 1, "site", "Suoth", "Did you mean South?"),
    ("sources", 1, "site", "Paris", "but in markets"),
    ("sources", 1, "site", None, "is blank"),
    ("sources", 3, "site", "North", "raw material, but North is a plant"),
    ("capacity_levels", 0, "capacity", "lots", "is not a number"),
    ("plants", 0, "kind", "store", "Use plant or depot"),
    ("plants", 0, "current_level", 3, "North has no level 3"),
    ("sources", 0, "unit_cost", "ten", "“ten” is not a number"),
    ("sources", 0, "unit_cost", nan, "not a number"),
    ("sources", 0, "unit_cost", -1e30, "too large"),
    ("sources", 0, "max_volume", inf, "leave it blank (no limit)"),
    ("sources", 0, "max_volume", 1e15, "too large"),
    ("sources", 0, "force", "yess", "Did you mean yes?"),
    ("demand", 0, "quantity", -1.0, "is negative"),
    ("demand", 0, "min_quantity", 101.0, "101 is above quantity 100"),
    ("demand", 0, "product", "Plank", "this cell takes a product"),
    ("demand", 1, "scenario", "base", "not in scenarios"),
    ("prices", 0, "plant", "Sawmill", "not in plants"),
    ("items", 0, "kind", None, "Use product or raw"),
    ("items", 1, "min_sources", 2, "above max_sources 1"),
    ("items", 1, "max_sources", 1.5, "not a whole number"),
    ("plants", 0, "latitude", 91.0, "between -90 and 90"),
    ("capacity_levels", 2, "level", 2, "has level 2 but no level 1"),
    ("expansions", 0, "level", 3, "no level 3"),
    ("expansions", 0, "level", 0, "1 or more"),
    ("scenarios", 0, "probability", -0.5, "is negative"),
    ("settings", 1, "key", "curency", "Did you mean currency?"),
]


@pytest.mark.parametrize(("table", "row", "column", "value", "words"), BAD_CELLS)
def test_a_bad_cell_is_one_error_with_its_place_and_a_remedy(table, row, column, value, words):
    [problem] = errors(TINY.with_cell(table, row, column, value))
    assert problem.place == Place(table, row, column)
    assert words in problem.describe()
    assert problem.remedy


def test_all_problems_are_found_in_one_pass():
    chain = TINY.with_cell("sources", 1, "site", "Suoth").with_setting("max_plants", "two")
    chain = adding(chain, "prices", {"plant": "North", "unit_profit": 41.0})
    chain = adding(chain, "periods", {"period": " 2027"})
    chain = adding(chain, "bom", {"product": "Stool", "component": "Stool", "quantity": 1.0})
    with pytest.raises(InputError) as refusal:
        checked(chain)
    tables = [problem.place.table for problem in refusal.value.problems]
    assert tables == ["settings", "periods", "bom", "sources", "prices"]


def test_duplicate_keys_name_both_rows_whatever_their_case():
    [problem] = errors(adding(TINY, "capacity_levels", {"plant": " NORTH", "level": 2.0}))
    assert (problem.place.row, problem.related[0].row) == (3, 1)


def test_a_repeated_rule_is_a_warning_and_a_contradicting_one_an_error():
    [same] = check(adding(TINY, "prices", {"product": "stool", "unit_profit": 40.0}))
    [other] = check(adding(TINY, "prices", {"product": "stool", "unit_profit": 41.0}))
    assert (same.severity, other.severity) == ("warning", "error")
    assert (other.place.row, other.related[0].row) == (1, 0)


def test_a_plant_and_a_vendor_cannot_share_a_name():
    [problem] = errors(adding(TINY, "vendors", {"vendor": "north"}))
    assert problem.related == (Place("plants", 0, "plant"),)


def test_each_cycle_is_spelled_out():
    chain = adding(TINY, "items", *({"item": name, "kind": "product"} for name in "ABCD"))
    lines = ("AB", "BC", "CA", "DD")
    chain = adding(chain, "bom", *({"product": a, "component": b} for a, b in lines))
    long, short = errors(chain)
    assert "C → A → B → C" in long.message
    assert [place.row for place in (long.place, *long.related)] == [3, 1, 2]
    assert "D → D" in short.message


def test_each_required_table_is_asked_for():
    asked = [problem.place.table for problem in check(Chain())]
    assert asked == [table.name for table in TABLES.values() if table.required]


def test_weights_that_are_all_zero_are_an_error():
    chain = TINY.with_cell("scenarios", 0, "probability", 0.0)
    [problem] = errors(chain.with_cell("scenarios", 1, "probability", None))
    assert "No scenario" in problem.message


def test_an_inherited_min_quantity_above_quantity_is_an_error():
    [problem] = errors(adding(TINY, "demand", {"product": "Stool", "min_quantity": 60.0}))
    assert (problem.place, problem.related[0].row) == (Place("demand", 3, "min_quantity"), 1)
    assert "2028" in problem.message
    assert "Low" in problem.message


def test_an_overriding_min_stock_above_max_stock_is_an_error():
    chain = adding(TINY, "source_costs", {"period": "2028", "min_stock": 9.0})
    [problem] = errors(chain.with_cell("sources", 2, "max_stock", 8.0))
    assert problem.related == (Place("sources", 2, "max_stock"),)


WARNINGS = [
    (TINY.with_cell("scenarios", 0, "probability", 0.0), "Low has probability 0"),
    (TINY.with_cell("scenarios", 0, "probability", None), "Low has no probability"),
    (TINY.with_cell("plants", 1, "min_usage", 151.0), "South can never open"),
    (TINY.with_cell("items", 0, "min_sources", 3), "Stool needs 3 sources and has 2"),
    (TINY.with_cell("lanes", 0, "destination", "North"), "never be made at South"),
    (TINY.with_rows("sources", TINY.rows("sources")[:2]), "Stool can never be made"),
    (adding(TINY, "plants", {"plant": "East"}), "East has no capacity levels"),
    (adding(TINY, "lanes", {}), "This row is empty"),
    (adding(TINY, "source_costs", {"site": "Sawmill", "availability": 0.5}), "no max_volume"),
    (adding(TINY, "source_costs", {"item": "Plank", "site": "North"}), "has no effect"),
    (having(TINY, "demand", {"product": "Stool", "quantity": 0.0}), "never be sold"),
    (
        adding(TINY, "markets", {"market": "Rome"}).with_cell("prices", 0, "market", "Paris"),
        "never be sold in Rome",
    ),
    (
        TINY.with_cell("sources", 1, "holding_cost", -1.0).with_cell(
            "sources", 2, "holding_cost", -2.0
        ),
        "negative, as in 1 more row",
    ),
]


@pytest.mark.parametrize(("chain", "words"), WARNINGS, ids=[words for _, words in WARNINGS])
def test_what_is_legal_but_doubtful_is_one_warning(chain, words):
    [problem] = check(chain)
    assert not problem.is_error
    assert words in problem.message
    assert checked(chain).periods == ("2027", "2028")


def test_one_fault_in_thousands_of_rows_is_counted_and_not_listed():
    found = errors(adding(TINY, "lanes", *[{"origin": "Sawmil"}] * 3000))
    assert len(found) == 20
    assert "2,980 more rows" in found[-1].message


@pytest.mark.slow
def test_no_nonsense_in_any_cell_breaks_the_checks():
    nonsense = [None, "", " ", "x", "North", "Stool", "Plank", 0, -1, 2, 2.5, 1e300, inf, -inf, nan]
    dice, refused = random.Random(1), 0
    for _ in range(450):
        chain = adding(TINY, "source_costs", {"item": "Plank", "availability": 0.0})
        for _ in range(dice.randint(1, 5)):
            table = dice.choice(list(TABLES.values()))
            if dice.random() < 0.1 or not chain.rows(table.name):
                chain = chain.with_rows(table.name, ())
                continue
            row, column = dice.randrange(len(chain.rows(table.name))), dice.choice(table.columns)
            chain = chain.with_cell(table.name, row, column.name, dice.choice(nonsense))
        assert all(problem.place and problem.remedy for problem in check(chain))
        refused += bool(errors(chain))
    assert refused > 300


def test_a_small_file_that_describes_a_huge_model_is_refused_before_it_is_resolved():
    chain = TINY
    for table in ("periods", "scenarios", "markets"):
        chain = adding(chain, table, *({table[:-1]: f"n{i}"} for i in range(5000)))
    [problem] = errors(chain)
    assert "too large" in problem.message


def test_capacities_that_add_up_to_min_usage_are_enough():
    chain = TINY.with_cell("plants", 0, "min_usage", 0.8)
    rows = [
        i for i, plant in enumerate(chain.column("capacity_levels", "plant")) if plant == "North"
    ]
    for row, capacity in zip(rows, (0.1, 0.7), strict=True):
        chain = chain.with_cell("capacity_levels", row, "capacity", capacity)
    assert not any("can never open" in problem.message for problem in check(chain))

import json
import random

import pytest

from domain.data.problems import InputError
from domain.data.tables import TABLES
from domain.data.variants import Change, Variant, difference, find_variant
from tests.domain.editing import TINY, adding


def variant(edited):
    return Variant("What if", difference(TINY, edited))


@pytest.mark.parametrize("seed", range(100))
def test_any_edit_comes_back_exactly_from_its_stored_differences(seed):
    dice, edited = random.Random(seed), TINY
    for _ in range(dice.randint(1, 8)):
        table = TABLES[dice.choice(["sources", "demand", "periods"])]
        rows = list(edited.rows(table.name)) or list(TINY.rows(table.name))
        row = list(rows[at := dice.randrange(len(rows))])
        if dice.random() < 0.6:
            row[dice.randrange(len(row))] = dice.choice([None, "North", "NORTH", 3.0])
        if dice.random() < 0.7:
            del rows[at]
        if dice.random() < 0.8:
            rows.insert(dice.randint(0, len(rows)), tuple(row))
        edited = edited.with_rows(table.name, rows)
    stored = json.dumps([change.to_dict() for change in difference(TINY, edited)])
    assert Variant("v", tuple(map(Change.from_dict, json.loads(stored)))).apply(TINY) == edited


def test_a_correction_to_the_base_reaches_a_variant_that_changed_the_same_row():
    cheaper = variant(TINY.with_cell("sources", 0, "unit_cost", 9.0))
    corrected = TINY.with_cell("sources", 0, "holding_cost", 6.0)
    assert cheaper.apply(corrected) == corrected.with_cell("sources", 0, "unit_cost", 9.0)


def test_a_row_that_the_base_has_gained_too_is_there_once():
    base = adding(TINY, "markets", {"market": "Rome"})
    assert variant(base).apply(base) == base


def test_a_change_that_lost_its_row_is_reported_unless_it_follows_the_rename():
    forced = variant(TINY.with_cell("plants", 1, "force", "yes"))
    renamed = TINY.with_cell("plants", 1, "plant", "Toulouse")
    assert forced.apply(renamed) == renamed
    assert "South" in forced.orphans(renamed)[0].message
    followed = forced.following_rename("plants", "South", "Toulouse")
    assert followed.apply(renamed).column("plants", "force") == [None, "yes"]


def test_an_unknown_variant_lists_the_known_ones():
    assert find_variant([variant(TINY)], " what IF").name == "What if"
    with pytest.raises(InputError, match="What if"):
        find_variant([variant(TINY)], "other")

"""years, carry_stock, handling_cost and in_use, where they are wrong or can mean nothing."""

import pytest

from domain.checks import check
from domain.data.chain import make_row
from domain.data.outline import Outline, first_chain
from domain.resolving.inheriting import Inheritance
from domain.resolving.resolve import resolve
from tests.support.mills import MILLS

HUB = MILLS.with_rows(
    "plants",
    [
        *MILLS.rows("plants"),
        make_row("plants", plant="Hub", kind="depot", current_level=1, handling_cost=0.5),
    ],
).with_rows(
    "capacity_levels",
    [
        *MILLS.rows("capacity_levels"),
        make_row("capacity_levels", plant="Hub", level=1, capacity=99.0, depreciation=1.0),
    ],
)


def at_the_hub(**cells):
    row = make_row("sources", item="Flour", site="Hub", **cells)
    return HUB.with_rows("sources", [*HUB.rows("sources"), row])


NO_TODAY = MILLS.with_rows("plants", [make_row("plants", plant=n) for n in MILLS.names("plants")])
CASES = {
    "cannot last 0 years": (MILLS.with_cell("periods", 0, "years", 0.0), True),
    "-1 is out of range": (MILLS.with_cell("periods", 0, "years", -1.0), True),
    "is out of range": (MILLS.with_cell("periods", 0, "years", 2027.0), True),
    "carry_stock: “never”": (MILLS.with_setting("carry_stock", "never"), True),
    "“soon” is not allowed": (MILLS.with_cell("sources", 0, "in_use", "soon"), True),
    "Old is a plant": (MILLS.with_cell("plants", 0, "handling_cost", 1.0), False),
    "no site has a current_level": (NO_TODAY, False),
    "is not open today": (MILLS.with_cell("sources", 2, "in_use", "yes"), False),
    "is for plants and vendors": (at_the_hub(in_use="yes"), False),
    "no source of the item has a yes": (MILLS.with_cell("sources", 3, "in_use", "no"), False),
    "no stock is kept": (
        MILLS.with_setting("carry_stock", "no").with_cell("sources", 0, "holding_cost", 1.0),
        False,
    ),
}


@pytest.mark.parametrize("words", CASES)
def test_each_is_reported_at_its_cell(words):
    chain, is_error = CASES[words]
    (found,) = (problem for problem in check(chain) if words in problem.message)
    assert found.is_error == is_error and found.remedy and None not in found.place


def test_a_sound_study_has_no_warning():
    sound = MILLS.with_cell("sources", 4, "in_use", "no").with_cell("sources", 2, "in_use", "no")
    assert check(sound.with_setting("carry_stock", "no")) == []
    assert not [problem for problem in check(at_the_hub()) if problem.column == "unit_cost"]


@pytest.mark.parametrize(
    ("chain", "cost"), [(HUB, 0.5), (at_the_hub(), 0.5), (at_the_hub(unit_cost=0.0), 0.0)]
)
def test_handling_cost_stands_in_where_sources_gives_no_cost(chain, cost):
    data, _ = resolve(chain)
    assert data.sources[-1].site == "Hub" and data.unit_cost.values[0, -1, 0] == cost


def test_the_editor_shows_a_blank_unit_cost_as_the_depots_handling_cost():
    chain = at_the_hub().with_cell("plants", 0, "handling_cost", 9.0)
    find = Inheritance(chain, "sources").find
    assert find(("Flour", "Hub"), "unit_cost") == (0.5, "plants", 3)
    assert find(("Flour", "Old"), "unit_cost") is None


def test_a_new_study_carries_no_stock_between_its_years():
    assert not first_chain(Outline(), 3).carries_stock

import pytest

from domain.checks import check
from domain.checks.outliers import size_problems, suspects
from domain.data.chain import Chain
from domain.data.problems import Place
from domain.examples.paper_size import paper_size_chain
from tests.domain.editing import TINY, adding
from tests.support import random_chain, rescaled


@pytest.mark.parametrize(
    ("table", "column", "value", "advice"),
    [
        ("demand", "quantity", 999999999.0, "“no limit”"),
        ("demand", "quantity", 1e12, "“no limit”"),
        ("sources", "max_volume", 99999999.0, "leave the cell blank"),
        ("sources", "unit_cost", 1e6, "set force to no"),
        ("sources", "unit_cost", 1e-9, "typing error"),
        ("lanes", "unit_cost", 999999.0, "“no route”"),
        ("prices", "unit_profit", -1e9, "“no route”"),
        ("expansions", "depreciation", 1e12, "delete the row"),
        ("plants", "max_products", 999999999, "leave the cell blank"),
    ],
)
def test_a_number_far_from_its_column_is_a_warning_with_advice(table, column, value, advice):
    [problem] = check(TINY.with_cell(table, 0, column, value))
    assert (problem.place, problem.severity) == (Place(table, 0, column), "warning")
    assert advice in problem.remedy


def test_nines_in_a_setting():
    [problem] = check(TINY.with_setting("max_plants", 999999999))
    assert (problem.place.table, "leave the cell blank" in problem.remedy) == ("settings", True)


def test_a_huge_price_is_not_taken_for_a_barred_route():
    [problem] = check(TINY.with_cell("prices", 0, "unit_profit", 999999999.0))
    assert "route" not in problem.remedy


def test_barred_routes_are_one_warning_even_where_they_are_the_most():
    barred = ({"origin": v, "unit_cost": 5e7} for v in TINY.names("vendors"))
    [problem] = size_problems(adding(TINY, "lanes", *barred))
    assert (problem.place.row, "1 more row" in problem.message) == (1, True)


def test_sound_chains_get_no_such_warning_in_any_currency():
    chains = [paper_size_chain(1), *map(random_chain, range(100))]
    for chain in chains + [rescaled(chain, money=1e4, volume=100) for chain in chains]:
        assert not list(size_problems(chain))


@pytest.mark.parametrize(("markets", "warnings"), [(2, 1), (400, 0)])
def test_a_capacity_for_many_small_markets_is_an_amount(markets, warnings):
    demand = [{"market": f"Town {n}", "quantity": 90.0 if n else 1.0} for n in range(markets)]
    chain = Chain.from_records(demand=demand, capacity_levels=[{"capacity": 1.2e6}])
    assert len(list(size_problems(chain))) == warnings


def test_without_an_odd_number_the_suspects_are_the_widest_columns():
    first = suspects(TINY.with_cell("sources", 1, "unit_cost", 5000.0))[0]
    assert first.place == Place("sources", 1, "unit_cost")

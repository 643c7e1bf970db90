import pytest

from api.studies.evaluate import evaluate
from domain.checks import check
from domain.data.chain import make_row
from domain.data.edits import fixed
from domain.data.problems import InputError
from tests.domain.baseline.grocer import GROCER, actual, with_more
from tests.support.checker import verify

pytestmark = pytest.mark.filterwarnings("ignore::api.chains.InputWarning")


def as_is(chain, **options):
    run = evaluate(chain, as_is=True, workers=1, **options)
    verify(chain, run)
    return run


def with_actuals(chain, *rows):
    return chain.with_rows("actuals", rows)


def test_each_place_takes_its_goods_in_the_actual_shares():
    assert not check(GROCER)
    assert as_is(GROCER).expected_cost == pytest.approx(630)
    assert evaluate(GROCER, today=True, workers=1).expected_cost == pytest.approx(580)


def test_the_shares_follow_the_demand_and_a_place_without_rows_is_free():
    chain = with_actuals(GROCER, actual("North", "Ayr", 1.0), actual("South", "Ayr", 1.0))
    chain = with_more(
        chain, "actuals", {"item": "Tea", "origin": "North", "market": "Bath", "quantity": 0.0}
    )
    assert as_is(chain).expected_cost == pytest.approx(100 + 320 + 200 + 60)


def test_a_single_sourced_market_that_was_split_stays_split():
    chain = GROCER.with_cell("markets", 0, "single_source", "yes")
    run = as_is(chain.with_cell("markets", 1, "single_source", "yes"))
    assert run.expected_cost == pytest.approx(630)
    assert run.design.assignments == {"Bath": "South"}


def test_goods_may_go_round_between_depots():
    both_ways = [("North", "South"), ("South", "North")]
    lanes = ({"origin": a, "destination": b, "unit_cost": 1.0} for a, b in both_ways)
    chain = with_actuals(
        with_more(GROCER, "lanes", *lanes),
        *(actual("North", market, 1.0) for market in ("Ayr", "Bath")),
        actual("Works", "North", 1.0),
        *(actual(*ends, 1.0) for ends in both_ways),
    )
    # North handles twice the demand of 160, and half of that goes to South and back.
    assert as_is(chain).expected_cost == pytest.approx(100 + 320 + 320 + 280)


def test_a_minimum_at_one_origin_brings_the_share_of_the_other_with_it():
    chain = with_more(GROCER.with_setting("carry_stock", "yes"), "vendors", {"vendor": "Port"})
    chain = with_more(
        chain,
        "sources",
        {"item": "Tea", "site": "Port", "unit_cost": 0.0, "min_volume": 40.0, "max_stock": 0.0},
        {"item": "Tea", "site": "North", "unit_cost": 0.0},
    )
    chain = with_more(chain, "lanes", {"origin": "Port", "destination": "North", "unit_cost": 2.0})
    chain = with_actuals(
        chain,
        actual("North", "Ayr", 1.0),
        actual("Port", "North", 1.0),
        actual("Works", "North", 9.0),
    )
    assert as_is(chain).expected_cost == pytest.approx(100 + 2 * (400 + 60) + 160)


def test_a_full_origin_cuts_the_whole_delivery_where_a_shortage_is_allowed():
    chain = GROCER.with_cell("capacity_levels", 1, "capacity", 30.0)
    run = as_is(chain.with_cell("demand", 0, "shortage_cost", 100.0))
    assert run.plan.sales.totals(["market"], ["quantity"])["Ayr",] == pytest.approx([40])


def test_actual_flows_above_a_capacity_are_named():
    chain = GROCER.with_cell("capacity_levels", 1, "capacity", 70.0)
    run = as_is(chain)
    said = (
        "actuals, row 1, column quantity: Added up over its rows, North shipped goods that need a "
        "capacity of 75"
    )
    assert run.status == "infeasible"
    assert run.explanation[1].text.startswith(said)
    assert "See capacity_levels, row 2, column capacity." in run.explanation[1].text
    assert check(chain)[0].text.startswith(said)


def test_a_scenario_that_outgrows_the_shares_is_explained_and_the_others_are_kept():
    chain = with_more(GROCER, "scenarios", {"scenario": "Usual"}, {"scenario": "Boom"})
    chain = with_more(chain, "factors", {"applies_to": "demand", "scenario": "Boom", "factor": 2.0})
    run = as_is(chain.with_cell("capacity_levels", 1, "capacity", 100.0))
    assert (run.fails_in, run.where_operable.objective) == (("Boom",), pytest.approx(-630))
    said = "North needs a capacity of 150 in period 2027 of scenario Boom, and has 100."
    assert said in run.explanation[1].text
    run = as_is(chain.with_cell("capacity_levels", 0, "capacity", 200.0))
    assert "Works needs a capacity of 320" in run.explanation[1].text


def test_any_other_conflict_is_searched_for_with_the_shares_in_place():
    run = as_is(GROCER.with_cell("plants", 1, "min_usage", 90.0))
    assert {"plants", "actuals"} <= {problem.table for problem in run.explanation}
    assert "deliveries" not in {problem.table for problem in run.explanation}


_FAR = make_row(
    "deliveries", origin="South", market="Ayr", unit_cost=3.0, distance=900.0, max_distance=500.0
)
_PORT = with_more(GROCER, "vendors", {"vendor": "Port"})


@pytest.mark.parametrize(
    ("chain", "said"),
    [
        (
            GROCER.with_cell("plants", 2, "current_level", None),
            "row 2, column origin: South shipped Tea, but it is not open today. That is also the "
            "case in 1 more row. See plants, row 3, column current_level.",
        ),
        (
            GROCER.with_rows("deliveries", [GROCER.rows("deliveries")[0], _FAR]),
            "row 2, column market: The model does not have this route. Ayr is 900 km from South, "
            "beyond the maximum distance of 500 km. See deliveries, row 2, column max_distance.",
        ),
        (with_actuals(GROCER, actual("North", "South", 5.0)), "lanes that names both depots"),
        (with_actuals(GROCER, actual("North", "North", 5.0)), "ships to itself"),
        (with_actuals(_PORT, actual("Port", "North", 5.0)), "Port is not a source of Tea"),
        (
            with_more(_PORT, "sources", {"item": "Tea", "site": "Port", "in_use": "yes"}),
            "row 4, column origin: Works shipped Tea, but that source is not in use today",
        ),
        (with_actuals(GROCER, actual("North", "Ayr", 0.0)), "has no quantity"),
    ],
)
def test_a_row_that_the_model_cannot_follow_is_refused_and_binds_no_other_solve(chain, said):
    with pytest.raises(InputError) as refusal:
        evaluate(chain, as_is=True)
    assert said in str(refusal.value)
    warned = [problem for problem in check(chain) if problem.table == "actuals"]
    assert said in warned[0].text
    assert not any(problem.is_error for problem in check(chain))


def test_rows_that_nothing_needs_get_a_warning_and_bind_nothing():
    chain = with_more(GROCER, "markets", {"market": "Crewe"})
    more = actual("Works", "Mid", 5.0), actual("North", "Crewe", 5.0)
    chain = with_actuals(chain, *chain.rows("actuals"), *more)
    said = [problem.message for problem in check(chain) if problem.table == "actuals"]
    assert [text.partition(",")[0] for text in said] == [
        "Mid is not open today",
        "Crewe has no demand for Tea",
    ]
    assert as_is(chain).expected_cost == pytest.approx(630)


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ({}, "neither a destination nor a market"),
        ({"destination": "South", "market": "Bath"}, "both a destination, South, and a market"),
        ({"market": "Ayr"}, "Tea, North, Ayr is a duplicate"),
        ({"destination": "Bath"}, "Move it to the column market."),
        ({"market": "all"}, "“all” is not in markets"),
    ],
)
def test_a_row_has_one_end(cells, said):
    row = {"item": "Tea", "origin": "North", "quantity": 1.0} | cells
    (problem,) = check(with_more(GROCER, "actuals", row))
    assert (problem.is_error, problem.table, problem.row) == (True, "actuals", 6)
    assert said in problem.text


def test_one_click_moves_markets_out_of_the_column_destination():
    cells = ({"origin": "North", "destination": name} for name in ("Ayr", "Bath"))
    rows = (make_row("actuals", item="Tea", quantity=1.0, **each) for each in cells)
    (problem,) = check(chain := with_actuals(GROCER, *rows))
    assert fixed(chain, problem.fix).column("actuals", "market") == ["Ayr", "Bath"]
    assert not check(fixed(chain, problem.fix))


def test_a_plant_that_makes_a_part_itself_is_asked_for_its_own_share():
    chain = with_more(GROCER, "items", {"item": "Leaf", "kind": "product"})
    chain = with_more(chain, "bom", {"product": "Tea", "component": "Leaf", "quantity": 1.0})
    chain = with_more(chain, "vendors", {"vendor": "Port"})
    sources = ({"item": "Leaf", "site": site, "unit_cost": 0.0} for site in ("Works", "Port"))
    chain = with_more(chain, "sources", *sources)
    chain = with_more(chain, "lanes", {"origin": "Port", "destination": "Works", "unit_cost": 1.0})
    flow = {"item": "Leaf", "destination": "Works", "quantity": 80.0}
    chain = with_more(chain, "actuals", flow | {"origin": "Port"})
    assert any("Add a row from Works to Works" in problem.text for problem in check(chain))
    chain = with_more(chain, "actuals", flow | {"origin": "Works"})
    assert not [problem for problem in check(chain) if problem.table == "actuals"]
    assert as_is(chain).expected_cost == pytest.approx(630 + 80)

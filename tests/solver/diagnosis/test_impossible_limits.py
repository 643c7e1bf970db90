from domain.results.design import Design
from solver.chains import evaluate, solve
from tests.solver.diagnosis.test_diagnosis import conflict, told
from tests.solver.rules import EXACT, GROCER, cells, in_futures, limited, plus

SERVICE = {"limit": "Service", "measure": "deliveries", "within": 100.0, "min_share": 0.95}
FAR = Design({"Far": 1}, {"Crate": ("Farm",)})
SMALL_NEAR = cells(GROCER, "capacity_levels", 0, capacity=70.0)


def test_a_service_target_is_named_with_the_most_that_can_be_reached():
    chain = in_futures(limited(SMALL_NEAR, SERVICE), {"applies_to": "demand", "factor": 3.0})
    words, places = told(solve(chain, EXACT))
    assert "The limit “Service” cannot be kept in scenario Storm." in words
    assert "The most that any design can reach is 23.33%." in words
    assert places == {("limits", 0, "min_share"), ("capacity_levels", 0, "capacity")}
    assert solve(chain.with_cell("limits", 0, "min_share", 0.2333), EXACT).status == "optimal"


def test_a_cap_on_emissions_is_named_with_the_least_that_can_be_reached():
    chain = cells(cells(GROCER, "sources", 0, emissions=9.0), "sources", 1, emissions=4.0)
    harmless = {"measure": "depots", "max": 1.0}
    words, places = told(
        solve(limited(chain, harmless, {"measure": "emissions", "max": 50.0}), EXACT)
    )
    assert "“Rule 2” cannot be kept." in words and "can reach is 400 kg." in words
    assert places == {("limits", 1, "max")}


def test_two_limits_that_conflict_are_both_named():
    rules = SERVICE | {"min_share": 0.5}, {"limit": "One", "measure": "depots", "max": 1.0}
    words, _ = told(solve(limited(SMALL_NEAR, *rules), EXACT))
    assert "cannot both be kept" in words and "is 0%." in words and "is 2 depots." in words


def test_a_number_of_sites_in_a_later_period_conflicts_with_a_force():
    chain = plus(GROCER, "periods", {"period": "2028"}).with_cell("plants", 0, "force", "no")
    words, places = told(
        conflict(limited(chain, {"measure": "depots", "period": "2028", "min": 2.0}))
    )
    assert "can reach is 1 depot." in words
    assert places == {("limits", 0, "min"), ("plants", 0, "force")}


def test_a_limit_for_each_market_names_the_one_that_is_out_of_reach():
    chain = plus(GROCER, "markets", {"market": "Isle"})
    chain = plus(chain, "deliveries", {"origin": "Near", "market": "Isle", "distance": 900.0})
    words, _ = told(conflict(limited(chain, SERVICE | {"for_each": "destination"})))
    assert "The plan that comes closest misses it for Isle." in words


def test_a_design_that_breaks_a_limit_is_told_which():
    words, _ = told(evaluate(limited(GROCER, SERVICE), FAR, EXACT))
    assert "With this design, the limit “Service” cannot be kept." in words
    assert "The most that this design can reach is 0%." in words
    words, places = told(evaluate(limited(GROCER, {"measure": "depots", "min": 2.0}), FAR, EXACT))
    assert "The design opens 1 depot." in words and places == {("limits", 0, "min")}


def test_a_limit_is_not_blamed_for_a_site_that_a_factor_puts_out_of_action():
    chain = limited(GROCER.with_cell("plants", 0, "force", "no"), {"measure": "depots", "max": 1.0})
    chain = in_futures(chain, {"applies_to": "capacity", "place": "Far", "factor": 0.0})
    words, places = told(conflict(chain))
    assert "Rule" not in words and ("factors", 0, "factor") in places

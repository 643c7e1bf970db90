"""Factors, emissions, pooled stock, cost changes and limits, against values worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from domain.checks import checked
from domain.comparisons.changeable import changeable_cost
from domain.data.problems import InputError
from domain.results.design import Design
from solver.chains import evaluate, solve
from solver.diagnosis.unbounded import check_for_solving
from solver.formulation.coarse import coarse_copy
from solver.formulation.model import formulate
from solver.formulation.pooling import tangents_of
from solver.formulation.repricing import on_cheapest_tangents, repricing
from solver.lp.engines import open_lp
from solver.measures.analysis import analyze
from solver.methods.optimise import cost_design
from solver.program.objective import Objective
from solver.smps.export import model_files
from tests.solver.rules import EXACT, GROCER, cells, in_futures, limited, plus

FAR = Design({"Far": 1}, {"Crate": ("Farm",)})
DISPOSING = GROCER.with_setting("allow_disposal", "yes")
CIRCLE = plus(
    GROCER,
    "lanes",
    {"origin": "Near", "destination": "Far", "unit_cost": 0.01},
    {"origin": "Far", "destination": "Near", "unit_cost": 0.01},
)
# At 100 crates Far is on its tangent at 4 times stock_volume, where the stock is worth 400.
POOLED = cells(
    GROCER.with_setting("carrying_rate", 0.05), "plants", 1, stock_value=200.0, stock_volume=25.0
)
MODES = plus(
    GROCER.with_cell("lanes", 0, "distance", 0.0).with_rows(
        "deliveries", GROCER.rows("deliveries")[1:]
    ),
    "modes",
    {"mode": "Rail", "unit_cost": 0.5, "speed": 100.0, "emissions": 0.01},
    {"mode": "Road", "unit_cost": 0.2, "speed": 400.0, "emissions": 0.05},
).with_cell("items", 0, "weight", 1.0)


def cost(chain, **settings):
    run = solve(chain, replace(EXACT, **settings))
    assert run.status == "optimal", run.message
    return -run.objective


@pytest.mark.parametrize("method", ["bfc", "bfc-paper", "extensive"])
def test_a_running_cost_by_scenario_is_exact_in_the_tail(method):
    chain = cells(GROCER, "capacity_levels", 1, running_cost=10.0)
    chain = in_futures(chain, {"applies_to": "running_cost", "place": "Far", "factor": 5.0})
    assert cost(chain, method=method) == approx(150 + 20)
    assert cost(chain, method=method, cvar_weight=0.2) == approx(0.8 * 170 + 0.2 * 200)
    assert cost(chain, method=method, cvar_weight=0.5) == approx(180)  # Near, which has no risk


def test_an_expansion_pays_its_carbon_by_scenario_and_only_while_it_stands():
    chain = cells(GROCER, "capacity_levels", 1, capacity=100.0).with_setting("carbon_price", 1000.0)
    chain = plus(chain, "periods", {"period": "2028"}).with_cell("plants", 0, "force", "no")
    level = {"plant": "Far", "level": 2, "depreciation": 5.0}
    chain = plus(chain, "capacity_levels", level | {"capacity": 100.0, "emissions": 7.0})
    chain = in_futures(
        plus(chain, "expansions", level | {"period": "2028"}),
        {"applies_to": "demand", "period": "2028", "factor": 2.0},
        {"applies_to": "carbon", "factor": 3.0},
    )
    calm, storm = solve(chain, EXACT).scenarios
    assert (calm.profit, calm.emissions) == approx((-250, 0))
    assert (storm.profit, storm.accounts.carbon, storm.emissions) == approx((-376, 21, 7))


def test_a_capacity_factor_of_zero_stops_an_unlimited_site_and_a_half_does_not():
    def with_factor(factor):
        return in_futures(GROCER, {"applies_to": "capacity", "place": "Far", "factor": factor})

    assert (cost(with_factor(0.5)), cost(with_factor(0.0))) == approx((150, 180))


def test_a_capacity_factor_can_raise_a_capacity_and_its_min_usage():
    chain = cells(DISPOSING, "capacity_levels", 1, capacity=110.0)
    chain = cells(chain, "plants", 1, min_usage=90.0).with_cell("plants", 0, "force", "no")
    run = solve(in_futures(chain, {"applies_to": "capacity", "place": "Far", "factor": 2.0}), EXACT)
    assert [(row.capacity, row.used) for row in run.plan.capacity] == [(110, 100), (220, 180)]


@pytest.mark.parametrize("method", ["bfc", "bfc-paper", "extensive"])
def test_pooled_stock_is_priced_on_the_cheapest_tangent(method):
    settings = replace(EXACT, method=method)
    for run in (solve(POOLED, settings), evaluate(POOLED, FAR, settings)):
        assert (run.status, run.design, run.objective) == ("optimal", FAR, approx(-170))
        (row,) = run.plan.capacity
        assert (row.stock_value, row.inventory) == approx((400, 20))
    assert cost(POOLED.with_setting("carrying_rate", 0.1), method=method) == approx(180)


@pytest.mark.parametrize(("pooling", "worth"), [(0.0, 200), (1.0, 800)])
def test_a_straight_curve_of_stock_needs_no_tangents(pooling, worth):
    chain = POOLED.with_setting("pooling", pooling)
    assert not len(formulate(checked(chain)).decisions.tangents)
    assert evaluate(chain, FAR, EXACT).objective == approx(-150 - 0.05 * worth)


def test_tangents_beyond_the_capacity_are_left_out():
    slopes = tangents_of(checked(cells(POOLED, "capacity_levels", 1, capacity=100.0))).slopes[1]
    assert len(set(slopes)) == 9 and slopes[-1] == approx(400 / 100 / 2)


def test_a_plan_on_the_steepest_tangent_is_repriced_without_a_search():
    model = formulate(checked(POOLED), "bounded")
    x, program = model.decisions, model.program
    chosen = np.zeros(x.size)
    chosen[[x.items[0], x.sources[0], x.levels[1]]] = 1
    steep = cost_design(program, chosen, EXACT)[0]
    assert steep.objective == approx(-150 - 0.05 * (12.5 + 32 * 100))
    chosen, plans = on_cheapest_tangents(model, chosen, steep.plans)
    assert program.first.profit @ chosen + program.second.profit[0] @ plans[0] == approx(-170)


def test_a_site_that_is_tidied_away_takes_its_penalty_with_it():
    model = formulate(checked(limited(GROCER, {"measure": "depots", "max": 1.0, "penalty": 7.0})))
    x, chosen = model.decisions, np.ones(model.decisions.size)
    plans, missed = (
        cost_design(model.program, chosen, EXACT)[0].plans,
        model.second_columns.of("missed"),
    )
    reprice, objective = repricing(model), Objective(np.ones(1))
    assert reprice(chosen, plans, objective, np.zeros(1))[1][0, missed] == approx([1])
    chosen[x.levels[0]] = 0
    assert reprice(chosen, plans, objective, np.zeros(1))[1][0, missed] == approx([0])


def relaxed_cost(chain):
    problem = formulate(checked(chain), "tight").program.extensive_form().relaxed()
    lp = open_lp(problem, "highs")
    lp.solve()
    return -lp.value


@pytest.mark.parametrize("rail", [0.2, 0.21])
def test_a_second_mode_does_not_let_half_a_depot_serve_a_whole_market(rail):
    chain = plus(MODES.with_cell("modes", 0, "unit_cost", rail), "markets", {"market": "Isle"})
    chain = plus(chain, "deliveries", {"origin": "Near", "distance": 1.0, "market": "Isle"})
    chain = chain.with_cell("deliveries", 0, "market", "Town")
    assert relaxed_cost(chain) == approx(cost(chain))


def test_the_relaxation_sees_the_pooled_stock_of_a_site_that_could_serve_far_more():
    chain = plus(POOLED, "markets", {"market": "City"})
    chain = plus(chain, "demand", {"product": "Crate", "market": "City", "quantity": 5000.0})
    chain = plus(
        chain,
        "deliveries",
        {"origin": "Near", "market": "Town", "unit_cost": 9.0},
        {"origin": "Far", "market": "City", "unit_cost": 9.0},
    )
    assert relaxed_cost(chain) == approx(5100 + 130 + 20)


@pytest.mark.parametrize(("change", "total"), [(-0.5, 110), (-0.05, 150), (0.5, 150)])
def test_a_level_is_built_for_its_saving_alone(change, total):
    level = {"plant": "Far", "level": 2, "capacity": 0.0, "depreciation": 10.0}
    run = solve(plus(GROCER, "capacity_levels", level | {"cost_change": change}), EXACT)
    assert run.objective == approx(-total)
    assert sum(row.cost for row in run.plan.handling) == approx(-50 if total == 110 else 0)


def test_a_rise_in_cost_falls_on_all_usage_while_its_level_stands():
    level = {"plant": "Far", "level": 2, "capacity": 60.0, "depreciation": 1.0, "cost_change": 0.2}
    chain = plus(cells(GROCER, "capacity_levels", 1, capacity=60.0), "capacity_levels", level)
    assert cost(chain) == approx(171)


def test_a_saving_pays_for_goods_that_are_thrown_away_up_to_the_capacity():
    chain = cells(DISPOSING, "capacity_levels", 1, cost_change=-2.0)
    assert "nothing limits the amount" in check_for_solving(chain)[0].message
    with pytest.raises(InputError, match="nothing limits the amount"):
        solve(chain, EXACT)
    assert cost(limited(chain, {"measure": "supply", "max": 700.0})) == approx(50 - 700)
    assert cost(limited(chain, {"measure": "lanes", "max": 700.0, "penalty": 9.0})) == approx(-650)
    chain = cells(chain, "capacity_levels", 1, capacity=900.0)
    assert cost(chain) == approx(50 - 900)
    level = {"plant": "Far", "level": 2, "capacity": "unlimited", "cost_change": 2.0}
    assert cost(plus(chain, "capacity_levels", level | {"depreciation": 1.0})) == approx(50 - 900)


@pytest.mark.parametrize(
    ("chain", "rules", "total"),
    [
        (DISPOSING, [{"measure": "supply", "min": 900.0}], 950),
        (GROCER, [{"measure": "supply", "min": 900.0, "penalty": 2.0}], 950),  # it is stocked
        (DISPOSING, [{"measure": "lanes", "destination": "Far", "min": 900.0}], 950),
        (CIRCLE, [{"measure": "lanes", "origin": "Far", "min": 9000.0}], 230 + 0.01 * 17_900),
        # Only Far delivers here, so x crates go each way, and x = 0.49 · (100 + 2x).
        (
            CIRCLE.with_cell("plants", 0, "delivers", "no"),
            [{"measure": "lanes", "origin": "Far", "min_share": 0.49}],
            230 + 0.02 * 2450,
        ),
        (GROCER, [{"measure": "depots", "min": 2.0}], 230),
    ],
)
def test_goods_are_bought_stocked_or_circled_just_to_meet_a_minimum(chain, rules, total):
    assert cost(limited(chain, *rules)) == approx(total)


def test_goods_are_bought_just_to_dilute_a_share():
    only_the_farm = plus(DISPOSING.with_rows("lanes", []), "lanes", {"origin": "Farm"})
    at_most = {"measure": "supply", "origin": "Farm", "max_share": 0.1}
    assert cost(limited(only_the_farm, at_most)) == approx(150 + 3 * 900)
    # Each of two others has 45%, which leaves the Farm 10%.
    chain = plus(only_the_farm, "vendors", {"vendor": "Mill"}).with_cell(
        "items", 0, "max_sources", 3
    )
    chain = plus(chain, "sources", {"item": "Crate", "site": "Mill", "unit_cost": 3.0})
    rules = ({"measure": "supply", "origin": o, "min_share": 0.45} for o in ("Port", "Mill"))
    assert cost(limited(chain, *rules)) == approx(150 + 3 * 900)


def test_the_plan_has_each_mode_with_its_days_and_emissions():
    chain = limited(MODES, {"measure": "emissions", "max": 1200.0})
    run = solve(chain.with_setting("carbon_price", 10.0), EXACT)
    rows = {s.mode: (s.quantity, s.distance, s.days, s.emissions, s.carbon) for s in run.plan.sales}
    assert rows == {"Rail": approx((50, 400, 4, 200, 2)), "Road": approx((50, 400, 1, 1000, 10))}
    (result,) = run.scenarios
    assert (result.emissions, result.accounts.carbon, result.accounts.deliveries) == approx(
        (1200, 12, 35)
    )


def test_the_cost_that_comes_of_choices_counts_a_dearer_mode():
    run = solve(limited(MODES, {"measure": "emissions", "max": 1200.0}), EXACT)
    assert changeable_cost(run) == approx(50 + 50 * (0.5 - 0.2))


def test_a_tie_between_modes_does_not_depend_on_the_order_of_their_rows():
    tied = MODES.with_cell("modes", 0, "unit_cost", 0.2)
    chains = tied, tied.with_rows("modes", tied.rows("modes")[::-1])
    modes = {
        tuple(sale.mode for sale in solve(chain, replace(EXACT, engine=engine)).plan.sales)
        for chain in chains
        for engine in ("scip", "highs")
    }
    assert len(modes) == 1


def test_the_measures_and_coarse_copies_keep_the_limits():
    chain = limited(MODES, {"measure": "deliveries", "within_days": 2.0, "max_share": 0.5})
    chain = in_futures(
        plus(chain, "periods", {"period": "2028"}), {"applies_to": "demand", "factor": 3.0}
    )
    found = analyze(chain, EXACT).analysis
    total = -(50 + 2 * 150 * (1 + 0.35))
    assert [each.value for each in (found.rp, found.ev, found.ws)] == approx([total] * 3)
    assert "differs by scenario" in found.sr.reason
    copy = formulate(
        coarse_copy(replace(checked(chain), min_demand=checked(chain).shortage_cost), 1, 1)
    )
    rows = copy.second_rows.of("limit_max_share")
    assert len(rows) == 1 and np.isin(copy.program.second.matrix.rows, rows).sum() == 1


def test_an_exported_model_names_its_tangents():
    (lines,) = model_files(POOLED, "grocer.mps").values()
    assert b"tangent.Far.12" in b"".join(lines)

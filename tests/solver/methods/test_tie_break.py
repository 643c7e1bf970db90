"""Among plans of equal value, every method reports the one with the least stock and movement."""

import threading
from dataclasses import replace

import pytest

from domain.data.chain import Chain
from domain.data.tables import TABLES
from domain.results.accounts import Expansion
from domain.results.design import Design
from domain.results.periods import accounts_by_period
from domain.results.plan import PLAN_TABLES
from domain.results.run import ENGINES, METHODS, SolveSettings
from solver.chains import evaluate, solve
from solver.lp.interface import SolverError
from solver.measures.analysis import analyze
from solver.methods.tie_break import TIES_LEFT
from tests.domain.editing import adding, having
from tests.support import reference_optimum, rescaled, seeds, verify
from tests.support.tied_chains import tied_chain

ALONE = SolveSettings(workers=1, gap=1e-9)
EVERY_WAY = [replace(ALONE, method=method, engine=each) for method in METHODS for each in ENGINES]
YEARS = ("2027", "2028", "2029")
# The mill makes 10 a year for 1 each, and they sell for 3. Keeping them costs nothing.
MILL = Chain.from_records(
    periods=[{"period": year} for year in YEARS],
    plants=[{"plant": "Mill"}],
    capacity_levels=[{"plant": "Mill", "level": 1, "capacity": 10.0, "depreciation": 5.0}],
    markets=[{"market": "Town"}],
    items=[{"item": "Flour", "kind": "product"}],
    sources=[{"item": "Flour", "site": "Mill", "unit_cost": 1.0}],
    demand=[{"product": "Flour", "quantity": 30.0}],
    prices=[{"unit_profit": 3.0}],
)
OPEN = Design({"Mill": 1}, {"Flour": ("Mill",)})


def by_year(rows):
    return [pytest.approx(sum(r.quantity for r in rows if r.period == year)) for year in YEARS]


def wanting(chain, *quantities):
    rows = zip(YEARS, quantities, strict=True)
    return having(
        chain, "demand", *({"product": "Flour", "period": y, "quantity": q} for y, q in rows)
    )


def every_run(chain):
    for settings in EVERY_WAY:
        run = solve(chain, settings)
        assert (run.status, run.message) == ("optimal", "")
        verify(chain, run)
        yield run
    yield evaluate(chain, run.design, ALONE)


def figures(run, volume=1.0):
    """Every quantity of the plan, by its table and its names."""
    found = {
        (table, *(cell for cell in row if isinstance(cell, str))): row.quantity / volume
        for table in PLAN_TABLES
        for row in getattr(run.plan, table)
        if getattr(row, "quantity", 0) > 1e-7 * volume
    }
    return found | {
        (each.scenario, *built): 1 for each in run.scenarios for built in each.expansions
    }


def test_free_stock_does_not_move_sales_between_years():
    for run in (*every_run(MILL), analyze(MILL, ALONE)):
        years = accounts_by_period(MILL, run.scenarios, run.plan)
        assert [years[year].revenue for year in YEARS] == pytest.approx([30, 30, 30])
        assert not run.plan.stock


def test_stock_that_is_needed_is_made_as_late_as_can_be():
    for run in every_run(wanting(MILL, 0.0, 0.0, 15.0)):
        assert by_year(run.plan.production) == [0, 5, 10]


def test_nothing_is_made_for_free_only_to_be_thrown_away():
    chain = MILL.with_cell("sources", 0, "unit_cost", 0.0).with_setting("allow_disposal", "yes")
    for run in every_run(wanting(chain, 4.0, 4.0, 4.0)):
        assert by_year(run.plan.production) == [4, 4, 4]
        assert not run.plan.disposal


def test_nothing_is_sold_at_no_margin():
    chain = adding(MILL, "prices", {"period": "2027", "unit_profit": 1.0})
    for run in every_run(wanting(chain, 4.0, 4.0, 4.0)):
        assert by_year(run.plan.sales) == [0, 4, 4]


def test_goods_do_not_circle_or_take_a_detour():
    depots = [{"plant": name, "kind": "depot", "force": "yes"} for name in "AB"]
    chain = adding(MILL.with_cell("plants", 0, "delivers", "no"), "plants", *depots)
    levels = ({"plant": name, "level": 1, "capacity": 500.0} for name in "AB")
    lanes = ({"origin": a, "destination": b} for a, b in (("Mill", "A"), "AB", "BA"))
    for run in every_run(adding(adding(chain, "capacity_levels", *levels), "lanes", *lanes)):
        assert by_year(run.plan.transport) == [10, 10, 10]


def expandable(cost):
    level = {"plant": "Mill", "level": 2, "capacity": 10.0, "force": "no"}
    options = ({"plant": "Mill", "level": 2, "period": y, "depreciation": cost} for y in YEARS)
    chain = adding(adding(MILL, "capacity_levels", level), "expansions", *options)
    return chain.with_cell("sources", 0, "max_stock", 0.0)


@pytest.mark.parametrize(
    ("cost", "last_demand", "year"),
    [(0.0, 10.0, None), (0.0, 20.0, "2029"), (20.0, 20.0, None), (19.9999, 20.0, "2029")],
)
def test_an_expansion_is_made_only_if_it_gains_and_as_late_as_can_be(cost, last_demand, year):
    for run in every_run(wanting(expandable(cost), 10.0, 10.0, last_demand)):
        assert run.scenarios[0].expansions == ((Expansion("Mill", 2, year),) if year else ())


def test_the_least_gain_is_not_given_up_for_less_stock():
    chain = adding(MILL, "prices", {"period": "2029", "unit_profit": 3.00001})
    for run in every_run(chain):
        assert by_year(run.plan.sales) == [0, 0, 30]


@pytest.mark.parametrize("seed", seeds(3, 150))
def test_every_method_engine_and_risk_weight_gives_the_same_plan(seed):
    chain = tied_chain(seed)
    first, *others = every_run(chain)
    assert first.objective == pytest.approx(reference_optimum(chain), abs=1e-5)
    others.append(solve(chain, replace(EVERY_WAY[seed % 6], cvar_weight=1.0, cvar_level=0.9)))
    for run in others:
        assert figures(run) == pytest.approx(figures(first), abs=1e-5), run.settings


@pytest.mark.parametrize("seed", seeds(2, 60))
def test_neither_the_units_nor_the_order_of_the_rows_matter(seed):
    chain = tied_chain(seed)
    turned = Chain({t: chain.rows(t)[:: 1 if t == "periods" else -1] for t in TABLES})
    other = solve(rescaled(turned, money=1e3, volume=1e4), ALONE)
    assert figures(other, 1e4) == pytest.approx(figures(solve(chain, ALONE)), abs=1e-5)


@pytest.mark.parametrize("seed", seeds(2, 60))
def test_no_plan_of_that_value_holds_less_stock(seed):
    """A tiny holding cost on top takes from the optimum just what the least stock costs."""
    chain, tiny = tied_chain(seed).with_rows("expansions", ()), 1e-3
    chain = dearer = chain.with_setting("discount_rate", 0.0)
    for row, cost in enumerate(chain.column("sources", "holding_cost")):
        dearer = dearer.with_cell("sources", row, "holding_cost", cost + tiny)
    least = (reference_optimum(chain) - reference_optimum(dearer)) / tiny
    run = solve(chain, ALONE)
    held = sum(row.quantity for row in run.plan.stock) / len(run.scenarios)
    assert held == pytest.approx(least, abs=0.01)


def stopped_at_the_first_design(chain):
    stop = threading.Event()
    return solve(chain, ALONE, lambda step: step.design and stop.set(), stop)


def test_a_stopped_run_gets_the_same_plan():
    chain = tied_chain(1)
    run = stopped_at_the_first_design(chain)
    assert run.message == ""
    assert figures(run) == pytest.approx(figures(solve(chain, ALONE)), abs=1e-5)


def test_a_stopped_run_with_no_time_for_it_says_so(monkeypatch):
    monkeypatch.setattr("solver.methods.tie_break._SECONDS_AFTER_STOP", 0.0)
    run = stopped_at_the_first_design(chain := tied_chain(1))
    assert run.message == TIES_LEFT
    verify(chain, run)


def fails(*_):
    raise SolverError("made up")


@pytest.mark.parametrize(
    "faulty",
    [fails, lambda _, __, plan, *___: 0 * plan, lambda _, __, plan, *___: 1.5 * plan],
    ids=["an error", "less profit", "beyond the capacity"],
)
def test_a_failed_tie_break_keeps_the_audited_plan(monkeypatch, faulty):
    monkeypatch.setattr("solver.bfc.twins.preferred_plan", faulty)
    for run in (solve(MILL, ALONE), evaluate(MILL, OPEN, ALONE)):
        assert (run.status, run.objective, run.message) == ("optimal", 55, TIES_LEFT)
        verify(MILL, run)

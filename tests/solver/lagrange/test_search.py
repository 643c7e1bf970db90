"""The Lagrangian search against the independent model, and against the search in the matrix."""

import threading
from dataclasses import replace

import pytest

from domain.checks import checked
from domain.data.chain import Chain
from domain.examples.depot_studies import LADDER, depot_study
from domain.results.design import Design
from domain.results.run import SolveSettings
from solver.chains import evaluate, improve, solve
from solver.formulation import operation, strategy
from solver.lagrange.sifting import SiftedLp
from solver.lagrange.structure import has_structure
from solver.lagrange.study import Study
from solver.methods.choice import prices_markets
from tests.solver.lagrange.studies import small_study, without_rebates
from tests.solver.methods.test_tie_break import figures
from tests.solver.test_agreement import assert_solves
from tests.solver.test_networks import EXACT, assert_evaluates, assignments_to, settings_for
from tests.support import reference_optimum, rescaled, seeds, verify
from tests.support.random_networks import random_study
from tests.support.tied_chains import tied_chain

MATRIX = replace(EXACT, method="extensive", engine="highs")
WIDE = depot_study(
    LADDER["d2"]._replace(depots=12, markets=250, products=3, max_depots=6, reach=900), 1
)
NEAR = SolveSettings(gap=0.01, workers=1)


def optimum_of(chain, **risk):
    """With amounts in thousands, the independent model's own search can miss its optimum."""
    optimum = reference_optimum(rescaled(chain, money=1e-3, volume=1e-3), **risk)
    return optimum and 1e3 * optimum


def used_prices(run):
    return "the bounds came from prices" in run.solved_with.reason


@pytest.mark.parametrize("seed", seeds(1, 120))
def test_a_small_study_gets_the_independent_optimum(by_prices, seed):
    chain, (risk, settings) = small_study(seed), settings_for(seed)
    assert used_prices(assert_solves(chain, optimum_of(chain, **risk), **settings))


# In 106, an open depot is near some markets but has nothing to sell.
@pytest.mark.parametrize("seed", [106, *seeds(4, 106, slow=4), *seeds(0, 250, first=107)])
def test_a_design_of_any_chain_has_its_independent_value(by_prices, seed):
    chain = without_rebates(random_study(seed))
    best = solve_in_the_matrix(chain)
    if best.design is None:
        return
    for design in (best.design, replace(best.design, assignments={})):
        assert_evaluates(chain, design, best.objective)
    sources = best.design.sources
    design = Design(dict.fromkeys(best.design.plants, 1), sources, best.design.assignments)
    assert_evaluates(chain, design, reference_optimum(chain, design=design))


def solve_in_the_matrix(chain):
    from solver.methods.optimise import optimise

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("solver.chains.optimise", optimise, raising=False)
        return solve(chain, MATRIX)


@pytest.mark.parametrize("seed", seeds(4, 100))
def test_ties_are_broken_as_in_the_matrix(by_prices, seed):
    chain = without_rebates(tied_chain(seed))
    if design := solve_in_the_matrix(chain).design:
        priced, whole = (evaluate(chain, design, how) for how in (EXACT, MATRIX))
        assert used_prices(priced)
        assert figures(priced) == pytest.approx(figures(whole), rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("seed", seeds(3, 40))
def test_a_design_fails_in_the_same_scenarios_as_in_the_matrix(by_prices, seed):
    chain = depot_study(
        LADDER["d4"]._replace(depots=3, markets=12, products=2, max_depots=1, reach=5000), seed
    )
    for row in range(len(chain.rows("demand"))):
        chain = chain.with_cell("demand", row, "shortage_cost", None)
    sources = {}
    for source in chain.records("sources"):
        sources[source["item"]] = (*sources.get(source["item"], ()), source["site"])
    plants = {name: 1 for name in chain.names("plants") if name not in ("Depot 2", "Depot 3")}
    peaks = checked(chain).demand.values.sum(axis=1).max(axis=1)
    row = chain.column("capacity_levels", "plant").index("Depot 1")
    chain = chain.with_cell("capacity_levels", row, "capacity", float(peaks.mean()))
    design = Design(plants, sources, assignments_to(chain, ["Depot 1"]))
    priced, whole = (evaluate(chain, design, how) for how in (EXACT, MATRIX))
    assert (priced.status, priced.fails_in) == ("infeasible", whole.fails_in)
    assert used_prices(priced)
    assert 0 < len(priced.fails_in) < len(peaks)


@pytest.mark.parametrize("seed", [22, *seeds(0, 22), *seeds(0, 60, first=23)])
@pytest.mark.parametrize("huge", [999999999.0, 1e14])
def test_a_prohibitive_cost_is_as_a_missing_route(monkeypatch, seed, huge):
    monkeypatch.setattr("solver.chains.prices_markets", lambda *_: True)
    tables = small_study(seed).tables()
    for row in tables["demand"]:
        row["shortage_cost"] = huge if seed % 2 else row["shortage_cost"]
    tables["lanes"].append({"origin": "Plant 1", "destination": "Depot 2", "unit_cost": huge})
    tables["deliveries"].append({"origin": "Depot 1", "market": "Customer 3", "unit_cost": huge})
    typed = Chain.from_records(**tables)
    for row in tables["demand"] if seed % 2 else ():
        row.update(shortage_cost=None, min_quantity=None)
    tables["lanes"][-1].update(unit_cost=0.0, max_distance=1e-3)
    tables["deliveries"][-1].update(unit_cost=0.0, max_distance=1e-3)
    if (optimum := optimum_of(Chain.from_records(**tables))) is not None:
        assert_solves(typed, optimum, workers=1)


@pytest.mark.parametrize("seed", seeds(1, 40))
@pytest.mark.parametrize(("money", "volume"), [(1e6, 1e-3), (1e-3, 1e5)])
def test_units_do_not_matter(by_prices, seed, money, volume):
    chain = small_study(seed + 1)
    scaled = rescaled(chain, money=money, volume=volume)
    assert_solves(scaled, optimum_of(chain), money, workers=1)


def test_a_wide_study_is_priced_by_default_and_its_design_costs_the_same_in_the_matrix():
    run = solve(WIDE, NEAR)
    assert (run.status, used_prices(run)) == ("optimal", True)
    assert len(run.design.assignments) == len(WIDE.rows("markets"))
    verify(WIDE, run)
    assert evaluate(WIDE, run.design, MATRIX).objective == pytest.approx(run.objective, rel=1e-9)
    assert not prices_markets(checked(WIDE), MATRIX)


@pytest.mark.slow
def test_two_workers_share_the_search():
    alone, shared = (solve(WIDE, SolveSettings(gap=0.002, workers=count)) for count in (1, 2))
    assert shared.status == alone.status == "optimal"
    assert shared.objective == pytest.approx(alone.objective, rel=0.002)


@pytest.mark.slow
def test_the_first_bound_is_close_even_where_supply_is_short(by_prices):
    shape = LADDER["d4"]._replace(depots=12, markets=250, products=3, periods=1, scenarios=2)
    tables, stop = depot_study(shape, 2).tables(), threading.Event()
    for level in tables["capacity_levels"]:
        level["capacity"] *= 0.6 if level["plant"].startswith("Plant") else 1

    def watch(progress):
        if progress.nodes:
            stop.set()

    run = solve(Chain.from_records(**tables), NEAR, watch, stop)
    assert run.gap < 0.02


def test_stop_keeps_the_design_and_the_bound():
    stop, steps = threading.Event(), []

    def watch(progress):
        steps.append(progress)
        if progress.design:
            stop.set()

    run = solve(WIDE, replace(NEAR, gap=0.0), watch, stop)
    assert (run.status, run.design) == ("stopped", steps[-1].design)
    assert run.objective < run.bound < 0


def test_a_start_without_assignments_is_costed_past_the_limit_without_a_long_search(monkeypatch):
    monkeypatch.setattr("solver.chains._SECONDS_FOR_OPEN_CHOICES", 0.0)
    monkeypatch.delattr("solver.lagrange.solving.LeafSearch")
    start = replace(solve(WIDE, NEAR).design, assignments={})
    run = improve(WIDE, start, SolveSettings(gap=0.0, time_limit=0, workers=1))
    assert (run.status, run.design.plants) == ("time_limit", start.plants)
    verify(WIDE, run)


@pytest.mark.slow
def test_a_search_that_gives_way_hands_its_design_and_bound_to_the_matrix(monkeypatch):
    monkeypatch.setattr("solver.chains.prices_markets", lambda *_: True)
    monkeypatch.setattr("solver.lagrange.solving.keeps_pricing", lambda *_: False)
    chain = small_study(1)
    run = assert_solves(chain, reference_optimum(chain), workers=1)
    assert "The first design and bound came from prices" in run.solved_with.reason


@pytest.mark.slow
@pytest.mark.parametrize("factor", [0.999, 1.001])
def test_sales_that_fail_the_audit_are_never_reported(monkeypatch, factor):
    sold = SiftedLp.sold
    monkeypatch.setattr(SiftedLp, "sold", lambda lp, values: factor * sold(lp, values))
    monkeypatch.setattr("solver.chains.prices_markets", lambda *_: True)
    chain = small_study(1)
    assert not used_prices(assert_solves(chain, reference_optimum(chain), workers=1))


def limit_all_sales(op):
    op.stage.entries.add(op.stage.add_rows("service", [0], upper=1e9), op.sales, 1)


def limit_assignments(stage, _, x):
    stage.entries.add(stage.add_rows("few", [0], upper=1e9), list(x.assignments.values()), 1)


@pytest.mark.parametrize(
    ("module", "rule"), [(operation, limit_all_sales), (strategy, limit_assignments)]
)
def test_one_more_row_on_the_markets_makes_the_search_stand_aside(monkeypatch, module, rule):
    assert has_structure(Study(checked(WIDE)))
    monkeypatch.setattr(module, "CONSTRAINTS", (*module.CONSTRAINTS, rule))
    assert not has_structure(Study(checked(WIDE)))


def test_a_rebate_makes_the_search_stand_aside():
    assert not has_structure(Study(checked(WIDE.with_cell("sources", 0, "unit_cost", -1.0))))

"""The Lagrangian search with modes, limits, pooled stock and the other rules."""

from dataclasses import replace

import pytest

from domain.checks import checked
from domain.data.chain import Chain
from domain.examples.depot_studies import LADDER, depot_study
from domain.results.run import SolveSettings
from solver.chains import evaluate, solve
from solver.lagrange.study import Study
from solver.measures.analysis import analyze
from tests.domain.editing import adding
from tests.solver.lagrange.studies import in_thousands, ruled_study
from tests.solver.lagrange.test_search import MATRIX, NEAR, used_prices
from tests.support import seeds, verify

SHAPE = LADDER["d2-rules"]._replace(depots=12, markets=250, products=3, max_depots=6, reach=900)


def with_service(within, share):
    chain = depot_study(SHAPE, 1).with_cell("limits", 0, "within", within)
    return chain.with_cell("limits", 0, "min_share", share)


@pytest.mark.parametrize("seed", seeds(0, 60, slow=0))
def test_a_design_and_its_bound_enclose_the_independent_optimum(by_prices, seed):
    chain, risk = ruled_study(seed), {"cvar_weight": 0.4} if seed % 4 == 3 else {}
    optimum = in_thousands(chain, **risk)
    run = solve(chain, SolveSettings(gap=0.02, workers=1, **risk))
    if optimum is None:
        assert run.status == "infeasible"
        return
    assert (run.status, used_prices(run)) == ("optimal", True)
    rounding = 1e-6 * abs(optimum)
    assert run.objective - rounding <= optimum <= run.bound + rounding
    verify(chain, run)


@pytest.mark.parametrize("seed", seeds(3, 80))
def test_a_design_costs_the_same_as_in_the_matrix(monkeypatch, seed):
    tables = ruled_study(seed).tables()
    for plant in tables["plants"]:  # tangents would make each costing a search
        plant.update(stock_value=None, stock_volume=None)
    chain = Chain.from_records(**tables)
    if design := solve(chain, replace(MATRIX, gap=0.05)).design:
        whole = evaluate(chain, design, MATRIX)
        monkeypatch.setattr("solver.chains.prices_markets", lambda *_: True)
        priced = evaluate(chain, design, replace(MATRIX, method="bfc"))
        assert used_prices(priced)
        assert priced.objective == pytest.approx(whole.objective, rel=1e-6)
        verify(chain, priced)


def test_a_service_target_that_binds_is_kept_by_whole_markets():
    chain = with_service(500.0, 0.87)
    run, free = solve(chain, NEAR), solve(chain.with_cell("limits", 0, "min_share", 0.01), NEAR)
    assert (run.status, used_prices(run)) == ("optimal", True)
    (kept,), (unbound,) = run.plan.limits, free.plan.limits
    assert unbound.amount < 0.87 * unbound.whole <= kept.amount * (1 + 1e-6)
    verify(chain, run)


def test_a_target_that_too_few_depots_reach_is_named_without_a_search():
    run = solve(with_service(500.0, 0.9), NEAR)
    assert (run.status, run.nodes) == ("infeasible", 0)
    assert run.explanation[0].message == "The limit “Service” cannot be kept."
    assert "may open together reach at most" in run.explanation[1].message


def test_the_limit_that_allows_too_few_depots_is_named_too():
    few = {"limit": "Few", "measure": "depots", "max": 6.0}
    chain = adding(with_service(500.0, 0.9), "limits", few, few | {"limit": "Many", "max": 999.0})
    places = [problem.place for problem in solve(chain, NEAR).explanation[1:]]
    assert places == [("limits", 0, "min_share"), ("settings", None, None), ("limits", 1, "max")]


def test_only_modes_that_can_be_of_use_are_kept():
    data = checked(with_service(500.0, 0.9))
    study, plain = Study(data), Study(replace(data, limits=()))
    assert len(plain.routes) == len(study.routes) < len(study.source_of) < len(data.channels)
    assert len(plain.source_of) < len(study.source_of)


@pytest.mark.slow
def test_the_measures_of_a_large_study_keep_to_its_gap_and_need_no_lp(monkeypatch):
    monkeypatch.delattr("solver.measures.single_scenarios.scenario_relaxations")
    monkeypatch.delattr("solver.lagrange.solving.LeafSearch")
    chain = depot_study(SHAPE._replace(scenarios=2, has_rules=False), 1)
    found = analyze(chain, replace(NEAR, gap=0.05)).analysis
    assert found.eev.value <= found.rp.value <= found.ws.value
    assert "this many markets" in found.lp.reason

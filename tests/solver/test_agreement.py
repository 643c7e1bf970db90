"""Every method and engine against a model that shares no code with them."""

import pytest

from domain.checks import checked
from domain.results.run import ENGINES, METHODS, SolveSettings
from solver.chains import evaluate, solve_resolved
from tests.support import random_chain, reference_optimum, rescaled, seeds, verify

GAP = 1e-7


def assert_solves(chain, optimum, money=1.0, **settings):
    steps = []
    run = solve_resolved(checked(chain), chain, SolveSettings(gap=GAP, **settings), steps.append)
    if optimum is None:
        assert (run.status, run.design, run.objective) == ("infeasible", None, None), settings
        return run
    error = 1e-5 * max(abs(optimum), 1)
    assert run.status == "optimal", (settings, run.message)
    assert run.objective / money == pytest.approx(optimum, abs=error), settings
    assert run.gap <= GAP
    assert all(step.bound is None or step.bound / money >= optimum - error for step in steps)
    verify(chain, run)
    return run


@pytest.mark.parametrize("seed", seeds(25, 300))
def test_methods_and_engines_find_the_independent_optimum(seed):
    chain = random_chain(seed)
    optimum = reference_optimum(chain)
    for method in METHODS:
        for engine in ENGINES:
            run = assert_solves(chain, optimum, method=method, engine=engine)
    if run.design is not None:
        assert evaluate(chain, run.design).objective == pytest.approx(run.objective, abs=1e-5)


@pytest.mark.parametrize("seed", seeds(10, 200))
@pytest.mark.slow
def test_units_do_not_matter(seed):
    chain = random_chain(seed)
    optimum = reference_optimum(chain)
    scaled = rescaled(chain, money=1e6, volume=1e-3)
    for method in METHODS:
        for engine in ENGINES:
            assert_solves(scaled, optimum, 1e6, method=method, engine=engine)


@pytest.mark.parametrize("seed", seeds(10, 120))
def test_risk_averse_optima_agree(seed):
    chain = random_chain(1000 + seed)
    risk = {"cvar_weight": (0.3, 0.7, 1.0)[seed % 3], "cvar_level": (0.5, 0.9)[seed % 2]}
    optimum = reference_optimum(chain, **risk)
    for method in METHODS:
        assert_solves(chain, optimum, method=method, engine=ENGINES[seed // 2 % 2], **risk)


@pytest.mark.parametrize("seed", seeds(10, 60))
def test_no_item_or_source_of_a_design_is_idle(seed):
    chain = random_chain(seed)
    run = assert_solves(chain, reference_optimum(chain))
    for item, sites in run.design.sources.items() if run.design else ():
        others = {name: each for name, each in run.design.sources.items() if name != item}
        fewer = [{item: tuple(s for s in sites if s != site)} for site in sites]
        for rest in ({}, *fewer):
            value = reference_optimum(
                chain, design=type(run.design)(run.design.plants, others | rest)
            )
            assert value is None or value < run.objective - 1e-7, (item, rest)


@pytest.mark.parametrize("seed", seeds(6, 60))
def test_twins_that_go_to_the_engine_agree(monkeypatch, seed):
    monkeypatch.setattr("solver.bfc.branch_and_bound._NODE_LIMIT", 0)
    monkeypatch.setattr("solver.bfc.branch_and_bound._NODE_LIMIT_IF_MOSTLY_INTEGER", 0)
    chain = random_chain(seed)
    for engine in ENGINES:
        assert_solves(chain, reference_optimum(chain), engine=engine, workers=1)

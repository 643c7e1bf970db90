"""Depots, deliveries, single sourcing and the rest of format 2, against the independent model."""

from dataclasses import replace
from itertools import product

import pytest

from domain.data.tables import TABLES
from domain.results.design import Design
from domain.results.run import ENGINES, METHODS, SolveSettings
from solver.chains import evaluate, solve
from storage.api import load
from tests.solver.test_agreement import GAP, assert_solves
from tests.support import EXHAUSTIVE, reference_optimum, rescaled, seeds, shared_data, verify
from tests.support.published_networks import HARD, LARGE, SMALL
from tests.support.random_networks import random_network
from tests.support.reading import Tables, plain

EXACT = SolveSettings(gap=GAP, workers=1)


def settings_for(seed):
    """The engines take turns, and every third seed is averse to risk."""
    weight = (0.3, 0.7, 1.0)[seed // 3 % 3] if seed % 3 == 2 else 0.0
    risk = {"cvar_weight": weight, "cvar_level": (0.5, 0.9)[seed // 2 % 2]}
    return risk, {"engine": ENGINES[seed % 2], "workers": 1, **risk}


def assert_evaluates(chain, design, value, settings=EXACT):
    run = evaluate(chain, design, settings)
    if value is None:
        assert_explained(run)
        return
    assert run.status == "optimal", (design, run.message)
    assert run.objective == pytest.approx(value, rel=1e-5, abs=1e-5), design
    assert run.design.plants == design.plants
    assert all(set(run.design.sources[item]) == set(at) for item, at in design.sources.items())
    verify(chain, run)


def assert_explained(run):
    assert run.status == "infeasible", run.message
    tables = {problem.table for problem in run.explanation} - {None}
    assert tables and tables <= TABLES.keys(), run.explanation


def assignments_to(chain, sites):
    """Each single-sourced market goes to the last of the sites that could deliver there."""
    tables = Tables(chain)
    return {
        market: site
        for site, market in product(map(plain, sites), tables.single_sourced)
        for item, *when in product(tables.products, tables.periods, tables.weights)
        if (item, site) in tables.all_sources
        and tables.sales_limits(item, market, *when)[1]
        and tables.outlets(item, site, market, *when)
    }


@pytest.mark.parametrize("seed", seeds(10, 300))
def test_all_methods_find_the_independent_optimum(seed):
    chain, (risk, settings) = random_network(seed), settings_for(seed)
    optimum = reference_optimum(chain, **risk)
    for method in METHODS:
        assert_solves(chain, optimum, method=method, **settings)


@pytest.mark.parametrize("seed", seeds(6, 300))
def test_the_best_design_evaluates_to_the_optimum_and_the_lack_of_one_is_explained(seed):
    chain, settings = random_network(seed), replace(EXACT, **settings_for(seed)[1])
    run = solve(chain, settings)
    if run.design is None:
        assert_explained(run)
        return
    for design in (
        run.design,
        replace(run.design, assignments={}),
        Design(run.design.plants, choose_sources=True),
    ):
        assert_evaluates(chain, design, run.objective, settings)


@pytest.mark.parametrize("seed", seeds(3, 150))
def test_other_designs_have_their_independent_value(seed):
    chain = random_network(seed)
    opened = chain.names("plants")[seed % 2 :]
    assignments = assignments_to(chain, opened)
    design = Design(dict.fromkeys(opened, 1), assignments=assignments, choose_sources=True)
    assert_evaluates(chain, design, reference_optimum(chain, design=design))


@pytest.mark.parametrize("seed", seeds(2, 100))
@pytest.mark.slow
def test_units_do_not_matter(seed):
    chain = random_network(seed)
    scaled, optimum = rescaled(chain, money=1e6, volume=1e-3), reference_optimum(chain)
    for method in METHODS:
        assert_solves(scaled, optimum, 1e6, method=method, engine=ENGINES[seed % 2], workers=1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "optimum"),
    [*(SMALL | LARGE).items(), *(pytest.param(*case, marks=EXHAUSTIVE) for case in HARD.items())],
)
def test_the_listed_optimum_is_proved(case, optimum):
    chain = load(shared_data(case)).project.chain
    run = solve(chain, SolveSettings(gap=1e-9))
    assert run.status == "optimal"
    assert run.objective == pytest.approx(optimum, abs=0.01)
    verify(chain, run)

"""Later openings, closings and branches, against the independent judges."""

from dataclasses import replace

import pytest
from pytest import approx

from domain.results.design import Design
from domain.results.run import ENGINES, METHODS, SolveSettings
from solver.chains import solve
from solver.measures.analysis import analyze
from tests.domain.finance.test_against_the_controller import assert_same_money, with_a_today
from tests.solver.lagrange.studies import in_thousands, small_study
from tests.solver.test_agreement import assert_solves
from tests.solver.test_networks import (
    EXACT,
    assert_evaluates,
    assert_explained,
    assignments_to,
    settings_for,
)
from tests.solver.test_rules import methods_for
from tests.solver.test_today import assert_today_agrees
from tests.support import reference_optimum, rescaled, seeds, verify
from tests.support.moving import FIRST_YEAR, MOVE, MOVING, STAYING
from tests.support.random_networks import random_study
from tests.support.random_timing import knowing, random_timed_chain, with_timing

pytestmark = pytest.mark.filterwarnings("ignore::api.chains.InputWarning")


def close_to(value):
    return None if value is None else approx(value, rel=1e-5, abs=1e-5)


def settings_of(seed):
    """The kind of chain goes by the seed's remainder, and so must not choose the engine too."""
    return settings_for(seed + seed // 4)


@pytest.mark.parametrize("method", METHODS)
def test_the_firm_moves_only_where_its_rent_rises(method):
    run = assert_solves(MOVE, -FIRST_YEAR - (STAYING + MOVING) / 2, method=method, workers=1)
    assert [len(result.closings) for result in run.scenarios] == [0, 1, 1]


@pytest.mark.parametrize("seed", seeds(4, 400, first=25, slow=2))
def test_all_methods_find_the_independent_optimum(seed):
    chain, (risk, settings) = random_timed_chain(seed), settings_of(seed)
    optimum = reference_optimum(chain, **risk)
    for method in methods_for(chain):
        assert_solves(chain, optimum, method=method, **settings)


@pytest.mark.parametrize("seed", seeds(2, 200, first=27, slow=1))
def test_the_best_design_evaluates_to_the_optimum_and_the_lack_of_one_is_explained(seed):
    chain, settings = random_timed_chain(seed), replace(EXACT, **settings_of(seed)[1])
    run = solve(chain, settings)
    if run.design is None:
        assert_explained(run)
        return
    for design in (run.design, Design(run.design.plants, choose_sources=True)):
        assert_evaluates(chain, design, run.objective, settings)


@pytest.mark.parametrize("seed", seeds(2, 200, first=1, slow=2))
def test_other_designs_have_their_independent_value(seed):
    chain = random_timed_chain(seed)
    opened = chain.names("plants")[seed // 4 % 2 :]
    assignments = assignments_to(chain, opened)
    design = Design(dict.fromkeys(opened, 1), assignments=assignments, choose_sources=True)
    assert_evaluates(chain, design, reference_optimum(chain, design=design))


@pytest.mark.parametrize("seed", seeds(1, 200, slow=2))
def test_todays_network_has_the_value_of_the_reference(seed):
    assert_today_agrees(with_timing(random_study(seed), seed), METHODS[seed % 3])


@pytest.mark.parametrize("seed", seeds(1, 200, first=8, slow=0))
def test_the_measures_respect_the_branches(seed):
    chain = random_timed_chain(seed)
    run = analyze(chain, EXACT)
    assert run.objective == close_to(reference_optimum(chain))
    if run.design is None:
        return
    if design := run.analysis.ev_design:
        assert run.analysis.eev.value == close_to(reference_optimum(chain, design=design))
    if any(known is not None for known in chain.column("periods", "known")):
        measures = run.to_dict()["measures"]
        assert measures["commit"] == close_to(reference_optimum(knowing(chain, 0)))
        assert measures["foresight"] == close_to(reference_optimum(knowing(chain, None)))


@pytest.mark.parametrize("seed", seeds(0, 100, first=1, slow=1))
def test_the_unit_of_money_does_not_matter(seed):
    chain = random_timed_chain(seed)
    scaled, optimum = rescaled(chain, money=1e6), reference_optimum(chain)
    for method in methods_for(chain):
        engine = ENGINES[seed // 4 % 2]
        assert_solves(scaled, optimum, 1e6, method=method, engine=engine, workers=1)


@pytest.mark.parametrize("seed", seeds(0, 60, slow=0))
def test_the_search_for_many_markets_encloses_the_optimum(monkeypatch, seed):
    """It may give way to the matrix, as it does for a user."""
    monkeypatch.setattr("solver.chains.prices_markets", lambda *_: True)
    chain, (risk, settings) = with_timing(small_study(seed), seed), settings_for(seed)
    optimum = in_thousands(chain, **risk)
    run = solve(chain, SolveSettings("bfc", gap=0.01, **settings))
    assert run.status == ("infeasible" if optimum is None else "optimal")
    if optimum is not None:
        rounding = 1e-6 * abs(optimum)
        assert run.objective - rounding <= optimum <= run.bound + rounding
        verify(chain, run)


@pytest.mark.parametrize("seed", seeds(2, 300, first=1, slow=3))
def test_the_controller_finds_the_same_money(seed):
    assert_same_money(with_timing(with_a_today(seed), seed), seed)

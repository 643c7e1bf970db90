"""Groups, modes, duties, emissions, limits and inventory, against the independent judges."""

from dataclasses import replace

import pytest

from domain.results.design import Design
from domain.results.run import ENGINES, METHODS, SolveSettings
from solver.chains import solve
from storage.api import load
from tests.solver.lagrange.studies import small_study
from tests.solver.test_agreement import assert_solves
from tests.solver.test_networks import (
    EXACT,
    assert_evaluates,
    assert_explained,
    assignments_to,
    settings_for,
)
from tests.solver.test_today import assert_today_agrees
from tests.support import EXHAUSTIVE, reference_optimum, rescaled, seeds, shared_data, verify
from tests.support.known_additions import ADDITIONS, read_plainly
from tests.support.random_rules import (
    features_of,
    random_forcing_network,
    random_ruled_network,
    with_rules,
)

QUICKEST = ("american-steel", "limits-11", "trade-9")
SLOW = ("scale-9", "limits-12")


def near(optimum):
    return None if optimum is None else pytest.approx(optimum, abs=0.01)


def methods_for(chain):
    """The paper's method tries each site's tangents with every other's, which takes minutes."""
    pooled = sum(map(bool, chain.column("plants", "stock_value")))
    return [method for method in METHODS if method != "bfc-paper" or pooled < 2]


def known(quick=(), slow=()):
    return [
        pytest.param(
            case, marks=() if case in quick else pytest.mark.slow if case in slow else EXHAUSTIVE
        )
        for case in ADDITIONS
    ]


@pytest.mark.parametrize("case", known(slow=QUICKEST))
def test_the_reference_finds_the_known_optimum(case):
    chain = read_plainly(shared_data(f"additions/{case}"))
    assert reference_optimum(chain) == near(ADDITIONS[case])


@pytest.mark.parametrize("case", known(QUICKEST[:1], (*QUICKEST, *SLOW)))
def test_the_known_optimum_is_proved_from_the_files(case):
    chain = load(shared_data(f"additions/{case}")).project.chain
    run = solve(chain, SolveSettings(gap=1e-9, workers=1))
    assert run.status == ("infeasible" if ADDITIONS[case] is None else "optimal")
    assert run.objective == near(ADDITIONS[case])
    verify(chain, run)


@pytest.mark.parametrize("seed", seeds(6, 400, slow=4))
def test_all_methods_find_the_independent_optimum(seed):
    chain, (risk, settings) = random_ruled_network(seed), settings_for(seed)
    optimum = reference_optimum(chain, **risk)
    for method in methods_for(chain):
        assert_solves(chain, optimum, method=method, **settings)


@pytest.mark.parametrize("seed", seeds(3, 200, slow=3))
def test_no_derived_maximum_cuts_off_what_a_limit_pays_for(seed):
    chain = random_forcing_network(seed)
    method, engine = ("bfc", "extensive")[seed // 2 % 2], ENGINES[seed // 4 % 2]
    assert_solves(chain, reference_optimum(chain), method=method, engine=engine, workers=1)


@pytest.mark.parametrize("seed", seeds(2, 200, first=6, slow=3))
def test_the_best_design_evaluates_to_the_optimum_and_the_lack_of_one_is_explained(seed):
    chain, settings = random_ruled_network(seed), replace(EXACT, **settings_for(seed)[1])
    run = solve(chain, settings)
    if run.design is None:
        assert_explained(run)
        return
    for design in (run.design, Design(run.design.plants, choose_sources=True)):
        assert_evaluates(chain, design, run.objective, settings)


@pytest.mark.parametrize("seed", seeds(2, 200, slow=3))
def test_other_designs_have_their_independent_value(seed):
    chain = random_ruled_network(seed)
    opened = chain.names("plants")[seed % 2 :]
    assignments = assignments_to(chain, opened)
    design = Design(dict.fromkeys(opened, 1), assignments=assignments, choose_sources=True)
    assert_evaluates(chain, design, reference_optimum(chain, design=design))


@pytest.mark.parametrize("seed", seeds(3, 200, slow=3))
def test_todays_network_has_the_value_of_the_reference(seed):
    methods = methods_for(chain := random_ruled_network(2 * seed + 1))
    assert_today_agrees(chain, methods[seed % len(methods)])


@pytest.mark.parametrize("seed", seeds(0, 100, slow=2))
def test_the_unit_of_money_does_not_matter(seed):
    chain = random_ruled_network(seed)
    scaled, optimum = rescaled(chain, money=1e6), reference_optimum(chain)
    for method in methods_for(chain):
        assert_solves(scaled, optimum, 1e6, method=method, engine=ENGINES[seed % 2], workers=1)


@pytest.mark.parametrize("seed", seeds(0, 100, slow=1))
def test_the_search_for_many_markets_encloses_the_optimum_under_any_rules(monkeypatch, seed):
    """It may give way to the matrix, as it does for a user."""
    monkeypatch.setattr("solver.chains.prices_markets", lambda *_: True)
    chain, (risk, settings) = (
        with_rules(small_study(seed), seed, features_of(seed)),
        settings_for(seed),
    )
    optimum = reference_optimum(chain, **risk)
    run = solve(chain, SolveSettings("bfc", gap=0.01, **settings))
    assert run.status == ("infeasible" if optimum is None else "optimal")
    if optimum is not None:
        rounding = 1e-6 * abs(optimum)
        assert run.objective - rounding <= optimum <= run.bound + rounding
        verify(chain, run)

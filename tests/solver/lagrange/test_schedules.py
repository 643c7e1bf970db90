"""The Lagrangian search where sites open and close later, and plants are to be chosen."""

from math import inf

import numpy as np
import pytest

from domain.resolving.resolve import resolve
from domain.results.run import SolveSettings
from solver.chains import solve
from solver.lagrange.candidates import candidates_of
from solver.lagrange.costing import Costing
from solver.lagrange.structure import has_structure
from solver.lagrange.study import Study
from solver.program.two_stage import never_stop
from tests.solver.lagrange.studies import in_thousands, timed_study
from tests.solver.lagrange.test_bounds import assert_bounds, descended
from tests.solver.lagrange.test_search import used_prices
from tests.support import seeds, verify


def some_design(study, bounds, random):
    """Yield ever narrower families, down to one design with its schedule."""
    while bounds and bounds.free.any():
        yield bounds
        for _ in range(6):
            if bounds and bounds.free.any():
                variable, value = random.choice(np.flatnonzero(bounds.free)), random.random() < 0.8
                tries = (study.presolve(bounds.fix(variable, each)) for each in (value, not value))
                bounds = next(filter(None, tries), None)
    yield bounds


@pytest.mark.parametrize("seed", seeds(3, 300, slow=3))
def test_no_bound_lies_below_a_schedule_of_its_family(seed):
    study = Study(resolve(timed_study(seed))[0])
    if not has_structure(study):
        assert any(len(tally.amounts) > 1 for tally in study.tallies)
        return
    *families, leaf = some_design(study, study.presolve(study.root()), np.random.default_rng(seed))
    if not (found := leaf and descended(study, leaf)):
        return
    candidate = candidates_of(leaf.lower, *found, never_stop)[0]
    if costed := Costing(study, candidate, never_stop).cost():
        value = costed.bounds @ study.data.weights
        for bounds in (leaf, *families[:: max(len(families) // 2, 1)]):
            own = descended(study, bounds)
            assert_bounds(own[1].bound if own else -inf, value)


@pytest.mark.parametrize("seed", seeds(1, 100, slow=2))
def test_a_design_and_its_bound_enclose_the_independent_optimum(by_prices, seed):
    chain, risk = timed_study(seed), {"cvar_weight": 0.4} if seed % 4 == 3 else {}
    optimum = in_thousands(chain, **risk)
    run = solve(chain, SolveSettings(gap=0.03, workers=1, time_limit=15, **risk))
    print(seed, run.status, run.gap, run.nodes, run.seconds, optimum, run.objective)
    if optimum is None:
        assert run.objective is None
        return
    assert used_prices(run)
    rounding = 1e-6 * abs(optimum)
    assert run.objective - rounding <= optimum <= run.bound + rounding
    verify(chain, run)



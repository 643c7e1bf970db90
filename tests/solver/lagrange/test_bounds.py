"""Whatever the prices, the relaxation bounds the independent model; and its parts are exact."""

from math import inf

import numpy as np
import pytest

from domain.checks import checked
from domain.resolving.resolve import resolve
from solver.formulation.designs import read_design
from solver.lagrange import assigned_bonuses, assigned_markets
from solver.lagrange.descent import Schedule, descend, first_prices
from solver.lagrange.family import FamilyRelaxation
from solver.lagrange.relaxation import Relaxation
from solver.lagrange.structure import has_structure
from solver.lagrange.study import Study
from solver.program.two_stage import never_stop
from tests.solver.lagrange.studies import in_thousands, ruled_study, small_study, without_rebates
from tests.support import seeds
from tests.support.random_chains import random_chain
from tests.support.random_networks import random_study
from tests.support.random_rules import FEATURES, with_rules

LONG = Schedule(150, 0.4, 0.002)


def random_without_rebates(seed):
    return without_rebates((random_study, random_chain)[seed % 4 == 3](seed))


def with_any_rules(seed):
    chain = with_rules(small_study(seed), seed, [f for f in FEATURES if f != "cost_change"])
    return without_rebates(chain)


def descended(study, bounds):
    """The family and its lowest bound, or None if it is found to be infeasible."""
    family = FamilyRelaxation(Relaxation(study, study.data.weights, never_stop), bounds)
    if start := first_prices(family, never_stop):
        return family, descend(family, *start[:2], LONG, -inf, never_stop)
    return None


def assert_bounds(bound, optimum):
    assert optimum is None or bound >= optimum - 1e-6 * max(abs(optimum), 1)


@pytest.mark.parametrize("draw", [small_study, random_without_rebates, ruled_study, with_any_rules])
@pytest.mark.parametrize("seed", seeds(1, 200, slow=5))
def test_no_bound_lies_below_the_optimum_of_its_family(draw, seed):
    chain = draw(seed)
    study, optimum = Study(resolve(chain)[0]), in_thousands(chain)
    if not has_structure(study):
        assert any(len(tally.amounts) > 1 for tally in study.tallies)
        return
    root = study.presolve(study.root())
    if not (found := root and descended(study, root)):
        assert optimum is None
        return
    family, descent = found
    assert_bounds(descent.bound, optimum)

    # Some other design: its own bound holds, and so do those for fixing each of its levels.
    random, bounds = np.random.default_rng(seed), root
    while bounds.free.any():
        variable, value = random.choice(np.flatnonzero(bounds.free)), random.random() < 0.8
        tries = (study.presolve(bounds.fix(variable, each)) for each in (value, not value))
        if (bounds := next(filter(None, tries), None)) is None:
            return
    value = in_thousands(chain, design=read_design(study.model, bounds.lower))
    x = study.model.decisions
    left_open = np.append(x.tangents, x.later)  # the independent model chooses its own
    bounds.lower[left_open], bounds.upper[left_open] = 0, 1
    own = descended(study, study.presolve(bounds))
    assert_bounds(own[1].bound if own else -inf, value)
    built = bounds.lower[study.model.decisions.levels].astype(int)
    losses = family.chooser.losses(descent.option_values)[built, np.arange(len(built))]
    assert_bounds(descent.bound - losses.max(initial=0.0), value)


@pytest.mark.parametrize("draw", [small_study, ruled_study])
@pytest.mark.parametrize("seed", seeds(2, 30))
def test_the_forms_for_large_studies_give_the_same_bound(monkeypatch, draw, seed):
    study = Study(checked(draw(seed)))
    root = study.presolve(study.root())
    family, descent = descended(study, root)
    monkeypatch.setattr(assigned_bonuses, "_FEW_CLASSES", 0)
    monkeypatch.setattr(assigned_markets, "_LARGE", 0)
    monkeypatch.setattr(assigned_markets, "_BLOCK", 3)
    monkeypatch.setattr("solver.lagrange.study._MOST_KEPT", -1)
    whole, prices = Relaxation(study, study.data.weights, never_stop), descent.prices.copy()
    by_market = dict(zip(family.whole.assigned.markets, whole.parts(prices).markets, strict=True))
    whole.parts(prices).markets[:] = [by_market[market] for market in whole.assigned.markets]
    bounds = [
        each.solve(each.centre(at, 0, never_stop)[0]).bound
        for each, at in ((family, descent.prices), (FamilyRelaxation(whole, root), prices))
    ]
    assert bounds[0] - 1e-9 * abs(bounds[0]) <= bounds[1] <= bounds[0] + 1e-4 * abs(bounds[0])


@pytest.mark.slow
def test_modes_whose_costs_vary_in_different_ways_are_priced_together():
    test_no_bound_lies_below_the_optimum_of_its_family(with_any_rules, 71)

"""The first cuts may start from a guess at the relaxed design, which never changes the optimum."""

import numpy as np
import pytest
from pytest import approx

from domain.examples.networks import NetworkShape, network_chain
from domain.results.run import SolveSettings
from solver import starts
from solver.bfc.separator import Separator
from solver.chains import solve
from tests.support import random_chain, reference_optimum, seeds
from tests.support.random_networks import random_network

EXACT = SolveSettings(workers=1, gap=0.0)


@pytest.fixture(autouse=True)
def always_guess(monkeypatch):
    for name in ("_MIN_WIDTH_TO_RELAX", "_MIN_SIZE_TO_RELAX", "_MIN_RELAXED_REDUCTION"):
        monkeypatch.setattr(starts, name, 0)
    monkeypatch.setattr(starts, "_needs_a_guess", lambda _: True)


def assert_optimal(chain):
    run, optimum = solve(chain, EXACT), reference_optimum(chain)
    assert run.objective == (None if optimum is None else approx(optimum, rel=1e-6, abs=1e-5))
    assert "solved again by" not in run.message


def test_the_first_cuts_are_made_at_a_point_that_is_worth_nearly_the_roots_bound(monkeypatch):
    def results_of(name):
        results, method = [], getattr(Separator, name)
        monkeypatch.setattr(Separator, name, lambda *a: results.append(method(*a)) or results[-1])
        return results

    values, bounds = results_of("_cut_round"), results_of("cut_root")
    monkeypatch.setattr(starts, "_guess_by_searching", lambda *_: None)
    chain = network_chain(NetworkShape(2, 4, 2, 2, 4, depots=4), 1)
    run = solve(chain, SolveSettings(workers=1, gap=0.01))
    assert values[0] == approx(bounds[0], rel=0.02)
    assert "HiGHS solved large LPs for the cuts" in run.solved_with.reason


@pytest.mark.parametrize("draw", [random_chain, random_network])
@pytest.mark.parametrize("seed", seeds(2, 60))
def test_a_copys_guess_keeps_the_optimum(draw, seed):
    assert_optimal(draw(seed))


@pytest.mark.parametrize("seed", seeds(2, 60))
def test_a_wild_guess_keeps_the_optimum(monkeypatch, seed):
    def guess(model, _):
        return np.random.default_rng(seed).random(len(model.program.first.profit)) ** 4

    monkeypatch.setattr(starts, "_guess_relaxed_design", guess)
    assert_optimal(random_network(seed))

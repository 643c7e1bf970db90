import threading

import pytest

from domain.examples.paper_size import paper_size_chain
from domain.results.run import METHODS, SolveSettings
from solver.chains import evaluate, solve
from solver.lp.highs import HighsLp
from solver.lp.scip import ScipLp
from tests.support import random_chain, reference_optimum, verify


def stop_at_first_profit(chain, **settings):
    stop, steps = threading.Event(), []

    def watch(progress):
        steps.append(progress)
        if progress.objective and progress.bound is not None:
            stop.set()

    return solve(chain, SolveSettings(workers=1, **settings), watch, stop), steps


def test_stop_keeps_an_exactly_costed_design_and_a_bound_above_it():
    chain = paper_size_chain(1, scenarios=3, sources=2)
    run, steps = stop_at_first_profit(chain)
    assert run.status == "stopped"
    assert run.bound > run.objective > 0
    assert evaluate(chain, run.design).objective == pytest.approx(run.objective)
    verify(chain, run)
    bounds = [step.bound for step in steps if step.bound is not None]
    assert bounds == sorted(bounds, reverse=True)


@pytest.mark.parametrize("method", METHODS)
def test_no_time_gives_no_claim(method):
    run = solve(random_chain(16), SolveSettings(method=method, time_limit=1e-9))
    assert (run.status, run.bound) == ("time_limit", None)


def test_a_start_design_is_the_first_incumbent():
    chain = random_chain(16)
    best, steps = solve(chain), []
    solve(chain, on_progress=steps.append, start=best.design)
    first = next(step for step in steps if step.design)
    assert (first.objective, first.nodes) == (pytest.approx(best.objective), 0)


def test_an_lp_that_fails_warm_is_solved_cold(monkeypatch):
    attempt = ScipLp._attempt
    monkeypatch.setattr(
        ScipLp, "_attempt", lambda lp, cutoff, n: attempt(lp, cutoff, n) if n else None
    )
    chain = random_chain(16)
    assert solve(chain).objective == pytest.approx(reference_optimum(chain), rel=1e-4)


def test_an_engine_that_always_fails_gives_way_to_the_other(monkeypatch):
    monkeypatch.setattr(ScipLp, "_attempt", lambda *_: None)
    run = solve(chain := random_chain(16))
    assert run.objective == pytest.approx(reference_optimum(chain), rel=1e-4)
    assert (run.status, run.settings.engine) == ("optimal", "scip")
    assert "solved again by bfc on highs" in run.message


def test_an_lp_that_always_fails_never_prunes(monkeypatch):
    for engine in (ScipLp, HighsLp):
        monkeypatch.setattr(engine, "_attempt", lambda *_: None)
    run = solve(random_chain(16))
    assert (run.status, run.bound) == ("failed", None)
    assert "could not be solved" in run.message

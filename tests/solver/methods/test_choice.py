"""A run records the method and engine that really solved it, and why."""

from dataclasses import replace
from itertools import product

import pytest

from domain.examples import build
from domain.results.design import Design
from domain.results.run import ENGINES, METHODS, SolveSettings
from domain.results.what_if import Parameter, WhatIf
from solver.bfc import subproblems
from solver.chains import evaluate, solve
from solver.lp.interface import SolverError
from solver.lp.scip import ScipLp
from solver.measures.analysis import analyze
from solver.methods import choice, optimise
from tests.solver.test_depot_studies import SINGLE
from tests.solver.what_ifs import explored
from tests.support import reference_optimum

TINY = build("tiny")
ALONE = SolveSettings(workers=1)


def used(run):
    return run.solved_with.method, run.solved_with.engine


def fail(*_):
    raise SolverError("Broken on purpose.")


@pytest.fixture(scope="module")
def best():
    return solve(TINY, ALONE)


@pytest.fixture
def twin_engines(monkeypatch):
    engines, twins = set(), subproblems.Twins
    monkeypatch.setattr(subproblems, "Twins", lambda *a: engines.add(a[3]) or twins(*a))
    return engines


@pytest.mark.parametrize(("method", "engine"), list(product(METHODS, ENGINES)))
def test_what_is_asked_for_is_used(method, engine):
    run = solve(TINY, SolveSettings(method, engine, workers=1))
    reason = "The settings ask for this method and engine."
    assert run.to_dict()["solved_with"] == {"method": method, "engine": engine, "reason": reason}
    assert run.message == ""


def test_an_analysis_records_its_main_solve():
    assert used(analyze(TINY, replace(ALONE, method="bfc-paper"))) == ("bfc-paper", "scip")


def test_a_run_with_no_time_still_records_the_choice():
    run = solve(TINY, replace(ALONE, engine="highs", time_limit=0.0))
    assert (run.status, used(run)) == ("time_limit", ("bfc", "highs"))


def test_one_scenario_with_single_sourcing_goes_to_the_engine(monkeypatch):
    monkeypatch.setitem(optimise._METHODS, "bfc", None)
    chain = SINGLE.with_cell("demand", 0, "shortage_cost", 1000.0)
    run = solve(chain, ALONE)
    assert run.design.assignments == {"Town": "Far"}
    assert (run.settings.method, used(run)) == ("bfc", ("extensive", "scip"))
    assert "nothing to coordinate" in run.solved_with.reason == run.message
    left_open = evaluate(chain, Design(run.design.plants, choose_sources=True), ALONE)
    assert (used(left_open), left_open.message) == (("extensive", "scip"), "")


@pytest.mark.parametrize("method", METHODS)
def test_a_given_design_needs_no_search(best, method):
    run = evaluate(TINY, best.design, SolveSettings(method, "highs", workers=1))
    assert (run.settings.method, used(run), run.message) == (method, ("bfc", "highs"), "")
    assert "The design was given" in run.solved_with.reason


def test_highs_costs_a_huge_design(monkeypatch, best, twin_engines):
    assert used(evaluate(TINY, best.design, ALONE)) == ("bfc", "scip")
    assert twin_engines == {"scip"}
    twin_engines.clear()
    monkeypatch.setattr(choice, "_HUGE", -1)
    given = evaluate(TINY, best.design, ALONE)
    assert (used(given), twin_engines) == (("bfc", "highs"), {"highs"})
    searched = solve(TINY, ALONE)
    assert used(searched) == ("bfc", "scip")
    for run in (given, searched):
        assert run.objective == pytest.approx(best.objective)
        assert "HiGHS costed" in run.solved_with.reason


def test_a_retry_costs_a_huge_design_on_its_own_engine(monkeypatch, best):
    monkeypatch.setattr(choice, "_HUGE", -1)
    monkeypatch.setattr("solver.lp.highs.HighsLp._attempt", fail)
    run = evaluate(TINY, best.design, ALONE)
    assert (run.status, used(run), run.message) == ("optimal", ("bfc", "scip"), "")
    assert "solved again with tighter tolerances" in run.solved_with.reason


def test_a_fallback_on_the_other_engine_is_recorded(monkeypatch, best):
    monkeypatch.setattr(ScipLp, "_attempt", fail)
    for run in (solve(TINY, ALONE), evaluate(TINY, best.design, ALONE)):
        assert (run.status, run.settings.engine, used(run)) == ("optimal", "scip", ("bfc", "highs"))
        assert "solved again by bfc on highs" in run.solved_with.reason == run.message


def test_a_fallback_on_another_method_is_recorded(monkeypatch):
    monkeypatch.setitem(optimise._METHODS, "bfc", fail)
    run = solve(TINY, ALONE)
    assert run.objective == pytest.approx(reference_optimum(TINY))
    assert (run.settings.method, used(run)) == ("bfc", ("bfc-paper", "scip"))
    assert "solved again by bfc-paper on scip" in run.solved_with.reason == run.message


def test_a_failed_run_records_its_last_attempt(monkeypatch):
    for method in METHODS:
        monkeypatch.setitem(optimise._METHODS, method, fail)
    run = solve(TINY, ALONE)
    assert (run.status, used(run)) == ("failed", ("bfc", "highs"))


def test_what_ifs_record_how_they_were_solved():
    settings = replace(ALONE, engine="highs")
    # At the lower limit, the recommended design is proved best without a search.
    limits = [WhatIf.of(Parameter("max_plants"), value) for value in (2, 1)]
    swept = explored("sweep", TINY.with_setting("max_plants", 2), limits, settings).what_ifs
    reversed_ = explored("alternatives", TINY, settings=settings).what_ifs
    assert [used(run) for run in (*swept, *reversed_)] == [("bfc", "highs")] * 4
    assert "The design was given" in swept[1].solved_with.reason


def test_highs_makes_the_cuts_of_a_huge_lp_and_the_run_says_so(monkeypatch, best):
    assert "HiGHS" not in best.solved_with.reason
    monkeypatch.setattr(choice, "_HUGE", -1)
    run = solve(TINY, ALONE)
    assert (used(run), run.objective) == (("bfc", "scip"), pytest.approx(best.objective))
    assert "HiGHS solved large LPs for the cuts" in run.solved_with.reason

"""The engines' errors are heard, and a large problem can be ended from within."""

import os
import runpy
from itertools import count

import numpy as np
import psutil
import pytest
from highspy import Highs, HighsStatus

import solver.lp
from domain.checks import checked
from domain.examples import build
from domain.examples.paper_size import paper_size_chain
from domain.results.run import ENGINES, METHODS, SolveSettings
from solver.chains import solve
from solver.formulation.model import formulate
from solver.lp import highs, mip_subprocess, scip
from solver.lp.engines import open_lp, solve_mip
from solver.lp.interface import MipRequest, SolverError, Verdict
from solver.program.clock import Interrupted
from solver.program.scaling import scale
from solver.program.tightening import tighten
from solver.program.two_stage import LinearProgram, Matrix
from tests.support import random_chain, reference_optimum, verify


def knapsack(weight):
    matrix = Matrix.from_dense(np.array([[weight, 1.0]]))
    bounds, sides = (np.zeros(2), np.ones(2)), (np.array([-np.inf]), np.ones(1))
    return LinearProgram(np.ones(2), *bounds, np.ones(2, dtype=bool), matrix, *sides)


def test_on_windows_the_engines_are_told_to_leave_ctrl_c_alone(monkeypatch):
    told = {}
    with monkeypatch.context() as windows:
        windows.setattr(os, "name", "nt")
        windows.setattr(os, "putenv", told.__setitem__)
        runpy.run_path(solver.lp.__file__)
    assert told == {"FOR_DISABLE_CONSOLE_CTRL_HANDLER": "1"}


def test_a_model_that_highs_rejects_is_not_solved():
    with pytest.raises(SolverError):
        solve_mip(knapsack(1e16), "highs", MipRequest())
    with pytest.raises(SolverError):
        open_lp(knapsack(1e16), "highs")
    lp = open_lp(knapsack(1.0), "highs")
    with pytest.raises(SolverError):
        lp.add_rows(knapsack(1e16).matrix, np.zeros(1), np.ones(1))


@pytest.mark.slow
@pytest.mark.parametrize("engine", ENGINES)
def test_a_large_lp_is_checked_as_it_is_solved(monkeypatch, engine):
    monkeypatch.setattr("solver.lp.interface._LARGE_ENTRIES", 0)
    monkeypatch.setattr(scip, "_WORK_PER_CHECK", 0)
    monkeypatch.setattr(highs, "_CHECK_EVERY", 0)
    model = formulate(checked(paper_size_chain(1, scenarios=2, sources=2)), "bounded")
    problem, checks = scale(tighten(model.program)).program.alone(0).relaxed(), count(1)

    def stop_at_the_second():
        if next(checks) == 2:
            raise Interrupted("stopped")

    lp, whole = open_lp(problem, engine), solve_mip(problem, "highs", MipRequest())
    with pytest.raises(Interrupted):
        lp.solve(check=stop_at_the_second)
    assert lp.solve(check=stop_at_the_second) is Verdict.OPTIMAL
    assert lp.value == pytest.approx(whole.bound)


@pytest.mark.parametrize("engine", ENGINES)
def test_an_extensive_form_solved_in_a_subprocess_gives_the_optimum(monkeypatch, engine):
    monkeypatch.setattr(mip_subprocess, "_LARGE_ENTRIES", 0)
    monkeypatch.setattr(mip_subprocess, "solve_mip", None)  # in this process
    chain = random_chain(16)
    run = solve(chain, SolveSettings("extensive", engine, gap=1e-7))
    assert (run.status, run.objective) == ("optimal", pytest.approx(reference_optimum(chain)))
    verify(chain, run)


def never_built():
    while True:
        pass


def test_an_engine_that_is_deaf_is_ended_all_the_same():
    looks = count()

    def watch(_):
        if next(looks) == 40:
            raise Interrupted("time_limit")

    with pytest.raises(Interrupted):
        mip_subprocess.solve_mip_interruptibly(never_built, 10**9, "scip", MipRequest(watch=watch))
    assert not [c for c in psutil.Process().children() if "serve" in " ".join(c.cmdline())]


def test_tidying_heeds_stop_between_designs(monkeypatch):
    tried = []

    def endless(design, plans):
        for step in count(1):
            tried.append(step)
            assert step < 50
            yield design

    class Stop:
        def is_set(self):
            return len(tried) > 3

    monkeypatch.setattr("solver.chains.Simplifier", lambda _: endless)
    run = solve(random_chain(16), SolveSettings(workers=1), stop=Stop())
    assert (run.status, len(tried)) == ("optimal", 4)


def callers_own_solve(threads):
    own = Highs()
    own.setOptionValue("output_flag", False)
    own.setOptionValue("threads", threads)
    own.addVariable(0, 3, obj=-1)
    return own.run()


@pytest.mark.parametrize("method", METHODS)
def test_a_callers_own_highs_solves_on_two_threads_and_ours_leave_each_other_alone(method):
    chain, settings = build("tiny"), SolveSettings(method, "highs", workers=1)
    try:
        before = solve(chain, settings)
        assert callers_own_solve(threads=2) == HighsStatus.kOk
        after = solve(chain, settings)
        assert callers_own_solve(threads=2) == HighsStatus.kOk
    finally:
        Highs.resetThreadScheduler(True)
    assert (after.objective, after.solved_with) == (before.objective, before.solved_with)
    assert after.status == "optimal" and after.solved_with.engine == "highs"

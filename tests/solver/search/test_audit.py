"""A search that goes wrong, in each of the ways that the audit looks for, makes no claim."""

from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from domain.checks import checked
from domain.data.problems import Place
from domain.examples import build
from domain.results.run import METHODS, SolveSettings
from solver import runs
from solver.bfc.benders import solve_with_benders
from solver.bfc.twins import Twins
from solver.chains import evaluate, solve
from solver.formulation.model import formulate
from solver.lp.scip import ScipLp
from solver.methods.optimise import _METHODS, optimise
from solver.program.objective import Objective
from solver.search.audit import Audit
from solver.search.state import SearchState
from tests.support import awkward_chains, reference_optimum, verify

TINY = build("tiny")
ALONE = SolveSettings(workers=1)


@pytest.fixture(scope="module")
def solved():
    model = formulate(checked(awkward_chains.in_mixed_units(16).typed), "bounded")
    outcome = optimise(model.program, ALONE)
    return model, outcome, Audit(model.program, Objective(model.program.weights))


def test_a_sound_plan_passes_with_its_profit(solved):
    _, outcome, audit = solved
    assert audit.passed(outcome.design, outcome.plans).value == pytest.approx(outcome.objective)


@pytest.mark.parametrize("kind", ["transport", "sales", "volume"])
def test_any_quantity_that_is_a_thousandth_out_is_caught_however_small(solved, kind):
    model, outcome, audit = solved
    columns = getattr(model.operation, kind).ravel()
    used = [(s, columns[c]) for s, c in np.argwhere(outcome.plans[:, columns] > 0)]
    assert used
    for cell in used:
        plans = outcome.plans.copy()
        plans[cell] *= 0.999 if kind == "volume" else 1.001
        assert audit.passed(outcome.design, plans) is None, model.second_columns[cell[1]]


def test_a_design_must_be_whole_keep_its_rules_and_carry_its_plans(solved):
    model, outcome, audit = solved
    used = outcome.plans[:, model.operation.volume].any(axis=(0, 2))
    source = model.decisions.sources[used.argmax()]
    for value in (0.0, 1 - 1e-9):
        design = outcome.design.copy()
        design[source] = value
        assert audit.passed(design, outcome.plans) is None
    design = outcome.design.copy()
    design[model.decisions.levels] = 0
    assert not audit.allows(design)


def corrupt_plans(monkeypatch, times, factor=1.01):
    """The engine's plans sell more than they make, or less, in the first so many searches."""
    searches, begin, sound = count(), SearchState.begin, Twins.solve
    sales = formulate(checked(TINY), "bounded").operation.sales.ravel()
    is_corrupt = [True]

    def counted(*given):
        is_corrupt[0] = next(searches) <= times
        begin(*given)

    def corrupted(*given):
        twin = sound(*given)
        if twin.plan is not None and is_corrupt[0]:
            twin.plan[sales] *= factor
        return twin

    monkeypatch.setattr(SearchState, "begin", counted)
    monkeypatch.setattr(Twins, "solve", corrupted)


@pytest.mark.parametrize("method", ["bfc", "extensive"])
def test_a_corrupt_plan_is_never_shown_and_the_search_is_made_again(monkeypatch, method):
    corrupt_plans(monkeypatch, times=1)
    steps, optimum = [], reference_optimum(TINY)
    run = solve(TINY, replace(ALONE, method=method), steps.append)
    assert (run.status, run.objective) == ("optimal", pytest.approx(optimum))
    assert max(step.objective or 0 for step in steps) <= optimum + 1e-6
    verify(TINY, run)


def test_plans_that_stay_corrupt_fail_and_name_the_cell(monkeypatch):
    chain = TINY.with_cell("sources", 0, "max_volume", 999999999.0)
    design = solve(chain).design
    corrupt_plans(monkeypatch, times=99)
    run = evaluate(chain, design, ALONE)
    assert (run.status, run.objective, run.bound) == ("failed", None, None)
    item, site = chain.rows("sources")[0][:2]
    assert f"max_volume in sources for {item}, {site} (999,999,999)" in run.message
    assert [problem.place for problem in run.explanation] == [Place("sources", 0, "max_volume")]


def test_plans_that_keep_the_rules_but_fall_short_are_not_called_the_best(monkeypatch):
    chain = TINY.with_setting("allow_disposal", "yes")
    best = solve(chain)
    corrupt_plans(monkeypatch, times=1, factor=0.99)
    assert evaluate(chain, best.design, ALONE).objective == pytest.approx(best.objective)


def test_a_strained_search_is_not_believed_alone(monkeypatch):
    searches = iter([lambda search, _: search.tighten_bound(-np.inf), solve_with_benders])
    monkeypatch.setitem(_METHODS, "bfc", lambda *given: next(searches)(*given))
    chain = TINY.with_cell("sources", 0, "min_volume", 1e-7)
    assert solve(chain, ALONE).objective == pytest.approx(reference_optimum(chain))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("factor", "cause"), [(0.9, "lies below"), (1.5, "worth less")])
def test_a_bound_that_does_not_fit_the_design_proves_nothing(monkeypatch, method, factor, cause):
    confirm = SearchState.confirm

    def with_a_wrong_bound(search, is_finished):
        search.forget_bound()
        search.tighten_bound(factor * search.best)
        confirm(search, is_finished)

    monkeypatch.setattr(SearchState, "confirm", with_a_wrong_bound)
    run = solve(TINY, replace(ALONE, method=method))
    assert (run.status, run.bound) == ("failed", None)
    assert cause in run.message
    verify(TINY, run)  # the design itself is sound, and is kept


def test_accounts_that_do_not_add_up_fail(monkeypatch):
    read = runs.read_scenarios
    monkeypatch.setattr(
        runs,
        "read_scenarios",
        lambda *given: [replace(r, profit=r.profit + 1) for r in read(*given)],
    )
    run = solve(TINY, ALONE)
    assert (run.status, run.objective) == ("failed", None)


def test_a_bare_exception_from_scip_loses_no_design(monkeypatch):
    class Broken:
        def __getattr__(self, name):
            raise Exception("SCIP: error in LP solver!")

    broken = property(lambda _: Broken(), lambda *_: None)

    def break_after_a_design(progress):
        if progress.objective:
            monkeypatch.setattr(ScipLp, "_lp", broken, raising=False)

    chain = awkward_chains.selling_all(16).plain
    run = solve(chain, ALONE, break_after_a_design)
    assert run.objective == pytest.approx(reference_optimum(chain), rel=1e-4)
    assert "on highs" in run.message

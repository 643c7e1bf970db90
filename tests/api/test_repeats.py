"""An answer is never lost or made worse, and none is reused for other data."""

import shutil
import threading
from dataclasses import replace

import pytest
from pytest import approx

from api import selection
from api.chains import InputWarning, save
from api.project import open as open_project
from api.studies.solve import solve
from domain.comparisons.earlier import best_of, better_answer
from domain.results.design import Design
from domain.results.measures import Analysis
from domain.results.run import Run, SolveSettings
from domain.results.what_if import WhatIf
from solver.what_ifs import alternatives, sweep
from storage import api as storage
from tests.api.conftest import CHAIN, DEAR
from tests.domain.workshop_runs import NORTH
from tests.support import random_chain, reference_optimum, seeds, shared_data

ALONE = {"workers": 1}
STOPPED = threading.Event()
STOPPED.set()
CUT_SHORT = [{"time_limit": 0}, {"stop": STOPPED}, {"time_limit": 0, "gap": 0}, {"gap": 0.9}]


def answers(path):
    runs = storage.load(path).project.runs
    best = selection.with_findings(selection.recommended(runs, None, runs[0].chain), runs)
    return {run.what_if: run for run in (best, *best.what_ifs)}


def assert_none_is_worse(before, after):
    for asked, old in before.items():
        new = after[asked]
        assert (new.status, new.unchanged) == (old.status, approx(old.unchanged))
        if old.objective is not None:
            slack = 1e-9 * abs(old.objective)
            assert new.objective >= old.objective - slack and new.bound <= old.bound + slack


@pytest.mark.slow
@pytest.mark.parametrize("options", CUT_SHORT, ids="+".join)
def test_a_repeat_that_is_cut_short_keeps_and_shows_every_proved_answer(project, options):
    def ask(**options):
        calls = project.alternatives(**ALONE, **options).alternatives
        swept = project.sweep("price", [0.5, 2], **ALONE, **options)
        frontier = project.frontier(**ALONE, **options)
        analysed = project.analyze(**ALONE, **options)
        runs = [*(call.run for call in calls), *swept, *frontier, analysed]
        return [
            *((run.status, approx(run.objective)) for run in runs),
            approx(analysed.measures.ws),
        ]

    first, before = ask(), answers(project.path)
    assert ask(**options) == first
    assert_none_is_worse(before, answers(project.path))
    assert len(project.runs) == 1


@pytest.mark.parametrize("options", CUT_SHORT[:2], ids="+".join)
@pytest.mark.slow
def test_the_proved_what_ifs_of_a_released_project_survive_a_repeat(tmp_path, options):
    path = tmp_path / "p.chainplan"
    shutil.copyfile(shared_data("faults/money/proved-what-ifs.chainplan"), path)
    project, before = open_project(path), answers(path)
    calls = project.alternatives(**ALONE, **options).alternatives
    swept = project.sweep("freight", [0.5, 2], **ALONE, **options)
    assert [run.status for run in (*(call.run for call in calls), *swept)] == ["optimal"] * 10
    assert_none_is_worse(before, answers(path))


def test_a_solve_with_no_time_has_the_stored_design_and_bound(project):
    project.solve(**ALONE)
    again = project.solve(time_limit=0)
    assert (again.status, again.objective, again.bound) == ("optimal", approx(3150), approx(3150))
    assert again.plan.sales and "of an earlier run" in again.message
    cautious = project.solve(time_limit=0, cvar_weight=0.5)  # the design counts, but not the bound
    assert (cautious.status, cautious.objective, cautious.bound) == ("time_limit", 2575, None)


def test_proved_what_ifs_are_not_searched_again_and_still_have_their_plans(project, monkeypatch):
    project.alternatives(**ALONE)
    project.sweep("price", [0.5], **ALONE)
    for module in (alternatives, sweep):
        monkeypatch.setattr(module, "search", pytest.fail)
    assert all(call.run.plan.sales for call in project.alternatives(**ALONE).alternatives)
    assert project.sweep("price", [0.5], **ALONE)[0].plan is not None


def test_each_answer_is_stored_as_it_comes(project):
    def close_the_terminal(progress):
        if progress.stage.startswith("With South"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        project.alternatives(on_progress=close_the_terminal, **ALONE)
    found = {asked: run.objective for asked, run in answers(project.path).items()}
    assert found == {None: approx(3150), WhatIf.forcing("North", False): approx(2975)}


def test_an_answer_that_cannot_be_stored_is_still_returned(project):
    project.path.write_bytes(project.path.read_bytes()[:100])
    project.refresh = lambda: None
    with pytest.warns(InputWarning, match="the run is not stored"):
        best, calls = project.alternatives(**ALONE)
    assert (best.objective, best.id, len(calls)) == (approx(3150), None, 2)


def test_nothing_is_reused_after_the_data_has_changed(project):
    project.analyze(**ALONE)
    project.alternatives(**ALONE)
    save(DEAR, project.path, force=True)
    assert project.solve(time_limit=0).bound is None
    best, calls = project.alternatives(**ALONE)
    assert best.objective == approx(reference_optimum(DEAR)) != approx(3150)
    assert (best.analysis, calls[0].run.objective) == (None, approx(2925))


def test_findings_are_not_merged_from_other_data_or_another_attitude_to_risk():
    found = replace(NORTH, analysis=Analysis())
    assert selection.with_findings(NORTH, [found]).analysis
    for other in (
        replace(found, chain=DEAR),
        replace(found, settings=SolveSettings(cvar_weight=1)),
    ):
        assert selection.with_findings(NORTH, [other]).analysis is None


def test_the_better_design_and_the_better_bound_are_kept_from_different_runs():
    designed = Run("time_limit", CHAIN, objective=90.0, bound=200.0, design=Design({"North": 1}))
    bounded = Run("stopped", CHAIN, objective=50.0, bound=100.0, design=Design({"South": 1}))
    for run in (better_answer(designed, bounded), better_answer(bounded, designed)):
        assert (run.objective, run.bound, run.design) == (90, 100, designed.design)
        assert run.status != "optimal"
    assert better_answer(designed, replace(bounded, bound=90.0)).status == "optimal"


def test_a_stored_answer_that_contradicts_a_new_one_is_not_trusted():
    new = Run("time_limit", CHAIN, objective=90.0, bound=100.0, design=Design({"North": 1}))
    for old in (
        replace(new, status="optimal", objective=80.0, bound=80.0),
        replace(new, objective=110.0, bound=120.0),
        Run("infeasible", CHAIN),
    ):
        assert best_of(new, old) == new


@pytest.mark.parametrize("seed", seeds(3, 60))
def test_whatever_was_solved_before_the_bound_is_true_and_a_proof_is_right(tmp_path, seed, recwarn):
    chain = random_chain(seed)
    save(chain, tmp_path / "p.chainplan")
    project = open_project(tmp_path / "p.chainplan")
    for weight, gap, limit in ((0.5, 0.3, None), (0, 0.2, None), (0.5, 0, 0), (0, 1e-7, None)):
        run = project.solve(cvar_weight=weight, gap=gap, time_limit=limit, **ALONE)
        optimum = reference_optimum(chain, cvar_weight=weight)
        if optimum is None:
            assert run.objective is None
            continue
        slack = 1e-6 * max(abs(optimum), 1)
        assert run.objective - slack <= optimum <= run.bound + slack
        assert run.status != "optimal" or run.gap <= gap + 1e-9


def test_only_a_project_stores_and_gives_ids(project):
    before = project.path.read_bytes()
    assert solve(project.path, **ALONE).id is None and project.path.read_bytes() == before
    first, second = project.solve(**ALONE), project.solve(**ALONE)
    assert [run.id for run in open_project(project.path).runs] == [first.id, second.id]
    assert first.id and first.id != second.id

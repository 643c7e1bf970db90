"""Which stored runs a new answer may build on, and which run it joins."""

from dataclasses import replace

from pytest import approx

from api.chains import save
from api.jobs import Job
from api.recording import Recorder
from api.studies import evaluate, solve
from domain.results.run import Run
from domain.results.today import TODAY
from storage import api as storage
from tests.api.conftest import CHAIN, DEAR
from tests.domain.workshop_runs import NORTH, SOUTH

ALONE = {"workers": 1}


def recorded(job, new, *runs):
    recorder = Recorder(job, runs, lambda change: change(runs))
    recorder.record(new)
    return recorder.best


def test_what_ifs_are_reused_only_for_the_same_risk_weight(project):
    project.alternatives(**ALONE)
    _, calls = project.alternatives(cvar_weight=1, **ALONE)
    assert [call.run.objective for call in calls] == approx([1600, 1600])


def test_what_ifs_do_not_begin_from_an_unproved_run_without_searching_on(project):
    project.solve(start=SOUTH.design, time_limit=0)
    best, _ = project.alternatives(**ALONE)
    assert (best.status, best.objective) == ("optimal", approx(3150))


def test_the_bound_of_a_given_design_proves_nothing_about_the_others(project):
    project.evaluate(SOUTH.design, **ALONE)
    run = project.solve(time_limit=0)
    assert (run.status, run.objective, run.bound) == ("time_limit", approx(2975), None)


def test_an_evaluation_that_is_cut_short_has_the_stored_result_only_for_the_same_data(project):
    project.evaluate(today=True, **ALONE)
    assert project.evaluate(today=True, time_limit=0).objective == approx(2975)
    save(DEAR, project.path, force=True)
    assert project.evaluate(today=True, time_limit=0).objective is None


def test_a_run_that_is_made_from_a_lost_worker_keeps_the_stored_design_too():
    lost = Run("stopped", NORTH.chain, bound=5000.0)
    run = recorded(Job(solve.KIND, NORTH.chain), lost, replace(NORTH, id="a"))
    assert (run.status, run.design, run.plan) == ("optimal", NORTH.design, NORTH.plan)


def test_findings_do_not_join_the_run_of_another_variant_with_the_same_data(project):
    save(CHAIN, project.path, force=True, variant="Same")
    for variant in (None, "Same"):
        project.solve(variant=variant, **ALONE)
    base = storage.load(project.path).project.runs[0]
    job = Job(solve.KIND, CHAIN, about=base, variant="Same")
    job = replace(job, kind=replace(solve.KIND, name="analyze"))
    assert recorded(job, replace(base, id=None), base).id != base.id


def test_an_analysis_becomes_the_run_that_counts_even_after_another_question(project):
    project.solve(**ALONE)
    project.solve(cvar_weight=0.5, **ALONE)
    project.analyze(**ALONE)
    assert (project.best().settings.cvar_weight, project.best().measures.rp) == (0, approx(3150))


def test_only_the_sites_that_stand_count_as_today(project):
    project.evaluate(NORTH.design, **ALONE)
    assert project.best(today=True) is None
    job = Job(evaluate.KIND, CHAIN, design=SOUTH.design, label=TODAY)
    for stands_today, label in ((True, TODAY), (False, "")):
        assert recorded(job, replace(SOUTH, stands_today=stands_today)).label == label

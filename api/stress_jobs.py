"""The jobs that a stress test and its protection are made of. The window queues them one by one."""

from collections.abc import Sequence
from dataclasses import replace

from api import selection
from api.jobs import Job, OnRun, StudyKind, job_about
from domain.comparisons.ranges import best_result
from domain.data.chain import fold
from domain.data.problems import InputError
from domain.results.run import OnProgress, Run, SolveSettings, StopSignal
from domain.results.statuses import is_proved_best, status_sentence
from domain.results.stress import (
    PROTECTED,
    Protection,
    StressQuestion,
    StressTest,
    builds_alike,
    find_test,
)
from domain.results.today import TODAY, todays_design
from domain.wording import count, listing, percent
from solver import api as solver

_LEAST_SECONDS, _TIMES_THE_RUN = 60, 5  # for each search of a protection, if no limit is given
_NO_PROTECTED_PLAN = (
    "The design found in the variant could not be costed under the study's own rules."
)


def can_be_stressed(run: Run | None) -> bool:
    return run is not None and not run.is_as_is and (run.where_operable or run).plan is not None


def job_for(run: Run, asked: StressQuestion, settings: SolveSettings) -> Job:
    """Only a time limit that was given holds, since a test ends by itself."""
    job = job_about(TEST, run, settings)
    settings = replace(job.settings, time_limit=settings.time_limit)
    label = TODAY if run.stands_today else ""
    asked = StressQuestion(asked.period, asked.share)
    return replace(job, settings=settings, label=label, stress=asked, in_background=True)


def job_for_today(
    run: Run, today: Run | None, asked: StressQuestion, settings: SolveSettings
) -> Job | None:
    """For the network that is shown beside this run. It is costed first if it has no plan."""
    if today and can_be_stressed(today):
        return job_for(today, asked, settings)
    design = todays_design(run.chain)
    if design is None or run.stands_today or (today and today.status == "infeasible"):
        return None
    return replace(job_for(run, asked, settings), about=None, design=design, label=TODAY)


def today_for(runs: Sequence[Run], run: Run) -> Run | None:
    """With its tests. A given design is set beside today's network too."""
    today = selection.today_beside(runs, run)
    if run.kind == "evaluate" and not run.stands_today and todays_design(run.chain):
        today = selection.best_run(runs, run.chain, run.variant, run.settings, today=True)
    return today and selection.with_findings(today, runs)


def is_missing(run: Run | None, asked: StressQuestion) -> bool:
    test = find_test(run.stress, asked.period, asked.share) if run else None
    return test is None or not test.is_complete


class Protecting:
    """Two jobs: one solves the variant, and one sets its design against the run's."""

    def __init__(self, run: Run, test: StressTest, asked: StressQuestion) -> None:
        from domain.scenarios.protection import protected_chain  # NumPy is loaded on first use

        standing = {fold(each.site): each.site for each in test.sites if each.stands}
        if unknown := [name for name in asked.protect if fold(name) not in standing]:
            raise InputError(
                f"{unknown[0]} is not a site of this design in {test.period}. Choose among "
                f"{listing(standing.values(), 12)}."
            )
        sites = tuple(dict.fromkeys(standing[fold(name)] for name in asked.protect))
        if len(sites) * asked.chance > 1 + 1e-9:
            raise InputError(
                f"One site is down at a time, so {count(len(sites), 'outage')} cannot each have a "
                f"chance of {percent(asked.chance)}. Lower `chance`."
            )
        self.run, self._asked = run, asked._replace(protect=sites)
        self.chain, self._notes, self._calm = protected_chain(run.chain, run, test, self._asked)
        self.name = f"Protected against {listing(sites, 2)}"

    def solving(self, kind: StudyKind, variant: str, settings: SolveSettings) -> Job:
        """It starts from the unprotected design, which today's network may be no fit for."""
        start = None if self.run.stands_today else self.run.design
        job = job_about(kind, self.run, settings)
        job = replace(job, chain=self.chain, variant=variant, about=None, in_background=True)
        job = replace(job, settings=_with_an_end(job.settings, self.run))
        return replace(job, design=start and replace(start, assignments={}))

    def comparing(self, solved: Run, settings: SolveSettings) -> Job:
        why = " ".join([status_sentence(solved), *(p.text for p in solved.explanation[:2])])
        draft = Protection(
            self._asked.protect,
            self._asked.chance,
            solved.variant or self.name,
            self._notes,
            is_proved_best(solved),
            solved.gap,
            failure="" if solved.scenarios else why,
            design=solved.design if solved.scenarios else None,
        )
        calm = (each for each in solved.scenarios if fold(each.scenario) in self._calm)
        schedules = tuple(replace(each, scenario=self._calm[fold(each.scenario)]) for each in calm)
        asked = self._asked._replace(draft=draft, schedules=schedules)
        return replace(job_for(self.run, asked, settings), label="", stress=asked)


def _with_an_end(settings: SolveSettings, run: Run) -> SolveSettings:
    """A proof may never end, and the stress test of the protected design is still to come."""
    if settings.time_limit is not None:
        return settings
    seconds = max(_LEAST_SECONDS, round(_TIMES_THE_RUN * run.seconds))
    return replace(settings, time_limit=float(seconds))


def _work(job: Job, on_progress: OnProgress, stop: StopSignal, on_run: OnRun) -> None:
    asked, run = job.stress, job.about
    assert asked
    if run is None:
        assert job.design
        run = solver.evaluate(job.chain, job.design, job.settings, on_progress, stop)
    if asked.draft:
        if protection := _protection(job, run, on_progress, stop, on_run):
            test = find_test(run.stress, asked.period, asked.share)
            assert test
            on_run(replace(run, stress=(replace(test, protection=protection),)))
    elif can_be_stressed(run):
        how = job.settings.time_limit, on_progress, stop
        test = solver.stress_test(job.chain, run, asked.period, asked.share, *how)
        on_run(replace(run, stress=(test,)))
    else:
        on_run(run)


def _protection(
    job: Job, run: Run, on_progress: OnProgress, stop: StopSignal, on_run: OnRun
) -> Protection | None:
    """None if it was stopped."""
    asked, old = job.stress, run.design
    assert asked and asked.draft and old
    draft, schedules = asked.draft, {each.scenario: each for each in asked.schedules}
    if (design := draft.design) is None:
        return draft
    sources = ({item: set(sites) for item, sites in each.sources.items()} for each in (old, design))
    if (
        old.plants == design.plants
        and next(sources) == next(sources)
        and builds_alike(run.scenarios, schedules)
    ):
        return draft._replace(design=old, is_unchanged=True)
    settings = _with_an_end(job.settings, run)
    new = solver.cost_protected(job.chain, design, schedules, settings, on_progress, stop)
    if new.plan is None:
        why = " ".join(
            [_NO_PROTECTED_PLAN, status_sentence(new), *(p.text for p in new.explanation[:2])]
        )
        return None if stop.is_set() else draft._replace(design=None, failure=why)
    how = job.settings.time_limit, on_progress, stop, draft.sites
    test = solver.stress_test(job.chain, new, asked.period, asked.share, *how)
    on_run(replace(new, label=PROTECTED, purpose="what_if", stress=(test,)))
    before, after = best_result(run), best_result(new)
    if test.status == "stopped" or not (before and after):
        return None
    cost = before - after
    draft = draft._replace(design=new.design, cost=cost.found, cost_range=cost.ends)
    return draft._replace(outages=test.sites, untested=test.untested)


TEST = StudyKind(
    name="stress",
    purpose="say what losing each plant, depot or vendor would do",
    activity="Losing each site in turn",
    tab="Stress test",
    work=_work,
    document=lambda result: {},
    tables=lambda study: {},
    missing=lambda study, settings: (),
    is_series=True,
    adds_to_run=True,
)

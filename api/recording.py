"""What a job starts from, and how each of its answers joins a project's runs."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from api import selection
from api.jobs import Job, JobResult
from domain.comparisons.against_today import free_sources_sentence
from domain.comparisons.earlier import best_of, better_answer, with_answers
from domain.project import new_run_id, with_id
from domain.results.run import Run
from domain.results.stress import with_tests
from domain.results.today import TODAY, todays_design
from domain.results.what_if import WhatIf
from reporting.text.decisions import idle_plants_sentence

Runs = tuple[Run, ...]
# Applies a change to the runs as they are at that moment, in the window or in the project's file.
Update = Callable[[Callable[[Runs], Runs]], None]


class Recorder:
    """Stores each answer as it comes. Nothing that is stored is lost or made worse."""

    def __init__(self, job: Job, runs: Sequence[Run], update: Update) -> None:
        self.job = _prepared(job, runs)
        self.runs: list[Run] = []
        self._update, self._stored = update, tuple(runs)
        self._best = self.job.about if job.kind.asks_what_if or job.kind.adds_to_run else None
        self._plans: dict[WhatIf, Run] = {}
        self._answered: list[WhatIf] = []
        self._failures: list[Run] = []

    def record(self, run: Run) -> None:
        if self.job.kind.adds_to_run and self._best and run.id == self._best.id:
            self._record_stress_tests(run)
            return
        run = _with_job_details(run, self.job)
        if run.status == "failed":
            self._failures.append(run)
        if run.what_if:
            self._answered.append(run.what_if)
            self._record_what_if(run, run.what_if)
        else:
            self._record_run(run)

    @property
    def best(self) -> Run | None:
        """The run for the data as it is."""
        return self._best or next(iter(self.runs), None)

    def result(self, was_stopped: bool = False) -> JobResult:
        if self.best is None:
            self.record(Run("stopped", self.job.chain, self.job.settings))
        best = self.best
        assert best
        findings = selection.with_findings(best, self._stored).what_ifs
        answers = {run.what_if: run for run in findings if run.what_if}
        answers |= {asked: best_of(answers[asked], run) for asked, run in self._plans.items()}
        job = self.job
        if job.curve:
            asked = (
                self._answered if job.what_ifs else sorted(self._answered, key=lambda w: w.value)
            )
            job = replace(job, what_ifs=tuple(asked))
        return JobResult(job, self.runs, best, answers, self._failures, self._stored, was_stopped)

    def _record_what_if(self, answer: Run, asked: WhatIf) -> None:
        def change(runs: Runs) -> Runs:
            assert self._best
            before = selection.stored_version(runs, self._best)
            self._best = with_answers(before or self._best, [answer])
            is_news = before is None or before.what_ifs != self._best.what_ifs
            self._stored = _with_run(runs, self._best) if is_news else runs
            return self._stored

        self._update(change)
        if self.job.needs_plans and answer.plan is not None:
            self._plans[asked] = answer

    def _record_stress_tests(self, tested: Run) -> None:
        def change(runs: Runs) -> Runs:
            assert self._best
            stored = selection.stored_version(runs, tested)
            # Meanwhile the run may have been deleted, or have got a better plan.
            is_same = stored is not None and stored.scenarios == tested.scenarios
            before = stored if stored and is_same else self._best
            self._best = replace(before, stress=with_tests(before.stress, tested.stress))
            is_news = is_same and self._best.stress != before.stress
            self._stored = _with_run(runs, self._best) if is_news else runs
            return self._stored

        self._update(change)

    def _record_run(self, new: Run) -> None:
        result = new

        def change(runs: Runs) -> Runs:
            nonlocal result
            result = _with_exploits(_improved(new, runs, self.job))
            twin = _twin(result, runs, self.job)
            result = replace(result, id=twin.id if twin else new_run_id())
            self._stored = _with_run(runs, _joined(twin, result) if twin else result)
            return self._stored

        self._update(change)
        self.runs.append(result)
        if self.job.kind.asks_what_if and (self._best is None or result.status != "failed"):
            self._best = selection.stored_version(self._stored, result)


def _prepared(job: Job, runs: Sequence[Run]) -> Job:
    """Adds what is stored. What-ifs begin from a stored optimum, which is not solved again."""
    about = selection.stored_version(runs, job.about) or (job.about and with_id(job.about))
    if about is None and job.kind.asks_what_if and job.design is None:
        best = selection.best_run(runs, job.chain, job.variant, job.settings)
        is_whole = best and (best.plan is not None or best.status == "infeasible")
        if best and is_whole and best.is_settled_within(job.settings.gap):
            about = best
    return replace(
        job,
        about=about and selection.with_findings(about, runs),
        earlier=selection.earlier_results(runs, job.chain, job.variant, job.settings),
    )


def _with_job_details(run: Run, job: Job) -> Run:
    if run.what_if:
        return replace(run, chain=run.what_if.apply(job.chain), variant=job.variant)
    run = replace(run, chain=job.chain, variant=job.variant, label=job.label or run.label)
    if run.kind == "evaluate" and run.design is None:
        # It is kept so that it can be corrected.
        run = replace(run, design=job.design and replace(job.design, is_today=False, as_is=False))
    if job.design and job.design.as_is:  # also one that was stopped before it began
        run = replace(run, kind="evaluate", purpose="as_is")
    if job.shows_what_if:
        run = replace(run, purpose="what_if")
    if run.label == TODAY and todays_design(job.chain) and not run.stands_today:
        run = replace(run, label="")  # this is not the network that the data says stands today
    notes = (run.message, job.caution, idle_plants_sentence(run), free_sources_sentence(run))
    return replace(run, message=" ".join(filter(None, notes)))


def _with_exploits(run: Run) -> Run:
    """This comes after `_improved`, which may bring another plan."""
    from domain.checks.exploits import exploits

    return replace(run, message=" ".join(filter(None, (run.message, *exploits(run)))))


def _improved(new: Run, runs: Runs, job: Job) -> Run:
    """With the better design, bound and analysis of the stored runs that had the same question."""
    if new.kind == "evaluate":
        for old in runs:
            if _costs_the_same(old, new, job):
                new = best_of(new, old)
        return new
    best = selection.earlier_results(runs, job.chain, job.variant, new.settings).improve(new)
    if new.analysis is None:
        return best
    if best.design != new.design:  # another program has just stored a better design
        return new
    return replace(best, analysis=selection.with_findings(best, runs).analysis)


def _costs_the_same(old: Run, new: Run, job: Job) -> bool:
    if old.kind != "evaluate" or job.design is None or not old.is_of(job.chain):
        return False
    if old.is_as_is != new.is_as_is:
        return False
    if old.stands_today or new.stands_today:
        is_same = old.stands_today == new.stands_today and old.status != "infeasible"
    else:
        is_same = old.design == job.design
    return is_same and old.settings.has_objective_of(new.settings)


def _twin(new: Run, runs: Runs, job: Job) -> Run | None:
    """The stored run that a study's result joins, because it only finds that design again.

    A plain solve or evaluation is always a run of its own, so that its settings and time are kept.
    """
    if job.kind.name in ("solve", "evaluate") or new.status == "failed":
        return None
    twins = [r for r in runs if r.variant == new.variant and selection.has_same_design(r, new)]
    if job.about is None and not (new.purpose and new.settings.cvar_weight):
        # Reports default to what was asked last, so this may join only the run that they would use.
        shown = selection.recommended(runs, job.variant, job.chain)
        twins = [run for run in twins if run is shown]
    twins = [r for r in twins if r.status != "failed" and r.settings.risk == new.settings.risk]
    return selection.stored_version(twins, job.about) or next(reversed(twins), None)


def _joined(old: Run, new: Run) -> Run:
    """The stored run keeps its name and time, and gains what the new one found."""
    purpose = old.purpose if old.settings.cvar_weight else old.purpose or new.purpose
    better = better_answer(old, new)
    return replace(better, analysis=new.analysis or old.analysis, purpose=purpose)


def _with_run(runs: Runs, run: Run) -> Runs:
    """Replaces the run of that id. If there is none, the run is added."""
    if selection.stored_version(runs, run) is None:
        return (*runs, run)
    return tuple(run if each.id == run.id else each for each in runs)

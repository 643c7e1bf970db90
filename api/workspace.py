"""Where a job is done: a chain's file and its runs. The commands and the library share this."""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Self

from api.chains import Chain, FileName, as_chain, require_sound, warn
from api.jobs import Job, JobResult, StudyKind, caution_about
from api.options import settings_of
from api.recording import Recorder, Runs
from domain.data import chain as plain
from domain.data.problems import InputError
from domain.project import Project
from domain.results.run import OnProgress, Progress, Run, StopSignal
from storage import api as storage


class Workspace:
    """By itself it stores nothing, prints nothing, and lets KeyboardInterrupt through."""

    needs_plans = True  # whether what-ifs come back with their plans
    warns_of_exploits = True

    def __init__(self, source: Chain, stores: bool = False) -> None:
        self.source = source
        self.stores = stores  # whether new runs go into the project's file, and get an id
        self.contents: Project = source.loaded.project
        self._is_stored = stores  # False once a run of the present job could not be stored

    def refresh(self) -> None:
        """Called before each use. A project that stays open reads its file again if need be."""

    def chain_for(self, options: Mapping[str, Any]) -> Chain:
        """The data that a call is about: that of the variant which it names, if any."""
        return as_chain(self.source, options.get("variant"))

    def without_storing(self) -> Self:
        """A copy for drawing and reporting, which leave a project as it is."""
        scratch = copy(self)
        scratch.stores = scratch.needs_plans = False
        return scratch

    @property
    def file(self) -> Path | None:
        """The project's file. A workbook or a folder stores no runs."""
        return self.source.path if self.source.loaded.kind == "project" else None

    def job(self, kind: StudyKind, options: Mapping[str, Any], **flags: Any) -> Job:
        """Checks the data, the options and the kind's own flags."""
        chain, settings = self.chain_for(options), settings_of(options)
        if settings.cvar_weight and not kind.takes_risk_weight:
            remedy = "Leave out `cvar_weight`."
            raise InputError(f"The {kind.name} chooses its own risk weights. {remedy}")
        require_sound(chain)
        caution = caution_about(chain.variant_problems)
        return kind.ask(Job(kind, chain, settings, variant=chain.variant, caution=caution), **flags)

    def study(self, kind: StudyKind, options: Mapping[str, Any], **flags: Any) -> JobResult:
        self._is_stored = self.stores
        result = self.perform(self.job(kind, options, **flags), options)
        if self.warns_of_exploits:
            from domain.checks.exploits import exploits

            for sentence in exploits(result.best):
                warn(sentence)
        if self._is_stored:
            return result
        without_id = partial(replace, id=None)  # only a run that a project keeps has one
        runs, stored = (list(map(without_id, each)) for each in (result.runs, result.stored))
        best, today = without_id(result.best), result.today and without_id(result.today)
        as_is = result.as_is and without_id(result.as_is)
        return result._replace(runs=runs, best=best, today=today, as_is=as_is, stored=stored)

    def perform(self, job: Job, options: Mapping[str, Any]) -> JobResult:
        """Does the job in this process, and records each answer as it comes."""
        if job.adds_variant and job.variant:
            job = replace(
                job, variant=self._add_variant(job.chain, job.variant), adds_variant=False
            )
        if job.kind.combine:
            return job.kind.combine(job, self.contents.runs, partial(self.perform, options=options))
        work = job.kind.work
        assert work
        job = replace(job, needs_plans=self.needs_plans)
        recorder, chain = Recorder(job, self.contents.runs, self._update), as_chain(job.chain)

        def record(run: Run) -> None:
            recorder.record(replace(run, explanation=chain.numbered(run.explanation)))

        with self.watching(job, options) as (on_progress, stop):
            try:
                work(recorder.job, on_progress, stop, record)
            except InputError as error:
                raise InputError(chain.numbered(error.problems)) from None
            return recorder.result(stop.is_set())

    @contextmanager
    def watching(
        self, job: Job, options: Mapping[str, Any]
    ) -> Iterator[tuple[OnProgress, StopSignal]]:
        """Who hears of a job's progress, and who can stop it."""
        listener = options.get("on_progress")

        def report(progress: Progress) -> None:
            for text in progress.warnings:
                warn(text)
            if listener:
                listener(progress)

        yield report, options.get("stop") or threading.Event()

    def note(self, text: str) -> None:
        """Something that a person at a terminal would want to hear, and a script would not."""

    def _add_variant(self, chain: plain.Chain, name: str) -> str:
        """Return its name. The file is read again, since runs were stored after it was loaded."""
        if self.stores and self._is_stored and self.file:
            try:
                loaded = storage.load(self.file)
                own = loaded.project.name_for_variant(chain, name)
                if (
                    project := loaded.project.with_chain(chain, own)
                ).variants != loaded.project.variants:
                    storage.save(project, self.file, loaded.stamp, True)
                self.contents = replace(self.contents, variants=project.variants)
                return own
            except InputError as error:
                self._is_stored = False
                warn(f"the variant is not stored. {error}")
        name = self.contents.name_for_variant(chain, name)
        self.contents = self.contents.with_chain(chain, name)
        return name

    def _update(self, change: Callable[[Runs], Runs]) -> None:
        """Failing to store an answer must not lose it, so then it is kept in memory."""
        if self.stores and self._is_stored and self.file:
            try:
                runs, _ = storage.update_runs(self.file, change)
                self.contents = replace(self.contents, runs=runs)
                return
            except InputError as error:
                self._is_stored = False
                warn(f"the run is not stored. {error}")
        self.contents = replace(self.contents, runs=change(self.contents.runs))


GivenChain = Workspace | plain.Chain | FileName


def workspace_of(source: GivenChain, options: Mapping[str, Any]) -> Workspace:
    """A project is its own workspace. A chain or a file gets one that stores nothing."""
    if isinstance(source, Workspace):
        source.refresh()
        return source
    return Workspace(as_chain(source, None, options.get("number_format"), options.get("encoding")))

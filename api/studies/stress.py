"""The stress test: each site of a design is lost in turn, and some are protected against."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from html import escape
from math import inf, nan
from typing import Any, Unpack

from api import pictures, selection, stress_jobs
from api.frames import TableRows
from api.jobs import Flag, Job, JobResult, MissingAnalysis, StudyKind
from api.options import GivenDesign, Options
from api.results import Run
from api.stress_jobs import Protecting, can_be_stressed, is_missing, job_for, job_for_today
from api.studies import evaluate, solve
from api.workspace import GivenChain, workspace_of
from domain.comparisons.against_today import today_caveats
from domain.comparisons.outages import Stressed, expected_saving, got_worse, stressed, stressed_in
from domain.comparisons.study import Study
from domain.data.chain import Chain, fold
from domain.data.problems import InputError
from domain.results import run as plain
from domain.results.stress import USUAL_CHANCE, SiteLoss, StressQuestion, find_test
from domain.wording import listing
from reporting.tables.stress import PROTECTION, STRESS, stress_tables
from reporting.terminal.columns import table_lines
from reporting.terminal.run_lines import run_lines, short_run_lines
from reporting.text import stress as words

Perform = Callable[[Job], JobResult]
_NO_PLAN = "There is no design to test, so no site was tested."


class Stress:
    """`stress` has each site's outage, the worst first. `today` has those of today's network."""

    def __init__(self, result: JobResult) -> None:
        self._found = found = _found(result)
        asked = result.job.stress
        assert asked
        self.run, self.period, self.share = Run.of(result.best), asked.period, asked.share
        self.stress: list[SiteLoss] = list(found.test.sites) if found else []
        self.untested: list[str] = list(found.test.untested) if found else []
        self.relief: float | None = found.test.relief if found else None
        self.today = list(found.today.sites) if found and found.today else None
        self.protection = found.test.protection if found else None
        self.sentences = [_NO_PLAN]
        if found:
            self.sentences = [*words.findings(found), *words.notes(found)]
            self.sentences += [
                *words.protection_findings(found),
                *words.protection_notes(found.test),
            ]

    def to_dict(self) -> dict[str, Any]:
        """The JSON of the command."""
        document = {"run": self.run.to_dict(), "stress": self._records(self.stress)}
        document |= {key: getattr(self, key) for key in ("period", "share", "untested", "relief")}
        document["today"] = None if self.today is None else self._records(self.today)
        return plain.finite(
            document | {"protection": self._protection(), "sentences": self.sentences}
        )

    def _records(self, sites: Sequence[SiteLoss]) -> Any:
        days = self._found.test.days if self._found else nan
        return [s._asdict() | {"longest_days": s.longest and s.longest * days} for s in sites]

    def _protection(self) -> dict[str, Any] | None:
        if not (self._found and (found := self.protection)):
            return None
        test, document = self._found.test, found.to_dict()
        del document["outages"]
        if found.design is None:
            return document | dict.fromkeys(("cost", "cost_range", "saving", "stress", "worse"))
        after = found._replace(outages=test.sites) if found.is_unchanged else found
        worse = [each.site for each in got_worse(test.sites, after.outages)]
        saving = expected_saving(test, after)
        return document | {"saving": saving, "stress": self._records(after.outages), "worse": worse}

    def tables(self) -> dict[str, TableRows]:
        return {title: TableRows(table) for title, table in stress_tables(self._found).items()}

    def chart(self, *, dark: bool = False) -> pictures.Picture:
        """The sites on a map, or as bars if few have coordinates."""
        from reporting.diagrams.outages import outage_chart

        if self._found is None:
            raise InputError(_NO_PLAN)
        return pictures.chart(self.run.chain, dark, outage_chart, self._found)

    def __repr__(self) -> str:
        return "\n".join(self.sentences)

    def _repr_html_(self) -> str:
        said = "".join(f"<p>{escape(sentence)}</p>" for sentence in self.sentences)
        return said + "".join(table._repr_html_() for table in self.tables().values())


def stress(
    chain: GivenChain,
    design: GivenDesign | None = None,
    *,
    today: bool = False,
    period: str | int | None = None,
    share: float | str | None = None,
    protect: str | Iterable[str] | None = None,
    chance: float | str | None = None,
    shortage_cost: float | str | None = None,
    **options: Unpack[Options],
) -> Stress:
    """Find what losing each site for a `share` of a `period` would do (default: all of the first).

    It tests the best run's design, unless you give `design` or `today`. The outages of the sites
    in `protect` become scenarios of a new variant, each with that `chance`, which is then solved.
    """
    flags: dict[str, Any] = {"design": design, "today": today, "period": period, "share": share}
    flags |= {"protect": protect, "chance": chance, "shortage_cost": shortage_cost}
    return Stress(workspace_of(chain, options).study(KIND, options, **flags))


def _ask(
    job: Job,
    design: GivenDesign | None,
    today: bool,
    period: Any,
    share: Any,
    protect: Any,
    chance: Any,
    shortage_cost: Any,
) -> Job:
    if design is not None and today:
        raise InputError("Give either `design` or `today=True`.")
    periods = {fold(name): name for name in job.chain.names("periods")}
    if period is not None and fold(str(period)) not in periods:
        raise InputError(
            f"There is no period {period}. The periods are {listing(periods.values(), 12)}."
        )
    sites = _site_names(job.chain, protect)
    if not sites and (protect, chance, shortage_cost) != (None, None, None):
        raise InputError("Name the sites to protect against, in `protect`.")
    asked = StressQuestion(
        next(iter(periods.values())) if period is None else periods[fold(str(period))],
        _number("share", share, 1.0) or 1.0,
        sites,
        _number("chance", chance, 1.0) or USUAL_CHANCE,
        _number("shortage_cost", shortage_cost, inf),
    )
    if design is not None or today:
        job = evaluate.with_design(job, design, today)
    return replace(job, stress=asked)


def _number(keyword: str, given: Any, most: float) -> float | None:
    if given is None:
        return None
    text = str(given).strip()
    try:
        value = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        value = nan
    if not (1e-4 if most == 1 else 1e-12) <= value <= min(most, 1e15):
        expected = (
            "a share from 0.0001 to 1, such as 0.5 or 50%" if most == 1 else "a number above 0"
        )
        raise InputError(f"`{keyword}` must be {expected}, not {given}.")
    return value


def _site_names(chain: Chain, given: Any) -> tuple[str, ...]:
    """A text lists them with commas, which a name may hold too."""
    sites = {fold(name): name for table in ("plants", "vendors") for name in chain.names(table)}
    if isinstance(given, str) or not isinstance(given, Iterable):
        parts, given = ([] if given is None else str(given).split(",")), []
        while parts:
            fitting = (n for n in range(len(parts), 0, -1) if fold(",".join(parts[:n])) in sites)
            given.append(",".join(parts[: (length := next(fitting, 1))]))
            parts = parts[length:]
    names = [str(name).strip() for name in given if fold(str(name))]
    if unknown := [name for name in names if fold(name) not in sites]:
        raise InputError(f"There is no plant, depot or vendor {unknown[0]}. Correct `protect`.")
    return tuple(names)


def _combine(job: Job, runs: Sequence[plain.Run], perform: Perform) -> JobResult:
    """A search that is stopped keeps its best design, and the test goes on with that."""
    asked, settings, steps = job.stress, job.settings, list[JobResult]()
    assert asked

    def do(step: Job) -> plain.Run:
        nonlocal runs
        steps.append(perform(step))
        runs = steps[-1].stored
        return selection.with_findings(steps[-1].best, runs)

    def on_the_data(step: Job) -> Job:
        return replace(step, chain=job.chain, variant=job.variant)

    run = _stored_run(job, runs) or do(
        replace(job, kind=evaluate.KIND if job.design else solve.KIND)
    )
    if can_be_stressed(run):
        run = do(on_the_data(job_for(run, asked, settings)))
        step = job_for_today(run, stress_jobs.today_for(runs, run), asked, settings)
        if step and not steps[-1].was_stopped:
            do(on_the_data(step))
        if asked.protect and not steps[-1].was_stopped:
            protecting = _protecting(replace(run, chain=job.chain), asked)
            solved = do(
                replace(
                    protecting.solving(_SOLVE_ONCE, protecting.name, settings), adds_variant=True
                )
            )
            if not _is_compared(run, step := protecting.comparing(solved, settings), steps[-1]):
                run = do(on_the_data(step))
    new, failures = ([r for s in steps for r in getattr(s, name)] for name in ("runs", "failures"))
    was_stopped = any(each.was_stopped for each in steps)
    return JobResult(
        job, new, run, {}, failures, runs, was_stopped, stress_jobs.today_for(runs, run)
    )


def _stored_run(job: Job, runs: Sequence[plain.Run]) -> plain.Run | None:
    question, design = (job.chain, job.variant, job.settings), job.design
    if design is None:
        best = selection.best_run(runs, *question)
        return best if best and selection.is_enough(best, job.settings) else None
    if design.is_today:
        found = [selection.best_run(runs, *question, today=True)]
    else:
        own = (r for r in reversed(runs) if r.design == design and r.variant == job.variant)
        own = (r for r in own if r.is_of(job.chain) and not (r.stands_today or r.purpose))
        found = [r for r in own if r.settings.has_objective_of(job.settings)]
    return next(filter(can_be_stressed, found), None)


def _protecting(run: plain.Run, asked: StressQuestion) -> Protecting:
    test = find_test(run.stress, asked.period, asked.share)
    if run.objective is None:
        raise InputError("This network cannot be operated in every scenario. Leave out `protect`.")
    if test is None or not test.is_complete:
        raise InputError("The stress test did not end, and `protect` needs it. Raise `time_limit`.")
    return Protecting(run, test, asked)


def _is_compared(run: plain.Run, job: Job, solve_step: JobResult) -> bool:
    """Whether the stored protection is that of the variant's stored design."""
    assert job.stress and job.stress.draft
    draft = job.stress.draft
    test = find_test(run.stress, job.stress.period, job.stress.share)
    known = test.protection if test and not solve_step.runs else None
    asked = "sites", "chance", "variant", "notes", "is_proved", "gap"
    if known is None or known.design is None or known.untested:
        return False
    return all(getattr(known, name) == getattr(draft, name) for name in asked)


def _stored_or_solved(job: Job, runs: Sequence[plain.Run], perform: Perform) -> JobResult:
    best = selection.best_run(runs, job.chain, job.variant, job.settings)
    if best and selection.is_enough(best, job.settings):
        return JobResult(job, [], best, {}, [], runs)
    return perform(replace(job, kind=solve.KIND))


_SOLVE_ONCE = replace(solve.KIND, work=None, combine=_stored_or_solved)


def _found(result: JobResult) -> Stressed | None:
    """Only with the protection that this job asked for."""
    asked = result.job.stress
    assert asked
    if (test := find_test(result.best.stress, asked.period, asked.share)) is None:
        return None
    known = test.protection
    if known and ({*map(fold, known.sites)}, known.chance) != (
        {*map(fold, asked.protect)},
        asked.chance,
    ):
        test = replace(test, protection=None)
    return stressed(result.best, result.today, test)


def _lines(result: JobResult) -> Iterator[str]:
    if (found := _found(result)) is None:
        yield from [*run_lines(result.best), "", _NO_PLAN]
        return
    tables = stress_tables(found)
    best = result.best
    yield from [today_caveats(best)] if best.where_operable else short_run_lines(best)
    yield from ["", *words.findings(found)]
    if STRESS in tables:
        yield from ["", *table_lines(tables[STRESS]), "", words.LASTS, *words.notes(found)]
    if said := words.protection_findings(found):
        yield from ["", *said]
        yield from ["", *table_lines(tables[PROTECTION])] if PROTECTION in tables else ()
        yield from ["", *words.protection_notes(found.test)]


def _missing(study: Study, settings: plain.SolveSettings) -> Iterator[MissingAnalysis]:
    run = study.run
    if not (study.is_solved and can_be_stressed(run) and run.design) or run.design.opens_nothing:
        return
    asked = StressQuestion(run.chain.names("periods")[0])
    if run.stress:
        asked = StressQuestion(run.stress[-1].period, run.stress[-1].share)
    if is_missing(run, asked):
        yield MissingAnalysis("the stress test", job_for(run, asked, settings), "risk")
    elif is_missing(study.today, asked) and (
        job := job_for_today(run, study.today, asked, settings)
    ):
        yield MissingAnalysis("the stress test of today's network", job, "risk")


KIND: StudyKind = replace(
    stress_jobs.TEST,
    work=None,
    combine=_combine,
    document=lambda result: Stress(result).to_dict(),
    tables=lambda study: stress_tables(stressed_in(study)),
    missing=_missing,
    lines=_lines,
    flags=(
        Flag("design", "test the design in this file (default: the best run's design)", "FILE"),
        Flag("today", "test today's network"),
        Flag("period", "the period of the outage (default: the first)", "NAME"),
        Flag("share", "the share of that period for which a site is down (default 1)", "SHARE"),
        Flag(
            "protect", "add these sites' outages as scenarios in a variant, and solve it", "A,B,…"
        ),
        Flag("chance", "the chance of each of those outages (default 5%)", "SHARE"),
        Flag(
            "shortage_cost",
            "in that variant, the cost of missing one unit of demand that must be met",
            "COST",
        ),
    ),
    ask=_ask,
)

"""The business case: the best design set beside today's network."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from html import escape
from typing import Any, Unpack

from api import pictures, selection
from api.chains import warn
from api.frames import TableRows
from api.jobs import Job, JobResult, StudyKind
from api.options import Options
from api.results import Run
from api.studies import evaluate, solve
from api.workspace import GivenChain, workspace_of
from domain.comparisons.study import Study
from domain.data.problems import InputError
from domain.data.route_uses import has_rows
from domain.finance.business_case import BusinessCase, business_case
from domain.results import run as plain
from domain.results.summary import opens_nothing_so_far
from domain.results.today import todays_design
from reporting.tables.business_case import case_tables, split_tables
from reporting.tables.table import ResultTable
from reporting.terminal.columns import table_lines
from reporting.terminal.run_lines import run_lines, short_run_lines
from reporting.text import business_case as words
from reporting.text.saving_split import split_notes

_NO_TODAY = (
    "No site has a current_level, so there is no today to compare with. In plants, give each site "
    "that is open today its current_level. Or, in a project, first evaluate today's design."
)
_NO_DESIGN = "There is no design to compare with today's network."


class Savings:
    """The best design against today's network. A figure that does not exist is None."""

    def __init__(self, result: JobResult) -> None:
        self._case = business_case(result.best, result.today, result.as_is)
        self._figures = figures = _figures(self._case, result)
        self.best, self.today = Run.of(result.best), result.today and Run.of(result.today)
        self.as_is = result.as_is and Run.of(result.as_is)
        self.saving: float | None = figures["saving"]
        self.saving_range: list[float | None] | None = figures["saving_range"]
        self.split: dict[str, float] | None = figures["split"]
        self.bridge: dict[str, float] = figures["bridge"]
        self.notional: float | None = figures["notional"]
        self.cash: list[dict[str, Any]] = figures["cash"]
        self.payback: str | None = figures["payback"]
        self.payback_chance: float | None = figures["payback_chance"]
        self.probability_compared: float | None = figures["probability_compared"]
        self.npv: float | None = figures["npv"]
        self.irr: float | None = figures["irr"]
        self.today_fails_in: list[str] = figures["today_fails_in"]
        self.reasons: dict[str, str] = figures["reasons"]
        self.sentences: list[str] = figures["sentences"]

    def to_dict(self) -> dict[str, Any]:
        """The JSON of the command."""
        runs = {"best": self.best, "today": self.today, "as_is": self.as_is}
        return plain.finite(
            {key: run and run.to_dict() for key, run in runs.items()} | self._figures
        )

    def tables(self) -> dict[str, TableRows]:
        tables = case_tables(self._case) if self._case else {}
        return {title: TableRows(table) for title, table in tables.items()}

    def chart(self, kind: str = "bridge", *, dark: bool = False) -> pictures.Picture:
        """The `bridge` from today to the design, or the `cash` against today."""
        from reporting import charts

        if kind not in ("bridge", "cash"):
            raise InputError(f"There is no chart {kind}. The charts are bridge and cash.")
        if self._case is None:
            raise InputError(f"There is nothing to draw. {self.reasons['saving']}")
        if kind == "bridge":
            return pictures.chart(self.best.chain, dark, charts.saving, self._case)
        if self._case.cash is None:
            raise InputError(words.NO_PLAN)
        chain = self.best.chain
        return pictures.chart(chain, dark, charts.cash, self._case.cash, chain.currency)

    def __repr__(self) -> str:
        return "\n".join(self.sentences)

    def _repr_html_(self) -> str:
        parts = [f"<p>{escape(sentence)}</p>" for sentence in self.sentences]
        for title, table in self.tables().items():
            parts.append(f"<p><b>{escape(title)}</b></p>{table._repr_html_()}")
        return "".join(parts)


def savings(chain: GivenChain, **options: Unpack[Options]) -> Savings:
    """Work out the saving over today's network, with its cash, payback, NPV and IRR.

    It uses the runs that a project has stored, and solves only what is missing.
    """
    return Savings(workspace_of(chain, options).study(KIND, options))


def _combine(job: Job, runs: Sequence[plain.Run], perform: Callable[[Job], JobResult]) -> JobResult:
    """Today comes first, so that a search that is stopped still has its business case."""
    question = job.chain, job.variant, job.settings
    today, steps = selection.best_run(runs, *question, today=True), []
    if todays_design(job.chain) and (today is None or (today.scenarios and today.plan is None)):
        steps.append(perform(evaluate.with_design(replace(job, kind=evaluate.KIND), today=True)))
        today = steps[-1].best
    if today is None:
        raise InputError(_NO_TODAY)
    as_is = None
    if evaluate.can_cost_as_is(job.chain) and not any(step.was_stopped for step in steps):
        stored = steps[-1].stored if steps else runs
        try:
            steps.append(evaluate.stored_or_new_as_is(job, stored, perform))
            as_is = steps[-1].best
        except InputError as error:  # such as a lack of memory, which must not cost the saving
            warn(f"the network as it runs could not be costed. {error}")
    best = selection.best_run(runs, *question)
    if best is None or not selection.is_enough(best, job.settings):
        if any(step.was_stopped for step in steps):
            best = best or plain.Run("stopped", job.chain, job.settings)
        else:
            steps.append(perform(replace(job, kind=solve.KIND)))
            best = steps[-1].best
    runs = steps[-1].stored if steps else runs
    if not todays_design(job.chain):
        today = selection.today_beside(runs, best) or today
    new = [run for step in steps for run in step.runs]
    failures = [run for step in steps for run in step.failures]
    was_stopped = any(step.was_stopped for step in steps)
    return JobResult(job, new, best, {}, failures, runs, was_stopped, today, as_is)


def _figures(case: BusinessCase | None, result: JobResult) -> dict[str, Any]:
    cash, today = case.cash if case else None, result.today
    if case:
        reasons = {"payback": words.why_no_payback(case), "irr": words.why_no_irr(case)}
        reasons["npv"] = "" if cash else words.NO_PLAN
    else:
        reasons = dict.fromkeys(("saving", "payback", "npv", "irr"), _why_no_case(result))
    split = case.split if case else None
    reasons["split"] = _why_no_split(case, result)
    return {
        "saving": case and case.saving,
        "saving_range": case and list(case.saving_range.ends),
        "split": split
        and {
            "running_better": split.running_better,
            "changing_sites": split.changing_sites,
            "total": split.total,
            "probability_compared": split.chance,
        },
        "bridge": dict(case.bridge) if case else {},
        "notional": case and case.saving_in("notional"),
        "cash": [
            {
                "period": line.period,
                "cash": line.cash,
                "operating": line.operating,
                "investment": line.investment,
                "one_off": line.paid_once,
                "notional": line.notional,
                "cumulative": line.cumulative.expected,
                "worst": line.cumulative.low,
                "best": line.cumulative.high,
                "chance_paid_back": line.chance_paid_back,
            }
            for line in (cash.lines if cash else ())
        ],
        "payback": cash and cash.payback,
        "payback_chance": cash and cash.chance_of_payback,
        "probability_compared": case and 1.0 - case.compared.chance,
        "npv": case and case.npv,
        "irr": case and case.irr.rate,
        "today_fails_in": list(today.fails_in) if today else [],
        "reasons": {key: reason for key, reason in reasons.items() if reason},
        "sentences": words.case_sentences(case) if case else [reasons["saving"]],
    }


def _why_no_split(case: BusinessCase | None, result: JobResult) -> str:
    """Empty where there is a split, and where a study has no actuals."""
    if case is None or case.split or not has_rows(result.job.chain, "actuals"):
        return ""
    if result.as_is:
        return " ".join(split_notes(case))
    why = (problem.text for problem in evaluate.as_is_obstacles(result.job.chain)[:1])
    return " ".join(["The network as it runs was not costed.", *why])


def _why_no_case(result: JobResult) -> str:
    if not result.best.scenarios or opens_nothing_so_far(result.best):
        return _NO_DESIGN
    why = words.caveats(result.today) if result.today else "Today's network was not costed."
    return f"There is no saving to give. {why}"


def _lines(result: JobResult) -> Iterator[str]:
    best, case = result.best, business_case(result.best, result.today, result.as_is)
    yield from short_run_lines(best) if best.scenarios else run_lines(best)
    if best.scenarios and best.message:
        yield best.message
    yield from ["", *(words.case_sentences(case) if case else [_why_no_case(result)])]
    if case is None and result.today:
        yield from (f"  - {problem.text}" for problem in result.today.explanation)
    if case and result.as_is and not case.split:
        yield from (f"  - {problem.text}" for problem in result.as_is.explanation)
    elif why := _why_no_split(case, result):
        yield why
    tables = (split_tables if case.changes_nothing else case_tables)(case) if case else {}
    for title, table in tables.items():
        yield from ["", title, *table_lines(table)]


def _tables(study: Study) -> dict[str, ResultTable]:
    case = business_case(study.run, study.today, study.as_is)
    return case_tables(case) if case else {}


KIND = StudyKind(
    name="savings",
    purpose="compare the best design with today's network: saving, cash, payback, NPV and IRR",
    activity="Making the business case",
    tab="Today's network",
    work=None,
    combine=_combine,
    document=lambda result: Savings(result).to_dict(),
    tables=_tables,
    missing=lambda study, settings: (),  # evaluate asks for today's network
    lines=_lines,
    is_series=True,
)

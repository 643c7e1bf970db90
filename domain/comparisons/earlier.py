"""Combining a new answer with earlier ones, so that repeating a solve never makes it worse."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from domain.comparisons.waiting import fullest_waiting
from domain.results import risk
from domain.results.design import Design
from domain.results.run import Run, SolveSettings
from domain.results.what_if import WhatIf

_CONTRADICTION = 1e-6  # a design this far above a bound is not explained by rounding
_IMPROVED = "This result keeps the better {} of an earlier run."


def beats(run: Run, other: Run, noise: float = 1e-8) -> bool:
    if run.objective is None or other.objective is None:
        return run.objective is not None
    return run.objective - other.objective > noise * max(abs(other.objective), 1.0)


def with_design_of(better: Run, run: Run) -> Run:
    """The run's search and bound, with a design that was costed elsewhere on the same terms."""
    known = [each for each in (run.bound, better.objective) if each is not None]
    parts = ("objective", "design", "scenarios", "plan", "period_accounts", "kept_indicators")
    found = {name: getattr(better, name) for name in (*parts, "stress")}
    found["solved_with"] = run.solved_with or better.solved_with
    return replace(run, bound=None if run.bound is None else max(known), **found)


def with_bound(run: Run, bound: float | None) -> Run:
    """Takes a bound that is known from elsewhere if it is tighter. That may prove the design."""
    if run.status in ("infeasible", "failed"):
        return run
    if bound is not None and (run.bound is None or bound < run.bound):
        run = replace(run, bound=bound if run.objective is None else max(bound, run.objective))
    is_proved = run.gap is not None and run.gap <= run.settings.gap
    return replace(run, status="optimal") if is_proved else run


def best_of(run: Run, other: Run) -> Run:
    """The run, with the better design and the better bound of two answers to one question.

    If they contradict each other, the other is not trusted: an older release may have stored it.
    """
    if other.status == "failed" or _rules_out(run, other) or _rules_out(other, run):
        return run
    if other.status == "infeasible":
        explanation, fails_in = run.explanation or other.explanation, other.fails_in
        return replace(
            run, status="infeasible", bound=None, explanation=explanation, fails_in=fails_in
        )
    if other.waiting and run.kind == "solve":  # it is a fact of the data, whatever the design
        run = replace(run, waiting=fullest_waiting(run.waiting, other.waiting))
    is_as_good = run.design == other.design and not beats(run, other)
    if beats(other, run) or (is_as_good and _detail(other) > _detail(run)):
        run = with_design_of(other, run)
    return with_bound(run, other.bound)


def _rules_out(run: Run, other: Run) -> bool:
    """Whether what the run has proved says that the other's design cannot exist."""
    if other.objective is None:
        return False
    if run.bound is None:
        return run.status == "infeasible"
    return other.objective - run.bound > _CONTRADICTION * max(abs(run.bound), 1.0)


def _detail(run: Run) -> tuple[bool, ...]:
    return tuple(each is not None for each in (run.plan, run.period_accounts, run.kept_indicators))


def with_answers(run: Run, answers: Iterable[Run]) -> Run:
    """Adds what-ifs to a run. One that it has already is replaced only by a better answer."""
    kept = {each.what_if: each for each in run.what_ifs}
    for new in map(Run.without_plan, answers):
        kept[new.what_if] = better_answer(new, kept.get(new.what_if))
    return replace(run, what_ifs=tuple(kept.values()))


def better_answer(new: Run, old: Run | None) -> Run:
    """Both combined. It keeps the old one's settings if only those make it count as proved."""
    if old is None or old.status == "failed":
        return new
    if new.status == "failed":
        return old
    combined = best_of(new, old)
    if old.status == "optimal" and combined.status != "optimal":
        return with_bound(replace(combined, settings=old.settings), None)
    return combined


@dataclass(frozen=True)
class EarlierResults:
    """What a project's runs already say about the data that is about to be solved."""

    designs: tuple[Design, ...] = ()  # to cost first; they may come from other data
    runs: tuple[Run, ...] = ()  # of this very data
    answers: Mapping[WhatIf, Run] = field(default_factory=dict)  # for the same objective

    def improve(self, run: Run) -> Run:
        """A solve's result, with the best design and the best bound of all these runs."""
        best = run
        for earlier in self.runs:
            # Today's network may break the study's rules, so it is no answer to a solve.
            if earlier.kind == "solve" or (earlier.scenarios and not earlier.stands_today):
                best = best_of(best, _rescored(earlier, run.settings))
        gains = {"design": beats(best, run), "bound": best.bound != run.bound}
        taken = " and ".join(name for name, is_gained in gains.items() if is_gained)
        if taken and run.status != "optimal" and best.objective is not None:
            best = replace(best, message=f"{best.message} {_IMPROVED.format(taken)}".strip())
        return best


NO_EARLIER_RESULTS = EarlierResults()


def _rescored(run: Run, settings: SolveSettings) -> Run:
    """A design is worth something under any objective, but a bound holds only for its own."""
    if run.kind == "solve" and run.settings.has_objective_of(settings):
        return run
    worth = risk.blend(run.scenarios, *settings.risk) if run.scenarios else None
    return replace(run, objective=worth, bound=None)

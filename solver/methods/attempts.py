"""Runs a search, and repeats it with each fallback in turn until its result passes the audit."""

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from functools import partial
from math import inf

from domain.results.run import Status
from solver.bfc.coordinator import Coordinator
from solver.bfc.subproblems import Subproblems
from solver.lp.interface import SolverError, Unbounded
from solver.methods.choice import Attempt
from solver.methods.cost_caps import (
    CAP_FACTOR,
    cap_costs,
    largest_ordinary_amount,
    pays_capped_cost,
)
from solver.processes.cluster import ClusterPool
from solver.processes.pool import MakeState, Pool
from solver.processes.worker import cores
from solver.program.clock import Interrupted
from solver.program.scaling import scale
from solver.program.tightening import tighten
from solver.search.audit import AuditError
from solver.search.state import Outcome, SearchState

Work = Callable[[Coordinator, Attempt], None]

_EAGER_WORKERS_SIZE = 25_000  # with more second-stage variables in all, workers start at once
NO_MEMORY = "There was not enough memory. Try fewer scenarios or fewer workers."


class AuditedSearch:
    """Makes the attempts at one problem, and remembers which one gave the result."""

    def __init__(self, search: SearchState, attempts: Sequence[Attempt], work: Work) -> None:
        self._search, self._attempts, self._work = search, attempts, work
        self._attempt = attempts[0]
        self._was_cap_raised = False

    def run(self) -> tuple[Status, str]:
        """Return the status and a message. Raise Unbounded if the profit has no limit."""
        search = self._search
        try:
            status, message = self._try_each()
        except Interrupted as interruption:
            status, message = interruption.status, ""
            with suppress(AuditError):
                search.confirm(is_finished=False)
                return status, message
        except MemoryError:
            status, message = "failed", NO_MEMORY
        if status not in ("optimal", "infeasible"):
            search.forget_bound()
        return status, message

    def outcome(self, status: Status, message: str) -> Outcome:
        search = self._search
        solved_with = self._attempt.as_used(
            search.engines_used, search.rival_part, search.cut_engines
        )
        return search.outcome(status, message, solved_with)

    def _try_each(self) -> tuple[Status, str]:
        search, errors = self._search, []
        search.check()
        self._tightened = tighten(search.program)
        engine = self._attempt.engine_for_design(len(search.program.second.integer))
        self._ordinary = largest_ordinary_amount(self._tightened, engine, search.check)
        # No audit can show that a better design was not missed, so with badly scaled numbers a
        # result counts only when a second attempt has finished too.
        needs_second_opinion = True
        for attempt in self._attempts:
            self._attempt, search.engines_used, search.rival_part = attempt, set(), "none"
            search.cut_engines = set()
            try:
                self._solve_at_true_costs()
            except SolverError as error:
                errors.append(error)
                is_confirmed = sum(isinstance(each, Unbounded) for each in errors) > 1
                if is_confirmed and (self._tightened.ranges() == inf).any():
                    raise Unbounded from error
                continue
            is_badly_scaled = self._was_cap_raised or search.scaled.is_badly_scaled
            if not (is_badly_scaled and needs_second_opinion):
                has_switched = attempt.settings != self._attempts[0].settings
                note = attempt.choice.reason if has_switched else ""
                return ("optimal" if search.best_audited else "infeasible"), note
            needs_second_opinion = False
        return "failed", str(errors[0])

    def _solve_at_true_costs(self) -> None:
        """Search until the best design pays no capped cost, and confirm the result."""
        search, attempt, original = self._search, self._attempt, self._tightened.program
        while True:
            search.check()
            capped = cap_costs(self._tightened, CAP_FACTOR * self._ordinary)
            search.begin(scale(capped, self._ordinary, attempt.precision), attempt.settings)
            interruption = self._search_once()
            best = search.incumbent
            if not (best and pays_capped_cost(original, capped.program, best.design, best.plans)):
                return search.confirm(is_finished=True)
            if interruption:
                raise interruption
            self._ordinary *= CAP_FACTOR
            self._was_cap_raised = True

    def _search_once(self) -> Interrupted | None:
        """Search. An interruption that comes after the proof is returned, not raised."""
        search = self._search
        try:
            with closing(open_pool(search, self._attempt)) as pool:
                self._work(Coordinator(search, pool), self._attempt)
        except Interrupted as interruption:
            if not search.is_proved:
                raise
            return interruption
        return None


def open_pool(search: SearchState, attempt: Attempt) -> Pool:
    """Open the pool that the settings ask for, but no larger than the problem can use."""
    settings, count = attempt.settings, search.program.scenario_count
    make_state = partial(Subproblems, search.program, settings.engine, attempt.engine_for_design)
    is_large = count * len(search.program.second.integer) > _EAGER_WORKERS_SIZE
    return open_pool_for(search, make_state, count, is_large)


def open_pool_for(search: SearchState, make_state: MakeState, tasks: int, eager: bool) -> Pool:
    """`tasks` is the most that a batch has."""
    settings = search.settings
    if settings.method == "bfc" and settings.cluster:
        return ClusterPool(make_state, search.check, settings.cluster, search.warn)
    if settings.cluster:
        search.warn(f"The cluster was not used, since {settings.method} runs on one computer.")
    processes = min(settings.workers or cores(), tasks) if settings.method == "bfc" else 1
    return Pool(make_state, search.check, processes, tasks, eager)

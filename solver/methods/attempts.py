"""Makes a search, and makes it again with more care until what it claims passes the audit."""

from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from math import inf

from domain.results.run import ENGINES, SolveSettings, Status
from solver.bfc.coordinator import Coordinator
from solver.bfc.subproblems import Subproblems
from solver.lp.interface import SolverError, Unbounded
from solver.methods.prohibitive import STEP, cap_costs, largest_ordinary_amount, pays_capped_cost
from solver.processes.cluster import ClusterPool
from solver.processes.pool import Pool
from solver.processes.worker import cores
from solver.program.clock import Interrupted
from solver.program.scaling import scale
from solver.program.trimming import Tightened, tighten
from solver.search.audit import AuditError
from solver.search.state import SearchState

Work = Callable[[Coordinator], None]

_FINER = 2.0**10
_EAGER_WORKERS_SIZE = 25_000  # second-stage variables in all: workers start at once
NO_MEMORY = "There was not enough memory. Try fewer scenarios or fewer workers."


def search_until_audited(search: SearchState, work: Work) -> tuple[Status, str]:
    """The status and a message. Raises Unbounded if a profit without a limit keeps growing."""
    try:
        status, message = _Attempts(search, work).make()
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


def open_pool(search: SearchState, is_retry: bool = False) -> Pool:
    """The one that the settings ask for, and no larger than the problem can use."""
    settings, count = search.settings, search.program.scenario_count
    # HiGHS costs a design of tens of thousands of variables several times as fast as SCIP.
    engine_if_huge = settings.engine if is_retry else "highs"
    make_state = partial(Subproblems, search.program, settings.engine, engine_if_huge)
    if settings.method == "bfc" and settings.cluster:
        return ClusterPool(make_state, search.check, settings.cluster, search.warn)
    if settings.cluster:
        search.warn(f"The cluster was not used, since {settings.method} runs on one computer.")
    processes = min(settings.workers or cores(), count) if settings.method == "bfc" else 1
    is_large = count * len(search.program.second.integer) > _EAGER_WORKERS_SIZE
    return Pool(make_state, search.check, processes, count, eager=is_large)


class _Attempts:
    def __init__(self, search: SearchState, work: Work) -> None:
        self._search, self._work, self._asked = search, work, search.settings
        search.check()
        self._tightened: Tightened = tighten(search.program)
        self._ordinary = largest_ordinary_amount(self._tightened, self._asked.engine, search.check)
        self._was_raised = False

    def make(self) -> tuple[Status, str]:
        """No audit can show that nothing better was missed, so a strained result takes two."""
        search, errors = self._search, []
        wants_second_opinion = True
        for settings, finer in self._ways():
            try:
                self._settle(settings, finer)
            except SolverError as error:
                errors.append(error)
                is_agreed = sum(isinstance(each, Unbounded) for each in errors) > 1
                if is_agreed and (self._tightened.ranges() == inf).any():
                    raise Unbounded from error
                continue
            is_badly_scaled = self._was_raised or search.scaled.is_badly_scaled
            if not (is_badly_scaled and wants_second_opinion):
                return ("optimal" if search.best_audited else "infeasible"), self._note(settings)
            wants_second_opinion = False
        return "failed", str(errors[0])

    def _ways(self) -> Iterator[tuple[SolveSettings, float]]:
        asked = self._asked
        other = replace(asked, engine=ENGINES[asked.engine == ENGINES[0]])
        yield from ((asked, 1.0), (asked, _FINER), (other, _FINER), (other, 1.0))
        if self._tightened.program.has_binary_first_stage:
            method = "bfc-paper" if asked.method == "bfc" else "bfc"
            for settings in (asked, other):
                yield replace(settings, method=method), _FINER
        yield from ((asked, _FINER**2), (other, _FINER**2))

    def _settle(self, settings: SolveSettings, finer: float) -> None:
        """Search until the best design pays no softened cost, and confirm the result."""
        search, true = self._search, self._tightened.program
        while True:
            search.check()
            soft = cap_costs(self._tightened, STEP * self._ordinary)
            search.begin(scale(soft, self._ordinary, finer), settings)
            interruption = self._search_once(is_retry=(settings, finer) != (self._asked, 1.0))
            best = search.incumbent
            if not (best and pays_capped_cost(true, soft.program, best.design, best.plans)):
                return search.confirm(is_finished=True)
            if interruption:
                raise interruption
            self._ordinary *= STEP
            self._was_raised = True

    def _search_once(self, is_retry: bool) -> Interrupted | None:
        """Gives back an interruption that came after the proof."""
        search = self._search
        try:
            with closing(open_pool(search, is_retry)) as pool:
                self._work(Coordinator(search, pool))
        except Interrupted as interruption:
            if not search.is_proved:
                raise
            return interruption
        return None

    def _note(self, used: SolveSettings) -> str:
        if used == self._asked:
            return ""
        return (
            f"The sizes of the numbers strained {self._asked.method} on {self._asked.engine}, "
            f"so the result comes from {used.method} on {used.engine}."
        )

"""Lets HiGHS's branch and cut on the extensive form race a search, in a process of its own.

With one scenario, neither is the faster on every chain. The rival's cuts close the gap that fixed
costs leave, and the master's small LP visits far more designs. They share the incumbent and the
bound, and the search ends as soon as those meet.
"""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from math import inf
from time import monotonic

from solver.bfc.coordinator import Coordinator
from solver.bfc.subproblems import Subproblems
from solver.lp.interface import MipState, SolverError
from solver.lp.mip_subprocess import MipProcess
from solver.methods.choice import RIVAL_ENGINE, Attempt
from solver.methods.extensive import mip_request, offer_solution, split_solution, with_cvar
from solver.processes.pool import Pool
from solver.processes.worker import POLL
from solver.program.two_stage import Floats, never_stop
from solver.search.state import SearchState

_HEAD_START = 0.3  # seconds; a search that ends sooner needs no other process
_EAGER_ENTRIES = 30_000  # a larger model gets no head start, since its first LP may be long
_HEAD_START_ON_ONE_CORE = 3.0
_TURN = 1.0  # seconds, where both share a core
_GOOD_TURN = 0.1  # after a turn in which the bound closes this share of the gap, the search goes on


class _Proved(Exception):
    """The rival's bound has proved the incumbent."""


@contextmanager
def racing(search: SearchState, attempt: Attempt) -> Iterator[None]:
    """Race the search within this block, if the attempt has a rival. Its proof ends the block."""
    if attempt.rival is None:
        yield
        return
    with closing(_Rival(search, attempt)) as rival:
        search.on_check = rival.attend
        try:
            yield
        except _Proved:
            search.open_nodes, search.rival_part = 0, "proved"
        finally:
            search.on_check = never_stop


class _Rival:
    """Whatever goes wrong with the rival, the search just goes on alone."""

    def __init__(self, search: SearchState, attempt: Attempt) -> None:
        self._search, self._attempt = search, attempt
        self._takes_turns = attempt.rival == "in turns"
        self._process: MipProcess | None = None
        self._coordinator: Coordinator | None = None
        self._seen: Floats | None = None
        self._bound = self._bound_before_turn = inf
        self._is_over = False
        head_start = 0.0 if search.program.entry_count > _EAGER_ENTRIES else _HEAD_START
        self._due = monotonic() + (_HEAD_START_ON_ONE_CORE if self._takes_turns else head_start)
        if search.rival_part == "proved":  # that proof was of an earlier program, with lower caps
            search.rival_part = "helped"

    def attend(self) -> None:
        """Take the rival's news when it is due. Raise _Proved if that ends the search."""
        if monotonic() < self._due:
            return
        search, self._due = self._search, inf  # costing a design checks too, and must not nest
        try:
            if self._takes_turns:
                self._take_turn()
            else:
                self._listen(0.0)
        except (SolverError, MemoryError, OSError):
            self.close()
        if self._has_proved:
            raise _Proved
        self._bound_before_turn = search.bound
        if not self._is_over:
            self._due = monotonic() + (_TURN if self._takes_turns else POLL)

    def close(self) -> None:
        if self._process:
            self._process.close()
        self._process, self._is_over = None, True

    @property
    def _has_proved(self) -> bool:
        return self._search.is_proved and self._bound <= self._search.cutoff

    def _take_turn(self) -> None:
        """Leave the core to the rival for a turn, unless the search is getting on well."""
        search, before = self._search, self._bound_before_turn
        if before == inf or before - search.bound >= _GOOD_TURN * (before - search.best):
            return
        end = monotonic() + _TURN
        while monotonic() < end and not (self._is_over or self._has_proved):
            search.check()
            self._listen(POLL)
        if self._process:
            self._process.set_paused(True)

    def _listen(self, seconds: float) -> None:
        search = self._search
        if self._process is None:
            build = partial(with_cvar, search.program, search.objective)
            self._process = MipProcess(build, RIVAL_ENGINE, mip_request(search))
        self._process.set_paused(False)
        state = self._process.poll(seconds)
        if self._process.has_ended:
            self.close()
        self._take(state)

    def _take(self, state: MipState) -> None:
        search, before = self._search, (self._search.best, self._search.bound)
        if state.values is not None and state.values is not self._seen:
            self._seen = state.values
            design, plans = split_solution(search.program, state.values)
            if search.value_of(design, plans) > search.best + search.noise:
                with suppress(SolverError):
                    offer_solution(search, self._own_coordinator(), design, plans)
        if state.bound > -inf:  # only the search may call a problem infeasible
            self._bound = state.bound
            search.tighten_bound(state.bound)
        if (search.best, search.bound) != before:
            search.rival_part = "helped"

    def _own_coordinator(self) -> Coordinator:
        """The search's own coordinator may be in the middle of a batch."""
        if self._coordinator is None:
            search, attempt = self._search, self._attempt
            engines = attempt.settings.engine, attempt.engine_for_design
            make_state = partial(Subproblems, search.program, *engines)
            pool = Pool(make_state, search.check, max_tasks=search.program.scenario_count)
            self._coordinator = Coordinator(search, pool)
        return self._coordinator

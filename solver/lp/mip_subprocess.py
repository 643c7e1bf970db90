"""Runs an engine's branch and cut in a worker process, which can be ended at any moment.

Neither engine can be interrupted while it loads a large program or solves one of its LPs.
"""

from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from math import inf
from time import sleep

from solver.lp.engines import solve_mip
from solver.lp.interface import MipRequest, MipState, SolverError
from solver.processes.worker import POLL, Link, SharedMemory, Worker, WorkerKilled, WorkerLost
from solver.program.two_stage import LinearProgram

Build = Callable[[], LinearProgram]

_LARGE_ENTRIES = 30_000  # with a smaller matrix, an engine calls back often enough
_IS_PAUSED = 1  # the place of this flag in the shared memory


class MipProcess:
    """A solve that goes on in another process. Raises OSError if none can be started."""

    def __init__(self, build: Build, engine: str, request: MipRequest) -> None:
        self.state, self.has_ended = MipState(), False
        with ExitStack() as stack:
            self._memory = stack.enter_context(closing(SharedMemory(1)))
            self._memory.post(_solve, build, engine, request._replace(watch=None))
            self._worker = stack.enter_context(closing(Worker(self._memory)))
            self.close = stack.pop_all().close

    def poll(self, seconds: float) -> MipState:
        """Wait this long for news, and return the latest state. Raise what the solve raised."""
        try:
            while not self.has_ended and (message := self._worker.receive(seconds)):
                news, seconds, self.has_ended = message.content, 0.0, message.is_last
                has_values = news.values is not None
                self.state = news if has_values else news._replace(values=self.state.values)
        except WorkerKilled:
            raise
        except WorkerLost as loss:
            raise SolverError(str(loss)) from None
        return self.state

    def set_paused(self, is_paused: bool) -> None:
        """The engine pauses when it next calls back."""
        self._memory.marks[_IS_PAUSED] = is_paused


def solve_mip_interruptibly(
    build: Build, entries: int, engine: str, request: MipRequest
) -> MipState:
    """Solve like `solve_mip`, but call `request.watch` about every second whatever the size."""
    process = None
    if entries > _LARGE_ENTRIES:
        with suppress(OSError):  # if no process can be started, solve in this one
            process = MipProcess(build, engine, request)
    if process is None:
        return solve_mip(build(), engine, request)
    with closing(process):
        while not process.has_ended:
            if request.watch:
                request.watch(process.state)
            process.poll(POLL)
        return process.state


def _solve(link: Link, build: Build, engine: str, request: MipRequest) -> MipState:
    last = MipState()

    def tell(state: MipState) -> None:
        nonlocal last
        is_new, is_first_bound = state.values is not last.values, last.bound == inf > state.bound
        link.tell(state if is_new else state._replace(values=None), not (is_new or is_first_bound))
        last = state
        while link.marks[_IS_PAUSED]:
            sleep(POLL)

    return solve_mip(build(), engine, request._replace(watch=tell))

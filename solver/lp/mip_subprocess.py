"""Runs an engine's branch and cut in a worker process, which can be ended at any moment.

Neither engine can be interrupted while it loads a large program or solves one of its LPs.
"""

from collections.abc import Callable
from contextlib import suppress
from math import inf

from solver.lp.engines import solve_mip
from solver.lp.interface import MipRequest, MipState, SolverError
from solver.processes.worker import Link, WorkerKilled, WorkerLost, run_in_worker
from solver.program.two_stage import LinearProgram

Build = Callable[[], LinearProgram]

_LARGE_ENTRIES = 30_000  # with a smaller matrix, an engine calls back often enough


def solve_mip_interruptibly(
    build: Build, entries: int, engine: str, request: MipRequest
) -> MipState:
    """Solve like `solve_mip`, but call `request.watch` about every second whatever the size."""
    state, watch = MipState(), request.watch or (lambda _: None)

    def receive(update: MipState) -> MipState:
        nonlocal state
        state = update if update.values is not None else update._replace(values=state.values)
        return state

    if entries > _LARGE_ENTRIES:
        arguments = build, engine, request._replace(watch=None)
        try:
            with suppress(OSError):  # if no process can be started, solve in this one
                return receive(
                    run_in_worker(_solve, *arguments, on_news=receive, watch=lambda _: watch(state))
                )
        except WorkerKilled:
            raise
        except WorkerLost as loss:
            raise SolverError(str(loss)) from None
    return solve_mip(build(), engine, request)


def _solve(link: Link, build: Build, engine: str, request: MipRequest) -> MipState:
    last = MipState()

    def tell(state: MipState) -> None:
        nonlocal last
        is_new, is_first_bound = state.values is not last.values, last.bound == inf > state.bound
        link.tell(state if is_new else state._replace(values=None), not (is_new or is_first_bound))
        last = state

    return solve_mip(build(), engine, request._replace(watch=tell))

"""An engine's own branch and cut in a worker, which can be ended at any moment.

Neither engine listens while it loads a large program, nor within one LP of it.
"""

from collections.abc import Callable
from contextlib import suppress
from math import inf

from solver.lp.engines import solve_mip
from solver.lp.interface import MipRequest, MipState, SolverError
from solver.processes.worker import Link, WorkerKilled, WorkerLost, run_in_worker
from solver.program.two_stage import LinearProgram

Build = Callable[[], LinearProgram]

_LARGE = 30_000  # entries: below this, an engine is never deaf for long


def solve_mip_heeding(build: Build, entries: int, engine: str, request: MipRequest) -> MipState:
    """As `solve_mip`, but the watch is called at least every second or so, whatever the size."""
    state, watch = MipState(), request.watch or (lambda _: None)

    def take(news: MipState) -> MipState:
        nonlocal state
        state = news if news.values is not None else news._replace(values=state.values)
        return state

    if entries > _LARGE:
        order = build, engine, request._replace(watch=None)
        try:
            with suppress(OSError):  # no process can be started
                return take(
                    run_in_worker(_solve, *order, on_news=take, watch=lambda _: watch(state))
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

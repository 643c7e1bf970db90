"""An engine's own branch and cut in a process that can be ended at any moment.

Neither engine listens while it loads a large program, nor within one LP of it.
"""

from collections.abc import Callable
from contextlib import suppress
from math import inf
from time import monotonic
from typing import Any

from solver.lp.engines import solve_mip
from solver.lp.interface import MipRequest, MipState, SolverError
from solver.processes.tree import ProcessTree, lead_a_tree
from solver.processes.worker import spawn
from solver.program.two_stage import LinearProgram

Build = Callable[[], LinearProgram]

_LARGE = 30_000  # entries: below this, an engine is never deaf for long
_POLL = 0.02
_REPORT_EVERY = 0.1
_KILLED = -9


def solve_mip_heeding(build: Build, entries: int, engine: str, request: MipRequest) -> MipState:
    """As `solve_mip`, but the watch is called at least every second or so, whatever the size."""
    if entries > _LARGE and (started := spawn(_serve)):
        process, connection = started
        tree = ProcessTree(process.pid or 0)
        try:
            if state := _follow(connection, build, engine, request):
                return state
        except (EOFError, OSError):
            process.join(0.2)
            if process.exitcode == _KILLED:
                raise MemoryError from None
            raise SolverError("The engine's process ended unexpectedly.") from None
        finally:
            tree.end()
            process.kill()
            process.join()
            connection.close()
    return solve_mip(build(), engine, request)


def _follow(connection: Any, build: Build, engine: str, request: MipRequest) -> MipState | None:
    """None if the process never came up."""
    state = MipState()

    def receive() -> Any:
        while True:
            if request.watch:
                request.watch(state)
            if connection.poll(_POLL):
                return connection.recv()

    try:
        receive()
    except EOFError:
        return None
    connection.send((build, engine, request._replace(watch=None)))
    while True:
        is_last, news = receive()
        if isinstance(news, Exception):
            raise news
        state = news if news.values is not None else news._replace(values=state.values)
        if is_last:
            return state


def _serve(connection: Any) -> None:
    lead_a_tree()
    told, told_at = MipState(), 0.0

    def tell(state: MipState) -> None:
        nonlocal told, told_at
        is_new = state.values is not told.values
        if is_new or monotonic() - told_at > _REPORT_EVERY or told.bound == inf > state.bound:
            told, told_at = state, monotonic()
            connection.send((False, state if is_new else state._replace(values=None)))

    with suppress(EOFError, OSError):  # the parent has gone
        connection.send(True)
        build, engine, request = connection.recv()
        try:
            connection.send((True, solve_mip(build(), engine, request._replace(watch=tell))))
        except (SolverError, MemoryError) as error:
            connection.send((True, error))

"""Shares each row of tasks between this process and the workers of a Dask cluster."""

import io
import logging
import operator
import os
import pickle
import pkgutil
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import AsyncExitStack, suppress
from time import monotonic, sleep
from typing import Any
from uuid import uuid4

from domain import VERSION
from domain.data.problems import InputError
from solver.processes.pool import Batch, Function, MakeState, Pool
from solver.processes.worker import cores
from solver.program.two_stage import Check, carry_on

_PATIENCE = 10  # seconds to wait for the scheduler
_ROLL_CALL = 0.5  # seconds between looks at who is there
_kept = threading.local()  # on a worker: the solve that this thread last worked for
# Our modules are named chainplan.solver when installed, and solver in a checkout. The two ends may
# differ in that, so a worker names its own entry in this variable.
_ENTRY_VARIABLE, _ENTRY = "CHAINPLAN_ENTRY", f"{__name__}:_work"
_PREFIX = __name__.partition("solver.")[0]


class ClusterPool(Pool):
    """This process does the share of any worker that is lost or unfit, and warns of it."""

    def __init__(
        self, make_state: MakeState, check: Check, address: str, warn: Callable[[str], None]
    ) -> None:
        self._client: Any = None
        super().__init__(make_state, check)
        client_class = _distributed().Client
        # Made in two steps, because a client that fails to connect leaves a thread to be closed.
        self._client = client_class.__new__(client_class)
        try:
            self._client.__init__(address, timeout=_PATIENCE, set_as_default=False)
        except Exception as error:  # Dask raises many kinds for a bad address
            self.close()
            raise _unreachable(address, error) from None
        self._solve, self._warn = uuid4().hex, warn
        self._workers: list[str] = []
        self._equipped: set[str] = set()
        self._unfit: set[str] = set()
        self._called = -_ROLL_CALL
        if not self._roll_call():
            warn(
                f"The cluster at {address} had no workers, so this computer began alone. "
                f"Start some with: chainplan worker {address}"
            )

    @property
    def size(self) -> int:
        return 1 + len(self._roll_call())

    def run(self, function: Function, tasks: Sequence[Any], *arguments: Any) -> list[Any]:
        workers = self._roll_call()[: len(tasks) - 1]
        seats, count = len(workers) + 1, len(tasks)
        parts = [
            Batch(function, tasks[seat * count // seats : (seat + 1) * count // seats], arguments)
            for seat in range(seats)
        ]
        futures = list(map(self._submit, workers, parts[1:]))
        results: list[Any] = []
        for seat, part in enumerate(parts):
            done = self._collect(workers[seat - 1], futures[seat - 1]) if seat else None
            if done is None:
                done = part.do(self._state, self._check)
            results += map(done.get, range(len(part.tasks)))
        return results

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=1)

    def _roll_call(self) -> list[str]:
        if monotonic() - self._called > _ROLL_CALL:
            present: set[str] = set()
            if self._client.status == "running":
                with suppress(Exception):
                    present = set(self._client.nthreads())
            if set(self._workers) - present:
                self._warn("A worker of the cluster was lost, and the others did its share.")
            self._workers, self._called = sorted(present), monotonic()
        return [worker for worker in self._workers if worker not in self._unfit]

    def _submit(self, worker: str, batch: Batch) -> Any:
        make_state = None if worker in self._equipped else self._make_state
        entry = _Call(pkgutil.resolve_name, _Call(os.getenv, _ENTRY_VARIABLE, _ENTRY))
        work = pickle.dumps((self._solve, make_state, batch))
        order = pickle.dumps(_Call(operator.call, entry, VERSION, work))
        with suppress(Exception):
            return self._client.submit(pickle.loads, order, workers=[worker], key=uuid4().hex)

    def _collect(self, worker: str, future: Any) -> dict[int, Any] | None:
        while future is not None and not future.done() and worker in self._roll_call():
            self._check()
            sleep(0.001)
        self._equipped.discard(worker)
        if future is None or future.status not in ("finished", "error"):
            return None
        try:
            done = _Unpickler(io.BytesIO(future.result(timeout=_PATIENCE))).load()
        except Exception as error:
            self._unfit.add(worker)
            self._warn(
                f"A worker of the cluster was left out ({error}). "
                f"Each must be started by `chainplan worker`, of version {VERSION}."
            )
            return None
        if done is not None:
            self._equipped.add(worker)
        return done


class _Call:
    """Is made when it is unpickled, so that only workers need ChainPlan, not the scheduler."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._call = function, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self._call


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        plain = module.removeprefix("chainplan.")
        is_ours = plain.startswith(("domain.", "solver."))
        return super().find_class(_PREFIX + plain if is_ours else module, name)


def _work(version: str, work: bytes) -> bytes:
    if version != VERSION:
        raise RuntimeError(f"it runs ChainPlan {VERSION}")
    solve, make_state, batch = _Unpickler(io.BytesIO(work)).load()
    if make_state is not None:
        _kept.solve, _kept.state = solve, make_state()
    done = None
    if getattr(_kept, "solve", None) == solve:
        with suppress(Exception):  # the solve does these tasks again, and reports what it meets
            done = batch.do(_kept.state, carry_on)
    return pickle.dumps(done)


def join_cluster(address: str, workers: int | None = None) -> None:
    """Work for a scheduler until it closes. The engines hold the GIL, so each has one thread."""
    import asyncio

    distributed = _distributed()

    def options() -> dict[str, Any]:
        return {
            "nthreads": 1,
            "memory_limit": 0,
            "env": {_ENTRY_VARIABLE: _ENTRY},
            "death_timeout": _PATIENCE,
            # Left alone, a worker listens on every interface, not just the scheduler's.
            "host": distributed.utils.get_ip(distributed.comm.get_address_host(address)),
            "dashboard_address": "127.0.0.1:0",
        }

    async def serve() -> None:
        async with AsyncExitStack() as stack:
            nannies = [distributed.Nanny(address, **options()) for _ in range(workers or cores())]
            await asyncio.gather(*map(stack.enter_async_context, nannies))
            await asyncio.gather(*(nanny.finished() for nanny in nannies))

    try:
        asyncio.run(serve())
    except KeyboardInterrupt:
        pass
    except Exception as error:
        raise _unreachable(address, error) from None


def _distributed() -> Any:
    try:
        import distributed
    except ImportError:
        remedy = f"Install it with: {sys.executable} -m pip install distributed"
        if getattr(sys, "frozen", False):
            remedy = "The stand-alone application cannot have it: see Install in the manual."
        raise InputError(f"A cluster needs Dask, which is not installed. {remedy}") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # it logs whole tracebacks
    return distributed


def _unreachable(address: str, error: Exception) -> InputError:
    return InputError(
        f"No Dask scheduler could be reached at {address} ({error}). "
        "Check the address, which looks like tcp://HOST:8786, and that the scheduler is running."
    )

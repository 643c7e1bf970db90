"""Shares each batch of tasks between this process and the workers of a Dask cluster."""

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
from itertools import pairwise
from time import monotonic, sleep
from typing import Any
from uuid import uuid4

from domain import VERSION
from domain.data.problems import InputError
from solver.processes.pool import Batch, Function, MakeState, Pool
from solver.processes.worker import cores
from solver.program.two_stage import Check, never_stop

_TIMEOUT = 10  # seconds to wait for the scheduler
_REFRESH_EVERY = 0.5  # seconds between updates of the list of workers
_worker_state = threading.local()  # on a worker: the solve that this thread last worked for
# The package is chainplan.solver when installed, and solver in a checkout. A worker may differ from
# its client in this, so it names its own entry point in an environment variable.
_ENTRY_VARIABLE, _ENTRY = "CHAINPLAN_ENTRY", f"{__name__}:_work"
_PREFIX = __name__.partition("solver.")[0]


class ClusterPool(Pool):
    """A pool on a cluster. This process does the share of a lost or broken worker, and warns."""

    def __init__(
        self, make_state: MakeState, check: Check, address: str, warn: Callable[[str], None]
    ) -> None:
        self._client: Any = None
        super().__init__(make_state, check)
        client_class = _distributed().Client
        # The client is made in two steps, so that its thread can be closed if it cannot connect.
        self._client = client_class.__new__(client_class)
        try:
            self._client.__init__(address, timeout=_TIMEOUT, set_as_default=False)
        except Exception as error:  # Dask raises many kinds of error for a bad address
            self.close()
            raise _unreachable(address, error) from None
        self._solve, self._warn = uuid4().hex, warn
        self._workers: list[str] = []
        self._have_state: set[str] = set()
        self._excluded: set[str] = set()
        self._refreshed_at = -_REFRESH_EVERY
        if not self._usable_workers():
            warn(
                f"The cluster at {address} had no workers, so this computer began alone. "
                f"Start some with: chainplan worker {address}"
            )

    @property
    def size(self) -> int:
        return 1 + len(self._usable_workers())

    def run(self, function: Function, tasks: Sequence[Any], *arguments: Any) -> list[Any]:
        workers = self._usable_workers()[: len(tasks) - 1]
        processes, count = len(workers) + 1, len(tasks)
        edges = [rank * count // processes for rank in range(processes + 1)]
        parts = [Batch(function, tasks[start:end], arguments) for start, end in pairwise(edges)]
        futures = list(map(self._submit, workers, parts[1:]))
        results: list[Any] = []
        for rank, part in enumerate(parts):
            done = self._collect(workers[rank - 1], futures[rank - 1]) if rank else None
            if done is None:
                done = part.do(self._state, self._check)
            results += map(done.get, range(len(part.tasks)))
        return results

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=1)

    def _usable_workers(self) -> list[str]:
        if monotonic() - self._refreshed_at > _REFRESH_EVERY:
            present: set[str] = set()
            if self._client.status == "running":
                with suppress(Exception):
                    present = set(self._client.nthreads())
            if set(self._workers) - present:
                self._warn("A worker of the cluster was lost, and the others did its share.")
            self._workers, self._refreshed_at = sorted(present), monotonic()
        return [worker for worker in self._workers if worker not in self._excluded]

    def _submit(self, worker: str, batch: Batch) -> Any:
        make_state = None if worker in self._have_state else self._make_state
        entry = _Call(pkgutil.resolve_name, _Call(os.getenv, _ENTRY_VARIABLE, _ENTRY))
        work = pickle.dumps((self._solve, make_state, batch))
        payload = pickle.dumps(_Call(operator.call, entry, VERSION, work))
        with suppress(Exception):
            return self._client.submit(pickle.loads, payload, workers=[worker], key=uuid4().hex)

    def _collect(self, worker: str, future: Any) -> dict[int, Any] | None:
        while future is not None and not future.done() and worker in self._usable_workers():
            self._check()
            sleep(0.001)
        self._have_state.discard(worker)
        if future is None or future.status not in ("finished", "error"):
            return None
        try:
            done = _Unpickler(io.BytesIO(future.result(timeout=_TIMEOUT))).load()
        except Exception as error:
            self._excluded.add(worker)
            self._warn(
                f"A worker of the cluster was left out ({error}). "
                f"Each must be started by `chainplan worker`, of version {VERSION}."
            )
            return None
        if done is not None:
            self._have_state.add(worker)
        return done


class _Call:
    """A call that is made when it is unpickled, so that the scheduler does not need ChainPlan."""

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
        _worker_state.solve, _worker_state.state = solve, make_state()
    done = None
    if getattr(_worker_state, "solve", None) == solve:
        with suppress(Exception):  # the client does these tasks again, and reports any error
            done = batch.do(_worker_state.state, never_stop)
    return pickle.dumps(done)


def join_cluster(address: str, workers: int | None = None) -> None:
    """Work for a scheduler until it closes. Workers have one thread, since engines hold the GIL."""
    import asyncio

    distributed = _distributed()

    def options() -> dict[str, Any]:
        return {
            "nthreads": 1,
            "memory_limit": 0,
            "env": {_ENTRY_VARIABLE: _ENTRY},
            "death_timeout": _TIMEOUT,
            # By default a worker would listen on every interface, not just the scheduler's.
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
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # Dask would log whole tracebacks
    return distributed


def _unreachable(address: str, error: Exception) -> InputError:
    return InputError(
        f"No Dask scheduler could be reached at {address} ({error}). "
        "Check the address, which looks like tcp://HOST:8786, and that the scheduler is running."
    )

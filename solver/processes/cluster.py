"""Shares each job between this process and the workers of a Dask cluster."""

import asyncio
import logging
import pickle
import threading
from collections.abc import Sequence
from contextlib import AsyncExitStack, suppress
from time import monotonic, sleep
from typing import Any
from uuid import uuid4

from domain.data.problems import InputError
from solver.processes.pool import MakeBench, Pool, do_job
from solver.processes.worker import cores
from solver.program.two_stage import Check

_PATIENCE = 10  # seconds to wait for the scheduler
_ROLL_CALL = 0.5  # seconds between looks at who is there
_benches = threading.local()  # on a worker: the solve that this thread last worked for


class ClusterPool(Pool):
    """This process does the share of any worker that is lost."""

    def __init__(self, make_bench: MakeBench, check: Check, address: str) -> None:
        super().__init__(make_bench, check)
        client_class = _distributed().Client
        # Made in two steps, because a client that fails to connect leaves a thread to be closed.
        self._client = client_class.__new__(client_class)
        try:
            self._client.__init__(address, timeout=_PATIENCE, set_as_default=False)
        except Exception as error:  # Dask raises many kinds for a bad address
            self.close()
            raise _unreachable(address, error) from None
        self._solve = uuid4().hex
        self._workers: list[str] = []
        self._equipped: set[str] = set()
        self._called = -_ROLL_CALL

    @property
    def size(self) -> int:
        return 1 + len(self._roll_call())

    def run(self, job: str, tasks: Sequence[Any], *arguments: Any) -> list[Any]:
        workers = self._roll_call()[: len(tasks) - 1]
        seats, count = len(workers) + 1, len(tasks)
        parts = [
            tasks[seat * count // seats : (seat + 1) * count // seats] for seat in range(seats)
        ]
        futures = [
            self._submit(worker, job, part, arguments)
            for worker, part in zip(workers, parts[1:], strict=True)
        ]
        results = super().run(job, parts[0], *arguments)
        for worker, future, part in zip(workers, futures, parts[1:], strict=True):
            done = self._collect(worker, future)
            if done is None:
                self._equipped.discard(worker)
                done = self._do(job, part, arguments, range(len(part)))
            results += [done.get(index) for index in range(len(part))]
        return results

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=1)

    def _roll_call(self) -> list[str]:
        if monotonic() - self._called > _ROLL_CALL:
            self._workers = []
            if self._client.status == "running":
                with suppress(Exception):
                    self._workers = sorted(self._client.nthreads())
            self._called = monotonic()
        return self._workers

    def _submit(self, worker: str, job: str, tasks: Sequence[Any], arguments: Any) -> Any:
        make_bench = None if worker in self._equipped else self._make_bench
        self._equipped.add(worker)
        order = pickle.dumps(_Order(self._solve, make_bench, job, tasks, arguments))
        with suppress(Exception):
            return self._client.submit(pickle.loads, order, workers=[worker], key=uuid4().hex)

    def _collect(self, worker: str, future: Any) -> dict[int, Any] | None:
        while future is not None and not future.done() and worker in self._roll_call():
            self._check()
            sleep(0.001)
        if future is not None and future.status == "finished":
            with suppress(Exception):
                return future.result(timeout=_PATIENCE)
        return None


class _Order:
    """Does its job when it is unpickled, so that only workers need ChainPlan, not the scheduler."""

    def __init__(self, *arguments: Any) -> None:
        self._arguments = arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return _work, self._arguments


def _work(
    solve: str, make_bench: MakeBench | None, job: str, tasks: Sequence[Any], arguments: Any
) -> dict[int, Any] | None:
    if make_bench is not None:
        _benches.solve, _benches.bench = solve, make_bench()
    if getattr(_benches, "solve", None) != solve:
        return None
    return do_job(_benches.bench, job, tasks, arguments, range(len(tasks)))


def join_cluster(address: str, workers: int | None = None) -> None:
    """Work for a scheduler until it closes. The engines hold the GIL, so each has one thread."""
    distributed = _distributed()

    def options() -> dict[str, Any]:
        return {
            "nthreads": 1,
            "memory_limit": 0,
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
        remedy = 'Install it with: pip install "chainplan[cluster]"'
        raise InputError(f"A cluster needs Dask, which is not installed. {remedy}") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # it logs whole tracebacks
    return distributed


def _unreachable(address: str, error: Exception) -> InputError:
    return InputError(
        f"No Dask scheduler could be reached at {address} ({error}). "
        "Check the address, which looks like tcp://HOST:8786, and that the scheduler is running."
    )

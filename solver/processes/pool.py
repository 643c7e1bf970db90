"""Shares a batch of tasks between this process and, if the tasks take long enough, some workers.

Each process keeps its own state, such as warm LPs. All get the whole batch, and claim its tasks one
by one in shared memory. Two processes work toward each other from the ends of a range, so each gets
similar tasks and both finish together. A task that is claimed twice is just done twice.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from time import monotonic
from typing import Any, NamedTuple

from solver.processes.worker import POLL, Link, SharedMemory, Worker
from solver.program.two_stage import Check, never_stop

# function(state, claims, *arguments, check) yields a result for each task that it claims. It may
# end early, which means that the remaining tasks no longer matter.
Function = Callable[..., Iterator[Any]]
MakeState = Callable[[], Any]

_START_WORKERS_AFTER = 0.15  # seconds spent on tasks; a worker takes about as long to start
_MAX_RESTARTS = 3  # for each worker; after that, the remaining processes go on without it


class Batch(NamedTuple):
    function: Function
    tasks: Sequence[Any]
    arguments: Sequence[Any]
    processes_used: int = 1

    def do(self, state: Any, check: Check, marks: Any = None, rank: int = 0) -> dict[int, Any]:
        """Do one process's share, and return the results by the index of their tasks."""
        claims = Claims(self, bytearray(1 + len(self.tasks)) if marks is None else marks, rank)
        results = list(self.function(state, claims, *self.arguments, check))
        claims.claim_the_rest()  # if one process ends early, the others end too
        return dict(zip(claims.taken, results, strict=True))


class Claims:
    """The tasks that one process claims: its own range first, then whatever is left."""

    def __init__(self, batch: Batch, marks: Any, rank: int) -> None:
        self._batch, self._marks, self._rank, self._count = batch, marks, rank, len(batch.tasks)
        self.taken: list[int] = []

    def __iter__(self) -> Iterator[Any]:
        count, backwards = self._count, self._rank % 2
        start = (self._rank + backwards) * count // self._batch.processes_used - backwards
        for index in ((start + (-turn if backwards else turn)) % count for turn in range(count)):
            if not (self._marks[1 + index] or self._marks[0]):
                self._marks[1 + index] = 1
                self.taken.append(index)
                yield self._batch.tasks[index]

    @property
    def is_cancelled(self) -> bool:
        return bool(self._marks[0])

    @property
    def unclaimed(self) -> int:
        return bytes(self._marks[1 : 1 + self._count]).count(0)

    def claim_the_rest(self) -> None:
        self._marks[1 : 1 + self._count] = b"\1" * self._count


class Pool:
    """A pool of local workers, which join when ready. A failed worker's tasks are redone here."""

    def __init__(
        self,
        make_state: MakeState,
        check: Check,
        processes: int = 1,
        max_tasks: int = 1,
        eager: bool = False,
    ) -> None:
        self._make_state, self._check, self._memory = make_state, check, None
        with suppress(OSError):  # without shared memory, this process does all the work
            self._memory = SharedMemory(max_tasks) if processes > 1 else None
        self._marks: Any = self._memory.marks if self._memory else bytearray(1 + max_tasks)
        self._wanted, self._starts = processes - 1 if self._memory else 0, 0
        self._is_ready: dict[Worker, bool] = {}
        self._busy: list[Worker] = []
        self._worked = _START_WORKERS_AFTER if eager else 0.0
        try:
            self._start_workers()
            self._state = make_state()
        except BaseException:
            self.close()
            raise

    @property
    def size(self) -> int:
        return 1 + sum(self._is_ready.values())

    @property
    def claimed(self) -> int:
        return bytes(self._marks[1:]).count(1)

    def run(self, function: Function, tasks: Sequence[Any], *arguments: Any) -> list[Any]:
        """Return a result for each task, or None for a task that was skipped."""
        self._set_batch(function, tasks, arguments)
        return self.finish()

    def begin(self, function: Function, tasks: Sequence[Any], *arguments: Any) -> None:
        """Let the running workers begin on the tasks. This process joins them in `finish`."""
        self._set_batch(function, tasks, arguments)
        self._send_batch(list(self._is_ready))

    def finish(self) -> list[Any]:
        batch, started, worked = self._batch, monotonic(), self._worked

        def check() -> None:
            self._check()
            self._worked = worked + (monotonic() - started)
            if len(self._busy) + 1 < batch.processes_used:
                self._start_workers()
                self._send_batch([worker for worker, ready in self._is_ready.items() if ready])

        check()
        done = batch.do(self._state, check, self._marks)
        answers = [self._wait_for(worker) for worker in list(self._busy)]
        for answer in answers:
            done |= answer or {}
        if None in answers:  # a worker was lost, so this process does the tasks that are missing
            count = len(batch.tasks)
            self._marks[1 : 1 + count] = bytes(index in done for index in range(count))
            done |= batch._replace(processes_used=1).do(self._state, self._check, self._marks)
        return [done.get(index) for index in range(len(batch.tasks))]

    def cancel(self) -> None:
        """Begin no more tasks. `finish` then returns the results of those that are done."""
        self._marks[0] = 1

    def close(self) -> None:
        for worker in list(self._is_ready):
            self._remove(worker)
        if self._memory:
            self._memory.close()

    def _set_batch(
        self, function: Function, tasks: Sequence[Any], arguments: Sequence[Any]
    ) -> None:
        for worker in list(self._busy):  # an error in this process left these at work
            self._remove(worker)
        self._batch = Batch(function, tasks, arguments, max(min(1 + self._wanted, len(tasks)), 1))
        self._marks[:] = bytes(len(self._marks))

    def _send_batch(self, workers: list[Worker]) -> None:
        for worker in workers:
            if worker not in self._busy and len(self._busy) + 1 < self._batch.processes_used:
                self._busy.append(worker)
                worker.send((self._batch, len(self._busy)))

    def _start_workers(self) -> None:
        """Start any missing workers, and note those that have become ready or have failed."""
        most = self._wanted * (1 + _MAX_RESTARTS) if self._worked >= _START_WORKERS_AFTER else 0
        while self._memory and len(self._is_ready) < self._wanted and self._starts < most:
            self._starts += 1
            with suppress(OSError):
                if self._starts == 1:
                    self._memory.post(_work, self._make_state)
                self._is_ready[Worker(self._memory)] = False
        for worker in [worker for worker in self._is_ready if worker not in self._busy]:
            self._poll(worker, 0.0)

    def _wait_for(self, worker: Worker) -> dict[int, Any] | None:
        while worker in self._busy:
            if (answer := self._poll(worker, POLL)) is not None:
                self._busy.remove(worker)
                return answer
            self._check()
        return None

    def _poll(self, worker: Worker, seconds: float) -> dict[int, Any] | None:
        try:
            if message := worker.receive(seconds):
                self._is_ready[worker] = True
                return message.content
        except Exception:  # this process does the tasks again, and reports any error
            self._remove(worker)
        return None

    def _remove(self, worker: Worker) -> None:
        del self._is_ready[worker]
        self._busy = [other for other in self._busy if other is not worker]
        worker.close()


def _work(link: Link, make_state: MakeState) -> None:
    state = make_state()
    link.tell(None)
    while True:
        batch, rank = link.receive()
        link.tell(batch.do(state, never_stop, link.marks, rank))

"""Shares a row of tasks between this process and, if they take long enough, some workers.

Each process keeps a state of its own, such as warm LPs. All get the whole row, and claim its tasks
one by one on a board. They go in pairs, from the two ends of a stretch, so each stays among
neighbours and neither waits long for the other. A task claimed twice is merely done twice.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from time import monotonic
from typing import Any, NamedTuple

from solver.processes.worker import POLL, Board, Link, Worker
from solver.program.two_stage import Check, carry_on

# function(state, claims, *arguments, check) yields a result for each task that it claims. It may
# end early, which says that the rest no longer matter.
Function = Callable[..., Iterator[Any]]
MakeState = Callable[[], Any]

_WORTH_HELP = 0.15  # seconds spent on tasks; a worker takes about as long to start
_MOST_LOSSES = 3  # for each worker; after that, those left go on alone


class Batch(NamedTuple):
    function: Function
    tasks: Sequence[Any]
    arguments: Sequence[Any]
    seats: int = 1

    def do(self, state: Any, check: Check, marks: Any = None, seat: int = 0) -> dict[int, Any]:
        """The results of one process, by the places of their tasks."""
        claims = Claims(self, bytearray(1 + len(self.tasks)) if marks is None else marks, seat)
        results = list(self.function(state, claims, *self.arguments, check))
        claims.withdraw()  # where one process ends early, all do
        return dict(zip(claims.taken, results, strict=True))


class Claims:
    """The tasks that one process gets: its own stretch first, then whatever is left."""

    def __init__(self, batch: Batch, marks: Any, seat: int) -> None:
        self._batch, self._marks, self._seat, self._count = batch, marks, seat, len(batch.tasks)
        self.taken: list[int] = []

    def __iter__(self) -> Iterator[Any]:
        count, backwards = self._count, self._seat % 2
        start = (self._seat + backwards) * count // self._batch.seats - backwards
        for index in ((start + (-turn if backwards else turn)) % count for turn in range(count)):
            if not (self._marks[1 + index] or self._marks[0]):
                self._marks[1 + index] = 1
                self.taken.append(index)
                yield self._batch.tasks[index]

    @property
    def is_called_off(self) -> bool:
        return bool(self._marks[0])

    @property
    def unclaimed(self) -> int:
        return bytes(self._marks[1 : 1 + self._count]).count(0)

    def withdraw(self) -> None:
        self._marks[1 : 1 + self._count] = b"\1" * self._count


class Pool:
    """Workers join when they are ready, and the tasks of one that fails are done again here."""

    def __init__(
        self,
        make_state: MakeState,
        check: Check,
        processes: int = 1,
        most_tasks: int = 1,
        eager: bool = False,
    ) -> None:
        self._make_state, self._check, self._board = make_state, check, None
        with suppress(OSError):  # here and below: fewer processes do the same work
            self._board = Board(most_tasks) if processes > 1 else None
        self._marks: Any = self._board.marks if self._board else bytearray(1 + most_tasks)
        self._wanted, self._starts = processes - 1 if self._board else 0, 0
        self._is_ready: dict[Worker, bool] = {}
        self._busy: list[Worker] = []
        self._worked = _WORTH_HELP if eager else 0.0
        try:
            self._recruit()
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
        """A result for each task, or None where the work ended before it."""
        self._post(function, tasks, arguments)
        return self.finish()

    def begin(self, function: Function, tasks: Sequence[Any], *arguments: Any) -> None:
        """The workers that were started go ahead. This process joins them in `finish`."""
        self._post(function, tasks, arguments)
        self._enlist(list(self._is_ready))

    def finish(self) -> list[Any]:
        batch, started, worked = self._batch, monotonic(), self._worked

        def check() -> None:
            self._check()
            self._worked = worked + (monotonic() - started)
            if len(self._busy) + 1 < batch.seats:
                self._recruit()
                self._enlist([worker for worker, is_ready in self._is_ready.items() if is_ready])

        check()
        done = batch.do(self._state, check, self._marks)
        answers = [self._answer(worker) for worker in list(self._busy)]
        for answer in answers:
            done |= answer or {}
        if None in answers:
            self._marks[1 : 1 + len(batch.tasks)] = bytes(
                i in done for i in range(len(batch.tasks))
            )
            done |= batch._replace(seats=1).do(self._state, self._check, self._marks)
        return [done.get(index) for index in range(len(batch.tasks))]

    def call_off(self) -> None:
        """No task is begun after this, and `finish` gives those that are done."""
        self._marks[0] = 1

    def close(self) -> None:
        for worker in list(self._is_ready):
            self._dismiss(worker)
        if self._board:
            self._board.close()

    def _post(self, function: Function, tasks: Sequence[Any], arguments: Sequence[Any]) -> None:
        for worker in list(self._busy):  # left at work by an error here
            self._dismiss(worker)
        self._batch = Batch(function, tasks, arguments, max(min(1 + self._wanted, len(tasks)), 1))
        self._marks[:] = bytes(len(self._marks))

    def _enlist(self, workers: list[Worker]) -> None:
        for worker in workers:
            if worker not in self._busy and len(self._busy) + 1 < self._batch.seats:
                self._busy.append(worker)
                worker.send((self._batch, len(self._busy)))

    def _recruit(self) -> None:
        """Start the workers that are missing, and note those that have come up or failed."""
        most = self._wanted * (1 + _MOST_LOSSES) if self._worked >= _WORTH_HELP else 0
        while self._board and len(self._is_ready) < self._wanted and self._starts < most:
            self._starts += 1
            with suppress(OSError):
                if self._starts == 1:
                    self._board.post(_help, self._make_state)
                self._is_ready[Worker(self._board)] = False
        for worker in [worker for worker in self._is_ready if worker not in self._busy]:
            self._hear(worker, 0.0)

    def _answer(self, worker: Worker) -> dict[int, Any] | None:
        while worker in self._busy:
            if (answer := self._hear(worker, POLL)) is not None:
                self._busy.remove(worker)
                return answer
            self._check()
        return None

    def _hear(self, worker: Worker, seconds: float) -> dict[int, Any] | None:
        try:
            if message := worker.receive(seconds):
                self._is_ready[worker] = True
                return message.content
        except Exception:  # this process does the tasks again, and reports what it meets
            self._dismiss(worker)
        return None

    def _dismiss(self, worker: Worker) -> None:
        del self._is_ready[worker]
        self._busy = [other for other in self._busy if other is not worker]
        worker.close()


def _help(link: Link, make_state: MakeState) -> None:
    state = make_state()
    link.tell(None)
    while True:
        batch, seat = link.receive()
        link.tell(batch.do(state, carry_on, link.marks, seat))

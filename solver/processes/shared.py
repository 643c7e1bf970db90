"""Shares each job between this process and helper processes.

Everyone gets the whole row of tasks, and claims them one by one on a shared board. Workers go in
pairs, from the two ends of a stretch, so each stays among neighbours and neither waits long for the
other. The board has no lock that a killed process could hold: a task claimed twice is done twice.
"""

import pickle
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.process import BaseProcess
from time import monotonic
from typing import Any

from solver.processes.pool import MakeBench, Pool, do_job
from solver.processes.worker import CONTEXT, spawn
from solver.program.two_stage import Check

_WORTH_HELP = 0.15  # seconds spent on jobs; a helper takes about as long to start
_POLL = 0.02
_MOST_LOSSES = 3  # for each helper; after that, those left go on alone


@dataclass(eq=False)
class _Helper:
    process: BaseProcess
    connection: Any
    is_ready: bool = False


class ProcessPool(Pool):
    """Helpers join when they are ready, and a dead one's tasks are done again."""

    def __init__(
        self, make_bench: MakeBench, check: Check, workers: int, most_tasks: int, eager: bool
    ) -> None:
        self._wanted, self._starts_left = workers - 1, (workers - 1) * (1 + _MOST_LOSSES)
        self._board: Any = CONTEXT.RawArray("b", most_tasks)
        self._make_bench, self._parcel = make_bench, None
        self._helpers: list[_Helper] = []
        self._worked = _WORTH_HELP if eager else 0.0
        self._recruit([])
        super().__init__(make_bench, check)

    @property
    def size(self) -> int:
        return 1 + sum(helper.is_ready for helper in self._helpers)

    def run(self, job: str, tasks: Sequence[Any], *arguments: Any) -> list[Any]:
        count, seats = len(tasks), min(self._wanted + 1, max(len(tasks), 1))
        started, worked = monotonic(), self._worked
        crew: list[_Helper] = []

        def enlist() -> None:
            self._check()
            self._worked = worked + monotonic() - started
            if len(crew) + 1 < seats:
                self._recruit(crew)
                for helper in [h for h in self._helpers if h.is_ready and h not in crew]:
                    if len(crew) + 1 < seats:
                        crew.append(helper)
                        with suppress(OSError):  # its death shows when it is to answer
                            helper.connection.send((job, tasks, arguments, len(crew), seats))

        self._board[:count] = bytes(count)
        enlist()
        turns = _claims(self._board, count, 0, seats)
        done = do_job(self._bench, job, tasks, arguments, turns, enlist)
        _withdraw(self._board, count)
        for answer in [self._answer(helper) for helper in crew]:
            if answer is None:
                return super().run(job, tasks, *arguments)
            done |= answer
        return [done.get(index) for index in range(count)]

    def close(self) -> None:
        for helper in list(self._helpers):
            self._dismiss(helper)

    def _recruit(self, busy: list[_Helper]) -> None:
        """Start the helpers that are missing, and note those that have come up or died."""
        if self._worked >= _WORTH_HELP:
            for _ in range(min(self._wanted - len(self._helpers), self._starts_left)):
                self._starts_left -= 1
                self._parcel = self._parcel or _shared(pickle.dumps(self._make_bench))
                if started := spawn(_help, self._parcel, self._board):
                    self._helpers.append(_Helper(*started))
        for helper in [helper for helper in self._helpers if helper not in busy]:
            try:
                if helper.connection.poll():
                    helper.is_ready = helper.connection.recv()
            except (EOFError, OSError):
                self._dismiss(helper)

    def _answer(self, helper: _Helper) -> dict[int, Any] | None:
        try:
            while not helper.connection.poll(_POLL):
                self._check()
            return helper.connection.recv()
        except (EOFError, OSError):
            self._dismiss(helper)
            return None

    def _dismiss(self, helper: _Helper) -> None:
        self._helpers.remove(helper)
        helper.process.kill()
        helper.process.join()
        helper.connection.close()


def _shared(content: bytes) -> Any:
    """In shared memory, because a pipe would hold this process up until a helper had read it."""
    parcel = CONTEXT.RawArray("B", len(content))
    memoryview(parcel).cast("B")[:] = content
    return parcel


def _claims(board: Any, count: int, seat: int, seats: int) -> Iterator[int]:
    """A seat's own stretch first, then whatever is left."""
    step, start = (-1, (seat + 1) * count // seats - 1) if seat % 2 else (1, seat * count // seats)
    for index in ((start + step * turn) % count for turn in range(count)):
        if not board[index]:
            board[index] = 1
            yield index


def _withdraw(board: Any, count: int) -> None:
    """When one worker's job ends early, it ends for all."""
    board[:count] = b"\1" * count


def _help(connection: Any, parcel: Any, board: Any) -> None:
    def check() -> None:
        if connection.poll():  # nothing is sent during a job, so the parent has gone
            raise EOFError

    # Whatever goes wrong here, the parent does the job again itself, and reports what it meets.
    with suppress(Exception):
        bench = pickle.loads(parcel)()
        connection.send(True)
        while True:
            job, tasks, arguments, seat, seats = connection.recv()
            turns = _claims(board, len(tasks), seat, seats)
            done = do_job(bench, job, tasks, arguments, turns, check)
            _withdraw(board, len(tasks))
            connection.send(done)

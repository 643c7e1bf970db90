"""Shares a row of independent tasks among this process and, if they are slow enough, some others.

Each process starts at its own place in the row and takes whatever is still unclaimed, so it works
on neighbours for as long as it can. A task that two claim at once is merely done twice.
"""

import multiprocessing
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from time import monotonic
from typing import Any, Protocol

from solver.processes.worker import CONTEXT, spawn

_WORTH_A_PROCESS = 1.0  # seconds of work ahead, for each one that is started
_POLL = 0.02


class Tasks(Protocol):
    def __len__(self) -> int: ...

    def do(self, task: int, share: float, must_end: Callable[[], bool]) -> Any:
        """`share` is the part of the remaining time that this task may count on."""


class Crew:
    """The other processes work from `recruit` on; this one joins them in `finish`."""

    def __init__(self, tasks: Tasks, workers: int) -> None:
        self._tasks, self._workers = tasks, workers
        self._claimed: Any = bytearray(len(tasks))
        self._results: dict[int, Any] = {}
        self._others: list[tuple[BaseProcess, threading.Thread]] = []

    def recruit(self, seconds_a_task: float) -> None:
        ahead = _unclaimed(self._claimed)
        count = min(self._workers - 1, ahead - 1, int(seconds_a_task * ahead / _WORTH_A_PROCESS))
        if self._others or count < 1:
            return
        self._claimed = CONTEXT.RawArray("b", list(self._claimed))
        for number in range(count):
            last = len(self._tasks) - 1 - number * len(self._tasks) // (count + 1)
            if not (started := spawn(_work, self._claimed, last, count + 1)):
                return  # fewer processes do the same work
            process, ours = started
            listener = threading.Thread(target=self._listen, args=(ours,), name="chainplan-crew")
            listener.start()
            self._others.append((process, listener))

    def finish(
        self, must_end: Callable[[], bool], on_count: Callable[[int], None]
    ) -> dict[int, Any]:
        """The result of each task that was done. `on_count` hears how many there are so far."""
        started, own, results = monotonic(), 0, self._results
        while len(results) < len(self._tasks) and not must_end():
            task = bytes(self._claimed).find(0)
            if task < 0:
                if busy := [listener for _, listener in self._others if listener.is_alive()]:
                    busy[0].join(_POLL)
                    on_count(len(results))
                    continue
                # What is claimed and not done belonged to a process that died.
                task = min(set(range(len(self._tasks))) - results.keys(), default=0)
            self._claimed[task] = 1
            share = _share(self._claimed, len(self._others) + 1)
            results[task] = self._tasks.do(task, share, must_end)
            own += 1
            self.recruit((monotonic() - started) / own)
            on_count(len(results))
        self.close()
        return results

    def close(self) -> None:
        while self._others:
            process, listener = self._others.pop()
            process.kill()
            process.join()
            listener.join()

    def _listen(self, connection: Connection) -> None:
        with connection, suppress(EOFError, OSError):
            connection.send(self._tasks)
            while True:
                self._results.update([connection.recv()])


def _unclaimed(claimed: Any) -> int:
    return bytes(claimed).count(0)


def _share(claimed: Any, workers: int) -> float:
    return min(workers / (_unclaimed(claimed) + 1), 1.0)


def _work(connection: Connection, claimed: Any, last: int, workers: int) -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    with suppress(EOFError, OSError):
        tasks = connection.recv()
        for task in ((last - step) % len(tasks) for step in range(len(tasks))):
            if not claimed[task] and parent.is_alive():
                claimed[task] = 1
                result = tasks.do(task, _share(claimed, workers), lambda: not parent.is_alive())
                connection.send((task, result))

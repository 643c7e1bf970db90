"""Shares a row of independent tasks among this process and, if they prove slow, some others.

Each process starts at its own place in the row and takes whatever is still unclaimed, so it works
on neighbours for as long as it can. A task that two claim at once is merely done twice.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection, wait
from time import monotonic
from typing import Any, Protocol

_WORTH_A_PROCESS = 1.0  # seconds of work ahead, for each one that is started
_POLL = 0.05


class Tasks(Protocol):
    def __len__(self) -> int: ...

    def do(self, task: int, share: float, must_end: Callable[[], bool]) -> Any:
        """`share` is the part of the remaining time that this task may count on."""


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def share_out(
    tasks: Tasks, workers: int, must_end: Callable[[], bool], on_result: Callable[[int], None]
) -> dict[int, Any]:
    """The result of each task that was done. `on_result` hears how many there are by now."""
    results: dict[int, Any] = {}
    claimed: Any = bytearray(len(tasks))
    helpers: list[Connection] = []
    started, alone = monotonic(), True

    def collect(timeout: float) -> None:
        while ready := [each for each in helpers if each in wait(helpers, timeout)]:
            for connection in ready:
                try:
                    results.update([connection.recv()])
                except (EOFError, OSError):
                    helpers.remove(connection)
            timeout = 0
        on_result(len(results))

    with ExitStack() as cleanup:
        while not must_end() and (task := bytes(claimed).find(0)) >= 0:
            claimed[task] = 1
            results[task] = tasks.do(task, _share(claimed, workers), must_end)
            ahead = bytes(claimed).count(0)
            worth = int((monotonic() - started) / len(results) * ahead / _WORTH_A_PROCESS)
            if alone and (count := min(workers - 1, worth, ahead - 1)) > 0:
                claimed = multiprocessing.get_context("spawn").RawArray("b", list(claimed))
                helpers += _start(tasks, claimed, count, cleanup)
                alone = False
            collect(0)
        while helpers and len(results) < len(tasks) and not must_end():
            collect(_POLL)
    for task in range(len(tasks)):  # those of a process that died
        if task not in results and not must_end():
            results[task] = tasks.do(task, 1 / (len(tasks) - len(results)), must_end)
    return results


def _share(claimed: Any, workers: int) -> float:
    return min(workers / (bytes(claimed).count(0) + 1), 1.0)


def _start(tasks: Tasks, claimed: Any, count: int, cleanup: ExitStack) -> Iterator[Connection]:
    context = multiprocessing.get_context("spawn")
    for number in range(count):
        ours, theirs = context.Pipe()
        last = len(tasks) - 1 - number * len(tasks) // (count + 1)
        process = context.Process(
            target=_help, args=(theirs, claimed, last, count + 1), daemon=True
        )
        try:
            with theirs:
                process.start()
        except OSError:
            ours.close()
            return  # fewer processes do the same work
        # The pipe is full until the process is up, and there is work to do meanwhile.
        sender = threading.Thread(target=_send, args=(ours, tasks))
        sender.start()
        for step in (ours.close, sender.join, process.join, process.kill):  # in reverse
            cleanup.callback(step)
        yield ours


def _send(connection: Connection, tasks: Tasks) -> None:
    with suppress(OSError):
        connection.send(tasks)


def _help(connection: Connection, claimed: Any, last: int, workers: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to act on
    parent = multiprocessing.parent_process()
    assert parent is not None
    with suppress(EOFError, OSError):
        tasks = connection.recv()
        for task in ((last - step) % len(tasks) for step in range(len(tasks))):
            if not claimed[task] and parent.is_alive():
                claimed[task] = 1
                result = tasks.do(task, _share(claimed, workers), lambda: not parent.is_alive())
                connection.send((task, result))
    os._exit(0)

"""The one way to start, watch and stop another process.

Unlike a process of `multiprocessing`, a worker does not run its parent's script again, ignores
Ctrl-C, and always ends when its parent does.
"""

import mmap
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import traceback
from collections.abc import Callable
from contextlib import closing, suppress
from multiprocessing import connection
from time import monotonic
from typing import Any, NamedTuple

from solver.processes.tree import ProcessTree, as_new_tree

POLL = 0.02  # seconds between polls of a worker
_ROUTINE_NEWS_EVERY = 0.1
_START = f"import sys; sys.path[:] = sys.argv[3:]; import {__name__} as m; m.serve(*sys.argv[1:3])"
_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")


def cores() -> int:
    """Count the cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class WorkerLost(Exception):
    """The process ended without an answer."""


class WorkerKilled(WorkerLost, MemoryError):
    """The process was killed, as the operating system does when memory runs out."""


class Message(NamedTuple):
    content: Any
    is_last: bool = False


class SharedMemory:
    """Memory shared with workers: a stop flag, a mark for each task, and their first job.

    It has no lock that a killed process could hold, and no pipe that a slow start could block.
    """

    def __init__(self, marks: int = 0) -> None:
        self.file = tempfile.TemporaryFile()  # noqa: SIM115
        self.file.write(bytes(1 + marks))
        self.file.flush()
        self.marks = mmap.mmap(self.file.fileno(), 1 + marks)

    def post(self, function: Callable[..., Any], *arguments: Any) -> None:
        """Write the first job: each worker will call function(link, *arguments)."""
        self.file.seek(len(self.marks))  # on Windows, mapping a file rewinds it
        pickle.dump((function, arguments), self.file, pickle.HIGHEST_PROTOCOL)
        self.file.flush()

    def close(self) -> None:
        self.marks.close()
        with suppress(OSError):  # the disk is full, which `post` has already reported
            self.file.close()


class Worker:
    def __init__(self, memory: SharedMemory) -> None:
        self.memory = memory
        self._pipe, theirs = connection.Pipe()
        with theirs:
            # The stand-alone application is its own interpreter, and `main` knows this flag.
            start = ["--as-worker"] if getattr(sys, "frozen", False) else ["-c", _START]
            shared = theirs.fileno(), len(memory.marks)
            self._process = subprocess.Popen(
                [sys.executable, *start, *map(str, (*shared, *sys.path))],
                stdin=memory.file,
                stdout=subprocess.DEVNULL,
                env=dict.fromkeys(_BLAS_THREADS, "1") | dict(os.environ),
                **as_new_tree(theirs.fileno()),
            )
        self.pid = self._process.pid
        self._tree = ProcessTree(self.pid)

    def ask_to_stop(self) -> None:
        self.memory.marks[0] = 1

    def send(self, content: Any) -> None:
        with suppress(OSError):  # if the worker has died, `receive` reports it
            self._pipe.send(content)

    def receive(self, seconds: float = POLL) -> Message | None:
        """Return the next message, if any. Raise what the worker raised, or WorkerLost."""
        try:
            message = self._pipe.recv() if self._pipe.poll(seconds) else None
        except (EOFError, OSError):
            raise self._exit_error() from None
        if isinstance(message, Exception):
            raise message
        return message

    def close(self) -> None:
        """End the worker and every process that it started."""
        self._tree.end()
        self._process.kill()
        self._process.wait()
        self._pipe.close()

    def _exit_error(self) -> WorkerLost:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(0.2)
        code = self._process.returncode or 0
        if code == -9:
            return WorkerKilled(
                "The solver's process was ended by the system, perhaps because memory ran out."
            )
        cause = str(signal.strsignal(-code)).lower() if code < 0 else f"exit code {code}"
        return WorkerLost(f"The solver's process ended unexpectedly ({cause}).")


def run_in_worker(
    function: Callable[..., Any],
    *arguments: Any,
    on_news: Callable[[Any], object] = lambda news: None,
    watch: Callable[[Worker], object] = lambda worker: None,
) -> Any:
    """Return function(link, *arguments) from a worker. If `watch` raises, the worker is ended."""
    with closing(SharedMemory()) as memory:
        memory.post(function, *arguments)
        with closing(Worker(memory)) as worker:
            while True:
                watch(worker)
                if message := worker.receive():
                    if message.is_last:
                        return message.content
                    on_news(message.content)


class Link:
    """The worker's end of the connection. It also serves as the worker's stop signal."""

    def __init__(self, pipe: Any, marks: Any) -> None:
        self._pipe, self.marks, self._sent_at = pipe, marks, 0.0

    def is_set(self) -> bool:
        return bool(self.marks[0])

    def receive(self) -> Any:
        return self._pipe.recv()

    def tell(self, news: Any, is_routine: bool = False) -> None:
        """Send a message to the parent. A routine one is dropped if another was just sent."""
        if not is_routine or monotonic() - self._sent_at >= _ROUTINE_NEWS_EVERY:
            self._sent_at = monotonic()
            self._pipe.send(Message(news))


def serve(handle: str, marks: str) -> None:
    """Run a worker from start to end. Its shared memory arrives as its standard input."""
    pipe = getattr(connection, "PipeConnection", connection.Connection)(int(handle))
    memory, size = memoryview(mmap.mmap(os.dup(0), 0)), int(marks)
    try:
        function, arguments = pickle.loads(memory[size:])
        last: Any = Message(function(Link(pipe, memory[:size]), *arguments), is_last=True)
    except Exception as error:
        error.add_note(traceback.format_exc())
        last = error
    with suppress(OSError):  # the parent has already ended
        pipe.send(last)

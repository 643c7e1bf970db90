"""Starts a helper process that leaves Ctrl-C to its parent."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing import resource_tracker
from multiprocessing.process import BaseProcess
from typing import Any

CONTEXT = multiprocessing.get_context("spawn")


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def spawn(target: Callable[..., None], *arguments: Any) -> tuple[BaseProcess, Any] | None:
    """Runs target(connection, *arguments). None if this process can start no more."""
    if multiprocessing.current_process().daemon:
        return None
    ours, theirs = CONTEXT.Pipe()
    process = CONTEXT.Process(target=_run, args=(target, theirs, *arguments), daemon=True)
    try:
        with theirs, _deaf_to_ctrl_c():
            process.start()
    except OSError:
        ours.close()
        return None
    return process, ours


def _run(target: Callable[..., None], *arguments: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    target(*arguments)


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A process started inside inherits this, and so prints no traceback while it loads."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # whose own start would lift the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)

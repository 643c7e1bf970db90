"""Runs `chainplan solve` in a fresh process, and measures the whole command from outside."""

import io
import json
from collections.abc import Callable, Sequence
from contextlib import redirect_stderr, redirect_stdout, suppress
from time import perf_counter
from typing import Any

import psutil

from solver.api import Link, Worker, WorkerLost, run_in_worker

Main = Callable[[Sequence[str]], int]
_SEARCH_EVERY = 0.25  # seconds between searches for children, which take far longer than a sample


def measure_solve(main: Main, arguments: Sequence[str]) -> dict[str, Any]:
    """The peak memory is the largest sum of the resident sets of the process and its children."""
    tree: list[psutil.Process] = []
    started, searched, peak = perf_counter(), 0.0, 0

    def sample(worker: Worker) -> None:
        nonlocal searched, peak
        with suppress(psutil.Error):  # one has just ended
            if perf_counter() - searched > _SEARCH_EVERY:
                root, searched = psutil.Process(worker.pid), perf_counter()
                tree[:] = root, *root.children(recursive=True)
            peak = max(peak, sum(process.memory_info().rss for process in tree))

    try:
        document = run_in_worker(_solve, main, arguments, watch=sample)
    except WorkerLost as loss:
        document = {"status": "failed", "message": str(loss)}
    keys = ("status", "objective", "bound", "gap", "nodes", "message")
    measured = {"seconds": perf_counter() - started, "peak_mb": peak / 1e6}
    return {key: document.get(key) for key in keys} | measured


def _solve(_: Link, main: Main, arguments: Sequence[str]) -> dict[str, Any]:
    with redirect_stdout(io.StringIO()) as output, redirect_stderr(io.StringIO()) as errors:
        main(["solve", *arguments, "--json"])
    if not output.getvalue():
        return {"status": "failed", "message": errors.getvalue().strip().rpartition("\n")[2]}
    return json.loads(output.getvalue())

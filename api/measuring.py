"""Solves in a fresh process, and measures its time and memory from outside."""

import warnings
from contextlib import suppress
from pathlib import Path
from time import perf_counter
from typing import Any

import psutil

from api.studies.solve import solve
from domain.data.problems import InputError
from solver.api import Link, Worker, WorkerLost, run_in_worker

_SEARCH_EVERY = 0.25  # seconds between searches for children, which take far longer than a sample


def measure_solve(path: Path, options: dict[str, Any]) -> dict[str, Any]:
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
        document = run_in_worker(_solve, path, options, watch=sample)
    except (WorkerLost, InputError, MemoryError) as error:
        document = {"status": "failed", "message": str(error) or "Out of memory."}
    keys = ("status", "objective", "bound", "gap", "nodes", "message")
    measured = {"seconds": perf_counter() - started, "peak_mb": peak / 1e6}
    return {key: document.get(key) for key in keys} | measured


def _solve(_: Link, path: Path, options: dict[str, Any]) -> dict[str, Any]:
    with warnings.catch_warnings(action="ignore"):  # the caller has given them already
        return solve(path, **options).to_dict()

"""Solves in a fresh process, and measures its time and memory from outside."""

import warnings
from contextlib import suppress
from pathlib import Path
from time import perf_counter
from typing import Any

import psutil

from api.studies.solve import solve
from domain.data.problems import InputError
from domain.results.run import Progress, relative_gap
from solver.api import Link, Worker, WorkerLost, run_in_worker

_NEAR = 0.01
_SEARCH_EVERY = 0.25  # seconds between searches for children, which take far longer than a sample


def measure_solve(path: Path, options: dict[str, Any]) -> dict[str, Any]:
    """The peak memory is the largest sum of the resident sets of the process and its children."""
    tree: list[psutil.Process] = []
    designs: list[tuple[float, float]] = []  # when each was found, and its objective
    started, searched, peak = perf_counter(), 0.0, 0

    def sample(worker: Worker) -> None:
        nonlocal searched, peak
        with suppress(psutil.Error):  # one has just ended
            if perf_counter() - searched > _SEARCH_EVERY:
                root, searched = psutil.Process(worker.pid), perf_counter()
                tree[:] = root, *root.children(recursive=True)
            peak = max(peak, sum(process.memory_info().rss for process in tree))

    def note(objective: float) -> None:
        designs.append((perf_counter() - started, objective))

    try:
        document = run_in_worker(_solve, path, options, on_news=note, watch=sample)
    except (WorkerLost, InputError, MemoryError) as error:
        document = {"status": "failed", "message": str(error) or "Out of memory."}
    keys = ("status", "objective", "bound", "gap", "nodes", "message")
    measured = {"seconds": perf_counter() - started, "peak_mb": peak / 1e6}
    if document.get("objective") is not None:
        note(document["objective"])
    near = {"seconds_to_1_percent": _first_near(designs, document.get("bound"))}
    return {key: document.get(key) for key in keys} | measured | near


def _first_near(designs: list[tuple[float, float]], bound: float | None) -> float | None:
    """When the first design came that the last bound proves to be within 1%."""
    gaps = ((seconds, relative_gap(objective, bound)) for seconds, objective in designs)
    return next((seconds for seconds, gap in gaps if gap is not None and gap <= _NEAR), None)


def _solve(link: Link, path: Path, options: dict[str, Any]) -> dict[str, Any]:
    told = None

    def tell(progress: Progress) -> None:
        nonlocal told
        if progress.objective not in (None, told):
            link.tell(told := progress.objective)

    with warnings.catch_warnings(action="ignore"):  # the caller has given them already
        return solve(path, on_progress=tell, **options).to_dict()

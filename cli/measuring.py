"""Runs `chainplan solve` in a fresh process, and measures the whole command from outside."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from time import perf_counter
from typing import Any

import psutil

_SAMPLE_EVERY = 0.05  # seconds
_SAMPLES_BETWEEN_SEARCHES = 5  # for new children, which takes far longer than a sample


def measure_solve(arguments: Sequence[str]) -> dict[str, Any]:
    """The peak memory is the largest sum of the resident sets of the process and its children."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        started = perf_counter()
        command = [*_chainplan(), "solve", *arguments, "--json"]
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=errors)
        peak = _peak_memory(process)
        seconds = perf_counter() - started
        output.seek(0)
        errors.seek(0)
        try:
            document = json.load(output)
        except ValueError:
            last_words = errors.read().decode(errors="replace").strip().splitlines()[-1:]
            message = "".join(last_words) or f"It ended with status {process.returncode}."
            document = {"status": "failed", "message": message}
    keys = ("status", "objective", "bound", "gap", "nodes", "message")
    return {key: document.get(key) for key in keys} | {"seconds": seconds, "peak_mb": peak / 1e6}


def _chainplan() -> list[str]:
    if getattr(sys, "frozen", False):
        return [sys.executable]
    return [sys.executable, str(Path(__file__).resolve().parents[1] / "main.py")]


def _peak_memory(process: subprocess.Popen[bytes]) -> int:
    tree, peak, samples = [psutil.Process(process.pid)], 0, 0
    try:
        while process.poll() is None:
            if samples % _SAMPLES_BETWEEN_SEARCHES == 0:
                with suppress(psutil.Error):
                    tree[1:] = tree[0].children(recursive=True)
            peak, samples = max(peak, sum(map(_resident, tree))), samples + 1
            with suppress(subprocess.TimeoutExpired):
                process.wait(_SAMPLE_EVERY)
    except BaseException:
        for member in tree:
            with suppress(psutil.Error):
                member.kill()
        process.wait()
        raise
    return peak


def _resident(process: psutil.Process) -> int:
    try:
        return process.memory_info().rss
    except psutil.Error:
        return 0

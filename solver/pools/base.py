"""Spreads a job's tasks over workers that each keep a workbench."""

from collections.abc import Callable, Sequence
from typing import Any

Check = Callable[[], None]


class Pool:
    """The pool of one: the caller's own process does every task."""

    def __init__(self, make_bench: Callable[[], Any], check: Check) -> None:
        self._make_bench, self._check = make_bench, check
        self._bench = make_bench()

    @property
    def size(self) -> int:
        return 1

    def run(self, job: str, tasks: Sequence[Any], *arguments: Any) -> list[Any]:
        """A result for each task, or None where the job ended before it."""
        results: list[Any] = []
        for result in getattr(self._bench, job)(tasks, *arguments):
            results.append(result)
            self._check()
        return padded(results, tasks)

    def close(self) -> None:
        """End whatever the pool started."""


def padded(results: list[Any], tasks: Sequence[Any]) -> list[Any]:
    return results + [None] * (len(tasks) - len(results))

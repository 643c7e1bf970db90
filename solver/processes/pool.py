"""The pool of one, and what every pool promises.

Each worker keeps a workbench. A job is a method of it that takes an iterable of tasks, its
arguments and a check, and yields a result for each task in turn. It may end early, which says
that the rest no longer matter.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from solver.program.two_stage import Check, carry_on

MakeBench = Callable[[], Any]


class Pool:
    def __init__(self, make_bench: MakeBench, check: Check) -> None:
        self._make_bench, self._check = make_bench, check
        self._bench = make_bench()

    @property
    def size(self) -> int:
        return 1

    def run(self, job: str, tasks: Sequence[Any], *arguments: Any) -> list[Any]:
        """A result for each task, or None where the job ended before it."""
        done = self._do(job, tasks, arguments, range(len(tasks)))
        return [done.get(index) for index in range(len(tasks))]

    def close(self) -> None:
        """End whatever the pool started."""

    def _do(
        self, job: str, tasks: Sequence[Any], arguments: Sequence[Any], turns: Iterable[int]
    ) -> dict[int, Any]:
        return do_job(self._bench, job, tasks, arguments, turns, self._check)


def do_job(
    bench: Any,
    job: str,
    tasks: Sequence[Any],
    arguments: Sequence[Any],
    turns: Iterable[int],
    check: Check = carry_on,
) -> dict[int, Any]:
    """The results by the tasks' places, which `turns` gives as they are needed."""
    taken: list[int] = []

    def take() -> Iterator[Any]:
        for index in turns:
            taken.append(index)
            yield tasks[index]

    results = list(getattr(bench, job)(take(), *arguments, check))
    return dict(zip(taken, results, strict=True))

"""The terminal's side of a command: output, live progress on standard error, and Ctrl-C."""

import json
import os
import signal
import sys
import threading
import warnings
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from math import inf
from time import monotonic
from typing import Any

from api.chains import InputWarning, warn
from api.jobs import Job
from cli.keywords import as_flags
from domain.results.aim import PROFIT, Aim
from domain.results.run import Progress, finite
from domain.wording import gap_text
from reporting.text.long_search import design_so_far, long_search_notice

INTERRUPTED = 130  # the exit status after Ctrl-C
_SECONDS_BETWEEN_LINES = 5.0
_STOPPING = "Stopping. Press Ctrl-C again to quit at once."
_HOW_TO_STOP = "Press Ctrl-C to stop and keep the best design so far."
_CONTROLS = dict.fromkeys([*range(32), *range(127, 160)], " ")  # a name must not steer the terminal


def print_json(document: Any) -> None:
    print(json.dumps(finite(document), indent=2, allow_nan=False))


def print_lines(lines: Iterable[str]) -> None:
    for line in lines:
        print(line.translate(_CONTROLS))


def print_notes(*lines: str) -> None:
    """Errors and warnings, which stay out of a result that is piped."""
    with suppress(OSError):  # a job must go on, and store its answers, though nobody is reading
        for line in lines:
            print(line.translate(_CONTROLS), file=sys.stderr, flush=True)


@contextmanager
def warnings_printed(args: Namespace) -> Iterator[None]:
    """Inside, each of the library's warnings is one plain line, once."""
    show_other, show_once = warnings.showwarning, cache(print_notes)

    def show(message: Warning | str, category: type[Warning], *where: Any) -> None:
        if category is InputWarning:
            show_once(as_flags(f"Warning: {message}", args))
        else:
            show_other(message, category, *where)

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show  # type: ignore[assignment]
        yield


def _figures(progress: Progress, aim: Aim) -> str:
    if progress.is_of_steps:
        return ""
    best = "best score" if aim.is_score else "best"
    return (
        f"{best} {aim.money(progress.objective)}, bound {aim.money(progress.bound)}, "
        f"gap {gap_text(progress.gap)}, nodes {progress.nodes:,} ({progress.open_nodes:,} open)"
    ).translate(_CONTROLS)


class _Lines:
    """For a log: the first design, then a line now and then."""

    def __init__(self, title: str) -> None:
        self._started = self._written = monotonic()
        self._title, self._awaits_design = title, True

    def show(self, progress: Progress, aim: Aim) -> None:
        if self._awaits_design and progress.objective is not None:
            self._awaits_design, self._written = False, -inf
        if (now := monotonic()) - self._written >= _SECONDS_BETWEEN_LINES:
            self._written = now
            stage = progress.stage or self._title
            said = ": ".join(filter(None, (stage, _figures(progress, aim))))
            print_notes(f"{now - self._started:6.1f} s  {said}")

    def close(self) -> None:
        pass


class _Bar:
    def __init__(self, title: str) -> None:
        from rich import progress
        from rich.console import Console
        from rich.table import Column

        wrapping = Column(ratio=1, overflow="fold")
        self._title = title
        self._bar = progress.Progress(
            progress.BarColumn(16),
            progress.TimeElapsedColumn(),
            progress.TextColumn("{task.description}", markup=False, table_column=wrapping),
            console=Console(stderr=True),
            transient=True,
            expand=True,
            redirect_stdout=False,
        )
        self._task = self._bar.add_task(title, total=None)
        self._bar.start()

    def show(self, progress: Progress, aim: Aim) -> None:
        words = f"{progress.stage or self._title}\n{_figures(progress, aim)}"
        self._bar.update(self._task, description=words)
        if progress.fraction is not None:
            # A full bar would stop the clock.
            self._bar.update(self._task, total=1.0, completed=min(progress.fraction, 0.99))

    def close(self) -> None:
        self._bar.stop()


class Supervisor:
    """Gives the solver its progress callback and its stop signal."""

    def __init__(self, title: str, aim: Aim, job: Job | None = None) -> None:
        self.stop = threading.Event()
        self._aim, self._job = aim, job
        self._started, self._has_offered = monotonic(), False
        self._display = _Bar(title) if sys.stderr.isatty() else _Lines(title)

    def on_progress(self, progress: Progress) -> None:
        for warning in progress.warnings:
            warn(warning)
        self._display.show(progress, self._aim)
        if not (self._has_offered or self.stop.is_set()):
            self._offer_to_stop(progress)

    def _offer_to_stop(self, progress: Progress) -> None:
        job, design = self._job, progress.design
        if job and design and job.offers_to_stop(progress, monotonic() - self._started):
            self._has_offered, notice = True, long_search_notice(progress, self._aim)
            print_notes(design_so_far(job.chain, design), notice, _HOW_TO_STOP)

    def close(self) -> None:
        self._display.close()

    def interrupt(self, *_: object) -> None:
        if self.stop.is_set():
            _quit_at_once()
        self.stop.set()
        with suppress(RuntimeError):  # the signal may arrive in the middle of another write
            print(_STOPPING, file=sys.stderr, flush=True)


def _quit_at_once() -> None:
    """The workers end with this process."""
    if os.isatty(2):
        os.write(2, b"\x1b[?25h\n")  # the bar had hidden the cursor
    os._exit(INTERRUPTED)


@contextmanager
def supervised(
    title: str = "Solving", aim: Aim = PROFIT, job: Job | None = None
) -> Iterator[Supervisor]:
    """Inside, progress is shown, one Ctrl-C asks the solver to stop, and a second one quits."""
    supervisor = Supervisor(title, aim, job)
    may_listen = threading.current_thread() is threading.main_thread()
    before = signal.signal(signal.SIGINT, supervisor.interrupt) if may_listen else None
    try:
        yield supervisor
    finally:
        if before is not None:
            signal.signal(signal.SIGINT, before)
        supervisor.close()

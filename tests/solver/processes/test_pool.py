import os
import sys
import tempfile
from contextlib import closing
from functools import partial
from pathlib import Path

import psutil
import pytest

from domain.results.run import SolveSettings
from solver.chains import solve
from solver.processes.pool import Pool
from solver.program.two_stage import never_stop
from tests.solver.processes.watching import SEED_WITH_A_SEARCH, Watched, assert_right, wait_until
from tests.support import random_chain, seeds


@pytest.mark.parametrize("seed", [3, 16, 23, *seeds(0, 90, first=30)])
def test_worker_counts_agree(monkeypatch, seed):
    Watched(monkeypatch, 2 + seed % 2)
    assert_right(seed, workers=2 + seed % 2)


def test_a_tiny_chain_starts_no_process(monkeypatch):
    monkeypatch.setattr("solver.processes.pool.monotonic", lambda: 0.0)
    seen, children = [], psutil.Process().children
    before = children()
    solve(random_chain(16), SolveSettings(workers=4), lambda _: seen.extend(children()))
    assert set(seen) <= set(before)


def test_a_killed_worker_is_replaced(monkeypatch):
    watched, pids = Watched(monkeypatch, 2), set()

    def disturb():
        if watched.rows == 4:
            watched.fill(2)
        pids.update(worker.pid for worker in watched.pool._is_ready)
        if watched.rows == 2:
            psutil.Process(min(pids)).kill()

    watched.before_row = disturb
    assert_right(SEED_WITH_A_SEARCH, workers=2)
    assert watched.rows > 4
    assert len(pids) == 2


@pytest.mark.parametrize("name", ["executable", "tempdir"])
def test_where_no_worker_can_start_this_process_does_it_all(monkeypatch, tmp_path, name):
    monkeypatch.setattr(sys if name == "executable" else tempfile, name, str(tmp_path / "absent"))
    monkeypatch.setattr("solver.methods.attempts._EAGER_WORKERS_SIZE", -1)
    assert_right(SEED_WITH_A_SEARCH, workers=2)


def squares(mark, tasks, starter, others, check):
    """The starter waits until another process has taken a task."""
    for task in tasks:
        if os.getpid() != starter:
            mark.touch()
            if others == "die":
                os._exit(1)
            if others == "raise":
                raise ZeroDivisionError
            if others == "linger":
                wait_until(lambda: tasks.is_cancelled)
        wait_until(mark.exists)
        yield task**2, os.getpid()


def begun(folder, others):
    pool = Pool(partial(Path, folder / "mark"), never_stop, processes=2, max_tasks=8, eager=True)
    pool.begin(squares, range(8), os.getpid(), others)
    return closing(pool)


@pytest.mark.parametrize("others", ["work", "die", "raise"])
def test_every_task_is_done_even_if_a_worker_fails(tmp_path, others):
    with begun(tmp_path, others) as pool:
        results = pool.finish()
    assert [square for square, _ in results] == [task**2 for task in range(8)]
    assert (results[-1][1] != os.getpid()) == (others == "work")


def test_work_that_is_cancelled_keeps_what_is_done(tmp_path):
    with begun(tmp_path, "linger") as pool:
        wait_until((tmp_path / "mark").exists)
        pool.cancel()
        assert [result and result[0] for result in pool.finish()] == [None] * 7 + [49]

"""Watching the pool of a solve."""

from time import monotonic, sleep

import pytest

from domain.checks import checked
from domain.results.run import SolveSettings
from solver.chains import solve_resolved
from solver.methods import attempts
from tests.support import random_chain, reference_optimum, verify

SEED_WITH_A_SEARCH = 16


def wait_until(condition):
    deadline = monotonic() + 60
    while not condition():
        assert monotonic() < deadline
        sleep(0.02)


class Watched:
    """Opens each solve's pool at full strength, and lets a test act before each row of tasks."""

    def __init__(self, monkeypatch, size):
        self.rows, self.before_row = 0, lambda: None
        open_pool = attempts.open_pool

        def opened(search, *rest):
            self.pool = pool = open_pool(search, *rest)
            run = pool.run

            def counted(*arguments):
                self.rows += 1
                self.before_row()
                return run(*arguments)

            pool.run = counted
            self.fill(min(size, search.program.scenario_count))
            return pool

        monkeypatch.setattr(attempts, "_EAGER_WORKERS_SIZE", -1)
        monkeypatch.setattr(attempts, "open_pool", opened)

    def fill(self, size):
        wait_until(lambda: self.pool._start_workers() or self.pool.size == size)


def assert_right(seed, **settings):
    chain = random_chain(seed)
    run = solve_resolved(checked(chain), chain, SolveSettings(gap=1e-7, **settings))
    optimum = reference_optimum(chain)
    assert run.status == ("infeasible" if optimum is None else "optimal")
    if optimum is not None:
        assert run.objective == pytest.approx(optimum, rel=1e-6, abs=1e-5)
        verify(chain, run)
    return run

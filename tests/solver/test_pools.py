import multiprocessing
import socket
import subprocess
import sys
from pathlib import Path
from time import monotonic, sleep

import psutil
import pytest

from domain.checks import checked
from domain.data.problems import InputError
from domain.results.run import SolveSettings
from solver.chains import solve, solve_resolved
from solver.methods import attempts
from solver.processes import cluster
from solver.processes.shared import ProcessPool
from tests.support import random_chain, reference_optimum, verify

MAIN = Path(__file__).parents[2] / "main.py"
SEED_WITH_A_SEARCH = 16


def wait_until(condition):
    deadline = monotonic() + 60
    while not condition():
        assert monotonic() < deadline
        sleep(0.02)


def is_full(pool, size):
    if isinstance(pool, ProcessPool):
        pool._recruit([])
    return pool.size == size


class Watched:
    """Opens each solve's pool at full strength, and lets a test act before each job."""

    def __init__(self, monkeypatch, open_pool, size):
        self.jobs, self.before_job = 0, lambda: None

        def opened(make_bench, search):
            self.pool = pool = open_pool(make_bench, search)
            run = pool.run
            self.fill = lambda: wait_until(lambda: is_full(pool, size))

            def counted(*arguments):
                self.jobs += 1
                self.before_job()
                return run(*arguments)

            pool.run = counted
            self.fill()
            return pool

        monkeypatch.setattr(attempts, "open_pool", opened)


def processes(workers):
    return lambda make_bench, search: ProcessPool(
        make_bench, search.check, workers, search.program.scenario_count, eager=True
    )


def assert_right(seed, **settings):
    chain = random_chain(seed)
    run = solve_resolved(checked(chain), chain, SolveSettings(gap=1e-7, **settings))
    optimum = reference_optimum(chain)
    assert run.status == ("infeasible" if optimum is None else "optimal")
    if optimum is not None:
        assert run.objective == pytest.approx(optimum, rel=1e-6, abs=1e-5)
        verify(chain, run)


@pytest.mark.parametrize(
    "seed", [3, 16, 23, *(pytest.param(s, marks=pytest.mark.slow) for s in range(30, 90))]
)
def test_worker_counts_agree(monkeypatch, seed):
    Watched(monkeypatch, processes(2 + seed % 2), 2 + seed % 2)
    assert_right(seed)


def test_a_tiny_chain_starts_no_process(monkeypatch):
    monkeypatch.setattr("solver.processes.shared.monotonic", lambda: 0.0)
    seen = []
    solve(random_chain(16), SolveSettings(workers=4), lambda _: seen.extend(children()))
    assert seen == []


def children():
    return multiprocessing.active_children()


def test_a_killed_worker_is_replaced(monkeypatch):
    watched, pids = Watched(monkeypatch, processes(2), 2), set()

    def disturb():
        if watched.jobs == 4:
            watched.fill()
        pids.update(child.pid for child in children())
        if watched.jobs == 2:
            children()[0].kill()

    watched.before_job = disturb
    assert_right(SEED_WITH_A_SEARCH)
    assert watched.jobs > 4
    assert len(pids) == 2


@pytest.mark.slow
def test_a_cluster_goes_on_without_a_killed_worker(monkeypatch, tmp_path):
    pytest.importorskip("distributed")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    flags = f"--host 127.0.0.1 --port {port} --no-dashboard --dashboard-address 127.0.0.1:0"
    commands = (
        ["-m", "distributed.cli.dask_scheduler", *flags.split()],
        [MAIN, "worker", address, "--workers", "2"],
    )
    started = [
        psutil.Popen([sys.executable, *c], cwd=tmp_path, stderr=subprocess.DEVNULL)
        for c in commands
    ]
    answers, collect = [], cluster.ClusterPool._collect
    monkeypatch.setattr(
        cluster.ClusterPool, "_collect", lambda *a: answers.append(collect(*a)) or answers[-1]
    )

    def everyone():
        return [each for process in started for each in (*process.children(True), process)]

    def disturb():
        if watched.jobs == 3:
            listening = [c for p in everyone() for c in p.net_connections() if c.status == "LISTEN"]
            assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}
            next(child for child in started[1].children() if child.net_connections()).kill()

    try:
        watched = Watched(monkeypatch, attempts.open_pool, 3)
        watched.before_job = disturb
        assert_right(SEED_WITH_A_SEARCH, cluster=address)
        assert watched.jobs > 3
        assert any(answers)
    finally:
        doomed = everyone()
        for process in doomed:
            process.kill()
        psutil.wait_procs(doomed, 10)


def test_a_bad_cluster_address_is_bad_input():
    pytest.importorskip("distributed")
    with pytest.raises(InputError, match="No Dask scheduler could be reached"):
        solve(random_chain(0), SolveSettings(cluster="nonsense://127.0.0.1:1"))

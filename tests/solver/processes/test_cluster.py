import socket
import subprocess
import sys

import psutil
import pytest

import main
from domain.data.problems import InputError
from domain.examples import build
from domain.results.run import SolveSettings
from solver.chains import solve
from solver.processes import cluster
from tests.solver.lagrange.test_search import WIDE, used_prices
from tests.solver.processes.watching import SEED_WITH_A_SEARCH, Watched, assert_right

distributed = pytest.importorskip("distributed")
LOOPBACK = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"


class Cluster:
    def __init__(self, folder):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
        self.address, self._folder, self._started = f"tcp://127.0.0.1:{port}", folder, []
        self.start("-m", "distributed.cli.dask_scheduler", "--port", str(port), *LOOPBACK.split())

    def start(self, *arguments):
        command = [sys.executable, *arguments]
        self._started.append(psutil.Popen(command, cwd=self._folder, stderr=subprocess.DEVNULL))
        return self._started[-1]

    def everyone(self):
        return [each for process in self._started for each in (*process.children(True), process)]


@pytest.fixture
def dask(tmp_path):
    yield (started := Cluster(tmp_path))
    doomed = started.everyone()
    for process in doomed:
        process.kill()
    psutil.wait_procs(doomed, 10)


@pytest.fixture
def answers(monkeypatch):
    found, collect = [], cluster.ClusterPool._collect
    monkeypatch.setattr(
        cluster.ClusterPool, "_collect", lambda *a: found.append(collect(*a)) or found[-1]
    )
    return found


@pytest.mark.slow
def test_a_cluster_goes_on_without_a_killed_worker(monkeypatch, dask, answers):
    nannies = dask.start(main.__file__, "worker", dask.address, "--workers", "2")

    def disturb():
        if watched.rows == 3:
            sockets = [c for process in dask.everyone() for c in process.net_connections()]
            assert {c.laddr.ip for c in sockets if c.status == "LISTEN"} == {"127.0.0.1"}
            next(child for child in nannies.children() if child.net_connections()).kill()

    watched = Watched(monkeypatch, 3)
    watched.before_row = disturb
    assert_right(SEED_WITH_A_SEARCH, cluster=dask.address)
    assert watched.rows > 3
    assert any(answers)


@pytest.mark.slow
def test_a_cluster_shares_a_search_by_prices(dask, answers):
    dask.start(main.__file__, "worker", dask.address, "--workers", "1")
    with distributed.Client(dask.address, set_as_default=False) as client:
        client.wait_for_workers(1, timeout=60)
    run = solve(WIDE, SolveSettings(gap=0.002, cluster=dask.address))
    assert (run.status, run.message, used_prices(run)) == ("optimal", "", True)
    assert any(answers)


@pytest.mark.slow
def test_an_installed_worker_serves_a_checkout(monkeypatch, dask, answers):
    dask.start("-m", "chainplan", "worker", dask.address, "--workers", "1")
    with distributed.Client(dask.address, set_as_default=False) as client:
        client.wait_for_workers(1, timeout=60)  # a solve that begins alone says so
    Watched(monkeypatch, 2)
    assert assert_right(SEED_WITH_A_SEARCH, cluster=dask.address).message == ""
    assert answers and None not in answers


@pytest.mark.slow
def test_a_cluster_without_workers_earns_a_warning(dask, tmp_path, capsys):
    main.main(["example", "tiny", str(tmp_path / "tiny")])
    assert main.main(["solve", str(tmp_path / "tiny"), "--json", "--cluster", dask.address]) == 0
    output, errors = capsys.readouterr()
    assert "had no workers" in output
    assert errors.count(f"Warning: The cluster at {dask.address} had no workers") == 1


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["No module named", "it runs ChainPlan"])
def test_an_unfit_worker_is_left_out_with_a_warning(monkeypatch, dask, answers, fault):
    if fault == "No module named":
        flags = ["--no-nanny", "--nthreads", "1", *LOOPBACK.split()]
        dask.start("-m", "distributed.cli.dask_worker", dask.address, *flags)
    else:
        dask.start(main.__file__, "worker", dask.address, "--workers", "1")
        monkeypatch.setattr(cluster, "VERSION", "0.9")
    Watched(monkeypatch, 2)
    assert (
        f"was left out ({fault}" in assert_right(SEED_WITH_A_SEARCH, cluster=dask.address).message
    )
    assert answers == [None]


def test_a_bad_cluster_address_is_bad_input():
    with pytest.raises(InputError, match="No Dask scheduler could be reached"):
        solve(build("tiny"), SolveSettings(cluster="nonsense://127.0.0.1:1"))


def test_the_hint_for_a_missing_dask_names_dask_and_not_us(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"pip install distributed$"):
        solve(build("tiny"), SolveSettings(cluster="tcp://127.0.0.1:1"))

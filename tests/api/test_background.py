import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil
import pytest

from api.background import run_job
from api.jobs import Job
from api.studies import frontier, solve
from domain.data.problems import InputError, Place
from domain.examples import build
from tests.api import misbehaving

CHAIN = build("tiny")


def is_running(pid):
    try:
        return psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def assert_all_end(pids):
    assert len(pids) == 2
    deadline = time.monotonic() + 10
    while any(map(is_running, pids)) and time.monotonic() < deadline:
        time.sleep(0.02)
    assert not any(map(is_running, pids))


def run_with(work, kind=solve.KIND, then_stop=False):
    stop, pids = threading.Event(), []

    def on_progress(progress):
        pids.extend(progress.stage.split())
        if then_stop:
            stop.set()

    runs = []
    run_job(Job(kind, CHAIN), on_progress, stop, runs.append, work)
    assert_all_end(pids)
    return runs


@pytest.mark.slow
def test_stop_ends_a_stuck_worker_and_keeps_its_design():
    (run,) = run_with(misbehaving.stuck, then_stop=True)
    assert (run.status, run.objective, run.bound, run.nodes) == ("stopped", 80, 100, 7)
    assert run.design == misbehaving.DESIGN


@pytest.mark.slow
def test_a_worker_that_heeds_stop_has_the_time_to_give_its_own_run():
    (run,) = run_with(misbehaving.obedient, then_stop=True)
    assert (run.status, run.objective) == ("stopped", 90)
    assert run.chain is CHAIN


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (
            misbehaving.dying,
            "ended unexpectedly" if sys.platform == "win32" else "was ended by the system",
        ),
        (misbehaving.raising, "no pivot"),
    ],
)
def test_a_failed_worker_is_reported_and_its_design_kept(work, cause):
    (run,) = run_with(work)
    assert (run.status, run.design, run.bound) == ("failed", misbehaving.DESIGN, 100)
    assert cause in run.message


@pytest.mark.slow
def test_a_stopped_frontier_keeps_only_its_finished_runs():
    (run,) = run_with(misbehaving.stuck_after_one_run, frontier.KIND, then_stop=True)
    assert (run.status, run.objective) == ("optimal", 90)


def test_bad_data_comes_back_with_its_place():
    with pytest.raises(InputError) as caught:
        run_with(misbehaving.refusing)
    assert caught.value.problems[0].place == Place("sources", 2, "max_volume")


def test_killing_the_caller_leaves_no_process():
    code = "from tests.api import misbehaving; misbehaving.wait_on_a_stuck_worker()"
    root = Path(__file__).parents[2]
    with subprocess.Popen([sys.executable, "-c", code], cwd=root, stdout=subprocess.PIPE) as caller:
        pids = caller.stdout.readline().decode().split()
        assert all(map(is_running, pids))
        caller.kill()
    assert_all_end(pids)

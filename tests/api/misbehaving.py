"""Jobs that go wrong in each of the ways that a solver can. They run in the worker process."""

import os
import re
import subprocess
import sys
import threading
import time

import psutil

from api.background import STOP_GRACE, run_job
from api.jobs import Job
from api.studies import solve
from domain.data.chain import Chain
from domain.data.problems import InputError, Place, Problem
from domain.results.accounts import ScenarioResult
from domain.results.design import Design
from domain.results.run import Progress, Run

DESIGN = Design({"Lyon": 2}, {"Frame": ("Lyon",)})


def report_a_design(on_progress):
    """The stage carries the ids of the worker and of a child of its own."""
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
    results = (ScenarioResult("base", 1.0, 80.0),)
    on_progress(
        Progress(0.1, f"{os.getpid()} {child.pid}", 7, 3, 80.0, 100.0, 0.5, DESIGN, results)
    )


def stuck(job, on_progress, stop, on_run):
    report_a_design(on_progress)
    re.fullmatch("(a+)+b", "a" * 60)  # holds the interpreter's lock, as an LP does


def dying(job, on_progress, stop, on_run):
    report_a_design(on_progress)
    psutil.Process().kill()


def raising(job, on_progress, stop, on_run):
    report_a_design(on_progress)
    raise ZeroDivisionError("no pivot")


def refusing(job, on_progress, stop, on_run):
    raise InputError([Problem(Place("sources", 2, "max_volume"), "It needs a limit.")])


def obedient(job, on_progress, stop, on_run):
    report_a_design(on_progress)
    while not stop.is_set():
        time.sleep(0.01)
    time.sleep(1.5 * STOP_GRACE)  # on the plan
    on_run(Run("stopped", job.chain, objective=90.0, bound=95.0, design=DESIGN))


def stuck_after_one_run(job, on_progress, stop, on_run):
    on_run(Run("optimal", job.chain, objective=90.0, bound=90.0, design=DESIGN))
    stuck(job, on_progress, stop, on_run)


def wait_on_a_stuck_worker():
    def tell(progress):
        sys.stdout.write(progress.stage + "\n")
        sys.stdout.flush()

    run_job(Job(solve.KIND, Chain()), tell, threading.Event(), print, stuck)

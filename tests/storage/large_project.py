"""What ten large runs add to opening and checking a project, and how long a save blocks the window.

python -m tests.storage.large_project [PROJECT]

Without PROJECT the runs are made up. Each figure comes from a new process. It needs Linux or macOS.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from itertools import pairwise, product
from pathlib import Path

ROOT = Path(__file__).parents[2]
MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10  # in the units of `ru_maxrss`
STEP = ("-m", "tests.storage.large_project", "--step")
WAYS_TO_OPEN = {
    "chainplan.load": ("-c", "import chainplan, sys; chainplan.load(sys.argv[1])"),
    "chainplan check": ("main.py", "check"),
    "the window": (*STEP, "open_window"),
}


def made_up_run(seed):
    """About 10 MB: a sale in every scenario, period and market, on data of its own."""
    from domain.examples.networks import SHAPES, network_chain
    from domain.results.plan import DemandServed, Plan, Sale
    from domain.results.run import Run

    chain = network_chain(SHAPES["distribution"]._replace(periods=6), seed)
    chance = random.Random(seed)
    keys = list(product(*map(chain.names, ("scenarios", "periods", "items", "markets"))))
    sales = tuple(Sale(*key[:3], "Depot 1", key[3], chance.random(), 0.0, 0.5) for key in keys)
    demand = tuple(DemandServed(*key, chance.random(), chance.random()) for key in keys)
    return Run("stopped", chain, plan=Plan(sales=sales, demand=demand), seconds=float(seed))


def write_projects(folder, given=None):
    from domain.project import Project
    from storage.api import load, save

    large = Path(folder, "large.chainplan")
    if given:
        large.write_bytes(Path(given).read_bytes())
    else:
        runs = tuple(map(made_up_run, range(10)))
        save(Project(runs[0].chain, runs=runs), large)
    save(replace(load(large).project, runs=()), Path(folder, "none.chainplan"))
    print(f"The project with runs has {large.stat().st_size / 1e6:.0f} MB.")


def open_window(path):
    from PySide6.QtCore import QSettings, QStandardPaths
    from PySide6.QtWidgets import QApplication

    from gui.window import Window
    from gui.work import tasks

    QStandardPaths.setTestModeEnabled(True)  # these keep the user's own settings out of it
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(Path(path).parent))
    application, window = QApplication([]), Window()
    window.show()
    window.files.open(Path(path))
    tasks.wait_for_all()
    application.processEvents()
    return window


def watch_saves(path):
    from PySide6.QtCore import QEventLoop, QTimer

    from gui.work import tasks
    from storage.api import update_runs

    def watch(name, save):
        ticks, timer, loop = [time.perf_counter()], QTimer(interval=5), QEventLoop()
        timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
        timer.timeout.connect(lambda: tasks._running or loop.quit())
        timer.start()
        save()
        loop.exec()
        timer.stop()
        gap = max(later - earlier for earlier, later in pairwise(ticks))
        print(f"{name:32} takes {ticks[-1] - ticks[0]:4.1f} s, the longest pause {gap:.2f} s")

    window = open_window(path)
    watch("Save", window.files.save)
    window.document.add_run(made_up_run(10), show=False)
    watch("a recovery copy with a new run", window.recovery.keep)
    watch("Save with a new run", window.files.save)
    tasks.wait_for_all()
    window.recovery.discard()
    start = time.process_time()
    update_runs(path, lambda runs: (replace(runs[0], label="Changed"), *runs[1:]))
    print(f"A command stores a change to one run in {time.process_time() - start:.1f} s of CPU.")


def measure(*arguments, stdout=subprocess.DEVNULL):
    """The CPU seconds and peak megabytes of a process. This one stays small, or it would count."""
    environment = {"QT_QPA_PLATFORM": "offscreen", **os.environ}
    with subprocess.Popen(
        [sys.executable, *arguments], cwd=ROOT, env=environment, stdout=stdout
    ) as child:
        _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, arguments
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / MEGABYTE


def main(*given):
    with tempfile.TemporaryDirectory() as folder:
        measure(*STEP, "write_projects", folder, *map(os.path.abspath, given), stdout=None)
        paths = [Path(folder, name) for name in ("none.chainplan", "large.chainplan")]
        for way, command in WAYS_TO_OPEN.items():
            none, large = (min(measure(*command, path) for _ in range(3)) for path in paths)
            print(
                f"{way:16} {none[0]:.2f} s to {large[0]:.2f} s ({large[0] / none[0]:.2f}×), "
                f"{none[1]:.0f} MB to {large[1]:.0f} MB ({large[1] / none[1]:.2f}×)",
                flush=True,
            )
        measure(*STEP, "watch_saves", paths[1], stdout=None)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--step"]:
        globals()[sys.argv[2]](*sys.argv[3:])
    else:
        main(*sys.argv[1:])

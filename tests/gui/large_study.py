"""The time and memory that the window and `chainplan diagram` take with thousands of customers.

python -m tests.gui.large_study [CUSTOMERS | PROJECT]

Without a project that has a run, the study is made up. It needs Linux or macOS.
"""

import resource
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from tests.storage.large_project import MEGABYTE, measure, open_window

STEP = ("-m", "tests.gui.large_study", "--step")
DIAGRAMS = ("network --candidates", "map --candidates", "network", "map", "flows", "bom")


def write_project(path, customers):
    """60 depots within a reach of 600 km and 3 products, with a first design and its plan."""
    from domain.examples.depot_studies import DepotShape, depot_study
    from domain.project import Project
    from domain.results.run import SolveSettings
    from solver.chains import solve
    from storage.api import save

    chain = depot_study(DepotShape(3, 60, int(customers), 3, 1, 1, 14, 600), seed=1)
    save(Project(chain, runs=(solve(chain, SolveSettings(gap=0.2, workers=1)),)), Path(path))


def settle(window):
    """Wait for all work. Returns the most CPU time that the GUI thread took without a break."""
    from PySide6.QtWidgets import QApplication

    from gui.work import tasks

    longest = quiet = 0
    while quiet < 5:
        start = time.thread_time()
        QApplication.processEvents()
        longest = max(longest, time.thread_time() - start)
        quiet = 0 if tasks._running or not window.document.is_checked else quiet + 1
        time.sleep(0.01)
    return longest


def steps(window):
    """What a planner does: each step's name, and a function that starts it."""
    from PySide6.QtCore import Qt

    from gui.widgets import select
    from reporting.diagrams.view import KINDS

    document, pages = window.document, window.pages

    def draw(kind, run):
        page = pages.page("diagrams")
        page.filters.runs.setCurrentIndex(run)
        page.tabs.setCurrentIndex(list(KINDS).index(kind))
        pages.show_page("diagrams")

    def show_deliveries():
        pages.show_results("Plan")
        tab = pages.page("results").views["Plan"]
        select(tab.kind, "sales")
        tab.invalidate()

    def edit(quantity):
        pages.show_page("data")
        chain = document.chain.with_cell("demand", 0, "quantity", quantity)
        document.edit("Edit", chain, cells_of="demand")

    for table in ("markets", "demand"):
        yield f"table {table}", partial(pages.data.show_table, table)
    yield "solve page", partial(pages.show_page, "solve")
    for kind in ("network", "map"):
        yield f"{kind} of the candidates", partial(draw, kind, 0)
    for kind in KINDS:
        yield kind, partial(draw, kind, 1)
    yield "map, zoomed", partial(pages.page("diagrams").viewer.zoom_by, 2)
    yield "results page", partial(pages.show_page, "results")
    for tab in list(pages.page("results").views)[1:]:
        yield f"tab {tab}", partial(pages.show_results, tab)
    yield "the plan's deliveries", show_deliveries
    plan_header = pages.page("results").views["Plan"].table.horizontalHeader()
    yield "sorting them", partial(plan_header.setSortIndicator, 5, Qt.SortOrder.DescendingOrder)
    for number in range(1, 4):
        yield f"edit {number}", partial(edit, float(number))
    yield "map after the edits", partial(draw, "map", 1)


def use_window(path):
    from gui.work.memory import return_large_arrays_when_freed

    def report(name, start, pause):
        pause = max(pause, settle(window))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / MEGABYTE
        seconds = time.process_time() - start
        print(f"{name:28} {seconds:5.2f} s, longest pause {pause:.2f} s, peak {peak:5.0f} MB")

    return_large_arrays_when_freed()
    window = open_window(path)
    window.resize(1280, 720)
    report("start, open and check", 0.0, 0.0)
    for name, begin in steps(window):
        start, own = time.process_time(), time.thread_time()
        begin()
        report(name, start, time.thread_time() - own)
    window.recovery.discard()


def main(study="5000"):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "study.chainplan")
        if study.isdigit():
            measure(*STEP, "write_project", path, study)
        else:
            path.write_bytes(Path(study).read_bytes())
        measure(*STEP, "use_window", path, stdout=None)
        for diagram in DIAGRAMS:
            flags = "--kind", *diagram.split(), "-o", Path(folder, "diagram.png")
            seconds, peak = measure("main.py", "diagram", path, *flags)
            print(f"diagram --kind {diagram:22} {seconds:5.2f} s, peak {peak:5.0f} MB", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--step"]:
        globals()[sys.argv[2]](*sys.argv[3:])
    else:
        main(*sys.argv[1:])

"""What the tests of the Solve, Results and Compare pages do again and again."""

from weakref import WeakSet

from PySide6.QtWidgets import QApplication

from domain.project import Project
from gui.document import Document
from gui.solving.runner import runner_for
from gui.work import tasks
from tests.domain.workshop_runs import CHAIN

RUNNERS = WeakSet()


def settle():
    """Waits for all but a solve."""
    for _ in range(3):
        QApplication.processEvents()
        solves = {runner._task for runner in RUNNERS}
        while pending := tasks._running - solves:
            pending.pop().wait()


def opened(qtbot, page_class, *runs, chain=CHAIN):
    """A document and a page that shows it. Whatever is still being solved is ended with them."""
    document = Document(Project(chain, runs=runs))
    page = page_class(document)
    RUNNERS.add(runner_for(document))

    def finish(_):
        runner_for(document).shut_down()
        page.hide()
        settle()

    qtbot.addWidget(page, before_close_func=finish)
    page.resize(1196, 660)
    page.show()
    settle()
    return document, page


def wait_for_solver(qtbot, document):
    qtbot.waitUntil(lambda: not runner_for(document).busy, timeout=120_000)
    settle()

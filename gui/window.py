"""The main window. It wires the parts together and holds no logic of its own."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow

from gui import preferences
from gui.document import Document
from gui.files.exchange import Exchange
from gui.files.project import ProjectFiles
from gui.files.recovery import Recovery
from gui.shell.answers import Answers
from gui.shell.manual import show_manual
from gui.shell.menus import Menus
from gui.shell.pages import Pages
from gui.shell.status import StatusBar
from gui.shell.welcome import WelcomePage
from gui.widgets.layouts import stack

_FIRST_SIZE = QSize(1360, 840)


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.document = document = Document(parent=self)
        self.files = ProjectFiles(document, self)
        self.exchange = Exchange(document, self.files, self)
        self.recovery = Recovery(document, self.files, self)
        self.welcome = WelcomePage(self.exchange, partial(show_manual, self, "tutorial"))
        self.pages = Pages(document)
        self.answers = Answers(document, self.pages)
        self._stack = stack(self.welcome, self.pages)
        self.setCentralWidget(self._stack)
        self.status = StatusBar(document)
        self.setStatusBar(self.status)
        self.answers.unseen_changed.connect(self.status.see_results.setVisible)
        self.menus = Menus(self, document, self.pages, self.files, self.exchange)
        self.setAcceptDrops(True)
        self.files.flush_requested.connect(self.pages.data.commit)
        document.project_replaced.connect(self._show_project)
        document.file_changed.connect(self._show_title)
        self._show_title()
        self.welcome.setFocus()
        if not self.restoreGeometry(preferences.layout("window")):
            self._set_initial_size()

    def _set_initial_size(self) -> None:
        room = self.screen().availableSize()
        self.resize(_FIRST_SIZE.boundedTo(room * 0.9))
        if self.size() != _FIRST_SIZE:
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _show_project(self) -> None:
        self._stack.setCurrentWidget(self.pages if self.document.is_open else self.welcome)
        if self.document.is_open:
            self.pages.show_page("data")

    def _show_title(self) -> None:
        name, path = self.document.name, self.document.path
        if path:
            name = path.name if name == path.stem else f"{name} – {path.name}"
        name = name.replace("[*]", "[*][*]")  # Qt's escape for its own mark
        self.setWindowTitle(f"{name}[*] – ChainPlan" if self.document.is_open else "ChainPlan[*]")
        self.setWindowModified(self.document.is_modified)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        # The program that the files came from waits until this returns, so read them later.
        QTimer.singleShot(0, self, lambda: self.exchange.take_dropped(paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()  # first, so that no error on the way can close the window unsaved
        if self.files.may_leave():
            event.accept()
            preferences.set_layout("window", self.saveGeometry())
            self.recovery.discard()

"""The main window. It wires the parts together and holds no logic of its own."""

from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from gui import preferences
from gui.document import Document
from gui.files.exchange import Exchange
from gui.files.project import ProjectFiles
from gui.files.recovery import Recovery
from gui.shell import manual
from gui.shell.menus import Menus
from gui.shell.pages import Pages
from gui.shell.status import StatusBar
from gui.shell.welcome import WelcomePage

_FIRST_SIZE = QSize(1360, 840)


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.document = document = Document(parent=self)
        self.files = ProjectFiles(document, self)
        self.exchange = Exchange(document, self.files, self)
        self.recovery = Recovery(document, self.files, self)
        self.welcome = WelcomePage(self.exchange, lambda: self.show_manual("tutorial"))
        self.pages = Pages(document)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.welcome)
        self._stack.addWidget(self.pages)
        self.setCentralWidget(self._stack)
        self.setStatusBar(StatusBar(document))
        self.menus = Menus(self)
        self.setAcceptDrops(True)
        self.files.flush_requested.connect(self.pages.data.commit)
        self.pages.data.scenarios_requested.connect(self.generate_scenarios)
        document.project_replaced.connect(self._show_project)
        document.file_changed.connect(self._show_title)
        document.solve_requested.connect(self.solve)
        self._show_title()
        self.welcome.setFocus()
        if not self.restoreGeometry(preferences.layout("window")):
            self._take_first_size()

    def _take_first_size(self) -> None:
        room = self.screen().availableSize()
        self.resize(_FIRST_SIZE.boundedTo(room * 0.9))
        if self.size() != _FIRST_SIZE:
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def solve(self) -> None:
        self.start("solve")

    def start(self, job: str) -> None:
        """Turn to the Solve page and call its method of that name."""
        self.pages.show_page("solve")
        getattr(self.pages.page("solve"), job)()

    def export_page(self) -> None:
        """The diagram, the report, or else the data."""
        getattr(self.pages.page(self.pages.current), "export", self.exchange.export_workbook)()

    def generate_scenarios(self) -> None:
        from gui.scenarios.dialog import ScenariosDialog

        self.pages.data.commit()
        dialog = ScenariosDialog(self.document, self)
        dialog.exec()
        dialog.deleteLater()

    def show_manual(self, page: str) -> None:
        (self.findChild(manual.Manual) or manual.Manual(self)).show_page(page)

    def show_about(self) -> None:
        manual.show_about(self)

    def leave_focus(self) -> None:
        """Tab stays within a table, so this is the keyboard's way out."""
        self.focusNextChild()

    def close_project(self) -> None:
        if self.files.may_leave():
            self.files.stamp = None
            self.document.load(None)

    def _show_project(self) -> None:
        self._stack.setCurrentWidget(self.pages if self.document.is_open else self.welcome)
        if self.document.is_open:
            self.pages.show_page("data")

    def _show_title(self) -> None:
        name = self.document.name.replace("[*]", "[*][*]")  # Qt's escape for its own mark
        self.setWindowTitle(f"{name}[*] – ChainPlan" if self.document.is_open else "ChainPlan[*]")
        self.setWindowModified(self.document.is_modified)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        # Later, since the program that the files came from waits for this method to return.
        QTimer.singleShot(0, self, lambda: self.exchange.take_dropped(paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(self.files.may_leave())
        if event.isAccepted():
            preferences.set_layout("window", self.saveGeometry())
            self.recovery.discard()

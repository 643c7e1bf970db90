"""Starting the application."""

import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QEvent, QTimer, Signal
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from gui import preferences
from gui.look import theme
from gui.shell import errors
from gui.shell.welcome import LOGO
from gui.window import Window
from gui.work import tasks
from gui.work.memory import return_large_arrays_when_freed
from reporting import style

_IDLE_MS = 1000  # by then the window is painted, so charts can warm up unnoticed
_NO_DISPLAY = (
    "The window cannot open, since there is no display. See the commands: chainplan --help"
)


class Application(QApplication):
    file_given = Signal(object)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):  # how macOS hands over a double-clicked project
            self.file_given.emit(Path(event.file()))
            return True
        return super().event(event)


def run(argv: Sequence[str]) -> int:
    """Open the window, with the file that `argv` names, if any."""
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, screens)):
        print(_NO_DISPLAY, file=sys.stderr)
        return 2
    application = make_application()
    # Ctrl-C in the terminal ends the process at once; the recovery copy holds any unsaved work.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    errors.start_log()
    window = Window()
    errors.ErrorReporter(window, window.recovery.keep).install()
    application.file_given.connect(window.exchange.open)
    window.show()
    QTimer.singleShot(0, window, lambda: _recover_or_open(window, argv))
    QTimer.singleShot(_IDLE_MS, window, lambda: tasks.run(style.warm_up))
    status = application.exec()
    tasks.wait_for_all()
    return status


def make_application() -> Application:
    return_large_arrays_when_freed()
    application = Application(["chainplan"])
    application.setOrganizationName("ChainPlan")
    application.setApplicationName("ChainPlan")
    application.setDesktopFileName("chainplan")
    application.setWindowIcon(QIcon(str(LOGO)))
    theme.apply(preferences.theme_mode())
    return application


def _recover_or_open(window: Window, argv: Sequence[str]) -> None:
    window.recovery.offer()
    if argv and not window.document.is_open:
        window.exchange.open(Path(argv[0]))

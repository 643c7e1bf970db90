"""Unexpected errors are logged and shown, and the window stays open."""

import logging
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMainWindow

from domain.data.problems import InputError
from gui import preferences
from gui.widgets import dialogs

_LOG_BYTES = 1_000_000


def log_path() -> Path:
    return preferences.data_folder() / "chainplan.log"


def start_log() -> None:
    with suppress(OSError):  # a read-only home folder is no reason not to start
        log_path().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(log_path(), "a", _LOG_BYTES, 1, "utf-8", delay=True)
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        logging.getLogger().addHandler(handler)


class ErrorReporter(QObject):
    _caught = Signal(object)

    def __init__(self, window: QMainWindow, keep_work: Callable[[], object]) -> None:
        super().__init__(window)
        self._window, self._keep_work = window, keep_work
        self._is_showing = False
        self._last_details = ""
        # Queued, since the error may come from another thread or from the middle of a paint.
        self._caught.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        sys.excepthook = self.report
        threading.excepthook = lambda of: self.report(of.exc_type, of.exc_value, of.exc_traceback)

    def report(
        self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None
    ) -> None:
        logging.getLogger(__name__).error("Unexpected error", exc_info=error)
        self._caught.emit(error or kind())

    def _show(self, error: BaseException) -> None:
        details = "".join(traceback.format_exception(error))
        if self._is_showing or details == self._last_details:  # a faulty paint repeats for ever
            self._window.statusBar().showMessage(f"That went wrong again. See {log_path()}.")
            return
        self._is_showing = True
        try:
            if isinstance(error, InputError):
                dialogs.tell(self._window, "That cannot be done", str(error))
                return
            self._last_details = details
            self._keep_work()
            text = f"Your work is still here, and can be saved. The details are in {log_path()}."
            dialogs.tell(self._window, "Something went wrong in ChainPlan", text, details)
        finally:
            self._is_showing = False

"""Waiting for slow work, such as a save, while the window goes on painting."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from domain.data.problems import InputError
from gui.widgets import dialogs, label
from gui.widgets.layouts import column
from gui.work import tasks

Result = TypeVar("Result")
_NOTICE_DELAY_MS = 400


class _Notice(QDialog):
    def __init__(self, parent: QWidget | None, text: str) -> None:
        super().__init__(parent, Qt.WindowType.Dialog | Qt.WindowType.FramelessWindowHint)
        self.setModal(True)
        self.setMinimumWidth(320)
        parts = label(text, "strong"), QProgressBar(maximum=0)
        self.setLayout(column(*parts, spacing=12, margins=(22, 20, 22, 22)))

    def reject(self) -> None:
        """Ignore Esc, because the work cannot be cancelled half way."""


def wait_for(parent: QWidget | None, text: str, function: Callable[[], Result]) -> Result:
    """Call `function` off the GUI thread, holding back input until it returns or raises."""
    loop = QEventLoop()
    task = tasks.run(function, lambda _: loop.quit(), lambda _: loop.quit())
    delay = QTimer(singleShot=True)
    delay.timeout.connect(loop.quit)
    delay.start(_NOTICE_DELAY_MS)
    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    delay.stop()
    if task.is_pending:
        notice = _Notice(parent, text)
        notice.show()
        if task.is_pending:
            loop.exec()
        notice.hide()
        notice.deleteLater()
    task.wait()  # the loops end at once if the application is quitting
    if task.error is not None:
        raise task.error
    return task.result


def wait_or_tell(
    parent: QWidget, text: str, function: Callable[[], Result], failure: str
) -> Result | None:
    """Like `wait_for`, but an InputError is shown under the title `failure`, and gives None."""
    try:
        return wait_for(parent, text, function)
    except InputError as error:
        dialogs.tell(parent, failure, str(error))
        return None

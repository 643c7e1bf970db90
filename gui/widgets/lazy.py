"""A widget that brings itself up to date only while it can be seen."""

from PySide6.QtCore import SignalInstance
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from gui.work.timers import DelayedCall


class LazyWidget(QWidget):
    """Subclasses define `refresh`. A burst of changes costs one refresh, and none while hidden."""

    def __init__(self) -> None:
        super().__init__()
        self._outdated = True
        self._refresh_timer = DelayedCall(self, 0, self.catch_up)

    def follow(self, *signals: SignalInstance) -> None:
        for signal in signals:
            signal.connect(self.invalidate)

    def invalidate(self) -> None:
        self._outdated = True
        if self.isVisible():
            self._refresh_timer.start()

    def catch_up(self) -> None:
        if self._outdated:
            self._outdated = False
            self.refresh()

    def refresh(self) -> None:
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        self.catch_up()
